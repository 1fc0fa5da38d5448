//! The scaled standard form in the layout of the tree: minimise f(x) subject to c(x) = 0 and bounds on x.

mod analysis;
mod bounds;
mod classes;
mod form;
mod functions;
mod load;
mod resources;
mod scaling;
mod unload;

pub(super) use analysis::{Analysis, Prepared, prepare};
pub(super) use bounds::{anchored, bounds_vary, least_distance, pushed_inside, scaled_bounds};
pub(super) use form::{Class, Entries, QUADRATIC, Term, Variable};
pub(super) use functions::Wanted;
pub(super) use load::fill_nodes;
pub(super) use resources::Resources;
pub(super) use scaling::Scaling;

use crate::kkt::{Block, Field, Space, Tree, tally};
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
    pub tree: &'a Tree,
    pub classes: &'a [Class],
    pub blocks: Vec<Block>,
    pub objective_scale: f64,
    /// For the own columns and, if any is not zero, for the whole front.
    pub costs: Field,
    pub right_sides: Field,
    pub bounds: Field,
    /// What the nonlinear terms read.
    parameters: Field,
    /// What 1 in the user's units is in each column's dual residual and each row's primal residual.
    pub units: Field,
    /// Room for a number for each column and row; for each bound, and one more; and for each varying entry.
    pub index_space: Arc<Space>,
    pub bound_space: Arc<Space>,
    entry_space: Arc<Space>,
    pub totals: Totals,
    pub is_quadratic: bool,
    pub is_nonlinear: bool,
    pub is_analysis_reused: bool,
    pub serial_callbacks: bool,
}

impl Problem<'_> {
    /// Fails on every rank if `result` does on one.
    pub fn agree<T>(&self, result: Result<T>) -> Result<T> {
        self.tree.ranks.agree(result)
    }

    /// Every rank must call it.
    pub fn has_nonlinear_rows(&self) -> bool {
        self.tree.ranks.on_any([self.classes.iter().any(|class| !class.nonlinear_rows.is_empty())]) == [true]
    }
}
