//! Bounds the time and memory that a short text can ask for.

use super::syntax::{At, Checked};
use crate::expr::Node;
use crate::{Expr, memory};

/// All the statements of a file may expand to this many numbers, names and operations.
const MOST_TERMS: f64 = 5e7;

pub(super) struct Budget {
    spent: f64,
    meter: memory::Meter,
}

impl Budget {
    pub fn new() -> Self {
        Self { spent: 0.0, meter: memory::Meter::new(200.0, "expanding the statements") }
    }

    pub fn spend(&mut self, at: At, terms: f64) -> Checked<()> {
        self.spent += terms;
        if self.spent > MOST_TERMS {
            return Err(at.fault(format_args!(
                "the statements expand to more than {MOST_TERMS} terms; use smaller sets, or spread them over nodes"
            )));
        }
        self.meter.add(terms).map_err(|error| at.blame(error))
    }

    /// Visits each part of an expression, and pays for that.
    pub fn walk(&mut self, at: At, expr: &Expr, mut visit: impl FnMut(&Expr)) -> Checked<()> {
        let mut size = 0.0;
        Expr::walk([expr], |part| {
            size += 1.0;
            visit(part);
        });
        self.spend(at, size)
    }

    pub fn has_variable(&mut self, at: At, expr: &Expr) -> Checked<bool> {
        let mut found = false;
        self.walk(at, expr, |part| found |= matches!(part.node(), Node::Variable(_)))?;
        Ok(found)
    }
}
