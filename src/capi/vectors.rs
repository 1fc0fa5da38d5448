//! Numbers and names by node.

use super::codes::{ARBORA_ALL, Call, choose};
use super::handle::{Handle, with};
use super::items::{Item, Items, KINDS, Kind};
use super::pointers::{Buffer, put, text};
use super::session::{Loaded, Session};
use crate::{Model, Solution, Status};
use std::ffi::c_char;

#[derive(Clone, Copy)]
enum Source {
    Model(Kind, fn(&Model, usize, usize) -> f64),
    Solution(Kind, fn(&Solution, usize) -> &[f64]),
    /// By column of the root, whatever node is named.
    Root(fn(&Loaded) -> Call<Vec<f64>>),
    Cost,
    Certificate,
    Allocation,
}

const VECTORS: [(&str, Source); 15] = [
    ("value", Source::Solution(Kind::Column, Solution::values)),
    ("reduced_cost", Source::Solution(Kind::Column, Solution::reduced_costs)),
    ("activity", Source::Solution(Kind::Row, Solution::activities)),
    ("dual", Source::Solution(Kind::Row, Solution::duals)),
    ("decision", Source::Root(Loaded::decisions)),
    ("ev_decision", Source::Root(Loaded::ev_decisions)),
    ("certificate", Source::Certificate),
    ("allocation", Source::Allocation),
    ("cost", Source::Cost),
    ("column_lower", Source::Model(Kind::Column, |model, node, column| model.column_bounds(node, column).0)),
    ("column_upper", Source::Model(Kind::Column, |model, node, column| model.column_bounds(node, column).1)),
    ("row_lower", Source::Model(Kind::Row, |model, node, row| model.row_bounds(node, row).0)),
    ("row_upper", Source::Model(Kind::Row, |model, node, row| model.row_bounds(node, row).1)),
    ("parameter", Source::Model(Kind::Parameter, |model, node, index| model.parameters(node)[index])),
    ("weight", Source::Model(Kind::Node, |model, node, _| model.weight(node))),
];

type Reader<'a> = Box<dyn Fn(Item) -> f64 + 'a>;

fn reader(loaded: &Loaded, source: Source, is_flat: bool) -> Call<(Kind, Reader<'_>)> {
    let model = loaded.solver.model();
    Ok(match source {
        Source::Model(kind, read) => (kind, Box::new(move |(node, index)| read(model, node, index))),
        Source::Solution(kind, read) => {
            let solution = loaded.solution()?;
            (kind, Box::new(move |(node, index)| read(solution, node)[index]))
        }
        Source::Root(read) => {
            let values = read(loaded)?;
            (Kind::Column, Box::new(move |(_, column)| values[column]))
        }
        Source::Cost => {
            let factor = move |node| if is_flat { model.weight(node) } else { 1.0 };
            (Kind::Column, Box::new(move |(node, column)| factor(node) * model.cost(node, column)))
        }
        Source::Certificate => {
            let solution = loaded.solution()?;
            let certificate = solution.certificate().ok_or_else(|| loaded.lacks("certificate"))?;
            let kind = if solution.report().status == Status::Unbounded { Kind::Column } else { Kind::Row };
            (kind, Box::new(|(node, index)| certificate.of_node(node)[index]))
        }
        Source::Allocation => {
            let allocation = &loaded.outcome()?.allocation;
            (Kind::Asset, Box::new(|(_, asset)| allocation[asset]))
        }
    })
}

unsafe fn vector(session: &mut Session, what: *const c_char, node: i64) -> Call<(Items<'_>, Reader<'_>)> {
    let source = *choose(&VECTORS, "vector", text(what, "what")?)?;
    let node = if matches!(source, Source::Root(_)) { session.base.number(0) } else { node };
    let loaded = &*session.stage.loaded()?;
    let (kind, read) = reader(loaded, source, node == ARBORA_ALL && loaded.placement.is_some())?;
    Ok((Items::new(loaded, kind, session.base, node)?, read))
}

unsafe fn items(session: &mut Session, kind: *const c_char, node: i64) -> Call<Items<'_>> {
    let kind = *choose(&KINDS, "kind", text(kind, "kind")?)?;
    Items::new(session.stage.loaded()?, kind, session.base, node)
}

/// Gives a vector of one node, or of ARBORA_ALL.
///
/// - Of the last solve: "value" and "reduced_cost" by column, "activity" and "dual" by row. A dual or reduced
///   cost is the derivative of the optimal objective by the active bound, so it includes the node's weight.
/// - By column of the root, whatever `node` is: "decision", its values in the last solve or at the selected
///   point of a sweep, and after arbora_value "ev_decision", those in the mean scenario.
/// - "certificate", checked on the original model. After ARBORA_STATUS_INFEASIBLE it is a multiplier for each
///   row, positive where the lower bound counts: no point within the column bounds meets the rows so
///   combined. After ARBORA_STATUS_UNBOUNDED it is a direction for each column.
/// - Of the model: "cost", "column_lower", "column_upper", "row_lower", "row_upper", "parameter", and the
///   "weight" of each node.
/// - Of a solved asset-liability model: "allocation", the money in each asset today.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn arbora_get_vector(
    solver: *mut Handle,
    what: *const c_char,
    node: i64,
    capacity: i64,
    buffer: *mut f64,
    length: *mut i64,
) -> i32 {
    with(solver, |session| {
        let (items, read) = vector(session, what, node)?;
        Buffer(capacity, buffer, length).fill(items.count, 0, items.at(0..items.count).map(read))
    })
}

/// Gives the one item of a vector of arbora_get_vector that has this name.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn arbora_get_by_name(
    solver: *mut Handle,
    what: *const c_char,
    node: i64,
    name: *const c_char,
    value: *mut f64,
) -> i32 {
    with(solver, |session| {
        let (items, read) = vector(session, what, node)?;
        put(value, "value", read(items.find(text(name, "name")?)?.1))
    })
}

/// Gives the name of an item of one node, or of ARBORA_ALL.
///
/// `kind` is "column", "row" or "parameter"; or, with ARBORA_ALL, "node" or "asset". An unnamed column, row
/// or node is called as in solution files: x0, r0 or 0 and so on, whatever the index base.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn arbora_get_name(
    solver: *mut Handle,
    kind: *const c_char,
    node: i64,
    index: i64,
    capacity: i64,
    buffer: *mut c_char,
    length: *mut i64,
) -> i32 {
    with(solver, |session| {
        let (base, items) = (session.base, items(session, kind, node)?);
        let name: String =
            items.at(base.run(index, 1, items.count, items.noun())?).map(|item| items.name(item)).collect();
        Buffer(capacity, buffer, length).write(&name)
    })
}

/// Gives the index of the one item that has this name: the inverse of arbora_get_name. It looks at every
/// item of `node`, so keep an index that is needed often.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn arbora_find(
    solver: *mut Handle,
    kind: *const c_char,
    node: i64,
    name: *const c_char,
    index: *mut i64,
) -> i32 {
    with(solver, |session| {
        let (place, _) = items(session, kind, node)?.find(text(name, "name")?)?;
        put(index, "index", session.base.number(place))
    })
}
