//! Values of expressions without derivatives, and copies of expressions with some parts replaced.

use super::arithmetic::select;
use super::{Expr, Node};
use rustc_hash::FxHashMap;

/// Evaluates the same expressions for one node after another.
pub(crate) struct Interpreter {
    /// Operands first, each with where the places of its operands start.
    steps: Vec<(Expr, usize)>,
    operands: Vec<usize>,
    roots: Vec<usize>,
    values: Vec<f64>,
}

impl Interpreter {
    pub fn new(roots: &[Expr]) -> Self {
        let (mut steps, mut operands, mut places) = (Vec::new(), Vec::new(), FxHashMap::default());
        Expr::walk(roots, |part| {
            places.insert(part.address(), steps.len());
            steps.push((part.clone(), operands.len()));
            operands.extend(part.node().operands().iter().map(|operand| places[&operand.address()]));
        });
        let roots = roots.iter().map(|root| places[&root.address()]).collect();
        Self { values: vec![0.0; steps.len()], steps, operands, roots }
    }

    /// The value of each expression. `variable` takes a key.
    pub fn run(&mut self, parameters: &[f64], variable: impl Fn(u64) -> f64) -> impl Iterator<Item = f64> {
        for (place, (part, first)) in self.steps.iter().enumerate() {
            let operand = |index: usize| self.values[self.operands[first + index]];
            self.values[place] = match part.node() {
                Node::Constant(value) => *value,
                Node::Variable(key) => variable(*key),
                Node::Parameter(index) => parameters[*index as usize],
                Node::Unary(op, _) => op.apply(operand(0)),
                Node::Binary(op, _) => op.apply(operand(0), operand(1)),
                Node::Sum(terms) => (0..terms.len()).map(operand).sum(),
                Node::If(_) => select(operand(0), operand(1), operand(2)),
            };
        }
        self.roots.iter().map(|&root| self.values[root])
    }
}

/// What each part of some expressions has become.
#[derive(Default)]
pub(crate) struct Copies {
    /// The original is kept, so that its address stays its own.
    by_address: FxHashMap<usize, (Expr, Expr)>,
}

impl Copies {
    /// Copies the parts of `root` that have no copy yet, operands first. `replace` sees each part, and the
    /// same operation on the copies of its operands.
    pub fn copy(&mut self, root: &Expr, mut replace: impl FnMut(&mut Self, &Expr, Expr) -> Expr) -> Expr {
        let mut order = Vec::new();
        Expr::walk_within([root], |part| !self.has(part), |part| order.push(part));
        for part in order {
            if !self.has(part) {
                let plain = self.on_copied_operands(part);
                let copy = replace(self, part, plain);
                self.by_address.insert(part.address(), (part.clone(), copy));
            }
        }
        self.of(root)
    }

    /// The copy of a part, or of an operation on copied parts.
    pub fn of(&self, part: &Expr) -> Expr {
        self.by_address
            .get(&part.address())
            .map_or_else(|| self.on_copied_operands(part), |pair| pair.1.clone())
    }

    fn has(&self, part: &Expr) -> bool {
        self.by_address.contains_key(&part.address())
    }

    fn on_copied_operands(&self, part: &Expr) -> Expr {
        let of = |operand: &Expr| self.of(operand);
        Expr::new(match part.node() {
            Node::Constant(_) | Node::Variable(_) | Node::Parameter(_) => return part.clone(),
            Node::Unary(op, x) => Node::Unary(*op, of(x)),
            Node::Binary(op, operands) => Node::Binary(*op, operands.each_ref().map(of)),
            Node::Sum(terms) => Node::Sum(terms.iter().map(of).collect()),
            Node::If(operands) => Node::If(operands.each_ref().map(of)),
        })
    }
}
