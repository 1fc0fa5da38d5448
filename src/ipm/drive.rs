//! One solve from beginning to end: analyse, scale, start, iterate, conclude.

use super::iterate::{Iterate, Phase};
use super::newton::{self, Effort, Newton};
use super::params::warm::ALLOWANCE;
use super::problem::{Analysis, Prepared, Problem, Resources, Scaling, prepare};
use super::start::{self, Centre, WarmStart};
use super::termination::{Checked, Ending, Host, Monitor};
use super::{convex, nonlinear};
use crate::{Communicator, Inspection, Model, Options, Result, Status, check};

pub(crate) struct Outcome {
    pub ending: Ending,
    pub point: Checked,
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
    model: &Model,
    ranks: &Communicator,
    retained: &mut Retained,
    host: &mut Host,
) -> Result<Outcome> {
    let Retained { analysis, mut warm } = std::mem::take(retained);
    let mut prepared = prepare(model, ranks, host.options, analysis)?;
    let is_same_sense = |scaling: &Scaling| scaling.objective.signum() == model.sense.sign();
    warm.take_if(|(_, scaling)| !(prepared.reused && host.options.warm_start && is_same_sense(scaling)));
    let outcome = scale_and_solve(model, &mut prepared, &mut warm, host);
    *retained = Retained { analysis: Some(prepared.analysis), warm };
    outcome
}

fn scale_and_solve(
    model: &Model,
    prepared: &mut Prepared,
    warm: &mut Option<(WarmStart, Scaling)>,
    host: &mut Host,
) -> Result<Outcome> {
    let resources = Resources::claim(model, prepared, host.options)?;
    let (earlier, scaling) = warm.take().unzip();
    let (phase, scaling, tests) = choose_method(model, prepared, scaling, resources)?;
    let problem = Problem::load(model, prepared, &scaling, host.options)?;
    host.say(format_args!(
        "{} method, {:.3e} factor entries, {resources}",
        if phase == Phase::Convex { "predictor-corrector" } else { "nonlinear" },
        problem.totals.factor_entries,
    ));
    let mut iterate = problem.agree(Iterate::new(&problem, phase))?;
    let mut newton = problem.agree(Newton::new(&problem, resources))?;
    if host.options.kernel == "pivoted" {
        newton.system.increase_quality();
    }
    let mut monitor = Monitor::new(host, resources.low_memory);
    let Run { ending, centre, warm_started } = run(earlier, &mut iterate, &mut newton, &mut monitor)?;
    let (ending, point) = monitor.conclude(ending, &mut iterate, &mut newton)?;
    if let (Status::Optimal, Some(centre)) = (ending.status, centre) {
        *warm = Some((WarmStart::new(iterate, centre), scaling));
    }
    let mut effort = newton.system.effort();
    effort.factorizations += tests;
    Ok(Outcome {
        ending,
        point,
        iterations: monitor.iterations(),
        effort,
        threads: resources.threads,
        warm_started,
        analysis_reused: problem.is_analysis_reused,
        low_memory: resources.low_memory,
    })
}

/// The method, the scaling that suits it unless one is `kept`, and the factorisations that it took to tell.
fn choose_method(
    model: &Model,
    prepared: &mut Prepared,
    kept: Option<Scaling>,
    resources: Resources,
) -> Result<(Phase, Scaling, u64)> {
    let ranks = prepared.analysis.tree.ranks.clone();
    let [is_nonlinear] = ranks.on_any([model.is_nonlinear()]);
    let mut tests = 0;
    if !is_nonlinear {
        let scaling =
            kept.clone().unwrap_or_else(|| Scaling::equilibrating(model, &prepared.classes, &ranks));
        let mut is_convex = newton::is_plainly_convex(&prepared.classes, model.sense, &ranks);
        if !is_convex {
            let problem = Problem::load(model, prepared, &scaling, &Options::default())?;
            (is_convex, tests) = (newton::has_convex_objective(&problem, resources.low_memory)?, 1);
        }
        if is_convex {
            return Ok((Phase::Convex, scaling, tests));
        }
    }
    let scaling = kept.unwrap_or_else(|| Scaling::by_gradients(model, &prepared.classes, &ranks));
    Ok((Phase::Nonlinear, scaling, tests))
}

struct Run {
    ending: Ending,
    /// For the next solve's warm start.
    centre: Option<Centre>,
    warm_started: bool,
}

/// Starts warm if it can, and cold if that fails.
fn run(
    earlier: Option<WarmStart>,
    iterate: &mut Iterate,
    newton: &mut Newton,
    monitor: &mut Monitor,
) -> Result<Run> {
    let problem = iterate.problem;
    if let Some(reason) = check::crossed_bounds(problem.model, &problem.tree.ranks) {
        return Ok(Run {
            ending: Ending::because(Status::Infeasible, reason),
            centre: None,
            warm_started: false,
        });
    }
    if let Some(earlier) = earlier {
        let centre = earlier.place(iterate);
        let budget = Some(centre.iterations + ALLOWANCE);
        if iterate.norms.are_finite()
            && let Some(ending) = iterate_from(false, budget, iterate, newton, monitor)?
        {
            return Ok(Run { ending, centre: Some(centre), warm_started: true });
        }
        monitor.host.say(format_args!("the warm start is going badly, and is dropped for a cold one"));
        iterate.weights.reset(problem);
        monitor.forget_best();
    }
    let spent = monitor.iterations();
    let is_users_start = start::cold(iterate, newton);
    let wants_centre = monitor.host.options.warm_start && !monitor.is_low_memory();
    let centre = wants_centre.then(|| Centre::copy_of(iterate)).flatten();
    let ending = iterate_from(is_users_start, None, iterate, newton, monitor)?;
    Ok(Run {
        ending: ending.unwrap_or(Status::NumericalFailure.into()),
        centre: centre.map(|centre| centre.solved_in(monitor.iterations() - spent)),
        warm_started: false,
    })
}

/// With a `budget`, gives up with None after so many iterations.
fn iterate_from(
    is_users_start: bool,
    budget: Option<u64>,
    iterate: &mut Iterate,
    newton: &mut Newton,
    monitor: &mut Monitor,
) -> Result<Option<Ending>> {
    if iterate.phase == Phase::Convex {
        convex::solve(budget, iterate, newton, monitor)
    } else {
        nonlinear::solve(is_users_start, budget, iterate, newton, monitor)
    }
}
