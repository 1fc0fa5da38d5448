//! Arbora solves linear, quadratic and nonlinear programs whose matrices nest along a tree.
//!
//! [`read`] a file, or describe each kind of node once as a [`Shape`] and grow the tree with a
//! [`ModelBuilder`]. Then hand the [`Model`] to a [`Solver`].
//!
//! Here papers are bought today at 1, and sold tomorrow at 3 as far as an unknown demand goes:
//!
//! ```
//! use arbora::{Ancestor, ModelBuilder, Options, Sense, Shape, Solver, Status};
//!
//! let mut today = Shape::new("today");
//! let bought = today.add_column("bought", 0.0, f64::INFINITY, -1.0);
//!
//! let mut tomorrow = Shape::new("tomorrow");
//! let demand = tomorrow.add_parameter("demand");
//! let sold = tomorrow.add_column("sold", 0.0, demand, 3.0);
//! let stock = tomorrow.add_row("stock", f64::NEG_INFINITY, 0.0);
//! tomorrow.add_linear(stock, sold, 1.0);
//! tomorrow.add_linear(stock, bought.of(Ancestor::PARENT), -1.0);
//!
//! let mut builder = ModelBuilder::new(Sense::Maximize);
//! let (today, tomorrow) = (builder.add_shape(today)?, builder.add_shape(tomorrow)?);
//! let root = builder.add_node(None, today, 1.0, &[])?;
//! for (probability, demand) in [(0.25, 10.0), (0.5, 20.0), (0.25, 30.0)] {
//!     builder.add_node(Some(root), tomorrow, probability, &[demand])?;
//! }
//!
//! let solution = Solver::new(builder.build()?, Options::default()).solve()?;
//! assert_eq!(solution.report().status, Status::Optimal);
//! assert!((solution.values(root)[bought.index()] - 20.0).abs() < 1e-5);
//! # Ok::<(), arbora::Error>(())
//! ```

pub mod alm;
mod capi;
mod check;
mod convexity;
mod error;
mod expr;
mod io;
mod ipm;
mod kkt;
mod lift;
mod memory;
mod model;
mod options;
mod par;
mod presolve;
mod sizes;
mod solver;
mod structure;

pub use check::Check;
pub use error::{Error, ErrorKind, Result};
pub use expr::Expr;
pub use io::{AmplStub, Figures, Input, Verification, read, write_atomically};
pub use model::{
    Ancestor, Callbacks, Certificate, Column, Evaluation, Inspection, Model, ModelBuilder, NodePoint, Number,
    Parameter, Progress, Report, Row, Sense, Shape, ShapeId, ShapeSummary, Solution, Status, Target,
    Violation,
};
pub use options::{OptionInfo, Options};
pub use par::{Communicator, HeldNode, Partition};
pub use solver::{Interrupter, Load, Solver, Survey, SweepPoint, SweepResult, Valuation};
pub use structure::Placement;
