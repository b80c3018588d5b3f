//! Runs the command at tiny sizes. No test asserts anything about a time.

mod bad_input;
mod experiments;
mod outputs;

use std::path::Path;
use std::process::{Command, Output};

use serde_json::Value;

/// Runs `line`, split at spaces, in `folder`.
fn command(folder: &Path, line: &str) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_hypersparsify-bench"));
    command
        .args(line.split(' '))
        .current_dir(folder)
        .env_remove("HYPERSPARSIFY_DATA");
    command
}

fn succeed(command: &mut Command) -> String {
    let Output {
        status,
        stdout,
        stderr,
    } = command.output().unwrap();
    assert!(status.success(), "{}", String::from_utf8_lossy(&stderr));
    String::from_utf8(stdout).unwrap()
}

fn results(folder: &Path, line: &str) -> Value {
    serde_json::from_str(&succeed(command(folder, line).arg("--json"))).unwrap()
}

fn rows(results: &Value, name: &str) -> Vec<Value> {
    let mut tables = results["tables"].as_array().unwrap().iter();
    let table = tables.find(|table| table["name"] == name).expect(name);
    table["rows"].as_array().unwrap().clone()
}

/// A plain number, the median of a repeated one, or "inf".
fn number(cell: &Value) -> f64 {
    match cell.get("median").unwrap_or(cell) {
        Value::String(text) => text.parse().unwrap(),
        other => other.as_f64().unwrap(),
    }
}
