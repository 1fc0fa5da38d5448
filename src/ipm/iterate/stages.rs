//! The barrier weight of each stage.
//!
//! Weighted by probability alone, every stage has as much barrier as the last. Then today's decisions still move
//! far along the central path when the scenarios' kinks are already sharp. Each kink that they cross cuts a step
//! short, and so the iterations grow with the scenarios. With a lighter barrier the early decisions settle first.

use crate::ipm::params::weights::STAGE_SHARE;
use crate::ipm::problem::Problem;
use crate::kkt::WIDE;

/// The weight of each level of the tree. Every rank must call it.
pub(super) fn stage_weights(Problem { tree, classes, .. }: &Problem) -> Vec<f64> {
    let mut levels = [classes.iter().map(|class| class.level + 1).max().unwrap_or(0) as f64];
    tree.ranks.max(&mut levels);
    let mut stages: Vec<Stage> = vec![[0.0; 3]; levels[0] as usize];
    for batch in (0..tree.layout.part_count()).flat_map(|part| tree.layout.batches(part)) {
        let (class, weight) = (&classes[batch.class], tree.layout.weights::<WIDE>(batch).sum(batch.live));
        if !class.members.shared || tree.ranks.rank() == 0 {
            let [nodes, probability, bounds] = &mut stages[class.level];
            *nodes += batch.live as f64;
            *probability += weight;
            *bounds += weight * (class.bounded + class.boxed) as f64;
        }
    }
    tree.ranks.sum(stages.as_flattened_mut());
    weigh(&stages)
}

/// A level's nodes, their probability, and their bounds, each counted with its node's probability.
type Stage = [f64; 3];

/// Brings each stage's barrier down to a share of the last's. The square root of the ratio of the nodes'
/// probabilities is the limit, which leaves a tree that hardly branches as it is.
fn weigh(stages: &[Stage]) -> Vec<f64> {
    let mean = |[nodes, probability, _]: &Stage| probability / nodes;
    let Some(last) = stages.iter().rfind(|[.., bounds]| *bounds > 0.0) else {
        return vec![1.0; stages.len()];
    };
    let weight = |stage: &Stage| (STAGE_SHARE * last[2] / stage[2]).max((mean(last) / mean(stage)).sqrt());
    stages.iter().map(|stage| weight(stage).min(1.0)).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_stage_is_lightened_to_its_share_as_far_as_the_branching_allows() {
        let stages = [[1.0, 1.0, 20.0], [25.0, 1.0, 20.0], [10_000.0, 1.0, 20.0]];
        assert_eq!(weigh(&stages), [STAGE_SHARE, STAGE_SHARE, 1.0]);
        assert_eq!(weigh(&[[1.0, 1.0, 200.0], [16.0, 1.0, 2.0]]), [0.25, 1.0]);
    }

    #[test]
    fn light_stages_chains_and_trees_without_probabilities_stay_as_they_are() {
        assert_eq!(weigh(&[[1.0, 1.0, 2.0], [1000.0, 1.0, 200.0]]), [1.0; 2]);
        assert_eq!(weigh(&[[1.0, 1.0, 5.0]; 3]), [1.0; 3]);
        assert_eq!(weigh(&[[1.0, 1.0, 900.0], [100.0, 100.0, 200.0]]), [1.0; 2]);
        assert_eq!(weigh(&[[1.0, 1.0, 5.0], [100.0, 1.0, 0.0]]), [1.0; 2]);
    }
}
