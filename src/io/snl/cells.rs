//! The data of the nodes: their stages, and the numbers in the table.

use super::nodes::{Nodes, Sheet};
use crate::{Ancestor, Result, memory};

/// Cells that hold no number are NaNs, which no cell can be read as.
const EMPTY: f64 = f64::from_bits(0x7ff8 << 48 | 1);
const UNREADABLE: f64 = f64::from_bits(0x7ff8 << 48 | 2);

/// A number that a node takes from itself or from an ancestor.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Source {
    pub owner: Ancestor,
    pub datum: Datum,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Datum {
    Stage,
    /// The default is given by its bits.
    Cell {
        column: usize,
        default: Option<u64>,
    },
}

pub(super) struct Cells<'a> {
    pub sheet: &'a Sheet<'a>,
    pub tree: &'a Nodes,
    pub stages: Vec<usize>,
    /// By column and node; empty for a column that no `param` can read.
    numbers: Vec<Vec<f64>>,
}

impl<'a> Cells<'a> {
    /// A bad cell is no error yet, since only some kinds of node may use its column.
    pub fn read(sheet: &'a Sheet<'a>, tree: &'a Nodes, columns: &[usize]) -> Result<Self> {
        let count = tree.nodes.len();
        let mut stages = vec![0; count];
        (1..count).for_each(|node| stages[node] = stages[tree.nodes[node].parent] + 1);
        let bytes = 8.0 * count as f64 * columns.len() as f64;
        memory::ensure(bytes, format_args!("{}: the numbers of the nodes", sheet.file))?;
        let (mut table, mut numbers) = (sheet.open()?, vec![Vec::new(); tree.header.len()]);
        columns.iter().for_each(|&column| numbers[column] = vec![EMPTY; count]);
        for &node in &tree.of_row {
            table.next_row()?;
            if node == 0 {
                table.clear_missing();
            }
            for &column in columns {
                numbers[column][node] =
                    table.optional_number(column).map_or(UNREADABLE, |number| number.unwrap_or(EMPTY));
            }
        }
        Ok(Self { sheet, tree, stages, numbers })
    }

    /// The node that is so many steps up or, for any other `ancestor`, the root.
    pub fn ancestor(&self, node: usize, ancestor: Ancestor) -> usize {
        match ancestor {
            Ancestor::Up(steps) => (0..steps).fold(node, |below, _| self.tree.nodes[below].parent),
            _ => 0,
        }
    }

    pub fn values(&self, node: usize, sources: &[Source]) -> Result<Vec<f64>> {
        sources.iter().map(|source| self.value(self.ancestor(node, source.owner), source.datum)).collect()
    }

    fn value(&self, node: usize, datum: Datum) -> Result<f64> {
        let Datum::Cell { column, default } = datum else { return Ok(self.stages[node] as f64) };
        match (self.numbers[column].get(node), default) {
            (Some(&number), _) if !number.is_nan() => Ok(number),
            (Some(blank), Some(default)) if blank.to_bits() == EMPTY.to_bits() => Ok(f64::from_bits(default)),
            _ => {
                // The table says what is wrong with the cell.
                let mut table = self.sheet.open()?;
                while table.line() < self.tree.nodes[node].line && table.next_row()? {}
                table.number(column)
            }
        }
    }
}
