//! The caller's side of a solve: its options, its log, its wish to stop and its judgement.

use crate::check::{Checked, Measured};
use crate::ipm::iterate::StepLengths;
use crate::{Options, Progress, Result};
use std::time::Instant;

/// Judges points on the user's model, of which the one that is solved may be only a form, and keeps the best.
pub(crate) trait Referee {
    fn judge(&mut self, point: Checked) -> Result<Score>;
    /// Drops the point that it has kept.
    fn forget(&mut self);
}

/// How a point fared on the user's model.
#[derive(Clone, Copy)]
pub(crate) struct Score {
    pub error: f64,
    pub absolute_gap: f64,
    pub objective: f64,
    pub objective_size: f64,
}

impl From<&Measured> for Score {
    fn from(measured: &Measured) -> Self {
        let Measured { gap, objective, objective_size, .. } = *measured;
        Self { error: measured.error(), absolute_gap: gap * objective_size, objective, objective_size }
    }
}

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

    pub(super) fn log_iteration(
        &mut self,
        progress: &Progress,
        alpha: StepLengths,
        (is_first, note): (bool, &str),
    ) {
        let Progress { iteration, objective, primal_residual, dual_residual, gap, seconds } = *progress;
        if is_first {
            self.say(format_args!(
                "iter          objective    primal      dual       gap   steps      seconds"
            ));
        }
        let objective = if objective.is_nan() { "-".into() } else { format!("{objective:.10e}") };
        let StepLengths { primal, dual, .. } = alpha;
        let line = format!(
            "{iteration:4} {objective:>18} {primal_residual:9.2e} {dual_residual:9.2e} {gap:9.2e}   {primal:4.2} {dual:4.2} {seconds:8.2}  {note}"
        );
        self.say(format_args!("{}", line.trim_end()));
    }
}
