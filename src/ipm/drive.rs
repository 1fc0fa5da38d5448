//! One solve from beginning to end: analyse, scale, start, iterate, conclude.

use super::iterate::{Iterate, Phase};
use super::newton::{self, Convex, Effort, Newton};
use super::problem::{Analysis, Prepared, Problem, Resources, Scaler, Scaling, prepare};
use super::start::{self, Origin, Resumption, WarmStart};
use super::termination::{Host, Monitor, Referee, Stop};
use super::{convex, nonlinear};
use crate::check::{self, Claim};
use crate::model::NodeValues;
use crate::sizes::Sizes;
use crate::{Communicator, Inspection, Model, Options, Result};

#[derive(Clone, Copy)]
pub(crate) struct Task<'a> {
    pub model: &'a Model,
    pub sizes: &'a Sizes,
    /// Whether to begin at the user's start, where there is one.
    pub heeds_start: bool,
    /// False gives even a nonlinear model, which must then be convex, to the convex method.
    pub may_search: bool,
}

/// How a solve went. Its points have gone to the referee.
pub(crate) struct Outcome {
    pub claim: Claim,
    /// A direction in which the iterates ran off, though it is no ray of this model.
    pub suspected_ray: Option<NodeValues>,
    /// Whether the scaling would have been another, had all limits and penalties been trusted.
    pub has_doubts: bool,
    pub iterations: u64,
    pub effort: Effort,
    pub threads: usize,
    pub warm_started: bool,
    pub analysis_reused: bool,
    pub low_memory: bool,
}

/// What one solve leaves to the next.
#[derive(Default)]
pub(crate) struct Retained {
    analysis: Option<Analysis>,
    /// Where the last solve ended, and the scaling that this is in.
    warm: Option<(WarmStart, Scaling)>,
}

pub(crate) fn inspect(model: &Model, options: &Options) -> Result<Inspection> {
    Ok(prepare(model, &Communicator::default(), options, None)?.inspect(model))
}

/// Solves a whole model or, with several ranks, this rank's share.
pub(crate) fn solve(
    task: Task,
    ranks: &Communicator,
    retained: &mut Retained,
    host: &mut Host,
    referee: &mut dyn Referee,
) -> Result<Outcome> {
    let Retained { analysis, mut warm } = std::mem::take(retained);
    let mut prepared = prepare(task.model, ranks, host.options, analysis)?;
    let is_same_sense = |scaling: &Scaling| scaling.objective.signum() == task.model.sense.sign();
    warm.take_if(|(_, scaling)| !(prepared.reused && host.options.warm_start && is_same_sense(scaling)));
    let outcome = scale_and_solve(task, &mut prepared, &mut warm, host, referee);
    *retained = Retained { analysis: Some(prepared.analysis), warm };
    outcome
}

fn scale_and_solve(
    task: Task,
    prepared: &mut Prepared,
    warm: &mut Option<(WarmStart, Scaling)>,
    host: &mut Host,
    referee: &mut dyn Referee,
) -> Result<Outcome> {
    let model = (task.model, task.sizes);
    let options = host.options;
    let resources = Resources::claim(task.model, prepared, options)?;
    let (earlier, scaling) = warm.take().unzip();
    let earlier_cold = earlier.as_ref().map(|earlier| earlier.cold_iterations);
    let (phase, mut scaling, factorizations) = choose_method(model, prepared, scaling, resources)?;
    let mut monitor = Monitor::new(host, referee, resources.low_memory);
    let mut run = Run {
        next: earlier.map_or(Start::Cold, Start::Warm),
        heeds_given: task.heeds_start,
        may_search: task.may_search,
        cold_from: None,
    };
    let mut effort = Effort { factorizations, ..Effort::default() };
    loop {
        let problem = Problem::load(model, prepared, &scaling, options)?;
        if !matches!(run.next, Start::Resumed(_)) {
            let method =
                if phase == Phase::Convex || !task.may_search { "predictor-corrector" } else { "nonlinear" };
            let entries = problem.totals.factor_entries;
            monitor.host.say(format_args!("{method} method, {entries:.3e} factor entries, {resources}"));
        }
        let mut iterate = problem.agree(Iterate::new(&problem, phase))?;
        let mut newton = problem.agree(Newton::new(&problem, resources))?;
        let stop = run.iterate(&mut iterate, &mut newton, &mut monitor)?;
        effort += newton.system.effort();
        let claim = match stop {
            Stop::Ended(claim) => claim,
            Stop::GaveUp => unreachable!("only a warm start gives up, and a cold one follows it"),
            Stop::Rescale(new) => {
                monitor.rescale_best(&iterate, &new);
                (run.next, scaling) = (Start::Resumed(Resumption::new(iterate, &new)), new);
                continue;
            }
        };
        monitor.conclude(&claim, &mut iterate, &mut newton)?;
        let (iterations, warm_started) =
            (monitor.iterations(), run.cold_from.is_none() && earlier_cold.is_some());
        if (monitor.is_polishing() || matches!(claim, Claim::Optimal))
            && options.warm_start
            && task.may_search
        {
            let cold = run.cold_from.map(|first| iterations - first).or(earlier_cold);
            *warm = cold.map(|cold| (WarmStart::new(iterate, cold), scaling.clone()));
        }
        let (Resources { threads, low_memory, .. }, analysis_reused) =
            (resources, problem.is_analysis_reused);
        return Ok(Outcome {
            claim,
            has_doubts: scaling.has_doubts,
            suspected_ray: monitor.suspected_ray,
            iterations,
            effort,
            threads,
            warm_started,
            analysis_reused,
            low_memory,
        });
    }
}

/// The method, the scaling that suits it unless one is `kept`, and the factorisations that it took to tell.
fn choose_method(
    (model, sizes): (&Model, &Sizes),
    prepared: &mut Prepared,
    kept: Option<Scaling>,
    resources: Resources,
) -> Result<(Phase, Scaling, u64)> {
    let ranks = &prepared.analysis.tree.ranks.clone();
    let [is_nonlinear] = ranks.on_any([model.is_nonlinear()]);
    let mut tests = 0;
    if !is_nonlinear {
        let scaler = Scaler { model, sizes, classes: &prepared.classes, ranks };
        let scaling = kept.clone().unwrap_or_else(|| scaler.equilibrating());
        let mut is_convex = newton::is_plainly_convex(&prepared.classes, model.sense, ranks);
        if !is_convex {
            let problem = Problem::load((model, sizes), prepared, &scaling, &Options::default())?;
            let (convex, factorizations) = newton::test_convexity(&problem, resources.low_memory)?;
            (is_convex, tests) = (convex != Convex::Nowhere, factorizations);
            prepared.is_indefinite = convex == Convex::OnRows;
        }
        if is_convex {
            return Ok((Phase::Convex, scaling, tests));
        }
    }
    let scaler = Scaler { model, sizes, classes: &prepared.classes, ranks };
    Ok((Phase::Nonlinear, kept.unwrap_or_else(|| scaler.near(None, false)), tests))
}

enum Start {
    Cold,
    Warm(WarmStart),
    /// After a change of the scaling.
    Resumed(Resumption),
}

struct Run {
    next: Start,
    /// Whether a cold start is the user's, where there is one.
    heeds_given: bool,
    may_search: bool,
    /// The iteration at which a cold start was made.
    cold_from: Option<u64>,
}

impl Run {
    /// Starts warm if it can, and cold if that fails.
    fn iterate(&mut self, iterate: &mut Iterate, newton: &mut Newton, monitor: &mut Monitor) -> Result<Stop> {
        let problem = iterate.problem;
        if check::crossed_bounds(problem.model, &problem.tree.ranks).is_some() {
            return Ok(Stop::Ended(Claim::Infeasible(None)));
        }
        match std::mem::replace(&mut self.next, Start::Cold) {
            Start::Resumed(resumption) => {
                resumption.place(iterate);
                return iterate_from(Origin::Derived, iterate, newton, monitor);
            }
            Start::Warm(earlier) => {
                let budget = earlier.budget();
                earlier.place(iterate);
                if iterate.norms.are_finite() {
                    match iterate_from(Origin::Warm { budget }, iterate, newton, monitor)? {
                        Stop::GaveUp => {}
                        stop => return Ok(stop),
                    }
                }
                monitor
                    .host
                    .say(format_args!("the warm start is going badly, and is dropped for a cold one"));
                iterate.weights.reset(problem);
                monitor.forget_best();
            }
            Start::Cold => {}
        }
        self.cold_from = Some(monitor.iterations());
        let origin =
            if self.heeds_given && start::is_given(iterate) { Origin::Given } else { Origin::Derived };
        if let Some(ending) = start_cold(origin, iterate, newton, monitor)? {
            return Ok(Stop::Ended(ending));
        }
        if !self.may_search {
            iterate.phase = Phase::Convex;
            iterate.evaluate();
        }
        iterate_from(origin, iterate, newton, monitor)
    }
}

/// Returns an ending if a limit is met on the way.
fn start_cold(
    origin: Origin,
    iterate: &mut Iterate,
    newton: &mut Newton,
    monitor: &mut Monitor,
) -> Result<Option<Claim>> {
    let mut ending = None;
    if origin == Origin::Derived && iterate.problem.has_nonlinear_equations() {
        // The tangent of such a row is a guide only among values that make sense together.
        ending = convex::approach_linear_rows(iterate, newton, monitor)?;
        start::from_columns(iterate, newton);
    } else if origin == Origin::Derived {
        start::from_least_squares(iterate, newton);
    }
    if origin == Origin::Given || (iterate.phase == Phase::Nonlinear && !iterate.norms.are_finite()) {
        start::from_given(iterate, newton);
    }
    Ok(ending)
}

fn iterate_from(
    origin: Origin,
    iterate: &mut Iterate,
    newton: &mut Newton,
    monitor: &mut Monitor,
) -> Result<Stop> {
    let method = if iterate.phase == Phase::Convex { convex::solve } else { nonlinear::solve };
    method(origin, iterate, newton, monitor)
}
