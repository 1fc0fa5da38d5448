//! Evaluates one batch's share of the objective, the rows and their derivatives.

use super::Problem;
use super::form::{LINEAR, QUADRATIC};
use crate::kkt::{Lanes, Visit, lanes, lanes_mut};
use crate::model::{Evaluation, Nonlinear, Points};

/// What an evaluation includes, beside the linear rows.
#[derive(Clone, Copy)]
pub(crate) struct Wanted {
    pub objective: bool,
    pub nonlinear_terms: bool,
    /// Their Jacobian and the Hessian of the Lagrangian, into the visit's values.
    pub derivatives: bool,
}

/// A batch's objective f, and the sum of |x df/dx| over its terms.
#[derive(Clone, Copy, Default)]
pub(crate) struct Objective<const W: usize> {
    pub value: Lanes<W>,
    pub movement: Lanes<W>,
}

impl Problem<'_> {
    /// Given x and y, adds the gradient of the Lagrangian f + y'c to the output's columns, and c to its rows.
    #[inline(always)]
    pub fn evaluate<const W: usize>(&self, wanted: Wanted, visit: &mut Visit) -> (Objective<W>, Evaluation) {
        let batch = visit.batch;
        let (class, groups) = (&self.classes[batch.class], &self.blocks[batch.class].groups);
        let (x, output) = (lanes::<W>(visit.input), lanes_mut::<W>(visit.output));
        let (mut objective, mut outcome) = (Objective::default(), Evaluation::Done);
        if wanted.objective {
            if !class.quadratic.is_empty() {
                for group in &groups[QUADRATIC] {
                    group.multiply(1.0, visit.values, x, output);
                }
                x.iter().zip(&*output).for_each(|(&x, &curved)| objective.value += x * curved * 0.5);
                objective.movement = objective.value.abs() * 2.0;
            }
            for ((output, &cost), &x) in output.iter_mut().zip(&self.costs.at(batch)[..class.cost_len]).zip(x)
            {
                *output += cost;
                objective.value += cost * x;
                objective.movement += (cost * x).abs();
            }
        }
        for group in &groups[LINEAR] {
            group.multiply(1.0, visit.values, x, output);
        }
        for (output, side) in
            output[class.columns..class.size].iter_mut().zip(self.right_sides.of::<W>(batch))
        {
            *output -= side;
        }
        if let Some(nonlinear) = class.nonlinear(self.model).filter(|_| wanted.nonlinear_terms) {
            let objective_scale = if wanted.objective { self.objective_scale } else { 0.0 };
            outcome =
                add_nonlinear(self, (nonlinear, objective_scale), wanted.derivatives, visit, &mut objective);
        }
        (objective, outcome)
    }
}

/// Adds the nonlinear terms to the output and, with `derivatives`, stores their Jacobian and Hessian.
#[inline(always)]
fn add_nonlinear<const W: usize>(
    problem: &Problem,
    (nonlinear, objective_scale): (&Nonlinear, f64),
    derivatives: bool,
    visit: &mut Visit,
    objective: &mut Objective<W>,
) -> Evaluation {
    let (batch, class) = (visit.batch, &problem.classes[visit.batch.class]);
    let (x, output, stored) =
        (lanes::<W>(visit.input), lanes_mut::<W>(visit.output), lanes_mut::<W>(visit.values));
    let (wiring, [numbers, scratch]) = (&class.wiring, &mut *visit.scratch);
    let lengths = [wiring.columns.len(), wiring.targets.len(), nonlinear.jacobian.len()].map(|len| len * W);
    numbers.resize(numbers.len().max(lengths.iter().sum()), 0.0);
    let (columns, rest) = numbers.split_at_mut(lengths[0]);
    let (targets, jacobian) = rest[..lengths[1] + lengths[2]].split_at_mut(lengths[1]);
    for (column, &place) in lanes_mut::<W>(columns).iter_mut().zip(&wiring.columns) {
        column.set(x[place as usize] * class.scale[place as usize]);
    }
    let mut nodes = [0; W];
    for (known_as, &node) in nodes.iter_mut().zip(problem.tree.layout.nodes(batch)) {
        *known_as = problem.model.builder_number(node as usize);
    }
    let nodes = &nodes[..batch.live];
    let points = Points { width: W, nodes, columns, parameters: problem.parameters.varying.flat(batch) };
    let outcome = nonlinear.evaluate(&points, targets, derivatives.then_some(&mut *jacobian), scratch);
    if outcome != Evaluation::Done {
        return outcome;
    }
    for (value, &target) in lanes_mut::<W>(targets).iter_mut().zip(&wiring.targets) {
        let scale = class.target_scale(target, objective_scale);
        match target {
            Some(row) => output[row as usize] += *value * scale,
            None => objective.value += *value * scale,
        }
        // From here on the targets' place holds their multipliers.
        *value = target.map_or(Lanes::splat(1.0), |row| x[row as usize]) * scale;
    }
    if !derivatives {
        return outcome;
    }
    let mut next = wiring.jacobian_start;
    for (&[target, column], &derivative) in nonlinear.jacobian.iter().zip(lanes::<W>(jacobian)) {
        let place = wiring.columns[column as usize] as usize;
        let derivative = derivative * class.scale[place];
        output[place] += derivative * lanes::<W>(targets)[target as usize];
        if let row @ Some(_) = wiring.targets[target as usize] {
            stored[next] = derivative * class.target_scale(row, objective_scale);
            next += 1;
        } else {
            objective.movement += (derivative * x[place] * lanes::<W>(targets)[target as usize]).abs();
        }
    }
    let hessian = &mut visit.values[wiring.hessian_start * W..];
    let outcome = nonlinear.hessian(&points, targets, hessian, scratch);
    if !wiring.plain_hessian {
        for (entry, &[a, b]) in lanes_mut::<W>(hessian).iter_mut().zip(&nonlinear.hessian) {
            let (i, j) = (wiring.columns[a as usize] as usize, wiring.columns[b as usize] as usize);
            // Two references can name one column, and then both their mixed derivatives meet on the diagonal.
            *entry = *entry * (class.scale[i] * class.scale[j] * if i == j && a != b { 2.0 } else { 1.0 });
        }
    }
    outcome
}
