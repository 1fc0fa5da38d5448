//! Which column of the table of nodes gives which `param`.

use super::sets::{Member, Set, subscripted};
use super::syntax::{Action, Statement};
use crate::io::table::split_unit;
use rustc_hash::{FxHashMap, FxHashSet};

pub(super) struct Headings<'a> {
    /// Each heading without its blanks, as written and in lower case.
    by_name: [FxHashMap<String, usize>; 2],
    /// The set `columns`, and the column of each of its members.
    pub spare: Set<'a>,
    spare_columns: Vec<usize>,
    /// The columns that some `param` may read.
    pub readable: Vec<usize>,
}

impl<'a> Headings<'a> {
    /// `structural` are the columns that describe the tree or hold no data.
    pub fn new(header: &'a [String], structural: &[usize], statements: &[Statement]) -> Result<Self, String> {
        let heads = statements.iter().flat_map(|statement| match &statement.action {
            Action::Param(heads, _) => &heads[..],
            _ => &[],
        });
        let params: FxHashSet<_> =
            heads.map(|head| (head.name.to_lowercase(), !head.over.indices.is_empty())).collect();
        let mut readable = Vec::new();
        let (mut by_name, mut spare_columns) = (<[FxHashMap<_, _>; 2]>::default(), Vec::new());
        for (column, heading) in header.iter().enumerate().rev().filter(|(_, heading)| !heading.is_empty()) {
            let [exact, lower] = spellings(heading);
            let claim = lower.split_once('[').map_or((lower.clone(), false), |(name, _)| (name.into(), true));
            if params.contains(&claim) {
                readable.push(column);
            } else if !structural.contains(&column) {
                spare_columns.push(column);
            }
            by_name[0].insert(exact, column);
            by_name[1].insert(lower, column);
        }
        // A unit does not hide a param's column, unless another column has the bare name.
        spare_columns.retain(|&column| {
            let [_, name] = spellings(split_unit(&header[column]).0);
            let is_claimed = params.contains(&(name.clone(), false)) && !by_name[1].contains_key(&name);
            by_name[1].extend(is_claimed.then_some((name, column)));
            readable.extend(is_claimed.then_some(column));
            !is_claimed
        });
        spare_columns.reverse();
        if params.iter().any(|(_, is_indexed)| *is_indexed) {
            readable.extend(&spare_columns);
        }
        let spare =
            Set::listed(spare_columns.iter().map(|&column| Member::of(&header[column])).collect(), true);
        Ok(Self {
            by_name,
            spare: spare.map_err(|twice| format!("two columns are headed '{twice}'"))?,
            spare_columns,
            readable,
        })
    }

    /// The column of a `param` with these subscripts, or else the heading that it should have.
    pub fn find(&self, name: &str, sets: &[Set<'a>], members: &[Member<'a>]) -> Result<usize, String> {
        let heading = subscripted(name, members);
        let named = self
            .by_name
            .iter()
            .zip(spellings(&heading))
            .find_map(|(known, spelling)| known.get(&spelling).copied());
        let bare = || match (sets, members) {
            ([set], [member]) if set.has_headings() => {
                Some(self.spare_columns[self.spare.position(*member)?])
            }
            _ => None,
        };
        named.or_else(bare).ok_or(heading)
    }
}

fn spellings(heading: &str) -> [String; 2] {
    let exact = heading.replace(char::is_whitespace, "");
    let lower = exact.to_lowercase();
    [exact, lower]
}
