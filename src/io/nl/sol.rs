//! The solver's side of AMPL's protocol: read STUB.nl, answer in STUB.sol.

use super::header::Header;
use crate::io::read::finish;
use crate::io::source::stem_and_extension;
use crate::{Error, Input, Options, Placement, Result, Sense, Solution, Status, write_atomically};
use std::io::Write;
use std::path::{Path, PathBuf};

/// One call from AMPL, Pyomo or JuMP, which waits for its .sol file.
#[derive(Debug)]
pub struct AmplStub {
    reply: PathBuf,
    header: Header,
    placement: Option<Placement>,
    sense: Sense,
}

impl AmplStub {
    /// Reads `STUB.nl`, as [`read`](crate::read) does. `stub` may come with its extension or without.
    ///
    /// # Errors
    /// When the file is missing or malformed, uses something that is not supported, or does not fit in memory.
    pub fn read(stub: impl AsRef<Path>, options: &Options) -> Result<(Input, Self)> {
        let mut path = stub.as_ref().to_path_buf();
        if stem_and_extension(&path).1 != "nl" || !path.is_file() {
            let mut completed = path.clone();
            completed.as_mut_os_string().push(".nl");
            if completed.is_file() || stem_and_extension(&path).1 != "nl" {
                path = completed;
            }
        }
        let mut warnings = Vec::new();
        let file = super::read(&path, options, &mut warnings)?;
        let input = finish(".nl", file.model, options, warnings)?;
        let reply = path.with_file_name(stem_and_extension(&path).0 + ".sol");
        let sense = input.model.sense();
        Ok((input, Self { reply, header: file.header, placement: file.placement, sense }))
    }

    /// Writes `STUB.sol`, with a message for the user, from a solution of the model that was read with it.
    ///
    /// # Errors
    /// When the solution is of another model, or the file cannot be written.
    pub fn write_solution(&self, message: &str, solution: &Solution) -> Result<()> {
        let (report, header) = (solution.report(), &self.header);
        let spot = |index, place: fn(&Placement, usize) -> (usize, usize)| {
            self.placement.as_ref().map_or((0, index), |placement| place(placement, index))
        };
        let gather = |numbers: &crate::model::NodeValues, count, place| -> Option<Vec<f64>> {
            let number =
                |(node, index)| (node + 1 < numbers.starts.len()).then(|| numbers.of(node).get(index))?;
            let all = (0..count).map(|index| number(spot(index, place)).copied());
            all.collect::<Option<_>>().filter(|_| numbers.values.len() == count)
        };
        let (Some(duals), Some(values), Some(reduced_costs)) = (
            gather(&solution.duals, header.constraints, Placement::row),
            gather(&solution.values, header.variables, Placement::column),
            gather(&solution.reduced_costs, header.variables, Placement::column),
        ) else {
            return Err(Error::argument("the solution is not of the model that was read with this stub"));
        };
        write_atomically(&self.reply, |out| {
            // An empty line ends the message.
            let mut lines = message.lines().filter(|line| !line.trim().is_empty());
            writeln!(out, "{}", lines.next().unwrap_or(report.status.as_str()))?;
            lines.try_for_each(|line| writeln!(out, "{line}"))?;
            writeln!(out)?;
            write_options(out, header)?;
            duals.iter().chain(&values).try_for_each(|number| writeln!(out, "{number:?}"))?;
            writeln!(out, "objno 0 {}", result_code(report.status))?;
            if header.wants_suffixes {
                // Bound multipliers have no place of their own. Callers know them by Ipopt's names.
                write_suffix(out, "ipopt_zL_out", &reduced_costs, |cost| cost * self.sense.sign() > 0.0)?;
                write_suffix(out, "ipopt_zU_out", &reduced_costs, |cost| cost * self.sense.sign() < 0.0)?;
            }
            Ok(())
        })
    }
}

fn write_options(out: &mut dyn Write, header: &Header) -> std::io::Result<()> {
    if header.options.is_empty() {
        return Ok(());
    }
    writeln!(out, "Options\n{}", header.options.len() + 2 * usize::from(header.bound_tolerance.is_some()))?;
    header.options.iter().try_for_each(|option| writeln!(out, "{option}"))?;
    writeln!(out, "{0}\n{0}\n{1}\n{1}", header.constraints, header.variables)?;
    header.bound_tolerance.map_or(Ok(()), |tolerance| writeln!(out, "{tolerance:?}"))
}

/// A real suffix with the values that it `takes`, and 0 for the rest: in Pyomo a missing entry is an error.
fn write_suffix(
    out: &mut dyn Write,
    name: &str,
    values: &[f64],
    takes: impl Fn(f64) -> bool,
) -> std::io::Result<()> {
    if !values.is_empty() {
        writeln!(out, "suffix 4 {} {} 0 0\n{name}", values.len(), name.len() + 1)?;
    }
    let mut entries = values.iter().map(|&value| if takes(value) { value } else { 0.0 }).enumerate();
    entries.try_for_each(|(index, value)| writeln!(out, "{index} {value:?}"))
}

/// AMPL's `solve_result_num`.
fn result_code(status: Status) -> u32 {
    match status {
        Status::Optimal => 0,
        Status::AlmostOptimal => 100,
        Status::Infeasible => 200,
        Status::LocallyInfeasible => 201,
        Status::Unbounded => 300,
        Status::IterationLimit => 400,
        Status::TimeLimit => 401,
        Status::Interrupted => 402,
        Status::NumericalFailure => 500,
    }
}
