//! Sorts nodes into classes: nodes that one analysis serves.
//!
//! Two nodes are of one class when their parents are, they have one shape, and the same bounds are
//! finite. The classes thus form a small tree of their own, in which every reference is fixed.

use crate::ipm::params::form::{NO_ROOM, SAMPLES};
use crate::model::{Model, Number};
use rustc_hash::FxHashMap;

/// Which bounds a column or row has. Columns are stored in this order.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) enum Kind {
    Boxed,
    Lower,
    Upper,
    Free,
    Fixed,
}

impl Kind {
    pub fn of((lower, upper): (f64, f64)) -> Self {
        match (lower.is_finite(), upper.is_finite()) {
            (true, true) if upper - lower <= NO_ROOM * lower.abs() => Self::Fixed,
            (true, true) => Self::Boxed,
            (true, false) => Self::Lower,
            (false, true) => Self::Upper,
            (false, false) => Self::Free,
        }
    }
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Key {
    parent: Option<u32>,
    shape: u32,
    bounds: u32,
    weightless: bool,
    shared: bool,
}

pub(crate) struct Members {
    pub parent: Option<usize>,
    pub shared: bool,
    pub count: usize,
    /// The first few nodes; never empty.
    pub samples: Vec<usize>,
}

/// Each node's class, and each class's members. Parents come first, and so do the first `shared` nodes' classes.
pub(crate) fn classify(model: &Model, shared: usize) -> (Vec<u32>, Vec<Members>) {
    let kind_can_vary =
        |bounds: &[Number; 2]| bounds[0] != bounds[1] && bounds.iter().any(|bound| bound.varies());
    let varying: Vec<Vec<_>> =
        model.shapes.iter().map(|shape| shape.bounds().filter(kind_can_vary).collect()).collect();
    let mut signatures: FxHashMap<Vec<Kind>, u32> = FxHashMap::default();
    let mut known: FxHashMap<Key, u32> = FxHashMap::default();
    let (mut classes, mut members) = (Vec::with_capacity(model.node_count()), Vec::<Members>::new());
    let (mut signature, mut last) = (Vec::new(), None);
    for (node, data) in model.nodes.iter().enumerate() {
        let mut bounds = 0;
        if !varying[data.shape as usize].is_empty() {
            let numbers = model.numbers(node);
            signature.clear();
            signature.extend(
                varying[data.shape as usize].iter().map(|&pair| Kind::of(Model::bounds_at(pair, numbers))),
            );
            let next = signatures.len() as u32;
            bounds = signatures.get(&signature).copied().unwrap_or_else(|| {
                signatures.insert(signature.clone(), next);
                next
            });
        }
        let parent = model.parent(node).map(|parent| classes[parent]);
        let key =
            Key { parent, shape: data.shape, bounds, weightless: data.weight == 0.0, shared: node < shared };
        let class = match last {
            Some((last_key, class)) if last_key == key => class,
            _ => *known.entry(key).or_insert_with(|| {
                let parent = parent.map(|parent| parent as usize);
                members.push(Members { parent, shared: key.shared, count: 0, samples: Vec::new() });
                members.len() as u32 - 1
            }),
        };
        last = Some((key, class));
        classes.push(class);
        let members = &mut members[class as usize];
        members.count += 1;
        if members.samples.len() < SAMPLES {
            members.samples.push(node);
        }
    }
    (classes, members)
}
