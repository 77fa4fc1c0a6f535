//! Times an svm binary on a folder of benchmarks, each against its C twin. The method is in `bench/README.md`.

mod chart;
mod measure;
mod report;
mod suite;

use std::fs;
use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::process::ExitCode;

use clap::Parser;
use svm_bench::{Result, exit_code};

use crate::chart::Bars;
use crate::measure::Workbench;
use crate::report::Peers;
use crate::suite::Benchmark;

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
    /// Time this many workers against one, and not against the twins
    #[arg(long, value_name = "WORKERS", conflicts_with_all = ["twins", "at_most", "chart"])]
    speed_up: Option<NonZeroUsize>,
    /// Fail if any speed-up is lower
    #[arg(long, value_name = "RATIO", requires = "speed_up")]
    at_least: Option<f64>,
}

fn main() -> ExitCode {
    exit_code(run(&Options::parse()))
}

fn run(options: &Options) -> Result<()> {
    let (benchmarks, workbench) = (Benchmark::all_in(&options.folder, &options.only)?, Workbench::new(options)?);
    match options.speed_up {
        Some(workers) => compare_workers(options, &benchmarks, &workbench, workers.get()),
        None => compare_with_twins(options, &benchmarks, &workbench),
    }
}

fn compare_with_twins(options: &Options, benchmarks: &[Benchmark], workbench: &Workbench) -> Result<()> {
    let peers = Peers::parse(&fs::read_to_string(options.folder.join("peers.tsv")).unwrap_or_default());
    println!("{}", report::heading());
    let mut bars = Vec::new();
    try_all(benchmarks, |benchmark @ Benchmark { name, .. }| {
        let figures = workbench.against_twin(benchmark)?;
        println!("{}", report::row(name, &figures, &peers));
        let gnu = peers.figure(name, "gnu_checked_vs_c");
        bars.extend(figures.ratio_to_c().map(|svm| Bars { name: name.clone(), svm, gnu }));
        Ok(())
    })?;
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

fn compare_workers(options: &Options, benchmarks: &[Benchmark], workbench: &Workbench, workers: usize) -> Result<()> {
    println!("{}", report::scaling_heading());
    try_all(benchmarks, |benchmark| {
        let scaling = workbench.against_one_worker(benchmark, workers)?;
        println!("{}", report::scaling_row(&benchmark.name, &scaling));
        match options.at_least {
            Some(limit) if scaling.speed_up() < limit => Err(format!("the speed-up is below {limit}").into()),
            _ => Ok(()),
        }
    })
}

/// Goes on after a failure, and fails at the end.
fn try_all(benchmarks: &[Benchmark], mut measure: impl FnMut(&Benchmark) -> Result<()>) -> Result<()> {
    let fails = |it: &&Benchmark| measure(it).inspect_err(|error| println!("FAIL {}: {error}", it.name)).is_err();
    match benchmarks.iter().filter(fails).count() {
        0 => Ok(()),
        failures => Err(format!("{failures} of {} benchmarks failed", benchmarks.len()).into()),
    }
}
