//! What the planner chooses: the model, its numbers, and rules for its assets.

use super::{Formulation, Measure};
use crate::Result;
use crate::alm::amounts::{LARGEST_AMOUNT, check_amount, check_risk_limit, position, require};
use std::collections::{BTreeMap, BTreeSet};
use std::ops::RangeInclusive;

/// Everything about a fund but its event tree. Start from the default and change fields.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Settings {
    /// The model.
    pub formulation: Formulation,
    /// The cash at the root, besides the holdings: 100.
    pub budget: f64,
    /// The fraction lost in each purchase or sale: 0.005.
    pub cost: f64,
    /// The price of risk, lambda: 0.05. See also [`Formulation::default_risk_aversion`].
    pub risk_aversion: f64,
    /// The most variance or semivariance, rho: 25.
    pub risk_limit: f64,
    /// The reward for the third moment, gamma: 0.001.
    pub skewness_weight: f64,
    /// The value of a unit of an asset, by name, where it is not 1.
    pub unit_values: Vec<(String, f64)>,
    /// An asset's least share of the portfolio's value, from 0 to 1, wherever it is held for a period.
    /// A name such as `stocks+property` bounds the sum of a group.
    pub min_shares: Vec<(String, f64)>,
    /// An asset's greatest share, likewise.
    pub max_shares: Vec<(String, f64)>,
    /// The money in each asset today, before trading. Amounts of one asset add up.
    pub holdings: Vec<(String, f64)>,
    /// The most that a node may sell, beyond what its payments force, as a part of its portfolio after trading.
    pub max_turnover: Option<f64>,
    /// The CVaR is the mean wealth over the worst 1 - `confidence` of the probability: 0.95.
    pub confidence: f64,
    /// What the `shortfall` model aims for. None stands for the budget plus the holdings, a surplus of 0 or a
    /// funding ratio of 1.
    pub target: Option<f64>,
    /// An asset's trading cost, by name, where it is not [`Settings::cost`].
    pub costs: Vec<(String, f64)>,
    /// The greatest share of its holding of an asset that a node may sell.
    pub max_sales: Vec<(String, f64)>,
    /// What the model judges at the horizon: the wealth.
    pub measure: Measure,
    /// The least market value of the holdings after today, as a multiple of the obligations.
    pub funding_floor: Option<f64>,
    /// Makes the floor soft: the objective loses this much for each expected unit of money below it.
    pub shortfall_cost: Option<f64>,
    /// Lets each node choose, within this range, the part of the coming period's payroll that the sponsor pays in.
    pub contribution_rate: Option<RangeInclusive<f64>>,
    /// The most that this rate may change from one node to the next.
    pub max_rate_change: Option<f64>,
    /// The rate until today, from which the first change counts.
    pub current_rate: Option<f64>,
    /// What the objective loses for each expected unit of money that the rate brings in. None stands for what a
    /// unit of final wealth adds to it: 1, where the objective is money.
    pub contribution_cost: Option<f64>,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            formulation: Formulation::default(),
            budget: 100.0,
            cost: 0.005,
            risk_aversion: Formulation::default().default_risk_aversion(),
            risk_limit: 25.0,
            skewness_weight: 0.001,
            unit_values: Vec::new(),
            min_shares: Vec::new(),
            max_shares: Vec::new(),
            holdings: Vec::new(),
            max_turnover: None,
            confidence: 0.95,
            target: None,
            costs: Vec::new(),
            max_sales: Vec::new(),
            measure: Measure::default(),
            funding_floor: None,
            shortfall_cost: None,
            contribution_rate: None,
            max_rate_change: None,
            current_rate: None,
            contribution_cost: None,
        }
    }
}

/// One asset of a fund.
#[derive(Clone, Debug)]
pub(crate) struct Asset {
    pub name: String,
    pub unit_value: f64,
    /// In money.
    pub holding: f64,
    pub cost: f64,
    pub max_sale: f64,
}

/// Bounds on the share of one asset, or of several together.
#[derive(Clone, Debug)]
pub(crate) struct ShareRule {
    pub name: String,
    /// In rising order.
    pub members: Vec<usize>,
    pub least: f64,
    pub most: f64,
}

impl Settings {
    pub(crate) fn check(&self) -> Result<()> {
        check_amount("budget", self.budget)?;
        self.check_risk_aversion(self.risk_aversion)?;
        check_risk_limit(self.risk_limit)?;
        match self.target.unwrap_or(0.0) {
            target if self.measure == Measure::Surplus => {
                require(target.abs() <= LARGEST_AMOUNT, "target", target, "from -1e18 to 1e18")?
            }
            target => check_amount("target", target)?,
        }
        check_amount("turnover limit", self.max_turnover.unwrap_or(0.0))?;
        check_fraction("trading cost", self.cost)?;
        check_fraction("confidence", self.confidence)?;
        self.check_liability_numbers()?;
        require(self.skewness_weight.is_finite(), "skewness weight", self.skewness_weight, "finite")
    }

    pub(crate) fn check_risk_aversion(&self, value: f64) -> Result<()> {
        check_amount("risk aversion", value)?;
        let is_too_high = self.formulation == Formulation::Cvar && value > 1.0;
        require(!is_too_high, "risk aversion of the cvar model", value, "from 0 to 1")
    }

    /// The budget and the holdings together.
    pub fn wealth_today(&self) -> f64 {
        self.budget + self.holdings.iter().map(|holding| holding.1).sum::<f64>()
    }

    /// The target for a measure. The one that was chosen is meant for the model's measure alone.
    pub(crate) fn target_of(&self, measure: Measure) -> f64 {
        self.target.filter(|_| measure == self.measure).unwrap_or(match measure {
            Measure::Wealth => self.wealth_today(),
            Measure::Surplus => 0.0,
            Measure::FundingRatio => 1.0,
        })
    }

    /// Refuses a name that is neither an asset's nor a group's.
    pub(crate) fn check_name(names: &[String], name: &str) -> Result<()> {
        members(names, name).map(drop)
    }

    /// The tree's assets, each with the numbers that name it.
    pub(crate) fn assets(&self, names: &[String]) -> Result<Vec<Asset>> {
        let plain = |name: &String| Asset {
            name: name.clone(),
            unit_value: 1.0,
            holding: 0.0,
            cost: self.cost,
            max_sale: 1.0,
        };
        let mut assets: Vec<_> = names.iter().map(plain).collect();
        for (name, value) in &self.unit_values {
            require(*value > 0.0 && value.is_finite(), &format!("unit value of {name}"), *value, "positive")?;
            assets[position(names, name)?].unit_value = *value;
        }
        for (name, amount) in &self.holdings {
            check_amount(&format!("holding of {name}"), *amount)?;
            assets[position(names, name)?].holding += amount;
        }
        for (name, cost) in &self.costs {
            check_fraction(&format!("trading cost of {name}"), *cost)?;
            assets[position(names, name)?].cost = *cost;
        }
        for (name, share) in &self.max_sales {
            require(
                (0.0..=1.0).contains(share),
                &format!("greatest sale of {name}"),
                *share,
                "a share from 0 to 1",
            )?;
            assets[position(names, name)?].max_sale = *share;
        }
        Ok(assets)
    }

    /// Matches the bounds on shares with the tree's assets, and refuses those that plainly no portfolio meets.
    pub(crate) fn share_rules(&self, names: &[String]) -> Result<Vec<ShareRule>> {
        let mut rules = BTreeMap::new();
        for (bounds, is_least) in [(&self.min_shares, true), (&self.max_shares, false)] {
            for (name, share) in bounds {
                require((0.0..=1.0).contains(share), &format!("share of {name}"), *share, "from 0 to 1")?;
                let rule = rules.entry(members(names, name)?).or_insert_with_key(|members| {
                    let name = Vec::from_iter(members.iter().map(|&asset| names[asset].as_str())).join("+");
                    ShareRule { name, members: members.clone(), least: 0.0, most: 1.0 }
                });
                require(
                    is_least || *share >= rule.least,
                    &format!("greatest share of {name}"),
                    *share,
                    "its least or more",
                )?;
                *if is_least { &mut rule.least } else { &mut rule.most } = *share;
            }
        }
        let singles = || rules.values().filter(|rule| rule.members.len() == 1);
        let least: f64 = singles().map(|rule| rule.least).sum();
        let most = (names.len() - singles().count()) as f64 + singles().map(|rule| rule.most).sum::<f64>();
        require(least <= 1.0 + 1e-12, "sum of the least shares", least, "at most 1")?;
        require(most >= 1.0 - 1e-12, "sum of the greatest shares", most, "at least 1")?;
        Ok(rules.into_values().collect())
    }
}

fn check_fraction(what: &str, value: f64) -> Result<()> {
    require((0.0..1.0).contains(&value), what, value, "a fraction from 0 to below 1")
}

/// The asset with this name, or else those whose names `+` joins in it.
fn members(names: &[String], name: &str) -> Result<Vec<usize>> {
    let group =
        || name.split('+').map(|member| position(names, member.trim())).collect::<Result<BTreeSet<_>>>();
    position(names, name).map(|asset| vec![asset]).or_else(|_| Ok(group()?.into_iter().collect()))
}
