//! Functions compiled once, with their derivatives, and then evaluated for many nodes.

use super::budget::{Budget, Item};
use super::circuit::{Circuit, Id, Input, ONE, ZERO};
use super::overflow::without_overflow;
use super::program::Program;
use super::rules::Steps;
use super::{Expr, Node, hessian, jacobian};
use crate::{Error, Result};
use rustc_hash::FxHashMap;

/// Dense blocks with more entries than this in all take long to compile, and lifting mostly removes them.
const MOST_DENSE_ENTRIES: f64 = 2e4;

/// When second derivatives are compiled.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Hessian {
    Always,
    UnlessDense,
}

/// Every array that its methods take holds item `i` of lane `l` at `i * width + l`, and may be longer.
#[derive(Default)]
pub(crate) struct Tape {
    /// The keys of the variables, in the order in which evaluations take their values.
    pub variables: Vec<u64>,
    /// One more than the last parameter that is used.
    pub parameters: usize,
    /// Places of a function and a variable, without repeats.
    pub jacobian: Vec<[u32; 2]>,
    /// Places of two variables, the later first, without repeats.
    pub hessian: Vec<[u32; 2]>,
    /// It was left out, and its pattern is empty.
    pub lacks_hessian: bool,
    values: Program,
    values_and_jacobian: Program,
    second_derivatives: Program,
}

impl Tape {
    /// Compiles `functions` functions, each the sum of the terms that bear its number.
    pub(crate) fn compile(functions: usize, terms: &[(u32, &Expr)], when: Hessian) -> Result<Self> {
        let (mut tape, circuit) = (Self::default(), &mut Circuit::new());
        let (safe, mut terms) = (without_overflow(terms.iter().map(|term| term.1)), terms.to_vec());
        terms.iter_mut().zip(safe.iter().flatten()).for_each(|(term, safe)| term.1 = safe);
        let functions = tape.lower(circuit, functions, &terms)?;
        tape.values = Program::new(circuit, [&functions, &[]])?;
        let steps = Steps::new(circuit, tape.variables.len(), &functions)?;
        let mut entries: Vec<Id>;
        (tape.jacobian, entries) = jacobian::jacobian(circuit, &steps)?.into_iter().unzip();
        tape.values_and_jacobian = Program::new(circuit, [&functions, &entries])?;
        let dense_blocks = hessian::dense_blocks(&steps);
        if when == Hessian::UnlessDense && dense_blocks.iter().sum::<f64>() > MOST_DENSE_ENTRIES {
            return Ok(Self { lacks_hessian: true, ..tape });
        }
        Budget::foresee(dense_blocks.into_iter().fold(0.0, f64::max))?;
        (tape.hessian, entries) = hessian::hessian(circuit, &steps)?.into_iter().unzip();
        tape.second_derivatives = Program::new(circuit, [&entries, &[]])?;
        Ok(tape)
    }

    fn lower(&mut self, circuit: &mut Circuit, functions: usize, terms: &[(u32, &Expr)]) -> Result<Vec<Id>> {
        circuit.budget.spend(Item::Record, terms.len())?;
        let mut order = Vec::new();
        Expr::walk(terms.iter().map(|term| term.1), |expr| order.push(expr));
        circuit.budget.spend(Item::Term, order.len())?;
        let mut lowered = FxHashMap::with_capacity_and_hasher(order.len(), Default::default());
        let mut places = FxHashMap::default();
        for expr in order {
            let id = |operand: &Expr| lowered[&operand.address()];
            let result = match expr.node() {
                Node::Constant(value) if value.is_nan() => {
                    return Err(Error::argument("an expression holds a NaN"));
                }
                Node::Constant(value) => circuit.constant(*value),
                Node::Variable(key) => {
                    let place = places.entry(*key).or_insert_with(|| {
                        self.variables.push(*key);
                        self.variables.len() as u32 - 1
                    });
                    circuit.input(Input::Variable, *place)
                }
                Node::Parameter(index) => {
                    self.parameters = self.parameters.max(*index as usize + 1);
                    circuit.input(Input::Parameter, *index)
                }
                Node::Unary(op, x) => circuit.unary(*op, id(x)),
                Node::Binary(op, [x, y]) => circuit.binary(*op, id(x), id(y)),
                Node::Sum(terms) => terms.iter().fold(ZERO, |sum, term| circuit.add(sum, id(term))),
                Node::If([condition, then, otherwise]) => {
                    circuit.select(id(condition), id(then), id(otherwise))
                }
            };
            lowered.insert(expr.address(), result);
        }
        let mut sums = vec![ZERO; functions];
        for &(function, term) in terms {
            sums[function as usize] = circuit.add(sums[function as usize], lowered[&term.address()]);
        }
        Ok(sums)
    }

    /// Writes each function's value, and the Jacobian if asked.
    pub(crate) fn evaluate(
        &self,
        width: usize,
        [variables, parameters]: [&[f64]; 2],
        values: &mut [f64],
        jacobian: Option<&mut [f64]>,
        scratch: &mut Vec<f64>,
    ) {
        let program = if jacobian.is_some() { &self.values_and_jacobian } else { &self.values };
        program.run(width, [variables, parameters, &[]], [values, jacobian.unwrap_or_default()], scratch);
    }

    /// Writes the total size of the terms inside each function and each entry of the Jacobian, at one point.
    pub(crate) fn size_terms(
        &self,
        [variables, parameters]: [&[f64]; 2],
        values: &mut [f64],
        jacobian: &mut [f64],
    ) {
        self.values_and_jacobian.size_terms([variables, parameters, &[]], [values, jacobian]);
    }

    /// Writes the Hessian of the sum of the functions, each times its multiplier.
    pub(crate) fn evaluate_hessian(
        &self,
        width: usize,
        [variables, parameters]: [&[f64]; 2],
        multipliers: &[f64],
        hessian: &mut [f64],
        scratch: &mut Vec<f64>,
    ) {
        self.second_derivatives.run(width, [variables, parameters, multipliers], [hessian, &mut []], scratch);
    }
}

/// The terms of a sparse vector of derivatives: a place, and two factors.
#[derive(Clone, Default)]
pub(super) struct Products(Vec<(u32, Id, Id)>);

impl Products {
    pub(super) fn push(&mut self, place: usize, weight: Id, factor: Id) {
        if weight != ZERO && factor != ZERO {
            self.0.push((place as u32, weight, factor));
        }
    }

    pub(super) fn push_guarded(
        &mut self,
        circuit: &mut Circuit,
        place: usize,
        weight: Id,
        factor: Id,
        guarded: bool,
    ) {
        if guarded {
            self.push(place, circuit.product(weight, factor, true), ONE);
        } else {
            self.push(place, weight, factor);
        }
    }

    /// The sum at each place where it is not plainly zero, in the order of the places.
    pub(super) fn sum(mut self, circuit: &mut Circuit) -> Vec<(u32, Id)> {
        self.0.sort_by_key(|term| term.0);
        let sums = self.0.chunk_by(|first, second| first.0 == second.0).map(|terms| {
            (
                terms[0].0,
                terms.iter().fold(ZERO, |sum, &(_, weight, factor)| circuit.add_product(sum, weight, factor)),
            )
        });
        sums.filter(|sum| sum.1 != ZERO).collect()
    }
}
