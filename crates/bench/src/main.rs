//! The benchmarks of hypersparsify. docs/benchmarks.md defines what they measure.

#![expect(dead_code, reason = "the experiments that use the rest come next")]

mod arguments;
mod baselines;
mod experiments;
mod input;
mod memory;
mod player;
mod report;
mod sample;
mod settings;
mod table;
mod workload;

use std::io::Write;
use std::process::ExitCode;
use std::sync::LazyLock;

use anyhow::Result;
use clap::{Args, Parser, Subcommand};
use hypersparsify_engine::Sparsifier;

use experiments::Experiment;
use experiments::targets::Targets;
use input::Input;
use report::Report;
use settings::{START, Settings};
use table::Table;

/// Measures the speed, memory, work, depth and accuracy of hypersparsify.
#[derive(Parser)]
#[command(version)]
struct Cli {
    #[command(subcommand)]
    command: Command,
    #[command(flatten)]
    settings: Settings,
    /// Print the results as JSON, not as tables
    #[arg(long, global = true, help_heading = "Output")]
    json: bool,
}

#[derive(Subcommand)]
enum Command {
    /// The speed and memory targets, as ratios within one run
    Targets(On<Targets>),
    #[command(hide = true)]
    PeakMemory,
}

#[derive(Args)]
struct On<E: Args> {
    #[command(flatten)]
    experiment: E,
    #[command(flatten)]
    input: Input,
}

impl<E: Args + Experiment> On<E> {
    fn run(&self, settings: &Settings) -> Result<Vec<Table>> {
        self.experiment.run_on(&self.input, settings)
    }
}

fn run(
    Cli {
        command,
        settings,
        json,
    }: Cli,
) -> Result<String> {
    LazyLock::force(&START);
    // The reference takes its config unchecked.
    Sparsifier::new(settings.config(settings.methods[0], 1)?)?;
    let mut report = Report::new(&settings);
    match command {
        Command::Targets(on) => report.add(on.run(&settings)?),
        Command::PeakMemory => return Ok(memory::follow(&settings)?.to_string()),
    }
    Ok(if json { report.json()? } else { report.text() })
}

fn main() -> ExitCode {
    let printed =
        run(Cli::parse()).and_then(|text| match std::io::stdout().write_all(text.as_bytes()) {
            Err(error) if error.kind() != std::io::ErrorKind::BrokenPipe => Err(error.into()),
            _ => Ok(()),
        });
    match printed {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("error: {error:#}");
            ExitCode::FAILURE
        }
    }
}
