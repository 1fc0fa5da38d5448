//! Which liabilities make a fund infeasible.

use crate::alm::models::{CASH_FLOW, Fund, cash_row};
use crate::{Model, Result, Solution, Status};

const MOST_NAMED: usize = 5;
/// A payment is named if it weighs at least this part of the heaviest in the proof.
const LEAST_WEIGHT: f64 = 0.1;

impl Fund {
    /// The payments that cannot all be met, by an infeasible solve's certificate: up to five nodes' names,
    /// each with its liability less its contribution (and less the budget, at the root), the most telling
    /// first. It is empty for any other status. Every rank must call it.
    ///
    /// # Errors
    /// When `model` is not this fund's.
    pub fn unmet_liabilities(&self, model: &Model, solution: &Solution) -> Result<Vec<(String, f64)>> {
        self.check_model(model)?;
        let Some(proof) = solution.certificate().filter(|_| solution.report().status == Status::Infeasible)
        else {
            return Ok(Vec::new());
        };
        // A row adds its multiplier times its right-hand side to the contradiction.
        let due = |node| -model.parameters(node)[CASH_FLOW];
        let weight = |node| -proof.of_node(node)[cash_row(self.assets.len())] * due(node);
        let mut nodes: Vec<_> = (self.first_counted..model.node_count())
            .filter(|&node| due(node) > 0.0 && weight(node) > 0.0)
            .collect();
        nodes.sort_by(|&one, &other| weight(other).total_cmp(&weight(one)));
        let entry = |&node: &usize| (weight(node), model.node_name(node), due(node));
        let own =
            serde_json::to_vec(&Vec::from_iter(nodes.iter().take(MOST_NAMED).map(entry))).unwrap_or_default();
        let decode =
            |bytes: &Vec<u8>| serde_json::from_slice::<Vec<(f64, String, f64)>>(bytes).unwrap_or_default();
        let mut all: Vec<_> = self.ranks.all_gather(&own).iter().flat_map(decode).collect();
        all.sort_by(|one, other| other.0.total_cmp(&one.0));
        let least = all.first().map_or(0.0, |heaviest| LEAST_WEIGHT * heaviest.0);
        let telling = all.into_iter().take(MOST_NAMED).filter(|entry| entry.0 >= least);
        Ok(telling.map(|(_, node, due)| (node, due)).collect())
    }
}
