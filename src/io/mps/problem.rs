//! What an MPS file states, in its own terms. An SMPS core is one of these too.

use crate::io::cards::Cards;
use crate::io::names::Names;
use crate::{Ancestor, Column, Error, Expr, Model, ModelBuilder, Result, Sense, Shape, Target, memory};

#[derive(Clone, Copy, PartialEq)]
pub(in crate::io) enum RowKind {
    Free,
    Equal,
    AtMost,
    AtLeast,
}

impl RowKind {
    /// The lower and upper bound of a row with this right-hand side and range.
    pub fn limits(self, rhs: f64, range: Option<f64>) -> [f64; 2] {
        let width = range.map_or(f64::INFINITY, f64::abs);
        let beyond = |sign: f64| sign * width + if width.is_finite() { rhs } else { 0.0 };
        match (self, range) {
            (Self::Free, _) => [f64::NEG_INFINITY, f64::INFINITY],
            (Self::Equal, None) => [rhs, rhs],
            (Self::AtMost, _) | (Self::Equal, Some(..0.0)) => [beyond(-1.0), rhs],
            _ => [rhs, beyond(1.0)],
        }
    }
}

#[derive(Clone, Copy)]
pub(in crate::io) struct RowFacts {
    pub kind: RowKind,
    pub rhs: Option<f64>,
    pub range: Option<f64>,
}

#[derive(Clone, Copy, Default)]
pub(in crate::io) struct ColumnFacts {
    /// The lower and upper bound, where the file gives them.
    pub given: [Option<f64>; 2],
    pub is_integer: bool,
}

impl ColumnFacts {
    pub fn bounds(self) -> [f64; 2] {
        match self.given {
            [None, None] if self.is_integer => [0.0, 1.0],
            [None, Some(upper @ ..0.0)] => [f64::NEG_INFINITY, upper],
            [lower, upper] => [lower.unwrap_or(0.0), upper.unwrap_or(f64::INFINITY)],
        }
    }
}

#[derive(Clone, Copy)]
pub(in crate::io) struct Entry {
    pub row: u32,
    pub column: u32,
    pub value: f64,
}

/// `value` times the product of two columns, in a row.
#[derive(Clone, Copy)]
pub(in crate::io) struct Product {
    pub row: u32,
    /// In rising order.
    pub columns: [u32; 2],
    pub value: f64,
}

#[derive(Default)]
pub(in crate::io) struct Problem<'a> {
    pub name: &'a str,
    pub sense: Sense,
    /// The N rows too.
    pub row_names: Names<'a>,
    pub rows: Vec<RowFacts>,
    pub objective: Option<usize>,
    pub column_names: Names<'a>,
    pub columns: Vec<ColumnFacts>,
    /// One for each place, costs and explicit zeros included, sorted by column and then row.
    pub entries: Vec<Entry>,
    /// One for each place, sorted by row.
    pub products: Vec<Product>,
    /// The names of the first vectors of RHS, RANGES and BOUNDS.
    pub rhs_name: Option<&'a str>,
    pub ranges_name: Option<&'a str>,
    pub bounds_name: Option<&'a str>,
}

impl Problem<'_> {
    pub fn row(&self, name: &str, cards: &Cards) -> Result<usize> {
        let unknown = || cards.error(format_args!("there is no row '{name}' in the model's ROWS section"));
        self.row_names.find(name).ok_or_else(unknown)
    }

    pub fn column(&self, name: &str, cards: &Cards) -> Result<usize> {
        let unknown =
            || cards.error(format_args!("there is no column '{name}' in the model's COLUMNS section"));
        self.column_names.find(name).ok_or_else(unknown)
    }

    pub fn has_name(&self, name: &str) -> bool {
        self.row_names.find(name).or(self.column_names.find(name)).is_some()
    }

    pub fn entry(&self, row: usize, column: usize) -> Option<f64> {
        let key = |entry: &Entry| (entry.column as usize, entry.row as usize);
        self.entries.binary_search_by_key(&(column, row), key).ok().map(|found| self.entries[found].value)
    }

    /// Adds up repeated entries, and returns what the user should know about the model as read.
    pub(super) fn tidy(&mut self) -> Vec<String> {
        let mut repeated = Vec::new();
        if !self.entries.is_sorted_by_key(|entry| entry.column) {
            self.entries.sort_by_key(|entry| entry.column);
        }
        for column in self.entries.chunk_by_mut(|first, second| first.column == second.column) {
            column.sort_by_key(|entry| entry.row);
        }
        self.entries.dedup_by(|next, kept| {
            let same = (next.row, next.column) == (kept.row, kept.column);
            if same {
                kept.value += next.value;
                repeated.push(kept.column as usize);
            }
            same
        });
        repeated.dedup();
        self.products.sort_by_key(|product| (product.row, product.columns));
        self.products.dedup_by(|next, kept| {
            let same = (next.row, next.columns) == (kept.row, kept.columns);
            kept.value += if same { next.value } else { 0.0 };
            same
        });
        self.products.retain(|product| product.value != 0.0);

        let such_that = |test: fn(&ColumnFacts) -> bool| {
            (0..self.columns.len()).filter(|&column| test(&self.columns[column])).collect::<Vec<_>>()
        };
        let remarks = [
            ("repeated matrix entries are added up", repeated),
            ("integrality is relaxed", such_that(|column| column.is_integer)),
            (
                "a negative upper bound with no lower bound makes the lower bound minus infinity",
                such_that(|column| matches!(column.given, [None, Some(..0.0)])),
            ),
        ];
        let describe = |(remark, columns): (&str, Vec<usize>)| {
            let name = self.column_names.list[*columns.first()?];
            Some(match columns.len() - 1 {
                0 => format!("{remark}, in column '{name}'"),
                more => format!("{remark}, in column '{name}' and {more} more"),
            })
        };
        remarks.into_iter().filter_map(describe).collect()
    }

    /// Roughly the bytes that shapes holding all of this take.
    pub fn shape_bytes(&self) -> f64 {
        (200 * (self.columns.len() + self.rows.len()) + 48 * self.entries.len() + 400 * self.products.len())
            as f64
    }

    pub(super) fn into_model(self, file: &str) -> Result<Model> {
        memory::ensure(self.shape_bytes(), format_args!("{file}: the model"))?;
        let mut shape = Shape::new(self.name);
        let column = |index: u32| Column::new(Ancestor::OWN, index as usize);
        shape.columns.reserve_exact(self.columns.len());
        shape.entries.reserve_exact(self.entries.len());
        for (name, facts) in self.column_names.list.iter().zip(&self.columns) {
            let [lower, upper] = facts.bounds();
            shape.add_column(*name, lower, upper, 0.0);
        }
        let mut targets = Vec::with_capacity(self.rows.len());
        for (name, facts) in self.row_names.list.iter().zip(&self.rows) {
            let [lower, upper] = facts.kind.limits(facts.rhs.unwrap_or(0.0), facts.range);
            targets.push((facts.kind != RowKind::Free).then(|| shape.add_row(*name, lower, upper).into()));
        }
        if let Some(objective) = self.objective {
            targets[objective] = Some(Target::Objective);
            shape.constant = self.rows[objective].rhs.map(|rhs| (-rhs).into());
        }
        for entry in self.entries.iter().filter(|entry| entry.value != 0.0) {
            match targets[entry.row as usize] {
                Some(Target::Objective) => shape.columns[entry.column as usize].cost = entry.value.into(),
                Some(row) => shape.add_linear(row, column(entry.column), entry.value),
                None => {}
            }
        }
        for products in self.products.chunk_by(|first, second| first.row == second.row) {
            let terms = products.iter().map(|product| (product.columns.map(column), product.value));
            match targets[products[0].row as usize] {
                Some(Target::Objective) => terms.for_each(|([x, y], value)| shape.add_quadratic(x, y, value)),
                Some(row) => shape.add_expression(row, quadratic_form(terms)),
                None => {}
            }
        }
        let mut builder = ModelBuilder::new(self.sense);
        let shape = builder.add_shape(shape).map_err(|cause| Error::in_file(file, cause))?;
        builder.add_node(None, shape, 1.0, &[])?;
        builder.build()
    }
}

/// The sum of each value times the product of its two columns.
pub(in crate::io) fn quadratic_form(terms: impl Iterator<Item = ([Column; 2], f64)>) -> Expr {
    terms.map(|([first, second], value)| value * (Expr::from(first) * second)).sum()
}
