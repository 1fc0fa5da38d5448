//! The same program and the same point, stated otherwise.

use super::{Node, Program};
use arbora::{Check, Model, Solution};
use rand::Rng;

/// A value for each column and a dual for each row.
#[derive(Clone, Default)]
pub struct Point {
    pub values: Vec<f64>,
    pub duals: Vec<f64>,
}

impl Program {
    /// The solution's point, with each number off by up to this share.
    pub fn disturbed(&mut self, solution: &Solution, share: f64) -> Point {
        let mut point = Point {
            values: self.gather(|node| solution.values(node)),
            duals: self.gather(|node| solution.duals(node)),
        };
        for number in point.values.iter_mut().chain(&mut point.duals) {
            *number *= 1.0 + self.random.random_range(-share..share);
        }
        point
    }

    /// Measures a point on a model of this program, whose root has the `extra` columns and rows.
    pub fn check(&self, model: &Model, point: &Point, extra: &Point) -> Check {
        let nodes = || (0..self.nodes.len()).map(|number| &self.nodes[self.place(number)]);
        let mut values = Vec::from_iter(nodes().map(|node| point.values[node.columns.clone()].to_vec()));
        let mut duals = Vec::from_iter(nodes().map(|node| point.duals[node.rows.clone()].to_vec()));
        values[0].extend(&extra.values);
        duals[0].extend(extra.duals.iter().map(|dual| self.sign() * dual));
        model.check(&values, &duals).unwrap()
    }

    /// The largest reduced cost of a linear or quadratic column that points to no bound, relative to its terms.
    pub fn unexplained_cost(&self, point: &Point) -> f64 {
        let duals = Vec::from_iter(point.duals.iter().map(|dual| self.sign() * dual));
        let sums = self.curvature(&point.values).into_iter().zip(self.combined_rows(&duals));
        let residuals = self.columns.iter().zip(sums).filter_map(|(column, (curvature, combined))| {
            let reduced = column.cost + curvature.value - combined.value;
            let is_unexplained =
                column.curved == 0.0 && column.bounds[usize::from(reduced < 0.0)].is_infinite();
            is_unexplained.then(|| reduced.abs() / (column.cost.abs() + curvature.size + combined.size))
        });
        residuals.fold(0.0, f64::max)
    }

    pub fn is_nonlinear(&self) -> bool {
        self.nonlinear
    }

    /// What a cost to be minimised is in the model.
    pub fn cost(&self, cost: f64) -> f64 {
        self.sign() * cost
    }

    pub fn reversed(&self) -> Self {
        Self { is_reversed: true, ..self.clone() }
    }

    pub fn flattened(&self) -> Self {
        let mut flat = self.clone();
        flat.nodes = vec![Node {
            parent: None,
            level: 0,
            weight: 1.0,
            columns: 0..self.columns.len(),
            rows: 0..self.rows.len(),
            entries: 0..self.entries.len(),
            squares: 0..self.squares.len(),
        }];
        flat.columns.iter_mut().for_each(|column| column.node = 0);
        flat.rows.iter_mut().for_each(|row| row.node = 0);
        flat.entries.iter_mut().for_each(|entry| entry.value *= std::mem::replace(&mut entry.share, 1.0));
        flat.squares.iter_mut().for_each(|square| square.value *= std::mem::replace(&mut square.weight, 1.0));
        flat
    }

    /// Gives each column and each row of a level a unit of its own, from a millionth to a million.
    pub fn in_other_units(&self, point: &mut Point) -> Self {
        let mut other = self.clone();
        let unit = |level: usize, place: usize| (20.0 * ((7 * level + place) as f64).sin()).round().exp2();
        let (mut columns, mut rows) = (Vec::new(), Vec::new());
        for node in &self.nodes {
            columns.extend((0..node.columns.len()).map(|place| unit(node.level, place)));
            rows.extend((0..node.rows.len()).map(|place| unit(node.level, 100 + place)));
        }
        for (column, unit) in other.columns.iter_mut().zip(&columns) {
            column.bounds = column.bounds.map(|bound| bound * unit);
            column.planted *= unit;
            column.unit *= unit;
            column.cost /= unit;
        }
        for (row, unit) in other.rows.iter_mut().zip(&rows) {
            row.bounds = row.bounds.map(|bound| bound * unit);
            row.scale *= unit;
        }
        other.entries.iter_mut().for_each(|entry| entry.value *= rows[entry.row] / columns[entry.column]);
        for square in &mut other.squares {
            let [first, second] = square.columns.map(|column| columns[column]);
            square.value /= first * first;
            square.slope *= first / second;
        }
        point.values.iter_mut().zip(&columns).for_each(|(value, unit)| *value *= unit);
        point.duals.iter_mut().zip(&rows).for_each(|(dual, unit)| *dual /= unit);
        other
    }
}
