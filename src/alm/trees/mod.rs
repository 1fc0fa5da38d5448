//! The event tree: what may happen to returns, liabilities and contributions.

mod drawn;
mod file;
mod history;
mod listed;
mod matching;
mod outlook;
mod paths;
mod payments;
mod random;
mod recipe;
mod soundness;
mod states;
mod transition;

pub(super) use file::MARK_ADVICE;
pub use file::{ColumnRole, Returns, TableFormat};
pub use history::History;
pub use matching::{Moments, OtherMoments, StageMoments};
pub use paths::Paths;
pub use recipe::{Memory, TreeRecipe};

use super::amounts::{BYTES_AN_ASSET, check_amount};
use crate::{Error, Partition, Result, memory};
use listed::{Event, Listed};
use random::Random;
use std::path::Path;

/// A tree of events, each with a return for every asset, a liability and a contribution.
#[derive(Clone)]
pub struct EventTree {
    assets: Vec<String>,
    events: Events,
    warnings: Vec<String>,
    moments: Vec<StageMoments>,
    /// Each state's name, and its value at each node of a drawn tree.
    states: Vec<(String, Vec<f64>)>,
}

#[derive(Clone)]
enum Events {
    Listed(Listed),
    Random(Box<Random>),
}

/// The numbers of one node.
pub(super) struct Drawn {
    pub conditional: f64,
    /// The probability of reaching the node from the root.
    pub weight: f64,
    pub liability: f64,
    pub contribution: f64,
    /// The value of what the fund still owes; 0 where none is given.
    pub obligations: f64,
    /// The wages since the parent, of which the sponsor may pay in a part.
    pub payroll: f64,
    pub is_leaf: bool,
}

impl EventTree {
    /// Reads a tree file: CSV or a workbook with the columns `node`, `parent`, `probability`, optionally `liability`,
    /// `contribution`, `obligations` and `payroll`, and one of returns for each asset.
    ///
    /// # Errors
    /// When the file cannot be read or is no tree. The message gives the line.
    pub fn read(path: impl AsRef<Path>) -> Result<Self> {
        Self::read_as(path, &TableFormat::default())
    }

    /// The same, with what the file leaves in doubt settled by `format`.
    ///
    /// # Errors
    /// Also when `format` names a column that the file lacks.
    pub fn read_as(path: impl AsRef<Path>, format: &TableFormat) -> Result<Self> {
        file::read(path.as_ref(), format).map(Self::with_soundness_warnings)
    }

    /// A tree from arrays with an item for each node. Node 0 is the root, whose `parents` item is ignored,
    /// and parents come before their children.
    ///
    /// `probabilities` are conditional on the parent. `returns` holds a node's return for each asset, then
    /// the next node's. `liabilities` and `contributions` may be empty.
    ///
    /// # Errors
    /// When the lengths disagree, or the numbers make no event tree.
    pub fn from_arrays(
        assets: Vec<String>,
        parents: &[usize],
        probabilities: &[f64],
        liabilities: &[f64],
        contributions: &[f64],
        returns: &[f64],
    ) -> Result<Self> {
        let nodes = parents.len();
        let optional = [liabilities, contributions].iter().all(|amounts| [0, nodes].contains(&amounts.len()));
        let fit = probabilities.len() == nodes && Some(returns.len()) == nodes.checked_mul(assets.len());
        if returns.is_empty() || !fit || !optional {
            let cause =
                "a tree needs an asset and a node, and for each node a parent, a probability and returns";
            return Err(Error::argument(cause));
        }
        let refuse = |node: usize, cause: String| Error::argument(format!("node {node}: {cause}"));
        if let Some(node) = (1..nodes).find(|&node| parents[node] >= node) {
            return Err(refuse(node, format!("it must come after its parent {}", parents[node])));
        }
        let amount = |amounts: &[f64], node: usize| amounts.get(node).copied().unwrap_or(0.0);
        let event = |node| {
            Event::new(
                parents[node],
                probabilities[node],
                amount(liabilities, node),
                amount(contributions, node),
            )
        };
        Listed::check(assets, Vec::new(), (0..nodes).map(event).collect(), returns.to_vec(), &refuse)
            .map(Self::with_soundness_warnings)
    }

    fn with_soundness_warnings(mut self) -> Self {
        if let Events::Listed(listed) = &self.events {
            self.warnings.extend(listed.soundness_warnings());
        }
        self
    }

    /// A random tree in which each node of level `l` has `branching[l]` equally likely children.
    ///
    /// The first asset is cash, and the others are log-normal with a common market factor. Liabilities and
    /// contributions are in proportion to `budget`. No node is stored: its numbers follow from the seed and
    /// its number.
    ///
    /// # Errors
    /// When there is no asset, a branching is 0, or the nodes cannot be counted in 64 bits.
    pub fn random(branching: &[usize], assets: usize, seed: u64, budget: f64) -> Result<Self> {
        check_amount("budget", budget)?;
        if assets == 0 || branching.contains(&0) {
            return Err(Error::argument("a random tree needs at least 1 asset, and branchings of 1 or more"));
        }
        memory::ensure(assets as f64 * BYTES_AN_ASSET, format_args!("a fund of {assets} assets"))?;
        let name = |asset| if asset == 0 { "cash".into() } else { format!("asset{asset}") };
        let events = Events::Random(Box::new(Random::new(branching, seed, budget)));
        let tree = Self {
            assets: (0..assets).map(name).collect(),
            events,
            warnings: Vec::new(),
            moments: Vec::new(),
            states: Vec::new(),
        };
        tree.partition(1)?;
        Ok(tree)
    }

    /// Writes the tree as a tree file, which [`EventTree::read`] reads back to the same numbers.
    ///
    /// # Errors
    /// When the file cannot be written. An existing file is then unchanged.
    pub fn write(&self, path: impl AsRef<Path>) -> Result<()> {
        file::write(self, path.as_ref())
    }

    /// The assets' names.
    pub fn assets(&self) -> &[String] {
        &self.assets
    }

    /// What was doubtful in the input, and what was done about it.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// How each stage fits the history or the paths that the tree was drawn from; empty for any other tree.
    pub fn moments(&self) -> &[StageMoments] {
        &self.moments
    }

    /// Gives each node the value of what the fund then still owes, for the funding ratio. The nodes count as
    /// in [`EventTree::from_arrays`].
    ///
    /// # Errors
    /// When the tree is a random one, the length is wrong, or an amount is negative.
    pub fn set_obligations(&mut self, obligations: &[f64]) -> Result<()> {
        self.set_amounts("obligations", obligations, |event| &mut event.obligations)
    }

    /// Gives each node the wages that were paid since its parent, of which the sponsor pays in the contribution
    /// rate. The nodes count as in [`EventTree::from_arrays`].
    ///
    /// # Errors
    /// When the tree is a random one, the length is wrong, or an amount is negative.
    pub fn set_payroll(&mut self, payroll: &[f64]) -> Result<()> {
        self.set_amounts("payroll", payroll, |event| &mut event.payroll)
    }

    fn set_amounts(&mut self, what: &str, amounts: &[f64], field: fn(&mut Event) -> &mut f64) -> Result<()> {
        amounts.iter().try_for_each(|&amount| check_amount(what, amount))?;
        match &mut self.events {
            Events::Listed(listed) if listed.events.len() == amounts.len() => {
                listed.events.iter_mut().zip(amounts).for_each(|(event, &amount)| *field(event) = amount);
                Ok(())
            }
            _ => Err(Error::argument(format!(
                "only a listed tree takes {what}: an amount for each of its nodes"
            ))),
        }
    }

    pub(super) fn partition(&self, ranks: usize) -> Result<Partition> {
        match &self.events {
            Events::Listed(listed) => {
                let parents: Vec<_> = listed.events.iter().map(|event| event.parent).collect();
                Partition::from_parents(&parents, |_| 1.0, ranks)
            }
            Events::Random(random) => Partition::uniform(&random.branching, |_| 1.0, ranks),
        }
    }

    /// How many of a rank's nodes are leaves.
    pub(super) fn leaves(&self, partition: &Partition, rank: usize) -> u64 {
        match &self.events {
            Events::Listed(listed) => {
                partition.nodes(rank).filter(|node| listed.events[node.id as usize].is_leaf).count() as u64
            }
            Events::Random(_) => partition.nodes_by_level(rank).last().copied().unwrap_or(0),
        }
    }

    /// The numbers of node `id`, which lies at `level`. Its returns go to `returns`.
    pub(super) fn draw(&self, id: u64, level: usize, returns: &mut [f64]) -> Drawn {
        match &self.events {
            Events::Listed(listed) => listed.draw(id as usize, returns),
            Events::Random(random) => random.draw(id, level, returns),
        }
    }

    pub(super) fn node_name(&self, id: u64) -> Option<&str> {
        match &self.events {
            Events::Listed(listed) => listed.names.get(id as usize).map(String::as_str),
            Events::Random(_) => None,
        }
    }

    /// Each node's obligations, if any node has some.
    pub(super) fn obligations(&self) -> Option<impl Iterator<Item = f64> + Clone> {
        self.amounts(|event| event.obligations)
    }

    /// Each node's payroll, if any node has one.
    pub(super) fn payroll(&self) -> Option<impl Iterator<Item = f64> + Clone> {
        self.amounts(|event| event.payroll)
    }

    fn amounts(&self, field: fn(&Event) -> f64) -> Option<impl Iterator<Item = f64> + Clone> {
        let Events::Listed(listed) = &self.events else { return None };
        let amounts = listed.events.iter().map(field);
        amounts.clone().any(|amount| amount > 0.0).then_some(amounts)
    }

    /// The size of the tree's payments.
    pub(super) fn money_scale(&self) -> f64 {
        match &self.events {
            Events::Listed(listed) => {
                listed.events.iter().map(|event| event.contribution).fold(0.0, f64::max)
            }
            Events::Random(random) => random.budget,
        }
    }
}

impl std::fmt::Debug for EventTree {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("EventTree").field("assets", &self.assets).finish_non_exhaustive()
    }
}
