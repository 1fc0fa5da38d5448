//! Rows whose size varies from node to node.
//!
//! A row *floats* if every node has its own numbers for all its terms. Its class's scale suits only the largest of
//! them, so each node gives it a further factor. That costs no memory: these numbers are stored by node anyway.

use super::form::{Class, Variable};
use super::scaling::power_of_two;
use crate::ipm::params::scaling::FLOATING_BAND;

/// For each own row of each class, the places among its linear terms of that row's, or none if it does not float.
pub(super) fn find(classes: &mut [Class]) {
    for id in 0..classes.len() {
        let class = &mut classes[id];
        let mut rows = vec![Some(Vec::new()); class.size - class.columns];
        for (place, term) in (0..).zip(&class.linear) {
            let is_slack =
                matches!(class.variables.get(term.position[1] as usize), Some((Variable::Slack(_), _)));
            match rows.get_mut(term.position[0] as usize - class.columns) {
                Some(Some(terms)) if term.number.varies() => terms.push(place),
                Some(row) if !is_slack => *row = None,
                _ => {}
            }
        }
        class.nonlinear_rows.iter().for_each(|&row| rows[row as usize - class.columns] = None);
        // Whether a descendant adds to a row of a shared node is not known on every rank.
        if !class.members.shared
            && class.members.count > 1
            && rows.iter().flatten().any(|terms| !terms.is_empty())
        {
            class.floating = rows.into_iter().map(Option::unwrap_or_default).collect();
        }
        for slot in class.outside.clone() {
            let owner = &mut classes[slot.class as usize];
            let row = (slot.index as usize).checked_sub(owner.columns);
            row.and_then(|row| owner.floating.get_mut(row)).map(Vec::clear);
        }
    }
}

impl Class {
    /// What a node with these numbers multiplies one of its own rows by, beyond the class's scale.
    #[inline]
    pub fn row_factor(&self, row: usize, numbers: &[f64]) -> f64 {
        let Some(terms) = self.floating.get(row) else { return 1.0 };
        let size = |&place: &u32| {
            let term = &self.linear[place as usize];
            let [i, j] = term.position.map(|place| self.scale[place as usize]);
            (term.number.at(numbers) * i * j).abs()
        };
        let largest = terms.iter().map(size).fold(0.0, f64::max);
        if (1.0 / FLOATING_BAND..=FLOATING_BAND).contains(&largest) {
            1.0
        } else {
            power_of_two(1.0 / largest)
        }
    }
}
