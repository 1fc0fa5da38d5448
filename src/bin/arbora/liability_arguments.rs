//! The flags that bring the obligations and the sponsor into a plan.

use crate::tree_arguments::fraction;
use arbora::alm::{Measure, Settings};
use clap::Args;
use clap::builder::{PossibleValuesParser, TypedValueParser};
use std::ops::RangeInclusive;

#[derive(Args, Debug)]
pub struct LiabilityArguments {
    /// What cvar, shortfall and power-utility judge at the horizon [default: wealth]
    #[arg(long, value_parser = measure())]
    measure: Option<Measure>,
    /// The least market value after today, as a multiple of the obligations, such as 105%
    #[arg(long, value_name = "RATIO", allow_hyphen_values = true, value_parser = fraction)]
    funding_floor: Option<f64>,
    /// Make that floor soft: the objective loses K for each expected unit of money below it
    #[arg(long, value_name = "K", allow_hyphen_values = true)]
    shortfall_cost: Option<f64>,
    /// Decide the part of the payroll that the sponsor pays in, within a range such as 10%:25%
    #[arg(long, value_name = "MIN:MAX", allow_hyphen_values = true, value_parser = range)]
    contribution_rate: Option<RangeInclusive<f64>>,
    /// The most that this rate may change at one time, such as 2%
    #[arg(long, value_name = "STEP", allow_hyphen_values = true, value_parser = fraction)]
    max_rate_change: Option<f64>,
    /// The rate until today, from which the first change counts
    #[arg(long, value_name = "RATE", allow_hyphen_values = true, value_parser = fraction)]
    current_rate: Option<f64>,
    /// The objective loses K for each expected unit of money that the rate brings in [default: 1, where it is money]
    #[arg(long, value_name = "K", allow_hyphen_values = true)]
    contribution_cost: Option<f64>,
}

impl LiabilityArguments {
    pub fn apply(&self, settings: &mut Settings) {
        settings.measure = self.measure.unwrap_or_default();
        settings.funding_floor = self.funding_floor;
        settings.shortfall_cost = self.shortfall_cost;
        settings.contribution_rate.clone_from(&self.contribution_rate);
        settings.max_rate_change = self.max_rate_change;
        settings.current_rate = self.current_rate;
        settings.contribution_cost = self.contribution_cost;
    }
}

fn range(text: &str) -> Result<RangeInclusive<f64>, &'static str> {
    let (least, most) =
        text.split_once(':').ok_or("write the least rate, ':' and the greatest, such as 10%:25%")?;
    Ok(fraction(least)?..=fraction(most)?)
}

fn measure() -> impl TypedValueParser<Value = Measure> {
    PossibleValuesParser::new(Measure::ALL.iter().map(|measure| measure.as_str()))
        .try_map(|name| name.parse::<Measure>())
}
