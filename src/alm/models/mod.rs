//! A fund's settings, and the model that they make of an event tree.

mod defaults;
mod formulation;
mod fund;
mod holdings;
mod objectives;
mod settings;
mod shapes;

pub use formulation::Formulation;
pub use fund::Fund;
pub use settings::Settings;
pub(super) use shapes::{CASH_FLOW, cash_row};
