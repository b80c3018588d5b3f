//! `solve`: label propagation and minimum cuts, on a hypergraph or on its sparsifier.

use std::path::{Path, PathBuf};

use clap::{Args, Subcommand};
use hypersparsify_analysis::{Stopping, cut, energies, min_cut, propagate_labels};
use hypersparsify_engine::{Hypergraph, Vertex};
use hypersparsify_formats::{Label, Labels, ReadOptions, read_classes};
use serde_json::{Value, json};

use crate::align::align;
use crate::console::Console;
use crate::failure::Failure;
use crate::files::{Reading, check_outputs, load, store_lines};
use crate::report::{Report, grouped, label, number, short};
use crate::{census, values};

#[derive(Subcommand)]
pub(crate) enum Solve {
    /// Give every vertex a class, by minimising the energy with some vertices fixed
    ///
    /// Writes lines of VERTEX CLASS. A vertex that no fixed one reaches has no line.
    Labels {
        /// Lines of VERTEX CLASS, with at least two classes
        #[arg(long, value_name = "FILE")]
        fixed: PathBuf,
        /// Stop once the objective is provably within this share of the optimum [default: 0.001]
        #[arg(long, value_name = "GAP", value_parser = values::fraction)]
        tolerance: Option<f64>,
        /// Stop after this many iterations, converged or not
        #[arg(long, value_name = "COUNT", value_parser = values::size)]
        max_iterations: Option<usize>,
        #[command(flatten)]
        problem: Problem,
    },
    /// Find the lightest set of hyperedges that separates two sets of vertices, exactly
    ///
    /// Writes the vertices on the side of the sources, one a line.
    Cut {
        /// Vertices that the cut leads out of, with commas between them
        #[arg(
            long,
            value_name = "VERTICES",
            required = true,
            allow_negative_numbers = true
        )]
        source: Vec<String>,
        /// Vertices that it leads into
        #[arg(
            long,
            value_name = "VERTICES",
            required = true,
            allow_negative_numbers = true
        )]
        sink: Vec<String>,
        #[command(flatten)]
        problem: Problem,
    },
}

#[derive(Args)]
pub(crate) struct Problem {
    /// The hypergraph, or a sparsifier of it
    #[arg(value_name = "IN")]
    input: PathBuf,
    /// Where to write the answer [default: standard output, or the JSON object with --json]
    #[arg(short, long, value_name = "OUT")]
    output: Option<PathBuf>,
    /// Also score the answer on this hypergraph, of which IN is a sparsifier
    #[arg(long, value_name = "FULL")]
    score_on: Option<PathBuf>,
    #[command(flatten)]
    reading: Reading,
}

struct Loaded<'a> {
    hypergraph: Hypergraph,
    full: Option<Hypergraph>,
    labels: Labels,
    output: Option<&'a Path>,
    report: Report,
}

impl Problem {
    fn load(&self, other_input: Option<&Path>, console: &Console) -> Result<Loaded<'_>, Failure> {
        let inputs: Vec<&Path> = [
            Some(self.input.as_path()),
            self.score_on.as_deref(),
            other_input,
        ]
        .into_iter()
        .flatten()
        .collect();
        check_outputs(&inputs, &[("--output", self.output.as_deref())], console)?;
        let mut options = self.reading.options();
        options.max_weight = f64::MAX;
        let dataset = load(&self.input, &options, console)?;
        let report = census::report(&dataset);
        let (hypergraph, mut labels) = dataset.into_parts();
        let mut full = None;
        if let Some(path) = &self.score_on {
            full = Some(align(
                &load(path, &self.reading.options_for_second(path), console)?,
                &mut labels,
            )?);
        }
        console.working("solving");
        let output = self
            .output
            .as_deref()
            .or((!console.json).then_some(Path::new("-")));
        Ok(Loaded {
            hypergraph,
            full,
            labels,
            output,
            report,
        })
    }
}

impl Solve {
    pub(super) fn run(self, console: &Console) -> Result<Report, Failure> {
        match self {
            Self::Labels {
                fixed,
                tolerance,
                max_iterations,
                problem,
            } => {
                let mut stopping = Stopping::default();
                stopping.tolerance = tolerance.unwrap_or(stopping.tolerance);
                stopping.max_iterations = max_iterations.unwrap_or(stopping.max_iterations);
                let mut options = ReadOptions::default();
                options.encoding = problem.reading.options().encoding;
                let loaded = problem.load(Some(&fixed), console)?;
                let (known, classes) = read_classes(&fixed, &loaded.labels, &options)?;
                if classes.len() < 2 {
                    return Err(Failure::Input(format!(
                        "{}: at least two classes are needed, but there are {}",
                        fixed.display(),
                        classes.len()
                    )));
                }
                solve_labels(loaded, &known, &classes, &stopping, console)
            }
            Self::Cut {
                source,
                sink,
                problem,
            } => solve_cut(problem.load(None, console)?, &source, &sink, console),
        }
    }
}

fn solve_labels(
    loaded: Loaded<'_>,
    fixed: &[(Vertex, u32)],
    classes: &Labels,
    stopping: &Stopping,
    console: &Console,
) -> Result<Report, Failure> {
    let Loaded {
        hypergraph,
        full,
        labels,
        output,
        mut report,
    } = loaded;
    let started = console.seconds();
    let mut solved = propagate_labels(&hypergraph, fixed, stopping)?;
    report.set("solve_seconds", console.seconds() - started);
    report
        .set("classes", classes.len())
        .set("objective", number(solved.objective))
        .set("gap", number(solved.gap));
    report
        .set("iterations", solved.iterations)
        .set("converged", solved.converged);
    let outcome = if solved.converged {
        "converged"
    } else {
        "not converged"
    };
    report.say("objective", short(solved.objective));
    report.say(
        "",
        format!(
            "{outcome} after {} iterations, with a relative gap of {}",
            grouped(solved.iterations),
            short(solved.gap)
        ),
    );
    if !solved.converged {
        console.warn(format!(
            "the gap is still above {}; allow more with --max-iterations",
            stopping.tolerance
        ));
    }
    if let Some(full) = full {
        solved
            .scores
            .iter_mut()
            .for_each(|scores| scores.resize(labels.len(), 0.0));
        score(
            &mut report,
            "objective_full",
            energies(&full, &solved.scores)?.iter().sum(),
        );
    }
    let class =
        |vertex: Vertex| classes.get(solved.labels.get(vertex as usize).copied().flatten()?);
    let assigned: Vec<(Label<'_>, Label<'_>)> = labels
        .iter()
        .filter_map(|(vertex, name)| Some((name, class(vertex)?)))
        .collect();
    let unreached = labels.len() - assigned.len();
    report.set("unreached", unreached);
    report.say(
        "classes",
        format!(
            "{} for {} vertices, and none for {}",
            classes.len(),
            grouped(assigned.len()),
            grouped(unreached)
        ),
    );
    let entry = |&(vertex, class): &(Label<'_>, Label<'_>)| json!({"vertex": label(Some(vertex)), "class": label(Some(class))});
    report.set(
        "labels",
        assigned
            .iter()
            .filter(|_| console.json)
            .map(entry)
            .collect::<Value>(),
    );
    if let Some(path) = output {
        console.writing(path);
        store_lines(path, |out| {
            assigned
                .iter()
                .try_for_each(|(vertex, class)| writeln!(out, "{vertex} {class}"))
        })?;
    }
    Ok(report)
}

fn solve_cut(
    loaded: Loaded<'_>,
    source: &[String],
    sink: &[String],
    console: &Console,
) -> Result<Report, Failure> {
    let Loaded {
        hypergraph,
        full,
        labels,
        output,
        mut report,
    } = loaded;
    let (sources, sinks) = (
        vertices("--source", source, &labels)?,
        vertices("--sink", sink, &labels)?,
    );
    if let Some(both) = sources
        .iter()
        .find(|vertex| sinks.binary_search(vertex).is_ok())
        .and_then(|&vertex| labels.get(vertex))
    {
        return Err(Failure::Input(format!(
            "the vertex {both} is in both --source and --sink"
        )));
    }
    let started = console.seconds();
    let solved = min_cut(&hypergraph, &sources, &sinks)?;
    report
        .set("solve_seconds", console.seconds() - started)
        .set("weight", number(solved.weight));
    report.say(
        "cut",
        format!(
            "weight {}, with {} vertices on the side of the sources",
            short(solved.weight),
            grouped(solved.source_side.len())
        ),
    );
    if let Some(full) = full {
        score(&mut report, "weight_full", cut(&full, &solved.source_side));
    }
    let mut side = solved
        .source_side
        .iter()
        .filter_map(|&vertex| labels.get(vertex));
    report.set(
        "source_side",
        side.clone().map(Some).map(label).collect::<Value>(),
    );
    if let Some(path) = output {
        console.writing(path);
        store_lines(path, |out| {
            side.try_for_each(|vertex| writeln!(out, "{vertex}"))
        })?;
    }
    Ok(report)
}

fn score(report: &mut Report, key: &str, value: f64) {
    report
        .set(key, number(value))
        .say("", format!("{} on the full hypergraph", short(value)));
}

/// The vertices, ascending, that the values of a flag name. A value that is a label is not split.
fn vertices(flag: &str, values: &[String], labels: &Labels) -> Result<Vec<Vertex>, Failure> {
    let find = |word: &str| match serde_json::from_str::<String>(word) {
        Ok(text) => labels.find_alike(Label::Text(&text)),
        Err(_) => labels.find_alike(Label::from_word(word)),
    };
    let mut found = Vec::new();
    for value in values {
        for word in if find(value).is_some() {
            vec![value.as_str()]
        } else {
            value.split(',').map(str::trim).collect()
        } {
            found.push(find(word).ok_or_else(|| {
                Failure::Input(format!(
                    "{flag}: the hypergraph has no vertex {}",
                    Label::from_word(word)
                ))
            })?);
        }
    }
    found.sort_unstable();
    Ok(found)
}
