//! Which liabilities or funding floors make a fund infeasible.

use crate::alm::models::{CASH_FLOW, Fund, Rule, cash_row};
use crate::{Model, Result, Solution, Status};

const MOST_NAMED: usize = 5;
/// A demand is named if it weighs at least this part of the heaviest in the proof.
const LEAST_WEIGHT: f64 = 0.1;

/// A row that asks a node for money.
struct Demand {
    row: usize,
    amount: f64,
}

impl Fund {
    /// The payments that cannot all be met, by an infeasible solve's certificate: up to five nodes' names,
    /// each with its liability less its contribution (and less the budget, at the root), the most telling
    /// first. It is empty for any other status. Every rank must call it.
    ///
    /// # Errors
    /// When `model` is not this fund's.
    pub fn unmet_liabilities(&self, model: &Model, solution: &Solution) -> Result<Vec<(String, f64)>> {
        self.unmet(model, solution, |node| Some(self.payment(model, node)))
    }

    /// Likewise, the nodes whose hard funding floors cannot all be kept, each with the market value that it asks for.
    ///
    /// # Errors
    /// When `model` is not this fund's.
    pub fn unmet_floors(&self, model: &Model, solution: &Solution) -> Result<Vec<(String, f64)>> {
        self.unmet(model, solution, |node| self.floor(model, node))
    }

    fn payment(&self, model: &Model, node: usize) -> Demand {
        Demand { row: cash_row(self.assets.len()), amount: -model.parameters(node)[CASH_FLOW] }
    }

    fn floor(&self, model: &Model, node: usize) -> Option<Demand> {
        let row = self.limit_rows(model, node).iter().find(|limit| limit.rule == Rule::FundingFloor)?.row;
        self.settings.shortfall_cost.is_none().then(|| Demand { row, amount: model.row_bounds(node, row).0 })
    }

    fn unmet(
        &self,
        model: &Model,
        solution: &Solution,
        demand: impl Fn(usize) -> Option<Demand>,
    ) -> Result<Vec<(String, f64)>> {
        self.check_model(model)?;
        let Some(proof) = solution.certificate().filter(|_| solution.report().status == Status::Infeasible)
        else {
            return Ok(Vec::new());
        };
        // A row adds its multiplier times its right-hand side to the contradiction.
        let weight = |node, demand: &Demand| match demand.amount > 0.0 {
            true => proof.of_node(node)[demand.row] * model.row_bounds(node, demand.row).0,
            false => 0.0,
        };
        let nodes = self.first_counted..model.node_count();
        let all_demands = |node| self.floor(model, node).into_iter().chain([self.payment(model, node)]);
        let weights =
            nodes.clone().flat_map(|node| all_demands(node).map(move |demand| weight(node, &demand)));
        let mut heaviest = [weights.fold(0.0, f64::max)];
        self.ranks.max(&mut heaviest);

        let entry =
            |node| demand(node).map(|demand| (weight(node, &demand), model.node_name(node), demand.amount));
        let is_telling = |weight: f64| weight > 0.0 && weight >= LEAST_WEIGHT * heaviest[0];
        let mut own = Vec::from_iter(nodes.filter_map(entry).filter(|entry| is_telling(entry.0)));
        own.sort_by(|one, other| other.0.total_cmp(&one.0));
        own.truncate(MOST_NAMED);
        let own = serde_json::to_vec(&own).unwrap_or_default();
        let decode =
            |bytes: &Vec<u8>| serde_json::from_slice::<Vec<(f64, String, f64)>>(bytes).unwrap_or_default();
        let mut all: Vec<_> = self.ranks.all_gather(&own).iter().flat_map(decode).collect();
        all.sort_by(|one, other| other.0.total_cmp(&one.0));
        Ok(all.into_iter().take(MOST_NAMED).map(|(_, node, amount)| (node, amount)).collect())
    }
}
