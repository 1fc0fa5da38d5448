//! The first and second derivatives of each operation with respect to its own operands.

use super::budget::Item;
use super::circuit::{Circuit, Id, Input, ONE, Op, Walk, ZERO};
use super::{Binary, Unary};
use crate::Result;
use std::f64::consts::LN_10;

/// One operation that depends on a variable, with its derivatives as parts of the circuit.
#[derive(Clone, Copy)]
pub(super) struct Step {
    /// The places of two different operands; `NONE` for one that is absent or depends on no variable.
    pub operands: [u32; 2],
    pub first: [Id; 2],
    /// With respect to the first operand twice, to both, and to the second twice.
    pub second: [Id; 3],
    /// It may lie in a branch that is not taken, where its derivatives may be undefined and must not count.
    pub guarded: bool,
}

pub(super) const NONE: u32 = u32::MAX;

impl Step {
    const VARIABLE: Self = Self { operands: [NONE; 2], first: [ZERO; 2], second: [ZERO; 3], guarded: false };

    /// Adds this step's adjoint times one of its partials to the adjoint of that operand.
    pub(super) fn pass_down(self, circuit: &mut Circuit, adjoint: Id, partial: Id, sum: &mut Id) {
        let term = circuit.product(adjoint, partial, self.guarded);
        *sum = circuit.add(*sum, term);
    }

    /// The place of each operand that counts, with the derivative with respect to it.
    pub(super) fn partials(self) -> impl Iterator<Item = (usize, Id)> {
        let counted = self.operands.into_iter().zip(self.first).filter(|&(place, _)| place != NONE);
        counted.map(|(place, partial)| (place as usize, partial))
    }
}

/// What the sweeps differentiate: a step for each variable, then the others, operands first.
pub(super) struct Steps {
    pub variables: usize,
    pub steps: Vec<Step>,
    /// The place of each function; `NONE` for one that depends on no variable.
    pub roots: Vec<u32>,
}

impl Steps {
    pub(super) fn new(circuit: &mut Circuit, variables: usize, functions: &[Id]) -> Result<Self> {
        circuit.budget.spend(Item::Term, 2 * circuit.len())?;
        let mut order = Vec::new();
        let mut walk = Walk::new(circuit);
        for &function in functions {
            walk.descend(circuit, function, |id| order.push(id));
        }
        let mut places = vec![NONE; circuit.len()];
        let mut steps = vec![Step::VARIABLE; variables];
        steps.reserve_exact(order.len());
        for id in order {
            if let Op::Input(Input::Variable, index) = circuit.op(id) {
                places[id as usize] = index;
            } else if let Some(step) = differentiate(circuit, id, &places) {
                if let Op::Select(_) = circuit.op(id) {
                    step.partials().for_each(|(branch, _)| steps[branch].guarded = true);
                }
                places[id as usize] = steps.len() as u32;
                steps.push(step);
            }
        }
        for place in (variables..steps.len()).rev() {
            if steps[place].guarded {
                steps[place].partials().for_each(|(operand, _)| steps[operand].guarded = true);
            }
        }
        Ok(Self { variables, steps, roots: functions.iter().map(|&id| places[id as usize]).collect() })
    }
}

/// None for an operation whose derivative with respect to every variable is zero.
fn differentiate(circuit: &mut Circuit, id: Id, places: &[u32]) -> Option<Step> {
    let op = circuit.op(id);
    let operands = match op {
        Op::Unary(Unary::Floor | Unary::Ceil, _) => return None,
        Op::Binary(Binary::Less | Binary::LessOrEqual | Binary::Equal, _) => return None,
        Op::Unary(_, x) => [places[x as usize], NONE],
        Op::Binary(_, [x, y]) | Op::Select([_, x, y]) => [places[x as usize], places[y as usize]],
        _ => return None,
    };
    let ([dx, dy], [dxx, dxy, dyy]) = match op {
        _ if operands == [NONE; 2] => return None,
        Op::Unary(op, x) => {
            let (first, second) = unary(circuit, op, x, id);
            ([first, ZERO], [second, ZERO, ZERO])
        }
        Op::Binary(op, [x, y]) => binary(circuit, op, x, y, id),
        Op::Select([condition, ..]) => {
            ([circuit.select(condition, ONE, ZERO), circuit.select(condition, ZERO, ONE)], [ZERO; 3])
        }
        _ => return None,
    };
    let (operands, first, second) = match operands {
        [x, NONE] => ([x, NONE], [dx, ZERO], [dxx, ZERO, ZERO]),
        [NONE, y] => ([y, NONE], [dy, ZERO], [dyy, ZERO, ZERO]),
        [x, y] if x == y => {
            let second = [dxy, dxy, dyy].into_iter().fold(dxx, |sum, term| circuit.add(sum, term));
            ([x, NONE], [circuit.add(dx, dy), ZERO], [second, ZERO, ZERO])
        }
        _ => (operands, [dx, dy], [dxx, dxy, dyy]),
    };
    Some(Step { operands, first, second, guarded: false })
}

/// The derivatives of `f = op(x)`.
fn unary(c: &mut Circuit, op: Unary, x: Id, f: Id) -> (Id, Id) {
    use Unary::*;
    match op {
        Floor | Ceil => (ZERO, ZERO),
        Negate => (c.constant(-1.0), ZERO),
        Abs => {
            let (negative, minus_one) = (c.binary(Binary::Less, x, ZERO), c.constant(-1.0));
            (c.select(negative, minus_one, ONE), ZERO)
        }
        Sqrt => {
            let half = c.constant(0.5);
            let first = c.binary(Binary::Divide, half, f);
            let numerator = c.scale(-0.5, first);
            (first, c.binary(Binary::Divide, numerator, x))
        }
        Exp => (f, f),
        Log | Log10 => {
            let inverse = c.reciprocal(x);
            let first = c.scale(if op == Log { 1.0 } else { 1.0 / LN_10 }, inverse);
            (first, scaled_product(c, -1.0, first, inverse))
        }
        Sin => (c.unary(Cos, x), c.negate(f)),
        Cos => {
            let sine = c.unary(Sin, x);
            (c.negate(sine), c.negate(f))
        }
        Sinh => (c.unary(Cosh, x), f),
        Cosh => (c.unary(Sinh, x), f),
        Tan | Tanh => {
            let sign = if op == Tan { 1.0 } else { -1.0 };
            let square = scaled_product(c, sign, f, f);
            let first = c.add(ONE, square);
            (first, scaled_product(c, 2.0 * sign, f, first))
        }
        // 1 - f would lose its digits where f is near 1.
        Logistic => {
            let minus_x = c.negate(x);
            let rest = c.unary(Logistic, minus_x);
            let (first, difference) = (c.multiply(f, rest), c.subtract(rest, f));
            (first, c.multiply(first, difference))
        }
        // f' = 1 / (1 + sign x^2)
        Atan | Atanh => {
            let sign = if op == Atan { 1.0 } else { -1.0 };
            let square = scaled_product(c, sign, x, x);
            let divisor = c.add(ONE, square);
            let first = c.reciprocal(divisor);
            let partial = c.multiply(x, first);
            (first, scaled_product(c, -2.0 * sign, partial, first))
        }
        // f' = +-1 / sqrt(offset + sign x^2)
        Asin | Acos | Asinh | Acosh => {
            let sign = if matches!(op, Asin | Acos) { -1.0 } else { 1.0 };
            let offset = c.constant(if op == Acosh { -1.0 } else { 1.0 });
            let square = scaled_product(c, sign, x, x);
            let radicand = c.add(offset, square);
            let (root, numerator) =
                (c.unary(Sqrt, radicand), c.constant(if op == Acos { -1.0 } else { 1.0 }));
            let first = c.binary(Binary::Divide, numerator, root);
            let ratio = c.binary(Binary::Divide, x, radicand);
            (first, scaled_product(c, -sign, ratio, first))
        }
    }
}

/// The derivatives of `f = op(x, y)`.
fn binary(c: &mut Circuit, op: Binary, x: Id, y: Id, f: Id) -> ([Id; 2], [Id; 3]) {
    use Binary::*;
    match op {
        Add => ([ONE, ONE], [ZERO; 3]),
        Subtract => ([ONE, c.constant(-1.0)], [ZERO; 3]),
        Multiply => ([y, x], [ZERO, ONE, ZERO]),
        Divide => {
            let dx = c.reciprocal(y);
            let dy = scaled_product(c, -1.0, f, dx);
            ([dx, dy], [ZERO, scaled_product(c, -1.0, dx, dx), scaled_product(c, -2.0, dy, dx)])
        }
        Power => power(c, x, y, f),
        Atan2 => {
            let (xx, yy) = (c.multiply(x, x), c.multiply(y, y));
            let (radius, minus_x) = (c.add(xx, yy), c.negate(x));
            let (dx, dy) = (c.binary(Divide, y, radius), c.binary(Divide, minus_x, radius));
            let (dx_squared, dy_squared) = (c.multiply(dx, dx), c.multiply(dy, dy));
            let dxx = scaled_product(c, 2.0, dx, dy);
            ([dx, dy], [dxx, c.subtract(dy_squared, dx_squared), c.negate(dxx)])
        }
        Min | Max | Less | LessOrEqual | Equal => ([ZERO; 2], [ZERO; 3]),
    }
}

/// The logarithm of the base enters only the derivatives by the exponent, so that a fixed exponent allows a
/// negative base. The products are guarded to give the limits at a base of zero.
fn power(c: &mut Circuit, x: Id, y: Id, f: Id) -> ([Id; 2], [Id; 3]) {
    let y_less_one = c.subtract(y, ONE);
    let y_less_two = c.subtract(y_less_one, ONE);
    let [lower, lowest] = [y_less_one, y_less_two].map(|exponent| c.binary(Binary::Power, x, exponent));
    let falling = c.multiply(y, y_less_one);
    let (dx, dxx) = (c.product(y, lower, true), c.product(falling, lowest, true));
    if c.value(y).is_some() {
        return ([dx, ZERO], [dxx, ZERO, ZERO]);
    }
    let log = c.unary(Unary::Log, x);
    let (dy, mixed) = (c.product(f, log, true), c.product(dx, log, true));
    ([dx, dy], [dxx, c.add(lower, mixed), c.product(dy, log, true)])
}

fn scaled_product(c: &mut Circuit, factor: f64, x: Id, y: Id) -> Id {
    let product = c.multiply(x, y);
    c.scale(factor, product)
}
