//! `--set`, reported figures, `sweep` and `value`.

use crate::{Desk, PENSION, assert_near};
use serde_json::{Value, json};

const DOWNSIDE: &str = "formats/examples/downside.snl";

/// Clarabel's optima for the limits 2, 4 and 6.
const MEANS: [f64; 3] = [101.98524805, 103.02098971, 103.97822534];

#[test]
fn a_solve_takes_lets_and_shows_figures() {
    let (desk, line) = (Desk::new(), format!("solve {DOWNSIDE} --set limit=2 --set cost=0.5%"));
    let report = desk.json(&line, 0);
    assert_near(&report["objective"], MEANS[0]);
    assert_near(&report["figures"]["downside"], 2.0);
    assert!(desk.run(&line, 0).out.contains("chance_of_loss"));
    assert!(desk.run(&format!("solve {DOWNSIDE} --set limt=2"), 2).err.contains("no let 'limt'"));
}

#[test]
fn a_sweep_starts_warm_and_writes_its_points() {
    let desk = Desk::new();
    let line = format!("sweep {DOWNSIDE} --set limit=2,400%,6 --set cost=0.005");
    let sweep = desk.json(&format!("{line} -o a.csv -o a.json --plot a.svg --axes deviation,objective"), 0);
    let points = sweep["points"].as_array().unwrap();
    assert_eq!((&sweep["name"], points.len()), (&json!("limit"), 3));
    for (index, (point, mean)) in points.iter().zip(MEANS).enumerate() {
        assert_near(&point["objective"], mean);
        assert_near(&point["figures"]["downside"], point["value"].as_f64().unwrap());
        assert_eq!(point["warm_started"], index > 0);
    }
    let table = desk.read("a.csv");
    let rows: Vec<Vec<_>> = table.lines().map(|line| line.split(',').collect()).collect();
    let stocks = rows[0].iter().position(|&heading| heading == "root.hold[stocks]").unwrap();
    assert_eq!(rows[0][..6], ["limit", "status", "iterations", "factorizations", "objective", "downside"]);
    assert_near(&points[2]["decisions"]["hold[stocks]"], rows[3][stocks].parse().unwrap());
    assert!(
        desk.read("a.svg").contains("objective against deviation") && desk.read("a.json").contains("points")
    );
    assert_eq!(desk.json(&format!("{line} --cold"), 0)["points"][1]["warm_started"], false);
}

#[test]
fn a_sweep_goes_on_past_an_infeasible_point_and_a_change_of_size() {
    let desk = Desk::new();
    desk.write("a.snl", "snl 1 let n = 1 var x[1..n] <= 1 row r: sum(j in 1..n: x[j]) >= 2 maximize x[1] report y[j in 3..n]: j");
    let points = &desk.json("sweep a.snl --set n=1,2,3 -o a.csv --plot a.svg", 1)["points"];
    assert_eq!([&points[0]["status"], &points[1]["figures"]], [&json!("infeasible"), &json!({})]);
    assert_eq!(points[2]["figures"]["y[3]"], 3.0);
    assert!(desk.read("a.csv").lines().all(|line| line.matches(',').count() == 8));
    for (arguments, cause) in [
        ("a.snl --set n=1,x", "'x' is not a number"),
        ("a.snl --set m=1,2", "no let 'm'"),
        ("a.snl --set n=2,2.5", "with n = 2.5"),
        ("a.snl --set n=1,2 --set m=1,2", "only one"),
        ("a.snl --set n=1,2 --plot a.svg --axes n,z", "--axes takes"),
        ("formats/examples/farm.mps --set n=1,2", "needs a .snl file"),
    ] {
        assert!(desk.run(&format!("sweep {arguments}"), 2).err.contains(cause), "{arguments}");
    }
}

#[track_caller]
fn assert_valued(report: &Value, expected: [f64; 4]) {
    let keys = ["objective", "wait_and_see", "evpi", "vss"];
    keys.into_iter().zip(expected).for_each(|(key, expected)| assert_near(&report[key], expected));
    assert_eq!(report["reasons"], json!({}));
}

/// The figures are Birge and Louveaux's.
#[test]
fn the_textbook_cases_have_their_values() {
    let desk = Desk::new();
    let college = desk.json("value formats/examples/college.snl --tolerance 1e-10", 0);
    assert_valued(&college, [-1.514085, 10.497004, 12.011089, 0.4490133]);
    assert_near(&college["ev_decisions"]["hold[stocks]"], 55.0);
    let farmer = [-108390.0, -115405.556, 7015.556, 1150.0];
    assert_valued(&desk.json("value formats/examples/farmer.snl --tolerance 1e-10", 0), farmer);
    desk.run("convert formats/examples/farmer.snl --output farmer.mps", 0);
    assert_valued(&desk.json("value farmer.mps --tolerance 1e-10", 0), farmer);
    assert!(desk.run(&format!("value {PENSION}"), 0).out.contains("(VSS)"));
}

const DEMANDS: &str = "\nnodes\nnode,parent,probability,d\nr,,1,0\na,r,0.75,1\nb,r,0.25,9\nnever,r,0,5\n";

#[test]
fn nonlinear_terms_and_several_shapes_in_a_stage_are_valued() {
    let desk = Desk::new();
    // The best x is 1 / d, with the value 1 + log d. The mean of d is 3.
    let text =
        "snl 1 param d kind root var x >= 0.01 kind leaf minimize d * root.x - log(root.x) + (d - 3)^2";
    desk.write("a.snl", &format!("{text}{DEMANDS}"));
    let report = desk.json("value a.snl", 0);
    assert_near(&report["evpi"], 3_f64.ln() - 0.25 * 9_f64.ln());
    assert!(report["vss"].as_f64().unwrap() < 1e-6);
    // In the mean scenario each unit short costs 0.75 * 0.4 + 0.25 * 3, so all 3 are bought.
    let text = "snl 1 param d let price[{1, 5, 9}] = [0.4, 0, 3] kind root var x >= 0 minimize x
        kind leaf var y >= 0 row r: root.x + y >= d minimize price[d] * y";
    desk.write("a.snl", &format!("{text}{DEMANDS}"));
    assert_valued(&desk.json("value a.snl", 0), [7.0, 2.55, 4.45, 0.5]);
}

#[test]
fn a_figure_without_meaning_has_its_reason() {
    let desk = Desk::new();
    let ragged = "\nnodes\nnode,parent,probability,d\nr,,1,0\na,r,0.5,1\nb,r,0.5,3\nc,b,1,2\n";
    for (statements, table, missing, reason) in [
        ("row limit: E[leaf: d * x] >= 1", DEMANDS, "evpi", "linking row 'limit'"),
        ("var m row mean: m = E[leaf: d * x]", DEMANDS, "vss", "'m' is no decision"),
        ("kind leaf row r: root.x >= d", DEMANDS, "vss", "model is infeasible"),
        ("kind leaf minimize (d - 3) * root.x", DEMANDS, "evpi", "unbounded"),
        ("kind leaf var y row r: (d - 3) * y = 1", DEMANDS, "vss", "mean scenario is infeasible"),
        ("kind leaf var y[1..d] = 0", DEMANDS, "vss", "different variables"),
        ("kind leaf var y >= 0, <= if(d > 1, inf, 1) minimize y", DEMANDS, "vss", "infinite"),
        ("", ragged, "vss", "different stages"),
        ("", "\nnodes\nnode,parent,d\nr,,0\na,r,1\nb,r,2\n", "evpi", "no scenarios"),
    ] {
        desk.write("a.snl", &format!("snl 1 param d kind root var x >= 0 minimize x {statements}{table}"));
        let report = desk.json("value a.snl", 0);
        let found = report["reasons"][missing].as_str().unwrap_or_default();
        assert!(report[missing].is_null() && found.contains(reason), "{statements}: {report}");
    }
    desk.write("a.snl", "snl 1 var x >= 1, <= 0");
    assert!(desk.run("value a.snl", 1).out.contains("itself ended infeasible"));
}
