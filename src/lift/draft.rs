//! A copy of a shape that gains columns and rows, and the numbers that each node then needs.

use crate::convexity::{Interval, Signs};
use crate::expr::{Interpreter, Node, Polynomial, Products, plus, times};
use crate::{Column, Expr, Model, Number, Parameter, Row, Shape, Target};
use rustc_hash::FxHashMap;
use std::convert::Infallible;

const INFINITY: f64 = f64::INFINITY;

pub(super) struct Draft {
    pub shape: Shape,
    /// The numbers that a node has already.
    stride: usize,
    /// What each further number is, in terms of those and of the columns' starts.
    formulas: Vec<Expr>,
    by_address: FxHashMap<usize, Parameter>,
    /// Whether the model gives starts. If not, the method finds its own for the new columns too.
    has_starts: bool,
    /// A column fixed at 1, which carries constants into rows that may be an ancestor's.
    one: Option<Column>,
}

impl Draft {
    /// The shape without its expressions.
    pub fn new(shape: &Shape, stride: usize, has_starts: bool) -> Self {
        let shape = Shape { terms: Vec::new(), nonlinear: None, ..shape.clone() };
        Self { shape, stride, formulas: Vec::new(), by_address: FxHashMap::default(), has_starts, one: None }
    }

    /// `start` is in the columns of the original model.
    pub fn add_column(&mut self, name: &str, bounds: Interval, start: Expr) -> Column {
        let column = self.shape.add_column(name, bounds.low, bounds.high, 0.0);
        self.shape.columns[column.index()].start = self.has_starts.then(|| self.number(&start));
        column
    }

    /// Gives a new column a bound that holds no variable: from below if `sign` is 1, and else from above.
    pub fn set_bound(&mut self, column: Column, sign: f64, bound: &Expr) {
        let number = self.number(bound);
        let data = &mut self.shape.columns[column.index()];
        *(if sign > 0.0 { &mut data.lower } else { &mut data.upper }) = number;
    }

    /// Narrows the bounds of one of the shape's own columns.
    pub fn confine(&mut self, column: Column, domain: Interval) {
        let data = self.shape.columns[column.index()];
        for (sign, bound, end) in [(1.0, data.lower, domain.low), (-1.0, data.upper, domain.high)] {
            let tighter = |bound: Expr| if sign > 0.0 { bound.max(end) } else { bound.min(end) };
            match bound {
                _ if end.is_infinite() => {}
                Number::Constant(bound) if sign * bound >= sign * end => {}
                Number::Constant(_) => self.set_bound(column, sign, &end.into()),
                Number::Parameter(parameter) => {
                    let derived =
                        parameter.index().checked_sub(self.stride).map(|index| self.formulas[index].clone());
                    self.set_bound(column, sign, &tighter(derived.unwrap_or(parameter.into())));
                }
            }
        }
    }

    /// Adds a row that stops `body` from being positive, or negative, as `barred` says.
    pub fn add_row(&mut self, name: &str, body: &Expr, barred: Signs) -> Row {
        let row = self.shape.add_row(name, -INFINITY, INFINITY);
        let constant = self.add_all_but_constant(row.into(), body, Products::None);
        let bound = self.number(&times(&(-1.0).into(), &constant));
        let data = &mut self.shape.rows[row.index()];
        data.lower = if barred.negative { bound } else { data.lower };
        data.upper = if barred.positive { bound } else { data.upper };
        row
    }

    /// Adds terms to the objective, or to a row of the original model.
    pub fn add_terms(&mut self, target: Target, terms: &Expr, products: Products) {
        let constant = self.add_all_but_constant(target, terms, products);
        if constant.number() == Some(0.0) {
            return;
        }
        if target == Target::Objective {
            let earlier = self.shape.constant.unwrap_or(0.0.into());
            self.shape.constant = Some(self.number(&plus(&earlier.into(), &constant)));
        } else {
            let one = self.one.unwrap_or_else(|| self.add_column("1", Interval::point(1.0), 1.0.into()));
            let number = self.number(&constant);
            self.shape.add_linear(target, *self.one.insert(one), number);
        }
    }

    fn add_all_but_constant(&mut self, target: Target, terms: &Expr, products: Products) -> Expr {
        let Ok(sum) = Polynomial::expand(terms, products, &mut |_| Ok::<_, Infallible>(()));
        for (key, coefficient) in sum.linear.iter().filter(|term| term.1.number() != Some(0.0)) {
            let (column, number) = (Column::from_key(*key), self.number(coefficient));
            self.shape.add_linear(target, column, number);
        }
        for (&(first, second), coefficient) in &sum.quadratic {
            let number = self.number(coefficient);
            self.shape.add_quadratic(Column::from_key(first), Column::from_key(second), number);
        }
        sum.other_terms.into_iter().for_each(|term| self.shape.add_expression(target, term));
        sum.constant
    }

    fn number(&mut self, expr: &Expr) -> Number {
        match *expr.node() {
            Node::Constant(value) if value.is_finite() => value.into(),
            Node::Parameter(index) => Parameter(index).into(),
            _ => Number::from(*self.by_address.entry(expr.address()).or_insert_with(|| {
                self.formulas.push(expr.clone());
                Parameter::new(self.stride + self.formulas.len() - 1)
            })),
        }
    }

    /// How many numbers a node of the new shape has.
    pub fn stride(&self) -> usize {
        self.stride + self.formulas.len()
    }

    /// The numbers of `nodes`, which are all those of the shape. None if one is not finite.
    pub fn numbers(&self, model: &Model, nodes: &[u32]) -> Option<Vec<f64>> {
        let mut interpreter = Interpreter::new(&self.formulas);
        let mut numbers = Vec::with_capacity(nodes.len() * self.stride());
        for node in nodes.iter().map(|&node| node as usize) {
            numbers.extend_from_slice(model.numbers(node));
            let values =
                interpreter.run(model.numbers(node), |key| start(model, node, Column::from_key(key)));
            for (value, formula) in values.zip(&self.formulas) {
                // Where a term is not defined at the start, the method moves its column inside its bounds.
                numbers.push(if value.is_finite() { value } else { formula.varies().then_some(0.0)? });
            }
        }
        Some(numbers)
    }
}

fn start(model: &Model, node: usize, column: Column) -> f64 {
    let owner = model.ancestor(node, column.owner);
    let (lower, upper) = model.column_bounds(owner, column.index());
    let given = model.shape(owner).columns[column.index()].start;
    given.map_or(0.0, |start| start.at(model.numbers(owner))).max(lower).min(upper)
}
