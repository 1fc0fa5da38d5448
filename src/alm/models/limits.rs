//! The rows that limit a node's portfolio, its trades and its contribution rate.

use super::layout::{Datum, Layout, LimitRow, Rule};
use super::settings::{Asset, ShareRule};
use super::shapes::Statement;
use crate::{Ancestor, Column, Number, Parameter, Shape};
use std::ops::RangeInclusive;

const INFINITY: f64 = f64::INFINITY;

enum Bound {
    AtLeast(Number),
    AtMost(Number),
}

/// A limit in one node: the sum of the terms keeps to the bound.
struct Inequality {
    rule: Rule,
    name: String,
    terms: Vec<(Column, f64)>,
    bound: Bound,
}

impl Rule {
    /// The flag that sets it, with `_` for `-` and its assets in brackets.
    pub(crate) fn name(self, assets: &[Asset], share_rules: &[ShareRule]) -> String {
        match self {
            Self::MinShare(rule) => format!("min_share[{}]", share_rules[rule].name),
            Self::MaxShare(rule) => format!("max_share[{}]", share_rules[rule].name),
            Self::MaxSale(asset) => format!("max_sale[{}]", assets[asset].name),
            Self::MaxTurnover => "max_turnover".into(),
            Self::FundingFloor => "funding_floor".into(),
            Self::MinRate => "min_contribution_rate".into(),
            Self::MaxRate => "max_contribution_rate".into(),
            Self::MaxRateChange => "max_rate_change".into(),
            Self::RiskLimit => "risk_limit".into(),
        }
    }
}

impl Statement<'_> {
    pub(super) fn add_limits(self, shape: &mut Shape, layout: &mut Layout) {
        let mut limits = Vec::from_iter(self.turnover_limit(layout));
        if self.role.root || !self.role.leaf {
            limits.extend(self.share_limits());
        }
        limits.extend(self.sale_limits());
        if let Some(range) = self.settings.contribution_rate.as_ref().filter(|_| !self.role.leaf) {
            limits.extend(self.rate_bounds(range));
            limits.extend(self.rate_change_limits().into_iter().flatten());
        }
        if self.settings.funding_floor.is_some() && !self.role.root {
            limits.push(self.funding_floor(shape, layout));
        }
        for Inequality { rule, name, terms, bound } in limits {
            let row = match bound {
                Bound::AtLeast(least) => shape.add_row(name, least, INFINITY),
                Bound::AtMost(most) => shape.add_row(name, -INFINITY, most),
            };
            for (column, coefficient) in terms.into_iter().filter(|term| term.1 != 0.0) {
                shape.add_linear(row, column, coefficient);
            }
            layout.limits.push(LimitRow { rule, row: row.index() });
        }
    }

    fn inequality(
        self,
        rule: Rule,
        terms: impl IntoIterator<Item = (Column, f64)>,
        bound: Bound,
    ) -> Inequality {
        Inequality {
            rule,
            name: rule.name(self.assets, self.share_rules),
            terms: Vec::from_iter(terms),
            bound,
        }
    }

    /// Sales, beyond those that the payments force, stay within a part of the portfolio.
    fn turnover_limit(self, layout: &Layout) -> Option<Inequality> {
        let limit = self.settings.max_turnover?;
        let forced_sales = Parameter::new(layout.parameter(Datum::ForcedSales)?);
        let terms = self
            .holdings()
            .flat_map(|(hold, value)| [(self.sell(hold.index()), value), (hold, -limit * value)]);
        Some(self.inequality(Rule::MaxTurnover, terms, Bound::AtMost(forced_sales.into())))
    }

    /// Each compares its assets' value less their share of the whole portfolio with 0.
    fn share_limits(self) -> Vec<Inequality> {
        let mut limits = Vec::new();
        for (place, rule) in self.share_rules.iter().enumerate() {
            let beyond = |share: f64| {
                self.holdings().map(move |(hold, value)| {
                    (hold, value * (f64::from(rule.members.contains(&hold.index())) - share))
                })
            };
            if rule.least > 0.0 {
                limits.push(self.inequality(
                    Rule::MinShare(place),
                    beyond(rule.least),
                    Bound::AtLeast(0.0.into()),
                ));
            }
            if rule.most < 1.0 {
                limits.push(self.inequality(
                    Rule::MaxShare(place),
                    beyond(rule.most),
                    Bound::AtMost(0.0.into()),
                ));
            }
        }
        limits
    }

    /// A sale stays within a share of the holding before trading, which is h - b + s.
    fn sale_limits(self) -> impl Iterator<Item = Inequality> {
        self.assets.iter().enumerate().filter(|(_, asset)| asset.max_sale < 1.0).map(move |(place, asset)| {
            let share = asset.max_sale;
            let terms =
                [(self.sell(place), 1.0 - share), (self.hold(place), -share), (self.buy(place), share)];
            let in_money = terms.map(|(column, factor)| (column, factor * asset.unit_value));
            self.inequality(Rule::MaxSale(place), in_money, Bound::AtMost(0.0.into()))
        })
    }

    fn rate_bounds(self, range: &RangeInclusive<f64>) -> [Inequality; 2] {
        let rate = [(self.rate(Ancestor::OWN), 1.0)];
        [
            self.inequality(Rule::MinRate, rate, Bound::AtLeast((*range.start()).into())),
            self.inequality(Rule::MaxRate, rate, Bound::AtMost((*range.end()).into())),
        ]
    }

    /// The root's rate changes from the current one, if that is known, and any other from its parent's.
    fn rate_change_limits(self) -> Option<[Inequality; 2]> {
        let step = self.settings.max_rate_change?;
        let mut terms = vec![(self.rate(Ancestor::OWN), 1.0)];
        terms.extend((!self.role.root).then_some((self.rate(Ancestor::PARENT), -1.0)));
        let from = if self.role.root { self.settings.current_rate? } else { 0.0 };
        let sides = [
            ("max_rate_change[down]", Bound::AtLeast((from - step).into())),
            ("max_rate_change[up]", Bound::AtMost((from + step).into())),
        ];
        Some(sides.map(|(name, bound)| Inequality {
            rule: Rule::MaxRateChange,
            name: name.into(),
            terms: terms.clone(),
            bound,
        }))
    }

    /// The market value reaches the floor; or what it lacks is paid for in the objective.
    fn funding_floor(self, shape: &mut Shape, layout: &mut Layout) -> Inequality {
        let floor = layout.add_parameter(shape, "floor", Datum::Floor);
        let underfunding = self
            .settings
            .shortfall_cost
            .map(|cost| (shape.add_column("underfunding", 0.0, INFINITY, -cost), 1.0));
        self.inequality(Rule::FundingFloor, self.holdings().chain(underfunding), Bound::AtLeast(floor.into()))
    }
}
