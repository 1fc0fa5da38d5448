//! Random programs on trees, held as plain lists so that answers can be judged without the library.

mod draw;
mod judge;
mod model;
mod plant;
mod restate;

pub use draw::{LINEAR, NONLINEAR, QUADRATIC, Style};
pub use judge::Outcome;
pub use plant::{Plant, Truth};
pub use restate::Point;

use std::ops::Range;

/// A minimisation, which `maximize` hands to the solver with the objective negated.
#[derive(Clone)]
pub struct Program {
    random: rand_chacha::ChaCha8Rng,
    maximize: bool,
    /// Whether each node adds a convex term that is flat at the planted point.
    nonlinear: bool,
    /// Whether the model lists the nodes of each level backwards.
    is_reversed: bool,
    nodes: Vec<Node>,
    columns: Vec<Column>,
    rows: Vec<Row>,
    entries: Vec<Entry>,
    squares: Vec<Square>,
}

/// All nodes of a level have one pattern.
#[derive(Clone)]
struct Node {
    parent: Option<usize>,
    level: usize,
    weight: f64,
    columns: Range<usize>,
    rows: Range<usize>,
    entries: Range<usize>,
    squares: Range<usize>,
}

#[derive(Clone)]
struct Column {
    node: usize,
    bounds: [f64; 2],
    /// With the node's weight in it.
    cost: f64,
    planted: f64,
    /// The weight of its nonlinear term, and what it is divided by there.
    curved: f64,
    unit: f64,
}

#[derive(Clone)]
struct Row {
    node: usize,
    bounds: [f64; 2],
    has_bounds: [bool; 2],
    is_equation: bool,
    scale: f64,
}

#[derive(Clone)]
struct Entry {
    row: usize,
    column: usize,
    value: f64,
    /// The weight of the entry's node over that of its row's.
    share: f64,
}

/// The objective term `weight * value * (first + slope * second)^2`.
#[derive(Clone)]
struct Square {
    columns: [usize; 2],
    slope: f64,
    value: f64,
    weight: f64,
}

/// A sum, and the sum of the sizes of its terms.
#[derive(Clone, Copy, Default)]
struct Sum {
    value: f64,
    size: f64,
}

impl Sum {
    fn add(&mut self, term: f64) {
        self.value += term;
        self.size += term.abs();
    }
}

impl Program {
    fn sign(&self) -> f64 {
        if self.maximize { -1.0 } else { 1.0 }
    }

    fn activities(&self, x: &[f64]) -> Vec<Sum> {
        let mut sums = vec![Sum::default(); self.rows.len()];
        self.entries
            .iter()
            .for_each(|entry| sums[entry.row].add(entry.share * entry.value * x[entry.column]));
        sums
    }

    fn combined_rows(&self, y: &[f64]) -> Vec<Sum> {
        let mut sums = vec![Sum::default(); self.columns.len()];
        self.entries
            .iter()
            .for_each(|entry| sums[entry.column].add(entry.share * entry.value * y[entry.row]));
        sums
    }

    /// The gradient of the squares.
    fn curvature(&self, x: &[f64]) -> Vec<Sum> {
        let mut sums = vec![Sum::default(); self.columns.len()];
        for &Square { columns: [first, second], slope, value, weight } in &self.squares {
            for term in [x[first], slope * x[second]] {
                sums[first].add(2.0 * weight * value * term);
                sums[second].add(2.0 * weight * value * term * slope);
            }
        }
        sums
    }

    /// The linear and quadratic terms of the objective.
    fn objective(&self, x: &[f64]) -> f64 {
        let terms = self.columns.iter().zip(self.curvature(x)).zip(x);
        terms.map(|((column, curvature), x)| (column.cost + 0.5 * curvature.value) * x).sum()
    }
}
