//! Which limits bind, and what loosening each is worth.

use super::Plan;
use super::outcome::is_solved;
use crate::alm::documents::{plain, signed_percent};
use crate::alm::models::{Fund, LimitRow, Rule};
use crate::{Model, Result, Solution, Solver, Status};

const POINT: f64 = 0.01;
/// A limit binds within a thousandth of a point: an interior point never quite reaches it.
const TIGHT: f64 = 1e-5;
/// A holding below this part of the fund is the solver's trace of none, and no limit on its sale binds.
const TRACE: f64 = 2e-6;
/// A second solve loosens a limit by this: far more than the solver's tolerance, and far less than a point.
const NUDGE: f64 = 1e-4;
/// The value of a point falls by less than this part over that nudge, unless the optimum has a kink.
const SMOOTH: f64 = 0.01;
/// The second solves of one plan have at most so many variables together, to keep their cost to seconds.
const MOST_VARIABLES: u64 = 1_000_000;

/// One limit of the settings, and what it does to a plan.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Limit {
    /// Such as `max_share[stocks+property]` or `funding_floor`.
    pub name: String,
    /// The share, ratio or rate that was set.
    pub setting: f64,
    /// Whether today's decision lies on it.
    pub binds_today: bool,
    /// The probability that a scenario meets a node after today where it binds.
    pub probability: f64,
    /// What the objective gains, to first order, if it is loosened by one percentage point; or, for the risk
    /// limit, by a hundredth. See also [`Fund::confirm_limits`].
    pub value_of_a_point: f64,
    /// Whether that is known to be exact. If not, it is too high where another limit would bind instead.
    pub is_confirmed: bool,
    rule: Rule,
}

impl Limit {
    pub(super) fn binds(&self) -> bool {
        self.binds_today || self.probability > 0.0
    }

    pub(super) fn shown_setting(&self) -> String {
        if self.rule == Rule::RiskLimit { plain(self.setting) } else { signed_percent(self.setting) }
    }
}

/// A row of a limit, at a solution.
struct Place {
    node: usize,
    row: usize,
    /// How far its bound moves, with its sign, as the setting is loosened by 1.
    shift: f64,
    binds: bool,
}

impl Fund {
    /// The limits that are worth most come first.
    pub(super) fn limits(&self, model: &Model, solution: &Solution) -> Vec<Limit> {
        let mut limits =
            Vec::from_iter(self.rules().into_iter().map(|rule| self.limit(model, solution, rule)));
        limits.sort_by(|one, other| other.value_of_a_point.total_cmp(&one.value_of_a_point));
        limits
    }

    /// Checks each [`Limit::value_of_a_point`] of the `plan` at this `solution` by a second solve, as far as a
    /// million variables in all allow. `solver` makes the solver of each model. Every rank must call it.
    ///
    /// Where limits stand in for each other, as four caps of 25% do, their multipliers are not unique, and
    /// overstate what loosening one alone is worth. They are unique once it has been loosened a little.
    ///
    /// # Errors
    /// When `model` is not this fund's, or a solve fails.
    pub fn confirm_limits(
        &self,
        plan: &mut Plan,
        model: &Model,
        solution: &Solution,
        mut solver: impl FnMut(Model) -> Solver,
    ) -> Result<()> {
        self.check_model(model)?;
        if !is_solved(solution) {
            return Ok(());
        }
        let affordable = (MOST_VARIABLES / solution.report().variables.max(1)) as usize;
        for limit in plan.limits.iter_mut().filter(|limit| !limit.is_confirmed).take(affordable) {
            let places = self.places(model, solution, limit.rule);
            let mut looser = model.clone();
            for &Place { node, row, shift, .. } in &places {
                let (lower, upper) = model.row_bounds(node, row);
                looser.set_row_bounds(node, row, lower + NUDGE * shift, upper + NUDGE * shift)?;
            }
            let second = solver(looser).solve()?;
            if second.report().status == Status::Interrupted {
                break;
            }
            limit.is_confirmed = is_solved(&second);
            let value = self.value_of_a_point(&places, &second);
            if limit.is_confirmed && value < (1.0 - SMOOTH) * limit.value_of_a_point {
                limit.value_of_a_point = value;
            }
        }
        plan.limits.sort_by(|one, other| other.value_of_a_point.total_cmp(&one.value_of_a_point));
        Ok(())
    }

    fn limit(&self, model: &Model, solution: &Solution, rule: Rule) -> Limit {
        let places = self.places(model, solution, rule);
        let mut has_bound = vec![false; model.node_count()];
        places.iter().filter(|place| place.binds).for_each(|place| has_bound[place.node] = true);
        let binds_today = std::mem::take(&mut has_bound[0]);
        // A scenario counts at the first node after today where the limit binds.
        let mut probability = [0.0];
        for node in 1..model.node_count() {
            let bound_before = model.parent(node).is_some_and(|parent| has_bound[parent]);
            if has_bound[node] && !bound_before && node >= self.first_counted {
                probability[0] += model.weight(node);
            }
            has_bound[node] |= bound_before;
        }
        self.ranks.sum(&mut probability);
        let [probability] = probability;
        let binds = binds_today || probability > 0.0;
        Limit {
            name: rule.name(&self.assets, &self.share_rules),
            setting: self.setting(rule),
            binds_today,
            probability: probability.min(1.0),
            value_of_a_point: if binds { self.value_of_a_point(&places, solution) } else { 0.0 },
            // The risk is smooth in the portfolio, so no other limit stands in for that one.
            is_confirmed: !binds || rule == Rule::RiskLimit,
            rule,
        }
    }

    /// By the envelope theorem: each row's multiplier times the shift of its bound.
    fn value_of_a_point(&self, places: &[Place], solution: &Solution) -> f64 {
        let counted = places.iter().filter(|place| place.node >= self.first_counted);
        let mut slope = [counted.map(|place| solution.duals(place.node)[place.row] * place.shift).sum()];
        self.ranks.sum(&mut slope);
        POINT * slope[0].max(0.0)
    }

    fn places(&self, model: &Model, solution: &Solution, rule: Rule) -> Vec<Place> {
        let place = |node: usize, row: usize| {
            let (lower, upper) = model.row_bounds(node, row);
            let (bound, outward) = if upper.is_finite() { (upper, 1.0) } else { (lower, -1.0) };
            let whole = match rule {
                Rule::MinShare(_) | Rule::MaxShare(_) | Rule::MaxTurnover => {
                    self.market_value(solution, node)
                }
                Rule::MaxSale(asset) => {
                    let held = self.trade(solution, node, asset).before;
                    if held > TRACE * self.money_scale { held } else { 0.0 }
                }
                Rule::FundingFloor => self.owed(node).unwrap_or(0.0),
                Rule::MinRate | Rule::MaxRate | Rule::MaxRateChange => 1.0,
                Rule::RiskLimit => upper,
            };
            let slack = outward * (bound - solution.activities(node)[row]);
            Place { node, row, shift: outward * whole, binds: whole > 0.0 && slack <= TIGHT * whole }
        };
        let of_node = |node| {
            let rows = self.limit_rows(model, node).iter().filter(|limit| limit.rule == rule);
            rows.map(move |&LimitRow { row, .. }| place(node, row))
        };
        (0..model.node_count()).flat_map(of_node).collect()
    }

    fn setting(&self, rule: Rule) -> f64 {
        let settings = &self.settings;
        let setting = match rule {
            Rule::MinShare(place) => Some(self.share_rules[place].least),
            Rule::MaxShare(place) => Some(self.share_rules[place].most),
            Rule::MaxSale(asset) => Some(self.assets[asset].max_sale),
            Rule::MaxTurnover => settings.max_turnover,
            Rule::FundingFloor => settings.funding_floor,
            Rule::MinRate => settings.contribution_rate.as_ref().map(|range| *range.start()),
            Rule::MaxRate => settings.contribution_rate.as_ref().map(|range| *range.end()),
            Rule::MaxRateChange => settings.max_rate_change,
            Rule::RiskLimit => Some(settings.risk_limit),
        };
        setting.expect("a limit has rows only where it is set")
    }
}
