//! The subcommands that read a model from files.

use crate::arguments::Input;
use crate::report;
use crate::session::{Ending, Session};
use arbora::{Communicator, Figures, Model, Result};
use std::path::Path;
use std::time::Instant;

pub fn solve(session: &mut Session, input: &Input, solution_file: Option<&Path>) -> Result<Ending> {
    session.expect_output(solution_file, &["csv", "json"], &input.files)?;
    let started = Instant::now();
    let arbora::Input { model, figures, .. } = read(session, input, &session.ranks.clone())?;
    solve_model(session, model, &figures, started.elapsed().as_secs_f64(), solution_file)
}

/// Solves a model of which nothing is known but its names.
pub fn solve_model(
    session: &Session,
    model: Model,
    figures: &Figures,
    read_seconds: f64,
    solution_file: Option<&Path>,
) -> Result<Ending> {
    let mut solver = session.logging_solver(model);
    let solution = solver.solve()?;
    let (model, report) = (solver.model(), solution.report());
    let written = solution_file.map_or(Ok(()), |path| solution.write(model, path, &session.ranks));
    let (figures, mut object) =
        (figures.evaluate(&solution, &session.ranks)?, report::to_json(report, read_seconds));
    let text = report::to_text(report, read_seconds) + &report::figures(&figures, report);
    object["figures"] = figures.into_iter().collect();
    session.print(object, &(text + &report::first_stage(model, &solution)))?;
    written.map(|()| Ending::of(report.status))
}

pub fn inspect(session: &mut Session, input: &Input, ranks: Option<u32>) -> Result<Ending> {
    if let Some(ranks) = ranks {
        return crate::survey::run(session, ranks, |session, ranks| Ok(read(session, input, ranks)?.model));
    }
    let model = read_whole(session, input)?;
    crate::inspect::run(session, model)
}

pub fn convert(session: &mut Session, input: &Input, output: &Path) -> Result<Ending> {
    session.expect_output(Some(output), &["mps", "qps", "gz"], &input.files)?;
    let model = read_whole(session, input)?;
    session.on_first_rank(|| model.write_mps(output))?;
    let (mut object, size) = report::size_of_model(&model);
    object["output"] = output.to_string_lossy().into();
    session.print(object, &format!("Wrote {}: {size}\n", output.display()))?;
    Ok(Ending::Success)
}

pub fn check(session: &mut Session, input: &Input, solution: &Path) -> Result<Ending> {
    let model = read_whole(session, input)?;
    crate::check::run(session, &model, solution)
}

/// The whole model on every rank.
pub fn read_whole(session: &mut Session, input: &Input) -> Result<Model> {
    let model = read(session, input, &Communicator::default());
    session.ranks.agree(model).map(|input| input.model)
}

fn read(session: &mut Session, input: &Input, ranks: &Communicator) -> Result<arbora::Input> {
    input.apply(&mut session.options)?;
    let mut read = arbora::read(&input.files, &session.options, ranks)?;
    read.warnings.drain(..).for_each(|warning| session.warn(warning));
    Ok(read)
}
