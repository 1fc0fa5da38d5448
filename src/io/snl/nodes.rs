//! The table of nodes: the tree first, and the numbers once it is known which each node needs.

use crate::io::table::{
    Aside, ProbabilitySum, ROUNDED_SUM, Table, excerpt, is_missing, may_be_root, mend_parents,
};
use crate::structure::parents_first;
use crate::{Error, Result, memory};
use rustc_hash::FxHashMap;

/// A miss of 1 by less than this is not worth a warning.
const UNNOTICED: f64 = 1e-6;

pub(super) const IMPLIED_KINDS: [&str; 3] = ["root", "inner", "leaf"];

/// The text of a table, and where it stands.
pub(super) struct Sheet<'a> {
    pub file: &'a str,
    pub text: &'a str,
    pub first_line: usize,
}

impl<'a> Sheet<'a> {
    pub fn open(&self) -> Result<Table<'a>> {
        let headed = |id| Table::new(self.file, self.text, self.first_line, &[id, "parent"]);
        headed("node").or_else(|error| headed("id").map_err(|_| error)).map(Table::with_index)
    }
}

pub(super) struct Node {
    pub name: String,
    /// The root is its own parent.
    pub parent: usize,
    pub weight: f64,
    pub kind: usize,
    pub line: usize,
}

pub(super) struct Nodes {
    /// Parents first.
    pub nodes: Vec<Node>,
    /// The place in `nodes` of each row of the table.
    pub of_row: Vec<usize>,
    pub kinds: Vec<String>,
    pub has_implied_kinds: bool,
    pub header: Vec<String>,
    /// The columns that describe the tree.
    pub structural: Vec<usize>,
    /// The other columns that plainly hold no data.
    pub asides: Vec<(usize, Aside)>,
}

impl Nodes {
    pub fn read(sheet: &Sheet, warnings: &mut Vec<String>) -> Result<Self> {
        let mut table = sheet.open()?;
        let id = (table.column("node").or(table.column("id")))
            .or(table.column_with_unit("node").or(table.column_with_unit("id")))
            .expect("the header was found by this column");
        let [parent, probability] = ["parent", "probability"].map(|name| table.column_with_unit(name));
        // A square bracket holds a param's subscript.
        let probability = probability.filter(|&column| !table.header()[column].ends_with(']'));
        let kind = table.column("kind");
        warnings.extend(table.doubt_about_commas("write one number with more or fewer than three decimals"));
        let mut kinds: FxHashMap<String, usize> =
            IMPLIED_KINDS.map(String::from).into_iter().zip(0..).collect();
        let (mut rows, mut parent_names, mut is_implied) = (Vec::new(), Vec::new(), Vec::new());
        let mut meter = memory::Meter::new(400.0, "the table of nodes");
        while table.next_row()? {
            meter.add(1.0)?;
            let cell = |column: Option<usize>| column.map_or("", |column| table.cell(column));
            if table.cell(id).is_empty() {
                return Err(table.error("this row has no node name"));
            }
            let weight = match probability {
                Some(_) if is_missing(cell(probability)) && may_be_root(table.cell(id), cell(parent)) => 1.0,
                Some(column) => table.number(column)?,
                None => 1.0,
            };
            if !(0.0..=1.0 + ROUNDED_SUM).contains(&weight) {
                return Err(table.error(format_args!("the probability {weight} is not between 0 and 1")));
            }
            let fresh = kinds.len();
            is_implied.push(cell(kind).is_empty());
            let kind =
                if cell(kind).is_empty() { 0 } else { *kinds.entry(cell(kind).into()).or_insert(fresh) };
            parent_names.push(cell(parent).to_string());
            rows.push(Node { name: table.cell(id).into(), parent: 0, weight, kind, line: table.line() });
        }
        mend_parents(&Vec::from_iter(rows.iter().map(|row| row.name.as_str())), &mut parent_names);
        let parents = link(sheet, &rows, &parent_names)?;
        if probability.is_some() {
            mend_sums(sheet, &mut rows, &parents, warnings)?;
        }
        let mut is_leaf = vec![true; rows.len()];
        parents.iter().flatten().for_each(|&parent| is_leaf[parent] = false);
        for row in (0..rows.len()).filter(|&row| is_implied[row] && parents[row].is_some()) {
            rows[row].kind = if is_leaf[row] { 2 } else { 1 };
        }
        let (nodes, of_row) = arrange(sheet, rows, &parents)?;
        let mut kinds: Vec<_> = kinds.into_iter().collect();
        kinds.sort_by_key(|(_, number)| *number);
        let structural: Vec<_> = [Some(id), parent, probability, kind].into_iter().flatten().collect();
        Ok(Self {
            asides: asides(sheet, &nodes, &of_row, &structural)?,
            nodes,
            of_row,
            kinds: kinds.into_iter().map(|(name, _)| name).collect(),
            has_implied_kinds: kind.is_none(),
            header: table.header().to_vec(),
            structural,
        })
    }
}

impl Node {
    pub fn error(&self, sheet: &Sheet, cause: impl std::fmt::Display) -> Error {
        Error::at(sheet.file, self.line, format_args!("node '{}' {cause}", excerpt(&self.name)))
    }
}

fn asides(
    sheet: &Sheet,
    nodes: &[Node],
    of_row: &[usize],
    structural: &[usize],
) -> Result<Vec<(usize, Aside)>> {
    let mut depths = vec![0; nodes.len()];
    (1..nodes.len()).for_each(|node| depths[node] = depths[nodes[node].parent] + 1);
    let table = sheet.open()?;
    let others: Vec<_> = (0..table.header().len()).filter(|column| !structural.contains(column)).collect();
    let mut asides = table.asides(&others, &Vec::from_iter(of_row.iter().map(|&node| depths[node])))?;
    // A param may well count up, or be left to its default.
    asides.retain(|(_, aside)| !matches!(aside, Aside::Count | Aside::Nothing));
    Ok(asides)
}

/// The row of each row's parent.
fn link(sheet: &Sheet, rows: &[Node], parent_names: &[String]) -> Result<Vec<Option<usize>>> {
    let mut by_name = FxHashMap::default();
    for (index, row) in rows.iter().enumerate() {
        if let Some(first) = by_name.insert(row.name.as_str(), index) {
            return Err(row.error(sheet, format_args!("is on line {} already", rows[first].line)));
        }
    }
    let mut roots = rows.iter().zip(parent_names).filter(|(_, parent)| parent.is_empty());
    match (roots.next(), roots.next()) {
        (None, _) => {
            Err(Error::at(sheet.file, sheet.first_line, "no node is the root; leave the root's parent empty"))
        }
        (Some((root, _)), Some((second, _))) => {
            Err(second.error(sheet, format_args!("has no parent, but the root is on line {}", root.line)))
        }
        _ => (rows.iter().zip(parent_names))
            .map(|(row, parent)| match by_name.get(parent.as_str()) {
                None if !parent.is_empty() => {
                    Err(row
                        .error(sheet, format_args!("has the parent '{}', which has no row", excerpt(parent))))
                }
                found => Ok(found.copied()),
            })
            .collect(),
    }
}

/// Makes the probabilities of each node's children add up to 1, where they miss it by rounding.
fn mend_sums(
    sheet: &Sheet,
    rows: &mut [Node],
    parents: &[Option<usize>],
    warnings: &mut Vec<String>,
) -> Result<()> {
    let mut sums = vec![None; rows.len()];
    for (row, parent) in rows.iter().zip(parents) {
        match parent {
            Some(parent) => *sums[*parent].get_or_insert(0.0) += row.weight,
            None if (row.weight - 1.0).abs() > UNNOTICED => {
                return Err(row.error(sheet, "is the root, so its probability must be 1"));
            }
            None => {}
        }
    }
    for (row, parent) in rows.iter_mut().zip(parents) {
        let sum = parent.and_then(|parent| sums[parent]);
        row.weight /= sum.filter(|&sum| ProbabilitySum::of(sum) == ProbabilitySum::Rounded).unwrap_or(1.0);
    }
    let sums = rows.iter().zip(sums).filter_map(|(row, sum)| Some((row, sum?)));
    let miss = |sum: f64| (sum - 1.0).abs();
    let Some((row, sum)) = sums.max_by(|one, other| miss(one.1).total_cmp(&miss(other.1))) else {
        return Ok(());
    };
    let report = |advice| {
        row.error(sheet, format_args!("has children whose probabilities add up to {sum:.7}, not 1; {advice}"))
    };
    if ProbabilitySum::of(sum) == ProbabilitySum::Wrong {
        return Err(report("give each node's probability conditional on its parent"));
    }
    warnings
        .extend((miss(sum) > UNNOTICED).then(|| report("these and any like them were rescaled").to_string()));
    Ok(())
}

/// Puts parents first, and multiplies the probabilities along each path.
fn arrange(sheet: &Sheet, rows: Vec<Node>, parents: &[Option<usize>]) -> Result<(Vec<Node>, Vec<usize>)> {
    let order = parents_first(parents).map_err(|row| rows[row].error(sheet, "is its own ancestor"))?;
    let mut rows: Vec<_> = rows.into_iter().map(Some).collect();
    let (mut nodes, mut of_row) = (Vec::<Node>::with_capacity(rows.len()), vec![0; rows.len()]);
    for row in order {
        let mut node = rows[row].take().expect("each row is ordered once");
        if let Some(parent) = parents[row] {
            node.parent = of_row[parent];
            node.weight *= nodes[node.parent].weight;
        }
        of_row[row] = nodes.len();
        nodes.push(node);
    }
    Ok((nodes, of_row))
}
