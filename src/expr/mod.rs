//! Expressions, and the tapes that give their values and exact sparse derivatives.
//!
//! An [`Expr`] is lowered to a circuit of scalar operations, the derivatives are added to that circuit
//! symbolically, once, and each result is scheduled as a straight-line program that runs across lanes.

mod arithmetic;
mod budget;
mod circuit;
mod graph;
mod hessian;
mod interpreter;
mod jacobian;
mod kinks;
mod overflow;
mod polynomial;
mod program;
mod rules;
mod tape;
mod term_sizes;
mod terms;
#[cfg(test)]
mod tests;

pub use graph::Expr;
pub(crate) use graph::{Binary, Node, Unary};
pub(crate) use interpreter::{Copies, Interpreter};
pub(crate) use kinks::Kink;
pub(crate) use polynomial::{Overseer, Polynomial, Products};
pub(crate) use tape::{Hessian, Tape};
pub(crate) use terms::{literal, over, plus, summands, summands_outside, times};
