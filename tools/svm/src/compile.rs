//! The flags for compiling, which most commands share, and the calls of the front end.

use std::fmt::Display;
use std::path::PathBuf;

use clap::{Args, ValueEnum};
use svm_bytecode::Module;
use svm_frontend::{Options, Source};

use crate::failure::{Failure, Status};
use crate::input::{Input, Program};
use crate::recipe::{Recipe, find_control_file};
use crate::{messages, stored_names};

#[derive(Args, Default, PartialEq)]
#[command(next_help_heading = "Compiling")]
pub(crate) struct CompileFlags {
    /// The class whose `main` starts the program [default: MAIN, or the only class with a `main`]
    #[arg(long, value_name = "CLASS")]
    main: Option<String>,

    /// The checks to make at run time [default: all]
    #[arg(long, value_name = "WHICH")]
    checks: Option<Checks>,

    /// The version of Sather in all the sources [default: 1.2 or 1.0, recognised file by file]
    #[arg(long, value_name = "VERSION")]
    dialect: Option<Dialect>,

    /// For Sather 0.1: compile the `assert` and `debug` statements of KEY, or of CLASS::KEY. May be repeated
    #[arg(long = "debug-key", value_name = "KEY")]
    debug_keys: Vec<String>,

    #[arg(skip)]
    c_names: Vec<(String, String)>,

    /// -O0 turns the optimiser off
    #[arg(short = 'O', value_name = "0", value_parser = ["0"], hide_possible_values = true)]
    optimization: Option<String>,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
pub(crate) enum Checks {
    /// Contracts, assertions and integer overflow, as well as those for safety
    All,
    /// Only void, bounds and the others that memory safety needs; integers wrap
    Safety,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Dialect {
    /// GNU Sather 1.2, and Sather 1.1
    #[value(name = "1.2")]
    Sather12,
    /// Sather 1.0, whose iterators evaluate an argument once unless it is marked with `!`
    #[value(name = "1.0")]
    Sather10,
    /// Sather 0.1, the first Sather
    #[value(name = "0.1")]
    Sather01,
    /// Sather-K
    #[value(name = "k")]
    SatherK,
}

impl CompileFlags {
    /// The recipe in `inputs`. Sather 0.1 needs none, since it can look for its control file.
    pub fn recipe(&self, inputs: &[PathBuf]) -> Result<Recipe, Failure> {
        match (inputs, self.dialect) {
            ([], Some(Dialect::Sather01)) => Recipe::of_inputs(&[find_control_file()?]),
            _ => Recipe::of_inputs(inputs),
        }
    }

    /// Takes from `recipe` what the flags leave open, and reads its files.
    pub fn adopt(&mut self, recipe: &Recipe) -> Result<Program, Failure> {
        self.main = self.main.take().or_else(|| recipe.main.clone());
        self.checks = self.checks.or_else(|| recipe.checks());
        self.debug_keys.extend_from_slice(&recipe.debug_keys);
        self.c_names.clone_from(&recipe.c_names);
        Program::of(recipe)
    }

    pub fn with_gnu_defaults(self) -> Self {
        Self { checks: self.checks.or(Some(Checks::Safety)), ..self }
    }

    /// Whether contracts and overflow checks have been left out.
    pub fn checks_only_safety(&self) -> bool {
        self.checks == Some(Checks::Safety)
    }

    /// Compiles a module that is to be kept, and so must not depend on the paths by which `inputs` were found.
    pub fn compile_to_store(&self, inputs: &[Input], is_library: bool) -> Result<Module, Failure> {
        let mut options = self.options();
        options.library = is_library;
        compile(&self.stored_sources(inputs)?, &options)
    }

    /// The same for an application, with the warnings of [`Self::check`], which include those of compiling.
    pub fn check_and_compile_to_store(&self, inputs: &[Input]) -> Result<Module, Failure> {
        self.check(inputs)?;
        Ok(svm_frontend::compile(&self.stored_sources(inputs)?, &self.options())?.module)
    }

    /// A module for each test class, or for the one that `--main` names.
    pub fn compile_tests(&self, inputs: &[Input]) -> Result<Vec<(String, Module)>, Failure> {
        let sources = self.sources(inputs)?;
        let mut classes = svm_frontend::test_classes(&sources)?;
        classes.retain(|class| self.main.as_ref().is_none_or(|chosen| chosen == class));
        if classes.is_empty() {
            return Err(match &self.main {
                Some(chosen) => Failure::new(Status::InvalidInput, format!("`{chosen}` is not a test class"))
                    .help("a test class includes TEST and has a `main`"),
                None => Failure::new(Status::InvalidInput, "no class includes TEST and has a `main`"),
            });
        }
        let mut options = self.options();
        options.test = true;
        let compile_test = |class: String| {
            options.main_class = Some(class.clone());
            Ok((class, compile(&sources, &options)?))
        };
        classes.into_iter().map(compile_test).collect()
    }

    pub fn check_syntax(&self, inputs: &[Input]) -> Result<(), Failure> {
        messages::show_diagnostics(&svm_frontend::check_syntax(&self.sources(inputs)?)?);
        Ok(())
    }

    /// Looks for errors in the sources, and shows the warnings.
    pub fn check(&self, inputs: &[Input]) -> Result<(), Failure> {
        messages::show_diagnostics(&svm_frontend::check(&self.sources(inputs)?, &self.options())?);
        Ok(())
    }

    /// The module of a program in either form, not yet verified.
    pub fn module(&self, program: &Program) -> Result<Module, Failure> {
        match program {
            Program::Sources(inputs) => compile(&self.sources(inputs)?, &self.options()),
            Program::Module(input) if *self == Self::default() => input.decode(),
            Program::Module(input) => {
                let message = format!("{} is already compiled, so flags for compiling cannot apply", input.name());
                Err(Failure::new(Status::Usage, message)
                    .help("give --main, --checks, --dialect and -O0 to `svm build`"))
            }
        }
    }

    fn sources(&self, inputs: &[Input]) -> Result<Vec<Source>, Failure> {
        let dialect = self.dialect.map(|dialect| match dialect {
            Dialect::Sather12 => svm_frontend::Dialect::Sather12,
            Dialect::Sather10 => svm_frontend::Dialect::Sather10,
            Dialect::Sather01 => svm_frontend::Dialect::Sather01,
            Dialect::SatherK => svm_frontend::Dialect::SatherK,
        });
        inputs.iter().map(|input| Ok(dialect.into_iter().fold(input.source()?, Source::written_in))).collect()
    }

    fn stored_sources(&self, inputs: &[Input]) -> Result<Vec<Source>, Failure> {
        let named = self.sources(inputs)?.into_iter().zip(stored_names::of(inputs));
        Ok(named.map(|(source, name)| source.stored_as(&name)).collect())
    }

    fn options(&self) -> Options {
        let mut options = Options::default();
        options.main_class = self.main.clone();
        options.debug_keys = self.debug_keys.clone();
        options.c_names = self.c_names.clone();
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

/// Compiles `sources`, and shows the warnings.
fn compile(sources: &[Source], options: &Options) -> Result<Module, Failure> {
    let compiled = svm_frontend::compile(sources, options)?;
    messages::show_diagnostics(&compiled.warnings);
    Ok(compiled.module)
}
