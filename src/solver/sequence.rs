//! Several runs of the method that count as one solve.

use crate::ipm::{Effort, Host, Outcome};
use crate::{Options, Progress, Result};

/// Shares out the caller's limit on iterations, and adds up what the runs took.
pub(super) struct Sequence<'a, 'b> {
    pub host: &'a mut Host<'b>,
    iterations: u64,
    effort: Effort,
}

impl<'a, 'b> Sequence<'a, 'b> {
    pub fn new(host: &'a mut Host<'b>) -> Self {
        Self { host, iterations: 0, effort: Effort::default() }
    }

    /// The caller's options, with the iterations that are left.
    pub fn options(&self) -> Options {
        let max_iterations = self.host.options.max_iterations.saturating_sub(self.iterations);
        Options { max_iterations, ..self.host.options.clone() }
    }

    pub fn run(
        &mut self,
        options: &Options,
        solve: impl FnOnce(&mut Host) -> Result<Outcome>,
    ) -> Result<Outcome> {
        let (spent, Host { started, log, interrupts, .. }) = (self.iterations, &mut *self.host);
        let outcome = solve(&mut Host {
            options,
            started: *started,
            log: log.as_deref_mut(),
            interrupts: &mut |progress| {
                interrupts(&Progress { iteration: spent + progress.iteration, ..*progress })
            },
        })?;
        self.count(&outcome);
        Ok(outcome)
    }

    pub fn count(&mut self, outcome: &Outcome) {
        self.iterations += outcome.iterations;
        self.effort += outcome.effort;
    }

    /// The outcome with the totals of all runs.
    pub fn conclude(self, outcome: Outcome) -> Outcome {
        Outcome { iterations: self.iterations, effort: self.effort, ..outcome }
    }
}
