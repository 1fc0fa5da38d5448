//! The models, by name.

use crate::{Error, Result};

/// How return is weighed against risk. `y` is the expected final wealth; every model maximises.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Formulation {
    /// `y` less the risk aversion times the variance, written without deviation rows.
    Variance,
    /// `y` less the risk aversion times the variance.
    #[default]
    MeanVariance,
    /// `y`, with the semivariance below `y` within the risk limit.
    Semivariance,
    /// The expected logarithm of the final holdings' value, with the semivariance within the risk limit.
    LogUtility,
    /// `y` plus the skewness weight times the third moment, with the variance within the risk limit.
    Skewness,
    /// `y` less the risk aversion times the expected shortfall below `y`.
    Linear,
    /// A mix of `y` and the mean of the worst outcomes, which has the risk aversion, from 0 to 1, as its weight.
    Cvar,
    /// `y` less the risk aversion times the expected square of the shortfall below a target.
    Shortfall,
    /// The certainty equivalent of the final wealth, under a constant relative risk aversion.
    PowerUtility,
}

impl Formulation {
    /// Every model.
    pub const ALL: &[Self] = &[
        Self::Variance,
        Self::MeanVariance,
        Self::Semivariance,
        Self::LogUtility,
        Self::Skewness,
        Self::Linear,
        Self::Cvar,
        Self::Shortfall,
        Self::PowerUtility,
    ];

    /// The model's name, such as `mean-variance`, which `parse` reads back.
    pub fn as_str(self) -> &'static str {
        match self {
            Self::Variance => "variance",
            Self::MeanVariance => "mean-variance",
            Self::Semivariance => "semivariance",
            Self::LogUtility => "log-utility",
            Self::Skewness => "skewness",
            Self::Linear => "linear",
            Self::Cvar => "cvar",
            Self::Shortfall => "shortfall",
            Self::PowerUtility => "power-utility",
        }
    }

    /// The risk aversion where none is chosen: 0.5 for `cvar`, 3 for `power-utility`, and otherwise 0.05.
    pub fn default_risk_aversion(self) -> f64 {
        match self {
            Self::Cvar => 0.5,
            Self::PowerUtility => 3.0,
            _ => 0.05,
        }
    }

    /// Whether the risk aversion is the price of a square of money, and so has a unit.
    pub(crate) fn prices_squares(self) -> bool {
        matches!(self, Self::Variance | Self::MeanVariance | Self::Shortfall)
    }

    /// Whether more wealth in a scenario is never worse, so that no plan gains by burning money.
    pub(crate) fn is_monotone(self) -> bool {
        matches!(self, Self::Cvar | Self::Shortfall | Self::PowerUtility)
    }

    /// Whether risk is held within the risk limit, and not priced by the risk aversion.
    pub fn limits_risk(self) -> bool {
        matches!(self, Self::Semivariance | Self::LogUtility | Self::Skewness)
    }
}

impl std::fmt::Display for Formulation {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.pad(self.as_str())
    }
}

impl std::str::FromStr for Formulation {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        let wanted = name.trim().to_ascii_lowercase().replace('_', "-");
        Self::ALL.iter().copied().find(|model| model.as_str() == wanted).ok_or_else(|| {
            let names: Vec<_> = Self::ALL.iter().map(|model| model.as_str()).collect();
            Error::argument(format!("there is no model '{name}'; the models are {}", names.join(", ")))
        })
    }
}
