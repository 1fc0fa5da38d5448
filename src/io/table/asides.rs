//! Columns of a table of nodes that plainly hold no data: remarks, dates, an index, the year or the stage.

use super::number::{self, Unreadable};
use super::{Table, excerpt, is_missing, split_unit};
use crate::Result;
use rustc_hash::{FxHashMap, FxHashSet};

const TIME_HEADINGS: [&str; 18] = [
    "year", "years", "yr", "stage", "period", "depth", "level", "step", "time", "t", "date", "month",
    "quarter", "horizon", "jahr", "année", "año", "periode",
];
/// What pandas, R and people call a column that numbers the rows.
const INDEX_HEADINGS: [&str; 9] = ["index", "unnamed: 0", "x", "...1", "#", "row", "no", "nr", "id"];
const CALENDAR_YEARS: std::ops::RangeInclusive<f64> = 1900.0..=2200.0;
/// So many numbers, with less text, show that a column is not one of text.
const ENOUGH_NUMBERS: usize = 50;
/// Fewer numbers than this can count up by chance.
const SHORTEST_COUNT: usize = 3;

pub(crate) fn is_index_heading(heading: &str) -> bool {
    INDEX_HEADINGS.contains(&split_unit(heading).0.to_lowercase().as_str())
}

/// What a column holds instead of data.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Aside {
    Nothing,
    Text,
    Index,
    Time,
    /// Counts the rows or the levels, under a heading that does not say so.
    Count,
}

/// What the rows so far show of one column.
#[derive(Default)]
struct Evidence {
    numbers: usize,
    /// Numbers that are dashes, which also stand for no remark.
    dashes: usize,
    texts: usize,
    /// The column's number at each depth, until a depth has two.
    by_depth: FxHashMap<usize, f64>,
    varies_within_depth: bool,
    /// The column's numbers, until one comes twice or is not whole.
    seen: FxHashSet<i64>,
    is_no_index: bool,
}

impl Evidence {
    fn add(&mut self, value: f64, depth: usize) {
        self.numbers += 1;
        self.varies_within_depth =
            self.varies_within_depth || *self.by_depth.entry(depth).or_insert(value) != value;
        self.is_no_index = self.is_no_index || value.fract() != 0.0 || !self.seen.insert(value as i64);
    }

    fn shows_data(&self) -> bool {
        self.numbers - self.dashes >= ENOUGH_NUMBERS.max(self.texts)
            && self.varies_within_depth
            && self.is_no_index
    }

    fn verdict(&self, heading: &str, rows: usize) -> Option<Aside> {
        let name = split_unit(heading).0.to_lowercase();
        if self.numbers + self.texts == 0 {
            return (rows > 1 && !heading.is_empty()).then_some(Aside::Nothing);
        }
        if heading.is_empty() {
            return Some(Aside::Index);
        }
        if self.texts > self.numbers - self.dashes {
            return Some(Aside::Text);
        }
        let mut levels: Vec<_> = self.by_depth.iter().map(|(&depth, &value)| (depth, value)).collect();
        levels.sort_by_key(|level| level.0);
        let rises = !self.varies_within_depth && levels.windows(2).all(|pair| pair[0].1 < pair[1].1);
        let all_are = |test: &dyn Fn(f64, f64) -> bool| {
            rises && levels.iter().all(|&(depth, value)| value.fract() == 0.0 && test(depth as f64, value))
        };
        // T is a ticker too, so one letter needs whole numbers.
        let tells_time = if name.len() > 1 { rises } else { all_are(&|_, _| true) };
        let is_index = !self.is_no_index && self.numbers == rows && rows >= SHORTEST_COUNT;
        let counts_from = |first: i64| (first..first + rows as i64).all(|number| self.seen.contains(&number));
        if tells_time && TIME_HEADINGS.contains(&name.as_str()) {
            Some(Aside::Time)
        } else if is_index && is_index_heading(heading) {
            Some(Aside::Index)
        } else {
            let counts_levels =
                levels.len() >= SHORTEST_COUNT && all_are(&|depth, value| value - depth == levels[0].1);
            let counts_years = levels.len() > 1 && all_are(&|_, value| CALENDAR_YEARS.contains(&value));
            let counts_rows = is_index && rows > SHORTEST_COUNT && (counts_from(0) || counts_from(1));
            (counts_levels || counts_years || counts_rows).then_some(Aside::Count)
        }
    }
}

impl Table<'_> {
    /// Those of `columns` that hold no data, where the rows' nodes lie at `depths`.
    pub(crate) fn asides(mut self, columns: &[usize], depths: &[usize]) -> Result<Vec<(usize, Aside)>> {
        let mut open: Vec<_> = columns.iter().map(|&column| (column, Evidence::default())).collect();
        for &depth in depths {
            if open.is_empty() || !self.next_row()? {
                break;
            }
            for (column, evidence) in &mut open {
                let cell = self.cell(*column);
                evidence.dashes += usize::from(number::is_dash(cell));
                match number::parse(cell, self.marks) {
                    Ok(value) => evidence.add(value, depth),
                    Err(Unreadable::Ambiguous) => evidence.add(f64::NAN, depth),
                    Err(Unreadable::NoNumber) => evidence.texts += usize::from(!is_missing(cell)),
                }
            }
            open.retain(|(_, evidence)| !evidence.shows_data());
        }
        let judge = |(column, evidence): &(usize, Evidence)| {
            Some((*column, evidence.verdict(&self.header[*column], depths.len())?))
        };
        Ok(open.iter().filter_map(judge).collect())
    }
}

impl Aside {
    /// The note that a column with this heading was left out.
    pub(crate) fn note(self, heading: &str) -> String {
        let reason = match self {
            _ if heading.is_empty() => return "the column without a heading is left out, as an index".into(),
            Self::Nothing => "is empty",
            Self::Text => "holds text or dates",
            Self::Index => "numbers the rows",
            Self::Time => "gives the time of each stage",
            Self::Count => "only counts rows, stages or years",
        };
        format!("column '{}' is left out, as it {reason}", excerpt(heading))
    }
}
