//! What each of many ranks would hold and need, found in one process without building a large model.

use super::Solver;
use crate::par::Surveyor;
use crate::{Communicator, Model, Options, Partition, Result, memory};
use rustc_hash::FxHashMap;
use std::sync::Arc;

/// About how many numbers a solve keeps for each column or row, where a factor keeps one for each entry.
const NUMBERS_AN_INDEX: usize = 8;
/// A node's place in the tree, and its number in the whole.
const BYTES_A_NODE: usize = 32;

/// How a model would be spread over ranks.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Survey {
    /// The whole tree, as if one process held it.
    pub whole: Load,
    /// The top of the tree, which every rank holds.
    pub shared: Load,
    /// What each rank holds, the shared top included.
    pub ranks: Vec<Load>,
}

/// Some nodes of a tree. Counts saturate.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Load {
    /// How many they are.
    pub nodes: u64,
    /// The levels down to the deepest of them.
    pub stages: usize,
    /// Their columns.
    pub variables: u64,
    /// Their rows.
    pub constraints: u64,
    /// An estimate of the bytes for the model and its solve.
    pub memory: f64,
    /// The same in the low-memory mode.
    pub low_memory: f64,
}

impl Survey {
    /// Surveys, for so many `ranks`, the model that `build` makes with [`read`](crate::read),
    /// [`Fund::build`](crate::alm::Fund::build) or a builder. `build` must pass on the communicator that it is
    /// given, and should keep no model made with it, which may be only a small part of the tree.
    ///
    /// # Errors
    /// When `build` or the analysis fails, or there is no rank.
    pub fn new(
        ranks: usize,
        options: &Options,
        build: impl FnOnce(&Communicator) -> Result<Model>,
    ) -> Result<Self> {
        memory::ensure(ranks as f64 * size_of::<Load>() as f64, format_args!("a survey of {ranks} ranks"))?;
        let surveyor = Arc::new(Surveyor::new(ranks));
        let mut solver = Solver::new(build(&Communicator(surveyor.clone()))?, options.clone());
        let of_node = node_loads(&mut solver)?;
        let model = solver.model();
        let (partition, whole_model) = match surveyor.cut() {
            Some(partition) => (partition.clone(), 0.0),
            // Every rank is given the whole model, and cuts its share out of that.
            None => {
                (model.partition(ranks)?, (0..model.node_count()).map(|node| model_bytes(model, node)).sum())
            }
        };
        let first_of_levels = Vec::from_iter(
            (0..model.node_count()).filter(|&node| node == 0 || model.depth(node) != model.depth(node - 1)),
        );
        // The first `limit` nodes of a rank.
        let load = |partition: &Partition, rank: usize, mut limit: u64| {
            let mut load = Load::default();
            if partition.is_uniform() {
                for (&node, count) in first_of_levels.iter().zip(partition.nodes_by_level(rank)) {
                    load.add(&of_node(model, node), count.min(limit));
                    limit = limit.saturating_sub(count);
                }
            } else {
                let nodes = partition.nodes(rank).take(limit as usize);
                nodes.for_each(|node| load.add(&of_node(model, node.id as usize), 1));
            }
            load
        };
        let shared = load(&partition, 0, partition.shared_nodes());
        let mut survey = Self { whole: shared, shared, ranks: Vec::with_capacity(ranks) };
        for rank in 0..ranks {
            let mut held = load(&partition, rank, u64::MAX);
            survey.whole.add(&held.without(&shared), 1);
            if ranks > 1 {
                held.add(&Load { memory: whole_model, low_memory: whole_model, ..Load::default() }, 1);
            }
            survey.ranks.push(held);
        }
        Ok(survey)
    }
}

impl Load {
    fn add(&mut self, other: &Self, times: u64) {
        let sum = |own: u64, other: u64| own.saturating_add(other.saturating_mul(times));
        *self = Self {
            nodes: sum(self.nodes, other.nodes),
            stages: self.stages.max(if times > 0 { other.stages } else { 0 }),
            variables: sum(self.variables, other.variables),
            constraints: sum(self.constraints, other.constraints),
            memory: self.memory + other.memory * times as f64,
            low_memory: self.low_memory + other.low_memory * times as f64,
        };
    }

    fn without(&self, part: &Self) -> Self {
        Self {
            nodes: self.nodes - part.nodes,
            stages: self.stages,
            variables: self.variables - part.variables,
            constraints: self.constraints - part.constraints,
            memory: self.memory - part.memory,
            low_memory: self.low_memory - part.low_memory,
        }
    }
}

fn model_bytes(model: &Model, node: usize) -> f64 {
    (BYTES_A_NODE + size_of_val(model.numbers(node))) as f64
}

/// Analyses the solver's model, and divides the memory for its solve among its nodes.
fn node_loads(solver: &mut Solver) -> Result<impl Fn(&Model, usize) -> Load + use<>> {
    let inspection = solver.inspect()?;
    let mut numbers = FxHashMap::default();
    let mut total = 0.0;
    for summary in &inspection.shapes {
        let shape = &solver.model().shapes[summary.shape.index()];
        let count =
            1 + NUMBERS_AN_INDEX * (shape.column_count() + shape.row_count()) + summary.factor_entries;
        total += count as f64 * summary.nodes as f64;
        numbers.insert((summary.shape, summary.level), count as f64);
    }
    Ok(move |model: &Model, node| {
        let part = numbers.get(&(model.shape_id(node), model.depth(node))).map_or(0.0, |count| count / total);
        Load {
            nodes: 1,
            stages: model.depth(node) + 1,
            variables: model.shape(node).column_count() as u64,
            constraints: model.shape(node).row_count() as u64,
            memory: model_bytes(model, node) + part * inspection.memory,
            low_memory: model_bytes(model, node) + part * inspection.low_memory,
        }
    })
}
