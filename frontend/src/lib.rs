//! Compiles Sather, in each [`Dialect`], and SISAL to svm bytecode.
//!
//! ```text
//! sources ─parse→ syntax ─check, instantiate→ typed tree ─lower→ IR ─optimise, emit→ module
//! ```
//!
//! ```
//! use svm_frontend::{Options, Source, compile};
//!
//! let hello = Source::new("hello.sa", r#"class MAIN is main is #OUT + "Hello\n" end end"#);
//! let module = compile(&[hello], &Options::default())?.module;
//! assert!(module.entry.is_some());
//!
//! let wrong = Source::new("wrong.sa", "class MAIN is main is n:INT := true end end");
//! let errors = compile(&[wrong], &Options::default()).unwrap_err();
//! assert!(errors.render(false).contains("wrong.sa:1:32"));
//! # Ok::<(), svm_frontend::Diagnostics>(())
//! ```
//!
//! The standard library is built in. If the environment variable `SVM_LIBRARY` names a folder, it is read from there.

mod diagnostics;
mod dialect;
mod emit;
#[doc(hidden)]
pub mod inspect;
mod ir;
mod language;
mod libraries;
mod opt;
mod options;
mod parsing;
mod sather;
mod sather_01;
mod sather_k;
mod sisal;
mod source;
mod standard_library;
#[doc(hidden)]
pub mod tooling;

use std::{panic, thread};

use svm_bytecode::Module;

use diagnostics::Diagnostic;
pub use diagnostics::{Diagnostics, Label, Position, Report, Severity};
pub use dialect::Dialect;
use language::with_front_end;
pub use options::{Checks, Options};
pub use source::Source;

/// A program that compiled.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Compiled {
    /// The bytecode.
    pub module: Module,
    /// What is suspicious, but does not stop the program from running.
    pub warnings: Diagnostics,
}

/// Compiles the program in `sources`. Only the routines that `main` can reach have to be correct.
pub fn compile(sources: &[Source], options: &Options) -> Result<Compiled, Diagnostics> {
    with_front_end(sources, |front_end| {
        let (mut program, warnings) = front_end.compile(sources, options)?;
        opt::optimize(&mut program, if options.optimize { opt::Level::Full } else { opt::Level::None });
        let mut module = emit::emit(program).map_err(|too_large| Diagnostic::general(too_large.to_string()))?;
        module.library = options.library.then(|| front_end.pack(sources)).transpose()?;
        Ok(Compiled { module, warnings })
    })
}

/// Finds the errors in `sources`, which need have no `main`, and gives the warnings if there are none.
///
/// Errors in routines that `main` does not reach are warnings; with no `main`, every public routine counts as reached.
/// Unreachable generic and included code is not checked, since it need not suit every instantiation.
pub fn check(sources: &[Source], options: &Options) -> Result<Diagnostics, Diagnostics> {
    with_front_end(sources, |front_end| front_end.check(sources, options))
}

/// Finds the syntax errors in `sources`, and gives the warnings if there are none.
pub fn check_syntax(sources: &[Source]) -> Result<Diagnostics, Diagnostics> {
    with_front_end(sources, |front_end| front_end.check_syntax(sources))
}

/// The names of the classes in `sources` that include `TEST` and have a `main`. See [`Options::test`].
pub fn test_classes(sources: &[Source]) -> Result<Vec<String>, Diagnostics> {
    with_front_end(sources, |front_end| front_end.test_classes(sources))
}

/// The names of the classes in a [`Source::library`], such as `PAIR{T,U}`, or the reason why it does not parse.
pub fn library_classes(library: &Source) -> Result<Vec<String>, Diagnostics> {
    let sources = std::slice::from_ref(library);
    with_front_end(sources, |front_end| front_end.library_classes(sources))
}

/// Runs `work` on a stack that holds the recursion over the deepest syntax that the parsers accept.
fn on_large_stack<T: Send>(work: impl FnOnce() -> Result<T, Diagnostics> + Send) -> Result<T, Diagnostics> {
    // Only the pages that are touched take memory.
    const STACK_SIZE: usize = 256 << 20;
    thread::scope(|scope| match thread::Builder::new().stack_size(STACK_SIZE).spawn_scoped(scope, work) {
        Ok(compiler) => compiler.join().unwrap_or_else(|payload| panic::resume_unwind(payload)),
        Err(error) => Err(Diagnostic::general(format!("cannot start the compiler's thread: {error}")).into()),
    })
}
