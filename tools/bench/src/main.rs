//! Times an svm binary on a folder of benchmarks, each against its C twin. The method is in `bench/README.md`.

mod chart;
mod measure;
mod report;

use std::error::Error;
use std::fs;
use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::process::ExitCode;

use clap::Parser;

use crate::chart::Bars;
use crate::measure::Workbench;
use crate::report::Peers;

type Result<T> = std::result::Result<T, Box<dyn Error>>;

/// Times svm on a folder of benchmarks, each against its C twin
#[derive(Parser)]
struct Options {
    /// The svm binary
    svm: PathBuf,
    /// A folder of benchmarks; the folders inside it are not run
    folder: PathBuf,
    /// Added to `svm build`, as in --build-flags='--checks safety'
    #[arg(long, value_name = "FLAGS", value_delimiter = ' ', allow_hyphen_values = true)]
    build_flags: Vec<String>,
    /// Added to `svm run`, as in --run-flags='--tier jit'
    #[arg(long, value_name = "FLAGS", value_delimiter = ' ', allow_hyphen_values = true)]
    run_flags: Vec<String>,
    /// A program that is the twin of every benchmark, given its name and then its arguments
    #[arg(long, value_name = "PROGRAM")]
    twins: Option<PathBuf>,
    /// The timed runs of each program
    #[arg(long, default_value = "5")]
    runs: NonZeroUsize,
    /// Run just this benchmark; may be repeated
    #[arg(long, value_name = "NAME")]
    only: Vec<String>,
    /// Fail if the geometric mean of the ratios to C is higher
    #[arg(long, value_name = "RATIO")]
    at_most: Option<f64>,
    /// Draw the ratios to C as well
    #[arg(long, value_name = "FILE.svg")]
    chart: Option<PathBuf>,
}

fn main() -> ExitCode {
    match run(&Options::parse()) {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("error: {error}");
            ExitCode::FAILURE
        }
    }
}

fn run(options: &Options) -> Result<()> {
    let names = benchmarks(options)?;
    let peers = Peers::parse(&fs::read_to_string(options.folder.join("peers.tsv")).unwrap_or_default());
    let workbench = Workbench::new(options)?;

    println!("{}", report::heading());
    let (mut bars, mut failures) = (Vec::new(), 0);
    for name in &names {
        match workbench.measure(name) {
            Ok(figures) => {
                println!("{}", report::row(name, &figures, &peers));
                let gnu = peers.figure(name, "gnu_checked_vs_c");
                bars.extend(figures.ratio_to_c().map(|svm| Bars { name: name.clone(), svm, gnu }));
            }
            Err(error) => {
                println!("FAIL {name}: {error}");
                failures += 1;
            }
        }
    }
    if failures > 0 {
        return Err(format!("{failures} of {} benchmarks failed", names.len()).into());
    }
    if let Some(path) = &options.chart {
        fs::write(path, chart::draw(&bars)).map_err(|error| format!("cannot write {}: {error}", path.display()))?;
    }
    let mean = report::geometric_mean(&bars.iter().map(|bars| bars.svm).collect::<Vec<_>>());
    println!("geometric mean ratio to C: {}", report::figure(mean));
    match options.at_most {
        Some(limit) if mean.is_none_or(|mean| mean > limit) => Err(format!("the mean is not within {limit}").into()),
        _ => Ok(()),
    }
}

/// The names of the benchmarks to run, in order.
fn benchmarks(options: &Options) -> Result<Vec<String>> {
    let folder = options.folder.display();
    let mut names = Vec::new();
    for entry in fs::read_dir(&options.folder).map_err(|error| format!("cannot list {folder}: {error}"))? {
        names.extend(entry?.file_name().to_string_lossy().strip_suffix(".sa").map(str::to_owned));
    }
    if let Some(unknown) = options.only.iter().find(|name| !names.contains(name)) {
        return Err(format!("{folder} has no benchmark {unknown}").into());
    }
    names.retain(|name| options.only.is_empty() || options.only.contains(name));
    names.sort();
    if names.is_empty() { Err(format!("{folder} has no benchmarks").into()) } else { Ok(names) }
}
