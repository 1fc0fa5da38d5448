//! The .snl format: each kind of node stated once, then a table of nodes. See formats/snl.md.

mod budget;
mod build;
mod cells;
mod condition;
mod draft;
mod drafts;
mod expectations;
mod expression;
mod figures;
mod formulas;
mod grammar;
mod headings;
mod imports;
mod kinds;
mod lower;
mod nodes;
mod overrides;
mod questions;
mod sets;
mod standalone;
mod statements;
mod symbols;
mod syntax;
mod terms;
#[cfg(test)]
mod tests;
mod tokens;
mod view;

pub use figures::Figures;
pub(crate) use standalone::parse_expression;

use super::table::excerpt;
use super::text::read_text;
use crate::{Communicator, Error, Model, Options, Result, Sense, memory};
use cells::{Cells, Datum};
use drafts::{Context, Drafts};
use headings::Headings;
use imports::Imports;
use kinds::Sections;
use nodes::{Nodes, Sheet};
use overrides::Overrides;
use std::path::Path;
use syntax::{Action, Checked, Script, Statement};

/// Bytes that a byte of text can take once it is parsed.
const PARSED_SIZE: f64 = 150.0;

/// The table of a model that has none.
const ONE_NODE: &str = "node,parent\nroot,\n";

pub(crate) fn is_snl(path: &Path) -> bool {
    super::source::stem_and_extension(path).1 == "snl"
}

/// Reads a model, or with several ranks this rank's share of it.
pub(super) fn read(
    path: &Path,
    options: &Options,
    ranks: &Communicator,
    warnings: &mut Vec<String>,
) -> Result<(Model, Figures)> {
    let overrides = Overrides::parse(&options.set)?;
    let (file, text) = (path.display().to_string(), read_text(path)?);
    let (text, inline) = cut_at_table(&text);
    let script = Script { file: &file, text };
    memory::ensure(PARSED_SIZE * text.len() as f64, format_args!("{file}: the statements"))?;
    let statements = grammar::parse_file(text).map_err(|fault| script.error(fault))?;
    let sense = sense(&statements).map_err(|fault| script.error(fault))?;

    let named = table_file(&statements, inline.is_some()).map_err(|fault| script.error(fault))?;
    let beside = named.map(|name| imports::beside(path, name));
    let beside =
        beside.map(|path| read_text(&path).map(|text| (path.display().to_string(), text))).transpose()?;
    let sheet = match (&beside, inline) {
        (Some((file, text)), _) => Sheet { file, text, first_line: 1 },
        (None, Some(table)) => Sheet { file: &file, text: table, first_line: text.matches('\n').count() + 2 },
        (None, None) => Sheet { file: &file, text: ONE_NODE, first_line: 0 },
    };
    let tree = Nodes::read(&sheet, warnings)?;
    let sections = Sections::of(&statements);
    check_kinds(&script, &sections, &sheet, &tree, warnings)?;
    let no_data: Vec<_> = tree.asides.iter().map(|aside| aside.0).chain(tree.structural.clone()).collect();
    let headings = Headings::new(&tree.header, &no_data, &statements);
    let headings = &headings.map_err(|cause| Error::in_file(sheet.file, cause))?;
    let (cells, imports) =
        (&Cells::read(&sheet, &tree, &headings.readable)?, &Imports::new(path, &statements));

    let context =
        Context { script: &script, sections: &sections, cells, headings, imports, overrides: &overrides };
    let (mut drafts, figure_names) = drafts::compile(&context)?;
    overrides.check_used(&file, &statements)?;
    check_use(&context, &drafts, warnings)?;
    let model = build::Assembly { script: &script, cells, drafts: &mut drafts }.build(sense, ranks)?;
    let figures = Figures::new(figure_names, &drafts, cells, &model)?;
    Ok((model, figures))
}

/// The statements, and the table if a line of the one word `nodes` starts one.
fn cut_at_table(text: &str) -> (&str, Option<&str>) {
    let mut start = 0;
    for line in text.split_inclusive('\n') {
        if line.split('#').next().is_some_and(|words| words.trim().eq_ignore_ascii_case("nodes")) {
            return (&text[..start], Some(&text[start + line.len()..]));
        }
        start += line.len();
    }
    (text, None)
}

fn sense(statements: &[Statement]) -> Checked<Sense> {
    let mut senses = statements.iter().filter_map(|statement| match statement.action {
        Action::Objective(sense, _) => Some((statement.at, sense)),
        _ => None,
    });
    let first = senses.next().map_or(Sense::Minimize, |(_, sense)| sense);
    match senses.find(|(_, sense)| *sense != first) {
        Some((at, _)) => {
            Err(at.fault("a model cannot both minimize and maximize; change the sign of this term"))
        }
        None => Ok(first),
    }
}

/// The name of the file that holds the table, if it is not inline.
fn table_file<'a>(statements: &[Statement<'a>], is_inline: bool) -> Checked<Option<&'a str>> {
    let mut file = None;
    for statement in statements {
        if let Action::Nodes(name) = statement.action
            && (file.replace(name).is_some() || is_inline)
        {
            return Err(statement.at.fault("the table of nodes is given twice"));
        }
    }
    match statements.iter().find(|statement| matches!(statement.action, Action::Kind(_))) {
        Some(kind) if file.is_none() && !is_inline => Err(kind.at.fault(
            "kinds need a table of nodes; add 'nodes \"FILE.csv\"', or end with 'nodes' and the table",
        )),
        _ => Ok(file),
    }
}

/// Checks that the statements and the table speak of the same kinds.
fn check_kinds(
    script: &Script,
    sections: &Sections,
    sheet: &Sheet,
    tree: &Nodes,
    warnings: &mut Vec<String>,
) -> Result<()> {
    if let Some(node) = tree.nodes.iter().find(|node| !sections.knows(&tree.kinds[node.kind])) {
        let kind = excerpt(&tree.kinds[node.kind]);
        return Err(node.error(sheet, format_args!("is of kind '{kind}', which no 'kind' line names")));
    }
    let unused = sections.unused(tree);
    if let Some(fault) = unused.iter().find_map(|(at, kind)| Some(at.fault(kinds::misnamed(kind, tree)?))) {
        return Err(script.error(fault));
    }
    // A tree of two levels has no inner node.
    let unused = unused.iter().filter(|(_, kind)| *kind != "inner").take(10);
    warnings.extend(
        unused.map(|(at, kind)| format!("{}: no node is of kind '{}'", script.place(*at), excerpt(kind))),
    );
    Ok(())
}

/// Checks that the statements make a model, and warns of the data that they leave unread.
fn check_use(context: &Context, drafts: &Drafts, warnings: &mut Vec<String>) -> Result<()> {
    let Context { script, cells: Cells { sheet, tree, .. }, imports, .. } = context;
    if drafts.drafts.iter().all(|draft| draft.shape.columns.is_empty()) {
        return Err(Error::in_file(script.file, "no node has a variable; declare one with 'var'"));
    }
    let mut is_used: Vec<_> = tree.header.iter().map(String::is_empty).collect();
    let sources =
        drafts.drafts.iter().flat_map(|draft| &draft.sources).filter_map(|source| match source.datum {
            Datum::Cell { column, .. } => Some(column),
            Datum::Stage => None,
        });
    sources.chain(tree.structural.iter().copied()).for_each(|column| is_used[column] = true);
    for &(column, aside) in &tree.asides {
        if !std::mem::replace(&mut is_used[column], true) || tree.header[column].is_empty() {
            warnings.push(format!("{}: {}", sheet.file, aside.note(&tree.header[column])));
        }
    }
    let unused: Vec<_> = tree
        .header
        .iter()
        .zip(is_used)
        .filter(|(_, is_used)| !is_used)
        .map(|(name, _)| name.as_str())
        .collect();
    if !unused.is_empty() {
        warnings.push(format!(
            "{}: no param reads these columns: {}",
            sheet.file,
            excerpt(&unused.join(", "))
        ));
    }
    warnings
        .extend(imports.warnings().into_iter().map(|(at, cause)| format!("{}: {cause}", script.place(at))));
    Ok(())
}
