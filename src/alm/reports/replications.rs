//! How far today's decision depends on the tree that happened to be drawn.

use crate::alm::{Fund, History, Settings, TreeRecipe};
use crate::{Communicator, Error, Model, Result, Solution, Solver, Status};

/// Each decision is tried on at most so many other trees, so that the solves grow only with their count.
const MOST_TRIALS: usize = 9;
const MOST_TREES: usize = 1000;

/// One tree's decision for today, and what it is worth elsewhere.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Replication {
    /// The seed that draws this tree.
    pub seed: u64,
    /// The optimum on this tree.
    pub objective: f64,
    /// Each asset's part of today's portfolio.
    pub shares: Vec<f64>,
    /// The mean optimum on other trees, with today's trades fixed at this tree's. None if no trial had one.
    pub worth: Option<f64>,
    /// The mean of how far that falls below those trees' own optima.
    pub regret: Option<f64>,
    /// The other trees on which these trades leave no optimal plan, as when a risk limit cannot be kept.
    pub failures: usize,
}

/// One fund solved on independently drawn trees.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Replications {
    /// The trees that have an optimum, by rising seed.
    pub trees: Vec<Replication>,
    /// The seeds of those that have none, each with how its solve ended.
    pub unsolved: Vec<(u64, Status)>,
    /// Whether an interruption cut the solves short.
    pub interrupted: bool,
}

impl Replications {
    /// Solves `count` trees, with the recipe's seed and those after it, then tries each decision on up to nine
    /// of the others. `solver` makes the solver of each model. Every rank must call it.
    ///
    /// # Errors
    /// When `count` is not from 2 to 1000, a tree or its model is refused, or a solve fails.
    pub fn run(
        history: &History,
        recipe: &TreeRecipe,
        settings: &Settings,
        count: usize,
        ranks: &Communicator,
        mut solver: impl FnMut(Model) -> Solver,
    ) -> Result<Self> {
        if !(2..=MOST_TREES).contains(&count) {
            return Err(Error::argument(format!("replications take 2 to {MOST_TREES} trees, not {count}")));
        }
        let build = |seed| {
            Fund::build(&ranks.agree(history.tree(&TreeRecipe { seed, ..recipe.clone() }))?, settings, ranks)
        };
        let mut found = Self { trees: Vec::new(), unsolved: Vec::new(), interrupted: false };
        let mut decisions = Vec::new();
        for seed in (0..count as u64).map(|step| recipe.seed.wrapping_add(step)) {
            let (fund, model) = build(seed)?;
            let mut solver = solver(model);
            let solution = solver.solve()?;
            match (optimum(&solution), solution.report().status) {
                (_, Status::Interrupted) => return Ok(Self { interrupted: true, ..found }),
                (None, status) => found.unsolved.push((seed, status)),
                (Some(objective), _) => {
                    let shares = fund.outcome(solver.model(), &solution)?.shares().collect();
                    found.trees.push(Replication {
                        seed,
                        objective,
                        shares,
                        worth: None,
                        regret: None,
                        failures: 0,
                    });
                    decisions.push(solution.values(0)[..3 * fund.assets.len()].to_vec());
                }
            }
        }
        found.try_elsewhere(&decisions, build, solver)?;
        Ok(found)
    }

    /// The least, the mean and the greatest share of an asset today; none if no tree was solved.
    pub fn spread(&self, asset: usize) -> Option<[f64; 3]> {
        let shares = || self.trees.iter().filter_map(|tree| tree.shares.get(asset).copied());
        Some([
            shares().reduce(f64::min)?,
            shares().sum::<f64>() / self.trees.len() as f64,
            shares().reduce(f64::max)?,
        ])
    }

    fn try_elsewhere(
        &mut self,
        decisions: &[Vec<f64>],
        build: impl Fn(u64) -> Result<(Fund, Model)>,
        mut solver: impl FnMut(Model) -> Solver,
    ) -> Result<()> {
        let count = self.trees.len();
        // For each decision, its value and its regret on each other tree.
        let mut trials = vec![Vec::new(); count];
        'trees: for host in 0..count {
            let (fund, model) = build(self.trees[host].seed)?;
            let mut solver = solver(model);
            for guest in (1..count).take(MOST_TRIALS).map(|step| (host + step) % count) {
                fund.fix_today(solver.model_mut(), &decisions[guest])?;
                let solution = solver.solve()?;
                self.interrupted = solution.report().status == Status::Interrupted;
                match optimum(&solution) {
                    _ if self.interrupted => break 'trees,
                    Some(value) => trials[guest].push([value, self.trees[host].objective - value]),
                    None => self.trees[guest].failures += 1,
                }
            }
        }
        for (tree, trials) in self.trees.iter_mut().zip(trials).filter(|(_, trials)| !trials.is_empty()) {
            let mean =
                |figure: usize| trials.iter().map(|trial| trial[figure]).sum::<f64>() / trials.len() as f64;
            (tree.worth, tree.regret) = (Some(mean(0)), Some(mean(1)));
        }
        Ok(())
    }
}

fn optimum(solution: &Solution) -> Option<f64> {
    let report = solution.report();
    report.objective.filter(|_| matches!(report.status, Status::Optimal | Status::AlmostOptimal))
}
