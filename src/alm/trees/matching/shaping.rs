//! A step towards the skewness and kurtosis that, to first order, keeps the means and covariances.

use super::vectors::{add, dot, solve_positive};

/// Kurtosis varies about this many times as much as skewness does.
const KURTOSIS_SCALE: f64 = 4.0;
/// The root mean square of the longest step, in standard deviations: the moments are linearised.
const LONGEST_STEP: f64 = 0.3;

/// One moment of one asset, as a function of the factors' scores.
pub(super) struct Condition {
    /// The asset's loading on each factor.
    loadings: Vec<f64>,
    /// 3 or 4.
    order: i32,
    asset: usize,
    aim: f64,
    /// How far the moment is from its aim, in units that make skewness and kurtosis alike.
    miss: f64,
    /// The gradient by the asset's values, a polynomial in them: its part outside the scores, and along each.
    outside: Vec<f64>,
    along: Vec<f64>,
}

impl Condition {
    pub fn new(asset: usize, order: i32, aim: f64, factors: &[Vec<f64>]) -> Self {
        let loadings = factors.iter().map(|factor| factor[asset]).collect();
        Self { loadings, order, asset, aim, miss: 0.0, outside: Vec::new(), along: Vec::new() }
    }

    /// `values` are each asset's, and `scores` the orthonormal constant and factors that they are made of.
    fn linearise(&mut self, values: &[Vec<f64>], scores: &[Vec<f64>]) {
        let (values, unit) = (&values[self.asset], if self.order == 3 { 1.0 } else { KURTOSIS_SCALE });
        let (count, order) = (values.len() as f64, f64::from(self.order));
        let factor = order / unit / count.sqrt();
        self.outside.clear();
        self.outside.extend(values.iter().map(|x| factor * x * x * if self.order == 3 { 1.0 } else { *x }));
        self.miss = (self.aim - dot(&self.outside, values) / factor / count) / unit;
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
pub(super) fn misfit(conditions: &mut [Condition], values: &[Vec<f64>], scores: &[Vec<f64>]) -> f64 {
    conditions.iter_mut().for_each(|condition| condition.linearise(values, scores));
    (conditions.iter().map(|condition| condition.miss.powi(2)).sum::<f64>() / conditions.len().max(1) as f64)
        .sqrt()
}

/// Levenberg and Marquardt's step on the factors' `scores`. Damped by the `misfit`, it is Newton's where the aims
/// can be met, and a cautious descent where they cannot.
pub(super) fn step(conditions: &[Condition], misfit: f64, scores: &mut [Vec<f64>]) {
    let row = |(place, one): (usize, &Condition)| {
        let mut row = Vec::from_iter(conditions[..=place].iter().map(|other| one.product(other)));
        row[place] += misfit;
        row
    };
    let misses = Vec::from_iter(conditions.iter().map(|condition| condition.miss));
    let weights = solve_positive(conditions.iter().enumerate().map(row).collect(), &misses);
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
