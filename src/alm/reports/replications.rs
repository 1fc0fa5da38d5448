//! How far today's decision depends on the tree that happened to be drawn.

use super::outcome::is_solved;
use crate::alm::documents::percent;
use crate::alm::{Fund, History, Settings, TreeRecipe};
use crate::{Communicator, Error, Model, Result, Solution, Solver, Status};

/// Each decision is tried on at most so many other trees, so that the solves grow only with their count.
const MOST_TRIALS: usize = 9;
const MOST_TREES: usize = 1000;
/// The larger tree has this many times the scenarios, from more children in up to so many of the first stages.
const GROWTH: f64 = 8.0;
const WIDENED_STAGES: usize = 3;
/// A share that the larger tree puts further than this outside those of all the others is worth a word.
const NOTABLE_BIAS: f64 = 0.02;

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
    /// How far these trades fall below the optimum of the [`LargerTree`]. None if they leave no plan there.
    pub regret_on_larger: Option<f64>,
}

/// A tree with about eight times the scenarios. Trees of one branching share its bias, which shows only here.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct LargerTree {
    /// The children of each node at each stage.
    pub branching: Vec<usize>,
    /// The optimum on this tree.
    pub objective: f64,
    /// Each asset's part of today's portfolio.
    pub shares: Vec<f64>,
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
    /// None if it has no optimum.
    pub larger: Option<LargerTree>,
    /// What the larger tree shows of a bias, or why there is no such tree.
    pub notes: Vec<String>,
}

impl Replications {
    /// Solves `count` trees, with the recipe's seed and those after it, then tries each decision on up to nine
    /// of the others, and on a larger tree. `solver` makes the solver of each model. Every rank must call it.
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
        let build_from =
            |recipe: &TreeRecipe| Fund::build(&ranks.agree(history.tree(recipe))?, settings, ranks);
        let build = |seed| build_from(&TreeRecipe { seed, ..recipe.clone() });
        let mut found = Self {
            trees: Vec::new(),
            unsolved: Vec::new(),
            interrupted: false,
            larger: None,
            notes: Vec::new(),
        };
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
                        regret_on_larger: None,
                    });
                    decisions.push(fund.decision(&solution));
                }
            }
        }
        found.try_elsewhere(&decisions, build, &mut solver)?;
        if !found.interrupted && !decisions.is_empty() {
            let mut larger = recipe.clone();
            larger.seed = recipe.seed.wrapping_add(count as u64);
            larger.branching = widened(&recipe.branching);
            let judged = build_from(&larger).and_then(|(fund, model)| {
                found.judge(&decisions, &fund, &mut solver(model), larger.branching)
            });
            // The larger tree may not fit in memory, which must not cost the others' figures.
            found.notes.extend(judged.err().map(|cause| format!("no larger tree was solved: {cause}")));
        }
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

    /// Solves the larger tree, freely and then with each decision.
    fn judge(
        &mut self,
        decisions: &[Vec<f64>],
        fund: &Fund,
        solver: &mut Solver,
        branching: Vec<usize>,
    ) -> Result<()> {
        let solution = solver.solve()?;
        let status = solution.report().status;
        self.interrupted = status == Status::Interrupted;
        let objective =
            optimum(&solution).ok_or_else(|| Error::argument(format!("its solve ended {status}")))?;
        let shares = fund.outcome(solver.model(), &solution)?.shares().collect();
        let larger = LargerTree { branching, objective, shares };
        self.notes.extend(self.bias(&larger, fund));
        self.larger = Some(larger);
        for (tree, decision) in self.trees.iter_mut().zip(decisions) {
            fund.fix_today(solver.model_mut(), decision)?;
            let solution = solver.solve()?;
            if solution.report().status == Status::Interrupted {
                self.interrupted = true;
                break;
            }
            tree.regret_on_larger = optimum(&solution).map(|value| objective - value);
        }
        Ok(())
    }

    /// Names the asset whose share on the larger tree lies furthest outside those on the others.
    fn bias(&self, larger: &LargerTree, fund: &Fund) -> Option<String> {
        let outside = |(asset, &share): (usize, &f64)| {
            let [least, _, most] = self.spread(asset)?;
            Some((asset, (least - share).max(share - most)))
        };
        let distances = larger.shares.iter().enumerate().filter_map(outside);
        let (asset, distance) = distances.max_by(|one, other| one.1.total_cmp(&other.1))?;
        (distance > NOTABLE_BIAS).then(|| {
            let (name, share) = (&fund.assets[asset].name, percent(larger.shares[asset]));
            format!("the larger tree's {share} in {name} is outside this range: raise the branching")
        })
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

fn widened(branching: &[usize]) -> Vec<usize> {
    let factor = GROWTH.powf(1.0 / branching.len().min(WIDENED_STAGES) as f64);
    let mut wider = branching.to_vec();
    wider
        .iter_mut()
        .take(WIDENED_STAGES)
        .for_each(|children| *children = (*children as f64 * factor).round() as usize);
    wider
}

fn optimum(solution: &Solution) -> Option<f64> {
    solution.report().objective.filter(|_| is_solved(solution))
}
