//! The sizes of nonlinear terms, which no data gives: they are read off the slopes around a point.

use crate::Model;
use crate::model::{Evaluation, Nonlinear, Points};

/// How far the probes go, as a share of each column's extent: far above rounding, and near enough that even an
/// exponential keeps its size.
const STEP: f64 = 1e-2;

/// The share of its bend that counts in the size of a row's term. The slope counts whole; the bend is only there
/// for a row whose slopes all vanish.
const ROW_BEND: f64 = 1e-4;

/// The share that counts of the terms inside an expression. They are there to excuse rounding, and no more, since
/// their sum overstates the errors of a deeply nested one.
const INNER: f64 = 1e-4;

/// A column's value, and by how much it is thought of as moving.
#[derive(Clone, Copy)]
pub(crate) struct Site {
    pub value: f64,
    pub extent: f64,
}

/// One entry of a node's Jacobian.
#[derive(Clone, Copy)]
pub(crate) struct Slope {
    /// Places in the terms' targets and columns.
    pub target: usize,
    pub column: usize,
    pub value: f64,
    /// By how much it would change, were the columns to move by their extents.
    pub bend: f64,
    /// Its column's.
    pub extent: f64,
}

impl Slope {
    /// What a relative error in the point could make of the slope, over that error.
    pub fn size(&self) -> f64 {
        self.value.abs() + self.bend
    }

    /// How far its target could move with this column.
    pub fn range(&self) -> f64 {
        self.size() * self.extent
    }

    pub fn row_term(&self) -> f64 {
        (self.value.abs() + ROW_BEND * self.bend) * self.extent
    }
}

/// A node's nonlinear terms at a point. All is NaN where they are not defined.
#[derive(Default)]
pub(crate) struct Probe {
    pub values: Vec<f64>,
    /// The size of each value, or of what cancels in it.
    pub value_sizes: Vec<f64>,
    pub slopes: Vec<Slope>,
    /// The first node whose callback failed. Nothing is evaluated after it.
    pub failed: Option<usize>,
    sites: Vec<Site>,
    point: Vec<f64>,
    nearby_values: Vec<f64>,
    jacobian: Vec<f64>,
    scratch: Vec<f64>,
}

impl Probe {
    /// Evaluates at the `site` of each column, which it is given by node and index.
    pub fn around(&mut self, model: &Model, node: usize, site: impl Fn(usize, usize) -> Site) {
        let Some(terms) = model.shape(node).nonlinear.as_deref() else { return self.slopes.clear() };
        self.sites.clear();
        self.sites.extend(
            terms.columns.iter().map(|column| site(model.ancestor(node, column.owner), column.index())),
        );
        self.evaluate(model, node, terms, 0.0);
        self.values.clone_from(&self.nearby_values);
        self.slopes.clear();
        self.slopes.extend(terms.jacobian.iter().zip(&self.jacobian).map(|(&[target, column], &value)| {
            Slope {
                target: target as usize,
                column: column as usize,
                value,
                bend: f64::NAN,
                extent: self.sites[column as usize].extent,
            }
        }));
        // The smaller of the two changes, since a pole or an exponential may lie on one side.
        for step in [STEP, -STEP] {
            self.evaluate(model, node, terms, step);
            for (slope, there) in self.slopes.iter_mut().zip(&self.jacobian) {
                slope.bend = slope.bend.min((there - slope.value).abs() / STEP);
            }
        }
        self.slopes.iter_mut().filter(|slope| !slope.bend.is_finite()).for_each(|slope| slope.bend = 0.0);
    }

    /// Like [`Probe::around`], where each column's extent is its own size, and the terms inside the expressions count.
    pub(super) fn at(&mut self, model: &Model, node: usize, value: impl Fn(usize, usize) -> f64) {
        let Some(terms) = model.shape(node).nonlinear.as_deref() else { return };
        self.around(model, node, |node, column| {
            let value = value(node, column);
            Site { value, extent: value.abs() }
        });
        self.point.clear();
        self.point.extend(self.sites.iter().map(|site| site.value));
        self.value_sizes.resize(self.values.len(), 0.0);
        let parameters = &model.numbers(node)[..terms.parameters];
        let point = Points { width: 1, nodes: &[], columns: &self.point, parameters };
        terms.size_terms(&point, &mut self.value_sizes, &mut self.jacobian);
        let counted = |inner: f64| if inner.is_finite() { INNER * inner } else { 0.0 };
        for (size, value) in self.value_sizes.iter_mut().zip(&self.values) {
            *size = value.abs().max(counted(*size));
        }
        for (slope, &inner) in self.slopes.iter_mut().zip(&self.jacobian) {
            slope.bend = slope.bend.max(counted(inner));
        }
    }

    /// Evaluates about `step` times their extents away from the sites.
    fn evaluate(&mut self, model: &Model, node: usize, terms: &Nonlinear, step: f64) {
        let Self { sites, point, nearby_values: values, jacobian, scratch, failed, .. } = self;
        point.clear();
        point.extend(terms.columns.iter().zip(sites.iter()).enumerate().map(|(place, (column, site))| {
            let bounds = || model.column_bounds(model.ancestor(node, column.owner), column.index());
            let step = step * site.extent * uneven(place);
            if step == 0.0 { site.value } else { stepped_within(site.value, step, bounds()) }
        }));
        values.resize(terms.targets.len(), 0.0);
        jacobian.resize(terms.jacobian.len(), 0.0);
        let parameters = &model.numbers(node)[..terms.parameters];
        let points = Points { width: 1, nodes: &[model.builder_number(node)], columns: point, parameters };
        let outcome = match failed {
            Some(_) => Evaluation::Undefined,
            None => terms.evaluate(&points, values, Some(jacobian), scratch),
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
