//! What a solution means to a planner.

mod charts;
mod limits;
mod outcome;
mod page;
mod plan;
mod replications;
mod sheets;
mod stages;
mod tables;
mod trust;
mod unmet;
mod wealth;

pub use limits::Limit;
pub(super) use outcome::is_solved;
pub use outcome::{Outcome, Trade};
pub use plan::Plan;
pub use replications::{LargerTree, Replication, Replications};
pub use stages::{Funding, Stage};
pub(super) use tables::leading;
pub use wealth::Wealth;
