//! The scaled standard form in the layout of the tree: minimise f(x) subject to c(x) = 0 and bounds on x.

mod analysis;
mod bounds;
mod classes;
mod doubts;
mod floating;
mod form;
mod functions;
mod load;
mod numbering;
mod resources;
mod right_sides;
mod scaler;
mod scaling;
mod unload;

pub(super) use analysis::{Analysis, Prepared, prepare};
pub(super) use bounds::{anchored, bounds_vary, least_distance, pushed_inside, scaled_bounds};
pub(super) use form::{Class, Entries, HESSIAN, QUADRATIC, Term, Variable};
pub(super) use functions::Wanted;
pub(super) use load::fill_nodes;
pub(super) use resources::Resources;
use right_sides::RightSides;
pub(super) use scaler::Scaler;
pub(super) use scaling::Scaling;

use crate::kkt::{Block, Field, Space, Tree, tally};
use crate::sizes::Sizes;
use crate::{Model, Result};
use std::sync::Arc;

tally! {
    /// Sums over all nodes of all ranks.
    pub(super) struct Totals {
        sums {
            nodes,
            rows,
            /// Each node counts with its weight.
            weighted_columns,
            weighted_rows,
            /// Scaled like the objective.
            constant,
            factor_entries,
            /// Multiplications in one factorisation.
            factor_work,
        }
        maxima {}
    }
}

/// What no iteration changes. The switches are the same on every rank, so that all take the same branches.
pub(super) struct Problem<'a> {
    pub model: &'a Model,
    pub sizes: &'a Sizes,
    pub scaling: &'a Scaling,
    pub tree: &'a Tree,
    pub classes: &'a [Class],
    pub blocks: Vec<Block>,
    pub objective_scale: f64,
    /// For the own columns and, if any is not zero, for the whole front.
    pub costs: Field,
    pub right_sides: RightSides,
    pub bounds: Field,
    /// What the nonlinear terms read.
    parameters: Field,
    /// Scaled, the inverse of each column's natural size, and each row's natural size.
    pub units: Field,
    /// Room for a number for each column and row; for each bound, and one more; and for each varying entry.
    pub index_space: Arc<Space>,
    pub bound_space: Arc<Space>,
    entry_space: Arc<Space>,
    pub totals: Totals,
    pub has_objective: bool,
    pub is_quadratic: bool,
    /// The Hessian is convex only along the rows, so that no pivot has a known sign.
    pub is_indefinite: bool,
    pub is_nonlinear: bool,
    pub is_analysis_reused: bool,
    pub serial_callbacks: bool,
}

impl Problem<'_> {
    /// Fails on every rank if `result` does on one.
    pub fn agree<T>(&self, result: Result<T>) -> Result<T> {
        self.tree.ranks.agree(result)
    }

    pub fn scaler(&self) -> Scaler<'_> {
        Scaler { model: self.model, sizes: self.sizes, classes: self.classes, ranks: &self.tree.ranks }
    }

    /// Whether a row with nonlinear terms is an equation, which makes the model nonconvex. Every rank must call it.
    pub fn has_nonlinear_equations(&self) -> bool {
        let has_one = |class: &Class| {
            let mut has_slack = vec![false; class.size];
            for &(variable, _) in &class.variables {
                if let Variable::Slack(row) = variable {
                    has_slack[class.columns + row as usize] = true;
                }
            }
            class.nonlinear_rows.iter().any(|&row| !has_slack[row as usize])
        };
        self.tree.ranks.on_any([self.classes.iter().any(has_one)]) == [true]
    }

    /// Every rank must call it.
    pub fn has_nonlinear_rows(&self) -> bool {
        self.tree.ranks.on_any([self.classes.iter().any(|class| !class.nonlinear_rows.is_empty())]) == [true]
    }
}
