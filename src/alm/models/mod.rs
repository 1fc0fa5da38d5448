//! A fund's settings, and the model that they make of an event tree.

mod defaults;
mod fund;
mod settings;
mod shapes;

pub use fund::Fund;
pub use settings::{Formulation, Settings};
pub(super) use shapes::{CASH_FLOW, cash_row};
