//! The objective at a point, and the size by which its errors are judged.

use super::probe::Probe;
use super::sweep::{Sums, Tree};
use super::terms::Ancestry;
use crate::model::NodeValues;

/// A value below this share of the objective's terms is cancellation, and is no measure of the gap.
pub(crate) const CANCELLATION: f64 = 1e-3;

/// The share of a nonlinear objective's value that counts among its terms, as its slopes may all have died away. At
/// the default tolerance it excuses a few units of rounding.
pub(super) const LEVEL: f64 = 1e-7;

/// One node's objective, or a sum of them.
#[derive(Clone, Copy, Default)]
pub(super) struct ObjectiveTerms {
    /// The constant, and the terms whose columns are all fixed.
    pub fixed: f64,
    pub moving: f64,
    /// The sum of |x df/dx| over the terms and the columns that can move.
    pub size: f64,
}

impl ObjectiveTerms {
    /// Adds a product with so many `free` columns.
    pub fn add(&mut self, term: f64, free: f64) {
        *(if free > 0.0 { &mut self.moving } else { &mut self.fixed }) += term;
        self.size += free * term.abs();
    }
}

pub(super) struct Objective {
    pub value: f64,
    /// What the gap is relative to. It is the size of the terms that can move, and less where they cancel, among
    /// themselves or against a constant.
    pub size: f64,
}

impl Objective {
    pub fn at(tree: &Tree, values: &NodeValues, layout: &Sums, probe: &mut Probe) -> Self {
        let mut ancestry = Ancestry::new(tree);
        let (mut fixed, mut moving, mut terms) = (Compensated::default(), Compensated::default(), 0.0);
        for node in tree.counted() {
            let own = ancestry.terms(node, layout).objective(values, probe);
            let weight = tree.model.weight(node);
            fixed.add(weight * own.fixed);
            moving.add(weight * own.moving);
            terms += weight * own.size;
        }
        let [fixed, moving, terms] = tree.sum([fixed.total, moving.total, terms]);
        let value = fixed + moving;
        Self { value, size: value.abs().min(moving.abs()).min(terms) + CANCELLATION * terms }
    }
}

/// Kahan's sum, as there may be a billion nodes.
#[derive(Default)]
struct Compensated {
    total: f64,
    lost: f64,
}

impl Compensated {
    fn add(&mut self, term: f64) {
        let due = term + self.lost;
        let next = self.total + due;
        self.lost = due - (next - self.total);
        self.total = next;
    }
}
