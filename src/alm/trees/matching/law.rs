//! The moments that one stage's variables are to have.

use super::vectors::{dot, mean, scale};

/// An asset whose return deviates less than this is riskless, but for rounding.
const RISKLESS: f64 = 1e-7;
/// Below this relative deviation, rounding swamps the third and fourth moments of a product.
const LEAST_SHAPED: f64 = 2e-3;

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
    /// Those of equally likely `values`.
    pub(crate) fn of(values: &[f64]) -> Self {
        let mean = mean(values);
        let central =
            |power| values.iter().map(|value| (value - mean).powi(power)).sum::<f64>() / values.len() as f64;
        let spread = Self { mean, deviation: central(2).sqrt(), ..Self::default() };
        let shape =
            |power| if spread.is_risky() { central(power) / spread.deviation.powi(power) } else { 0.0 };
        Self { skewness: shape(3), kurtosis: shape(4), ..spread }
    }

    pub(crate) fn is_risky(&self) -> bool {
        self.deviation >= RISKLESS
    }
}

pub(crate) struct Law {
    /// The assets' returns, then any states and amounts.
    pub moments: Vec<Moments>,
    pub assets: usize,
    /// 0 for a riskless asset.
    pub correlations: Vec<Vec<f64>>,
    /// Each variable's surprise in each step of the history or each path, in its deviations over the stage;
    /// 0 or none if riskless.
    pub shocks: Vec<Vec<f64>>,
    /// The history's steps in the stage.
    pub steps: f64,
}

impl Law {
    /// The law of the returns over so many `steps`, each independent and like one of the assets' past `growths`.
    pub fn of_product(growths: &[Vec<f64>], steps: f64) -> Self {
        let count = growths[0].len() as f64;
        let means: Vec<f64> = growths.iter().map(|growths| growths.iter().sum::<f64>() / count).collect();
        let relative = |asset: usize| growths[asset].iter().map(|growth| growth / means[asset]).collect();
        let relatives: Vec<Vec<f64>> = (0..means.len()).map(relative).collect();
        // The mean of a product of independent factors is the product of their means. Less 1, it keeps digits.
        let compound = |terms: &mut dyn Iterator<Item = f64>| {
            (steps * (terms.map(|term| term - 1.0).sum::<f64>() / count).ln_1p()).exp_m1()
        };
        let covariance =
            |one: &[f64], other: &[f64]| compound(&mut one.iter().zip(other).map(|(a, b)| a * b));
        let moments = |(relative, mean): (&Vec<f64>, &f64)| {
            let [second, third, fourth] =
                [2, 3, 4].map(|power| compound(&mut relative.iter().map(|x| x.powi(power))));
            let growth = mean.powf(steps);
            let deviation = second.max(0.0).sqrt();
            let (skewness, kurtosis) = match deviation < LEAST_SHAPED {
                true => (0.0, 3.0),
                false => (
                    (third - 3.0 * second) / deviation.powi(3),
                    (fourth - 4.0 * third + 6.0 * second) / deviation.powi(4),
                ),
            };
            Moments { mean: growth - 1.0, deviation: growth * deviation, skewness, kurtosis }
        };
        let row = |one: &Vec<f64>| relatives.iter().map(|other| covariance(one, other)).collect();
        let shocks =
            relatives.iter().map(|relative| relative.iter().map(|growth| growth - 1.0).collect()).collect();
        Self::new(
            relatives.iter().zip(&means).map(moments).collect(),
            relatives.iter().map(row).collect(),
            shocks,
            steps,
        )
    }

    /// The law of the variables' `residuals` around these `means`. The first variables are `assets`.
    pub fn of_sample(assets: usize, means: &[f64], residuals: Vec<Vec<f64>>) -> Self {
        let moments =
            residuals.iter().zip(means).map(|(residuals, &mean)| Moments { mean, ..Moments::of(residuals) });
        let row = |one: &Vec<f64>| residuals.iter().map(|other| dot(one, other) / one.len() as f64).collect();
        Self { assets, ..Self::new(moments.collect(), residuals.iter().map(row).collect(), residuals, 1.0) }
    }

    /// `covariances` and `shocks` are in the same units, whichever those are for each variable.
    fn new(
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
        Self { assets: moments.len(), moments, correlations: covariances, shocks, steps }
    }

    /// Makes a riskless asset the first.
    pub fn add_cash(&mut self, mean: f64) {
        self.assets += 1;
        self.moments.insert(0, Moments { mean, ..Moments::default() });
        self.correlations.iter_mut().for_each(|row| row.insert(0, 0.0));
        self.shocks.insert(0, Vec::new());
        self.correlations.insert(0, vec![0.0; self.moments.len()]);
    }

    pub fn of_assets(&self) -> &[Moments] {
        &self.moments[..self.assets]
    }
}
