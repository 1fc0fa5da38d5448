//! Nonlinear models as people write them: solved, and the stored answer checked.

use crate::{Desk, assert_near};
use serde_json::Value;

const KINKS: &str = "formats/examples/kinks.snl";

/// Solves a model, and sees that both kinds of solution file prove the status.
#[track_caller]
fn proven(desk: &Desk, file: &str, status: &str) -> Value {
    let mut report = Value::Null;
    for stored in ["answer.json", "answer.csv"] {
        let output = desk.command(&format!("solve {file} --solution {stored} --json")).output().unwrap();
        report = serde_json::from_slice(&output.stdout).unwrap_or_else(|_| panic!("{output:?}"));
        assert_eq!(report["status"], status, "{report}\n{}", desk.read(file));
        assert_eq!(desk.json(&format!("check {file} --solution {stored}"), 0)["status"], status);
    }
    report
}

/// A model of one node, with its statements parted by semicolons.
fn flat(statements: &str) -> Desk {
    let desk = Desk::new();
    desk.write(
        "flat.snl",
        &format!("snl 1\n{}\nnodes\nnode,parent,probability\nonly,,1\n", statements.replace("; ", "\n")),
    );
    desk
}

#[test]
fn kinks_on_a_tree_leave_a_linear_program() {
    let desk = Desk::new();
    // 55 in bonds: the crash gives 88.7, and the slump 99.4.
    let report = proven(&desk, KINKS, "optimal");
    assert_near(&report["objective"], (0.1 * 88.7 + 0.15 * 99.4) / 0.25);
    assert!(report["convex"] == true && report["variables"] == 3 && report["constraints"] == 2);
    assert!(desk.run(&format!("solve {KINKS}"), 0).err.contains("predictor-corrector"));
    let written = desk
        .command(&format!("solve {KINKS} --option lift=false --option max_iterations=3"))
        .output()
        .unwrap();
    assert!(String::from_utf8_lossy(&written.stderr).contains("nonlinear method"));
}

#[test]
fn kinks_domains_norms_and_overflow_have_checked_optima() {
    let cases = [
        ("var x; var y; minimize (x - 3)^2 + 8 * abs(x) + (y - 3)^2 + 2 * abs(y)", 14.0),
        ("var x; maximize min(x, 4 - x, 10) - pos(x - 1)^2", 1.25),
        ("var x; var y; row budget: x + y = 4; maximize log(x) + 3 * log(y)", 3.0 * 3f64.ln()),
        ("var x; var y; row budget: x + y = 2; minimize sqrt(x^2 + x * y + y^2)", 3f64.sqrt()),
        // At the apex of the norm.
        ("var x; var y; minimize 1 + sqrt(x^2 + 2 * y^2) + 0.3 * x + 0.4 * y", 1.0),
        ("var x; minimize log(exp(900 - 10 * x) + exp(10 * x - 800))", 50.0 + 2f64.ln()),
        ("var x; minimize log(exp(2000 - 10 * x) + 4 * exp(10 * x))", 1000.0 + 4f64.ln()),
        ("var x >= 0, <= 0; var y >= 0, <= 4; maximize sqrt(x) + sqrt(y)", 2.0),
        // A fee in an equation, where no rule says which way the model pushes.
        (
            "var x; var y; var cash; row pay: cash + 0.5 * abs(x - 1) + abs(y) = 5; maximize cash + 0.2 * (x + y)",
            5.2,
        ),
        // A ratio of return to risk, which is not defined at the start.
        ("var x; var y; row budget: x + y = 1; maximize (3 * x + 4 * y) / sqrt(x^2 + y^2)", 5.0),
    ];
    for (statements, optimum) in cases {
        assert_near(&proven(&flat(statements), "flat.snl", "optimal")["objective"], optimum);
    }
}

#[test]
fn a_long_sum_needs_no_dense_hessian_unless_lifting_is_off() {
    let model = |count: usize| {
        let sum = format!("sum(j in 1..{count}: x[j])");
        flat(&format!("var x[j in 1..{count}] >= 0, <= 1; maximize log({sum}) - 0.1 * {sum}"))
    };
    assert!(model(20_000).json("inspect flat.snl", 0)["factor_entries"].as_f64().unwrap() < 1e5);
    assert_near(&model(210).json("solve flat.snl --option lift=false", 0)["objective"], 10f64.ln() - 1.0);
}

#[test]
fn a_wrong_subgradient_proves_nothing() {
    let desk = flat("var x; minimize abs(x - 1) + 0.5 * x");
    let file = |x: f64, [level, up, down]: [f64; 3]| {
        let head = "node,kind,name,value,dual\n,format,arbora-solution,2,\n,status,optimal,,\n";
        format!("{head}only,column,x,{x},\nonly,kink,0,{level},\nonly,kink,1,{up},\nonly,kink,2,{down},\n")
    };
    for (x, kink, code) in [
        (1.0, [0.0, 0.25, 0.75], 0),
        (1.0, [0.0, 0.5, 0.5], 1),
        (3.0, [2.0, 0.25, 0.75], 1),
        (3.0, [-1.0, 0.25, 0.75], 1),
    ] {
        desk.write("claim.csv", &file(x, kink));
        desk.run("check flat.snl --solution claim.csv", code);
    }
    desk.write("claim.csv", &(file(1.0, [0.0, 0.25, 0.75]) + "only,kink,3,1,\n"));
    assert!(desk.run("check flat.snl --solution claim.csv", 2).err.contains("no kink '3'"));

    // The top of a ridge is no minimum, though 0 lies between its slopes.
    desk.write("flat.snl", &desk.read("flat.snl").replace("abs(x - 1) + 0.5", "-abs(x - 1) - 0.5"));
    desk.write("claim.csv", &file(1.0, [0.0, 0.25, 0.75]));
    desk.run("check flat.snl --solution claim.csv", 1);
}

#[test]
fn convex_rows_that_contradict_each_other_are_named() {
    for statements in [
        "var x; var y; row near: x^2 + y^2 <= 1; row far: (x - 3)^2 + (y - 4)^2 <= 9; minimize x * y",
        "var x >= 0; var y >= 0; row near: x + y <= 10; row far: log(x) + log(y) >= 4; minimize x",
        "var x; var y; row near: abs(x) + abs(y) <= 1; row far: max(2 - x, 1 - y) <= 0.5; minimize x",
        "var x; var y; row near: x + 2 * y = 5; row far: sqrt(x^2 + y^2) <= 2; minimize x",
    ] {
        let message = proven(&flat(statements), "flat.snl", "infeasible")["message"].to_string();
        assert!(message.contains("'near'") && message.contains("'far'"), "{message}");
    }
    let desk = Desk::new();
    desk.write(
        "floor.snl",
        &desk.read(KINKS).replace("  maximize -pos", "  row floor: pos(95 - wealth)^2 <= 4\n  maximize -pos"),
    );
    assert!(
        proven(&desk, "floor.snl", "infeasible")["message"].to_string().contains("'floor' of node crash")
    );
}

#[test]
fn tangents_prove_nothing_of_rows_that_are_not_convex() {
    let desk = flat("var x >= -3, <= 1; row outside: x^2 >= 4; minimize x");
    let head = "node,kind,name,value,dual,certificate\n,format,arbora-solution,1,,\n,status,infeasible,,,\n";
    desk.write("claim.csv", &format!("{head}only,column,x,1,,\nonly,row,outside,1,0,1\n"));
    desk.run("check flat.snl --solution claim.csv", 1);
    desk.write("flat.snl", &desk.read("flat.snl").replace("x^2 >= 4", "-(x - 4)^2 >= -4"));
    desk.run("check flat.snl --solution claim.csv", 0);
}

#[test]
fn a_ray_proves_a_model_unbounded_however_slowly_it_gains() {
    for statements in [
        "var x >= 0; maximize log(1 + 0.3 * x)",
        "var x; var y >= 0; row tie: x + y = 1; minimize exp(x) - y",
        "var x; var y; maximize x + y - abs(x - y) - 0.5 * abs(x)",
        "var x; var y; maximize 3 * x + 4 * y - 2 * sqrt(x^2 + y^2)",
    ] {
        let report = proven(&flat(statements), "flat.snl", "unbounded");
        assert!(report["iterations"].as_u64().unwrap() < 200, "{report}");
    }
}

#[test]
fn a_ray_that_a_row_or_a_term_stops_proves_nothing() {
    let head = "node,kind,name,value,dual,certificate\n,format,arbora-solution,1,,\n,status,unbounded,,,\n";
    for (row, objective, code) in [
        ("exp(-x)", "log(x)", 0),
        ("log(x)", "log(x)", 1),
        ("exp(-x)", "-1 / x", 1),
        ("exp(-x)", "log(x) - 1e-12 * x", 1),
        ("exp(-x)", "x - 1e-9 * x^1.01", 1),
        ("exp(-x)", "x + sqrt(1e9 - x)", 1),
        ("exp(-x)", "log(x + 1) - log(x)", 1),
    ] {
        let desk = flat(&format!("var x >= 1; row limit: {row} <= 100; maximize {objective}"));
        desk.write("claim.csv", &format!("{head}only,column,x,2,,1\nonly,row,limit,0,0,\n"));
        desk.run("check flat.snl --solution claim.csv", code);
    }
}

#[test]
fn a_report_and_an_inspection_name_the_term_that_is_not_convex() {
    let desk = flat("var x >= 0, <= 2; var y >= 0, <= 2; row area: x * y >= 1; minimize x + y");
    for report in ["solve", "inspect"].map(|verb| desk.json(&format!("{verb} flat.snl"), 0)) {
        assert_eq!(report["convex"], false);
        assert_eq!(report["nonconvex_term"], "x * y in row 'area' is not known to be concave");
    }
}
