//! What a recipe changes about the assets: their expected returns, and cash.

use super::TreeRecipe;
use super::file::AMOUNTS;
use super::matching::Moments;
use super::matching::vectors::mean;
use super::transition::Sample;
use crate::alm::amounts::position;
use crate::{Error, Result};

const CASH: &str = "cash";
/// An asset with less volatility a year than this is cash of a kind. Its mean is known well, and to move it towards
/// the others' would make it a gift.
const CASH_VOLATILITY: f64 = 0.02;

impl TreeRecipe {
    /// The tree's assets: cash, if there is a rate for it, and then `assets`.
    pub(super) fn assets_with_cash(&self, assets: &[String]) -> Result<Vec<String>> {
        let is_taken = |asset: &&String| {
            let name = asset.to_lowercase();
            // A tree file can tell bonds called `obligations` from the amount.
            let mut amounts =
                AMOUNTS.iter().flat_map(|(_, names)| names).filter(|name| !name.starts_with("obligation"));
            ["node", "parent", "probability"].contains(&&*name)
                || amounts.any(|amount| *amount == name)
                || (self.cash_rate.is_some() && name == CASH)
        };
        match assets.iter().find(is_taken) {
            Some(asset) => Err(Error::argument(format!(
                "the tree needs the name '{asset}' for itself; rename or ignore that column"
            ))),
            None => {
                Ok(self.cash_rate.map(|_| CASH.into()).into_iter().chain(assets.iter().cloned()).collect())
            }
        }
    }

    /// The return of cash over so many `years`.
    pub(super) fn cash_return(&self, years: f64) -> Option<f64> {
        self.cash_rate.map(|rate| compound(rate, years))
    }

    /// Shrinks the means of `assets`, which have these `moments` over so many `years`, and sets those that are given.
    pub(super) fn revise_means(&self, assets: &[String], moments: &mut [Moments], years: f64) -> Result<()> {
        if self.shrink_means > 0.0 {
            let is_volatile = |asset: &&mut Moments| asset.deviation >= CASH_VOLATILITY * years.sqrt();
            let volatile = Vec::from_iter(moments.iter_mut().filter(is_volatile));
            let rates = Vec::from_iter(volatile.iter().map(|asset| compound(asset.mean, 1.0 / years)));
            let common = mean(&rates);
            for (asset, rate) in volatile.into_iter().zip(rates) {
                asset.mean = compound(rate + self.shrink_means * (common - rate), years);
            }
        }
        for (asset, rate) in &self.expected_returns {
            moments[position(assets, asset)?].mean = compound(*rate, years);
        }
        Ok(())
    }

    /// The same for the `sample` of a stage, which starts with the returns of `assets`. Puts cash before them.
    pub(super) fn revise_sample(&self, assets: &[String], sample: &mut Sample, years: f64) -> Result<()> {
        let found = Vec::from_iter(sample[..assets.len()].iter().map(|returns| Moments::of(returns)));
        let mut wanted = found.clone();
        self.revise_means(assets, &mut wanted, years)?;
        for (returns, (wanted, found)) in sample.iter_mut().zip(wanted.iter().zip(found)) {
            returns.iter_mut().for_each(|value| *value += wanted.mean - found.mean);
        }
        let scenarios = sample[0].len();
        sample.splice(..0, self.cash_return(years).map(|cash| vec![cash; scenarios]));
        Ok(())
    }
}

fn compound(rate: f64, years: f64) -> f64 {
    (1.0 + rate).powf(years) - 1.0
}
