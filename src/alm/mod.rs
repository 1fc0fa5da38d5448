//! Asset-liability management on an event tree, after Gondzio and Grothey, "Solving nonlinear financial
//! planning problems with 10^9 decision variables on massively parallel architectures".
//!
//! ```
//! use arbora::alm::{EventTree, Fund, Settings};
//! use arbora::{Communicator, Options, Solver};
//!
//! let settings = Settings::default();
//! let tree = EventTree::random(&[4, 4], 3, 1, settings.budget)?;
//! let (fund, model) = Fund::build(&tree, &settings, &Communicator::default())?;
//! let mut solver = Solver::new(model, Options::default());
//! let solution = solver.solve()?;
//! let outcome = fund.outcome(solver.model(), &solution)?;
//! assert!(outcome.final_wealth.mean > 95.0);
//! # Ok::<(), arbora::Error>(())
//! ```

mod amounts;
mod backtest;
mod documents;
mod frontier;
mod models;
mod reports;
mod trees;

pub use backtest::{Backtest, BacktestSetup, Mix, Performance, Period, Strategy};
pub use frontier::{Frontier, FrontierPoint, Sweep};
pub use models::{Formulation, Fund, Measure, Settings};
pub use reports::{
    Funding, LargerTree, Limit, Outcome, Plan, Replication, Replications, Stage, Trade, Wealth,
};
pub use trees::{
    ColumnRole, EventTree, History, Memory, Moments, OtherMoments, Paths, Returns, StageMoments, TableFormat,
    TreeRecipe,
};
