//! Which columns are the fields of one quote, such as its open, high, low and close, and what each asset is called.

use crate::io::table::{
    DatedFrame, Frame, excerpt, is_date, is_gap, is_unit, name_in_cell, split_unit, words,
};
use crate::{Error, Result};
use rustc_hash::{FxHashMap, FxHashSet};

/// The fields that may stand for an asset, from the best, in letters alone. The first ones include dividends.
const CLOSES: &str = "totreturnindexgrossdvds totreturnindexnetdvds adjclose adjustedclose adjusted closeadj \
    closeadjusted adjprice adjustedprice 調整後終値 close closelast closeprice closingprice pxlast lastprice last settle \
    nav price schluss schlusskurs clôture dernier cierre último zamkniecie 終値 收盘 收盘价 종가";
const HIGHS: &str = "high highprice pxhigh adjhigh hoch plushaut máximo najwyzszy 高値 最高 最高价 고가";
const LOWS: &str = "low lowprice pxlow adjlow tief plusbas mínimo najnizszy 安値 最低 最低价 저가";
const OTHERS: &str = "open openprice pxopen adjopen volume vol pxvolume adjvolume turnover openint openinterest vwap \
    bid ask change dividends dividend dividendamount stocksplits splitcoefficient capitalgains eröffnung volumen \
    ouverture apertura otwarcie wolumen 始値 出来高 开盘 开盘价 成交量 시가 거래량";
/// No field is spelt with more letters and signs than this.
const LONGEST_FIELD: usize = 40;

#[derive(Clone, Copy, PartialEq)]
enum Field {
    /// With its place among [`CLOSES`].
    Close(usize),
    High,
    Low,
    Other,
}

impl Field {
    fn of(heading: &str) -> Option<Self> {
        Self::spelt(split_unit(heading).0)
    }

    fn spelt(name: &str) -> Option<Self> {
        let letters: String = words(name).collect();
        let place = |names: &str| names.split_whitespace().position(|name| name == letters);
        let others = [(HIGHS, Self::High), (LOWS, Self::Low), (OTHERS, Self::Other)];
        let other = || others.into_iter().find_map(|(names, field)| place(names).map(|_| field));
        place(CLOSES).map(Self::Close).or_else(other)
    }

    fn rank(self) -> Option<usize> {
        if let Self::Close(rank) = self { Some(rank) } else { None }
    }
}

/// A column, and what it is to be called.
pub(super) struct Series {
    pub column: usize,
    pub name: String,
}

/// A column's heading, taken apart.
struct Label<'a> {
    series: Series,
    /// Empty in a table of one asset.
    asset: String,
    /// As written; empty if the heading names none.
    field: &'a str,
}

/// A column for each asset among `columns`, and those whose headings the user has named as `wanted`.
pub(super) fn choose(
    table: &DatedFrame,
    columns: &[usize],
    wanted: &dyn Fn(&str) -> bool,
    warnings: &mut Vec<String>,
) -> Result<Vec<Series>> {
    let frame = &table.frame;
    let mut quotes = Vec::<Vec<Label>>::new();
    let mut places = FxHashMap::default();
    for label in labels(table, columns) {
        let place = *places.entry(label.asset.clone()).or_insert(quotes.len());
        quotes.resize_with(quotes.len().max(place + 1), Vec::new);
        quotes[place].push(label);
    }
    let mut chosen = Vec::new();
    let mut taken = Vec::new();
    let mut left_out = Vec::new();
    for quote in quotes {
        let rank = |label: &Label| Field::of(label.field)?.rank();
        let Some(best) = quote.iter().filter_map(rank).min().filter(|_| quote.len() > 1) else {
            if has_range(quote.iter().map(|label| label.field)) {
                let cause = "there are a high and a low but no close, so each is read as an asset; keep one, and say \
                             --column HEADING=ignore of the others";
                warnings.push(frame.header_error(cause).to_string());
            }
            chosen.extend(quote.into_iter().map(|label| label.series));
            continue;
        };
        for label in quote {
            if rank(&label) == Some(best) {
                taken.push(label.field);
                let name = if label.asset.is_empty() { label.field.into() } else { label.asset };
                chosen.push(Series { name, ..label.series });
            } else if wanted(label.field) || wanted(&frame.header()[label.series.column]) {
                chosen.push(label.series);
            } else {
                left_out.push(label.field);
            }
        }
    }
    if !left_out.is_empty() {
        let taken = list(&taken);
        let left_out = list(&left_out);
        let note = format!("the prices are those of the field {taken}, and not of {left_out}");
        warnings.push(Error::in_file(frame.file(), note).to_string());
    }
    chosen.sort_by_key(|series| series.column);
    chosen.iter_mut().for_each(|series| series.name = name_in_cell(&series.name).into());
    let mut seen = FxHashSet::default();
    match chosen.iter().find(|series| !seen.insert(&series.name)) {
        Some(twin) => {
            Err(frame.header_error(format_args!("two columns are headed '{}'", excerpt(&twin.name))))
        }
        None => Ok(chosen),
    }
}

fn labels<'a>(table: &'a DatedFrame, columns: &[usize]) -> Vec<Label<'a>> {
    let rows = heading_rows(&table.frame, columns);
    // Under a plain header with one column, the row above is a title.
    let is_plain = table.has_plain_header() && columns.len() == 1;
    let fields = rows.iter().find(|row| names_fields(row)).filter(|_| !is_plain);
    let names = names(table, &rows, columns, fields);
    let mut counts = FxHashMap::<&str, usize>::default();
    names.iter().for_each(|name| *counts.entry(name).or_default() += 1);
    let label = |(place, &column): (usize, &usize)| match fields {
        Some(fields) => {
            let asset = names[place].clone();
            let field = fields[place];
            let is_alone = !asset.is_empty() && counts[&*asset] == 1;
            let name = if is_alone { asset.clone() } else { format!("{asset} {field}").trim().into() };
            Label { series: Series { column, name }, asset, field }
        }
        None => {
            let name = names[place].clone();
            let heading = table.frame.headings(column).find(|heading| *heading == name);
            let (asset, field) = heading.and_then(split_field).unwrap_or((&name, ""));
            Label { asset: asset.into(), field, series: Series { column, name } }
        }
    };
    columns.iter().enumerate().map(label).collect()
}

/// The headings of `columns`, from the lowest row up.
fn heading_rows<'a>(frame: &'a Frame, columns: &[usize]) -> Vec<Vec<&'a str>> {
    let mut rows = vec![Vec::new(); frame.headings(0).count()];
    for &column in columns {
        rows.iter_mut().zip(frame.headings(column).rev()).for_each(|(row, heading)| row.push(heading));
    }
    rows
}

/// LOW and OPEN are tickers too, so it takes a close, with a high and a low or with little else.
fn names_fields(row: &[&str]) -> bool {
    let fields = Vec::from_iter(row.iter().filter_map(|heading| Field::of(heading)));
    let has_close = fields.iter().any(|field| field.rank().is_some());
    has_close && (2 * fields.len() > row.len() || has_range(row.iter().copied()))
}

fn has_range<'a>(headings: impl Iterator<Item = &'a str> + Clone) -> bool {
    [Field::High, Field::Low]
        .iter()
        .all(|&field| headings.clone().any(|heading| Field::of(heading) == Some(field)))
}

/// Each column's asset: from the lowest row of headings that, with the `fields`, tells the columns apart.
fn names(
    table: &DatedFrame,
    rows: &[Vec<&str>],
    columns: &[usize],
    fields: Option<&Vec<&str>>,
) -> Vec<String> {
    let tells_apart = |names: &Vec<String>| {
        let mut seen = FxHashSet::default();
        let field = |place: usize| fields.map(|fields| fields[place]);
        names.iter().enumerate().all(|(place, name)| !name.is_empty() && seen.insert((name, field(place))))
    };
    let is_plain = |place: usize| place == 0 && fields.is_none() && table.has_plain_header();
    let says_little = |row: &[&str]| {
        names_fields(row)
            || row.iter().all(|cell| is_gap(cell) || is_unit(cell) || (cell.len() > 5 && is_date(cell)))
    };
    let telling = rows.iter().enumerate().filter(|(place, row)| is_plain(*place) || !says_little(row));
    let telling = Vec::from_iter(telling.map(|(_, row)| row));
    let owned = |row: &Vec<&str>| Vec::from_iter(row.iter().map(|cell| cell.to_string()));
    let joined =
        |place: usize| Vec::from_iter(telling.iter().rev().map(|row| row[place])).join(" ").trim().into();
    let others = rows.iter().filter(|row| !names_fields(row));
    let mut candidates = telling.iter().copied().chain(others.filter(|_| fields.is_none())).map(owned);
    let found = candidates
        .find(tells_apart)
        .or_else(|| Some((0..columns.len()).map(joined).collect()).filter(tells_apart));
    let own =
        |&column: &usize| if fields.is_some() { String::new() } else { table.frame.header()[column].clone() };
    found.unwrap_or_else(|| columns.iter().map(own).collect())
}

/// The asset and the field of `AAA.Close`, `Adj Close_AAA` or a bare `Close`.
fn split_field(heading: &str) -> Option<(&str, &str)> {
    let is_sign = |c: char| !c.is_alphanumeric();
    let is_field = |part: &str| {
        part.len() <= LONGEST_FIELD && !part.contains(char::is_numeric) && Field::spelt(part).is_some()
    };
    if is_field(heading) {
        return Some(("", heading));
    }
    let mut cuts = heading.match_indices(is_sign).map(|(place, _)| heading.split_at(place));
    let trailing = cuts.clone().find(|(_, field)| is_field(field));
    let (asset, field) =
        trailing.or_else(|| cuts.rfind(|(field, _)| is_field(field)).map(|(field, asset)| (asset, field)))?;
    let is_joint = |c: char| c.is_whitespace() || "._-:,'()[]".contains(c);
    Some((asset.trim_matches(is_joint), field.trim_matches(is_joint)))
}

fn list(fields: &[&str]) -> String {
    let mut seen = FxHashSet::default();
    let quoted =
        fields.iter().filter(|field| seen.insert(**field)).map(|field| format!("'{}'", excerpt(field)));
    Vec::from_iter(quoted).join(", ")
}
