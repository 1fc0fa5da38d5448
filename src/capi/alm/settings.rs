//! The numbers and words that describe a fund, its files and the trees to draw.

use super::{Choices, Events, Setup};
use crate::alm::{EventTree, Formulation, Settings, TreeRecipe};
use crate::capi::codes::{Call, Failure, choose};
use crate::capi::handle::{Handle, with};
use crate::capi::pointers::{array, optional_text, text};
use crate::capi::session::{Loaded, Session};
use std::ffi::c_char;

type Rules = fn(&mut Settings) -> &mut Vec<(String, f64)>;

#[derive(Clone, Copy)]
enum Setting {
    OfFund(fn(&mut Choices, f64)),
    /// The rules, and the value that stands for no rule.
    OfAsset(Rules, f64),
    /// Of all assets, or of the one that is named.
    Cost,
    OfRecipe(fn(&mut TreeRecipe, f64)),
    /// For one asset of the tree to be drawn.
    OfDrawnAsset(fn(&mut TreeRecipe, &str, f64)),
}

const SETTINGS: [(&str, Setting); 24] = [
    ("budget", Setting::OfFund(|choices, value| choices.budget = Some(value))),
    ("cost", Setting::Cost),
    ("risk_aversion", Setting::OfFund(|choices, value| choices.risk_aversion = Some(value))),
    ("risk_limit", Setting::OfFund(|choices, value| choices.plain.risk_limit = value)),
    ("skewness_weight", Setting::OfFund(|choices, value| choices.plain.skewness_weight = value)),
    ("confidence", Setting::OfFund(|choices, value| choices.plain.confidence = value)),
    ("target", Setting::OfFund(|choices, value| choices.plain.target = unless_nan(value))),
    ("max_turnover", Setting::OfFund(|choices, value| choices.plain.max_turnover = unless_nan(value))),
    ("funding_floor", Setting::OfFund(|choices, value| choices.plain.funding_floor = unless_nan(value))),
    ("shortfall_cost", Setting::OfFund(|choices, value| choices.plain.shortfall_cost = unless_nan(value))),
    ("min_contribution_rate", Setting::OfFund(|choices, value| choices.least_rate = unless_nan(value))),
    ("max_contribution_rate", Setting::OfFund(|choices, value| choices.greatest_rate = unless_nan(value))),
    ("max_rate_change", Setting::OfFund(|choices, value| choices.plain.max_rate_change = unless_nan(value))),
    ("current_rate", Setting::OfFund(|choices, value| choices.plain.current_rate = unless_nan(value))),
    (
        "contribution_cost",
        Setting::OfFund(|choices, value| choices.plain.contribution_cost = unless_nan(value)),
    ),
    ("max_sale", Setting::OfAsset(|settings| &mut settings.max_sales, 1.0)),
    ("unit_value", Setting::OfAsset(|settings| &mut settings.unit_values, 1.0)),
    ("min_share", Setting::OfAsset(|settings| &mut settings.min_shares, 0.0)),
    ("max_share", Setting::OfAsset(|settings| &mut settings.max_shares, 1.0)),
    ("holding", Setting::OfAsset(|settings| &mut settings.holdings, 0.0)),
    ("cash_rate", Setting::OfRecipe(|recipe, value| recipe.cash_rate = unless_nan(value))),
    (
        "shrink_means",
        Setting::OfRecipe(|recipe, value| recipe.shrink_means = unless_nan(value).unwrap_or(0.0)),
    ),
    (
        "expected_return",
        Setting::OfDrawnAsset(|recipe, asset, value| {
            recipe.expected_returns.retain(|(known, _)| known != asset);
            recipe.expected_returns.extend(unless_nan(value).map(|rate| (asset.into(), rate)));
        }),
    ),
    (
        "unsmooth",
        Setting::OfDrawnAsset(|recipe, asset, value| {
            recipe.unsmooth.retain(|known| known != asset);
            recipe.unsmooth.extend(unless_nan(value).filter(|&value| value != 0.0).map(|_| asset.into()));
        }),
    ),
];

fn unless_nan(value: f64) -> Option<f64> {
    (!value.is_nan()).then_some(value)
}

/// Sets a number of the asset-liability model.
///
/// With `asset` NULL, `name` is "budget" (100 by default, and 0 with holdings), "cost" (of trading, 0.005),
/// "risk_aversion" (0.05; 0.5 for cvar and 3 for power-utility), "risk_limit" (25), "skewness_weight" (0.001),
/// "confidence" (of the CVaR, 0.95) or "target" (the budget plus the holdings, a surplus of 0 or a ratio of 1).
/// These are unset by default, and NaN unsets them and the target again: "max_turnover"; "funding_floor", which a
/// "shortfall_cost" makes soft; and "min_contribution_rate" and "max_contribution_rate", either of which makes
/// that rate a decision (from 0, or up to 1), with its "max_rate_change", "current_rate" and "contribution_cost".
///
/// With the name of an asset of the event tree it is "holding" (today's, in money, 0), "unit_value" (1), "cost"
/// (NaN, for that of all), "max_sale" (1), "min_share" (0) or "max_share" (1). The shares may be those of a group
/// such as "cash+bonds". Such a rule outlasts the tree, until it is set back to that default.
///
/// A built model takes a new risk aversion or risk limit, whichever it has, at once, and its next solve
/// starts warm. Any other of these changes drops it, until arbora_alm_build is called again.
///
/// These count at the next arbora_alm_draw_tree, and NaN removes them: "cash_rate", a year, which adds the riskless
/// asset "cash"; "shrink_means", the part of the way that each mean moves to the average of all; and with an asset
/// its "expected_return" a year, or 1 for "unsmooth" if its prices are appraisals.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn arbora_alm_set(
    solver: *mut Handle,
    name: *const c_char,
    asset: *const c_char,
    value: f64,
) -> i32 {
    with(solver, |session| {
        let (name, asset) = (text(name, "name")?, optional_text(asset, "asset")?);
        let Some(choices) = revised(&mut session.setup, name, asset, value)? else { return Ok(()) };
        if let Ok(Loaded { solver, fund: Some(fund), .. }) = session.stage.loaded() {
            match (name, fund.settings().formulation.limits_risk()) {
                ("risk_aversion", false) => fund.set_risk_aversion(solver.model_mut(), value)?,
                ("risk_limit", true) => fund.set_risk_limit(solver.model_mut(), value)?,
                _ => session.drop_fund(),
            }
        }
        session.setup.settings = choices;
        Ok(())
    })
}

/// The settings with this change; none if it is one of the recipe, which is made at once.
fn revised(setup: &mut Setup, name: &str, asset: &str, value: f64) -> Call<Option<Choices>> {
    let mut choices = setup.settings.clone();
    match (*choose(&SETTINGS, "setting", name)?, asset) {
        (Setting::OfFund(set), "") => set(&mut choices, value),
        (Setting::Cost, "") => choices.plain.cost = value,
        (Setting::Cost, _) => {
            set_rule(setup, &mut choices.plain, |settings| &mut settings.costs, asset, unless_nan(value))?
        }
        (Setting::OfRecipe(set), "") => {
            set(&mut setup.recipe, value);
            return Ok(None);
        }
        (Setting::OfFund(_) | Setting::OfRecipe(_), _) => {
            return Err(Failure::argument(format_args!("{name} takes no asset")));
        }
        (Setting::OfDrawnAsset(set), _) => {
            set(&mut setup.recipe, asset, value);
            return Ok(None);
        }
        (Setting::OfAsset(rules, default), _) => {
            set_rule(setup, &mut choices.plain, rules, asset, (value != default).then_some(value))?
        }
    }
    choices.for_model(Formulation::default()).check()?;
    Ok(Some(choices))
}

/// Sets an asset's rule, or without a `value` lifts it. That works even when the asset is not in the present tree.
fn set_rule(setup: &Setup, settings: &mut Settings, rules: Rules, asset: &str, value: Option<f64>) -> Call {
    let had_rule = rules(settings).extract_if(.., |(known, _)| known == asset).count() > 0;
    rules(settings).extend(value.map(|value| (asset.into(), value)));
    if value.is_some() || !had_rule {
        let tree = setup.tree()?;
        Settings::check_name(tree.assets(), asset)?;
        settings.assets(tree.assets())?;
        settings.share_rules(tree.assets())?;
    }
    Ok(())
}

enum List {
    ByYear(fn(&mut TreeRecipe) -> &mut Vec<f64>),
    ByNode(fn(&mut EventTree, &[f64]) -> crate::Result<()>),
}

const LISTS: [(&str, List); 6] = [
    ("liabilities", List::ByYear(|recipe| &mut recipe.liabilities)),
    ("contributions", List::ByYear(|recipe| &mut recipe.contributions)),
    ("obligations", List::ByYear(|recipe| &mut recipe.obligations)),
    ("payroll", List::ByYear(|recipe| &mut recipe.payroll)),
    ("node_obligations", List::ByNode(EventTree::set_obligations)),
    ("node_payroll", List::ByNode(EventTree::set_payroll)),
];

/// Sets a list of amounts of money.
///
/// - For the next arbora_alm_draw_tree: the "liabilities", "contributions" or "payroll" of each year, or the
///   "obligations" today and at the end of each year. One amount serves for all years, and none removes them.
/// - For a tree that was read or given as arrays: "node_obligations" or "node_payroll", one for each node. It
///   drops a model of arbora_alm_build.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn arbora_alm_set_array(
    solver: *mut Handle,
    name: *const c_char,
    count: i64,
    values: *const f64,
) -> i32 {
    with(solver, |session| {
        let (list, values) = (choose(&LISTS, "array", text(name, "name")?)?, array(values, count, "values")?);
        match (list, &mut session.setup.events) {
            (List::ByYear(list), _) => *list(&mut session.setup.recipe) = values.into(),
            (List::ByNode(set), Some(Events::Listed(tree))) => {
                set(tree, values)?;
                session.drop_fund();
            }
            (List::ByNode(_), _) => {
                return Err(Failure::order("call arbora_alm_read_tree or arbora_alm_set_tree first"));
            }
        }
        Ok(())
    })
}

/// Sets a word. A NULL `value` sets it back.
///
/// "measure" is what the model judges: "wealth", "surplus" or "funding-ratio". It drops a model of
/// arbora_alm_build. "memory", for the next arbora_alm_draw_tree, is "none" or "var1". The others settle what
/// the files that are read from now on leave in doubt:
///
/// - "column", with a heading as `item`: "asset", "liability", "contribution", "obligations", "payroll",
///   "state" or "ignore".
/// - "returns": "net" (0.05), "gross" (1.05) or "percent" (5).
/// - "decimal_mark": "point" or "comma".
#[unsafe(no_mangle)]
pub unsafe extern "C" fn arbora_alm_set_text(
    solver: *mut Handle,
    name: *const c_char,
    item: *const c_char,
    value: *const c_char,
) -> i32 {
    with(solver, |session| {
        let set = choose(&WORDS, "text", text(name, "name")?)?;
        set(session, optional_text(item, "item")?, unless_empty(optional_text(value, "value")?))
    })
}

type SetWord = fn(&mut Session, &str, Option<&str>) -> Call;

const WORDS: [(&str, SetWord); 5] = [
    ("column", |Session { setup, .. }, heading, role| {
        let role = role.map(str::parse).transpose()?;
        setup.format.columns.retain(|(known, _)| known != heading);
        setup.format.columns.extend(role.map(|role| (heading.into(), role)));
        Ok(())
    }),
    ("returns", |Session { setup, .. }, _, value| {
        setup.format.returns = value.map(str::parse).transpose()?;
        Ok(())
    }),
    ("decimal_mark", |Session { setup, .. }, _, value| {
        let is_comma = |mark| choose(&[("point", false), ("comma", true)], "decimal mark", mark).copied();
        setup.format.decimal_comma = value.map(is_comma).transpose()?;
        Ok(())
    }),
    ("memory", |Session { setup, .. }, _, value| {
        setup.recipe.memory = value.map(str::parse).transpose()?.unwrap_or_default();
        Ok(())
    }),
    ("measure", |session, _, value| {
        session.setup.settings.plain.measure = value.map(str::parse).transpose()?.unwrap_or_default();
        session.drop_fund();
        Ok(())
    }),
];

fn unless_empty(text: &str) -> Option<&str> {
    (!text.is_empty()).then_some(text)
}
