//! The total size of the terms that make up each result of a program, however they cancel: a running error bound
//! (Wilkinson, 1963).

use super::arithmetic::{guarded_product, select};
use super::program::{Instruction, Program};
use std::ops::{Add, Mul};

/// The relative step of the differences that stand for an operation's derivatives.
const STEP: f64 = 1e-7;

#[derive(Clone, Copy)]
struct Bounded {
    value: f64,
    size: f64,
}

impl Bounded {
    fn exact(value: f64) -> Self {
        Self { value, size: value.abs() }
    }

    fn negated(self) -> Self {
        Self { value: -self.value, ..self }
    }

    /// How far this operand's terms move `function`. Of the two sides the calmer counts, as one may hold a jump.
    fn effect_on(self, function: impl Fn(f64) -> f64) -> f64 {
        let change =
            |step: f64| (function(self.value + step * self.size) - function(self.value)).abs() / STEP;
        Some(change(STEP).min(change(-STEP))).filter(|effect| effect.is_finite()).unwrap_or(0.0)
    }

    fn unary(self, function: impl Fn(f64) -> f64) -> Self {
        let value = function(self.value);
        Self { value, size: value.abs() + self.effect_on(function) }
    }

    fn binary(self, other: Self, function: impl Fn(f64, f64) -> f64) -> Self {
        let first = self.unary(|x| function(x, other.value));
        Self { size: first.size + other.effect_on(|y| function(self.value, y)), ..first }
    }
}

impl Add for Bounded {
    type Output = Self;
    fn add(self, other: Self) -> Self {
        Self { value: self.value + other.value, size: self.size + other.size }
    }
}

impl Mul for Bounded {
    type Output = Self;
    fn mul(self, other: Self) -> Self {
        let size = self.size * other.value.abs() + self.value.abs() * other.size;
        Self { value: self.value * other.value, size }
    }
}

impl Program {
    /// Like [`Program::run`] on one lane, but writes the size of each result's terms.
    pub(super) fn size_terms(&self, inputs: [&[f64]; 3], outputs: [&mut [f64]; 2]) {
        let mut registers = vec![Bounded::exact(0.0); self.registers];
        for instruction in &self.instructions {
            use Instruction::*;
            let at = |register: u32| registers[register as usize];
            let (to, result) = match *instruction {
                Store(to, array, x) => {
                    outputs[array as usize][to as usize] = at(x).size;
                    continue;
                }
                StoreProduct(to, array, [x, y]) => {
                    outputs[array as usize][to as usize] = (at(x) * at(y)).size;
                    continue;
                }
                Constant(to, value) => (to, Bounded::exact(value)),
                Load(to, array, index) => (to, Bounded::exact(inputs[array as usize][index as usize])),
                Add(to, [x, y]) => (to, at(x) + at(y)),
                Subtract(to, [x, y]) => (to, at(x) + at(y).negated()),
                Multiply(to, [x, y]) => (to, at(x) * at(y)),
                Divide(to, [x, y]) => (to, at(x).binary(at(y), |x, y| x / y)),
                ProductPlus(to, [x, y, z]) => (to, at(x) * at(y) + at(z)),
                GuardedProduct(to, [x, y]) => (to, at(x).binary(at(y), guarded_product)),
                Select(to, [condition, x, y]) => {
                    let chosen =
                        |part: fn(Bounded) -> f64| select(at(condition).value, part(at(x)), part(at(y)));
                    (to, Bounded { value: chosen(|branch| branch.value), size: chosen(|branch| branch.size) })
                }
                Negate(to, x) => (to, at(x).negated()),
                Unary(to, op, x) => (to, at(x).unary(|x| op.apply(x))),
                Binary(to, op, [x, y]) => (to, at(x).binary(at(y), |x, y| op.apply(x, y))),
            };
            // An overflow that a later operation absorbs must not hide the other terms.
            registers[to as usize] =
                if result.size.is_finite() { result } else { Bounded { size: 0.0, ..result } };
        }
    }
}
