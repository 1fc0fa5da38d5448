//! Proofs that a model is infeasible or unbounded.
//!
//! In a computed certificate, sums that should cancel leave a trace. One within the tolerance of its own terms is
//! forgiven: the proof is exact for coefficients that differ by as much. Its margin must stand well clear of that.

use super::bounds::{drop_blocked, drop_sideless, is_blocked};
use super::sweep::{Judge, Sums, Tree, larger};
use super::terms::{Ancestry, Terms};
use crate::model::NodeValues;
use crate::{Communicator, Model};

/// The relative error allowed for in each sum of terms.
const ROUNDING: f64 = 64.0 * f64::EPSILON;
/// How many rows or columns a verdict names.
const NAMED: usize = 5;

/// Says why no point is feasible, if `multipliers` show it (Farkas). They are positive for lower bounds, and are
/// left in the form in which they were judged.
pub(crate) fn proves_infeasible(
    model: &Model,
    ranks: &Communicator,
    multipliers: &mut NodeValues,
    tolerance: f64,
) -> Option<String> {
    let tree = Tree::new(model, ranks);
    drop_sideless(model, multipliers, 1.0);
    normalise(&tree, multipliers).then_some(())?;
    let mut sums = Sums::new(model, NodeValues::for_columns(model), multipliers.zeros_like());
    let margin = Margin::new(tolerance);
    let mut judge = Farkas { model, multipliers, by_bounds: margin, by_cancelling: margin };
    tree.sweep(&mut sums, &mut judge);
    (judge.by_bounds.holds(&tree) || judge.by_cancelling.holds(&tree)).then(|| {
        let weights = weights_of_rows(&tree, multipliers, &sums);
        let rows = heaviest(&tree, &weights, |node, row| model.row_name(node, row).into_owned());
        format!("the rows contradict each other or the bounds; these weigh most: {rows}")
    })
}

/// Says how the objective improves without end from any feasible point, if `ray` shows it. It is left in the form
/// in which it was judged.
pub(crate) fn proves_unbounded(
    model: &Model,
    ranks: &Communicator,
    ray: &mut NodeValues,
    tolerance: f64,
) -> Option<String> {
    let tree = Tree::new(model, ranks);
    drop_blocked(model, ray);
    if tree.ranks.on_any([model.is_nonlinear()]) == [true] || !normalise(&tree, ray) {
        return None;
    }
    let mut sums = Sums::new(model, ray.zeros_like(), NodeValues::for_rows(model));
    let mut judge = Recession { model, ray, margin: Margin::new(tolerance) };
    tree.sweep(&mut sums, &mut judge);
    judge.margin.holds(&tree).then(|| describe_ray(&tree, ray))
}

pub(super) fn describe_ray(tree: &Tree, ray: &NodeValues) -> String {
    let columns = heaviest(tree, ray, |node, column| tree.model.column_name(node, column).into_owned());
    format!("the objective improves without end; these columns move most: {columns}")
}

/// Scales to a largest entry near 1, by a power of two, which keeps exact cancellation exact. False if there is none.
pub(super) fn normalise(tree: &Tree, certificate: &mut NodeValues) -> bool {
    let size = |entry: &f64| if entry.is_nan() { f64::INFINITY } else { entry.abs() };
    let [largest] = tree.max([certificate.values.iter().map(size).fold(0.0, larger)]);
    if largest.is_normal() {
        let factor = (-largest.log2().ceil()).exp2();
        certificate.values.iter_mut().for_each(|entry| *entry *= factor);
    }
    largest.is_normal()
}

/// Each multiplier times the size of its row's coefficients, and so free of the row's unit.
fn weights_of_rows(tree: &Tree, multipliers: &NodeValues, layout: &Sums) -> NodeValues {
    let (mut weights, mut ancestry) = (multipliers.zeros_like(), Ancestry::new(tree));
    for node in tree.counted() {
        ancestry
            .terms(node, layout)
            .each_coefficient(|row, _, coefficient| weights.values[row] += coefficient.abs());
    }
    tree.ranks.sum(&mut weights.values[..multipliers.starts[tree.model.shared_nodes]]);
    for (weight, multiplier) in weights.values.iter_mut().zip(&multipliers.values) {
        *weight = multiplier * if *weight > 0.0 { *weight } else { 1.0 };
    }
    weights
}

/// The sum that a proof needs to be positive.
#[derive(Clone, Copy)]
struct Margin {
    tolerance: f64,
    sum: f64,
    /// The total size of the sum's terms.
    size: f64,
    /// What rounding may have added to it.
    rounding: f64,
    /// The largest trace that was forgiven, relative to its terms.
    trace: f64,
}

impl Margin {
    fn new(tolerance: f64) -> Self {
        Self { tolerance: tolerance.max(ROUNDING), sum: 0.0, size: 0.0, rounding: 0.0, trace: 0.0 }
    }

    fn add(&mut self, term: f64) {
        self.sum += term;
        self.size += term.abs();
    }

    /// Adds a product whose first factor is a sum of terms of this total `size`.
    fn add_product(&mut self, sum: f64, size: f64, factor: f64) {
        self.add(sum * factor);
        self.rounding += ROUNDING * size * factor.abs();
    }

    /// Takes a sum that has to vanish, and the size of its terms.
    fn forgive(&mut self, trace: f64, size: f64) {
        if trace != 0.0 {
            self.trace = larger(self.trace, trace.abs() / size - ROUNDING);
        }
    }

    fn refute(&mut self) {
        self.trace = f64::INFINITY;
    }

    /// A trace at the tolerance asks for a margin of its square root.
    fn holds(&self, tree: &Tree) -> bool {
        let [sum, size, rounding] = tree.sum([self.sum, self.size, self.rounding]);
        let [trace] = tree.max([self.trace]);
        trace <= self.tolerance && sum > (self.tolerance + trace / self.tolerance.sqrt()) * size + rounding
    }
}

/// Feasible points have `y' A x` at least `y` times the rows' bounds. The columns' bounds must keep it less.
///
/// A column whose terms nearly cancel can be read in two ways, and the proof may take either for all of them.
struct Farkas<'a> {
    model: &'a Model,
    multipliers: &'a NodeValues,
    /// Its trace is held by its bound, if it has one.
    by_bounds: Margin,
    /// Its trace is forgiven, so that a bound which is far away plays no part.
    by_cancelling: Margin,
}

impl Judge for Farkas<'_> {
    fn add(&mut self, terms: &Terms, sums: &mut Sums) {
        terms.subtract_multipliers(&self.multipliers.values, &mut sums.columns);
        if terms.weighs_nonlinear_row(&self.multipliers.values) {
            self.by_bounds.refute();
            self.by_cancelling.refute();
        }
    }

    fn finish(&mut self, node: usize, sums: &Sums) {
        for (row, &multiplier) in self.multipliers.of(node).iter().enumerate().filter(|(_, y)| **y != 0.0) {
            let (lower, upper) = self.model.row_bounds(node, row);
            let term = multiplier * if multiplier > 0.0 { lower } else { upper };
            self.by_bounds.add(term);
            self.by_cancelling.add(term);
        }
        for (column, (coefficient, size)) in sums.columns.of(node).enumerate().filter(|(_, sum)| sum.1 != 0.0)
        {
            let (lower, upper) = self.model.column_bounds(node, column);
            let bound = if coefficient > 0.0 { lower } else { upper };
            let cancels = coefficient.abs() <= self.by_cancelling.tolerance * size;
            for (margin, is_forgiven) in [
                (&mut self.by_bounds, bound.is_infinite()),
                (&mut self.by_cancelling, cancels || bound.is_infinite()),
            ] {
                let least_value = 0f64.max(lower).min(upper);
                if is_forgiven && bound != least_value {
                    margin.forgive(coefficient, size);
                }
                margin.add_product(coefficient, size, if is_forgiven { least_value } else { bound });
            }
        }
    }
}

/// Along the ray no side comes nearer, the objective has no curvature, and its slope is the margin.
struct Recession<'a> {
    model: &'a Model,
    ray: &'a NodeValues,
    margin: Margin,
}

impl Judge for Recession<'_> {
    fn add(&mut self, terms: &Terms, sums: &mut Sums) {
        terms.add_activities(&self.ray.values, &mut sums.rows);
        terms.add_curvature(&self.ray.values, &mut sums.columns);
        terms.cost_terms(&self.ray.values).for_each(|term| self.margin.add(-self.model.sense.sign() * term));
    }

    fn finish(&mut self, node: usize, sums: &Sums) {
        sums.columns.of(node).for_each(|(curvature, size)| self.margin.forgive(curvature, size));
        for (row, (step, size)) in sums.rows.of(node).enumerate() {
            if is_blocked(step, self.model.row_bounds(node, row)) {
                self.margin.forgive(step, size);
            }
        }
    }
}

/// Names the largest entries of a proof, on all ranks.
pub(super) fn heaviest(tree: &Tree, proof: &NodeValues, name: impl Fn(usize, usize) -> String) -> String {
    let mut largest: Vec<(f64, usize, usize)> = Vec::new();
    for node in tree.counted() {
        for (index, entry) in proof.of(node).iter().enumerate() {
            if entry.abs() > largest.get(NAMED - 1).map_or(0.0, |last| last.0) {
                largest.insert(
                    largest.partition_point(|other| other.0 >= entry.abs()),
                    (entry.abs(), node, index),
                );
                largest.truncate(NAMED);
            }
        }
    }
    let describe = |&(size, node, index): &(f64, usize, usize)| {
        (
            size,
            tree.model.node_id(node),
            format!("'{}' of node {}", name(node, index), tree.model.node_name(node)),
        )
    };
    let own = serde_json::to_vec(&Vec::from_iter(largest.iter().map(describe))).unwrap_or_default();
    let decode =
        |bytes: &Vec<u8>| serde_json::from_slice::<Vec<(f64, u64, String)>>(bytes).unwrap_or_default();
    let mut all: Vec<_> = tree.ranks.all_gather(&own).iter().flat_map(decode).collect();
    all.sort_by(|a, b| b.0.total_cmp(&a.0).then(a.1.cmp(&b.1)));
    Vec::from_iter(all.into_iter().take(NAMED).map(|named| named.2)).join(", ")
}
