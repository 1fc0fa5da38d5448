//! Proofs that a model is infeasible or unbounded.
//!
//! Computed certificates are inexact in two ways. Entries that should be zero are tiny instead, so a proof
//! is also tried without them. Sums that should cancel leave a trace, which is charged against the margin as if
//! its other factor were its natural size over the tolerance.

use super::sweep::{Judge, Subject, Sums, Tree, larger};
use super::terms::Terms;
use crate::model::NodeValues;
use crate::sizes::Sizes;
use crate::{Communicator, Model};

/// The relative error allowed for in each sum of terms.
const ROUNDING: f64 = 64.0 * f64::EPSILON;
/// How many rows or columns a verdict names.
const NAMED: usize = 5;

/// Says why no point is feasible, if `multipliers` show it (Farkas). They are positive for lower bounds,
/// and are replaced by the form in which they passed.
pub(crate) fn proves_infeasible<'a>(
    subject: impl Into<Subject<'a>>,
    ranks: &Communicator,
    multipliers: &mut NodeValues,
    tolerance: f64,
) -> Option<String> {
    let tree = Tree::new(subject, ranks);
    let (model, sizes, rows) = (tree.model, tree.sizes(), row_sizes(&tree));
    let unit = |node, row| model.scale(node) / rows.of(node)[row];
    let proof = first_proof(&tree, multipliers, tolerance, unit, |multipliers| {
        let mut sums = Sums::new(model, NodeValues::for_columns(model), multipliers.zeros_like());
        let mut judge = Farkas { model, sizes, multipliers, margin: Margin::new(tolerance) };
        tree.sweep(&mut sums, &mut judge);
        judge.margin.holds(&tree)
    })?;
    let weights = NodeValues {
        values: proof.values.iter().zip(&rows.values).map(|(y, size)| y * size).collect(),
        ..rows
    };
    let rows = heaviest(&tree, &weights, |node, row| model.row_name(node, row).into_owned());
    *multipliers = proof;
    Some(format!("the rows contradict each other or the bounds; these weigh most: {rows}"))
}

/// Says how the objective improves without end from any feasible point, if `ray` shows it. It is replaced
/// by the form in which it passed.
pub(crate) fn proves_unbounded<'a>(
    subject: impl Into<Subject<'a>>,
    ranks: &Communicator,
    ray: &mut NodeValues,
    tolerance: f64,
) -> Option<String> {
    let tree = Tree::new(subject, ranks);
    if tree.sum([f64::from(tree.model.is_nonlinear())]) != [0.0] {
        return None;
    }
    let (model, sizes, rows) = (tree.model, tree.sizes(), &row_sizes(&tree));
    let unit = |node, column| sizes.columns(model, node)[column];
    let proof = first_proof(&tree, ray, tolerance, unit, |ray| {
        let mut sums = Sums::new(model, ray.zeros_like(), NodeValues::for_rows(model));
        let mut judge = Recession { model, sizes, rows, ray, margin: Margin::new(tolerance) };
        tree.sweep(&mut sums, &mut judge);
        judge.margin.holds(&tree)
    })?;
    let columns = heaviest(&tree, &proof, |node, column| model.column_name(node, column).into_owned());
    *ray = proof;
    Some(format!("the objective improves without end; these columns move most: {columns}"))
}

/// The natural size of each row: that of its largest linear term, or else of a bound, or else 1.
fn row_sizes(tree: &Tree) -> NodeValues {
    struct Largest<'a>(&'a Model, NodeValues, NodeValues);
    impl Judge<false> for Largest<'_> {
        fn add(&mut self, terms: &Terms, sums: &mut Sums<false>) {
            terms.add_activities(&self.1.values, &mut sums.rows);
        }

        fn finish(&mut self, node: usize, sums: &Sums<false>) {
            for (row, (size, (_, term))) in self.2.of_mut(node).iter_mut().zip(sums.rows.of(node)).enumerate()
            {
                let (lower, upper) = self.0.row_bounds(node, row);
                *size = [term, lower, upper].into_iter().find(|size| size.is_normal()).map_or(1.0, f64::abs);
            }
        }
    }
    let (origin, rows) = (NodeValues::for_columns(tree.model), NodeValues::for_rows(tree.model));
    let mut sums = Sums::new(tree.model, origin.zeros_like(), rows.zeros_like());
    let mut judge = Largest(tree.model, origin, rows);
    tree.sweep(&mut sums, &mut judge);
    let mut rows = judge.2;
    // Only rank 0 has finished the shared nodes.
    let shared = rows.starts[tree.model.shared_nodes];
    tree.ranks.max(&mut rows.values[..shared]);
    rows
}

/// The certificate, scaled to a largest entry near 1 and with entries below the tolerance perhaps dropped,
/// for which `holds` is true. An entry's size is taken relative to its `unit`, by node and index.
fn first_proof(
    tree: &Tree,
    certificate: &NodeValues,
    tolerance: f64,
    unit: impl Fn(usize, usize) -> f64,
    holds: impl Fn(&NodeValues) -> bool,
) -> Option<NodeValues> {
    let size = |node, (index, entry): (usize, &f64)| {
        if entry.is_nan() { f64::INFINITY } else { entry.abs() / unit(node, index) }
    };
    let in_node =
        |node| certificate.of(node).iter().enumerate().map(|entry| size(node, entry)).fold(0.0, larger);
    let [largest] = tree.max([tree.counted().map(in_node).fold(0.0, larger)]);
    if !largest.is_normal() {
        return None;
    }
    // A power of two keeps exact cancellation exact.
    let (mut proof, factor) = (certificate.clone(), (-largest.log2().ceil()).exp2());
    proof.values.iter_mut().for_each(|entry| *entry *= factor);
    if holds(&proof) {
        return Some(proof);
    }
    for negligible in [1e-3 * tolerance, tolerance] {
        let mut dropped = 0.0;
        for node in 0..tree.model.node_count() {
            for (index, entry) in proof.of_mut(node).iter_mut().enumerate() {
                if *entry != 0.0 && entry.abs() <= negligible * unit(node, index) {
                    (*entry, dropped) = (0.0, 1.0);
                }
            }
        }
        if tree.sum([dropped]) != [0.0] && holds(&proof) {
            return Some(proof);
        }
    }
    None
}

/// The sum that a proof needs to be positive.
struct Margin {
    tolerance: f64,
    sum: f64,
    /// What the sum must exceed: the tolerance on its terms, their rounding errors, and the traces forgiven.
    doubt: f64,
}

impl Margin {
    fn new(tolerance: f64) -> Self {
        Self { tolerance, sum: 0.0, doubt: 0.0 }
    }

    fn add(&mut self, term: f64) {
        self.sum += term;
        self.doubt += self.tolerance.max(ROUNDING) * term.abs();
    }

    /// Takes a sum that has to vanish, the size of its terms, and the natural size of what it is multiplied by.
    fn forgive(&mut self, trace: f64, size: f64, unit: f64) {
        self.require(trace.abs() <= self.tolerance * size);
        self.doubt += trace.abs() * unit / self.tolerance;
    }

    fn require(&mut self, condition: bool) {
        if !condition {
            self.doubt = f64::INFINITY;
        }
    }

    fn holds(&self, tree: &Tree) -> bool {
        let [sum, doubt] = tree.sum([self.sum, self.doubt]);
        sum > doubt
    }
}

/// Feasible points have `y' A x` at least `y` times the rows' bounds. The columns' bounds must keep it less.
struct Farkas<'a> {
    model: &'a Model,
    sizes: &'a Sizes,
    multipliers: &'a NodeValues,
    margin: Margin,
}

impl Judge<true> for Farkas<'_> {
    fn add(&mut self, terms: &Terms, sums: &mut Sums<true>) {
        terms.subtract_multipliers(&self.multipliers.values, &mut sums.columns);
        self.margin.require(!terms.weighs_nonlinear_row(&self.multipliers.values));
    }

    fn finish(&mut self, node: usize, sums: &Sums<true>) {
        let margin = &mut self.margin;
        for (row, &multiplier) in self.multipliers.of(node).iter().enumerate().filter(|(_, y)| **y != 0.0) {
            let (lower, upper) = self.model.row_bounds(node, row);
            margin.add(multiplier * if multiplier > 0.0 { lower } else { upper });
        }
        for (column, (coefficient, size)) in sums.columns.of(node).enumerate().filter(|(_, sum)| sum.1 != 0.0)
        {
            let (lower, upper) = self.model.column_bounds(node, column);
            let unit = self.sizes.columns(self.model, node)[column] + lower.max(-upper).max(0.0);
            let bound = if coefficient > 0.0 { lower } else { upper };
            if coefficient.abs() <= margin.tolerance * size && bound.abs() * margin.tolerance > unit {
                margin.forgive(coefficient, size, unit);
                margin.doubt += ROUNDING * size * unit;
            } else {
                margin.add(coefficient * bound);
                margin.doubt += ROUNDING * size * bound.abs();
            }
        }
    }
}

/// Along the ray no bound comes nearer, the objective has no curvature, and its slope is the margin.
struct Recession<'a> {
    model: &'a Model,
    sizes: &'a Sizes,
    rows: &'a NodeValues,
    ray: &'a NodeValues,
    margin: Margin,
}

impl Judge<true> for Recession<'_> {
    fn add(&mut self, terms: &Terms, sums: &mut Sums<true>) {
        terms.add_activities(&self.ray.values, &mut sums.rows);
        terms.add_curvature(&self.ray.values, &mut sums.columns);
        terms.cost_terms(&self.ray.values).for_each(|term| self.margin.add(-self.model.sense.sign() * term));
    }

    fn finish(&mut self, node: usize, sums: &Sums<true>) {
        let is_blocked = |step: f64, (lower, upper): (f64, f64)| {
            step != 0.0 && (if step < 0.0 { lower } else { upper }).is_finite()
        };
        for (column, (&step, (curvature, size))) in
            self.ray.of(node).iter().zip(sums.columns.of(node)).enumerate()
        {
            self.margin.require(!is_blocked(step, self.model.column_bounds(node, column)));
            self.margin.forgive(curvature, size, self.sizes.columns(self.model, node)[column]);
        }
        for (row, (step, size)) in sums.rows.of(node).enumerate() {
            if is_blocked(step, self.model.row_bounds(node, row)) {
                let dual = self.model.scale(node) * self.sizes.objective / self.rows.of(node)[row];
                self.margin.forgive(step, size, dual);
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
