//! The columns, rows and terms of each kind of node: the model itself.

use super::settings::{Asset, Formulation, Settings};
use crate::{Ancestor, Column, Expr, Number, Row, Shape, Target};

/// Every node's first parameter. One for each asset's growth follows, except at the root.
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

/// The terms that the risk aversion multiplies, in the order in which a shape holds them.
#[derive(Default)]
pub(super) struct RiskTerms {
    pub cost: Option<(Column, f64)>,
    pub quadratic: Vec<(Column, Column, f64)>,
}

/// Columns come in this order: holdings, purchases and sales of each asset, the root's expected wealth,
/// a leaf's deviations. Rows: inventories, cash, the root's mean and risk, then the rest.
#[derive(Clone, Copy)]
pub(super) struct Statement<'a> {
    pub settings: &'a Settings,
    pub assets: &'a [Asset],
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
        if root {
            self.add_mean_and_risk_rows(&mut shape);
        }
        if leaf {
            self.add_final_wealth(&mut shape);
        }
        if root || !leaf {
            self.add_share_rules(&mut shape);
        }
        for (first, second, factor) in self.risk_terms().quadratic {
            shape.add_quadratic(first, second, factor * self.settings.risk_aversion);
        }
        shape
    }

    pub(super) fn risk_terms(self) -> RiskTerms {
        let mut terms = RiskTerms::default();
        let ([below, above], mean) = (self.deviations(), self.mean());
        match self.settings.formulation {
            Formulation::Linear if self.role.leaf => terms.cost = Some((below, -1.0)),
            Formulation::MeanVariance if self.role.leaf => {
                terms.quadratic = vec![(below, below, -1.0), (above, above, -1.0)];
            }
            Formulation::Variance => {
                for (index, (first, value)) in self.wealth().enumerate().filter(|_| self.role.leaf) {
                    terms.quadratic.push((first, first, -value * value));
                    let cross = |(second, other): (Column, f64)| (first, second, -2.0 * value * other);
                    terms.quadratic.extend(self.wealth().take(index).map(cross));
                }
                terms.quadratic.extend(self.role.root.then_some((mean, mean, 1.0)));
            }
            _ => {}
        }
        terms
    }

    pub(super) fn risk_row(self) -> Row {
        Row::new(self.root(), cash_row(self.assets.len()) + 2)
    }

    fn root(self) -> Ancestor {
        if self.role.root { Ancestor::OWN } else { Ancestor::ROOT }
    }

    fn mean(self) -> Column {
        Column::new(self.root(), 3 * self.assets.len())
    }

    fn deviations(self) -> [Column; 2] {
        [0, 1].map(|side| {
            Column::new(Ancestor::OWN, 3 * self.assets.len() + usize::from(self.role.root) + side)
        })
    }

    /// Each holding with the value of a unit.
    fn holdings(self) -> impl Iterator<Item = (Column, f64)> {
        self.assets
            .iter()
            .enumerate()
            .map(|(index, asset)| (Column::new(Ancestor::OWN, index), asset.unit_value))
    }

    /// Each holding with what a unit fetches when sold.
    fn wealth(self) -> impl Iterator<Item = (Column, f64)> {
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
            let inventory = shape.add_row(format!("inventory[{}]", asset.name), 0.0, 0.0);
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

    fn add_mean_and_risk_rows(self, shape: &mut Shape) {
        let reward = if self.settings.formulation == Formulation::LogUtility { 0.0 } else { 1.0 };
        let mean = shape.add_column("expected_wealth", -INFINITY, INFINITY, reward);
        let row = shape.add_row("mean", 0.0, 0.0);
        shape.add_linear(row, mean, -1.0);
        if self.settings.formulation.limits_risk() {
            shape.add_row("risk_limit", -INFINITY, self.settings.risk_limit);
        }
    }

    fn add_final_wealth(self, shape: &mut Shape) {
        let mean_row = Row::new(self.root(), cash_row(self.assets.len()) + 1);
        self.wealth().for_each(|(hold, value)| shape.add_linear(mean_row, hold, value));
        if self.settings.formulation == Formulation::Variance {
            return;
        }
        let price = self.risk_terms().cost.map_or(0.0, |(_, factor)| factor * self.settings.risk_aversion);
        let below = shape.add_column("below", 0.0, INFINITY, price);
        let above = shape.add_column("above", 0.0, INFINITY, 0.0);
        let deviation = shape.add_row("deviation", 0.0, 0.0);
        for (column, value) in self.wealth().chain([(below, 1.0), (above, -1.0), (self.mean(), -1.0)]) {
            shape.add_linear(deviation, column, value);
        }
        let square = |column| Expr::from(column).pow(2.0);
        if self.settings.formulation == Formulation::Skewness {
            let third_moment = (Expr::from(above) - below).pow(3.0);
            shape.add_expression(Target::Objective, self.settings.skewness_weight * third_moment);
            shape.add_expression(self.risk_row(), square(below) + square(above));
        } else if self.settings.formulation.limits_risk() {
            shape.add_expression(self.risk_row(), square(below));
        }
        if self.settings.formulation == Formulation::LogUtility {
            let value: Expr = self.holdings().map(|(hold, value)| value * Expr::from(hold)).sum();
            shape.add_expression(Target::Objective, value.ln());
        }
    }

    /// Each rule compares an asset's value less its share of the whole portfolio with 0.
    fn add_share_rules(self, shape: &mut Shape) {
        for (index, asset) in self.assets.iter().enumerate() {
            let least = (asset.min_share > 0.0).then_some(("min_share", asset.min_share, 0.0, INFINITY));
            let most = (asset.max_share < 1.0).then_some(("max_share", asset.max_share, -INFINITY, 0.0));
            for (rule, share, lower, upper) in least.into_iter().chain(most) {
                let row = shape.add_row(format!("{rule}[{}]", asset.name), lower, upper);
                for (hold, value) in self.holdings() {
                    let coefficient = value * (f64::from(hold.index() == index) - share);
                    if coefficient != 0.0 {
                        shape.add_linear(row, hold, coefficient);
                    }
                }
            }
        }
    }
}
