//! The tables that say how far to trust a plan.

use super::tables::{VISIBLE_SHARE, asset_order};
use super::{LargerTree, Plan, Replication, Replications};
use crate::alm::documents::{Table, percent};

/// None without replications.
pub(super) fn tables(plan: &Plan) -> Vec<Table> {
    plan.replications.iter().flat_map(|found| [spread(plan, found), worth(plan, found)]).collect()
}

impl LargerTree {
    /// Such as `20,12,12`.
    pub(super) fn name(&self) -> String {
        Vec::from_iter(self.branching.iter().map(usize::to_string)).join(",")
    }
}

fn spread(plan: &Plan, replications: &Replications) -> Table {
    let row = |asset: usize| {
        let larger = replications.larger.as_ref().map(|tree| tree.shares[asset]);
        let shares = Vec::from_iter(replications.spread(asset)?.into_iter().chain(larger));
        let is_visible = shares.iter().any(|&share| share >= VISIBLE_SHARE);
        is_visible.then(|| {
            [plan.assets[asset].clone()].into_iter().chain(shares.into_iter().map(percent)).collect()
        })
    };
    let title = format!("Today's shares on {} trees", replications.trees.len());
    let mut table =
        Table::new(title, &["asset", "least", "mean", "most"], asset_order(plan).into_iter().filter_map(row));
    table.headings.extend(replications.larger.as_ref().map(|tree| format!("on {}", tree.name())));
    let unsolved = replications.unsolved.iter().map(|(seed, status)| format!("seed {seed} ended {status}"));
    let notes = unsolved.chain(replications.interrupted.then(|| "interrupted".into()));
    table.note = Vec::from_iter(notes.chain(replications.notes.iter().cloned())).join("; ");
    table
}

fn worth(plan: &Plan, replications: &Replications) -> Table {
    let show =
        |figure: Option<f64>| figure.map_or("none".into(), |figure| plan.objective_unit().show(figure));
    let has_failures = replications.trees.iter().any(|tree| tree.failures > 0);
    let row = |tree: &Replication| {
        let mut cells =
            vec![tree.seed.to_string(), show(Some(tree.objective)), show(tree.worth), show(tree.regret)];
        cells.extend(replications.larger.as_ref().map(|_| show(tree.regret_on_larger)));
        cells.extend(has_failures.then(|| tree.failures.to_string()));
        cells
    };
    let mut table = Table::new(
        "The objective with each tree's trades for today",
        &["seed", "on its own tree", "on the others", "below their best"],
        replications.trees.iter().map(row),
    );
    table
        .headings
        .extend(replications.larger.as_ref().map(|tree| format!("below the best on {}", tree.name())));
    table.headings.extend(has_failures.then(|| "no plan on".into()));
    table
}
