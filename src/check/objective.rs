//! The objective at a point, and the sizes by which its errors are judged.

use super::sweep::{Sums, Tree};
use super::terms::Ancestry;
use crate::model::NodeValues;
use crate::sizes::{GeometricMean, Probe};

/// A value below this share of the objective's range is cancellation, and is no measure of the gap.
pub(crate) const CANCELLATION: f64 = 1e-3;

/// However large a constant makes the value, at the default tolerance this share of it is a few units of rounding.
pub(crate) const ROUNDED: f64 = 1e-7;

/// The errors of many terms mostly cancel, so their sum is off by about this share of their total size.
const NOISE: f64 = 0.1 * f64::EPSILON;

/// One node's objective, or a sum of them.
#[derive(Clone, Copy, Default)]
pub(super) struct ObjectiveTerms {
    pub value: f64,
    /// The sum of |x df/dx| over its terms: how far it moves when the columns change by their own size.
    pub movement: f64,
    /// The total size of its linear and quadratic terms, which may cancel.
    pub gross: f64,
}

impl ObjectiveTerms {
    pub fn add(&mut self, term: f64) {
        (self.value, self.gross) = (self.value + term, self.gross + term.abs());
    }
}

pub(super) struct Objective {
    pub value: f64,
    /// What the gap is relative to: the value, but no more than the objective's range, since a constant changes
    /// nothing, and no less than a share of it, since the value may be 0.
    pub size: f64,
    /// What rounding may have added to the value.
    pub noise: f64,
    /// What a column's share of it is, in a node of weight 1.
    pub per_column: f64,
}

impl Objective {
    /// Sums the nodes' values with compensation (Kahan), as there may be a billion of them.
    pub fn at(tree: &Tree, values: &NodeValues, layout: &Sums<false>, probe: &mut Probe) -> Self {
        let (model, mut ancestry) = (tree.model, Ancestry::new(tree));
        let (mut total, mut lost, mut columns) = (ObjectiveTerms::default(), 0.0, 0.0);
        let mut nonlinear = GeometricMean::default();
        for node in tree.counted() {
            let (own, weight) =
                (ancestry.terms(node, layout).objective(values, probe, &mut nonlinear), model.weight(node));
            let next = total.value + (weight * own.value + lost);
            lost = (weight * own.value + lost) - (next - total.value);
            total.value = next;
            total.movement += weight * own.movement;
            total.gross += weight * own.gross;
            columns += weight * model.shape(node).column_count() as f64;
        }
        let [value, movement, gross, columns] = tree.sum([total.value, total.movement, total.gross, columns]);
        let term = tree.sizes().objective + nonlinear.over(&tree.ranks);
        // Without an objective the duals have no unit.
        let term = if term > 0.0 { term } else { 1.0 } + ROUNDED * value.abs();
        let range = movement + term;
        let size = value.abs().min(range) + CANCELLATION * range + ROUNDED * value.abs();
        Self { value, size, noise: NOISE * gross, per_column: term + movement / columns.max(1.0) }
    }
}
