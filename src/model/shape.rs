//! What like nodes share: columns, rows, patterns, terms, names and constant numbers.

use super::{Ancestor, CallbackTerms, Column, Nonlinear, Number, Parameter, Row, Target};
use crate::expr::{Expr, Kink};
use std::collections::BTreeMap;
use std::sync::Arc;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct ColumnData {
    pub lower: Number,
    pub upper: Number,
    pub cost: Number,
    pub start: Option<Number>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct RowData {
    pub lower: Number,
    pub upper: Number,
}

/// One kind of node.
///
/// A node's objective is multiplied by its weight. A term that it adds to an ancestor's row is
/// multiplied by its weight over that ancestor's, so such a row is a conditional expectation, and a
/// plain sum where all weights are 1. Terms given twice add up. A bound of 1e20 or more in size is
/// infinite. Names may be empty. Mistakes are reported when the shape is added to a model.
#[derive(Clone, Default)]
pub struct Shape {
    pub(crate) name: String,
    pub(crate) columns: Vec<ColumnData>,
    pub(crate) column_names: Vec<String>,
    pub(crate) rows: Vec<RowData>,
    pub(crate) row_names: Vec<String>,
    pub(crate) parameter_names: Vec<String>,
    pub(crate) entries: Vec<(Row, Column, Number)>,
    /// Linear objective terms beyond `ColumnData::cost`, mostly on ancestors' columns.
    pub(crate) further_costs: Vec<(Column, Number)>,
    /// Each adds `number * first * second` to the objective.
    pub(crate) quadratic: Vec<(Column, Column, Number)>,
    pub(crate) constant: Option<Number>,
    pub(crate) terms: Vec<(Target, Expr)>,
    /// By column, the costs that products among `terms` would give if they were multiplied out. They are no
    /// terms of their own, but [`Model::cost`](super::Model::cost) shows them.
    pub(crate) costs_in_products: BTreeMap<usize, Vec<Number>>,
    pub(crate) callbacks: Vec<CallbackTerms>,
    /// Compiled when the shape is added to a model.
    pub(crate) nonlinear: Option<Arc<Nonlinear>>,
}

impl Shape {
    /// A shape with nothing in it.
    pub fn new(name: impl Into<String>) -> Self {
        Self { name: name.into(), ..Self::default() }
    }

    /// Declares a number that each node gives, in the order of these calls.
    pub fn add_parameter(&mut self, name: impl Into<String>) -> Parameter {
        self.parameter_names.push(name.into());
        Parameter::new(self.parameter_names.len() - 1)
    }

    /// Adds a variable with its bounds and its coefficient in the objective.
    pub fn add_column(
        &mut self,
        name: impl Into<String>,
        lower: impl Into<Number>,
        upper: impl Into<Number>,
        cost: impl Into<Number>,
    ) -> Column {
        self.column_names.push(name.into());
        self.columns.push(ColumnData {
            lower: lower.into(),
            upper: upper.into(),
            cost: cost.into(),
            start: None,
        });
        Column::new(Ancestor::OWN, self.columns.len() - 1)
    }

    /// Adds a constraint `lower <= row <= upper`.
    pub fn add_row(
        &mut self,
        name: impl Into<String>,
        lower: impl Into<Number>,
        upper: impl Into<Number>,
    ) -> Row {
        self.row_names.push(name.into());
        self.rows.push(RowData { lower: lower.into(), upper: upper.into() });
        Row::new(Ancestor::OWN, self.rows.len() - 1)
    }

    /// Adds `coefficient * column` to a row or to the objective.
    pub fn add_linear(&mut self, target: impl Into<Target>, column: Column, coefficient: impl Into<Number>) {
        match target.into() {
            Target::Row(row) => self.entries.push((row, column, coefficient.into())),
            Target::Objective => self.further_costs.push((column, coefficient.into())),
        }
    }

    /// Adds `coefficient * first * second` to the objective, with no factor of a half.
    pub fn add_quadratic(&mut self, first: Column, second: Column, coefficient: impl Into<Number>) {
        self.quadratic.push((first, second, coefficient.into()));
    }

    /// Adds a nonlinear term to a row or to the objective.
    pub fn add_expression(&mut self, target: impl Into<Target>, term: Expr) {
        self.terms.push((target.into(), term));
    }

    /// Sets the constant in each node's objective.
    pub fn set_objective_constant(&mut self, constant: impl Into<Number>) {
        self.constant = Some(constant.into());
    }

    /// Sets where the nonlinear method starts one of this shape's own columns.
    ///
    /// # Errors
    /// When the column is not one of this shape's own.
    pub fn set_start(&mut self, column: Column, value: impl Into<Number>) -> crate::Result<()> {
        match self.columns.get_mut(column.index()).filter(|_| column.owner == Ancestor::OWN) {
            Some(data) => data.start = Some(value.into()),
            None => return Err(crate::Error::argument("a start can be set only for a shape's own column")),
        }
        Ok(())
    }

    /// The name given to [`Shape::new`].
    pub fn name(&self) -> &str {
        &self.name
    }

    /// How many columns a node of this shape has.
    pub fn column_count(&self) -> usize {
        self.columns.len()
    }

    /// How many rows a node of this shape has.
    pub fn row_count(&self) -> usize {
        self.rows.len()
    }

    /// The names of the numbers that each node gives.
    pub fn parameter_names(&self) -> &[String] {
        &self.parameter_names
    }

    /// Every use of a column in a row or the objective, but for `ColumnData::cost`.
    pub(crate) fn used_columns(&self) -> impl Iterator<Item = Column> + '_ {
        (self.entries.iter().map(|entry| entry.1))
            .chain(self.further_costs.iter().map(|cost| cost.0))
            .chain(self.quadratic.iter().flat_map(|term| [term.0, term.1]))
            .chain(self.nonlinear.iter().flat_map(|terms| terms.columns.iter().copied()))
    }

    pub(crate) fn kinks(&self) -> Vec<Kink> {
        Kink::all(self.terms.iter().map(|term| &term.1))
    }

    /// Every use of a row by a term.
    pub(crate) fn used_rows(&self) -> impl Iterator<Item = Row> + '_ {
        let nonlinear = self.nonlinear.iter().flat_map(|terms| &terms.targets);
        self.entries.iter().map(|entry| entry.0).chain(nonlinear.filter_map(|target| match target {
            Target::Row(row) => Some(*row),
            Target::Objective => None,
        }))
    }

    /// Every number but the bounds, which alone may be infinite.
    pub(crate) fn coefficients(&self) -> impl Iterator<Item = Number> + '_ {
        (self.columns.iter().flat_map(|column| [Some(column.cost), column.start]).flatten())
            .chain(self.entries.iter().map(|entry| entry.2))
            .chain(self.further_costs.iter().map(|cost| cost.1))
            .chain(self.quadratic.iter().map(|term| term.2))
            .chain(self.constant)
    }

    /// The lower and upper bound of each column, then of each row.
    pub(crate) fn bounds(&self) -> impl Iterator<Item = [Number; 2]> + '_ {
        let columns = self.columns.iter().map(|column| [column.lower, column.upper]);
        columns.chain(self.rows.iter().map(|row| [row.lower, row.upper]))
    }
}

impl std::fmt::Debug for Shape {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "Shape({:?}, {} columns, {} rows)", self.name, self.columns.len(), self.rows.len())
    }
}
