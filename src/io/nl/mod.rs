//! AMPL's .nl files, text and binary, and the .sol files that answer them. See formats/nl.md.

mod definitions;
mod expression;
mod header;
mod names;
mod operators;
mod pieces;
mod records;
mod segments;
mod sol;
mod suffixes;
#[cfg(test)]
mod tests;

pub use sol::AmplStub;

use super::{blocks, text};
use crate::{Error, ErrorKind, Model, ModelBuilder, Options, Placement, Result};
use header::Header;
use records::Records;
use std::path::Path;

/// A model, with what it takes to answer in the file's own terms.
pub(super) struct NlFile {
    pub model: Model,
    /// None for a model of one node.
    pub placement: Option<Placement>,
    header: Header,
}

pub(super) fn read(path: &Path, options: &Options, warnings: &mut Vec<String>) -> Result<NlFile> {
    let file = path.display().to_string();
    let mut notes = Vec::new();
    let (header, mut flat) = parse(path, text::read_bytes(path)?, &mut notes)?;
    names::apply(path, &header, &mut flat.shape, warnings)?;

    let in_file = |error: Error| match error.kind() {
        ErrorKind::Argument => Error::in_file(&file, error),
        kind => Error::new(kind, format_args!("{file}: {error}")),
    };
    // A tree compiles one tape a shape, so the far larger tape of the flat model would be wasted.
    let becomes_tree = !options.flatten && flat.suffixes.state_a_tree();
    let mut terms = if becomes_tree { std::mem::take(&mut flat.shape.terms) } else { Vec::new() };
    let mut builder = ModelBuilder::new(flat.sense);
    let shape = builder.add_shape(flat.shape).map_err(in_file)?;
    builder.add_node(None, shape, 1.0, &[])?;
    let mut whole = builder.build()?;
    whole.shapes[0].terms.append(&mut terms);
    let stated = || {
        flat.suffixes
            .annotation(&whole, &flat.pattern, &mut notes)
            .map_err(|cause| Error::in_file(&file, cause))
    };
    let tree = blocks::find_tree(&whole, &file, options, stated, warnings)?;
    let (model, placement) = tree.map_or((whole, None), |(tree, placement)| (tree, Some(placement)));
    warnings.extend(notes.iter().map(|note| format!("{file}: {note}")));
    Ok(NlFile { model, placement, header })
}

fn parse(path: &Path, bytes: Vec<u8>, notes: &mut Vec<String>) -> Result<(Header, segments::Flat)> {
    let binary = header::is_binary(&bytes);
    let bytes = if binary { bytes } else { text::decode(bytes, path)?.into_bytes() };
    let file = path.display().to_string();
    let mut records = Records::new(&file, &bytes);
    let header = Header::read(&mut records, binary)?;
    let mut flat = segments::read(records, &header)?;

    if !binary && bytes.last().is_some_and(|last| !last.is_ascii_whitespace()) {
        notes.push("the last line has no end; if the file was cut short, its last number is wrong".into());
    }
    if header.integer_variables > 0 {
        notes.push(format!("integrality is relaxed for {} variables", header.integer_variables));
    }
    if header.objectives > 1 {
        notes.push(format!("only the first of the {} objectives is used", header.objectives));
    }
    if flat.nonsmooth {
        notes.push(
            "an operator such as if, floor or mod is not smooth; the method may stall where it jumps or bends".into(),
        );
    }
    notes.extend(flat.suffixes.misspelt.take());
    Ok((header, flat))
}
