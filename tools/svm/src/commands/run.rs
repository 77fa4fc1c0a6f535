//! `svm run`

use std::ffi::OsString;
use std::fmt::Display;
use std::mem::ManuallyDrop;
use std::path::PathBuf;
use std::process::ExitCode;

use clap::builder::RangedU64ValueParser;
use clap::{Args, ValueEnum};
use svm_bytecode::Fault;
use svm_vm::{Capability, Config, ErrorKind, LoadError, RunError, Vm};

use crate::compile::{CompileFlags, miscompiled};
use crate::failure::{Failure, Status};
use crate::input::Program;
use crate::link::LinkFlags;
use crate::{executable, logging, size, terminal};

const EXAMPLES: &str = "\
Examples:
  svm run hello.sa
  svm run *.sa --main SOLVER --checks safety
  svm run app.sbc --max-heap 256M -- input.txt --verbose";

#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct Run {
    /// Sather sources, .module files and .sbc libraries, or one .sbc application; and any .c and .o files
    #[arg(required_unless_present = "dialect", value_name = "INPUT")]
    inputs: Vec<PathBuf>,

    /// Arguments for the program
    #[arg(last = true, value_name = "ARGS")]
    arguments: Vec<OsString>,

    #[command(flatten)]
    compile: CompileFlags,

    #[command(flatten)]
    link: LinkFlags,

    #[command(flatten)]
    flags: RunFlags,
}

#[derive(Args, Default)]
#[command(next_help_heading = "Running")]
struct RunFlags {
    /// The engine that runs the code
    #[arg(long, default_value = "auto")]
    tier: Tier,

    /// How many pSather threads can run at once [default: the cores available]
    #[arg(long, value_name = "N", value_parser = count_parser())]
    workers: Option<usize>,

    /// The number of pSather clusters, each with its own heap and at least one worker [default: 1]
    #[arg(long, value_name = "N", value_parser = count_parser())]
    clusters: Option<usize>,

    /// The most memory for objects, as in 256M or 2G [default: half of the machine's]
    #[arg(long, value_name = "SIZE", value_parser = size::parse)]
    max_heap: Option<usize>,

    /// Deny the program files, other programs, the environment and calls of C
    #[arg(long)]
    sandbox: bool,

    /// Collect garbage very often, to find faults in svm itself
    #[arg(long)]
    gc_stress: bool,

    /// Afterwards, show figures for allocation, collection and compilation on standard error
    #[arg(long)]
    stats: bool,

    /// Afterwards, show the time in each routine and tier on standard error
    #[arg(long)]
    profile: bool,
}

#[derive(Clone, Copy, Default, ValueEnum)]
enum Tier {
    /// Interpret, and compile hot code in the background
    #[default]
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
    pub fn execute(mut self) -> Result<ExitCode, Failure> {
        let recipe = self.compile.recipe(&self.inputs)?;
        let program = self.compile.adopt(&recipe).map_err(|failure| self.suggest_separator(failure))?;
        let mut module = self.compile.module(&program)?;
        let (link, c_files) = self.link.clone().with_c_of(&recipe, &module);
        let built = link.prepare(&mut module, &c_files, program.inputs())?;
        let words =
            [program.inputs()[0].path.clone().into_os_string()].into_iter().chain(self.arguments.iter().cloned());
        let vm = Vm::new(module, &self.flags.config(words)).map_err(|error| refusal(&program, error))?;
        // The library is loaded, and C may end the process without returning.
        drop(built);
        self.flags.run(vm).map_err(|error| self.explain(&program, &error))
    }

    /// A later input that is no Sather file was most likely meant for the program.
    fn suggest_separator(&self, failure: Failure) -> Failure {
        let is_code = |path: &PathBuf| {
            path.extension()
                .is_some_and(|it| ["sa", "module", "sather", "sbc", "c", "o", "a"].iter().any(|code| it == *code))
        };
        if self.inputs.iter().skip(1).all(is_code) {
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
            ErrorKind::NoEntry => {
                Failure::new(Status::InvalidInput, error).help("give the sources that use the library as well")
            }
            _ => failure,
        }
    }
}

impl RunFlags {
    /// The settings for a program whose name and arguments are `words`.
    fn config(&self, words: impl Iterator<Item = OsString>) -> Config {
        let tier = match self.tier {
            Tier::Auto => svm_vm::Tier::Auto,
            Tier::Interp => svm_vm::Tier::Interp,
            Tier::Jit => svm_vm::Tier::Jit,
            Tier::Osr => svm_vm::Tier::Osr,
        };
        let config = Config::new().tier(tier).gc_stress(self.gc_stress).profile(self.profile);
        let config = config.arguments(words.map(OsString::into_encoded_bytes));
        let granted = if self.sandbox { &[] } else { Capability::ALL };
        let config = granted.iter().copied().fold(config, Config::grant);
        let config = self.clusters.into_iter().fold(config, Config::clusters);
        let config = self.workers.into_iter().fold(config, Config::workers);
        self.max_heap.into_iter().fold(config, Config::max_heap)
    }

    fn run(&self, vm: Vm) -> Result<ExitCode, RunError> {
        // The process is about to end, which frees a large heap sooner than dropping it would.
        let mut vm = ManuallyDrop::new(vm);
        logging::start();
        let outcome = vm.run();
        if self.profile
            && let Some(profile) = vm.stats().profile
        {
            terminal::tell(&format!("{profile}\n"));
        }
        if self.stats {
            terminal::tell(&format!("{}\n", vm.stats()));
        }
        match outcome {
            Err(error) if error.kind() == ErrorKind::ClosedPipe => Ok(ExitCode::SUCCESS),
            outcome => outcome.map(|status| ExitCode::from(status as u8)),
        }
    }
}

/// Runs the program of an executable that `svm build --exe` made. Its users have no flags, so it suggests none.
pub(crate) fn run_own_module(words: impl Iterator<Item = OsString>) -> Result<ExitCode, Failure> {
    let refuse =
        |reason: &dyn Display| Failure::new(Status::InvalidInput, format!("cannot load the program: {reason}"));
    let module = svm_bytecode::read(&executable::own_module()?).map_err(|error| refuse(&error))?;
    let flags = RunFlags::default();
    let vm = Vm::new(module, &flags.config(words)).map_err(|error| refuse(&error))?;
    flags.run(vm).map_err(|error| Failure::new(Status::Fatal, error))
}

fn refusal(program: &Program, error: LoadError) -> Failure {
    match (program, &error) {
        (_, LoadError::HeapTooSmall) => Failure::new(Status::Fatal, error),
        (_, LoadError::Foreign(_)) => Failure::new(Status::InvalidInput, error)
            .help("`--link` names a library, and .c and .o files can be inputs"),
        (_, LoadError::Denied(_)) => Failure::new(Status::InvalidInput, error),
        (Program::Module(input), _) => input.refuse(error),
        (Program::Sources(_), _) => miscompiled(error),
    }
}
