//! The moments that were reached, measured on the finished tree.

use super::vectors::dot;
use super::{Law, Moments};

/// How one stage of a tree that was drawn from a history or from paths fits them.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct StageMoments {
    /// The stage's length.
    pub years: f64,
    /// The children of each node.
    pub children: usize,
    /// Each asset's moments by the data and the recipe: the mean of all nodes, and the others around a node's own mean.
    pub asked: Vec<Moments>,
    /// Each asset's moments over a node's children, averaged over the nodes.
    pub reached: Vec<Moments>,
    /// The same for each state, and each amount that is drawn.
    pub others: Vec<OtherMoments>,
    /// The largest error of a correlation at any node.
    pub correlation_error: f64,
    /// The draws that were thrown away, for an arbitrage or a loss of over 100%.
    pub redraws: usize,
}

/// How a state or an amount of money fits.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct OtherMoments {
    /// Such as `rate`, `liability` or `growth of obligations`.
    pub name: String,
    /// As [`StageMoments::asked`].
    pub asked: Moments,
    /// As [`StageMoments::reached`].
    pub reached: Moments,
}

impl StageMoments {
    /// `values` are those of all the stage's nodes, siblings together.
    pub(crate) fn measure(
        law: &Law,
        others: Vec<String>,
        years: f64,
        children: usize,
        values: &[f64],
        redraws: usize,
    ) -> Self {
        let width = law.moments.len();
        let count = children as f64;
        let families = values.chunks(children * width);
        let part = 1.0 / families.len() as f64;
        let mut reached = vec![Moments::default(); width];
        let mut correlation_error = 0.0_f64;
        let mut standardised = vec![Vec::new(); width];
        for family in families {
            for (variable, (values, sums)) in standardised.iter_mut().zip(&mut reached).enumerate() {
                values.clear();
                values.extend(family[variable..].iter().step_by(width));
                let node = Moments::of(values);
                let unit = if node.is_risky() { 1.0 / node.deviation } else { 0.0 };
                values.iter_mut().for_each(|value| *value = unit * (*value - node.mean));
                sums.mean += part * node.mean;
                sums.deviation += part * node.deviation;
                sums.skewness += part * node.skewness;
                sums.kurtosis += part * node.kurtosis;
            }
            for (variable, (values, asked)) in standardised.iter().zip(&law.correlations).enumerate() {
                for (other, asked) in standardised[..variable].iter().zip(asked) {
                    correlation_error = correlation_error.max((dot(values, other) / count - asked).abs());
                }
            }
        }
        let fits = law.moments[law.assets..].iter().zip(reached.split_off(law.assets));
        let others = others
            .into_iter()
            .zip(fits)
            .map(|(name, (&asked, reached))| OtherMoments { name, asked, reached })
            .collect();
        Self { years, children, asked: law.of_assets().into(), reached, others, correlation_error, redraws }
    }
}
