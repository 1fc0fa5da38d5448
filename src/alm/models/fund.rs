//! Builds a fund's model, and changes its numbers afterwards.

use super::Formulation;
use super::layout::{CASH_FLOW, Datum, Layout, LimitRow, Role, Rule};
use super::objectives::utility_power;
use super::settings::{Asset, Settings, ShareRule};
use super::shapes::Statement;
use crate::alm::amounts::{BYTES_AN_ASSET, LARGEST_AMOUNT, check_risk_limit};
use crate::alm::trees::{Drawn, EventTree};
use crate::{
    Ancestor, Communicator, Error, Model, ModelBuilder, Partition, Result, Sense, ShapeId, Solution, memory,
};
use std::collections::BTreeSet;

/// What a node takes in a model, besides its parameters and its name.
const BYTES_A_NODE: f64 = 32.0;
/// What a term takes in a shape and in the analysis of it.
const BYTES_A_TERM: f64 = 200.0;

/// The nodes of one role.
#[derive(Clone, Debug)]
struct Kind {
    role: Role,
    shape: ShapeId,
    layout: Layout,
}

/// Knows what the columns and rows of one asset-liability [`Model`] mean.
///
/// Its changes touch numbers only, so the next solve reuses the analysis and starts warm. With several
/// ranks, every rank makes the same calls.
#[derive(Clone, Debug)]
pub struct Fund {
    pub(crate) settings: Settings,
    pub(crate) assets: Vec<Asset>,
    pub(crate) share_rules: Vec<ShareRule>,
    /// The root, then the inner nodes and the leaves where the tree has them: the order of the model's shapes.
    kinds: Vec<Kind>,
    pub(crate) ranks: Communicator,
    /// Sums over the tree count this rank's nodes from here on: rank 0 alone counts the shared ones.
    pub(crate) first_counted: usize,
    pub(crate) stages: usize,
    /// The rough size of the fund's wealth; positive.
    pub(crate) money_scale: f64,
    /// [`Settings::contribution_cost`], or its default.
    pub(crate) contribution_cost: f64,
    /// For each of the model's nodes; empty where the tree has none.
    pub(crate) obligations: Vec<f64>,
    /// The length of each stage; empty where the tree does not say.
    pub(crate) stage_years: Vec<f64>,
    /// The model's nodes and columns, to tell it from another.
    size: [usize; 2],
}

impl Fund {
    /// Builds the model, or with several ranks this rank's share of it.
    ///
    /// # Errors
    /// When a setting is out of range or names no asset of the tree, or the model does not fit in memory.
    pub fn build(tree: &EventTree, settings: &Settings, ranks: &Communicator) -> Result<(Self, Model)> {
        ranks.agree(Self::build_share(tree, settings, ranks))
    }

    /// The assets' names.
    pub fn assets(&self) -> impl ExactSizeIterator<Item = &str> {
        self.assets.iter().map(|asset| asset.name.as_str())
    }

    /// The settings, with the latest risk aversion and risk limit.
    pub fn settings(&self) -> &Settings {
        &self.settings
    }

    /// Changes the price of risk.
    ///
    /// # Errors
    /// When `model` is not this fund's, it has a risk limit instead, or the value is out of range.
    pub fn set_risk_aversion(&mut self, model: &mut Model, risk_aversion: f64) -> Result<()> {
        self.check_model(model)?;
        self.check_risk(false, risk_aversion)?;
        for &Kind { role, shape, .. } in &self.kinds {
            let terms = self.statement(role).risk_terms();
            for (column, constant, factor) in terms.costs {
                model.set_shared_cost(shape, column.index(), constant + factor * risk_aversion)?;
            }
            for (term, (.., factor)) in terms.quadratic.into_iter().enumerate() {
                model.set_shared_quadratic(shape, term, factor * risk_aversion)?;
            }
        }
        let leaves = &self.kinds[self.kinds.len() - 1];
        let power = utility_power(risk_aversion);
        for (datum, value) in [(Datum::Power, power), (Datum::IsLogarithmic, f64::from(power == 0.0))] {
            let Some(place) = leaves.layout.parameter(datum) else { continue };
            for node in 0..model.node_count() {
                if model.shape_id(node) == leaves.shape {
                    model.set_parameter(node, place, value)?;
                }
            }
        }
        self.settings.risk_aversion = risk_aversion;
        Ok(())
    }

    /// Changes the most variance or semivariance allowed.
    ///
    /// # Errors
    /// When `model` is not this fund's, it has a risk aversion instead, or the value is negative.
    pub fn set_risk_limit(&mut self, model: &mut Model, risk_limit: f64) -> Result<()> {
        self.check_model(model)?;
        self.check_risk(true, risk_limit)?;
        let root = self.statement(self.kinds[0].role);
        model.set_row_bounds(0, root.risk_row().index(), f64::NEG_INFINITY, risk_limit / root.risk_unit())?;
        self.settings.risk_limit = risk_limit;
        Ok(())
    }

    /// Changes the liability and the contribution of one of the model's nodes.
    ///
    /// # Errors
    /// When `model` is not this fund's, there is no such node, or an amount is not finite.
    pub fn set_payments(
        &self,
        model: &mut Model,
        node: usize,
        liability: f64,
        contribution: f64,
    ) -> Result<()> {
        self.check_model(model)?;
        if !(liability.abs() <= LARGEST_AMOUNT && contribution.abs() <= LARGEST_AMOUNT) {
            return Err(Error::argument(format!("payments cannot be {liability} and {contribution}")));
        }
        let cash_flow = self.cash_flow(node == 0, liability, contribution);
        model.set_parameter(node, CASH_FLOW, cash_flow)?;
        let forced_sales = self.layout(model, node).parameter(Datum::ForcedSales);
        forced_sales.map_or(Ok(()), |place| model.set_parameter(node, place, self.forced_sales(cash_flow)))
    }

    /// Today's holdings, purchases, sales and contribution rate: the root's first columns.
    pub(crate) fn decision(&self, solution: &Solution) -> Vec<f64> {
        solution.values(0)[..self.statement(self.kinds[0].role).decisions()].into()
    }

    /// Leaves the root no choice but the `values` of a [`Fund::decision`].
    pub(crate) fn fix_today(&self, model: &mut Model, values: &[f64]) -> Result<()> {
        for (column, &value) in values.iter().enumerate() {
            model.set_column_bounds(0, column, value, value)?;
        }
        // The values meet the root's own rows, but only to the tolerance of the solve that they came from.
        let linking = self.statement(self.kinds[0].role).linking_rows();
        let mut own = (0..model.shape(0).row_count()).filter(|row| !linking.contains(row));
        own.try_for_each(|row| model.set_row_bounds(0, row, f64::NEG_INFINITY, f64::INFINITY))
    }

    /// The value of what must be sold to pay a node's way, if it sells the asset that costs most.
    pub(crate) fn forced_sales(&self, cash_flow: f64) -> f64 {
        (-cash_flow).max(0.0) / (1.0 - self.assets.iter().map(|asset| asset.cost).fold(0.0, f64::max))
    }

    /// The contribution rate that a node sets for the coming period, where it sets one.
    pub(crate) fn rate(&self, model: &Model, solution: &Solution, node: usize) -> Option<f64> {
        let role = self.kinds[model.shape_id(node).index()].role;
        (self.settings.contribution_rate.is_some() && !role.leaf)
            .then(|| solution.values(node)[self.statement(role).rate(Ancestor::OWN).index()])
    }

    /// The money that its parent's rate brings a node.
    pub(crate) fn sponsor_payment(&self, model: &Model, solution: &Solution, node: usize) -> Option<f64> {
        let payroll = -model.parameters(node)[self.layout(model, node).parameter(Datum::MinusPayroll)?];
        Some(payroll * self.rate(model, solution, model.parent(node)?)?)
    }

    pub(crate) fn limit_rows(&self, model: &Model, node: usize) -> &[LimitRow] {
        &self.layout(model, node).limits
    }

    /// Each limit that has a row, once.
    pub(crate) fn rules(&self) -> BTreeSet<Rule> {
        self.kinds.iter().flat_map(|kind| &kind.layout.limits).map(|limit| limit.rule).collect()
    }

    pub(crate) fn leaf_shape(&self) -> ShapeId {
        self.kinds[self.kinds.len() - 1].shape
    }

    pub(crate) fn check_model(&self, model: &Model) -> Result<()> {
        let same = self.size == [model.node_count(), model.column_count()];
        if same && model.shapes().len() == self.kinds.len() {
            return Ok(());
        }
        Err(Error::argument("the model is not the one that was built for this fund"))
    }

    /// Whether the model takes this value as its risk limit, or as its risk aversion.
    pub(crate) fn check_risk(&self, is_limit: bool, value: f64) -> Result<()> {
        let [given, other] =
            [is_limit, !is_limit].map(|limit| if limit { "risk limit" } else { "risk aversion" });
        let formulation = self.settings.formulation;
        if formulation.limits_risk() != is_limit {
            return Err(Error::argument(format!("the {formulation} model has a {other}, and no {given}")));
        }
        if is_limit { check_risk_limit(value) } else { self.settings.check_risk_aversion(value) }
    }

    fn layout(&self, model: &Model, node: usize) -> &Layout {
        &self.kinds[model.shape_id(node).index()].layout
    }

    fn statement(&self, role: Role) -> Statement<'_> {
        Statement {
            settings: &self.settings,
            assets: &self.assets,
            share_rules: &self.share_rules,
            money_scale: self.money_scale,
            role,
        }
    }

    fn cash_flow(&self, at_root: bool, liability: f64, contribution: f64) -> f64 {
        contribution - liability + if at_root { self.settings.budget } else { 0.0 }
    }

    fn build_share(tree: &EventTree, settings: &Settings, ranks: &Communicator) -> Result<(Self, Model)> {
        settings.check()?;
        settings.check_liabilities(tree)?;
        let (partition, rank) = (ranks.partition(|ranks| tree.partition(ranks))?, ranks.rank());
        let by_level = partition.nodes_by_level(rank);
        let scale = settings.wealth_today().max(tree.money_scale());
        let money_scale = if scale > 0.0 { scale } else { 1.0 };
        let mut fund = Self {
            settings: settings.clone(),
            assets: settings.assets(tree.assets())?,
            share_rules: settings.share_rules(tree.assets())?,
            obligations: Vec::new(),
            stage_years: tree.moments().iter().map(|stage| stage.years).collect(),
            kinds: Vec::new(),
            ranks: ranks.clone(),
            first_counted: if rank == 0 { 0 } else { partition.shared_nodes() as usize },
            stages: by_level.len(),
            money_scale,
            contribution_cost: settings.contribution_cost_on(tree, money_scale)?,
            size: [0; 2],
        };
        let nodes: u64 = by_level.iter().sum();
        fund.ensure_memory(nodes)?;

        let leaves = tree.leaves(&partition, rank);
        let mut kinds = vec![(Role { root: true, leaf: fund.stages == 1 }, 1)];
        if fund.stages > 2 {
            kinds.push((Role { root: false, leaf: false }, nodes - leaves - 1));
        }
        if fund.stages > 1 {
            kinds.push((Role { root: false, leaf: true }, leaves));
        }
        let mut builder = ModelBuilder::new(Sense::Maximize);
        for (role, count) in kinds {
            let (shape, layout) = fund.statement(role).shape();
            let shape = builder.add_shape(shape)?;
            builder.reserve(shape, count as usize)?;
            fund.kinds.push(Kind { role, shape, layout });
        }
        fund.add_nodes(&mut builder, tree, &partition)?;
        partition.mark_share(&mut builder, rank)?;
        let model = builder.build()?;
        fund.size = [model.node_count(), model.column_count()];
        Ok((fund, model))
    }

    fn ensure_memory(&self, nodes: u64) -> Result<()> {
        let (assets, settings) = (self.assets.len() as f64, &self.settings);
        let dense = matches!(settings.formulation, Formulation::Variance | Formulation::LogUtility);
        let rules = (settings.min_shares.len()
            + settings.max_shares.len()
            + 2 * settings.max_turnover.iter().len()) as f64;
        let terms = assets * (rules + if dense { assets / 2.0 } else { 0.0 });
        let bytes =
            nodes as f64 * (BYTES_A_NODE + 8.0 * assets) + assets * BYTES_AN_ASSET + terms * BYTES_A_TERM;
        let variables = 3.0 * assets * nodes as f64;
        memory::ensure(
            bytes,
            format_args!("a tree of {nodes} nodes and {assets} assets ({variables:.2e} variables)"),
        )
    }

    fn add_nodes(
        &mut self,
        builder: &mut ModelBuilder,
        tree: &EventTree,
        partition: &Partition,
    ) -> Result<()> {
        let (mut returns, mut parameters) = (vec![0.0; self.assets.len()], Vec::new());
        let has_obligations = tree.obligations().is_some();
        for node in partition.nodes(self.ranks.rank()) {
            let event = tree.draw(node.id, node.level, &mut returns);
            let kind = &self.kinds[match (node.parent, event.is_leaf) {
                (None, _) => 0,
                (Some(_), false) => 1,
                (Some(_), true) => self.kinds.len() - 1,
            }];
            parameters.clear();
            parameters.extend(
                kind.layout.data.iter().map(|&datum| self.number(datum, kind.role, &event, &returns)),
            );
            let added = builder.add_node(node.parent, kind.shape, event.weight, &parameters)?;
            if let Some(name) = tree.node_name(node.id) {
                builder.set_node_name(added, name)?;
            }
            self.obligations.extend(has_obligations.then_some(event.obligations));
        }
        Ok(())
    }

    fn number(&self, datum: Datum, role: Role, event: &Drawn, returns: &[f64]) -> f64 {
        let cash_flow = || self.cash_flow(role.root, event.liability, event.contribution);
        match datum {
            Datum::CashFlow => cash_flow(),
            Datum::Growth(asset) => 1.0 + returns[asset],
            Datum::ForcedSales => self.forced_sales(cash_flow()),
            Datum::Power => utility_power(self.settings.risk_aversion),
            Datum::IsLogarithmic => f64::from(utility_power(self.settings.risk_aversion) == 0.0),
            Datum::Obligations => event.obligations,
            Datum::Floor => self.settings.funding_floor.unwrap_or(0.0) * event.obligations,
            Datum::MinusPayroll => -event.payroll,
            Datum::RateCost => -self.contribution_cost * event.payroll,
        }
    }
}
