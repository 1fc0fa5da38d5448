//! A plan's figures that come by asset, by stage, by limit or by tree, and those of a backtest.

use crate::alm::{
    Limit, Moments, Performance, Period, Plan, Replication, Replications, Stage, StageMoments, Trade,
};
use crate::capi::codes::{Call, Failure, choose};
use crate::capi::handle::{Handle, with};
use crate::capi::pointers::{Buffer, text};
use crate::capi::session::Session;
use std::ffi::c_char;

#[derive(Clone, Copy)]
enum Figures {
    Trades(fn(&Trade) -> f64),
    ByStage(fn(&Stage) -> Option<f64>),
    OfStage(fn(&Stage) -> Vec<f64>),
    ByTree(fn(&Replication) -> Option<f64>),
    SharesOfTree,
    SharesOfLargerTree,
    ByLimit(fn(&Limit) -> f64),
    ByPeriod(fn(&Period) -> Option<f64>),
    SharesOfPeriod,
    ByStrategy(fn(&Performance) -> Option<f64>),
    Fit(fn(&StageMoments) -> f64),
    Moments(fn(&StageMoments) -> Vec<Moments>),
}

const FIGURES: [(&str, Figures); 47] = [
    ("before", Figures::Trades(|trade| trade.before)),
    ("buy", Figures::Trades(|trade| trade.buy)),
    ("sell", Figures::Trades(|trade| trade.sell)),
    ("after", Figures::Trades(|trade| trade.after)),
    ("years", Figures::ByStage(|stage| stage.years)),
    ("expected_wealth", Figures::ByStage(|stage| Some(stage.wealth.mean))),
    ("turnover", Figures::ByStage(|stage| Some(stage.turnover))),
    ("fees", Figures::ByStage(|stage| Some(stage.fees))),
    ("funding_ratio", Figures::ByStage(|stage| Some(stage.funding?.ratio))),
    ("underfunding_probability", Figures::ByStage(|stage| Some(stage.funding?.underfunded))),
    ("quantiles", Figures::OfStage(|stage| stage.wealth.quantiles.clone())),
    ("allocation", Figures::OfStage(|stage| stage.allocation.clone())),
    ("below_floor_probability", Figures::ByStage(|stage| stage.funding?.below_floor)),
    ("contribution_rate", Figures::ByStage(|stage| stage.contribution_rate)),
    ("sponsor_payment", Figures::ByStage(|stage| stage.sponsor_payment)),
    (
        "funding_quantiles",
        Figures::OfStage(|stage| stage.funding.map_or([f64::NAN; _], |funding| funding.quantiles).into()),
    ),
    ("setting", Figures::ByLimit(|limit| limit.setting)),
    ("binds_today", Figures::ByLimit(|limit| limit.binds_today.into())),
    ("probability", Figures::ByLimit(|limit| limit.probability)),
    ("value_of_a_point", Figures::ByLimit(|limit| limit.value_of_a_point)),
    ("confirmed", Figures::ByLimit(|limit| limit.is_confirmed.into())),
    ("period_date", Figures::ByPeriod(|period| period.date().replace('-', "").parse().ok())),
    ("period_return", Figures::ByPeriod(|period| Some(period.net_return))),
    ("period_value", Figures::ByPeriod(|period| Some(period.value))),
    ("period_contribution_rate", Figures::ByPeriod(|period| period.contribution_rate)),
    ("period_shares", Figures::SharesOfPeriod),
    ("annual_return", Figures::ByStrategy(|figures| Some(figures.annual_return))),
    ("volatility", Figures::ByStrategy(|figures| figures.volatility)),
    ("worst_return", Figures::ByStrategy(|figures| Some(figures.worst_return))),
    ("max_drawdown", Figures::ByStrategy(|figures| Some(figures.max_drawdown))),
    ("total_fees", Figures::ByStrategy(|figures| Some(figures.fees))),
    ("final_value", Figures::ByStrategy(|figures| Some(figures.final_value))),
    ("least_funding_ratio", Figures::ByStrategy(|figures| figures.least_funding_ratio)),
    ("regret_on_larger", Figures::ByTree(|tree| tree.regret_on_larger)),
    ("larger_shares", Figures::SharesOfLargerTree),
    ("seed", Figures::ByTree(|tree| Some(tree.seed as i64 as f64))),
    ("objective", Figures::ByTree(|tree| Some(tree.objective))),
    ("worth", Figures::ByTree(|tree| tree.worth)),
    ("regret", Figures::ByTree(|tree| tree.regret)),
    ("failures", Figures::ByTree(|tree| Some(tree.failures as f64))),
    ("shares", Figures::SharesOfTree),
    ("correlation_error", Figures::Fit(|stage| stage.correlation_error)),
    ("redraws", Figures::Fit(|stage| stage.redraws as f64)),
    ("asked", Figures::Moments(|stage| stage.asked.clone())),
    ("reached", Figures::Moments(|stage| stage.reached.clone())),
    ("others_asked", Figures::Moments(|stage| stage.others.iter().map(|other| other.asked).collect())),
    ("others_reached", Figures::Moments(|stage| stage.others.iter().map(|other| other.reached).collect())),
];

fn plan(session: &mut Session) -> Call<&Plan> {
    session.stage.loaded()?.plan()
}

fn replications(session: &mut Session) -> Call<&Replications> {
    let found = plan(session)?.replications.as_ref();
    found.ok_or_else(|| Failure::order("there are no replications; call arbora_alm_replicate first"))
}

fn periods(session: &Session) -> Call<&[Period]> {
    Ok(&session.setup.backtest()?.strategies[0].periods)
}

fn numbers(session: &mut Session, figures: Figures) -> Call<Vec<f64>> {
    let or_nan = |figure: Option<f64>| figure.unwrap_or(f64::NAN);
    let four = |asset: Moments| [asset.mean, asset.deviation, asset.skewness, asset.kurtosis];
    Ok(match figures {
        Figures::Trades(read) => session.stage.loaded()?.outcome()?.trades.iter().map(read).collect(),
        Figures::ByStage(read) => plan(session)?.stages.iter().map(read).map(or_nan).collect(),
        Figures::OfStage(read) => plan(session)?.stages.iter().flat_map(read).collect(),
        Figures::ByTree(read) => replications(session)?.trees.iter().map(read).map(or_nan).collect(),
        Figures::SharesOfTree => {
            replications(session)?.trees.iter().flat_map(|tree| tree.shares.clone()).collect()
        }
        Figures::SharesOfLargerTree => {
            replications(session)?.larger.iter().flat_map(|tree| tree.shares.clone()).collect()
        }
        Figures::ByLimit(read) => plan(session)?.limits.iter().map(read).collect(),
        Figures::ByPeriod(read) => periods(session)?.iter().map(read).map(or_nan).collect(),
        Figures::SharesOfPeriod => {
            periods(session)?.iter().flat_map(|period| period.shares.clone()).collect()
        }
        Figures::ByStrategy(read) => {
            let strategies = session.setup.backtest()?.strategies.iter();
            strategies.map(|strategy| or_nan(strategy.performance().as_ref().and_then(read))).collect()
        }
        Figures::Fit(read) => session.setup.tree()?.moments().iter().map(read).collect(),
        Figures::Moments(read) => {
            session.setup.tree()?.moments().iter().flat_map(read).flat_map(four).collect()
        }
    })
}

/// Gives an array of figures of the solved asset-liability model. One that does not apply is NaN.
///
/// - For each asset, today's money: "before", "buy", "sell" and "after".
/// - For each stage, from today: "years", "expected_wealth", "turnover", "fees", "funding_ratio",
///   "underfunding_probability", "below_floor_probability", the "contribution_rate" that it sets and the
///   "sponsor_payment" that it receives; seven "quantiles" of wealth and "funding_quantiles", at 1, 5, 25, 50, 75,
///   95 and 99%; and in "allocation" the mean money in each asset.
/// - For each line of the text "limits": its "setting"; "binds_today", 0 or 1; the "probability" that it binds
///   later; "value_of_a_point", what the objective gains if it is loosened by one percentage point; and
///   "confirmed", 0 or 1: see arbora_alm_confirm_limits.
/// - For each tree that arbora_alm_replicate solved: "seed"; "objective"; "worth", the mean objective of its
///   trades for today on the other trees; "regret", how far that is below their own; "regret_on_larger", the same
///   on the larger tree; "failures", the trees on which those trades leave no plan; and in "shares" each asset's
///   part of today's portfolio. "larger_shares" has those of the larger tree, if it was solved.
/// - For each of the plan's periods in arbora_alm_backtest: "period_date", such as 20240131; "period_return", after
///   fees; "period_value", at its end; "period_contribution_rate"; and in "period_shares" each asset's part.
/// - For each line of the text "strategies": "annual_return", "volatility", "worst_return", "max_drawdown",
///   "total_fees", "final_value" and "least_funding_ratio".
/// - For each stage of arbora_alm_draw_tree, without a solve: "correlation_error" and "redraws"; and in "asked"
///   and "reached" each asset's mean, standard deviation, skewness and kurtosis. "others_asked" and
///   "others_reached" have the same of the states and the amounts, in the order of the text "moments".
#[unsafe(no_mangle)]
pub unsafe extern "C" fn arbora_alm_get_array(
    solver: *mut Handle,
    name: *const c_char,
    capacity: i64,
    buffer: *mut f64,
    length: *mut i64,
) -> i32 {
    with(solver, |session| {
        let numbers = numbers(session, *choose(&FIGURES, "array", text(name, "name")?)?)?;
        Buffer(capacity, buffer, length).fill(numbers.len(), 0, numbers.into_iter())
    })
}
