//! Which trial points are progress (Waechter and Biegler, 2006, section 2.3).

use crate::ipm::iterate::Values;
use crate::ipm::newton::Slopes;
use crate::ipm::params::filter::*;
use crate::ipm::params::iterate::DAMPING;

/// A point's constraint violation theta and barrier function phi.
#[derive(Clone, Copy, Debug)]
pub(super) struct Merit {
    pub theta: f64,
    pub phi: f64,
}

impl Merit {
    pub fn new(values: &Values, mu: f64) -> Self {
        Self {
            theta: values.violation,
            phi: values.objective - mu * (values.logarithms - DAMPING * values.one_sided),
        }
    }

    /// The slope of phi along a step.
    pub fn slope(slopes: Slopes, mu: f64) -> f64 {
        slopes.objective - mu * (slopes.logarithms - DAMPING * slopes.one_sided)
    }

    /// Armijo's condition: phi has fallen by a fair part of `predicted`, which is negative.
    pub fn descends_to(self, trial: Self, predicted: f64) -> bool {
        trial.phi - self.phi <= ETA_PHI * predicted + ROUNDING * self.phi.abs()
    }

    fn with_margins(self) -> Self {
        let phi = self.phi - GAMMA_PHI * self.theta + ROUNDING * self.phi.abs();
        Self { theta: (1.0 - GAMMA_THETA) * self.theta, phi }
    }

    fn is_beaten_by(self, trial: Self) -> bool {
        trial.theta < self.theta || trial.phi <= self.phi
    }
}

pub(super) struct Filter {
    entries: Vec<Merit>,
    theta_max: f64,
    theta_min: f64,
    was_obstacle: bool,
}

impl Filter {
    pub fn new(first_theta: f64) -> Self {
        let scale = first_theta.max(1.0);
        Self {
            entries: Vec::new(),
            theta_max: THETA_MAX * scale,
            theta_min: THETA_MIN * scale,
            was_obstacle: false,
        }
    }

    pub fn clear(&mut self) {
        self.entries.clear();
    }

    pub fn add(&mut self, merit: Merit) {
        self.entries.push(merit.with_margins());
    }

    pub fn admits(&self, trial: Merit) -> bool {
        trial.theta <= self.theta_max && self.entries.iter().all(|entry| entry.is_beaten_by(trial))
    }

    /// Whether the entries alone refused the last point that was refused.
    pub fn was_obstacle(&self) -> bool {
        self.was_obstacle
    }

    /// Whether to go from `now` to `trial`, `alpha` along a step with this slope. If so the filter learns of it.
    pub fn accepts(&mut self, now: Merit, trial: Merit, alpha: f64, slope: f64) -> bool {
        let switches = slope < 0.0 && alpha * (-slope).powf(S_PHI) > now.theta.powf(S_THETA);
        let descends = now.descends_to(trial, alpha * slope);
        let explodes = trial.phi - now.phi > GREATEST_RISE * now.phi.abs().max(LEAST_PHI);
        let improves = if switches && now.theta <= self.theta_min {
            descends
        } else {
            now.with_margins().is_beaten_by(trial)
        };
        let is_candidate = improves && !explodes && (trial.theta + trial.phi).is_finite();
        if !(is_candidate && self.admits(trial)) {
            self.was_obstacle = is_candidate && trial.theta <= self.theta_max;
            return false;
        }
        if !(switches && descends) {
            self.add(now);
        }
        true
    }

    /// The length below which no trial point can be expected to pass (their equation 23).
    pub fn alpha_min(&self, now: Merit, slope: f64) -> f64 {
        let mut alpha = GAMMA_THETA;
        if slope < 0.0 {
            alpha = alpha.min(GAMMA_PHI * now.theta / -slope);
            if now.theta <= self.theta_min {
                alpha = alpha.min(now.theta.powf(S_THETA) / (-slope).powf(S_PHI));
            }
        }
        (GAMMA_ALPHA * alpha).max(LEAST_ALPHA)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn at(theta: f64, phi: f64) -> Merit {
        Merit { theta, phi }
    }

    #[test]
    fn far_from_feasible_a_step_must_lower_theta_or_phi() {
        let accepts = |trial| Filter::new(1.0).accepts(at(1.0, 5.0), trial, 1.0, 1.0);
        assert!(accepts(at(0.5, 9.0)) && accepts(at(3.0, 4.0)));
        assert!(!accepts(at(1.0, 5.0)) && !accepts(at(3.0, 9.0)));
    }

    #[test]
    fn a_point_that_was_left_cannot_be_visited_again() {
        let (mut filter, first, second) = (Filter::new(1.0), at(1.0, 5.0), at(0.5, 9.0));
        assert!(filter.accepts(first, second, 1.0, 1.0));
        assert!(!filter.accepts(second, first, 1.0, -0.1) && filter.was_obstacle());
        filter.clear();
        assert!(filter.accepts(second, first, 1.0, -0.1));
    }

    #[test]
    fn near_feasible_a_descent_step_must_lower_phi_and_leaves_no_entry() {
        let (mut filter, now) = (Filter::new(1.0), at(1e-6, 5.0));
        assert!(!filter.accepts(now, at(0.0, 5.1), 1.0, -1.0));
        assert!(filter.accepts(now, at(2e-6, 4.5), 1.0, -1.0));
        assert!(filter.admits(now));
    }

    #[test]
    fn wild_and_undefined_points_are_refused() {
        for trial in [at(1e5, -1e9), at(0.0, 1e9), at(f64::NAN, 0.0), at(0.0, f64::NEG_INFINITY)] {
            assert!(!Filter::new(1.0).accepts(at(1.0, 5.0), trial, 1.0, 1.0), "{trial:?}");
        }
    }
}
