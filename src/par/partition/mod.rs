//! Cuts a tree among ranks: a top that every rank holds, and whole subtrees that one rank holds.

mod listed;
#[cfg(test)]
mod tests;
mod uniform;

use crate::{ModelBuilder, Result};
use listed::Listed;
use uniform::Uniform;

/// A shared node is worked on by every rank and also travels, so it counts this many times.
const SHARED_COST: f64 = 2.0;
/// A deeper cut must bring the slowest rank's work below this part of a shallower cut's.
const WORTHWHILE: f64 = 0.98;

/// Which rank holds which nodes of a tree. Every rank computes the same one, without communication.
///
/// To build a rank's share, add [`Partition::nodes`] to a [`ModelBuilder`] in order, then call
/// [`Partition::mark_share`]. Methods panic on a rank that does not exist.
#[derive(Clone, Debug)]
pub struct Partition {
    ranks: usize,
    cut: Cut,
}

#[derive(Clone, Debug)]
enum Cut {
    Uniform(Uniform),
    Listed(Listed),
}

/// A node that a rank holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct HeldNode {
    /// Its number in the whole tree.
    pub id: u64,
    /// Its parent's place among the nodes that this rank holds.
    pub parent: Option<usize>,
    /// Its depth.
    pub level: usize,
    /// Its place among its parent's children in the whole tree.
    pub outcome: usize,
}

impl Partition {
    /// Cuts a tree in which each node of level `l` has `branching[l]` children, without listing its nodes.
    ///
    /// The whole tree is numbered level by level. `work(l)` is the cost of one node of level `l`, such as
    /// its columns plus its rows.
    ///
    /// # Errors
    /// When there is no rank, a node would have no children, or the nodes cannot be counted in 64 bits.
    pub fn uniform(branching: &[usize], work: impl Fn(usize) -> f64, ranks: usize) -> Result<Self> {
        let cut = Uniform::new(branching, &work, some_ranks(ranks)?)?;
        Ok(Self { ranks, cut: Cut::Uniform(cut) })
    }

    /// Cuts any tree. Node 0 is the root, and `parents[0]` is ignored. `work(node)` is the cost of a node.
    ///
    /// # Errors
    /// When there is no rank or no node, or a node does not come after its parent.
    pub fn from_parents(parents: &[usize], work: impl Fn(usize) -> f64, ranks: usize) -> Result<Self> {
        let cut = Listed::new(parents, &work, some_ranks(ranks)?)?;
        Ok(Self { ranks, cut: Cut::Listed(cut) })
    }

    /// How many nodes every rank holds. They are the first of [`Partition::nodes`].
    pub fn shared_nodes(&self) -> u64 {
        match &self.cut {
            Cut::Uniform(cut) => cut.shared_nodes(),
            Cut::Listed(cut) => cut.shared_nodes(),
        }
    }

    /// How many nodes of each level a rank holds, the shared ones included.
    pub fn nodes_by_level(&self, rank: usize) -> Vec<u64> {
        assert!(rank < self.ranks, "no rank {rank} among {}", self.ranks);
        match &self.cut {
            Cut::Uniform(cut) => cut.held(rank).map(|places| places.end - places.start).collect(),
            Cut::Listed(cut) => cut.nodes_by_level(rank),
        }
    }

    /// The nodes that a rank holds: the shared ones, then its own, each in the order of the whole tree.
    pub fn nodes(&self, rank: usize) -> impl Iterator<Item = HeldNode> + '_ {
        assert!(rank < self.ranks, "no rank {rank} among {}", self.ranks);
        let nodes: Box<dyn Iterator<Item = HeldNode>> = match &self.cut {
            Cut::Uniform(cut) => Box::new(cut.nodes(rank)),
            Cut::Listed(cut) => Box::new(cut.nodes(rank)),
        };
        nodes
    }

    /// Declares the nodes in `builder` to be a rank's share. With one rank the model stays whole.
    ///
    /// # Errors
    /// When `builder` has another number of nodes than the rank holds.
    pub fn mark_share(&self, builder: &mut ModelBuilder, rank: usize) -> Result<()> {
        if self.ranks == 1 {
            return Ok(());
        }
        let mut ids = Vec::with_capacity(builder.model().node_count());
        ids.extend(self.nodes(rank).map(|node| node.id));
        builder.set_share(self.shared_nodes() as usize, ids)
    }

    pub(crate) fn is_uniform(&self) -> bool {
        matches!(self.cut, Cut::Uniform(_))
    }

    /// Keeps of a uniform tree only the first few leaves and their ancestors.
    pub(super) fn into_specimen(mut self) -> Self {
        if let Cut::Uniform(cut) = &mut self.cut {
            cut.is_specimen = true;
        }
        self
    }
}

fn some_ranks(ranks: usize) -> Result<usize> {
    match ranks {
        1.. if ranks < u32::MAX as usize => Ok(ranks),
        _ => Err(crate::Error::argument(format!("a tree cannot be cut among {ranks} ranks"))),
    }
}
