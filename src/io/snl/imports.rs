//! Sets and `let`s from further tables.

mod grid;

use super::sets::Set;
use super::syntax::{Action, At, Checked, Definition, Import, Statement};
use crate::Result;
use crate::io::text::read_text;
use grid::{Grid, Text};
use rustc_hash::FxHashMap;
use std::cell::OnceCell;
use std::path::{Path, PathBuf};

/// A table for each statement that names one, read when the statement is first carried out.
pub(super) struct Imports {
    model: PathBuf,
    grids: FxHashMap<At, OnceCell<Grid>>,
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

    pub fn set(&self, import: &Import, name: &str) -> Checked<Set<'_>> {
        self.once(import, |text| text.labels(import.column.unwrap_or(name))).map(Grid::labels)
    }

    /// The table of a `let` over these sets.
    pub fn grid(&self, import: &Import, name: &str, sets: &[Set]) -> Checked<&Grid> {
        let may_be_matrix = sets.len() > 1 && import.column.is_none();
        self.once(import, |text| text.values(import.column.unwrap_or(name), sets, may_be_matrix))
    }

    fn once(&self, import: &Import, read: impl FnOnce(Text) -> Result<Grid>) -> Checked<&Grid> {
        let place = &self.grids[&import.at];
        if let Some(grid) = place.get() {
            return Ok(grid);
        }
        let path = beside(&self.model, import.file);
        let grid =
            read_text(&path).and_then(|text| read(Text { file: &path.display().to_string(), text: &text }));
        grid.map(|grid| place.get_or_init(|| grid)).map_err(|error| import.at.blame(error))
    }

    /// The warnings of each statement, with its place.
    pub fn warnings(&self) -> Vec<(At, String)> {
        let mut warnings = Vec::new();
        for (&at, grid) in self.grids.iter().filter_map(|(at, grid)| Some((at, grid.get()?))) {
            warnings.extend(grid.warnings().into_iter().map(|warning| (at, warning)));
        }
        warnings.sort_by_key(|(at, _)| std::cmp::Reverse(at.0));
        warnings
    }
}
