//! The sizes of nonlinear terms, which no data gives: they are read off the slopes around a point.

use super::{Sizes, TRUSTED_GROWTH, reach};
use crate::model::{Evaluation, Nonlinear, Points};
use crate::{Communicator, Model, Target};

/// How far the probes go, as a share of each column's reach: far above rounding, and near enough that even an
/// exponential keeps its size.
const STEP: f64 = 1e-2;

/// The share of its bend that counts in the size of a row's term. The slope counts whole; the bend is only there
/// for a row whose slopes all vanish.
const ROW_BEND: f64 = 1e-4;

/// A weighted mean of sizes that no single one dominates.
#[derive(Clone, Copy, Default)]
pub(crate) struct GeometricMean {
    bits: f64,
    weight: f64,
}

impl GeometricMean {
    /// Passes over a size of zero.
    pub fn add(&mut self, size: f64, weight: f64) {
        if size.is_normal() {
            (self.bits, self.weight) = (self.bits + weight * size.log2(), self.weight + weight);
        }
    }

    /// 0 if no rank has added a size. Every rank must call it.
    pub fn over(self, ranks: &Communicator) -> f64 {
        let mut sums = [self.bits, self.weight];
        ranks.sum(&mut sums);
        if sums[1] > 0.0 { (sums[0] / sums[1]).exp2() } else { 0.0 }
    }
}

/// One entry of a node's Jacobian.
#[derive(Clone, Copy)]
pub(crate) struct Slope {
    /// Places in the terms' targets and columns.
    pub target: usize,
    pub column: usize,
    pub value: f64,
    /// By how much it would change, were the columns to move by their reach.
    pub bend: f64,
    reach: f64,
    trusted_reach: f64,
}

impl Slope {
    /// What rounding in the point could make of the slope, over the relative size of that rounding.
    pub fn size(&self) -> f64 {
        self.value.abs() + self.bend
    }

    /// How far its target moves when the column changes by its own size.
    pub fn movement(&self, value: f64) -> f64 {
        self.value.abs() * value.abs().min(self.trusted_reach)
    }

    /// How far its target could move with this column.
    pub fn range(&self) -> f64 {
        self.size() * self.reach
    }

    pub fn row_term(&self) -> f64 {
        (self.value.abs() + ROW_BEND * self.bend) * self.reach
    }

    pub fn objective_term(&self) -> f64 {
        (self.value.abs() + self.bend * self.trusted_reach / self.reach) * self.trusted_reach
    }
}

/// A node's nonlinear terms at a point. All is NaN where they are not defined.
#[derive(Default)]
pub(crate) struct Probe {
    pub point: Vec<f64>,
    pub values: Vec<f64>,
    pub slopes: Vec<Slope>,
    /// The first node whose callback failed. Nothing is evaluated after it.
    pub failed: Option<usize>,
    nearby: [Vec<f64>; 2],
    jacobian: Vec<f64>,
    scratch: Vec<f64>,
}

impl Probe {
    /// Evaluates where `value` puts each column, which it is given by node and index.
    pub fn around(&mut self, model: &Model, sizes: &Sizes, node: usize, value: impl Fn(usize, usize) -> f64) {
        let Some(terms) = model.shape(node).nonlinear.as_deref() else { return self.slopes.clear() };
        let (mut point, mut nearby) = (std::mem::take(&mut self.point), std::mem::take(&mut self.nearby));
        point.clear();
        nearby.iter_mut().for_each(Vec::clear);
        let mut reaches = Vec::with_capacity(terms.columns.len());
        for (place, column) in terms.columns.iter().enumerate() {
            let (owner, index) = (model.ancestor(node, column.owner), column.index());
            let (x, size) = (value(owner, index), sizes.columns(model, owner)[index]);
            let step = STEP * reach(x, size) * uneven(place);
            for (nearby, step) in nearby.iter_mut().zip([step, -step]) {
                nearby.push(stepped_within(x, step, model.column_bounds(owner, index)));
            }
            point.push(x);
            reaches.push((reach(x, size), reach(x, size).min(TRUSTED_GROWTH * size)));
        }
        self.evaluate(model, node, terms, &point);
        self.slopes.clear();
        self.slopes.extend(terms.jacobian.iter().zip(&self.jacobian).map(|(&[target, column], &value)| {
            let (reach, trusted_reach) = reaches[column as usize];
            Slope {
                target: target as usize,
                column: column as usize,
                value,
                bend: f64::NAN,
                reach,
                trusted_reach,
            }
        }));
        let values = self.values.clone();
        // The smaller of the two changes, since a pole or an exponential may lie on one side.
        for nearby in &nearby {
            self.evaluate(model, node, terms, nearby);
            for (slope, there) in self.slopes.iter_mut().zip(&self.jacobian) {
                slope.bend = slope.bend.min((there - slope.value).abs() / STEP);
            }
        }
        self.slopes.iter_mut().filter(|slope| !slope.bend.is_finite()).for_each(|slope| slope.bend = 0.0);
        (self.point, self.values, self.nearby) = (point, values, nearby);
    }

    /// The slopes of the objective, given the node's terms.
    pub fn objective_slopes<'a>(&'a self, terms: &'a Nonlinear) -> impl Iterator<Item = &'a Slope> {
        self.slopes
            .iter()
            .filter(|slope| terms.targets[slope.target] == Target::Objective && slope.value.is_finite())
    }

    fn evaluate(&mut self, model: &Model, node: usize, terms: &Nonlinear, columns: &[f64]) {
        let Self { values, jacobian, scratch, failed, .. } = self;
        values.resize(terms.targets.len(), 0.0);
        jacobian.resize(terms.jacobian.len(), 0.0);
        let (nodes, parameters) = (&[model.builder_number(node)], &model.numbers(node)[..terms.parameters]);
        let outcome = match failed {
            Some(_) => Evaluation::Undefined,
            None => terms.evaluate(
                &Points { width: 1, nodes, columns, parameters },
                values,
                Some(jacobian),
                scratch,
            ),
        };
        if outcome == Evaluation::Failed {
            *failed = Some(node);
        }
        if outcome != Evaluation::Done {
            values.fill(f64::NAN);
            jacobian.fill(f64::NAN);
        }
    }
}

/// Factors between a half and 1 in size that share no pattern, so that steps cancel in no sum or difference.
fn uneven(place: usize) -> f64 {
    const GOLDEN: f64 = 0.618_033_988_749_895;
    let fraction = (place as f64 * GOLDEN).fract();
    if fraction < 0.5 { 1.0 - fraction } else { -fraction }
}

/// Takes the step, or its reverse, if that goes at most half-way to a bound. Else goes half-way to the further.
fn stepped_within(x: f64, step: f64, (lower, upper): (f64, f64)) -> f64 {
    let fits = |step: &f64| (lower..=upper).contains(&(x + 2.0 * step));
    let further = if upper - x > x - lower { upper } else { lower };
    x + [step, -step].into_iter().find(fits).unwrap_or(if further.is_finite() {
        0.5 * (further - x)
    } else {
        0.0
    })
}
