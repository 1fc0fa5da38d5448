//! Writes a tree file.

use super::columns::obligations_heading;
use crate::Result;
use crate::alm::trees::{EventTree, Events, states};
use crate::io::table::text_cell;
use std::path::Path;

pub(in crate::alm::trees) fn write(tree: &EventTree, path: &Path) -> Result<()> {
    let partition = tree.partition(1)?;
    let name = |id: u64| tree.node_name(id).map_or_else(|| id.to_string().into(), text_cell);
    // One rank holds the shared nodes first, so a parent's place need not be its number.
    let listed_ids: Vec<u64> = match tree.events {
        Events::Listed(_) => partition.nodes(0).map(|node| node.id).collect(),
        Events::Random(_) => Vec::new(),
    };
    let mut returns = vec![0.0; tree.assets.len()];
    let obligations = tree.obligations().map(|amounts| obligations_heading(amounts, &tree.assets));
    let has_payroll = tree.payroll().is_some();
    crate::write_atomically(path, |out| {
        write!(out, "node,parent,probability,liability,contribution")?;
        obligations.iter().try_for_each(|heading| write!(out, ",{heading}"))?;
        if has_payroll {
            write!(out, ",payroll")?;
        }
        tree.assets.iter().try_for_each(|asset| write!(out, ",{}", text_cell(asset)))?;
        tree.states
            .iter()
            .try_for_each(|(state, _)| write!(out, ",{}", text_cell(&states::marked(state))))?;
        for node in partition.nodes(0) {
            let event = tree.draw(node.id, node.level, &mut returns);
            let parent =
                node.parent.map(|place| name(listed_ids.get(place).copied().unwrap_or(place as u64)));
            write!(out, "\n{},{}", name(node.id), parent.unwrap_or_default())?;
            let numbers = [event.conditional, event.liability, event.contribution];
            let owed = obligations.map(|_| event.obligations);
            let payroll = has_payroll.then_some(event.payroll);
            numbers
                .iter()
                .chain(&owed)
                .chain(&payroll)
                .chain(&returns)
                .try_for_each(|number| write!(out, ",{number}"))?;
            for state in tree.states.iter().map(|(_, values)| values[node.id as usize]) {
                if state.is_nan() { write!(out, ",") } else { write!(out, ",{state}") }?;
            }
        }
        writeln!(out)
    })
}
