//! The command line, but for what describes a fund.

use crate::backtest::BacktestArguments;
use crate::fund_arguments::{AlmArguments, FrontierArguments};
use crate::sweep::SweepArguments;
use crate::tree_arguments::TreeArguments;
use arbora::{Options, Result};
use clap::{Args, Parser, Subcommand};
use std::path::PathBuf;

/// Solves linear, quadratic and nonlinear programs on scenario trees.
#[derive(Parser)]
#[command(name = "arbora", version, arg_required_else_help = true, args_override_self = true)]
#[command(after_help = "As an AMPL solver: arbora STUB -AMPL\n\n\
    Exit codes: 0 optimal, 1 it ran and ended otherwise, 2 the input or the arguments were refused.")]
pub struct Arguments {
    #[command(subcommand)]
    pub command: Command,
    #[command(flatten)]
    pub common: Common,
}

#[derive(Debug, Subcommand)]
pub enum Command {
    /// Solve a model from files
    Solve {
        #[command(flatten)]
        input: Input,
        /// Write values and duals by node and name, as .csv or .json
        #[arg(long, value_name = "FILE")]
        solution: Option<PathBuf>,
    },
    /// Show the tree that was reconstructed, and the memory that solving it needs
    Inspect {
        #[command(flatten)]
        input: Input,
        /// Show what each of so many MPI ranks would hold and need, without building the whole model
        #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..=1_000_000), conflicts_with = "flatten")]
        ranks: Option<u32>,
    },
    /// Write the deterministic equivalent as MPS, with its tree in comment lines
    Convert {
        #[command(flatten)]
        input: Input,
        /// The file to write: .mps or .qps, also with .gz
        #[arg(long, short, value_name = "OUT.mps")]
        output: PathBuf,
    },
    /// Recompute the feasibility and optimality of a solution from the model alone
    Check {
        #[command(flatten)]
        input: Input,
        /// The .csv or .json file that `solve --solution` wrote
        #[arg(long, value_name = "FILE")]
        solution: PathBuf,
    },
    /// Solve a .snl model for each value of a `let`
    Sweep(SweepArguments),
    /// Show what perfect information and the stochastic solution are worth
    Value {
        #[command(flatten)]
        input: Input,
    },
    /// Draw an event tree from a history of prices, or from the paths of a scenario generator
    Tree(Box<TreeArguments>),
    /// Build and solve an asset-liability model
    Alm(Box<AlmArguments>),
    /// Trace the efficient frontier of an asset-liability model
    Frontier(Box<FrontierArguments>),
    /// Follow an asset-liability model's plans through a history, beside fixed mixes
    Backtest(Box<BacktestArguments>),
    /// List what --option can set
    Options,
}

#[derive(Args, Debug)]
pub struct Input {
    /// A model file (.mps .qps .nl .snl, each also .gz), or SMPS: core, time and stoch files, a .smps list,
    /// or one of them or their stem
    #[arg(required = true, value_name = "FILE")]
    pub files: Vec<PathBuf>,
    /// A block annotation for an MPS or .nl file, or "auto" to search for blocks
    #[arg(long, value_name = "FILE")]
    blocks: Option<String>,
    /// .snl: replace a `let` by a number
    #[arg(long, value_name = "NAME=VALUE", value_parser = assignment)]
    set: Vec<(String, String)>,
    /// SMPS: sample this many outcomes at each branching
    #[arg(long, value_name = "N")]
    sample: Option<String>,
    /// SMPS: rescale probabilities to sum to 1
    #[arg(long)]
    rescale_probabilities: bool,
    /// SMPS: take what a scenario omits from the core, not from its parent
    #[arg(long)]
    omitted_from_core: bool,
}

impl Input {
    pub fn apply(&self, options: &mut Options) -> Result<()> {
        let switches = [
            ("rescale_probabilities", self.rescale_probabilities),
            ("omitted_from_core", self.omitted_from_core),
        ];
        self.set.iter().try_for_each(|(name, value)| set_let(options, name, value))?;
        set(options, &[("blocks", &self.blocks), ("sample", &self.sample)], &switches)
    }
}

/// The library checks the values, so that every way to set an option has the same rules.
#[derive(Args, Default)]
#[command(next_help_heading = "Common options")]
pub struct Common {
    /// Print one JSON object on standard output, and nothing else there
    #[arg(long, global = true)]
    pub json: bool,
    /// Print no log and no progress; warnings and the result remain
    #[arg(long, short, global = true)]
    pub quiet: bool,
    /// Largest relative residual and gap of an optimal point [default: 1e-8]
    #[arg(long, global = true, value_name = "T", allow_hyphen_values = true)]
    tolerance: Option<String>,
    /// Threads in each process [default: the cores available]
    #[arg(long, global = true, value_name = "N", allow_hyphen_values = true)]
    threads: Option<String>,
    /// Most seconds of one solve
    #[arg(long, global = true, value_name = "S", allow_hyphen_values = true)]
    time_limit: Option<String>,
    /// Most iterations of one solve
    #[arg(long, global = true, value_name = "N", allow_hyphen_values = true)]
    max_iterations: Option<String>,
    /// Most memory of one solve, in bytes or such as 500M or 20G
    #[arg(long, global = true, value_name = "SIZE", value_parser = bytes)]
    memory_limit: Option<String>,
    /// Maximise, whatever the file says
    #[arg(long, global = true)]
    maximize: bool,
    /// Ignore the tree and solve as one node
    #[arg(long, global = true)]
    flatten: bool,
    /// Seed of SMPS sampling and of drawn event trees [default: 1]
    #[arg(long, global = true, value_name = "S")]
    seed: Option<String>,
    /// Set any option of the library; `arbora options` lists them
    #[arg(long = "option", global = true, value_name = "NAME=VALUE", value_parser = assignment)]
    options: Vec<(String, String)>,
}

impl Common {
    pub fn options(&self) -> Result<Options> {
        let mut options = Options::default();
        self.options.iter().try_for_each(|(name, value)| options.set(name, value))?;
        let values = [
            ("tolerance", &self.tolerance),
            ("threads", &self.threads),
            ("time_limit", &self.time_limit),
            ("max_iterations", &self.max_iterations),
            ("memory_limit", &self.memory_limit),
            ("seed", &self.seed),
        ];
        set(&mut options, &values, &[("maximize", self.maximize), ("flatten", self.flatten)])?;
        Ok(options)
    }
}

fn set(options: &mut Options, values: &[(&str, &Option<String>)], switches: &[(&str, bool)]) -> Result<()> {
    for (name, value) in values {
        value.iter().try_for_each(|value| options.set(name, value))?;
    }
    switches.iter().filter(|(_, on)| *on).try_for_each(|(name, on)| options.set(name, on))
}

/// Adds to the `let`s that the options replace.
pub fn set_let(options: &mut Options, name: &str, value: &str) -> Result<()> {
    options.set("set", format!("{};{name}={value}", options.get("set")?))
}

pub fn assignment(text: &str) -> std::result::Result<(String, String), &'static str> {
    let (name, value) = text.split_once('=').ok_or("write NAME=VALUE")?;
    Ok((name.trim().into(), value.into()))
}

fn bytes(text: &str) -> std::result::Result<String, &'static str> {
    let text = text.to_ascii_uppercase();
    let text = text.strip_suffix("IB").or(text.strip_suffix('B')).unwrap_or(&text);
    let with_unit = ['K', 'M', 'G', 'T']
        .into_iter()
        .zip(1..)
        .find_map(|(unit, power)| Some((text.strip_suffix(unit)?, power)));
    let (number, power) = with_unit.unwrap_or((text, 0));
    let number: f64 = number.trim().parse().map_err(|_| "write bytes, or a size such as 500M or 20G")?;
    Ok((number * 1024_f64.powi(power)).to_string())
}
