//! `arbora backtest`: what following the plan would have earned.

use crate::fund_arguments::{FundArguments, RiskArguments};
use crate::session::{Ending, Session, has_extension};
use arbora::alm::{Backtest, BacktestSetup, Mix, Period, Strategy};
use arbora::{Error, ErrorKind, Result, write_atomically};
use clap::Args;
use indicatif::{ProgressBar, ProgressStyle};
use serde_json::{Value, json};
use std::path::{Path, PathBuf};

#[derive(Args, Debug)]
#[command(mut_arg("history", |history| history.required(true)))]
#[command(override_usage = "arbora backtest [OPTIONS] --history <FILE> --window <YEARS> --branching <LIST>")]
#[command(mut_args(hide_unless_of_history))]
pub struct BacktestArguments {
    #[command(flatten)]
    fund: FundArguments,
    #[command(flatten)]
    risk: RiskArguments,
    /// The years of prices that each decision sees
    #[arg(long, value_name = "YEARS")]
    window: f64,
    /// A fixed mix to compare with, such as stocks=60%,bonds=40%; may be repeated [default: equal shares]
    #[arg(long, value_name = "MIX")]
    benchmark: Vec<Mix>,
    /// Write each strategy's periods as .csv, or the result as .json; may be repeated
    #[arg(long, short, value_name = "FILE")]
    output: Vec<PathBuf>,
    /// Draw the growth of each strategy, and the plan's allocation
    #[arg(long, value_name = "FILE.svg")]
    plot: Option<PathBuf>,
    /// Write the tables, the charts and the warnings as one page
    #[arg(long, value_name = "FILE.html")]
    report: Option<PathBuf>,
    /// Write the strategies and their periods for Excel
    #[arg(long, value_name = "FILE.xlsx")]
    workbook: Option<PathBuf>,
}

/// Other trees have no real prices to follow.
fn hide_unless_of_history(flag: clap::Arg) -> clap::Arg {
    let is_of_another_tree = ["tree", "returns", "assets"].contains(&flag.get_id().as_str());
    flag.hide(is_of_another_tree)
}

pub fn run(session: &mut Session, arguments: &BacktestArguments) -> Result<Ending> {
    let inputs = &arguments.fund.files();
    arguments
        .output
        .iter()
        .try_for_each(|path| session.expect_output(Some(path), &["csv", "json"], inputs))?;
    session.expect_output(arguments.plot.as_deref(), &["svg"], inputs)?;
    session.expect_output(arguments.report.as_deref(), &["html", "htm"], inputs)?;
    session.expect_output(arguments.workbook.as_deref(), &["xlsx"], inputs)?;
    if session.flattens() {
        return Err(Error::new(ErrorKind::Argument, "a backtest needs the trees; leave out --flatten"));
    }
    let settings =
        arguments.fund.settings(session, arguments.risk.risk_aversion, arguments.risk.risk_limit)?;
    let Some((history, recipe)) = arguments.fund.history(session)? else {
        return Err(Error::new(
            ErrorKind::Argument,
            "a backtest needs real prices to follow; give --history",
        ));
    };
    history.warnings().iter().for_each(|warning| session.warn(warning.clone()));
    arguments.fund.question_defaults(session, settings.unsuited_defaults(), &arguments.risk.chosen());
    let mut setup = BacktestSetup::new(arguments.window, recipe, settings);
    setup.benchmarks.clone_from(&arguments.benchmark);

    let bar = progress_bar(session);
    let progress = |done, all| {
        bar.set_length(all as u64);
        bar.set_position(done as u64);
    };
    let backtest = Backtest::run(&history, &setup, &session.ranks, |model| session.solver(model), progress);
    bar.finish_and_clear();
    let mut backtest = backtest?;
    backtest.warnings.drain(..).for_each(|warning| session.warn(warning));
    backtest.warnings = session.warnings().into();

    let object = to_json(&backtest, &setup);
    let written = session.on_first_rank(|| write_files(arguments, &backtest, &object));
    session.print(object, &backtest.to_string())?;
    written.map(|()| Ending::success_if(backtest.unplanned == 0 && !backtest.interrupted))
}

/// It shows only on a terminal.
fn progress_bar(session: &Session) -> ProgressBar {
    if session.quiet || session.ranks.rank() > 0 {
        return ProgressBar::hidden();
    }
    let style = ProgressStyle::with_template("{bar:30} {pos} of {len} decisions, {eta} left");
    ProgressBar::no_length().with_style(style.expect("the template is well formed"))
}

/// One file that fails does not keep the others from being written.
fn write_files(arguments: &BacktestArguments, backtest: &Backtest, object: &Value) -> Result<()> {
    let output = |path: &Path| match has_extension(path, "csv") {
        true => backtest.write_csv(path),
        false => write_atomically(path, |out| writeln!(out, "{object:#}")),
    };
    let mut written = Vec::from_iter(arguments.output.iter().map(|path| output(path)));
    written.extend(arguments.plot.iter().map(|path| backtest.write_svg(path)));
    written.extend(arguments.report.iter().map(|path| backtest.write_html(path)));
    written.extend(arguments.workbook.iter().map(|path| backtest.write_workbook(path)));
    written.into_iter().collect()
}

fn to_json(backtest: &Backtest, setup: &BacktestSetup) -> Value {
    let period = |period: &Period| {
        json!({
            "date": period.date(),
            "end": period.end_date(),
            "shares": Value::from_iter(backtest.assets.iter().cloned().zip(period.shares.iter().copied())),
            "return": period.net_return,
            "gross_return": period.gross_return,
            "fees": period.fees,
            "cash_flow": period.cash_flow,
            "value": period.value,
            "funding_ratio": period.funding_ratio,
            "contribution_rate": period.contribution_rate,
        })
    };
    let strategy = |strategy: &Strategy| {
        let figures = strategy.performance()?;
        Some(json!({
            "name": strategy.name,
            "annual_return": figures.annual_return,
            "volatility": figures.volatility,
            "worst_return": figures.worst_return,
            "max_drawdown": figures.max_drawdown,
            "fees": figures.fees,
            "final_value": figures.final_value,
            "least_funding_ratio": figures.least_funding_ratio,
            "ruined": strategy.is_ruined,
            "returns": Value::from_iter(strategy.periods.iter().map(|period| period.net_return)),
        }))
    };
    json!({
        "model": setup.settings.formulation.as_str(),
        "measure": setup.settings.measure.as_str(),
        "periods": Value::from_iter(backtest.strategies[0].periods.iter().map(period)),
        "strategies": Value::from_iter(backtest.strategies.iter().filter_map(strategy)),
        "unplanned": backtest.unplanned,
        "interrupted": backtest.interrupted,
    })
}
