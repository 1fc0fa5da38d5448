//! The sparse Hessian of a weighted sum of functions, by edge pushing.
//!
//! Gower and Mello, "A new framework for the computation of Hessians" (2012). One reverse sweep keeps the
//! second derivatives between the steps not yet swept, and hands each step's on to its operands.

use super::budget::Item;
use super::circuit::{Circuit, Id, Input, ONE, ZERO};
use super::rules::{NONE, Steps};
use super::tape::Products;
use crate::Result;
use std::collections::BTreeMap;

/// Terms that two sums share are all still unswept when the first sum is, and every pair of them would get
/// an edge, however few variables they hold. A step with edges to this many steps skips to the variables.
const CROWD: usize = 16;

/// The nonzero second derivatives: two variables, the later first, and value.
pub(super) fn hessian(circuit: &mut Circuit, steps: &Steps) -> Result<Vec<([u32; 2], Id)>> {
    circuit.budget.spend(Item::Record, steps.steps.len())?;
    let mut adjoints = vec![ZERO; steps.steps.len()];
    for (function, &root) in (0..).zip(&steps.roots).filter(|(_, root)| **root != NONE) {
        let multiplier = circuit.input(Input::Multiplier, function);
        adjoints[root as usize] = circuit.add(adjoints[root as usize], multiplier);
    }
    // The second derivative between two steps is kept with the later one.
    let mut edges = vec![Products::default(); steps.steps.len()];
    // Skipping costs a sweep of its own, so it may take only as much work as the pushing does.
    let (mut pushing, mut skipping) = (edges.len(), 0);
    let mut heirs = Vec::new();
    for place in (steps.variables..edges.len()).rev() {
        let (step, adjoint) = (steps.steps[place], adjoints[place]);
        let own = std::mem::take(&mut edges[place]).sum(circuit);
        pushing += own.len();
        heirs.clear();
        if skipping < pushing
            && own.iter().rev().nth(CROWD).is_some_and(|edge| edge.0 as usize >= steps.variables)
        {
            let swept = gradient(circuit, steps, place, &mut heirs);
            skipping += swept;
        } else {
            heirs.extend(step.partials());
        }
        let mut add = |circuit: &mut Circuit, first: usize, second: usize, weight: Id, factor: Id| {
            edges[first.max(second)].push_guarded(circuit, first.min(second), weight, factor, step.guarded);
        };
        for (other, weight) in own {
            let other = other as usize;
            circuit.budget.spend(
                Item::Term,
                if other == place { heirs.len() * (heirs.len() + 1) / 2 } else { heirs.len() },
            )?;
            for (index, &(operand, partial)) in heirs.iter().enumerate() {
                if other == place {
                    let half_pushed = circuit.product(weight, partial, step.guarded);
                    for &(second, partial) in &heirs[index..] {
                        add(circuit, operand, second, half_pushed, partial);
                    }
                } else {
                    // Both symmetric entries land on the diagonal.
                    let weight = if other == operand { circuit.scale(2.0, weight) } else { weight };
                    add(circuit, operand, other, weight, partial);
                }
            }
        }
        let [x, y] = step.operands.map(|operand| operand as usize);
        for ([first, second], curvature) in [[x, x], [x, y], [y, y]].into_iter().zip(step.second) {
            if curvature != ZERO {
                add(circuit, first, second, adjoint, curvature);
            }
        }
        for (operand, partial) in step.partials() {
            step.pass_down(circuit, adjoint, partial, &mut adjoints[operand]);
        }
    }

    let mut entries = Vec::new();
    for (variable, edges) in (0..steps.variables as u32).zip(edges) {
        entries.extend(edges.sum(circuit).into_iter().map(|(other, value)| ([variable, other], value)));
    }
    Ok(entries)
}

/// Lists the derivatives of the step at `top` by the variables, and returns how many steps that took.
fn gradient(circuit: &mut Circuit, steps: &Steps, top: usize, derivatives: &mut Vec<(usize, Id)>) -> usize {
    let (mut adjoints, mut swept) = (BTreeMap::from([(top, ONE)]), 0);
    while let Some((place, adjoint)) = adjoints.pop_last() {
        swept += 1;
        if place < steps.variables {
            derivatives.push((place, adjoint));
        }
        let step = steps.steps[place];
        for (operand, partial) in step.partials() {
            step.pass_down(circuit, adjoint, partial, adjoints.entry(operand).or_insert(ZERO));
        }
    }
    swept
}

/// Lower bounds on the entries of the Hessian's crowded blocks, which may overlap. They are found in linear
/// time, so that a hopeless Hessian is refused at once.
pub(super) fn dense_blocks(steps: &Steps) -> Vec<f64> {
    let mut counted_in = vec![0; steps.steps.len()];
    let (mut round, mut stack) = (0u32, Vec::new());
    // Each round counts a variable once, but no round enters a step that an earlier one has.
    let mut variables_under = |top: u32| {
        round += 1;
        let mut count = 0.0;
        stack.push(top as usize);
        while let Some(place) = stack.pop() {
            match std::mem::replace(&mut counted_in[place], round) {
                earlier if place < steps.variables => count += f64::from(earlier != round),
                0 => stack.extend(steps.steps[place].partials().map(|(operand, _)| operand)),
                _ => {}
            }
        }
        count
    };
    let curved = steps.steps.iter().rev().filter(|step| step.second != [ZERO; 3]);
    let blocks = curved.map(|step| {
        let [x, y] =
            step.operands.map(|operand| if operand == NONE { 0.0 } else { variables_under(operand) });
        let blocks = [x * x, x * y, y * y].into_iter().zip(step.second).filter(|block| block.1 != ZERO);
        blocks.fold(0.0, |largest: f64, (size, _)| largest.max(size / 2.0))
    });
    blocks.filter(|&entries| entries > CROWD as f64).collect()
}
