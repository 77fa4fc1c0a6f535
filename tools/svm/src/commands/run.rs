//! `svm run`

use std::ffi::OsString;
use std::mem::ManuallyDrop;
use std::path::PathBuf;
use std::process::ExitCode;

use clap::builder::RangedU64ValueParser;
use clap::{Args, ValueEnum};
use svm_bytecode::Fault;
use svm_vm::{Config, ErrorKind, LoadError, RunError, Vm};

use crate::compile::{CompileFlags, miscompiled};
use crate::failure::{Failure, Status};
use crate::input::Program;
use crate::{size, terminal};

const EXAMPLES: &str = "\
Examples:
  svm run hello.sa
  svm run *.sa --main SOLVER --checks safety
  svm run app.sbc --max-heap 256M -- input.txt --verbose";

#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct Run {
    /// The program's Sather sources, or one .sbc module
    #[arg(required = true, value_name = "INPUT")]
    inputs: Vec<PathBuf>,

    /// Arguments for the program
    #[arg(last = true, value_name = "ARGS")]
    arguments: Vec<OsString>,

    #[command(flatten)]
    compile: CompileFlags,

    #[command(flatten)]
    flags: RunFlags,
}

#[derive(Args)]
#[command(next_help_heading = "Running")]
struct RunFlags {
    /// The engine that runs the code
    #[arg(long, default_value = "auto")]
    tier: Tier,

    /// How many pSather threads can run at once [default: the cores available]
    #[arg(long, value_name = "N", value_parser = count_parser())]
    workers: Option<usize>,

    /// The number of pSather clusters, each with its own heap and at least one worker
    #[arg(long, value_name = "N", default_value_t = 1, value_parser = count_parser())]
    clusters: usize,

    /// The most memory for objects, as in 256M or 2G [default: half of the machine's]
    #[arg(long, value_name = "SIZE", value_parser = size::parse)]
    max_heap: Option<usize>,

    /// Collect garbage very often, to find faults in svm itself
    #[arg(long)]
    gc_stress: bool,

    /// Afterwards, show figures for allocation, collection and compilation on standard error
    #[arg(long)]
    stats: bool,
}

#[derive(Clone, Copy, ValueEnum)]
enum Tier {
    /// Interpret, and compile hot code in the background
    Auto,
    /// Only interpret
    Interp,
    /// Compile each routine before its first call
    Jit,
    /// Enter compiled code in the middle of every loop, for testing svm
    #[value(hide = true)]
    Osr,
}

fn count_parser() -> RangedU64ValueParser<usize> {
    RangedU64ValueParser::new().range(1..=Config::MOST_WORKERS as u64)
}

impl Run {
    pub fn execute(self) -> Result<ExitCode, Failure> {
        let program = Program::read(&self.inputs).map_err(|failure| self.suggest_separator(failure))?;
        let module = self.compile.module(&program)?;
        let vm = Vm::new(module, &self.config()).map_err(|error| refusal(&program, error))?;
        // The process is about to end, which frees a large heap sooner than dropping it would.
        let mut vm = ManuallyDrop::new(vm);
        let outcome = vm.run();
        if self.flags.stats {
            terminal::tell(&format!("{}\n", vm.stats()));
        }
        match outcome {
            Ok(status) => Ok(ExitCode::from(status as u8)),
            Err(error) if error.kind() == ErrorKind::ClosedPipe => Ok(ExitCode::SUCCESS),
            Err(error) => Err(self.explain(&program, &error)),
        }
    }

    fn config(&self) -> Config {
        let tier = match self.flags.tier {
            Tier::Auto => svm_vm::Tier::Auto,
            Tier::Interp => svm_vm::Tier::Interp,
            Tier::Jit => svm_vm::Tier::Jit,
            Tier::Osr => svm_vm::Tier::Osr,
        };
        let words = [self.inputs[0].as_os_str()].into_iter().chain(self.arguments.iter().map(OsString::as_os_str));
        let arguments = words.map(|word| word.as_encoded_bytes());
        let config = Config::new().tier(tier).gc_stress(self.flags.gc_stress).arguments(arguments);
        let config = self.flags.workers.into_iter().fold(config.clusters(self.flags.clusters), Config::workers);
        self.flags.max_heap.into_iter().fold(config, Config::max_heap)
    }

    /// A later input that is no Sather file was most likely meant for the program.
    fn suggest_separator(&self, failure: Failure) -> Failure {
        let is_code = |path: &PathBuf| path.extension().is_some_and(|it| it == "sa" || it == "sbc");
        if self.inputs[1..].iter().all(is_code) {
            failure
        } else {
            failure.help("arguments for the program go after `--`")
        }
    }

    fn explain(&self, program: &Program, error: &RunError) -> Failure {
        let failure = Failure::new(Status::Fatal, error);
        let verb = if matches!(program, Program::Module(_)) { "building with " } else { "" };
        match error.kind() {
            ErrorKind::Fault(_) if self.compile.checks_only_safety() => failure,
            ErrorKind::Fault(Fault::Overflow) => {
                failure.help(format!("{verb}`--checks safety` lets integers wrap, as GNU Sather does by default"))
            }
            ErrorKind::Fault(Fault::Contract) => {
                failure.help(format!("{verb}`--checks safety` leaves out contracts, as GNU Sather does by default"))
            }
            ErrorKind::HeapExhausted => failure.help("`--max-heap` sets the limit"),
            ErrorKind::NoEntry => Failure::new(Status::InvalidInput, error),
            _ => failure,
        }
    }
}

fn refusal(program: &Program, error: LoadError) -> Failure {
    match (program, &error) {
        (_, LoadError::HeapTooSmall) => Failure::new(Status::Fatal, error),
        (Program::Module(input), _) => input.refuse(error),
        (Program::Sources(_), _) => miscompiled(error),
    }
}
