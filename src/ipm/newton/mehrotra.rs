//! Mehrotra's predictor and corrector (1992), with Gondzio's centrality correctors (1996).

use super::{MaxLengths, Newton, Target};
use crate::ipm::iterate::{Iterate, StepLengths};
use crate::ipm::params::mehrotra::*;

/// Leaves the corrected step in `newton`, and returns its mu. `choose_mu` is given the centring parameter sigma,
/// which the affine step suggests.
pub(crate) fn step(
    iterate: &Iterate,
    newton: &mut Newton,
    choose_mu: impl FnOnce(f64) -> f64,
    correctors: usize,
) -> (f64, MaxLengths) {
    let affine = newton.direction(iterate, 0.0, Target::Affine);
    if iterate.norms.complementarity == 0.0 {
        return (0.0, affine);
    }
    let mu = choose_mu(affine.shrinkage(iterate.norms.complementarity).min(1.0).powi(3));
    let weight = (affine.at(1.0).shorter() * SECOND_ORDER_RAMP).min(1.0);
    let corrected = newton.direction(iterate, mu, Target::SecondOrder { weight });
    (mu, correct_centrality(iterate, newton, mu, corrected, correctors))
}

/// Lengthens the step by at most so many correctors.
fn correct_centrality(
    iterate: &Iterate,
    newton: &mut Newton,
    mu: f64,
    mut lengths: MaxLengths,
    correctors: usize,
) -> MaxLengths {
    for _ in 0..correctors {
        let alpha = lengths.at(1.0);
        if alpha.shorter() >= LONG_ENOUGH {
            break;
        }
        let longer = |length: f64| (AIM_FACTOR * length + AIM_INCREMENT).min(1.0);
        let aim = StepLengths::new(longer(alpha.primal), longer(alpha.dual));
        let gain =
            |rival: &MaxLengths| (rival.at(1.0).primal * rival.at(1.0).dual) / (alpha.primal * alpha.dual);
        let rival =
            newton.try_direction(iterate, (mu, Target::Centrality { aim }), |rival| gain(rival) > 1.0);
        if gain(&rival) > 1.0 {
            lengths = rival;
        }
        if gain(&rival) < WORTHWHILE_GAIN || gain(&rival).is_nan() {
            break;
        }
    }
    lengths
}

/// 1 - tau, for a step that takes the complementarity from `before` to `after`. NaN where there is none.
pub(crate) fn boundary_margin(after: f64, before: f64) -> f64 {
    (MARGIN * after / before).clamp(LEAST_MARGIN, GREATEST_MARGIN)
}
