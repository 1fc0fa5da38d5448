//! The interior-point methods. They know no file, and ask of `kkt` only its contract.
//!
//! Each module uses only those after it: `drive`, `nonlinear`, `convex`, `termination`, `start`, `newton`,
//! `iterate`, `problem`, `params`.

mod convex;
mod drive;
mod iterate;
mod newton;
mod nonlinear;
mod params;
mod problem;
mod start;
mod termination;

pub(crate) use drive::{Outcome, Retained, Task, inspect, solve};
pub(crate) use newton::Effort;
pub(crate) use termination::{Host, Referee, Score};
