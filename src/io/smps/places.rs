//! The places in the core that the stoch file sets, and the data lines that set them.

use super::time::Periods;
use crate::Result;
use crate::io::cards::{Cards, parse_number};
use crate::io::mps::{BoundKind, Problem, RowKind};
use rustc_hash::FxHashMap;

/// Where a number stands, by the core's numbers of rows and columns.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Position {
    /// A cost, where the row is the objective.
    Entry {
        row: usize,
        column: usize,
    },
    Rhs(usize),
    Range(usize),
    /// A column, and 0 for its lower bound or 1 for its upper.
    Bound(usize, usize),
}

pub(super) struct Place {
    pub position: Position,
    pub period: usize,
    pub core_value: f64,
}

/// A value for one of the places.
#[derive(Clone, Copy)]
pub(super) struct Change {
    pub place: usize,
    pub value: f64,
}

/// How a value in the stoch file combines with the core's.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Modifier {
    Replace,
    Add,
    Multiply,
}

pub(super) struct Places<'a> {
    pub core: &'a Problem<'a>,
    pub periods: &'a Periods,
    pub list: Vec<Place>,
    numbers: FxHashMap<Position, usize>,
}

impl<'a> Places<'a> {
    pub fn new(core: &'a Problem<'a>, periods: &'a Periods) -> Self {
        Self { core, periods, list: Vec::new(), numbers: FxHashMap::default() }
    }

    pub fn find(&self, position: Position) -> Option<usize> {
        self.numbers.get(&position).copied()
    }

    pub fn core_values(&self) -> Vec<f64> {
        self.list.iter().map(|place| place.core_value).collect()
    }

    /// Whether the line opens with `code`, and not with a column that happens to have that name.
    pub fn has_code(&self, cards: &Cards, code: &str) -> bool {
        let is_row = |name: &&str| self.core.row_names.find(name).is_some();
        cards.starts_with(code)
            && !(self.core.column_names.find(cards.fields[0]).is_some()
                && cards.fields.get(1).is_some_and(is_row))
    }

    /// The type of bound that the line sets, if it is a line of bounds.
    pub fn bound_kind(&self, cards: &Cards) -> Option<BoundKind> {
        BoundKind::parse(cards.fields[0]).filter(|_| self.has_code(cards, cards.fields[0]))
    }

    /// Appends what the first `count` fields of a data line set.
    pub fn read(
        &mut self,
        cards: &Cards,
        count: usize,
        modifier: Modifier,
        changes: &mut Vec<Change>,
    ) -> Result<()> {
        let fields = &cards.fields[..count];
        if let Some(kind) = self.bound_kind(cards) {
            let (name, value) = match (&fields[1..], kind.takes_value()) {
                (&[_, name, value], _) | (&[name, value], true) => (name, cards.bound(value)?),
                (&[_, name] | &[name], false) => (name, 0.0),
                _ => return Err(cards.expected("a bound type, a set, a column and a value")),
            };
            let column = self.core.column(name, cards)?;
            let modifier = if kind.takes_value() { modifier } else { Modifier::Replace };
            for (side, value) in kind.sides(value).into_iter().enumerate() {
                if let Some(value) = value {
                    changes.push(self.change(Position::Bound(column, side), value, modifier, cards)?);
                }
            }
            return Ok(());
        }
        if count < 3 || count.is_multiple_of(2) {
            return Err(cards.expected("a column or RHS, then pairs of a row and a value"));
        }
        let column = self.core.column_names.find(fields[0]);
        for pair in fields[1..].chunks_exact(2) {
            if let Some(column) = self.bounded_column([fields[0], pair[0]]) {
                for &side in self.stated_sides(column, cards)? {
                    let (position, value) = (Position::Bound(column, side), cards.bound(pair[1])?);
                    changes.push(self.change(position, value, modifier, cards)?);
                }
                continue;
            }
            let row = self.core.row(pair[0], cards)?;
            let position = match column {
                Some(column) => Position::Entry { row, column },
                None => self.in_vector(fields[0], row, cards)?,
            };
            let is_coefficient = column.is_some() || self.core.rows[row].kind == RowKind::Free;
            let value = if is_coefficient { cards.finite(pair[1]) } else { cards.bound(pair[1]) }?;
            changes.push(self.change(position, value, modifier, cards)?);
        }
        Ok(())
    }

    /// The value that a place takes when the stoch file gives it `value`.
    pub fn modify(&self, place: usize, value: f64, modifier: Modifier, cards: &Cards) -> Result<f64> {
        let core_value = self.list[place].core_value;
        let modified = match modifier {
            Modifier::Replace => return Ok(value),
            Modifier::Add => core_value + value,
            Modifier::Multiply => core_value * value,
        };
        if !modified.is_finite() {
            let name = self.describe(self.list[place].position);
            return Err(cards
                .error(format_args!("'{name}' is {core_value} in the core, and would become {modified}")));
        }
        Ok(modified)
    }

    /// A position as the stoch file writes it.
    pub fn describe(&self, position: Position) -> String {
        let (rows, columns) = (&self.core.row_names.list, &self.core.column_names.list);
        match position {
            Position::Entry { row, column } => format!("{} {}", columns[column], rows[row]),
            Position::Rhs(row) => format!("RHS {}", rows[row]),
            Position::Range(row) => format!("RANGES {}", rows[row]),
            Position::Bound(column, side) => format!("{} {}", ["LO", "UP"][side], columns[column]),
        }
    }

    pub fn core_value(&self, position: Position) -> f64 {
        let core = self.core;
        match position {
            Position::Entry { row, column } => core.entry(row, column).unwrap_or(0.0),
            Position::Rhs(row) => core.rows[row].rhs.unwrap_or(0.0),
            Position::Range(row) => {
                let none = if core.rows[row].kind == RowKind::Equal { 0.0 } else { f64::INFINITY };
                core.rows[row].range.unwrap_or(none)
            }
            Position::Bound(column, side) => core.columns[column].bounds()[side],
        }
    }

    /// The column, where two fields are a column and the core's set of bounds, in either order.
    fn bounded_column(&self, [first, second]: [&str; 2]) -> Option<usize> {
        let core = self.core;
        let is_set =
            |name: &str| core.bounds_name.iter().chain(&["BOUNDS"]).any(|set| set.eq_ignore_ascii_case(name));
        let name = if is_set(second) { first } else { Some(second).filter(|_| is_set(first))? };
        core.column_names.find(name).filter(|_| core.row_names.find(second).is_none())
    }

    /// The sides that a bound without a type sets: those that the core states for the column.
    fn stated_sides(&self, column: usize, cards: &Cards) -> Result<&'static [usize]> {
        match self.core.columns[column].given.map(|bound| bound.filter(|bound| bound.is_finite())) {
            [Some(lower), Some(upper)] if lower == upper => Ok(&[0, 1]),
            [None | Some(0.0), Some(_)] => Ok(&[1]),
            [Some(_), None] => Ok(&[0]),
            _ => {
                let name = self.core.column_names.list[column];
                Err(cards.error(format_args!(
                    "the core does not show which bound of '{name}' is meant; \
                     write LO, UP or FX, then the set, the column and the value"
                )))
            }
        }
    }

    /// The stoch file's name for the right-hand side often differs from the core's.
    fn in_vector(&self, vector: &str, row: usize, cards: &Cards) -> Result<Position> {
        let core = self.core;
        let is = |name: &str| vector.eq_ignore_ascii_case(name);
        let unnamed_rhs =
            core.rhs_name.is_none() && (is("RIGHT") || vector.to_ascii_uppercase().starts_with("RHS"));
        if core.rhs_name.is_some_and(is) {
            Ok(Position::Rhs(row))
        } else if core.ranges_name.is_some_and(is) || is("RANGES") {
            Ok(Position::Range(row))
        } else if is("RHS") || unnamed_rhs {
            Ok(Position::Rhs(row))
        } else {
            let cause = format!("'{vector}' is neither a column of the core nor its RHS or RANGES vector");
            Err(cards.error(format_args!("{cause}; write RHS for a right-hand side")))
        }
    }

    fn change(
        &mut self,
        position: Position,
        value: f64,
        modifier: Modifier,
        cards: &Cards,
    ) -> Result<Change> {
        let place = self.find(position).unwrap_or_else(|| {
            let period = match position {
                Position::Entry { row, column } if Some(row) == self.core.objective => {
                    self.periods.of_column[column]
                }
                Position::Bound(column, _) => self.periods.of_column[column],
                Position::Entry { row, .. } | Position::Rhs(row) | Position::Range(row) => {
                    self.periods.of_row[row]
                }
            };
            self.list.push(Place { position, period, core_value: self.core_value(position) });
            self.numbers.insert(position, self.list.len() - 1);
            self.list.len() - 1
        });
        Ok(Change { place, value: self.modify(place, value, modifier, cards)? })
    }
}

pub(super) fn probability(field: &str, cards: &Cards) -> Result<f64> {
    let valid = parse_number(field).filter(|value| value.is_finite() && *value >= 0.0);
    valid.ok_or_else(|| cards.error(format_args!("'{field}' is not a probability")))
}
