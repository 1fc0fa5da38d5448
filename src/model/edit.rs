//! Changes to the numbers of a finished model. None changes a pattern, so the analysis survives them.

use super::{Model, Number, Parameter, Sense, Shape, ShapeId};
use crate::{Error, Result, memory};

impl Model {
    /// Chooses between minimising and maximising the same objective.
    pub fn set_sense(&mut self, sense: Sense) {
        self.sense = sense;
    }

    /// Changes one of a node's parameters, and with it every number that the parameter stands for.
    ///
    /// # Errors
    /// When the node or the parameter does not exist, or the value is not a number that it may take.
    pub fn set_parameter(&mut self, node: usize, parameter: usize, value: f64) -> Result<()> {
        self.check_node(node)?;
        check_index(parameter, self.shape(node).parameter_names.len(), "parameter", node)?;
        if !self.tables[self.shape_id(node).index()].accepts(parameter, value) {
            return Err(Error::argument(format!("parameter {parameter} of node {node} cannot be {value}")));
        }
        *self.number_mut(node, parameter) = value;
        Ok(())
    }

    /// Changes the cost of one column in one node.
    ///
    /// # Errors
    /// When the node or the column does not exist, or the cost is not finite.
    pub fn set_cost(&mut self, node: usize, column: usize, cost: f64) -> Result<()> {
        self.check_node(node)?;
        check_index(column, self.shape(node).columns.len(), "column", node)?;
        if !cost.is_finite() {
            return Err(Error::argument(format!("a cost cannot be {cost}")));
        }
        self.set_number(node, cost - self.cost_in_products(node, column), |shape| {
            &mut shape.columns[column].cost
        })
    }

    /// Changes the bounds of one column in one node.
    ///
    /// # Errors
    /// When the node or the column does not exist, or a bound is NaN.
    pub fn set_column_bounds(&mut self, node: usize, column: usize, lower: f64, upper: f64) -> Result<()> {
        self.check_node(node)?;
        check_index(column, self.shape(node).columns.len(), "column", node)?;
        check_bounds(lower, upper)?;
        self.set_number(node, lower, |shape| &mut shape.columns[column].lower)?;
        self.set_number(node, upper, |shape| &mut shape.columns[column].upper)
    }

    /// Changes the bounds, or right-hand side, of one row in one node.
    ///
    /// # Errors
    /// When the node or the row does not exist, or a bound is NaN.
    pub fn set_row_bounds(&mut self, node: usize, row: usize, lower: f64, upper: f64) -> Result<()> {
        self.check_node(node)?;
        check_index(row, self.shape(node).rows.len(), "row", node)?;
        check_bounds(lower, upper)?;
        self.set_number(node, lower, |shape| &mut shape.rows[row].lower)?;
        self.set_number(node, upper, |shape| &mut shape.rows[row].upper)
    }

    /// Changes the cost of one column in every node of a shape.
    ///
    /// # Errors
    /// When the shape or the column does not exist, the nodes do not share the cost, or it is not finite.
    pub fn set_shared_cost(&mut self, shape: ShapeId, column: usize, cost: f64) -> Result<()> {
        let what = format!("cost {column} of shape {}", shape.0);
        let mut rest = cost;
        for part in self
            .shapes
            .get(shape.index())
            .and_then(|shape| shape.costs_in_products.get(&column))
            .into_iter()
            .flatten()
        {
            let Number::Constant(part) = part else { return Err(varying(&what)) };
            rest -= part;
        }
        let data = self.shapes.get_mut(shape.index()).and_then(|shape| shape.columns.get_mut(column));
        set_shared(data.map(|data| &mut data.cost), rest, format_args!("{what}"))
    }

    /// Changes a quadratic coefficient in every node of a shape. `term` counts the calls of
    /// [`Shape::add_quadratic`] from 0.
    ///
    /// # Errors
    /// When the shape or the term does not exist, or the coefficient is a parameter or not finite.
    pub fn set_shared_quadratic(&mut self, shape: ShapeId, term: usize, coefficient: f64) -> Result<()> {
        let data = self.shapes.get_mut(shape.index()).and_then(|shape| shape.quadratic.get_mut(term));
        let what = format_args!("quadratic term {term} of shape {}", shape.0);
        set_shared(data.map(|data| &mut data.2), coefficient, what)
    }

    pub(crate) fn check_node(&self, node: usize) -> Result<()> {
        if node < self.nodes.len() {
            return Ok(());
        }
        Err(Error::argument(format!("there is no node {node}: the model has {}", self.nodes.len())))
    }

    fn number_mut(&mut self, node: usize, index: usize) -> &mut f64 {
        let node = self.nodes[node];
        let table = &mut self.tables[node.shape as usize];
        &mut table.values[node.slot as usize * table.stride + index]
    }

    /// Sets one number in one node. A number that others share gets a hidden parameter of its own first.
    fn set_number(
        &mut self,
        node: usize,
        value: f64,
        place: impl Fn(&mut Shape) -> &mut Number,
    ) -> Result<()> {
        let id = self.shape_id(node).index();
        let declared = self.shapes[id].parameter_names.len();
        let number = *place(&mut self.shapes[id]);
        let table = &self.tables[id];
        match number {
            Number::Parameter(hidden) if hidden.index() >= declared => {
                *self.number_mut(node, hidden.index()) = value
            }
            _ if number.at(self.numbers(node)) == value => {}
            _ if table.nodes == 1 => *place(&mut self.shapes[id]) = Number::Constant(value),
            _ => {
                let stride = table.stride;
                memory::ensure(8.0 * (table.nodes * (stride + 1)) as f64, "a further number in each node")?;
                let mut values = Vec::with_capacity(table.nodes * (stride + 1));
                for slot in 0..table.nodes {
                    let old = &table.values[slot * stride..][..stride];
                    values.extend_from_slice(old);
                    values.push(number.at(old));
                }
                self.tables[id].values = values.into();
                self.tables[id].stride = stride + 1;
                *place(&mut self.shapes[id]) = Parameter::new(stride).into();
                *self.number_mut(node, stride) = value;
            }
        }
        Ok(())
    }
}

fn set_shared(place: Option<&mut Number>, value: f64, what: std::fmt::Arguments) -> Result<()> {
    match place {
        None => return Err(Error::argument(format!("there is no {what}"))),
        Some(_) if !value.is_finite() => return Err(Error::argument(format!("{what} cannot be {value}"))),
        Some(Number::Parameter(_)) => return Err(varying(what)),
        Some(Number::Constant(shared)) => *shared = value,
    }
    Ok(())
}

fn varying(what: impl std::fmt::Display) -> Error {
    Error::argument(format!("{what} varies from node to node"))
}

fn check_index(index: usize, count: usize, noun: &str, node: usize) -> Result<()> {
    if index < count {
        return Ok(());
    }
    Err(Error::argument(format!("node {node} has no {noun} {index}: it has {count}")))
}

fn check_bounds(lower: f64, upper: f64) -> Result<()> {
    if lower.is_nan() || upper.is_nan() { Err(Error::argument("a bound cannot be NaN")) } else { Ok(()) }
}
