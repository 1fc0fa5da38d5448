//! One solve of a .snl model for each value of a `let`.

use super::series;
use crate::{Error, Input, Report, Result, Solver, Status};
use rustc_hash::{FxHashMap, FxHashSet};
use std::path::Path;

/// One solve of a sweep.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct SweepPoint {
    /// The value of the `let`.
    pub value: f64,
    /// How the solve went.
    pub report: Report,
    /// The reported figures by name; none unless the solve ended optimal or almost optimal.
    pub figures: Vec<(String, f64)>,
    /// The root's columns by name, on the same condition.
    pub decisions: Vec<(String, f64)>,
}

/// What [`Solver::sweep`] found.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct SweepResult {
    /// The name of the `let`.
    pub name: String,
    /// The points. An interrupted sweep has those found so far, the interrupted one last.
    pub points: Vec<SweepPoint>,
}

impl Solver {
    /// Solves the .snl file at `path` for each of `values` of its `let name`, and calls `solved` after each.
    ///
    /// The file is read for each value, with the solver's options. A solve starts from the one before where
    /// the value leaves the model's patterns alone. The solver's own model is as it was afterwards.
    ///
    /// # Errors
    /// When the file is no .snl file, has no such `let` or is refused for one of the values, or a solve fails.
    pub fn sweep(
        &mut self,
        path: impl AsRef<Path>,
        name: &str,
        values: &[f64],
        mut solved: impl FnMut(&SweepPoint),
    ) -> Result<SweepResult> {
        let refusal = match values {
            _ if !crate::io::is_snl(path.as_ref()) => Some("a sweep needs a .snl file"),
            [] => Some("a sweep needs at least one value"),
            _ => values.iter().any(|value| value.is_nan()).then_some("a value of a sweep cannot be NaN"),
        };
        self.communicator.agree(refusal.map_or(Ok(()), |cause| Err(Error::argument(cause))))?;
        let solve = |value| self.solve_point(path.as_ref(), name, value).inspect(&mut solved);
        Ok(SweepResult { name: name.into(), points: series::trace(values, solve, |point| &point.report)? })
    }

    fn solve_point(&mut self, path: &Path, name: &str, value: f64) -> Result<SweepPoint> {
        let mut options = self.options.clone();
        options.set += &format!(";{name}={value:e}");
        let Input { mut model, figures, .. } = crate::read(&[path], &options, &self.communicator)
            .map_err(|error| Error::new(error.kind(), format_args!("{error} (with {name} = {value})")))?;
        let solution = self.solve_instead(&mut model)?;
        let report = solution.report().clone();
        if !matches!(report.status, Status::Optimal | Status::AlmostOptimal) {
            return Ok(SweepPoint { value, report, figures: Vec::new(), decisions: Vec::new() });
        }
        let names = (0..).map(|column| model.column_name(0, column).into_owned());
        let decisions = solution.values(0).iter().zip(names).map(|(&value, name)| (name, value)).collect();
        Ok(SweepPoint { value, report, figures: figures.evaluate(&solution, &self.communicator)?, decisions })
    }
}

impl SweepPoint {
    /// The value of a reported figure.
    pub fn figure(&self, name: &str) -> Option<f64> {
        self.figures.iter().find(|(known, _)| known == name).map(|(_, value)| *value)
    }
}

impl SweepResult {
    /// The figures that any point has.
    pub fn figure_names(&self) -> Vec<&str> {
        distinct(self.points.iter().flat_map(|point| &point.figures))
    }

    /// Writes a row for each point: its objective, its figures, and the root's columns as `root.NAME`.
    ///
    /// # Errors
    /// When the file cannot be written. An existing file is then unchanged.
    pub fn write_csv(&self, path: impl AsRef<Path>) -> Result<()> {
        let figures = self.figure_names();
        let decisions = distinct(self.points.iter().flat_map(|point| &point.decisions));
        let columns: Vec<_> = decisions.iter().map(|name| format!("root.{name}")).collect();
        let headings =
            [&["objective"], &figures[..], &Vec::from_iter(columns.iter().map(String::as_str))].concat();
        let rows = self.points.iter().map(|point| {
            let objective = vec![point.report.objective.unwrap_or(f64::NAN)];
            let numbers = [objective, picked(&point.figures, &figures), picked(&point.decisions, &decisions)];
            (point.value, &point.report, numbers.concat())
        });
        series::write_points(path, &self.name, &headings, rows)
    }
}

/// A `let` may size a set, so points need not have the same names.
fn distinct<'a>(named: impl Iterator<Item = &'a (String, f64)>) -> Vec<&'a str> {
    let mut seen = FxHashSet::default();
    named.map(|(name, _)| name.as_str()).filter(|&name| seen.insert(name)).collect()
}

fn picked(named: &[(String, f64)], names: &[&str]) -> Vec<f64> {
    let by_name: FxHashMap<_, _> = named.iter().map(|(name, value)| (name.as_str(), *value)).collect();
    names.iter().map(|name| by_name.get(name).copied().unwrap_or(f64::NAN)).collect()
}
