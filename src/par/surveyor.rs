//! The communicator of a survey.
//!
//! Readers ask their communicator for the cut. This one keeps the real cut to itself, and lets them build only a
//! specimen of a uniform tree: its first leaves, with their ancestors.

use super::comm::{Alone, Comm, Reduction};
use super::{Communicator, Partition};
use crate::Result;
use std::sync::OnceLock;

/// One process that stands for many.
pub(crate) struct Surveyor {
    ranks: usize,
    cut: OnceLock<Partition>,
}

impl Surveyor {
    pub fn new(ranks: usize) -> Self {
        Self { ranks, cut: OnceLock::new() }
    }

    /// The real cut, if a reader asked for one.
    pub fn cut(&self) -> Option<&Partition> {
        self.cut.get()
    }
}

impl Comm for Surveyor {
    fn rank(&self) -> usize {
        0
    }

    fn size(&self) -> usize {
        1
    }

    fn reduce(&self, _values: &mut [f64], _reduction: Reduction) {}

    fn all_gather(&self, bytes: &[u8]) -> Vec<Vec<u8>> {
        Alone.all_gather(bytes)
    }

    fn surveyor(&self) -> Option<&Surveyor> {
        Some(self)
    }
}

impl Communicator {
    /// Whether only a specimen of a uniform tree will be built, so that its whole size is no obstacle.
    pub(crate) fn is_survey(&self) -> bool {
        self.0.surveyor().is_some()
    }

    /// The partition from which this rank builds its nodes. `cut` cuts the tree among so many ranks.
    pub(crate) fn partition(&self, cut: impl Fn(usize) -> Result<Partition>) -> Result<Partition> {
        let Some(surveyor) = self.0.surveyor() else { return cut(self.size()) };
        let real = cut(surveyor.ranks)?;
        surveyor.cut.get_or_init(|| real);
        cut(1).map(Partition::into_specimen)
    }
}
