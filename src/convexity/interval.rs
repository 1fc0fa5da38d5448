//! Ranges of numbers, and sets of signs.

use std::ops::{Add, BitOr, Mul, Neg};

const INFINITY: f64 = f64::INFINITY;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Interval {
    pub low: f64,
    pub high: f64,
}

impl Interval {
    pub const ALL: Self = Self { low: -INFINITY, high: INFINITY };
    pub const EMPTY: Self = Self { low: INFINITY, high: -INFINITY };
    pub const NONNEGATIVE: Self = Self { low: 0.0, high: INFINITY };
    pub const ZERO: Self = Self { low: 0.0, high: 0.0 };

    /// An end that is not a number is no end.
    pub fn new(low: f64, high: f64) -> Self {
        // Adding zero turns -0 into 0.
        Self { low: low.max(-INFINITY) + 0.0, high: high.min(INFINITY) + 0.0 }
    }

    pub fn point(value: f64) -> Self {
        Self::new(value, value)
    }

    /// The one number that it holds.
    pub fn value(self) -> Option<f64> {
        (self.low == self.high).then_some(self.low)
    }

    pub fn is_within(self, other: Self) -> bool {
        self.low >= other.low && self.high <= other.high
    }

    pub fn hull(self, other: Self) -> Self {
        Self { low: self.low.min(other.low), high: self.high.max(other.high) }
    }

    /// The part that lies in `domain`, or all of that if there is none.
    pub fn within(self, domain: Self) -> Self {
        let common = Self { low: self.low.max(domain.low), high: self.high.min(domain.high) };
        if common.low <= common.high { common } else { domain }
    }

    /// The range of a function that is monotone here.
    pub fn map(self, function: impl Fn(f64) -> f64) -> Self {
        Self::point(function(self.low)).hull(Self::point(function(self.high)))
    }

    pub fn abs(self) -> Self {
        Self::new(self.low.max(-self.high).max(0.0), self.high.max(-self.low))
    }

    pub fn reciprocal(self) -> Self {
        match self.signs() {
            Signs::BOTH => Self::ALL,
            Signs::NEGATIVE => -(-self).map(f64::recip),
            _ => self.map(f64::recip),
        }
    }

    pub fn signs(self) -> Signs {
        Signs { negative: self.low < 0.0, positive: self.high > 0.0 }
    }
}

impl Add for Interval {
    type Output = Self;
    fn add(self, other: Self) -> Self {
        Self::new(self.low + other.low, self.high + other.high)
    }
}

impl Neg for Interval {
    type Output = Self;
    fn neg(self) -> Self {
        Self::new(-self.high, -self.low)
    }
}

impl Mul for Interval {
    type Output = Self;
    fn mul(self, other: Self) -> Self {
        // An infinite end is never reached, so zero times it is zero.
        let times =
            |factor: f64| other.map(|end| if factor == 0.0 || end == 0.0 { 0.0 } else { factor * end });
        times(self.low).hull(times(self.high))
    }
}

/// The signs that a slope, a curvature or a push may have. Each may also be zero.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Signs {
    pub negative: bool,
    pub positive: bool,
}

impl Signs {
    pub const NONE: Self = Self { negative: false, positive: false };
    pub const NEGATIVE: Self = Self { negative: true, positive: false };
    pub const POSITIVE: Self = Self { negative: false, positive: true };
    pub const BOTH: Self = Self { negative: true, positive: true };

    pub fn of(value: f64) -> Self {
        Interval::point(value).signs()
    }
}

impl BitOr for Signs {
    type Output = Self;
    fn bitor(self, other: Self) -> Self {
        Self { negative: self.negative || other.negative, positive: self.positive || other.positive }
    }
}

impl Neg for Signs {
    type Output = Self;
    fn neg(self) -> Self {
        Self { negative: self.positive, positive: self.negative }
    }
}

impl Mul for Signs {
    type Output = Self;
    fn mul(self, other: Self) -> Self {
        let if_so = |holds: bool, signs: Self| if holds { signs } else { Self::NONE };
        if_so(self.positive, other) | if_so(self.negative, -other)
    }
}
