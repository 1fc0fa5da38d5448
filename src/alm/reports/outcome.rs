//! What a solution means to a planner: today's portfolio and the distribution of wealth.

use super::wealth::{Sample, Wealth, describe};
use crate::alm::Fund;
use crate::{Model, Result, Solution};

/// A solution in a planner's terms.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Outcome {
    /// The money in each asset today, after trading, in the order of [`Fund::assets`].
    pub allocation: Vec<f64>,
    /// Wealth over the leaves.
    pub final_wealth: Wealth,
    /// What to do with each asset today, in the same order.
    pub trades: Vec<Trade>,
    /// The expected fees, over the whole tree, on buying and selling one asset at one node.
    pub wasted_fees: f64,
}

/// The money in one asset at one node. Fees are paid besides.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Trade {
    /// Held before trading.
    pub before: f64,
    /// Bought.
    pub buy: f64,
    /// Sold.
    pub sell: f64,
    /// Held after trading.
    pub after: f64,
}

impl Outcome {
    /// Each asset's part of today's portfolio, from 0 to 1.
    pub fn shares(&self) -> impl Iterator<Item = f64> + '_ {
        shares(&self.allocation)
    }
}

pub(super) fn shares(allocation: &[f64]) -> impl Iterator<Item = f64> + '_ {
    let total: f64 = allocation.iter().sum();
    allocation.iter().map(move |value| if total > 0.0 { value / total } else { 0.0 })
}

impl Fund {
    /// Today's portfolio and the final wealth at a solution of `model`. Every rank must call it.
    ///
    /// # Errors
    /// When `model` is not this fund's.
    pub fn outcome(&self, model: &Model, solution: &Solution) -> Result<Outcome> {
        self.check_model(model)?;
        let leaf = self.leaf_shape();
        let mut groups =
            self.distributions(model, solution, 1, |node| (model.shape_id(node) == leaf).then_some(0));
        let wasted = |node| {
            let both_ways: f64 = self.trades(solution, node).map(|trade| trade.buy.min(trade.sell)).sum();
            model.weight(node) * 2.0 * self.settings.cost * both_ways
        };
        let mut wasted_fees = [(self.first_counted..model.node_count()).map(wasted).sum()];
        self.ranks.sum(&mut wasted_fees);
        let today = self.trades(solution, 0).zip(&self.assets);
        Ok(Outcome {
            allocation: self.values(solution, 0).collect(),
            final_wealth: groups.remove(0),
            trades: today.map(|(trade, asset)| Trade { before: asset.holding, ..trade }).collect(),
            wasted_fees: wasted_fees[0],
        })
    }

    /// The wealth at each level of the tree, over the scenarios that last so long. Every rank must call it.
    ///
    /// # Errors
    /// When `model` is not this fund's.
    pub fn wealth_by_stage(&self, model: &Model, solution: &Solution) -> Result<Vec<Wealth>> {
        self.check_model(model)?;
        Ok(self.distributions(model, solution, self.stages, |node| Some(model.depth(node))))
    }

    fn values<'a>(&'a self, solution: &'a Solution, node: usize) -> impl Iterator<Item = f64> + 'a {
        self.assets.iter().zip(solution.values(node)).map(|(asset, units)| asset.unit_value * units)
    }

    /// What the holdings of a node would fetch.
    pub(super) fn wealth(&self, solution: &Solution, node: usize) -> f64 {
        (1.0 - self.settings.cost) * self.values(solution, node).sum::<f64>()
    }

    pub(super) fn trades<'a>(
        &'a self,
        solution: &'a Solution,
        node: usize,
    ) -> impl Iterator<Item = Trade> + 'a {
        let (units, count) = (solution.values(node), self.assets.len());
        self.assets.iter().enumerate().map(move |(place, asset)| {
            let [after, buy, sell] = [0, 1, 2].map(|kind| asset.unit_value * units[kind * count + place]);
            // Without fees, a solution may buy and sell any amount to no effect.
            let idle = if self.settings.cost == 0.0 { buy.min(sell) } else { 0.0 };
            Trade { before: after - buy + sell, buy: buy - idle, sell: sell - idle, after }
        })
    }

    fn distributions(
        &self,
        model: &Model,
        solution: &Solution,
        groups: usize,
        group_of: impl Fn(usize) -> Option<usize>,
    ) -> Vec<Wealth> {
        let mut samples = vec![Vec::new(); groups];
        for node in self.first_counted..model.node_count() {
            if let Some(group) = group_of(node) {
                samples[group]
                    .push(Sample { wealth: self.wealth(solution, node), weight: model.weight(node) });
            }
        }
        describe(samples, &self.settings, &self.ranks)
    }
}
