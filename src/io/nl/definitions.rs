//! Decides which defined variables are written out when the linear and quadratic terms are sought.

use crate::Expr;
use crate::expr::{Node, Overseer, Polynomial, Products, summands_outside};
use rustc_hash::FxHashMap;
use std::convert::Infallible;

/// Which defined variables are taken apart. One that stays whole is evaluated once for all its uses.
#[derive(Clone, Copy)]
enum Open {
    Linear,
    All,
}

pub(super) struct Definitions {
    /// Whether each is linear, by address.
    linear: FxHashMap<usize, bool>,
    open: Open,
    /// How many more nodes may be visited before defined variables stay whole. Many rows can share one long
    /// chain of them, and reading must stay in proportion to the file.
    allowance: f64,
}

impl Definitions {
    pub fn new(file_size: usize) -> Self {
        Self { linear: FxHashMap::default(), open: Open::Linear, allowance: 1e6 + 4.0 * file_size as f64 }
    }

    /// The definition must outlive this, which knows it by its address.
    pub fn define(&mut self, definition: &Expr) {
        if definition.node().operands().is_empty() || self.linear.contains_key(&definition.address()) {
            return;
        }
        let is_linear = |part: &Expr| self.linear.get(&part.address()).copied();
        let (summands, _) = summands_outside(definition, |part| is_linear(part).is_some());
        let mut bodies = summands.iter().filter_map(|summand| summand.body.as_ref());
        let linear = bodies.all(|body| is_linear(body).unwrap_or(matches!(body.node(), Node::Variable(_))));
        self.linear.insert(definition.address(), linear);
    }

    pub fn expand_row(&mut self, expr: &Expr) -> Polynomial {
        self.expand(expr, Open::Linear, Products::None)
    }

    pub fn expand_objective(&mut self, expr: &Expr) -> Polynomial {
        self.expand(expr, Open::All, Products::WithOneVariable)
    }

    fn expand(&mut self, expr: &Expr, open: Open, products: Products) -> Polynomial {
        self.open = open;
        let Ok(sum) = Polynomial::expand(expr, products, self);
        sum
    }
}

impl Overseer for Definitions {
    type Refusal = Infallible;

    fn spend(&mut self, work: f64) -> Result<(), Infallible> {
        self.allowance -= work;
        Ok(())
    }

    fn keeps_whole(&self, part: &Expr) -> bool {
        self.linear.get(&part.address()).is_some_and(|&linear| match self.open {
            Open::Linear if linear => self.allowance <= 0.0,
            Open::Linear => true,
            Open::All => self.allowance <= 0.0,
        })
    }
}
