//! The holdings file of formats/history.md.

use super::Settings;
use crate::alm::trees::{MARK_ADVICE, TableFormat};
use crate::io::table::{Table, excerpt, is_number, name_in_cell};
use crate::{Error, Result};
use std::path::Path;

const NAME_HEADINGS: [&str; 6] = ["asset", "ticker", "symbol", "name", "security", "instrument"];
const AMOUNT_HEADINGS: [&str; 6] = ["amount", "value", "market value", "market_value", "holding", "holdings"];
/// Headings of numbers that are not money.
const COUNT_HEADINGS: [&str; 6] = ["shares", "units", "quantity", "weight", "share", "price"];
/// A total may miss the sum of rounded amounts by this part.
const ROUNDING: f64 = 1e-3;

impl Settings {
    /// Adds to the holdings those of a CSV file: a row for each `asset` with its `amount` of money, or a column
    /// for each. Returns warnings.
    ///
    /// # Errors
    /// When the file cannot be read or is no such table. The settings are then unchanged.
    pub fn read_holdings(&mut self, path: impl AsRef<Path>, format: &TableFormat) -> Result<Vec<String>> {
        let (file, text) = (path.as_ref().display().to_string(), crate::io::text::read_text(path.as_ref())?);
        let is_row = |cells: &[&str]| cells.len() > 1 && cells.iter().any(|cell| is_number(cell));
        let separator =
            ['\t', ';', '|'].into_iter().find(|&separator| text.contains(separator)).unwrap_or(',');
        let headed = format!("asset{separator}amount\n{text}");
        let by_heading = NAME_HEADINGS.iter().find_map(|name| Table::new(&file, &text, 1, &[name]).ok());
        let mut table = format.settle(
            match by_heading.map_or_else(|| Table::above(&file, &text, is_row), |table| Ok(Some(table)))? {
                Some(table) => table,
                None => Table::new(&file, &headed, 0, &["asset"])?,
            },
        );
        if !table.next_row()? {
            return Err(Error::in_file(&file, "no holding; write a line of asset,amount for each"));
        }
        let mut warnings = Vec::from_iter(table.doubt_about_commas(MARK_ADVICE));
        let columns: Vec<_> =
            (0..table.header().len()).filter(|&column| !table.header()[column].is_empty()).collect();
        let name = NAME_HEADINGS.iter().find_map(|name| table.column_with_unit(name));
        let holdings = match name.or(columns.iter().copied().find(|&column| !is_number(table.cell(column)))) {
            Some(name) => by_rows(&mut table, name, &columns, &mut warnings)?,
            None => by_columns(&mut table, &columns)?,
        };
        self.holdings.extend(holdings);
        Ok(warnings)
    }
}

fn by_rows(
    table: &mut Table,
    name: usize,
    columns: &[usize],
    warnings: &mut Vec<String>,
) -> Result<Vec<(String, f64)>> {
    let headed = |headings: [&str; 6]| headings.iter().find_map(|heading| table.column_with_unit(heading));
    let others = Vec::from_iter(columns.iter().copied().filter(|&column| column != name));
    let amount = match (headed(AMOUNT_HEADINGS), &others[..]) {
        (Some(amount), _) => amount,
        (None, &[only]) if headed(COUNT_HEADINGS).is_none() => only,
        _ => return Err(table.error("no column 'amount' gives the money in each asset")),
    };
    let (mut holdings, mut total) = (Vec::new(), 0.0);
    loop {
        let (asset, value) = (name_in_cell(table.cell(name)), table.number(amount)?);
        if value < 0.0 {
            return Err(table.error(format_args!("the holding of '{}' is negative", excerpt(asset))));
        }
        if ["total", "sum", ""].contains(&asset.to_lowercase().as_str())
            && (value - total).abs() <= ROUNDING * total
        {
            warnings.push(table.error("this row is left out, as the total of those above").to_string());
        } else {
            holdings.push((asset.into(), value));
            total += value;
        }
        if !table.next_row()? {
            return Ok(holdings);
        }
    }
}

fn by_columns(table: &mut Table, columns: &[usize]) -> Result<Vec<(String, f64)>> {
    let holding = |&column: &usize| Ok((name_in_cell(&table.header()[column]).into(), table.number(column)?));
    let holdings = columns.iter().map(holding).collect();
    if table.next_row()? {
        return Err(table.error("a second row of amounts; write a line of asset,amount for each holding"));
    }
    holdings
}
