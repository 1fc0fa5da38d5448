//! Index sets and their members.

use rustc_hash::FxHashMap;
use std::fmt::{self, Display};
use std::hash::{Hash, Hasher};
use std::rc::Rc;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Member<'a> {
    Number(i64),
    Name(&'a str),
}

impl<'a> Member<'a> {
    pub fn of(text: &'a str) -> Self {
        text.parse().map_or(Self::Name(text), Self::Number)
    }
}

impl Display for Member<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Number(number) => number.fmt(f),
            Self::Name(name) => name.fmt(f),
        }
    }
}

/// A name with its subscripts, such as `ship[north,3]`.
pub(super) fn subscripted(name: &str, members: &[Member]) -> String {
    let members: Vec<_> = members.iter().map(Member::to_string).collect();
    if members.is_empty() { name.into() } else { format!("{name}[{}]", members.join(",")) }
}

#[derive(Clone)]
pub(super) enum Set<'a> {
    Range { first: i64, len: usize },
    Listed(Rc<List<'a>>),
}

pub(super) struct List<'a> {
    members: Vec<Member<'a>>,
    positions: FxHashMap<Member<'a>, usize>,
    are_headings: bool,
}

impl<'a> Set<'a> {
    /// The set, or a member that is given twice.
    pub fn listed(members: Vec<Member<'a>>, are_headings: bool) -> Result<Self, Member<'a>> {
        let mut positions = FxHashMap::default();
        match members
            .iter()
            .zip(0..)
            .find(|&(member, position)| positions.insert(*member, position).is_some())
        {
            Some((repeated, _)) => Err(*repeated),
            None => Ok(Self::Listed(Rc::new(List { members, positions, are_headings }))),
        }
    }

    /// Whether a `param` over this set may read the columns that its members head.
    pub fn has_headings(&self) -> bool {
        matches!(self, Self::Listed(list) if list.are_headings)
    }

    pub fn len(&self) -> usize {
        match self {
            Self::Range { len, .. } => *len,
            Self::Listed(listed) => listed.members.len(),
        }
    }

    pub fn member(&self, position: usize) -> Member<'a> {
        match self {
            Self::Range { first, .. } => Member::Number(first + position as i64),
            Self::Listed(listed) => listed.members[position],
        }
    }

    pub fn position(&self, member: Member<'a>) -> Option<usize> {
        match (self, member) {
            (Self::Range { first, len }, Member::Number(number)) => {
                usize::try_from(number.checked_sub(*first)?).ok().filter(|position| position < len)
            }
            (Self::Range { .. }, Member::Name(_)) => None,
            (Self::Listed(listed), _) => listed.positions.get(&member).copied(),
        }
    }
}

impl Hash for Set<'_> {
    fn hash<H: Hasher>(&self, state: &mut H) {
        match self {
            Self::Range { first, len } => (first, len).hash(state),
            Self::Listed(list) => (&list.members, list.are_headings).hash(state),
        }
    }
}
