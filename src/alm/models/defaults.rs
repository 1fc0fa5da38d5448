//! Defaults that are amounts of money, and so suit funds of one size only.

use super::{Formulation, Fund, Measure, Settings};

/// A fund this many times larger or smaller than the default budget gets quite another plan from the defaults.
const FAR: f64 = 10.0;

impl Fund {
    /// Each setting in money that is at its default, though the fund is far larger or smaller than the default
    /// budget: the field's name, and a warning that suggests a value.
    pub fn unsuited_defaults(&self) -> Vec<(&'static str, String)> {
        self.settings.defaults_unsuited_to(self.money_scale)
    }
}

impl Settings {
    /// [`Fund::unsuited_defaults`] for a fund of the budget plus the holdings.
    pub fn unsuited_defaults(&self) -> Vec<(&'static str, String)> {
        self.defaults_unsuited_to(self.wealth_today())
    }

    fn defaults_unsuited_to(&self, money_scale: f64) -> Vec<(&'static str, String)> {
        let usual = Self::default();
        let model = self.formulation;
        let ratio = self.measure.scale(money_scale) / usual.budget;
        let judged = match self.measure {
            Measure::FundingRatio => "a funding ratio".into(),
            _ => format!("a fund of {}", rounded(money_scale)),
        };
        // Each with the power of money in its unit.
        let in_money = [
            ("risk_aversion", model.prices_squares(), self.risk_aversion, usual.risk_aversion, -1),
            ("risk_limit", model.limits_risk(), self.risk_limit, usual.risk_limit, 2),
            (
                "skewness_weight",
                model == Formulation::Skewness,
                self.skewness_weight,
                usual.skewness_weight,
                -2,
            ),
        ];
        let advise = |(name, is_used, value, default, power): (&'static str, bool, f64, f64, i32)| {
            let (words, flag) = (name.replace('_', " "), name.replace('_', "-"));
            let advice = format!(
                "the default {words} of {default} suits a budget of {}; for {judged}, the same attitude to \
                 risk is --{flag} {}",
                usual.budget,
                rounded(default * ratio.powi(power)),
            );
            (is_used && value == default && ratio.max(1.0 / ratio) >= FAR).then_some((name, advice))
        };
        in_money.into_iter().filter_map(advise).collect()
    }
}

/// Three digits, as they would be typed.
fn rounded(value: f64) -> String {
    let value = format!("{value:.2e}").parse().unwrap_or(value);
    if (1e-4..1e6).contains(&value) { format!("{value}") } else { format!("{value:e}") }
}
