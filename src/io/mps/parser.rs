//! Reads the sections of an MPS file, line by line.

use super::layout::{self, Layout, Section};
use super::problem::{ColumnFacts, Entry, Product, RowFacts};
use super::{Problem, RowKind};
use crate::io::cards::{Cards, keyword, parse_number};
use crate::{Error, Result, Sense};

const SENSES: [(&str, Sense); 6] = [
    ("MIN", Sense::Minimize),
    ("MINIMIZE", Sense::Minimize),
    ("MINIMISE", Sense::Minimize),
    ("MAX", Sense::Maximize),
    ("MAXIMIZE", Sense::Maximize),
    ("MAXIMISE", Sense::Maximize),
];

/// PuLP states the sense only in a comment at the top, such as `*SENSE:Maximize`.
fn commented_sense(text: &str) -> Sense {
    let lines = text.lines().map(str::trim).filter(|line| !line.is_empty());
    let mut comments = lines.map_while(|line| line.strip_prefix('*'));
    let stated = comments.find_map(|comment| {
        let (label, word) = comment.split_once(':')?;
        keyword(&SENSES, word.trim()).filter(|_| label.trim().eq_ignore_ascii_case("SENSE"))
    });
    stated.unwrap_or_default()
}

pub(super) struct Parser<'a> {
    pub cards: Cards<'a>,
    layout: Layout,
    pub problem: Problem<'a>,
    /// Columns that only BOUNDS has named, each with the line that did.
    pub undeclared: Vec<(usize, usize)>,
    section: Option<Section>,
    /// What OBJNAME said, and on which line.
    objective_name: Option<(&'a str, usize)>,
    within_integer_markers: bool,
    /// The row that the current quadratic section adds to.
    quadratic_row: usize,
    /// For QUADOBJ and its like: whether entries have come below and above the diagonal.
    triangles_seen: [bool; 2],
}

impl<'a> Parser<'a> {
    pub fn new(file: &'a str, text: &'a str, layout: Layout) -> Self {
        Self {
            cards: Cards::new(file, text),
            layout,
            problem: Problem { sense: commented_sense(text), ..Problem::default() },
            undeclared: Vec::new(),
            section: None,
            objective_name: None,
            within_integer_markers: false,
            quadratic_row: 0,
            triangles_seen: [false; 2],
        }
    }

    /// An error comes with the line that was reached.
    pub fn run(mut self, warnings: &mut Vec<String>) -> std::result::Result<Problem<'a>, (usize, Error)> {
        self.read_lines().map_err(|error| (self.cards.line, error))?;
        let file = self.cards.file;
        warnings.extend(self.cards.into_warnings());
        warnings.extend(self.problem.tidy().into_iter().map(|remark| format!("{file}: {remark}")));
        Ok(self.problem)
    }

    fn read_lines(&mut self) -> Result<()> {
        loop {
            if !self.cards.advance()? {
                return Err(self.cards.cut_short());
            }
            if self.cards.is_end() && layout::has_quadratic_appendix(self.cards.clone()) {
                self.section = None;
            } else if self.cards.take_end() {
                break;
            } else if let Some(section) = layout::header(&self.cards, self.section) {
                self.open(section)?;
            } else {
                self.read_data()?;
            }
        }
        self.warn_of_undeclared_columns();
        if self.problem.columns.is_empty() {
            if self.problem.rows.is_empty() {
                return Err(self.cards.error("the model is empty; it needs a ROWS and a COLUMNS section"));
            }
            self.cards.warn("no column", "the model has no column, so its objective is a constant");
        }
        match self.objective_name {
            Some((name, line)) => match self.problem.row_names.find(name) {
                Some(row) if Some(row) == self.problem.objective => Ok(()),
                _ => Err(Error::at(self.cards.file, line, format_args!("OBJNAME '{name}' is not an N row"))),
            },
            None => Ok(()),
        }
    }

    fn open(&mut self, section: Section) -> Result<()> {
        self.section = Some(section);
        self.triangles_seen = [false; 2];
        let word = self.cards.fields.remove(0);
        let rest = self.cards.text.trim()[word.len()..].trim();
        match section {
            Section::Name if self.problem.name.is_empty() => {
                self.problem.name = self.cards.fields.first().unwrap_or(&"");
            }
            Section::Sense if !rest.is_empty() && !rest.starts_with(['$', '*']) => self.read_sense()?,
            Section::ObjectiveName if !rest.is_empty() => self.name_objective(rest),
            Section::RowTriangle | Section::RowMatrix if !rest.is_empty() => {
                self.quadratic_row = self.problem.row(rest, &self.cards)?;
            }
            Section::RowMatrix => return Err(self.cards.error("QCMATRIX must be followed by a row's name")),
            Section::Triangle | Section::Matrix | Section::RowTriangle => {
                let missing = || self.cards.error(format_args!("{word} needs an objective; add an N row"));
                self.quadratic_row = self.problem.objective.ok_or_else(missing)?;
            }
            Section::Unsupported(what) => {
                return Err(self.cards.error(format_args!("section {word} ({what}) is not supported")));
            }
            _ => {}
        }
        Ok(())
    }

    fn read_data(&mut self) -> Result<()> {
        match self.section {
            Some(Section::Sense) => return self.read_sense(),
            Some(Section::ObjectiveName) if self.objective_name.is_none() => {
                self.name_objective(self.cards.text.trim());
                return Ok(());
            }
            None | Some(Section::Name | Section::ObjectiveName) => {
                return Err(self
                    .cards
                    .expected("an MPS section such as NAME or ROWS (LP format is not read)"));
            }
            _ => {}
        }
        if !self.cards.is_indented() && self.cards.fields.len() == 1 {
            return Err(self.cards.error(format_args!("section {} is not supported", self.cards.fields[0])));
        }
        if self.layout == Layout::Fixed {
            layout::cut_at_fixed_columns(&mut self.cards)?;
        }
        self.cards.drop_trailing_comment(2, |field| self.problem.has_name(field));
        match self.section {
            Some(Section::Rows) => self.read_row(),
            Some(Section::Columns) => self.read_column(),
            Some(Section::Rhs | Section::Ranges) => self.read_vector(),
            Some(Section::Bounds) => self.read_bound(),
            _ => self.read_products(),
        }
    }

    fn read_sense(&mut self) -> Result<()> {
        self.cards.drop_trailing_comment(1, |_| false);
        let sense = keyword(&SENSES, &self.cards.fields.join(" "));
        self.problem.sense = sense.ok_or_else(|| self.cards.expected("MIN or MAX after OBJSENSE"))?;
        Ok(())
    }

    fn name_objective(&mut self, name: &'a str) {
        self.objective_name = Some((name, self.cards.line));
        let problem = &mut self.problem;
        problem.objective =
            problem.row_names.find(name).filter(|&row| problem.rows[row].kind == RowKind::Free);
    }

    fn read_row(&mut self) -> Result<()> {
        use RowKind::{AtLeast, AtMost, Equal, Free};
        let kind = keyword(&[("N", Free), ("E", Equal), ("L", AtMost), ("G", AtLeast)], self.cards.fields[0]);
        let (Some(kind), &[_, name]) = (kind, &self.cards.fields[..]) else {
            return Err(self.cards.expected("N, E, L or G and a row's name"));
        };
        let (row, is_new) = self.problem.row_names.insert(name);
        if !is_new {
            return Err(self.cards.error(format_args!("row '{name}' is declared twice; rename one")));
        }
        self.problem.rows.push(RowFacts { kind, rhs: None, range: None });
        if kind == Free {
            if self.problem.objective.is_none() && self.objective_name.is_none_or(|named| named.0 == name) {
                self.problem.objective = Some(row);
            } else {
                self.cards
                    .warn("free row", format_args!("N row '{name}' is not the objective and is dropped"));
            }
        }
        Ok(())
    }

    fn read_column(&mut self) -> Result<()> {
        let (cards, problem) = (&self.cards, &mut self.problem);
        let unquoted = |field: &'a str| field.trim_matches(['\'', '"']);
        if let [_, marker, tag] = cards.fields[..]
            && unquoted(marker).eq_ignore_ascii_case("MARKER")
            && parse_number(tag).is_none()
        {
            let unknown =
                || cards.error(format_args!("marker {tag} is not supported, only INTORG and INTEND"));
            let opens = keyword(&[("INTORG", true), ("INTEND", false)], unquoted(tag));
            self.within_integer_markers = opens.ok_or_else(unknown)?;
            return Ok(());
        }
        if cards.fields.len() < 3 || cards.fields.len().is_multiple_of(2) {
            return Err(cards.expected("a column, then pairs of a row and a value"));
        }
        let column = match problem.column_names.list.last() {
            Some(&last) if last == cards.fields[0] => problem.columns.len() - 1,
            _ => problem.column_names.insert(cards.fields[0]).0,
        };
        if column == problem.columns.len() {
            problem.columns.push(ColumnFacts { given: [None; 2], is_integer: self.within_integer_markers });
        }
        for pair in cards.fields[1..].chunks_exact(2) {
            let (row, value) = (problem.row(pair[0], cards)? as u32, cards.finite(pair[1])?);
            problem.entries.push(Entry { row, column: column as u32, value });
        }
        Ok(())
    }

    /// A line of RHS or RANGES. An even number of fields means that the vector has no name.
    fn read_vector(&mut self) -> Result<()> {
        let (cards, problem) = (&mut self.cards, &mut self.problem);
        let is_rhs = self.section == Some(Section::Rhs);
        if cards.fields.len() < 2 {
            return Err(cards.expected("a vector's name, then pairs of a row and a value"));
        }
        let first_pair = cards.fields.len() % 2;
        let vector = cards.fields[..first_pair].first().copied();
        let in_use =
            cards.is_first_set(if is_rhs { &mut problem.rhs_name } else { &mut problem.ranges_name }, vector);
        for place in (first_pair..cards.fields.len()).step_by(2) {
            let (name, value) = (cards.fields[place], cards.fields[place + 1]);
            let row = problem.row(name, cards)?;
            let facts = &mut problem.rows[row];
            let value = if facts.kind == RowKind::Free { cards.finite(value) } else { cards.bound(value) }?;
            if !is_rhs && facts.kind == RowKind::Free {
                cards.warn("free range", format_args!("the range of N row '{name}' is ignored"));
            } else if in_use
                && (if is_rhs { &mut facts.rhs } else { &mut facts.range }).replace(value).is_some()
            {
                cards
                    .warn("second value", format_args!("row '{name}' has a value already; the last is used"));
            }
        }
        Ok(())
    }

    fn read_products(&mut self) -> Result<()> {
        let (cards, problem) = (&mut self.cards, &mut self.problem);
        if cards.fields.len() < 3 || cards.fields.len().is_multiple_of(2) {
            return Err(cards.expected("two columns and a value"));
        }
        let first = problem.column(cards.fields[0], cards)? as u32;
        for pair in cards.fields[1..].chunks_exact(2) {
            let second = problem.column(pair[0], cards)? as u32;
            let factor = match self.section {
                Some(Section::RowMatrix) => 1.0,
                Some(Section::Triangle | Section::RowTriangle) if first != second => {
                    self.triangles_seen[usize::from(first < second)] = true;
                    1.0
                }
                _ => 0.5,
            };
            let (row, columns) = (self.quadratic_row as u32, [first.min(second), first.max(second)]);
            problem.products.push(Product { row, columns, value: factor * cards.finite(pair[1])? });
        }
        if self.triangles_seen == [true; 2] {
            self.triangles_seen = [false; 2];
            let remark =
                "this section has entries on both sides of the diagonal; each is mirrored, and they add up";
            cards.warn("both triangles", format_args!("{remark} (a full matrix belongs under QMATRIX)"));
        }
        Ok(())
    }
}
