//! The best point of a solve, whichever attempt found it.

use super::attempt::Reformulation;
use crate::Result;
use crate::check::Checked;
use crate::ipm::{Referee, Score};

pub(super) struct Incumbent {
    tolerance: f64,
    pub point: Option<Checked>,
}

impl Incumbent {
    pub fn new(tolerance: f64) -> Self {
        Self { tolerance, point: None }
    }

    /// Keeps the point with the smaller error and, of two that are optimal, the one with the smaller gap.
    fn offer(&mut self, point: Checked) -> Score {
        let score = Score::from(&point.measured);
        let is_better = self.point.as_ref().map(|kept| Score::from(&kept.measured)).is_none_or(|kept| {
            if score.error.max(kept.error) <= self.tolerance {
                score.absolute_gap < kept.absolute_gap
            } else {
                score.error <= kept.error
            }
        });
        if is_better {
            self.point = Some(point);
        }
        score
    }

    /// The referee of one attempt.
    pub fn judging<'a>(&'a mut self, reformulation: &'a Reformulation) -> impl Referee + 'a {
        Judging { incumbent: self, reformulation }
    }
}

struct Judging<'a> {
    incumbent: &'a mut Incumbent,
    reformulation: &'a Reformulation<'a>,
}

impl Referee for Judging<'_> {
    fn judge(&mut self, point: Checked) -> Result<Score> {
        Ok(self.incumbent.offer(self.reformulation.restore_point(point)?))
    }

    fn forget(&mut self) {
        self.incumbent.point = None;
    }
}
