//! An event tree drawn from a history, a stage at a time.

use super::listed::{Event, Listed};
use super::matching::{Law, MOST_DRAWS, Matcher, Rejection};
use super::recipe::Amounts;
use super::{EventTree, History, StageMoments, TreeRecipe};
use crate::alm::amounts::position;
use crate::{Error, Result, memory};
use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;

/// All nodes of a stage have one law, so beyond about so many children the sets of siblings repeat: further draws
/// would cost time and tell nothing new.
const MOST_DISTINCT: usize = 20_000;
const FEWEST_FAMILIES: usize = 50;
const CASH: &str = "cash";
/// The headings that a tree file keeps for itself.
const RESERVED: [&str; 9] = [
    "node",
    "parent",
    "probability",
    "liability",
    "liabilities",
    "contribution",
    "contributions",
    "payroll",
    "payrolls",
];

impl History {
    /// Draws a tree whose nodes' children have the history's means and covariances, its skewness and kurtosis
    /// as far as they can, and no arbitrage. [`EventTree::moments`] says what was reached.
    ///
    /// # Errors
    /// When the recipe makes no sense, the tree does not fit in memory, or no draw is free of arbitrage.
    pub fn tree(&self, recipe: &TreeRecipe) -> Result<EventTree> {
        let (lengths, assets) = (recipe.checked_stages()?, self.assets_with_cash(recipe)?);
        let nodes = recipe.branching.iter().rev().fold(1.0, |below, &children| 1.0 + children as f64 * below);
        let bytes_a_node = size_of::<Event>() + size_of::<f64>() * (1 + assets.len());
        memory::ensure(2.0 * nodes * bytes_a_node as f64, format_args!("a tree of {nodes:.0} nodes"))?;

        let mut events = Vec::with_capacity(nodes as usize);
        events.push(Event {
            obligations: recipe.amounts(0.0, 0.0).obligations,
            ..Event::new(0, 1.0, 0.0, 0.0)
        });
        let mut returns = vec![0.0; nodes as usize * assets.len()];
        let (mut warnings, mut moments, mut parents, mut time) =
            (self.warnings.clone(), Vec::new(), 0..1, 0.0);
        for (stage, (&children, &years)) in (1..).zip(recipe.branching.iter().zip(&lengths)) {
            let law = self.adjusted_law(recipe, years)?;
            let (matcher, level) = (
                Matcher::new(&law, children, stage == 1),
                parents.end..parents.end + parents.len() * children,
            );
            let returns = &mut returns[level.start * assets.len()..level.end * assets.len()];
            let redraws = draw_stage(&matcher, recipe.seed, parents.clone(), returns, children)
                .map_err(|rejection| self.explain(refusal(rejection, stage, children, &assets)))?;
            moments.push(StageMoments::measure(&law, years, children, returns, redraws));
            warnings.extend((children < matcher.children_needed()).then(|| {
                let (kept, needed) = (if children > 2 { "means and variances" } else { "means" }, matcher.children_needed());
                format!(
                    "stage {stage}: a branching of {children} is too small for these assets, whose covariances need \
                     {needed}; only the {kept} are matched, and a plan may trust hedges that do not exist"
                )
            }));
            let Amounts { liability, contribution, obligations, payroll } =
                recipe.amounts(time, time + years);
            let event = |parent| Event {
                obligations,
                payroll,
                ..Event::new(parent, 1.0 / children as f64, liability, contribution)
            };
            events.extend(parents.flat_map(|parent| std::iter::repeat_n(event(parent), children)));
            (parents, time) = (level, time + years);
        }
        let tree = Listed::check(assets, Vec::new(), events, returns, &|_, cause| Error::argument(cause))?;
        Ok(EventTree { warnings, moments, ..tree })
    }

    /// A flaw in the prices is the likelier cause of a refusal, so it comes first.
    fn explain(&self, refusal: Error) -> Error {
        self.doubts
            .first()
            .map_or(refusal.clone(), |doubt| Error::argument(format!("{doubt}. As it is: {refusal}")))
    }

    fn assets_with_cash(&self, recipe: &TreeRecipe) -> Result<Vec<String>> {
        let is_taken = |asset: &&String| {
            let name = asset.to_lowercase();
            RESERVED.contains(&name.as_str()) || (recipe.cash_rate.is_some() && name == CASH)
        };
        match self.assets().iter().find(is_taken) {
            Some(asset) => Err(Error::argument(format!(
                "the tree needs the name '{asset}' for itself; rename or ignore that column"
            ))),
            None => {
                Ok(recipe.cash_rate.map(|_| CASH.into()).into_iter().chain(self.assets().to_vec()).collect())
            }
        }
    }

    fn adjusted_law(&self, recipe: &TreeRecipe, years: f64) -> Result<Law> {
        let (mut law, compound) = (self.law(years), |rate: f64| (1.0 + rate).powf(years) - 1.0);
        let is_wild = |asset: &super::Moments| !(asset.mean + asset.deviation + asset.kurtosis).is_finite();
        if let Some(asset) = law.moments.iter().position(is_wild) {
            let asset = &self.assets()[asset];
            return Err(Error::argument(format!(
                "'{asset}' moves too wildly for a price; mend it, or say --column {asset}=ignore"
            )));
        }
        for (asset, rate) in &recipe.expected_returns {
            law.moments[position(self.assets(), asset)?].mean = compound(*rate);
        }
        recipe.cash_rate.into_iter().for_each(|rate| law.add_cash(compound(rate)));
        Ok(law)
    }
}

/// Fills the `returns` of the children of `parents`, and counts the draws that were thrown away.
fn draw_stage(
    matcher: &Matcher,
    seed: u64,
    parents: std::ops::Range<usize>,
    returns: &mut [f64],
    children: usize,
) -> std::result::Result<usize, Rejection> {
    let family = returns.len() / parents.len();
    let distinct = (MOST_DISTINCT / children).max(FEWEST_FAMILIES).min(parents.len());
    let (drawn, repeated) = returns.split_at_mut(distinct * family);
    let mut redraws = 0;
    for (parent, returns) in parents.zip(drawn.chunks_mut(family)) {
        let mut generator = ChaCha8Rng::seed_from_u64(seed);
        generator.set_stream(parent as u64);
        redraws += matcher.draw(&mut generator, returns)?;
    }
    repeated.chunks_mut(drawn.len()).for_each(|run| run.copy_from_slice(&drawn[..run.len()]));
    Ok(redraws)
}

fn refusal(rejection: Rejection, stage: usize, children: usize, assets: &[String]) -> Error {
    let (fault, advice) = match rejection {
        Rejection::Arbitrage => {
            ("an arbitrage".into(), "or expected returns that lie closer together for so little risk")
        }
        Rejection::Ruin(asset) => {
            (format!("a loss of over 100% in '{}'", assets[asset]), "or shorter stages")
        }
    };
    Error::argument(format!(
        "stage {stage}: {MOST_DRAWS} draws with a branching of {children} still gave {fault}; use a larger branching, {advice}"
    ))
}
