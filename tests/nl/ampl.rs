//! The command as AMPL calls it.

use std::path::Path;
use std::process::{Command, Output};

const KELLY: &str = include_str!("../../formats/examples/kelly.nl");

fn arbora(folder: &Path, arguments: &[&str], options: &str) -> Output {
    let mut command = Command::new(env!("CARGO_BIN_EXE_arbora"));
    command.current_dir(folder).args(arguments).env("arbora_options", options).output().unwrap()
}

/// The command's output, and the .sol file if there is one.
fn call(model: &str, arguments: &[&str], options: &str) -> (Output, Option<String>) {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("bet.v1.nl"), model).unwrap();
    let output = arbora(folder.path(), arguments, options);
    (output, std::fs::read_to_string(folder.path().join("bet.v1.sol")).ok())
}

#[test]
fn the_example_solves_by_name() {
    let output = arbora(Path::new(env!("CARGO_MANIFEST_DIR")), &["solve", "formats/examples/kelly.nl"], "");
    let text = String::from_utf8(output.stdout).unwrap();
    assert!(output.status.success() && text.contains("0.058891") && text.contains("stake"), "{text}");
}

#[test]
fn the_reply_has_duals_then_values_in_the_files_order() {
    for stub in ["bet.v1", "bet.v1.nl"] {
        let (output, reply) = call(KELLY, &[stub, "-AMPL"], "");
        assert!(output.status.success());
        let reply = reply.unwrap();
        let (message, rest) = reply.split_once("\n\nOptions\n3\n1\n1\n0\n2\n2\n3\n3\n").unwrap();
        assert!(
            message.contains(": optimal; objective 0.058891") && message.contains("3 nodes"),
            "{message}"
        );
        let numbers: Vec<f64> =
            rest.split_once("objno 0 0\n").unwrap().0.lines().flat_map(str::parse).collect();
        assert_eq!(numbers.len(), 5);
        for (number, expected) in numbers.iter().zip([1.0 / 3.0, 2.0 / 3.0, 1.5, 0.75, 0.5]) {
            assert!((number - expected).abs() < 1e-6, "{reply}");
        }
    }
}

#[test]
fn a_bound_tolerance_in_the_header_is_repeated() {
    let reply = call(&KELLY.replacen("g3 1 1 0", "g3 1 3 0 0.25", 1), &["bet.v1", "-AMPL"], "").1.unwrap();
    assert!(reply.contains("\n\nOptions\n5\n1\n3\n0\n2\n2\n3\n3\n0.25\n"), "{reply}");
}

#[test]
fn options_come_from_the_environment_and_then_the_command_line() {
    for options in ["max_iterations=0", "outlev 0 max_iter = '0'", "kernel=\"auto\"  MAX_ITER= 0 wantsol=1"] {
        let (output, reply) = call(KELLY, &["bet.v1", "-AMPL"], options);
        assert!(output.status.success() && reply.unwrap().contains("objno 0 400\n"), "{options}");
        assert_eq!(output.stdout.is_empty(), options.contains("outlev"));
    }
    let reply = call(KELLY, &["bet.v1", "-AMPL", "max_iterations=99"], "max_iterations=0").1;
    assert!(reply.unwrap().contains("objno 0 0\n"));
}

#[test]
fn every_customary_call_gets_a_reply() {
    for arguments in [
        &["bet.v1.nl", "-AMPL", "kernel=\"auto\"", "presolve='false'"][..],
        &["-s", "bet.v1"],
        &["bet.v1", "wantsol=1"],
        &["bet.v1", "-AMPL", "version", "outlev=0"],
    ] {
        let (output, reply) = call(KELLY, arguments, "");
        assert!(output.status.success() && reply.unwrap().contains("objno 0 0\n"), "{arguments:?}");
        assert_eq!(output.stdout.starts_with(b"Arbora 0"), arguments.contains(&"version"));
    }
}

#[test]
fn every_variable_has_both_bound_duals() {
    let reply = call(KELLY, &["bet.v1", "-AMPL"], "").1.unwrap();
    for name in ["ipopt_zL_out", "ipopt_zU_out"] {
        assert!(reply.contains(&format!("suffix 4 3 13 0 0\n{name}\n0 ")), "{reply}");
    }
}

#[test]
fn a_refusal_names_its_cause_and_leaves_no_reply() {
    for (model, stub, options, cause) in [
        (KELLY, "bet.v1", "mu_init=1", "there is no option 'mu_init'"),
        (KELLY, "bet.v1", "tolerance", "tolerance has no value"),
        (KELLY, "bet.v1", "blocks='a b", "is not closed"),
        (KELLY, "other", "", "other.nl"),
        (&KELLY.replace("arbora_node", "sosno"), "bet.v1", "", "bet.v1.nl:11: SOS"),
    ] {
        let (output, reply) = call(model, &[stub, "-AMPL"], options);
        assert_eq!((output.status.code(), reply), (Some(2), None));
        assert!(String::from_utf8(output.stderr).unwrap().contains(cause), "{cause}");
    }
}

#[test]
fn the_version_and_the_options_can_be_asked_for() {
    let text = |flag| String::from_utf8(call(KELLY, &[flag], "").0.stdout).unwrap();
    assert_eq!(text("-v"), format!("Arbora {}\n", env!("CARGO_PKG_VERSION")));
    assert_eq!(text("version"), text("-v"));
    assert!(text("-=").contains("max_iterations"));
}
