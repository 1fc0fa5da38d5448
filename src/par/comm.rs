//! The few collective operations that the solver needs.

use std::sync::Arc;

/// Collectives among ranks. Every rank makes the same calls, from the thread that called the library.
pub(crate) trait Comm: Send + Sync {
    fn rank(&self) -> usize;
    fn size(&self) -> usize;
    /// Combines `values` over the ranks, with a result that is the same to the bit on each.
    fn reduce(&self, values: &mut [f64], reduction: Reduction);
    /// Every rank's bytes, in rank order. Lengths may differ.
    fn all_gather(&self, bytes: &[u8]) -> Vec<Vec<u8>>;

    fn neighbours(&self) -> Neighbours {
        Neighbours { on_host: 1, on_cores: 1 }
    }

    fn surveyor(&self) -> Option<&super::Surveyor> {
        None
    }

    fn traffic(&self) -> Traffic {
        Traffic::default()
    }
}

/// How many ranks, this one among them, compete for its memory and for its cores.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Neighbours {
    pub on_host: usize,
    pub on_cores: usize,
}

/// What has been communicated so far.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Traffic {
    /// Calls of MPI's collective operations.
    pub collectives: u64,
    /// The sizes of their results.
    pub bytes: u64,
}

impl Traffic {
    /// Words for what was added after `earlier`.
    pub(crate) fn since(self, earlier: Self) -> String {
        let bytes = crate::memory::describe((self.bytes - earlier.bytes) as f64);
        format!("{} collective operations with {bytes} of results", self.collectives - earlier.collectives)
    }
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Reduction {
    Sum,
    Max,
}

pub(super) struct Alone;

impl Comm for Alone {
    fn rank(&self) -> usize {
        0
    }

    fn size(&self) -> usize {
        1
    }

    fn reduce(&self, _values: &mut [f64], _reduction: Reduction) {}

    fn all_gather(&self, bytes: &[u8]) -> Vec<Vec<u8>> {
        vec![bytes.to_vec()]
    }
}

/// The processes that solve one model together. The default is this process alone.
#[derive(Clone)]
pub struct Communicator(pub(crate) Arc<dyn Comm>);

impl Default for Communicator {
    fn default() -> Self {
        Self(Arc::new(Alone))
    }
}

impl Communicator {
    /// The ranks of the host's MPI communicator, given as a Fortran integer handle. All of them must call it.
    ///
    /// The communicator is duplicated, so the host may go on using it, or free it. The library never starts or
    /// ends MPI. It calls MPI only from threads that call the library, which MPI's thread support must allow;
    /// a solve with several threads needs `MPI_THREAD_FUNNELED` or more.
    ///
    /// # Errors
    /// When this build has no MPI, MPI is not running, or `handle` is not an intra-communicator.
    pub fn from_fortran_handle(handle: i64) -> crate::Result<Self> {
        #[cfg(feature = "mpi")]
        return Ok(Self(Arc::new(super::mpi::Mpi::from_fortran_handle(handle)?)));
        #[cfg(not(feature = "mpi"))]
        Err(crate::Error::new(
            crate::ErrorKind::Unsupported,
            format!(
                "this build has no MPI, so it cannot use communicator {handle}; build with the feature `mpi`"
            ),
        ))
    }

    /// This process's number, from 0.
    pub fn rank(&self) -> usize {
        self.0.rank()
    }

    /// How many processes take part.
    pub fn size(&self) -> usize {
        self.0.size()
    }

    /// Replaces `values` by their sums over the ranks. Every rank must call it.
    pub fn sum(&self, values: &mut [f64]) {
        self.0.reduce(values, Reduction::Sum);
    }

    /// Replaces `values`, which hold no NaN, by their largest over the ranks. Every rank must call it.
    pub(crate) fn max(&self, values: &mut [f64]) {
        self.0.reduce(values, Reduction::Max);
    }

    /// Whether each statement is true on any rank. Every rank must call it.
    pub(crate) fn on_any<const N: usize>(&self, statements: [bool; N]) -> [bool; N] {
        let mut truths = statements.map(f64::from);
        self.max(&mut truths);
        truths.map(|truth| truth > 0.0)
    }

    /// This rank's part of the cores that it may run on.
    pub(crate) fn cores(&self) -> usize {
        (std::thread::available_parallelism().map_or(1, usize::from) / self.0.neighbours().on_cores).max(1)
    }

    /// This rank's part of the bytes that can still be allocated.
    pub(crate) fn available_memory(&self) -> f64 {
        crate::memory::available_among(self.0.neighbours().on_host)
    }

    /// Every rank's `values`, in rank order; lengths may differ. Every rank must call it.
    pub(crate) fn all_gather<T: bytemuck::Pod>(&self, values: &[T]) -> Vec<Vec<T>> {
        let gathered = self.0.all_gather(bytemuck::cast_slice(values));
        let typed =
            |bytes: &Vec<u8>| bytes.chunks_exact(size_of::<T>()).map(bytemuck::pod_read_unaligned).collect();
        gathered.iter().map(typed).collect()
    }

    /// Gives every rank the error of the first rank that has one. Every rank must call it.
    ///
    /// # Errors
    /// When `result` is an error on any rank.
    pub fn agree<T>(&self, result: crate::Result<T>) -> crate::Result<T> {
        use crate::ErrorKind::{Argument, Callback, Input, Io, Memory, Unsupported};
        let kinds = [Io, Input, Argument, Memory, Callback, Unsupported];
        let mut message = Vec::new();
        if let Err(error) = &result {
            message.push(kinds.iter().position(|kind| *kind == error.kind()).unwrap_or(0) as u8);
            message.extend(error.to_string().bytes());
        }
        match self.all_gather(&message).iter().find_map(|message| message.split_first()) {
            Some((&kind, text)) => {
                Err(crate::Error::new(kinds[usize::from(kind)], String::from_utf8_lossy(text)))
            }
            None => result,
        }
    }
}

impl std::fmt::Debug for Communicator {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "Communicator(rank {} of {})", self.rank(), self.size())
    }
}
