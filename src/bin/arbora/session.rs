//! What every subcommand works with: the options, the ranks and the terminal.

use crate::arguments::Common;
use crate::layout::{self, printable};
use arbora::{Communicator, Error, ErrorKind, Model, Options, Result, Solver, Status, write_atomically};
use serde_json::{Value, json};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

/// How a subcommand that was not refused ended, as its exit code.
#[derive(Clone, Copy)]
pub enum Ending {
    Success = 0,
    Otherwise = 1,
}

impl Ending {
    pub fn success_if(succeeded: bool) -> Self {
        if succeeded { Self::Success } else { Self::Otherwise }
    }

    pub fn of(status: Status) -> Self {
        Self::success_if(status == Status::Optimal)
    }
}

pub struct Session {
    pub ranks: Communicator,
    pub options: Options,
    pub quiet: bool,
    json: bool,
    warnings: Vec<String>,
}

impl Session {
    pub fn new(common: &Common, ranks: &Communicator) -> Result<Self> {
        let options = common.options()?;
        Ok(Self {
            ranks: ranks.clone(),
            options,
            quiet: common.quiet,
            json: common.json,
            warnings: Vec::new(),
        })
    }

    pub fn warn(&mut self, warning: String) {
        tell(&self.ranks, &format!("warning: {warning}"));
        self.warnings.push(warning);
    }

    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    pub fn flattens(&self) -> bool {
        self.options.get("flatten").is_ok_and(|value| value == "true")
    }

    /// A solver that Ctrl-C or a scheduler's signal stops at its best point.
    pub fn solver(&self, model: Model) -> Solver {
        let mut solver = Solver::new(model, self.options.clone());
        solver.set_communicator(self.ranks.clone());
        solver.set_interrupter(crate::signals::interrupter());
        solver
    }

    /// The same, with the iteration log on standard error.
    pub fn logging_solver(&self, model: Model) -> Solver {
        let mut solver = self.solver(model);
        if !self.quiet {
            let ranks = self.ranks.clone();
            solver.set_log(move |line| tell(&ranks, line));
        }
        solver
    }

    /// Prints the result: `object` and the warnings under `--json`, else `text`.
    pub fn print(&self, mut object: Value, text: &str) -> Result<()> {
        object["warnings"] = json!(self.warnings);
        let text = if self.json { format!("{object}\n") } else { printable(text) };
        self.on_first_rank(|| {
            match io::stdout().write_all(text.as_bytes()).and_then(|()| io::stdout().flush()) {
                // A reader such as `head` has seen enough.
                Err(error) if error.kind() != io::ErrorKind::BrokenPipe => {
                    Err(Error::new(ErrorKind::Io, format_args!("cannot write to standard output: {error}")))
                }
                _ => Ok(()),
            }
        })
    }

    /// Runs `step` on rank 0, and gives every rank its result.
    pub fn on_first_rank(&self, step: impl FnOnce() -> Result<()>) -> Result<()> {
        self.ranks.agree(if self.ranks.rank() == 0 { step() } else { Ok(()) })
    }

    /// Refuses a file that could not be written afterwards, before any time is spent.
    pub fn expect_output(&self, path: Option<&Path>, extensions: &[&str], inputs: &[PathBuf]) -> Result<()> {
        let Some(path) = path else { return Ok(()) };
        let refuse =
            |cause: &str| Err(Error::new(ErrorKind::Argument, format_args!("{}: {cause}", path.display())));
        let folder = path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
        let is_input =
            |target| inputs.iter().any(|input| input.canonicalize().is_ok_and(|input| input == target));
        self.on_first_rank(|| {
            if !extensions.is_empty() && !extensions.iter().any(|extension| has_extension(path, extension)) {
                refuse(&format!("the name must end in .{}", extensions.join(" or .")))
            } else if !folder.is_dir() {
                refuse("its folder does not exist; create it first")
            } else if path.is_dir() {
                refuse("it is a folder; name a file")
            } else if path.canonicalize().is_ok_and(is_input) {
                refuse("it is also the input; choose another name")
            } else {
                rehearse_writing(path)
            }
        })
    }

    pub fn list_options(&self) -> Result<Ending> {
        let entry = |option: &arbora::OptionInfo| json!({"name": option.name, "default": option.default, "description": option.description});
        let rows = Options::list().iter().map(|option| [option.name, option.default, option.description]);
        let rows = [["Option", "Default", "Meaning"]]
            .into_iter()
            .chain(rows)
            .map(|row| row.map(String::from).to_vec());
        let text = layout::table(&rows.collect::<Vec<_>>(), 3);
        self.print(json!({"options": Options::list().iter().map(entry).collect::<Vec<_>>()}), &text)?;
        Ok(Ending::Success)
    }
}

/// Begins the write and abandons it, which leaves everything as it was.
fn rehearse_writing(path: &Path) -> Result<()> {
    // The reader of a pipe would take that for the whole output.
    if path.metadata().is_ok_and(|existing| !existing.is_file()) {
        return Ok(());
    }
    let mut began = false;
    let abandoned = write_atomically(path, |_| {
        began = true;
        Err(io::ErrorKind::Interrupted.into())
    });
    if began { Ok(()) } else { abandoned }
}

pub fn has_extension(path: &Path, extension: &str) -> bool {
    path.extension().is_some_and(|found| found.eq_ignore_ascii_case(extension))
}

/// Writes a line to standard error on rank 0. Nobody may be listening, which is no failure.
pub fn tell(ranks: &Communicator, line: &str) {
    if ranks.rank() == 0 {
        let _ = io::stderr().write_all(format!("{}\n", printable(line)).as_bytes());
    }
}
