//! One draw of a node's children, in standardised values.

use super::factors::Factor;
use super::shaping::{self, Aim, CLOSE_ENOUGH, Condition, Figure};
use super::vectors::{add, orthonormalize};
use super::{Law, portfolios};
use rand::Rng;
use rand_distr::StandardNormal;

/// Skewness comes first: kurtosis would as soon make an outlier on the wrong side, and keep it there.
const OPENING_SWEEPS: usize = 4;
const MOST_SWEEPS: usize = 30;
/// The sweeps end after so many that each gain less than this part of the misfit.
const MOST_STALLS: usize = 2;
const LEAST_GAIN: f64 = 0.03;
/// Aims stay within this part of what one outlier among the children gives, as the correlations need room too.
const REACH: f64 = 0.8;
/// No child is to lose more than this part of an asset's mean growth. That is an aim of its own, unless such a
/// loss lies so many deviations away.
const DEEPEST_LOSS: f64 = 0.9;
const FAR_ENOUGH: f64 = 3.0;
/// The root's aims take up this part of the numbers that the means and covariances leave free, so all can be met.
const USED_FREEDOM: f64 = 0.75;
/// A sweep costs the cube of the aims.
const MOST_PORTFOLIOS: usize = 240;
/// Today's decision is the one that is carried out, so the root gets this many times the sweeps.
const ROOT_PATIENCE: usize = 4;

/// Which moments beyond the covariances a draw strives for.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Effort {
    AllAims,
    Skewness,
    Covariances,
}

pub(super) struct Sampler {
    variables: usize,
    aims: Vec<Aim>,
    /// Multiplies the sweeps.
    patience: usize,
}

impl Sampler {
    pub fn new(law: &Law, factors: usize, children: usize, is_root: bool) -> Self {
        let others = (children as f64 - 1.0).max(1.0);
        let most_skewness = REACH * (others - 1.0) / others.sqrt();
        let most_kurtosis = 1.0 + REACH * (others - 2.0 + 1.0 / others);
        let variables = law.moments.len();
        let mut aims = Vec::new();
        for (variable, moments) in law.moments.iter().enumerate().filter(|(_, moments)| moments.is_risky()) {
            let mix = || (0..variables).map(|other| f64::from(other == variable)).collect();
            let mut aim = |figure, value| aims.push(Aim { mix: mix(), figure, value });
            aim(Figure::Skewness, moments.skewness.clamp(-most_skewness, most_skewness));
            aim(Figure::Kurtosis, moments.kurtosis.min(most_kurtosis));
            let room = DEEPEST_LOSS * (1.0 + moments.mean) / moments.deviation;
            if variable < law.assets && room < FAR_ENOUGH {
                aim(Figure::Below(-room), 0.0);
            }
        }
        if is_root && factors > 1 && children > factors {
            let freedom = factors * (children - 1) - factors * (factors + 1) / 2;
            let spare = ((USED_FREEDOM * freedom as f64) as usize).saturating_sub(aims.len());
            aims.extend(portfolios::aims(law, spare.min(MOST_PORTFOLIOS)));
        }
        Self { variables, aims, patience: if is_root { ROOT_PATIENCE } else { 1 } }
    }

    /// Roughly the most multiplications of a draw.
    pub fn work(&self, effort: Effort, factors: usize, children: usize) -> f64 {
        let sweep = |aims: usize| {
            let aims = aims as f64;
            let factors = factors as f64;
            let children = children as f64;
            aims * aims * (children + 3.0 * factors + aims / 3.0) / 2.0
                + (4.0 * aims + factors) * factors * children
        };
        let floors = self.aims.iter().filter(|aim| is_floor(aim.figure)).count();
        let shaping = match effort {
            Effort::AllAims => (MOST_SWEEPS * self.patience) as f64 * sweep(self.aims.len()),
            Effort::Skewness => OPENING_SWEEPS as f64 * sweep(self.variables + floors),
            Effort::Covariances => 0.0,
        };
        shaping + MOST_SWEEPS as f64 * sweep(floors)
    }

    /// Each variable's values in the children, with mean 0 and the covariances of the `factors`.
    pub fn draw(
        &self,
        factors: &[Factor],
        children: usize,
        effort: Effort,
        generator: &mut impl Rng,
    ) -> Vec<Vec<f64>> {
        // A constant comes first, so that the factors' scores, which are orthogonal to it, have mean 0.
        let mut scores = vec![vec![1.0; children]; 1 + factors.len()];
        scores[1..].iter_mut().flatten().for_each(|score| *score = generator.sample(StandardNormal));
        orthonormalize(&mut scores);
        let conditions = |is_chosen: fn(Figure) -> bool| {
            let chosen = self.aims.iter().filter(|aim| is_chosen(aim.figure) && !factors.is_empty());
            Vec::from_iter(chosen.map(|aim| Condition::new(aim, factors)))
        };
        if effort != Effort::Covariances {
            let opening = conditions(|figure| matches!(figure, Figure::Skewness) || is_floor(figure));
            shaping::approach(opening, OPENING_SWEEPS, &mut scores);
        }
        if effort == Effort::AllAims {
            scores = self.best_of_sweeps(conditions(|_| true), scores);
        }
        // The other aims may have been met at the cost of a floor, which matters more.
        shaping::approach(conditions(is_floor), MOST_SWEEPS, &mut scores);
        let root = (children as f64).sqrt();
        let values = |variable: usize| {
            let mut values = vec![0.0; children];
            factors
                .iter()
                .zip(&scores[1..])
                .for_each(|(factor, score)| add(&mut values, root * factor[variable], score));
            values
        };
        (0..self.variables).map(values).collect()
    }

    fn best_of_sweeps(&self, mut conditions: Vec<Condition>, mut scores: Vec<Vec<f64>>) -> Vec<Vec<f64>> {
        let mut best = scores.clone();
        let mut least = f64::INFINITY;
        let mut stalls = 0;
        for _ in 0..MOST_SWEEPS * self.patience {
            let misfit = shaping::misfit(&mut conditions, &scores);
            stalls = if misfit < (1.0 - LEAST_GAIN) * least { 0 } else { stalls + 1 };
            if misfit < least {
                least = misfit;
                best.clone_from(&scores);
            }
            if least < CLOSE_ENOUGH || stalls == MOST_STALLS * self.patience {
                break;
            }
            shaping::step(&conditions, misfit, &mut scores[1..]);
            orthonormalize(&mut scores);
        }
        best
    }
}

fn is_floor(figure: Figure) -> bool {
    matches!(figure, Figure::Below(_))
}
