//! Empty, singleton, redundant and forcing rows.

use super::matrix::Matrix;
use super::reduce::{FREE, Infeasible, LOWER, ROUNDING, Reason, State, TOWARDS, UPPER, facing};
use super::undo::Step;
use crate::model::INFINITE_BOUND;

/// Bounds that a row implies for a column or for another row.
pub(super) struct Implied {
    bounds: [f64; 2],
    /// The size of the other terms that went into them.
    size: f64,
}

impl Implied {
    /// The bounds on `x` if `factor * (x - origin) + shift` lies within `bounds`. The offsets come with their sizes.
    pub fn new(bounds: [f64; 2], factor: f64, shift: (f64, f64), origin: (f64, f64)) -> Option<Self> {
        let bounds = [LOWER, UPPER].map(|side| bounds[facing(side, factor)]);
        let implied = bounds.map(|bound| (bound - shift.0) / factor + origin.0);
        let is_usable = |side: usize| bounds[side].is_infinite() || implied[side].abs() < INFINITE_BOUND;
        let size = shift.1 / factor.abs() + origin.1;
        (is_usable(LOWER) && is_usable(UPPER) && size.is_finite()).then_some(Self { bounds: implied, size })
    }

    /// Narrows `bounds`, and says which of the two moved. Bounds that differ only by rounding become equal.
    pub fn narrow(&self, bounds: &mut [f64; 2]) -> Result<[bool; 2], Infeasible> {
        let mut moved = [false; 2];
        for side in [LOWER, UPPER].into_iter().filter(|&side| self.bounds[side].is_finite()) {
            let (new, opposite) = (self.bounds[side], bounds[1 - side]);
            let noise = ROUNDING * (self.size + new.abs());
            if TOWARDS[side] * (bounds[side] - new) > noise {
                let room = TOWARDS[side] * (new - opposite);
                if room < -noise {
                    return Err(Infeasible);
                }
                (bounds[side], moved[side]) = (if room <= noise { opposite } else { new }, true);
            }
        }
        Ok(moved)
    }
}

impl State {
    /// Removes a row that has one movable column, which takes over its bounds, or none.
    pub fn remove_short_row(&mut self, matrix: &Matrix, row: usize) -> Result<(), Infeasible> {
        if !self.rows[row].is_open() {
            return Ok(());
        }
        let Some((column, coefficient)) = self.movable(matrix, row).next() else {
            return self.bound_activity(matrix, row);
        };
        let implied =
            Implied::new(self.rows[row].bounds, coefficient, self.fixed_part(matrix, row), (0.0, 0.0));
        let (Some(implied), Some(mut bounds)) = (implied, self.columns[column].bounds) else { return Ok(()) };
        let moved = implied.narrow(&mut bounds)?;
        self.remove_row(matrix, row, Reason::Singleton);
        self.steps.push(Step::Singleton { row, column, coefficient, moved });
        if bounds[LOWER] == bounds[UPPER] {
            self.fix(matrix, column, bounds[LOWER]);
        } else {
            self.columns[column].bounds = Some(bounds);
            self.unlocked_columns.push(column);
        }
        Ok(())
    }

    /// Removes a row that its columns' bounds satisfy always, or at one point only.
    pub fn bound_activity(&mut self, matrix: &Matrix, row: usize) -> Result<(), Infeasible> {
        if !self.rows[row].is_open() {
            return Ok(());
        }
        let (mut reach, mut size) = ([0.0; 2], [0.0; 2]);
        for (column, coefficient) in matrix.row(row) {
            for side in [LOWER, UPPER] {
                let term =
                    coefficient * self.columns[column].bounds.unwrap_or(FREE)[facing(side, coefficient)];
                reach[side] += term;
                size[side] += term.abs();
            }
        }
        let bounds = self.rows[row].bounds;
        let noise = size.map(|size| if size.is_finite() { ROUNDING * size } else { 0.0 });
        let holds = |side: usize| {
            bounds[side].is_infinite() || TOWARDS[side] * (reach[side] - bounds[side]) <= noise[side]
        };
        if holds(LOWER) && holds(UPPER) {
            let reason = if self.rows[row].movable == 0 { Reason::Empty } else { Reason::Redundant };
            self.remove_row(matrix, row, reason);
            return Ok(());
        }
        for side in [LOWER, UPPER].into_iter().filter(|&side| size[1 - side].is_finite()) {
            let room = TOWARDS[side] * (bounds[side] - reach[1 - side]);
            if room < -noise[1 - side] {
                return Err(Infeasible);
            } else if room <= noise[1 - side] {
                self.force(matrix, row, side);
                break;
            }
        }
        Ok(())
    }

    /// Fixes each column of a row at the bound that lets the row just meet its own bound `side`.
    fn force(&mut self, matrix: &Matrix, row: usize, side: usize) {
        let entries: Vec<_> = self.movable(matrix, row).collect();
        self.remove_row(matrix, row, Reason::Forcing);
        for &(column, coefficient) in &entries {
            let bounds = self.columns[column].bounds.unwrap_or(FREE);
            self.fix(matrix, column, bounds[facing(1 - side, coefficient)]);
        }
        self.steps.push(Step::Forcing { row, side, entries });
    }
}
