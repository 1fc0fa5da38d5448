//! A solution file's numbers, matched with a model's columns and rows by name.

use super::{FORMAT, Side, VERSIONS};
use crate::io::table::excerpt;
use crate::model::NodeValues;
use crate::{Model, Status};
use rustc_hash::FxHashMap;

/// Why something in the file is refused; the reader adds where.
pub(super) type Fault<T = ()> = Result<T, String>;

const STATUSES: [Status; 9] = [
    Status::Optimal,
    Status::Infeasible,
    Status::Unbounded,
    Status::AlmostOptimal,
    Status::LocallyInfeasible,
    Status::IterationLimit,
    Status::TimeLimit,
    Status::Interrupted,
    Status::NumericalFailure,
];

/// The numbers that a check starts from, for the columns or for the rows. One that is absent is NaN.
pub(super) struct Numbers {
    /// The columns' values, or the rows' duals.
    pub point: NodeValues,
    pub certificate: NodeValues,
    given: Vec<bool>,
}

/// Things that share a name, which are taken in the model's order.
#[derive(Default)]
struct Namesakes {
    places: Vec<usize>,
    taken: usize,
}

/// Whose names a node's columns and rows have.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Naming {
    Shape(usize),
    Node(usize),
}

pub(super) struct Stored<'a> {
    model: &'a Model,
    pub status: Option<Status>,
    /// A file that does not was written before points were cleared of dust.
    pub states_tolerance: bool,
    pub objective: Option<f64>,
    pub numbers: [Numbers; 2],
    /// None in a file that states no kink.
    pub subgradients: Option<NodeValues>,
    nodes: FxHashMap<String, Namesakes>,
    /// Built only where a file leaves the model's order.
    items: FxHashMap<(Naming, Side), FxHashMap<String, Vec<usize>>>,
    /// The index after that of the last column, and of the last row.
    expected: [usize; 2],
}

impl<'a> Stored<'a> {
    pub(super) fn new(model: &'a Model) -> Self {
        let numbers = [NodeValues::for_columns(model), NodeValues::for_rows(model)].map(|point| Numbers {
            certificate: point.zeros_like(),
            given: vec![false; point.values.len()],
            point,
        });
        let mut nodes = FxHashMap::<_, Namesakes>::default();
        (0..model.node_count())
            .for_each(|node| nodes.entry(model.node_name(node).trim().into()).or_default().places.push(node));
        Self {
            model,
            status: None,
            states_tolerance: false,
            objective: None,
            numbers,
            subgradients: None,
            nodes,
            items: FxHashMap::default(),
            expected: [0; 2],
        }
    }

    pub(super) fn check_format(format: &str, version: Option<f64>) -> Fault {
        match version.filter(|_| format.eq_ignore_ascii_case(FORMAT)) {
            Some(version) if VERSIONS.map(f64::from).contains(&version) => Ok(()),
            Some(version) => {
                Err(format!("the file has version {version}, and this Arbora reads versions 1 and 2"))
            }
            None => Err(format!(
                "it does not state the format '{FORMAT}' and a version; write it with --solution"
            )),
        }
    }

    pub(super) fn set_status(&mut self, word: &str) -> Fault {
        self.status = STATUSES.into_iter().find(|status| status.as_str().eq_ignore_ascii_case(word));
        self.status.map(drop).ok_or_else(|| format!("there is no status '{}'", excerpt(word)))
    }

    /// The node of this name. `opens` moves on to the next, where several have the name.
    pub(super) fn node(&mut self, name: &str, opens: bool) -> Fault<usize> {
        let unknown = || {
            format!("the model has no node '{}'; read it with the options it was solved with", excerpt(name))
        };
        let found = self.nodes.get_mut(name.trim()).ok_or_else(unknown)?;
        found.taken += usize::from(opens);
        Ok(found.places[found.taken.clamp(1, found.places.len()) - 1])
    }

    /// Takes the value, dual and certificate of a column or row.
    pub(super) fn set(
        &mut self,
        node: usize,
        side: Side,
        name: &str,
        [value, dual, certificate]: [Option<f64>; 3],
    ) -> Fault {
        let index = self.find(node, side, name.trim())?;
        let numbers = &mut self.numbers[side as usize];
        let place = numbers.point.starts[node] + index;
        numbers.point.values[place] = if side == Side::Column { value } else { dual }.unwrap_or(f64::NAN);
        numbers.certificate.values[place] = certificate.unwrap_or(0.0);
        numbers.given[place] = true;
        self.expected[side as usize] = (index + 1) % numbers.point.of(node).len();
        Ok(())
    }

    /// Takes one of the numbers of a node's kinks, which is named by its place.
    pub(super) fn set_kink(&mut self, node: usize, name: &str, value: Option<f64>) -> Fault {
        let model = self.model;
        let numbers = self.subgradients.get_or_insert_with(|| NodeValues::for_kinks(model)).of_mut(node);
        let number = name.trim().parse().ok().and_then(|place: usize| numbers.get_mut(place));
        let kink = || format!("kink '{}' of node '{}'", excerpt(name), excerpt(&model.node_name(node)));
        match (number, value) {
            (None, _) => return Err(format!("the model has no {}", kink())),
            (_, None) => return Err(format!("{} has no value", kink())),
            (Some(number), Some(value)) if number.is_nan() => *number = value,
            _ => return Err(format!("{} is given twice", kink())),
        }
        Ok(())
    }

    /// Refuses a file that leaves out a column or a row.
    pub(super) fn check_complete(&self) -> Fault {
        for (side, numbers) in Side::BOTH.into_iter().zip(&self.numbers) {
            if let Some(place) = numbers.given.iter().position(|given| !given) {
                let node = numbers.point.starts.partition_point(|&start| start <= place) - 1;
                let name = side.name(self.model, node, place - numbers.point.starts[node]);
                return Err(format!(
                    "{} is missing; the file is cut short, or is for another model",
                    self.describe(node, side, &name)
                ));
            }
        }
        Ok(())
    }

    fn find(&mut self, node: usize, side: Side, name: &str) -> Fault<usize> {
        let (model, numbers) = (self.model, &self.numbers[side as usize]);
        let given = &numbers.given[numbers.point.starts[node]..numbers.point.starts[node + 1]];
        let expected = self.expected[side as usize];
        if given.get(expected) == Some(&false) && side.name(model, node, expected).trim() == name {
            return Ok(expected);
        }
        let has_own = model.names.contains_key(&(node as u32));
        let naming = if has_own { Naming::Node(node) } else { Naming::Shape(model.shape_id(node).index()) };
        let by_name = self.items.entry((naming, side)).or_insert_with(|| {
            let mut by_name = FxHashMap::<_, Vec<_>>::default();
            (0..given.len()).for_each(|index| {
                by_name.entry(side.name(model, node, index).trim().into()).or_default().push(index)
            });
            by_name
        });
        match by_name.get(name).map(|indices| indices.iter().copied().find(|&index| !given[index])) {
            Some(Some(index)) => Ok(index),
            Some(None) => Err(format!("{} is given twice", self.describe(node, side, name))),
            None => Err(format!("the model has no {}", self.describe(node, side, name))),
        }
    }

    fn describe(&self, node: usize, side: Side, name: &str) -> String {
        format!("{} '{}' of node '{}'", side.noun(), excerpt(name), excerpt(&self.model.node_name(node)))
    }
}
