//! One tree, as people type and save it.

use crate::tree_files::nodes;
use crate::{bet, build, settings};
use arbora::alm::{ColumnRole, EventTree, Formulation, Returns, TableFormat};
use arbora::{Communicator, Options};

const CLEAN: [&str; 6] = [
    "node,parent,probability,liability,cash,stock",
    "1,,1,0,,",
    "2,1,0.5,5,0,0.25",
    "3,1,0.5,6,0,-0.125",
    "4,2,1,5,0,0.5",
    "5,3,1,0,0,-0.25",
];

fn read(lines: &[impl AsRef<str>], change: impl FnOnce(&mut TableFormat)) -> EventTree {
    let (file, mut format) = (tempfile::NamedTempFile::new().unwrap(), TableFormat::default());
    std::fs::write(&file, Vec::from_iter(lines.iter().map(AsRef::as_ref)).join("\n")).unwrap();
    change(&mut format);
    EventTree::read_as(file.path(), &format).unwrap()
}

/// The clean lines with these cells, which commas separate, in one more column.
fn with_column(cells: &str) -> Vec<String> {
    CLEAN.iter().zip(cells.split(',')).map(|(line, cell)| format!("{cell},{line}")).collect()
}

fn replaced(changes: &[(&str, &str)]) -> Vec<String> {
    let text = changes.iter().fold(CLEAN.join("\n") + "\n", |text, (old, new)| text.replace(old, new));
    text.lines().map(String::from).collect()
}

/// The warnings about how the file is written. The clean tree is a fan, which has one of its own.
fn doubts(tree: &EventTree) -> Vec<&String> {
    tree.warnings().iter().filter(|warning| !warning.contains("`arbora tree")).collect()
}

#[track_caller]
fn assert_clean(tree: &EventTree, warning: Option<&str>) {
    assert_eq!(nodes(tree), nodes(&read(&CLEAN, |_| {})));
    let doubts = doubts(tree);
    assert_eq!(doubts.len(), warning.iter().len(), "{doubts:?}");
    assert!(warning.is_none_or(|warning| doubts[0].contains(warning)), "{doubts:?}");
}

#[test]
fn columns_that_hold_no_returns_are_left_out_with_a_note() {
    for (cells, note) in [
        ("year,2026,2027,2027,2028,2028", "time of each stage"),
        ("Time (years),0,0.5,0.5,1,1", "time of each stage"),
        ("vuosi,2026,2027,2027,2030,2030", "only counts"),
        ("k,1,2,2,3,3", "only counts"),
        ("when,2026-12-31,2027-12-31,2027-12-31,2028-12-31,2028-12-31", "text or dates"),
        ("remark,-,checked,-,-,-", "text or dates"),
        ("remark,,,,,", "is empty"),
        (",0,1,2,3,4", "an index"),
        ("Unnamed: 0,7,3,9,1,4", "numbers the rows"),
    ] {
        assert_clean(&read(&with_column(cells), |_| {}), Some(note));
    }
    for asset in ["T,0,0.01,0.01,0.02,0.02", "gold,-,-,-,-,-"] {
        let tree = read(&with_column(asset), |_| {});
        assert_eq!((tree.assets().len(), doubts(&tree).len()), (3, 0), "{asset}");
    }
    let french = read(&with_column("obligations,,0.01,0.03,0.02,0.04"), |_| {});
    assert!(french.assets().len() == 3 && french.warnings()[0].contains("obligations=asset"));
}

#[test]
fn what_programs_write_is_read_as_meant() {
    for changes in [
        &[("1,,1,0,,", "1,NA,NA,NA,NA,NaN")][..],
        &[("1,,1,", "1,0,1,")],
        &[("1,,1,", "1,-1,,")],
        &[("1,,1,", "1,1,1,")],
        &[(",1,0.5", ",1.0,0.5")],
        &[(",0,", ", - ,")],
        &[("liability", "Liabilities (EUR m)"), ("node", "Node (id)")],
        &[("liability", "liability in EUR m")],
        &[
            ("probability", "probability (%)"),
            (",1,0.5,", ",1,50,"),
            (",,1,", ",,,"),
            (",2,1,", ",2,100,"),
            (",3,1,", ",3,100,"),
        ],
        &[("stock", "stock [%]"), ("0.25\n", "25\n"), ("0.125", "12.5"), ("0.5\n", "50%\n")],
    ] {
        assert_clean(&read(&replaced(changes), |_| {}), None);
    }
}

#[test]
fn each_doubt_names_the_flag_that_settles_it() {
    let with_role = |heading: &str, role| vec![(heading.to_string(), role)];
    for (changes, warning, columns) in [
        (
            &[("liability", "benefits")][..],
            "--column benefits=ROLE",
            with_role("benefits", ColumnRole::Liability),
        ),
        (&[("liability", "liabilty")], "liabilty=liability", with_role("liabilty", ColumnRole::Liability)),
        (
            &[(",5,0", ",-5,0"), (",6,", ",(6),")],
            "=contribution",
            with_role("liability", ColumnRole::Contribution),
        ),
    ] {
        let lines = replaced(changes);
        assert!(read(&lines, |_| {}).warnings()[0].contains(warning), "{warning}");
        assert_clean(&read(&lines, |format| format.columns = columns), None);
    }
    let gross = replaced(&[("0,0.", "1,1."), ("0,-0.125", "1,0.875"), ("0,-0.25", "1,75%")]);
    assert!(read(&gross, |_| {}).warnings()[0].contains("--returns gross"));
    assert_clean(&read(&gross, |format| format.returns = Some(Returns::Gross)), None);

    let percent = ["node,parent,probability,cash,stock", "a,,1,,", "b,a,1,2,25"];
    assert!(read(&percent, |_| {}).warnings()[0].contains("--returns percent"));
    let settled = read(&percent, |format| format.returns = Some(Returns::Percent));
    assert!(doubts(&settled).is_empty() && nodes(&settled)[1].contains("1.02, 1.25"));

    assert_clean(&read(&replaced(&[("1,,1,0,,", "1,,1,0,60,40")]), |_| {}), Some("--holding"));
}

#[test]
fn a_comma_that_may_part_thousands_gets_a_warning() {
    let lines = ["node;parent;probability;liability;cash", "a;;1;0;0", "b;a;1;5,000;2%"];
    assert!(read(&lines, |_| {}).warnings()[0].contains(":3: '5,000' is read as 5,"));
    for (is_comma, flow) in [(true, "[-5.0,"), (false, "[-5000.0,")] {
        let tree = read(&lines, |format| format.decimal_comma = Some(is_comma));
        assert!(tree.warnings().is_empty() && nodes(&tree)[1].contains(flow));
    }
}

#[test]
fn a_table_of_an_snl_file_is_read_alike() {
    let model = |lines: &[String]| {
        let file = tempfile::Builder::new().suffix(".snl").tempfile().unwrap();
        let statements = "snl 1 set assets = columns param liability param r[assets] default 0
            var x[j in assets] >= r[j] + liability minimize sum(j in assets: x[j])\nnodes\n";
        std::fs::write(&file, statements.to_string() + &lines.join("\n")).unwrap();
        let input = arbora::read(&[file.path()], &Options::default(), &Communicator::default()).unwrap();
        let model = input.model;
        let node = |node| (model.parent(node), model.weight(node), model.parameters(node).to_vec());
        (Vec::from_iter((0..model.node_count()).map(node)), input.warnings.len())
    };
    let clean = model(&replaced(&[])).0;
    for cells in ["year,2026,2027,2027,2028,2028", ",0,1,2,3,4", "remark,,fine,,,"] {
        assert_eq!(model(&with_column(cells)), (clean.clone(), 1), "{cells}");
    }
    let typed = [("1,,1,0,,", "1,-1,NA,-,NA,NA"), (",1,0.5", ",1.0,0.5"), ("liability", "Liability (EUR)")];
    assert_eq!(model(&replaced(&typed)), (clean, 0));
}

#[test]
fn a_default_in_money_is_questioned_for_a_fund_of_another_size() {
    let advice = |formulation, budget| {
        let (fund, _) = build(&bet(), &settings(formulation, |settings| settings.budget = budget));
        Vec::from_iter(fund.unsuited_defaults().into_iter().map(|(_, advice)| advice)).join("\n")
    };
    assert!(advice(Formulation::MeanVariance, 1e9).ends_with("--risk-aversion 5e-9"));
    assert!(advice(Formulation::Skewness, 1.0).contains("--risk-limit 0.0025\n"));
    assert!(advice(Formulation::Skewness, 1.0).ends_with("--skewness-weight 10"));
    assert_eq!(advice(Formulation::MeanVariance, 300.0) + &advice(Formulation::Linear, 1e9), "");
}
