//! The `arbora` command.

mod alm;
mod ampl;
mod arguments;
mod backtest;
mod check;
mod files;
mod frontier;
mod fund_arguments;
mod inspect;
mod launch;
mod layout;
mod liability_arguments;
mod plan_json;
mod plot;
mod report;
mod series;
mod session;
mod signals;
mod survey;
mod sweep;
mod tree;
mod tree_arguments;
mod value;

use arbora::{Communicator, Result};
use arguments::{Arguments, Command};
use clap::Parser;
use session::{Ending, Session};
use std::process::ExitCode;

const REFUSED: u8 = 2;

fn main() -> ExitCode {
    let alone = Communicator::default();
    if let Some(request) = ampl::Request::from_arguments() {
        return exit_code(request.serve(), &alone).into();
    }
    let code = match Arguments::try_parse() {
        // The help and the version need no MPI, so they work under any launcher.
        Err(answer) if !answer.use_stderr() => answer.exit(),
        parsed => launch::with_ranks(|ranks| run(parsed, ranks)),
    };
    code.unwrap_or_else(|error| exit_code(Err(error), &alone)).into()
}

fn run(parsed: clap::error::Result<Arguments>, ranks: &Communicator) -> u8 {
    let first_refused = launch::first_of(ranks, parsed.is_err().then_some(0)).map(|(rank, _)| rank);
    match (first_refused, parsed) {
        (None, Ok(arguments)) => return exit_code(dispatch(&arguments, ranks), ranks),
        (Some(rank), Err(refusal)) if rank == ranks.rank() => drop(refusal.print()),
        _ => {}
    }
    REFUSED
}

fn exit_code(outcome: Result<Ending>, ranks: &Communicator) -> u8 {
    match ranks.agree(outcome) {
        Ok(ending) => ending as u8,
        Err(error) => {
            session::tell(ranks, &format!("error: {error}"));
            REFUSED
        }
    }
}

fn dispatch(arguments: &Arguments, ranks: &Communicator) -> Result<Ending> {
    let session = &mut ranks.agree(Session::new(&arguments.common, ranks))?;
    launch::unjoined_copies().into_iter().for_each(|warning| session.warn(warning));
    launch::ensure_same_task(ranks, format!("{:?} {}", arguments.command, session.flattens()))?;
    match &arguments.command {
        Command::Solve { input, solution } => files::solve(session, input, solution.as_deref()),
        Command::Inspect { input, ranks } => files::inspect(session, input, *ranks),
        Command::Convert { input, output } => files::convert(session, input, output),
        Command::Check { input, solution } => files::check(session, input, solution),
        Command::Sweep(arguments) => sweep::run(session, arguments),
        Command::Value { input } => value::run(session, input),
        Command::Tree(arguments) => tree::run(session, arguments),
        Command::Alm(arguments) => alm::run(session, arguments),
        Command::Frontier(arguments) => frontier::run(session, arguments),
        Command::Backtest(arguments) => backtest::run(session, arguments),
        Command::Options => session.list_options(),
    }
}
