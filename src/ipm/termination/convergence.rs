//! When a point is worth the final check, which costs more than an iteration.

use crate::Options;
use crate::ipm::iterate::Norms;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Prospect {
    /// The method's own measures are within the tolerance.
    Converged,
    /// The gap has stayed closed, and what is left of a residual may be rounding that only the check can excuse.
    Settled,
    Open,
}

#[derive(Default)]
pub(super) struct Convergence {
    was_near: bool,
    was_refused: bool,
}

impl Convergence {
    /// The check has refused a point that had converged. From then on it has the only say.
    pub fn note_refusal(&mut self) {
        self.was_refused = true;
    }

    pub fn assess(&mut self, norms: &Norms, options: &Options) -> Prospect {
        let is_closed = norms.complementarity <= options.tolerance * norms.objective_size;
        let is_near = is_closed && norms.error() <= options.almost_tolerance();
        let was_near = std::mem::replace(&mut self.was_near, is_near);
        if norms.error() <= options.tolerance {
            Prospect::Converged
        } else if (is_near && was_near) || (self.was_refused && norms.error() <= options.almost_tolerance()) {
            Prospect::Settled
        } else {
            Prospect::Open
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::ipm::iterate::PrimalDual;

    fn norms(primal: f64, dual: f64, gap: f64) -> Norms {
        let relative = PrimalDual { primal, dual };
        Norms { relative, complementarity: 50.0 * gap, objective_size: 50.0, ..Norms::default() }
    }

    fn prospects<const N: usize>(iterates: [Norms; N]) -> [Prospect; N] {
        let mut convergence = Convergence::default();
        iterates.map(|norms| convergence.assess(&norms, &Options::default()))
    }

    #[test]
    fn all_three_measures_must_meet_the_tolerance() {
        assert_eq!(prospects([norms(9e-9, 9e-9, 9e-9)]), [Prospect::Converged]);
        for open in [norms(2e-8, 0.0, 0.0), norms(0.0, 2e-8, 0.0), norms(0.0, 0.0, 2e-8)] {
            assert_eq!(prospects([open]), [Prospect::Open]);
        }
    }

    #[test]
    fn the_effect_of_the_residuals_on_the_objective_counts_in_the_gap() {
        let effect = PrimalDual { primal: 1e-6, dual: 0.0 };
        assert_eq!(prospects([Norms { effect, ..norms(0.0, 0.0, 0.0) }]), [Prospect::Open]);
    }

    #[test]
    fn a_small_residual_is_checked_once_the_gap_has_stayed_closed() {
        let (near, far) = (norms(1e-6, 0.0, 1e-9), norms(1e-3, 0.0, 1e-9));
        use Prospect::{Open, Settled};
        assert_eq!(prospects([near, near, far, far, near]), [Open, Settled, Open, Open, Open]);
    }

    #[test]
    fn a_breakdown_never_converges() {
        let broken = norms(0.0, 0.0, f64::NAN);
        assert_eq!(prospects([broken, broken]), [Prospect::Open; 2]);
    }
}
