//! The BOUNDS section.

use super::parser::Parser;
use super::problem::ColumnFacts;
use crate::Result;
use crate::io::cards::keyword;

/// What a bound type does to one side of a column.
#[derive(Clone, Copy, PartialEq)]
enum Side {
    Kept,
    Given,
    Set(f64),
}

#[derive(Clone, Copy)]
pub(in crate::io) struct BoundKind {
    sides: [Side; 2],
    pub is_integer: bool,
}

impl BoundKind {
    pub fn parse(word: &str) -> Option<Self> {
        use Side::{Given, Kept, Set};
        const KINDS: [(&str, ([Side; 2], bool)); 9] = [
            ("UP", ([Kept, Given], false)),
            ("LO", ([Given, Kept], false)),
            ("FX", ([Given, Given], false)),
            ("FR", ([Set(f64::NEG_INFINITY), Set(f64::INFINITY)], false)),
            ("MI", ([Set(f64::NEG_INFINITY), Kept], false)),
            ("PL", ([Kept, Set(f64::INFINITY)], false)),
            ("BV", ([Set(0.0), Set(1.0)], true)),
            ("LI", ([Given, Kept], true)),
            ("UI", ([Kept, Given], true)),
        ];
        keyword(&KINDS, word).map(|(sides, is_integer)| Self { sides, is_integer })
    }

    pub fn takes_value(self) -> bool {
        self.sides.contains(&Side::Given)
    }

    /// The lower and upper bound that a line of this type with `value` sets.
    pub fn sides(self, value: f64) -> [Option<f64>; 2] {
        self.sides.map(|side| match side {
            Side::Kept => None,
            Side::Given => Some(value),
            Side::Set(fixed) => Some(fixed),
        })
    }
}

impl Parser<'_> {
    pub(super) fn read_bound(&mut self) -> Result<()> {
        const FORM: &str = "a bound type (LO, UP, FX, FR, MI, PL, BV, LI, UI), a set, a column and a value";
        let (cards, problem) = (&mut self.cards, &mut self.problem);
        if cards.starts_with("SC") || cards.starts_with("SI") {
            let kind = cards.fields[0];
            return Err(cards.error(format_args!("bound type {kind} (semi-continuous) is not supported")));
        }
        let kind = BoundKind::parse(cards.fields[0]).ok_or_else(|| cards.expected(FORM))?;
        let is_column = |name| problem.column_names.find(name).is_some();
        let (set, name, value) = match (&cards.fields[1..], kind.takes_value()) {
            (&[set, name, value], _) => (Some(set), name, cards.bound(value)?),
            (&[set, name], false) if is_column(name) || !is_column(set) => (Some(set), name, 0.0),
            (&[name, value], _) => (None, name, cards.bound(value)?),
            (&[name], false) => (None, name, 0.0),
            _ => return Err(cards.expected(FORM)),
        };
        let column = match problem.column_names.find(name) {
            Some(column) => column,
            // The line lacks its column or its value, so the set has moved up.
            None if set.is_none() && problem.bounds_name == Some(name) => return Err(cards.expected(FORM)),
            None => {
                self.undeclared.push((problem.columns.len(), cards.line));
                problem.columns.push(ColumnFacts::default());
                problem.column_names.insert(name).0
            }
        };
        if !cards.is_first_set(&mut problem.bounds_name, set) {
            return Ok(());
        }
        let facts = &mut problem.columns[column];
        facts.is_integer |= kind.is_integer;
        for (given, value) in facts.given.iter_mut().zip(kind.sides(value)) {
            if value.is_some_and(|value| given.replace(value).is_some_and(|old| old != value)) {
                cards.warn(
                    "second bound",
                    format_args!("column '{name}' has this bound already; the last is used"),
                );
            }
        }
        Ok(())
    }

    /// Writers first mention a column in BOUNDS when it has no linear term. With no term at all it may be a slip.
    pub(super) fn warn_of_undeclared_columns(&mut self) {
        let mut is_used = vec![false; self.problem.columns.len()];
        for column in self.problem.products.iter().flat_map(|product| product.columns) {
            is_used[column as usize] = true;
        }
        for &(column, line) in self.undeclared.iter().filter(|(column, _)| !is_used[*column]) {
            let name = self.problem.column_names.list[column];
            let remark = format_args!("column '{name}' is named only in BOUNDS; check its spelling");
            self.cards.warn_at(line, "only in bounds", remark);
        }
    }
}
