//! Nodes of a given tree at which a plan would gain what no fund can: by knowing the future, or by an arbitrage.

use super::listed::Listed;
use super::matching::is_free_of_arbitrage;
use crate::io::table::excerpt;

const NAMED_NODES: usize = 5;
/// The test takes longest where it fails, and further cases would tell nothing new.
const MOST_COUNTED: usize = 10_000;
/// Returns that differ by less than this are equal but for rounding.
const SAME_RETURN: f64 = 1e-9;

impl Listed {
    pub(super) fn soundness_warnings(&self) -> Vec<String> {
        let mut nodes = Vec::from_iter((1..self.events.len()).filter(|&node| self.events[node].weight > 0.0));
        nodes.sort_by_key(|&node| self.events[node].parent);
        let mut foresight = Vec::new();
        let mut arbitrage = Vec::new();
        for family in nodes.chunk_by(|&one, &other| self.events[one].parent == self.events[other].parent) {
            let parent = self.events[family[0]].parent;
            let first = self.returns_of(family[0]);
            let is_certain = family.iter().all(|&child| self.returns_of(child) == first);
            let by_asset = |asset: usize| family.iter().map(|&child| self.returns_of(child)[asset]).collect();
            if is_certain {
                foresight
                    .extend(first.iter().any(|own| (own - first[0]).abs() > SAME_RETURN).then_some(parent));
            } else if arbitrage.len() < MOST_COUNTED
                && !is_free_of_arbitrage(&Vec::from_iter((0..first.len()).map(by_asset)))
            {
                arbitrage.push(parent);
            }
        }
        let foresight = self.list(&foresight).map(|nodes| {
            format!(
                "the next returns are certain at {nodes}, so a plan has foresight there and promises too much; make a tree \
                 of such paths with `arbora tree --paths`"
            )
        });
        let arbitrage = self.list(&arbitrage).map(|nodes| {
            format!(
                "there is an arbitrage at {nodes}: one portfolio beats another in some child and loses in none, and a plan \
                 may count on that; give each node more children than assets, or draw the tree with `arbora tree`"
            )
        });
        foresight.into_iter().chain(arbitrage).collect()
    }

    fn list(&self, nodes: &[usize]) -> Option<String> {
        let name = |&node: &usize| {
            format!("'{}'", self.names.get(node).map_or_else(|| node.to_string(), |name| excerpt(name)))
        };
        let named = Vec::from_iter(nodes.iter().take(NAMED_NODES).map(name)).join(", ");
        match nodes.len() {
            0 => None,
            1 => Some(format!("node {named}")),
            2..=NAMED_NODES => Some(format!("the nodes {named}")),
            MOST_COUNTED => Some(format!("{MOST_COUNTED} nodes or more, such as {named}")),
            count => Some(format!("{count} nodes, such as {named}")),
        }
    }
}
