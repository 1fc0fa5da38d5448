//! Which row of a paths file is which scenario's year.

use crate::alm::trees::file::columns::{Column, quoted};
use crate::alm::trees::{ColumnRole, Returns};
use crate::io::table::{Frame, excerpt, is_gap};
use crate::{Result, memory};
use rustc_hash::FxHashMap;

pub(super) struct Rows {
    /// The rows of year 0. One may stand for all scenarios.
    pub today: Vec<usize>,
    /// For each coming year, each scenario's row.
    pub coming: Vec<Vec<usize>>,
}

pub(super) fn arrange(
    frame: &Frame,
    scenario: usize,
    year: usize,
    columns: &[Column],
    form: Option<Returns>,
    notes: &mut Vec<String>,
) -> Result<Rows> {
    let years = (0..frame.row_count()).map(|row| frame.number(row, year)).collect::<Result<Vec<_>>>()?;
    if let Some(row) = years.iter().position(|year| year.fract() != 0.0) {
        return Err(frame.error(
            row,
            year,
            format_args!("the year {} is not whole; give a row a year", years[row]),
        ));
    }
    let today = today(frame, &years, year, columns, form, notes)?;
    let mut rows = Rows { today: Vec::new(), coming: Vec::new() };
    let mut scenarios = Vec::<Vec<usize>>::new();
    let mut places = FxHashMap::default();
    for (row, name) in frame.column(scenario).enumerate() {
        if years[row] == today {
            rows.today.push(row);
            continue;
        }
        if name.is_empty() {
            return Err(frame.error(row, scenario, "the row has no scenario"));
        }
        let place = *places.entry(name).or_insert(scenarios.len());
        scenarios.resize_with(scenarios.len().max(place + 1), Vec::new);
        scenarios[place].push(row);
    }
    if scenarios.len() < 2 {
        return Err(frame.header_error("fewer than 2 scenarios have a year after today"));
    }
    let last = years.iter().copied().fold(today, f64::max);
    for own in &mut scenarios {
        own.sort_by(|&one, &other| years[one].total_cmp(&years[other]));
        let stray = (0..own.len()).find(|&place| years[own[place]] != today + 1.0 + place as f64);
        let place = stray.unwrap_or(own.len());
        let wanted = today + 1.0 + place as f64;
        let row = own[place.min(own.len() - 1)];
        let fault = match stray {
            Some(_) if years[row] < wanted => format!("has year {} twice", years[row]),
            _ if wanted <= last => format!("lacks year {wanted}"),
            _ => continue,
        };
        return Err(frame.error(
            row,
            year,
            format_args!("scenario '{}' {fault}", excerpt(frame.cell(row, scenario))),
        ));
    }
    memory::ensure(32.0 * (years.len() * columns.len()) as f64, format_args!("{}: the paths", frame.file()))?;
    rows.coming =
        (0..scenarios[0].len()).map(|year| scenarios.iter().map(|own| own[year]).collect()).collect();
    Ok(rows)
}

/// The year that ends today: the first if it has no returns, and else the one before.
fn today(
    frame: &Frame,
    years: &[f64],
    year: usize,
    columns: &[Column],
    form: Option<Returns>,
    notes: &mut Vec<String>,
) -> Result<f64> {
    let first = years.iter().copied().fold(f64::INFINITY, f64::min);
    let no_return = if form == Some(Returns::Gross) { 1.0 } else { 0.0 };
    let has_return = |row: usize| {
        let is_return =
            |place| !is_gap(frame.cell(row, place)) && frame.number(row, place).ok() != Some(no_return);
        let asset =
            columns.iter().find(|column| column.role == ColumnRole::Asset && is_return(column.place))?;
        Some((row, asset))
    };
    let first_return = (0..years.len()).filter(|&row| years[row] == first).find_map(has_return);
    if let Some((row, asset)) = first_return.filter(|_| first == 0.0) {
        let heading = excerpt(&asset.heading);
        let advice =
            format!("if it is a state, say --state {}; of an index, give the returns", quoted(&heading));
        return Err(frame.error(
            row,
            year,
            format_args!("year 0 is today and has no returns, but '{heading}' has one; {advice}"),
        ));
    }
    let today = if first_return.is_some() || first == 1.0 { first - 1.0 } else { first };
    if today != 0.0 && first.is_finite() {
        notes.push(format!("today is taken as the end of {today}; number the years from 0 to choose"));
    }
    Ok(today)
}
