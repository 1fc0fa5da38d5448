//! The command, and the files that it writes and reads back.
#![cfg(feature = "cli")]

mod browser;
mod fuzz;
mod journey;
mod manual;
mod nonlinear;
mod planning;
mod process;
mod solutions;
mod solving;
mod studies;
mod verdicts;

use serde_json::Value;
use std::path::Path;
use std::process::Command;

/// A folder to run the command in, which has the examples where the manual says they are.
struct Desk(tempfile::TempDir);

struct Run {
    code: i32,
    out: String,
    err: String,
}

impl Desk {
    fn new() -> Self {
        let desk = Self(tempfile::tempdir().unwrap());
        std::fs::create_dir_all(desk.path().join("formats/examples")).unwrap();
        for path in std::fs::read_dir("formats/examples").unwrap().map(|entry| entry.unwrap().path()) {
            if path.is_file() {
                std::fs::copy(&path, desk.path().join(&path)).unwrap();
            }
        }
        desk
    }

    fn path(&self) -> &Path {
        self.0.path()
    }

    fn write(&self, name: &str, text: &str) {
        std::fs::write(self.path().join(name), text).unwrap();
    }

    fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.path().join(name)).unwrap()
    }

    fn command(&self, line: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_arbora"));
        command.args(line.split_whitespace()).current_dir(self.path());
        command
    }

    #[track_caller]
    fn run(&self, line: &str, expected_code: i32) -> Run {
        let output = self.command(line).output().unwrap();
        let [out, err] = [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
        let run = Run { code: output.status.code().unwrap(), out, err };
        assert_eq!(run.code, expected_code, "arbora {line}\n{}{}", run.err, run.out);
        run
    }

    #[track_caller]
    fn json(&self, line: &str, expected_code: i32) -> Value {
        serde_json::from_str(&self.run(&format!("{line} --json"), expected_code).out).unwrap()
    }
}

const FARM: &str = "formats/examples/farm.mps";
const PENSION: &str = "formats/examples/pension.smps";
const EVENTS: &str = "--tree formats/examples/events.csv";

#[track_caller]
fn assert_near(found: &Value, expected: f64) {
    assert!(
        found.as_f64().is_some_and(|found| (found - expected).abs() < 1e-6 * expected.abs()),
        "{found} is not {expected}"
    );
}
