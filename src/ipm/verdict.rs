//! Looks for proof that a model is infeasible or unbounded.
//!
//! The multipliers of a point that minimises the rows' squared residuals are a Farkas certificate, if
//! any residual is left. The steps of a method that runs off to infinity tend to a ray.

use super::convex::Convex;
use super::run::{Ending, Run};
use super::system::{Goal, Point};
use crate::model::NodeValues;
use crate::{Result, Status, check};

/// What has been learnt about feasibility.
#[derive(Default)]
pub(super) struct Suspicion {
    /// The search for a feasible point has run.
    searched: bool,
    feasible: bool,
}

pub(super) enum Feasibility {
    Feasible,
    Unknown,
    Ended(Box<Ending>),
}

impl Run<'_, '_> {
    /// Given whether the primal and the dual residual are stuck, tries to prove why.
    pub fn seek_verdict(
        &mut self,
        [primal_stuck, dual_stuck]: [bool; 2],
        known: &mut Suspicion,
    ) -> Result<Option<Ending>> {
        if primal_stuck
            && !known.feasible
            && let Some(verdict) = self.farkas_verdict()
        {
            return Ok(Some(verdict));
        }
        let ray = if dual_stuck { self.ray_verdict() } else { None };
        if ray.is_some() && !known.feasible {
            known.feasible = self.check()?.measured.primal_residual <= self.tolerance()
                && self.system.now.largest_column < 1e6;
        }
        if (primal_stuck || ray.is_some()) && !known.feasible && !std::mem::replace(&mut known.searched, true)
        {
            match self.search_feasibility()? {
                Feasibility::Ended(ending) => return Ok(Some(*ending)),
                Feasibility::Feasible => known.feasible = true,
                Feasibility::Unknown => {}
            }
        }
        Ok(ray.filter(|_| known.feasible))
    }

    /// Minimises the linear rows' squared residuals. Unless that ends the solve, the iterate is put back.
    pub fn search_feasibility(&mut self) -> Result<Feasibility> {
        self.keep_best();
        let fresh = self.agreed(Point::zeros(self.system.problem))?;
        let (iterate, goal) = (std::mem::replace(&mut self.system.iterate, fresh), self.system.goal);
        let mut outcome = self.minimise_violation(1.0)?;
        if matches!(outcome, Feasibility::Unknown) {
            // Soft rows are met only slowly near a feasible point, and nearly hard ones in a few steps.
            outcome = self.minimise_violation(1e-12)?;
        }
        if !matches!(&outcome, Feasibility::Ended(ending) if ending.status == Status::Infeasible) {
            (self.system.iterate, self.system.goal) = (iterate, goal);
            self.system.evaluate();
        }
        Ok(outcome)
    }

    fn minimise_violation(&mut self, softness: f64) -> Result<Feasibility> {
        self.system.goal = Goal { softness, linear_only: true, searches: false };
        self.system.load_start(false, super::start::anchored);
        self.system.start_from_least_squares();
        let mut method = Convex::new(&self.system);
        loop {
            let now = self.system.now;
            if now.primal <= 0.1 * self.tolerance() {
                let confirmed = self.system.problem.is_nonlinear
                    || self.check()?.measured.primal_residual <= self.tolerance();
                if confirmed || now.primal <= 1e-4 * self.tolerance() {
                    return Ok(if confirmed { Feasibility::Feasible } else { Feasibility::Unknown });
                }
            }
            if now.complementarity < 0.5 * now.objective_size
                && let Some(verdict) = self.farkas_verdict()
            {
                return Ok(Feasibility::Ended(Box::new(verdict)));
            }
            method.watch(&now, 0.0);
            if method.is_hopeless() || now.complementarity < 1e-22 * now.objective_size || !method.step(self)
            {
                return Ok(Feasibility::Unknown);
            }
            if let Some(ending) = self.review("seeking feasibility")? {
                return Ok(Feasibility::Ended(Box::new(ending)));
            }
        }
    }

    fn farkas_verdict(&self) -> Option<Ending> {
        let problem = self.system.problem;
        let multipliers = problem.multipliers(&self.system.iterate.indices, -1.0);
        let mut multipliers = normalised(multipliers, &problem.tree.ranks);
        // A multiplier that points to a bound which its row lacks is an error of rounding.
        for node in 0..problem.model.node_count() {
            for (row, multiplier) in multipliers.of_mut(node).iter_mut().enumerate() {
                let (lower, upper) = problem.model.row_bounds(node, row);
                if (if *multiplier > 0.0 { lower } else { upper }).is_infinite() {
                    *multiplier = 0.0;
                }
            }
        }
        let proof = check::proves_infeasible(
            problem.model,
            &problem.tree.ranks,
            &mut multipliers,
            self.host.options.proof_tolerance(),
        )?;
        Some(Ending { certificate: Some(multipliers), ..Ending::because(Status::Infeasible, proof) })
    }

    fn ray_verdict(&self) -> Option<Ending> {
        let problem = self.system.problem;
        [&self.system.step, &self.system.iterate].into_iter().find_map(|direction| {
            let mut ray = normalised(problem.columns(&direction.indices), &problem.tree.ranks);
            for node in 0..problem.model.node_count() {
                for (column, change) in ray.of_mut(node).iter_mut().enumerate() {
                    let (lower, upper) = problem.model.column_bounds(node, column);
                    if (if *change < 0.0 { lower } else { upper }).is_finite() {
                        *change = 0.0;
                    }
                }
            }
            let proof = check::proves_unbounded(
                problem.model,
                &problem.tree.ranks,
                &mut ray,
                self.host.options.proof_tolerance(),
            )?;
            Some(Ending { certificate: Some(ray), ..Ending::because(Status::Unbounded, proof) })
        })
    }
}

/// Scales by a power of two so that the largest entry is about 1.
fn normalised(mut vector: NodeValues, ranks: &crate::Communicator) -> NodeValues {
    let own = vector.values.iter().fold(0.0, |largest: f64, value| largest.max(value.abs()));
    let largest = ranks.all_gather(&[own]).concat().into_iter().fold(0.0, f64::max);
    if largest.is_normal() {
        let factor = (-largest.log2().ceil()).exp2();
        vector.values.iter_mut().for_each(|value| *value *= factor);
    }
    vector
}
