//! The ways to give an event tree.

use super::Events;
use crate::alm::{EventTree, History, Paths};
use crate::capi::codes::{Call, Failure, choose};
use crate::capi::handle::{Handle, with};
use crate::capi::indices::Base;
use crate::capi::pointers::{self, array, optional_array, optional_text, size, text};
use crate::capi::session::Session;
use crate::memory;
use std::ffi::c_char;
use std::path::Path;

/// What arbora_alm_draw_tree draws from.
pub(super) enum Source {
    History(History),
    Paths(Paths),
}

/// Reads the event tree of an asset-liability model from CSV or an .xlsx workbook.
///
/// Its columns are node, parent, probability, optionally liability, contribution, obligations and payroll, and
/// each asset's returns. Like the other ways to give a tree, it drops a model of arbora_alm_build.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn arbora_alm_read_tree(solver: *mut Handle, path: *const c_char) -> i32 {
    with(solver, |session| {
        let tree = EventTree::read_as(pointers::path(path, "path")?, &session.setup.format)?;
        session.set_events(Events::Listed(tree))
    })
}

/// Gives the event tree as arrays with an item for each node.
///
/// The first node is the root, whose parent is ARBORA_NONE, and parents come before their children.
/// `probabilities` are conditional on the parent. `liabilities` and `contributions` may be NULL. `returns`
/// holds the first node's return for each asset, then the next node's: `node_count` times `asset_count`
/// numbers, such as 0.05 for a gain of 5%.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn arbora_alm_set_tree(
    solver: *mut Handle,
    asset_count: i64,
    asset_names: *const c_char,
    node_count: i64,
    parents: *const i64,
    probabilities: *const f64,
    liabilities: *const f64,
    contributions: *const f64,
    returns: *const f64,
) -> i32 {
    with(solver, |session| {
        let (base, assets, nodes) = (session.base, size(asset_count, "assets")?, size(node_count, "nodes")?);
        memory::ensure(
            nodes as f64 * (100.0 + 8.0 * assets as f64),
            format_args!("a tree of {nodes} nodes"),
        )?;
        let names = names(base, asset_names, assets)?;
        let parents = array(parents, node_count, "parents")?.iter().enumerate();
        let parents = parents.map(|(node, &parent)| Ok(base.parent(parent, node)?.unwrap_or(0)));
        let tree = EventTree::from_arrays(
            names,
            &parents.collect::<Call<Vec<_>>>()?,
            array(probabilities, node_count, "probabilities")?,
            optional_array(liabilities, node_count, "liabilities")?,
            optional_array(contributions, node_count, "contributions")?,
            array(returns, node_count.saturating_mul(asset_count), "returns")?,
        );
        session.set_events(Events::Listed(tree.map_err(|error| base.explain(error))?))
    })
}

/// Takes a random event tree, in which each node of level l has `branching[l]` equally likely children.
///
/// The assets are cash, asset1, asset2 and so on. The numbers follow from `seed` and the budget alone.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn arbora_alm_random_tree(
    solver: *mut Handle,
    level_count: i64,
    branching: *const i64,
    asset_count: i64,
    seed: i64,
) -> i32 {
    with(solver, |session| {
        let (branching, assets) = (children(branching, level_count)?, size(asset_count, "assets")?);
        session.set_events(Events::Random { branching, assets, seed: seed as u64 })
    })
}

type Reader = fn(&mut Session, &Path) -> Call<Vec<String>>;

const READERS: [(&str, Reader); 4] = [
    ("history", |Session { setup, .. }, path| {
        let history = History::read(path, &setup.format)?;
        let warnings = history.warnings().into();
        setup.source = Some(Source::History(history));
        Ok(warnings)
    }),
    ("paths", |Session { setup, .. }, path| {
        let paths = Paths::read(path, &setup.format)?;
        let warnings = paths.warnings().into();
        setup.source = Some(Source::Paths(paths));
        Ok(warnings)
    }),
    ("payments", |Session { setup, .. }, path| {
        let warnings = setup.recipe.read_payments(path, &setup.format)?;
        setup.notes.extend_from_slice(&warnings);
        Ok(warnings)
    }),
    ("holdings", |session, path| {
        let mut settings = session.setup.settings.plain.clone();
        settings.holdings.clear();
        let warnings = settings.read_holdings(path, &session.setup.format)?;
        session.setup.settings.plain = settings;
        session.setup.notes.extend_from_slice(&warnings);
        session.drop_fund();
        Ok(warnings)
    }),
];

/// Reads one of a planner's tables, from CSV or an .xlsx workbook. `what` is one of:
///
/// - "history": a column of dates and one of prices for each asset, for arbora_alm_draw_tree;
/// - "paths": a row for each scenario and year, in place of a history. First give the states the role "state" with
///   arbora_alm_set_text;
/// - "payments": year, then any of liability, contribution, obligations and payroll, for the same;
/// - "holdings": asset and amount, in place of all holdings so far. It drops a model of arbora_alm_build.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn arbora_alm_read(
    solver: *mut Handle,
    what: *const c_char,
    path: *const c_char,
) -> i32 {
    with(solver, |session| {
        let warnings =
            choose(&READERS, "file", text(what, "what")?)?(session, &pointers::path(path, "path")?)?;
        session.warn(warnings);
        Ok(())
    })
}

/// Gives a history of prices as arrays, for arbora_alm_draw_tree.
///
/// `dates` are numbers such as 20240131, in any order. `prices` holds the first date's price of each asset,
/// then the next date's; NaN is a gap.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn arbora_alm_set_history(
    solver: *mut Handle,
    asset_count: i64,
    asset_names: *const c_char,
    date_count: i64,
    dates: *const i64,
    prices: *const f64,
) -> i32 {
    with(solver, |session| {
        let (assets, days) = (size(asset_count, "assets")?, size(date_count, "dates")?);
        memory::ensure(
            (100.0 + 32.0 * days as f64) * assets as f64,
            format_args!("a history of {days} dates"),
        )?;
        let prices = array(prices, date_count.saturating_mul(asset_count), "prices")?;
        let history = History::from_arrays(
            names(session.base, asset_names, assets)?,
            array(dates, date_count, "dates")?,
            prices,
        )?;
        session.warn(history.warnings().into());
        session.setup.source = Some(Source::History(history));
        Ok(())
    })
}

/// Draws the event tree from the history or the paths, with `branching[l]` equally likely children at each node
/// of level l.
///
/// `years` holds the length of each stage, or is NULL for a year each. The children have the data's means
/// and covariances, its skewness and kurtosis as far as they can, and no arbitrage. Set "expected_return",
/// "shrink_means", "unsmooth", "memory", "cash_rate" and the amounts by year before this call. The text "moments"
/// says what was reached.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn arbora_alm_draw_tree(
    solver: *mut Handle,
    level_count: i64,
    branching: *const i64,
    years: *const f64,
    seed: i64,
) -> i32 {
    with(solver, |session| {
        let cause = "there is no history, and there are no paths; call arbora_alm_read or arbora_alm_set_history first";
        let source = session.setup.source.as_ref().ok_or_else(|| Failure::order(cause))?;
        let mut recipe = session.setup.recipe.clone();
        recipe.branching = children(branching, level_count)?;
        recipe.seed = seed as u64;
        if !years.is_null() {
            recipe.years = array(years, level_count, "years")?.into();
        }
        let events = match source {
            Source::History(history) => {
                Events::Drawn(history.tree(&recipe)?, Box::new((history.clone(), recipe)))
            }
            Source::Paths(paths) => Events::Listed(paths.tree(&recipe)?),
        };
        session.set_events(events)
    })
}

unsafe fn names(base: Base, asset_names: *const c_char, count: usize) -> Call<Vec<String>> {
    let is_named = !optional_text(asset_names, "asset_names")?.is_empty();
    base.names(if is_named { asset_names } else { c"asset[]".as_ptr() }, count)
}

unsafe fn children(branching: *const i64, level_count: i64) -> Call<Vec<usize>> {
    array(branching, level_count, "branching")?.iter().map(|&count| size(count, "children")).collect()
}
