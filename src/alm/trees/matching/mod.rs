//! Draws the equally likely children of a node so that their returns have given moments, after K. Høyland,
//! M. Kaut and S. W. Wallace, "A heuristic for moment-matching scenario generation" (2003).
//!
//! As there, a cubic in each asset's returns moves them towards its skewness and kurtosis, and a linear map
//! restores the means and covariances, which therefore hold exactly. Here the cubics of all assets are chosen
//! together, so that the linear map undoes little of them.
//!
//! Where such draws keep having an arbitrage, the higher moments are given up. At last one child is placed so that
//! none is possible.

mod arbitrage;
mod factors;
mod fit;
mod law;
mod portfolios;
mod sampler;
mod shaping;
pub(super) mod vectors;

pub(super) use arbitrage::is_free_of_arbitrage;
pub use fit::{OtherMoments, StageMoments};
pub(super) use law::Law;
pub use law::Moments;

use factors::{Factors, restore_variances};
use rand::Rng;
use sampler::{Effort, Sampler};
use vectors::{dot, scale};

/// After so many draws at a node the higher moments are left alone, in case these force an arbitrage or a ruin.
const SHAPED_DRAWS: usize = 20;
/// A node that has an arbitrage in so many draws has one in nearly all.
const FREE_DRAWS: usize = 1000;
/// Draws around a crash fail only by a ruin, or where no tree at all can be free of arbitrage.
const CRASH_DRAWS: usize = 50;
/// The multiplications, a few seconds' worth, that a stage may spend on draws that it keeps, and on those that it
/// throws away. A clock would make the tree depend on the machine.
const STAGE_WORK: f64 = 1e10;
/// A draw takes about this long before its size counts.
const WORK_OF_ANY_DRAW: f64 = 1e5;
/// The crash is deeper than the premium by a factor in this range: clear of an arbitrage, and far from a ruin.
const CRASH_DEPTH: std::ops::Range<f64> = 1.15..1.6;

/// Why no draw was kept.
#[derive(Clone, Copy)]
pub(super) enum Rejection {
    Arbitrage,
    /// The means give a portfolio this Sharpe ratio, which so few children cannot have without an arbitrage.
    Premium(f64),
    /// This asset lost more than everything.
    Ruin(usize),
}

/// Each variable's surprise in each child of a node.
pub(super) type Surprises = Vec<Vec<f64>>;

/// Draws the children of the nodes of one stage.
pub(super) struct Matcher<'a> {
    law: &'a Law,
    children: usize,
    factors: Factors,
    sampler: Sampler,
    /// The work of the draws that were thrown away.
    waste: f64,
    pub redraws: usize,
    /// The nodes whose children gave up skewness and kurtosis.
    pub plain_nodes: usize,
}

impl<'a> Matcher<'a> {
    pub fn new(law: &'a Law, children: usize, is_root: bool) -> Self {
        let factors = Factors::new(law, children);
        let sampler = Sampler::new(law, factors.loadings.len(), children, is_root);
        Self { law, children, factors, sampler, waste: 0.0, redraws: 0, plain_nodes: 0 }
    }

    /// The fewest children that can have the covariances.
    pub fn children_needed(&self) -> usize {
        self.factors.children_needed
    }

    /// Whether the children are too few even for the covariances of the assets.
    pub fn lacks_room(&self) -> bool {
        self.children <= self.factors.loadings.len()
    }

    /// For how many nodes the stage can afford draws of their own.
    pub fn affordable_nodes(&self) -> usize {
        (STAGE_WORK / self.work(Effort::AllAims)).ceil() as usize
    }

    /// Surprises that leave no arbitrage and no ruin around a node's `means`.
    pub fn draw(&mut self, means: &[f64], generator: &mut impl Rng) -> Result<Surprises, Rejection> {
        let prices = self.factors.prices_of_risk(self.law.of_assets(), means);
        let sharpe_ratio = dot(&prices, &prices).sqrt();
        // No child lies further out than this many deviations, and one must lose what the best portfolio earns.
        let reach = (self.children as f64 - 1.0).sqrt();
        let is_beyond_reach = sharpe_ratio > reach && self.children > 1;
        if is_beyond_reach && !self.lacks_room() {
            return Err(Rejection::Premium(sharpe_ratio));
        }
        if !is_beyond_reach && let Some(surprises) = self.draw_freely(means, &prices, generator) {
            return Ok(surprises);
        }
        let mut rejection = Rejection::Arbitrage;
        for _ in 0..if self.children > 1 { CRASH_DRAWS } else { 0 } {
            let surprises = self.around_crash(&prices, generator)?;
            match self.check(means, &surprises) {
                Ok(()) => {
                    self.plain_nodes += 1;
                    return Ok(surprises);
                }
                Err(fault) => rejection = fault,
            }
            self.redraws += 1;
        }
        Err(rejection)
    }

    /// Whether these `surprises` may stand around these `means`.
    pub fn check(&self, means: &[f64], surprises: &Surprises) -> Result<(), Rejection> {
        let around =
            |(own, mean): (&Vec<f64>, &f64)| Vec::from_iter(own.iter().map(|surprise| mean + surprise));
        let returns = Vec::from_iter(surprises[..self.law.assets].iter().zip(means).map(around));
        match returns.iter().position(|own| own.iter().any(|&value| value.is_nan() || value <= -1.0)) {
            Some(asset) => Err(Rejection::Ruin(asset)),
            None if is_free_of_arbitrage(&returns) => Ok(()),
            None => Err(Rejection::Arbitrage),
        }
    }

    /// Draws again and again. A stage that has wasted much gives each node one try, and after as much again none.
    fn draw_freely(&mut self, means: &[f64], prices: &[f64], generator: &mut impl Rng) -> Option<Surprises> {
        for draw in 0..FREE_DRAWS {
            if self.waste >= if draw == 0 { 2.0 * STAGE_WORK } else { STAGE_WORK } {
                return None;
            }
            let effort = match draw {
                ..SHAPED_DRAWS => Effort::AllAims,
                _ if draw % 2 == 1 => Effort::Skewness,
                _ => Effort::Covariances,
            };
            let fewer = self.lacks_room().then(|| self.factors.remixed(self.children - 1, prices, generator));
            let factors = fewer.as_ref().unwrap_or(&self.factors.loadings);
            let surprises = self.scaled(self.sampler.draw(factors, self.children, effort, generator));
            if self.check(means, &surprises).is_ok() {
                self.plain_nodes += usize::from(effort != Effort::AllAims);
                return Some(surprises);
            }
            self.waste += self.work(effort);
            self.redraws += 1;
        }
        self.waste = self.waste.max(STAGE_WORK);
        None
    }

    /// In the first child only the priced factor moves, and falls by more than it earns. The point at which all assets
    /// return alike then lies between that child and the mean, inside the children's hull: there is no arbitrage.
    fn around_crash(&self, prices: &[f64], generator: &mut impl Rng) -> Result<Surprises, Rejection> {
        let others = self.children - 1;
        let reach = (others as f64).sqrt();
        let sharpe_ratio = dot(prices, prices).sqrt();
        let mut factors = self.factors.remixed(others.min(prices.len()), prices, generator);
        let has_spare_child = factors.len() < others;
        let (priced, unpriced) = factors.split_first_mut().ok_or(Rejection::Arbitrage)?;
        let excess = CRASH_DEPTH.start * sharpe_ratio / reach;
        if self.lacks_room() && excess > 1.0 {
            // The correlations are approximate anyway, so more of the risk may be of the priced kind.
            scale(priced, excess);
            if priced.iter().any(|loading| loading.abs() > 1.0) {
                return Err(Rejection::Premium(sharpe_ratio));
            }
            restore_variances(unpriced, std::slice::from_ref(priced));
        }
        let priced = priced.clone();
        let depth = if has_spare_child {
            reach.min(sharpe_ratio * generator.random_range(CRASH_DEPTH))
        } else {
            reach
        };
        // The other children make up the variances.
        scale(&mut factors[0], (1.0 - (depth / reach).powi(2)).sqrt());
        factors.iter_mut().for_each(|factor| scale(factor, (self.children as f64).sqrt() / reach));
        let factors = &factors[usize::from(!has_spare_child)..];
        let mut values = self.sampler.draw(factors, others, Effort::Covariances, generator);
        for (values, loading) in values.iter_mut().zip(priced) {
            values.iter_mut().for_each(|value| *value += depth * loading / others as f64);
            values.insert(0, -depth * loading);
        }
        Ok(self.scaled(values))
    }

    fn scaled(&self, mut standardised: Vec<Vec<f64>>) -> Surprises {
        standardised.iter_mut().zip(&self.law.moments).for_each(|(values, own)| scale(values, own.deviation));
        standardised
    }

    fn work(&self, effort: Effort) -> f64 {
        let factors = self.factors.loadings.len().min(self.children - 1);
        WORK_OF_ANY_DRAW
            + self.sampler.work(effort, factors, self.children)
            + arbitrage::work(self.law.assets, self.children)
    }
}
