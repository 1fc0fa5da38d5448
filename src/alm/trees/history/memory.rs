//! What a history remembers of its last step: the smoothing of appraisals, and a first-order vector autoregression.

use crate::alm::trees::matching::vectors::{dot, mean};
use crate::alm::trees::transition::{Regression, Sample};
use crate::{Error, Result, memory};
use faer::linalg::matmul::matmul;
use faer::{Accum, Mat, Par};
use rand::SeedableRng;
use rand::seq::SliceRandom;
use rand_chacha::ChaCha8Rng;

/// So many simulated paths give a deviation to about 1%.
const SCENARIOS: usize = 8000;
/// With fewer steps for each of its coefficients, an equation would mostly fit noise.
const STEPS_A_COEFFICIENT: usize = 5;
/// A stage may miss a whole number of steps by this part of its length, as a month does of weeks.
const MISFIT_OF_LENGTH: f64 = 0.1;

/// The correlation of each of `moves` with the next.
pub(super) fn autocorrelation(moves: &[f64]) -> f64 {
    let centre = mean(moves);
    let centred = Vec::from_iter(moves.iter().map(|step| step - centre));
    let variance = dot(&centred, &centred);
    if variance > 0.0 { dot(&centred[1..], &centred) / variance } else { 0.0 }
}

/// Geltner's (1993) filter. An appraisal passes on only the part 1 - a of each true move, and the part a of its own last
/// one, where a is the autocorrelation. The whole growth stays as it is.
pub(super) fn unsmooth(moves: &mut [f64]) {
    let smoothing = autocorrelation(moves);
    let centre = mean(moves);
    for step in (1..moves.len()).rev() {
        moves[step] = (moves[step] - smoothing * moves[step - 1]) / (1.0 - smoothing);
    }
    // The first move has none before it, so it is only scaled to the others' variance.
    moves[0] = centre + (moves[0] - centre) * ((1.0 + smoothing) / (1.0 - smoothing)).sqrt();
    let drift = mean(moves) - centre;
    moves.iter_mut().for_each(|step| *step -= drift);
}

/// Each series' next value is its intercept, plus slopes times the last values of all, plus one of the past residuals.
pub(super) struct Autoregression {
    /// The first series are logarithms of growth, and the others states.
    assets: usize,
    latest: Vec<f64>,
    slopes: Mat<f64>,
    /// With the intercepts.
    shocks: Sample,
    step_years: f64,
}

impl Autoregression {
    pub fn fit(series: &Sample, assets: usize, step_years: f64) -> Result<Self> {
        let count = series.len();
        let steps = series[0].len() - 1;
        let needed = STEPS_A_COEFFICIENT * (count + 1);
        if steps < needed {
            return Err(Error::argument(format!(
                "a memory of {count} series needs more than {needed} returns, and the history has {}",
                steps + 1
            )));
        }
        let earlier = Vec::from_iter(series.iter().map(|values| values[..steps].to_vec()));
        let regression = Regression::on(&earlier, 0..count);
        // Fitting has taken its share of the residuals' variance.
        let widening = (steps as f64 / (steps - regression.predictors.len()) as f64).sqrt();
        let mut slopes = Mat::zeros(count, count);
        let mut shocks = Vec::new();
        for (row, values) in series.iter().enumerate() {
            let fit = regression.fit(&values[1..]);
            regression
                .predictors
                .iter()
                .zip(&fit.slopes)
                .for_each(|(&column, &slope)| slopes[(row, column)] = slope);
            let intercept = fit.mean - dot(&fit.slopes, &regression.centres);
            shocks.push(fit.residuals.iter().map(|residual| intercept + widening * residual).collect());
        }
        Ok(Self {
            assets,
            latest: series.iter().map(|values| values[steps]).collect(),
            slopes,
            shocks,
            step_years,
        })
    }

    /// Paths from the history's last day: the sample of today, then each stage's returns and last states. Each step uses
    /// every residual equally often, and no seed, so only the tree differs from seed to seed.
    pub fn simulate(&self, lengths: &[f64]) -> Result<Vec<Sample>> {
        let count = self.latest.len();
        let residuals = self.shocks[0].len();
        let mut picks =
            Vec::from_iter((0..SCENARIOS.next_multiple_of(residuals)).map(|pick| pick % residuals));
        let size = count as f64 * picks.len() as f64 * (lengths.len() + 3) as f64;
        memory::ensure(16.0 * size, "the paths of the history's memory")?;
        let mut generator = ChaCha8Rng::seed_from_u64(0);
        let mut values = Mat::from_fn(picks.len(), count, |_, series| self.latest[series]);
        let sample =
            |values: &Mat<f64>| Vec::from_iter((0..count).map(|series| values.col_as_slice(series).to_vec()));
        let mut stages = vec![sample(&values)];
        for &years in lengths {
            let mut growths = Mat::<f64>::zeros(picks.len(), self.assets);
            for _ in 0..self.steps_in(years)? {
                picks.shuffle(&mut generator);
                let mut next =
                    Mat::from_fn(picks.len(), count, |path, series| self.shocks[series][picks[path]]);
                matmul(&mut next, Accum::Add, &values, self.slopes.transpose(), 1.0, Par::Seq);
                growths += next.subcols(0, self.assets);
                values = next;
            }
            let mut stage = sample(&values);
            for (asset, returns) in stage.iter_mut().enumerate().take(self.assets) {
                *returns = growths.col_as_slice(asset).iter().map(|growth| growth.exp_m1()).collect();
            }
            if stage.iter().any(|values| !dot(values, values).powi(2).is_finite()) {
                return Err(Error::argument(
                    "the memory that fits this history grows without bound; leave it out",
                ));
            }
            stages.push(stage);
        }
        Ok(stages)
    }

    fn steps_in(&self, years: f64) -> Result<usize> {
        let steps = (years / self.step_years).round();
        if (steps * self.step_years - years).abs() <= MISFIT_OF_LENGTH * years {
            return Ok(steps as usize);
        }
        Err(Error::argument(format!(
            "with a memory, a stage lasts a whole number of the history's steps of {:.3} years, and not {years} years",
            self.step_years
        )))
    }
}
