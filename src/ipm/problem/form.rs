//! The standard form of each class: minimise f(x) subject to c(x) = 0 and bounds on x.
//!
//! An inequality row gets a slack column. A column with only an upper bound is turned around by a
//! negative scale. A node's indices are its boxed, one-sided, free and fixed columns, then its rows.

use super::classes::{Kind, Members, classify};
use crate::kkt::{Block, Group, Role, Slot, Values};
use crate::model::{Ancestor, Column, Model, Nonlinear, Number, Row, Shape, Target};
use rustc_hash::FxHashMap;
use std::ops::Range;

/// The groups of a block, in order.
pub(crate) const LINEAR: Range<usize> = 0..2;
pub(crate) const QUADRATIC: Range<usize> = 2..4;
pub(crate) const HESSIAN: usize = 5;

/// Which kinds of entries a matrix takes from the blocks.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Entries {
    pub linear: bool,
    pub quadratic: bool,
    /// Of the nonlinear terms.
    pub jacobian: bool,
    pub hessian: bool,
}

impl Entries {
    /// What each group is multiplied by. Linear and quadratic entries each have a common group and a varying one.
    pub fn factors(self) -> [f64; 6] {
        [self.linear, self.linear, self.quadratic, self.quadratic, self.jacobian, self.hessian].map(f64::from)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Hash)]
pub(crate) enum Variable {
    Column(u32),
    /// How far a row is from its only bound. With two it is the row's value, so that a far one costs the other no digits.
    Slack(u32),
}

/// An entry of the matrix before scaling. `times` is exact: a sign, or 2 for a square.
pub(crate) struct Term {
    pub position: [u32; 2],
    pub number: Number,
    pub times: f64,
}

/// Where a shape's nonlinear terms lie in the front.
#[derive(Default)]
pub(crate) struct Wiring {
    pub columns: Vec<u32>,
    /// None for the objective.
    pub targets: Vec<Option<u32>>,
    /// Where the Jacobian's and the Hessian's values start among a node's varying values.
    pub jacobian_start: usize,
    pub hessian_start: usize,
    /// Whether the Hessian needs no scaling: the columns are distinct and have scale 1.
    pub plain_hessian: bool,
}

pub(crate) struct Class {
    pub members: Members,
    pub level: usize,
    /// The node adds nothing to the objective or to its ancestors' rows.
    pub weightless: bool,
    /// Where the boxed, the bounded, the movable and all columns end.
    pub boxed: usize,
    pub bounded: usize,
    pub movable: usize,
    pub columns: usize,
    pub size: usize,
    pub variables: Vec<(Variable, Kind)>,
    /// The index of each of the shape's columns.
    pub column_places: Vec<u32>,
    pub outside: Vec<Slot>,
    pub linear: Vec<Term>,
    pub quadratic: Vec<Term>,
    /// By place in the front.
    pub costs: Vec<(u32, Number)>,
    /// How far into the front the costs reach; at least over the own columns.
    pub cost_len: usize,
    pub wiring: Wiring,
    /// Own rows to which this node or a descendant adds a nonlinear term.
    pub nonlinear_rows: Vec<u32>,
    /// For the whole front: a column is its scale times the scaled column; a scaled row is its scale times the row.
    pub scale: Vec<f64>,
    /// The natural size of each own column and row, before scaling.
    pub natural: Vec<f64>,
    /// For each own row that [floats](super::floating), the places of its terms in `linear`. Empty if none does.
    pub floating: Vec<Vec<u32>>,
}

impl Class {
    pub fn shape<'a>(&self, model: &'a Model) -> &'a Shape {
        model.shape(self.members.samples[0])
    }

    pub fn nonlinear<'a>(&self, model: &'a Model) -> Option<&'a Nonlinear> {
        self.shape(model).nonlinear.as_deref()
    }

    /// The lower bounds and then the upper: the sign of a column's step away from each, and where they are
    /// among a node's bounds. Each kind belongs to the first columns.
    #[inline(always)]
    pub fn sides(&self) -> [(f64, Range<usize>); 2] {
        [(1.0, 0..self.bounded), (-1.0, self.bounded..self.bounded + self.boxed)]
    }

    /// The unscaled bounds of a variable in a node with these numbers.
    pub fn bounds(shape: &Shape, (variable, kind): (Variable, Kind), numbers: &[f64]) -> (f64, f64) {
        match variable {
            Variable::Column(column) => {
                let data = &shape.columns[column as usize];
                Model::bounds_at([data.lower, data.upper], numbers)
            }
            Variable::Slack(row) => match (kind, &shape.rows[row as usize]) {
                (Kind::Boxed, data) => Model::bounds_at([data.lower, data.upper], numbers),
                (Kind::Lower, _) => (0.0, f64::INFINITY),
                (Kind::Upper, _) => (f64::NEG_INFINITY, 0.0),
                _ => (f64::NEG_INFINITY, f64::INFINITY),
            },
        }
    }

    /// What a target of the nonlinear terms is multiplied by.
    pub fn target_scale(&self, target: Option<u32>, objective_scale: f64) -> f64 {
        match target {
            Some(row) if (row as usize) < self.size || !self.weightless => self.scale[row as usize],
            None if !self.weightless => objective_scale,
            _ => 0.0,
        }
    }

    fn new(model: &Model, members: Members) -> Self {
        let node = members.samples[0];
        let shape = model.shape(node);
        let mut kinds = shape.bounds().map(|bounds| Kind::of(Model::bounds_at(bounds, model.numbers(node))));
        let columns = kinds.by_ref().take(shape.columns.len()).zip(0..);
        let mut variables: Vec<_> = columns.map(|(kind, column)| (Variable::Column(column), kind)).collect();
        let slacks = kinds.zip(0..).filter(|(kind, _)| *kind != Kind::Fixed);
        variables.extend(slacks.map(|(kind, row)| (Variable::Slack(row), kind)));
        variables.sort_by_key(|variable| variable.1);
        let end_of = |last: Kind| variables.partition_point(|variable| variable.1 <= last);
        let (mut column_places, mut linear) = (vec![0; shape.columns.len()], Vec::new());
        for (place, variable) in (0..).zip(&variables) {
            match variable.0 {
                Variable::Column(column) => column_places[column as usize] = place,
                Variable::Slack(row) => {
                    linear.push(Term {
                        position: [variables.len() as u32 + row, place],
                        number: 1.0.into(),
                        times: -1.0,
                    });
                }
            }
        }
        Self {
            members,
            level: model.depth(node),
            weightless: model.weight(node) == 0.0,
            boxed: end_of(Kind::Boxed),
            bounded: end_of(Kind::Upper),
            movable: end_of(Kind::Free),
            columns: variables.len(),
            size: variables.len() + shape.rows.len(),
            variables,
            column_places,
            linear,
            outside: Vec::new(),
            quadratic: Vec::new(),
            costs: Vec::new(),
            cost_len: 0,
            wiring: Wiring::default(),
            nonlinear_rows: Vec::new(),
            scale: Vec::new(),
            natural: Vec::new(),
            floating: Vec::new(),
        }
    }

    /// Places the shape's terms in the front. `earlier` are the classes before this one.
    fn wire(&mut self, model: &Model, earlier: &[Class]) {
        let shape = self.shape(model);
        let mut front = Front { class: self, earlier, outside: Vec::new(), places: FxHashMap::default() };
        let is_present = |number: Number| number != Number::Constant(0.0);
        let (mut linear, mut quadratic, mut costs, mut wiring) =
            (Vec::new(), Vec::new(), Vec::new(), Wiring::default());
        for &(row, column, number) in &shape.entries {
            if is_present(number) && (!self.weightless || row.owner.level(self.level) == Some(self.level)) {
                linear.push(Term { position: [front.row(row), front.column(column)], number, times: 1.0 });
            }
        }
        if !self.weightless {
            for &(first, second, number) in shape.quadratic.iter().filter(|term| is_present(term.2)) {
                let position = [front.column(first), front.column(second)];
                quadratic.push(Term {
                    position,
                    number,
                    times: if position[0] == position[1] { 2.0 } else { 1.0 },
                });
            }
            costs.extend(
                self.column_places.iter().zip(&shape.columns).map(|(&place, data)| (place, data.cost)),
            );
            costs.extend(shape.further_costs.iter().map(|&(column, number)| (front.column(column), number)));
            costs.retain(|cost| is_present(cost.1));
        }
        if let Some(nonlinear) = &shape.nonlinear {
            wiring.columns = nonlinear.columns.iter().map(|&column| front.column(column)).collect();
            let place =
                |target: &Target| if let Target::Row(row) = *target { Some(front.row(row)) } else { None };
            wiring.targets = nonlinear.targets.iter().map(place).collect();
            wiring.jacobian_start =
                linear.iter().chain(&quadratic).filter(|term| term.number.varies()).count();
            let in_rows =
                nonlinear.jacobian.iter().filter(|entry| wiring.targets[entry[0] as usize].is_some());
            wiring.hessian_start = wiring.jacobian_start + in_rows.count();
        }
        (self.outside, self.quadratic, self.costs, self.wiring) = (front.outside, quadratic, costs, wiring);
        self.linear.extend(linear);
        self.cost_len = self.costs.iter().map(|cost| cost.0 as usize + 1).fold(self.columns, usize::max);
    }

    /// Each term with what its number is multiplied by, linear terms first.
    pub fn scaled_terms(&self, objective_scale: f64) -> [impl Iterator<Item = (&Term, f64)> + Clone; 2] {
        [(&self.linear, 1.0), (&self.quadratic, objective_scale)].map(|(terms, factor)| {
            terms.iter().map(move |term| {
                let [i, j] = term.position.map(|place| self.scale[place as usize]);
                (term, factor * term.times * i * j)
            })
        })
    }

    /// The block, and how many varying values each node has.
    pub fn block(&self, model: &Model, objective_scale: f64) -> (Block, usize) {
        let (mut groups, mut varying) = (Vec::new(), 0);
        let mut add_varying = |groups: &mut Vec<Group>, positions: Vec<[u32; 2]>| {
            varying += positions.len();
            groups.push(Group { values: Values::Varying(varying - positions.len()), positions });
        };
        for terms in self.scaled_terms(objective_scale) {
            let common = terms.clone().filter(|(term, _)| !term.number.varies());
            let (positions, values) =
                common.map(|(term, factor)| (term.position, factor * term.number.at(&[]))).unzip();
            groups.push(Group { positions, values: Values::Common(values) });
            add_varying(
                &mut groups,
                terms.filter(|(term, _)| term.number.varies()).map(|(term, _)| term.position).collect(),
            );
        }
        if let Some(nonlinear) = self.nonlinear(model) {
            let Wiring { columns, targets, .. } = &self.wiring;
            let in_row =
                |&[target, column]: &[u32; 2]| Some([targets[target as usize]?, columns[column as usize]]);
            add_varying(&mut groups, nonlinear.jacobian.iter().filter_map(in_row).collect());
            add_varying(
                &mut groups,
                nonlinear.hessian.iter().map(|pair| pair.map(|k| columns[k as usize])).collect(),
            );
        }
        let role = |index| match index {
            _ if index < self.bounded => Role::Positive,
            _ if index < self.movable => Role::Weak,
            _ if index < self.columns => Role::Inert,
            _ => Role::Negative,
        };
        let Members { parent, shared, count, .. } = self.members;
        let roles = (0..self.size).map(role).collect();
        (Block { parent, shared, nodes: count, roles, outside: self.outside.clone(), groups }, varying)
    }
}

/// Numbers a class's front: its own indices, then its ancestors' as they are met.
struct Front<'a> {
    class: &'a Class,
    earlier: &'a [Class],
    outside: Vec<Slot>,
    places: FxHashMap<Slot, u32>,
}

impl Front<'_> {
    fn column(&mut self, column: Column) -> u32 {
        self.place(column.owner, |class| class.column_places[column.index()])
    }

    fn row(&mut self, row: Row) -> u32 {
        self.place(row.owner, |class| class.columns as u32 + row.index)
    }

    fn place(&mut self, owner: Ancestor, index: impl Fn(&Class) -> u32) -> u32 {
        let level = owner.level(self.class.level).unwrap_or(0);
        if level == self.class.level {
            return index(self.class);
        }
        let mut id = self.class.members.parent.filter(|_| level > 0).unwrap_or(0);
        while self.earlier[id].level > level {
            id = self.earlier[id].members.parent.unwrap_or(0);
        }
        let slot = Slot { class: id as u32, index: index(&self.earlier[id]) };
        *self.places.entry(slot).or_insert_with(|| {
            self.outside.push(slot);
            (self.class.size + self.outside.len() - 1) as u32
        })
    }
}

/// Each node's class, and the classes, not yet scaled.
pub(crate) fn standard_form(model: &Model, shared_nodes: usize) -> (Vec<u32>, Vec<Class>) {
    let (node_classes, members) = classify(model, shared_nodes);
    let mut classes: Vec<Class> = Vec::with_capacity(members.len());
    for members in members {
        let mut class = Class::new(model, members);
        class.wire(model, &classes);
        for &row in class.wiring.targets.iter().flatten() {
            match (row as usize).checked_sub(class.size).map(|place| class.outside[place]) {
                Some(slot) => classes[slot.class as usize].nonlinear_rows.push(slot.index),
                None => class.nonlinear_rows.push(row),
            }
        }
        classes.push(class);
    }
    super::floating::find(&mut classes);
    (node_classes, classes)
}
