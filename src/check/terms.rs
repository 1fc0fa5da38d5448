//! A node's terms, with the columns and rows of its ancestors found once a node and not once a term.

use super::objective::{LEVEL, ObjectiveTerms};
use super::probe::Probe;
use super::sweep::{Side, Start, Sums, Tree};
use crate::model::NodeValues;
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
    node: usize,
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
    pub(super) fn new(tree: &'a Tree) -> Self {
        let (model, mut jumps) = (tree.model, Vec::new());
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
    pub(super) fn terms(&mut self, node: usize, sums: &Sums) -> Terms<'_> {
        let (model, plan) = (self.model, &self.plans[self.model.nodes[node].shape as usize]);
        self.owners.clear();
        for ancestor in &plan.ancestors {
            let owner = self.at_level(node, ancestor.level(model.depth(node)).unwrap_or(0));
            let is_plain = owner == node || model.weight(owner) == 0.0;
            let factor = if is_plain { 1.0 } else { model.weight(node) / model.weight(owner) };
            self.owners.push(Owner {
                node: owner,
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

impl Terms<'_> {
    #[inline]
    fn owner(&self, reference: Reference) -> &Owner {
        &self.owners[reference.owner as usize]
    }

    #[inline]
    fn column_place(&self, column: Reference) -> usize {
        self.owner(column).columns.sum + column.index as usize
    }

    #[inline]
    fn row_place(&self, row: Reference) -> usize {
        self.owner(row).rows.sum + row.index as usize
    }

    #[inline]
    fn value(&self, column: Reference, x: &[f64]) -> f64 {
        x[self.column_place(column)]
    }

    #[inline]
    fn multiplier(&self, row: Reference, y: &[f64]) -> f64 {
        self.owner(row).factor * y[self.row_place(row)]
    }

    /// Whether the column's bounds leave it no choice.
    #[inline]
    fn is_fixed(&self, column: Reference) -> bool {
        let (lower, upper) = self.model.column_bounds(self.owner(column).node, column.index as usize);
        lower == upper
    }

    /// A coefficient times a column, and the size of that term.
    #[inline]
    fn times(&self, coefficient: f64, column: Reference, x: &[f64]) -> (f64, f64) {
        plain(coefficient * self.value(column, x))
    }

    #[inline]
    fn add_to_column(&self, columns: &mut Side, column: Reference, (term, size): (f64, f64)) {
        columns.add(self.owner(column).columns, column.index as usize, term, size);
    }

    #[inline]
    fn add_to_row(&self, rows: &mut Side, row: Reference, (term, size): (f64, f64)) {
        let Owner { rows: start, factor, .. } = *self.owner(row);
        rows.add(start, row.index as usize, factor * term, factor * size);
    }

    /// Adds `A x`.
    pub(super) fn add_activities(&self, x: &[f64], rows: &mut Side) {
        for &(row, column, number) in &self.plan.entries {
            self.add_to_row(rows, row, self.times(number.at(self.numbers), column, x));
        }
    }

    /// Adds `-A' y`.
    pub(super) fn subtract_multipliers(&self, y: &[f64], columns: &mut Side) {
        for &(row, column, number) in &self.plan.entries {
            self.add_to_column(columns, column, plain(-number.at(self.numbers) * self.multiplier(row, y)));
        }
    }

    /// Adds the linear objective's gradient.
    pub(super) fn add_costs(&self, columns: &mut Side) {
        let weight = self.model.weight(self.node);
        for &(column, number) in &self.plan.costs {
            self.add_to_column(columns, column, plain(weight * number.at(self.numbers)));
        }
    }

    /// Adds the quadratic objective's gradient, `Q x`.
    pub(super) fn add_curvature(&self, x: &[f64], columns: &mut Side) {
        for &(first, second, number) in &self.plan.quadratic {
            let coefficient = self.model.weight(self.node) * number.at(self.numbers);
            self.add_to_column(columns, first, self.times(coefficient, second, x));
            self.add_to_column(columns, second, self.times(coefficient, first, x));
        }
    }

    /// The terms of the linear objective.
    pub(super) fn cost_terms<'a>(&'a self, x: &'a [f64]) -> impl Iterator<Item = f64> + 'a {
        let weight = self.model.weight(self.node);
        (self.plan.costs.iter())
            .map(move |&(column, number)| weight * number.at(self.numbers) * self.value(column, x))
    }

    /// The node's objective, before its weight.
    pub(super) fn objective(&self, values: &NodeValues, probe: &mut Probe) -> ObjectiveTerms {
        let (shape, x) = (self.model.shape(self.node), &values.values);
        let constant = shape.constant.map_or(0.0, |number| number.at(self.numbers));
        let mut sum = ObjectiveTerms { fixed: constant, ..ObjectiveTerms::default() };
        let freedom = |column| f64::from(!self.is_fixed(column));
        for &(column, number) in &self.plan.costs {
            sum.add(number.at(self.numbers) * self.value(column, x), freedom(column));
        }
        for &(first, second, number) in &self.plan.quadratic {
            let term = number.at(self.numbers) * self.value(first, x) * self.value(second, x);
            sum.add(term, freedom(first) + freedom(second));
        }
        if let Some(target) = self.plan.nonlinear_rows.iter().position(Option::is_none) {
            probe.at(self.model, self.node, |node, column| values.of(node)[column]);
            sum.moving += probe.values[target];
            sum.size += LEVEL * probe.value_sizes[target];
            let slopes =
                probe.slopes.iter().filter(|slope| slope.target == target && slope.value.is_finite());
            sum.size += slopes
                .map(|slope| freedom(self.plan.nonlinear_columns[slope.column]) * slope.range())
                .sum::<f64>();
        }
        sum
    }

    /// Adds the nonlinear terms to their rows, and their part of the Lagrangian's gradient to the columns.
    pub(super) fn add_nonlinear(&self, values: &NodeValues, y: &[f64], sums: &mut Sums, probe: &mut Probe) {
        if self.plan.nonlinear_rows.is_empty() {
            return;
        }
        probe.at(self.model, self.node, |node, column| values.of(node)[column]);
        for ((row, &value), &size) in
            self.plan.nonlinear_rows.iter().zip(&probe.values).zip(&probe.value_sizes)
        {
            row.inspect(|&row| self.add_to_row(&mut sums.rows, row, (value, size)));
        }
        for slope in &probe.slopes {
            let (row, column) =
                (self.plan.nonlinear_rows[slope.target], self.plan.nonlinear_columns[slope.column]);
            // A fixed column needs no derivative, as that of a square root at 0.
            if !slope.value.is_finite() && self.is_fixed(column) {
                continue;
            }
            row.inspect(|&row| self.add_to_row(&mut sums.rows, row, (0.0, slope.row_term())));
            let factor = row.map_or(self.model.weight(self.node), |row| -self.multiplier(row, y));
            self.add_to_column(
                &mut sums.columns,
                column,
                (factor * slope.value, factor.abs() * slope.size()),
            );
        }
    }

    /// Shows `visit` the row, the column and the value of each coefficient. The first two are given by their places
    /// among the numbers of all nodes.
    pub(super) fn each_coefficient(&self, mut visit: impl FnMut(usize, usize, f64)) {
        for &(row, column, number) in &self.plan.entries {
            let coefficient = self.owner(row).factor * number.at(self.numbers);
            if coefficient != 0.0 {
                visit(self.row_place(row), self.column_place(column), coefficient);
            }
        }
    }

    /// Likewise, the row and the column of each slope of a nonlinear row.
    pub(super) fn each_slope(&self, mut visit: impl FnMut(usize, usize)) {
        for &[target, column] in
            self.model.shape(self.node).nonlinear.iter().flat_map(|terms| &terms.jacobian)
        {
            let column = self.column_place(self.plan.nonlinear_columns[column as usize]);
            self.plan.nonlinear_rows[target as usize].inspect(|&row| visit(self.row_place(row), column));
        }
    }

    /// Likewise, the two columns of each entry of the Hessian.
    pub(super) fn each_curvature(&self, mut visit: impl FnMut(usize, usize)) {
        let nonlinear = self.model.shape(self.node).nonlinear.iter().flat_map(|terms| &terms.hessian);
        let nonlinear = nonlinear.map(|pair| pair.map(|place| self.plan.nonlinear_columns[place as usize]));
        for pair in self.plan.quadratic.iter().map(|&(first, second, _)| [first, second]).chain(nonlinear) {
            let [first, second] = pair.map(|column| self.column_place(column));
            visit(first, second);
            visit(second, first);
        }
    }

    /// Whether a row to which this node adds a nonlinear term has a multiplier.
    pub(super) fn weighs_nonlinear_row(&self, y: &[f64]) -> bool {
        self.plan.nonlinear_rows.iter().flatten().any(|&row| self.multiplier(row, y) != 0.0)
    }
}

/// A term that is its own size.
#[inline]
fn plain(term: f64) -> (f64, f64) {
    (term, term.abs())
}
