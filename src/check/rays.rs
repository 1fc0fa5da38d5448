//! Proof that a nonlinear model is unbounded: far out along a ray every point is feasible, and the objective
//! passes every limit. It need not be convex, and may do so as slowly as a logarithm. Where no straight ray stays
//! feasible, as inside a parabola, one may on which the fastest columns outgrow any low power of the others.

use super::bounds::drop_blocked;
use super::certificates::{describe_ray, heaviest, normalise};
use super::optimality::Measured;
use super::sweep::Tree;
use super::trend::{Growth, ROUNDING, Trend};
use crate::convexity::{Graph, Part};
use crate::expr::{Interpreter, Unary};
use crate::model::NodeValues;
use crate::{Ancestor, Column, Communicator, Expr, Model, Result, Target};

/// Columns that stay behind move by less than one of these shares of the fastest.
const STANDSTILLS: [f64; 5] = [0.0, 1e-12, 1e-9, 1e-6, 1e-3];

/// The power of the distance by which the fastest columns move on a bent ray.
const BENT: f64 = 16.0;

/// Says how the objective improves without end along `ray` from a measured point, if it does. The rows are
/// held to the violation that they have there. The ray is replaced by the form in which it passed: without
/// steps towards a bound and, if it is straight, perhaps without the slowest columns.
pub(crate) fn proves_unbounded_from(
    model: &Model,
    ranks: &Communicator,
    start: (&NodeValues, &Measured),
    ray: &mut NodeValues,
    tolerance: f64,
) -> Result<Option<String>> {
    let (tree, mut trial) = (Tree::new(model, ranks), ray.clone());
    let graphs = tree.ranks.agree(model.shapes.iter().map(Graph::of).collect::<Result<Vec<_>>>())?;
    drop_blocked(model, &mut trial);
    let has_direction = normalise(&tree, &mut trial);
    if !has_direction {
        return Ok(None);
    }
    let mut last_count = None;
    for standstill in STANDSTILLS {
        let slow = trial.values.iter().filter(|step| **step != 0.0 && step.abs() < standstill).count();
        let [slow] = tree.sum([slow as f64]);
        if last_count.replace(slow) == Some(slow) {
            continue;
        }
        for is_bent in [false, true].into_iter().filter(|&is_bent| !is_bent || slow > 0.0) {
            let path = Path { ray: &trial, standstill, is_bent };
            if is_ray(&tree, &graphs, start, &path, tolerance) {
                *ray = NodeValues {
                    values: trial.values.iter().map(|&step| path.step(step)).collect(),
                    ..trial.clone()
                };
                return Ok(Some(describe_ray(&tree, ray)));
            }
        }
    }
    Ok(None)
}

/// Names the columns with the largest numbers, on all ranks.
pub(crate) fn largest_columns(model: &Model, ranks: &Communicator, numbers: &NodeValues) -> String {
    heaviest(&Tree::new(model, ranks), numbers, |node, column| model.column_name(node, column).into_owned())
}

/// How the columns move with the distance.
struct Path<'a> {
    ray: &'a NodeValues,
    /// Columns with a shorter step stay behind: they stand still, or on a bent ray they alone move in proportion.
    standstill: f64,
    is_bent: bool,
}

impl Path<'_> {
    fn step(&self, step: f64) -> f64 {
        if step.abs() < self.standstill && !self.is_bent { 0.0 } else { step }
    }

    fn growth(&self, model: &Model, node: usize, column: Column) -> Growth {
        let step = self.step(self.ray.of_column(model, node, column.key()));
        Growth::new(step, if self.is_bent && step.abs() >= self.standstill { BENT } else { 1.0 })
    }
}

fn is_ray(
    tree: &Tree,
    graphs: &[Graph],
    (values, measured): (&NodeValues, &Measured),
    path: &Path,
    tolerance: f64,
) -> bool {
    let model = tree.model;
    let mut interpreters = Vec::from_iter(graphs.iter().map(|graph| Interpreter::new(&graph.data)));
    let starts = &measured.activities.starts;
    let mut changes =
        Changes { rows: vec![Trend::ZERO; measured.activities.values.len()], objective: [Trend::ZERO; 2] };
    for node in tree.counted() {
        let (shape, numbers, id) = (model.shape(node), model.numbers(node), model.shape_id(node).index());
        let value = |column: Column| values.of_column(model, node, column.key());
        let growth = |column: Column| path.growth(model, node, column);
        let change = |column: Column| Trend::moving(0.0, growth(column));
        let mut add = |target: Target, change: Trend| changes.add(model, starts, node, target, change);
        let own = shape
            .columns
            .iter()
            .enumerate()
            .map(|(index, data)| (Column::new(Ancestor::OWN, index), data.cost));
        let costs = own
            .chain(shape.further_costs.iter().copied())
            .map(|(column, cost)| (Target::Objective, column, cost));
        for (target, column, number) in
            shape.entries.iter().map(|&(row, column, entry)| (row.into(), column, entry)).chain(costs)
        {
            add(target, change(column).scaled(number.at(numbers)));
        }
        let moves = |column: &Column| growth(*column).coefficient != 0.0;
        for terms in shape.callbacks.iter().filter(|terms| terms.columns.iter().any(moves)) {
            terms.targets.iter().for_each(|&target| add(target, Trend::UNKNOWN));
        }
        let data = Vec::from_iter(interpreters[id].run(numbers, |key| values.of_column(model, node, key)));
        let here = trends(&graphs[id], &data, |column| Trend::line(value(column), 0.0), tolerance);
        let far =
            trends(&graphs[id], &data, |column| Trend::moving(value(column), growth(column)), tolerance);
        for &(target, root) in &graphs[id].roots {
            add(target, far[root] + Trend::line(-here[root].offset, 0.0));
        }
        for &(first, second, number) in &shape.quadratic {
            let weight = model.weight(node) * number.at(numbers);
            let [plain, square] = &mut changes.objective;
            *plain = *plain
                + change(second).scaled(weight * value(first))
                + change(first).scaled(weight * value(second));
            *square = *square + Trend::from(growth(first) * growth(second)).scaled(weight);
        }
    }
    changes.combine(starts[model.shared_nodes], &tree.ranks);
    let row_holds = |node: usize, row: usize| {
        let (change, activity) = (changes.rows[starts[node] + row], measured.activities.of(node)[row]);
        let (lower, upper) = model.row_bounds(node, row);
        let limit = activity + change.leading(tolerance).limit();
        let slack = tolerance * activity.abs();
        lower.min(activity) - slack <= limit && limit <= upper.max(activity) + slack
    };
    let is_blocked =
        !tree.counted().all(|node| (0..model.shape(node).row_count()).all(|row| row_holds(node, row)));
    let [plain, square] = changes.objective;
    let objective = if !path.is_bent && square.rest.vanishes(ROUNDING) { plain } else { plain + square };
    // A slope must stand well clear of what the rows are forgiven.
    let is_clear = objective.slope.vanishes(ROUNDING) || !objective.slope.cancels(tolerance.sqrt());
    let improves = is_clear && model.sense.sign() * objective.leading(ROUNDING).limit() == f64::NEG_INFINITY;
    tree.ranks.on_any([is_blocked || !improves]) == [false]
}

/// How each row, and the objective, changes along the ray.
struct Changes {
    rows: Vec<Trend>,
    /// All but the square part of the quadratic terms, and that part.
    objective: [Trend; 2],
}

impl Changes {
    fn add(&mut self, model: &Model, starts: &[usize], node: usize, target: Target, change: Trend) {
        let (sum, factor) = match target {
            Target::Objective => (&mut self.objective[0], model.weight(node)),
            Target::Row(row) => {
                let owner = model.ancestor(node, row.owner);
                let factor =
                    if model.weight(owner) == 0.0 { 1.0 } else { model.weight(node) / model.weight(owner) };
                (&mut self.rows[starts[owner] + row.index()], factor)
            }
        };
        *sum = *sum + change.scaled(factor);
    }

    fn combine(&mut self, shared_rows: usize, ranks: &Communicator) {
        for sums in [&mut self.rows[..shared_rows], &mut self.objective] {
            let all = ranks.all_gather(sums);
            for (place, sum) in sums.iter_mut().enumerate() {
                *sum = all.iter().fold(Trend::ZERO, |sum, theirs| sum + theirs[place]);
            }
        }
    }
}

/// The trend of each part in one node. `of_column` gives a column's.
fn trends(graph: &Graph, data: &[f64], of_column: impl Fn(Column) -> Trend, tolerance: f64) -> Vec<Trend> {
    let mut trends: Vec<Trend> = Vec::with_capacity(graph.parts.len());
    for part in &graph.parts {
        let (leading, constant) =
            (|x: usize| trends[x].leading(tolerance), |x: usize| trends[x].constant(tolerance));
        let fixed = |value: f64| Trend::line(value, 0.0);
        let extremum = |branches: &[usize], sign: f64| {
            let beyond = |best: Trend, next: Trend| match sign
                * (next + best.scaled(-1.0)).leading(tolerance).coefficient
            {
                lead if lead.is_nan() => Trend::UNKNOWN,
                lead => {
                    if lead > 0.0 {
                        next
                    } else {
                        best
                    }
                }
            };
            branches.iter().map(|&x| trends[x]).reduce(beyond).unwrap_or(Trend::UNKNOWN)
        };
        trends.push(match *part {
            Part::Column(column) => of_column(column),
            Part::Sum(offset, ref terms) => terms
                .iter()
                .fold(fixed(data[offset]), |sum, &(x, factor)| sum + trends[x].scaled(data[factor])),
            Part::Unary(Unary::Abs, x) => trends[x].scaled(leading(x).coefficient.signum()),
            Part::Unary(op, x) => {
                constant(x).map_or_else(|| leading(x).apply(op).into(), |x| fixed(op.apply(x)))
            }
            Part::Power(x, exponent) => constant(x)
                .map_or_else(|| leading(x).power(data[exponent]).into(), |x| fixed(x.powf(data[exponent]))),
            Part::Product([x, y]) => match (constant(x), constant(y)) {
                (Some(factor), _) => trends[y].scaled(factor),
                (_, Some(factor)) => trends[x].scaled(factor),
                _ => (leading(x) * leading(y)).into(),
            },
            Part::Quotient([x, y]) => constant(y)
                .map_or_else(|| (leading(x) * leading(y).power(-1.0)).into(), |y| trends[x].scaled(1.0 / y)),
            Part::Greatest(ref branches) => extremum(branches, 1.0),
            Part::Least(ref branches) => extremum(branches, -1.0),
            Part::Other(written) => {
                let mut moves = false;
                Expr::walk([&graph.data[written]], |part| {
                    moves |= Column::of_expression(part)
                        .is_some_and(|column| of_column(column).constant(0.0).is_none())
                });
                if moves { Trend::UNKNOWN } else { fixed(data[written]) }
            }
        });
    }
    trends
}
