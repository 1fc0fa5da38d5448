//! The pattern of one node's factor and of the Schur complement that it hands to its parent.

mod ordering;
mod packing;

pub(super) use packing::Packing;

use crate::kkt::block::Role;
use crate::{Result, memory};
use ordering::Graph;

const NONE: u32 = u32::MAX;

/// A filled lower triangle by columns, in elimination order: the pivots, diagonal first, then the border.
#[derive(Default)]
pub(super) struct Symbolic {
    pub pivots: usize,
    /// The place in the front of each step of the elimination, the border included.
    pub order: Vec<u32>,
    /// The inverse of `order`.
    pub step: Vec<u32>,
    pub starts: Vec<usize>,
    pub rows: Vec<u32>,
    /// Multiplications in one factorisation.
    pub work: f64,
}

impl Symbolic {
    /// Analyses a front with a role for each index, of which the first `pivots` are eliminated.
    pub fn analyse(pivots: usize, roles: &[Role], entries: impl Iterator<Item = [u32; 2]>) -> Result<Self> {
        let mut graph = vec![Vec::new(); roles.len()];
        for [i, j] in entries {
            let (low, high) = (i.min(j), i.max(j));
            if low != high || low as usize >= pivots {
                graph[low as usize].push(high);
            }
            if low != high && (high as usize) < pivots {
                graph[high as usize].push(low);
            }
        }
        for neighbours in &mut graph {
            neighbours.sort_unstable();
            neighbours.dedup();
        }
        let plan = choose_order(&graph[..pivots], roles);
        memory::ensure(24.0 * plan.entries, format_args!("a factor of {:.3e} entries", plan.entries))?;
        Self::fill(&graph, plan)
    }

    /// Entries in the pivots' columns. The Schur complement's follow them.
    pub fn factor_len(&self) -> usize {
        self.starts[self.pivots]
    }

    pub fn schur_len(&self) -> usize {
        self.rows.len() - self.factor_len()
    }

    pub fn column(&self, step: usize) -> &[u32] {
        &self.rows[self.starts[step]..self.starts[step + 1]]
    }

    /// Where an entry that was given to `analyse` is stored.
    pub fn position(&self, [i, j]: [u32; 2]) -> usize {
        let (i, j) = (self.step[i as usize], self.step[j as usize]);
        let column = i.min(j) as usize;
        self.starts[column] + self.column(column).partition_point(|&row| row < i.max(j))
    }

    /// The entries of the Schur complement in stored order, as places in the border.
    pub fn schur_entries(&self) -> impl Iterator<Item = [usize; 2]> + '_ {
        (self.pivots..self.order.len()).flat_map(move |column| {
            self.column(column).iter().map(move |&row| [row as usize - self.pivots, column - self.pivots])
        })
    }

    /// A column is its own entries and those of the columns whose first row below the diagonal it is.
    fn fill(graph: &Graph, plan: Plan) -> Result<Self> {
        let (pivots, size) = (plan.order.len(), graph.len());
        let order: Vec<u32> = plan.order.into_iter().chain(pivots as u32..size as u32).collect();
        let step = inverse(&order);
        let (mut starts, mut rows) = (vec![0], Vec::with_capacity(plan.entries as usize));
        let (mut tails, mut seen_by) = (vec![Vec::new(); size], vec![NONE; size]);
        for column in 0..size {
            let start = rows.len();
            let mut add = |rows: &mut Vec<u32>, row: u32| {
                if std::mem::replace(&mut seen_by[row as usize], column as u32) != column as u32 {
                    rows.push(row);
                }
            };
            if column < pivots {
                add(&mut rows, column as u32);
            }
            for tail in std::mem::take(&mut tails[column]) {
                for position in tail {
                    let row = rows[position];
                    add(&mut rows, row);
                }
            }
            let given = graph[order[column] as usize].iter().map(|&other| step[other as usize]);
            given.filter(|&row| row as usize >= column).for_each(|row| add(&mut rows, row));
            rows[start..].sort();
            starts.push(rows.len());
            if column < pivots && rows.len() > start + 1 {
                // Border columns are not eliminated, so each must hear of the clique directly.
                let heirs = if (rows[start + 1] as usize) < pivots { 1 } else { rows.len() - start - 1 };
                memory::ensure(12.0 * (heirs as f64).powi(2), format_args!("a border of {heirs} entries"))?;
                (start + 1..=start + heirs)
                    .for_each(|from| tails[rows[from] as usize].push(from..rows.len()));
            }
        }
        if rows.len() >= NONE as usize {
            return Err(crate::Error::new(crate::ErrorKind::Memory, "a node's factor has over 2^32 entries"));
        }
        Ok(Self { pivots, order, step, starts, rows, work: plan.work })
    }
}

fn inverse(order: &[u32]) -> Vec<u32> {
    let mut step = vec![0; order.len()];
    order.iter().enumerate().for_each(|(place, &index)| step[index as usize] = place as u32);
    step
}

struct Plan {
    order: Vec<u32>,
    entries: f64,
    work: f64,
}

/// Prefers safe pivots first, and gives that up, for long columns or for all, only to save much work.
fn choose_order(graph: &Graph, roles: &[Role]) -> Plan {
    let mut best: Option<(Plan, Vec<bool>)> = None;
    for (most_neighbours, gain_needed) in [(500, 1.0), (30, 1.5), (0, 2.5)] {
        let first = ordering::safe_pivots(graph, |index| roles[index], most_neighbours);
        if best.as_ref().is_some_and(|(plan, tried)| *tried == first || plan.work < 60.0 * graph.len() as f64)
        {
            continue;
        }
        let order = ordering::minimum_degree(graph, roles.len() - graph.len(), &first);
        let plan = postordered(graph, roles.len(), &order);
        if best.as_ref().is_none_or(|(best, _)| gain_needed * plan.work < best.work) {
            best = Some((plan, first));
        }
    }
    best.expect("the first order is always tried").0
}

/// Counts the fill of an order without storing it, and rearranges the order so that each subtree of
/// the elimination tree is contiguous (Liu, 1990).
fn postordered(graph: &Graph, size: usize, order: &[u32]) -> Plan {
    let (pivots, step) = (order.len(), inverse(order));
    let mut by_row = vec![Vec::new(); size];
    for (column, &index) in order.iter().enumerate() {
        let rows = graph[index as usize].iter().map(|&other| *step.get(other as usize).unwrap_or(&other));
        rows.filter(|&row| row as usize > column).for_each(|row| by_row[row as usize].push(column as u32));
    }
    let (mut parents, mut counts, mut seen_by) = (vec![NONE; pivots], vec![1u32; pivots], vec![NONE; pivots]);
    for (row, columns) in (0u32..).zip(&by_row) {
        for &column in columns {
            let mut column = column;
            while column < row.min(pivots as u32)
                && std::mem::replace(&mut seen_by[column as usize], row) != row
            {
                counts[column as usize] += 1;
                parents[column as usize] = parents[column as usize].min(row);
                column = parents[column as usize];
            }
        }
    }
    let parent_of = |column: usize| (parents[column] as usize).min(pivots);
    let mut subtree = vec![1; pivots + 1];
    (0..pivots).for_each(|column| subtree[parent_of(column)] += subtree[column]);
    let (mut free_below, mut arranged) = (vec![pivots; pivots + 1], vec![0; pivots]);
    for column in (0..pivots).rev() {
        free_below[column] = free_below[parent_of(column)] - 1;
        free_below[parent_of(column)] -= subtree[column];
        arranged[free_below[column]] = order[column];
    }
    let counts = counts.iter().map(|&count| f64::from(count));
    Plan {
        order: arranged,
        entries: counts.clone().sum(),
        work: counts.map(|count| count * (count + 1.0) / 2.0).sum(),
    }
}
