//! A law's correlations as loadings on independent factors of variance 1, and what the factors earn.

use super::vectors::{add, dot, dual_basis, orthonormalize, scale};
use super::{Law, Moments};
use faer::dyn_stack::{MemBuffer, MemStack};
use faer::linalg::cholesky::llt_pivoting::factor as cholesky;
use faer::{Mat, Par, Side};
use rand::Rng;
use rand_distr::StandardNormal;

/// A variable with less than this part of its variance to itself is a mix of the others.
const REDUNDANT: f64 = 1e-10;
/// A factor beyond the assets' that carries less than this part of a variable's variance is not missed.
const NEGLIGIBLE: f64 = 0.01;

/// Each standardised variable's loading on one factor.
pub(super) type Factor = Vec<f64>;

pub(super) struct Factors {
    /// Those of the assets first.
    pub loadings: Vec<Factor>,
    /// For each of the assets' factors, the mix of standardised returns that equals it.
    duals: Vec<Vec<f64>>,
    /// The fewest children that can have the covariances.
    pub children_needed: usize,
}

impl Factors {
    /// The assets get all their factors, and the other variables as many more as so many `children` can hold.
    pub fn new(law: &Law, children: usize) -> Self {
        let mut loadings = cholesky_factors(law);
        let duals = dual_basis(&loadings);
        for (factor, dual) in loadings.iter_mut().zip(&duals) {
            factor.extend(law.correlations[law.assets..].iter().map(|row| dot(dual, row)));
        }
        let mut further = principal_remainders(law, &loadings);
        let needed =
            loadings.len() + further.iter().filter(|factor| dot(factor, factor) > NEGLIGIBLE).count();
        let room = (children - 1).saturating_sub(loadings.len());
        if room < further.len() {
            further.truncate(room);
            restore_variances(&mut further, &loadings);
        }
        loadings.extend(further);
        Self { loadings, duals, children_needed: needed + 1 }
    }

    /// The expected excess return for a unit of each factor, where the assets have these `means`. If no asset is
    /// riskless, the excess is over the rate that makes these least. Their norm is the best Sharpe ratio.
    pub fn prices_of_risk(&self, assets: &[Moments], means: &[f64]) -> Vec<f64> {
        let by_factor = |figures: &[f64]| -> Vec<f64> {
            let ratio = |(asset, figure): (&Moments, &f64)| {
                if asset.is_risky() { figure / asset.deviation } else { 0.0 }
            };
            let ratios = Vec::from_iter(assets.iter().zip(figures).map(ratio));
            self.duals.iter().map(|dual| dot(dual, &ratios)).collect()
        };
        let mut prices = by_factor(means);
        let ones = by_factor(&vec![1.0; assets.len()]);
        let riskless = assets.iter().position(|asset| !asset.is_risky());
        let rate = riskless.map_or_else(|| dot(&prices, &ones) / dot(&ones, &ones), |asset| means[asset]);
        add(&mut prices, -rate, &ones);
        prices.resize(self.loadings.len(), 0.0);
        prices
    }

    /// Only `count` factors. The first is the one that earns all the premium, so the means stay free of
    /// arbitrage. The others are random mixes of the rest, scaled to give each variable its variance.
    pub fn remixed(&self, count: usize, prices_of_risk: &[f64], generator: &mut impl Rng) -> Vec<Factor> {
        let mut random =
            || Vec::from_iter(prices_of_risk.iter().map(|_| generator.sample::<f64, _>(StandardNormal)));
        let mut mixes: Vec<_> = (0..count).map(|_| random()).collect();
        if let Some(first) = mixes.first_mut().filter(|_| prices_of_risk.iter().any(|&price| price != 0.0)) {
            first.copy_from_slice(prices_of_risk);
        }
        orthonormalize(&mut mixes);
        let mut loadings = vec![vec![0.0; self.loadings.first().map_or(0, Vec::len)]; count];
        for (loading, mix) in loadings.iter_mut().zip(&mixes) {
            mix.iter().zip(&self.loadings).for_each(|(&part, original)| add(loading, part, original));
        }
        let (priced, others) = loadings.split_at_mut(count.min(1));
        restore_variances(others, priced);
        loadings
    }
}

/// Scales each variable's loadings on the `free` factors so that, with the `fixed` ones, it has variance 1.
pub(super) fn restore_variances(free: &mut [Factor], fixed: &[Factor]) {
    for variable in 0..free.first().map_or(0, Vec::len) {
        let variance =
            |factors: &[Factor]| factors.iter().map(|factor| factor[variable].powi(2)).sum::<f64>();
        let kept = variance(free);
        let ratio = if kept > 0.0 { ((1.0 - variance(fixed)).max(0.0) / kept).sqrt() } else { 0.0 };
        free.iter_mut().for_each(|factor| factor[variable] *= ratio);
    }
}

/// Cholesky's factors of the assets, with the largest pivot first, so that a redundant asset adds none.
fn cholesky_factors(law: &Law) -> Vec<Factor> {
    let count = law.assets;
    // Of equal pivots faer takes the first. A seed's tree has the last asset's, so the order is reversed.
    let asset = |place: usize| count - 1 - place;
    let mut lower = Mat::from_fn(count, count, |row, column| law.correlations[asset(row)][asset(column)]);
    let mut order = vec![0_usize; count];
    let mut inverse = order.clone();
    let scratch = cholesky::cholesky_in_place_scratch::<usize, f64>(count, Par::Seq, Default::default());
    let stack = &mut MemBuffer::new(scratch);
    let outcome = cholesky::cholesky_in_place(
        lower.as_mut(),
        &mut order,
        &mut inverse,
        Par::Seq,
        MemStack::new(stack),
        Default::default(),
    );
    // It fails only where no asset is risky.
    let rank = outcome.map_or(0, |(info, _)| info.rank);
    let factor = |column: usize| {
        let mut loadings = vec![0.0; count];
        (column..count).for_each(|row| loadings[asset(order[row])] = lower[(row, column)]);
        loadings
    };
    (0..rank).take_while(|&column| lower[(column, column)].powi(2) > REDUNDANT).map(factor).collect()
}

/// The principal components, from the largest, of what the assets' factors leave of the other variables.
fn principal_remainders(law: &Law, of_assets: &[Factor]) -> Vec<Factor> {
    let first = law.assets;
    let count = law.moments.len() - law.assets;
    let remainder = Mat::from_fn(count, count, |row, column| {
        let explained: f64 =
            of_assets.iter().map(|factor| factor[first + row] * factor[first + column]).sum();
        law.correlations[first + row][first + column] - explained
    });
    let Some(Ok(eigen)) = (count > 0).then(|| remainder.self_adjoint_eigen(Side::Lower)) else {
        return Vec::new();
    };
    let component = |place: usize| {
        let mut factor = vec![0.0; first];
        factor.extend(eigen.U().col(place).iter());
        scale(&mut factor, eigen.S()[place].sqrt());
        factor
    };
    (0..count).rev().filter(|&place| eigen.S()[place] > REDUNDANT).map(component).collect()
}
