//! The columns of a tree file: the role and the numbers of each.

use super::format::{ColumnRole, Returns, TableFormat};
use super::outline::Outline;
use crate::alm::trees::states;
use crate::io::table::{Table, excerpt, find_heading, is_in_percent, is_missing, name_in_cell, split_unit};
use crate::{Error, ErrorKind, Result};

/// Each role that a heading can give, with the heading's spellings.
pub(crate) const AMOUNTS: [(ColumnRole, [&str; 2]); 4] = [
    (ColumnRole::Liability, ["liability", "liabilities"]),
    (ColumnRole::Contribution, ["contribution", "contributions"]),
    (ColumnRole::Obligations, ["obligations", "obligation"]),
    (ColumnRole::Payroll, ["payroll", "payrolls"]),
];

/// `obligations` is also French for bonds, whose mean return stays below this.
const LEAST_OBLIGATIONS: f64 = 0.25;
/// A heading of obligations that is never taken for bonds.
const OBLIGATIONS_FOR_CERTAIN: &str = "obligations (value)";

pub(super) struct Column {
    pub place: usize,
    pub heading: String,
    pub role: ColumnRole,
    /// Whether the user gave the role.
    pub is_stated: bool,
    /// Whether the headings say per cent.
    pub is_in_percent: bool,
    /// By row, as written.
    pub values: Vec<f64>,
    /// Whether each was written with `%`.
    has_sign: Vec<bool>,
}

impl Column {
    pub fn new(heading: &str, place: usize, role: ColumnRole, is_stated: bool) -> Self {
        let is_in_percent = is_in_percent(heading);
        let heading = name_in_cell(heading).into();
        Self { place, heading, role, is_stated, is_in_percent, values: Vec::new(), has_sign: Vec::new() }
    }

    pub fn push(&mut self, value: f64, cell: &str) {
        self.values.push(value);
        self.has_sign.push(cell.contains('%'));
    }

    /// Takes the cell of the table's current row, or `missing` if it says nothing and that is allowed.
    pub fn take(&mut self, table: &Table, missing: Option<f64>) -> Result<()> {
        let cell = table.cell(self.place);
        let value = match missing {
            Some(value) if is_missing(cell) => value,
            _ => table.number(self.place).map_err(|fault| self.explain(fault))?,
        };
        self.push(value, cell);
        Ok(())
    }

    pub fn explain(&self, fault: Error) -> Error {
        let heading = &self.heading;
        let hint = if fault.to_string().contains("decimal mark") {
            ", or say --decimal-mark comma or --decimal-mark point".into()
        } else if self.role == ColumnRole::Asset {
            format!(" (it is read as an asset's returns; if it holds none, say {})", flag(heading, "ignore"))
        } else {
            return fault;
        };
        Error::new(ErrorKind::Input, format_args!("{fault}{hint}"))
    }

    /// The numbers of all rows but the root's.
    pub fn below(&self, root: usize) -> impl Iterator<Item = f64> + Clone {
        self.values[..root].iter().chain(&self.values[root + 1..]).copied()
    }

    /// Whether the heading says per cent, and a number without the sign is too large for a fraction.
    pub fn is_in_bare_percent(&self) -> bool {
        self.is_in_percent && self.bare().any(|value| value.abs() > 1.0)
    }

    /// The numbers that were written without `%`.
    pub fn bare(&self) -> impl Iterator<Item = f64> {
        self.values.iter().zip(&self.has_sign).filter(|(_, has_sign)| !**has_sign).map(|(&value, _)| value)
    }

    /// Turns numbers in this form into fractions.
    pub fn convert(&mut self, form: Returns) {
        for (value, &has_sign) in self.values.iter_mut().zip(&self.has_sign) {
            match form {
                Returns::Gross => *value -= 1.0,
                Returns::Percent if !has_sign => *value /= 100.0,
                _ => {}
            }
        }
    }

    /// Whether a column that is headed as obligations holds the returns of bonds.
    pub fn holds_bonds(&self, root: usize, form: Option<Returns>) -> bool {
        let is_certain = self.is_stated || self.heading == OBLIGATIONS_FOR_CERTAIN;
        // Gross returns and percentages are as large as amounts, but the root has none.
        let lacks_root = form.is_some_and(|form| form != Returns::Net) && self.values[root] <= 1.0;
        let looks_so = lacks_root || look_like_returns(self.values.iter().copied());
        self.role == ColumnRole::Obligations && !is_certain && looks_so
    }
}

fn look_like_returns(values: impl Iterator<Item = f64> + Clone) -> bool {
    mean(values.map(f64::abs)) < LEAST_OBLIGATIONS
}

pub(super) fn mean(values: impl Iterator<Item = f64> + Clone) -> f64 {
    values.clone().sum::<f64>() / values.count().max(1) as f64
}

/// The heading under which these obligations read back as such.
pub(super) fn obligations_heading(
    amounts: impl Iterator<Item = f64> + Clone,
    assets: &[String],
) -> &'static str {
    let is_taken = assets.iter().any(|asset| split_unit(asset).0.eq_ignore_ascii_case("obligations"));
    if is_taken || look_like_returns(amounts) { OBLIGATIONS_FOR_CERTAIN } else { "obligations" }
}

/// The flag that gives a column a role, as a shell takes it.
pub(crate) fn flag(heading: &str, role: &str) -> String {
    format!("--column {}", quoted(&format!("{}={role}", excerpt(heading))))
}

/// A word as a shell takes it.
pub(crate) fn quoted(word: &str) -> String {
    if word.chars().all(|c| c.is_alphanumeric() || "_-.=".contains(c)) {
        word.into()
    } else {
        format!("\"{word}\"")
    }
}

/// Each column's role, as it was `stated` or as its heading gives it.
pub(super) fn column_roles(header: &[String], stated: &[Option<ColumnRole>]) -> Vec<Option<ColumnRole>> {
    let mut roles = stated.to_vec();
    for (role, _) in roles.iter_mut().zip(header).filter(|(_, heading)| states::is_marked(heading)) {
        role.get_or_insert(ColumnRole::State);
    }
    let exactly = |name: &str| header.iter().position(|heading| heading.eq_ignore_ascii_case(name));
    for (role, spellings) in AMOUNTS {
        let certain = exactly(OBLIGATIONS_FOR_CERTAIN).filter(|_| role == ColumnRole::Obligations);
        let exact = spellings.iter().find_map(|name| exactly(name));
        if let Some(place) =
            certain.or(exact).or(spellings.iter().find_map(|name| find_heading(header, name)))
        {
            roles[place].get_or_insert(role);
        }
    }
    roles
}

/// The columns that matter besides the `structural` ones, still without numbers. Adds a note for each other.
pub(super) fn choose(
    table: Table,
    structural: [usize; 3],
    outline: &Outline,
    format: &TableFormat,
    notes: &mut Vec<String>,
) -> Result<Vec<Column>> {
    let header = table.header().to_vec();
    let stated = format.roles(&table)?;
    if let Some(&place) = structural.iter().find(|&&place| stated[place].is_some()) {
        return Err(
            table.error(format_args!("column '{}' describes the tree, and takes no role", header[place]))
        );
    }
    let roles = column_roles(&header, &stated);
    let others = (0..header.len()).filter(|place| !structural.contains(place));
    let unknown: Vec<_> = others.clone().filter(|&place| roles[place].is_none()).collect();
    let column = |place: usize| {
        Column::new(&header[place], place, roles[place].unwrap_or(ColumnRole::Asset), stated[place].is_some())
    };
    let mut columns: Vec<_> = others.map(column).collect();
    let mut is_aside = vec![false; header.len()];
    for (place, aside) in table.asides(&unknown, &outline.depths)? {
        notes.push(aside.note(&header[place]));
        is_aside[place] = true;
    }
    columns.retain(|column| {
        !is_aside[column.place]
            && !matches!(column.role, ColumnRole::Ignore | ColumnRole::State)
            && !column.heading.is_empty()
    });
    Ok(columns)
}
