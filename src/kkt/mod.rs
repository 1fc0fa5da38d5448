//! The linear algebra along the tree. It knows nothing of optimisation.
//!
//! Its contract: [`Factor::factor`] gives the inertia, [`Factor::solve`] solves, [`Tree::product`]
//! multiplies, and [`Factor::increase_quality`] pivots more carefully.

mod block;
mod buffer;
mod fronts;
mod lanes;
mod layout;
mod prefetch;
mod simd;
mod sweep;
mod symbolic;
#[cfg(test)]
mod tests;

pub(crate) use block::{Block, Group, Role, Slot, Values};
pub(crate) use fronts::Inertia;
pub(crate) use layout::{Batch, Field, Kernel, Layout, Nodes, Space, TreeVec};
pub(crate) use prefetch::{Ahead, Heading};
pub(crate) use simd::{Lanes, WIDE, lanes, lanes_mut, vectorised, with_width};
pub(crate) use sweep::{Factor, Fused, Matrix, Product, Tally, Tree, Visit, tally};
