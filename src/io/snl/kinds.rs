//! Which statements hold for which kind of node.

use super::nodes::{IMPLIED_KINDS, Nodes};
use super::syntax::{Action, At, Statement};
use crate::io::table::excerpt;
use rustc_hash::{FxHashMap, FxHashSet};

/// The statements before the first `kind` line, and those under each kind's name.
pub(super) struct Sections<'a> {
    common: Vec<&'a Statement<'a>>,
    by_kind: FxHashMap<&'a str, (At, Vec<&'a [Statement<'a>]>)>,
}

impl<'a> Sections<'a> {
    pub fn of(statements: &'a [Statement<'a>]) -> Self {
        let mut sections = Self { common: Vec::new(), by_kind: FxHashMap::default() };
        for section in statements.chunk_by(|_, next| !matches!(next.action, Action::Kind(_))) {
            let Action::Kind(kinds) = &section[0].action else {
                sections.common.extend(section);
                continue;
            };
            for kind in kinds.iter().collect::<FxHashSet<_>>() {
                sections.by_kind.entry(kind).or_insert((section[0].at, Vec::new())).1.push(section);
            }
        }
        sections
    }

    /// A kind that no statement names has only the common ones, which may be meant for the implied kinds.
    pub fn knows(&self, kind: &str) -> bool {
        self.by_kind.contains_key(kind) || IMPLIED_KINDS.contains(&kind)
    }

    /// The kinds that have statements but no node, in the order of the file.
    pub fn unused(&self, tree: &Nodes) -> Vec<(At, &'a str)> {
        let used: FxHashSet<&str> = tree.nodes.iter().map(|node| tree.kinds[node.kind].as_str()).collect();
        let unused = self.by_kind.iter().filter(|(kind, _)| !used.contains(*kind));
        let mut unused: Vec<_> = unused.map(|(kind, (at, _))| (*at, *kind)).collect();
        unused.sort_by_key(|(at, kind)| (std::cmp::Reverse(at.0), *kind));
        unused
    }

    pub fn statements(&self, kind: &str) -> Vec<&'a Statement<'a>> {
        let own = self.by_kind.get(kind).into_iter().flat_map(|(_, sections)| sections).copied().flatten();
        self.common.iter().copied().chain(own).collect()
    }
}

/// Why the statements of a kind without nodes must be a mistake, if they must.
pub(super) fn misnamed(kind: &str, tree: &Nodes) -> Option<String> {
    (tree.has_implied_kinds && !IMPLIED_KINDS.contains(&kind)).then(|| {
        format!("no node is of kind '{}': without a column 'kind' in the table, the kinds are root, inner and leaf", excerpt(kind))
    })
}
