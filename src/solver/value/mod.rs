//! What the tree is worth: the values of perfect information and of the stochastic solution.
//!
//! The terms are those of Birge and Louveaux, "Introduction to Stochastic Programming", chapter 4.

mod foresight;
mod mean;
mod scenarios;

use crate::{Error, ErrorKind, Model, Result, Solution, Solver, Status};
use scenarios::Scenarios;

/// What was asked for, or why it has no meaning or was not found.
type Reasoned<T> = std::result::Result<T, String>;

/// What [`Solver::value`] found. Each figure is a number, or the reason why there is none.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Valuation {
    /// Of the model itself.
    pub solution: Solution,
    /// The mean of the scenarios' optima, each solved as if it were certain.
    pub wait_and_see: std::result::Result<f64, String>,
    /// The expected value of perfect information: by how much `wait_and_see` is better than the optimum.
    pub evpi: std::result::Result<f64, String>,
    /// The optimum of the mean scenario, in which each number of a stage has its expected value.
    pub ev: std::result::Result<f64, String>,
    /// The root's columns in that optimum; empty where there is none.
    pub ev_decisions: Vec<f64>,
    /// The model's optimum with the root's columns fixed at `ev_decisions`. Later stages still adapt.
    pub eev: std::result::Result<f64, String>,
    /// The value of the stochastic solution: by how much the optimum is better than `eev`.
    pub vss: std::result::Result<f64, String>,
    /// False if a figure is missing because a solve did not succeed, and not because it has no meaning.
    pub is_complete: bool,
}

impl Valuation {
    /// Each figure with its name.
    pub fn figures(&self) -> [(&'static str, &std::result::Result<f64, String>); 5] {
        let Self { wait_and_see, evpi, ev, eev, vss, .. } = self;
        [("wait_and_see", wait_and_see), ("evpi", evpi), ("ev", ev), ("eev", eev), ("vss", vss)]
    }
}

impl Solver {
    /// Solves the model, and three more that show what perfect information and the tree are worth.
    ///
    /// The solver's own model is as it was afterwards.
    ///
    /// # Errors
    /// When the model is one rank's share of a tree or has callbacks, or its own solve fails.
    pub fn value(&mut self) -> Result<Valuation> {
        let refuse = |cause| Err(Error::new(ErrorKind::Unsupported, cause));
        self.communicator.agree(match &self.model {
            model if model.shared_nodes > 0 => refuse("a valuation needs the whole tree on every rank"),
            model if model.shapes.iter().any(|shape| !shape.callbacks.is_empty()) => {
                refuse("a model with callbacks cannot be valued, since they know only its own nodes")
            }
            _ => Ok(()),
        })?;
        let solution = self.solve()?;
        let status = solution.report().status;
        let optimum = solution.report().objective.filter(|_| status == Status::Optimal);
        let optimum = optimum.ok_or_else(|| format!("the solve of the model itself ended {status}"));
        let scenarios = optimum.clone().and_then(|_| Scenarios::of(&self.model));
        let mut study = Study { solver: self, is_complete: optimum.is_ok(), is_interrupted: false };

        let wait_and_see = scenarios.as_ref().map_err(String::clone).and_then(|all| study.wait_and_see(all));
        let mean = scenarios.as_ref().map_err(String::clone).and_then(|all| study.mean_scenario(all));
        let eev = mean.clone().and_then(|(_, decisions)| study.with_root_fixed(&decisions));
        Ok(Valuation {
            solution,
            evpi: study.advantage(&wait_and_see, &optimum),
            vss: study.advantage(&optimum, &eev),
            wait_and_see,
            eev,
            ev: mean.clone().map(|(objective, _)| objective),
            ev_decisions: mean.map(|(_, decisions)| decisions).unwrap_or_default(),
            is_complete: study.is_complete,
        })
    }
}

struct Study<'a> {
    solver: &'a mut Solver,
    is_complete: bool,
    is_interrupted: bool,
}

impl Study<'_> {
    fn wait_and_see(&mut self, scenarios: &Scenarios) -> Reasoned<f64> {
        scenarios::ensure_separable(&self.solver.model)?;
        let model = foresight::side_by_side(&self.solver.model, scenarios);
        let verdict = |status| match status {
            Status::Unbounded => "with foresight some scenario is unbounded, so the value is infinite".into(),
            _ => format!("some scenario by itself is {status}"),
        };
        self.solve("each scenario with foresight", model, verdict).map(|(objective, _)| objective)
    }

    fn mean_scenario(&mut self, scenarios: &Scenarios) -> Reasoned<(f64, Vec<f64>)> {
        mean::ensure_exists(&self.solver.model, scenarios)?;
        let model = mean::scenario(&self.solver.model);
        self.solve("the mean scenario", model, |status| format!("the mean scenario is {status}"))
    }

    fn with_root_fixed(&mut self, decisions: &[f64]) -> Reasoned<f64> {
        mean::ensure_root_decides(&self.solver.model)?;
        let model = mean::with_root_fixed(&self.solver.model, decisions);
        let verdict = |status| {
            format!("with the mean scenario's decision the model is {status}, so the value is infinite")
        };
        self.solve("the model with the mean scenario's decision", model, verdict)
            .map(|(objective, _)| objective)
    }

    /// The optimum and the root's columns. `verdict` words the reason for an infeasible or unbounded model.
    fn solve(
        &mut self,
        what: &str,
        model: Result<Model>,
        verdict: impl FnOnce(Status) -> String,
    ) -> Reasoned<(f64, Vec<f64>)> {
        if self.is_interrupted {
            return Err("an earlier solve was interrupted".into());
        }
        let ranks = self.solver.communicator.clone();
        if let Some(log) = self.solver.log.as_mut().filter(|_| ranks.rank() == 0) {
            log(&format!("solving {what}"));
        }
        let solution = ranks.agree(model).and_then(|mut model| self.solver.solve_instead(&mut model));
        let failure = match solution.as_ref().map(|solution| (solution, solution.report())) {
            Ok((solution, report)) => match (report.status, report.objective) {
                (Status::Optimal, Some(objective)) => return Ok((objective, solution.values(0).to_vec())),
                (status @ (Status::Infeasible | Status::Unbounded), _) => {
                    return Err(format!("{}: {}", verdict(status), report.message));
                }
                (status, _) => {
                    self.is_interrupted = status == Status::Interrupted;
                    format!("the solve of {what} ended {status}")
                }
            },
            Err(error) => format!("{what} was not solved: {error}"),
        };
        self.is_complete = false;
        Err(failure)
    }

    /// By how much the optimum of a relaxation is better than that of the model which it relaxes.
    fn advantage(&mut self, relaxed: &Reasoned<f64>, strict: &Reasoned<f64>) -> Reasoned<f64> {
        let (Solver { model, options, .. }, relaxed, strict) =
            (&*self.solver, relaxed.clone()?, strict.clone()?);
        let advantage = model.sense.sign() * (strict - relaxed);
        let is_linear = !model.is_nonlinear() && model.shapes.iter().all(|shape| shape.quadratic.is_empty());
        let size = relaxed.abs() + strict.abs();
        if is_linear || advantage >= -options.almost_tolerance() * size {
            // The optima are not known more closely than this.
            return Ok(if advantage > options.tolerance * size { advantage } else { 0.0 });
        }
        self.is_complete = false;
        Err("it comes out negative, so one of the optima is only local".into())
    }
}
