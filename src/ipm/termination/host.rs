//! The caller's side of a solve: its options, its log and its wish to stop.

use crate::ipm::iterate::StepLengths;
use crate::{Options, Progress};
use std::time::Instant;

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
