//! Simplifies a model a shape at a time, and maps the answer back (after Andersen and Andersen, 1995).
//!
//! Only shapes change: the tree and the nodes' numbers are neither read nor copied, so a reduction must hold
//! whatever those numbers are. Columns keep their places, and are removed by making their bounds equal.

mod columns;
mod duplicates;
mod matrix;
mod reduce;
mod reduction;
mod rows;
mod ties;
mod undo;

use crate::{Communicator, Model, Shape};
use reduce::{Reason, Reducer};
use reduction::Reduction;
use std::hash::{Hash, Hasher};

/// The reductions of a model, or of one rank's share.
pub(crate) struct Presolve {
    /// None for a shape that stays as it is.
    reductions: Vec<Option<Reduction>>,
    /// Over all nodes of all ranks.
    removed: Removed,
}

/// How many rows went for each [`Reason`], and how many columns were fixed.
#[derive(Clone, Copy, Default)]
struct Removed {
    rows: [f64; Reason::WORDS.len()],
    columns: f64,
}

impl Presolve {
    /// None if there is nothing to remove, or if the model looks infeasible, which the method must prove.
    /// Every rank must call it, and all get None or none does.
    pub fn find(model: &Model, ranks: &Communicator) -> Option<Self> {
        let ties = ties::find(model, ranks);
        let reduce = |(shape, ties): (&Shape, Option<ties::Ties>)| match ties {
            Some(ties) => Ok(Reduction::new(shape, Reducer::new(shape, ties, model.sense).run()?)),
            None => Ok(None),
        };
        let found: Result<Vec<_>, reduce::Infeasible> = model.shapes.iter().zip(ties).map(reduce).collect();
        let outline = found.as_ref().ok().map(|reductions| outline_of_shared(model, reductions));
        let outlines = ranks.all_gather(outline.as_slice());
        let reductions = found.ok().filter(|_| outlines.iter().all(|other| other == outline.as_slice()))?;
        let removed = Removed::total(model, &reductions, ranks);
        (removed.columns > 0.0 || removed.rows.iter().any(|&count| count > 0.0))
            .then_some(Self { reductions, removed })
    }

    /// The reduced model, which shares the tree and the numbers of `model`.
    pub fn reduced(&self, model: &Model) -> Model {
        let mut reduced = model.clone();
        for (shape, reduction) in reduced.shapes.iter_mut().zip(&self.reductions) {
            if let Some(reduction) = reduction {
                *shape = reduction.apply(shape);
            }
        }
        reduced
    }
}

impl std::fmt::Display for Presolve {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let Removed { rows, columns } = self.removed;
        let counted = |count: f64, noun| format!("{count} {noun}{}", if count == 1.0 { "" } else { "s" });
        write!(
            f,
            "presolve fixed {} and removed {}",
            counted(columns, "column"),
            counted(rows.iter().sum(), "row")
        )?;
        let present = rows.iter().zip(Reason::WORDS).filter(|(count, _)| **count > 0.0);
        let reasons: Vec<_> = present.map(|(count, word)| format!("{count} {word}")).collect();
        if reasons.is_empty() { Ok(()) } else { write!(f, " ({})", reasons.join(", ")) }
    }
}

impl Removed {
    fn total(model: &Model, reductions: &[Option<Reduction>], ranks: &Communicator) -> Self {
        let mut nodes: Vec<_> = model.tables.iter().map(|table| table.nodes as f64).collect();
        if ranks.rank() > 0 {
            (0..model.shared_nodes).for_each(|node| nodes[model.shape_id(node).index()] -= 1.0);
        }
        let mut total = Self::default();
        for (reduction, nodes) in reductions.iter().zip(nodes) {
            let Removed { rows, columns } = reduction.as_ref().map_or(Self::default(), |found| found.removed);
            total.rows.iter_mut().zip(rows).for_each(|(sum, count)| *sum += count * nodes);
            total.columns += columns * nodes;
        }
        ranks.sum(&mut total.rows);
        ranks.sum(std::slice::from_mut(&mut total.columns));
        total
    }
}

/// A hash of what becomes of the shared nodes. Ranks may differ if they use those nodes' shapes elsewhere too.
fn outline_of_shared(model: &Model, reductions: &[Option<Reduction>]) -> u64 {
    let mut hasher = std::hash::DefaultHasher::new();
    for node in 0..model.shared_nodes {
        reductions[model.shape_id(node).index()].hash(&mut hasher);
    }
    hasher.finish()
}
