//! Building a tree in memory, or finding it in a flat model.

use super::codes::{ARBORA_MAXIMIZE, ARBORA_MINIMIZE, Call, Failure};
use super::handle::{Handle, with};
use super::indices::Base;
use super::pointers::{array, offer, optional_array, optional_text, size};
use super::session::{Building, Session, Stage};
use crate::{Model, ModelBuilder, Placement, Sense, ShapeId, memory};
use std::ffi::c_char;

const BYTES_A_NODE: f64 = 24.0;

/// Starts to build a model, and drops the handle's. `sense` is ARBORA_MINIMIZE or ARBORA_MAXIMIZE.
///
/// Describe each kind of node once, from arbora_begin_shape to arbora_end_shape; add nodes with
/// arbora_add_nodes; and finish with arbora_end_model.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn arbora_begin_model(solver: *mut Handle, sense: i32) -> i32 {
    with(solver, |session| {
        let builder = ModelBuilder::new(match sense {
            ARBORA_MINIMIZE => Sense::Minimize,
            ARBORA_MAXIMIZE => Sense::Maximize,
            _ => return Err(Failure::argument(format_args!("the sense must be 1 or -1, not {sense}"))),
        });
        let meter = memory::Meter::new(1.0, "building the model");
        session.stage = Stage::Building(Box::new(Building { builder, draft: None, meter, refusal: None }));
        session.warnings.clear();
        Ok(())
    })
}

pub(super) fn shape_id(model: &Model, base: Base, shape: i64) -> Call<ShapeId> {
    Ok(ShapeId(base.place(shape, model.shapes().len(), "shape")? as u32))
}

/// Adds `count` nodes of one shape. Nodes are numbered in the order in which they are added.
///
/// The first node of a model is the root, and its parent is ARBORA_NONE. Every other parent is an earlier
/// node, of this call or of another. `weights` are the probabilities of reaching the nodes from the root;
/// NULL means 1, as in a block-angular model. `parameters` holds all of the first node's parameters, then
/// the next node's: `parameter_count` is `count` times the shape's number. `first`, unless NULL, gets the
/// number of the first new node.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn arbora_add_nodes(
    solver: *mut Handle,
    shape: i64,
    count: i64,
    names: *const c_char,
    parents: *const i64,
    weights: *const f64,
    parameter_count: i64,
    parameters: *const f64,
    first: *mut i64,
) -> i32 {
    let add = |building: &mut Building, base: Base| {
        let builder = &mut building.builder;
        let (shape, added) = (shape_id(builder.model(), base, shape)?, size(count, "nodes")?);
        let before = builder.model().node_count();
        let stride = builder.model().shapes()[shape.index()].parameter_names().len();
        if added.checked_mul(stride) != Some(size(parameter_count, "parameters")?) {
            let cause =
                format_args!("{parameter_count} parameters are given for {count} nodes of {stride} each");
            return Err(Failure::argument(cause));
        }
        // Exact room for each of many small calls would copy the model every time.
        if added > before / 4 {
            builder.reserve(shape, added)?;
        }
        let (parents, weights) =
            (array(parents, count, "parents")?, optional_array(weights, count, "weights")?);
        let parameters = array(parameters, parameter_count, "parameters")?;
        let is_named = !optional_text(names, "names")?.is_empty();
        let names = if is_named { base.names(names, added)? } else { Vec::new() };
        let add_one = |(item, &parent): (usize, &i64)| {
            let (parent, weight) = (base.parent(parent, before + item)?, *weights.get(item).unwrap_or(&1.0));
            let added = builder.add_node(parent, shape, weight, &parameters[item * stride..][..stride]);
            added.map(drop).map_err(|error| base.explain(error))
        };
        parents.iter().enumerate().try_for_each(add_one).inspect_err(|_| builder.truncate(before))?;
        (before..).zip(names).try_for_each(|(node, name)| builder.set_node_name(node, name))?;
        offer(first, base.number(before));
        Ok(())
    };
    // Lists grow by doubling.
    let bytes = 2.0 * (BYTES_A_NODE * count as f64 + 8.0 * parameter_count as f64);
    with(solver, |session| session.build(bytes, add))
}

/// Declares the nodes added to be one rank's share of a larger tree. Call it after the last of them.
///
/// Every rank adds the same shapes and the same first `shared_count` nodes, the root among them, and then
/// whole subtrees of its own below them. Other calls keep using the rank's own node numbers. `ids`, with an
/// item for each node added, gives their numbers in the whole tree, for messages and solution files;
/// `id_count` may be 0. Without this call every rank adds the whole tree, and the solver cuts it.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn arbora_set_share(
    solver: *mut Handle,
    shared_count: i64,
    id_count: i64,
    ids: *const i64,
) -> i32 {
    let declare = |building: &mut Building, base: Base| {
        let place = |&id: &i64| base.place(id, isize::MAX as usize - 1, "node").map(|id| id as u64);
        let ids = array(ids, id_count, "ids")?.iter().map(place).collect::<Call<_>>()?;
        Ok(building.builder.set_share(size(shared_count, "shared nodes")?, ids)?)
    };
    with(solver, |session| session.build(16.0 * id_count as f64, declare))
}

/// Finishes the model, so that it can be solved, asked about and changed. Collective.
///
/// With several ranks, it fails on all of them if any call since arbora_begin_model was refused on one.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn arbora_end_model(solver: *mut Handle) -> i32 {
    with(solver, |session| {
        let complete = session.stage.building().and_then(|building| check_complete(building));
        session.agree(complete)?;
        if let Stage::Building(building) = std::mem::take(&mut session.stage) {
            session.load(building.builder.build()?, None, None);
        }
        Ok(())
    })
}

fn check_complete(building: &Building) -> Call {
    let model = building.builder.model();
    match &building.refusal {
        Some(refusal) => Err(refusal.clone()),
        None if building.draft.is_some() => {
            Err(Failure::order("a shape is open; call arbora_end_shape first"))
        }
        None if model.node_count() == 0 => {
            Err(Failure::order("there is no node; call arbora_add_nodes first"))
        }
        None if ![0, model.node_count()].contains(&model.ids.len()) => {
            Err(Failure::order("nodes were added after arbora_set_share; call it again"))
        }
        None => Ok(()),
    }
}

/// Turns a finished model of one node, read or built, into the same problem on a tree.
///
/// `parents` and `weights` describe the nodes as for arbora_add_nodes; the flat objective already includes
/// the weights. `column_nodes` gives each column's node. The rows are placed, linking rows found, and like
/// nodes given one shape. From then on ARBORA_ALL means the flat model: its order of columns and rows, and
/// its costs. Expressions are split too; callbacks cannot be.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn arbora_split(
    solver: *mut Handle,
    node_count: i64,
    parents: *const i64,
    weights: *const f64,
    column_count: i64,
    column_nodes: *const i64,
) -> i32 {
    with(solver, |session| {
        let (parents, weights) =
            (array(parents, node_count, "parents")?, optional_array(weights, node_count, "weights")?);
        let (model, placement) =
            split(session, parents, weights, array(column_nodes, column_count, "column_nodes")?)?;
        session.load(model, Some(placement), None);
        Ok(())
    })
}

/// Searches a finished model of one node for its tree, as the option "blocks" set to "auto" does for a file.
///
/// The order of the columns and rows does not matter. Where a tree would save work the model is split as by
/// arbora_split, and else it stays as it is; the integer "nodes" tells which.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn arbora_find_blocks(solver: *mut Handle) -> i32 {
    with(solver, |session| {
        if let Some((model, placement)) = session.stage.loaded()?.solver.model().find_blocks()? {
            session.load(model, Some(placement), None);
        }
        Ok(())
    })
}

fn split(
    session: &mut Session,
    parents: &[i64],
    weights: &[f64],
    columns: &[i64],
) -> Call<(Model, Placement)> {
    let (base, flat) = (session.base, session.stage.loaded()?.solver.model());
    memory::ensure(32.0 * (parents.len() + columns.len()) as f64, "splitting the model into blocks")?;
    let parents = parents.iter().enumerate().map(|(node, &parent)| base.parent(parent, node));
    let parents = parents.collect::<Call<Vec<_>>>()?;
    let columns = columns.iter().map(|&node| base.place(node, parents.len(), "node"));
    flat.split(&parents, weights, &columns.collect::<Call<Vec<_>>>()?).map_err(|error| base.explain(error))
}
