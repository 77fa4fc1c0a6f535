//! Times `svm build` on generated programs of growing size. The method is in `bench/README.md`.

mod program;

use std::fs;
use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::process::ExitCode;

use clap::Parser;
use svm_bench::{Meter, Result, Sample, exit_code};

/// Times svm build on generated programs
#[derive(Parser)]
struct Options {
    /// The svm binary
    svm: PathBuf,
    /// The sizes of the programs, at about 100 lines a class
    #[arg(long, value_delimiter = ',', default_value = "500,5000")]
    classes: Vec<usize>,
    /// The timed builds of each program
    #[arg(long, default_value = "5")]
    runs: NonZeroUsize,
    /// Leave the programs and their modules in this folder
    #[arg(long, value_name = "FOLDER")]
    keep: Option<PathBuf>,
}

fn main() -> ExitCode {
    exit_code(run(&Options::parse()))
}

fn run(options: &Options) -> Result<()> {
    let scratch = tempfile::tempdir()?;
    let meter = Meter::build_in(scratch.path())?;
    let folder = options.keep.as_deref().unwrap_or(scratch.path());
    fs::create_dir_all(folder)?;
    println!("{:>8} {:>8} {:>8} {:>8}", "classes", "lines", "seconds", "peak MB");
    for &classes in &options.classes {
        let mut text = String::new();
        program::write_program(&mut text, classes)?;
        let source = folder.join(format!("classes-{classes}.sa"));
        fs::write(&source, &text)?;
        let mut build = meter.command(&options.svm);
        build.arg("build").arg(&source).arg("-o").arg(source.with_extension("sbc"));
        let (mut seconds, mut megabytes) = (f64::INFINITY, 0.0_f64);
        for _ in 0..options.runs.get() {
            let sample = Sample::take(&mut build)?;
            (seconds, megabytes) = (seconds.min(sample.seconds), megabytes.max(sample.peak_megabytes));
        }
        println!("{classes:>8} {:>8} {seconds:>8.2} {megabytes:>8.0}", text.lines().count());
    }
    Ok(())
}
