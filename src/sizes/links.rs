//! What each number of a model says about the sizes.

use super::coverage::Coverage;
use super::doubt::is_penalty;
use super::samples::samples;
use crate::model::{Evaluation, Nonlinear, Points};
use crate::{Ancestor, Column, Communicator, Model, Number, Row, Target};

/// The unknown of the constant 1, which right-hand sides and bounds multiply, and that of the objective.
pub(super) const ONE: u32 = 0;
pub(super) const OBJECTIVE: u32 = 1;

/// Where a number comes from.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Source {
    Entry,
    Objective,
    RowBound,
    /// Or its start.
    ColumnBound,
    /// A Taylor coefficient of a nonlinear term, at the start.
    Derivative,
    /// The guess that a column's size is 1, for one of which nothing is known.
    Default,
}

/// Says that a number times two `factors` is of the size of a `target`. All are unknowns, or [`ONE`].
#[derive(Clone, Copy)]
pub(super) struct Link {
    pub factors: [u32; 2],
    pub target: u32,
    pub source: Source,
    /// Whether it is a limit or a penalty, and so only says how large the target, or the factors, may be.
    pub is_ceiling: bool,
    /// The number's binary logarithm.
    pub bits: f64,
}

/// There is an unknown for each column and row of each shape in use.
pub(super) struct Links {
    pub links: Vec<Link>,
    pub unknowns: usize,
    /// How many of the first unknowns all ranks have in common.
    pub shared: usize,
    starts: Vec<Option<u32>>,
}

impl Links {
    pub fn gather(model: &Model, ranks: &Communicator) -> Self {
        let (unknowns, starts) = (OBJECTIVE as usize + 1, vec![None; model.shapes.len()]);
        let mut this = Self { links: Vec::new(), unknowns, shared: unknowns, starts };
        let groups = samples(model);
        let coverage = &Coverage::from_samples(model, ranks, &groups);
        for &node in groups.iter().map(|group| &group.nodes[0]) {
            this.starts[model.shape_id(node).index()].get_or_insert_with(|| {
                let start = this.unknowns as u32;
                this.unknowns += model.shape(node).column_count() + model.shape(node).row_count();
                start
            });
            if node < model.shared_nodes {
                this.shared = this.unknowns;
            }
        }
        for group in &groups {
            Group { model, coverage, nodes: &group.nodes, starts: &this.starts, links: &mut this.links }
                .link();
        }
        this
    }

    /// None for a shape that no node has.
    pub fn column(&self, shape: usize, index: usize) -> Option<u32> {
        Some(self.starts[shape]? + index as u32)
    }
}

struct Group<'a> {
    model: &'a Model,
    coverage: &'a Coverage,
    nodes: &'a [usize],
    starts: &'a [Option<u32>],
    links: &'a mut Vec<Link>,
}

impl Group<'_> {
    fn link(&mut self) {
        let shape = self.model.shape(self.nodes[0]);
        for &(row, column, number) in &shape.entries {
            let owner = self.model.ancestor(self.nodes[0], row.owner);
            let share = if owner == self.nodes[0] {
                1.0
            } else {
                self.coverage.of_row(self.model, owner, row.index())
            };
            let read = |numbers: &[f64]| share * number.at(numbers);
            self.add_mean(Source::Entry, number.varies(), read, [self.column(column), ONE], self.row(row));
        }
        for (index, data) in shape.columns.iter().enumerate() {
            let column = self.column(Column::new(Ancestor::OWN, index));
            self.add_cost(Column::new(Ancestor::OWN, index), data.cost);
            self.add_bounds(Source::ColumnBound, [data.lower, data.upper], column);
            self.add(Source::ColumnBound, data.start.unwrap_or(0.0.into()), [ONE; 2], column);
            self.push(Source::Default, 1.0, [ONE; 2], column);
        }
        for (index, data) in shape.rows.iter().enumerate() {
            self.add_bounds(
                Source::RowBound,
                [data.lower, data.upper],
                self.row(Row::new(Ancestor::OWN, index)),
            );
        }
        for &(column, number) in &shape.further_costs {
            self.add_cost(column, number);
        }
        for &(first, second, number) in &shape.quadratic {
            self.add(Source::Objective, number, [self.column(first), self.column(second)], OBJECTIVE);
        }
        // Callbacks are never given a point on a bound.
        if let Some(terms) = shape.nonlinear.as_ref().filter(|_| shape.callbacks.is_empty()) {
            self.link_derivatives(terms);
        }
    }

    /// The values, slopes and curvatures of the first node's terms, at its start or else nearest to zero. The
    /// curvatures are those of the diagonal, where a column has only one target.
    fn link_derivatives(&mut self, terms: &Nonlinear) {
        let (model, node) = (self.model, self.nodes[0]);
        let start = |&column: &Column| {
            let owner = model.ancestor(node, column.owner);
            let given = model.shape(owner).columns[column.index()].start;
            let (lower, upper) = model.column_bounds(owner, column.index());
            given.map_or(0.0, |start| start.at(model.numbers(owner))).max(lower).min(upper)
        };
        let columns = Vec::from_iter(terms.columns.iter().map(start));
        let parameters = &model.numbers(node)[..terms.parameters];
        let points = Points { width: 1, nodes: &[model.builder_number(node)], columns: &columns, parameters };
        let [mut values, mut jacobian, mut hessian] =
            [terms.targets.len(), terms.jacobian.len(), terms.hessian.len()].map(|len| vec![0.0; len]);
        let (ones, scratch) = (vec![1.0; values.len()], &mut Vec::new());
        if terms.evaluate(&points, &mut values, Some(&mut jacobian), scratch) != Evaluation::Done
            || terms.hessian(&points, &ones, &mut hessian, scratch) != Evaluation::Done
        {
            return;
        }
        let target = |target: &Target| if let Target::Row(row) = *target { self.row(row) } else { OBJECTIVE };
        let targets = Vec::from_iter(terms.targets.iter().map(target));
        let columns = Vec::from_iter(terms.columns.iter().map(|&column| self.column(column)));
        // A constant in the objective says nothing.
        for (&target, value) in targets.iter().zip(values).filter(|term| *term.0 != OBJECTIVE) {
            self.push(Source::Derivative, value, [ONE; 2], target);
        }
        let mut users = vec![Vec::new(); columns.len()];
        for (&[target, column], slope) in terms.jacobian.iter().zip(jacobian) {
            self.push(Source::Derivative, slope, [columns[column as usize], ONE], targets[target as usize]);
            users[column as usize].push(targets[target as usize]);
        }
        for (&[column, _], curvature) in terms.hessian.iter().zip(hessian).filter(|([a, b], _)| a == b) {
            if let [target] = users[column as usize][..] {
                self.push(Source::Derivative, curvature, [columns[column as usize]; 2], target);
            }
        }
    }

    fn start(&self, owner: Ancestor) -> (u32, usize) {
        let owner = self.model.ancestor(self.nodes[0], owner);
        (self.starts[self.model.shape_id(owner).index()].unwrap_or(0), owner)
    }

    fn column(&self, column: Column) -> u32 {
        self.start(column.owner).0 + column.index
    }

    fn row(&self, row: Row) -> u32 {
        let (start, owner) = self.start(row.owner);
        start + self.model.shape(owner).column_count() as u32 + row.index
    }

    fn add_cost(&mut self, column: Column, cost: Number) {
        let (model, node) = (self.model, self.nodes[0]);
        let bounds = model.column_bounds(model.ancestor(node, column.owner), column.index());
        let is_penalty = is_penalty(model.sense.sign() * cost.at(model.numbers(node)), bounds);
        if let Some(link) = self.add(Source::Objective, cost, [self.column(column), ONE], OBJECTIVE) {
            link.is_ceiling = is_penalty;
        }
    }

    fn add_bounds(&mut self, source: Source, bounds: [Number; 2], target: u32) {
        let (lower, upper) = Model::bounds_at(bounds, self.model.numbers(self.nodes[0]));
        let sides = [(bounds[0], lower < 0.0), (bounds[1], upper > 0.0)];
        for (bound, admits_zero) in sides.into_iter().take(if bounds[0] == bounds[1] { 1 } else { 2 }) {
            let read = |numbers: &[f64]| Model::bounds_at([bound; 2], numbers).0;
            if let Some(link) = self.add_mean(source, bound.varies(), read, [ONE; 2], target) {
                link.is_ceiling = admits_zero && lower < upper;
            }
        }
    }

    fn add(&mut self, source: Source, number: Number, factors: [u32; 2], target: u32) -> Option<&mut Link> {
        self.add_mean(source, number.varies(), |numbers| number.at(numbers), factors, target)
    }

    /// Takes the geometric mean of what is `read` from the nodes' numbers, over those in which it has a size.
    fn add_mean(
        &mut self,
        source: Source,
        varies: bool,
        read: impl Fn(&[f64]) -> f64,
        factors: [u32; 2],
        target: u32,
    ) -> Option<&mut Link> {
        let nodes = &self.nodes[..if varies { self.nodes.len() } else { 1 }];
        let values = nodes.iter().map(|&node| read(self.model.numbers(node)));
        let bits = values.filter(|value| value.is_normal()).map(|value| value.abs().log2());
        let (sum, count) = bits.fold((0.0, 0.0), |(sum, count), bits| (sum + bits, count + 1.0));
        if count == 0.0 {
            return None;
        }
        self.links.push(Link { factors, target, source, is_ceiling: false, bits: sum / count });
        self.links.last_mut()
    }

    fn push(&mut self, source: Source, value: f64, factors: [u32; 2], target: u32) {
        self.add(source, value.into(), factors, target);
    }
}
