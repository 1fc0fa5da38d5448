//! What the nodes of a shape have in common: the ranges of the numbers and columns that its terms use.

use super::interval::{Interval, Signs};
use crate::{Ancestor, Column, Communicator, Model, Number, Row, Shape, Target};
use rustc_hash::{FxHashMap, FxHashSet};
use std::cell::OnceCell;
use std::collections::BTreeMap;

#[derive(Default)]
pub(crate) struct Setting {
    /// The first node of the shape, whose names serve in messages.
    pub node: usize,
    pub parameters: Vec<Interval>,
    /// The bounds of each column, and where it starts. One with no start has an empty range of them.
    pub columns: BTreeMap<Column, [Interval; 2]>,
    /// Reaches -1 if a row may have a lower bound, and 1 if it may have an upper one.
    rows: BTreeMap<Row, Interval>,
}

impl Setting {
    /// One for each shape with a node and a term that is not linear. Every rank must call it.
    pub fn all(model: &Model, ranks: &Communicator) -> Vec<Option<Self>> {
        let mut settings: Vec<Option<Self>> = model.shapes.iter().map(|_| None).collect();
        let is_curved = |shape: &Shape| shape.nonlinear.is_some() || !shape.quadratic.is_empty();
        if model.shapes.iter().any(is_curved) {
            let known = vec![OnceCell::new(); model.shapes.len()];
            let numbers = |id: usize| known[id].get_or_init(|| ranges_of_numbers(model, id));
            let mut seen = FxHashSet::default();
            for node in first_of_each_lineage(model).into_iter().filter(|&node| is_curved(model.shape(node)))
            {
                let (id, shape) = (model.shape_id(node).index(), model.shape(node));
                let setting = settings[id].get_or_insert_with(|| {
                    let parameters = numbers(id)[..shape.parameter_names.len()].to_vec();
                    Self { node, parameters, ..Self::default() }
                });
                for owner in owners(shape) {
                    let above = model.shape_id(model.ancestor(node, owner)).index();
                    if seen.insert((id, owner, above)) {
                        setting.widen(shape, owner, &model.shapes[above], numbers(above));
                    }
                }
            }
        }
        if ranks.size() > 1 {
            widen_over_ranks(&mut settings, model, ranks);
        }
        settings
    }

    /// Positive if the model gains by a smaller value of the target, and negative if by a larger one.
    pub fn push(&self, target: Target, model: &Model) -> Signs {
        match target {
            Target::Objective => Signs::of(model.sense.sign()),
            Target::Row(row) => self.rows[&row].signs(),
        }
    }

    /// Takes in the columns and rows of one shape that `owner` has in some node.
    fn widen(&mut self, shape: &Shape, owner: Ancestor, above: &Shape, numbers: &[Interval]) {
        let range = |number: Number| match number {
            Number::Constant(value) => Interval::point(value),
            Number::Parameter(parameter) => numbers[parameter.index()],
        };
        let bounds = |lower: Number, upper: Number| {
            let (low, high) = Model::bounds_at([range(lower).low.into(), range(upper).high.into()], &[]);
            Interval::new(low.min(high), high.max(low))
        };
        let Some(terms) = &shape.nonlinear else { return };
        for &column in terms.columns.iter().filter(|column| column.owner == owner) {
            let data = above.columns[column.index()];
            let [all, starts] = self.columns.entry(column).or_insert([Interval::EMPTY; 2]);
            let own = bounds(data.lower, data.upper);
            let start = data.start.map(|start| range(start).map(|value| value.clamp(own.low, own.high)));
            (*all, *starts) = (all.hull(own), starts.hull(start.unwrap_or(Interval::EMPTY)));
        }
        for target in &terms.targets {
            let &Target::Row(row) = target else { continue };
            if row.owner == owner {
                let data = above.rows[row.index()];
                let tightest = [range(data.lower).high.into(), range(data.upper).low.into()];
                let (lower, upper) = Model::bounds_at(tightest, &[]);
                let sides = Interval::new(-f64::from(lower.is_finite()), f64::from(upper.is_finite()));
                let known = self.rows.entry(row).or_insert(sides);
                *known = known.hull(sides);
            }
        }
    }

    fn ranges(&mut self) -> impl Iterator<Item = &mut Interval> {
        self.parameters.iter_mut().chain(self.columns.values_mut().flatten()).chain(self.rows.values_mut())
    }
}

fn owners(shape: &Shape) -> FxHashSet<Ancestor> {
    let rows = |target: &Target| if let Target::Row(row) = target { Some(row.owner) } else { None };
    let terms = shape.nonlinear.iter();
    terms
        .flat_map(|terms| {
            terms.columns.iter().map(|column| column.owner).chain(terms.targets.iter().filter_map(rows))
        })
        .collect()
}

fn ranges_of_numbers(model: &Model, id: usize) -> Vec<Interval> {
    let table = &model.tables[id];
    let mut ranges = vec![Interval::EMPTY; table.stride];
    for numbers in table.values.chunks_exact(table.stride.max(1)) {
        for (range, &value) in ranges.iter_mut().zip(numbers) {
            *range = range.hull(Interval { low: value, high: value });
        }
    }
    ranges.iter().map(|range| Interval::new(range.low, range.high)).collect()
}

/// Nodes of one lineage have the same shapes all the way up to the root.
fn first_of_each_lineage(model: &Model) -> Vec<usize> {
    let (mut lineages, mut firsts) = (FxHashMap::default(), Vec::new());
    let mut lineage_of: Vec<u32> = Vec::with_capacity(model.node_count());
    for (number, node) in model.nodes.iter().enumerate() {
        let above = lineage_of.get(node.parent as usize).copied();
        lineage_of.push(*lineages.entry((above, node.shape)).or_insert_with(|| {
            firsts.push(number);
            firsts.len() as u32
        }));
    }
    firsts
}

/// Every rank must treat a shared node alike, though it may have further nodes of that shape. Ranks may
/// number their shapes differently, so they go by the nodes.
fn widen_over_ranks(settings: &mut [Option<Setting>], model: &Model, ranks: &Communicator) {
    let shared = || (0..model.shared_nodes).map(|node| model.shape_id(node).index());
    let mut own = Vec::new();
    for id in shared() {
        own.extend(settings[id].iter_mut().flat_map(Setting::ranges).map(|range| [range.low, range.high]));
    }
    for theirs in ranks.all_gather(&own).iter().filter(|theirs| theirs.len() == own.len()) {
        let mut theirs = theirs.iter();
        for id in shared() {
            for (range, &[low, high]) in settings[id].iter_mut().flat_map(Setting::ranges).zip(&mut theirs) {
                *range = range.hull(Interval { low, high });
            }
        }
    }
}
