//! The time file: the period of each row and column of the core.

use crate::io::cards::{Cards, keyword};
use crate::io::mps::{Problem, RowKind};
use crate::{Error, Result};
use rustc_hash::{FxHashMap, FxHashSet};

const UNASSIGNED: usize = usize::MAX;
const MOST_PERIODS: usize = 1_000_000;

#[derive(Clone, Copy, PartialEq)]
enum Section {
    Title,
    Periods,
    Rows,
    Columns,
}

const SECTIONS: [(&str, Section); 6] = [
    ("TIME", Section::Title),
    ("NAME", Section::Title),
    ("PERIODS", Section::Periods),
    ("ROWS", Section::Rows),
    ("COLUMNS", Section::Columns),
    ("COLS", Section::Columns),
];

#[derive(Default)]
pub(super) struct Periods {
    pub names: Vec<String>,
    numbers: FxHashMap<String, usize>,
    pub of_row: Vec<usize>,
    pub of_column: Vec<usize>,
    /// Periods whose first column the core lacks. That is a fault unless the stoch file implies columns.
    without_columns: Vec<(usize, Error)>,
}

/// A period's first column and first row in the implicit form; none where it has none.
type Start = [Option<usize>; 2];

impl Periods {
    pub fn read(file: &str, text: &str, core: &Problem, warnings: &mut Vec<String>) -> Result<Self> {
        let mut cards = Cards::new(file, text);
        let mut periods = Self {
            of_row: vec![UNASSIGNED; core.rows.len()],
            of_column: vec![UNASSIGNED; core.columns.len()],
            ..Self::default()
        };
        let (mut section, mut is_explicit) = (Section::Title, false);
        let (mut starts, mut reached) = (Vec::new(), [0; 2]);
        while cards.advance_to_end()? {
            cards.drop_trailing_comment(3, |_| false);
            let fields = cards.fields.len();
            let may_be_header = section == Section::Title || fields == 1;
            match (keyword(&SECTIONS, cards.fields[0]), section) {
                (Some(opened), _) if may_be_header => {
                    is_explicit |= opened == Section::Periods
                        && cards.fields.last().is_some_and(|word| word.eq_ignore_ascii_case("EXPLICIT"));
                    section = opened;
                }
                (_, Section::Title) => return Err(cards.expected("TIME or PERIODS")),
                (_, Section::Periods) if is_explicit || (fields == 1 && starts.is_empty()) => {
                    is_explicit = true;
                    periods.add(cards.fields.join(" "), &cards)?;
                }
                (_, Section::Periods) => starts.push(periods.read_start(&cards, core, &mut reached)?),
                (_, Section::Rows | Section::Columns) => periods.read_assignment(&cards, core, section)?,
            }
        }
        if periods.names.is_empty() {
            return Err(cards.error("the time file names no period"));
        }
        for (side, assigned) in [&mut periods.of_column, &mut periods.of_row].into_iter().enumerate() {
            let mut end = assigned.len();
            for (period, start) in starts.iter().enumerate().rev() {
                let start = start[side].unwrap_or(end);
                let unassigned = assigned[start..end].iter_mut().filter(|slot| **slot == UNASSIGNED);
                unassigned.for_each(|slot| *slot = period);
                end = start;
            }
        }
        periods.check_complete(file, core)?;
        warnings.extend(cards.into_warnings());
        Ok(periods)
    }

    pub fn len(&self) -> usize {
        self.names.len()
    }

    /// The period that these fields name; a name may hold blanks.
    pub fn find(&self, fields: &[&str]) -> Option<usize> {
        match fields {
            [name] => self.numbers.get(*name).copied(),
            _ => self.numbers.get(&fields.join(" ")).copied(),
        }
    }

    /// Refuses a period that starts at an unknown column, unless one of these rows gets columns in it.
    pub fn check_implied_columns(&self, penalised_rows: impl Iterator<Item = usize>) -> Result<()> {
        let implied: FxHashSet<usize> = penalised_rows.map(|row| self.of_row[row]).collect();
        let fault = self.without_columns.iter().find(|(period, _)| !implied.contains(period));
        fault.map_or(Ok(()), |(_, error)| Err(error.clone()))
    }

    fn add(&mut self, name: String, cards: &Cards) -> Result<()> {
        if self.len() == MOST_PERIODS {
            return Err(cards.error(format_args!("there may be at most {MOST_PERIODS} periods")));
        }
        if self.numbers.insert(name.clone(), self.names.len()).is_some() {
            return Err(cards.error(format_args!("period '{name}' is named twice")));
        }
        self.names.push(name);
        Ok(())
    }

    fn read_start(&mut self, cards: &Cards, core: &Problem, reached: &mut [usize; 2]) -> Result<Start> {
        let [column, row, name @ ..] = &cards.fields[..] else {
            return Err(cards.expected("a period's first column, its first row and its name"));
        };
        let period = self.len();
        self.add(if name.is_empty() { (period + 1).to_string() } else { name.join(" ") }, cards)?;
        if period == 0 {
            // Writers name the objective, the first constraint or a made-up row here.
            core.column(column, cards)?;
            return Ok([Some(0); 2]);
        }
        let column =
            core.column(column, cards).map_err(|error| self.without_columns.push((period, error))).ok();
        let has_constraints = core.rows.iter().any(|row| row.kind != RowKind::Free);
        let start = [column, has_constraints.then(|| core.row(row, cards)).transpose()?];
        for ((start, reached), noun) in start.into_iter().zip(reached).zip(["column", "row"]) {
            if start.is_some_and(|start| start < *reached) {
                let cause =
                    format!("this period's first {noun} comes before the previous period's in the core");
                return Err(cards.error(format_args!("{cause}; sort the core, or use PERIODS EXPLICIT")));
            }
            *reached = start.unwrap_or(*reached);
        }
        Ok(start)
    }

    fn read_assignment(&mut self, cards: &Cards, core: &Problem, section: Section) -> Result<()> {
        let name = cards.fields[0];
        let unknown = || cards.expected("a name and a period that PERIODS lists");
        let period = self.find(&cards.fields[1..]).ok_or_else(unknown)?;
        let slot = match section {
            Section::Rows => &mut self.of_row[core.row(name, cards)?],
            _ => &mut self.of_column[core.column(name, cards)?],
        };
        if ![UNASSIGNED, period].contains(&std::mem::replace(slot, period)) {
            return Err(cards.error(format_args!("'{name}' is in two periods")));
        }
        Ok(())
    }

    /// N rows need no period. They get the last, which the objective's constant belongs to.
    fn check_complete(&mut self, file: &str, core: &Problem) -> Result<()> {
        for (period, _) in self.of_row.iter_mut().zip(&core.rows).filter(|(_, row)| row.kind == RowKind::Free)
        {
            *period = self.names.len() - 1;
        }
        for (noun, periods, names) in
            [("row", &self.of_row, &core.row_names), ("column", &self.of_column, &core.column_names)]
        {
            if let Some(index) = periods.iter().position(|&period| period == UNASSIGNED) {
                return Err(Error::in_file(
                    file,
                    format_args!("{noun} '{}' is in no period", names.list[index]),
                ));
            }
        }
        Ok(())
    }
}
