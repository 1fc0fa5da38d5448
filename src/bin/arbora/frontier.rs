//! `arbora frontier`: the efficient frontier as a table, a file and a plot.

use crate::alm::VISIBLE_SHARE;
use crate::fund_arguments::FrontierArguments;
use crate::layout::{self, capitalized, counted, money, percent, significant};
use crate::plan_json::add_outcome;
use crate::session::{Ending, Session, has_extension, tell};
use crate::{plot, report};
use arbora::alm::{Frontier, FrontierPoint, Fund, Outcome, Sweep};
use arbora::{Error, ErrorKind, Result, Solver, Status, write_atomically};
use indicatif::{ProgressBar, ProgressStyle};
use serde_json::{Value, json};
use std::ops::ControlFlow;
use std::time::Instant;

/// The table and the plot name this many assets, and sum up the others.
const MOST_ASSETS: usize = 8;

pub fn run(session: &mut Session, arguments: &FrontierArguments) -> Result<Ending> {
    let inputs = &arguments.fund.files();
    arguments
        .output
        .iter()
        .try_for_each(|path| session.expect_output(Some(path), &["csv", "json"], inputs))?;
    session.expect_output(arguments.plot.as_deref(), &["svg"], inputs)?;
    if session.flattens() {
        return Err(Error::new(ErrorKind::Argument, "a frontier needs the tree; leave out --flatten"));
    }
    if arguments.cold {
        session.options.set("warm_start", false)?;
    }
    let started = Instant::now();
    let (aversions, limits) = (&arguments.risk_aversion, &arguments.risk_limit);
    let sweep = match (aversions.is_empty(), limits.is_empty()) {
        (false, _) => Sweep::RiskAversion(aversions.clone()),
        (true, false) => Sweep::RiskLimit(limits.clone()),
        (true, true) => Sweep::Points(arguments.points),
    };
    let settings = arguments.fund.settings(session, aversions.first().copied(), limits.first().copied())?;
    let (mut fund, model) =
        Fund::build(&arguments.fund.event_tree(session, &settings)?.0, &settings, &session.ranks)?;
    arguments.fund.question_defaults(session, &fund, &[("risk_aversion", true), ("risk_limit", true)]);
    let read_seconds = started.elapsed().as_secs_f64();
    let frontier = trace(session, &mut fund, &mut session.solver(model), &sweep)?;

    let outcomes = frontier.points.iter().filter_map(|point| point.outcome.as_ref());
    let most_wasteful = outcomes.max_by(|one, other| one.wasted_fees.total_cmp(&other.wasted_fees));
    if let Some(warning) = most_wasteful.and_then(|outcome| fund.waste_warning(outcome)) {
        session.warn(format!("at worst, {warning}"));
    }

    let object = to_json(&frontier, read_seconds);
    let mut written = session.on_first_rank(|| {
        arguments.output.iter().try_for_each(|path| match has_extension(path, "csv") {
            true => frontier.write_csv(path),
            false => write_atomically(path, |out| writeln!(out, "{object:#}")),
        })
    });
    match &arguments.plot {
        Some(path) if frontier.points.iter().all(|point| point.outcome.is_none()) => {
            session.warn(format!("{} was not drawn: no point was solved", path.display()));
        }
        Some(path) => written = written.and(session.on_first_rank(|| plot::frontier(path, &frontier))),
        None => {}
    }
    session.print(object, &to_text(&frontier))?;
    written.map(|()| {
        Ending::success_if(frontier.points.iter().all(|point| point.report.status == Status::Optimal))
    })
}

/// Runs the sweep with a line for each solve, and on a terminal a spinner within it.
fn trace(session: &Session, fund: &mut Fund, solver: &mut Solver, sweep: &Sweep) -> Result<Frontier> {
    if session.quiet {
        return fund.frontier(solver, sweep, |_| {});
    }
    let spinner = if session.ranks.rank() == 0 { ProgressBar::new_spinner() } else { ProgressBar::hidden() };
    spinner.set_style(ProgressStyle::default_spinner());
    let within = spinner.clone();
    solver.set_progress(move |progress| {
        within.set_message(format!("iteration {}, gap {:.1e}", progress.iteration, progress.gap));
        ControlFlow::Continue(())
    });
    let mut solves = 0;
    let frontier = fund.frontier(solver, sweep, |point| {
        solves += 1;
        let report = &point.report;
        let line = format!(
            "solve {solves}: {} {}: {} after {} from a {} start, {:.2} s",
            swept_name(point.risk_limit.is_some()),
            swept_value(point),
            report.status,
            counted(report.iterations, "iteration"),
            if report.warm_started { "warm" } else { "cold" },
            report.seconds,
        );
        spinner.suspend(|| tell(&session.ranks, &line));
    });
    spinner.finish_and_clear();
    frontier
}

pub fn swept_name(is_limit: bool) -> &'static str {
    if is_limit { "risk limit" } else { "risk aversion" }
}

pub fn swept_value(point: &FrontierPoint) -> String {
    significant(point.risk_aversion.or(point.risk_limit).unwrap_or_default(), 3)
}

/// The assets that matter most anywhere on a frontier, and one more entry for the others if they show.
pub struct Leaders {
    pub names: Vec<String>,
    assets: Vec<usize>,
}

impl Leaders {
    pub fn of(frontier: &Frontier) -> Self {
        let mut peaks = vec![0.0_f64; frontier.assets.len()];
        for outcome in frontier.points.iter().filter_map(|point| point.outcome.as_ref()) {
            peaks.iter_mut().zip(outcome.shares()).for_each(|(peak, share)| *peak = peak.max(share));
        }
        let mut assets: Vec<_> = (0..peaks.len()).filter(|&asset| peaks[asset] >= VISIBLE_SHARE).collect();
        assets.sort_by(|&one, &other| peaks[other].total_cmp(&peaks[one]));
        let others = (assets.len() > MOST_ASSETS).then(|| "others".into());
        assets.truncate(MOST_ASSETS);
        assets.sort_unstable();
        Self {
            names: assets.iter().map(|&asset| frontier.assets[asset].clone()).chain(others).collect(),
            assets,
        }
    }

    /// A share for each of `names`.
    pub fn shares(&self, outcome: &Outcome) -> Vec<f64> {
        let all: Vec<_> = outcome.shares().collect();
        let mut shares: Vec<_> = self.assets.iter().map(|&asset| all[asset]).collect();
        shares.resize(self.names.len(), all.iter().sum::<f64>() - shares.iter().sum::<f64>());
        shares
    }
}

fn to_json(frontier: &Frontier, read_seconds: f64) -> Value {
    let entry = |point: &FrontierPoint| {
        let mut object = report::to_json(&point.report, read_seconds);
        object["risk_aversion"] = json!(point.risk_aversion);
        object["risk_limit"] = json!(point.risk_limit);
        add_outcome(&mut object, frontier.assets.iter().map(String::as_str), point.outcome.as_ref());
        object
    };
    json!({"model": frontier.formulation.as_str(), "points": Value::from_iter(frontier.points.iter().map(entry))})
}

fn to_text(frontier: &Frontier) -> String {
    let (formulation, leaders) = (frontier.formulation, Leaders::of(frontier));
    let headings =
        [swept_name(formulation.limits_risk()), "status", formulation.risk_name(), "expected wealth"];
    let mut rows =
        vec![headings.map(capitalized).into_iter().chain(leaders.names.clone()).collect::<Vec<_>>()];
    let outcomes = frontier.points.iter().filter_map(|point| point.outcome.as_ref());
    let scale = outcomes.fold(0.0, |scale, outcome| outcome.final_wealth.mean.max(scale));
    for point in &frontier.points {
        let mut row = vec![swept_value(point), point.report.status.as_str().replace('_', " ")];
        if let Some(outcome) = &point.outcome {
            let wealth = &outcome.final_wealth;
            row.extend([formulation.risk(wealth), wealth.mean].map(|amount| money(amount, scale)));
            row.extend(leaders.shares(outcome).into_iter().map(percent));
        }
        rows.push(row);
    }
    let explained = |point: &&FrontierPoint| point.outcome.is_none() && !point.report.message.is_empty();
    let reason = |point: &FrontierPoint| format!("\nAt {}: {}\n", swept_value(point), point.report.message);
    layout::table(&rows, 2) + &frontier.points.iter().find(explained).map(reason).unwrap_or_default()
}
