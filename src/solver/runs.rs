//! Several runs of the method that count as one solve.

use super::attempt::Reformulation;
use super::incumbent::Incumbent;
use crate::ipm::{self, Effort, Host, Outcome, Retained};
use crate::{Communicator, Options, Progress, Result};

/// What all runs took, and how the last attempt was made.
#[derive(Clone, Copy, Default)]
pub(super) struct Work {
    pub iterations: u64,
    pub effort: Effort,
    pub threads: usize,
    pub warm_started: bool,
    pub analysis_reused: bool,
    pub low_memory: bool,
}

/// Shares out the caller's limit on iterations, and adds up what the runs took.
pub(super) struct Runs<'a, 'b> {
    pub host: &'a mut Host<'b>,
    ranks: &'a Communicator,
    pub work: Work,
}

impl<'a, 'b> Runs<'a, 'b> {
    pub fn new(host: &'a mut Host<'b>, ranks: &'a Communicator) -> Self {
        Self { host, ranks, work: Work::default() }
    }

    /// The caller's options, with the iterations that are left.
    pub fn options(&self) -> Options {
        let max_iterations = self.host.options.max_iterations.saturating_sub(self.work.iterations);
        Options { max_iterations, ..self.host.options.clone() }
    }

    /// Runs the method, which offers its points to the `incumbent`. The outcome speaks of the user's model.
    pub fn run(
        &mut self,
        reformulation: &Reformulation,
        options: &Options,
        retained: &mut Retained,
        incumbent: &mut Incumbent,
    ) -> Result<Outcome> {
        reformulation.describe(self.host);
        let spent = self.work.iterations;
        let Host { started, log, interrupts, .. } = &mut *self.host;
        let mut host = Host {
            options,
            started: *started,
            log: log.as_deref_mut(),
            interrupts: &mut |progress| {
                interrupts(&Progress { iteration: spent + progress.iteration, ..*progress })
            },
        };
        let outcome = ipm::solve(
            reformulation.task(),
            self.ranks,
            retained,
            &mut host,
            &mut incumbent.judging(reformulation),
        )?;
        let Outcome { iterations, mut effort, threads, warm_started, analysis_reused, low_memory, .. } =
            outcome;
        effort += self.work.effort;
        self.work = Work {
            iterations: spent + iterations,
            effort,
            threads,
            warm_started,
            analysis_reused,
            low_memory,
        };
        Ok(Outcome {
            claim: reformulation.restore_claim(outcome.claim)?,
            suspected_ray: outcome.suspected_ray.map(|ray| reformulation.restore_ray(ray)),
            ..outcome
        })
    }
}
