//! Block annotations: what turns a flat file into a tree.

mod dec;
mod dip;
mod index;
mod native;

pub(super) use native::write_embedded;

use super::source::stem_and_extension;
use super::text::read_text;
use crate::structure::{self, Annotation};
use crate::{Error, ErrorKind, Model, Options, Placement, Result, ipm};
use std::path::Path;

impl Model {
    /// Searches a model of one node for nested blocks, as the option `blocks=auto` does for a file, and gives
    /// the same problem on that tree. None where no tree would save work, or the model has callbacks.
    ///
    /// # Errors
    /// When this model has several nodes, or the search does not fit in memory.
    pub fn find_blocks(&self) -> Result<Option<(Model, Placement)>> {
        structure::search(self, |model| ipm::inspect(model, &Options::default()))
    }
}

/// An MPS file's model on the tree that the options or its comment lines give it.
pub(super) fn apply_to_mps(
    flat: Model,
    file: &str,
    text: &str,
    options: &Options,
    warnings: &mut Vec<String>,
) -> Result<Model> {
    let tree = find_tree(&flat, file, options, || native::parse_embedded(&flat, file, text), warnings)?;
    Ok(tree.map_or(flat, |(tree, _)| tree))
}

/// The tree in the side file that the options name, else the one that the model's file states, else the
/// one that a search finds if the options ask for that.
pub(super) fn find_tree(
    flat: &Model,
    file: &str,
    options: &Options,
    stated: impl FnOnce() -> Result<Option<Annotation>>,
    warnings: &mut Vec<String>,
) -> Result<Option<(Model, Placement)>> {
    let wants_search = options.blocks.eq_ignore_ascii_case("auto");
    if options.flatten {
        Ok(None)
    } else if !options.blocks.is_empty() && !wants_search {
        let path = Path::new(&options.blocks);
        let annotation = parse(flat, path, &read_text(path)?, warnings)?;
        split(flat, &annotation, &options.blocks).map(Some)
    } else if let Some(annotation) = stated()? {
        split(flat, &annotation, file).map(Some)
    } else if wants_search {
        let found = flat.find_blocks()?;
        if found.is_none() {
            warnings.push(format!("{file}: no blocks were found that would save work; it stays one node"));
        }
        Ok(found)
    } else {
        Ok(None)
    }
}

/// Reads a side file. Its first word tells the format; only .dec and .blk need the extension.
fn parse(flat: &Model, path: &Path, text: &str, warnings: &mut Vec<String>) -> Result<Annotation> {
    let file = path.display().to_string();
    let mut first_words = text.lines().filter_map(|line| line.split_whitespace().next());
    match first_words.find(|word| !word.starts_with(['\\', '#'])) {
        None => Err(Error::in_file(file, "it names no block")),
        Some(word) if word.eq_ignore_ascii_case(native::HEADER) => {
            native::parse(flat, &file, text.lines().zip(1..))
        }
        Some(word) if word.parse::<u64>().is_ok() => dip::parse(flat, &file, text),
        Some(_) => dec::parse(flat, &file, text, stem_and_extension(path).1 == "blk", warnings),
    }
}

fn split(flat: &Model, annotation: &Annotation, file: &str) -> Result<(Model, Placement)> {
    structure::split(flat, annotation).map_err(|error| match error.kind() {
        ErrorKind::Argument => Error::in_file(file, error),
        _ => error,
    })
}
