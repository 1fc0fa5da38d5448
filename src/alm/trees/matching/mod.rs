//! Draws the equally likely children of a node so that their returns have given moments, after K. Høyland,
//! M. Kaut and S. W. Wallace, "A heuristic for moment-matching scenario generation" (2003).
//!
//! As there, a cubic in each asset's returns moves them towards its skewness and kurtosis, and a linear map
//! restores the means and covariances, which therefore hold exactly. Here the cubics of all assets are chosen
//! together, so that the linear map undoes little of them.

mod arbitrage;
mod fit;
mod law;
mod portfolios;
mod shaping;
mod vectors;

pub use fit::StageMoments;
pub(super) use law::Law;
pub use law::Moments;

use rand::Rng;
use rand_distr::StandardNormal;
use shaping::{Aim, CLOSE_ENOUGH, Condition, Figure};
use std::borrow::Cow;
use vectors::{add, orthonormalize};

/// A stage that has an arbitrage in so many draws has one in nearly all.
pub(super) const MOST_DRAWS: usize = 1000;
/// After so many draws, the higher moments are left alone, in case these force an arbitrage or a ruin.
const SHAPED_DRAWS: usize = 20;
/// Skewness comes first: kurtosis would as soon make an outlier on the wrong side, and keep it there.
const OPENING_SWEEPS: usize = 4;
const MOST_SWEEPS: usize = 30;
/// The sweeps end after so many that each gain less than this part of the misfit.
const STALL: (usize, f64) = (2, 0.03);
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
    aims: Vec<Aim>,
    /// Multiplies the sweeps.
    patience: usize,
}

impl<'a> Matcher<'a> {
    pub fn new(law: &'a Law, children: usize, is_root: bool) -> Self {
        let (factors, others) = (law.factors(), (children as f64 - 1.0).max(1.0));
        let most_skewness = REACH * (others - 1.0) / others.sqrt();
        let most_kurtosis = 1.0 + REACH * (others - 2.0 + 1.0 / others);
        let mut aims = Vec::new();
        for (asset, moments) in law.moments.iter().enumerate().filter(|(_, moments)| moments.is_risky()) {
            let mix = || (0..law.moments.len()).map(|other| f64::from(other == asset)).collect();
            let skewness = moments.skewness.clamp(-most_skewness, most_skewness);
            aims.push(Aim { mix: mix(), figure: Figure::Skewness, value: skewness });
            aims.push(Aim {
                mix: mix(),
                figure: Figure::Kurtosis,
                value: moments.kurtosis.min(most_kurtosis),
            });
            let room = DEEPEST_LOSS * (1.0 + moments.mean) / moments.deviation;
            aims.extend((room < FAR_ENOUGH).then(|| Aim {
                mix: mix(),
                figure: Figure::Below(-room),
                value: 0.0,
            }));
        }
        if is_root && factors.len() > 1 && children > factors.len() {
            let freedom = factors.len() * (children - 1) - factors.len() * (factors.len() + 1) / 2;
            let spare = ((USED_FREEDOM * freedom as f64) as usize).saturating_sub(aims.len());
            aims.extend(portfolios::aims(law, spare.min(MOST_PORTFOLIOS)));
        }
        let patience = if is_root { ROOT_PATIENCE } else { 1 };
        Self { law, children, prices_of_risk: law.prices_of_risk(&factors), factors, aims, patience }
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
            let sweeps = match draw < SHAPED_DRAWS {
                true => [OPENING_SWEEPS, MOST_SWEEPS * self.patience],
                false => [OPENING_SWEEPS * (draw % 2), 0],
            };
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
    fn standardised(&self, generator: &mut impl Rng, [opening, sweeps]: [usize; 2]) -> Vec<Vec<f64>> {
        let factors = match self.children < self.children_needed() {
            true => Cow::Owned(law::fewer_factors(
                &self.factors,
                self.children - 1,
                &self.prices_of_risk,
                generator,
            )),
            false => Cow::Borrowed(&self.factors),
        };
        let mut conditions: Vec<_> = self.aims.iter().map(|aim| Condition::new(aim, &factors)).collect();
        // A constant comes first, so that the factors' values, which are orthogonal to it, have mean 0.
        let mut scores = vec![vec![1.0; self.children]; 1 + factors.len()];
        scores[1..].iter_mut().flatten().for_each(|score| *score = generator.sample(StandardNormal));
        orthonormalize(&mut scores);
        let with_only = |is_chosen: fn(Figure) -> bool| {
            let chosen = self.aims.iter().filter(|aim| is_chosen(aim.figure));
            Vec::from_iter(chosen.map(|aim| Condition::new(aim, &factors)))
        };
        let skewness = with_only(|figure| matches!(figure, Figure::Skewness | Figure::Below(_)));
        shaping::approach(skewness, opening, &mut scores);
        let (mut best, mut least, mut stalls) = (scores.clone(), f64::INFINITY, 0);
        for _ in 0..sweeps {
            let misfit = shaping::misfit(&mut conditions, &scores);
            stalls = if misfit < (1.0 - STALL.1) * least { 0 } else { stalls + 1 };
            if misfit < least {
                least = misfit;
                best.clone_from(&scores);
            }
            if least < CLOSE_ENOUGH || stalls == STALL.0 * self.patience {
                break;
            }
            shaping::step(&conditions, misfit, &mut scores[1..]);
            orthonormalize(&mut scores);
        }
        // The other aims may have been met at the cost of a floor, which matters more.
        shaping::approach(with_only(|figure| matches!(figure, Figure::Below(_))), MOST_SWEEPS, &mut best);
        let root = (self.children as f64).sqrt();
        let values = |asset: usize| {
            let mut values = vec![0.0; self.children];
            factors
                .iter()
                .zip(&best[1..])
                .for_each(|(factor, score)| add(&mut values, root * factor[asset], score));
            values
        };
        (0..self.law.moments.len()).map(values).collect()
    }
}
