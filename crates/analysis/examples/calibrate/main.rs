//! Checks the calibrated λ and ρ on the hardest families of inputs. `scripts/calibrate` runs it.

mod family;
mod layout;
mod plan;
mod run;

use std::process::ExitCode;
use std::time::Instant;

use clap::{Parser, ValueEnum};
use hypersparsify_engine::{Error, Method};
use rayon::prelude::*;

use family::Family;
use plan::Row;
use run::Outcome;

/// Prints the error and the size that the `measured` guarantee gives on each family of inputs.
///
/// Exits with 1 if the error is above ε in more than 1 of 100 runs on some family, or if some run
/// keeps more than half of the distinct hyperedges and so proves little.
#[derive(Parser)]
#[command(name = "calibrate")]
struct Options {
    /// A few runs on each family, and none of the largest.
    #[arg(long)]
    quick: bool,
    /// Only this method.
    #[arg(long, value_parser = ["coreset", "conductance"])]
    method: Option<String>,
    /// Only these families.
    #[arg(long, value_delimiter = ',')]
    family: Vec<Family>,
    /// The runs on each family, for each method. [default: 100, or 10 with --quick]
    #[arg(long, value_parser = clap::value_parser!(u32).range(10..))]
    runs: Option<u32>,
    /// Names the set of seeds. The formulas were chosen on set 0.
    #[arg(long, default_value_t = 1)]
    seeds: u16,
    /// A factor on λ and ρ, to try other constants.
    #[arg(long, default_value_t = 1.0)]
    scale: f64,
    /// A factor on the size of the inputs.
    #[arg(long, default_value_t = 1.0)]
    size: f64,
    /// The effort of each search.
    #[arg(long, default_value_t = 0.01)]
    effort: f64,
    /// List every run on standard error.
    #[arg(long)]
    verbose: bool,
}

/// Each ε, its tenths of the runs, and the cost of one. A small ε needs more hyperedges per pair.
const LEVELS: [(f64, usize, f64); 3] = [(0.5, 5, 1.2e6), (0.25, 3, 1.5e6), (0.1, 2, 2.4e6)];

fn main() -> ExitCode {
    match calibrate(&Options::parse()) {
        Ok(failures) => {
            failures
                .iter()
                .for_each(|failure| eprintln!("FAILED {failure}"));
            ExitCode::from(u8::from(!failures.is_empty()))
        }
        Err(error) => {
            eprintln!("error: {error}");
            ExitCode::from(2)
        }
    }
}

fn calibrate(options: &Options) -> Result<Vec<String>, Error> {
    let start = Instant::now();
    let mut failures = Vec::new();
    println!(
        "| method | family | ε | runs | dense from n | n | rank | most hyperedges | kept | median error | worst error | above ε |"
    );
    println!("|---|---|---|---|---|---|---|---|---|---|---|---|");
    for (method, name) in [
        (Method::Coreset, "coreset"),
        (Method::Conductance, "conductance"),
    ] {
        for &family in Family::value_variants() {
            let wanted = options.method.as_deref().is_none_or(|only| only == name)
                && (options.family.is_empty() || options.family.contains(&family));
            if let Some(value) = family.to_possible_value().filter(|_| wanted) {
                let title = format!("{name} | {}", value.get_name());
                let problem = check_family(options, method, family, &title)?;
                failures.extend(problem.map(|problem| format!("{title}: {problem}")));
            }
        }
    }
    eprintln!("{:.0} s", start.elapsed().as_secs_f64());
    Ok(failures)
}

/// Prints a row for each ε, and tells what is wrong with them.
fn check_family(
    options: &Options,
    method: Method,
    family: Family,
    title: &str,
) -> Result<Option<String>, Error> {
    let total = options.runs.unwrap_or(if options.quick { 10 } else { 100 }) as usize;
    let (mut done, mut above, mut thin, mut tenths_done) = (0, 0, 0, 0);
    // From the smallest ε up, so that runs which one cannot have go to the next.
    for (level, (epsilon, tenths, cost)) in LEVELS.into_iter().enumerate().rev() {
        let scale = options.scale;
        let row = Row {
            method,
            family,
            epsilon,
            scale,
        };
        tenths_done += tenths;
        let count = total * tenths_done / 10 - done;
        let size = options.size * if options.quick { 0.5 } else { 1.0 };
        let plan = row.plan(count, size * cost, !options.quick)?;
        let stream = [
            options.seeds.into(),
            method as u64,
            family as u64,
            level as u64,
        ];
        let stream = stream.into_iter().fold(0, |bits, part| bits << 4 | part) << 32;
        let runs = plan.runs.par_iter().with_max_len(1).enumerate();
        let outcomes: Vec<Outcome> = runs
            .map(|(index, &layout)| run::run(row, layout, stream | index as u64, options.effort))
            .collect::<Result<_, _>>()?;
        for Outcome {
            layout,
            distinct,
            kept,
            error,
        } in outcomes.iter().filter(|_| options.verbose)
        {
            eprintln!("ε {epsilon} error {error:.3} kept {kept:.3} of {distinct}: {layout:?}");
        }
        let misses = outcomes.iter().filter(|run| run.error > epsilon).count();
        let dense_from = plan.dense_from.map_or("-".into(), |n| n.to_string());
        let summary = summary(&outcomes);
        println!(
            "| {title} | {epsilon} | {} | {dense_from} | {summary} | {misses} |",
            outcomes.len()
        );
        done += outcomes.len();
        above += misses;
        thin += outcomes.iter().filter(|run| run.kept > 0.5).count();
    }
    Ok(if done < total {
        Some(format!("only {done} of {total} runs have a dense input"))
    } else if above > done / 100 {
        Some(format!("the error is above ε in {above} of {done} runs"))
    } else {
        (thin > 0).then(|| format!("{thin} runs keep more than half"))
    })
}

fn summary(outcomes: &[Outcome]) -> String {
    if outcomes.is_empty() {
        return ["-"; 6].join(" | ");
    }
    let sorted = |figure: fn(&Outcome) -> f64| {
        let mut values: Vec<f64> = outcomes.iter().map(figure).collect();
        values.sort_by(f64::total_cmp);
        values
    };
    let last = outcomes.len() - 1;
    let range = |values: Vec<f64>| format!("{:.0}-{:.0}", values[0], values[last]);
    let errors = sorted(|run| run.error);
    format!(
        "{} | {} | {} | {}% | {:.3} | {:.3}",
        range(sorted(|run| run.layout.vertices().into())),
        range(sorted(|run| run.layout.ranks.iter().sum::<u32>().into())),
        sorted(|run| run.distinct as f64)[last],
        range(sorted(|run| 100.0 * run.kept)),
        errors[last / 2],
        errors[last],
    )
}
