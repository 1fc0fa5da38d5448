//! Variants of a model that a solve makes for itself.

use super::{Model, Number};

impl Model {
    /// The columns, the rows and their linear terms.
    pub(crate) fn linear_rows(&self) -> Self {
        let mut bare = self.clone();
        for shape in &mut bare.shapes {
            shape.columns.iter_mut().for_each(|column| column.cost = 0.0.into());
            (shape.further_costs, shape.quadratic, shape.constant) = Default::default();
            (shape.terms, shape.callbacks, shape.nonlinear) = Default::default();
        }
        bare
    }

    /// Moves each constant bound of a column that is not fixed outwards by this share of itself. Says whether any moved.
    pub(crate) fn widen_bounds(&mut self, share: f64) -> bool {
        let mut has_moved = false;
        let columns = self.shapes.iter_mut().flat_map(|shape| &mut shape.columns);
        for column in columns.filter(|column| column.lower != column.upper) {
            for (bound, outwards) in [(&mut column.lower, -1.0), (&mut column.upper, 1.0)] {
                if let Number::Constant(value) = bound
                    && value.is_normal()
                {
                    *value += outwards * share * value.abs();
                    has_moved = true;
                }
            }
        }
        has_moved
    }
}
