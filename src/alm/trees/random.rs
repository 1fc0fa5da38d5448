//! A random event tree that is never stored.

use super::Drawn;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rand_distr::StandardNormal;

const RISKLESS_RATE: f64 = 0.02;
const PREMIUM_FOR_VOLATILITY: f64 = 0.3;
const HIGHEST_VOLATILITY: f64 = 0.25;
/// The loadings of an asset's shock on the market's and on its own; their squares add up to 1.
const LOADINGS: [f64; 2] = [0.6, 0.8];
/// Parts of the budget.
const LIABILITIES: std::ops::Range<f64> = 0.02..0.05;
const CONTRIBUTION: f64 = 0.02;

#[derive(Clone)]
pub(super) struct Random {
    pub branching: Vec<usize>,
    pub budget: f64,
    /// The probability of each node of a level.
    weights: Vec<f64>,
    /// Never advanced: each node draws from a copy, on a stream of its own.
    generator: ChaCha8Rng,
}

impl Random {
    pub(super) fn new(branching: &[usize], seed: u64, budget: f64) -> Self {
        let mut weights = vec![1.0];
        for (level, &children) in branching.iter().enumerate() {
            weights.push(weights[level] * (1.0 / children as f64));
        }
        Self { branching: branching.into(), budget, weights, generator: ChaCha8Rng::seed_from_u64(seed) }
    }

    pub(super) fn draw(&self, id: u64, level: usize, returns: &mut [f64]) -> Drawn {
        let weight = self.weights[level];
        let is_leaf = level == self.branching.len();
        if level == 0 {
            returns.fill(0.0);
            return Drawn {
                conditional: 1.0,
                weight,
                liability: 0.0,
                contribution: 0.0,
                obligations: 0.0,
                payroll: 0.0,
                is_leaf,
            };
        }
        let mut generator = self.generator.clone();
        generator.set_stream(id);
        let liability = self.budget * generator.random_range(LIABILITIES);
        let market: f64 = generator.sample(StandardNormal);
        let step = HIGHEST_VOLATILITY / (returns.len() - 1).max(1) as f64;
        for (asset, value) in returns.iter_mut().enumerate() {
            let volatility = step * asset as f64;
            let shock = LOADINGS[0] * market + LOADINGS[1] * generator.sample::<f64, _>(StandardNormal);
            *value = (RISKLESS_RATE + volatility * (PREMIUM_FOR_VOLATILITY - volatility / 2.0 + shock)).exp()
                - 1.0;
        }
        let conditional = 1.0 / self.branching[level - 1] as f64;
        Drawn {
            conditional,
            weight,
            liability,
            contribution: CONTRIBUTION * self.budget,
            obligations: 0.0,
            payroll: 0.0,
            is_leaf,
        }
    }
}
