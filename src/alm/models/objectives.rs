//! What each model maximises, and the columns and rows that this takes at the root and the leaves.

use super::Formulation::{
    self, Cvar, Linear, LogUtility, MeanVariance, PowerUtility, Shortfall, Skewness, Variance,
};
use super::Measure;
use super::layout::{Datum, Layout, LimitRow, Rule, cash_row};
use super::shapes::Statement;
use crate::{Ancestor, Column, Expr, Number, Row, Shape, Target};
use std::ops::Range;

/// Up to this wealth any variance is a finite bound.
const LARGE_FUND: f64 = 1e9;

const INFINITY: f64 = f64::INFINITY;
/// This close to 1, a relative risk aversion differs less from the logarithm than rounding makes a power do.
const LOGARITHMIC: f64 = 1e-6;

/// The terms that depend on the risk aversion, in the order in which a shape holds them.
#[derive(Default)]
pub(super) struct RiskTerms {
    /// Each a constant plus a factor times the risk aversion.
    pub costs: Vec<(Column, f64, f64)>,
    pub quadratic: Vec<(Column, Column, f64)>,
}

/// The power of the utility function; 0 where it is the logarithm.
pub(super) fn utility_power(risk_aversion: f64) -> f64 {
    let power = 1.0 - risk_aversion;
    if power.abs() < LOGARITHMIC { 0.0 } else { power }
}

impl Statement<'_> {
    pub(super) fn add_objective(self, shape: &mut Shape, layout: &mut Layout) {
        match self.formulation() {
            PowerUtility => self.add_certainty_equivalent(shape, layout),
            Variance => self.add_mean(shape),
            Cvar | Shortfall => {
                self.add_mean(shape);
                self.add_shortfall(shape, layout);
            }
            _ => {
                self.add_mean(shape);
                self.add_deviations(shape);
            }
        }
        if self.role.root && self.formulation().limits_risk() {
            layout.limits.push(LimitRow { rule: Rule::RiskLimit, row: self.risk_row().index() });
        }
        for (first, second, factor) in self.risk_terms().quadratic {
            shape.add_quadratic(first, second, factor * self.settings.risk_aversion);
        }
    }

    pub(super) fn risk_terms(self) -> RiskTerms {
        let mut terms = RiskTerms::default();
        let ([below, above], [mean, threshold]) = (self.leaf_columns(), self.root_columns());
        let (root, leaf) = (self.role.root, self.role.leaf);
        match self.formulation() {
            Linear if leaf => terms.costs = vec![(below, 0.0, -1.0)],
            MeanVariance if leaf => terms.quadratic = vec![(below, below, -1.0), (above, above, -1.0)],
            Shortfall if leaf => terms.quadratic = vec![(below, below, -1.0)],
            // Rockafellar and Uryasev: the CVaR is the most that z - E max(0, z - W) / (1 - alpha) can be.
            Cvar => {
                terms.costs.extend([(mean, 1.0, -1.0), (threshold, 0.0, 1.0)].into_iter().filter(|_| root));
                terms.costs.extend(leaf.then_some((below, 0.0, -1.0 / (1.0 - self.settings.confidence))));
            }
            Variance => {
                for (index, (first, value)) in self.wealth().enumerate().filter(|_| leaf) {
                    terms.quadratic.push((first, first, -value * value));
                    let cross = |(second, other): (Column, f64)| (first, second, -2.0 * value * other);
                    terms.quadratic.extend(self.wealth().take(index).map(cross));
                }
                terms.quadratic.extend(root.then_some((mean, mean, 1.0)));
            }
            _ => {}
        }
        terms
    }

    /// The root's rows that the leaves add to: the mean, then the risk, where the model has them.
    pub(super) fn linking_rows(self) -> Range<usize> {
        let count =
            usize::from(self.formulation() != PowerUtility) + usize::from(self.formulation().limits_risk());
        let first = cash_row(self.assets.len()) + 1;
        first..first + count
    }

    pub(super) fn risk_row(self) -> Row {
        Row::new(self.root(), self.linking_rows().start + 1)
    }

    fn formulation(self) -> Formulation {
        self.settings.formulation
    }

    fn root(self) -> Ancestor {
        if self.role.root { Ancestor::OWN } else { Ancestor::ROOT }
    }

    /// The mean or the certainty equivalent; then the value at risk, where there is one.
    fn root_columns(self) -> [Column; 2] {
        [0, 1].map(|place| Column::new(self.root(), self.decisions() + place))
    }

    fn leaf_columns(self) -> [Column; 2] {
        let of_root = usize::from(self.role.root) * (1 + usize::from(self.formulation() == Cvar));
        [0, 1].map(|place| Column::new(Ancestor::OWN, 3 * self.assets.len() + of_root + place))
    }

    /// The cost of a column, if it depends on the risk aversion.
    fn risk_cost(self, column: Column) -> Option<f64> {
        let term = self.risk_terms().costs.into_iter().find(|term| term.0.index() == column.index());
        term.map(|(_, constant, factor)| constant + factor * self.settings.risk_aversion)
    }

    /// The terms of what a leaf is judged by. A measure other than wealth has the column after `below`.
    fn judged(self) -> Vec<(Column, f64)> {
        match self.settings.measure {
            Measure::Wealth => self.wealth().collect(),
            _ => vec![(self.leaf_columns()[1], 1.0)],
        }
    }

    /// A leaf's row: what it is judged by and these further terms lie between the bounds.
    fn add_judged_row(self, shape: &mut Shape, name: &str, terms: &[(Column, f64)], lower: f64, upper: f64) {
        let row = shape.add_row(name, lower, upper);
        self.judged().iter().chain(terms).for_each(|&(column, value)| shape.add_linear(row, column, value));
    }

    fn measure_name(self) -> String {
        self.settings.measure.as_str().replace('-', "_")
    }

    /// Only a surplus can be negative.
    fn least_measure(self) -> f64 {
        if self.settings.measure == Measure::Surplus { -INFINITY } else { 0.0 }
    }

    /// A leaf's column for the measure X, with the row that defines it.
    fn add_measure(self, shape: &mut Shape, layout: &mut Layout, least: f64) -> Column {
        let column = shape.add_column(self.measure_name(), least, INFINITY, 0.0);
        let measure = self.settings.measure;
        let obligations: Number = match measure {
            Measure::Wealth => 0.0.into(),
            _ => layout.add_parameter(shape, "obligations", Datum::Obligations).into(),
        };
        // O X - W = 0 for the ratio, and otherwise W - X = O.
        let (sign, factor, side) = match measure {
            Measure::FundingRatio => (-1.0, obligations, 0.0.into()),
            _ => (1.0, (-1.0).into(), obligations),
        };
        let row = shape.add_row(format!("final_{}", self.measure_name()), side, side);
        self.wealth().for_each(|(hold, value)| shape.add_linear(row, hold, sign * value));
        shape.add_linear(row, column, factor);
        column
    }

    /// What the risk row is divided by. A bound of 1e20 counts as none, and a large fund's variance can reach that.
    pub(super) fn risk_unit(self) -> f64 {
        (self.money_scale / LARGE_FUND).max(1.0).powi(2)
    }

    fn add_mean(self, shape: &mut Shape) {
        let (mean, row) = (self.root_columns()[0], Row::new(self.root(), self.linking_rows().start));
        if self.role.root {
            let reward =
                self.risk_cost(mean).unwrap_or(if self.formulation() == LogUtility { 0.0 } else { 1.0 });
            shape.add_column(format!("expected_{}", self.measure_name()), -INFINITY, INFINITY, reward);
            shape.add_row("mean", 0.0, 0.0);
            shape.add_linear(row, mean, -1.0);
            if self.formulation().limits_risk() {
                shape.add_row("risk_limit", -INFINITY, self.settings.risk_limit / self.risk_unit());
            }
        }
        if self.role.leaf {
            self.judged().into_iter().for_each(|(column, value)| shape.add_linear(row, column, value));
        }
    }

    /// A leaf's distances below and above the mean, and what the paper's models make of them.
    fn add_deviations(self, shape: &mut Shape) {
        if !self.role.leaf {
            return;
        }
        let below =
            shape.add_column("below", 0.0, INFINITY, self.risk_cost(self.leaf_columns()[0]).unwrap_or(0.0));
        let above = shape.add_column("above", 0.0, INFINITY, 0.0);
        let terms = [(below, 1.0), (above, -1.0), (self.root_columns()[0], -1.0)];
        self.add_judged_row(shape, "deviation", &terms, 0.0, 0.0);
        let square = |column| Expr::from(column).pow(2.0) / self.risk_unit();
        if self.formulation() == Skewness {
            let third_moment = (Expr::from(above) - below).pow(3.0);
            shape.add_expression(Target::Objective, self.settings.skewness_weight * third_moment);
            shape.add_expression(self.risk_row(), square(below) + square(above));
        } else if self.formulation().limits_risk() {
            shape.add_expression(self.risk_row(), square(below));
        }
        if self.formulation() == LogUtility {
            let value: Expr = self.holdings().map(|(hold, value)| value * Expr::from(hold)).sum();
            shape.add_expression(Target::Objective, value.ln());
        }
    }

    /// A leaf's distance below the target, or below the value at risk, which the root chooses.
    fn add_shortfall(self, shape: &mut Shape, layout: &mut Layout) {
        let threshold = self.root_columns()[1];
        if let Some(cost) = self.risk_cost(threshold).filter(|_| self.role.root && self.formulation() == Cvar)
        {
            shape.add_column("value_at_risk", self.least_measure(), INFINITY, cost);
        }
        if self.role.leaf {
            let below = shape.add_column(
                "below",
                0.0,
                INFINITY,
                self.risk_cost(self.leaf_columns()[0]).unwrap_or(0.0),
            );
            let measure = self.settings.measure;
            if measure != Measure::Wealth {
                self.add_measure(shape, layout, self.least_measure());
            }
            match self.formulation() {
                Cvar => self.add_judged_row(shape, "tail", &[(below, 1.0), (threshold, -1.0)], 0.0, INFINITY),
                _ => self.add_judged_row(
                    shape,
                    "target",
                    &[(below, 1.0)],
                    self.settings.target_of(measure),
                    INFINITY,
                ),
            }
        }
    }

    /// With u(x) = (x^p - 1) / p, the concave t + E t u(X / t) is greatest where t is the certainty equivalent
    /// of X, and there equals it. So the objective has the unit of X, and only ratios are raised to a power.
    fn add_certainty_equivalent(self, shape: &mut Shape, layout: &mut Layout) {
        let start = |shape: &mut Shape, column| {
            let scale = self.settings.measure.scale(self.money_scale);
            shape.set_start(column, scale).expect("the column is the shape's own");
        };
        if self.role.root {
            let equivalent = shape.add_column("certainty_equivalent", 0.0, INFINITY, 1.0);
            start(shape, equivalent);
        }
        if self.role.leaf {
            let judged = self.add_measure(shape, layout, 0.0);
            start(shape, judged);
            let power = Expr::from(layout.add_parameter(shape, "power", Datum::Power));
            let is_log = Expr::from(layout.add_parameter(shape, "is_logarithmic", Datum::IsLogarithmic));
            let equivalent = Expr::from(self.root_columns()[0]);
            let log_ratio = Expr::from(judged).ln() - equivalent.clone().ln();
            let of_power = ((power.clone() * log_ratio.clone()).exp() - 1.0) / (power + is_log.clone());
            shape.add_expression(Target::Objective, equivalent * (of_power + is_log * log_ratio));
        }
    }
}
