//! The price history of formats/history.md: from a table of dates to a value for each date and series.

use super::quotes::{self, Series};
use super::{History, Observations, columns};
use crate::alm::trees::{ColumnRole, MARK_ADVICE, TableFormat, states};
use crate::io::table::{Aside, DateColumn, DatedFrame, Frame, TableText, excerpt, is_gap, name_in_cell};
use crate::{Error, Result, memory};
use chrono::NaiveDate;
use rustc_hash::FxHashMap;
use std::collections::BTreeSet;
use std::path::Path;

/// The cells of one asset or state.
struct Source<'a> {
    name: String,
    column: usize,
    dates: &'a DateColumn,
    rows: Vec<usize>,
}

pub(super) fn read(path: &Path, format: &TableFormat) -> Result<History> {
    let TableText { file, text, mut warnings } =
        TableText::read(path, "prices", |text| DatedFrame::find("", text).is_ok())?;
    let mut table = DatedFrame::find(&file, &text)?;
    table.frame.settle_decimal_mark(format.decimal_mark());
    let frame = &table.frame;
    warnings.extend(frame.warnings(MARK_ADVICE));
    let is_ignored = |name: &str| format.role_of(name) == Some(ColumnRole::Ignore);
    let used =
        Vec::from_iter((0..frame.header().len()).filter(|&column| !frame.headings(column).any(is_ignored)));
    let dates = table.date_columns(&used, &mut warnings)?;
    let mut sources = sources(&table, &dates, format, &mut warnings)?;
    check_roles(frame, &sources, format)?;

    sources.retain(|source| !is_ignored(&source.name));
    let is_state = |source: &Source| format.role_of(&source.name) == Some(ColumnRole::State);
    sources.sort_by_key(is_state);
    let assets = sources.iter().filter(|source| !is_state(source)).count();
    if assets == 0 {
        let notes: String = warnings.iter().map(|note| format!(" ({note})")).collect();
        let cause = format!("no asset; add a column of prices for each, headed by its name{notes}");
        return Err(frame.header_error(cause));
    }
    let unstated = sources.iter().filter(|source| format.role_of(&source.name).is_none());
    warnings
        .extend(unstated.filter_map(|source| doubt(frame, source)).map(|doubt| format!("{file}: {doubt}")));

    let (observations, lines) = gather(frame, &sources, assets, &mut warnings)?;
    let mut history = History::new(observations, &|place, cause| match place {
        Some(place) => Error::at(&file, lines[place], cause),
        None => Error::in_file(&file, cause),
    })?;
    history.warnings.splice(..0, warnings);
    Ok(history)
}

fn sources<'a>(
    table: &DatedFrame,
    dates: &'a [DateColumn],
    format: &TableFormat,
    warnings: &mut Vec<String>,
) -> Result<Vec<Source<'a>>> {
    let frame = &table.frame;
    let wanted = |name: &str| format.role_of(name).is_some();
    let names = if let [dates] = dates { columns::asset_column(frame, dates) } else { None };
    let dates_of = FxHashMap::from_iter(
        dates.iter().flat_map(|dates| dates.values.iter().map(move |&column| (column, dates))),
    );
    let mut candidates = Vec::from_iter(dates_of.keys().copied().filter(|&column| Some(column) != names));
    candidates.sort_unstable();
    let aside = |&column: &usize| Some((column, columns::aside(frame, column)?));
    let asides = FxHashMap::from_iter(
        candidates.iter().filter(|&&column| !wanted(&frame.header()[column])).filter_map(aside),
    );
    let mut notes = Vec::new();
    candidates.retain(|column| match (asides.get(column), &frame.header()[*column]) {
        // An empty close must not leave the high and the low to stand for its asset.
        (None | Some(Aside::Nothing), heading) => !heading.is_empty(),
        (Some(aside), heading) => {
            notes.push(aside.note(heading));
            false
        }
    });
    let mut series = quotes::choose(table, &candidates, &wanted, warnings)?;
    let empty = series.extract_if(.., |series| asides.contains_key(&series.column));
    notes.extend(empty.map(|series| Aside::Nothing.note(&series.name)));
    columns::refuse_calendar(frame, &series)?;

    let sources = match names.filter(|_| !series.is_empty()) {
        Some(names) => {
            let values = columns::value_column(frame, &series, &wanted)?;
            let unused = series.iter().filter(|series| series.column != values);
            notes.extend(unused.map(|series| format!("column '{}' is not used", excerpt(&series.name))));
            by_name(frame, &dates[0], names, values)
        }
        None => {
            let rows = || (0..frame.row_count()).collect();
            let whole =
                |Series { column, name }| Source { name, column, dates: dates_of[&column], rows: rows() };
            series.into_iter().map(whole).collect()
        }
    };
    warnings.extend(notes.iter().map(|note| format!("{}: {note}", frame.file())));
    Ok(sources)
}

/// The assets of a long table, in the order in which they first come.
fn by_name<'a>(frame: &Frame, dates: &'a DateColumn, names: usize, values: usize) -> Vec<Source<'a>> {
    let mut sources = Vec::new();
    let mut places = FxHashMap::default();
    for (row, name) in frame.column(names).map(name_in_cell).enumerate() {
        let place = *places.entry(name).or_insert_with(|| {
            sources.push(Source { name: name.into(), column: values, dates, rows: Vec::new() });
            sources.len() - 1
        });
        sources[place].rows.push(row);
    }
    sources
}

fn check_roles(frame: &Frame, sources: &[Source], format: &TableFormat) -> Result<()> {
    let headings = (0..frame.header().len()).flat_map(|column| frame.headings(column));
    format
        .check_headings(sources.iter().map(|source| &*source.name).chain(headings))
        .map_err(|cause| frame.header_error(cause))?;
    let fits = |role: &ColumnRole| matches!(role, ColumnRole::Asset | ColumnRole::State | ColumnRole::Ignore);
    if format.columns.iter().all(|(_, role)| fits(role)) {
        return Ok(());
    }
    Err(frame.header_error(
        "a column of a price history is an asset or a state, or is ignored; give payments by year",
    ))
}

fn doubt(frame: &Frame, source: &Source) -> Option<String> {
    let has_sign = source.rows.iter().any(|&row| frame.cell(row, source.column).ends_with('%'));
    states::doubt(&source.name).or_else(|| {
        let is_rate = has_sign || frame.is_in_percent(source.column);
        is_rate.then(|| states::warning(&source.name, "it is in per cent, as rates and returns are"))
    })
}

/// The values by date, and the line of each. Rows of one date complete each other, but must not disagree.
fn gather(
    frame: &Frame,
    sources: &[Source],
    assets: usize,
    warnings: &mut Vec<String>,
) -> Result<(Observations, Vec<usize>)> {
    let dated =
        |source: &Source| Vec::from_iter(source.rows.iter().filter_map(|&row| source.dates.days[row]));
    let days =
        Vec::<NaiveDate>::from_iter(sources.iter().map(dated).fold(BTreeSet::new(), |mut all, days| {
            all.extend(days);
            all
        }));
    let size = days.len() as f64 * sources.len() as f64;
    memory::ensure(48.0 * size, format_args!("{}: the prices", frame.file()))?;
    let mut values = vec![f64::NAN; size as usize];
    let mut lines = vec![0; size as usize];
    let mut repeats = BTreeSet::new();
    let mut marks = FxHashMap::default();
    for (series, &Source { ref name, column, dates, ref rows }) in sources.iter().enumerate() {
        let mark = *marks.entry(column).or_insert_with(|| {
            let mark = columns::own_gap_mark(frame, column)?;
            let heading = excerpt(&frame.header()[column]);
            let shown = excerpt(mark);
            warnings.push(format!("{}: '{shown}' in column '{heading}' is taken for a gap", frame.file()));
            Some(mark)
        });
        let is_filled = |cell: &str| !is_gap(cell) && Some(cell) != mark;
        for &row in rows.iter().filter(|&&row| is_filled(frame.cell(row, column))) {
            let day = dates.days[row].ok_or_else(|| frame.error(row, dates.column, "the row has no date"))?;
            let place = days.partition_point(|&other| other < day) * sources.len() + series;
            let value = frame.number(row, column)?;
            if values[place].is_nan() {
                values[place] = value;
                lines[place] = frame.line(row, column);
            } else if values[place] == value {
                repeats.insert(frame.line(row, column));
            } else {
                let name = excerpt(name);
                let first = lines[place];
                let cause =
                    format!("this date comes twice: line {first} has another price of '{name}' on {day}");
                return Err(frame.error(row, column, cause));
            }
        }
    }
    if let Some(&line) = repeats.first() {
        let cause = "these prices have come before; they and any like them count once";
        warnings.push(Error::at(frame.file(), line, cause).to_string());
    }
    let names = sources.iter().map(|source| source.name.clone()).collect();
    Ok((Observations { names, assets, days, values }, lines))
}
