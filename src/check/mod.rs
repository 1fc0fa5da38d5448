//! The final check: judges a point or a certificate on the original model, knowing nothing of the solver.
//!
//! Each function takes a whole model, or this rank's share; then every rank must call it, and all get
//! the same answer.

mod absorb;
mod bounds;
mod certificates;
mod dust;
mod kinks;
mod objective;
mod optimality;
mod probe;
mod rays;
mod sweep;
mod tangents;
mod terms;
#[cfg(test)]
mod tests;
mod trend;
mod verdict;

pub(crate) use bounds::{clamp, crossed_bounds, worst_violation};
pub(crate) use certificates::{proves_infeasible, proves_unbounded};
pub(crate) use dust::{Flags, without_dust};
pub(crate) use objective::CANCELLATION;
pub(crate) use optimality::{Measured, measure};
pub(crate) use probe::{Probe, Site, Slope};
pub(crate) use rays::{largest_columns, proves_unbounded_from};
pub(crate) use verdict::{Checked, Claim, Verdict, verdict};

use crate::model::NodeValues;
use crate::{Communicator, Error, Model, Result};

/// How well a point and its duals meet the conditions of optimality, measured as in a [`Report`](crate::Report).
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Check {
    /// In the model's own sense, constant included.
    pub objective: f64,
    /// Relative violation of the rows and bounds.
    pub primal_residual: f64,
    /// Relative violation of the dual conditions.
    pub dual_residual: f64,
    /// Relative complementarity gap.
    pub gap: f64,
}

impl Model {
    /// Measures a solution from any source: for each node, its columns' values and its rows' duals, signed
    /// as in a [`Solution`](crate::Solution). Where the model is not defined the residuals are infinite.
    ///
    /// # Errors
    /// When the numbers do not fit the nodes, the model is only one rank's share, or a callback fails.
    pub fn check(&self, values: &[impl AsRef<[f64]>], duals: &[impl AsRef<[f64]>]) -> Result<Check> {
        if self.shared_nodes > 0 {
            return Err(Error::argument("only a whole model can be checked, not one rank's share"));
        }
        let values = self.fill(NodeValues::for_columns(self), values, "values")?;
        let duals = self.fill(NodeValues::for_rows(self), duals, "duals")?;
        let Measured { objective, primal_residual, dual_residual, gap, .. } =
            measure(self, &Communicator::default(), &values, &duals)?;
        Ok(Check { objective, primal_residual, dual_residual, gap })
    }

    fn fill(&self, mut all: NodeValues, by_node: &[impl AsRef<[f64]>], noun: &str) -> Result<NodeValues> {
        let nodes = self.node_count();
        if by_node.len() != nodes {
            return Err(Error::argument(format!(
                "{noun} given for {} nodes, {nodes} expected",
                by_node.len()
            )));
        }
        for (node, given) in by_node.iter().map(AsRef::as_ref).enumerate() {
            let (name, expected) = (|| self.node_name(node), all.of(node).len());
            if given.len() != expected {
                let cause = format!("node {}: {} {noun} given, {expected} expected", name(), given.len());
                return Err(Error::argument(cause));
            }
            all.of_mut(node).copy_from_slice(given);
        }
        Ok(all)
    }
}
