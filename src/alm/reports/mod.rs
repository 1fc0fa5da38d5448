//! What a solution means to a planner.

mod outcome;
mod unmet;

pub use outcome::{Outcome, Wealth};
