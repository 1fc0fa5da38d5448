//! Files of prices, payments and holdings.

use crate::assert_near;
use arbora::Result;
use arbora::alm::{History, Moments, Settings, TableFormat, TreeRecipe};
use tempfile::NamedTempFile;

pub fn file(text: &str) -> NamedTempFile {
    let file = NamedTempFile::new().unwrap();
    std::fs::write(&file, text).unwrap();
    file
}

pub fn read(text: &str) -> Result<History> {
    History::read(file(text).path(), &TableFormat::default())
}

pub fn asked(history: &History, years: f64) -> Moments {
    let mut recipe = TreeRecipe::default();
    (recipe.branching, recipe.years) = (vec![4], vec![years]);
    history.tree(&recipe).unwrap().moments()[0].asked[0]
}

/// Two years in which the price gains 3% and loses 1% in alternate months.
fn monthly(header: &str, row: impl Fn(i32, i32, f64) -> String) -> Vec<String> {
    let price = |month: i32| 100.0 * 1.03_f64.powi((month + 1) / 2) * 0.99_f64.powi(month / 2);
    [header.into()]
        .into_iter()
        .chain((0..=24).map(|month| row(2020 + month / 12, 1 + month % 12, price(month))))
        .collect()
}

#[test]
fn moments_compound_the_steps_however_the_file_is_written() {
    let mut newest_first =
        monthly("Close,Date", |year, month, price| format!("{price},{year}-{month:02}-01 00:00:00"));
    newest_first[1..].reverse();
    for lines in [
        newest_first,
        monthly(",stock", |year, month, price| format!("{month}/1/{year},{price}")),
        monthly("day,stock", |year, month, price| format!("01/{month:02}/{year},{price}")),
        monthly("Kurse 2022\n\nDatum;Aktie", |year, month, price| {
            format!("1.{month}.{year};{}", price.to_string().replace('.', ","))
        }),
        monthly("month\tstock", |year, month, price| format!("{year}{month:02}\t{price}")),
    ] {
        let history = read(&lines.join("\n")).unwrap();
        let year = asked(&history, 1.0);
        assert_near(year.mean, 1.01_f64.powi(12) - 1.0, 1e-12);
        assert_near(year.deviation.powi(2), 1.0205_f64.powi(12) - 1.01_f64.powi(24), 1e-12);
        let month = asked(&history, 1.0 / 12.0);
        assert_near(month.skewness, 0.0, 1e-7);
        assert_near(month.kurtosis, 1.0, 1e-7);
        assert_eq!(history.warnings(), [""; 0], "{}", lines[0]);
    }
}

#[test]
fn a_gap_adds_no_risk_to_a_steady_price() {
    let steady = |year: i32, month: i32, _| match (year, month) {
        (2020, 3..=9) => format!("{year}-{month},NA"),
        _ => format!("{year}-{month},{}", 1.04_f64.powf(f64::from(year - 2020) + f64::from(month) / 12.0)),
    };
    let history = read(&monthly("date,deposit", steady).join("\n")).unwrap();
    assert!(history.warnings()[0].contains("7 of 25 dates lack a price"), "{:?}", history.warnings());
    assert_near(asked(&history, 1.0).mean, 0.04, 1e-12);
    assert_eq!(asked(&history, 1.0).deviation, 0.0);
}

#[test]
fn what_is_no_history_is_refused_or_questioned_with_its_line() {
    for (rows, message) in [
        ("2020-01,1\n2020-02,2\nsoon,3", ":4: 'soon' is not a date"),
        ("2020-01,1\n2020-02,2\n2020-01,3", ":4: this date comes twice"),
        ("2020-01,0.01\n2020-02,-0.02", ":3: the price of 'stock' is -0.02; give prices, not returns"),
        ("2020-01,1\n2020-02,x\n2020-03,1", ":3: 'x' in column 'stock' is not a number"),
        ("01/02/2020,1\n01/03/2020,2\n01/04/2020,3", ":2: '01/02/2020' may have the day or the month first"),
        ("2020-01,1\n2020-02,2", "fewer than 3 dates"),
        ("", "no header above rows"),
    ] {
        let error = read(&format!("date,stock\n{rows}")).unwrap_err().to_string();
        assert!(error.contains(message), "{error}");
    }
    let split = monthly("date,stock", |year, month, price| {
        format!("{year}-{month},{}", price / f64::from(1 + 3 * (year / 2022)))
    });
    assert!(read(&split.join("\n")).unwrap().warnings()[0].contains(":26: 'stock' moves by -75%"));
}

#[test]
fn holdings_are_read_in_the_layouts_that_people_use() {
    let read = |text| {
        let mut settings = Settings::default();
        settings.read_holdings(file(text).path(), &TableFormat::default()).map(|_| settings.holdings)
    };
    for text in [
        "asset,amount\nbonds,1500\nstocks,20.5",
        "bonds,1500\nstocks,20.5",
        "Depot\nTitel;Wert (EUR)\nbonds;1.500,00\nstocks;20,5\nTotal;1.520,5",
        "Shares,Market value,Ticker\n3,1500,bonds\n4,20.5,stocks",
        "bonds,stocks\n1500,20.5",
        "As of:,2024\nasset,amount\n,EUR\nbonds,1500\nstocks,20.5\nSource: the custodian",
        "asset,bonds,stocks\namount,1500,20.5",
        "\"asset\",\"amount\"\n\"1\",\"bonds\",1500\n\"2\",\"stocks\",20.5",
    ] {
        assert_eq!(read(text).unwrap(), [("bonds".into(), 1500.0), ("stocks".into(), 20.5)], "{text}");
    }
    assert!(read("asset,shares\nbonds,3").unwrap_err().to_string().contains("no column 'amount'"));
    assert!(read("asset,amount\nbonds,-3").unwrap_err().to_string().contains(":2: the holding of 'bonds'"));
    assert!(
        read("asset,amount\nbonds,n/a\nstocks,3").unwrap_err().to_string().contains(":2: 'n/a' in column")
    );
    assert!(
        read("asset,amount\nbonds,3\nstocks,n/a").unwrap_err().to_string().contains(":3: 'n/a' in column")
    );
    assert!(
        read("asset,amount\nbonds,４００\nstocks,3")
            .unwrap_err()
            .to_string()
            .contains(":2: '４００' in column")
    );
    let unsure = file("asset,amount\nbonds,(see note)\nstocks,3");
    let warnings = Settings::default().read_holdings(unsure.path(), &TableFormat::default()).unwrap();
    assert!(warnings[0].contains(":2: 'bonds, (see note)' is passed over"), "{warnings:?}");
    assert!(read("").is_err());
}

#[test]
fn payments_count_from_today() {
    let read = |rows: &str| {
        let mut recipe = TreeRecipe::default();
        let warnings = recipe.read_payments(
            file(&format!("Year,Liabilities (EUR),obligations\n{rows}")).path(),
            &TableFormat::default(),
        )?;
        Ok::<_, arbora::Error>((recipe.liabilities, recipe.obligations, warnings.len()))
    };
    assert_eq!(read("2,6,80\n1,5,85\n0,,90").unwrap(), (vec![5.0, 6.0], vec![90.0, 85.0, 80.0], 0));
    assert_eq!(read("2030,,90\n2031,5,85").unwrap(), (vec![5.0], vec![90.0, 85.0], 1));
    assert_eq!(read("2031,5,85").unwrap(), (vec![5.0], vec![0.0, 85.0], 1));
    assert!(read("1,5,85\n3,6,80").unwrap_err().to_string().contains(":3: year 3 follows 1"));
    assert_eq!(read("0,NA,90\n1,5,85\n2,-,80").unwrap(), (vec![5.0, 0.0], vec![90.0, 85.0, 80.0], 0));
    assert_eq!(read("0,,90\n1,,85").unwrap(), (vec![0.0], vec![90.0, 85.0], 1));
    assert_eq!(read("0,,n/a\n1,5,85").unwrap(), (vec![5.0], vec![0.0, 85.0], 1));
    let unknown = read("0,,90\n1,n/a,85").unwrap_err().to_string();
    assert!(unknown.contains(":3: 'n/a' in column 'Liabilities (EUR)' is not a number"), "{unknown}");
}

#[test]
fn the_payroll_starts_with_the_coming_year() {
    let (mut recipe, file) = (TreeRecipe::default(), file("year,payroll\n0,28\n1,30\n2,31"));
    let warnings = recipe.read_payments(file.path(), &TableFormat::default()).unwrap();
    assert_eq!(recipe.payroll, [30.0, 31.0]);
    assert!(warnings[0].ends_with(":2: this year ends today, so its payroll is not used"), "{warnings:?}");
}

#[test]
fn payments_are_found_among_units_and_notes_or_along_the_top() {
    for (text, warnings) in [
        ("Year,2024\n\nyear,liability,obligations\n,EUR m,EUR m\n0,,90\n1,5,85\n2,6,80", 0),
        ("year,liability,obligations\n0,,90\n1,5,85\n2,6,80\nTotal,11,\nFigures by the actuary", 1),
        ("Projection\nyear;0;1;2\nliability;;5;6\nobligations;90;85;80", 0),
    ] {
        let mut recipe = TreeRecipe::default();
        let said = recipe.read_payments(file(text).path(), &TableFormat::default()).unwrap();
        assert_eq!(
            (recipe.liabilities, recipe.obligations),
            (vec![5.0, 6.0], vec![90.0, 85.0, 80.0]),
            "{text}"
        );
        assert_eq!(said.len(), warnings, "{said:?}");
    }
}
