//! Single facts about the model and the last solve, by name.

use super::codes::{ARBORA_NONE, Call, choose, status_code};
use super::handle::{Handle, with};
use super::indices::Base;
use super::pointers::{Buffer, put, text};
use super::session::{Loaded, Session};
use crate::alm::Wealth;
use crate::{Model, Report};
use std::ffi::c_char;

type Fact<T> = fn(&mut Session) -> Call<T>;

fn loaded(session: &mut Session) -> Call<&Loaded> {
    Ok(session.stage.loaded()?)
}

fn model(session: &mut Session) -> Call<&Model> {
    Ok(loaded(session)?.solver.model())
}

fn report(session: &mut Session) -> Call<&Report> {
    loaded(session)?.report()
}

fn wealth(session: &mut Session) -> Call<&Wealth> {
    Ok(&loaded(session)?.outcome()?.final_wealth)
}

const INTEGERS: [(&str, Fact<i64>); 21] = [
    ("rank", |session| Ok(session.ranks.rank() as i64)),
    ("ranks", |session| Ok(session.ranks.size() as i64)),
    ("sense", |session| Ok(model(session)?.sense().sign() as i64)),
    ("shapes", |session| Ok(model(session)?.shapes().len() as i64)),
    ("nodes", |session| Ok(model(session)?.node_count() as i64)),
    ("stages", |session| Ok(model(session)?.stage_count() as i64)),
    ("variables", |session| Ok(model(session)?.column_count() as i64)),
    ("constraints", |session| Ok(model(session)?.row_count() as i64)),
    ("status", |session| Ok(status_code(report(session)?.status).into())),
    ("iterations", |session| Ok(report(session)?.iterations as i64)),
    ("factorizations", |session| Ok(report(session)?.factorizations as i64)),
    ("threads", |session| Ok(report(session)?.threads as i64)),
    ("warm_started", |session| Ok(report(session)?.warm_started.into())),
    ("analysis_reused", |session| Ok(report(session)?.analysis_reused.into())),
    ("low_memory", |session| Ok(report(session)?.low_memory.into())),
    ("convex", |session| Ok(report(session)?.convex.into())),
    ("total_nodes", |session| Ok(report(session)?.nodes as i64)),
    ("total_variables", |session| Ok(report(session)?.variables as i64)),
    ("total_constraints", |session| Ok(report(session)?.constraints as i64)),
    ("assets", |session| Ok(loaded(session)?.fund()?.assets().len() as i64)),
    ("points", |session| Ok(loaded(session)?.point_count()? as i64)),
];

/// Gives a whole number by name.
///
/// - At any time: "rank" (from 0) and "ranks".
/// - Of the model, as this rank holds it: "sense", "shapes", "nodes", "stages", "variables", "constraints".
/// - Of the last solve: "status", "iterations", "factorizations", "threads"; 0 or 1 for "warm_started",
///   "analysis_reused", "low_memory" and "convex" (known to be so); and over all ranks "total_nodes",
///   "total_variables" and "total_constraints".
/// - Of an asset-liability model: "assets". Of its frontier, or of a sweep: the "points".
#[unsafe(no_mangle)]
pub unsafe extern "C" fn arbora_get_integer(
    solver: *mut Handle,
    name: *const c_char,
    value: *mut i64,
) -> i32 {
    with(solver, |session| put(value, "value", choose(&INTEGERS, "integer", text(name, "name")?)?(session)?))
}

const REALS: [(&str, Fact<f64>); 35] = [
    ("objective", |session| {
        let loaded = loaded(session)?;
        loaded.report()?.objective.ok_or_else(|| loaded.lacks("objective"))
    }),
    ("primal_residual", |session| Ok(report(session)?.primal_residual)),
    ("dual_residual", |session| Ok(report(session)?.dual_residual)),
    ("gap", |session| Ok(report(session)?.gap)),
    ("worst_violation", |session| Ok(worst_violation(session)?.amount)),
    ("seconds", |session| Ok(report(session)?.seconds)),
    ("factor_seconds", |session| Ok(report(session)?.factor_seconds)),
    ("substitution_seconds", |session| Ok(report(session)?.substitution_seconds)),
    ("swept_value", |session| Ok(loaded(session)?.sweep_point()?.value)),
    ("wait_and_see", |session| loaded(session)?.worth(|valuation| &valuation.wait_and_see)),
    ("evpi", |session| loaded(session)?.worth(|valuation| &valuation.evpi)),
    ("ev", |session| loaded(session)?.worth(|valuation| &valuation.ev)),
    ("eev", |session| loaded(session)?.worth(|valuation| &valuation.eev)),
    ("vss", |session| loaded(session)?.worth(|valuation| &valuation.vss)),
    ("risk_aversion", |session| {
        let loaded = loaded(session)?;
        Ok(loaded
            .point()
            .and_then(|point| point.risk_aversion)
            .unwrap_or(loaded.fund()?.settings().risk_aversion))
    }),
    ("risk_limit", |session| {
        let loaded = loaded(session)?;
        Ok(loaded.point().and_then(|point| point.risk_limit).unwrap_or(loaded.fund()?.settings().risk_limit))
    }),
    ("expected_wealth", |session| Ok(wealth(session)?.mean)),
    ("standard_deviation", |session| Ok(wealth(session)?.variance.sqrt())),
    ("variance", |session| Ok(wealth(session)?.variance)),
    ("semivariance", |session| Ok(wealth(session)?.semivariance)),
    ("shortfall", |session| Ok(wealth(session)?.shortfall)),
    ("cvar", |session| Ok(wealth(session)?.cvar)),
    ("target_semivariance", |session| Ok(wealth(session)?.target_semivariance)),
    ("wasted_fees", |session| Ok(loaded(session)?.outcome()?.wasted_fees)),
    ("contribution_rate", |session| Ok(loaded(session)?.outcome()?.contribution_rate.unwrap_or(f64::NAN))),
    ("judged_mean", |session| Ok(loaded(session)?.outcome()?.judged.mean)),
    ("judged_standard_deviation", |session| Ok(loaded(session)?.outcome()?.judged.variance.sqrt())),
    ("judged_cvar", |session| Ok(loaded(session)?.outcome()?.judged.cvar)),
    ("wealth_p1", |session| quantile(session, 0.01)),
    ("wealth_p5", |session| quantile(session, 0.05)),
    ("wealth_p25", |session| quantile(session, 0.25)),
    ("wealth_p50", |session| quantile(session, 0.5)),
    ("wealth_p75", |session| quantile(session, 0.75)),
    ("wealth_p95", |session| quantile(session, 0.95)),
    ("wealth_p99", |session| quantile(session, 0.99)),
];

fn worst_violation(session: &mut Session) -> Call<crate::Violation> {
    let none = crate::Violation { row: String::new(), node: String::new(), amount: 0.0 };
    Ok(report(session)?.worst_violation.clone().unwrap_or(none))
}

fn quantile(session: &mut Session, level: f64) -> Call<f64> {
    Ok(wealth(session)?.quantiles[Wealth::LEVELS.partition_point(|&listed| listed < level)])
}

/// Gives a real number by name.
///
/// - Of the last solve: "objective", in the model's own sense, which an infeasible or unbounded model lacks;
///   the relative "primal_residual", "dual_residual" and "gap" on the original model; "worst_violation", the most
///   by which a row is broken, in its own units; and "seconds", of which "factor_seconds" and "substitution_seconds".
/// - After arbora_sweep: the "swept_value" of the selected point. After arbora_value: the figures listed there.
/// - Of an asset-liability model: "risk_aversion" and "risk_limit"; and once it is solved, of the final
///   wealth: "expected_wealth", "standard_deviation", "variance", "semivariance", "shortfall", "cvar",
///   "target_semivariance", and the percentiles "wealth_p1", "wealth_p5", "wealth_p25", "wealth_p50",
///   "wealth_p75", "wealth_p95" and "wealth_p99"; and "wasted_fees", on buying and selling one asset at once.
///   Of the final measure: "judged_mean", "judged_standard_deviation" and "judged_cvar". Today's
///   "contribution_rate" is NaN where that is no decision.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn arbora_get_real(solver: *mut Handle, name: *const c_char, value: *mut f64) -> i32 {
    with(solver, |session| put(value, "value", choose(&REALS, "real", text(name, "name")?)?(session)?))
}

const TEXTS: [(&str, Fact<String>); 14] = [
    ("options", |_| Ok(super::options::described().map(|(name, _)| name).collect::<Vec<_>>().join(";"))),
    ("warnings", |session| Ok(session.all_warnings().join("\n"))),
    ("figures", |session| {
        let loaded = loaded(session)?;
        let swept = loaded.sweep().map(|(sweep, _)| sweep.figure_names());
        Ok(swept.unwrap_or_else(|_| loaded.figures.names().collect()).join(";"))
    }),
    ("status", |session| Ok(report(session)?.status.to_string())),
    ("assets", |session| Ok(session.setup.tree()?.assets().join("\n"))),
    ("moments", |session| Ok(session.setup.tree()?.moments_summary())),
    ("summary", |session| Ok(loaded(session)?.plan()?.to_string())),
    ("limits", |session| {
        Ok(Vec::from_iter(loaded(session)?.plan()?.limits.iter().map(|limit| limit.name.as_str())).join("\n"))
    }),
    ("backtest", |session| Ok(session.setup.backtest()?.to_string())),
    ("strategies", |session| {
        let strategies = &session.setup.backtest()?.strategies;
        Ok(Vec::from_iter(strategies.iter().map(|strategy| strategy.name.as_str())).join("\n"))
    }),
    ("message", |session| Ok(report(session)?.message.clone())),
    ("worst_violation_row", |session| Ok(worst_violation(session)?.row)),
    ("worst_violation_node", |session| Ok(worst_violation(session)?.node)),
    ("nonconvex_term", |session| Ok(report(session)?.nonconvex_term.clone().unwrap_or_default())),
];

/// Gives a text by name.
///
/// - At any time: "options", their names separated by ';', and "warnings", a line each, about the last input.
/// - Of the model, or of its sweep: "figures", the names of what it reports, separated by ';'.
/// - Of the last solve: "status" as a word, and "message", which says more where there is more to say: of an
///   infeasible model, the scenario and the rows that weigh most in the certificate. "nonconvex_term" is
///   empty, or names the first term that is not known to be convex. "worst_violation_row" and
///   "worst_violation_node" name the most broken row, and are empty in a model without rows.
/// - Of an event tree: "assets", a line each, and the tables of "moments" of arbora_alm_draw_tree.
/// - Of a solved asset-liability model: the "summary" of the plan, in tables, and the names of its "limits", a
///   line each. "warnings" then has the plan's too.
/// - After arbora_alm_backtest: its tables as "backtest", and the names of its "strategies", a line each.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn arbora_get_text(
    solver: *mut Handle,
    name: *const c_char,
    capacity: i64,
    buffer: *mut c_char,
    length: *mut i64,
) -> i32 {
    with(solver, |session| {
        Buffer(capacity, buffer, length).write(&choose(&TEXTS, "text", text(name, "name")?)?(session)?)
    })
}

type NodeFact = fn(&Model, usize, Base) -> i64;

const NODE_INTEGERS: [(&str, NodeFact); 7] = [
    ("parent", |model, node, base| model.parent(node).map_or(ARBORA_NONE, |parent| base.number(parent))),
    ("depth", |model, node, _| model.depth(node) as i64),
    ("shape", |model, node, base| base.number(model.shape_id(node).index())),
    ("id", |model, node, base| model.node_id(node) as i64 + base.0),
    ("variables", |model, node, _| model.shape(node).column_count() as i64),
    ("constraints", |model, node, _| model.shape(node).row_count() as i64),
    ("parameters", |model, node, _| model.parameters(node).len() as i64),
];

/// Gives a whole number about one node: its "parent" (ARBORA_NONE for the root), "depth" (0 for the root),
/// "shape", "id" (its number in the tree of all ranks), or its count of "variables", "constraints" or
/// "parameters".
#[unsafe(no_mangle)]
pub unsafe extern "C" fn arbora_get_node_integer(
    solver: *mut Handle,
    name: *const c_char,
    node: i64,
    value: *mut i64,
) -> i32 {
    with(solver, |session| {
        let fact = choose(&NODE_INTEGERS, "integer of a node", text(name, "name")?)?;
        let (base, model) = (session.base, model(session)?);
        put(value, "value", fact(model, base.place(node, model.node_count(), "node")?, base))
    })
}
