use crate::build;
use arbora::Result;
use arbora::alm::{EventTree, Settings};
use std::fmt::Write;

const HEADER: &str = "node,parent,probability,liability,contribution,cash,stock\n";
const ROWS: &str = "now,,1,0,0,0,0\nup,now,0.6,5.5,2,0.02,0.18\ndown,now,0.4,6,0,0.02,-0.125\n";

fn read(bytes: impl AsRef<[u8]>) -> Result<EventTree> {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("tree.csv");
    std::fs::write(&path, bytes).unwrap();
    EventTree::read(path)
}

/// Each node's name, parent, weight and parameters, by name.
pub fn nodes(tree: &EventTree) -> Vec<String> {
    let model = build(tree, &Settings::default()).1.into_model();
    let describe = |node| {
        let parent = model.parent(node).map(|parent| model.node_name(parent));
        format!("{} {parent:?} {} {:?}", model.node_name(node), model.weight(node), model.parameters(node))
    };
    let mut nodes: Vec<_> = (0..model.node_count()).map(describe).collect();
    nodes.sort();
    nodes
}

#[test]
fn spreadsheets_give_the_clean_tree() {
    let clean = nodes(&read(format!("{HEADER}{ROWS}")).unwrap());
    assert_eq!(clean[0], r#"down Some("now") 0.4 [-6.0, 1.02, 0.875]"#);
    let local = "Plan 2030;;\r\n\r\nParent;Node;Probability;Liabilities;Contribution;cash;stock;\r\n\
        now;down;40%;6,00 €;;2%;-12,5%;\r\n;;;;\r\n\"now\"; up ;60%;5,5;2;0,02;0,18\r\n;now\r\n";
    assert_eq!(nodes(&read(local).unwrap()), clean);
    let utf16 = format!("\u{feff}{HEADER}{ROWS}").replace(',', "\t");
    assert_eq!(
        nodes(&read(utf16.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>()).unwrap()),
        clean
    );
}

#[test]
fn rounded_probabilities_are_rescaled_with_a_warning() {
    let tree = read("node,parent,probability,cash\nr,,,\na,r,33.33%,0\nb,r,33.33%,0\nc,r,33.33%,0").unwrap();
    assert!(tree.warnings()[0].contains("add up to 0.9999"), "{:?}", tree.warnings());
    assert!(nodes(&tree)[0].contains("0.33333333333333"));
}

#[test]
fn a_bad_tree_is_refused_with_its_line() {
    for (more, message) in [
        ("a,b,1,0,0,0,0\nb,a,1,0,0,0,0", ":5: node 'a' is its own ancestor"),
        ("other,,1,0,0,0,0", ":5: node 'other' is a second root"),
        ("a,upp,1,0,0,0,0", ":5: unknown parent 'upp'"),
        ("up,down,1,0,0,0,0", ":5: node 'up' is already on line 3"),
        ("a,up,0.5,0,0,0,0\nb,up,0.4,0,0,0,0", ":5: the probabilities of the children of 'up' add up to 0.9"),
        ("a,up,-1,0,0,0,0\nb,up,2,0,0,0,0", ":5: the probability -1"),
        ("\na,up,1,0,0,0,-1.01", ":6: the return -1.01 of 'stock' is below -100%"),
        ("a,up,1,0,0,0", ":5: column 'stock' is empty"),
        ("a,up,1,1e30,0,0,0", ":5: 1e30 is not"),
    ] {
        let error = read(format!("{HEADER}{ROWS}{more}")).unwrap_err().to_string();
        assert!(error.contains(&format!("tree.csv{message}")), "{error}");
    }
    assert!(read(HEADER).unwrap_err().to_string().contains("no node follows"));
    assert!(read("node,parent,probability\na,,1").unwrap_err().to_string().contains("no asset"));
}

#[test]
fn a_chain_100_000_deep_is_read_from_its_far_end() {
    let mut text = String::from("node,parent,probability,cash\n");
    (1..=100_000).rev().for_each(|node| writeln!(text, "{node},{},1,0", node - 1).unwrap());
    let (_, solver) = build(&read(text + "0,,1,0").unwrap(), &Settings::default());
    assert_eq!(solver.model().stage_count(), 100_001);
}

#[test]
fn a_written_tree_reads_back_the_same() {
    let odd_names =
        read("node,parent,probability,=cash\n@a,,1,0\n\"b,\"\"\",@a,1,0.1\n'c,\"b,\"\"\",1,0").unwrap();
    let file = tempfile::NamedTempFile::new().unwrap();
    for tree in [EventTree::random(&[3, 7, 2], 4, 5, 100.0).unwrap(), odd_names] {
        tree.write(file.path()).unwrap();
        let again = EventTree::read(file.path()).unwrap();
        assert_eq!((nodes(&again), again.assets()), (nodes(&tree), tree.assets()));
    }
    assert!(std::fs::read_to_string(file.path()).unwrap().contains("\"'=cash\"\n\"'@a\""));
}

#[test]
fn a_payroll_is_no_asset_and_is_written_back() {
    let header = "node,parent,probability,Payroll (EUR),cash\n";
    let tree = read(format!("{header}a,,1,,\nb,a,1,30,0.5")).unwrap();
    let file = tempfile::NamedTempFile::new().unwrap();
    tree.write(file.path()).unwrap();
    let written =
        "node,parent,probability,liability,contribution,payroll,cash\na,,1,0,0,0,0\nb,a,1,0,0,30,0.5\n";
    assert_eq!(std::fs::read_to_string(file.path()).unwrap(), written);
    let refusal = read(format!("{header}a,,1,,\nb,a,1,-30,0")).unwrap_err().to_string();
    assert!(refusal.contains("tree.csv:3: the payroll is -30"), "{refusal}");
}

#[test]
fn foresight_and_arbitrage_are_named_by_their_nodes() {
    let warnings = |rows: &str| {
        let text = format!(
            "node,parent,probability,cash,stocks\nnow,,1,,\na,now,0.5,0,0.1\nb,now,0.5,0,-0.1\n{rows}"
        );
        EventTree::read(crate::histories::file(&text).path()).unwrap().warnings().join("\n")
    };
    assert!(
        warnings("a2,a,1,0,0.2\nb2,b,1,0,-0.2")
            .contains("certain at the nodes 'a', 'b', so a plan has foresight")
    );
    assert!(
        warnings("up,b,0.5,0,0.2\nflat,b,0.5,0,0\nnever,b,0,0,-0.5").contains("an arbitrage at node 'b':")
    );
    assert_eq!(warnings("up,b,0.9,0,0.2\ndown,b,0.1,0,-0.001\nsame,a,1,0.02,0.02"), "");
}

#[test]
fn a_rate_is_no_asset_once_it_is_called_a_state() {
    let read = |heading: &str| {
        let text = format!(
            "node,parent,probability,{heading},stocks\nnow,,1,,\na,now,0.5,0.04,0.1\nb,now,0.5,0.03,-0.1"
        );
        EventTree::read(crate::histories::file(&text).path()).unwrap()
    };
    assert!(read("inflation").warnings()[0].contains("say --column inflation=state"));
    assert_eq!(read("inflation-linked bonds").warnings(), [""; 0]);
    assert_eq!(read("inflation (state)").assets(), ["stocks"]);
}
