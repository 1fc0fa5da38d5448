//! Starts and ends MPI when a launcher such as `mpirun` started this process, and keeps the ranks to one task.

use arbora::{Communicator, Error, ErrorKind, Result};
use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher, Hash};

const ADVICE: &str = "set ARBORA_MPI=0 if each process is meant to work alone";

fn number(variable: &str) -> Option<u64> {
    std::env::var(variable).ok()?.parse().ok()
}

/// How many processes the launcher started: Open MPI's, one that speaks PMI as MPICH's does, or Slurm with PMIx.
fn launched() -> Option<u64> {
    let by_slurm = number("PMIX_RANK").and(number("SLURM_STEP_NUM_TASKS"));
    number("OMPI_COMM_WORLD_SIZE").or(number("PMI_SIZE")).or(by_slurm)
}

fn is_meant_to_work_alone() -> bool {
    number("ARBORA_MPI") == Some(0)
}

/// Calls `run` with all the launcher's processes, and returns its exit code.
pub fn with_ranks(run: impl FnOnce(&Communicator) -> u8) -> Result<u8> {
    match launched() {
        Some(size @ 2..) if !is_meant_to_work_alone() => together(size, run),
        _ => Ok(run(&Communicator::default())),
    }
}

/// A warning where `srun` started several tasks and gave them no way to find each other.
pub fn unjoined_copies() -> Option<String> {
    let tasks = number("SLURM_STEP_NUM_TASKS").filter(|&tasks| tasks > 1)?;
    let remedy = match cfg!(feature = "mpi") {
        true => "use `srun --mpi=pmix` (or pmi2)",
        false => "build with `--features mpi` and use `srun --mpi=pmix`",
    };
    (launched().is_none() && !is_meant_to_work_alone()).then(|| {
        format!(
            "srun started {tasks} tasks without PMI, so each runs a whole copy; \
             to share one solve {remedy}, or {ADVICE}"
        )
    })
}

/// The first rank that has a value, and that value. Every rank must call it.
pub fn first_of(ranks: &Communicator, value: Option<u32>) -> Option<(usize, u32)> {
    let mut successors = vec![0.0; ranks.size()];
    successors[ranks.rank()] = value.map_or(0.0, |value| f64::from(value) + 1.0);
    ranks.sum(&mut successors);
    successors
        .iter()
        .position(|&successor| successor > 0.0)
        .map(|rank| (rank, (successors[rank] - 1.0) as u32))
}

/// Refuses ranks with different things to do, which would wait for each other in vain.
pub fn ensure_same_task(ranks: &Communicator, task: impl Hash) -> Result<()> {
    let digest = BuildHasherDefault::<DefaultHasher>::default().hash_one(task) as u32;
    let cause = "the ranks were given different subcommands, files or arguments; give them all the same";
    ranks.agree(match first_of(ranks, Some(digest)) == Some((0, digest)) {
        true => Ok(()),
        false => Err(Error::new(ErrorKind::Argument, cause)),
    })
}

fn refuse(size: u64, cause: &str) -> Error {
    Error::new(
        ErrorKind::Unsupported,
        format_args!("started as one of {size} MPI processes, but {cause}, or {ADVICE}"),
    )
}

#[cfg(not(feature = "mpi"))]
fn together(size: u64, _run: impl FnOnce(&Communicator) -> u8) -> Result<u8> {
    Err(refuse(size, "this build has no MPI; build with `--features mpi`"))
}

#[cfg(feature = "mpi")]
fn together(size: u64, run: impl FnOnce(&Communicator) -> u8) -> Result<u8> {
    use mpi::traits::{AsRaw, CommunicatorCollectives};

    let Some((universe, _)) = mpi::initialize_with_threading(mpi::Threading::Funneled) else {
        return Err(refuse(size, "MPI was running already; use the library"));
    };
    // Ending MPI waits for all ranks. A rank that panics must exit without that, so that the launcher ends the rest.
    let universe = std::mem::ManuallyDrop::new(universe);
    // SAFETY: MPI is running, and its world is a valid communicator.
    #[allow(unsafe_code)]
    let handle = unsafe { mpi::ffi::RSMPI_Comm_c2f(universe.world().as_raw()) };
    let ranks = Communicator::from_fortran_handle(handle.into())?;
    let code = match ranks.size() {
        1 => Err(refuse(
            size,
            "MPI sees only this one; use the launcher of the MPI that arbora was built with",
        )),
        _ => Ok(run(&ranks)),
    };
    // The launcher ends all ranks when one exits with an error, and rank 0 may still be writing.
    universe.world().barrier();
    drop(ranks);
    drop(std::mem::ManuallyDrop::into_inner(universe));
    code
}
