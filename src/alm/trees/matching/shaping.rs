//! A step towards the skewness, the kurtosis and other aims that, to first order, keeps the means and covariances.

use super::vectors::{add, dot, orthonormalize};
use faer::dyn_stack::{MemBuffer, MemStack};
use faer::linalg::cholesky::llt;
use faer::{Mat, MatMut, Par};

/// A misfit far below what any history can tell.
pub(super) const CLOSE_ENOUGH: f64 = 1e-3;
/// Kurtosis varies about this many times as much as skewness does.
const KURTOSIS_SCALE: f64 = 4.0;
/// The root mean square of the longest step, in standard deviations: the moments are linearised.
const LONGEST_STEP: f64 = 0.3;
/// A portfolio's downside counts this much more than the skewness that would change it alike.
const DOWNSIDE_WEIGHT: f64 = 3.0;
/// A child below its floor spoils the whole draw, so a small mean distance counts for much.
const BELOW_SCALE: f64 = 0.02;
/// Keeps a negative power finite where a draw in progress loses nearly everything.
const LEAST_WEALTH: f64 = 0.2;

/// The mean of a function of a standardised return x.
#[derive(Clone, Copy)]
pub(super) enum Figure {
    Skewness,
    Kurtosis,
    /// How far x lies below this.
    Below(f64),
    /// (1 + deviation x) to a negative power.
    Power {
        power: i32,
        deviation: f64,
    },
}

impl Figure {
    /// The function and its derivative.
    fn at(self, x: f64) -> [f64; 2] {
        match self {
            Self::Skewness => [x * x * x, 3.0 * x * x],
            Self::Kurtosis => [x * x * x * x, 4.0 * x * x * x],
            Self::Below(floor) => [(floor - x).max(0.0), -f64::from(x < floor)],
            Self::Power { power, deviation } => {
                let wealth = (1.0 + deviation * x).max(LEAST_WEALTH);
                [wealth.powi(power), f64::from(power) * deviation * wealth.powi(power - 1)]
            }
        }
    }
}

/// The value that a figure of a mix of the standardised returns is to have. The mix has variance 1.
pub(super) struct Aim {
    pub mix: Vec<f64>,
    pub figure: Figure,
    pub value: f64,
}

impl Aim {
    /// The miss that counts as much as one of 1 in skewness.
    fn unit(&self) -> f64 {
        match self.figure {
            Figure::Skewness => 1.0,
            Figure::Kurtosis => KURTOSIS_SCALE,
            Figure::Below(_) => BELOW_SCALE,
            Figure::Power { power, deviation } => {
                let third_term = f64::from(power * (power - 1) * (2 - power)) / 6.0 * deviation.powi(3);
                self.value * third_term / DOWNSIDE_WEIGHT
            }
        }
    }
}

/// An aim, as a function of the factors' scores.
pub(super) struct Condition<'a> {
    aim: &'a Aim,
    /// The mix's loading on each factor.
    loadings: Vec<f64>,
    /// How far the figure is from the aim, in its unit.
    miss: f64,
    /// The gradient by the mix's values: its part outside the scores, and along each.
    outside: Vec<f64>,
    along: Vec<f64>,
}

impl<'a> Condition<'a> {
    pub fn new(aim: &'a Aim, factors: &[Vec<f64>]) -> Self {
        let loadings = factors.iter().map(|factor| dot(factor, &aim.mix)).collect();
        Self { aim, loadings, miss: 0.0, outside: Vec::new(), along: Vec::new() }
    }

    /// `scores` are orthonormal: a constant, then the factors.
    fn linearise(&mut self, scores: &[Vec<f64>]) {
        let count = scores[0].len() as f64;
        let unit = self.aim.unit();
        let root = count.sqrt();
        self.outside.clear();
        self.outside.resize(scores[0].len(), 0.0);
        self.loadings
            .iter()
            .zip(&scores[1..])
            .for_each(|(loading, score)| add(&mut self.outside, root * loading, score));
        let mut sum = 0.0;
        for item in &mut self.outside {
            let [value, slope] = self.aim.figure.at(*item);
            (sum, *item) = (sum + value, slope / (unit * root));
        }
        self.miss = (self.aim.value - sum / count) / unit;
        self.along.clear();
        self.along.extend(scores.iter().map(|score| dot(score, &self.outside)));
        scores.iter().zip(&self.along).for_each(|(score, part)| add(&mut self.outside, -part, score));
        self.along.remove(0);
    }

    /// The product of two gradients among the steps that keep the scores orthonormal: any step outside them,
    /// and within them a rotation.
    fn product(&self, other: &Self) -> f64 {
        let shared = dot(&self.outside, &other.outside) + 0.5 * dot(&self.along, &other.along);
        shared * dot(&self.loadings, &other.loadings)
            - 0.5 * dot(&self.along, &other.loadings) * dot(&self.loadings, &other.along)
    }
}

/// The root mean square of the conditions' misses. It readies them for [`step`].
pub(super) fn misfit(conditions: &mut [Condition], scores: &[Vec<f64>]) -> f64 {
    conditions.iter_mut().for_each(|condition| condition.linearise(scores));
    (conditions.iter().map(|condition| condition.miss.powi(2)).sum::<f64>() / conditions.len().max(1) as f64)
        .sqrt()
}

/// Levenberg and Marquardt's step on the factors' `scores`. Damped by the `misfit`, it is Newton's where the aims
/// can be met, and a cautious descent where they cannot.
pub(super) fn step(conditions: &[Condition], misfit: f64, scores: &mut [Vec<f64>]) {
    let Some(weights) = multipliers(conditions, misfit) else { return };
    let mut steps = vec![vec![0.0; scores[0].len()]; scores.len()];
    for (factor, step) in steps.iter_mut().enumerate() {
        let mut rotation = vec![0.0; scores.len()];
        for (Condition { loadings, outside, along, .. }, weight) in conditions.iter().zip(&weights) {
            add(step, weight * loadings[factor], outside);
            add(&mut rotation, 0.5 * weight * loadings[factor], along);
            add(&mut rotation, -0.5 * weight * along[factor], loadings);
        }
        scores.iter().zip(rotation).for_each(|(score, angle)| add(step, angle, score));
    }
    let length = (steps.iter().map(|step| dot(step, step)).sum::<f64>() / steps.len() as f64).sqrt();
    scores
        .iter_mut()
        .zip(&steps)
        .for_each(|(score, step)| add(score, (LONGEST_STEP / length).min(1.0), step));
}

/// Solves the damped normal equations; none where a draw has left the finite numbers.
fn multipliers(conditions: &[Condition], damping: f64) -> Option<Vec<f64>> {
    let count = conditions.len();
    let mut lower = Mat::zeros(count, count);
    for (place, one) in conditions.iter().enumerate() {
        let column = &mut lower.col_as_slice_mut(place)[place..];
        column.iter_mut().zip(&conditions[place..]).for_each(|(entry, other)| *entry = other.product(one));
        column[0] += damping;
    }
    let mut buffer =
        MemBuffer::new(llt::factor::cholesky_in_place_scratch::<f64>(count, Par::Seq, Default::default()));
    let stack = MemStack::new(&mut buffer);
    llt::factor::cholesky_in_place(lower.as_mut(), Default::default(), Par::Seq, stack, Default::default())
        .ok()?;
    let mut weights = Vec::from_iter(conditions.iter().map(|condition| condition.miss));
    llt::solve::solve_in_place(
        lower.as_ref(),
        MatMut::from_column_major_slice_mut(&mut weights, count, 1),
        Par::Seq,
        stack,
    );
    Some(weights)
}

/// Takes up to so many steps towards the `conditions`.
pub(super) fn approach(mut conditions: Vec<Condition>, steps: usize, scores: &mut [Vec<f64>]) {
    for _ in 0..steps {
        let misfit = misfit(&mut conditions, scores);
        if misfit < CLOSE_ENOUGH {
            return;
        }
        step(&conditions, misfit, &mut scores[1..]);
        orthonormalize(scores);
    }
}
