//! `svm build`

use std::path::{Path, PathBuf};

use clap::Args;
use svm_bytecode::Module;

use crate::compile::{CompileFlags, miscompiled};
use crate::executable;
use crate::failure::Failure;
use crate::input::{Input, Program};
use crate::link::LinkFlags;
use crate::output::{self, Mode};
use crate::recipe::Recipe;

const EXAMPLES: &str = "\
Examples:
  svm build app.sa                  Writes app.sbc
  svm build --lib geometry.sa       Writes the library geometry.sbc
  svm build app.sa geometry.sbc     Uses it
  svm build --exe app.sa            Writes the executable app
  svm build src/*.sa --main SOLVER --checks safety --strip -o solver.sbc";

#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct Build {
    /// Sather sources, .module files and .sbc libraries; or, with --exe, one .sbc application; and any .c and .o files
    #[arg(required_unless_present = "dialect", value_name = "INPUT")]
    inputs: Vec<PathBuf>,

    /// The file to write [default: named after the first source or .module file, in the current folder]
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,

    /// Make a library, for Sather programs to use and for hosts to call
    #[arg(long, conflicts_with = "exe")]
    lib: bool,

    /// Make one executable, which runs where svm is not installed
    #[arg(long)]
    exe: bool,

    /// Leave out source positions: backtraces then have no files or lines
    #[arg(long)]
    strip: bool,

    #[command(flatten)]
    compile: CompileFlags,

    #[command(flatten)]
    link: LinkFlags,
}

impl Build {
    pub fn execute(mut self) -> Result<(), Failure> {
        let recipe = self.compile.recipe(&self.inputs)?;
        let program = self.compile.adopt(&recipe)?;
        let path = self.output.clone().unwrap_or_else(|| self.default_output(program.inputs()));
        let mut module = self.module(program, &recipe, &path)?;
        if self.strip {
            module.strip();
        }
        let bytes = svm_bytecode::write(&module);
        if self.exe {
            output::write(&path, &executable::around(&bytes)?, Mode::Executable)
        } else {
            output::write(&path, &bytes, Mode::Data)
        }
    }

    /// The verified module that is to go to `path`.
    fn module(&self, program: Program, recipe: &Recipe, path: &Path) -> Result<Module, Failure> {
        if let (true, Program::Module(input)) = (self.exe, &program) {
            output::protect_inputs(path, program.inputs())?;
            let mut module = self.compile.module(&program)?;
            svm_bytecode::verify(&module).map_err(|error| input.refuse(error))?;
            if module.entry.is_none() {
                return Err(input.refuse("it has no entry point"));
            }
            let (link, c_files) = self.link.clone().with_c_of(recipe, &module);
            link.record(&mut module, &c_files, program.inputs(), path)?;
            return Ok(module);
        }
        let inputs = program.into_sources()?;
        output::protect_inputs(path, &inputs)?;
        let mut module = self.compile.compile_to_store(&inputs, self.lib)?;
        svm_bytecode::verify(&module).map_err(miscompiled)?;
        let (link, c_files) = self.link.clone().with_c_of(recipe, &module);
        link.record(&mut module, &c_files, &inputs, path)?;
        Ok(module)
    }

    fn default_output(&self, inputs: &[Input]) -> PathBuf {
        let first = inputs.iter().find(|input| !input.is_module()).unwrap_or(&inputs[0]);
        let list = self.inputs.first().filter(|path| path.extension().is_some_and(|extension| extension == "module"));
        Path::new(list.unwrap_or(&first.path).file_name().unwrap_or_default()).with_extension(if self.exe {
            ""
        } else {
            "sbc"
        })
    }
}
