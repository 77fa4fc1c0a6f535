//! Times `svm build` on generated programs of growing size. The method is in `bench/README.md`.

mod program;

use std::error::Error;
use std::fs;
use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};
use std::process::{Command, ExitCode};
use std::time::Instant;

use clap::Parser;

type Result<T> = std::result::Result<T, Box<dyn Error>>;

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
    match run(&Options::parse()) {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("error: {error}");
            ExitCode::FAILURE
        }
    }
}

fn run(options: &Options) -> Result<()> {
    let scratch = tempfile::tempdir()?;
    let meter = build_meter(scratch.path())?;
    let folder = options.keep.as_deref().unwrap_or(scratch.path());
    fs::create_dir_all(folder)?;
    println!("{:>8} {:>8} {:>8} {:>8}", "classes", "lines", "seconds", "peak MB");
    for &classes in &options.classes {
        let mut text = String::new();
        program::write_program(&mut text, classes)?;
        let source = folder.join(format!("classes-{classes}.sa"));
        fs::write(&source, &text)?;
        let mut build = Command::new(&meter);
        build.arg(&options.svm).arg("build").arg(&source).arg("-o").arg(source.with_extension("sbc"));
        let (mut seconds, mut megabytes) = (f64::INFINITY, 0.0_f64);
        for _ in 0..options.runs.get() {
            let start = Instant::now();
            let errors = succeed(&mut build)?;
            seconds = seconds.min(start.elapsed().as_secs_f64());
            megabytes = megabytes.max(errors.lines().last().unwrap_or_default().parse::<f64>()? / 1024.0);
        }
        println!("{classes:>8} {:>8} {seconds:>8.2} {megabytes:>8.0}", text.lines().count());
    }
    Ok(())
}

fn build_meter(folder: &Path) -> Result<PathBuf> {
    let (source, meter) = (folder.join("meter.c"), folder.join("meter"));
    fs::write(&source, include_str!("../../meter.c"))?;
    succeed(Command::new("gcc").arg("-o").arg(&meter).arg(&source))?;
    Ok(meter)
}

/// Gives what the command wrote to standard error.
fn succeed(command: &mut Command) -> Result<String> {
    let output =
        command.output().map_err(|error| format!("cannot run {}: {error}", command.get_program().display()))?;
    let errors = String::from_utf8_lossy(&output.stderr).into_owned();
    if output.status.success() { Ok(errors) } else { Err(format!("{}: {errors}", output.status).into()) }
}
