//! The order in which nodes are stored and swept: lanes in batches, batches in runs, runs in parts.

mod analysis;
mod batching;
mod transfer;
mod vector;

pub(crate) use analysis::Kernel;
pub(super) use analysis::{Class, Routes};
pub(crate) use batching::Nodes;
pub(super) use transfer::Inbox;
pub(crate) use vector::{Field, Space, TreeVec};
pub(super) use vector::{Part, Parts};

use crate::kkt::block::Block;
use crate::kkt::simd::{Lanes, WIDE};
use crate::{Communicator, Result};
use std::ops::Range;

/// Sibling batches of one class whose lanes have the same parents. They hand up one sum.
pub(super) struct Run {
    pub class: u32,
    pub part: u32,
    pub batches: Range<u32>,
    pub parent_run: u32,
    /// The parent batch's place in its run.
    pub parent_place: u32,
    pub live: u8,
    pub lanes: [u8; WIDE],
}

impl Run {
    pub fn width(&self) -> usize {
        if self.live > 1 { WIDE } else { 1 }
    }
}

/// One node, or up to `WIDE` like nodes side by side.
#[derive(Clone, Copy)]
pub(crate) struct Batch {
    pub class: usize,
    pub wide: bool,
    /// Lanes in use. The others hold rubbish, which must not reach any sum.
    pub live: usize,
    pub(super) run: usize,
    pub(super) place: usize,
    pub(super) index: usize,
}

impl Batch {
    #[inline(always)]
    pub fn width(self) -> usize {
        if self.wide { WIDE } else { 1 }
    }
}

/// What the analysis found for one class.
pub(crate) struct ClassSummary {
    pub border: usize,
    pub factor_entries: usize,
    pub work: f64,
    pub dense: bool,
}

pub(crate) struct Layout {
    pub(super) classes: Vec<Class>,
    /// The blocks' classes and then the relays'.
    pub(super) class_count: usize,
    pub(super) first_relay: usize,
    pub(super) has_wide: Vec<bool>,
    pub(super) runs: Vec<Run>,
    /// The runs of each part, parents first.
    pub(super) parts: Vec<Range<usize>>,
    /// The parts of each wave, leaves first. With several ranks the last two are the relays and the shared nodes.
    pub(super) waves: Vec<Range<usize>>,
    nodes: Vec<[u32; WIDE]>,
    weights: Vec<[f64; WIDE]>,
    child_starts: Vec<u32>,
    child_runs: Vec<u32>,
}

impl Layout {
    /// Analyses the blocks and arranges the nodes. Every weight is 1 until `set_weights`.
    pub fn new(
        blocks: &[Block],
        nodes: &Nodes,
        ranks: &Communicator,
        forced: Option<Kernel>,
    ) -> Result<Self> {
        let classes = analysis::analyse(blocks, ranks, forced)?;
        let mut drafts = batching::pack(nodes, &classes, blocks.len());
        let wave_of = batching::cut(&mut drafts, &classes, classes.len() - blocks.len());
        let mut order: Vec<u32> = (0..drafts.len() as u32).collect();
        let part_of = |index: u32| drafts[index as usize].placing.part as usize;
        order.sort_by_key(|&index| (wave_of[part_of(index)], part_of(index)));

        let (mut runs, mut parts, mut waves) = (Vec::new(), Vec::new(), Vec::new());
        let mut homes = vec![[0; 2]; drafts.len()];
        let mut stored = 0;
        for wave in order.chunk_by(|&a, &b| wave_of[part_of(a)] == wave_of[part_of(b)]) {
            let first_part = parts.len();
            for part in wave.chunk_by(|&a, &b| part_of(a) == part_of(b)) {
                let first_run = runs.len();
                for run in part.chunk_by(|&a, &b| drafts[a as usize].placing == drafts[b as usize].placing) {
                    (0..)
                        .zip(run)
                        .for_each(|(place, &index)| homes[index as usize] = [runs.len() as u32, place]);
                    let batching::Placing { class, live, lanes, parent, .. } =
                        drafts[run[0] as usize].placing;
                    let (part, batches) = (parts.len() as u32, stored..stored + run.len() as u32);
                    stored = batches.end;
                    runs.push(Run { class, part, batches, parent_run: parent, parent_place: 0, live, lanes });
                }
                parts.push(first_run..runs.len());
            }
            waves.push(first_part..parts.len());
        }
        let mut has_wide = vec![false; classes.len()];
        for run in &mut runs {
            [run.parent_run, run.parent_place] = homes[run.parent_run as usize];
            has_wide[run.class as usize] |= run.live > 1;
        }
        let (mut child_starts, mut child_runs) = (vec![0], Vec::with_capacity(runs.len()));
        for &index in &order {
            let children = drafts[index as usize].children.clone().map(|child| homes[child as usize]);
            child_runs.extend(children.filter(|&[_, place]| place == 0).map(|[run, _]| run));
            child_starts.push(child_runs.len() as u32);
        }
        Ok(Self {
            nodes: order.iter().map(|&index| drafts[index as usize].nodes).collect(),
            weights: vec![[1.0; WIDE]; order.len()],
            class_count: classes.len(),
            first_relay: blocks.len(),
            classes,
            has_wide,
            runs,
            parts,
            waves,
            child_starts,
            child_runs,
        })
    }

    /// Sets each node's weight, which must be positive.
    pub fn set_weights(&mut self, weight: impl Fn(usize) -> f64) {
        for (weights, nodes) in self.weights.iter_mut().zip(&self.nodes) {
            *weights = nodes.map(|node| weight(node as usize));
        }
    }

    pub fn summary(&self, class: usize) -> ClassSummary {
        let Class { border, symbolic, dense, .. } = &self.classes[class];
        ClassSummary {
            border: border.len(),
            factor_entries: symbolic.factor_len(),
            work: symbolic.work,
            dense: *dense,
        }
    }

    pub fn part_count(&self) -> usize {
        self.parts.len()
    }

    /// The batches of a part, relays left out.
    #[inline]
    pub fn batches(&self, part: usize) -> impl Iterator<Item = Batch> + '_ {
        let runs =
            self.parts[part].clone().rev().filter(|&run| !self.is_relay(self.runs[run].class as usize));
        runs.flat_map(|run| self.run_batches(run))
    }

    /// A batch's nodes, one for each lane. Idle lanes repeat the first.
    #[inline(always)]
    pub fn nodes(&self, batch: Batch) -> &[u32] {
        &self.nodes[batch.index][..batch.width()]
    }

    #[inline(always)]
    pub fn weights<const W: usize>(&self, batch: Batch) -> Lanes<W> {
        Lanes::load(&self.weights[batch.index])
    }

    #[inline(always)]
    pub(super) fn is_relay(&self, class: usize) -> bool {
        class >= self.first_relay
    }

    /// Whether a run's parent is in another part.
    pub(super) fn is_top(&self, run: usize) -> bool {
        self.parent(run).1 != self.runs[run].part as usize
    }

    /// Whether no other part is worked on at the same time.
    pub(super) fn is_alone(&self, part: usize) -> bool {
        self.waves.contains(&(part..part + 1))
    }

    pub(super) fn is_distributed(&self) -> bool {
        self.class_count > self.first_relay
    }

    #[inline(always)]
    pub(super) fn batch(&self, run: usize, place: usize) -> Batch {
        let Run { class, live, ref batches, .. } = self.runs[run];
        let index = batches.start as usize + place;
        Batch { class: class as usize, wide: live > 1, live: live.into(), run, place, index }
    }

    #[inline(always)]
    pub(super) fn run_batches(&self, run: usize) -> impl DoubleEndedIterator<Item = Batch> + '_ {
        (0..self.runs[run].batches.len()).map(move |place| self.batch(run, place))
    }

    #[inline(always)]
    pub(super) fn child_runs(&self, batch: Batch) -> &[u32] {
        &self.child_runs[self.child_starts[batch.index] as usize..self.child_starts[batch.index + 1] as usize]
    }
}
