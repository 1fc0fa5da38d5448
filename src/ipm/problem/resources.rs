//! The threads and the memory that a solve may use.

use super::analysis::Prepared;
use crate::ipm::params::resources::COMFORTABLE;
use crate::kkt::Factor;
use crate::{Model, Options, Result, memory};

#[derive(Clone, Copy)]
pub(crate) struct Resources {
    pub threads: usize,
    /// Leaves keep no factor, and no copy of the iterate is made.
    pub low_memory: bool,
    /// There is memory for pivoted factors, and no other kernel is forced.
    pub may_pivot: bool,
    /// The pivoted kernel is forced.
    pub must_pivot: bool,
    bytes: f64,
}

impl Resources {
    /// Starts the threads, and refuses a solve that does not fit. All ranks come to the same mode.
    pub fn claim(model: &Model, prepared: &mut Prepared, options: &Options) -> Result<Self> {
        let ranks = prepared.analysis.tree.ranks.clone();
        let threads = if options.threads == 0 { ranks.cores() } else { options.threads as usize };
        ranks.agree(prepared.analysis.tree.set_threads(threads))?;
        let [normal, least] = prepared.bytes(model);
        let most = normal + Factor::pivoting_bytes(&prepared.analysis.tree.layout);
        let free = if most > memory::ALWAYS_FITS { ranks.available_memory() } else { f64::INFINITY };
        let available = options.memory_limit.min(free);
        ranks.agree(memory::ensure_within(least, available, "the solve"))?;
        let [low_memory, cannot_pivot] =
            ranks.on_any([normal, most].map(|bytes| bytes > COMFORTABLE * available));
        let may_pivot = !cannot_pivot && matches!(options.kernel.as_str(), "auto" | "pivoted");
        Ok(Self {
            threads,
            low_memory,
            may_pivot,
            must_pivot: options.kernel == "pivoted",
            bytes: if low_memory { least } else { normal },
        })
    }
}

impl std::fmt::Display for Resources {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let mode = if self.low_memory { " in the low-memory mode" } else { "" };
        write!(f, "{}{mode}", memory::describe(self.bytes))
    }
}
