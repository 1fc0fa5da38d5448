//! Several ranks: the command under `mpirun`, the library inside an MPI program, and `--ranks`.
#![cfg(feature = "cli")]

#[cfg(feature = "mpi")]
mod command;
#[cfg(feature = "mpi")]
mod embedding;
#[cfg(feature = "mpi")]
mod launcher;
#[cfg(feature = "mpi")]
mod scheduler;
mod survey;
#[cfg(not(feature = "mpi"))]
mod without_mpi;

use serde_json::Value;
use std::process::{Command, Output};

const ARBORA: &str = env!("CARGO_BIN_EXE_arbora");

/// The command with these words, in the folder of the examples.
fn arbora(words: &str) -> Command {
    let mut command = Command::new(ARBORA);
    command
        .args(words.split_whitespace())
        .current_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/formats/examples"));
    command
}

fn errors(output: &Output) -> String {
    String::from_utf8_lossy(&output.stderr).into_owned()
}

/// Standard output, which must be one JSON object.
fn json(output: &Output) -> Value {
    serde_json::from_slice(&output.stdout).unwrap_or_else(|cause| panic!("{cause}: {}", errors(output)))
}

fn report(words: &str) -> Value {
    json(&arbora(words).arg("--json").output().unwrap())
}

fn number(value: &Value) -> f64 {
    value.as_f64().unwrap_or_else(|| panic!("{value} is no number"))
}
