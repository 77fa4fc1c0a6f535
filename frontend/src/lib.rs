//! Compiles Sather, in each [`Dialect`], and SISAL to svm bytecode.
//!
//! ```text
//! sources ─parse→ syntax ─check, instantiate→ typed tree ─lower→ IR ─optimise, emit→ module
//! ```
//!
#![cfg_attr(feature = "sather", doc = "```")]
#![cfg_attr(not(feature = "sather"), doc = "```ignore")]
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
//!
//! Each language has a cargo feature, and all are on by default. A source in a language that is left out gets an error.
//!
//! | Feature | Compiles |
//! | --- | --- |
//! | `sather` | Sather 1.0 to 1.2, and pSather |
//! | `sather-k` | Sather-K |
//! | `sather-01` | Sather 0.1 |
//! | `sisal` | SISAL 1.2 |

mod front_ends;
#[cfg(feature = "sather")]
#[doc(hidden)]
pub mod inspect;
#[cfg(feature = "sather")]
#[doc(hidden)]
pub mod tooling;

use svm_bytecode::Module;
use svm_frontend_base::diagnostics::Diagnostic;
pub use svm_frontend_base::diagnostics::{Diagnostics, Label, Position, Report, Severity};
pub use svm_frontend_base::source::Source;
pub use svm_frontend_base::{Checks, Dialect, Options};
use svm_frontend_opt::{Level, emit, optimize};

use front_ends::with_front_end;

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
        optimize(&mut program, if options.optimize { Level::Full } else { Level::None });
        let mut module = emit(program).map_err(|too_large| Diagnostic::general(too_large.to_string()))?;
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
