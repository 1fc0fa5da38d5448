//! Scales of rows, columns and the objective. They hold for a class at a time, so that shared numbers stay shared,
//! and are powers of two, which change no digit.

use super::classes::Kind;
use super::form::{Class, Variable};
use crate::ipm::params::scaling::{DRIFT, LARGEST_EXPONENT};
use crate::{Communicator, Model};

/// For each index of each class, and for the objective, a scale and a natural size.
#[derive(Clone)]
pub(crate) struct Scaling {
    pub(super) indices: Vec<f64>,
    pub(super) natural: Vec<f64>,
    /// Negative when maximising.
    pub objective: f64,
    /// The size of a typical term of the objective, before scaling.
    pub objective_term: f64,
    /// Whether it takes some limit never to bind, or some penalty never to be paid.
    pub has_doubts: bool,
}

pub(super) fn power_of_two(value: f64) -> f64 {
    if value.is_normal() {
        value.log2().round().clamp(-LARGEST_EXPONENT, LARGEST_EXPONENT).exp2()
    } else {
        1.0
    }
}

impl Scaling {
    pub fn none(model: &Model, classes: &[Class]) -> Self {
        let ones = vec![1.0; classes.iter().map(|class| class.size).sum()];
        Self {
            indices: ones.clone(),
            natural: ones,
            objective: model.sense.sign(),
            objective_term: 1.0,
            has_doubts: false,
        }
    }

    /// Whether the other scaling differs from this one by orders of magnitude, on any rank.
    pub fn is_far_from(&self, other: &Self, ranks: &Communicator) -> bool {
        let mut pairs = self.indices.iter().zip(&other.indices).chain([(&self.objective, &other.objective)]);
        ranks.on_any([pairs.any(|(a, b)| (a / b).max(b / a) > DRIFT)]) == [true]
    }

    /// The scales of each class's own indices. A slack is scaled like its row, so that its coefficient stays 1 in size.
    pub fn by_class(&self, classes: &[Class]) -> Vec<Vec<f64>> {
        let mut rest = &self.indices[..];
        let scales = |class: &Class| {
            let own = rest.split_off(..class.size).unwrap_or_default();
            let columns = class.variables.iter().zip(own).map(|(&(variable, kind), &scale)| {
                let size = if let Variable::Slack(row) = variable {
                    1.0 / own[class.columns + row as usize]
                } else {
                    scale
                };
                if kind == Kind::Upper { -size } else { size }
            });
            columns.chain(own[class.columns..].iter().copied()).collect()
        };
        classes.iter().map(scales).collect()
    }

    /// Sets each class's `scale` and `natural`.
    pub fn apply(&self, classes: &mut [Class]) {
        let mut rest = &self.natural[..];
        for (id, mut scale) in self.by_class(classes).into_iter().enumerate() {
            scale.extend(
                classes[id]
                    .outside
                    .iter()
                    .map(|slot| classes[slot.class as usize].scale[slot.index as usize]),
            );
            let class = &mut classes[id];
            class.natural = rest.split_off(..class.size).unwrap_or_default().to_vec();
            for (place, &(variable, _)) in class.variables.iter().enumerate() {
                if let Variable::Slack(row) = variable {
                    class.natural[place] = class.natural[class.columns + row as usize];
                }
            }
            let mut seen = rustc_hash::FxHashSet::default();
            let is_plain = |&place: &u32| scale[place as usize] == 1.0 && seen.insert(place);
            class.wiring.plain_hessian = class.wiring.columns.iter().all(is_plain);
            class.scale = scale;
        }
    }
}
