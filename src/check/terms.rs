//! A node's terms, with the columns and rows of its ancestors found once a node and not once a term.

use super::sweep::{Side, Start, Sums};
use crate::model::{Evaluation, Points};
use crate::{Ancestor, Column, Model, Number, Row, Shape, Target};
use rustc_hash::FxHashMap;

/// In trees no deeper than this, walking up to an ancestor is as quick as jumping.
const SHALLOW: usize = 16;

/// A column or row, by its owner's place in `Plan::ancestors`.
#[derive(Clone, Copy)]
struct Reference {
    owner: u32,
    index: u32,
}

/// A shape's terms, with the ancestors numbered.
#[derive(Default)]
struct Plan {
    ancestors: Vec<Ancestor>,
    entries: Vec<(Reference, Reference, Number)>,
    /// Without those that are zero in every node.
    costs: Vec<(Reference, Number)>,
    quadratic: Vec<(Reference, Reference, Number)>,
    nonlinear_columns: Vec<Reference>,
    /// None is the objective.
    nonlinear_rows: Vec<Option<Reference>>,
}

impl Plan {
    fn new(shape: &Shape) -> Self {
        let (mut plan, mut places) = (Self::default(), FxHashMap::default());
        let mut refer = |owner: Ancestor, index: u32| {
            let place = *places.entry(owner).or_insert_with(|| {
                plan.ancestors.push(owner);
                plan.ancestors.len() as u32 - 1
            });
            Reference { owner: place, index }
        };
        for &(Row { owner, index }, column, number) in &shape.entries {
            plan.entries.push((refer(owner, index), refer(column.owner, column.index), number));
        }
        let own =
            shape.columns.iter().enumerate().map(|(j, data)| (Column::new(Ancestor::OWN, j), data.cost));
        let costs =
            own.chain(shape.further_costs.iter().copied()).filter(|cost| cost.1 != Number::Constant(0.0));
        plan.costs.extend(costs.map(|(column, number)| (refer(column.owner, column.index), number)));
        for &(first, second, number) in &shape.quadratic {
            plan.quadratic.push((refer(first.owner, first.index), refer(second.owner, second.index), number));
        }
        if let Some(terms) = &shape.nonlinear {
            plan.nonlinear_columns
                .extend(terms.columns.iter().map(|column| refer(column.owner, column.index)));
            plan.nonlinear_rows.extend(terms.targets.iter().map(|target| match target {
                Target::Row(row) => Some(refer(row.owner, row.index)),
                Target::Objective => None,
            }));
        }
        plan
    }
}

/// An ancestor, or the node itself.
#[derive(Clone, Copy)]
struct Owner {
    columns: Start,
    rows: Start,
    /// What the node's terms in this one's rows are multiplied by.
    factor: f64,
}

/// Finds each node's owners.
pub(super) struct Ancestry<'a> {
    model: &'a Model,
    plans: Vec<Plan>,
    /// In a deep tree, a further ancestor of each node that makes searches logarithmic (Myers, 1983).
    jumps: Vec<u32>,
    owners: Vec<Owner>,
}

impl<'a> Ancestry<'a> {
    pub(super) fn new(model: &'a Model) -> Self {
        let mut jumps = Vec::new();
        if model.stage_count() > SHALLOW {
            jumps = vec![0; model.node_count()];
            let depth = |node: u32| model.depth(node as usize);
            for (number, node) in model.nodes.iter().enumerate().skip(1) {
                let once = jumps[node.parent as usize];
                let twice = jumps[once as usize];
                let is_even = depth(node.parent) - depth(once) == depth(once) - depth(twice);
                jumps[number] = if is_even { twice } else { node.parent };
            }
        }
        Self { model, plans: model.shapes.iter().map(Plan::new).collect(), jumps, owners: Vec::new() }
    }

    #[inline]
    pub(super) fn terms<const TOTAL: bool>(&mut self, node: usize, sums: &Sums<TOTAL>) -> Terms<'_> {
        let (model, plan) = (self.model, &self.plans[self.model.nodes[node].shape as usize]);
        self.owners.clear();
        for ancestor in &plan.ancestors {
            let owner = self.at_level(node, ancestor.level(model.depth(node)).unwrap_or(0));
            let is_plain = owner == node || model.weight(owner) == 0.0;
            let factor = if is_plain { 1.0 } else { model.weight(node) / model.weight(owner) };
            self.owners.push(Owner {
                columns: sums.columns.start(owner),
                rows: sums.rows.start(owner),
                factor,
            });
        }
        Terms { model, node, plan, owners: &self.owners, numbers: model.numbers(node) }
    }

    #[inline]
    fn at_level(&self, mut node: usize, level: usize) -> usize {
        while level > 0 && self.model.depth(node) > level {
            let jump = self.jumps.get(node).filter(|&&jump| self.model.depth(jump as usize) >= level);
            node = *jump.unwrap_or(&self.model.nodes[node].parent) as usize;
        }
        if level > 0 { node } else { 0 }
    }
}

/// The terms of one node. Points `x` and multipliers `y` hold the numbers of all nodes.
pub(super) struct Terms<'a> {
    model: &'a Model,
    node: usize,
    plan: &'a Plan,
    owners: &'a [Owner],
    numbers: &'a [f64],
}

/// Room for evaluating nonlinear terms.
#[derive(Default)]
pub(super) struct Evaluator {
    columns: Vec<f64>,
    values: Vec<f64>,
    jacobian: Vec<f64>,
    scratch: Vec<f64>,
    /// The first node whose callback failed. Nothing is evaluated after it.
    pub failed: Option<usize>,
}

impl Terms<'_> {
    #[inline]
    fn owner(&self, reference: Reference) -> &Owner {
        &self.owners[reference.owner as usize]
    }

    #[inline]
    fn value(&self, column: Reference, x: &[f64]) -> f64 {
        x[self.owner(column).columns.sum + column.index as usize]
    }

    #[inline]
    fn multiplier(&self, row: Reference, y: &[f64]) -> f64 {
        self.owner(row).factor * y[self.owner(row).rows.sum + row.index as usize]
    }

    #[inline]
    fn add_to_column<const TOTAL: bool>(&self, columns: &mut Side<TOTAL>, column: Reference, term: f64) {
        columns.add(self.owner(column).columns, column.index as usize, term);
    }

    #[inline]
    fn add_to_row<const TOTAL: bool>(&self, rows: &mut Side<TOTAL>, row: Reference, term: f64) {
        rows.add(self.owner(row).rows, row.index as usize, self.owner(row).factor * term);
    }

    /// Adds `A x`.
    pub(super) fn add_activities<const TOTAL: bool>(&self, x: &[f64], rows: &mut Side<TOTAL>) {
        for &(row, column, number) in &self.plan.entries {
            self.add_to_row(rows, row, number.at(self.numbers) * self.value(column, x));
        }
    }

    /// Adds `-A' y`.
    pub(super) fn subtract_multipliers<const TOTAL: bool>(&self, y: &[f64], columns: &mut Side<TOTAL>) {
        for &(row, column, number) in &self.plan.entries {
            self.add_to_column(columns, column, -number.at(self.numbers) * self.multiplier(row, y));
        }
    }

    /// Adds the linear objective's gradient.
    pub(super) fn add_costs<const TOTAL: bool>(&self, columns: &mut Side<TOTAL>) {
        let weight = self.model.weight(self.node);
        for &(column, number) in &self.plan.costs {
            self.add_to_column(columns, column, weight * number.at(self.numbers));
        }
    }

    /// Adds the quadratic objective's gradient, `Q x`.
    pub(super) fn add_curvature<const TOTAL: bool>(&self, x: &[f64], columns: &mut Side<TOTAL>) {
        for &(first, second, number) in &self.plan.quadratic {
            let coefficient = self.model.weight(self.node) * number.at(self.numbers);
            self.add_to_column(columns, first, coefficient * self.value(second, x));
            self.add_to_column(columns, second, coefficient * self.value(first, x));
        }
    }

    /// The terms of the linear objective.
    pub(super) fn cost_terms<'a>(&'a self, x: &'a [f64]) -> impl Iterator<Item = f64> + 'a {
        let weight = self.model.weight(self.node);
        (self.plan.costs.iter())
            .map(move |&(column, number)| weight * number.at(self.numbers) * self.value(column, x))
    }

    /// The objective, and the total size of its quadratic terms, which may cancel.
    pub(super) fn objective(&self, x: &[f64], evaluator: &mut Evaluator) -> (f64, f64) {
        let mut size = 0.0;
        let mut sum = self.model.shape(self.node).constant.map_or(0.0, |number| number.at(self.numbers));
        for &(first, second, number) in &self.plan.quadratic {
            let term = number.at(self.numbers) * self.value(first, x) * self.value(second, x);
            (sum, size) = (sum + term, size + term.abs());
        }
        if self.plan.nonlinear_rows.iter().any(Option::is_none) {
            self.evaluate(x, evaluator, false);
            let values = self.plan.nonlinear_rows.iter().zip(&evaluator.values);
            sum += values.filter(|(row, _)| row.is_none()).map(|(_, value)| value).sum::<f64>();
        }
        let weight = self.model.weight(self.node);
        (weight * sum + self.cost_terms(x).sum::<f64>(), weight * size)
    }

    /// Adds the nonlinear terms to their rows, and their part of the Lagrangian's gradient to the columns.
    pub(super) fn add_nonlinear(
        &self,
        x: &[f64],
        y: &[f64],
        sums: &mut Sums<false>,
        evaluator: &mut Evaluator,
    ) {
        let Some(terms) = &self.model.shape(self.node).nonlinear else { return };
        self.evaluate(x, evaluator, true);
        for (row, &value) in self.plan.nonlinear_rows.iter().zip(&evaluator.values) {
            row.inspect(|&row| self.add_to_row(&mut sums.rows, row, value));
        }
        for (&[target, column], derivative) in terms.jacobian.iter().zip(&evaluator.jacobian) {
            if !derivative.is_finite() && self.is_fixed(terms.columns[column as usize]) {
                continue;
            }
            let row = self.plan.nonlinear_rows[target as usize];
            let factor = row.map_or(self.model.weight(self.node), |row| -self.multiplier(row, y));
            self.add_to_column(
                &mut sums.columns,
                self.plan.nonlinear_columns[column as usize],
                factor * derivative,
            );
        }
    }

    /// A column that its bounds fix needs no derivative, as that of a square root at 0.
    fn is_fixed(&self, column: Column) -> bool {
        let (lower, upper) =
            self.model.column_bounds(self.model.ancestor(self.node, column.owner), column.index());
        lower == upper
    }

    /// Whether a row to which this node adds a nonlinear term has a multiplier.
    pub(super) fn weighs_nonlinear_row(&self, y: &[f64]) -> bool {
        self.plan.nonlinear_rows.iter().flatten().any(|&row| self.multiplier(row, y) != 0.0)
    }

    /// Leaves NaN where the terms are not defined.
    fn evaluate(&self, x: &[f64], evaluator: &mut Evaluator, with_jacobian: bool) {
        let Some(terms) = &self.model.shape(self.node).nonlinear else { return };
        let Evaluator { columns, values, jacobian, scratch, failed } = evaluator;
        columns.clear();
        columns.extend(self.plan.nonlinear_columns.iter().map(|&column| self.value(column, x)));
        values.resize(terms.targets.len(), 0.0);
        jacobian.resize(terms.jacobian.len(), 0.0);
        let nodes = &[self.model.builder_number(self.node)];
        let points = Points { width: 1, nodes, columns, parameters: &self.numbers[..terms.parameters] };
        let outcome = match failed {
            Some(_) => Evaluation::Undefined,
            None => terms.evaluate(&points, values, with_jacobian.then_some(&mut jacobian[..]), scratch),
        };
        if outcome == Evaluation::Failed {
            *failed = Some(self.node);
        }
        if outcome != Evaluation::Done {
            values.fill(f64::NAN);
            jacobian.fill(f64::NAN);
        }
    }
}
