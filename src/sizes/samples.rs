//! Some nodes of each sort, which stand for all.

use crate::Model;
use rustc_hash::FxHashMap;

/// Like nodes whose numbers are averaged. Up to twice as many are taken, evenly spread.
const SAMPLES: usize = 16;

/// The nodes of one shape under one shape.
#[derive(Default)]
pub(super) struct Sample {
    pub nodes: Vec<usize>,
    /// How many there are in all, and their total weight.
    count: usize,
    pub weight: f64,
}

/// In the order of their first nodes.
pub(super) fn samples(model: &Model) -> Vec<Sample> {
    let (mut places, mut samples, mut last) = (FxHashMap::default(), Vec::<Sample>::new(), None);
    for (node, data) in model.nodes.iter().enumerate() {
        let key = (data.shape, model.nodes[data.parent as usize].shape, node < model.shared_nodes);
        let place = match last {
            Some((last_key, place)) if last_key == key => place,
            _ => *places.entry(key).or_insert(samples.len()),
        };
        last = Some((key, place));
        samples.resize_with(samples.len().max(place + 1), Sample::default);
        let Sample { nodes, count, weight } = &mut samples[place];
        let stride = (*count / (2 * SAMPLES) + 1).next_power_of_two();
        if *count & (stride - 1) == 0 {
            if nodes.len() == 2 * SAMPLES {
                *nodes = nodes.iter().copied().step_by(2).collect();
            }
            nodes.push(node);
        }
        *count += 1;
        *weight += data.weight;
    }
    samples
}
