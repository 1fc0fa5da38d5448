//! The nonlinear terms of a shape as the solver sees them: fixed sparsity, evaluated across lanes.

#[cfg(test)]
mod tests;

use super::{CallbackTerms, Column, Evaluation, Model, NodePoint, Shape, Target};
use crate::Result;
use crate::expr::{Hessian, Tape};
use rustc_hash::FxHashMap;
use std::hash::Hash;
use std::sync::Arc;

/// Up to `width` nodes of one shape. Every array, results too, holds item `i` of lane `l` at `i * width + l`.
pub(crate) struct Points<'a> {
    /// 1 or 8.
    pub width: usize,
    /// The node in each lane that is in use. Later lanes hold rubbish, and their results are ignored.
    pub nodes: &'a [u32],
    /// The values of `Nonlinear::columns`.
    pub columns: &'a [f64],
    /// The nodes' first `Nonlinear::parameters` parameters.
    pub parameters: &'a [f64],
}

/// All the expression terms and callbacks of one shape. Repeated positions in a pattern add up.
#[derive(Default)]
pub(crate) struct Nonlinear {
    /// Distinct, as are the targets.
    pub columns: Vec<Column>,
    pub targets: Vec<Target>,
    /// How many of the node's parameters an evaluation reads.
    pub parameters: usize,
    /// Places in `targets` and in `columns`.
    pub jacobian: Vec<[u32; 2]>,
    /// Places in `columns`. A pair stands for both symmetric entries, and its value is the second derivative.
    pub hessian: Vec<[u32; 2]>,
    /// Its columns, targets and positions come first in each list.
    tape: Tape,
    tape_targets: usize,
    callbacks: Vec<PlacedCallbacks>,
}

impl Model {
    /// Compiles the second derivatives that were put off, which the methods need and the check does not.
    pub(crate) fn complete_hessians(&mut self) -> Result<()> {
        for (shape, _) in self.shapes.iter_mut().zip(&self.tables).filter(|(_, table)| table.nodes > 0) {
            if shape.nonlinear.as_ref().is_some_and(|terms| terms.tape.lacks_hessian) {
                shape.nonlinear = Nonlinear::with(shape, Hessian::Always)?.map(Arc::new);
            }
        }
        Ok(())
    }
}

impl Nonlinear {
    /// None when the shape has no nonlinear term. A dense Hessian waits for `Model::complete_hessians`.
    pub(crate) fn compile(shape: &Shape) -> Result<Option<Self>> {
        Self::with(shape, Hessian::UnlessDense)
    }

    fn with(shape: &Shape, hessian: Hessian) -> Result<Option<Self>> {
        if shape.terms.is_empty() && shape.callbacks.is_empty() {
            return Ok(None);
        }
        let (mut columns, mut targets) = (Distinct::new(), Distinct::new());
        let terms: Vec<_> = shape.terms.iter().map(|(target, term)| (targets.place(*target), term)).collect();
        let tape_targets = targets.items.len();
        let mut tape = Tape::compile(tape_targets, &terms, hessian)?;
        for &key in &tape.variables {
            columns.place(Column::from_key(key));
        }
        let (mut jacobian, mut hessian) =
            (std::mem::take(&mut tape.jacobian), std::mem::take(&mut tape.hessian));

        let mut parameters = tape.parameters;
        let mut callbacks = Vec::new();
        for terms in &shape.callbacks {
            let placed = PlacedCallbacks {
                columns: terms.columns.iter().map(|&column| columns.place(column)).collect(),
                targets: terms.targets.iter().map(|&target| targets.place(target)).collect(),
                jacobian_start: jacobian.len(),
                hessian_start: hessian.len(),
                terms: terms.clone(),
            };
            let column = |place: u32| placed.columns[place as usize];
            jacobian
                .extend(terms.jacobian.iter().map(|&[row, by]| [placed.targets[row as usize], column(by)]));
            hessian.extend(terms.hessian.iter().map(|pair| pair.map(column)));
            parameters = parameters.max(shape.parameter_names.len());
            callbacks.push(placed);
        }
        let (columns, targets) = (columns.items, targets.items);
        Ok(Some(Self { columns, targets, parameters, jacobian, hessian, tape, tape_targets, callbacks }))
    }

    /// Writes each target's value, and the Jacobian if asked. A NaN in the results means undefined too.
    pub(crate) fn evaluate(
        &self,
        points: &Points,
        values: &mut [f64],
        mut jacobian: Option<&mut [f64]>,
        scratch: &mut Vec<f64>,
    ) -> Evaluation {
        let width = points.width;
        self.tape.evaluate(
            width,
            [points.columns, points.parameters],
            values,
            jacobian.as_deref_mut(),
            scratch,
        );
        values[self.tape_targets * width..self.targets.len() * width].fill(0.0);
        self.each_callback(points, scratch, |placed, point, lane, spare| {
            let (callbacks, results) = (&placed.terms.callbacks, zeros(spare, placed.targets.len()));
            let outcome = callbacks.values(point, results);
            for (&target, result) in placed.targets.iter().zip(results) {
                values[target as usize * width + lane] += *result;
            }
            let (Some(jacobian), Evaluation::Done) = (&mut jacobian, outcome) else { return outcome };
            let results = zeros(spare, placed.terms.jacobian.len());
            let outcome = callbacks.jacobian(point, results);
            scatter(results, &mut jacobian[placed.jacobian_start * width..], width, lane);
            outcome
        })
    }

    /// Writes the total size of the terms inside each value and each entry of the Jacobian, at one point.
    /// Nothing is known of those inside a callback.
    pub(crate) fn size_terms(&self, point: &Points, values: &mut [f64], jacobian: &mut [f64]) {
        values.fill(0.0);
        jacobian.fill(0.0);
        self.tape.size_terms([point.columns, point.parameters], values, jacobian);
    }

    /// Writes the Hessian of the sum of the targets, each times its multiplier.
    pub(crate) fn hessian(
        &self,
        points: &Points,
        multipliers: &[f64],
        hessian: &mut [f64],
        scratch: &mut Vec<f64>,
    ) -> Evaluation {
        let width = points.width;
        self.tape.evaluate_hessian(width, [points.columns, points.parameters], multipliers, hessian, scratch);
        self.each_callback(points, scratch, |placed, point, lane, spare| {
            let (own, spare) = gather(multipliers, placed.targets.iter().copied(), width, lane, spare);
            let results = zeros(spare, placed.terms.hessian.len());
            let outcome = placed.terms.callbacks.hessian(point, own, results);
            scatter(results, &mut hessian[placed.hessian_start * width..], width, lane);
            outcome
        })
    }

    /// Gives `call` each set of callbacks with each lane in use and room for results, until one is not done.
    fn each_callback(
        &self,
        points: &Points,
        scratch: &mut Vec<f64>,
        mut call: impl FnMut(&PlacedCallbacks, &NodePoint, usize, &mut [f64]) -> Evaluation,
    ) -> Evaluation {
        for placed in &self.callbacks {
            let results = placed.targets.len() + placed.terms.jacobian.len().max(placed.terms.hessian.len());
            scratch.resize(scratch.len().max(placed.columns.len() + self.parameters + results), 0.0);
            for (lane, &node) in points.nodes.iter().enumerate() {
                let (columns, spare) =
                    gather(points.columns, placed.columns.iter().copied(), points.width, lane, scratch);
                let (parameters, spare) =
                    gather(points.parameters, 0..self.parameters as u32, points.width, lane, spare);
                let outcome =
                    call(placed, &NodePoint { node: node as usize, columns, parameters }, lane, spare);
                if outcome != Evaluation::Done {
                    return outcome;
                }
            }
        }
        Evaluation::Done
    }
}

/// Callbacks, with the places that their columns, targets and positions have among all of the shape's.
struct PlacedCallbacks {
    terms: CallbackTerms,
    columns: Vec<u32>,
    targets: Vec<u32>,
    jacobian_start: usize,
    hessian_start: usize,
}

/// Copies one lane of the items at `places` to the front of `room`, and returns that and the rest.
fn gather<'a>(
    lanes: &[f64],
    places: impl ExactSizeIterator<Item = u32>,
    width: usize,
    lane: usize,
    room: &'a mut [f64],
) -> (&'a [f64], &'a mut [f64]) {
    let (items, rest) = room.split_at_mut(places.len());
    items.iter_mut().zip(places).for_each(|(item, place)| *item = lanes[place as usize * width + lane]);
    (items, rest)
}

fn scatter(items: &[f64], lanes: &mut [f64], width: usize, lane: usize) {
    lanes.chunks_exact_mut(width).zip(items).for_each(|(lanes, item)| lanes[lane] = *item);
}

fn zeros(room: &mut [f64], length: usize) -> &mut [f64] {
    room[..length].fill(0.0);
    &mut room[..length]
}

/// Items in the order of their first mention.
struct Distinct<T> {
    items: Vec<T>,
    places: FxHashMap<T, u32>,
}

impl<T: Copy + Eq + Hash> Distinct<T> {
    fn new() -> Self {
        Self { items: Vec::new(), places: FxHashMap::default() }
    }

    fn place(&mut self, item: T) -> u32 {
        *self.places.entry(item).or_insert_with(|| {
            self.items.push(item);
            self.items.len() as u32 - 1
        })
    }
}
