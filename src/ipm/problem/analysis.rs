//! What is worked out from a model's patterns, and kept from one solve to the next.

use super::form::{Class, standard_form};
use super::scaling::Scaling;
use crate::kkt::{Block, Factor, Kernel, Layout, Nodes, Space, Tree};
use crate::{Communicator, Inspection, Model, Options, Result, ShapeSummary, memory};
use std::hash::{Hash, Hasher};

pub(crate) struct Analysis {
    pub tree: Tree,
    /// Changes with anything that the layout depends on.
    fingerprint: u64,
}

/// A model's classes, and its analysis.
pub(crate) struct Prepared {
    pub classes: Vec<Class>,
    pub analysis: Analysis,
    pub reused: bool,
    /// Set where the convex method is to take a Hessian that is convex only along the rows.
    pub is_indefinite: bool,
}

/// Analyses a model, unless `earlier` is the analysis of the same patterns.
pub(crate) fn prepare(
    model: &Model,
    ranks: &Communicator,
    options: &Options,
    earlier: Option<Analysis>,
) -> Result<Prepared> {
    ranks.agree(memory::ensure(32.0 * model.node_count() as f64, "the analysis of the tree"))?;
    let shared = if ranks.size() > 1 { model.shared_nodes } else { 0 };
    let (node_classes, mut classes) = standard_form(model, shared);
    Scaling::none(model, &classes).apply(&mut classes);
    let blocks: Vec<Block> = classes.iter().map(|class| class.block(model, 1.0).0).collect();
    let kernel = match options.kernel.as_str() {
        "lanes" => Some(Kernel::Lanes),
        "fronts" => Some(Kernel::Fronts),
        "pivoted" => Some(Kernel::Pivoted),
        _ => None,
    };

    let mut hasher = std::hash::DefaultHasher::new();
    (&options.kernel, ranks.rank(), ranks.size(), &node_classes).hash(&mut hasher);
    model
        .nodes
        .iter()
        .fold(0u64, |hash, node| {
            (hash.rotate_left(23) ^ u64::from(node.parent)).wrapping_mul(0x9E37_79B9_7F4A_7C15)
        })
        .hash(&mut hasher);
    for (class, block) in classes.iter().zip(&blocks) {
        (&class.variables, block.roles.len(), &block.outside).hash(&mut hasher);
        // A number that starts or stops varying moves between two groups, which takes a new analysis.
        block.groups.iter().for_each(|group| group.positions.hash(&mut hasher));
    }
    let fingerprint = hasher.finish();
    let mut changed = [f64::from(earlier.as_ref().is_none_or(|earlier| earlier.fingerprint != fingerprint))];
    ranks.sum(&mut changed);
    let earlier = earlier.filter(|_| changed == [0.0]);
    let reused = earlier.is_some();
    let mut analysis = match earlier {
        Some(earlier) => earlier,
        None => {
            let nodes =
                Nodes { classes: &node_classes, parent: &|node| model.nodes[node].parent as usize, shared };
            let layout = Layout::new(&blocks, &nodes, ranks, kernel)?;
            let tree = ranks.agree(Tree::new(layout, ranks.clone()))?;
            Analysis { tree, fingerprint }
        }
    };
    analysis.tree.ranks = ranks.clone();
    analysis.tree.layout.set_weights(|node| model.scale(node));
    Ok(Prepared { classes, analysis, reused, is_indefinite: false })
}

impl Prepared {
    /// The bytes that a solve allocates: normally, and in the low-memory mode.
    pub fn bytes(&self, model: &Model) -> [f64; 2] {
        let layout = &self.analysis.tree.layout;
        let numbers = |count: &dyn Fn(&Class) -> usize| {
            8.0 * Space::new(layout, |id| self.classes.get(id).map_or(0, count)).len() as f64
        };
        let (indices, bounds) = (numbers(&|class| class.size), numbers(&|class| class.bounded + class.boxed));
        let data = numbers(&|class| class.varying_len(model));
        let answer = 16.0 * (model.column_count() + model.row_count() + model.node_count()) as f64;
        let always = data + 4.0 * indices + 2.0 * bounds;
        // The answer takes the place of working vectors, and in the low-memory mode of the step too.
        [
            always + answer.max(2.0 * indices) + Factor::bytes(layout, false),
            always + (answer - 2.0 * indices - bounds).max(0.0) + Factor::bytes(layout, true),
        ]
    }

    pub fn inspect(&self, model: &Model) -> Inspection {
        let [memory, low_memory] = self.bytes(model);
        let mut inspection = Inspection { memory, low_memory, ..Inspection::default() };
        let mut linking = rustc_hash::FxHashSet::default();
        for (id, class) in self.classes.iter().enumerate() {
            let (summary, nodes) = (self.analysis.tree.layout.summary(id), class.members.count);
            inspection.factor_entries += (summary.factor_entries * nodes) as f64;
            inspection.factor_work += summary.work * nodes as f64;
            inspection.shapes.push(ShapeSummary {
                shape: model.shape_id(class.members.samples[0]),
                level: class.level,
                nodes: nodes as u64,
                border: summary.border,
                factor_entries: summary.factor_entries,
                kernel: if summary.dense { "fronts" } else { "lanes" },
            });
            linking.extend(
                class
                    .outside
                    .iter()
                    .filter(|slot| slot.index as usize >= self.classes[slot.class as usize].columns),
            );
        }
        inspection.linking_rows = linking
            .iter()
            .map(|slot: &&crate::kkt::Slot| self.classes[slot.class as usize].members.count as u64)
            .sum();
        inspection.shapes.sort_by_key(|summary| summary.level);
        inspection
    }
}
