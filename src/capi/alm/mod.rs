//! The asset-liability models and their frontier.

// The header lists the functions in this order, which the blank lines keep from rustfmt.
mod trees;

mod settings;

mod figures;

mod backtest;

use super::codes::{Call, Failure};
use super::handle::{Handle, with};
use super::pointers::{array, size, text};
use super::session::{Answer, Loaded, Session, Stage, no_fund};
use crate::alm::{
    Backtest, EventTree, Formulation, Fund, History, Replications, Settings, Sweep, TableFormat, TreeRecipe,
};
use crate::{Model, Solver};
use std::borrow::Cow;
use std::ffi::c_char;

/// What `arbora_alm_build` makes a model of.
#[derive(Default)]
pub(super) struct Setup {
    events: Option<Events>,
    format: TableFormat,
    source: Option<trees::Source>,
    recipe: TreeRecipe,
    settings: Choices,
    /// Of the files of holdings and payments.
    notes: Vec<String>,
    backtest: Option<Backtest>,
}

/// The settings, of which some have defaults that depend on others.
#[derive(Clone, Default)]
struct Choices {
    plain: Settings,
    budget: Option<f64>,
    risk_aversion: Option<f64>,
    least_rate: Option<f64>,
    greatest_rate: Option<f64>,
}

impl Choices {
    fn for_model(&self, formulation: Formulation) -> Settings {
        let mut settings = self.plain.clone();
        settings.formulation = formulation;
        settings.risk_aversion = self.risk_aversion.unwrap_or(formulation.default_risk_aversion());
        settings.budget =
            self.budget.unwrap_or(if settings.holdings.is_empty() { settings.budget } else { 0.0 });
        settings.contribution_rate = (self.least_rate.is_some() || self.greatest_rate.is_some())
            .then(|| self.least_rate.unwrap_or(0.0)..=self.greatest_rate.unwrap_or(1.0));
        settings
    }
}

enum Events {
    Listed(EventTree),
    /// With what it was drawn from, for replications.
    Drawn(EventTree, Box<(History, TreeRecipe)>),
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
            Self::Listed(tree) | Self::Drawn(tree, _) => Cow::Borrowed(tree),
            Self::Random { branching, assets, seed } => {
                Cow::Owned(EventTree::random(branching, *assets, *seed, budget)?)
            }
        })
    }
}

impl Setup {
    pub fn tree(&self) -> Call<Cow<'_, EventTree>> {
        let cause = "there is no event tree; call arbora_alm_read_tree, arbora_alm_set_tree, arbora_alm_draw_tree or \
                     arbora_alm_random_tree";
        let wealth = self.settings.for_model(Formulation::default()).wealth_today();
        self.events.as_ref().ok_or_else(|| Failure::order(cause))?.tree(wealth)
    }
}

impl Session {
    /// A solver of a further model, with the handle's options, ranks and listeners.
    fn solver(&self, model: Model) -> Solver {
        let mut solver = Solver::new(model, self.options.clone());
        solver.set_communicator(self.ranks.clone());
        self.listeners.attach(&mut solver);
        solver
    }

    fn set_events(&mut self, events: Events) -> Call {
        let warnings = events.tree(Settings::default().budget)?.warnings().to_vec();
        self.setup.events = Some(events);
        self.drop_fund();
        self.warn(warnings);
        Ok(())
    }

    /// A model that no longer follows the setup must not be solved as if it did.
    fn drop_fund(&mut self) {
        if self.stage.loaded().is_ok_and(|loaded| loaded.fund.is_some()) {
            self.stage = Stage::Empty;
        }
    }
}

/// Builds an asset-liability model on the event tree, in place of the handle's model. Collective.
///
/// `model` is "variance", "mean-variance", "linear", "cvar", "shortfall" or "power-utility", which have a risk
/// aversion; or "semivariance", "log-utility" or "skewness", which have a risk limit. With several ranks each
/// builds only its share.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn arbora_alm_build(solver: *mut Handle, model: *const c_char) -> i32 {
    with(solver, |session| {
        let setup = &session.setup;
        let parts = text(model, "model")
            .and_then(|name| Ok((setup.settings.for_model(name.parse()?), setup.tree()?)));
        let (settings, tree) = session.agree(parts)?;
        let (fund, model) = Fund::build(&tree, &settings, &session.ranks)?;
        let logged = [tree.warnings(), &setup.notes].concat();
        session.warn(fund.unsuited_defaults().into_iter().map(|(_, advice)| advice).collect());
        session.warnings.splice(..0, logged);
        session.load(model, None, Some(fund));
        Ok(())
    })
}

/// Says how far to trust the plan that was just solved on a tree of arbora_alm_draw_tree. Collective.
///
/// It solves `count` trees, with that tree's seed and those after it, and tries each one's trades for today on
/// up to nine of the others, and on a larger tree. See arbora_alm_get_array; the summary and the report show the
/// figures too.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn arbora_alm_replicate(solver: *mut Handle, count: i64) -> i32 {
    with(solver, |session| {
        let settings = session.stage.loaded().and_then(|loaded| Ok(loaded.plan()?.settings.clone()));
        let parts = settings.and_then(|settings| match &session.setup.events {
            Some(Events::Drawn(_, source)) => Ok((settings, source, size(count, "trees")?)),
            _ => Err(Failure::order("replications need a history; call arbora_alm_draw_tree first")),
        });
        let (settings, source, count) = session.agree(parts)?;
        let found = Replications::run(&source.0, &source.1, &settings, count, &session.ranks, |model| {
            session.solver(model)
        })?;
        if let Some(Answer::Solved(_, Some(plan))) = &mut session.stage.loaded()?.answer {
            plan.replications = Some(found);
        }
        Ok(())
    })
}

/// Checks the "value_of_a_point" of each limit that binds in the plan just solved, by a second solve. Collective.
///
/// Until then it comes from the multipliers, and is too high where another limit would bind instead. The second
/// solves have at most a million variables in all; the array "confirmed" says which limits they reached.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn arbora_alm_confirm_limits(solver: *mut Handle) -> i32 {
    with(solver, |session| {
        let plan = session.stage.loaded().and_then(|loaded| loaded.plan().cloned());
        let mut plan = session.agree(plan)?;
        let Stage::Loaded(loaded) = &session.stage else { return Err(no_fund()) };
        let solver = |model| session.solver(model);
        loaded.fund()?.confirm_limits(&mut plan, loaded.solver.model(), loaded.solution()?, solver)?;
        if let Some(Answer::Solved(_, Some(kept))) = &mut session.stage.loaded()?.answer {
            **kept = plan;
        }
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
/// the vector "allocation" and today's trades.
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
