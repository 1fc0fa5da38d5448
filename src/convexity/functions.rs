//! What is known of each function of one argument, over a range of that argument.

use super::interval::{Interval, Signs};
use crate::expr::Unary;

#[derive(Clone, Copy)]
pub(crate) struct Behaviour {
    /// Where the argument must lie. For a function with a pole, that is the side on which it does lie.
    pub domain: Interval,
    pub range: Interval,
    pub slope: Signs,
    pub curvature: Signs,
}

impl Behaviour {
    const UNKNOWN: Self =
        Self { domain: Interval::ALL, range: Interval::ALL, slope: Signs::BOTH, curvature: Signs::BOTH };

    pub fn of(op: Unary, x: Interval) -> Self {
        use Unary::*;
        let (up, down) = (Signs::POSITIVE, Signs::NEGATIVE);
        let domain = match op {
            Sqrt | Log | Log10 => Interval::NONNEGATIVE,
            Asin | Acos | Atanh => Interval::new(-1.0, 1.0),
            Acosh => Interval::new(1.0, f64::INFINITY),
            _ => Interval::ALL,
        };
        let (x, side) = (x.within(domain), x.signs());
        let (slope, curvature) = match op {
            Sin | Cos => return Self { range: Interval::new(-1.0, 1.0), ..Self::UNKNOWN },
            Tan => return Self::UNKNOWN,
            Negate => (down, Signs::NONE),
            Abs if side != Signs::BOTH => (side, Signs::NONE),
            Abs | Cosh => (side, up),
            Exp => (up, up),
            Sqrt | Log | Log10 | Acosh => (up, down),
            Sinh | Asin | Atanh => (up, side),
            Tanh | Atan | Asinh | Logistic => (up, -side),
            Acos => (down, -side),
            Floor | Ceil => (up, Signs::BOTH),
        };
        let range = if matches!(op, Abs | Cosh) { x.abs() } else { x }.map(|end| op.apply(end));
        Self { domain, range, slope, curvature }
    }

    pub fn of_power(x: Interval, exponent: Interval) -> Self {
        let may_be_whole = exponent.low.ceil() <= exponent.high;
        if x.low >= 0.0 || !may_be_whole {
            let x = x.within(Interval::NONNEGATIVE);
            let ends = [exponent.low, exponent.high].map(|power| x.map(|end| end.powf(power)));
            let is_polynomial = exponent.value().is_some_and(|power| power >= 0.0 && may_be_whole);
            return Self {
                domain: if is_polynomial { Interval::ALL } else { Interval::NONNEGATIVE },
                range: ends[0].hull(ends[1]),
                slope: exponent.signs(),
                curvature: exponent.signs() * (exponent + Interval::point(-1.0)).signs(),
            };
        }
        let Some(power) = exponent.value().filter(|&power| power >= 0.0 || x.high <= 0.0) else {
            let is_even = exponent.value().is_some_and(|power| power % 2.0 == 0.0);
            return Self {
                range: if is_even { Interval::NONNEGATIVE } else { Interval::ALL },
                ..Self::UNKNOWN
            };
        };
        // A whole power on the negative side mirrors that on the positive side.
        let (right, side) = (Self::of_power(x.abs(), exponent), x.signs());
        let domain = -right.domain;
        match power % 2.0 == 0.0 {
            true => Self { domain, slope: right.slope * side, ..right },
            false if power > 0.0 => {
                Self { range: x.map(|end| end.powf(power)), curvature: right.curvature * side, ..right }
            }
            false => Self { domain, range: -right.range, curvature: -right.curvature, ..right },
        }
    }
}
