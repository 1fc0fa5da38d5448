//! The holdings file of formats/history.md.

use super::Settings;
use crate::alm::trees::{MARK_ADVICE, TableFormat};
use crate::io::table::{Frame, TableText, excerpt, is_gap, is_number, name_in_cell};
use crate::{Error, Result};
use std::path::Path;

const NAME_HEADINGS: [&str; 6] = ["asset", "ticker", "symbol", "name", "security", "instrument"];
const AMOUNT_HEADINGS: [&str; 6] = ["amount", "value", "market value", "market_value", "holding", "holdings"];
/// Headings of numbers that are not money.
const COUNT_HEADINGS: [&str; 6] = ["shares", "units", "quantity", "weight", "share", "price"];
/// A total may miss the sum of rounded amounts by this part.
const ROUNDING: f64 = 1e-3;

impl Settings {
    /// Adds to the holdings those of CSV or a workbook: a row for each `asset` with its `amount` of money, or a column
    /// for each. Returns warnings.
    ///
    /// # Errors
    /// When the file cannot be read or is no such table. The settings are then unchanged.
    pub fn read_holdings(&mut self, path: impl AsRef<Path>, format: &TableFormat) -> Result<Vec<String>> {
        let has_table =
            |text: &str| matches!(Frame::headed("", text, &[&NAME_HEADINGS, &AMOUNT_HEADINGS]), Ok(Some(_)));
        let TableText { file, text, mut warnings } = TableText::read(path.as_ref(), "holdings", has_table)?;
        let mut frame = match Frame::headed(&file, &text, &[&NAME_HEADINGS])? {
            Some(frame) => frame,
            None => Frame::above_numbers(&file, &text, &["asset", "amount"])?,
        };
        frame.settle_decimal_mark(format.decimal_mark());
        if frame.row_count() == 0 {
            return Err(Error::in_file(&file, "no holding; write a line of asset,amount for each"));
        }
        warnings.extend(frame.warnings(MARK_ADVICE));
        let mut columns =
            Vec::from_iter((0..frame.header().len()).filter(|&column| !frame.header()[column].is_empty()));
        let first_text = || (0..frame.header().len()).find(|&column| is_name(frame.cell(0, column)));
        let holdings = match frame.find(&NAME_HEADINGS).or_else(first_text) {
            Some(label)
                if AMOUNT_HEADINGS.contains(&&*frame.cell(0, label).to_lowercase())
                    && frame.row_count() == 1
                    && columns.len() > 2 =>
            {
                columns.retain(|&column| column != label);
                by_columns(&frame, &columns)?
            }
            Some(name) => by_rows(&frame, name, &columns, &mut warnings)?,
            None => by_columns(&frame, &columns)?,
        };
        self.holdings.extend(holdings);
        Ok(warnings)
    }
}

fn is_name(cell: &str) -> bool {
    !is_number(cell) && !is_gap(cell)
}

fn by_rows(
    frame: &Frame,
    name: usize,
    columns: &[usize],
    warnings: &mut Vec<String>,
) -> Result<Vec<(String, f64)>> {
    let others = Vec::from_iter(columns.iter().copied().filter(|&column| column != name));
    let amount = match (frame.find(&AMOUNT_HEADINGS), &others[..]) {
        (Some(amount), _) => amount,
        (None, &[only]) if frame.find(&COUNT_HEADINGS).is_none() => only,
        _ => return Err(frame.header_error("no column 'amount' gives the money in each asset")),
    };
    let mut holdings = Vec::new();
    let mut total = 0.0;
    for (row, asset) in frame.column(name).map(name_in_cell).enumerate() {
        let value = frame.number(row, amount)?;
        if value < 0.0 {
            return Err(frame.error(
                row,
                amount,
                format_args!("the holding of '{}' is negative", excerpt(asset)),
            ));
        }
        if ["total", "sum", ""].contains(&asset.to_lowercase().as_str())
            && (value - total).abs() <= ROUNDING * total
        {
            warnings.push(
                frame.error(row, amount, "this row is left out, as the total of those above").to_string(),
            );
        } else if asset.is_empty() {
            return Err(frame.error(row, name, "the amount has no asset's name beside it"));
        } else {
            holdings.push((asset.into(), value));
            total += value;
        }
    }
    Ok(holdings)
}

fn by_columns(frame: &Frame, columns: &[usize]) -> Result<Vec<(String, f64)>> {
    if frame.row_count() > 1 {
        return Err(frame.error(
            1,
            0,
            "a second row of amounts; write a line of asset,amount for each holding",
        ));
    }
    let holding =
        |&column: &usize| Ok((name_in_cell(&frame.header()[column]).into(), frame.number(0, column)?));
    columns.iter().map(holding).collect()
}
