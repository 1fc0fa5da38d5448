//! How a line is told to be a header, and how a data line is cut into fields.

use crate::Result;
use crate::io::cards::{Cards, keyword};

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Layout {
    /// White space separates the fields.
    Free,
    /// Fields have fixed columns, so that names may hold blanks.
    Fixed,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Section {
    Name,
    Sense,
    ObjectiveName,
    Rows,
    Columns,
    Rhs,
    Ranges,
    Bounds,
    /// One triangle of the objective's Q.
    Triangle,
    /// Both triangles of the objective's Q.
    Matrix,
    /// One triangle of Q, for the row that the header names.
    RowTriangle,
    /// Both triangles of Q, with no factor of a half, for the row that the header names.
    RowMatrix,
    /// What the section would describe.
    Unsupported(&'static str),
}

const SECTIONS: [(&str, Section); 26] = [
    ("NAME", Section::Name),
    ("OBJSENSE", Section::Sense),
    ("OBJSENS", Section::Sense),
    ("OBJNAME", Section::ObjectiveName),
    ("ROWS", Section::Rows),
    ("LAZYCONS", Section::Rows),
    ("COLUMNS", Section::Columns),
    ("RHS", Section::Rhs),
    ("RANGES", Section::Ranges),
    ("BOUNDS", Section::Bounds),
    ("QUADOBJ", Section::Triangle),
    ("QUADS", Section::Triangle),
    ("HESSIAN", Section::Triangle),
    ("QMATRIX", Section::Matrix),
    ("QSECTION", Section::RowTriangle),
    ("QCMATRIX", Section::RowMatrix),
    ("SOS", Section::Unsupported("special ordered sets")),
    ("SETS", Section::Unsupported("special ordered sets")),
    ("CSECTION", Section::Unsupported("cones")),
    ("INDICATORS", Section::Unsupported("indicator constraints")),
    ("GENCONS", Section::Unsupported("general constraints")),
    ("PWLOBJ", Section::Unsupported("a piecewise linear objective")),
    ("USERCUTS", Section::Unsupported("cuts for integer programs")),
    ("SCENARIOS", Section::Unsupported("scenarios outside an SMPS stoch file")),
    ("NODES", Section::Unsupported("a network")),
    ("ARCS", Section::Unsupported("a network")),
];

/// The columns of the six fields, from 0. The last runs on, since writers let long numbers overflow.
const FIXED_FIELDS: [(usize, usize); 6] = [(1, 3), (4, 12), (14, 22), (24, 36), (39, 47), (49, 72)];

/// The section that the line opens, if it is a header.
///
/// Columns may be called RHS, some files indent their headers and some do not indent their data, so
/// both the place and the number of fields count.
pub(super) fn header(cards: &Cards, current: Option<Section>) -> Option<Section> {
    let (fields, indented) = (cards.fields.len(), cards.is_indented());
    let in_preamble = matches!(current, None | Some(Section::Name));
    if indented && fields > 1 && !in_preamble {
        return None;
    }
    keyword(&SECTIONS, cards.fields[0]).filter(|section| match section {
        Section::Name => fields < 3 || matches!(current, None | Some(Section::Sense)),
        Section::Unsupported(_) => true,
        _ => fields < 3 || cards.fields[1].starts_with(['$', '*']),
    })
}

/// Whether the quadratic part follows this ENDATA as a file of its own, as old writers append it.
pub(super) fn has_quadratic_appendix(mut cards: Cards) -> bool {
    use Section::{Matrix, Name, RowMatrix, RowTriangle, Triangle};
    let mut sections = std::iter::from_fn(|| cards.advance().ok()?.then(|| header(&cards, None))?);
    matches!(sections.find(|section| *section != Name), Some(Triangle | Matrix | RowTriangle | RowMatrix))
}

/// Cuts the line again, at the fixed columns. Empty fields are left out, as in the free layout.
pub(super) fn cut_at_fixed_columns(cards: &mut Cards) -> Result<()> {
    let text = cards.text;
    let offset = |column| text.char_indices().nth(column).map_or(text.len(), |(offset, _)| offset);
    let mut fields = Vec::new();
    let mut previous_end = 0;
    for (start, end) in FIXED_FIELDS.map(|(start, end)| (offset(start), offset(end))) {
        if !text[previous_end..start].trim().is_empty() {
            return Err(cards.error("names hold blanks, but this line does not keep to the fixed columns"));
        }
        fields.extend(Some(text[start..end].trim()).filter(|field| !field.is_empty()));
        previous_end = end;
    }
    if fields.is_empty() {
        return Err(cards.expected("data in the first 72 columns"));
    }
    cards.fields = fields;
    Ok(())
}
