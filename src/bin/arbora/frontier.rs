//! `arbora frontier`: the efficient frontier as a table, a file and a plot.

use crate::fund_arguments::FrontierArguments;
use crate::layout::{self, capitalized, money, percent, significant};
use crate::plan_json::add_outcome;
use crate::series::{self, Series};
use crate::session::{Ending, Session};
use crate::{plot, report};
use arbora::alm::{Frontier, FrontierPoint, Fund, Measure, Outcome, Sweep};
use arbora::{Error, ErrorKind, Result};
use serde_json::{Value, json};
use std::time::Instant;

/// A smaller share of the portfolio would show as 0.0%.
const VISIBLE_SHARE: f64 = 0.0005;
/// The table and the plot name this many assets, and sum up the others.
const MOST_ASSETS: usize = 8;

pub fn run(session: &mut Session, arguments: &FrontierArguments) -> Result<Ending> {
    arguments.series.prepare(session, &arguments.fund.files())?;
    session.expect_output(arguments.workbook.as_deref(), &["xlsx"], &arguments.fund.files())?;
    if session.flattens() {
        return Err(Error::new(ErrorKind::Argument, "a frontier needs the tree; leave out --flatten"));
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
    arguments.fund.question_defaults(session, fund.unsuited_defaults(), &["risk_aversion", "risk_limit"]);
    let read_seconds = started.elapsed().as_secs_f64();
    let frontier = series::with_progress(session, &mut session.solver(model), |solver, solved| {
        fund.frontier(solver, &sweep, |point| {
            solved(
                format!("{} {}", swept_name(point.risk_limit.is_some()), swept_value(point)),
                &point.report,
            )
        })
    })?;

    let outcomes = frontier.points.iter().filter_map(|point| point.outcome.as_ref());
    let most_wasteful = outcomes.max_by(|one, other| one.wasted_fees.total_cmp(&other.wasted_fees));
    if let Some(warning) = most_wasteful.and_then(|outcome| fund.waste_warning(outcome)) {
        session.warn(format!("at worst, {warning}"));
    }

    let series = Series {
        reports: frontier.points.iter().map(|point| &point.report).collect(),
        object: to_json(&frontier, read_seconds),
        text: to_text(&frontier),
        write_csv: &|path| frontier.write_csv(path),
        draw: &|path| plot::frontier(path, &frontier),
    };
    let written = session
        .on_first_rank(|| arguments.workbook.iter().try_for_each(|path| frontier.write_workbook(path)));
    let ending = arguments.series.deliver(session, series);
    written.and(ending)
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
    json!({"model": frontier.formulation.as_str(), "measure": frontier.measure.as_str(), "points": Value::from_iter(frontier.points.iter().map(entry))})
}

fn to_text(frontier: &Frontier) -> String {
    let (formulation, leaders) = (frontier.formulation, Leaders::of(frontier));
    let expected = format!("expected {}", frontier.measure);
    let headings = [swept_name(formulation.limits_risk()), "status", formulation.risk_name(), &expected];
    let mut rows =
        vec![headings.map(capitalized).into_iter().chain(leaders.names.clone()).collect::<Vec<_>>()];
    let outcomes = frontier.points.iter().filter_map(|point| point.outcome.as_ref());
    let scale = outcomes.fold(0.0, |scale, outcome| outcome.final_wealth.mean.max(scale));
    let scale = if frontier.measure == Measure::FundingRatio { 1.0 } else { scale };
    for point in &frontier.points {
        let mut row = vec![swept_value(point), point.report.status.as_str().replace('_', " ")];
        if let Some(outcome) = &point.outcome {
            let wealth = &outcome.judged;
            row.extend([formulation.risk(wealth), wealth.mean].map(|amount| money(amount, scale)));
            row.extend(leaders.shares(outcome).into_iter().map(percent));
        }
        rows.push(row);
    }
    layout::table(&rows, 2)
        + &series::first_reason(frontier.points.iter().map(|point| (swept_value(point), &point.report)))
}
