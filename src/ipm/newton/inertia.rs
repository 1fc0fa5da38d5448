//! Shifts the Hessian until the matrix has the inertia of a minimum (Waechter and Biegler, 2006, 3.1).

use super::{Refined, Regularisation, Shifts, System, Terms};
use crate::ipm::iterate::{Iterate, Norms};
use crate::ipm::params::inertia::*;
use crate::ipm::params::regularisation::{NONLINEAR, PIVOT_ABOVE};
use crate::ipm::problem::Problem;

pub(crate) struct InertiaCorrection {
    regularisation: Regularisation,
    /// The last delta_w that was needed.
    last_shift: f64,
    /// The share of its concavity that each column was given at the last step.
    last_share: f64,
    /// Whether the last step needed a delta_w.
    was_shifted: bool,
    /// Whether the last matrix had the whole delta_c.
    are_rows_shifted: bool,
    /// The rows seem dependent at this iterate, whatever the factorisation says.
    seems_singular: bool,
    /// Factorisations in a row that found the rows dependent.
    singular_streak: usize,
    /// How often the present step has been computed.
    attempts: usize,
}

impl InertiaCorrection {
    pub fn new(problem: &Problem, system: &mut System) -> Self {
        let is_flat = problem.totals.nodes == 1.0;
        if (is_flat || problem.totals.factor_entries <= SMALL_FACTOR) && !system.is_pivoting() {
            system.increase_quality();
        }
        let regularisation =
            if is_flat && system.is_pivoting() { Regularisation::none } else { Regularisation::new };
        Self {
            regularisation: regularisation(&NONLINEAR),
            last_shift: 0.0,
            last_share: 0.0,
            was_shifted: false,
            are_rows_shifted: false,
            seems_singular: false,
            singular_streak: 0,
            attempts: 0,
        }
    }

    /// Factors the matrix with a delta_w of at least `least_shift`. False if no shift gives the right inertia.
    pub fn factorize(&mut self, iterate: &Iterate, system: &mut System, mu: f64, least_shift: f64) -> bool {
        let rows = iterate.problem.totals.rows;
        let delta_c = if iterate.phase.seeks_optimum() {
            ROW_SHIFT * mu.clamp(LEAST_MU, 1.0).powf(ROW_SHIFT_POWER)
        } else {
            0.0
        };
        let is_tree = iterate.problem.totals.nodes > 1.0;
        let standing = if is_tree { STANDING_SHARE } else { 0.0 };
        let presumed = self.seems_singular || self.singular_streak >= PRESUME_DEPENDENT;
        let mut shifts =
            Shifts { columns: least_shift, rows: if presumed { delta_c } else { standing * delta_c } };
        let regularisation = self.regularisation.at(&iterate.norms);
        let (mut is_first_shift, rho) = (true, regularisation.columns);
        let is_local = is_tree && iterate.phase.seeks_optimum();
        let faded = self.last_share * SHARE_FADING;
        let mut convexified =
            if is_local && faded >= LEAST_SHARE && system.measure_concavity(iterate) { faded } else { 0.0 };
        loop {
            let terms = Terms { convexified, ..Terms::newton(iterate, regularisation, Some(shifts)) };
            let inertia = system.factorize(iterate, terms);
            let (negative, zero) = (inertia.negative as f64, inertia.zero as f64);
            if negative == rows && zero == 0.0 {
                break;
            }
            if negative <= rows && rows > 0.0 && shifts.rows < delta_c {
                shifts.rows = delta_c;
            } else if negative + zero < rows && system.increase_quality() {
                // Too few negative pivots despite the shift of the rows: rounding has spoilt the count.
            } else if zero > 0.0 && rho > 0.0 && system.is_pivoting() && system.increase_quality() {
                // A regularised matrix is not singular: loose pivots have drowned the small ones in rounding.
            } else if 0.0 < convexified && convexified < FULL_SHARE {
                convexified = (convexified * SHARE_INCREASE).min(FULL_SHARE);
            } else if std::mem::take(&mut is_first_shift) {
                shifts.columns = self.first_shift(&iterate.norms, rho).max(LEAST_INCREASE * least_shift);
            } else if is_local && convexified == 0.0 && system.measure_concavity(iterate) {
                convexified = FULL_SHARE;
            } else if shifts.columns < GREATEST_SHIFT {
                let has_guide = self.last_shift > 0.0 && shifts.columns <= NO_GUIDE * self.last_shift;
                shifts.columns *= if has_guide { INCREASE } else { FAST_INCREASE };
            } else {
                return false;
            }
        }
        self.last_share = convexified;
        self.was_shifted = shifts.columns > least_shift;
        if self.was_shifted {
            self.last_shift = shifts.columns;
        }
        self.are_rows_shifted = shifts.rows >= delta_c && delta_c > 0.0;
        let found_dependent = self.are_rows_shifted && !self.seems_singular;
        self.singular_streak = if found_dependent { (self.singular_streak + 1) % TEST_AGAIN } else { 0 };
        true
    }

    fn first_shift(&self, norms: &Norms, rho: f64) -> f64 {
        let guess =
            if self.last_shift == 0.0 { FIRST_SHIFT } else { (self.last_shift / DECREASE).max(LEAST_SHIFT) };
        // After an unshifted step the count may be off by rounding alone.
        let gentle = (GENTLE_CURVATURE * norms.mu / norms.mean_column.powi(2)).max(GENTLE_RHO * rho);
        if !self.was_shifted && rho > 0.0 { guess.min(gentle) } else { guess }
    }

    /// Whether the matrix at the iterate has the inertia of a minimum, given a shift that covers rounding.
    pub fn is_minimum(&mut self, iterate: &Iterate, system: &mut System) -> bool {
        let shifts = Shifts { columns: NEGLIGIBLE_CURVATURE, rows: ROW_SHIFT };
        let terms = Terms::newton(iterate, self.regularisation.at(&iterate.norms), Some(shifts));
        system.factorize(iterate, terms).negative as f64 <= iterate.problem.totals.rows
    }

    /// Factors with a delta_w that is at most `INCREASE` times what the inertia needs, and returns it.
    pub fn factorize_barely(&mut self, iterate: &Iterate, system: &mut System) -> Option<f64> {
        let regularisation = self.regularisation.at(&iterate.norms);
        let mut has_inertia = |columns: f64| {
            let terms = Terms::newton(iterate, regularisation, Some(Shifts { columns, rows: ROW_SHIFT }));
            system.factorize(iterate, terms).negative as f64 <= iterate.problem.totals.rows
        };
        let shifts = std::iter::successors(Some(NEGLIGIBLE_CURVATURE), |shift| Some(shift * INCREASE));
        shifts.skip(1).take_while(|&shift| shift < GREATEST_SHIFT).find(|&shift| has_inertia(shift))
    }

    /// Learns from a step's errors. False if the matrix is to be factored anew, and the step computed again.
    pub fn accepts(&mut self, system: &mut System, step: &Refined) -> bool {
        self.attempts += 1;
        if self.regularisation.is_too_weak_for(step) && self.attempts <= MOST_REPEATS {
            if !system.is_pivoting() && self.regularisation.smaller() < PIVOT_ABOVE && self.attempts == 1 {
                self.regularisation.increase();
                return false;
            }
            if system.increase_quality()
                || (!self.are_rows_shifted && !std::mem::replace(&mut self.seems_singular, true))
            {
                return false;
            }
        }
        self.regularisation.decrease_after(step);
        (self.attempts, self.seems_singular) = (0, false);
        true
    }
}
