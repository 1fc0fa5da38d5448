//! What a node's statements have declared.

use super::lower::Item;
use super::sets::{Member, Set, subscripted};
use std::cell::OnceCell;

pub(super) enum Meaning<'a> {
    Set(Set<'a>),
    /// Of a `let`, a `param` or a `var`.
    Items(Array<'a, Item<'a>>),
    Rows(Array<'a, usize>),
}

pub(super) struct Symbol<'a> {
    pub meaning: Meaning<'a>,
    /// Worked out when a descendant first uses the symbol.
    pub fingerprint: OnceCell<u64>,
}

/// An entry for each combination of members, but for those that a condition leaves out.
pub(super) struct Array<'a, T> {
    pub sets: Vec<Set<'a>>,
    pub entries: Vec<Option<T>>,
}

impl<'a> Meaning<'a> {
    /// The sets of the subscripts.
    pub fn sets(&self) -> &[Set<'a>] {
        match self {
            Self::Set(_) => &[],
            Self::Items(array) => &array.sets,
            Self::Rows(array) => &array.sets,
        }
    }
}

impl<'a, T> Array<'a, T> {
    pub fn get(&self, name: &str, subscripts: &[Member<'a>]) -> Result<&T, String> {
        if self.sets.len() != subscripts.len() {
            return Err(format!(
                "'{name}' is declared with {} subscripts, but has {} here",
                self.sets.len(),
                subscripts.len()
            ));
        }
        let missing = |cause: &str| format!("there is no {}: {cause}", subscripted(name, subscripts));
        let position = self.sets.iter().zip(subscripts).try_fold(0_usize, |position, (set, &member)| {
            let place = set.position(member).ok_or_else(|| missing(&format!("'{member}' is not in its set")));
            // This can overflow only before an empty set, which then refuses its member.
            place.map(|place| position.wrapping_mul(set.len()).wrapping_add(place))
        })?;
        self.entries[position].as_ref().ok_or_else(|| missing("its condition leaves it out"))
    }
}
