//! What a cluster does to a job: a network in place of shared memory, signals, and the loss of a rank.

use crate::launcher::{mpirun, mpirun_while};
use crate::{arbora, errors, json, number, report};
use std::io::{BufRead, BufReader};
use std::process::{Child, Command};

/// It takes far longer than a signal needs to arrive, and each step far less than the launcher's patience.
const LONG_JOB: &str = "frontier --branching 8,8 --points 1000 --threads 1";

fn over_tcp(words: &str) -> Command {
    let mut command = arbora(words);
    command.env("OMPI_MCA_btl", "self,tcp");
    command
}

fn await_log(launcher: &mut Child) {
    let log = BufReader::new(launcher.stderr.as_mut().unwrap());
    assert!(log.lines().any(|line| line.unwrap().contains("solve 1:")), "the solve did not begin");
}

fn kill(signal: &str, process: &str) {
    assert!(
        Command::new("sh").args(["-c", &format!("kill -{signal} {process}")]).status().unwrap().success()
    );
}

#[test]
fn tcp_gives_the_optimum_of_one_process() {
    let words = "alm --branching 6,4,4 --assets 25 --model semivariance --tolerance 1e-9";
    let found = json(&mpirun(&[(4, over_tcp(words).arg("--json"))]));
    assert!(found["status"] == "optimal" && found["ranks"] == 4, "{found}");
    assert!((number(&found["objective"]) / number(&report(words)["objective"]) - 1.0).abs() < 1e-8);
}

#[test]
fn a_signal_to_the_launcher_saves_what_was_found() {
    for signal in ["INT", "USR1"] {
        let folder = tempfile::tempdir().unwrap();
        let file = folder.path().join("frontier.csv");
        let mut command = arbora(LONG_JOB);
        command.arg("--output").arg(&file).env("OMPI_MCA_odls_base_sigkill_timeout", "3");
        let output = mpirun_while(&[(2, &command)], |launcher| {
            await_log(launcher);
            kill(signal, &launcher.id().to_string());
        });
        let written =
            std::fs::read_to_string(file).unwrap_or_else(|_| panic!("{signal}: {}", errors(&output)));
        assert!(written.contains(",optimal,") && written.lines().count() < 1000, "{signal}");
    }
}

#[test]
fn the_others_end_when_a_rank_is_killed() {
    let folder = tempfile::tempdir().unwrap();
    let solve = over_tcp(LONG_JOB);
    // Each shell notes its process, and becomes a rank.
    let mut rank = Command::new("sh");
    rank.args(["-c", r#"echo $$ > $OMPI_COMM_WORLD_RANK; exec "$@""#, "sh"]);
    rank.arg(solve.get_program()).args(solve.get_args());
    rank.current_dir(folder.path()).env("OMPI_MCA_btl", "self,tcp");
    let process = |rank: usize| std::fs::read_to_string(folder.path().join(rank.to_string())).unwrap();
    let output = mpirun_while(&[(4, &rank)], |launcher| {
        await_log(launcher);
        kill("KILL", process(2).trim());
    });
    assert!(!output.status.success() && errors(&output).contains("signal 9"), "{}", errors(&output));
    for rank in 0..4 {
        // A process that has ended has no command line, even before it is reaped.
        let command_line = std::fs::read(format!("/proc/{}/cmdline", process(rank).trim()));
        assert!(command_line.unwrap_or_default().is_empty(), "rank {rank} still runs");
    }
}
