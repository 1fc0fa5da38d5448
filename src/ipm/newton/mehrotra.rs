//! Mehrotra's predictor and corrector (1992), followed by centrality correctors.

use super::corrector::Corrector;
use super::{MaxLengths, Newton, Target};
use crate::ipm::iterate::{Iterate, StepLengths};
use crate::ipm::params::mehrotra::*;

/// Leaves the corrected step in `newton`, and returns its mu. `choose_mu` is given the centring parameter sigma,
/// which the affine step suggests.
pub(crate) fn step(
    iterate: &Iterate,
    newton: &mut Newton,
    choose_mu: impl FnOnce(f64) -> f64,
) -> (f64, MaxLengths) {
    let affine = newton.direction(iterate, 0.0, Target::Affine);
    if iterate.norms.complementarity == 0.0 {
        return (0.0, affine);
    }
    let mu = choose_mu(affine.shrinkage(iterate.norms.complementarity).min(1.0).powi(3));
    let weight = (affine.at(1.0).shorter() * SECOND_ORDER_RAMP).min(1.0);
    let corrected = newton.direction(iterate, mu, Target::SecondOrder { weight });
    (mu, correct_centrality(iterate, newton, mu, corrected))
}

/// Lengthens a short step, for as long as that pays.
fn correct_centrality(
    iterate: &Iterate,
    newton: &mut Newton,
    mu: f64,
    mut lengths: MaxLengths,
) -> MaxLengths {
    let do_residuals_lag = iterate.norms.relative.larger() > LAG * iterate.norms.gap();
    let long_enough = if do_residuals_lag { NEARLY_WHOLE } else { LONG_ENOUGH };
    for _ in 0..MOST_CORRECTORS {
        let alpha = lengths.at(1.0);
        if alpha.shorter() >= long_enough {
            break;
        }
        let longer = |length: f64| (AIM_FACTOR * length + AIM_INCREMENT).min(1.0);
        let corrector =
            Corrector { iterate, mu, aim: StepLengths::new(longer(alpha.primal), longer(alpha.dual)) };
        let (weight, reached) = corrector.solve(&mut newton.system, &mut newton.step, &mut newton.spare);
        let gain = reached / (alpha.primal * alpha.dual);
        if gain > 1.0 {
            lengths = corrector.apply(weight, &newton.spare, &mut newton.step);
        }
        if gain < WORTHWHILE_GAIN || gain.is_nan() {
            break;
        }
    }
    lengths
}

/// 1 - tau, for a step that takes the complementarity from `before` to `after`. NaN where there is none.
pub(crate) fn boundary_margin(after: f64, before: f64) -> f64 {
    (MARGIN * after / before).clamp(LEAST_MARGIN, GREATEST_MARGIN)
}
