//! Aims for the downside of whole portfolios.
//!
//! Moments of single assets leave open how the assets fall together, and that moves a plan by tens of points from
//! one draw to the next. So the root's children also match what investors of several risk aversions feel: the
//! mean of a negative power of wealth, for portfolios scattered around the efficient ones.

use super::Law;
use super::shaping::{Aim, Figure};
use super::vectors::{add, dot, scale};
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rand_distr::Exp1;

/// The powers of wealth in the utilities of bold, middling and cautious investors.
const POWERS: [i32; 3] = [-1, -3, -7];
/// The part of each portfolio that is efficient. The rest is spread at random.
const EFFICIENT_PART: f64 = 0.5;
/// Enough for the efficient portfolio to within a few points, which is all that a centre needs.
const SEARCH_STEPS: usize = 300;
/// With less deviation than this, the variance says all about a portfolio.
const LEAST_DEVIATION: f64 = 0.01;

/// Up to `count` aims. They do not depend on the tree's seed.
pub(super) fn aims(law: &Law, count: usize) -> Vec<Aim> {
    let centres = POWERS.map(|power| (power, efficient(law, f64::from(1 - power))));
    let mut generator = ChaCha8Rng::seed_from_u64(0);
    let aim = |(power, centre): &(i32, Vec<f64>)| {
        let mut shares: Vec<f64> = centre.iter().map(|_| generator.sample(Exp1)).collect();
        let total: f64 = shares.iter().sum();
        scale(&mut shares, (1.0 - EFFICIENT_PART) / total);
        add(&mut shares, EFFICIENT_PART, centre);
        downside(law, &shares, *power)
    };
    centres.iter().cycle().take(count).filter_map(aim).collect()
}

/// Each asset's deviation in a portfolio, as a part of the portfolio's mean wealth.
fn exposures(law: &Law, shares: &[f64]) -> Vec<f64> {
    let wealth: f64 = law.moments.iter().zip(shares).map(|(asset, share)| share * (1.0 + asset.mean)).sum();
    law.moments.iter().zip(shares).map(|(asset, share)| share * asset.deviation / wealth).collect()
}

/// The long-only shares that are best by mean and variance, by Frank and Wolfe's method.
fn efficient(law: &Law, risk_aversion: f64) -> Vec<f64> {
    let mut shares = vec![1.0 / law.assets as f64; law.assets];
    for step in 0..SEARCH_STEPS {
        let exposures = exposures(law, &shares);
        let gains = law.of_assets().iter().zip(&law.correlations);
        let gains =
            gains.map(|(asset, row)| asset.mean - risk_aversion * asset.deviation * dot(row, &exposures));
        let best = gains.enumerate().max_by(|one, other| one.1.total_cmp(&other.1)).map_or(0, |best| best.0);
        let length = 2.0 / (step + 3) as f64;
        scale(&mut shares, 1.0 - length);
        shares[best] += length;
    }
    shares
}

/// The mean of this power of the portfolio's wealth over its mean, were it rebalanced at each step of the history.
fn downside(law: &Law, shares: &[f64], power: i32) -> Option<Aim> {
    let mut mix = exposures(law, shares);
    let mut growths = vec![1.0; law.shocks.iter().map(Vec::len).max()?];
    mix.iter().zip(&law.shocks).for_each(|(&exposure, shocks)| add(&mut growths, exposure, shocks));
    let moment = |power| {
        (growths.iter().map(|growth| growth.powi(power)).sum::<f64>() / growths.len() as f64).powf(law.steps)
    };
    let deviation = (moment(2) - 1.0).sqrt();
    let value = moment(power);
    let variance: f64 = law.correlations.iter().zip(&mix).map(|(row, own)| own * dot(row, &mix)).sum();
    scale(&mut mix, 1.0 / variance.sqrt());
    let is_telling =
        deviation > LEAST_DEVIATION && value.is_finite() && growths.iter().all(|&growth| growth > 0.0);
    is_telling.then_some(Aim { mix, figure: Figure::Power { power, deviation }, value })
}
