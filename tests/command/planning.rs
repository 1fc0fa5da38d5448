use crate::{Desk, EVENTS, assert_near};

#[test]
fn the_planner_s_figures_agree_with_the_objective() {
    let desk = Desk::new();
    let plan = desk.json(&format!("alm {EVENTS} --risk-aversion 0.02 --max-share stocks=5%"), 0);
    let figure = |key: &str| plan[key].as_f64().unwrap();
    assert_near(&plan["objective"], figure("expected_wealth") - 0.02 * figure("variance"));
    assert_eq!(plan["allocation"][2]["asset"], "stocks");
    assert!((plan["allocation"][2]["share"].as_f64().unwrap() - 0.05).abs() < 1e-5);
    let flat = desk.json(&format!("alm {EVENTS} --risk-aversion 0.02 --max-share stocks=5% --flatten"), 0);
    assert_near(&flat["objective"], figure("objective"));
}

#[test]
fn a_number_that_the_model_does_not_use_gets_a_warning() {
    let plan = Desk::new().json(&format!("alm {EVENTS} --model linear --risk-limit 4"), 0);
    assert_eq!(plan["warnings"][0], "the linear model does not use --risk-limit");
}

#[test]
fn the_frontier_s_files_agree_with_single_solves() {
    let desk = Desk::new();
    let printed = desk.json(&format!("frontier {EVENTS} --risk-aversion 0.01,0.05 -o f.csv -o f.json"), 0);
    let point = &printed["points"][1];
    assert_eq!(point["risk_aversion"], 0.05);
    assert_near(&point["objective"], desk.json(&format!("alm {EVENTS}"), 0)["objective"].as_f64().unwrap());
    assert_eq!(
        serde_json::from_str::<serde_json::Value>(&desk.read("f.json")).unwrap()["points"],
        printed["points"]
    );
    let table = desk.read("f.csv");
    let rows: Vec<Vec<_>> = table.lines().map(|line| line.split(',').collect()).collect();
    assert_eq!((rows.len(), rows[0][4], rows[0][11]), (3, "expected_wealth", "stocks"));
    assert_eq!(rows[2][4].parse().ok(), point["expected_wealth"].as_f64());
}

#[test]
fn plots_keep_names_as_text() {
    let desk = Desk::new();
    desk.write("odd.csv", &desk.read("formats/examples/events.csv").replace("bonds", "<b>&"));
    for line in ["alm", "frontier --risk-aversion 0.01,0.05", "frontier --risk-aversion 0.05"] {
        desk.run(&format!("{line} --tree odd.csv --plot odd.svg"), 0);
        let picture = desk.read("odd.svg");
        assert!(picture.contains("&lt;b&gt;&amp;") && !picture.contains("<b>"), "{line}");
    }
}

#[test]
fn a_workbook_has_the_plan_and_keeps_names_as_text() {
    use calamine::{Data, Reader, Xlsx};
    let desk = Desk::new();
    let tree = "node,parent,probability,obligations,cash,=1+1\n007,,1,100,,\n1e3,007,0.5,100,0,0.3\nb,007,0.5,100,0,-0.1";
    desk.write("odd.csv", tree);
    let plan = desk.json("alm --tree odd.csv --model cvar --risk-aversion 0.05 --cost 0 --funding-floor 97% --workbook plan.xlsx", 0);
    let mut workbook: Xlsx<_> = calamine::open_workbook(desk.path().join("plan.xlsx")).unwrap();
    assert_eq!(workbook.sheet_names(), ["Trades", "Stages", "Limits", "Nodes"]);
    let mut cell = |sheet: &str, row: usize, heading: &str| {
        let cells = workbook.worksheet_range(sheet).unwrap();
        let column = cells.headers().unwrap().iter().position(|known| known == heading).unwrap();
        cells[(row, column)].clone()
    };
    for (sheet, row, heading, name) in
        [("Trades", 2, "asset", "=1+1"), ("Nodes", 2, "node", "1e3"), ("Nodes", 2, "parent", "007")]
    {
        assert_eq!(cell(sheet, row, heading), Data::String(name.into()));
    }
    for (sheet, row, heading, expected) in [
        ("Trades", 2, "buy", 30.0),
        ("Stages", 2, "funding_ratio", 1.03),
        ("Limits", 1, "value_of_a_point", plan["limits"][0]["value_of_a_point"].as_f64().unwrap()),
        ("Nodes", 3, "market_value", 97.0),
        ("Nodes", 1, "hold[=1+1]", 30.0),
    ] {
        let Data::Float(found) = cell(sheet, row, heading) else { panic!("{heading} is no number") };
        assert_near(&found.into(), expected);
    }
}

#[test]
fn the_page_lists_the_assets_in_one_order_and_shows_the_floor() {
    let desk = Desk::new();
    let fund = "--history formats/examples/prices.csv --branching 7,6 --cash-rate 2% --obligations 90";
    desk.run(&format!("alm {fund} --model power-utility --funding-floor 1.05 --shortfall-cost 1 --min-share cash=5% --min-share bonds=2% --min-share stocks=3% --min-share property=4% --min-share emerging=1% --replications 2 --report plan.html"), 0);
    let page = desk.read("plan.html");
    let order = |title: &str| {
        let part = page.split_once(title).unwrap().1.split("<h2>").next().unwrap();
        let mut assets = vec!["cash", "bonds", "stocks", "property", "emerging"];
        assets.sort_by_key(|asset| part.find(asset).unwrap_or_else(|| panic!("{title} lacks {asset}")));
        assets
    };
    for title in ["Mean allocation over time", "Mean allocation by year", "Today's shares on"] {
        assert_eq!(order(title), order("Today's allocation"), "{title}");
    }
    assert!(
        page.contains("Funding ratio over time")
            && page.contains("floor, 105.0%")
            && page.contains("funding_floor")
    );
}

#[test]
fn a_backtest_is_printed_drawn_and_saved() {
    let desk = Desk::new();
    let line = "backtest --history formats/examples/prices.csv --window 12 --branching 8 --cost 0 --model cvar \
        --benchmark stocks=100% --output periods.csv --plot growth.svg --report page.html --workbook book.xlsx";
    let printed = desk.json(line, 0);
    let prices = desk.read("formats/examples/prices.csv");
    let column = prices.lines().next().unwrap().split(',').position(|heading| heading == "stocks").unwrap();
    let price = |date: &serde_json::Value| -> f64 {
        let row = prices.lines().find(|row| row.starts_with(date.as_str().unwrap())).unwrap();
        row.split(',').nth(column).unwrap().parse().unwrap()
    };
    let periods = printed["periods"].as_array().unwrap();
    let growth = price(&periods[periods.len() - 1]["end"]) / price(&periods[0]["date"]);
    assert_near(&printed["strategies"][1]["final_value"], 100.0 * growth);
    assert_eq!(desk.read("periods.csv").lines().count(), 1 + 2 * periods.len());
    assert!(["growth.svg", "page.html"].iter().all(|file| desk.read(file).contains("stocks=100%")));
    assert!(desk.run(&format!("backtest {EVENTS} --window 5"), 2).err.contains("--history"));
}

#[test]
fn an_infeasible_fund_has_no_plan_and_no_plot() {
    let desk = Desk::new();
    let plan = desk.json(&format!("alm {EVENTS} --budget 1 --plot plan.svg"), 1);
    assert!(plan["status"] == "infeasible" && plan["objective"].is_null() && plan["allocation"].is_null());
    assert!(plan["unmet_liabilities"][0]["amount"].as_f64().unwrap() >= 3.0, "{plan}");
    let frontier = desk.json(&format!("frontier {EVENTS} --budget 1 --plot plan.svg"), 1);
    assert_eq!(frontier["points"][0]["status"], "infeasible");
    assert!(!desk.path().join("plan.svg").exists());
}
