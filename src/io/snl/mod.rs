//! The .snl format: each kind of node stated once, then a table of nodes. See formats/snl.md.

mod build;
mod draft;
mod expression;
mod formulas;
mod grammar;
mod headings;
mod kinds;
mod lower;
mod nodes;
mod sets;
mod symbols;
mod syntax;
#[cfg(test)]
mod tests;
mod tokens;

use super::table::excerpt;
use super::text::read_text;
use crate::{Communicator, Error, Expr, Model, Result, Sense, memory};
use headings::Headings;
use kinds::{Drafts, Sections};
use lower::{Budget, Lowering, Scope};
use nodes::{Nodes, Sheet};
use sets::{Member, Set};
use std::path::Path;
use syntax::{Action, Checked, Owner, Script, Statement};

/// Bytes that a byte of text can take once it is parsed.
const PARSED_SIZE: f64 = 150.0;

/// The table of a model that has none.
const ONE_NODE: &str = "node,parent\nroot,\n";

/// Reads a model, or with several ranks this rank's share of it.
pub(super) fn read(path: &Path, ranks: &Communicator, warnings: &mut Vec<String>) -> Result<Model> {
    let (file, text) = (path.display().to_string(), read_text(path)?);
    let (text, inline) = cut_at_table(&text);
    let script = Script { file: &file, text };
    memory::ensure(PARSED_SIZE * text.len() as f64, format_args!("{file}: the statements"))?;
    let statements = grammar::parse_file(text).map_err(|fault| script.error(fault))?;
    let sense = sense(&statements).map_err(|fault| script.error(fault))?;

    let named = table_file(&statements, inline.is_some()).map_err(|fault| script.error(fault))?;
    let beside = named.map(|name| path.with_file_name("").join(name.replace('\\', "/")));
    let beside =
        beside.map(|path| read_text(&path).map(|text| (path.display().to_string(), text))).transpose()?;
    let sheet = match (&beside, inline) {
        (Some((file, text)), _) => Sheet { file, text, first_line: 1 },
        (None, Some(table)) => Sheet { file: &file, text: table, first_line: text.matches('\n').count() + 2 },
        (None, None) => Sheet { file: &file, text: ONE_NODE, first_line: 0 },
    };
    let tree = Nodes::read(&sheet, warnings)?;
    let drafts = compile(&script, &statements, &sheet, &tree, warnings)?;
    build::Assembly { script: &script, sheet: &sheet, tree: &tree, drafts }.build(sense, ranks)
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

/// Compiles the statements, and checks that they and the table leave nothing of each other unused.
fn compile(
    script: &Script,
    statements: &[Statement],
    sheet: &Sheet,
    tree: &Nodes,
    warnings: &mut Vec<String>,
) -> Result<Drafts> {
    let sections = Sections::of(statements);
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

    let no_data: Vec<_> = tree.asides.iter().map(|aside| aside.0).chain(tree.structural.clone()).collect();
    let headings = Headings::new(&tree.header, &no_data, statements);
    let headings = headings.map_err(|cause| Error::in_file(sheet.file, cause))?;
    let drafts = kinds::compile(&sections, tree, &headings).map_err(|fault| script.error(fault))?;
    if drafts.drafts.iter().all(|draft| draft.shape.columns.is_empty()) {
        return Err(Error::in_file(script.file, "no node has a variable; declare one with 'var'"));
    }
    let mut is_used: Vec<_> = tree.header.iter().map(String::is_empty).collect();
    let sources = drafts.drafts.iter().flat_map(|draft| &draft.sources).map(|source| source.column);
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
    Ok(drafts)
}

/// Parses one expression of the .snl language.
///
/// `resolve` gets each name in full, with its ancestor and subscripts: `x`, `parent.x`, `root.ship[north,3]`.
pub(crate) fn parse_expression(text: &str, resolve: impl FnMut(&str) -> Option<Expr>) -> Result<Expr> {
    memory::ensure(PARSED_SIZE * text.len() as f64, "the expression")?;
    let lowered = grammar::parse_term(text)
        .and_then(|term| Lowering::new(Resolver(resolve), &mut Budget::new()).term(&term));
    lowered.map_err(|fault| Script { file: "expression", text }.error(fault))
}

struct Resolver<F>(F);

impl<'a, F: FnMut(&str) -> Option<Expr>> Scope<'a> for Resolver<F> {
    fn value(
        &mut self,
        owner: Owner,
        name: &'a str,
        subscripts: &[Member<'a>],
    ) -> std::result::Result<Expr, String> {
        let prefix = match owner {
            Owner::Up(steps) => "parent.".repeat(steps),
            Owner::Root => "root.".into(),
        };
        let name = prefix + &sets::subscripted(name, subscripts);
        (self.0)(&name).ok_or_else(|| format!("there is no column or parameter '{}'", excerpt(&name)))
    }

    fn set(&self, name: &str) -> std::result::Result<Set<'a>, String> {
        Err(format!(
            "there is no set '{}'; write a range such as 1..5, or members such as {{a, b}}",
            excerpt(name)
        ))
    }
}
