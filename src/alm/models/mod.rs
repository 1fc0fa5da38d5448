//! A fund's settings, and the model that they make of an event tree.

mod defaults;
mod formulation;
mod fund;
mod holdings;
mod layout;
mod liabilities;
mod limits;
mod measure;
mod objectives;
mod settings;
mod shapes;

pub use formulation::Formulation;
pub use fund::Fund;
pub(super) use layout::{CASH_FLOW, LimitRow, Rule, cash_row};
pub use measure::Measure;
pub use settings::Settings;
