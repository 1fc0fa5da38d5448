//! The plan stage by stage.

use super::Wealth;
use crate::alm::Measure;
use crate::alm::models::{CASH_FLOW, Fund};
use crate::{Model, Result, Solution};

/// A market value that misses the obligations by less than this part meets them, but for the solver's tolerance.
const JUST_FUNDED: f64 = 1e-6;

/// One level of the tree. Its means are over the scenarios that last so long.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Stage {
    /// The time from today, for a tree that was drawn from a history.
    pub years: Option<f64>,
    /// The wealth after payments and trading.
    pub wealth: Wealth,
    /// The mean money in each asset after trading.
    pub allocation: Vec<f64>,
    /// The mean sales beyond those that payments force, over the mean value of the portfolio.
    pub turnover: f64,
    /// The mean fees.
    pub fees: f64,
    /// Where the stage has obligations.
    pub funding: Option<Funding>,
    /// The mean rate that is set for the next period, where that is a decision.
    pub contribution_rate: Option<f64>,
    /// The mean money that the rate of the stage before brings in.
    pub sponsor_payment: Option<f64>,
}

/// The market value of the holdings, after payments and trading, against the obligations.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Funding {
    /// The mean of the value over the obligations, where there are any.
    pub ratio: f64,
    /// The probability that the value is less than the obligations.
    pub underfunded: f64,
    /// That ratio at each of [`Wealth::LEVELS`].
    pub quantiles: [f64; Wealth::LEVELS.len()],
    /// The probability that it is below the funding floor, where there is one.
    pub below_floor: Option<f64>,
}

impl Stage {
    /// Each asset's part of the mean portfolio, from 0 to 1.
    pub fn shares(&self) -> impl Iterator<Item = f64> + '_ {
        super::outcome::shares(&self.allocation)
    }
}

/// The sums of a stage, each weighted by probability, that come before one for each asset.
#[derive(Clone, Copy)]
enum Sum {
    Probability,
    ChosenSales,
    Fees,
    Underfunded,
    BelowFloor,
    SettingRate,
    Rate,
    SponsorPayment,
}

const SUMS: usize = Sum::SponsorPayment as usize + 1;

impl Fund {
    pub(super) fn by_stage(&self, model: &Model, solution: &Solution) -> Result<Vec<Stage>> {
        let wealths = self.wealth_by_stage(model, solution)?;
        let width = SUMS + self.assets.len();
        let mut sums = vec![0.0; self.stages * width];
        for node in self.first_counted..model.node_count() {
            self.add_node(model, solution, node, &mut sums[model.depth(node) * width..][..width]);
        }
        self.ranks.sum(&mut sums);
        let ratios = self.funding_ratios(model, solution);
        let stage = |(depth, (wealth, sums)): (usize, (Wealth, &[f64]))| {
            let mean = |sum: Sum| sums[sum as usize] / sums[Sum::Probability as usize];
            let allocation: Vec<_> =
                sums[SUMS..].iter().map(|sum| sum / sums[Sum::Probability as usize]).collect();
            let value: f64 = allocation.iter().sum();
            let funding = ratios.get(depth).filter(|ratio| ratio.mean.is_finite()).map(|ratio| Funding {
                ratio: ratio.mean,
                underfunded: mean(Sum::Underfunded),
                quantiles: std::array::from_fn(|level| ratio.quantiles[level]),
                below_floor: self.settings.funding_floor.map(|_| mean(Sum::BelowFloor)),
            });
            Stage {
                years: (!self.stage_years.is_empty())
                    .then(|| self.stage_years[..depth].iter().fold(0.0, |sum, years| sum + years)),
                wealth,
                allocation,
                turnover: if value > 0.0 { mean(Sum::ChosenSales) / value } else { 0.0 },
                fees: mean(Sum::Fees),
                funding,
                contribution_rate: (mean(Sum::SettingRate) > 0.0)
                    .then(|| mean(Sum::Rate) / mean(Sum::SettingRate)),
                sponsor_payment: (self.settings.contribution_rate.is_some() && depth > 0)
                    .then(|| mean(Sum::SponsorPayment)),
            }
        };
        Ok(wealths.into_iter().zip(sums.chunks(width)).enumerate().map(stage).collect())
    }

    pub(super) fn funding_ratio(&self, solution: &Solution, node: usize) -> Option<f64> {
        self.owed(node).map(|obligations| self.market_value(solution, node) / obligations)
    }

    /// By stage, over its nodes with obligations; empty for a tree without any.
    fn funding_ratios(&self, model: &Model, solution: &Solution) -> Vec<Wealth> {
        if self.obligations.is_empty() {
            return Vec::new();
        }
        let stage = |node| self.owed(node).map(|_| model.depth(node));
        let ratio = |node| self.funding_ratio(solution, node).unwrap_or(f64::NAN);
        self.distributions(model, self.stages, stage, Measure::FundingRatio, ratio)
    }

    fn add_node(&self, model: &Model, solution: &Solution, node: usize, sums: &mut [f64]) {
        let weight = model.weight(node);
        let (sums, allocation) = sums.split_at_mut(SUMS);
        let mut sold = 0.0;
        for (trade, held) in self.trades(solution, node).zip(allocation) {
            *held += weight * trade.after;
            sold += trade.sell;
        }
        let mut add = |sum: Sum, value: f64| sums[sum as usize] += weight * value;
        add(Sum::Probability, 1.0);
        add(Sum::ChosenSales, (sold - self.forced_sales(model.parameters(node)[CASH_FLOW])).max(0.0));
        add(Sum::Fees, self.fees(solution, node));
        add(Sum::SponsorPayment, self.sponsor_payment(model, solution, node).unwrap_or(0.0));
        if let Some(rate) = self.rate(model, solution, node) {
            add(Sum::SettingRate, 1.0);
            add(Sum::Rate, rate);
        }
        if let Some(ratio) = self.funding_ratio(solution, node) {
            let is_below = |level: f64| f64::from(ratio < level * (1.0 - JUST_FUNDED));
            add(Sum::Underfunded, is_below(1.0));
            add(Sum::BelowFloor, is_below(self.settings.funding_floor.unwrap_or(0.0)));
        }
    }
}
