//! Hands a program to the library.

use super::{Node, Program, Square};
use arbora::{Ancestor, Column, Expr, Model, ModelBuilder, Number, Row, Sense, Shape, Target};

/// The shape of one level. A number on which its nodes differ becomes a parameter.
struct Level<'a> {
    nodes: Vec<&'a Node>,
    shape: Shape,
    parameters: Vec<Vec<f64>>,
}

impl Level<'_> {
    fn number(&mut self, of_node: impl Fn(&Node) -> f64) -> Number {
        let values: Vec<f64> = self.nodes.iter().map(|node| of_node(node)).collect();
        if values.iter().all(|&value| value == values[0]) {
            return values[0].into();
        }
        self.parameters.iter_mut().zip(values).for_each(|(parameters, value)| parameters.push(value));
        self.shape.add_parameter("").into()
    }
}

impl Program {
    pub fn model(&self) -> Model {
        self.model_with(|_| {})
    }

    /// Lets `extend` add to the root.
    pub fn model_with(&self, extend: impl Fn(&mut Shape)) -> Model {
        let mut builder = ModelBuilder::new(if self.maximize { Sense::Maximize } else { Sense::Minimize });
        for nodes in self.nodes.chunk_by(|a, b| a.level == b.level) {
            let Level { mut shape, parameters, .. } = self.level(nodes);
            if nodes[0].level == 0 {
                extend(&mut shape);
            }
            let shape = builder.add_shape(shape).unwrap();
            let mut level = Vec::from_iter(nodes.iter().zip(parameters));
            if self.is_reversed {
                level.reverse();
            }
            for (node, parameters) in level {
                let parent = node.parent.map(|parent| self.place(parent));
                builder.add_node(parent, shape, node.weight, &parameters).unwrap();
            }
        }
        builder.build().unwrap()
    }

    /// A node's number in the model, and the other way round.
    pub(super) fn place(&self, node: usize) -> usize {
        let level = self.nodes[node].level;
        let first = self.nodes.partition_point(|other| other.level < level);
        let end = self.nodes.partition_point(|other| other.level <= level);
        if self.is_reversed { first + (end - 1 - node) } else { node }
    }

    /// Writes the costs and the rows' bounds into a model that was made before they changed.
    pub fn update(&self, model: &mut Model) {
        for (id, node) in self.nodes.iter().enumerate() {
            for (index, column) in self.columns[node.columns.clone()].iter().enumerate() {
                model.set_cost(id, index, self.sign() * column.cost / node.weight).unwrap();
            }
            for (index, row) in self.rows[node.rows.clone()].iter().enumerate() {
                model.set_row_bounds(id, index, row.bounds[0], row.bounds[1]).unwrap();
            }
        }
    }

    fn level<'a>(&self, nodes: &'a [Node]) -> Level<'a> {
        let (first, parameters) = (&nodes[0], vec![Vec::new(); nodes.len()]);
        let mut level = Level { nodes: nodes.iter().collect(), shape: Shape::new(""), parameters };
        for k in 0..first.columns.len() {
            let data = |node: &Node| &self.columns[node.columns.start + k];
            let [lower, upper] = [0, 1].map(|side| level.number(|node| data(node).bounds[side]));
            let cost = level.number(|node| self.sign() * data(node).cost / node.weight);
            let column = level.shape.add_column(format!("x{k}"), lower, upper, cost);
            if data(first).curved > 0.0 {
                let offset = Expr::from(column) - level.number(|node| data(node).planted);
                let offset = offset / level.number(|node| data(node).unit);
                let weight = level.number(|node| self.sign() * data(node).curved / node.weight);
                level.shape.add_expression(Target::Objective, (offset.clone().exp() - offset - 1.0) * weight);
            }
        }
        for k in 0..first.rows.len() {
            let data = |node: &Node| &self.rows[node.rows.start + k];
            let [lower, upper] = [0, 1].map(|side| level.number(|node| data(node).bounds[side]));
            level.shape.add_row(format!("r{k}"), lower, upper);
        }
        for (k, entry) in self.entries[first.entries.clone()].iter().enumerate() {
            let owner = &self.nodes[self.rows[entry.row].node];
            let row =
                Row::new(Ancestor::Up((first.level - owner.level) as u32), entry.row - owner.rows.start);
            let value = level.number(|node| self.entries[node.entries.start + k].value);
            level.shape.add_linear(row, self.column(entry.column), value);
        }
        for (k, &Square { columns, slope, .. }) in self.squares[first.squares.clone()].iter().enumerate() {
            let [a, b] = columns.map(|column| self.column(column));
            let terms = [(a, a, 1.0), (a, b, 2.0 * slope), (b, b, slope * slope)];
            for (a, b, factor) in terms.into_iter().filter(|term| term.2 != 0.0) {
                let value =
                    level.number(|node| self.sign() * factor * self.squares[node.squares.start + k].value);
                level.shape.add_quadratic(a, b, value);
            }
        }
        level
    }

    fn column(&self, column: usize) -> Column {
        let owner = &self.nodes[self.columns[column].node];
        Column::new(Ancestor::Level(owner.level as u32), column - owner.columns.start)
    }
}
