//! Parents as programs write them: `0.0` for node `0`, and `-1` or `NA` for the root's.

use super::is_missing;
use rustc_hash::FxHashSet;

/// Whether a row with this name and parent is the root, unless a node has that parent's name.
pub(crate) fn may_be_root(name: &str, parent: &str) -> bool {
    is_missing(parent) || parent == name || matches!(whole(parent), "0" | "-1")
}

/// Spells each of `parents` as `names` does, and makes the root's empty. What stays unknown is left alone.
pub(crate) fn mend_parents(names: &[&str], parents: &mut [String]) {
    let known: FxHashSet<&str> = names.iter().copied().collect();
    for parent in parents.iter_mut().filter(|parent| !known.contains(parent.as_str())) {
        if let Some(&name) = known.get(whole(parent)).or(known.get(format!("{parent}.0").as_str())) {
            *parent = name.into();
        }
    }
    let is_root = |&row: &usize| {
        let name = names[row];
        let parent = parents[row].as_str();
        may_be_root(name, parent) && (name == parent || !known.contains(parent))
    };
    if let [root] = Vec::from_iter((0..names.len()).filter(is_root).take(2))[..] {
        parents[root].clear();
    }
}

/// `3` for `3.0`, as pandas writes whole numbers in a column that has an empty cell.
fn whole(name: &str) -> &str {
    let is_whole = |(digits, zeros): &(&str, &str)| {
        digits.parse::<i64>().is_ok() && zeros.bytes().all(|byte| byte == b'0')
    };
    name.split_once(['.', ',']).filter(is_whole).map_or(name, |(digits, _)| digits)
}
