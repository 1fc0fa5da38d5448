//! Verdicts on models whose numbers differ by many orders of magnitude, and the attempts that reach them.

use crate::{Desk, assert_near};
use serde_json::Value;

const LIMITED: &str = "var x, y >= 0  row need: x + y >= 10  row mix: x - y <= 2
    row capx: x <= 1e15  row capy: y <= 1e15  row both: x + y <= 1e15  minimize x + 2 * y";

fn desk_with(model: &str) -> Desk {
    let desk = Desk::new();
    desk.write("model.snl", &format!("snl 1\n{model}\n"));
    desk
}

/// The report on a model, whose solution file must prove what it says.
#[track_caller]
fn proved(model: &str, status: &str) -> Value {
    let desk = desk_with(model);
    let code = i32::from(status != "optimal");
    let report = desk.json("solve model.snl --solution found.csv", code);
    assert_eq!(report["status"], status);
    assert_eq!(desk.json("check model.snl --solution found.csv", 0)["status"], status);
    report
}

#[test]
fn a_limit_that_never_binds_changes_nothing() {
    assert_near(&proved(LIMITED, "optimal")["objective"], 14.0);
    proved(&format!("{LIMITED} row short: x + y <= 9.999"), "infeasible");
}

#[test]
fn a_penalty_that_is_never_paid_and_a_fixed_cost_change_nothing() {
    let model =
        "var x, loan >= 0  var fee = 1  row budget: x - loan <= 4  maximize sqrt(x) - x / 8 - 1e12 * loan";
    assert_near(&proved(model, "optimal")["objective"], 1.5);
    let desk = desk_with(&format!("{model} - 1e9 * fee"));
    assert!(desk.run("solve model.snl", 0).out.contains("  x    4\n"));
}

#[test]
fn a_far_limit_that_binds_is_reached() {
    let model = "var x, y >= 0  row small: x + y >= 1  row cap: x + 2 * y <= 1e18  maximize log(x) + log(y)";
    assert_near(&proved(model, "optimal")["objective"], (1e36_f64 / 8.0).ln());
}

#[test]
fn a_small_part_is_held_to_its_own_size() {
    let model = "var large, small >= 0  row a: large = 1e12  row b: small + large >= 5  row c: small <= 1";
    proved(&format!("{model}  row d: small >= 1.001  minimize large + small"), "infeasible");
}

#[test]
fn a_few_cents_cost_a_fund_no_iterations() {
    let fund = "alm --history formats/examples/prices.csv --branching 6,5 --cash-rate 2% --model power-utility \
                --holding stocks=6000000 --holding bonds=4000000";
    let iterations = |cents| Desk::new().json(&format!("{fund} {cents}"), 0)["iterations"].as_u64().unwrap();
    assert!(iterations("--holding cash=0.01 --holding emerging=0.01") <= iterations("") + 3);
}

#[test]
fn an_escape_inside_a_parabola_is_proved() {
    proved("var x, y  row inside: y >= x^2  minimize -x", "unbounded");
    assert_near(
        &proved("var x, y  row inside: y >= x^2  minimize y / 1e6 - x", "optimal")["objective"],
        -2.5e5,
    );
}

#[test]
fn a_norm_is_optimal_at_an_apex_in_the_origin() {
    assert_eq!(proved("var x, y  minimize sqrt(x^2 + y^2)", "optimal")["objective"], 0.0);
}

#[test]
fn rows_that_may_not_be_convex_are_only_locally_infeasible() {
    let desk = desk_with("var x, y  row a: x^2 + y^2 = 1  row b: x^2 + y^2 = 4  minimize x");
    let report = desk.json("solve model.snl", 1);
    assert_eq!((&report["status"], &report["objective"]), (&"locally_infeasible".into(), &Value::Null));
    assert!(report["worst_violation"]["amount"].as_f64().unwrap() >= 1.5 - 1e-6, "{report}");
}

#[test]
fn a_tolerance_below_rounding_leaves_a_point_almost_optimal() {
    let desk = desk_with("var x  minimize exp(x) - 3 * x + x^2 / 7");
    let report = desk.json("solve model.snl --tolerance 1e-18", 1);
    assert_eq!(report["status"], "almost_optimal");
}

#[test]
fn a_start_that_leads_nowhere_is_dropped() {
    let desk = desk_with("var x start -3  row hump: x + 3 * exp(-(x + 2)^2) >= 2  minimize x^2");
    let run = desk.run("solve model.snl", 0);
    assert!((run.err + &run.out).contains("trying another way"));
}

#[test]
fn the_worst_violation_is_in_the_units_of_its_row() {
    let desk = desk_with("var x, y >= 0  row thousands: 1000 * x + 1000 * y = 3000  row ones: x - y = 9");
    let report = desk.json("solve model.snl --max-iterations 0 --solution start.json", 1);
    let start: Value = serde_json::from_str(&desk.read("start.json")).unwrap();
    let activity = start["nodes"][0]["rows"][0]["value"].as_f64().unwrap();
    let worst = &report["worst_violation"];
    assert_eq!((&worst["row"], &worst["node"]), (&"thousands".into(), &"root".into()));
    assert_near(&worst["amount"], (activity - 3000.0).abs());
}

#[test]
fn a_stored_point_that_only_a_far_limit_made_look_optimal_is_refused() {
    let desk = desk_with(LIMITED);
    let rows = ["need,10.5,1.5", "mix,0,-0.5", "capx,5.25,0", "capy,5.25,0", "both,10.5,0"];
    let rows = rows.map(|row| format!("root,row,{row},\n")).concat();
    let head = "node,kind,name,value,dual,certificate\n,format,arbora-solution,1,,\n,status,optimal,,,\n";
    desk.write(
        "old.csv",
        &format!("{head}root,parent,,1,,\nroot,column,x,5.25,0,\nroot,column,y,5.25,0,\n{rows}"),
    );
    assert_eq!(desk.json("check model.snl --solution old.csv", 1)["status"], "not_proven");
}

#[test]
fn only_a_file_that_states_no_tolerance_is_judged_leniently() {
    let desk = Desk::new();
    let near = desk
        .read("formats/examples/farm-solution.csv")
        .replace("wheat,6.0", "wheat,5.999999")
        .replace(",26.0", ",");
    desk.write("new.csv", &near);
    desk.write("old.csv", &near.replace("optimal,1e-8", "optimal,"));
    let check = |file, code| desk.json(&format!("check {} --solution {file}", crate::FARM), code);
    assert_eq!(check("new.csv", 1)["status"], "not_proven");
    assert!(check("old.csv", 0)["message"].as_str().unwrap().ends_with("e-7"));
}
