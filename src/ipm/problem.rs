//! The scaled problem in the layout of the tree, and the way back from it to the user's nodes.

use super::classes::Kind;
use super::form::{Class, Variable};
use crate::Result;
use crate::kkt::{Batch, Block, Field, Space, Tally, Tree, TreeVec};
use crate::model::NodeValues;
use crate::model::{Model, Number};
use std::sync::Arc;

/// Sums over all nodes of all ranks.
#[derive(Clone, Copy, Default)]
pub(super) struct Totals {
    pub nodes: f64,
    pub rows: f64,
    /// Each node counts with its weight.
    pub weighted_columns: f64,
    pub weighted_rows: f64,
    /// Scaled like the objective.
    pub constant: f64,
}

pub(super) struct Problem<'a> {
    pub model: &'a Model,
    pub tree: &'a Tree,
    pub classes: &'a [Class],
    pub blocks: Vec<Block>,
    pub objective_scale: f64,
    /// For the own columns and, if any is not zero, for the whole front.
    pub costs: Field,
    pub right_sides: Field,
    pub bounds: Field,
    /// What the nonlinear terms read.
    pub parameters: Field,
    /// What 1 in the user's units is in each column's dual residual and each row's primal residual.
    pub units: Field,
    pub index_space: Arc<Space>,
    pub bound_space: Arc<Space>,
    pub totals: Totals,
    /// Over all ranks: the entries of the factor, and the multiplications that each costs.
    pub factor_entries: f64,
    pub work_per_entry: f64,
    /// On any rank, so that all take the same branches.
    pub is_quadratic: bool,
    pub is_nonlinear: bool,
}

/// Calls `fill` for each node of a vector that has numbers for it, and stores what it pushes in the node's lane.
pub(super) fn fill_nodes(
    tree: &Tree,
    vector: &mut TreeVec,
    fill: impl Fn(usize, usize, &mut Vec<f64>) + Sync,
) {
    let vector = vector.split();
    tree.each(|part, _: &mut Tally<0, 0>| {
        let (mut vector, mut numbers) = (vector.write(part), Vec::new());
        for batch in tree.layout.batches(part) {
            let places = vector.flat_mut(batch);
            if places.is_empty() {
                continue;
            }
            for (lane, &node) in tree.layout.nodes(batch).iter().enumerate() {
                numbers.clear();
                fill(batch.class, node as usize, &mut numbers);
                places
                    .chunks_exact_mut(batch.width())
                    .zip(&numbers)
                    .for_each(|(place, &number)| place[lane] = number);
            }
        }
    });
}

/// A field that is stored node by node only in the classes where it `varies`.
fn field(
    (tree, classes): (&Tree, &[Class]),
    varies: impl Fn(&Class) -> bool,
    fill: impl Fn(&Class, usize, &mut Vec<f64>) + Sync,
) -> Result<Field> {
    let mut field = Field::new(&tree.layout, |id| {
        let mut numbers = Vec::new();
        let Some(class) = classes.get(id) else { return Ok(numbers) };
        fill(class, class.members.samples[0], &mut numbers);
        if varies(class) { Err(numbers.len()) } else { Ok(numbers) }
    })?;
    fill_nodes(tree, &mut field.varying, |id, node, numbers| fill(&classes[id], node, numbers));
    Ok(field)
}

impl<'a> Problem<'a> {
    /// Returns the problem and each node's varying matrix values. Nothing here waits for another rank.
    pub fn load(
        model: &'a Model,
        (tree, classes): (&'a Tree, &'a [Class]),
        blocks: Vec<(Block, usize)>,
        objective_scale: f64,
    ) -> Result<(Self, TreeVec)> {
        let space =
            |size: &dyn Fn(&Class) -> usize| Space::new(&tree.layout, |id| classes.get(id).map_or(0, size));
        let mut values =
            TreeVec::zeros(&Space::new(&tree.layout, |id| blocks.get(id).map_or(0, |block| block.1)))?;
        let varying_terms = |class: &Class| -> Vec<(Number, f64)> {
            let terms = class.scaled_terms(objective_scale).into_iter().flatten();
            terms
                .filter(|(term, _)| term.number.varies())
                .map(|(term, factor)| (term.number, factor))
                .collect()
        };
        let varying_terms: Vec<_> = classes.iter().map(varying_terms).collect();
        fill_nodes(tree, &mut values, |id, node, values| {
            let numbers = model.numbers(node);
            values.extend(varying_terms[id].iter().map(|(number, factor)| number.at(numbers) * factor));
        });

        let both = (tree, classes);

        let costs_vary = |class: &Class| class.costs.iter().any(|cost| cost.1.varies());
        let costs = field(both, costs_vary, |class, node, costs| {
            costs.resize(class.cost_len, 0.0);
            for &(place, cost) in &class.costs {
                costs[place as usize] +=
                    objective_scale * cost.at(model.numbers(node)) * class.scale[place as usize];
            }
        })?;
        let rows_vary = |class: &Class| {
            class.shape(model).rows.iter().any(|row| row.lower.varies() || row.upper.varies())
        };
        let right_sides = field(both, rows_vary, |class, node, sides| {
            let numbers = model.numbers(node);
            sides.extend(class.shape(model).rows.iter().zip(&class.scale[class.columns..]).map(
                |(row, scale)| {
                    let (lower, upper) = Model::bounds_at([row.lower, row.upper], numbers);
                    scale * [lower, upper].into_iter().find(|bound| bound.is_finite()).unwrap_or(0.0)
                },
            ));
        })?;
        let bounds = field(
            both,
            |class| bounds_vary(model, class),
            |class, node, bounds| {
                bounds.extend((0..class.bounded).map(|index| scaled_bounds(model, class, node, index).0));
                bounds.extend((0..class.boxed).map(|index| scaled_bounds(model, class, node, index).1));
            },
        )?;
        let parameters = field(
            both,
            |_| true,
            |class, node, parameters| {
                parameters.extend(
                    &model.numbers(node)[..class.nonlinear(model).map_or(0, |terms| terms.parameters)],
                );
            },
        )?;
        let units = field(
            both,
            |_| false,
            |class, _, units| {
                units
                    .extend(class.scale[..class.columns].iter().map(|scale| (scale * objective_scale).abs()));
                units.extend(&class.scale[class.columns..class.size]);
            },
        )?;
        let problem = Self {
            blocks: blocks.into_iter().map(|block| block.0).collect(),
            index_space: space(&|class| class.size),
            bound_space: space(&|class| class.bounded + class.boxed + 1),
            totals: Totals::default(),
            factor_entries: 0.0,
            work_per_entry: 0.0,
            is_quadratic: false,
            is_nonlinear: false,
            model,
            tree,
            classes,
            objective_scale,
            costs,
            right_sides,
            bounds,
            parameters,
            units,
        };
        Ok((problem, values))
    }

    /// Sets `totals`, together with the other ranks.
    pub fn count(&mut self) {
        let (model, layout) = (self.model, &self.tree.layout);
        let tally = self.tree.each(|part, tally: &mut Tally<5, 0>| {
            for batch in layout.batches(part) {
                let class = &self.classes[batch.class];
                let (constant, rows) = (class.shape(model).constant, (class.size - class.columns) as f64);
                for &node in &layout.nodes(batch)[..batch.live] {
                    let (node, weight) = (node as usize, model.scale(node as usize));

                    let constant = constant
                        .map_or(0.0, |constant| model.weight(node) * constant.at(model.numbers(node)));

                    let sums = [1.0, rows, weight * class.movable as f64, weight * rows, constant];
                    *tally = tally.merge(Tally { sums, maxima: [] });
                }
            }
        });
        let [nodes, rows, weighted_columns, weighted_rows, constant] = tally.sums;
        let constant = constant * self.objective_scale;
        self.totals = Totals { nodes, rows, weighted_columns, weighted_rows, constant };
    }

    /// The columns of a scaled vector in the user's units.
    pub fn columns(&self, vector: &TreeVec) -> NodeValues {
        self.unload(NodeValues::for_columns(self.model), vector, |class, _, lane, values| {
            for (value, &place) in values.iter_mut().zip(&class.column_places) {
                *value = lane(place as usize) * class.scale[place as usize];
            }
        })
    }

    /// The row multipliers of a scaled vector, for the user's rows with their weights, times `factor`.
    pub fn multipliers(&self, vector: &TreeVec, factor: f64) -> NodeValues {
        self.unload(NodeValues::for_rows(self.model), vector, |class, node, lane, values| {
            let factor = factor * self.model.scale(node);
            for (value, place) in values.iter_mut().zip(class.columns..) {
                *value = lane(place) * class.scale[place] * factor;
            }
        })
    }

    fn unload(
        &self,
        mut all: NodeValues,
        vector: &TreeVec,
        unload: impl Fn(&Class, usize, Lane, &mut [f64]),
    ) -> NodeValues {
        for batch in self.all_batches() {
            let values = vector.flat(batch);
            for (lane, &node) in self.tree.layout.nodes(batch)[..batch.live].iter().enumerate() {
                let lane = |place: usize| values[place * batch.width() + lane];
                unload(&self.classes[batch.class], node as usize, &lane, all.of_mut(node as usize));
            }
        }
        all
    }

    fn all_batches(&self) -> impl Iterator<Item = Batch> + '_ {
        (0..self.tree.layout.part_count()).flat_map(|part| self.tree.layout.batches(part))
    }
}

type Lane<'a> = &'a dyn Fn(usize) -> f64;

impl Class {
    /// At most how many numbers of the problem are stored for each node.
    pub fn varying_len(&self, model: &Model) -> usize {
        let terms = self.linear.iter().chain(&self.quadratic).filter(|term| term.number.varies()).count();
        let nonlinear = self
            .nonlinear(model)
            .map_or(0, |terms| terms.jacobian.len() + terms.hessian.len() + terms.parameters);
        let costs = usize::from(self.costs.iter().any(|cost| cost.1.varies())) * self.cost_len;
        let bounds = usize::from(bounds_vary(model, self)) * (self.bounded + self.boxed);
        terms + nonlinear + costs + bounds + (self.size - self.columns) + 1
    }
}

pub(super) fn bounds_vary(model: &Model, class: &Class) -> bool {
    let shape = class.shape(model);
    class.variables[..class.bounded].iter().any(|variable| match *variable {
        (Variable::Column(k), _) => {
            shape.columns[k as usize].lower.varies() || shape.columns[k as usize].upper.varies()
        }
        (Variable::Slack(k), kind) => {
            kind == Kind::Boxed
                && (shape.rows[k as usize].lower.varies() || shape.rows[k as usize].upper.varies())
        }
    })
}

/// The bounds of one of a node's scaled columns.
pub(super) fn scaled_bounds(model: &Model, class: &Class, node: usize, index: usize) -> (f64, f64) {
    let (lower, upper) = Class::bounds(class.shape(model), class.variables[index], model.numbers(node));
    let scale = class.scale[index];
    if scale > 0.0 { (lower / scale, upper / scale) } else { (upper / scale, lower / scale) }
}
