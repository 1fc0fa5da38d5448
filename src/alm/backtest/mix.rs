//! Fixed mixes of assets.

use crate::alm::amounts::{position, require};
use crate::alm::documents::plain;
use crate::{Error, Result};

/// Shares may miss 1 by this, as three of 33.3% do.
const ROUNDING: f64 = 1.5e-3;

/// Shares that are restored at every decision. It parses from, and displays as, `stocks=60%,bonds=40%`.
#[derive(Clone, Debug)]
pub struct Mix {
    name: String,
    shares: Vec<(String, f64)>,
}

impl Mix {
    /// The share of each named asset, from 0 to 1.
    ///
    /// # Errors
    /// When a share is out of that range, or they do not add up to 1.
    pub fn new(shares: Vec<(String, f64)>) -> Result<Self> {
        for (asset, share) in &shares {
            let what = format!("benchmark's share of {asset}");
            require((0.0..=1.0).contains(share), &what, *share, "from 0 to 1, such as 0.6 or 60%")?;
        }
        let total: f64 = shares.iter().map(|(_, share)| share).sum();
        if (total - 1.0).abs() > ROUNDING {
            return Err(Error::argument(format!(
                "the benchmark's shares add up to {}%, not 100%",
                plain(100.0 * total)
            )));
        }
        let parts = shares.iter().map(|(asset, share)| format!("{asset}={}%", plain(100.0 * share)));
        Ok(Self { name: Vec::from_iter(parts).join(","), shares })
    }

    pub(super) fn equal(assets: &[String]) -> Self {
        let shares = assets.iter().map(|asset| (asset.clone(), 1.0 / assets.len() as f64));
        Self { name: "equal shares".into(), shares: shares.collect() }
    }

    /// The share of each of these assets. They add up to 1.
    pub(super) fn shares(&self, assets: &[String]) -> Result<Vec<f64>> {
        let total: f64 = self.shares.iter().map(|(_, share)| share).sum();
        let mut shares = vec![0.0; assets.len()];
        for (asset, share) in &self.shares {
            shares[position(assets, asset)?] += share / total;
        }
        Ok(shares)
    }
}

impl std::fmt::Display for Mix {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.pad(&self.name)
    }
}

impl std::str::FromStr for Mix {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let refusal =
            || Error::argument(format!("'{text}' is no mix; write one such as stocks=60%,bonds=40%"));
        let mut shares = Vec::new();
        let mut rest = text.trim();
        // A name runs to the next `=`, so it may hold commas.
        while !rest.is_empty() {
            let (asset, after) = rest.split_once('=').ok_or_else(refusal)?;
            let (share, after) = after.split_once(',').unwrap_or((after, ""));
            let (number, whole) =
                share.trim().strip_suffix('%').map_or((share, 1.0), |percent| (percent, 100.0));
            shares.push((asset.trim().into(), number.trim().parse::<f64>().map_err(|_| refusal())? / whole));
            rest = after;
        }
        Self::new(shares)
    }
}
