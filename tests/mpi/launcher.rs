//! Runs commands under Open MPI's `mpirun`, on this machine alone.

use std::process::{Child, Command, Output, Stdio};
use std::sync::{Mutex, PoisonError};

const SETTINGS: [(&str, &str); 9] = [
    ("OMPI_ALLOW_RUN_AS_ROOT", "1"),
    ("OMPI_ALLOW_RUN_AS_ROOT_CONFIRM", "1"),
    ("OMPI_MCA_rmaps_base_oversubscribe", "1"),
    ("OMPI_MCA_hwloc_base_binding_policy", "none"),
    ("OMPI_MCA_mpi_yield_when_idle", "1"),
    ("OMPI_MCA_pml", "ob1"),
    ("OMPI_MCA_btl", "self,vader"),
    ("OMPI_MCA_btl_tcp_if_include", "lo"),
    ("OMPI_MCA_oob_tcp_if_include", "lo"),
];

/// Starts so many ranks of each command as one job. A job that hangs is ended, and fails the test.
pub fn mpirun(groups: &[(usize, &Command)]) -> Output {
    mpirun_while(groups, |_| {})
}

/// The same, and lets `meanwhile` act on the running launcher.
pub fn mpirun_while(groups: &[(usize, &Command)], meanwhile: impl FnOnce(&mut Child)) -> Output {
    // Waiting ranks spin, so jobs side by side would starve each other.
    static ONE_AT_A_TIME: Mutex<()> = Mutex::new(());
    let _turn = ONE_AT_A_TIME.lock().unwrap_or_else(PoisonError::into_inner);
    let mut launcher = Command::new("mpirun");
    launcher.envs(SETTINGS).args(["--timeout", "120"]);
    for (index, (ranks, command)) in groups.iter().enumerate() {
        launcher.args((index > 0).then_some(":")).args(["-n", &ranks.to_string()]);
        launcher.args(command.get_current_dir().into_iter().flat_map(|folder| ["--wdir".as_ref(), folder]));
        launcher.arg(command.get_program()).args(command.get_args());
        launcher.envs(command.get_envs().filter_map(|(name, value)| Some((name, value?))));
    }
    launcher.stdin(Stdio::null()).stdout(Stdio::piped()).stderr(Stdio::piped());
    let mut launcher = launcher.spawn().expect("mpirun is not installed");
    meanwhile(&mut launcher);
    let output = launcher.wait_with_output().unwrap();
    assert!(!crate::errors(&output).contains("time limit for job execution"), "the job hung");
    output
}
