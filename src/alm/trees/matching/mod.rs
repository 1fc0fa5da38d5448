//! Draws the equally likely children of a node so that their returns have given moments, after K. Høyland,
//! M. Kaut and S. W. Wallace, "A heuristic for moment-matching scenario generation" (2003).
//!
//! As there, a cubic in each asset's returns moves them towards its skewness and kurtosis, and a linear map
//! restores the means and covariances, which therefore hold exactly. Here the cubics of all assets are chosen
//! together, so that the linear map undoes little of them.

mod arbitrage;
mod fit;
mod law;
mod shaping;
mod vectors;

pub use fit::StageMoments;
pub(super) use law::Law;
pub use law::Moments;

use rand::Rng;
use rand_distr::StandardNormal;
use shaping::Condition;
use std::borrow::Cow;
use vectors::{add, orthonormalize};

/// A stage that has an arbitrage in so many draws has one in nearly all.
pub(super) const MOST_DRAWS: usize = 1000;
/// After so many draws, every other one leaves the higher moments alone, in case these force an arbitrage.
const SHAPED_DRAWS: usize = 20;
const MOST_SWEEPS: usize = 30;
/// The sweeps end after so many that each gain less than this part of the misfit.
const STALL: (usize, f64) = (2, 0.03);
/// A misfit far below what any history can tell.
const CLOSE_ENOUGH: f64 = 1e-3;
/// Aims stay within this part of what one outlier among the children gives, as the correlations need room too.
const REACH: f64 = 0.8;

/// Why a draw was thrown away.
#[derive(Clone, Copy)]
pub(super) enum Rejection {
    Arbitrage,
    /// This asset lost more than everything.
    Ruin(usize),
}

/// Draws the children of the nodes of one stage.
pub(super) struct Matcher<'a> {
    law: &'a Law,
    children: usize,
    /// For each independent factor of variance 1, each standardised return's loading on it.
    factors: Vec<Vec<f64>>,
    prices_of_risk: Vec<f64>,
    /// Each risky asset with the skewness and kurtosis that are within reach.
    aims: Vec<(usize, [f64; 2])>,
}

impl<'a> Matcher<'a> {
    pub fn new(law: &'a Law, children: usize) -> Self {
        let (factors, others) = (law.factors(), (children as f64 - 1.0).max(1.0));
        let most_skewness = REACH * (others - 1.0) / others.sqrt();
        let most_kurtosis = 1.0 + REACH * (others - 2.0 + 1.0 / others);
        let aim = |(asset, moments): (usize, &Moments)| {
            (
                asset,
                [moments.skewness.clamp(-most_skewness, most_skewness), moments.kurtosis.min(most_kurtosis)],
            )
        };
        let aims =
            law.moments.iter().enumerate().filter(|(_, moments)| moments.is_risky()).map(aim).collect();
        Self { law, children, prices_of_risk: law.prices_of_risk(&factors), factors, aims }
    }

    /// The fewest children that can have the covariances.
    pub fn children_needed(&self) -> usize {
        self.factors.len() + 1
    }

    /// Fills `returns` with the first child's return on each asset, then the next child's, and gives the number
    /// of draws that were thrown away.
    pub fn draw(&self, generator: &mut impl Rng, returns: &mut [f64]) -> Result<usize, Rejection> {
        let mut rejection = Rejection::Arbitrage;
        for draw in 0..MOST_DRAWS {
            let sweeps = if draw < SHAPED_DRAWS || draw % 2 == 0 { MOST_SWEEPS } else { 0 };
            let mut drawn = self.standardised(generator, sweeps);
            for (values, moments) in drawn.iter_mut().zip(&self.law.moments) {
                values.iter_mut().for_each(|value| *value = moments.mean + moments.deviation * *value);
            }
            let is_ruin = |values: &Vec<f64>| values.iter().any(|&value| value.is_nan() || value <= -1.0);
            rejection = drawn.iter().position(is_ruin).map_or(Rejection::Arbitrage, Rejection::Ruin);
            if matches!(rejection, Rejection::Arbitrage) && arbitrage::is_free_of_arbitrage(&drawn) {
                let assets = drawn.len();
                (0..returns.len()).for_each(|place| returns[place] = drawn[place % assets][place / assets]);
                return Ok(draw);
            }
        }
        Err(rejection)
    }

    /// Each asset's values in the children, with mean 0 and variance 1: the best of up to so many sweeps.
    fn standardised(&self, generator: &mut impl Rng, sweeps: usize) -> Vec<Vec<f64>> {
        let factors = match self.children < self.children_needed() {
            true => Cow::Owned(law::fewer_factors(
                &self.factors,
                self.children - 1,
                &self.prices_of_risk,
                generator,
            )),
            false => Cow::Borrowed(&self.factors),
        };
        let conditions = |&(asset, aims): &(usize, [f64; 2])| {
            [(3, aims[0]), (4, aims[1])].map(|(order, aim)| Condition::new(asset, order, aim, &factors))
        };
        let mut conditions: Vec<_> = self.aims.iter().flat_map(conditions).collect();
        // A constant comes first, so that the factors' values, which are orthogonal to it, have mean 0.
        let mut scores = vec![vec![1.0; self.children]; 1 + factors.len()];
        scores[1..].iter_mut().flatten().for_each(|score| *score = generator.sample(StandardNormal));
        let mut values = vec![vec![0.0; self.children]; self.law.moments.len()];
        let (mut best, mut least, mut stalls) = (values.clone(), f64::INFINITY, 0);
        let root = (self.children as f64).sqrt();
        for _ in 0..=sweeps {
            orthonormalize(&mut scores);
            for (asset, values) in values.iter_mut().enumerate() {
                values.fill(0.0);
                factors
                    .iter()
                    .zip(&scores[1..])
                    .for_each(|(factor, score)| add(values, root * factor[asset], score));
            }
            let misfit = shaping::misfit(&mut conditions, &values, &scores);
            stalls = if misfit < (1.0 - STALL.1) * least { 0 } else { stalls + 1 };
            if misfit < least {
                least = misfit;
                best.clone_from(&values);
            }
            if least < CLOSE_ENOUGH || stalls == STALL.0 {
                break;
            }
            shaping::step(&conditions, misfit, &mut scores[1..]);
        }
        best
    }
}
