//! The tree that a history implies, with or without memory.

use super::History;
use super::memory::{Autoregression, autocorrelation, unsmooth};
use crate::alm::amounts::position;
use crate::alm::trees::drawn::Economy;
use crate::alm::trees::file::{flag, quoted};
use crate::alm::trees::matching::{Law, Moments};
use crate::alm::trees::transition::{Sample, Transition, Variables};
use crate::alm::trees::{EventTree, Memory, TreeRecipe};
use crate::io::table::excerpt;
use crate::{Error, Result};

/// An autocorrelation of this size makes a year a third riskier than its steps suggest.
const STRONG_AUTOCORRELATION: f64 = 0.28;
/// Independent returns seldom show one of so many standard errors.
const SIGNIFICANT: f64 = 3.0;
/// Cash follows the rate of interest from step to step, and with a volatility below this it matters little.
const LEAST_VOLATILITY: f64 = 0.01;

impl History {
    /// Draws a tree whose nodes' children have the history's means and covariances, its skewness and kurtosis
    /// as far as they can, and no arbitrage. [`EventTree::moments`] says what was reached.
    ///
    /// # Errors
    /// When the recipe makes no sense, the tree does not fit in memory, or no draw is free of arbitrage.
    pub fn tree(&self, recipe: &TreeRecipe) -> Result<EventTree> {
        let lengths = recipe.checked_stages()?;
        let mut warnings = self.warnings.clone();
        let moves = self.moves_for(recipe, &mut warnings)?;
        let economy = match recipe.memory {
            Memory::None => self.independent_stages(&moves, recipe, &lengths)?,
            Memory::Var1 => self.remembering_stages(moves, recipe, &lengths)?,
        };
        Economy { warnings, doubts: self.doubts.clone(), ..economy }.tree(recipe, &lengths)
    }

    /// The assets' moves, unsmoothed where the recipe says so.
    fn moves_for(&self, recipe: &TreeRecipe, warnings: &mut Vec<String>) -> Result<Sample> {
        let smoothed =
            recipe.unsmooth.iter().map(|asset| position(self.assets(), asset)).collect::<Result<Vec<_>>>()?;
        let mut moves = self.moves.clone();
        for (asset, (name, moves)) in self.assets().iter().zip(&mut moves).enumerate() {
            let correlation = autocorrelation(moves);
            match smoothed.contains(&asset) {
                true if correlation > 0.0 => unsmooth(moves),
                true => warnings.push(format!(
                    "the returns of '{}' show no smoothing, and stay as they are",
                    excerpt(name)
                )),
                false if recipe.memory == Memory::None => {
                    warnings.extend(self.doubt_of_smoothing(name, moves, correlation))
                }
                false => {}
            }
        }
        if let Some(state) = self.states().first().filter(|_| recipe.memory == Memory::None) {
            warnings.push(format!(
                "the state '{}' is not used; --memory var1 makes returns depend on it",
                excerpt(state)
            ));
        }
        Ok(moves)
    }

    fn doubt_of_smoothing(&self, asset: &str, moves: &[f64], correlation: f64) -> Option<String> {
        let count = moves.len() as f64;
        let volatility = Moments::of(moves).deviation * (count / self.years).sqrt();
        let is_strong = correlation > STRONG_AUTOCORRELATION.max(SIGNIFICANT / count.sqrt());
        (is_strong && volatility > LEAST_VOLATILITY).then(|| {
            format!(
                "the returns of '{}' have an autocorrelation of {correlation:.2}, as appraised values do, so \
                 its volatility of {:.1}% a year may be {:.1}% in truth; say --unsmooth {}, or --memory var1",
                excerpt(asset),
                100.0 * volatility,
                100.0 * volatility * ((1.0 + correlation) / (1.0 - correlation)).sqrt(),
                quoted(&excerpt(asset))
            )
        })
    }

    fn independent_stages(&self, moves: &Sample, recipe: &TreeRecipe, lengths: &[f64]) -> Result<Economy> {
        let assets = recipe.assets_with_cash(self.assets())?;
        let growths =
            Vec::from_iter(moves.iter().map(|moves| Vec::from_iter(moves.iter().map(|step| step.exp()))));
        let transition = |&years: &f64| {
            let mut law = Law::of_product(&growths, moves[0].len() as f64 * years / self.years);
            let is_wild = |asset: &Moments| !(asset.mean + asset.deviation + asset.kurtosis).is_finite();
            if let Some(asset) = law.moments.iter().position(is_wild) {
                let asset = &self.assets()[asset];
                return Err(Error::argument(format!(
                    "'{asset}' moves too wildly for a price; mend it, or say {}",
                    flag(asset, "ignore")
                )));
            }
            recipe.revise_means(self.assets(), &mut law.moments, years)?;
            recipe.cash_return(years).into_iter().for_each(|mean| law.add_cash(mean));
            Ok(Transition::without_memory(law))
        };
        Ok(Economy {
            today: vec![0.0; assets.len()],
            variables: Variables { assets, states: Vec::new(), amounts: Vec::new() },
            transitions: lengths.iter().map(transition).collect::<Result<_>>()?,
            warnings: Vec::new(),
            doubts: Vec::new(),
        })
    }

    /// The history becomes a generator of paths.
    fn remembering_stages(
        &self,
        mut series: Sample,
        recipe: &TreeRecipe,
        lengths: &[f64],
    ) -> Result<Economy> {
        let variables =
            Variables { assets: self.assets().into(), states: self.states().into(), amounts: Vec::new() };
        series.extend(variables.state_places().map(|state| self.observed.series(state).skip(1).collect()));
        let model =
            Autoregression::fit(&series, variables.assets.len(), self.years / series[0].len() as f64)?;
        Economy::fit(variables, model.simulate(lengths)?, recipe, lengths)
    }

    fn states(&self) -> &[String] {
        &self.observed.names[self.observed.assets..]
    }
}
