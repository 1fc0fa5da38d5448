//! The handle that owns a model, its analysis and its threads.

mod attempt;
mod attempts;
mod incumbent;
mod least_violation;
mod report;
mod runs;
pub(crate) mod series;
mod survey;
mod sweep;
mod value;

pub use survey::{Load, Survey};
pub use sweep::{SweepPoint, SweepResult};
pub use value::Valuation;

use crate::convexity::Convexity;
use crate::lift::Lift;
use crate::{Communicator, Inspection, Model, Options, Progress, Result, Solution, ipm};
use std::ops::ControlFlow;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Instant;

/// Ends a solve from another thread or a signal handler.
#[derive(Clone, Debug, Default)]
pub struct Interrupter(Arc<AtomicBool>);

impl Interrupter {
    /// Makes the running solve, or else the next one, return its best point as `interrupted`.
    pub fn interrupt(&self) {
        self.0.store(true, Ordering::Relaxed);
    }
}

type Log = Box<dyn FnMut(&str) + Send>;
type Monitor = Box<dyn FnMut(&Progress) -> ControlFlow<()> + Send>;

/// Solves one model, again and again as its numbers change.
pub struct Solver {
    model: Model,
    options: Options,
    communicator: Communicator,
    interrupter: Interrupter,
    log: Option<Log>,
    monitor: Option<Monitor>,
    memory: attempts::Memory,
}

impl Solver {
    /// A solver that prints nothing and works in this process alone.
    pub fn new(model: Model, options: Options) -> Self {
        let (communicator, interrupter, memory) = Default::default();
        Self { model, options, communicator, interrupter, log: None, monitor: None, memory }
    }

    /// The model.
    pub fn model(&self) -> &Model {
        &self.model
    }

    /// The model, to change its numbers. The next solve reuses the analysis and starts warm, unless the
    /// change alters which bounds are finite or what presolve removes.
    pub fn model_mut(&mut self) -> &mut Model {
        &mut self.model
    }

    /// Gives the model back.
    pub fn into_model(self) -> Model {
        self.model
    }

    /// The options.
    pub fn options_mut(&mut self) -> &mut Options {
        &mut self.options
    }

    /// Solves together with other ranks, each of which holds its share of the tree or all of it.
    pub fn set_communicator(&mut self, communicator: Communicator) {
        self.communicator = communicator;
    }

    /// Sends the log, a line at a time, to `log`: on the calling thread, and on rank 0 only.
    pub fn set_log(&mut self, log: impl FnMut(&str) + Send + 'static) {
        self.log = Some(Box::new(log));
    }

    /// Calls `monitor` on the calling thread after each iteration. `Break` interrupts the solve.
    pub fn set_progress(&mut self, monitor: impl FnMut(&Progress) -> ControlFlow<()> + Send + 'static) {
        self.monitor = Some(Box::new(monitor));
    }

    /// Lets `interrupter` and its clones end this solver's solves.
    pub fn set_interrupter(&mut self, interrupter: Interrupter) {
        self.interrupter = interrupter;
    }

    /// Analyses the model without solving it.
    ///
    /// # Errors
    /// When the analysis does not fit in memory.
    pub fn inspect(&mut self) -> Result<Inspection> {
        let (Self { model, options, .. }, alone) = (self, &Communicator::default());
        let convexity = Convexity::of(model, alone);
        let lift = if options.lift { Lift::find(model, &convexity, alone, true)? } else { None };
        let inspect =
            |model: &mut Model| model.complete_hessians().and_then(|()| ipm::inspect(model, options));
        let inspection = match lift {
            Some(lift) => inspect(&mut lift.lifted(model)),
            None => inspect(model),
        };
        Ok(Inspection { convex: convexity.flaw.is_none(), nonconvex_term: convexity.flaw, ..inspection? })
    }

    /// Solves the model. A solve that ran but found no optimum is no error: see its status.
    ///
    /// # Errors
    /// When the solve does not fit in memory, a callback fails, or ranks were given different problems.
    pub fn solve(&mut self) -> Result<Solution> {
        let started = Instant::now();
        let Self { model: whole, options, communicator: ranks, interrupter, log, monitor, memory } = self;
        ranks.ensure_same_problem(whole, options)?;
        let share = (ranks.size() > 1 && whole.shared_nodes == 0).then(|| whole.share(ranks));
        let model = share.as_ref().unwrap_or(whole);
        let traffic = ranks.0.traffic();
        let mut interrupts = |progress: &Progress| {
            let asked = monitor.as_mut().is_some_and(|monitor| monitor(progress).is_break());
            interrupter.0.swap(false, Ordering::Relaxed) || asked
        };
        let log = log.as_deref_mut().filter(|_| ranks.rank() == 0);
        let mut host = ipm::Host { options, started, log, interrupts: &mut interrupts };
        let convexity = Convexity::of(model, ranks);
        let answer = attempts::solve(model, &convexity, ranks, &mut host, memory)?;
        if let Some(log) = host.log.as_mut().filter(|_| ranks.size() > 1) {
            log(&format!("{} ranks, {}", ranks.size(), ranks.0.traffic().since(traffic)));
        }
        let mut solution = report::solution(answer, model, ranks, convexity.flaw, options.tolerance);
        if let Some(share) = &share {
            report::gather(&mut solution, whole, share, ranks);
        }
        solution.report.seconds = started.elapsed().as_secs_f64();
        Ok(solution)
    }
}

impl std::fmt::Debug for Solver {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Solver").field("model", &self.model).finish_non_exhaustive()
    }
}
