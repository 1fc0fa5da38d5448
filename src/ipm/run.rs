//! What surrounds the steps of either method: the log, the limits, the best point and the final check.

use super::leeway::Leeway;
use super::system::System;
use super::warm::Centre;
use crate::check::{self, Measured};
use crate::kkt::{Tally, TreeVec};
use crate::model::NodeValues;
use crate::{Error, ErrorKind, Options, Progress, Result, Status};
use std::time::Instant;

/// The caller's side of a solve.
pub(crate) struct Host<'a> {
    pub options: &'a Options,
    pub started: Instant,
    pub log: Option<&'a mut (dyn FnMut(&str) + Send + 'static)>,
    /// Hears of each iteration, and says whether to stop.
    pub interrupts: &'a mut dyn FnMut(&Progress) -> bool,
}

impl Host<'_> {
    pub fn say(&mut self, line: std::fmt::Arguments) {
        if let Some(log) = &mut self.log {
            log(&line.to_string());
        }
    }
}

/// A point in the user's units, and what the final check made of it.
pub(crate) struct Checked {
    pub values: NodeValues,
    pub duals: NodeValues,
    pub measured: Measured,
}

/// How a method ended.
pub(crate) struct Ending {
    pub status: Status,
    pub message: String,
    pub certificate: Option<NodeValues>,
    /// The point to report, if not the best one seen.
    pub point: Option<Checked>,
}

impl From<Status> for Ending {
    fn from(status: Status) -> Self {
        Self { status, message: String::new(), certificate: None, point: None }
    }
}

impl Ending {
    pub fn because(status: Status, message: impl Into<String>) -> Self {
        Self { message: message.into(), ..status.into() }
    }
}

pub(super) struct Run<'a, 'b> {
    pub system: System<'a>,
    pub host: &'a mut Host<'b>,
    pub iterations: u64,
    /// The lengths of the last step, as `System::advance` took them.
    pub lengths: [f64; 3],
    /// Memory is too short for copies of the iterate.
    pub frugal: bool,
    /// The start is one that the user chose.
    pub is_near_start: bool,
    /// For the next solve's warm start.
    pub wants_centre: bool,
    pub centre: Option<Centre>,
    /// The last iterate had closed the gap, and nearly the residuals.
    is_near: bool,
    least_error: f64,
    best: Best,
}

/// Where the point with the least error is.
enum Best {
    Iterate,
    Saved(TreeVec),
    Lost,
}

impl<'a, 'b> Run<'a, 'b> {
    pub fn new(system: System<'a>, host: &'a mut Host<'b>, frugal: bool) -> Self {
        Self {
            system,
            host,
            iterations: 0,
            lengths: [0.0; 3],
            frugal,
            is_near_start: false,
            wants_centre: false,
            centre: None,
            is_near: false,
            least_error: f64::INFINITY,
            best: Best::Lost,
        }
    }

    pub fn tolerance(&self) -> f64 {
        self.host.options.tolerance
    }

    /// Fails on every rank if `result` does on one.
    pub fn agreed<T>(&self, result: Result<T>) -> Result<T> {
        self.system.problem.tree.ranks.agree(result)
    }

    /// Takes the step, and evaluates the new iterate.
    pub fn step(&mut self, lengths: [f64; 3], mu: Option<f64>) {
        self.system.advance(lengths, mu);
        self.system.evaluate();
        self.lengths = lengths;
        self.iterations += 1;
        if matches!(self.best, Best::Iterate) && self.system.now.error() > self.least_error {
            self.best = self.previous_iterate().map_or(Best::Lost, Best::Saved);
        }
    }

    /// Forgets the best point and the leeways, before a fresh start.
    pub fn restart(&mut self) {
        self.system.leeway = self.system.problem.classes.iter().map(Leeway::new).collect();
        (self.least_error, self.best) = (f64::INFINITY, Best::Lost);
    }

    /// Keeps the best point before the iterate is replaced by other means than a step.
    pub fn keep_best(&mut self) {
        if matches!(self.best, Best::Iterate) {
            self.best = self.copy_of_iterate().map_or(Best::Lost, Best::Saved);
        }
    }

    fn copy_of_iterate(&self) -> Option<TreeVec> {
        if self.frugal { None } else { self.agreed(self.system.iterate.indices.try_clone()).ok() }
    }

    /// Steps back, which spares copying every iterate in case the next is worse.
    fn previous_iterate(&self) -> Option<TreeVec> {
        let System { problem, step, now, .. } = &self.system;
        let mut previous = self.copy_of_iterate().filter(|_| now.largest_column.is_finite())?;
        let (parts, lengths) = (previous.split(), self.lengths);
        problem.tree.each(|part, _: &mut Tally<0, 0>| {
            let mut part_values = parts.write(part);
            for batch in problem.tree.layout.batches(part) {
                let columns = problem.classes[batch.class].columns * batch.width();
                for (place, (value, change)) in
                    part_values.flat_mut(batch).iter_mut().zip(step.indices.flat(batch)).enumerate()
                {
                    *value -= change * lengths[usize::from(place >= columns)];
                }
            }
        });
        drop(parts);
        Some(previous)
    }

    /// Logs the iterate, and says whether the solve ends with it. `note` marks a special kind of step.
    pub fn review(&mut self, note: &str) -> Result<Option<Ending>> {
        if self.system.failed {
            return Err(Error::new(ErrorKind::Callback, "a callback failed, and the solve was ended"));
        }
        let now = self.system.now;
        let seeks_optimum = !self.system.goal.is_soft();
        let progress = Progress {
            iteration: self.iterations,
            objective: if seeks_optimum {
                now.values.objective / self.system.problem.objective_scale
            } else {
                f64::NAN
            },
            primal_residual: now.primal,
            dual_residual: now.dual,
            gap: now.gap(),
            seconds: self.host.started.elapsed().as_secs_f64(),
        };
        self.log(&progress, note);
        let interrupted = (self.host.interrupts)(&progress);
        if seeks_optimum {
            self.note_centre();
        }
        if seeks_optimum && now.error() <= self.least_error {
            (self.least_error, self.best) = (now.error(), Best::Iterate);
        }
        // Once the gap has closed, what is left of a residual may be rounding that only the check can excuse.
        let is_near = now.gap() <= self.tolerance() && now.error() <= self.host.options.almost_tolerance();
        let was_near = std::mem::replace(&mut self.is_near, is_near);
        let seems_optimal = now.error() <= self.tolerance();
        if seeks_optimum && (seems_optimal || (is_near && was_near)) {
            let point = self.check()?;
            if point.measured.error() <= self.tolerance() {
                return Ok(Some(Ending { point: Some(point), ..Status::Optimal.into() }));
            }
            if seems_optimal {
                self.system.noise *= 0.03;
                self.least_error = point.measured.error().min(self.host.options.almost_tolerance());
            }
        }
        let reasons = [interrupted, progress.seconds >= self.host.options.time_limit];
        Ok(match self.system.problem.tree.ranks.on_any(reasons) {
            [true, _] => Some(Status::Interrupted.into()),
            [_, true] => Some(Status::TimeLimit.into()),
            _ => (self.iterations >= self.host.options.max_iterations).then(|| Status::IterationLimit.into()),
        })
    }

    fn log(&mut self, progress: &Progress, note: &str) {
        let Progress { iteration, objective, primal_residual, dual_residual, gap, seconds } = *progress;
        if iteration == 0 && note.is_empty() {
            self.host.say(format_args!(
                "iter          objective    primal      dual       gap   steps      seconds"
            ));
        }
        let objective = if objective.is_nan() { "-".into() } else { format!("{objective:.10e}") };
        let [primal, _, dual] = self.lengths;
        let line = format!(
            "{iteration:4} {objective:>18} {primal_residual:9.2e} {dual_residual:9.2e} {gap:9.2e}   {primal:4.2} {dual:4.2} {seconds:8.2}  {note}"
        );
        self.host.say(format_args!("{}", line.trim_end()));
    }

    /// Checks the iterate on the original model.
    pub fn check(&mut self) -> Result<Checked> {
        if self.frugal {
            // Fresh pages take no memory until they are written, and these are not needed before then.
            let fresh = super::system::Point::zeros(self.system.problem);
            self.system.spare = self.agreed(fresh)?;
            let fresh = super::system::Point::zeros(self.system.problem);
            self.system.step = self.agreed(fresh)?;
        }
        let problem = self.system.problem;
        let values = problem.columns(&self.system.iterate.indices);
        let duals = problem.multipliers(&self.system.iterate.indices, -1.0 / problem.objective_scale);
        let measured = check::measure(problem.model, &problem.tree.ranks, &values, &duals)?;
        Ok(Checked { values, duals, measured })
    }

    /// Completes an ending with the best point, which may yet prove optimal or nearly so.
    pub fn conclude(&mut self, mut ending: Ending) -> Result<(Ending, Checked)> {
        if let Some(point) = ending.point.take() {
            return Ok((ending, point));
        }
        let mut point = self.check()?;
        let has_verdict =
            matches!(ending.status, Status::Infeasible | Status::Unbounded | Status::LocallyInfeasible);
        if let (Best::Saved(best), false) = (std::mem::replace(&mut self.best, Best::Lost), has_verdict) {
            self.system.iterate.indices = best;
            let earlier = self.check()?;
            if earlier.measured.error() < point.measured.error() {
                point = earlier;
            }
        }
        if !has_verdict && point.measured.error() <= self.tolerance() {
            ending = Status::Optimal.into();
        } else if ending.status == Status::NumericalFailure
            && point.measured.error() <= self.host.options.almost_tolerance()
        {
            ending.status = Status::AlmostOptimal;
        }
        Ok((ending, point))
    }
}
