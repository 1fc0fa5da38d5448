//! The moments that one stage's returns are to have, as loadings on independent factors.

use super::vectors::{add, dot, dual_basis, orthonormalize, scale};
use rand::Rng;
use rand_distr::StandardNormal;

/// An asset whose return deviates less than this is riskless, but for rounding.
const RISKLESS: f64 = 1e-7;
/// An asset with less than this part of its variance to itself is a mix of the others.
const REDUNDANT: f64 = 1e-10;

/// The distribution of one asset's return over one stage.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Moments {
    /// The expected return, such as 0.05.
    pub mean: f64,
    /// The standard deviation.
    pub deviation: f64,
    /// The third central moment over the deviation cubed; 0 for a riskless asset.
    pub skewness: f64,
    /// The fourth over the variance squared: 3 for a normal law, and 0 for a riskless asset.
    pub kurtosis: f64,
}

impl Moments {
    pub(crate) fn is_risky(&self) -> bool {
        self.deviation >= RISKLESS
    }
}

pub(crate) struct Law {
    pub moments: Vec<Moments>,
    /// 0 for a riskless asset.
    pub correlations: Vec<Vec<f64>>,
    /// Each asset's surprise in each step of the history, in its deviations over the stage; 0 or none if riskless.
    pub shocks: Vec<Vec<f64>>,
    /// The history's steps in the stage.
    pub steps: f64,
}

impl Law {
    /// `covariances` and `shocks` are those of each asset's growth over its mean.
    pub fn new(
        mut moments: Vec<Moments>,
        mut covariances: Vec<Vec<f64>>,
        mut shocks: Vec<Vec<f64>>,
        steps: f64,
    ) -> Self {
        let mut scales = vec![0.0; moments.len()];
        for (asset, moments) in moments.iter_mut().enumerate() {
            match moments.is_risky() {
                true => scales[asset] = 1.0 / covariances[asset][asset].sqrt(),
                false => *moments = Moments { mean: moments.mean, ..Moments::default() },
            }
        }
        for (row, own) in covariances.iter_mut().zip(&scales) {
            row.iter_mut().zip(&scales).for_each(|(entry, other)| *entry *= own * other);
        }
        shocks.iter_mut().zip(&scales).for_each(|(shocks, &own)| scale(shocks, own));
        Self { moments, correlations: covariances, shocks, steps }
    }

    /// Makes a riskless asset the first.
    pub fn add_cash(&mut self, mean: f64) {
        self.moments.insert(0, Moments { mean, ..Moments::default() });
        self.correlations.iter_mut().for_each(|row| row.insert(0, 0.0));
        self.shocks.insert(0, Vec::new());
        self.correlations.insert(0, vec![0.0; self.moments.len()]);
    }

    /// Cholesky's factors, with the largest pivot first, so that a redundant asset adds none.
    pub(super) fn factors(&self) -> Vec<Vec<f64>> {
        let (mut rest, mut loadings) = (self.correlations.clone(), Vec::new());
        while let Some(pivot) = (0..rest.len())
            .filter(|&asset| rest[asset][asset] > REDUNDANT)
            .max_by(|&one, &other| rest[one][one].total_cmp(&rest[other][other]))
        {
            let mut column = rest[pivot].clone();
            scale(&mut column, 1.0 / rest[pivot][pivot].sqrt());
            rest.iter_mut().zip(&column).for_each(|(row, loading)| add(row, -loading, &column));
            loadings.push(column);
        }
        loadings
    }

    /// The expected excess return for a unit of each factor. Where no asset is riskless, the excess is over
    /// the rate that makes these least.
    pub(super) fn prices_of_risk(&self, factors: &[Vec<f64>]) -> Vec<f64> {
        let duals = dual_basis(factors);
        let by_factor = |figure: &dyn Fn(&Moments) -> f64| -> Vec<f64> {
            let ratio =
                |asset: &Moments| if asset.is_risky() { figure(asset) / asset.deviation } else { 0.0 };
            let ratios: Vec<_> = self.moments.iter().map(ratio).collect();
            duals.iter().map(|dual| dot(dual, &ratios)).collect()
        };
        let (mut prices, ones) = (by_factor(&|asset| asset.mean), by_factor(&|_| 1.0));
        let riskless = self.moments.iter().find(|asset| !asset.is_risky());
        let rate = riskless.map_or_else(|| dot(&prices, &ones) / dot(&ones, &ones), |asset| asset.mean);
        add(&mut prices, -rate, &ones);
        prices
    }
}

/// Only `count` factors. The first is the one that earns all the premium, so the means stay free of
/// arbitrage. The others are random mixes of the rest, scaled to give each asset its variance.
pub(super) fn fewer_factors(
    factors: &[Vec<f64>],
    count: usize,
    prices_of_risk: &[f64],
    generator: &mut impl Rng,
) -> Vec<Vec<f64>> {
    let mut random =
        || Vec::from_iter(prices_of_risk.iter().map(|_| generator.sample::<f64, _>(StandardNormal)));
    let mut mixes: Vec<_> = (0..count).map(|_| random()).collect();
    if let Some(first) = mixes.first_mut().filter(|_| prices_of_risk.iter().any(|&price| price != 0.0)) {
        first.copy_from_slice(prices_of_risk);
    }
    orthonormalize(&mut mixes);
    let assets = factors[0].len();
    let mut loadings = vec![vec![0.0; assets]; count];
    for (loading, mix) in loadings.iter_mut().zip(&mixes) {
        mix.iter().zip(factors).for_each(|(&part, original)| add(loading, part, original));
    }
    if let Some((first, others)) = loadings.split_first_mut() {
        for (asset, priced) in first.iter().enumerate() {
            let kept: f64 = others.iter().map(|loading| loading[asset].powi(2)).sum();
            let factor = if kept > 0.0 { ((1.0 - priced * priced).max(0.0) / kept).sqrt() } else { 0.0 };
            others.iter_mut().for_each(|loading| loading[asset] *= factor);
        }
    }
    loadings
}
