//! What `sweep` and `frontier` share: their flags for output, their progress and their files.

use crate::layout::counted;
use crate::session::{Ending, Session, has_extension, tell};
use arbora::{Report, Result, Solver, Status, write_atomically};
use clap::Args;
use indicatif::{ProgressBar, ProgressStyle};
use serde_json::Value;
use std::ops::ControlFlow;
use std::path::{Path, PathBuf};

#[derive(Args, Debug)]
pub struct SeriesArguments {
    /// Solve each point from scratch
    #[arg(long)]
    cold: bool,
    /// Write the points as .csv or .json; may be repeated
    #[arg(long, short, value_name = "FILE")]
    output: Vec<PathBuf>,
    /// Draw the points
    #[arg(long, value_name = "FILE.svg")]
    plot: Option<PathBuf>,
}

/// The points, ready to be given out in each form.
pub struct Series<'a> {
    pub reports: Vec<&'a Report>,
    pub object: Value,
    pub text: String,
    pub write_csv: &'a dyn Fn(&Path) -> Result<()>,
    pub draw: &'a dyn Fn(&Path) -> Result<()>,
}

impl SeriesArguments {
    /// Refuses files that could not be written, and sets the options.
    pub fn prepare(&self, session: &mut Session, inputs: &[PathBuf]) -> Result<()> {
        self.output
            .iter()
            .try_for_each(|path| session.expect_output(Some(path), &["csv", "json"], inputs))?;
        session.expect_output(self.plot.as_deref(), &["svg"], inputs)?;
        if self.cold { session.options.set("warm_start", false) } else { Ok(()) }
    }

    /// Writes the files, and prints the result even if that fails.
    pub fn deliver(&self, session: &mut Session, series: Series) -> Result<Ending> {
        let Series { reports, object, text, write_csv, draw } = series;
        let mut written = session.on_first_rank(|| {
            self.output.iter().try_for_each(|path| match has_extension(path, "csv") {
                true => write_csv(path),
                false => write_atomically(path, |out| writeln!(out, "{object:#}")),
            })
        });
        match &self.plot {
            Some(path) if !reports.iter().any(|report| is_solved(report)) => {
                session.warn(format!("{} was not drawn: no point was solved", path.display()));
            }
            Some(path) => written = written.and(session.on_first_rank(|| draw(path))),
            None => {}
        }
        session.print(object, &text)?;
        written.map(|()| Ending::success_if(reports.iter().all(|report| report.status == Status::Optimal)))
    }
}

pub fn is_solved(report: &Report) -> bool {
    matches!(report.status, Status::Optimal | Status::AlmostOptimal)
}

/// Why the first point that was not solved was not. Each comes with its value as text.
pub fn first_reason<'a>(mut points: impl Iterator<Item = (String, &'a Report)>) -> String {
    let explained = points.find(|(_, report)| !is_solved(report) && !report.message.is_empty());
    explained.map(|(value, report)| format!("\nAt {value}: {}\n", report.message)).unwrap_or_default()
}

/// Runs `solves`, which tells of each with what it was for. That gives a line, and on a terminal a spinner.
pub fn with_progress<T>(
    session: &Session,
    solver: &mut Solver,
    solves: impl FnOnce(&mut Solver, &mut dyn FnMut(String, &Report)) -> T,
) -> T {
    if session.quiet {
        return solves(solver, &mut |_, _| {});
    }
    let spinner = if session.ranks.rank() == 0 { ProgressBar::new_spinner() } else { ProgressBar::hidden() };
    spinner.set_style(ProgressStyle::default_spinner());
    let within = spinner.clone();
    solver.set_progress(move |progress| {
        within.set_message(format!("iteration {}, gap {:.1e}", progress.iteration, progress.gap));
        ControlFlow::Continue(())
    });
    let mut count = 0;
    let outcome = solves(solver, &mut |purpose, report| {
        count += 1;
        let line = format!(
            "solve {count}: {purpose}: {} after {} from a {} start, {:.2} s",
            report.status,
            counted(report.iterations, "iteration"),
            if report.warm_started { "warm" } else { "cold" },
            report.seconds,
        );
        spinner.suspend(|| tell(&session.ranks, &line));
    });
    spinner.finish_and_clear();
    outcome
}
