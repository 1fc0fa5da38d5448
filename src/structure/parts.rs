//! Deals the numbers and terms of a flat model out to the nodes, with the weights divided out.

use super::annotation::{Annotation, Spot};
use super::patterns::{Place, Position};
use super::program::Program;
use super::split::{Layout, Span, in_order};
use crate::expr::{Node, literal, over, summands};
use crate::{Column, Error, Expr, Model, Result, Target, memory};

/// One node's share of the flat model.
#[derive(Default)]
pub(super) struct Part {
    pub outline: Outline,
    /// Lower bound, upper bound, cost and start.
    pub columns: Vec<[f64; 4]>,
    pub rows: Vec<[f64; 2]>,
    /// Sorted and without repeats.
    pub coefficients: Vec<(Position, f64)>,
    /// The leaves of the program that are not variables.
    pub constants: Vec<f64>,
    pub objective_constant: Option<f64>,
}

/// What nodes must have in common exactly to share a shape.
#[derive(Default, PartialEq, Eq, Hash)]
pub(super) struct Outline {
    pub has_start: Vec<bool>,
    pub program: Program,
    /// The column of each leaf of the program that is a variable.
    pub leaves: Vec<Option<Place>>,
    /// The row of each result of the program, or none for the objective.
    pub targets: Vec<Option<Place>>,
}

pub(super) fn distribute(layout: &Layout, annotation: &Annotation) -> Result<Vec<Part>> {
    let (shape, numbers) = (layout.flat.shape(0), layout.flat.numbers(0));
    let mut parts: Vec<Part> = layout.tree.members.iter().map(|_| Part::default()).collect();
    parts[0].objective_constant =
        shape.constant.map(|value| value.at(numbers) / layout.tree.member(0).weight);
    for column in in_order(&annotation.column_order, shape.columns.len()) {
        let (data, spot) = (&shape.columns[column], layout.columns[column]);
        let (lower, upper) = Model::bounds_at([data.lower, data.upper], numbers);
        let part = &mut parts[spot.node as usize];
        part.columns.push([lower, upper, 0.0, data.start.map_or(0.0, |start| start.at(numbers))]);
        part.outline.has_start.push(data.start.is_some());
    }
    for row in in_order(&annotation.row_order, shape.rows.len()) {
        parts[layout.rows[row].node as usize].rows.push(layout.flat.row_bounds(0, row).into());
    }

    let costs = shape.columns.iter().enumerate().map(|(column, data)| (column, data.cost));
    for (column, cost) in
        costs.chain(shape.further_costs.iter().map(|(column, cost)| (column.index(), *cost)))
    {
        let (cost, spot) = (cost.at(numbers), layout.columns[column]);
        if cost != 0.0 {
            let (_, weight) = layout.home(Target::Objective, Some(Span { first: column, last: column }))?;
            parts[spot.node as usize].columns[spot.index as usize][2] += cost / weight;
        }
    }
    for &(row, column, value) in shape.entries.iter().filter(|entry| entry.2.at(numbers) != 0.0) {
        let (node, weight) = layout.home(row.into(), Some(Span::of(column)))?;
        let position =
            Position::Entry(layout.place(node, layout.rows[row.index()]), layout.column(node, column));
        parts[node as usize].coefficients.push((position, value.at(numbers) / weight));
    }
    for &(first, second, value) in shape.quadratic.iter().filter(|term| term.2.at(numbers) != 0.0) {
        let span = layout.join(Span::of(first), Span::of(second));
        let (node, weight) = layout.home(Target::Objective, Some(span))?;
        let (first, second) = (layout.column(node, first), layout.column(node, second));
        let position = Position::Product(first.min(second), first.max(second));
        parts[node as usize].coefficients.push((position, value.at(numbers) / weight));
    }
    parts.iter_mut().for_each(|part| sum_repeats(&mut part.coefficients));
    distribute_terms(layout, &mut parts)?;
    Ok(parts)
}

/// Sorts by position, and adds up the values at each.
pub(crate) fn sum_repeats<P: Copy + Ord>(entries: &mut Vec<(P, f64)>) {
    entries.sort_by_key(|entry| entry.0);
    entries.dedup_by(|later, kept| {
        kept.1 += if later.0 == kept.0 { later.1 } else { 0.0 };
        later.0 == kept.0
    });
}

fn distribute_terms(layout: &Layout, parts: &mut [Part]) -> Result<()> {
    let mut terms: Vec<Vec<(Target, Expr)>> = vec![Vec::new(); parts.len()];
    for (target, term) in &layout.flat.shape(0).terms {
        // A term that belongs wholly to its row's node need not be taken apart.
        if let Target::Row(row) = target
            && let Ok((node, _)) = layout.home(*target, layout.span(term))
            && node == layout.rows[row.index()].node
        {
            terms[node as usize].push((*target, term.clone()));
            continue;
        }
        for summand in summands(term).into_iter().filter(|term| literal(&term.coefficient) != Some(0.0)) {
            let (node, weight) =
                layout.home(*target, summand.body.as_ref().and_then(|body| layout.span(body)))?;
            let coefficient = over(&summand.coefficient, &weight.into());
            // A coefficient of 1 stays too, so that the structure is the same in every node.
            let term = summand.body.into_iter().fold(coefficient, |coefficient, body| coefficient * body);
            terms[node as usize].push((*target, term));
        }
    }

    // Each node gets its own copy of a subexpression that nodes share, which can be far more than the file.
    let mut meter = memory::Meter::new(150.0, "splitting the nonlinear terms among blocks");
    for (node, (part, terms)) in (0..).zip(parts.iter_mut().zip(terms)) {
        let Part { outline, constants, .. } = part;
        outline.targets.extend(terms.iter().map(|(target, _)| match target {
            Target::Row(row) => Some(layout.place(node, layout.rows[row.index()])),
            Target::Objective => None,
        }));
        outline.program = Program::record(terms.iter().map(|term| &term.1), |leaf| {
            if let Node::Variable(key) = *leaf.node() {
                return outline.leaves.push(Some(layout.column(node, Column::from_key(key))));
            }
            outline.leaves.push(None);
            constants.push(match *leaf.node() {
                Node::Parameter(parameter) => layout.flat.numbers(0)[parameter as usize],
                _ => literal(leaf).expect("a leaf is a variable, a parameter or a constant"),
            });
        });
        meter.add(outline.program.len() as f64)?;
    }
    Ok(())
}

impl Layout<'_> {
    /// The node that states a term on these columns, and the weight that the tree will multiply it by.
    fn home(&self, target: Target, span: Option<Span>) -> Result<(u32, f64)> {
        let owner = match target {
            Target::Row(row) => self.rows[row.index()].node,
            Target::Objective => 0,
        };
        let the_target = || match target {
            Target::Row(row) => format!("row '{}'", self.flat.row_name(0, row.index())),
            Target::Objective => "the objective".into(),
        };
        let the_column = |column| {
            format!(
                "column '{}' of block {}",
                self.flat.column_name(0, column),
                self.tree.name(self.node_of(column))
            )
        };
        let weight_of = |node| self.tree.member(node).weight;
        let Some(Span { first, last }) = span else {
            return Ok((owner, if target == Target::Objective { weight_of(0) } else { 1.0 }));
        };
        const UNRELATED: &str = "and neither block is an ancestor of the other";
        if self.node_of(first) != self.node_of(last) {
            let (target, first, last) = (the_target(), the_column(first), the_column(last));
            return Err(Error::argument(format!(
                "a nonlinear term of {target} joins {first} and {last}, {UNRELATED}; \
                 move one of the columns to a block above both"
            )));
        }
        let Some(node) = self.tree.deeper(owner, self.node_of(first)) else {
            let (target, block, column) = (the_target(), self.tree.name(owner), the_column(first));
            return Err(Error::argument(format!(
                "{target} of block {block} uses {column}, {UNRELATED}; move the row or the column to a block above both"
            )));
        };
        let weight = match target {
            Target::Objective => weight_of(node),
            Target::Row(_) if node == owner || weight_of(owner) == 0.0 => 1.0,
            Target::Row(_) => weight_of(node) / weight_of(owner),
        };
        if weight == 0.0 {
            let (target, column) = (the_target(), the_column(first));
            let cause =
                format!("{target} uses {column}, whose weight is 0; give the block a positive weight");
            return Err(Error::argument(cause));
        }
        Ok((node, weight))
    }

    fn place(&self, seen_from: u32, spot: Spot) -> Place {
        Place { up: self.tree.member(seen_from).depth - self.tree.member(spot.node).depth, index: spot.index }
    }

    fn column(&self, seen_from: u32, column: Column) -> Place {
        self.place(seen_from, self.columns[column.index()])
    }
}
