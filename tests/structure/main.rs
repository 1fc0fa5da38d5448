//! Flat models and trees: splitting, flattening, block annotations, the MPS writer and .snl.

mod annotations;
mod convert;
mod fuzz;
mod search;
mod snl;
mod snl_errors;
mod snl_language;
mod snl_tables;
mod split;

use arbora::{Communicator, Input, Model, Options, Result, Solution, Solver, Status};
use std::path::{Path, PathBuf};

fn example(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("formats/examples").join(name)
}

fn example_text(name: &str) -> String {
    std::fs::read_to_string(example(name)).unwrap()
}

fn read(path: &Path, settings: &[(&str, &str)]) -> Result<Input> {
    let mut options = Options::default();
    settings.iter().for_each(|(name, value)| options.set(name, value).unwrap());
    arbora::read(&[path], &options, &Communicator::default())
}

/// A scratch folder.
struct Folder(tempfile::TempDir);

impl Folder {
    fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    fn write(&self, name: &str, contents: impl AsRef<[u8]>) -> PathBuf {
        std::fs::write(self.path(name), contents).unwrap();
        self.path(name)
    }
}

fn read_snl(text: &str) -> Result<Input> {
    read(&Folder::new().write("model.snl", text), &[])
}

fn solve(model: &Model) -> Solution {
    let solution = Solver::new(model.clone(), Options::default()).solve().unwrap();
    assert_eq!(solution.report().status, Status::Optimal);
    solution
}

#[track_caller]
fn assert_close(found: f64, expected: f64, tolerance: f64) {
    assert!((found - expected).abs() <= tolerance * (1.0 + expected.abs()), "{found} is not {expected}");
}

#[track_caller]
fn assert_optimum(model: &Model, expected: f64) {
    assert_close(optimum(model), expected, 1e-6);
}

fn optimum(model: &Model) -> f64 {
    solve(model).report().objective.unwrap()
}

#[track_caller]
fn assert_refused<T>(result: Result<T>, phrases: &[&str]) {
    let message = result.err().unwrap_or_else(|| panic!("accepted, in spite of {phrases:?}")).to_string();
    assert!(phrases.iter().all(|phrase| message.contains(phrase)), "'{message}' lacks one of {phrases:?}");
}

/// Each node's parent, weight, columns, rows and shape.
fn outline(model: &Model) -> Vec<(Option<usize>, f64, usize, usize, usize)> {
    let describe = |node| {
        let (shape, id) = (model.shape(node), model.shape_id(node).index());
        (model.parent(node), model.weight(node), shape.column_count(), shape.row_count(), id)
    };
    (0..model.node_count()).map(describe).collect()
}
