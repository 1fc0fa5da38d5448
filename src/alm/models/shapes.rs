//! The columns and rows of each kind of node that every model has: trading, and the rules on it.

use super::settings::{Asset, Settings, ShareRule};
use crate::{Ancestor, Column, Number, Parameter, Shape};

/// Every node's first parameter. One for each asset's growth follows, except at the root; then the forced
/// sales, under a turnover limit; then a leaf's utility, in the model that has one.
pub(crate) const CASH_FLOW: usize = 0;

const INFINITY: f64 = f64::INFINITY;

/// Where every node has its cash row.
pub(crate) fn cash_row(assets: usize) -> usize {
    assets
}

/// A kind of node. The root of a tree of one node is its leaf too.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Role {
    pub root: bool,
    pub leaf: bool,
}

/// Columns come in this order: holdings, purchases and sales of each asset, the root's part of the objective,
/// a leaf's. Rows: inventories, cash, the root's mean and risk, then the rest.
#[derive(Clone, Copy)]
pub(super) struct Statement<'a> {
    pub settings: &'a Settings,
    pub assets: &'a [Asset],
    pub share_rules: &'a [ShareRule],
    pub money_scale: f64,
    pub role: Role,
}

impl Statement<'_> {
    pub(super) fn shape(self) -> Shape {
        let Role { root, leaf } = self.role;
        let mut shape = Shape::new(if root {
            "today"
        } else if leaf {
            "horizon"
        } else {
            "period"
        });
        self.add_trading(&mut shape);
        let limit = self.settings.max_turnover.map(|limit| (limit, shape.add_parameter("forced_sales")));
        self.add_objective(&mut shape);
        if let Some((limit, forced_sales)) = limit {
            self.add_turnover_limit(&mut shape, limit, forced_sales);
        }
        if root || !leaf {
            self.add_share_rules(&mut shape);
        }
        shape
    }

    /// Each holding with the value of a unit.
    pub(super) fn holdings(self) -> impl Iterator<Item = (Column, f64)> {
        self.assets
            .iter()
            .enumerate()
            .map(|(index, asset)| (Column::new(Ancestor::OWN, index), asset.unit_value))
    }

    /// Each holding with what a unit fetches when sold.
    pub(super) fn wealth(self) -> impl Iterator<Item = (Column, f64)> {
        self.holdings().map(move |(hold, value)| (hold, (1.0 - self.settings.cost) * value))
    }

    fn add_trading(self, shape: &mut Shape) {
        let cash_flow = shape.add_parameter("cash_flow");
        let [hold, buy, sell] = ["hold", "buy", "sell"].map(|verb| {
            let column =
                |asset: &Asset| shape.add_column(format!("{verb}[{}]", asset.name), 0.0, INFINITY, 0.0);
            self.assets.iter().map(column).collect::<Vec<_>>()
        });
        for (index, asset) in self.assets.iter().enumerate() {
            let owned = if self.role.root { 0.0 - asset.holding / asset.unit_value } else { 0.0 };
            let inventory = shape.add_row(format!("inventory[{}]", asset.name), owned, owned);
            for (column, sign) in [(hold[index], -1.0), (buy[index], 1.0), (sell[index], -1.0)] {
                shape.add_linear(inventory, column, sign);
            }
            if !self.role.root {
                let growth = shape.add_parameter(format!("growth[{}]", asset.name));
                shape.add_linear(inventory, hold[index].of(Ancestor::PARENT), Number::from(growth));
            }
        }
        let cash = shape.add_row("cash_for_liability", cash_flow, cash_flow);
        for (index, asset) in self.assets.iter().enumerate() {
            shape.add_linear(cash, buy[index], (1.0 + self.settings.cost) * asset.unit_value);
            shape.add_linear(cash, sell[index], (self.settings.cost - 1.0) * asset.unit_value);
        }
    }

    /// Sales, beyond those that the payments force, stay within a part of the portfolio.
    fn add_turnover_limit(self, shape: &mut Shape, limit: f64, forced_sales: Parameter) {
        let row = shape.add_row("max_turnover", -INFINITY, forced_sales);
        for (hold, value) in self.holdings() {
            shape.add_linear(row, Column::new(Ancestor::OWN, 2 * self.assets.len() + hold.index()), value);
            if limit > 0.0 {
                shape.add_linear(row, hold, -limit * value);
            }
        }
    }

    /// Each rule compares its assets' value less their share of the whole portfolio with 0.
    fn add_share_rules(self, shape: &mut Shape) {
        for rule in self.share_rules {
            let least = (rule.least > 0.0).then_some(("min_share", rule.least, 0.0, INFINITY));
            let most = (rule.most < 1.0).then_some(("max_share", rule.most, -INFINITY, 0.0));
            for (side, share, lower, upper) in least.into_iter().chain(most) {
                let row = shape.add_row(format!("{side}[{}]", rule.name), lower, upper);
                for (hold, value) in self.holdings() {
                    let coefficient = value * (f64::from(rule.members.contains(&hold.index())) - share);
                    if coefficient != 0.0 {
                        shape.add_linear(row, hold, coefficient);
                    }
                }
            }
        }
    }
}
