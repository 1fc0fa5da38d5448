//! The plan stage by stage.

use super::Wealth;
use crate::alm::models::{CASH_FLOW, Fund};
use crate::{Model, Result, Solution};

/// Wealth that misses the obligations by less than this part meets them, but for the solver's tolerance.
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
}

/// Wealth against obligations.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Funding {
    /// The mean of the wealth over the obligations, where there are any.
    pub ratio: f64,
    /// The probability that the wealth is less than the obligations.
    pub underfunded: f64,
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
    Obliged,
    FundingRatio,
    Underfunded,
}

const SUMS: usize = Sum::Underfunded as usize + 1;

impl Fund {
    pub(super) fn by_stage(&self, model: &Model, solution: &Solution) -> Result<Vec<Stage>> {
        let wealths = self.wealth_by_stage(model, solution)?;
        let width = SUMS + self.assets.len();
        let mut sums = vec![0.0; self.stages * width];
        for node in self.first_counted..model.node_count() {
            self.add_node(model, solution, node, &mut sums[model.depth(node) * width..][..width]);
        }
        self.ranks.sum(&mut sums);
        let stage = |(depth, (wealth, sums)): (usize, (Wealth, &[f64]))| {
            let mean = |sum: Sum| sums[sum as usize] / sums[Sum::Probability as usize];
            let allocation: Vec<_> =
                sums[SUMS..].iter().map(|sum| sum / sums[Sum::Probability as usize]).collect();
            let value: f64 = allocation.iter().sum();
            let funding = Funding {
                ratio: mean(Sum::FundingRatio) / mean(Sum::Obliged),
                underfunded: mean(Sum::Underfunded),
            };
            Stage {
                years: (!self.stage_years.is_empty())
                    .then(|| self.stage_years[..depth].iter().fold(0.0, |sum, years| sum + years)),
                wealth,
                allocation,
                turnover: if value > 0.0 { mean(Sum::ChosenSales) / value } else { 0.0 },
                fees: mean(Sum::Fees),
                funding: (mean(Sum::Obliged) > 0.0).then_some(funding),
            }
        };
        Ok(wealths.into_iter().zip(sums.chunks(width)).enumerate().map(stage).collect())
    }

    fn add_node(&self, model: &Model, solution: &Solution, node: usize, sums: &mut [f64]) {
        let (weight, (sums, allocation)) = (model.weight(node), sums.split_at_mut(SUMS));
        let (mut bought, mut sold) = (0.0, 0.0);
        for (trade, held) in self.trades(solution, node).zip(allocation) {
            *held += weight * trade.after;
            (bought, sold) = (bought + trade.buy, sold + trade.sell);
        }
        let mut add = |sum: Sum, value: f64| sums[sum as usize] += weight * value;
        add(Sum::Probability, 1.0);
        add(Sum::ChosenSales, (sold - self.forced_sales(model.parameters(node)[CASH_FLOW])).max(0.0));
        add(Sum::Fees, self.settings.cost * (bought + sold));
        if let Some(obligations) = self.obligations.get(node).filter(|&&amount| amount > 0.0) {
            let ratio = self.wealth(solution, node) / obligations;
            add(Sum::Obliged, 1.0);
            add(Sum::FundingRatio, ratio);
            add(Sum::Underfunded, f64::from(ratio < 1.0 - JUST_FUNDED));
        }
    }
}
