//! Working in parallel: threads within a process, and ranks across processes.

mod accord;
mod comm;
pub(crate) mod floats;
#[cfg(feature = "mpi")]
mod mpi;
mod partition;
mod share;
#[cfg(test)]
mod simulated;
mod surveyor;
mod team;
#[cfg(test)]
mod tests;

pub use comm::Communicator;
pub use partition::{HeldNode, Partition};
pub(crate) use share::gather_whole;
#[cfg(test)]
pub(crate) use simulated::on_ranks;
pub(crate) use surveyor::Surveyor;
pub(crate) use team::Team;
