//! The paths file of formats/paths.md.

mod rows;

use super::columns::{Column, column_roles};
use super::{ColumnRole, MARK_ADVICE, TableFormat, doubts, make_returns_net};
use crate::alm::amounts::LARGEST_AMOUNT;
use crate::alm::trees::Paths;
use crate::alm::trees::transition::{Sample, Variables};
use crate::io::table::{
    Aside, Frame, TableText, excerpt, is_digits, is_gap, is_index_heading, is_number, split_unit,
};
use crate::{Error, Result};
use rows::{Rows, arrange};
use std::path::Path;

const YEAR: [&str; 6] = ["year", "years", "period", "time", "timestep", "jahr"];
const SCENARIO: [&str; 7] = ["scenario", "path", "trial", "simulation", "sim", "scen", "szenario"];
/// The covariances of fewer scenarios for each variable are mostly noise.
const SCENARIOS_A_VARIABLE: usize = 20;

pub(in crate::alm::trees) fn read_paths(path: &Path, format: &TableFormat) -> Result<Paths> {
    let find = |file: &str, text: &str| Frame::headed(file, text, &[&YEAR, &SCENARIO]);
    let TableText { file, text, mut warnings } =
        TableText::read(path, "paths", |text| matches!(find("", text), Ok(Some(_))))?;
    let lacks = || {
        Error::at(
            &file,
            1,
            "no header line with the columns 'scenario' and 'year'; give a row for each of both",
        )
    };
    let mut frame = find(&file, &text)?.ok_or_else(lacks)?;
    frame.settle_decimal_mark(format.decimal_mark());
    warnings.extend(frame.warnings(MARK_ADVICE));
    let (scenario, year) = frame.find(&SCENARIO).zip(frame.find(&YEAR)).ok_or_else(lacks)?;

    let mut notes = Vec::new();
    let mut columns = choose(&frame, &[scenario, year], format, &mut notes)?;
    let rows = arrange(&frame, scenario, year, &columns, format.returns, &mut notes)?;
    for column in &mut columns {
        read_numbers(&frame, &rows, column, &mut notes)?;
        // Without a row for today, only their size tells French bonds from obligations.
        if column.holds_bonds(0, format.returns.filter(|_| !rows.today.is_empty())) {
            column.role = ColumnRole::Asset;
            column.values[0] = 0.0;
        }
    }
    if columns.iter().all(|column| column.role != ColumnRole::Asset) {
        return Err(frame.header_error("no asset; add a column of returns for each, headed by its name"));
    }
    make_returns_net(&mut columns, 0, format.returns, &mut notes);
    check_ranges(&frame, &rows, &columns)?;
    let doubts = doubts::doubts(&columns, 0, format.returns.is_some());

    let (variables, years) = samples(&columns, &rows);
    let scenarios = rows.coming[0].len();
    if scenarios < SCENARIOS_A_VARIABLE * variables.count() {
        notes.push(format!("only {scenarios} scenarios are known, too few to trust their moments"));
    }
    let in_file = |note: &String| format!("{file}: {note}");
    warnings.extend(notes.iter().chain(&doubts).map(in_file));
    Ok(Paths { variables, years, warnings, doubts: doubts.iter().map(in_file).collect() })
}

/// The columns that matter besides the `keys`, still without numbers.
fn choose(
    frame: &Frame,
    keys: &[usize],
    format: &TableFormat,
    notes: &mut Vec<String>,
) -> Result<Vec<Column>> {
    let header = frame.header();
    format.check_headings(header.iter().map(String::as_str)).map_err(|cause| frame.header_error(cause))?;
    let stated = Vec::from_iter(header.iter().map(|heading| format.role_of(heading)));
    let roles = column_roles(header, &stated);
    let mut columns = Vec::new();
    for (place, heading) in
        header.iter().enumerate().filter(|(place, heading)| !keys.contains(place) && !heading.is_empty())
    {
        let filled = frame.column(place).filter(|cell| !is_gap(cell));
        let aside = match filled.clone().count() {
            _ if roles[place].is_some() => None,
            0 => Some(Aside::Nothing),
            count if 2 * filled.filter(|cell| is_number(cell)).count() < count => Some(Aside::Text),
            _ => (is_index_heading(heading) && frame.column(place).all(is_digits)).then_some(Aside::Index),
        };
        if ["probability", "weight"].iter().any(|name| split_unit(heading).0.eq_ignore_ascii_case(name))
            && roles[place].is_none()
        {
            let cause = format!(
                "all paths count alike; if they are meant to, say --column {}=ignore",
                excerpt(heading)
            );
            return Err(frame.header_error(cause));
        }
        notes.extend(aside.map(|aside| aside.note(heading)));
        let role = roles[place].unwrap_or(ColumnRole::Asset);
        if aside.is_none() && role != ColumnRole::Ignore {
            let mut column = Column::new(heading, place, role, stated[place].is_some());
            column.is_in_percent = frame.is_in_percent(place);
            columns.push(column);
        }
    }
    Ok(columns)
}

/// Gives `column` today's number, then those of the coming rows.
fn read_numbers(frame: &Frame, rows: &Rows, column: &mut Column, notes: &mut Vec<String>) -> Result<()> {
    let place = column.place;
    let heading = excerpt(&column.heading);
    let mut known = rows.today.iter().copied().filter(|&row| !is_gap(frame.cell(row, place)));
    let first = known.next().filter(|_| column.role != ColumnRole::Asset);
    let today = first.map(|row| frame.number(row, place)).transpose()?;
    for row in known.filter(|_| first.is_some()) {
        if Some(frame.number(row, place)?) != today {
            return Err(frame.error(
                row,
                place,
                format_args!("the scenarios differ in today's '{heading}'; all must start alike"),
            ));
        }
    }
    match (column.role, today) {
        (ColumnRole::Obligations, None) => notes.push(format!("no row of year 0 gives today's '{heading}'")),
        (ColumnRole::State | ColumnRole::Obligations, _) | (_, None | Some(0.0)) => {}
        _ => notes.push(format!("year 0 is today, so its '{heading}' is not used")),
    }
    column.push(
        match column.role {
            ColumnRole::State => today.unwrap_or(f64::NAN),
            ColumnRole::Obligations => today.unwrap_or(0.0),
            _ => 0.0,
        },
        "",
    );
    for &row in rows.coming.iter().flatten() {
        let cell = frame.cell(row, place);
        let is_no_payment =
            cell.is_empty() && matches!(column.role, ColumnRole::Liability | ColumnRole::Contribution);
        let value = if is_no_payment {
            0.0
        } else {
            frame.number(row, place).map_err(|fault| column.explain(fault))?
        };
        column.push(value, cell);
    }
    Ok(())
}

fn check_ranges(frame: &Frame, rows: &Rows, columns: &[Column]) -> Result<()> {
    for column in columns {
        let today = rows.today.first().map(|row| (row, &column.values[0]));
        for (&row, &value) in rows.coming.iter().flatten().zip(&column.values[1..]).chain(today) {
            let cause = match column.role {
                _ if value.abs() > LARGEST_AMOUNT => "is larger than 1e18",
                ColumnRole::Asset if value < -1.0 => {
                    "is below -100%; write a loss of five percent as -0.05 or -5%, or say --returns percent"
                }
                ColumnRole::Obligations | ColumnRole::Payroll if value < 0.0 => {
                    "is negative; state it as a positive amount"
                }
                _ => continue,
            };
            return Err(frame.error(
                row,
                column.place,
                format_args!("{value} in column '{}' {cause}", excerpt(&column.heading)),
            ));
        }
    }
    Ok(())
}

/// The variables, and their sample of each year from today. Columns of one amount add up.
fn samples(columns: &[Column], rows: &Rows) -> (Variables, Vec<Sample>) {
    let with_role = |role: ColumnRole| columns.iter().filter(move |column| column.role == role);
    let names = |role| with_role(role).map(|column| column.heading.clone()).collect();
    let amounts = Vec::from_iter(
        super::AMOUNTS.iter().map(|(role, _)| *role).filter(|&role| with_role(role).count() > 0),
    );
    let singles = with_role(ColumnRole::Asset).chain(with_role(ColumnRole::State)).map(|column| vec![column]);
    let sources = Vec::from_iter(singles.chain(amounts.iter().map(|&role| with_role(role).collect())));
    let scenarios = rows.coming[0].len();
    let sample = |year: usize| {
        let place = |scenario: usize| if year == 0 { 0 } else { 1 + (year - 1) * scenarios + scenario };
        let values = |parts: &Vec<&Column>| {
            (0..scenarios)
                .map(|scenario| parts.iter().map(|part| part.values[place(scenario)]).sum())
                .collect()
        };
        sources.iter().map(values).collect()
    };
    let years = (0..=rows.coming.len()).map(sample).collect();
    (Variables { assets: names(ColumnRole::Asset), states: names(ColumnRole::State), amounts }, years)
}
