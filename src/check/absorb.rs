//! Mends a row of tiny terms by moving one of its columns, where that column's other rows are too large to notice.
//!
//! Clearing such a row instead would break the next one in a chain, and so on until real amounts are lost.

use super::sweep::{Sums, Tree, larger};
use super::terms::Ancestry;
use crate::model::NodeValues;

/// The share of its room that a row gives to one column, as several may come to it.
const SHARE: f64 = 0.1;

/// For each broken row, by how much its activity is too large. For any other, by how much that may change.
pub(super) struct Misfits<'a> {
    pub is_broken: &'a mut [bool],
    pub amounts: &'a [f64],
}

/// Mends the broken rows that it can, and says whether this rank had any.
pub(super) fn absorb(tree: &Tree, layout: &Sums, values: &mut NodeValues, rows: Misfits) -> bool {
    let (model, mut ancestry) = (tree.model, Ancestry::new(tree));
    // The largest share of an unbroken row's room that a unit of each column takes, and its number of broken rows.
    let (mut strains, mut counts) = (vec![0.0; values.values.len()], vec![0u8; values.values.len()]);
    for node in tree.counted() {
        let terms = ancestry.terms(node, layout);
        terms.each_coefficient(|row, column, coefficient| match rows.is_broken[row] {
            true => counts[column] = counts[column].saturating_add(1),
            false => strains[column] = larger(strains[column], coefficient.abs() / rows.amounts[row]),
        });
        terms.each_slope(|_, column| strains[column] = f64::INFINITY);
    }
    let shared = values.starts[model.shared_nodes];
    let mut shared_counts = Vec::from_iter(counts[..shared].iter().map(|&count| f64::from(count)));
    tree.ranks.sum(&mut shared_counts);
    tree.ranks.max(&mut strains[..shared]);
    counts.iter_mut().zip(shared_counts).for_each(|(count, total)| *count = total as u8);

    let mut has_mended = false;
    for node in 0..model.node_count() {
        // Only a node's own columns mend its rows, so that all ranks do the same to a shared node.
        let own_columns = values.starts[node]..values.starts[node + 1];
        let own_rows = layout.rows.sums.starts[node]..layout.rows.sums.starts[node + 1];
        if !rows.is_broken[own_rows.clone()].contains(&true) {
            continue;
        }
        ancestry.terms(node, layout).each_coefficient(|row, column, coefficient| {
            if !(rows.is_broken[row]
                && counts[column] == 1
                && own_rows.contains(&row)
                && own_columns.contains(&column))
            {
                return;
            }
            let change = -rows.amounts[row] / coefficient;
            let (lower, upper) = model.column_bounds(node, column - own_columns.start);
            let moved = values.values[column] + change;
            if change.abs() * strains[column] <= SHARE && (lower..=upper).contains(&moved) {
                values.values[column] = moved;
                rows.is_broken[row] = false;
                has_mended = true;
            }
        });
    }
    has_mended
}
