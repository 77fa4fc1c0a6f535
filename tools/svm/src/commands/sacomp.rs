//! `svm sacomp`

use std::ffi::OsString;
use std::path::Path;

use clap::{ArgAction, Args};

use crate::compile::{CompileFlags, miscompiled};
use crate::failure::Failure;
use crate::link::LinkFlags;
use crate::output::{self, Mode};
use crate::recipe::{Recipe, Stage};
use crate::{executable, terminal};

const AFTER_HELP: &str = "\
Words:
  x.sa  x.module  x.c  x.o  x.a    Sources, a file of more words, C code
  -main CLASS                      The main class [default: MAIN]
  -o FILE                          The executable [default: a.out]
  -has FILE CLASS...               Parse FILE only if one of these classes is needed
  -chk                             Check contracts, assertions and overflow, as --checks all does
  -chk_no  -O_fast                 Make only the checks for safety, as is the default
  -chk_X LIST  -chk_no_X LIST      Single checks, which count only if together they amount to -chk
  -only_parse  -only_check         Stop early, and write nothing
  -only_reachable                  Do not warn about code that `main` does not reach
  -C_flag WORD                     A flag for the C compiler, such as -lX11
  -external CLASS FILE...          Link these if CLASS is used
  -convert FILE  -V1.0             Read one source, or all, as Sather 1.0
  -version                         Print the version
  -O  -O_...  -debug  -verbose     These and GNU's other options have no effect

Examples:
  svm sacomp -chk *.sa -main DEMO -o demo
  ln -s \"$(command -v svm)\" ~/.local/bin/sacomp     Then makefiles for GNU Sather work as they are";

#[derive(Args)]
#[command(after_help = AFTER_HELP, disable_help_flag = true, arg_required_else_help = true)]
pub(crate) struct Sacomp {
    /// Files and options, in any order
    #[arg(value_name = "WORD", allow_hyphen_values = true, trailing_var_arg = true)]
    words: Vec<OsString>,

    /// Print help
    // There is no `-h`, which would claim `-has`.
    #[arg(long, action = ArgAction::Help)]
    help: (),
}

impl Sacomp {
    pub fn execute(self) -> Result<(), Failure> {
        let recipe = Recipe::of_words(&self.words)?;
        if recipe.asks_version {
            return terminal::print(concat!("svm ", env!("CARGO_PKG_VERSION"), ", for GNU Sather 1.2\n"));
        }
        let mut flags = CompileFlags::default();
        let inputs = flags.adopt(&recipe)?.into_sources()?;
        let flags = flags.with_gnu_defaults();
        match recipe.last_stage {
            Stage::Parse => return flags.check_syntax(&inputs),
            Stage::Check if !recipe.only_reachable => return flags.check(&inputs),
            Stage::Check | Stage::Link => {}
        }
        let mut module = if recipe.only_reachable {
            flags.compile_to_store(&inputs, false)?
        } else {
            flags.check_and_compile_to_store(&inputs)?
        };
        if recipe.last_stage == Stage::Check {
            return Ok(());
        }
        let path = recipe.output.as_deref().unwrap_or(Path::new("a.out"));
        output::protect_inputs(path, &inputs)?;
        svm_bytecode::verify(&module).map_err(miscompiled)?;
        let (link, c_files) = LinkFlags::default().with_c_of(&recipe, &module);
        link.record(&mut module, &c_files, &inputs, path)?;
        output::write(path, &executable::around(&svm_bytecode::write(&module))?, Mode::Executable)
    }
}
