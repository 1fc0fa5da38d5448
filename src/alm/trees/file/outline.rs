//! Which row of a tree file is whose parent.

use crate::io::table::{Table, excerpt, mend_parents, name_in_cell};
use crate::structure::parents_first;
use crate::{Error, Result, memory};
use rustc_hash::FxHashMap;

/// Memory for one row, besides its numbers: names, map entries, both orders, and room for vectors to grow.
const BYTES_A_ROW: usize = 500;

/// Each vector but `order` has an item for each row.
pub(super) struct Outline {
    pub names: Vec<String>,
    pub lines: Vec<usize>,
    pub parents: Vec<Option<usize>>,
    pub depths: Vec<usize>,
    /// The rows in the file's order, but each after its parent.
    pub order: Vec<usize>,
}

impl Outline {
    pub fn read(file: &str, mut table: Table, node: usize, parent: usize) -> Result<Self> {
        let mut names = Vec::<String>::new();
        let mut parent_names = Vec::new();
        let mut lines = Vec::new();
        while table.next_row()? {
            if names.len() == names.capacity() {
                let bytes = names.len() as f64 * (BYTES_A_ROW + 32 * table.header().len()) as f64;
                memory::ensure(bytes, format_args!("{file}: a tree of more than {} nodes", names.len()))?;
            }
            if table.cell(node).is_empty() {
                return Err(table.error("the node has no name"));
            }
            names.push(name_in_cell(table.cell(node)).into());
            parent_names.push(name_in_cell(table.cell(parent)).into());
            lines.push(table.line());
        }
        if names.is_empty() {
            return Err(table.error("no node follows the header"));
        }
        mend_parents(&Vec::from_iter(names.iter().map(String::as_str)), &mut parent_names);
        let parents = link(file, &names, &parent_names, &lines)?;
        let order = parents_first(&parents).map_err(|row| {
            let cause = "is its own ancestor, a cycle; every path must end at the root";
            Error::at(file, lines[row], format_args!("node '{}' {cause}", excerpt(&names[row])))
        })?;
        let mut depths = vec![0; names.len()];
        order.iter().for_each(|&row| depths[row] = parents[row].map_or(0, |parent| depths[parent] + 1));
        Ok(Self { names, lines, parents, depths, order })
    }

    pub fn root(&self) -> usize {
        self.order[0]
    }
}

/// Each row's parent's row; none for the one root.
fn link(file: &str, names: &[String], parents: &[String], lines: &[usize]) -> Result<Vec<Option<usize>>> {
    let mut by_name = FxHashMap::default();
    let mut root = None;
    for (row, name) in names.iter().enumerate() {
        let refuse = |cause| Err(Error::at(file, lines[row], format!("node '{}' {cause}", excerpt(name))));
        if let Some(first) = by_name.insert(name.as_str(), row) {
            return refuse(format!("is already on line {}", lines[first]));
        }
        if parents[row].is_empty()
            && let Some(first) = root.replace(row)
        {
            return refuse(format!(
                "is a second root, after that on line {}; give it a parent",
                lines[first]
            ));
        }
    }
    let advice = if root.is_none() { "leave the root's parent empty" } else { "add it or mend the name" };
    let find = |(parent, &line): (&String, &usize)| match by_name.get(parent.as_str()) {
        None if !parent.is_empty() => {
            Err(Error::at(file, line, format!("unknown parent '{}'; {advice}", excerpt(parent))))
        }
        found => Ok(found.copied()),
    };
    parents.iter().zip(lines).map(find).collect()
}
