//! Optimality at kinks, where a subgradient takes the place of the gradient.
//!
//! A maximum is any weighted mean of its branches plus something that is not negative. So with that mean
//! and a slack column in its place the model is smooth, and can only have gained points. A point that is
//! feasible in the original, and as good as an optimum of that relaxation, is optimal. The weights are the
//! subgradient, and the kink's level says where the relaxation's optimum lies.

use super::objective::LEVEL;
use super::optimality::{Measured, measure, ratio};
use crate::expr::{Copies, Expr, Interpreter, Kink, Node};
use crate::model::{NodeValues, Nonlinear, ShapeTable};
use crate::{Communicator, Model, Parameter, Result, Shape};
use rustc_hash::FxHashMap;
use std::sync::Arc;

/// Like [`measure`]. `subgradients` has, for each kink of each node, its level and a weight for each branch.
/// A kink with no level in any node of its shape is taken to be smooth.
pub(crate) fn measure_at_kinks(
    model: &Model,
    ranks: &Communicator,
    [values, duals]: [&NodeValues; 2],
    subgradients: Option<&NodeValues>,
) -> Result<Measured> {
    let mut measured = measure(model, ranks, values, duals)?;
    let Some(subgradients) = subgradients else { return Ok(measured) };
    let relaxation = ranks.agree(Relaxation::new(model, subgradients))?;
    let relaxed =
        |level| measure(&relaxation.model, ranks, &relaxation.point(values, subgradients, level), duals);
    if measured.primal_residual.is_infinite() {
        // At its apex a norm has a value, but no derivative.
        measured = relaxed(Level::True)?;
    }
    let [has_root] = ranks.on_any([relaxation.has_root()]);
    let gap_to = |bound: &Measured| {
        // Only the direction of its dust shows the subgradient at a norm's apex, so that dust has to stay.
        let level = if has_root { LEVEL * measured.objective.abs() } else { 0.0 };
        let size = bound.objective_size.max(measured.objective_size).max(level);
        let gap = (measured.objective - bound.objective).abs() + bound.gap * bound.objective_size;
        if gap.is_nan() { f64::INFINITY } else { ratio(gap, size) }
    };
    let mut bound = relaxed(Level::Stated)?;
    if measured.objective == 0.0 {
        // The stated levels may be dust, and then are all that the objective has.
        let exact = relaxed(Level::True)?;
        if gap_to(&exact).max(exact.dual_residual) < gap_to(&bound).max(bound.dual_residual) {
            bound = exact;
        }
    }
    let gap = gap_to(&bound);
    let reduced_costs = bound.reduced_costs.resized_to(values);
    Ok(Measured { dual_residual: bound.dual_residual, gap, reduced_costs, ..measured })
}

/// Where a point of the relaxation has each kink.
#[derive(Clone, Copy)]
pub(super) enum Level {
    Stated,
    True,
    /// As stated, but never on the side that the kink cannot reach.
    Reachable,
}

pub(super) struct Relaxation {
    pub model: Model,
    /// The relaxed kinks of each shape.
    kinks: Vec<Vec<Relaxed>>,
    /// For each shape, the slack of each of those. The levels follow a node's numbers as parameters.
    slacks: Vec<Vec<Expr>>,
}

struct Relaxed {
    kink: Kink,
    /// Where its level lies in a node's subgradients.
    place: usize,
    /// The parameter that is its first branch's weight.
    first_weight: usize,
}

impl Relaxation {
    pub fn new(original: &Model, subgradients: &NodeValues) -> Result<Self> {
        let mut is_stated: Vec<Vec<bool>> = vec![Vec::new(); original.shapes.len()];
        for node in 0..original.node_count() {
            let (flags, numbers) = (&mut is_stated[original.shape_id(node).index()], subgradients.of(node));
            flags.resize(numbers.len(), false);
            flags.iter_mut().zip(numbers).for_each(|(flag, number)| *flag |= !number.is_nan());
        }
        let mut this = Self { model: original.clone(), kinks: Vec::new(), slacks: Vec::new() };
        for ((shape, table), is_stated) in
            this.model.shapes.iter_mut().zip(&mut this.model.tables).zip(is_stated)
        {
            let (mut kinks, mut place, mut stride) = (Vec::new(), 0, table.stride);
            for kink in shape.kinks() {
                let branches = kink.branches.len();
                if is_stated.get(place) == Some(&true) {
                    kinks.push(Relaxed { kink, place, first_weight: stride });
                    stride += branches;
                }
                place += 1 + branches;
            }
            this.slacks.push(relax(shape, &kinks, stride)?);
            this.kinks.push(kinks);
            *table = ShapeTable { nodes: table.nodes, stride, ..table.without_nodes() };
        }
        for node in 0..original.node_count() {
            let id = original.shape_id(node).index();
            let numbers = &mut this.model.tables[id].values;
            numbers.extend_from_slice(original.numbers(node));
            for Relaxed { kink, place, .. } in &this.kinks[id] {
                let weights = &subgradients.of(node)[place + 1..][..kink.branches.len()];
                let total: f64 = weights.iter().map(|weight| weight.abs()).sum();
                numbers.extend(weights.iter().map(|weight| weight.abs() / total));
            }
        }
        Ok(this)
    }

    fn has_root(&self) -> bool {
        self.kinks.iter().flatten().any(|relaxed| relaxed.kink.is_root())
    }

    /// The `values` of the original columns, and the slacks that put the kinks at their levels.
    pub fn point(&self, values: &NodeValues, subgradients: &NodeValues, level: Level) -> NodeValues {
        let model = &self.model;
        let mut point = values.resized_to(&NodeValues::for_columns(model));
        let true_levels =
            |kinks: &Vec<Relaxed>| Vec::from_iter(kinks.iter().map(|relaxed| relaxed.kink.expr.clone()));
        let mut true_levels =
            Vec::from_iter(self.kinks.iter().map(|kinks| Interpreter::new(&true_levels(kinks))));
        let mut slacks = Vec::from_iter(self.slacks.iter().map(|slacks| Interpreter::new(slacks)));
        let mut numbers = Vec::new();
        for node in 0..model.node_count() {
            let (id, value) = (model.shape_id(node).index(), |key| values.of_column(model, node, key));
            numbers.clear();
            numbers.extend_from_slice(model.numbers(node));
            for (Relaxed { kink, place, .. }, exact) in
                self.kinks[id].iter().zip(true_levels[id].run(model.numbers(node), value))
            {
                let stated = subgradients.of(node)[*place];
                numbers.push(match level {
                    Level::Stated => stated,
                    Level::Reachable if !kink.is_root() && kink.sign * (stated - exact) > 0.0 => stated,
                    Level::Reachable | Level::True => exact,
                });
            }
            let own = &mut point.of_mut(node)[values.of(node).len()..];
            own.iter_mut().zip(slacks[id].run(&numbers, value)).for_each(|(entry, slack)| *entry = slack);
        }
        point
    }
}

/// Puts a mean and a slack column in the place of each of `kinks`, and returns the slacks' values in terms
/// of the levels, which are the parameters from `first_level` on.
fn relax(shape: &mut Shape, kinks: &[Relaxed], first_level: usize) -> Result<Vec<Expr>> {
    if kinks.is_empty() {
        return Ok(Vec::new());
    }
    let numbers =
        FxHashMap::from_iter(kinks.iter().enumerate().map(|(k, relaxed)| (relaxed.kink.expr.address(), k)));
    let columns = Vec::from_iter(kinks.iter().map(|_| shape.add_column("", 0.0, f64::INFINITY, 0.0)));
    let (mut smooth, mut levelled) = (Copies::default(), Copies::default());
    let mut slacks = vec![Expr::from(0.0); kinks.len()];
    for (_, term) in &mut shape.terms {
        levelled.copy(term, |copies, part, plain| {
            let Some(&k) = numbers.get(&part.address()) else { return plain };
            let level = Expr::from(Parameter::new(first_level + k));
            slacks[k] = kinks[k].kink.sign * (level.clone() - kinks[k].mean(copies));
            level
        });
        *term = smooth.copy(term, |copies, part, plain| match numbers.get(&part.address()) {
            Some(&k) => kinks[k].mean(copies) + kinks[k].kink.sign * Expr::from(columns[k]),
            None => plain,
        });
    }
    shape.nonlinear = Nonlinear::compile(shape)?.map(Arc::new);
    Ok(slacks)
}

impl Relaxed {
    fn mean(&self, copies: &Copies) -> Expr {
        let weighted = |(index, branch): (usize, &Expr)| {
            let weight = Expr::from(Parameter::new(self.first_weight + index));
            let term = weight.clone() * copies.of(branch);
            // A root with no weight must not count, though its derivative may be infinite.
            if self.kink.is_root() { Expr::new(Node::If([weight, term, 0.0.into()])) } else { term }
        };
        self.kink.branches.iter().enumerate().map(weighted).sum()
    }
}
