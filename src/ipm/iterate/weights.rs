//! Barrier weights: a product of a bound's distance and its multiplier aims at mu times three of them.
//!
//! The weight of a *stage* is [fixed by the tree](super::stages).
//!
//! The weight of a *node* grows where its multipliers are far above the mean: an unlikely scenario that binds
//! matters more than its probability says.
//!
//! The weight of a *bound* grows where it cuts the steps short. A shortfall against a target puts a kink in every
//! scenario, and some scenario is always about to cross its own, so the few columns that state the kink block
//! every step. Keeping them further from their bounds rounds the kinks at little cost to the gap. Like nodes
//! block alike, so this weight is learnt for each bound of a class, and no node stores one.

use super::Point;
use super::stages::stage_weights;
use crate::ipm::params::weights::*;
use crate::ipm::problem::{Class, Problem};
use crate::kkt::{Batch, Lanes};
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

/// The bounds' weights, and how all weights adapt. Those of the nodes are in the point.
pub(crate) struct BarrierWeights {
    classes: Vec<BoundWeights>,
    /// A node whose multipliers exceed this multiple of the mean gets a weight in proportion. Zero freezes all.
    threshold: f64,
}

impl BarrierWeights {
    pub(super) fn new(problem: &Problem) -> Self {
        let stages = stage_weights(problem);
        let classes = problem.classes.iter().map(|class| BoundWeights::new(class, stages[class.level]));
        Self { classes: classes.collect(), threshold: NODE_THRESHOLD }
    }

    /// Sets the bounds' weights to 1.
    pub fn reset(&mut self, problem: &Problem) {
        let pairs = self.classes.iter_mut().zip(problem.classes);
        pairs.for_each(|(weights, class)| *weights = BoundWeights::new(class, weights.stage));
    }

    /// Takes over the bounds' weights of an earlier solve.
    pub fn inherit(&mut self, earlier: Self) {
        self.classes = earlier.classes;
    }

    #[inline(always)]
    pub fn of(&self, batch: Batch) -> &BoundWeights {
        &self.classes[batch.class]
    }

    /// The weights of a batch's nodes, times that of their stage.
    #[inline(always)]
    pub fn of_nodes<const W: usize>(&self, point: &Point, batch: Batch) -> Lanes<W> {
        point.node_weight(batch) * self.of(batch).stage
    }

    /// For each class, the weight of its stage.
    pub fn stages(&self) -> Vec<f64> {
        self.classes.iter().map(|class| class.stage).collect()
    }

    pub fn adapt_above(&mut self, threshold: f64) {
        self.threshold = threshold;
    }

    /// For steps that must descend on one barrier problem.
    pub fn freeze(&mut self) {
        self.threshold = 0.0;
    }

    /// The size of a node's multipliers from which its weight grows; None while weights are frozen.
    pub(super) fn usual_multiplier(&self, mean: f64) -> Option<f64> {
        Some(self.threshold * mean).filter(|&usual| usual > 0.0)
    }

    pub(super) fn learn(&mut self) {
        self.classes.iter_mut().for_each(BoundWeights::learn);
    }
}

/// A node's next weight, given by what factor its multipliers exceed the usual. No node counts more than the root.
#[inline(always)]
pub(super) fn next_node_weight<const W: usize>(
    weight: Lanes<W>,
    excess: Lanes<W>,
    probability: Lanes<W>,
) -> Lanes<W> {
    excess.min(probability.recip()).max(1.0).min(weight * NODE_CHANGE).max(weight / NODE_CHANGE)
}

/// The barrier weight of each bound of one class.
pub(crate) struct BoundWeights {
    /// The weight of the class's stage, which the factors leave out.
    pub stage: f64,
    pub factors: Vec<f64>,
    /// Their sum.
    pub total: f64,
    /// What the factors would be, did small ones not count as 1. Empty in a class that does not learn.
    scores: Vec<f64>,
    /// For each bound, the bits of the most by which a whole step would shrink a distance or a multiplier.
    pressures: Vec<AtomicU64>,
}

impl BoundWeights {
    fn new(class: &Class, stage: f64) -> Self {
        let bounds = class.bounded + class.boxed;
        // Every rank must treat a shared node alike, to the bit.
        let learners = if class.members.count >= FEWEST_NODES && !class.members.shared { bounds } else { 0 };
        Self {
            stage,
            factors: vec![1.0; bounds],
            total: bounds as f64,
            scores: vec![1.0; learners],
            pressures: (0..learners).map(|_| AtomicU64::new(0)).collect(),
        }
    }

    /// Notes how hard a step presses on each bound in a batch.
    #[inline(always)]
    pub(super) fn observe<const W: usize>(
        &self,
        (class, batch): (&Class, Batch),
        bounds: &[Lanes<W>],
        [x, z, dx, dz]: [&[Lanes<W>]; 4],
    ) {
        if self.pressures.is_empty() {
            return;
        }
        for (sign, range) in class.sides() {
            for (index, place) in range.enumerate() {
                let (distance, z) = ((x[index] - bounds[place]) * sign, z[place]);
                let pressure = (dx[index] * z * -sign).max(-dz[place] * distance) / (distance * z);
                let pressure = pressure.max(0.0).largest(batch.live);
                // Positive numbers are ordered like their bits, and a maximum is the same in any order of threads.
                if pressure > f64::from_bits(self.pressures[place].load(Relaxed)) {
                    self.pressures[place].fetch_max(pressure.to_bits(), Relaxed);
                }
            }
        }
    }

    /// Raises the weight of bounds that were pressed harder than all but a few, and lets that of the others fade.
    fn learn(&mut self) {
        if self.scores.is_empty() {
            return;
        }
        let pressures = self.pressures.iter_mut().map(|bits| f64::from_bits(std::mem::take(bits.get_mut())));
        let pressures = Vec::from_iter(pressures);
        let rank = pressures.len().saturating_sub(OUTSTANDING + 1).max(pressures.len() / 2);
        let usual = pressures.clone().select_nth_unstable_by(rank, f64::total_cmp).1.max(1.0);
        for (score, pressure) in self.scores.iter_mut().zip(pressures) {
            let change = (pressure / (TOLERATED * usual)).powi(2).clamp(FADING, GROWTH);
            *score = (*score * change).max(1.0);
        }
        let extra = self.scores.iter().map(|score| score - 1.0).sum::<f64>();
        let kept = (MEAN_EXTRA * self.scores.len() as f64 / extra).min(1.0);
        for (factor, score) in self.factors.iter_mut().zip(&mut self.scores) {
            *score = 1.0 + (*score - 1.0) * kept;
            *factor = if *score < LEAST { 1.0 } else { *score };
        }
        self.total = self.factors.iter().sum();
    }
}
