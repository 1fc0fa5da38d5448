//! The text of a table, from a CSV file or from the right sheet of a workbook.

use super::excerpt;
use super::workbook::Workbook;
use crate::io::text::{ZIP_MAGIC, decode, read_bytes};
use crate::{Error, Result};
use std::path::Path;

pub(crate) struct TableText {
    /// The file as messages name it: `prices.csv`, or `fund.xlsx[Prices]`.
    pub file: String,
    /// CSV. A sheet's rows are its lines.
    pub text: String,
    pub warnings: Vec<String>,
}

impl TableText {
    /// Of a workbook's sheets, takes one whose name holds `topic`, or else the first whose text `has_table`.
    pub(crate) fn read(path: &Path, topic: &str, has_table: impl Fn(&str) -> bool) -> Result<Self> {
        let file = path.display().to_string();
        let bytes = read_bytes(path)?;
        if !bytes.starts_with(ZIP_MAGIC) {
            return Ok(Self { file, text: decode(bytes, path)?, warnings: Vec::new() });
        }
        let mut workbook = Workbook::open(&file, &bytes)?;
        let mut names = workbook.visible_sheets();
        let is_on_topic = |name: &String| name.to_lowercase().contains(topic);
        if names.iter().any(is_on_topic) {
            names.retain(is_on_topic);
        }
        let mut sheets = Vec::new();
        for name in &names {
            let text = workbook.text(name)?;
            if !text.is_empty() {
                sheets.push((name, text));
            }
        }
        if sheets.is_empty() {
            return Err(Error::in_file(&file, "the workbook has no sheet with a filled cell to read"));
        }
        let fitting = (sheets.len() > 1).then(|| sheets.iter().position(|(_, text)| has_table(text)));
        let (name, text) = sheets.remove(fitting.flatten().unwrap_or(0));
        let warning = sheets.first().map(|(other, _)| {
            format!(
                "{file}: sheet '{}' is read, and not '{}' or any other; to choose, name one sheet '{topic}'",
                excerpt(name),
                excerpt(other)
            )
        });
        Ok(Self { file: format!("{file}[{}]", excerpt(name)), text, warnings: Vec::from_iter(warning) })
    }
}
