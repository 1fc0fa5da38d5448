//! What a solution means to a planner.

mod charts;
mod outcome;
mod page;
mod plan;
mod replications;
mod stages;
mod tables;
mod unmet;
mod wealth;
mod words;

pub use outcome::{Outcome, Trade};
pub use plan::Plan;
pub use replications::{Replication, Replications};
pub use stages::{Funding, Stage};
pub use wealth::Wealth;
