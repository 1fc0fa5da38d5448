//! Scales rows, columns and the objective a class at a time, so that shared numbers stay shared.
//!
//! Scales are powers of two, which change no digit.

use super::classes::Kind;
use super::form::{Class, Term, Variable};
use crate::Communicator;
use crate::ipm::params::scaling::*;
use crate::model::{Evaluation, Model, Number, Points};

/// One scale for each index of each class, and the objective's, which is negative when maximising.
#[derive(Clone)]
pub(crate) struct Scaling {
    indices: Vec<f64>,
    pub objective: f64,
}

/// An entry between two indices of the class tree, and its typical size.
type Link = (usize, usize, f64);

/// The indices of all classes in one numbering.
struct Numbering<'a> {
    classes: &'a [Class],
    starts: Vec<usize>,
    /// How many of the first indices belong to classes that every rank holds.
    shared: usize,
    ranks: &'a Communicator,
}

impl<'a> Numbering<'a> {
    fn new(classes: &'a [Class], ranks: &'a Communicator) -> Self {
        let mut starts = vec![0];
        classes.iter().enumerate().for_each(|(id, class)| starts.push(starts[id] + class.size));
        let shared = starts[classes.iter().take_while(|class| class.members.shared).count()];
        Self { classes, starts, shared, ranks }
    }

    fn len(&self) -> usize {
        self.starts[self.classes.len()]
    }

    fn index(&self, id: usize, place: u32) -> usize {
        match (place as usize).checked_sub(self.classes[id].size).map(|k| self.classes[id].outside[k]) {
            Some(slot) => self.starts[slot.class as usize] + slot.index as usize,
            None => self.starts[id] + place as usize,
        }
    }

    fn links(&self, model: &Model, terms: impl Fn(&Class) -> &[Term]) -> Vec<Link> {
        let mut links = Vec::new();
        for (id, class) in self.classes.iter().enumerate() {
            let takes_part = |place: u32| match class.variables.get(place as usize) {
                Some(variable) => matches!(variable, (Variable::Column(_), kind) if *kind != Kind::Fixed),
                None => true,
            };
            for term in terms(class).iter().filter(|term| term.position.into_iter().all(takes_part)) {
                let [i, j] = term.position.map(|place| self.index(id, place));
                links.push((i, j, term.times.abs() * typical(model, class, term.number)));
            }
        }
        links.retain(|link| link.2 > 0.0);
        links
    }

    /// Makes all ranks agree on the largest value of each shared index.
    fn share_largest(&self, values: &mut [f64]) {
        self.ranks.max(&mut values[..self.shared]);
    }

    fn largest(&self, value: f64) -> f64 {
        self.ranks.all_gather(&[value]).iter().fold(0.0, |largest, other| other[0].max(largest))
    }

    fn is_row(&self) -> Vec<bool> {
        self.classes.iter().flat_map(|class| (0..class.size).map(|index| index >= class.columns)).collect()
    }

    /// The typical cost of each column.
    fn costs(&self, model: &Model) -> Vec<f64> {
        let mut costs = vec![0.0; self.len()];
        for (id, class) in self.classes.iter().enumerate() {
            class
                .costs
                .iter()
                .for_each(|&(place, cost)| costs[self.index(id, place)] += typical(model, class, cost));
        }
        costs
    }
}

fn typical(model: &Model, class: &Class, number: Number) -> f64 {
    let samples = if number.varies() { &class.members.samples[..] } else { &class.members.samples[..1] };
    samples.iter().map(|&node| number.at(model.numbers(node)).abs()).fold(0.0, f64::max)
}

fn power_of_two(value: f64) -> f64 {
    if value > 0.0 && value.is_finite() {
        value.log2().round().clamp(-LARGEST_EXPONENT, LARGEST_EXPONENT).exp2()
    } else {
        1.0
    }
}

impl Scaling {
    pub fn none(model: &Model, classes: &[Class]) -> Self {
        Self {
            indices: vec![1.0; classes.iter().map(|class| class.size).sum()],
            objective: model.sense.sign(),
        }
    }

    /// For an LP or QP: geometric scaling, then Ruiz's equilibration.
    pub fn equilibrating(model: &Model, classes: &[Class], ranks: &Communicator) -> Self {
        let numbering = Numbering::new(classes, ranks);
        let (links, is_row) = (numbering.links(model, |class| &class.linear), numbering.is_row());
        let mut scales = vec![1.0; numbering.len()];
        for pass in 0..2 * PASSES {
            let geometric = pass < PASSES;
            let (mut largest, mut inverse_least) = (vec![0.0f64; scales.len()], vec![0.0f64; scales.len()]);
            for &(i, j, size) in &links {
                let size = size * scales[i] * scales[j];
                for index in [i, j] {
                    largest[index] = largest[index].max(size);
                    inverse_least[index] = inverse_least[index].max(1.0 / size);
                }
            }
            numbering.share_largest(&mut largest);
            numbering.share_largest(&mut inverse_least);
            for index in (0..scales.len()).filter(|&index| largest[index] > 0.0) {
                if !geometric {
                    scales[index] /= largest[index].sqrt();
                } else if is_row[index] == (pass % 2 == 0) {
                    scales[index] /=
                        (largest[index] * (1.0 / inverse_least[index]).max(NOISE * largest[index])).sqrt();
                }
            }
        }
        scales.iter_mut().for_each(|scale| *scale = power_of_two(*scale));
        let costs = numbering.costs(model).into_iter().zip(&scales).map(|(cost, scale)| cost * scale);
        let curvatures = numbering.links(model, |class| &class.quadratic);
        let sizes = costs.chain(curvatures.iter().map(|&(i, j, size)| size * scales[i] * scales[j]));
        let largest = numbering.largest(sizes.fold(0.0, f64::max));
        Self { indices: scales, objective: model.sense.sign() / power_of_two(largest) }
    }

    /// For the nonlinear method: shrinks the objective and each row until its gradient at the start is
    /// moderate (Waechter and Biegler, 2006, section 3.8).
    pub fn by_gradients(model: &Model, classes: &[Class], ranks: &Communicator) -> Self {
        let numbering = Numbering::new(classes, ranks);
        let mut largest = vec![0.0f64; numbering.len()];
        for (row, _, size) in numbering.links(model, |class| &class.linear) {
            largest[row] = largest[row].max(size);
        }
        let mut objective = numbering.costs(model).into_iter().fold(0.0, f64::max);
        for (id, class) in classes.iter().enumerate() {
            for (target, size) in
                gradients_at_start(model, class).into_iter().filter(|entry| entry.1.is_finite())
            {
                let largest = target.map_or(&mut objective, |row| &mut largest[numbering.index(id, row)]);
                *largest = largest.max(size.abs());
            }
        }
        numbering.share_largest(&mut largest);
        let shrink = |size: f64| power_of_two((LARGEST_GRADIENT / size).clamp(LEAST_SCALE, 1.0));
        let objective = model.sense.sign() * shrink(numbering.largest(objective));
        Self { indices: largest.into_iter().map(shrink).collect(), objective }
    }

    /// Sets each class's `scale`. A slack is scaled like its row, so that its coefficient stays 1 in size.
    pub fn apply(&self, classes: &mut [Class]) {
        let mut rest = &self.indices[..];
        for id in 0..classes.len() {
            let class = &classes[id];
            let own = rest.split_off(..class.size).unwrap_or_default();
            let columns = class.variables.iter().zip(own).map(|(&(variable, kind), &scale)| {
                let size = if let Variable::Slack(row) = variable {
                    1.0 / own[class.columns + row as usize]
                } else {
                    scale
                };
                if kind == Kind::Upper { -size } else { size }
            });
            let outside =
                class.outside.iter().map(|slot| classes[slot.class as usize].scale[slot.index as usize]);
            classes[id].scale = columns.chain(own[class.columns..].iter().copied()).chain(outside).collect();
            let class = &mut classes[id];
            let mut seen = rustc_hash::FxHashSet::default();
            let is_plain = |&place: &u32| class.scale[place as usize] == 1.0 && seen.insert(place);
            class.wiring.plain_hessian = class.wiring.columns.iter().all(is_plain);
        }
    }
}

/// The derivatives of the class's first node, each with its row or None for the objective.
fn gradients_at_start(model: &Model, class: &Class) -> Vec<(Option<u32>, f64)> {
    let (node, shape) = (class.members.samples[0], class.shape(model));
    let start = |column: crate::Column| {
        let owner = model.ancestor(node, column.owner);
        let given = model.shape(owner).columns[column.index()]
            .start
            .map_or(0.0, |start| start.at(model.numbers(owner)));
        super::bounds::pushed_inside(given, model.column_bounds(owner, column.index()))
    };
    let quadratic = shape.quadratic.iter().map(|&(a, b, number)| {
        (None, 2.0 * number.at(model.numbers(node)) * start(a).abs().max(start(b).abs()))
    });
    let mut gradients: Vec<_> = quadratic.collect();
    if let Some(nonlinear) = class.nonlinear(model) {
        let columns: Vec<f64> = nonlinear.columns.iter().map(|&column| start(column)).collect();
        let parameters = &model.numbers(node)[..nonlinear.parameters];
        let points = Points { width: 1, nodes: &[model.builder_number(node)], columns: &columns, parameters };
        let (mut values, mut jacobian) =
            (vec![0.0; nonlinear.targets.len()], vec![0.0; nonlinear.jacobian.len()]);
        if nonlinear.evaluate(&points, &mut values, Some(&mut jacobian), &mut Vec::new()) == Evaluation::Done
        {
            let targets = nonlinear.jacobian.iter().map(|entry| class.wiring.targets[entry[0] as usize]);
            gradients.extend(targets.zip(jacobian));
        }
    }
    gradients
}
