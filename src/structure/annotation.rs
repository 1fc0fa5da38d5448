//! What a user says about the tree in a flat model, and where its columns and rows end up.

use crate::{Model, Result};

/// The tree of a flat model. Nodes may come in any order; exactly one has no parent.
#[derive(Clone, Debug, Default)]
pub(crate) struct Annotation {
    pub parents: Vec<Option<usize>>,
    /// The probability of reaching each node, which the flat objective already includes. Empty for all 1.
    pub weights: Vec<f64>,
    /// The name of each node, or empty.
    pub names: Vec<String>,
    /// The node of each column.
    pub columns: Vec<usize>,
    /// The node of each row, or empty. A row without one is placed by its columns.
    pub rows: Vec<Option<usize>>,
    /// The columns in the order in which their nodes take them, or empty for the flat model's order.
    pub column_order: Vec<usize>,
    /// The same for the rows.
    pub row_order: Vec<usize>,
}

/// Where [`Model::split`] put each column and row of a flat model.
///
/// Nothing is rescaled: values, duals and reduced costs in the tree are those of the flat model.
/// Methods panic on an index that does not exist.
#[derive(Clone, Debug)]
pub struct Placement {
    pub(super) nodes: Vec<usize>,
    pub(super) columns: Vec<Spot>,
    pub(super) rows: Vec<Spot>,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Spot {
    pub node: u32,
    pub index: u32,
}

impl Placement {
    /// The number in the tree of a node as it was given: the same, where parents came before children.
    pub fn node(&self, given: usize) -> usize {
        self.nodes[given]
    }

    /// The node that holds a flat column, and the column's index there.
    pub fn column(&self, column: usize) -> (usize, usize) {
        (self.columns[column].node as usize, self.columns[column].index as usize)
    }

    /// The node that holds a flat row, and the row's index there.
    pub fn row(&self, row: usize) -> (usize, usize) {
        (self.rows[row].node as usize, self.rows[row].index as usize)
    }
}

impl Model {
    /// Turns a model of one node into the same problem on a tree, and finds which nodes share a shape.
    ///
    /// `parents` gives each node's parent and `column_nodes` each column's node. `weights` is empty, or
    /// gives the probability of reaching each node, which this model's objective already includes. Each
    /// row goes to the deepest node that suits its columns.
    ///
    /// # Errors
    /// When this model has several nodes or callbacks, the parents do not form one tree, or a quadratic or
    /// nonlinear term joins two nodes of which neither descends from the other.
    pub fn split(
        &self,
        parents: &[Option<usize>],
        weights: &[f64],
        column_nodes: &[usize],
    ) -> Result<(Model, Placement)> {
        let (parents, weights, columns) = (parents.to_vec(), weights.to_vec(), column_nodes.to_vec());
        super::split(self, &Annotation { parents, weights, columns, ..Annotation::default() })
    }
}
