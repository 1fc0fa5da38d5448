//! What the planner chooses: the model, its numbers, and rules for single assets.

use crate::alm::amounts::{check_amount, position, require};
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
        }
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

/// Everything about a fund but its event tree. Start from the default and change fields.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Settings {
    /// The model.
    pub formulation: Formulation,
    /// The money at the root: 100.
    pub budget: f64,
    /// The fraction lost in each purchase or sale: 0.005.
    pub cost: f64,
    /// The price of risk, lambda: 0.05.
    pub risk_aversion: f64,
    /// The most variance or semivariance, rho: 25.
    pub risk_limit: f64,
    /// The reward for the third moment, gamma: 0.001.
    pub skewness_weight: f64,
    /// The value of a unit of an asset, by name, where it is not 1.
    pub unit_values: Vec<(String, f64)>,
    /// An asset's least share of the portfolio's value, from 0 to 1, wherever it is held for a period.
    pub min_shares: Vec<(String, f64)>,
    /// An asset's greatest share, likewise.
    pub max_shares: Vec<(String, f64)>,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            formulation: Formulation::default(),
            budget: 100.0,
            cost: 0.005,
            risk_aversion: 0.05,
            risk_limit: 25.0,
            skewness_weight: 0.001,
            unit_values: Vec::new(),
            min_shares: Vec::new(),
            max_shares: Vec::new(),
        }
    }
}

/// One asset with the rules that name it.
#[derive(Clone, Debug)]
pub(crate) struct Asset {
    pub name: String,
    pub unit_value: f64,
    pub min_share: f64,
    pub max_share: f64,
}

impl Settings {
    pub(crate) fn check(&self) -> Result<()> {
        check_amount("budget", self.budget)?;
        check_amount("risk aversion", self.risk_aversion)?;
        check_amount("risk limit", self.risk_limit)?;
        require((0.0..1.0).contains(&self.cost), "trading cost", self.cost, "a fraction from 0 to below 1")?;
        require(self.skewness_weight.is_finite(), "skewness weight", self.skewness_weight, "finite")
    }

    /// Matches the rules with the tree's assets, and refuses rules that no portfolio can meet.
    pub(crate) fn assets(&self, names: &[String]) -> Result<Vec<Asset>> {
        let plain =
            |name: &String| Asset { name: name.clone(), unit_value: 1.0, min_share: 0.0, max_share: 1.0 };
        let mut assets: Vec<_> = names.iter().map(plain).collect();
        for (name, value) in &self.unit_values {
            require(*value > 0.0 && value.is_finite(), &format!("unit value of {name}"), *value, "positive")?;
            assets[position(names, name)?].unit_value = *value;
        }
        for (name, share) in self.min_shares.iter().chain(&self.max_shares) {
            require((0.0..=1.0).contains(share), &format!("share of {name}"), *share, "from 0 to 1")?;
        }
        for (name, share) in &self.min_shares {
            assets[position(names, name)?].min_share = *share;
        }
        for (name, share) in &self.max_shares {
            let asset = &mut assets[position(names, name)?];
            require(
                *share >= asset.min_share,
                &format!("greatest share of {name}"),
                *share,
                "its least or more",
            )?;
            asset.max_share = *share;
        }
        let least: f64 = assets.iter().map(|asset| asset.min_share).sum();
        let most: f64 = assets.iter().map(|asset| asset.max_share).sum();
        require(least <= 1.0 + 1e-12, "sum of the least shares", least, "at most 1")?;
        require(most >= 1.0 - 1e-12, "sum of the greatest shares", most, "at least 1")?;
        Ok(assets)
    }
}
