//! The moments that were reached, measured on the finished tree.

use super::vectors::{dot, scale};
use super::{Law, Moments};

/// How one stage of a tree that was drawn from a history fits it.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct StageMoments {
    /// The stage's length.
    pub years: f64,
    /// The children of each node.
    pub children: usize,
    /// Each asset's moments by the history and the recipe.
    pub asked: Vec<Moments>,
    /// Each asset's moments over a node's children, averaged over the nodes.
    pub reached: Vec<Moments>,
    /// The largest error of a correlation at any node.
    pub correlation_error: f64,
    /// The draws that were thrown away, for an arbitrage or a loss of over 100%.
    pub redraws: usize,
}

impl StageMoments {
    /// `returns` are those of all the stage's nodes, siblings together.
    pub(crate) fn measure(law: &Law, years: f64, children: usize, returns: &[f64], redraws: usize) -> Self {
        let (assets, count) = (law.moments.len(), children as f64);
        let families = returns.chunks(children * assets);
        let part = 1.0 / families.len() as f64;
        let (mut reached, mut correlation_error) = (vec![Moments::default(); assets], 0.0_f64);
        let mut standardised = vec![vec![0.0; children]; assets];
        for family in families {
            for (asset, (values, sums)) in standardised.iter_mut().zip(&mut reached).enumerate() {
                let own = family[asset..].iter().step_by(assets);
                let mean = own.clone().sum::<f64>() / count;
                values.iter_mut().zip(own).for_each(|(value, own)| *value = own - mean);
                let node = Moments { deviation: (dot(values, values) / count).sqrt(), ..Moments::default() };
                scale(values, if node.is_risky() { 1.0 / node.deviation } else { 0.0 });
                let moment = |power| values.iter().map(|value| value.powi(power)).sum::<f64>() / count;
                sums.mean += part * mean;
                sums.deviation += part * node.deviation;
                sums.skewness += part * moment(3);
                sums.kurtosis += part * moment(4);
            }
            for (asset, (values, asked)) in standardised.iter().zip(&law.correlations).enumerate() {
                for (other, asked) in standardised[..asset].iter().zip(asked) {
                    correlation_error = correlation_error.max((dot(values, other) / count - asked).abs());
                }
            }
        }
        Self { years, children, asked: law.moments.clone(), reached, correlation_error, redraws }
    }
}
