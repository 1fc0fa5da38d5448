//! A table whose values are found by members: those that label a row and, in a matrix, the one that heads a column.

use crate::io::snl::lower::Item;
use crate::io::snl::sets::{Member, Set};
use crate::io::snl::syntax::{At, Checked};
use crate::io::table::{Table, excerpt, is_in_percent, split_unit};
use crate::{Error, Result, memory};
use rustc_hash::{FxHashMap, FxHashSet};
use std::cell::Cell;

/// Heads the first column where nothing does.
const CORNER: &str = "row label";

/// The header of a matrix is looked for by this many members.
const MOST_TRIED: usize = 10;

pub(in crate::io::snl) struct Grid {
    file: String,
    rows: Lines,
    /// None where one column holds all the values.
    columns: Option<Lines>,
    /// By row and column.
    entries: Vec<Vec<Entry>>,
    /// Whether no value is a number, so that all are members of sets.
    is_text: bool,
    doubts: Vec<String>,
}

enum Entry {
    Empty,
    Number(f64),
    /// With the reason why it is no number.
    Text(Box<(String, Error)>),
}

/// The rows or the columns, by their labels.
#[derive(Default)]
struct Lines {
    /// What a message calls each, and whether it has been read.
    all: Vec<(String, Cell<bool>)>,
    by_labels: FxHashMap<Vec<String>, usize>,
    /// None where two differ only in their letter case.
    by_lower_case: FxHashMap<Vec<String>, Option<usize>>,
}

impl Lines {
    /// Gives an earlier one with the same labels, if there is one.
    fn add(&mut self, title: String, labels: Vec<String>) -> Option<&str> {
        let place = self.all.len();
        if let Some(&earlier) = self.by_labels.get(&labels) {
            return Some(&self.all[earlier].0);
        }
        self.by_lower_case.entry(lower_case(&labels)).and_modify(|only| *only = None).or_insert(Some(place));
        self.by_labels.insert(labels, place);
        self.all.push((title, Cell::new(false)));
        None
    }

    fn find(&self, labels: &[String]) -> Option<usize> {
        let place = self
            .by_labels
            .get(labels)
            .copied()
            .or_else(|| *self.by_lower_case.get(&lower_case(labels))?)?;
        self.all[place].1.set(true);
        Some(place)
    }

    fn unread(&self) -> String {
        let unread = self.all.iter().filter(|(_, is_read)| !is_read.get());
        excerpt(&unread.map(|(title, _)| title.as_str()).collect::<Vec<_>>().join(", "))
    }
}

fn lower_case(labels: &[String]) -> Vec<String> {
    labels.iter().map(|label| label.to_lowercase()).collect()
}

/// A label as its member displays, so that `01` is found as `1`.
fn normal(label: &str) -> String {
    Member::of(label).to_string()
}

/// A file, of which it is not yet known where its header is.
pub(super) struct Text<'a> {
    pub file: &'a str,
    pub text: &'a str,
}

impl<'a> Text<'a> {
    /// The distinct cells under a heading.
    pub fn labels(&self, heading: &str) -> Result<Grid> {
        let table = self.open(heading).ok_or_else(|| self.lacks(heading, "members"))?.with_index();
        let labels = Vec::from_iter(table.column_with_unit(heading));
        Grid::read(self.file, table, &labels, &[], None)
    }

    /// The values under a heading, or else in a matrix.
    pub fn values(&self, heading: &str, sets: &[Set], may_be_matrix: bool) -> Result<Grid> {
        let named = self.open(heading);
        let matrix = may_be_matrix.then(|| self.open_matrix(sets)).flatten();
        // A matrix may have its name in the corner.
        let matrix = matrix.filter(|matrix| {
            named.as_ref().is_none_or(|named| {
                named.line() == matrix.line() && named.column_with_unit(heading) == Some(0)
            })
        });
        let (is_matrix, found) = (matrix.is_some(), matrix.or(named));
        let found = found.ok_or_else(|| self.lacks(heading, "values"))?;

        // The table takes the column by which it was found for names, and learns no decimal mark from it.
        let body: String = self.text.split_inclusive('\n').skip(found.line() - 1).collect();
        let corner = if found.header()[0].is_empty() { CORNER } else { "" };
        let body =
            [corner, body.strip_prefix("\"\"").filter(|_| !corner.is_empty()).unwrap_or(&body)].concat();
        let open = |column: usize| {
            let key = if column == 0 && !corner.is_empty() { corner } else { &found.header()[column] };
            Table::new(self.file, &body, found.line(), &[split_unit(key).0])
        };
        let value = found.column_with_unit(heading).filter(|_| !is_matrix);
        let labels = label_columns(open(0)?, &sets[..sets.len() - usize::from(is_matrix)], value)?;
        let table = open(labels.first().copied().unwrap_or(0))?;
        if let Some(value) = value {
            return Grid::read(self.file, table, &labels, &[value], None);
        }
        let (mut columns, mut values) = (Lines::default(), Vec::new());
        for (column, heading) in table.header().iter().enumerate().skip(usize::from(!corner.is_empty())) {
            if !labels.contains(&column) && !heading.is_empty() {
                if columns.add(heading.clone(), vec![normal(heading)]).is_some() {
                    return Err(table.error(format_args!("two columns are for '{}'", excerpt(heading))));
                }
                values.push(column);
            }
        }
        Grid::read(self.file, table, &labels, &values, Some(columns))
    }

    /// The table whose header has this heading.
    fn open(&self, heading: &str) -> Option<Table<'a>> {
        let table = Table::new(self.file, self.text, 1, &[split_unit(heading).0]).ok();
        table.filter(|table| table.column_with_unit(heading).is_some())
    }

    /// The table whose header has a member of the last set. A line that starts with a member is no header.
    fn open_matrix(&self, sets: &[Set]) -> Option<Table<'a>> {
        let (first, last) = (sets.first()?, sets.last()?);
        let members = (0..last.len().min(MOST_TRIED)).map(|place| last.member(place).to_string());
        let mut tables = members.filter_map(|member| self.open(&member));
        tables.find(|table| first.position(Member::of(&table.header()[0])).is_none())
    }

    fn lacks(&self, heading: &str, what: &str) -> Error {
        let advice = format_args!("say which has the {what} with column \"HEADING\"");
        Error::in_file(self.file, format!("no column is headed '{}'; {advice}", excerpt(heading)))
    }
}

/// For each set in turn, the first free column that holds a member of it.
fn label_columns(mut table: Table, sets: &[Set], value: Option<usize>) -> Result<Vec<usize>> {
    let (width, header_line) = (table.header().len(), table.error("no column holds the members of the set"));
    let (mut holds, mut labels) = (FxHashSet::default(), Vec::new());
    while table.next_row()? {
        for (column, member) in (0..width).map(|column| (column, table.cell(column))) {
            let places = (0..sets.len()).filter(|&place| sets[place].position(Member::of(member)).is_some());
            holds.extend(places.map(|place| (place, column)));
        }
    }
    for place in 0..sets.len() {
        let mut free = (0..width).filter(|column| !labels.contains(column) && Some(*column) != value);
        // Labels in another letter case, or none at all, show no member.
        let column = free.clone().find(|&column| holds.contains(&(place, column))).or_else(|| free.next());
        labels.push(column.ok_or_else(|| header_line.clone())?);
    }
    Ok(labels)
}

impl Grid {
    /// Where there are no `values`, rows may repeat their `labels`.
    fn read(
        file: &str,
        mut table: Table,
        labels: &[usize],
        values: &[usize],
        columns: Option<Lines>,
    ) -> Result<Self> {
        let advice = "write one number with more or fewer than three decimals";
        let mut doubts = Vec::from_iter(table.doubt_about_commas(advice).filter(|_| !values.is_empty()));
        let in_percent =
            values.iter().map(|&column| &table.header()[column]).find(|heading| is_in_percent(heading));
        doubts.extend(in_percent.map(|heading| {
            format!("{file}: under '{}', 5 is read as 5 and only 5% as 0.05", excerpt(heading))
        }));
        let (mut rows, mut entries, mut meter) =
            (Lines::default(), Vec::new(), memory::Meter::new(200.0, "a table"));
        while table.next_row()? {
            meter.add((1 + labels.len() + values.len()) as f64)?;
            let key: Vec<_> = labels.iter().map(|&column| normal(table.cell(column))).collect();
            if key.iter().any(String::is_empty) {
                return Err(table.error("this row lacks the name of its member"));
            }
            let entry = |&column: &usize| match table.optional_number(column) {
                Ok(number) => number.map_or(Entry::Empty, Entry::Number),
                Err(error) => Entry::Text(Box::new((table.cell(column).into(), error))),
            };
            match rows.add(table.line().to_string(), key) {
                None => entries.push(Vec::from_iter(values.iter().map(entry))),
                Some(_) if values.is_empty() => {}
                Some(line) => return Err(table.error(format_args!("line {line} gives these values already"))),
            }
        }
        let is_text =
            columns.is_none() && !entries.iter().flatten().any(|entry| matches!(entry, Entry::Number(_)));
        Ok(Self { file: file.into(), rows, columns, entries, is_text, doubts })
    }

    /// The set of the rows' labels, in their order.
    pub(super) fn labels(&self) -> Set<'_> {
        let mut members = vec![Member::Number(0); self.rows.all.len()];
        for (labels, &row) in &self.rows.by_labels {
            members[row] = Member::of(&labels[0]);
            self.rows.all[row].1.set(true);
        }
        Set::listed(members, true).ok().expect("the labels differ")
    }

    /// The value for these members, or else what the table lacks.
    pub fn item(&self, at: At, members: &[Member]) -> Checked<std::result::Result<Item<'_>, String>> {
        let members: Vec<_> = members.iter().map(Member::to_string).collect();
        let (labels, heading) = members.split_at(members.len() - usize::from(self.columns.is_some()));
        let (file, quoted) = (&self.file, |labels: &[String]| excerpt(&labels.join(", ")));
        let Some(row) = self.rows.find(labels) else {
            return Ok(Err(format!("{file} has no row for '{}'", quoted(labels))));
        };
        let Some(column) = self.columns.as_ref().map_or(Some(0), |columns| columns.find(heading)) else {
            return Ok(Err(format!("{file} has no column '{}'", quoted(heading))));
        };
        match &self.entries[row][column] {
            Entry::Number(number) => Ok(Ok(Item::Number((*number).into()))),
            Entry::Text(text) if self.is_text => Ok(Ok(Item::Name(&text.0))),
            Entry::Text(text) => Err(at.blame(text.1.clone())),
            Entry::Empty => Ok(Err(format!(
                "{file}:{}: the value for '{}' is empty",
                self.rows.all[row].0,
                quoted(&members)
            ))),
        }
    }

    pub(super) fn warnings(&self) -> Vec<String> {
        let sides = [("lines", Some(&self.rows)), ("columns", self.columns.as_ref())];
        let unread = sides.into_iter().filter_map(|(noun, lines)| {
            let unread = Some(lines?.unread()).filter(|unread| !unread.is_empty())?;
            Some(format!("no member reads these {noun} of {}: {unread}", self.file))
        });
        self.doubts.iter().cloned().chain(unread).collect()
    }
}
