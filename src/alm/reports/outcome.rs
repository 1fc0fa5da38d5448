//! What a solution means to a planner: today's portfolio and the distribution of wealth.

use crate::alm::Fund;
use crate::{Communicator, Model, Result, Solution};

/// A cumulative probability this close to a quantile's level has reached it, whatever the order of the sum.
const SLACK: f64 = 1e-9;

/// A solution in a planner's terms.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Outcome {
    /// The money in each asset today, after trading, in the order of [`Fund::assets`].
    pub allocation: Vec<f64>,
    /// Wealth over the leaves.
    pub final_wealth: Wealth,
}

impl Outcome {
    /// Each asset's part of today's portfolio, from 0 to 1.
    pub fn shares(&self) -> impl Iterator<Item = f64> + '_ {
        let total: f64 = self.allocation.iter().sum();
        self.allocation.iter().map(move |value| if total > 0.0 { value / total } else { 0.0 })
    }
}

/// The distribution of wealth, which is what the holdings would fetch if sold.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Wealth {
    /// The expected wealth.
    pub mean: f64,
    /// The expected square of the distance from the mean.
    pub variance: f64,
    /// The part of the variance that lies below the mean.
    pub semivariance: f64,
    /// The expected distance below the mean.
    pub shortfall: f64,
    /// For each of [`Wealth::LEVELS`], the least wealth that is not exceeded with that probability.
    pub quantiles: Vec<f64>,
}

impl Wealth {
    /// The probabilities of [`Wealth::quantiles`].
    pub const LEVELS: &[f64] = &[0.01, 0.05, 0.25, 0.5, 0.75, 0.95, 0.99];
}

/// The wealth and weight of one node that this rank counts.
#[derive(Clone, Copy)]
struct Sample {
    wealth: f64,
    weight: f64,
}

impl Fund {
    /// Today's portfolio and the final wealth at a solution of `model`. Every rank must call it.
    ///
    /// # Errors
    /// When `model` is not this fund's.
    pub fn outcome(&self, model: &Model, solution: &Solution) -> Result<Outcome> {
        self.check_model(model)?;
        let leaf = self.shapes[self.shapes.len() - 1].1;
        let mut groups =
            self.distributions(model, solution, 1, |node| (model.shape_id(node) == leaf).then_some(0));
        Ok(Outcome { allocation: self.values(solution, 0).collect(), final_wealth: groups.remove(0) })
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
                let wealth = (1.0 - self.settings.cost) * self.values(solution, node).sum::<f64>();
                samples[group].push(Sample { wealth, weight: model.weight(node) });
            }
        }
        describe(samples, &self.ranks)
    }
}

/// Describes each group of samples, of which every rank holds a part.
fn describe(mut groups: Vec<Vec<Sample>>, ranks: &Communicator) -> Vec<Wealth> {
    let sums = |term: &dyn Fn(usize, f64) -> f64| {
        let sum = |(group, samples): (usize, &Vec<Sample>)| {
            samples.iter().map(|sample| sample.weight * term(group, sample.wealth)).sum()
        };
        let mut sums: Vec<f64> = groups.iter().enumerate().map(sum).collect();
        ranks.sum(&mut sums);
        sums
    };
    let totals = sums(&|_, _| 1.0);
    let expect = |term: &dyn Fn(usize, f64) -> f64| -> Vec<f64> {
        sums(term).iter().zip(&totals).map(|(sum, total)| sum / total).collect()
    };
    let means = expect(&|_, wealth| wealth);
    let variances = expect(&|group, wealth| (wealth - means[group]).powi(2));
    let semivariances = expect(&|group, wealth| (means[group] - wealth).max(0.0).powi(2));
    let shortfalls = expect(&|group, wealth| (means[group] - wealth).max(0.0));
    let quantiles = quantiles(&mut groups, &totals, ranks);
    let wealth = |(group, quantiles): (usize, &[f64])| Wealth {
        mean: means[group],
        variance: variances[group],
        semivariance: semivariances[group],
        shortfall: shortfalls[group],
        quantiles: quantiles.into(),
    };
    quantiles.chunks(Wealth::LEVELS.len()).enumerate().map(wealth).collect()
}

/// Settles each quantile a bit at a time, from the highest, so that only sums travel between ranks.
fn quantiles(groups: &mut [Vec<Sample>], totals: &[f64], ranks: &Communicator) -> Vec<f64> {
    for samples in groups.iter_mut() {
        samples.sort_unstable_by_key(|sample| ordered(sample.wealth));
        for index in 1..samples.len() {
            samples[index].weight += samples[index - 1].weight;
        }
    }
    let levels = Wealth::LEVELS.len();
    let mut keys = vec![0_u64; groups.len() * levels];
    for bit in (0..64).rev().map(|place| 1_u64 << place) {
        let weight_below = |(index, key): (usize, &u64)| {
            let samples = &groups[index / levels];
            let count = samples.partition_point(|sample| ordered(sample.wealth) < key | bit);
            samples[..count].last().map_or(0.0, |sample| sample.weight)
        };
        let mut below: Vec<f64> = keys.iter().enumerate().map(weight_below).collect();
        ranks.sum(&mut below);
        for (index, key) in keys.iter_mut().enumerate() {
            if below[index] < (Wealth::LEVELS[index % levels] - SLACK) * totals[index / levels] {
                *key |= bit;
            }
        }
    }
    keys.into_iter().map(|key| f64::from_bits(if key & SIGN == 0 { !key } else { key ^ SIGN })).collect()
}

const SIGN: u64 = 1 << 63;

/// An integer that orders as `value` does.
fn ordered(value: f64) -> u64 {
    if value.is_sign_negative() { !value.to_bits() } else { value.to_bits() | SIGN }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn moments_and_quantiles_weigh_each_node() {
        let samples = [(30.0, 0.125), (-10.0, 0.025), (10.0, 0.25), (0.0, 0.1), (-99.0, 0.0)];
        let samples = samples.map(|(wealth, weight)| Sample { wealth, weight }).to_vec();
        let wealth = describe(vec![samples], &Communicator::default()).remove(0);
        assert_eq!(wealth.quantiles, [-10.0, -10.0, 0.0, 10.0, 10.0, 30.0, 30.0]);
        let found = [wealth.mean, wealth.variance, wealth.semivariance, wealth.shortfall];
        for (found, expected) in found.into_iter().zip([12.0, 136.0, 55.0, 4.5]) {
            assert!((found - expected).abs() < 1e-12, "{found} is not {expected}");
        }
    }
}
