//! Chooses the scaling. It derives from the model's natural sizes, so the scaled problem is the same in any units.

use super::classes::Kind;
use super::doubts::Doubt;
use super::form::{Class, Term, Variable};
use super::numbering::Numbering;
use super::scaling::{Scaling, power_of_two};
use crate::check::{Probe, Site, Slope};
use crate::ipm::params::scaling::*;
use crate::model::NodeValues;
use crate::sizes::{Coverage, Sizes, reach};
use crate::{Communicator, Model, Number};

/// What a scaling is made from.
#[derive(Clone, Copy)]
pub(crate) struct Scaler<'a> {
    pub model: &'a Model,
    pub sizes: &'a Sizes,
    pub classes: &'a [Class],
    pub ranks: &'a Communicator,
}

/// An entry between two indices of the class tree, and its typical size.
struct Link {
    ends: [usize; 2],
    size: f64,
    /// Whether no column of it is fixed.
    is_movable: bool,
    /// Whether its row is an ancestor's.
    is_foreign: bool,
}

impl Scaler<'_> {
    /// For an LP or QP: from the natural sizes, geometric scaling and then Ruiz's equilibration.
    pub fn equilibrating(self) -> Scaling {
        let numbering = Numbering::new(self.classes, self.ranks);
        let (mut links, is_row) = (self.linear_links(&numbering), numbering.is_row());
        let mut natural = self.column_sizes(|_, _, size| size);
        self.size_rows(&numbering, &links, &mut natural);
        let mut doubts = self.far_rows(&numbering, &natural);
        doubts.extend(self.penalties(
            &numbering,
            &natural,
            self.largest_quadratic_term(&numbering, &natural),
        ));
        let mut is_doubted = vec![false; natural.len()];
        for &Doubt { index, size } in &doubts {
            natural[index] = size;
            is_doubted[index] = true;
        }
        links.retain(|link| link.is_movable && !link.ends.iter().any(|&end| is_doubted[end]));
        let mut scales = Vec::from_iter(
            natural.iter().zip(&is_row).map(|(size, &row)| if row { 1.0 / size } else { *size }),
        );
        for pass in 0..2 * PASSES {
            let (mut largest, mut inverse_least) = (vec![0.0f64; scales.len()], vec![0.0f64; scales.len()]);
            for &Link { ends: [i, j], size, .. } in &links {
                let size = size * scales[i] * scales[j];
                for index in [i, j] {
                    largest[index] = largest[index].max(size);
                    inverse_least[index] = inverse_least[index].max(1.0 / size);
                }
            }
            numbering.share_largest(&mut largest);
            numbering.share_largest(&mut inverse_least);
            for index in (0..scales.len()).filter(|&index| largest[index] > 0.0) {
                if pass >= PASSES {
                    scales[index] /= largest[index].sqrt();
                } else if is_row[index] == (pass % 2 == 0) {
                    let least = (1.0 / inverse_least[index]).max(NOISE * largest[index]);
                    scales[index] /= (largest[index] * least).sqrt();
                }
            }
        }
        scales.iter_mut().for_each(|scale| *scale = power_of_two(*scale));
        let largest = numbering.largest(self.largest_objective_term(&numbering, &scales));
        let objective_term = if self.sizes.objective > 0.0 { self.sizes.objective } else { 1.0 };
        Scaling {
            indices: scales,
            natural,
            objective: self.model.sense.sign() / power_of_two(largest),
            objective_term,
            has_doubts: self.has_doubts(&doubts),
        }
    }

    /// For the nonlinear method: brings the columns, and the largest term of each row and of the objective, to
    /// one size near a `point`. Without one it takes the user's start, and for the rest a point of natural size.
    ///
    /// The columns keep the sizes of the start, unless the scaling `follows` the point. Even then only those of
    /// nonlinear terms do: nothing would hold another that drifts along a flat face.
    pub fn near(self, point: Option<&NodeValues>, follows: bool) -> Scaling {
        let Self { model, sizes, classes, .. } = self;
        let start =
            |node: usize, index: usize| first_guess(model, node, index, sizes.columns(model, node)[index]);
        let value = |node: usize, index: usize| {
            point.map_or_else(|| start(node, index), |point| point.of(node)[index])
        };
        let numbering = Numbering::new(classes, self.ranks);
        let sized = |value: &dyn Fn(usize, usize) -> f64| {
            self.column_sizes(|nodes, index, size| {
                reach(
                    nodes.iter().map(|&node| value(node, index).abs()).sum::<f64>() / nodes.len() as f64,
                    size,
                )
            })
        };
        let mut natural = sized(&start);
        for ((size, now), is_curved) in
            natural.iter_mut().zip(sized(&value)).zip(self.curved_columns(&numbering))
        {
            if follows && is_curved {
                *size = now.min(FOLLOWED_GROWTH * *size);
            }
        }
        let mut largest = self.largest_quadratic_term(&numbering, &natural);
        let (mut probe, mut terms) = (Probe::default(), GeometricMean::default());
        for (id, class) in classes.iter().enumerate().filter(|(_, class)| !class.weightless) {
            let samples = &class.members.samples[..class.members.samples.len().min(PROBED_NODES)];
            for &node in samples {
                probe.around(model, node, |node, index| {
                    let value = value(node, index);
                    Site { value, extent: reach(value, sizes.columns(model, node)[index]) }
                });
                for slope in probe.slopes.iter().filter(|slope| slope.value.is_finite()) {
                    if let Some(row) = class.wiring.targets[slope.target] {
                        let size = &mut natural[numbering.index(id, row)];
                        *size = size.max(slope.range());
                    } else {
                        let term = self.objective_term(node, slope);
                        largest = largest.max(term);
                        terms.add(term);
                    }
                }
            }
        }
        let mut doubts = self.penalties(&numbering, &natural, largest);
        doubts.iter().for_each(|doubt| natural[doubt.index] = doubt.size);
        let largest = largest.max(self.largest_objective_term(&numbering, &natural));
        self.size_rows(&numbering, &self.linear_links(&numbering), &mut natural);
        doubts.extend(self.far_rows(&numbering, &natural));
        doubts.iter().for_each(|doubt| natural[doubt.index] = doubt.size);
        let objective_term = sizes.objective + terms.over(self.ranks);
        let scale = |(&size, is_row): (&f64, bool)| power_of_two(if is_row { ROW_SIZE / size } else { size });
        Scaling {
            indices: natural.iter().zip(numbering.is_row()).map(scale).collect(),
            natural,
            objective: model.sense.sign() * power_of_two(OBJECTIVE_SIZE / numbering.largest(largest)),
            objective_term: if objective_term > 0.0 { objective_term } else { 1.0 },
            has_doubts: self.has_doubts(&doubts),
        }
    }

    /// Whether each index is a column of a nonlinear term.
    fn curved_columns(&self, numbering: &Numbering) -> Vec<bool> {
        let mut uses = vec![0.0; numbering.len()];
        for (id, class) in self.classes.iter().enumerate() {
            class.wiring.columns.iter().for_each(|&place| uses[numbering.index(id, place)] = 1.0);
        }
        numbering.share_largest(&mut uses);
        uses.into_iter().map(|uses| uses > 0.0).collect()
    }

    fn has_doubts(&self, doubts: &[Doubt]) -> bool {
        self.ranks.on_any([self.sizes.has_doubts || !doubts.is_empty()]) == [true]
    }

    /// How far a nonlinear objective moves with a column, which counts only up to a multiple of its natural size.
    fn objective_term(&self, node: usize, slope: &Slope) -> f64 {
        let terms = self.model.shape(node).nonlinear.as_ref().expect("a slope is one of nonlinear terms");
        let column = terms.columns[slope.column];
        let natural = self.sizes.columns(self.model, self.model.ancestor(node, column.owner))[column.index()];
        let extent = slope.extent.min(TRUSTED_GROWTH * natural);
        (slope.value.abs() + slope.bend * extent / slope.extent) * extent
    }

    /// For each column, what `size` makes of its class's samples, its index in the shape and its natural size.
    /// Zero for slacks and rows.
    fn column_sizes(&self, size: impl Fn(&[usize], usize, f64) -> f64) -> Vec<f64> {
        let mut all = Vec::new();
        for class in self.classes {
            let (start, samples) = (all.len(), &class.members.samples);
            all.resize(start + class.size, 0.0);
            for (index, (&place, &natural)) in
                class.column_places.iter().zip(self.sizes.columns(self.model, samples[0])).enumerate()
            {
                all[start + place as usize] = size(samples, index, natural);
            }
        }
        all
    }

    /// Raises each row's size to that of its largest linear term. A row with no term is as large as its bounds.
    fn size_rows(&self, numbering: &Numbering, links: &[Link], natural: &mut [f64]) {
        for &Link { ends: [row, column], size, .. } in links {
            natural[row] = natural[row].max(size * natural[column]);
        }
        numbering.share_largest(natural);
        for (id, class) in self.classes.iter().enumerate() {
            for row in 0..class.size - class.columns {
                let size = &mut natural[numbering.index(id, (class.columns + row) as u32)];
                if *size == 0.0 {
                    let bounds: [f64; 2] = self.model.row_bounds(class.members.samples[0], row).into();
                    *size = bounds.into_iter().find(|bound| bound.is_normal()).map_or(1.0, f64::abs);
                }
            }
        }
    }

    /// Of this rank's linear and quadratic terms, with the columns at these sizes.
    fn largest_objective_term(&self, numbering: &Numbering, columns: &[f64]) -> f64 {
        let is_movable =
            self.classes.iter().flat_map(|class| (0..class.size).map(|place| place < class.movable));
        let linear = self.costs(numbering).into_iter().zip(columns).map(|(cost, size)| cost.abs() * size);
        let movable = linear.zip(is_movable).filter_map(|(term, is_movable)| is_movable.then_some(term));
        movable.fold(self.largest_quadratic_term(numbering, columns), f64::max)
    }

    fn largest_quadratic_term(&self, numbering: &Numbering, columns: &[f64]) -> f64 {
        let links =
            self.links(numbering, |class| &class.quadratic).into_iter().filter(|link| link.is_movable);
        links.map(|Link { ends: [i, j], size, .. }| size * columns[i] * columns[j]).fold(0.0, f64::max)
    }

    /// The typical cost of each index, with its sign.
    pub(super) fn costs(&self, numbering: &Numbering) -> Vec<f64> {
        let mut costs = vec![0.0; numbering.len()];
        for (id, class) in self.classes.iter().enumerate() {
            if !class.members.shared || self.ranks.rank() == 0 {
                for &(place, cost) in &class.costs {
                    costs[numbering.index(id, place)] += self.typical(class, cost);
                }
            }
        }
        numbering.share_sum(&mut costs);
        costs
    }

    fn linear_links(&self, numbering: &Numbering) -> Vec<Link> {
        let mut links = self.links(numbering, |class| &class.linear);
        if self.ranks.on_any([links.iter().any(|link| link.is_foreign)]) == [true] {
            let coverage = Coverage::of(self.model, self.ranks);
            let shares = Vec::from_iter(self.classes.iter().flat_map(|class| {
                let of_row = |row| coverage.of_row(self.model, class.members.samples[0], row);
                (0..class.size).map(move |place| place.checked_sub(class.columns).map_or(1.0, of_row))
            }));
            links
                .iter_mut()
                .filter(|link| link.is_foreign)
                .for_each(|link| link.size *= shares[link.ends[0]]);
        }
        links
    }

    /// Slacks are left out.
    fn links(&self, numbering: &Numbering, terms: impl Fn(&Class) -> &[Term]) -> Vec<Link> {
        let mut links = Vec::new();
        for (id, class) in self.classes.iter().enumerate() {
            for term in terms(class) {
                let variables = term.position.map(|place| class.variables.get(place as usize));
                let size = (term.times * self.typical(class, term.number)).abs();
                if size > 0.0 && !matches!(variables[1], Some((Variable::Slack(_), _))) {
                    let is_movable = variables.iter().flatten().all(|variable| variable.1 != Kind::Fixed);
                    links.push(Link {
                        ends: term.position.map(|place| numbering.index(id, place)),
                        size,
                        is_movable,
                        is_foreign: term.position[0] as usize >= class.size,
                    });
                }
            }
        }
        links
    }

    /// The largest in size among the samples.
    fn typical(&self, class: &Class, number: Number) -> f64 {
        let samples = if number.varies() { &class.members.samples[..] } else { &class.members.samples[..1] };
        let values = samples.iter().map(|&node| number.at(self.model.numbers(node)));
        values.fold(0.0, |largest: f64, value| if value.abs() > largest.abs() { value } else { largest })
    }
}

/// The user's start just inside its bounds, or else the point nearest zero that is its natural `size` inside them.
fn first_guess(model: &Model, node: usize, index: usize, size: f64) -> f64 {
    let (lower, upper) = model.column_bounds(node, index);
    match model.shape(node).columns[index].start {
        Some(start) => {
            size * super::pushed_inside(start.at(model.numbers(node)) / size, (lower / size, upper / size))
        }
        None => {
            let inset = size.min(0.5 * (upper - lower));
            0f64.max(lower + inset).min(upper - inset)
        }
    }
}

/// A mean of sizes that no single one dominates.
#[derive(Default)]
struct GeometricMean {
    bits: f64,
    count: f64,
}

impl GeometricMean {
    /// Passes over a size of zero.
    fn add(&mut self, size: f64) {
        if size.is_normal() {
            self.bits += size.log2();
            self.count += 1.0;
        }
    }

    /// 0 if no rank has added a size. Every rank must call it.
    fn over(self, ranks: &Communicator) -> f64 {
        let mut sums = [self.bits, self.count];
        ranks.sum(&mut sums);
        let [bits, count] = sums;
        if count > 0.0 { (bits / count).exp2() } else { 0.0 }
    }
}
