//! The columns and rows of a flat model by name, and the blocks that a file has given them so far.

use crate::Model;
use crate::expr::Node;
use crate::io::table::excerpt;
use crate::structure::Annotation;
use crate::{Column, Expr, Target};
use rustc_hash::FxHashMap;
use std::borrow::Cow;

/// The columns or the rows.
pub(super) struct Items<'a> {
    noun: &'static str,
    names: Vec<Cow<'a, str>>,
    by_name: FxHashMap<Cow<'a, str>, usize>,
    pub nodes: Vec<Option<usize>>,
}

impl<'a> Items<'a> {
    pub fn columns(flat: &'a Model) -> Self {
        Self::new("column", (0..flat.column_count()).map(|column| flat.column_name(0, column)).collect())
    }

    pub fn rows(flat: &'a Model) -> Self {
        Self::new("row", (0..flat.row_count()).map(|row| flat.row_name(0, row)).collect())
    }

    fn new(noun: &'static str, names: Vec<Cow<'a, str>>) -> Self {
        let by_name = names.iter().cloned().zip(0..).collect();
        Self { noun, nodes: vec![None; names.len()], names, by_name }
    }

    pub fn has(&self, name: &str) -> bool {
        self.by_name.contains_key(name)
    }

    pub fn find(&self, name: &str) -> Result<usize, String> {
        let missing = || format!("the model has no {} '{}'", self.noun, excerpt(name));
        self.by_name.get(name).copied().ok_or_else(missing)
    }

    /// Puts an item in a node, unless it is in another.
    pub fn assign(&mut self, item: usize, node: usize, node_names: &[String]) -> Result<(), String> {
        match self.nodes[item].replace(node) {
            Some(other) if other != node => Err(format!(
                "{} '{}' is in block {} and in block {}; list it once",
                self.noun, self.names[item], node_names[other], node_names[node]
            )),
            _ => Ok(()),
        }
    }
}

/// A master and the blocks below it, which is all that the formats of other programs can say.
pub(super) struct OneLevel<'a> {
    flat: &'a Model,
    pub columns: Items<'a>,
    pub rows: Items<'a>,
    pub node_names: Vec<String>,
    by_label: FxHashMap<u64, usize>,
}

impl<'a> OneLevel<'a> {
    pub const MASTER: usize = 0;

    pub fn new(flat: &'a Model) -> Self {
        let (columns, rows) = (Items::columns(flat), Items::rows(flat));
        Self { flat, columns, rows, node_names: vec!["master".into()], by_label: FxHashMap::default() }
    }

    /// The node of the block with this number.
    pub fn block(&mut self, label: u64) -> usize {
        *self.by_label.entry(label).or_insert_with(|| {
            self.node_names.push(label.to_string());
            self.node_names.len() - 1
        })
    }

    /// Puts each unlisted column in the one block whose rows use it, or else in the master.
    pub fn finish(self) -> Annotation {
        let shape = self.flat.shape(0);
        let mut users = vec![None; shape.columns.len()];
        let mut note = |row: usize, column: Column| {
            if let Some(block) = self.rows.nodes[row].filter(|&node| node != Self::MASTER) {
                let user = &mut users[column.index()];
                *user = Some(if user.is_none_or(|other| other == block) { block } else { Self::MASTER });
            }
        };
        shape.entries.iter().for_each(|(row, column, _)| note(row.index(), *column));
        for (target, term) in &shape.terms {
            Expr::walk([term], |part| {
                if let (Target::Row(row), Node::Variable(key)) = (target, part.node()) {
                    note(row.index(), Column::from_key(*key));
                }
            });
        }
        let listed = self.columns.nodes.into_iter().zip(users);
        Annotation {
            parents: (0..self.node_names.len()).map(|node| (node > 0).then_some(Self::MASTER)).collect(),
            names: self.node_names,
            columns: listed.map(|(listed, user)| listed.or(user).unwrap_or(Self::MASTER)).collect(),
            rows: self.rows.nodes,
            ..Annotation::default()
        }
    }
}
