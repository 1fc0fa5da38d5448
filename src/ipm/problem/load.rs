//! Lays the model's numbers out along the tree, scaled.

use super::bounds::{bounds_vary, scaled_bounds};
use super::classes::Kind;
use super::{Class, Prepared, Problem, RightSides, Scaling, Term, Totals};
use crate::kkt::{Field, Space, Tally, Tree, TreeVec};
use crate::sizes::Sizes;
use crate::{Model, Number, Options, Result};

impl<'a> Problem<'a> {
    /// Every rank must call it.
    pub fn load(
        (model, sizes): (&'a Model, &'a Sizes),
        prepared: &'a mut Prepared,
        scaling: &'a Scaling,
        options: &Options,
    ) -> Result<Self> {
        scaling.apply(&mut prepared.classes);
        let (tree, classes) = (&prepared.analysis.tree, &prepared.classes[..]);
        let loader = Loader { model, tree, classes, objective_scale: scaling.objective };
        let fields = || Ok([loader.costs()?, loader.bounds()?, loader.parameters()?, loader.units()?]);
        let [costs, bounds, parameters, units] = tree.ranks.agree(fields())?;
        let right_sides = tree.ranks.agree(loader.right_sides())?;
        let (blocks, varying): (_, Vec<_>) =
            classes.iter().map(|class| class.block(model, scaling.objective)).unzip();
        let space = |size: &dyn Fn(usize) -> usize| {
            Space::new(&tree.layout, |id| if id < classes.len() { size(id) } else { 0 })
        };
        let is_in_objective = |class: &Class| {
            !class.costs.is_empty() || !class.quadratic.is_empty() || class.wiring.targets.contains(&None)
        };
        let [has_objective, is_quadratic, is_nonlinear] = tree.ranks.on_any([
            classes.iter().any(is_in_objective),
            classes.iter().any(|class| !class.quadratic.is_empty()),
            model.is_nonlinear(),
        ]);
        Ok(Self {
            model,
            tree,
            classes,
            blocks,
            sizes,
            scaling,
            objective_scale: scaling.objective,
            costs,
            right_sides,
            bounds,
            parameters,
            units,
            index_space: space(&|id| classes[id].size),
            bound_space: space(&|id| classes[id].bounded + classes[id].boxed + 1),
            entry_space: space(&|id| varying[id]),
            totals: loader.totals(prepared),
            has_objective,
            is_quadratic,
            is_indefinite: prepared.is_indefinite,
            is_nonlinear,
            is_analysis_reused: prepared.reused,
            serial_callbacks: options.serial_callbacks,
        })
    }

    /// Each node's entries of the matrix that are not common to its class, with room for its derivatives.
    pub fn varying_entries(&self) -> Result<TreeVec> {
        let varying_terms = |class: &Class| -> Vec<(Number, f64, usize)> {
            // Out of range unless the term is in an own row.
            let row_of = |term: &Term| (term.position[0] as usize).wrapping_sub(class.columns);
            let terms = class.scaled_terms(self.objective_scale).into_iter().flatten();
            terms
                .filter(|(term, _)| term.number.varies())
                .map(|(term, factor)| (term.number, factor, row_of(term)))
                .collect()
        };
        let varying_terms: Vec<_> = self.classes.iter().map(varying_terms).collect();
        let mut entries = TreeVec::zeros(&self.entry_space)?;
        fill_nodes(self.tree, &mut entries, |id, node, entries| {
            let numbers = self.model.numbers(node);
            let class = &self.classes[id];
            let row_factors =
                Vec::from_iter((0..class.floating.len()).map(|row| class.row_factor(row, numbers)));
            entries.extend(varying_terms[id].iter().map(|&(number, factor, row)| {
                number.at(numbers) * factor * row_factors.get(row).unwrap_or(&1.0)
            }));
        });
        Ok(entries)
    }
}

struct Loader<'a> {
    model: &'a Model,
    tree: &'a Tree,
    classes: &'a [Class],
    objective_scale: f64,
}

impl Loader<'_> {
    fn costs(&self) -> Result<Field> {
        let varies = |class: &Class| class.costs.iter().any(|cost| cost.1.varies());
        self.field(varies, |(_, class), node, costs| {
            costs.resize(class.cost_len, 0.0);
            for &(place, cost) in &class.costs {
                costs[place as usize] +=
                    self.objective_scale * cost.at(self.model.numbers(node)) * class.scale[place as usize];
            }
        })
    }

    fn right_sides(&self) -> Result<RightSides> {
        let model = self.model;
        let side = |class: &Class, node: usize, index: usize| {
            let (row, numbers) = (&class.shape(model).rows[index], model.numbers(node));
            let scale = class.scale[class.columns + index] * class.row_factor(index, numbers);
            let (lower, upper) = Model::bounds_at([row.lower, row.upper], numbers);
            match Kind::of((lower, upper)) {
                Kind::Lower | Kind::Fixed => scale * lower,
                Kind::Upper => scale * upper,
                Kind::Boxed | Kind::Free => 0.0,
            }
        };
        let spans = Vec::from_iter(self.classes.iter().map(|class| class.varying_sides(model)));
        let all = |class: &Class| 0..class.size - class.columns;
        Ok(RightSides {
            common: self.field(
                |_| false,
                |(_, class), node, sides| {
                    sides.extend(all(class).map(|row| side(class, node, row)));
                },
            )?,
            varying: self.field(
                |_| true,
                |(id, class), node, sides| {
                    sides.extend(spans[id].clone().map(|row| side(class, node, row)));
                },
            )?,
            spans,
        })
    }

    fn bounds(&self) -> Result<Field> {
        let varies = |class: &Class| bounds_vary(self.model, class);
        self.field(varies, |(_, class), node, bounds| {
            bounds.extend((0..class.bounded).map(|index| scaled_bounds(self.model, class, node, index).0));
            bounds.extend((0..class.boxed).map(|index| scaled_bounds(self.model, class, node, index).1));
        })
    }

    fn parameters(&self) -> Result<Field> {
        let count = |class: &Class| class.nonlinear(self.model).map_or(0, |terms| terms.parameters);
        self.field(
            |_| true,
            |(_, class), node, values| values.extend(&self.model.numbers(node)[..count(class)]),
        )
    }

    fn units(&self) -> Result<Field> {
        let fill = |(_, class): (usize, &Class), _, units: &mut Vec<f64>| {
            let unit = |(index, (scale, natural)): (usize, (&f64, &f64))| {
                if index < class.columns { scale.abs() / natural } else { scale * natural }
            };
            units.extend(class.scale.iter().zip(&class.natural).enumerate().map(unit));
        };
        self.field(|_| false, fill)
    }

    /// A field that is stored node by node only in the classes where it `varies`.
    fn field(
        &self,
        varies: impl Fn(&Class) -> bool,
        fill: impl Fn((usize, &Class), usize, &mut Vec<f64>) + Sync,
    ) -> Result<Field> {
        let mut field = Field::new(&self.tree.layout, |id| {
            let mut numbers = Vec::new();
            let Some(class) = self.classes.get(id) else { return Ok(numbers) };
            fill((id, class), class.members.samples[0], &mut numbers);
            if varies(class) { Err(numbers.len()) } else { Ok(numbers) }
        })?;
        fill_nodes(self.tree, &mut field.varying, |id, node, numbers| {
            fill((id, &self.classes[id]), node, numbers)
        });
        Ok(field)
    }

    fn totals(&self, prepared: &Prepared) -> Totals {
        let (model, layout) = (self.model, &self.tree.layout);
        let totals = self.tree.each(|part, totals: &mut Totals| {
            for batch in layout.batches(part) {
                let class = &self.classes[batch.class];
                let (constant, rows) = (class.shape(model).constant, (class.size - class.columns) as f64);
                for node in layout.nodes(batch)[..batch.live].iter().map(|&node| node as usize) {
                    totals.nodes += 1.0;
                    totals.rows += rows;
                    totals.weighted_columns += model.scale(node) * class.movable as f64;
                    totals.weighted_rows += model.scale(node) * rows;
                    totals.constant +=
                        constant.map_or(0.0, |term| model.weight(node) * term.at(model.numbers(node)));
                }
            }
        });
        let crate::Inspection { factor_entries, factor_work, .. } = prepared.inspect(model);
        let factor = Totals { factor_entries, factor_work, ..Totals::default() }.over_ranks(&self.tree.ranks);
        Totals { constant: totals.constant * self.objective_scale, ..totals }.merge(factor)
    }
}

/// Calls `fill` for each node of a vector that has numbers for it, and stores what it pushes in the node's lane.
pub(crate) fn fill_nodes(
    tree: &Tree,
    vector: &mut TreeVec,
    fill: impl Fn(usize, usize, &mut Vec<f64>) + Sync,
) {
    let vector = vector.split();
    tree.each(|part, (): &mut ()| {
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

impl Class {
    /// At most how many numbers of the problem are stored for each node.
    pub fn varying_len(&self, model: &Model) -> usize {
        let terms = self.linear.iter().chain(&self.quadratic).filter(|term| term.number.varies()).count();
        let nonlinear = self
            .nonlinear(model)
            .map_or(0, |terms| terms.jacobian.len() + terms.hessian.len() + terms.parameters);
        let costs = usize::from(self.costs.iter().any(|cost| cost.1.varies())) * self.cost_len;
        let bounds = usize::from(bounds_vary(model, self)) * (self.bounded + self.boxed);
        terms + nonlinear + costs + bounds + self.varying_sides(model).len() + 1
    }
}
