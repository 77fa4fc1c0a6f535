//! Builds and times one benchmark and its twin.

use std::fs::{self, File};
use std::path::{Path, PathBuf};
use std::process::{Command, Output, Stdio};
use std::time::Instant;

use tempfile::TempDir;

use crate::report::{Figures, median};
use crate::{Options, Result};

/// A scratch folder with the meter built in it.
pub struct Workbench<'a> {
    options: &'a Options,
    scratch: TempDir,
    meter: PathBuf,
}

struct Sample {
    seconds: f64,
    peak_megabytes: f64,
}

impl<'a> Workbench<'a> {
    pub fn new(options: &'a Options) -> Result<Self> {
        let scratch = tempfile::tempdir()?;
        let (source, meter) = (scratch.path().join("meter.c"), scratch.path().join("meter"));
        fs::write(&source, include_str!("meter.c"))?;
        compile_c(&source, &meter)?;
        Ok(Self { options, scratch, meter })
    }

    /// Runs svm and the twin alternately, so that a change in the machine's load touches both.
    pub fn measure(&self, name: &str) -> Result<Figures> {
        let Options { svm, build_flags, run_flags, twins, runs, .. } = self.options;
        let (source, twin_source) = (self.file(name, "sa"), self.file(name, "c"));
        let (module, twin) = (self.scratch.path().join("benchmark.sbc"), self.scratch.path().join("twin"));
        let text = fs::read_to_string(&source)?;

        let mut build = Command::new(svm);
        build.arg("build").arg(&source).args(directive(&text, "flags")).args(build_flags).arg("-o").arg(&module);
        succeed(&mut build)?;
        let mut run_svm = Command::new(&self.meter);
        run_svm.arg(svm).arg("run").arg(&module).args(directive(&text, "run-flags")).args(run_flags);
        run_svm.arg("--").args(directive(&text, "args"));

        let has_twin = twins.is_some() || twin_source.exists();
        let mut run_twin = Command::new(&self.meter);
        if let Some(twins) = twins {
            run_twin.arg(twins).arg(name);
        } else if has_twin {
            compile_c(&twin_source, &twin)?;
            run_twin.arg(&twin);
        }
        run_twin.args(directive(&text, "args"));

        let (mut svm_samples, mut c_seconds) = (Vec::new(), Vec::new());
        for _ in 0..runs.get() {
            svm_samples.push(self.sample(name, &mut run_svm).map_err(|error| format!("svm: {error}"))?);
            if has_twin {
                c_seconds.push(self.sample(name, &mut run_twin).map_err(|error| format!("twin: {error}"))?.seconds);
            }
        }
        Ok(Figures {
            seconds: median(svm_samples.iter().map(|sample| sample.seconds).collect()),
            c_seconds: has_twin.then(|| median(c_seconds)),
            peak_megabytes: svm_samples.iter().map(|sample| sample.peak_megabytes).fold(0.0, f64::max),
        })
    }

    fn sample(&self, name: &str, metered: &mut Command) -> Result<Sample> {
        let expected = fs::read(self.file(name, "out")).map_err(|error| format!("cannot read {name}.out: {error}"))?;
        metered.stdin(File::open(self.file(name, "in")).map_or_else(|_| Stdio::null(), Stdio::from));
        let start = Instant::now();
        let output = succeed(metered)?;
        let seconds = start.elapsed().as_secs_f64();
        if output.stdout != expected {
            return Err(format!("wrong output: {}", excerpt(&output.stdout)).into());
        }
        let kilobytes: f64 = String::from_utf8_lossy(&output.stderr).lines().last().unwrap_or_default().parse()?;
        Ok(Sample { seconds, peak_megabytes: kilobytes / 1024.0 })
    }

    fn file(&self, name: &str, extension: &str) -> PathBuf {
        self.options.folder.join(format!("{name}.{extension}"))
    }
}

/// The words of the line `-- NAME: ...` in a benchmark's source.
fn directive<'a>(source: &'a str, name: &str) -> impl Iterator<Item = &'a str> {
    let prefix = format!("-- {name}: ");
    source.lines().find_map(|line| line.strip_prefix(&prefix)).unwrap_or_default().split_whitespace()
}

fn compile_c(source: &Path, executable: &Path) -> Result<()> {
    // Fused multiply-add would change the outputs.
    succeed(Command::new("gcc").args(["-O2", "-ffp-contract=off", "-o"]).args([executable, source]).arg("-lm"))
        .map(drop)
}

fn succeed(command: &mut Command) -> Result<Output> {
    let output =
        command.output().map_err(|error| format!("cannot run {}: {error}", command.get_program().display()))?;
    if output.status.success() {
        Ok(output)
    } else {
        Err(format!("{}: {}", output.status, excerpt(&output.stderr)).into())
    }
}

fn excerpt(text: &[u8]) -> String {
    format!("\"{}\"", text[..text.len().min(200)].escape_ascii())
}
