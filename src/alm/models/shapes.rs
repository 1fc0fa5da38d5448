//! The shape of each kind of node, and the trading that every model has.

use super::layout::{Datum, Layout, Role, cash_row};
use super::settings::{Asset, Settings, ShareRule};
use crate::{Ancestor, Column, Number, Row, Shape, Target};

const INFINITY: f64 = f64::INFINITY;

/// Columns come in this order: holdings, purchases and sales of each asset, the contribution rate, the root's
/// part of the objective, a leaf's, the underfunding. Rows: inventories, cash, the root's mean and risk, then
/// the rest.
#[derive(Clone, Copy)]
pub(super) struct Statement<'a> {
    pub settings: &'a Settings,
    pub assets: &'a [Asset],
    pub share_rules: &'a [ShareRule],
    pub money_scale: f64,
    pub role: Role,
}

impl Statement<'_> {
    pub(super) fn shape(self) -> (Shape, Layout) {
        let mut shape = Shape::new(match self.role {
            Role { root: true, .. } => "today",
            Role { leaf: true, .. } => "horizon",
            _ => "period",
        });
        let mut layout = Layout::default();
        self.add_trading(&mut shape, &mut layout);
        if self.settings.max_turnover.is_some() {
            layout.add_parameter(&mut shape, "forced_sales", Datum::ForcedSales);
        }
        if self.settings.contribution_rate.is_some() {
            self.add_sponsor(&mut shape, &mut layout);
        }
        self.add_objective(&mut shape, &mut layout);
        self.add_limits(&mut shape, &mut layout);
        (shape, layout)
    }

    /// Each holding with the value of a unit.
    pub(super) fn holdings(self) -> impl Iterator<Item = (Column, f64)> {
        self.assets.iter().enumerate().map(move |(place, asset)| (self.hold(place), asset.unit_value))
    }

    /// Each holding with what a unit fetches when sold.
    pub(super) fn wealth(self) -> impl Iterator<Item = (Column, f64)> {
        self.holdings().zip(self.assets).map(|((hold, value), asset)| (hold, (1.0 - asset.cost) * value))
    }

    pub(super) fn hold(self, asset: usize) -> Column {
        Column::new(Ancestor::OWN, asset)
    }

    pub(super) fn buy(self, asset: usize) -> Column {
        Column::new(Ancestor::OWN, self.assets.len() + asset)
    }

    pub(super) fn sell(self, asset: usize) -> Column {
        Column::new(Ancestor::OWN, 2 * self.assets.len() + asset)
    }

    /// The contribution rate for the period that starts at a node, which a leaf therefore lacks.
    pub(super) fn rate(self, owner: Ancestor) -> Column {
        Column::new(owner, 3 * self.assets.len())
    }

    /// How many columns hold the decisions of the root or an inner node.
    pub(super) fn decisions(self) -> usize {
        3 * self.assets.len() + usize::from(self.settings.contribution_rate.is_some())
    }

    fn add_trading(self, shape: &mut Shape, layout: &mut Layout) {
        let cash_flow = layout.add_parameter(shape, "cash_flow", Datum::CashFlow);
        for verb in ["hold", "buy", "sell"] {
            for asset in self.assets {
                shape.add_column(format!("{verb}[{}]", asset.name), 0.0, INFINITY, 0.0);
            }
        }
        for (place, asset) in self.assets.iter().enumerate() {
            let owned = if self.role.root { 0.0 - asset.holding / asset.unit_value } else { 0.0 };
            let inventory = shape.add_row(format!("inventory[{}]", asset.name), owned, owned);
            for (column, sign) in [(self.hold(place), -1.0), (self.buy(place), 1.0), (self.sell(place), -1.0)]
            {
                shape.add_linear(inventory, column, sign);
            }
            if !self.role.root {
                let growth =
                    layout.add_parameter(shape, format!("growth[{}]", asset.name), Datum::Growth(place));
                shape.add_linear(inventory, self.hold(place).of(Ancestor::PARENT), Number::from(growth));
            }
        }
        let cash = shape.add_row("cash_for_liability", cash_flow, cash_flow);
        for (place, asset) in self.assets.iter().enumerate() {
            shape.add_linear(cash, self.buy(place), (1.0 + asset.cost) * asset.unit_value);
            shape.add_linear(cash, self.sell(place), (asset.cost - 1.0) * asset.unit_value);
        }
    }

    /// A node sets the rate for the coming period, and receives its parent's rate times its payroll.
    fn add_sponsor(self, shape: &mut Shape, layout: &mut Layout) {
        if !self.role.leaf {
            shape.add_column("contribution_rate", -INFINITY, INFINITY, 0.0);
        }
        if !self.role.root {
            let cash = Row::new(Ancestor::OWN, cash_row(self.assets.len()));
            let minus_payroll = layout.add_parameter(shape, "minus_payroll", Datum::MinusPayroll);
            shape.add_linear(cash, self.rate(Ancestor::PARENT), minus_payroll);
            let cost = layout.add_parameter(shape, "rate_cost", Datum::RateCost);
            shape.add_linear(Target::Objective, self.rate(Ancestor::PARENT), cost);
        }
    }
}
