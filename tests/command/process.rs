//! Signals, pipes and failing disks.
#![cfg(unix)]

use crate::{Desk, FARM, PENSION};
use std::io::{BufRead, BufReader};
use std::process::{Command, Stdio};

#[test]
fn ctrl_c_and_a_schedulers_signals_return_the_best_point() {
    for signal in ["INT", "TERM", "USR1", "XCPU"] {
        let desk = Desk::new();
        let mut command =
            desk.command("alm --branching 30,30 --assets 10 --tolerance 1e-15 --json --solution best.csv");
        let mut child = command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
        // The handler is in place once the log has begun.
        BufReader::new(child.stderr.take().unwrap()).lines().next();
        let kill = format!("kill -{signal} {}", child.id());
        assert!(Command::new("sh").args(["-c", &kill]).status().unwrap().success());
        let output = child.wait_with_output().unwrap();
        assert_eq!(output.status.code(), Some(1), "{signal}");
        let report: serde_json::Value = serde_json::from_slice(&output.stdout).unwrap();
        assert!(report["status"] == "interrupted" && report["objective"].is_f64());
        assert!(desk.read("best.csv").contains(",status,interrupted"));
    }
}

#[test]
fn the_help_and_the_version_work_under_any_launcher() {
    let desk = Desk::new();
    for variable in ["OMPI_COMM_WORLD_SIZE", "PMI_SIZE", "SLURM_STEP_NUM_TASKS"] {
        for line in ["--version", "--help", "solve --help", "-v"] {
            let output = desk.command(line).env(variable, "4").env("PMIX_RANK", "0").output().unwrap();
            assert!(output.status.success() && output.stderr.is_empty(), "{variable} {line}");
            assert_eq!(output.stdout, desk.run(line, 0).out.as_bytes());
        }
    }
}

#[test]
fn tasks_of_srun_that_cannot_find_each_other_say_so() {
    let desk = Desk::new();
    let warns = |variables: &[(&str, &str)]| {
        let output = desk.command(&format!("solve {FARM} --json")).envs(variables.to_vec()).output().unwrap();
        assert!(output.status.success());
        String::from_utf8_lossy(&output.stdout).contains("srun started 8 tasks without PMI")
    };
    assert!(warns(&[("SLURM_STEP_NUM_TASKS", "8")]));
    assert!(!warns(&[("SLURM_STEP_NUM_TASKS", "8"), ("ARBORA_MPI", "0")]));
    // A batch script runs once, however many tasks its job may have.
    assert!(!warns(&[("SLURM_NTASKS", "8"), ("SLURM_PROCID", "0")]));
}

/// Not even root may make a file in /proc.
#[cfg(target_os = "linux")]
#[test]
fn an_output_that_cannot_be_written_is_refused_before_the_solve() {
    let desk = Desk::new();
    for link in ["plan.csv", "formats/examples/kelly.sol"] {
        std::os::unix::fs::symlink("/proc/plan.csv", desk.path().join(link)).unwrap();
    }
    for line in [
        &format!("solve {FARM} --solution /proc/plan.csv"),
        &format!("solve {FARM} --solution plan.csv"),
        "formats/examples/kelly.nl -AMPL",
    ] {
        let run = desk.run(line, 2);
        assert!(run.err.starts_with("error: ") && run.err.contains("cannot write"), "{}", run.err);
        assert_eq!(run.out, "");
    }
}

#[test]
fn closed_pipes_do_not_disturb_a_solve() {
    let desk = Desk::new();
    let (reader, writer) = std::io::pipe().unwrap();
    drop(reader);
    let mut command = desk.command(&format!("solve {FARM} --solution plan.csv"));
    assert!(command.stdout(writer.try_clone().unwrap()).stderr(writer).status().unwrap().success());
    assert!(desk.read("plan.csv").contains("barley"));
}

#[test]
fn a_failed_write_leaves_the_old_solution_and_still_reports() {
    let desk = Desk::new();
    desk.write("plan.csv", "yesterday");
    let script = format!("trap '' XFSZ; ulimit -f 1; exec \"$0\" solve {PENSION} --solution plan.csv");
    let mut shell = Command::new("sh");
    let output =
        shell.args(["-c", &script, env!("CARGO_BIN_EXE_arbora")]).current_dir(desk.path()).output().unwrap();
    assert_eq!(output.status.code(), Some(2));
    assert!(String::from_utf8_lossy(&output.stderr).contains("plan.csv: cannot write"));
    assert!(String::from_utf8_lossy(&output.stdout).contains("optimal"));
    assert_eq!(desk.read("plan.csv"), "yesterday");
}
