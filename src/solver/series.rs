//! Solves of one model after another: what a sweep, a frontier and a valuation have in common.

use crate::io::table::text_cell;
use crate::{Model, Report, Result, Solution, Solver, Status};
use std::path::Path;

impl Solver {
    /// Solves `model` in place of the solver's own, from where the last solve ended if the patterns agree.
    pub(super) fn solve_instead(&mut self, model: &mut Model) -> Result<Solution> {
        std::mem::swap(&mut self.model, model);
        let solution = self.solve();
        std::mem::swap(&mut self.model, model);
        solution
    }
}

/// A point for each value, as far as the first that is interrupted.
pub(crate) fn trace<P>(
    values: &[f64],
    mut solve: impl FnMut(f64) -> Result<P>,
    report: impl Fn(&P) -> &Report,
) -> Result<Vec<P>> {
    let mut points = Vec::new();
    for &value in values {
        points.push(solve(value)?);
        if points.last().is_some_and(|point| report(point).status == Status::Interrupted) {
            break;
        }
    }
    Ok(points)
}

/// Writes a row for each point: the value that is swept, how the solve went, and a number under each heading.
/// A number that is missing or NaN leaves its cell empty.
pub(crate) fn write_points<'a>(
    path: impl AsRef<Path>,
    swept: &str,
    headings: &[&str],
    points: impl IntoIterator<Item = (f64, &'a Report, Vec<f64>)>,
) -> Result<()> {
    crate::write_atomically(path, |out| {
        write!(out, "{},status,iterations,factorizations", text_cell(swept))?;
        headings.iter().try_for_each(|heading| write!(out, ",{}", text_cell(heading)))?;
        for (value, report, mut numbers) in points {
            write!(out, "\n{value},{},{},{}", report.status, report.iterations, report.factorizations)?;
            numbers.resize(headings.len(), f64::NAN);
            for number in numbers {
                if number.is_nan() { write!(out, ",") } else { write!(out, ",{number}") }?;
            }
        }
        writeln!(out)
    })
}
