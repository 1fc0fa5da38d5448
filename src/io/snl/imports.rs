//! Sets and `let`s from further tables.

use super::lower::Item;
use super::sets::{Member, Set};
use super::syntax::{Action, At, Checked, Definition, Import, Statement};
use crate::io::table::{Table, excerpt, is_in_percent, split_unit};
use crate::io::text::read_text;
use crate::{Error, Result, memory};
use rustc_hash::FxHashMap;
use std::cell::{Cell, OnceCell};
use std::path::{Path, PathBuf};

/// Heads the labels of a matrix whose corner is empty.
const CORNER: &str = "label";

/// The header of a matrix is looked for by this many members.
const MOST_TRIED: usize = 10;

/// A table for each statement that names one, read when the statement is first carried out.
pub(super) struct Imports {
    model: PathBuf,
    grids: FxHashMap<At, OnceCell<Grid>>,
}

/// The values in a table, by the labels at the start of each row and, in a matrix, by the heading.
pub(super) struct Grid {
    file: String,
    /// None where one column holds all the values.
    headings: Option<FxHashMap<String, usize>>,
    rows: Vec<GridRow>,
    by_labels: FxHashMap<Vec<String>, usize>,
    /// Whether no value is a number, so that all are members of sets.
    is_text: bool,
    doubts: Vec<String>,
}

struct GridRow {
    line: usize,
    entries: Vec<Entry>,
    is_used: Cell<bool>,
}

enum Entry {
    Empty,
    Number(f64),
    /// With the reason why it is no number.
    Text(Box<(String, Error)>),
}

/// A file that a model names is relative to the model's own.
pub(super) fn beside(model: &Path, name: &str) -> PathBuf {
    model.with_file_name("").join(name.replace('\\', "/"))
}

impl Imports {
    pub fn new(model: &Path, statements: &[Statement]) -> Self {
        let grids = statements.iter().filter_map(|statement| match &statement.action {
            Action::ImportedSet(_, import) | Action::Let(_, Definition::Imported(import, _)) => {
                Some((import.at, OnceCell::new()))
            }
            _ => None,
        });
        Self { model: model.into(), grids: grids.collect() }
    }

    /// The distinct cells of a column, in the order of the rows.
    pub fn set(&self, import: &Import, name: &str) -> Checked<Set<'_>> {
        let heading = import.column.unwrap_or(name);
        let grid = self.once(import, |file, text| {
            let table = open(file, text, heading).ok_or_else(|| lacks(file, heading, "has the members"))?;
            let labels = table.column_with_unit(heading).into_iter().collect();
            Grid::read(file, table.with_index(), labels, Vec::new())
        })?;
        let mut members: Vec<_> =
            grid.by_labels.iter().map(|(labels, &row)| (row, Member::of(&labels[0]))).collect();
        members.sort_by_key(|(row, _)| *row);
        grid.rows.iter().for_each(|row| row.is_used.set(true));
        Ok(Set::listed(members.into_iter().map(|(_, member)| member).collect(), true)
            .ok()
            .expect("labels differ"))
    }

    /// The table of a `let` over these sets.
    pub fn grid(&self, import: &Import, name: &str, sets: &[Set]) -> Checked<&Grid> {
        let heading = import.column.unwrap_or(name);
        self.once(import, |file, text| {
            let column = open(file, text, heading);
            // A matrix may have its name in the corner.
            let is_matrix = sets.len() > 1
                && import.column.is_none()
                && column.as_ref().is_none_or(|table| table.column_with_unit(heading) == Some(0));
            let found = column.or_else(|| is_matrix.then(|| open_matrix(file, text, sets)).flatten());
            let found = found.ok_or_else(|| lacks(file, heading, "has the values"))?;
            let body: String = text.split_inclusive('\n').skip(found.line() - 1).collect();
            let (key, body) = match found.header()[0].as_str() {
                "" => (CORNER, [CORNER, body.strip_prefix("\"\"").unwrap_or(&body)].concat()),
                first => (first, body),
            };
            let table = Table::new(file, &body, found.line(), &[split_unit(key).0])?;
            let labels = sets.len() - usize::from(is_matrix);
            let values: Vec<_> = match table.column_with_unit(heading).filter(|_| !is_matrix) {
                Some(column) if column < labels => {
                    return Err(
                        table.error(format_args!("{labels} columns of members must come before '{heading}'"))
                    );
                }
                Some(column) => vec![column],
                None => (labels..table.header().len()).collect(),
            };
            let headings = values.iter().map(|&column| normal(&table.header()[column])).zip(0..).collect();
            let grid = Grid::read(file, table, (0..labels).collect(), values)?;
            Ok(Grid { is_text: grid.is_text && !is_matrix, headings: is_matrix.then_some(headings), ..grid })
        })
    }

    fn once(&self, import: &Import, read: impl FnOnce(&str, &str) -> Result<Grid>) -> Checked<&Grid> {
        let place = &self.grids[&import.at];
        if let Some(grid) = place.get() {
            return Ok(grid);
        }
        let path = beside(&self.model, import.file);
        let grid = read_text(&path).and_then(|text| read(&path.display().to_string(), &text));
        grid.map(|grid| place.get_or_init(|| grid)).map_err(|error| import.at.blame(error))
    }

    /// The warnings of each statement, with its place.
    pub fn warnings(&self) -> Vec<(At, String)> {
        let mut warnings = Vec::new();
        for (&at, grid) in self.grids.iter().filter_map(|(at, grid)| Some((at, grid.get()?))) {
            let lines = grid.rows.iter().filter(|row| !row.is_used.get()).map(|row| row.line.to_string());
            let lines = excerpt(&lines.collect::<Vec<_>>().join(", "));
            let unread =
                (!lines.is_empty()).then(|| format!("no member reads these lines of {}: {lines}", grid.file));
            warnings.extend(grid.doubts.iter().cloned().chain(unread).map(|warning| (at, warning)));
        }
        warnings.sort_by_key(|(at, _)| std::cmp::Reverse(at.0));
        warnings
    }
}

impl Grid {
    /// Where there are no `values`, rows may repeat their `labels`.
    fn read(file: &str, mut table: Table, labels: Vec<usize>, values: Vec<usize>) -> Result<Self> {
        let (mut rows, mut by_labels) = (Vec::<GridRow>::new(), FxHashMap::default());
        let mut meter = memory::Meter::new(150.0, "a table");
        let advice = "write one number with more or fewer than three decimals";
        let mut doubts = Vec::from_iter(table.doubt_about_commas(advice).filter(|_| !values.is_empty()));
        let in_percent =
            values.iter().map(|&column| &table.header()[column]).find(|heading| is_in_percent(heading));
        doubts.extend(in_percent.map(|heading| {
            format!("{file}: under '{}', 5 is read as 5 and only 5% as 0.05", excerpt(heading))
        }));
        while table.next_row()? {
            meter.add((1 + labels.len() + values.len()) as f64)?;
            let key: Vec<_> = labels.iter().map(|&column| normal(table.cell(column))).collect();
            if key.iter().any(String::is_empty) {
                return Err(table.error("this row lacks the name of its member"));
            }
            let first = *by_labels.entry(key).or_insert(rows.len());
            if first < rows.len() && !values.is_empty() {
                return Err(table.error(format_args!("line {} gives these values already", rows[first].line)));
            }
            let entry = |&column: &usize| match table.optional_number(column) {
                Ok(number) => number.map_or(Entry::Empty, Entry::Number),
                Err(error) => Entry::Text(Box::new((table.cell(column).into(), error))),
            };
            rows.push(GridRow {
                line: table.line(),
                entries: values.iter().map(entry).collect(),
                is_used: false.into(),
            });
        }
        let is_text =
            !rows.iter().flat_map(|row| &row.entries).any(|entry| matches!(entry, Entry::Number(_)));
        Ok(Self { file: file.into(), headings: None, rows, by_labels, is_text, doubts })
    }

    /// The value for these members, or else what the table lacks.
    pub fn item(&self, at: At, members: &[Member]) -> Checked<std::result::Result<Item<'_>, String>> {
        let mut labels: Vec<_> = members.iter().map(Member::to_string).collect();
        let heading = self.headings.as_ref().and_then(|headings| Some((headings, labels.pop()?)));
        let Some(row) = self.by_labels.get(&labels).map(|&row| &self.rows[row]) else {
            return Ok(Err(format!("{} has no row for '{}'", self.file, excerpt(&labels.join(", ")))));
        };
        row.is_used.set(true);
        let column = match heading {
            None => 0,
            Some((headings, heading)) => match headings.get(&heading) {
                Some(&column) => column,
                None => return Ok(Err(format!("{} has no column '{}'", self.file, excerpt(&heading)))),
            },
        };
        match &row.entries[column] {
            Entry::Number(number) => Ok(Ok(Item::Number((*number).into()))),
            Entry::Text(text) if self.is_text => Ok(Ok(Item::Name(&text.0))),
            Entry::Text(text) => Err(at.blame(text.1.clone())),
            Entry::Empty => {
                let members: Vec<_> = members.iter().map(Member::to_string).collect();
                Ok(Err(format!(
                    "{}:{}: the value for '{}' is empty",
                    self.file,
                    row.line,
                    excerpt(&members.join(", "))
                )))
            }
        }
    }
}

/// The table whose header has this heading.
fn open<'a>(file: &str, text: &'a str, heading: &str) -> Option<Table<'a>> {
    Table::new(file, text, 1, &[split_unit(heading).0])
        .ok()
        .filter(|table| table.column_with_unit(heading).is_some())
}

/// The table whose header has a member of the last set. A line that starts with a member is no header.
fn open_matrix<'a>(file: &str, text: &'a str, sets: &[Set]) -> Option<Table<'a>> {
    let (first, last) = (sets.first()?, sets.last()?);
    let mut tables =
        (0..last.len().min(MOST_TRIED)).filter_map(|place| open(file, text, &last.member(place).to_string()));
    tables.find(|table| first.position(Member::of(&table.header()[0])).is_none())
}

/// A label as its member displays, so that `01` is found as `1`.
fn normal(label: &str) -> String {
    Member::of(label).to_string()
}

fn lacks(file: &str, heading: &str, role: &str) -> Error {
    let heading = excerpt(heading);
    Error::in_file(
        file,
        format_args!("no column is headed '{heading}'; say which {role} with column \"HEADING\""),
    )
}
