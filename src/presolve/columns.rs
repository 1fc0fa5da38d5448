//! Empty and dominated columns: those that can move the way their cost favours without harming any row.

use super::matrix::Matrix;
use super::reduce::{ColumnState, LOWER, Reason, State, TOWARDS, UPPER, facing};
use super::undo::Step;

impl State {
    /// Fixes such a column at the bound that it moves to. If there is none and it has a cost, the model has
    /// no optimum, which is for the method to prove.
    pub fn remove_dominated_column(&mut self, matrix: &Matrix, column: usize) {
        let ColumnState { bounds: Some(bounds), cost: Some(cost), locks, opaque_rows } = self.columns[column]
        else {
            return;
        };
        if bounds[LOWER] == bounds[UPPER] {
            return;
        }
        let nearest_zero = 0f64.clamp(bounds[LOWER], bounds[UPPER]);
        if cost == 0.0 && locks == [0; 2] {
            return self.fix(matrix, column, nearest_zero);
        }
        let is_favoured = |&side: &usize| locks[side] == 0 && cost * TOWARDS[side] <= 0.0;
        let Some(side) = [LOWER, UPPER].into_iter().find(is_favoured) else { return };
        // A column that costs nothing is not sent away from zero: its bound may stand for none, and swamp its rows.
        if bounds[side].is_finite() && (cost != 0.0 || bounds[side] == nearest_zero) {
            self.fix(matrix, column, bounds[side]);
        } else if bounds[side].is_infinite() && cost == 0.0 && opaque_rows == 0 {
            self.release_rows(matrix, column, side);
            self.fix(matrix, column, nearest_zero);
        }
    }

    /// Removes the rows of a column that can meet them all, at no cost, by running off towards `side`.
    fn release_rows(&mut self, matrix: &Matrix, column: usize, side: usize) {
        for (row, coefficient) in matrix.column(column) {
            if !self.rows[row].is_removed {
                let bound = self.rows[row].bounds[facing(1 - side, coefficient)];
                self.steps.push(Step::Released { row, bound, column, coefficient, side });
                self.remove_row(matrix, row, Reason::Redundant);
            }
        }
    }
}
