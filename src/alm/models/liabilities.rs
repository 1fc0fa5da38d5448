//! Whether the settings that concern liabilities make sense, by themselves and on a tree.

use super::{Formulation, Measure, Settings};
use crate::alm::amounts::{check_amount, require};
use crate::alm::trees::{Drawn, EventTree};
use crate::{Error, Result};

/// No supervisor asks for more, so a floor above this is a percentage without its sign.
const HIGHEST_FLOOR: f64 = 10.0;
const OBLIGATIONS: &str =
    "obligations: give the tree a column 'obligations', or say --obligations with --history";

impl Settings {
    /// Whether obligations bear on any decision.
    pub fn heeds_obligations(&self) -> bool {
        self.measure != Measure::Wealth || self.funding_floor.is_some()
    }

    /// Each number by itself.
    pub(super) fn check_liability_numbers(&self) -> Result<()> {
        let floor = self.funding_floor.unwrap_or(0.0);
        require(
            (0.0..=HIGHEST_FLOOR).contains(&floor),
            "funding floor",
            floor,
            "a ratio from 0 to 10, such as 1.05 or 105%",
        )?;
        check_amount("shortfall cost", self.shortfall_cost.unwrap_or(0.0))?;
        check_amount("contribution cost", self.contribution_cost.unwrap_or(0.0))?;
        let step = self.max_rate_change.unwrap_or(0.0);
        require(
            (0.0..=1.0).contains(&step),
            "greatest change of the rate",
            step,
            "from 0 to 1, such as 0.02 or 2%",
        )?;
        let bounds = self.contribution_rate.iter().flat_map(|range| [*range.start(), *range.end()]);
        bounds.chain(self.current_rate).try_for_each(|rate| {
            require(rate.abs() <= 1.0, "contribution rate", rate, "from -1 to 1, such as 0.15 or 15%")
        })
    }

    /// Refuses what has no meaning together, or on this tree.
    pub(super) fn check_liabilities(&self, tree: &EventTree) -> Result<()> {
        if self.shortfall_cost.is_some() && self.funding_floor.is_none() {
            return Err(Error::argument(
                "--shortfall-cost prices what is missing below a floor; add --funding-floor",
            ));
        }
        if self.funding_floor.is_some() && !later_nodes_have(tree.obligations()) {
            return Err(Error::argument(format!("a funding floor needs later {OBLIGATIONS}")));
        }
        self.check_sponsor(tree)?;
        if self.measure == Measure::Wealth { Ok(()) } else { self.check_measure(tree) }
    }

    fn check_sponsor(&self, tree: &EventTree) -> Result<()> {
        let Some(range) = &self.contribution_rate else {
            let flags = [
                ("max-rate-change", self.max_rate_change),
                ("contribution-cost", self.contribution_cost),
                ("current-rate", self.current_rate),
            ];
            return flags.iter().find(|flag| flag.1.is_some()).map_or(Ok(()), |(flag, _)| {
                Err(Error::argument(format!(
                    "--{flag} concerns a rate that is decided; add --contribution-rate MIN:MAX"
                )))
            });
        };
        require(!range.is_empty(), "greatest contribution rate", *range.end(), "the least or more")?;
        if let (Some(current), Some(step)) = (self.current_rate, self.max_rate_change) {
            // Rates such as 0.1 + 0.2 and 0.3 differ by rounding.
            let reach = step + 4.0 * f64::EPSILON;
            let is_near = (range.start() - reach..=range.end() + reach).contains(&current);
            require(is_near, "current rate", current, "within one change of the rates allowed")?;
        }
        if later_nodes_have(tree.payroll()) {
            return Ok(());
        }
        Err(Error::argument(
            "a contribution rate needs wages: give the tree a column 'payroll', or say --payroll with --history",
        ))
    }

    fn check_measure(&self, tree: &EventTree) -> Result<()> {
        let Self { measure, formulation, .. } = *self;
        if !formulation.is_monotone() {
            return Err(Error::argument(format!(
                "the {formulation} model judges only wealth; for the {measure}, say --model cvar, shortfall or power-utility"
            )));
        }
        let leaves = if tree.obligations().is_some() { leaves(tree)? } else { Vec::new() };
        if !leaves.iter().any(|(_, leaf)| leaf.obligations > 0.0) {
            return Err(Error::argument(format!("the {measure} needs the final {OBLIGATIONS}")));
        }
        if let Some(&(id, _)) = leaves.iter().find(|(_, leaf)| leaf.obligations == 0.0)
            && measure == Measure::FundingRatio
        {
            let name = tree.node_name(id).map_or_else(|| id.to_string(), String::from);
            return Err(Error::argument(format!(
                "node '{name}' has no obligations, and so no funding ratio; give it some, or say --measure surplus"
            )));
        }
        let owed_today = tree.obligations().and_then(|mut amounts| amounts.next()).unwrap_or(0.0);
        if (formulation, measure) == (Formulation::PowerUtility, Measure::Surplus)
            && self.wealth_today() <= owed_today
        {
            return Err(Error::argument(
                "the power-utility model judges only positive amounts, and this fund has no surplus today; say \
                 --measure funding-ratio, or --model cvar or shortfall",
            ));
        }
        Ok(())
    }

    /// What the objective loses by a unit of money from the sponsor. By default that is what the unit adds to it.
    pub(super) fn contribution_cost_on(&self, tree: &EventTree, money_scale: f64) -> Result<f64> {
        Ok(match self.contribution_cost {
            Some(cost) => cost,
            None if self.formulation == Formulation::LogUtility => 1.0 / money_scale,
            None if self.measure == Measure::FundingRatio => {
                leaves(tree)?.iter().map(|(_, leaf)| leaf.weight / leaf.obligations).sum()
            }
            None => 1.0,
        })
    }
}

fn later_nodes_have(amounts: Option<impl Iterator<Item = f64>>) -> bool {
    amounts.is_some_and(|amounts| amounts.skip(1).any(|amount| amount > 0.0))
}

/// Each with its number.
fn leaves(tree: &EventTree) -> Result<Vec<(u64, Drawn)>> {
    let (partition, mut returns) = (tree.partition(1)?, vec![0.0; tree.assets().len()]);
    let nodes = partition.nodes(0).map(|node| (node.id, tree.draw(node.id, node.level, &mut returns)));
    Ok(nodes.filter(|(_, node)| node.is_leaf).collect())
}
