//! The test for arbitrage among the children of a node.

use super::vectors::{orthonormalize, project_out};

/// Each step shrinks a state price by e at most, so none that is found is below about 1e-9 of the others.
const MOST_STEPS: usize = 20;
/// A state price that a step would cut to less than this part is not yet known to be positive.
const CLEARLY_POSITIVE: f64 = 0.01;

/// Whether positive state prices were found that give every asset the same value, which rules out arbitrage
/// (Klaassen, 2002). `returns` has each asset's return in each child.
///
/// This is Newton's method on the sum of exp(theta'd) over the children, where d is the excess return over the
/// first asset. The terms of the sum, linearised along a step, price every d at 0.
pub(crate) fn is_free_of_arbitrage(returns: &[Vec<f64>]) -> bool {
    let mut roots = vec![1.0; returns[0].len()];
    for _ in 0..MOST_STEPS {
        let weighted_excess = |asset: &Vec<f64>| {
            asset
                .iter()
                .zip(&returns[0])
                .zip(&roots)
                .map(|((own, first), root)| root * (own - first))
                .collect()
        };
        let mut basis: Vec<Vec<f64>> = returns[1..].iter().map(weighted_excess).collect();
        orthonormalize(&mut basis);
        let mut factors = roots.clone();
        project_out(&mut factors, &basis);
        factors.iter_mut().zip(&roots).for_each(|(factor, root)| *factor /= root);
        if factors.iter().all(|&factor| factor > CLEARLY_POSITIVE) {
            return true;
        }
        let longest = factors.iter().fold(1.0, |longest, factor| (factor - 1.0).abs().max(longest));
        roots
            .iter_mut()
            .zip(factors)
            .for_each(|(root, factor)| *root *= (0.5 * (factor - 1.0) / longest).exp());
    }
    false
}

/// Roughly the most multiplications of that test.
pub(super) fn work(assets: usize, children: usize) -> f64 {
    2.0 * MOST_STEPS as f64 * (assets as f64).powi(2) * children as f64
}

#[cfg(test)]
mod tests {
    use super::is_free_of_arbitrage;

    #[test]
    fn a_gain_without_a_risk_of_loss_is_found() {
        let cash = vec![0.02; 4];
        let beside_cash = |stock: [f64; 4]| is_free_of_arbitrage(&[cash.clone(), stock.to_vec()]);
        assert!(beside_cash([0.3, 0.1, 0.0, -0.2]) && beside_cash([0.02; 4]));
        // The first step alone gives this a negative state price.
        assert!(beside_cash([0.5, 0.2, 0.2, 0.019]));
        assert!(!beside_cash([0.3, 0.1, 0.05, 0.03]) && !beside_cash([0.3, 0.02, 0.02, 0.02]));
        let hedged = [cash.clone(), vec![0.3, -0.2, 0.1, 0.0], vec![-0.2, 0.3, 0.0, 0.1]];
        assert!(!is_free_of_arbitrage(&hedged));
    }
}
