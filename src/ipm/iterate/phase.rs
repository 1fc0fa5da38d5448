//! Which problem the iterate belongs to.

use crate::ipm::problem::{Entries, Wanted};

/// The last two phases replace the objective by |c(x)|^2 / (2 p), and hold that penalty parameter p. It only shifts
/// the rows' diagonal, so they run on the same tree with the same analysis.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Phase {
    /// The model, by the method without a line search.
    Convex,
    /// The model, by the method with one.
    Nonlinear,
    /// The violation of all rows, with a line search.
    Restoration(f64),
    /// The violation of the linear rows alone, which is a convex problem.
    Feasibility(f64),
}

impl Phase {
    #[inline(always)]
    pub fn seeks_optimum(self) -> bool {
        matches!(self, Self::Convex | Self::Nonlinear)
    }

    /// The penalty parameter p, or zero.
    #[inline(always)]
    pub fn penalty(self) -> f64 {
        if let Self::Restoration(penalty) | Self::Feasibility(penalty) = self { penalty } else { 0.0 }
    }

    /// Whether the barrier function and its slope are needed.
    #[inline(always)]
    pub fn has_line_search(self) -> bool {
        matches!(self, Self::Nonlinear | Self::Restoration(_))
    }

    #[inline(always)]
    pub fn omits_nonlinear_rows(self) -> bool {
        matches!(self, Self::Feasibility(_))
    }

    /// The entries of the Newton matrix.
    pub fn entries(self) -> Entries {
        let nonlinear = !self.omits_nonlinear_rows();
        Entries { linear: true, quadratic: self.seeks_optimum(), jacobian: nonlinear, hessian: nonlinear }
    }

    pub(super) fn wanted(self, derivatives: bool) -> Wanted {
        Wanted { objective: self.seeks_optimum(), nonlinear_terms: !self.omits_nonlinear_rows(), derivatives }
    }
}
