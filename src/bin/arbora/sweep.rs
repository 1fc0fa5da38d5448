//! `arbora sweep`: a .snl model for each value of a `let`, as a table, a file and a plot.

use crate::arguments::{assignment, set_let};
use crate::layout::{self, significant};
use crate::series::{self, Series, SeriesArguments};
use crate::session::{Ending, Session};
use crate::{plot, report};
use arbora::{Error, ErrorKind, Result, SweepPoint, SweepResult};
use clap::Args;
use serde_json::{Value, json};
use std::path::PathBuf;
use std::time::Instant;

/// The table shows this many figures; the files have them all.
const MOST_FIGURES: usize = 8;

const OBJECTIVE: &str = "objective";

#[derive(Args, Debug)]
pub struct SweepArguments {
    /// The model
    #[arg(value_name = "FILE.snl")]
    file: PathBuf,
    /// The `let` to vary and its values; a further --set with one value holds for every point
    #[arg(long, required = true, value_name = "NAME=V1,V2,...", value_parser = assignment)]
    set: Vec<(String, String)>,
    /// What the plot shows across and up: reported figures, the objective or the `let`
    #[arg(long, value_name = "X,Y", requires = "plot")]
    axes: Option<String>,
    #[command(flatten)]
    series: SeriesArguments,
}

pub fn run(session: &mut Session, arguments: &SweepArguments) -> Result<Ending> {
    let inputs = std::slice::from_ref(&arguments.file);
    arguments.series.prepare(session, inputs)?;
    let (name, values) = arguments.swept(session)?;
    let started = Instant::now();
    let mut first = session.options.clone();
    set_let(&mut first, name, &format!("{:e}", values[0]))?;
    let input = arbora::read(inputs, &first, &session.ranks)?;
    let read_seconds = started.elapsed().as_secs_f64();
    input.warnings.into_iter().for_each(|warning| session.warn(warning));
    let axes = arguments.axes(name, input.figures.names().collect())?;

    let sweep = series::with_progress(session, &mut session.solver(input.model), |solver, solved| {
        solver.sweep(&arguments.file, name, &values, |point| {
            solved(format!("{name} {}", point.value), &point.report)
        })
    })?;
    let series = Series {
        reports: sweep.points.iter().map(|point| &point.report).collect(),
        object: to_json(&sweep, read_seconds),
        text: to_text(&sweep),
        write_csv: &|path| sweep.write_csv(path),
        draw: &|path| {
            let solved = sweep.points.iter().filter(|point| series::is_solved(&point.report));
            let names = [axes[0], axes[1], name, OBJECTIVE];
            plot::sweep(
                path,
                names,
                solved.map(|point| names.map(|axis| coordinate(point, axis, name))).collect(),
            )
        },
    };
    arguments.series.deliver(session, series)
}

impl SweepArguments {
    /// The `let` with several values, or else the last. The others go into the options.
    fn swept(&self, session: &mut Session) -> Result<(&str, Vec<f64>)> {
        let mut lists = self.set.iter().enumerate().filter(|(_, (_, values))| values.contains(','));
        let place = lists.next().map_or(self.set.len() - 1, |(place, _)| place);
        if lists.next().is_some() {
            return Err(Error::new(ErrorKind::Argument, "only one --set can have several values"));
        }
        for (_, (name, value)) in self.set.iter().enumerate().filter(|(other, _)| *other != place) {
            set_let(&mut session.options, name, value)?;
        }
        let (name, values) = &self.set[place];
        let number = |text: &str| {
            let text = text.trim();
            let value =
                text.strip_suffix('%').map_or(text.parse(), |digits| format!("{digits}e-2").parse::<f64>());
            value.ok().filter(|value| !value.is_nan()).ok_or_else(|| {
                Error::new(ErrorKind::Argument, format_args!("--set {name}: '{text}' is not a number"))
            })
        };
        Ok((name, values.split(',').map(number).collect::<Result<_>>()?))
    }

    fn axes<'a>(&'a self, swept: &'a str, figures: Vec<&'a str>) -> Result<[&'a str; 2]> {
        let Some(given) = &self.axes else {
            return Ok(match figures[..] {
                [] => [swept, OBJECTIVE],
                [only] => [swept, only],
                [first, second, ..] => [first, second],
            });
        };
        // A comma may also part subscripts.
        let known = [&figures[..], &[OBJECTIVE, swept]].concat();
        let mut cuts = given.match_indices(',').map(|(at, _)| [given[..at].trim(), given[at + 1..].trim()]);
        cuts.find(|axes| axes.iter().all(|axis| known.contains(axis))).ok_or_else(|| {
            Error::new(
                ErrorKind::Argument,
                format_args!("--axes takes two of {}, not '{given}'", known.join(", ")),
            )
        })
    }
}

fn coordinate(point: &SweepPoint, axis: &str, swept: &str) -> f64 {
    let other =
        if axis == swept { Some(point.value) } else { point.report.objective.filter(|_| axis == OBJECTIVE) };
    point.figure(axis).or(other).unwrap_or(f64::NAN)
}

fn to_json(sweep: &SweepResult, read_seconds: f64) -> Value {
    let entry = |point: &SweepPoint| {
        let mut object = report::to_json(&point.report, read_seconds);
        object["value"] = json!(point.value);
        object["figures"] = Value::from_iter(point.figures.iter().cloned());
        object["decisions"] = Value::from_iter(point.decisions.iter().cloned());
        object
    };
    json!({"name": sweep.name, "points": Value::from_iter(sweep.points.iter().map(entry))})
}

fn to_text(sweep: &SweepResult) -> String {
    let mut figures = sweep.figure_names();
    let hidden = figures.split_off(figures.len().min(MOST_FIGURES)).len() as u64;
    let headings = [&[&sweep.name, "Status", "Objective"], &figures[..]].concat();
    let mut rows = vec![headings.into_iter().map(String::from).collect::<Vec<_>>()];
    for point in &sweep.points {
        let numbers =
            [point.report.objective].into_iter().chain(figures.iter().map(|name| point.figure(name)));
        let numbers = numbers.map(|number| number.map_or(String::new(), report::figure));
        let start = [significant(point.value, 7), point.report.status.as_str().replace('_', " ")];
        rows.push(start.into_iter().chain(numbers).collect());
    }
    let mut text = layout::table(&rows, 2);
    if hidden > 0 {
        text += &format!("and {}; --output FILE writes them all\n", layout::counted(hidden, "other figure"));
    }
    text + &series::first_reason(
        sweep.points.iter().map(|point| (significant(point.value, 7), &point.report)),
    )
}
