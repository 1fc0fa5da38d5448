//! The control of rho and delta. A node's own block may be singular, so fixed pivots need them. They shrink where
//! they distort the step, and grow where rounding spoils it.

use super::{Refined, Shifts};
use crate::ipm::iterate::Norms;
use crate::ipm::params::regularisation::*;

pub(crate) struct Regularisation {
    rules: &'static Rules,
    /// Relative to the sizes of the columns and the multipliers.
    rho: f64,
    delta: f64,
    first_balance: Option<f64>,
}

impl Regularisation {
    pub fn new(rules: &'static Rules) -> Self {
        Self { rules, rho: rules.first, delta: rules.first, first_balance: None }
    }

    /// For a factorisation that pivots over the whole matrix.
    pub(super) fn none(rules: &'static Rules) -> Self {
        Self { rho: 0.0, delta: 0.0, ..Self::new(rules) }
    }

    /// rho and delta at an iterate: rho x is a multiplier, and delta y a column.
    pub fn at(&mut self, norms: &Norms) -> Shifts {
        let Rules { balance: limit, drift, .. } = *self.rules;
        let balance = (norms.mean_multiplier + LEAST_MEAN) / (norms.mean_column + LEAST_MEAN);
        let balance = balance.clamp(limit.recip(), limit);
        let first = *self.first_balance.get_or_insert(balance);
        let balance = balance.max(first / drift).min(first * drift);
        Shifts { columns: self.rho * balance, rows: self.delta / balance }
    }

    pub fn smaller(&self) -> f64 {
        self.rho.min(self.delta)
    }

    /// Whether rounding has spoilt the step.
    pub fn is_too_weak_for(&self, step: &Refined) -> bool {
        step.is_unstable(self.rules.unstable)
    }

    pub fn increase(&mut self) {
        for shift in [&mut self.rho, &mut self.delta] {
            *shift = (*shift * INCREASE).min(self.rules.greatest);
        }
    }

    /// Shrinks whichever distorted the step: delta disturbs the primal equations, and rho the dual.
    pub fn decrease_after(&mut self, step: &Refined) {
        for (shift, first, last) in [
            (&mut self.delta, step.first_excess.primal, step.excess.primal),
            (&mut self.rho, step.first_excess.dual, step.excess.dual),
        ] {
            if first > DISTORTION
                && step.rounding.larger() < MINOR_ROUNDING * first
                && *shift > self.rules.least
            {
                *shift = (*shift * if last > 1.0 { self.rules.sharp_decrease } else { DECREASE }).max(FLOOR);
            }
        }
    }
}
