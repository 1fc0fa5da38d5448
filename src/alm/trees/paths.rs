//! Paths from a scenario generator, and the tree that follows them.

use super::drawn::Economy;
use super::matching::Moments;
use super::matching::vectors::{add, mean};
use super::transition::{Sample, Transition, Variables};
use super::{ColumnRole, EventTree, Events, TableFormat, TreeRecipe};
use crate::io::table::excerpt;
use crate::{Error, Result};
use std::path::Path;

/// A tree whose final spread misses the paths' by this part lacks some of their memory. Sampling alone gives a third of
/// that from a few hundred paths.
const MISSED_SPREAD: f64 = 0.15;
/// A final spread below this matters to no plan.
const LEAST_SPREAD: f64 = 0.01;

/// Scenarios year by year, as a generator gives them, from which [`Paths::tree`] draws event trees.
#[derive(Clone, Debug)]
pub struct Paths {
    pub(super) variables: Variables,
    /// Today, then the end of each year. Today's states are NaN where the paths do not give them.
    pub(super) years: Vec<Sample>,
    pub(super) warnings: Vec<String>,
    /// Those of the warnings that could explain why no tree can be drawn.
    pub(super) doubts: Vec<String>,
}

impl Paths {
    /// Reads CSV or a workbook with a row for each `scenario` and `year`: each asset's return over that year, the columns
    /// to which `format` gives the role [`ColumnRole::State`], and any of `liability`, `contribution`, `payroll` and
    /// `obligations`. Year 0 has no returns, and gives today's state and obligations.
    ///
    /// # Errors
    /// When the file cannot be read or is no such table. The message gives the line.
    pub fn read(path: impl AsRef<Path>, format: &TableFormat) -> Result<Self> {
        super::file::read_paths(path.as_ref(), format)
    }

    /// What was left out or looks wrong. Each tree that is drawn repeats them.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// Regresses each stage on the state before it, and draws a tree whose nodes' children have the means that their
    /// parent's state gives, the moments of the residuals, and no arbitrage. A list of amounts in the `recipe` takes the
    /// place of its column.
    ///
    /// # Errors
    /// When the recipe makes no sense or outlasts the paths, the tree does not fit in memory, or no draw is free of
    /// arbitrage.
    pub fn tree(&self, recipe: &TreeRecipe) -> Result<EventTree> {
        let lengths = recipe.checked_stages()?;
        let horizon = self.checked_horizon(recipe, &lengths)?;
        let is_drawn = |role: &ColumnRole| recipe.list(*role).is_empty();
        let kept = |sample: Sample| {
            let amounts = self.variables.amounts.iter().map(is_drawn);
            let is_kept = std::iter::repeat_n(true, self.variables.state_places().end).chain(amounts);
            Vec::from_iter(
                sample.into_iter().zip(is_kept).filter_map(|(values, is_kept)| is_kept.then_some(values)),
            )
        };
        let mut stages = vec![kept(self.years[0].clone())];
        let mut start = 0;
        for &years in &lengths {
            stages.push(kept(self.stretch(start, years as usize)));
            start += years as usize;
        }
        let mut variables = self.variables.clone();
        variables.amounts.retain(is_drawn);
        let mut economy = Economy::fit(variables, stages, recipe, &lengths)?;
        economy.warnings.clone_from(&self.warnings);
        economy.doubts.clone_from(&self.doubts);
        let mut tree = economy.tree(recipe, &lengths)?;
        if horizon + 1 < self.years.len() {
            let all = self.years.len() - 1;
            tree.warnings.push(format!(
                "the tree covers {horizon} of the paths' {all} years; --years makes stages longer"
            ));
        }
        let missed = self.missed_spreads(&tree, horizon);
        tree.warnings.extend(missed);
        Ok(tree)
    }

    fn checked_horizon(&self, recipe: &TreeRecipe, lengths: &[f64]) -> Result<usize> {
        let horizon = lengths.iter().sum::<f64>() as usize;
        let known = self.years.len() - 1;
        let cause = if !recipe.unsmooth.is_empty() {
            "only a history can be unsmoothed, and not a generator's paths".into()
        } else if let Some(years) = lengths.iter().find(|years| years.fract() != 0.0) {
            format!("the paths go by whole years, so a stage cannot last {years}")
        } else if horizon > known {
            format!("the stages last {horizon} years, and the paths only {known}")
        } else {
            return Ok(horizon);
        };
        Err(Error::argument(cause))
    }

    /// So many years after year `start` as one: returns compound, payments add up, and the rest is as at the end.
    fn stretch(&self, start: usize, years: usize) -> Sample {
        let mut stretch = self.years[start + years].clone();
        for year in &self.years[start + 1..start + years] {
            for (total, returns) in stretch.iter_mut().zip(year).take(self.variables.assets.len()) {
                total.iter_mut().zip(returns).for_each(|(total, own)| *total += own * (1.0 + *total));
            }
            let amounts = self.variables.amount_places().zip(&self.variables.amounts);
            for (place, _) in amounts.filter(|(_, role)| **role != ColumnRole::Obligations) {
                add(&mut stretch[place], 1.0, &year[place]);
            }
        }
        stretch
    }

    /// A warning if an asset's growth over the whole `horizon` varies otherwise in the tree than in the paths.
    fn missed_spreads(&self, tree: &EventTree, horizon: usize) -> Option<String> {
        let Events::Listed(listed) = &tree.events else { return None };
        let spread = |returns: &[f64]| Moments::of(returns).deviation / (1.0 + mean(returns));
        let cash = tree.assets.len() - self.variables.assets.len();
        let mut assets = self.variables.assets.iter().zip(self.stretch(0, horizon)).zip(cash..);
        assets.find_map(|((name, in_paths), asset)| {
            let asked = spread(&in_paths);
            let reached = spread(&listed.final_returns(asset));
            (asked > LEAST_SPREAD && (reached / asked - 1.0).abs() > MISSED_SPREAD).then(|| {
                format!(
                    "the growth of '{}' over {horizon} years varies by {:.1}% in the paths, and by {:.1}% in the tree; name \
                     what its returns depend on with --state, or say --memory var1",
                    excerpt(name),
                    100.0 * asked,
                    100.0 * reached
                )
            })
        })
    }
}

impl Economy {
    /// From the sample of today and of each stage's end, whose `variables` have no cash yet.
    pub(super) fn fit(
        mut variables: Variables,
        mut stages: Vec<Sample>,
        recipe: &TreeRecipe,
        lengths: &[f64],
    ) -> Result<Self> {
        for (sample, &years) in stages[1..].iter_mut().zip(lengths) {
            recipe.revise_sample(&variables.assets, sample, years)?;
        }
        variables.assets = recipe.assets_with_cash(&variables.assets)?;
        let scenarios = stages[0][0].len();
        stages[0].splice(..0, recipe.cash_rate.map(|_| vec![0.0; scenarios]));
        let fit = |pair: &[Sample]| Transition::fit(&variables, &pair[0], &pair[1], recipe.memory);
        let transitions = stages.windows(2).map(fit).collect();
        let today = stages[0].iter().map(|values| mean(values)).collect();
        Ok(Self { variables, today, transitions, warnings: Vec::new(), doubts: Vec::new() })
    }
}
