//! The solution files of formats/solution.md.

mod early;
mod read;
mod stored;
mod verify;
mod write;

pub use verify::Verification;

use crate::{Error, Result};
use std::path::Path;

const FORMAT: &str = "arbora-solution";
/// Version 2 adds the kinks. A file with none is written as version 1.
const VERSIONS: [u32; 2] = [1, 2];

#[derive(Clone, Copy, PartialEq, Eq)]
enum Syntax {
    Csv,
    Json,
}

impl Syntax {
    fn of(path: &Path) -> Result<Self> {
        match path.extension().map(|extension| extension.to_ascii_lowercase()) {
            Some(extension) if extension == "csv" => Ok(Self::Csv),
            Some(extension) if extension == "json" => Ok(Self::Json),
            _ => {
                Err(Error::argument(format!("{}: a solution file must end in .csv or .json", path.display())))
            }
        }
    }
}

/// The two kinds of item that a node has.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Side {
    Column,
    Row,
}

impl Side {
    const BOTH: [Self; 2] = [Self::Column, Self::Row];

    fn noun(self) -> &'static str {
        if self == Self::Column { "column" } else { "row" }
    }

    /// The side that a certificate of this status has a number for.
    fn of_certificate(status: crate::Status) -> Self {
        if status == crate::Status::Unbounded { Self::Column } else { Self::Row }
    }

    fn name(self, model: &crate::Model, node: usize, index: usize) -> std::borrow::Cow<'_, str> {
        if self == Self::Column { model.column_name(node, index) } else { model.row_name(node, index) }
    }
}
