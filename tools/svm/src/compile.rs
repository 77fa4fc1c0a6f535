//! The flags for compiling, which most commands share, and the calls of the front end.

use std::fmt::Display;

use clap::{Args, ValueEnum};
use svm_bytecode::Module;
use svm_frontend::{Diagnostics, Options, Source};

use crate::failure::{Failure, Status};
use crate::input::{Input, Program};
use crate::{stored_names, terminal};

#[derive(Args, Default, PartialEq)]
#[command(next_help_heading = "Compiling")]
pub(crate) struct CompileFlags {
    /// The class whose `main` starts the program [default: MAIN, or the only class with a `main`]
    #[arg(long, value_name = "CLASS")]
    main: Option<String>,

    /// The checks to make at run time [default: all]
    #[arg(long, value_name = "WHICH")]
    checks: Option<Checks>,

    /// -O0 turns the optimiser off
    #[arg(short = 'O', value_name = "0", value_parser = ["0"], hide_possible_values = true)]
    optimization: Option<String>,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Checks {
    /// Contracts, assertions and integer overflow, as well as those for safety
    All,
    /// Only void, bounds and the others that memory safety needs; integers wrap
    Safety,
}

impl CompileFlags {
    /// Whether contracts and overflow checks have been left out.
    pub fn checks_only_safety(&self) -> bool {
        self.checks == Some(Checks::Safety)
    }

    /// Compiles a module that is to be kept, and so must not depend on the paths by which `inputs` were found.
    pub fn compile_to_store(&self, inputs: &[Input], is_library: bool) -> Result<Module, Failure> {
        let named = sources(inputs)?.into_iter().zip(stored_names::of(inputs));
        let mut options = self.options();
        options.library = is_library;
        compile(&named.map(|(source, name)| source.stored_as(&name)).collect::<Vec<_>>(), &options)
    }

    /// Looks for errors in the sources, and shows the warnings.
    pub fn check(&self, inputs: &[Input]) -> Result<(), Failure> {
        warn(&svm_frontend::check(&sources(inputs)?, &self.options())?);
        Ok(())
    }

    /// The module of a program in either form, not yet verified.
    pub fn module(&self, program: &Program) -> Result<Module, Failure> {
        match program {
            Program::Sources(inputs) => compile(&sources(inputs)?, &self.options()),
            Program::Module(input) if *self == Self::default() => input.decode(),
            Program::Module(input) => {
                let message = format!("{} is already compiled, so flags for compiling cannot apply", input.name());
                Err(Failure::new(Status::Usage, message).help("give --main, --checks and -O0 to `svm build`"))
            }
        }
    }

    fn options(&self) -> Options {
        let mut options = Options::default();
        options.main_class = self.main.clone();
        options.optimize = self.optimization.is_none();
        if self.checks_only_safety() {
            options.checks = svm_frontend::Checks::Safety;
        }
        options
    }
}

/// The failure for a module that the compiler made and the verifier refuses.
pub(crate) fn miscompiled(reason: impl Display) -> Failure {
    Failure::new(Status::InvalidInput, format!("the compiler made an invalid module: {reason}"))
        .help("this is a fault in svm, not in the program; -O0 may avoid it")
}

fn sources(inputs: &[Input]) -> Result<Vec<Source>, Failure> {
    inputs.iter().map(Input::source).collect()
}

/// Compiles `sources`, and shows the warnings.
fn compile(sources: &[Source], options: &Options) -> Result<Module, Failure> {
    let compiled = svm_frontend::compile(sources, options)?;
    warn(&compiled.warnings);
    Ok(compiled.module)
}

fn warn(warnings: &Diagnostics) {
    if !warnings.is_empty() {
        terminal::tell(&warnings.render(terminal::has_colour()));
    }
}
