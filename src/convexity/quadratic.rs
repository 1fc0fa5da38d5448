//! The curvature of a quadratic form, in every node of a shape.

use super::interval::Signs;
use crate::Column;
use faer::Side;
use faer::sparse::linalg::solvers::{Llt, SymbolicLlt};
use faer::sparse::{SparseColMatRef, SymbolicSparseColMatRef};
use rustc_hash::FxHashMap;

/// A matrix counts as semidefinite if this share of the terms on its diagonal makes it definite.
const ROUNDING: f64 = 1e-11;

/// A variable of a form. None stands for the number 1, which makes any quadratic a form.
pub(super) type Variable = Option<Column>;

/// A sum of products of two variables, whose coefficients may differ from node to node.
pub(super) struct Form {
    /// The upper triangle by columns, with the whole diagonal.
    starts: Vec<usize>,
    rows: Vec<usize>,
    /// Where each product lies in it.
    places: Vec<usize>,
    symbolic: Option<SymbolicLlt<usize>>,
}

impl Form {
    pub fn new(products: impl Iterator<Item = [Variable; 2]>) -> Self {
        let mut numbers = FxHashMap::default();
        let mut number = |variable: Variable| {
            let fresh = numbers.len();
            *numbers.entry(variable).or_insert(fresh)
        };
        let pairs = products.map(|pair| pair.map(&mut number));
        let positions = Vec::from_iter(pairs.map(|[i, j]| (i.max(j), i.min(j))));
        let mut pattern = Vec::from_iter(positions.iter().copied().chain((0..numbers.len()).map(|j| (j, j))));
        pattern.sort_unstable();
        pattern.dedup();
        Self {
            starts: (0..=numbers.len()).map(|j| pattern.partition_point(|entry| entry.0 < j)).collect(),
            rows: pattern.iter().map(|entry| entry.1).collect(),
            places: positions
                .iter()
                .map(|position| pattern.partition_point(|entry| entry < position))
                .collect(),
            symbolic: None,
        }
    }

    /// The signs that the form takes, with these coefficients of its products.
    pub fn signs(&mut self, coefficients: impl Iterator<Item = f64>) -> Signs {
        let (mut values, mut sizes) = (vec![0.0; self.rows.len()], vec![0.0; self.rows.len()]);
        for (&place, coefficient) in self.places.iter().zip(coefficients) {
            values[place] += coefficient;
            sizes[place] += coefficient.abs();
        }
        let [negative, positive] = [1.0, -1.0].map(|sign| !self.is_semidefinite(sign, &values, &sizes));
        Signs { negative, positive }
    }

    fn is_semidefinite(&mut self, sign: f64, values: &[f64], sizes: &[f64]) -> bool {
        let diagonals = Vec::from_iter(self.starts[1..].iter().map(|end| end - 1));
        let pivot = |&place: &usize| sign * values[place] + ROUNDING * sizes[place];
        let pivots = Vec::from_iter(diagonals.iter().map(pivot));
        if pivots.iter().any(|pivot| pivot.is_nan() || *pivot < 0.0) {
            return false;
        }
        // With a unit diagonal the test does not depend on the columns' units.
        let (mut scaled, mut beside) = (vec![1.0; values.len()], vec![0.0; pivots.len()]);
        for (j, &diagonal) in diagonals.iter().enumerate() {
            for place in self.starts[j]..diagonal {
                let (i, entry) = (self.rows[place], 0.5 * sign * values[place]);
                scaled[place] =
                    if entry == 0.0 { 0.0 } else { entry / (pivots[i].sqrt() * pivots[j].sqrt()) };
                [i, j].into_iter().for_each(|k| beside[k] += scaled[place].abs());
            }
        }
        beside.iter().all(|&sum| sum <= 1.0)
            || (scaled.iter().all(|entry| entry.abs() <= 1.0) && self.has_cholesky_factor(&scaled))
    }

    fn has_cholesky_factor(&mut self, values: &[f64]) -> bool {
        let size = self.starts.len() - 1;
        let pattern = SymbolicSparseColMatRef::new_checked(size, size, &self.starts, None, &self.rows);
        if self.symbolic.is_none() {
            self.symbolic = SymbolicLlt::try_new(pattern, Side::Upper).ok();
        }
        let matrix = SparseColMatRef::new(pattern, values);
        self.symbolic
            .clone()
            .is_some_and(|symbolic| Llt::try_new_with_symbolic(symbolic, matrix, Side::Upper).is_ok())
    }
}
