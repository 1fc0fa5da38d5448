//! How a function behaves far out along a ray: exactly where it becomes affine, and else by its leading term.

use crate::expr::Unary;
use std::ops::{Add, Mul};

/// The order of a logarithm, which is below that of any power that a model may hold.
const LOGARITHMIC: f64 = 1e-100;

/// The relative error allowed for in a sum.
pub(super) const ROUNDING: f64 = 64.0 * f64::EPSILON;

/// What is left of a sum that vanishes is at most this share of its least term, so that it hides none.
const TRACE: f64 = 1e-3;

/// `coefficient * s^order` for large s. The coefficient is NaN where that is not known.
#[derive(Clone, Copy, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(C)]
pub(super) struct Growth {
    pub coefficient: f64,
    /// The total size of the terms that make up the coefficient, and that of the least.
    size: f64,
    least: f64,
    pub order: f64,
}

impl Growth {
    pub const ZERO: Self =
        Self { coefficient: 0.0, size: 0.0, least: f64::INFINITY, order: f64::NEG_INFINITY };
    const UNKNOWN: Self =
        Self { coefficient: f64::NAN, size: f64::NAN, least: f64::NAN, order: f64::INFINITY };

    pub fn new(coefficient: f64, order: f64) -> Self {
        match coefficient {
            _ if !coefficient.is_finite() || order.is_nan() => Self::UNKNOWN,
            0.0 => Self::ZERO,
            _ => Self { coefficient, size: coefficient.abs(), least: coefficient.abs(), order },
        }
    }

    /// Whether its terms cancel. Those of infinite order cannot be compared, so they must agree in sign.
    pub fn cancels(self, tolerance: f64) -> bool {
        self.coefficient.abs() <= if self.order.is_finite() { tolerance } else { 1.0 - tolerance } * self.size
    }

    pub fn vanishes(self, tolerance: f64) -> bool {
        self.cancels(tolerance) && self.coefficient.abs() + ROUNDING * self.size <= TRACE * self.least
    }

    pub fn limit(self) -> f64 {
        self.coefficient * f64::INFINITY.powf(self.order)
    }

    pub fn power(self, exponent: f64) -> Self {
        let coefficient = self.coefficient.powf(exponent);
        if coefficient == 0.0 && self.size > 0.0 {
            Self::UNKNOWN
        } else {
            Self::new(coefficient, self.order * exponent)
        }
    }

    pub fn apply(self, op: Unary) -> Self {
        let Self { coefficient, order, .. } = self;
        let is_power = order.abs() > LOGARITHMIC.sqrt();
        match op {
            Unary::Abs => Self::new(coefficient.abs(), order),
            Unary::Exp if order > 0.0 && is_power => Self::new(1.0, self.limit()),
            Unary::Log | Unary::Log10 if is_power && order.is_finite() && coefficient > 0.0 => {
                Self::new(order * op.apply(std::f64::consts::E), LOGARITHMIC)
            }
            Unary::Floor | Unary::Ceil => Self::UNKNOWN,
            // A limit of 0 does not say how fast it is reached.
            _ => Some(op.apply(self.limit()))
                .filter(|&limit| limit != 0.0)
                .map_or(Self::UNKNOWN, |limit| Self::new(limit, 0.0)),
        }
    }
}

impl Add for Growth {
    type Output = Self;
    fn add(self, other: Self) -> Self {
        if self.order == other.order {
            let (coefficient, size) = (self.coefficient + other.coefficient, self.size + other.size);
            return Self { coefficient, size, least: self.least.min(other.least), ..self };
        }
        if self.order > other.order { self } else { other }
    }
}

impl Mul for Growth {
    type Output = Self;
    fn mul(self, other: Self) -> Self {
        Self::new(self.coefficient * other.coefficient, self.order + other.order)
    }
}

/// `offset + slope * s + rest` for large s.
#[derive(Clone, Copy, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(C)]
pub(super) struct Trend {
    pub offset: f64,
    pub slope: Growth,
    pub rest: Growth,
}

impl Trend {
    pub const ZERO: Self = Self { offset: 0.0, slope: Growth::ZERO, rest: Growth::ZERO };
    pub const UNKNOWN: Self = Self { rest: Growth::UNKNOWN, ..Self::ZERO };

    pub fn line(offset: f64, slope: f64) -> Self {
        Self { offset, slope: Growth::new(slope, 1.0), rest: Growth::ZERO }
    }

    pub fn moving(offset: f64, growth: Growth) -> Self {
        if growth.order == 1.0 {
            Self::line(offset, growth.coefficient)
        } else {
            Self { offset, ..growth.into() }
        }
    }

    pub fn is_affine(self) -> bool {
        self.rest.size == 0.0
    }

    /// Its value, if that stays the same along the ray.
    pub fn constant(self, tolerance: f64) -> Option<f64> {
        (self.is_affine() && self.slope.vanishes(tolerance)).then_some(self.offset)
    }

    /// A slope that cancels is none, but what is left when other terms cancel is not known.
    pub fn leading(self, tolerance: f64) -> Growth {
        let slope = if self.slope.vanishes(tolerance) { Growth::ZERO } else { self.slope };
        let sum = Growth::new(self.offset, 0.0) + slope + self.rest;
        if sum.size > 0.0 && sum.cancels(tolerance) {
            Growth::UNKNOWN
        } else {
            Growth::new(sum.coefficient, sum.order)
        }
    }

    pub fn scaled(self, factor: f64) -> Self {
        let scaled = |growth: Growth| match factor {
            0.0 if !growth.coefficient.is_nan() => Growth::ZERO,
            _ => {
                let (size, least) = (factor.abs() * growth.size, factor.abs() * growth.least);
                Growth { coefficient: factor * growth.coefficient, size, least, ..growth }
            }
        };
        Self { offset: factor * self.offset, slope: scaled(self.slope), rest: scaled(self.rest) }
    }
}

impl From<Growth> for Trend {
    fn from(rest: Growth) -> Self {
        Self { rest, ..Self::ZERO }
    }
}

impl Add for Trend {
    type Output = Self;
    fn add(self, other: Self) -> Self {
        Self {
            offset: self.offset + other.offset,
            slope: self.slope + other.slope,
            rest: self.rest + other.rest,
        }
    }
}
