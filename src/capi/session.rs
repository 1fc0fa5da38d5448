//! What a handle holds, and which calls may come when.

use super::alm::Setup;
use super::codes::{Call, Failure};
use super::indices::Base;
use super::shape::Draft;
use super::solve::Listeners;
use crate::alm::{Frontier, FrontierPoint, Fund, Outcome, Plan};
use crate::memory::Meter;
use crate::{
    Communicator, Figures, Model, ModelBuilder, Options, Placement, Report, Solution, Solver, SweepResult,
    Valuation,
};
use std::path::PathBuf;

#[derive(Default)]
pub(super) struct Session {
    pub options: Options,
    pub base: Base,
    pub ranks: Communicator,
    pub listeners: Listeners,
    pub setup: Setup,
    /// Of the last file or event tree that was read.
    pub warnings: Vec<String>,
    pub stage: Stage,
}

#[derive(Default)]
pub(super) enum Stage {
    #[default]
    Empty,
    Building(Box<Building>),
    Loaded(Box<Loaded>),
}

/// A model between `arbora_begin_model` and `arbora_end_model`.
pub(super) struct Building {
    pub builder: ModelBuilder,
    pub draft: Option<Draft>,
    /// Counts bytes, since many calls that each fit can together be too much.
    pub meter: Meter,
    /// With several ranks, the first refusal, which `arbora_end_model` tells the others of.
    pub refusal: Option<Failure>,
}

/// A finished model.
pub(super) struct Loaded {
    pub solver: Solver,
    /// Where `arbora_split` put the flat model's columns and rows.
    pub placement: Option<Placement>,
    pub fund: Option<Fund>,
    /// The file that the model was read from, and what that reports.
    pub path: Option<PathBuf>,
    pub figures: Figures,
    pub answer: Option<Answer>,
    /// The figures of the last solution.
    pub reported: Vec<(String, f64)>,
}

pub(super) enum Answer {
    Solved(Box<Solution>, Option<Box<Plan>>),
    /// With the point that is selected.
    Traced(Frontier, usize),
    Swept(SweepResult, usize),
    Valued(Box<Valuation>),
}

impl Session {
    /// Replaces whatever model the handle had.
    pub fn load(&mut self, model: Model, placement: Option<Placement>, fund: Option<Fund>) {
        let mut solver = Solver::new(model, self.options.clone());
        solver.set_communicator(self.ranks.clone());
        let (path, figures, answer, reported) = Default::default();
        self.stage =
            Stage::Loaded(Box::new(Loaded { solver, placement, fund, path, figures, answer, reported }));
    }

    pub fn warn(&mut self, warnings: Vec<String>) {
        if let (Some(log), 0) = (self.listeners.log, self.ranks.rank()) {
            warnings.iter().for_each(|warning| log.send(&format!("warning: {warning}")));
        }
        self.warnings = warnings;
    }

    /// Those of the last input, then those of the plan that was found.
    pub fn all_warnings(&mut self) -> Vec<String> {
        let plan = self.stage.loaded().ok().and_then(|loaded| loaded.plan().ok());
        self.warnings.iter().chain(plan.into_iter().flat_map(|plan| &plan.warnings)).cloned().collect()
    }

    /// Gives every rank the failure of the first rank that has one, so that none waits for it in vain.
    pub fn agree<T>(&self, call: Call<T>) -> Call<T> {
        let encode = |failure: &Failure| [&[failure.code as u8], failure.message.as_bytes()].concat();
        let gathered = self.ranks.all_gather(&call.as_ref().err().map(encode).unwrap_or_default());
        match gathered.iter().find_map(|bytes| bytes.split_first()) {
            Some((&code, message)) => Err(Failure::new(code.into(), String::from_utf8_lossy(message))),
            None => call,
        }
    }

    /// Takes one step in building the model, which adds about so many bytes to it.
    pub fn build(&mut self, bytes: f64, step: impl FnOnce(&mut Building, Base) -> Call) -> Call {
        let building = self.stage.building()?;
        let admitted = building.meter.add(bytes.max(0.0)).map_err(Failure::from);
        admitted.and_then(|()| step(building, self.base)).inspect_err(|failure| {
            if self.ranks.size() > 1 {
                building.refusal.get_or_insert_with(|| failure.clone());
            }
        })
    }

    /// Takes one step in describing the open shape.
    pub fn draft(&mut self, bytes: f64, step: impl FnOnce(&mut Draft, Base) -> Call) -> Call {
        self.build(bytes, |building, base| step(building.draft.as_mut().ok_or_else(no_shape)?, base))
    }
}

pub(super) fn no_shape() -> Failure {
    Failure::order("no shape is open; call arbora_begin_shape first")
}

impl Stage {
    pub fn building(&mut self) -> Call<&mut Building> {
        match self {
            Self::Building(building) => Ok(building),
            _ => Err(Failure::order("no model is being built; call arbora_begin_model first")),
        }
    }

    pub fn loaded(&mut self) -> Call<&mut Loaded> {
        match self {
            Self::Loaded(loaded) => Ok(loaded),
            Self::Building(_) => {
                Err(Failure::order("the model is not finished; call arbora_end_model first"))
            }
            Self::Empty => Err(Failure::order(
                "there is no model; call arbora_read, arbora_begin_model or arbora_alm_build first",
            )),
        }
    }
}

impl Loaded {
    fn answer(&self) -> Call<&Answer> {
        self.answer.as_ref().ok_or_else(|| Failure::order("there is no result; call arbora_solve first"))
    }

    pub fn report(&self) -> Call<&Report> {
        Ok(match self.answer()? {
            Answer::Solved(solution, _) => solution.report(),
            Answer::Traced(frontier, selected) => &frontier.points[*selected].report,
            Answer::Swept(sweep, selected) => &sweep.points[*selected].report,
            Answer::Valued(valuation) => valuation.solution.report(),
        })
    }

    pub fn solution(&self) -> Call<&Solution> {
        match self.answer()? {
            Answer::Solved(solution, _) => Ok(solution),
            Answer::Valued(valuation) => Ok(&valuation.solution),
            Answer::Swept(..) => {
                Err(Failure::order("a sweep keeps only the root's \"decision\"; call arbora_solve"))
            }
            Answer::Traced(..) => {
                Err(Failure::order("a frontier keeps no numbers by node; call arbora_solve"))
            }
        }
    }

    pub fn fund(&self) -> Call<&Fund> {
        self.fund.as_ref().ok_or_else(no_fund)
    }

    /// The selected point, where the last result is a frontier.
    pub fn point(&self) -> Option<&FrontierPoint> {
        let Some(Answer::Traced(frontier, selected)) = &self.answer else { return None };
        frontier.points.get(*selected)
    }

    /// Of a sweep or a frontier.
    pub fn point_count(&self) -> Call<usize> {
        self.sweep().map(|(sweep, _)| sweep.points.len()).or_else(|_| Ok(self.frontier()?.points.len()))
    }

    pub fn frontier(&self) -> Call<&Frontier> {
        match &self.answer {
            Some(Answer::Traced(frontier, _)) => Ok(frontier),
            _ => Err(Failure::order("there is no frontier; call arbora_alm_frontier first")),
        }
    }

    pub fn outcome(&self) -> Call<&Outcome> {
        self.fund()?;
        let outcome = match self.answer()? {
            Answer::Solved(_, plan) => plan.as_ref().map(|plan| &plan.outcome),
            Answer::Traced(frontier, selected) => frontier.points[*selected].outcome.as_ref(),
            _ => return Err(Failure::order("a valuation has no portfolio; call arbora_solve")),
        };
        outcome.ok_or_else(|| self.lacks("portfolio"))
    }

    pub fn plan(&self) -> Call<&Plan> {
        self.fund()?;
        match self.answer()? {
            Answer::Solved(_, plan) => plan.as_deref().ok_or_else(|| self.lacks("plan")),
            _ => Err(Failure::order("a frontier or a valuation keeps no plan by stage; call arbora_solve")),
        }
    }

    /// Refuses a result that a solve with this status does not have.
    pub fn lacks(&self, result: &str) -> Failure {
        let refuse = |report: &Report| {
            Failure::order(format_args!("there is no {result}: the solve ended {}", report.status))
        };
        self.report().map_or_else(|failure| failure, refuse)
    }
}

pub(super) fn no_fund() -> Failure {
    Failure::order("the model is not an asset-liability model; call arbora_alm_build first")
}
