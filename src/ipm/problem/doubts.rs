//! The rows and columns that are scaled for never coming into play.
//!
//! Scaled by its terms, a row whose side is far away has a huge slack, and a column that is never worth its cost a
//! huge multiplier. Either would swamp the start and the regularisation. So the one is scaled by its side, and the
//! other by its cost.

use super::form::Variable;
use super::numbering::Numbering;
use super::scaler::Scaler;
use crate::ipm::params::scaling::FAR_SIDE;
use crate::sizes::{Limits, is_penalty, population};

/// An index, and the natural size that it has if it never comes into play.
pub(super) struct Doubt {
    pub index: usize,
    pub size: f64,
}

impl Scaler<'_> {
    /// The rows whose sides all lie far beyond their `natural` size.
    pub(super) fn far_rows(&self, numbering: &Numbering, natural: &[f64]) -> Vec<Doubt> {
        let mut doubts = Vec::new();
        for (id, class) in self.classes.iter().enumerate().filter(|_| self.sizes.limits == Limits::Doubted) {
            for row in 0..class.size - class.columns {
                let room = |&node: &usize| {
                    let (lower, upper) = self.model.row_bounds(node, row);
                    upper.min(-lower)
                };
                let size = class.members.samples.iter().map(room).fold(f64::INFINITY, f64::min);
                let index = numbering.index(id, (class.columns + row) as u32);
                if size.is_finite() && size > FAR_SIDE * natural[index] {
                    doubts.push(Doubt { index, size });
                }
            }
        }
        doubts
    }

    /// The columns whose cost at their `natural` size is a penalty far above the objective's other terms, of which
    /// the largest that is not linear is `curved`. Every rank must call it.
    pub(super) fn penalties(&self, numbering: &Numbering, natural: &[f64], curved: f64) -> Vec<Doubt> {
        if self.sizes.limits == Limits::Trusted {
            return Vec::new();
        }
        let (mut penalties, mut firm) = (Vec::new(), curved);
        let costs = self.costs(numbering);
        for (id, class) in self.classes.iter().enumerate() {
            for (place, &(variable, _)) in (0..).zip(&class.variables[..class.movable]) {
                let (Variable::Column(column), index) = (variable, numbering.index(id, place)) else {
                    continue;
                };
                let bounds = self.model.column_bounds(class.members.samples[0], column as usize);
                let term = costs[index].abs() * natural[index];
                if term > 0.0 && is_penalty(self.model.sense.sign() * costs[index], bounds) {
                    penalties.push((index, term));
                } else {
                    firm = firm.max(term);
                }
            }
        }
        let bits =
            self.ranks.all_gather(&Vec::from_iter(penalties.iter().map(|(_, term)| term.log2()))).concat();
        let least = bits.iter().copied().fold(f64::INFINITY, f64::min);
        let anchor = Some(numbering.largest(firm)).filter(|&firm| firm > 0.0).map_or(least, f64::log2);
        let usual = population(anchor, bits).end().exp2();
        let far = penalties.into_iter().filter(|&(_, term)| term > 2.0 * usual);
        far.map(|(index, term)| Doubt { index, size: natural[index] * usual / term }).collect()
    }
}
