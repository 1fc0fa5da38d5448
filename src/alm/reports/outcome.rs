//! What a solution means to a planner: today's portfolio and the distribution of wealth.

use super::wealth::{Sample, Wealth, describe};
use crate::alm::{Fund, Measure};
use crate::{Model, Result, Solution, Status};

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
    /// What the model judges over the leaves: the final wealth again, the surplus or the funding ratio.
    pub judged: Wealth,
    /// The sponsor's rate for the coming period, where it is a decision.
    pub contribution_rate: Option<f64>,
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

/// Whether the point is an optimum, at least nearly.
pub(in crate::alm) fn is_solved(solution: &Solution) -> bool {
    matches!(solution.report().status, Status::Optimal | Status::AlmostOptimal)
}

impl Fund {
    /// Today's portfolio and the final wealth at a solution of `model`. Every rank must call it.
    ///
    /// # Errors
    /// When `model` is not this fund's.
    pub fn outcome(&self, model: &Model, solution: &Solution) -> Result<Outcome> {
        self.check_model(model)?;
        let leaf = self.leaf_shape();
        let at_leaves = |measure| {
            let group_of = |node| (model.shape_id(node) == leaf).then_some(0);
            self.distributions(model, 1, group_of, measure, |node| {
                measure.of(self.wealth(solution, node), self.owed(node).unwrap_or(0.0))
            })
            .remove(0)
        };
        let final_wealth = at_leaves(Measure::Wealth);
        let judged = match self.settings.measure {
            Measure::Wealth => final_wealth.clone(),
            measure => at_leaves(measure),
        };
        let wasted = |node| {
            let trades = self.trades(solution, node).zip(&self.assets);
            model.weight(node)
                * trades.map(|(trade, asset)| 2.0 * asset.cost * trade.buy.min(trade.sell)).sum::<f64>()
        };
        let mut wasted_fees = [(self.first_counted..model.node_count()).map(wasted).sum()];
        self.ranks.sum(&mut wasted_fees);
        let today = self.trades(solution, 0).zip(&self.assets);
        Ok(Outcome {
            allocation: self.values(solution, 0).collect(),
            final_wealth,
            judged,
            contribution_rate: self.rate(model, solution, 0),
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
        let stage = |node| Some(model.depth(node));
        Ok(self.distributions(model, self.stages, stage, Measure::Wealth, |node| self.wealth(solution, node)))
    }

    fn values<'a>(&'a self, solution: &'a Solution, node: usize) -> impl Iterator<Item = f64> + 'a {
        self.assets.iter().zip(solution.values(node)).map(|(asset, units)| asset.unit_value * units)
    }

    /// The value of a node's holdings after trading.
    pub(super) fn market_value(&self, solution: &Solution, node: usize) -> f64 {
        self.values(solution, node).sum()
    }

    /// What they would fetch.
    pub(super) fn wealth(&self, solution: &Solution, node: usize) -> f64 {
        self.values(solution, node).zip(&self.assets).map(|(value, asset)| (1.0 - asset.cost) * value).sum()
    }

    pub(super) fn fees(&self, solution: &Solution, node: usize) -> f64 {
        self.trades(solution, node)
            .zip(&self.assets)
            .map(|(trade, asset)| asset.cost * (trade.buy + trade.sell))
            .sum()
    }

    /// A node's obligations, where it has any.
    pub(super) fn owed(&self, node: usize) -> Option<f64> {
        self.obligations.get(node).copied().filter(|&amount| amount > 0.0)
    }

    pub(super) fn trades<'a>(
        &'a self,
        solution: &'a Solution,
        node: usize,
    ) -> impl Iterator<Item = Trade> + 'a {
        (0..self.assets.len()).map(move |asset| self.trade(solution, node, asset))
    }

    pub(super) fn trade(&self, solution: &Solution, node: usize, place: usize) -> Trade {
        let asset = &self.assets[place];
        let money = |kind: usize| asset.unit_value * solution.values(node)[kind * self.assets.len() + place];
        let [after, buy, sell] = [0, 1, 2].map(money);
        // Without fees, a solution may buy and sell any amount to no effect.
        let idle = if asset.cost == 0.0 { buy.min(sell) } else { 0.0 };
        Trade { before: after - buy + sell, buy: buy - idle, sell: sell - idle, after }
    }

    /// The distribution of a `figure`, which is of this `measure`, in each group of nodes.
    pub(super) fn distributions(
        &self,
        model: &Model,
        groups: usize,
        group_of: impl Fn(usize) -> Option<usize>,
        measure: Measure,
        figure: impl Fn(usize) -> f64,
    ) -> Vec<Wealth> {
        let mut samples = vec![Vec::new(); groups];
        for node in self.first_counted..model.node_count() {
            if let Some(group) = group_of(node) {
                samples[group].push(Sample { wealth: figure(node), weight: model.weight(node) });
            }
        }
        describe(samples, self.settings.target_of(measure), self.settings.confidence, &self.ranks)
    }
}
