//! `arbora alm`: builds and solves a fund's model, and says what a planner wants to know.

use crate::fund_arguments::AlmArguments;
use crate::layout::{self, money, percent};
use crate::session::{Ending, Session};
use crate::{files, plot, report};
use arbora::alm::{Fund, Outcome, Wealth};
use arbora::{Communicator, Error, ErrorKind, Model, Result};
use serde_json::{Value, json};
use std::time::Instant;

/// A smaller share of the portfolio would show as 0.0%.
pub const VISIBLE_SHARE: f64 = 0.0005;

pub fn run(session: &mut Session, arguments: &AlmArguments) -> Result<Ending> {
    let inputs = arguments.fund.files();
    session.expect_output(arguments.solution.as_deref(), &["csv", "json"], inputs)?;
    session.expect_output(arguments.plot.as_deref(), &["svg"], inputs)?;
    session.expect_output(arguments.write_tree.as_deref(), &[], inputs)?;
    if session.flattens() && arguments.plot.is_some() {
        return Err(Error::new(ErrorKind::Argument, "--plot needs the tree; leave out --flatten"));
    }
    let started = Instant::now();
    let settings = arguments.fund.settings(session, arguments.risk_aversion, arguments.risk_limit);
    let tree = arguments.fund.event_tree(session)?;
    if let Some(path) = &arguments.write_tree {
        session.on_first_rank(|| tree.write(path))?;
        return session.print(json!({"output": path.to_string_lossy()}), "").map(|()| Ending::Success);
    }
    if let Some(ranks) = arguments.ranks {
        return crate::survey::run(session, ranks, |_, ranks| Ok(Fund::build(&tree, &settings, ranks)?.1));
    }
    if arguments.inspect || session.flattens() {
        let built = Fund::build(&tree, &settings, &Communicator::default());
        let model = built.and_then(|(_, model)| if session.flattens() { model.flatten() } else { Ok(model) });
        let model = session.ranks.agree(model)?;
        if arguments.inspect {
            return crate::inspect::run(session, model);
        }
        return files::solve_model(
            session,
            model,
            &Default::default(),
            started.elapsed().as_secs_f64(),
            arguments.solution.as_deref(),
        );
    }
    let (fund, model) = Fund::build(&tree, &settings, &session.ranks)?;
    drop(tree);
    let chosen = [
        ("risk_aversion", arguments.risk_aversion.is_some()),
        ("risk_limit", arguments.risk_limit.is_some()),
    ];
    arguments.fund.question_defaults(session, &fund, &chosen);
    solve(session, arguments, &fund, model, started.elapsed().as_secs_f64())
}

fn solve(
    session: &mut Session,
    arguments: &AlmArguments,
    fund: &Fund,
    model: Model,
    read_seconds: f64,
) -> Result<Ending> {
    let mut solver = session.logging_solver(model);
    let solution = solver.solve()?;
    let (model, report) = (solver.into_model(), solution.report());
    let outcome = report::has_point(report).then(|| fund.outcome(&model, &solution)).transpose()?;

    let written =
        arguments.solution.as_ref().map_or(Ok(()), |path| solution.write(&model, path, &session.ranks));
    let mut drawn = Ok(());
    match (&arguments.plot, &outcome) {
        (Some(path), Some(outcome)) => {
            let stages = fund.wealth_by_stage(&model, &solution)?;
            drawn =
                session.on_first_rank(|| plot::plan(path, fund, outcome, &stages, report::caveat(report)));
        }
        (Some(path), None) => {
            session.warn(format!("{} was not drawn: there is no plan to show", path.display()))
        }
        (None, _) => {}
    }

    let mut object = report::to_json(report, read_seconds);
    object["model"] = json!(fund.settings().formulation.as_str());
    add_outcome(&mut object, fund.assets(), outcome.as_ref());
    let unmet = fund.unmet_liabilities(&model, &solution)?;
    object["unmet_liabilities"] =
        unmet.iter().map(|(node, due)| json!({"node": node, "amount": due})).collect();
    let plan =
        outcome.map_or_else(|| unmet_text(&unmet), |outcome| to_text(fund, &outcome, report::caveat(report)));
    session.print(object, &(report::to_text(report, read_seconds) + &plan))?;
    written.and(drawn).map(|()| Ending::of(report.status))
}

/// Adds the planner's keys to a report. They are null where there is no plan.
pub fn add_outcome<'a>(object: &mut Value, assets: impl Iterator<Item = &'a str>, outcome: Option<&Outcome>) {
    let wealth = outcome.map(|outcome| &outcome.final_wealth);
    object["expected_wealth"] = json!(wealth.map(|wealth| wealth.mean));
    object["variance"] = json!(wealth.map(|wealth| wealth.variance));
    object["standard_deviation"] = json!(wealth.map(|wealth| wealth.variance.sqrt()));
    object["semivariance"] = json!(wealth.map(|wealth| wealth.semivariance));
    object["shortfall"] = json!(wealth.map(|wealth| wealth.shortfall));
    let quantile = |(level, wealth)| json!({"probability": level, "wealth": wealth});
    let quantiles =
        |wealth: &Wealth| Value::from_iter(Wealth::LEVELS.iter().zip(wealth.quantiles.clone()).map(quantile));
    object["quantiles"] = json!(wealth.map(quantiles));
    let holding = |(asset, (value, share))| json!({"asset": asset, "value": value, "share": share});
    object["allocation"] = json!(outcome.map(|outcome| {
        Value::from_iter(assets.zip(outcome.allocation.iter().zip(outcome.shares())).map(holding))
    }));
}

/// Today's holdings that can be seen, as name, money and share, the largest first.
pub fn holdings<'a>(fund: &'a Fund, outcome: &Outcome) -> Vec<(&'a str, f64, f64)> {
    let all = fund.assets().zip(&outcome.allocation).zip(outcome.shares());
    let mut held: Vec<_> = all.map(|((asset, &value), share)| (asset, value, share)).collect();
    held.retain(|&(.., share)| share >= VISIBLE_SHARE);
    held.sort_by(|one, other| other.1.total_cmp(&one.1));
    held
}

fn to_text(fund: &Fund, outcome: &Outcome, caveat: &str) -> String {
    let wealth = &outcome.final_wealth;
    let money = |value| money(value, wealth.mean);
    let held = holdings(fund, outcome);
    let row =
        |&(asset, value, share): &(&str, f64, f64)| vec![format!("  {asset}"), money(value), percent(share)];
    let mut allocation = layout::table(&held.iter().map(row).collect::<Vec<_>>(), 1);
    if held.len() < fund.assets().len() {
        let others = layout::counted((fund.assets().len() - held.len()) as u64, "other asset");
        allocation += &format!("  and next to nothing in {others}\n");
    }
    let moments = [
        ("expected", wealth.mean),
        ("standard deviation", wealth.variance.sqrt()),
        ("downside deviation", wealth.semivariance.sqrt()),
        ("mean shortfall", wealth.shortfall),
    ];
    let mut rows = moments.map(|(label, value)| vec![format!("  {label}"), money(value)]).to_vec();
    for (level, &quantile) in Wealth::LEVELS.iter().zip(&wealth.quantiles) {
        rows.push(vec![format!("  {:.0}% quantile", 100.0 * level), money(quantile)]);
    }
    format!("\nToday's allocation{caveat}\n{allocation}\nFinal wealth\n{}", layout::table(&rows, 1))
}

fn unmet_text(unmet: &[(String, f64)]) -> String {
    if unmet.is_empty() {
        return String::new();
    }
    let row = |(node, due): &(String, f64)| vec![format!("  at node {node}"), layout::significant(*due, 7)];
    let rows: Vec<_> = unmet.iter().map(row).collect();
    format!("\nLiabilities that cannot all be paid, less contributions\n{}", layout::table(&rows, 1))
}
