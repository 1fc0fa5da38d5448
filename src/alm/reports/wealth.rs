//! The distribution of wealth over a set of nodes, of which every rank holds a part.

use crate::Communicator;

/// A cumulative probability this close to a quantile's level, relatively, has reached it, whatever the order of the sum.
const SLACK: f64 = 1e-8;

/// The distribution of wealth, which is what the holdings would fetch if sold; or of another
/// [`Measure`](crate::alm::Measure).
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
    /// The mean over the worst 1 - [`confidence`](crate::alm::Settings::confidence) of the probability.
    pub cvar: f64,
    /// The expected square of the distance below the [`target`](crate::alm::Settings::target).
    pub target_semivariance: f64,
}

impl Wealth {
    /// The probabilities of [`Wealth::quantiles`].
    pub const LEVELS: &[f64] = &[0.01, 0.05, 0.25, 0.5, 0.75, 0.95, 0.99];
}

/// The wealth and weight of one node that this rank counts.
#[derive(Clone, Copy)]
pub(super) struct Sample {
    pub wealth: f64,
    pub weight: f64,
}

/// Describes each group of samples, of which every rank holds a part.
pub(super) fn describe(
    mut groups: Vec<Vec<Sample>>,
    target: f64,
    confidence: f64,
    ranks: &Communicator,
) -> Vec<Wealth> {
    groups.iter_mut().for_each(|samples| samples.sort_unstable_by_key(|sample| ordered(sample.wealth)));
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
    let tail = 1.0 - confidence;
    let below_target = expect(&|_, wealth| (target - wealth).max(0.0).powi(2));
    let levels = [Wealth::LEVELS, &[tail]].concat();
    let quantiles = quantiles(&groups, &levels, &totals, ranks);
    let at_risk = |group: usize| quantiles[(group + 1) * levels.len() - 1];
    let beyond = expect(&|group, wealth| (at_risk(group) - wealth).max(0.0));
    let wealth = |(group, quantiles): (usize, &[f64])| Wealth {
        mean: means[group],
        variance: variances[group],
        semivariance: semivariances[group],
        shortfall: shortfalls[group],
        quantiles: quantiles[..Wealth::LEVELS.len()].into(),
        cvar: at_risk(group) - beyond[group] / tail,
        target_semivariance: below_target[group],
    };
    quantiles.chunks(levels.len()).enumerate().map(wealth).collect()
}

/// Settles each quantile a bit at a time, from the highest, so that only sums travel between ranks.
fn quantiles(sorted: &[Vec<Sample>], levels: &[f64], totals: &[f64], ranks: &Communicator) -> Vec<f64> {
    let running_sums = |samples: &Vec<Sample>| {
        let mut sums = vec![0.0];
        samples.iter().for_each(|sample| sums.push(sums[sums.len() - 1] + sample.weight));
        sums
    };
    let sums: Vec<_> = sorted.iter().map(running_sums).collect();
    let mut keys = vec![0_u64; sorted.len() * levels.len()];
    for bit in (0..64).rev().map(|place| 1_u64 << place) {
        let weight_below = |(index, key): (usize, &u64)| {
            let group = index / levels.len();
            sums[group][sorted[group].partition_point(|sample| ordered(sample.wealth) < key | bit)]
        };
        let mut below: Vec<f64> = keys.iter().enumerate().map(weight_below).collect();
        ranks.sum(&mut below);
        for (index, key) in keys.iter_mut().enumerate() {
            if below[index] < levels[index % levels.len()] * (1.0 - SLACK) * totals[index / levels.len()] {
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
        let wealth = describe(vec![samples], 5.0, 0.9, &Communicator::default()).remove(0);
        assert_eq!(wealth.quantiles, [-10.0, -10.0, 0.0, 10.0, 10.0, 30.0, 30.0]);
        let found = [
            wealth.mean,
            wealth.variance,
            wealth.semivariance,
            wealth.shortfall,
            wealth.cvar,
            wealth.target_semivariance,
        ];
        for (found, expected) in found.into_iter().zip([12.0, 136.0, 55.0, 4.5, -5.0, 16.25]) {
            assert!((found - expected).abs() < 1e-12, "{found} is not {expected}");
        }
    }
}
