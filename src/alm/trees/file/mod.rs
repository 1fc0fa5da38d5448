//! The tree file of formats/tree.md, and the paths file, whose columns are read alike.

mod columns;
mod doubts;
mod format;
mod outline;
mod paths;
mod write;

pub(super) use columns::{AMOUNTS, flag, quoted};
pub use format::{ColumnRole, Returns, TableFormat};
pub(crate) use format::{MARK_ADVICE, choice};
pub(super) use paths::read_paths;
pub(super) use write::write;

use super::EventTree;
use super::listed::{Event, Listed};
use crate::io::table::{Table, TableText, excerpt};
use crate::{Error, Result};
use columns::Column;
use outline::Outline;
use std::path::Path;

const KEYS: [&str; 2] = ["node", "parent"];

pub(super) fn read(path: &Path, format: &TableFormat) -> Result<EventTree> {
    let TableText { file, text, warnings } =
        TableText::read(path, "tree", |text| format.open("", text, &KEYS).is_ok())?;
    let mut tree = parse(&file, &text, format)?;
    tree.warnings.splice(..0, warnings);
    Ok(tree)
}

fn parse(file: &str, text: &str, format: &TableFormat) -> Result<EventTree> {
    let open = || format.open(file, text, &KEYS);
    let table = open()?;
    let needed =
        |name| table.column_with_unit(name).ok_or_else(|| table.error(format_args!("no column '{name}'")));
    let structural @ [node, parent, probability] =
        [needed("node")?, needed("parent")?, needed("probability")?];
    let outline = Outline::read(file, open()?, node, parent)?;
    let root = outline.root();
    let mut notes = Vec::new();

    let mut columns = columns::choose(open()?, structural, &outline, format, &mut notes)?;
    let mut probabilities = Column::new(&table.header()[probability], probability, ColumnRole::Ignore, true);
    read_numbers(open()?, root, &mut probabilities, &mut columns)?;
    if probabilities.is_in_bare_percent() {
        probabilities.convert(Returns::Percent);
    }
    for column in columns.iter_mut().filter(|column| column.holds_bonds(root, format.returns)) {
        column.role = ColumnRole::Asset;
    }
    if columns.iter().all(|column| column.role != ColumnRole::Asset) {
        let notes: String = notes.iter().map(|note| format!(" ({note})")).collect();
        return Err(table
            .error(format_args!("no asset; add a column of returns for each, headed by its name{notes}")));
    }
    make_returns_net(&mut columns, root, format.returns, &mut notes);
    notes.extend(doubts::doubts(&columns, root, format.returns.is_some()));

    // A root that leaves its probability out has none to scale.
    probabilities.values[root] =
        Some(probabilities.values[root]).filter(|value| !value.is_nan()).unwrap_or(1.0);
    let mut tree = assemble(file, outline, &probabilities.values, &columns)?;
    tree.warnings.splice(..0, notes.iter().map(|note| format!("{file}: {note}")));
    tree.warnings.extend(table.doubt_about_commas(MARK_ADVICE));
    Ok(tree)
}

fn read_numbers(
    mut table: Table,
    root: usize,
    probabilities: &mut Column,
    columns: &mut [Column],
) -> Result<()> {
    while table.next_row()? {
        let at_root = probabilities.values.len() == root;
        probabilities.take(&table, at_root.then_some(f64::NAN))?;
        for column in columns.iter_mut() {
            // Nothing is held before the root, so it needs no returns.
            let is_optional =
                at_root || (column.role != ColumnRole::Asset && table.cell(column.place).is_empty());
            column.take(&table, is_optional.then_some(0.0))?;
        }
    }
    Ok(())
}

/// Takes the form that was `stated`, or else per cent where the headings say so and the numbers agree.
fn make_returns_net(columns: &mut [Column], root: usize, stated: Option<Returns>, notes: &mut Vec<String>) {
    let mut assets: Vec<_> = columns.iter_mut().filter(|column| column.role == ColumnRole::Asset).collect();
    let headings_hold = assets.iter().any(|asset| asset.is_in_bare_percent());
    let is_doubtful = |asset: &&&mut Column| asset.is_in_percent && asset.bare().any(|value| value != 0.0);
    if let Some(asset) = assets.iter().find(is_doubtful).filter(|_| stated.is_none() && !headings_hold) {
        notes.push(format!(
            "column '{}' says per cent, but its numbers are small, so 0.05 is read as 5%; say --returns percent \
             or --returns net",
            excerpt(&asset.heading)
        ));
    }
    for asset in &mut assets {
        let headed = (headings_hold && asset.is_in_percent).then_some(Returns::Percent);
        let at_root = asset.values[root];
        asset.convert(stated.or(headed).unwrap_or(Returns::Net));
        if at_root == 0.0 {
            asset.values[root] = 0.0;
        }
    }
}

fn assemble(file: &str, outline: Outline, probabilities: &[f64], columns: &[Column]) -> Result<EventTree> {
    let Outline { mut names, lines, parents, order, .. } = outline;
    let mut places = vec![0; order.len()];
    order.iter().enumerate().for_each(|(place, &row)| places[row] = place);
    let with_role = |role| Vec::from_iter(columns.iter().filter(|column| column.role == role));
    let amounts = AMOUNTS.map(|(role, _)| with_role(role));
    let event = |&row: &usize| {
        let [liability, contribution, obligations, payroll] = amounts
            .each_ref()
            .map(|columns| columns.iter().fold(0.0, |sum, column| sum + column.values[row]));
        let parent = parents[row].map_or(0, |parent| places[parent]);
        Event { obligations, payroll, ..Event::new(parent, probabilities[row], liability, contribution) }
    };
    let assets = with_role(ColumnRole::Asset);
    Listed::check(
        assets.iter().map(|asset| asset.heading.clone()).collect(),
        order.iter().map(|&row| std::mem::take(&mut names[row])).collect(),
        order.iter().map(event).collect(),
        order.iter().flat_map(|&row| assets.iter().map(move |asset| asset.values[row])).collect(),
        &|node, cause| Error::at(file, lines[order[node]], cause),
    )
}
