//! The matrix that the factorisation is given: one symmetric block for each class of like nodes.
//!
//! The whole matrix is the sum over nodes of weight times block. Each equation is divided by its
//! node's weight, so that right-hand sides and solutions have the same size at every depth.

use super::prefetch::{Ahead, Heading};
use super::simd::{Lanes, lanes};

/// An index of the ancestor that has the given class.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct Slot {
    pub class: u32,
    pub index: u32,
}

/// What is known of an index's diagonal entry.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Role {
    /// Safely positive.
    Positive,
    /// Positive, but perhaps only by regularisation.
    Weak,
    /// Negative, perhaps only by regularisation.
    Negative,
    /// Its entries off the diagonal are left out of the factorisation.
    Inert,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Values {
    Common(Vec<f64>),
    /// Each node has its own, from this place on in `Matrix::values`.
    Varying(usize),
}

/// Entries that are switched on and off together. One position stands for both symmetric entries.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Group {
    /// Places in the front: the block's own indices, then `Block::outside`.
    pub positions: Vec<[u32; 2]>,
    pub values: Values,
}

/// The pattern of one class. Parents come before their children.
#[derive(Clone, Debug, Default)]
pub(crate) struct Block {
    pub parent: Option<usize>,
    /// Whether every rank holds the class's nodes. Such classes come first.
    pub shared: bool,
    pub nodes: usize,
    pub roles: Vec<Role>,
    pub outside: Vec<Slot>,
    pub groups: Vec<Group>,
}

impl Group {
    /// Adds `factor` times these entries times `x` to `product`. Both are fronts.
    #[inline(always)]
    pub fn multiply<const W: usize>(
        &self,
        factor: f64,
        values: &[f64],
        x: &[Lanes<W>],
        product: &mut [Lanes<W>],
    ) {
        macro_rules! add {
            ($values:expr) => {
                for (&[i, j], &value) in self.positions.iter().zip($values) {
                    let (i, j, value) = (i as usize, j as usize, Lanes::<W>::from(value) * factor);
                    product[i] += x[j] * value;
                    if i != j {
                        product[j] += x[i] * value;
                    }
                }
            };
        }
        match &self.values {
            _ if factor == 0.0 => {}
            Values::Common(common) => add!(common),
            Values::Varying(start) => {
                let (values, ahead) =
                    (lanes::<W>(values), Ahead::<W, 1>::new(Heading::Down, [lanes(values)]));
                (*start..start + self.positions.len()).for_each(|place| ahead.fetch(place));
                add!(&values[*start..]);
            }
        }
    }
}
