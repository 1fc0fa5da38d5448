//! The AMPL solver protocol, by which AMPL, Pyomo and JuMP call a solver.

use crate::arguments::{Arguments, Common};
use crate::report;
use crate::session::{Ending, Session};
use arbora::{AmplStub, Communicator, Error, ErrorKind, Report, Result};
use clap::CommandFactory;
use serde_json::json;
use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::time::Instant;

const BANNER: &str = concat!("Arbora ", env!("CARGO_PKG_VERSION"));
const OPTIONS_VARIABLE: &str = "arbora_options";

/// Ipopt's names for our options, so that a script needs only the solver's name changed.
const ALIASES: [(&str, &str); 4] = [
    ("tol", "tolerance"),
    ("max_iter", "max_iterations"),
    ("max_cpu_time", "time_limit"),
    ("max_wall_time", "time_limit"),
];

/// What a command line of the protocol asks for.
pub enum Request {
    /// The stub, then options.
    Solve(Vec<OsString>),
    Version,
    Options,
}

impl Request {
    /// None where the command line is not one of the protocol's.
    pub fn from_arguments() -> Option<Self> {
        let mut arguments: Vec<OsString> = std::env::args_os().skip(1).collect();
        let has = |word: &str| arguments.iter().any(|argument| argument == word);
        // By hand, an AMPL solver is asked for its .sol file in these two ways.
        let wants_reply =
            has("-s") || arguments.iter().any(|word| word.to_string_lossy().starts_with("wantsol"));
        let has_subcommand =
            || arguments.iter().any(|word| Arguments::command().find_subcommand(word).is_some());
        if has("-AMPL") || (wants_reply && !has_subcommand()) {
            arguments.retain(|argument| argument != "-AMPL" && argument != "-s");
            return Some(Self::Solve(arguments));
        }
        match &arguments[..] {
            [word] if word == "-v" || word == "version" => Some(Self::Version),
            [word] if word == "-=" => Some(Self::Options),
            _ => None,
        }
    }

    /// One process does all the work: a modelling tool's child inherits a launcher's variables, but is no rank.
    pub fn serve(&self) -> Result<Ending> {
        let session = Session::new(&Common::default(), &Communicator::default())?;
        match self {
            Self::Solve(arguments) => solve(session, arguments)?,
            Self::Version => print_banner(&session)?,
            Self::Options => return session.list_options(),
        }
        // Callers take any other exit code for a crash, and do not read the status in the .sol file.
        Ok(Ending::Success)
    }
}

fn print_banner(session: &Session) -> Result<()> {
    session.print(json!({}), &format!("{BANNER}\n"))
}

fn solve(mut session: Session, arguments: &[OsString]) -> Result<()> {
    let (stub, phrases) =
        arguments.split_first().ok_or_else(|| refuse("name the model: arbora STUB -AMPL"))?;
    let from_environment = std::env::var_os(OPTIONS_VARIABLE).unwrap_or_default();
    configure(&mut session, words(&from_environment.to_string_lossy())?)?;
    configure(&mut session, phrases.iter().map(|phrase| phrase.to_string_lossy().into()).collect())?;
    session.expect_output(Some(&reply_to(stub.as_ref())), &[], &[])?;

    let started = Instant::now();
    let (input, stub) = AmplStub::read(stub, &session.options)?;
    let read_seconds = started.elapsed().as_secs_f64();
    input.warnings.into_iter().for_each(|warning| session.warn(warning));
    let solution = session.logging_solver(input.model).solve()?;
    stub.write_solution(&message(solution.report()), &solution)?;
    if session.quiet {
        return Ok(());
    }
    session.print(json!({}), &report::to_text(solution.report(), read_seconds))
}

fn reply_to(stub: &Path) -> PathBuf {
    let name = stub.file_name().unwrap_or_default().to_string_lossy();
    stub.with_file_name(format!("{}.sol", name.trim_end_matches(".gz").trim_end_matches(".nl")))
}

fn message(report: &Report) -> String {
    let objective = report.objective.map_or(String::new(), |objective| format!("; objective {objective:?}"));
    let size = report::size(report.variables, report.constraints, report.nodes, report.stages);
    format!(
        "{BANNER}: {}{objective}\n{} iterations; {size}\n{}",
        report.status, report.iterations, report.message
    )
}

/// Applies options given as `name=value`, `name = value` or `name value`.
fn configure(session: &mut Session, words: Vec<String>) -> Result<()> {
    let mut words = words.iter().map(String::as_str).filter(|word| *word != "=");
    while let Some(word) = words.next() {
        let (name, value) = match word.split_once('=') {
            Some((name, value)) if !value.is_empty() => (name, value),
            None if word.eq_ignore_ascii_case("version") => (word, ""),
            _ => {
                let name = word.trim_end_matches('=');
                let missing = || refuse(&format!("option {name} has no value; write {name}=VALUE"));
                (name, words.next().ok_or_else(missing)?.trim_start_matches('='))
            }
        };
        let value = unquoted(value);
        match name.to_ascii_lowercase().as_str() {
            "version" => print_banner(session)?,
            "outlev" | "print_level" => {
                let not_a_level = |_| refuse(&format!("option {name} must be a whole number, not '{value}'"));
                session.quiet = value.parse::<u32>().map_err(not_a_level)? == 0;
            }
            // It asks for the .sol file, which is always written.
            "wantsol" => {}
            name => {
                let alias = ALIASES.iter().find(|alias| alias.0 == name);
                session.options.set(alias.map_or(name, |alias| alias.1), value)?;
            }
        }
    }
    Ok(())
}

/// JuMP passes text with its quotes, and no shell stands between to drop them.
fn unquoted(value: &str) -> &str {
    ['"', '\''].iter().find_map(|&quote| value.strip_prefix(quote)?.strip_suffix(quote)).unwrap_or(value)
}

/// Splits at blanks outside quotes, and drops the quotes.
fn words(text: &str) -> Result<Vec<String>> {
    let (mut words, mut word, mut quote) = (Vec::new(), String::new(), None);
    for letter in text.chars().chain([' ']) {
        match (quote, letter) {
            (None, '"' | '\'') => quote = Some(letter),
            (Some(open), _) if letter == open => quote = None,
            (None, _) if letter.is_whitespace() => words.push(std::mem::take(&mut word)),
            _ => word.push(letter),
        }
    }
    words.retain(|word| !word.is_empty());
    quote.map_or(Ok(words), |_| Err(refuse(&format!("a quote in {OPTIONS_VARIABLE} is not closed"))))
}

fn refuse(cause: &str) -> Error {
    Error::new(ErrorKind::Argument, cause)
}
