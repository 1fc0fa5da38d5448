//! A plan's figures that come by asset, by stage or by tree.

use crate::alm::{Moments, Plan, Replication, Stage, StageMoments, Trade};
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
    Fit(fn(&StageMoments) -> f64),
    Moments(fn(&StageMoments) -> &[Moments]),
}

const FIGURES: [(&str, Figures); 22] = [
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
    ("seed", Figures::ByTree(|tree| Some(tree.seed as i64 as f64))),
    ("objective", Figures::ByTree(|tree| Some(tree.objective))),
    ("worth", Figures::ByTree(|tree| tree.worth)),
    ("regret", Figures::ByTree(|tree| tree.regret)),
    ("failures", Figures::ByTree(|tree| Some(tree.failures as f64))),
    ("shares", Figures::SharesOfTree),
    ("correlation_error", Figures::Fit(|stage| stage.correlation_error)),
    ("redraws", Figures::Fit(|stage| stage.redraws as f64)),
    ("asked", Figures::Moments(|stage| &stage.asked)),
    ("reached", Figures::Moments(|stage| &stage.reached)),
];

fn plan(session: &mut Session) -> Call<&Plan> {
    session.stage.loaded()?.plan()
}

fn trees(session: &mut Session) -> Call<&[Replication]> {
    let found = plan(session)?.replications.as_ref().map(|found| &found.trees[..]);
    found.ok_or_else(|| Failure::order("there are no replications; call arbora_alm_replicate first"))
}

fn numbers(session: &mut Session, figures: Figures) -> Call<Vec<f64>> {
    let or_nan = |figure: Option<f64>| figure.unwrap_or(f64::NAN);
    let four = |asset: &Moments| [asset.mean, asset.deviation, asset.skewness, asset.kurtosis];
    Ok(match figures {
        Figures::Trades(read) => session.stage.loaded()?.outcome()?.trades.iter().map(read).collect(),
        Figures::ByStage(read) => plan(session)?.stages.iter().map(read).map(or_nan).collect(),
        Figures::OfStage(read) => plan(session)?.stages.iter().flat_map(read).collect(),
        Figures::ByTree(read) => trees(session)?.iter().map(read).map(or_nan).collect(),
        Figures::SharesOfTree => trees(session)?.iter().flat_map(|tree| tree.shares.clone()).collect(),
        Figures::Fit(read) => session.setup.tree()?.moments().iter().map(read).collect(),
        Figures::Moments(read) => {
            session.setup.tree()?.moments().iter().flat_map(read).flat_map(four).collect()
        }
    })
}

/// Gives an array of figures of the solved asset-liability model. One that does not apply is NaN.
///
/// - For each asset, today's money: "before", "buy", "sell" and "after".
/// - For each stage, from today: "years", "expected_wealth", "turnover", "fees", "funding_ratio" and
///   "underfunding_probability"; seven "quantiles" of wealth, at 1, 5, 25, 50, 75, 95 and 99%; and in
///   "allocation" the mean money in each asset.
/// - For each tree that arbora_alm_replicate solved: "seed"; "objective"; "worth", the mean objective of its
///   trades for today on the other trees; "regret", how far that is below their own; "failures", the trees on
///   which those trades leave no plan; and in "shares" each asset's part of today's portfolio.
/// - For each stage of arbora_alm_draw_tree, without a solve: "correlation_error" and "redraws"; and in "asked"
///   and "reached" each asset's mean, standard deviation, skewness and kurtosis.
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
