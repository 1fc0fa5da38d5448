use crate::{Desk, FARM, PENSION};

const STORED: &str = "formats/examples/farm-solution.csv";

#[test]
fn check_confirms_what_solve_wrote() {
    let desk = Desk::new();
    let farm = desk.read(FARM);
    desk.write("infeasible.mps", &farm.replace(" L  labour", " G  labour").replace("16", "30"));
    desk.write("unbounded.mps", &farm.replace(" L  l", " G  l"));
    for (model, code, status) in
        [(PENSION, 0, "optimal"), ("infeasible.mps", 1, "infeasible"), ("unbounded.mps", 1, "unbounded")]
    {
        for file in ["out.csv", "out.JSON"] {
            let solved = desk.json(&format!("solve {model} --solution {file}"), code);
            let checked = desk.json(&format!("check {model} --solution {file}"), 0);
            assert!(solved["status"] == status && checked["status"] == status);
            assert_eq!(solved["objective"], checked["objective"]);
        }
    }
}

#[test]
fn check_is_not_fooled() {
    let desk = Desk::new();
    for (from, to, feasible, reason) in [
        ("wheat,6.0", "wheat,6.1", false, "violates"),
        ("wheat,6.0", "wheat,5.0", true, "do not show it optimal"),
        ("10.0,1.0", "10.0,0.5", true, "do not show it optimal"),
        ("wheat,6.0", "wheat,", false, "is empty"),
        ("26.0", "27.0", true, "states the objective 27"),
        ("optimal", "infeasible", true, "does not show"),
        ("optimal", "unbounded", true, "does not show"),
    ] {
        desk.write("edited.csv", &desk.read(STORED).replace(from, to));
        let checked = desk.json(&format!("check {FARM} --solution edited.csv"), 1);
        assert!(checked["status"] == "not_proven" && checked["feasible"] == feasible, "{to}: {checked}");
        assert!(checked["message"].as_str().unwrap().contains(reason), "{to}: {checked}");
    }
}

#[test]
fn a_file_for_another_model_is_refused() {
    let desk = Desk::new();
    for (from, to, cause) in [
        ("wheat", "rye", "edited.csv:6: the model has no column 'rye'"),
        ("barley", "wheat", "edited.csv:7: column 'wheat' of node '0' is given twice"),
        ("0,row,land", "7,row,land", "edited.csv:8: the model has no node '7'"),
        ("0,row,labour,16.0,1.0,", "", "row 'labour' of node '0' is missing"),
        ("solution,1", "solution,3", "edited.csv:2: the file has version 3"),
    ] {
        desk.write("edited.csv", &desk.read(STORED).replace(from, to));
        let refusal = desk.run(&format!("check {FARM} --solution edited.csv"), 2).err;
        assert!(refusal.contains(cause), "{refusal}");
    }
    desk.write("deep.json", &"[".repeat(100_000));
    assert!(desk.run(&format!("check {FARM} --solution deep.json"), 2).err.contains("deep.json:1: "));
}

#[test]
fn a_spreadsheet_may_sort_and_save_the_file() {
    let desk = Desk::new();
    let saved = desk.read(STORED).replace(',', ";").replace('.', ",");
    let mut lines: Vec<_> = saved.lines().collect();
    lines[1..].reverse();
    desk.write("saved.csv", &format!("\u{feff}Harvest\r\n{}", lines.join("\r\n")));
    assert_eq!(desk.json(&format!("check {FARM} --solution saved.csv"), 0)["objective"], 26.0);
}

#[test]
fn names_stay_text() {
    let desk = Desk::new();
    desk.write("odd.mps", &desk.read(FARM).replace("wheat", "=1+2,\"x\"").replace("barley", "<b>"));
    for (file, written) in [("odd.csv", "0,column,\"'=1+2,\"\"x\"\"\","), ("odd.json", "\"\\u003cb>\"")] {
        desk.run(&format!("solve odd.mps --solution {file}"), 0);
        assert!(desk.read(file).contains(written), "{}", desk.read(file));
        desk.run(&format!("check odd.mps --solution {file}"), 0);
    }
}

/// The first release wrote this point. Its gap is 1e-10, which is 1.1e-8 of this objective.
#[test]
fn a_stored_optimum_of_the_first_release_passes_unless_its_units_hid_an_error() {
    let desk = Desk::new();
    let check = |unit: f64, x: f64, code| {
        let objective = format!("{unit:e} * (0.04 * x^2 + 0.01 * y^2 + 0.03 * x * y)");
        desk.write(
            "mix.snl",
            &format!("snl 1 var x >= 0 var y >= 0 row whole: x + y = 1 minimize {objective}\n"),
        );
        let numbers = format!("root,column,x,{x:e},0,\nroot,column,y,{:e},0,\n", 1.0 - x);
        let head = "node,kind,name,value,dual,certificate\n,format,arbora-solution,1,,\n,status,optimal,,,\n";
        let dual = unit * 0.020000000105442776;
        desk.write("old.csv", &format!("{head}root,parent,,1.0,,\n{numbers}root,row,whole,1,{dual:e},\n"));
        desk.json("check mix.snl --solution old.csv", code)["gap"].as_f64().unwrap()
    };
    assert!(check(1.0, 1.06847137595087e-8, 0) > 1e-8);
    assert!(check(1e-9, 0.01, 1) > 1e-3);
}
