//! `mpirun -n N arbora ...` gives what one process gives, once.

use crate::launcher::mpirun;
use crate::{arbora, errors, json, number, report};
use serde_json::Value;

fn assert_close(found: &Value, expected: &Value) {
    let (found, expected) = (number(found), number(expected));
    assert!((found - expected).abs() <= 1e-8 * expected.abs().max(1.0), "{found} and {expected}");
}

fn assert_like_one_process(words: &str, sizes: &[usize]) {
    let words = format!("{words} --tolerance 1e-9");
    let expected = report(&words);
    for &size in sizes {
        let output = mpirun(&[(size, arbora(&words).arg("--json"))]);
        let found = json(&output);
        assert!(output.status.success() && found["status"] == "optimal", "{}", errors(&output));
        assert_eq!(found["ranks"], size);
        assert_close(&found["objective"], &expected["objective"]);
        for key in ["variables", "constraints", "nodes", "stages"] {
            assert_eq!(found[key], expected[key], "{key}");
        }
        assert_eq!(
            errors(&output).matches(" collective operations").count(),
            usize::from(size > 1),
            "not one log"
        );
    }
}

#[test]
fn smps_with_more_ranks_than_the_root_has_children() {
    assert_like_one_process("solve pension.smps", &[1, 2, 3, 7]);
}

#[test]
fn linking_rows() {
    assert_like_one_process("alm --branching 2,4,3 --model semivariance", &[1, 2, 3, 7]);
}

#[test]
fn a_nonconvex_model() {
    assert_like_one_process("alm --branching 5,4 --model skewness", &[1, 2, 3, 7]);
}

#[test]
fn more_ranks_than_leaves_with_threads_in_each() {
    assert_like_one_process("alm --branching 3 --assets 3 --threads 2", &[7]);
    assert_like_one_process("alm --branching 8,8,4 --model linear --threads 2", &[2]);
}

#[test]
fn tables_annotated_files_and_flat_files() {
    for words in
        ["solve log-utility.snl", "solve kinks.snl", "solve plants.mps --blocks plants.dec", "solve feed.mps"]
    {
        assert_like_one_process(words, &[3]);
    }
}

#[test]
fn a_frontier() {
    let words = "frontier --branching 4,3 --risk-aversion 0.01,0.1,1 --tolerance 1e-9";
    let (found, expected) = (json(&mpirun(&[(3, arbora(words).arg("--json"))])), report(words));
    for point in 0..3 {
        assert_close(&found["points"][point]["objective"], &expected["points"][point]["objective"]);
        assert_eq!(found["points"][point]["warm_started"], point > 0);
    }
}

#[test]
fn a_ragged_tree() {
    // A long chain, a leaf of the root, and a bush.
    let mut text = "node,parent,probability,liability,contribution,cash,stocks\nroot,,1,0,0,,\n".to_owned();
    let mut add = |node: &str, parent: &str, probability: f64, gain: f64| {
        text += &format!("{node},{parent},{probability},1,0,0.01,{gain}\n");
    };
    add("chain0", "root", 0.3, -0.1);
    add("leaf", "root", 0.2, -0.05);
    add("bush", "root", 0.5, 0.2);
    for step in 0..8 {
        add(&format!("chain{}", step + 1), &format!("chain{step}"), 1.0, 0.02);
        add(&format!("twig{step}"), "bush", 0.125, 0.05 * f64::from(step - 3));
    }
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("ragged.csv");
    std::fs::write(&file, text).unwrap();
    assert_like_one_process(&format!("alm --tree {}", file.display()), &[2, 7]);
}

#[test]
fn limits_funding_and_the_workbook_are_those_of_one_process() {
    use calamine::{Reader, Xlsx};
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("plan.xlsx");
    let words = "alm --history prices.csv --branching 6,5 --obligations 92 --payroll 20 --model power-utility \
        --funding-floor 1.05 --shortfall-cost 0.5 --contribution-rate 0:0.2 --max-share stocks=10% --tolerance 1e-10";
    let expected = report(words);
    let output = mpirun(&[(3, arbora(words).args(["--json", "--workbook"]).arg(&file))]);
    assert!(output.status.success(), "{}", errors(&output));
    let found = json(&output);
    let figures = ["/limits/0/probability", "/limits/0/value_of_a_point", "/limits/1/value_of_a_point"];
    for figure in
        figures.into_iter().chain(["/by_stage/2/funding_quantiles/3/ratio", "/by_stage/2/sponsor_payment"])
    {
        let [found, expected] = [&found, &expected].map(|report| number(report.pointer(figure).unwrap()));
        assert!(expected > 0.0 && (found / expected - 1.0).abs() < 1e-4, "{figure}: {found} and {expected}");
    }
    let nodes = calamine::open_workbook::<Xlsx<_>, _>(&file).unwrap().worksheet_range("Nodes").unwrap();
    let names = Vec::from_iter(nodes.rows().skip(1).map(|row| row[0].to_string()));
    assert_eq!(names, Vec::from_iter((0..37).map(|node| node.to_string())));
}

#[test]
fn an_infeasible_fund_gets_one_certificate() {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("proof.json");
    let words = "alm --tree events.csv --budget 1 --json --solution";
    let output = mpirun(&[(3, arbora(words).arg(&file))]);
    let (found, stored) = (json(&output), std::fs::read(&file).unwrap());
    assert_eq!((output.status.code(), found["status"].as_str()), (Some(1), Some("infeasible")));
    assert!(number(&found["unmet_liabilities"][0]["amount"]) > 0.0);
    let stored: Value = serde_json::from_slice(&stored).unwrap();
    assert_eq!(found["nodes"], stored["nodes"].as_array().unwrap().len());
}

#[test]
fn ranks_solve_what_the_memory_of_one_cannot_hold() {
    let words = "alm --branching 16,16 --assets 5";
    let limit = 0.5 * number(&report(&format!("{words} --inspect"))["low_memory"]);
    let mut command = arbora(&format!("{words} --memory-limit {limit}"));
    assert_eq!(command.output().unwrap().status.code(), Some(2));
    let output = mpirun(&[(4, &command)]);
    assert!(output.status.success(), "{}", errors(&output));
}

#[test]
fn one_solution_file_holds_all_ranks_nodes() {
    let folder = tempfile::tempdir().unwrap();
    for (input, name) in
        [("pension.smps", "a.csv"), ("pension.smps", "b.json"), ("plants.mps --blocks plants.dec", "c.csv")]
    {
        let file = folder.path().join(name);
        assert!(mpirun(&[(3, arbora(&format!("solve {input} --solution")).arg(&file))]).status.success());
        let checked = arbora(&format!("check {input} --solution")).arg(&file).output().unwrap();
        assert!(checked.status.success(), "{}", errors(&checked));
    }
}

#[test]
fn bad_input_on_one_rank_is_reported_once() {
    let (words, empty) = ("solve pension.smps", tempfile::tempdir().unwrap());
    let output = mpirun(&[(2, &arbora(words)), (1, arbora(words).current_dir(empty.path()))]);
    assert_eq!(output.status.code(), Some(2));
    assert_eq!(errors(&output).matches("error: pension.smps").count(), 1, "{}", errors(&output));
}

#[test]
fn bad_arguments_on_one_rank_end_all() {
    for bad in ["--no-such-flag", "--tolerance -1", "--tolerance 1e-3", "--solution other.csv"] {
        let output =
            mpirun(&[(2, &arbora("solve pension.smps")), (1, &arbora(&format!("solve pension.smps {bad}")))]);
        assert_eq!(output.status.code(), Some(2));
        assert_eq!(errors(&output).matches("error: ").count(), 1, "{}", errors(&output));
    }
}

#[test]
fn a_time_limit_on_one_rank_ends_all() {
    let words = "solve pension.smps --json";
    let output = mpirun(&[(2, &arbora(words)), (1, arbora(words).args(["--time-limit", "1e-9"]))]);
    assert_eq!((output.status.code(), json(&output)["status"].as_str()), (Some(1), Some("time_limit")));
}

#[test]
fn a_signal_to_one_rank_ends_all() {
    let folder = tempfile::tempdir().unwrap();
    let mut other = arbora("frontier --branching 4,3 --points 1000 --json");
    // The shell becomes rank 0, which is signalled when it has logged its first solve.
    let script = r#"mkfifo log; { read line; kill -INT $$; cat; } < log >&2 & exec "$@" 2> log"#;
    let mut signalled = std::process::Command::new("sh");
    signalled.args(["-c", script, "sh"]).arg(other.get_program()).args(other.get_args());
    let output = mpirun(&[(1, signalled.current_dir(folder.path())), (2, other.current_dir(folder.path()))]);
    assert_eq!(output.status.code(), Some(1), "{}", errors(&output));
    let frontier = json(&output);
    assert!(frontier["points"].as_array().unwrap().iter().any(|point| point["status"] == "interrupted"));
}
