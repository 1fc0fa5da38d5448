//! From a history of prices to trades, by the command.

use crate::{Desk, assert_near};

const DRAW: &str = "--history formats/examples/prices.csv --branching 6,5 --seed 4 --cash-rate 2% \
    --payments formats/examples/payments.csv";
const FUND: &str = "--holdings formats/examples/holdings.csv --model cvar";

#[test]
fn a_tree_file_gives_the_plan_of_its_history() {
    let desk = Desk::new();
    let tree = desk.json(&format!("tree {DRAW} --output tree.csv"), 0);
    assert_eq!((&tree["nodes"], &tree["assets"][0]), (&37.into(), &"cash".into()));
    let stage = &tree["moments"][1];
    assert_near(&stage["reached"][2]["mean"], stage["asked"][2]["mean"].as_f64().unwrap());

    let from_file = desk.json(&format!("alm --tree tree.csv {FUND} --by-stage stages.csv"), 0);
    let direct = desk.json(&format!("alm {DRAW} {FUND} --replications 2"), 0);
    assert_eq!((&from_file["trades"], &from_file["warnings"]), (&direct["trades"], &serde_json::json!([])));
    let figure = |key: &str| direct[key].as_f64().unwrap();
    assert_near(&direct["objective"], f64::midpoint(figure("expected_wealth"), figure("cvar")));
    assert_near(&direct["replications"]["trees"][0]["objective"], figure("objective"));
    assert_eq!(
        (&direct["trades"][2]["before"], &direct["by_stage"][2]["years"]),
        (&5.2e6.into(), &2.0.into())
    );

    let table = desk.read("stages.csv");
    let rows: Vec<Vec<_>> = table.lines().map(|line| line.split(',').collect()).collect();
    assert_eq!((rows.len(), rows[0][12], rows[0][14]), (4, "funding_ratio", "cash"));
    assert_near(&rows[3][12].parse::<f64>().unwrap().into(), figure("expected_wealth") / 0.995 / 9.1e6);
}

#[test]
fn the_summary_shows_no_trace_of_the_solver() {
    let summary = Desk::new().run(&format!("alm {DRAW} {FUND}"), 0).out;
    let plan = summary.split_once("Today's trades").unwrap().1;
    assert!(plan.contains("5,200,000") && plan.contains("underfunded"), "{plan}");
    assert!(!plan.contains("e-") && !plan.contains("-0"), "{plan}");
}

#[test]
fn flags_that_need_a_history_are_refused_without_one() {
    let desk = Desk::new();
    for source in ["--tree formats/examples/events.csv", "--branching 2"] {
        for flag in ["--years 2", "--replications 2", "--cash-rate 0"] {
            desk.run(&format!("alm {source} {flag}"), 2);
        }
    }
    assert!(desk.run("tree --branching 2 --output tree.csv", 2).err.contains("--history"));
    assert!(
        desk.run(&format!("tree {DRAW} --output formats/examples/prices.csv"), 2)
            .err
            .contains("also the input")
    );
}

#[test]
fn paths_give_a_tree_file_that_needs_no_flag() {
    let desk = Desk::new();
    let draw = "tree --paths formats/examples/paths.csv --branching 12 --years 3 --output tree.csv";
    assert!(desk.run(draw, 2).err.contains("--state rate"));
    assert!(
        desk.run(&format!("{draw} --history formats/examples/prices.csv"), 2).err.contains("cannot be used")
    );
    let drawn = desk.run(&format!("{draw} --state rate,inflation"), 0);
    assert!(drawn.out.contains("growth of obligations") && drawn.err.is_empty(), "{}", drawn.err);
    let plan = desk.run("alm --tree tree.csv --budget 1e7 --model cvar --measure surplus", 0);
    assert!(plan.out.contains("bonds") && !plan.out.contains("inflation"), "{}", plan.out);
}
