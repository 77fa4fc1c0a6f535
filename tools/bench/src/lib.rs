//! What the two benchmark programs share: running a command, and measuring its time and memory.

use std::error::Error;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, ExitCode, Output};
use std::time::Instant;

pub type Result<T> = std::result::Result<T, Box<dyn Error + Send + Sync>>;

/// A small program that runs another, and reports its peak memory.
pub struct Meter(PathBuf);

/// One run of a program.
pub struct Sample {
    pub seconds: f64,
    pub peak_megabytes: f64,
    pub output: Vec<u8>,
}

impl Meter {
    pub fn build_in(folder: &Path) -> Result<Self> {
        let (source, meter) = (folder.join("meter.c"), folder.join("meter"));
        fs::write(&source, include_str!("meter.c"))?;
        compile_c(&source, &meter)?;
        Ok(Self(meter))
    }

    /// A command for [`Sample::take`].
    pub fn command(&self, program: &Path) -> Command {
        let mut command = Command::new(&self.0);
        command.arg(program);
        command
    }
}

impl Sample {
    pub fn take(metered: &mut Command) -> Result<Self> {
        let start = Instant::now();
        let Output { stdout, stderr, .. } = succeed(metered)?;
        let seconds = start.elapsed().as_secs_f64();
        let kilobytes: f64 = String::from_utf8_lossy(&stderr).lines().last().unwrap_or_default().parse()?;
        Ok(Self { seconds, peak_megabytes: kilobytes / 1024.0, output: stdout })
    }
}

pub fn compile_c(source: &Path, executable: &Path) -> Result<()> {
    // Fused multiply-add would change the outputs.
    succeed(Command::new("gcc").args(["-O2", "-ffp-contract=off", "-o"]).args([executable, source]).arg("-lm"))
        .map(drop)
}

pub fn succeed(command: &mut Command) -> Result<Output> {
    let output =
        command.output().map_err(|error| format!("cannot run {}: {error}", command.get_program().display()))?;
    if output.status.success() {
        Ok(output)
    } else {
        Err(format!("{}: {}", output.status, excerpt(&output.stderr)).into())
    }
}

pub fn excerpt(text: &[u8]) -> String {
    format!("\"{}\"", text[..text.len().min(200)].escape_ascii())
}

pub fn exit_code(outcome: Result<()>) -> ExitCode {
    outcome.inspect_err(|error| eprintln!("error: {error}")).map_or(ExitCode::FAILURE, |()| ExitCode::SUCCESS)
}
