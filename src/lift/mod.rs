//! Turns terms as people write them into smooth functions of single bounded columns. See docs/nonlinear.md.
//!
//! Only shapes change, and they only gain: the tree stays, and each column and row keeps its place.

mod draft;
mod elastic;
mod plan;
mod rewrite;
#[cfg(test)]
mod tests;
mod undo;

pub(crate) use elastic::least_violation;
pub(crate) use undo::LiftedPoint;

use crate::convexity::{Convexity, Study};
use crate::model::{Nonlinear, ShapeTable};
use crate::{Communicator, Model, Result, Shape, memory};
use draft::Draft;
use plan::Plan;
use rewrite::Rewriter;
use std::hash::{Hash, Hasher};
use std::sync::Arc;
use undo::Stand;

/// The lifted form of a model, or of one rank's share.
pub(crate) struct Lift {
    /// None for a shape that stays as it is.
    shapes: Vec<Option<Lifted>>,
    /// Whether it may not be equivalent to the original.
    pub has_guess: bool,
    /// Whether a kink is lifted on any rank.
    has_kinks: bool,
    /// The columns and the rows that it adds, over all nodes of all ranks.
    added: [f64; 2],
    is_quadratic_program: bool,
}

struct Lifted {
    shape: Shape,
    /// None where the nodes need no further numbers.
    table: Option<ShapeTable>,
    /// For each of `Kink::all`: what stands for it, if it is lifted, and how many branches it has.
    kinks: Vec<(Option<Stand>, usize)>,
}

impl Lift {
    /// None if there is nothing to lift. Every rank must call it, and all get None or none does.
    pub fn find(
        model: &Model,
        convexity: &Convexity,
        ranks: &Communicator,
        may_guess: bool,
    ) -> Result<Option<Self>> {
        let plans = Vec::from_iter(convexity.studies.iter().map(|study| {
            study
                .as_ref()
                .filter(|study| !study.graph.roots.is_empty())
                .map(|study| (study, Plan::new(study, may_guess)))
        }));
        let stays_nonlinear = |(id, plan): (usize, &Option<(&Study, Plan)>)| match plan {
            Some((study, plan)) => !plan.leaves_quadratic_program(study, &model.shapes[id]),
            None => model.tables[id].nodes > 0 && model.shapes[id].nonlinear.is_some(),
        };
        let [is_nonlinear, has_guess, has_starts] = ranks.on_any([
            plans.iter().enumerate().any(stays_nonlinear),
            plans.iter().flatten().any(|(_, plan)| plan.has_guess),
            model.has_start(),
        ]);
        let mut nodes = vec![Vec::new(); model.shapes.len()];
        if plans.iter().any(Option::is_some) {
            (0..).zip(model.nodes.iter()).for_each(|(number, node)| nodes[node.shape as usize].push(number));
        }
        let lift = |(id, plan): (usize, &Option<(&Study, Plan)>)| {
            let Some((study, plan)) = plan else { return Ok(None) };
            let draft = Draft::new(&model.shapes[id], model.tables[id].stride, has_starts && is_nonlinear);
            Lifted::new(model, study, Rewriter::run(model, study, plan, draft, !is_nonlinear), &nodes[id])
        };
        let shapes: Vec<Option<Lifted>> = ranks.agree(plans.iter().enumerate().map(lift).collect())?;
        let mut kinks = shapes.iter().flatten().flat_map(|lifted| &lifted.kinks);
        let [has_any, has_kinks] =
            ranks.on_any([shapes.iter().any(Option::is_some), kinks.any(|kink| kink.0.is_some())]);
        let mut lift =
            Self { shapes, has_guess, has_kinks, added: [0.0; 2], is_quadratic_program: !is_nonlinear };
        let outlines = ranks.all_gather(&[lift.outline_of_shared(model)]);
        lift.count(model, ranks);
        Ok((has_any && outlines.iter().all(|outline| *outline == outlines[0])).then_some(lift))
    }

    /// The lifted model, which shares the tree of `model`.
    pub fn lifted(&self, model: &Model) -> Model {
        let mut lifted = model.clone();
        for (id, changed) in self.shapes.iter().enumerate() {
            let Some(Lifted { shape, table, .. }) = changed else { continue };
            lifted.shapes[id] = shape.clone();
            if let Some(table) = table {
                lifted.tables[id] = table.clone();
            }
        }
        lifted
    }

    /// A hash of what becomes of the shared nodes. A quadratic's curvature is judged on a rank's own nodes,
    /// so ranks can differ.
    fn outline_of_shared(&self, model: &Model) -> u64 {
        let mut hasher = std::hash::DefaultHasher::new();
        for node in 0..model.shared_nodes {
            let shape = self.shapes[model.shape_id(node).index()].as_ref().map(|lifted| &lifted.shape);
            shape
                .map(|shape| (shape.column_count(), shape.row_count(), shape.entries.len()))
                .hash(&mut hasher);
        }
        hasher.finish()
    }

    fn count(&mut self, model: &Model, ranks: &Communicator) {
        let first = if ranks.rank() > 0 { model.shared_nodes } else { 0 };
        let mut nodes = Vec::from_iter(model.tables.iter().map(|table| table.nodes));
        (0..first).for_each(|node| nodes[model.shape_id(node).index()] -= 1);
        for ((lifted, original), nodes) in self.shapes.iter().zip(&model.shapes).zip(nodes) {
            let Some(Lifted { shape, .. }) = lifted else { continue };
            self.added[0] += (nodes * (shape.column_count() - original.column_count())) as f64;
            self.added[1] += (nodes * (shape.row_count() - original.row_count())) as f64;
        }
        ranks.sum(&mut self.added);
    }
}

impl Lifted {
    /// None if nothing is gained, or if a coefficient has no value in some node.
    fn new(model: &Model, study: &Study, rewriter: Rewriter, nodes: &[u32]) -> Result<Option<Self>> {
        let Rewriter { draft, stands, has_changed, .. } = rewriter;
        if !has_changed && !draft.shape.terms.is_empty() {
            return Ok(None);
        }
        let (original, stride) = (&model.tables[model.shape_id(study.setting.node).index()], draft.stride());
        let mut table = None;
        if stride > original.stride {
            memory::ensure(8.0 * (nodes.len() * stride) as f64, "the numbers of the lifted model")?;
            let Some(values) = draft.numbers(model, nodes) else { return Ok(None) };
            table = Some(ShapeTable {
                nodes: nodes.len(),
                stride,
                values: values.into(),
                ..original.without_nodes()
            });
        }
        let mut shape = draft.shape;
        shape.nonlinear = Nonlinear::compile(&shape)?.map(Arc::new);
        let stand = |&(part, branches): &(Option<usize>, usize)| {
            (part.and_then(|id| stands.get(&id).cloned()), branches)
        };
        Ok(Some(Self { shape, table, kinks: study.graph.kinks.iter().map(stand).collect() }))
    }
}

impl std::fmt::Display for Lift {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let counted = |count: f64, noun| format!("{count} {noun}{}", if count == 1.0 { "" } else { "s" });
        write!(
            f,
            "lifting added {} and {}",
            counted(self.added[0], "column"),
            counted(self.added[1], "row")
        )?;
        if self.is_quadratic_program { write!(f, ", and left no nonlinear term") } else { Ok(()) }
    }
}
