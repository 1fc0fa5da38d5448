//! The payments file of formats/history.md.

use super::file::AMOUNTS;
use super::{ColumnRole, MARK_ADVICE, TableFormat, TreeRecipe};
use crate::io::table::{Frame, TableText, excerpt, is_dash, is_gap};
use crate::{Error, Result};
use std::path::Path;

const YEAR: [&str; 5] = ["year", "years", "jahr", "année", "año"];

struct Year {
    number: f64,
    row: usize,
}

impl TreeRecipe {
    /// Takes the amounts by year from CSV or a workbook with a column `year`, and any of `liability`, `contribution`,
    /// `obligations` and `payroll`. Returns warnings.
    ///
    /// # Errors
    /// When the file cannot be read or is no such table. The recipe is then unchanged.
    pub fn read_payments(&mut self, path: impl AsRef<Path>, format: &TableFormat) -> Result<Vec<String>> {
        let find = |file: &str, text: &str| Frame::headed(file, text, &[&YEAR]);
        let has_table =
            |text: &str| matches!(find("", text), Ok(Some(frame)) if !amount_columns(&frame).is_empty());
        let TableText { file, text, mut warnings } = TableText::read(path.as_ref(), "payments", has_table)?;
        let lacks = || Error::at(&file, 1, "no header line with the columns 'year'; add one above the rows");
        let mut frame = find(&file, &text)?.ok_or_else(lacks)?;
        frame.settle_decimal_mark(format.decimal_mark());
        warnings.extend(frame.warnings(MARK_ADVICE));
        let year = frame.find(&YEAR).ok_or_else(lacks)?;
        let columns = amount_columns(&frame);
        if columns.is_empty() {
            return Err(
                frame.header_error("no column 'liability', 'contribution', 'obligations' or 'payroll'")
            );
        }
        for (place, heading) in frame.header().iter().enumerate() {
            if place != year && columns.iter().all(|(_, column)| *column != place) && !heading.is_empty() {
                warnings.push(format!("{file}: column '{}' is not used", excerpt(heading)));
            }
        }
        let years = years(&frame, year)?;
        let today = usize::from(starts_today(&frame, &years[0], &columns, &mut warnings)?);
        let mut recipe = self.clone();
        for (role, column) in columns {
            let is_owed = role == ColumnRole::Obligations;
            let mut list =
                amounts(&frame, &years[if is_owed { 0 } else { today }..], role, column, &mut warnings)?;
            if is_owed && today == 0 {
                list.insert(0, 0.0);
            }
            *recipe.list_mut(role) = list;
        }
        *self = recipe;
        Ok(warnings)
    }
}

fn amount_columns(frame: &Frame) -> Vec<(ColumnRole, usize)> {
    AMOUNTS.iter().filter_map(|(role, names)| Some((*role, frame.find(names)?))).collect()
}

/// In rising order, with none left out.
fn years(frame: &Frame, column: usize) -> Result<Vec<Year>> {
    let year = |row| Ok(Year { number: frame.number(row, column)?, row });
    let mut years = (0..frame.row_count()).map(year).collect::<Result<Vec<_>>>()?;
    years.sort_by(|one, other| one.number.total_cmp(&other.number));
    if let Some(pair) = years.windows(2).find(|pair| pair[1].number != pair[0].number + 1.0) {
        let cause = format!("year {} follows {}; give each year once", pair[1].number, pair[0].number);
        return Err(frame.error(pair[1].row, column, cause));
    }
    if years.is_empty() { Err(frame.header_error("no year follows the header")) } else { Ok(years) }
}

/// Whether the `first` year ends today.
fn starts_today(
    frame: &Frame,
    first: &Year,
    columns: &[(ColumnRole, usize)],
    warnings: &mut Vec<String>,
) -> Result<bool> {
    let mut payment = None;
    let mut payroll = None;
    for &(role, column) in columns {
        match role {
            _ if amount_or_none(frame, first.row, column)? == 0.0 => {}
            ColumnRole::Liability | ColumnRole::Contribution => payment = Some(column),
            ColumnRole::Payroll => payroll = Some(column),
            _ => {}
        }
    }
    if let Some(column) = payment.filter(|_| first.number == 0.0) {
        return Err(frame.error(first.row, column, "year 0 is today, whose payments belong in the budget"));
    }
    let starts_today = first.number != 1.0 && payment.is_none();
    if first.number != 0.0 && first.number != 1.0 {
        let file = frame.file();
        let today = if starts_today { "end" } else { "start" };
        warnings.push(format!(
            "{file}: today is taken as the {today} of {}; number the years from 0 to choose",
            first.number
        ));
    }
    if let Some(column) = payroll.filter(|_| starts_today) {
        warnings.push(
            frame.error(first.row, column, "this year ends today, so its payroll is not used").to_string(),
        );
    }
    Ok(starts_today)
}

fn amount_or_none(frame: &Frame, row: usize, column: usize) -> Result<f64> {
    if is_gap(frame.cell(row, column)) { Ok(0.0) } else { frame.number(row, column) }
}

/// A column's amounts in these `years`. A payment that is said to be unknown is not one of 0.
fn amounts(
    frame: &Frame,
    years: &[Year],
    role: ColumnRole,
    column: usize,
    warnings: &mut Vec<String>,
) -> Result<Vec<f64>> {
    let cell = |year: &Year| frame.cell(year.row, column);
    let is_unknown = |year: &&Year| is_gap(cell(year)) && !is_dash(cell(year));
    let may_lack = role == ColumnRole::Obligations;
    if let Some(year) = years.iter().find(is_unknown) {
        let outcome = if may_lack { "so it has no funding ratio" } else { "which counts as 0" };
        let note = format!(
            "column '{}' has no amount for year {}, {outcome}",
            excerpt(&frame.header()[column]),
            year.number
        );
        warnings.push(frame.error(year.row, column, note).to_string());
    }
    let amount = |year: &Year| match may_lack || cell(year).is_empty() {
        true => amount_or_none(frame, year.row, column),
        false => frame.number(year.row, column),
    };
    years.iter().map(amount).collect()
}
