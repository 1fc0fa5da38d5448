//! Expressions as a list of steps with the leaves left open, to compare their structure or refill it.

use crate::Expr;
use crate::expr::{Binary, Node, Unary};
use rustc_hash::FxHashMap;

/// One step of a stack machine.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Step {
    Leaf,
    /// A constant exponent decides how a power is evaluated, so it counts as structure.
    Exponent(u64),
    Unary(Unary),
    Binary(Binary),
    Sum(usize),
    If,
    /// The result of an earlier step.
    Again(usize),
}

#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub(super) struct Program(Vec<Step>);

impl Program {
    /// Records `roots`, and hands `leaf` each use of a constant, parameter or variable in turn.
    pub fn record<'a>(roots: impl IntoIterator<Item = &'a Expr>, mut leaf: impl FnMut(&'a Expr)) -> Self {
        enum Task<'a> {
            Visit(&'a Expr),
            Finish(&'a Expr, Step),
            Exponent(f64),
        }
        let (mut steps, mut tasks, mut done) = (Vec::new(), Vec::new(), FxHashMap::default());
        for root in roots {
            tasks.push(Task::Visit(root));
            while let Some(task) = tasks.pop() {
                match task {
                    Task::Exponent(value) => steps.push(Step::Exponent(value.to_bits())),
                    Task::Finish(expr, step) => {
                        done.insert(expr.address(), steps.len());
                        steps.push(step);
                    }
                    Task::Visit(expr) => match (step_of(expr.node()), done.get(&expr.address())) {
                        (_, Some(&earlier)) => steps.push(Step::Again(earlier)),
                        (Step::Leaf, _) => {
                            leaf(expr);
                            steps.push(Step::Leaf);
                        }
                        (step, _) => {
                            tasks.push(Task::Finish(expr, step));
                            let operands = expr.node().operands().iter().enumerate().rev();
                            tasks.extend(operands.map(|(place, operand)| {
                                match (step, place, operand.node()) {
                                    (Step::Binary(Binary::Power), 1, &Node::Constant(value)) => {
                                        Task::Exponent(value)
                                    }
                                    _ => Task::Visit(operand),
                                }
                            }));
                        }
                    },
                }
            }
        }
        Self(steps)
    }

    pub fn len(&self) -> usize {
        self.0.len()
    }

    /// The recorded expressions, with these leaves in place of theirs.
    pub fn replay(&self, leaves: impl Iterator<Item = Expr>) -> Vec<Expr> {
        self.run(leaves, |step, operands| {
            let operand = |place: usize| operands[place].clone();
            Expr::new(match step {
                Step::Unary(op) => Node::Unary(op, operand(0)),
                Step::Binary(op) => Node::Binary(op, [0, 1].map(operand)),
                Step::If => Node::If([0, 1, 2].map(operand)),
                _ => Node::Sum(operands.to_vec()),
            })
        })
    }

    fn run<T: Clone + From<f64>>(
        &self,
        mut leaves: impl Iterator<Item = T>,
        operate: impl Fn(Step, &[T]) -> T,
    ) -> Vec<T> {
        let (mut stack, mut results) = (Vec::new(), Vec::<T>::with_capacity(self.0.len()));
        for &step in &self.0 {
            let first = stack.len()
                - match step {
                    Step::Leaf | Step::Exponent(_) | Step::Again(_) => 0,
                    Step::Unary(_) => 1,
                    Step::Binary(_) => 2,
                    Step::If => 3,
                    Step::Sum(count) => count,
                };
            let result = match step {
                Step::Leaf => leaves.next().expect("a leaf for each that was recorded"),
                Step::Exponent(bits) => f64::from_bits(bits).into(),
                Step::Again(earlier) => results[earlier].clone(),
                _ => operate(step, &stack[first..]),
            };
            stack.truncate(first);
            stack.push(result.clone());
            results.push(result);
        }
        stack
    }
}

/// Expressions that are refilled or evaluated many times.
pub(crate) struct Template {
    program: Program,
    leaves: Vec<Expr>,
}

impl Template {
    pub fn of<'a>(roots: impl IntoIterator<Item = &'a Expr>) -> Self {
        let mut leaves = Vec::new();
        let program = Program::record(roots, |leaf| leaves.push(leaf.clone()));
        Self { program, leaves }
    }

    pub fn len(&self) -> usize {
        self.program.len()
    }

    /// The expressions with each constant, parameter and variable replaced.
    pub fn refill(&self, replace: impl FnMut(&Expr) -> Expr) -> Vec<Expr> {
        self.program.replay(self.leaves.iter().map(replace))
    }

    /// The value of each expression; NaN where it holds a variable.
    pub fn evaluate(&self, parameters: &[f64]) -> Vec<f64> {
        let mut leaves = self.leaves.iter().map(|leaf| match *leaf.node() {
            Node::Constant(value) => value,
            Node::Parameter(parameter) => parameters[parameter as usize],
            _ => f64::NAN,
        });
        self.program.run(&mut leaves, |step, operands| match (step, operands) {
            (Step::Unary(op), &[x]) => op.apply(x),
            (Step::Binary(op), &[x, y]) => op.apply(x, y),
            (Step::If, &[condition, ..]) if condition.is_nan() => condition,
            (Step::If, &[condition, then, otherwise]) => {
                if condition != 0.0 {
                    then
                } else {
                    otherwise
                }
            }
            _ => operands.iter().sum(),
        })
    }
}

/// The value of an expression in numbers alone.
pub(crate) fn evaluate(expr: &Expr) -> f64 {
    expr.number().unwrap_or_else(|| Template::of([expr]).evaluate(&[])[0])
}

fn step_of(node: &Node) -> Step {
    match node {
        Node::Constant(_) | Node::Variable(_) | Node::Parameter(_) => Step::Leaf,
        Node::Unary(op, _) => Step::Unary(*op),
        Node::Binary(op, _) => Step::Binary(*op),
        Node::Sum(operands) => Step::Sum(operands.len()),
        Node::If(_) => Step::If,
    }
}
