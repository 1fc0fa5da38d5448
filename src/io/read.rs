//! The one entry to every reader.

use super::source::Source;
use super::text::read_text;
use super::{Figures, blocks, mps, nl, smps, snl};
use crate::{Communicator, Model, Options, Result, Sense};
use std::path::Path;

/// A model as read from files.
#[derive(Debug)]
#[non_exhaustive]
pub struct Input {
    /// The model, or with several ranks this rank's share of it where the format allows.
    pub model: Model,
    /// What the user should know about how the files were understood.
    pub warnings: Vec<String>,
    /// What the file asks to be reported of a solution.
    pub figures: Figures,
}

/// The options that only some formats have, and those formats.
const FORMAT_OPTIONS: [(&str, &[&str]); 6] = [
    ("set", &[".snl"]),
    ("blocks", &["MPS", ".nl"]),
    ("rescale_probabilities", &["SMPS"]),
    ("omitted_from_core", &["SMPS"]),
    ("sample", &["SMPS"]),
    ("seed", &["SMPS"]),
];

/// Reads a model, in the format that the file names show. Every rank must call it.
///
/// `paths` is one model file, or an SMPS problem: its core, time and stoch files in any order, a
/// `.smps` list of them, or one of them or their stem where that is unambiguous. Any file may be
/// gzipped. The options that say "when reading" apply.
///
/// # Errors
/// When a file is missing or malformed, uses something that is not supported, or does not fit in memory.
pub fn read(paths: &[impl AsRef<Path>], options: &Options, ranks: &Communicator) -> Result<Input> {
    let paths: Vec<&Path> = paths.iter().map(AsRef::as_ref).collect();
    ranks.agree(read_on_this_rank(&paths, options, ranks))
}

fn read_on_this_rank(paths: &[&Path], options: &Options, ranks: &Communicator) -> Result<Input> {
    let (mut warnings, mut figures) = (Vec::new(), Figures::default());
    // Only a whole tree can be flattened.
    let alone = Communicator::default();
    let ranks = if options.flatten { &alone } else { ranks };
    let (format, model) = match Source::find(paths, &mut warnings)? {
        Source::Mps(path) => {
            let (file, text) = (path.display().to_string(), read_text(&path)?);
            let flat = mps::read(&file, &text, &mut warnings)?;
            ("MPS", blocks::apply_to_mps(flat, &file, &text, options, &mut warnings)?)
        }
        Source::Snl(path) => {
            let model;
            (model, figures) = snl::read(&path, options, ranks, &mut warnings)?;
            (".snl", model)
        }
        Source::Nl(path) => (".nl", nl::read(&path, options, &mut warnings)?.model),
        Source::Smps(files) => ("SMPS", smps::read(&files, options, ranks, &mut warnings)?),
    };
    Ok(Input { figures, ..finish(format, model, options, warnings)? })
}

/// Applies the options that every format has, and warns of those that this one lacks.
pub(super) fn finish(
    format: &str,
    mut model: Model,
    options: &Options,
    mut warnings: Vec<String>,
) -> Result<Input> {
    for (option, formats) in FORMAT_OPTIONS {
        if !formats.contains(&format) && options.get(option)? != Options::default().get(option)? {
            warnings
                .push(format!("option {option} has no effect: it is for {} input", formats.join(" and ")));
        }
    }
    if options.flatten && model.node_count() > 1 {
        model = model.flatten()?;
    }
    if options.maximize {
        model.set_sense(Sense::Maximize);
    }
    Ok(Input { model, warnings, figures: Figures::default() })
}
