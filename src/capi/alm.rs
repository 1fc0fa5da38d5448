//! The asset-liability models and their frontier.

use super::codes::{Call, Failure, choose};
use super::handle::{Handle, with};
use super::pointers::{self, array, optional_array, optional_text, size, text};
use super::session::{Answer, Loaded, Session, Stage, no_fund};
use crate::alm::{EventTree, Fund, Settings, Sweep, TableFormat};
use crate::memory;
use std::borrow::Cow;
use std::ffi::c_char;

/// What `arbora_alm_build` makes a model of.
#[derive(Default)]
pub(super) struct Plan {
    events: Option<Events>,
    format: TableFormat,
    settings: Settings,
}

enum Events {
    Listed(EventTree),
    /// Drawn only when needed, as its payments follow the budget.
    Random {
        branching: Vec<usize>,
        assets: usize,
        seed: u64,
    },
}

impl Events {
    fn tree(&self, budget: f64) -> Call<Cow<'_, EventTree>> {
        Ok(match self {
            Self::Listed(tree) => Cow::Borrowed(tree),
            Self::Random { branching, assets, seed } => {
                Cow::Owned(EventTree::random(branching, *assets, *seed, budget)?)
            }
        })
    }
}

impl Plan {
    pub fn tree(&self) -> Call<Cow<'_, EventTree>> {
        let cause = "there is no event tree; call arbora_alm_read_tree, arbora_alm_set_tree or arbora_alm_random_tree";
        self.events.as_ref().ok_or_else(|| Failure::order(cause))?.tree(self.settings.budget)
    }
}

impl Session {
    fn set_events(&mut self, events: Events) -> Call {
        let warnings = events.tree(Settings::default().budget)?.warnings().to_vec();
        self.plan.events = Some(events);
        self.drop_fund();
        self.warn(warnings);
        Ok(())
    }

    /// A model that no longer follows the plan must not be solved as if it did.
    fn drop_fund(&mut self) {
        if self.stage.loaded().is_ok_and(|loaded| loaded.fund.is_some()) {
            self.stage = Stage::Empty;
        }
    }
}

/// Reads the event tree of an asset-liability model from a CSV file.
///
/// Its columns are node, parent, probability, optionally liability, contribution and obligations, and each
/// asset's returns. Like the other two ways to give a tree, it drops a model of arbora_alm_build.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn arbora_alm_read_tree(solver: *mut Handle, path: *const c_char) -> i32 {
    with(solver, |session| {
        let tree = EventTree::read_as(pointers::path(path, "path")?, &session.plan.format)?;
        session.set_events(Events::Listed(tree))
    })
}

/// Settles what the files that are read from now on leave in doubt. A NULL `value` leaves it to each file.
///
/// - "column", with a heading as `item`: "asset", "liability", "contribution", "obligations" or "ignore".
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
        let set = choose(&FORMATS, "text", text(name, "name")?)?;
        set(
            &mut session.plan.format,
            optional_text(item, "item")?,
            unless_empty(optional_text(value, "value")?),
        )
    })
}

type SetFormat = fn(&mut TableFormat, &str, Option<&str>) -> Call;

const FORMATS: [(&str, SetFormat); 3] = [
    ("column", |format, heading, role| {
        let role = role.map(str::parse).transpose()?;
        format.columns.retain(|(known, _)| known != heading);
        format.columns.extend(role.map(|role| (heading.into(), role)));
        Ok(())
    }),
    ("returns", |format, _, value| {
        format.returns = value.map(str::parse).transpose()?;
        Ok(())
    }),
    ("decimal_mark", |format, _, value| {
        let is_comma = |mark| choose(&[("point", false), ("comma", true)], "decimal mark", mark).copied();
        format.decimal_comma = value.map(is_comma).transpose()?;
        Ok(())
    }),
];

fn unless_empty(text: &str) -> Option<&str> {
    (!text.is_empty()).then_some(text)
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
        let is_named = !optional_text(asset_names, "asset_names")?.is_empty();
        let names = base.names(if is_named { asset_names } else { c"asset[]".as_ptr() }, assets)?;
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
        let branching =
            array(branching, level_count, "branching")?.iter().map(|&count| size(count, "children"));
        let (branching, assets) = (branching.collect::<Call<_>>()?, size(asset_count, "assets")?);
        session.set_events(Events::Random { branching, assets, seed: seed as u64 })
    })
}

#[derive(Clone, Copy)]
enum Setting {
    OfFund(fn(&mut Settings) -> &mut f64),
    /// The rules, and the value that stands for no rule.
    OfAsset(fn(&mut Settings) -> &mut Vec<(String, f64)>, f64),
}

const SETTINGS: [(&str, Setting); 8] = [
    ("budget", Setting::OfFund(|settings| &mut settings.budget)),
    ("cost", Setting::OfFund(|settings| &mut settings.cost)),
    ("risk_aversion", Setting::OfFund(|settings| &mut settings.risk_aversion)),
    ("risk_limit", Setting::OfFund(|settings| &mut settings.risk_limit)),
    ("skewness_weight", Setting::OfFund(|settings| &mut settings.skewness_weight)),
    ("unit_value", Setting::OfAsset(|settings| &mut settings.unit_values, 1.0)),
    ("min_share", Setting::OfAsset(|settings| &mut settings.min_shares, 0.0)),
    ("max_share", Setting::OfAsset(|settings| &mut settings.max_shares, 1.0)),
];

/// Sets a number of the asset-liability model.
///
/// With `asset` NULL, `name` is "budget" (100 by default), "cost" (of trading, 0.005), "risk_aversion"
/// (0.05), "risk_limit" (25) or "skewness_weight" (0.001). With the name of an asset of the event tree it is
/// "unit_value" (1), "min_share" (0) or "max_share" (1). Such a rule outlasts the tree, until it is set
/// back to that default.
///
/// A built model takes a new risk aversion or risk limit, whichever it has, at once, and its next solve
/// starts warm. Any other change drops it, until arbora_alm_build is called again.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn arbora_alm_set(
    solver: *mut Handle,
    name: *const c_char,
    asset: *const c_char,
    value: f64,
) -> i32 {
    with(solver, |session| {
        let name = text(name, "name")?;
        let settings = revised(&session.plan, name, optional_text(asset, "asset")?, value)?;
        if let Ok(Loaded { solver, fund: Some(fund), .. }) = session.stage.loaded() {
            match (name, fund.settings().formulation.limits_risk()) {
                ("risk_aversion", false) => fund.set_risk_aversion(solver.model_mut(), value)?,
                ("risk_limit", true) => fund.set_risk_limit(solver.model_mut(), value)?,
                _ => session.drop_fund(),
            }
        }
        session.plan.settings = settings;
        Ok(())
    })
}

fn revised(plan: &Plan, name: &str, asset: &str, value: f64) -> Call<Settings> {
    let mut settings = plan.settings.clone();
    match (*choose(&SETTINGS, "setting", name)?, asset) {
        (Setting::OfFund(field), "") => *field(&mut settings) = value,
        (Setting::OfFund(_), _) => return Err(Failure::argument(format_args!("{name} takes no asset"))),
        (Setting::OfAsset(rules, default), _) => {
            // A rule can be lifted even when its asset is not in the present tree.
            let had_rule = rules(&mut settings).extract_if(.., |(known, _)| known == asset).count() > 0;
            if value != default || !had_rule {
                rules(&mut settings).push((asset.into(), value));
                settings.assets(plan.tree()?.assets())?;
                rules(&mut settings).retain(|rule| rule.1 != default);
            }
        }
    }
    settings.check()?;
    Ok(settings)
}

/// Builds an asset-liability model on the event tree, in place of the handle's model. Collective.
///
/// `model` is "variance", "mean-variance" or "linear", which have a risk aversion; or "semivariance",
/// "log-utility" or "skewness", which have a risk limit. With several ranks each builds only its share.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn arbora_alm_build(solver: *mut Handle, model: *const c_char) -> i32 {
    with(solver, |session| {
        let mut settings = session.plan.settings.clone();
        let tree = text(model, "model").and_then(|name| {
            settings.formulation = name.parse()?;
            session.plan.tree()
        });
        let (fund, model) = Fund::build(&*session.agree(tree)?, &settings, &session.ranks)?;
        let of_tree = session.plan.tree()?.warnings().to_vec();
        session.warn(fund.unsuited_defaults().into_iter().map(|(_, advice)| advice).collect());
        session.warnings.splice(..0, of_tree);
        session.load(model, None, Some(fund));
        Ok(())
    })
}

/// Changes the liability and the contribution of one node of the built model. Its next solve starts warm.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn arbora_alm_set_payments(
    solver: *mut Handle,
    node: i64,
    liability: f64,
    contribution: f64,
) -> i32 {
    with(solver, |session| {
        let Loaded { solver, fund, .. } = session.stage.loaded()?;
        let (fund, node) = (
            fund.as_ref().ok_or_else(no_fund)?,
            session.base.place(node, solver.model().node_count(), "node")?,
        );
        Ok(fund.set_payments(solver.model_mut(), node, liability, contribution)?)
    })
}

/// Traces the efficient frontier of the built model, each solve starting from the one before. Collective.
///
/// `values` holds `count` risk aversions or risk limits, whichever the model has. NULL asks for `count`
/// points spread evenly along the curve. The integer "points" says how many were found, which is fewer after
/// an interruption. The first is selected; see arbora_alm_select_point. The model keeps the risk aversion or
/// limit of the last solve.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn arbora_alm_frontier(solver: *mut Handle, count: i64, values: *const f64) -> i32 {
    let sweep = |loaded: &Loaded| {
        Ok(match loaded.fund()?.settings().formulation.limits_risk() {
            _ if values.is_null() => Sweep::Points(size(count, "points")?),
            true => Sweep::RiskLimit(array(values, count, "values")?.to_vec()),
            false => Sweep::RiskAversion(array(values, count, "values")?.to_vec()),
        })
    };
    with(solver, |session| {
        let (Loaded { solver, fund, answer, .. }, sweep) = session.prepare(sweep)?;
        let frontier = fund.as_mut().ok_or_else(no_fund)?.frontier(solver, &sweep, |_| *answer = None)?;
        *answer = (!frontier.points.is_empty()).then_some(Answer::Traced(frontier, 0));
        Ok(())
    })
}

/// Makes one point of the frontier the last solve, for arbora_get_integer, arbora_get_real, arbora_get_text
/// and the vector "allocation".
#[unsafe(no_mangle)]
pub unsafe extern "C" fn arbora_alm_select_point(solver: *mut Handle, point: i64) -> i32 {
    with(solver, |session| {
        let loaded = session.stage.loaded()?;
        let point = session.base.place(point, loaded.frontier()?.points.len(), "point")?;
        if let Some(Answer::Traced(_, selected)) = &mut loaded.answer {
            *selected = point;
        }
        Ok(())
    })
}
