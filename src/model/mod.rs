//! The tree model: shapes, which like nodes share, and nodes, which hold only what varies; and what a
//! solve says about them.

mod builder;
mod callbacks;
mod copy_on_write;
mod edit;
mod handles;
mod inspection;
mod nonlinear;
mod shape;
mod solution;
mod tree;
mod values;
mod variants;

pub use builder::ModelBuilder;
pub(crate) use callbacks::CallbackTerms;
pub use callbacks::{Callbacks, Evaluation, NodePoint};
pub use handles::{Ancestor, Column, Number, Parameter, Row, ShapeId, Target};
pub use inspection::{Inspection, ShapeSummary};
pub(crate) use nonlinear::{Nonlinear, Points};
pub(crate) use shape::ColumnData;
pub use shape::Shape;
pub use solution::{Certificate, Progress, Report, Solution, Status, Violation};
pub(crate) use tree::INFINITE_BOUND;
pub use tree::{Model, Sense};
pub(crate) use tree::{NodeNames, ShapeTable};
pub(crate) use values::NodeValues;
