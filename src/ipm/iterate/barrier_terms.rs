//! What the bounds add to the barrier function.

use crate::ipm::problem::{Class, Problem, least_distance};
use crate::kkt::{Batch, Lanes};

/// The weighted sum of the logarithms of a node's distances to its bounds, and of the one-sided distances.
#[inline(always)]
pub(super) fn barrier_terms<const W: usize>(
    problem: &Problem,
    class: &Class,
    batch: Batch,
    x: &[Lanes<W>],
    (node_weight, bound_weights): (Lanes<W>, &[f64]),
) -> [Lanes<W>; 2] {
    const EXPONENT: u64 = 0x7FF << 52;
    const TWO_TO_52: f64 = (1u64 << 52) as f64;
    // One logarithm of a product, its exponent kept apart, costs far less than one for each distance.
    let (mut mantissa, mut exponent, mut one_sided) = (Lanes::<W>::splat(1.0), Lanes::<W>::ZERO, Lanes::ZERO);
    let bounds = problem.bounds.at::<W>(batch);
    for (sign, range) in class.sides() {
        for (index, (&x, &bound)) in x.iter().zip(&bounds[range.clone()]).enumerate() {
            let distance = ((x - bound) * sign).max(least_distance(bound));
            let factor = bound_weights[range.start + index];
            if factor > 1.0 {
                exponent += distance.map(f64::log2) * (factor - 1.0);
            }
            if index >= class.boxed {
                one_sided += distance;
            }
            mantissa = mantissa * distance;
            exponent += mantissa.map(|m| f64::from_bits(m.to_bits() >> 52 | TWO_TO_52.to_bits()))
                - (TWO_TO_52 + 1023.0);
            mantissa = mantissa.map(|m| f64::from_bits(m.to_bits() & !EXPONENT | 1f64.to_bits()));
        }
    }
    [(mantissa.map(f64::ln) + exponent * std::f64::consts::LN_2) * node_weight, one_sided * node_weight]
}
