//! What the user can say about a table that the table itself leaves in doubt.

use crate::io::table::{Table, excerpt, name_in_cell, split_unit};
use crate::{Error, Result};
use rustc_hash::FxHashSet;
use std::str::FromStr;

/// What a column holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ColumnRole {
    /// An asset's returns, or in a history its prices.
    Asset,
    /// Money paid out. Several such columns add up, as do those of the next two roles.
    Liability,
    /// Money paid in.
    Contribution,
    /// The value of what the fund still owes.
    Obligations,
    /// Nothing that matters.
    Ignore,
    /// Wages, of which the sponsor may pay in a part. Several such columns add up.
    Payroll,
    /// A figure of the economy that cannot be bought, such as a rate of interest. Returns may depend on it.
    State,
}

/// How a gain of five per cent is written.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Returns {
    /// 0.05 or 5%.
    Net,
    /// 1.05 or 105%.
    Gross,
    /// 5 or 5%.
    Percent,
}

/// Settles what a table leaves in doubt. Start from the default, which settles nothing, and change fields.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct TableFormat {
    /// The roles of columns, by heading.
    pub columns: Vec<(String, ColumnRole)>,
    /// How a tree file states returns.
    pub returns: Option<Returns>,
    /// Whether the decimal mark is a comma, and not a point.
    pub decimal_comma: Option<bool>,
}

impl TableFormat {
    /// The table in `text`, whose header has `keys`.
    pub(crate) fn open<'a>(&self, file: &str, text: &'a str, keys: &[&str]) -> Result<Table<'a>> {
        Ok(Table::new(file, text, 1, keys)?.with_index().with_decimal_mark(self.decimal_mark()))
    }

    pub(crate) fn decimal_mark(&self) -> Option<char> {
        self.decimal_comma.map(|is_comma| if is_comma { ',' } else { '.' })
    }

    /// The role that was stated for a heading, in any letter case and with any unit.
    pub(crate) fn role_of(&self, heading: &str) -> Option<ColumnRole> {
        self.columns.iter().rev().find(|(name, _)| is_called(heading, name)).map(|(_, role)| *role)
    }

    /// Refuses a role that was stated for none of `headings`.
    pub(crate) fn check_headings<'a>(
        &self,
        headings: impl Iterator<Item = &'a str> + Clone,
    ) -> std::result::Result<(), String> {
        let stray =
            self.columns.iter().find(|(name, _)| !headings.clone().any(|heading| is_called(heading, name)));
        stray.map_or(Ok(()), |(name, _)| Err(no_such_column(name, headings)))
    }

    /// The role that was stated for each column of `table`.
    pub(crate) fn roles(&self, table: &Table) -> Result<Vec<Option<ColumnRole>>> {
        let header = table.header();
        let mut roles = vec![None; header.len()];
        for (heading, role) in &self.columns {
            let exact = header.iter().position(|known| name_in_cell(known) == heading);
            let Some(column) = exact.or_else(|| table.column_with_unit(heading)) else {
                return Err(table.error(no_such_column(heading, header.iter().map(String::as_str))));
            };
            roles[column] = Some(*role);
        }
        Ok(roles)
    }
}

fn is_called(heading: &str, name: &str) -> bool {
    let heading = name_in_cell(heading);
    heading.eq_ignore_ascii_case(name)
        || (!name.is_empty() && split_unit(heading).0.eq_ignore_ascii_case(name))
}

fn no_such_column<'a>(name: &str, headings: impl Iterator<Item = &'a str>) -> String {
    let mut seen = FxHashSet::default();
    let known = headings
        .map(|heading| split_unit(heading).0)
        .filter(|known| !known.is_empty() && seen.insert(*known));
    format!("no column '{name}' to give a role; there are {}", excerpt(&Vec::from_iter(known).join(", ")))
}

pub(crate) const MARK_ADVICE: &str = "say --decimal-mark comma or --decimal-mark point";

const ROLES: [(&str, ColumnRole); 7] = [
    ("asset", ColumnRole::Asset),
    ("liability", ColumnRole::Liability),
    ("contribution", ColumnRole::Contribution),
    ("obligations", ColumnRole::Obligations),
    ("payroll", ColumnRole::Payroll),
    ("state", ColumnRole::State),
    ("ignore", ColumnRole::Ignore),
];

impl ColumnRole {
    pub(crate) fn name(self) -> &'static str {
        ROLES.iter().find(|(_, role)| *role == self).map_or("", |(name, _)| name)
    }
}

impl FromStr for ColumnRole {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        choice(name, &ROLES, "role of a column")
    }
}

impl FromStr for Returns {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        choice(
            name,
            &[("net", Self::Net), ("gross", Self::Gross), ("percent", Self::Percent)],
            "form of returns",
        )
    }
}

pub(crate) fn choice<T: Copy>(name: &str, choices: &[(&str, T)], noun: &str) -> Result<T> {
    let found = choices.iter().find(|(known, _)| known.eq_ignore_ascii_case(name.trim()));
    found.map(|(_, choice)| *choice).ok_or_else(|| {
        let names = Vec::from_iter(choices.iter().map(|(known, _)| *known)).join(", ");
        Error::argument(format!("'{name}' is no {noun}; choose from {names}"))
    })
}
