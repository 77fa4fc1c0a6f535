//! The front end for Sather-K.
//!
//! | Module | Makes |
//! | --- | --- |
//! | `syntax` | a syntax tree from a file |
//! | `classes` | types and their members from syntax trees, on demand |
//! | `check` | a typed tree from one body in one instantiation |
//! | `lower` | the IR from the typed trees of all that `main` reaches |
//!
//! This crate is a part of `svm-frontend`, and has no stable API of its own.
//!
//! ```
//! use svm_frontend_base::source::Source;
//! use svm_frontend_base::Options;
//! use svm_frontend_ir::Language;
//! use svm_frontend_sather_k::Frontend;
//!
//! let source = Source::new("sum.sa", "class MAIN is main is TEXT::sout << 1 + 2 end end");
//! let (program, warnings) = Frontend.compile(&[source], &Options::default())?;
//! assert!(program.entry.is_some() && warnings.is_empty());
//! # Ok::<(), svm_frontend_base::diagnostics::Diagnostics>(())
//! ```

mod check;
mod classes;
mod lower;
mod roots;
mod syntax;
#[cfg(test)]
mod tests;

use bumpalo::Bump;
use svm_bytecode::Library;
use svm_frontend_base::Options;
use svm_frontend_base::diagnostics::{Diagnostic, Diagnostics, Outcome, conclude};
use svm_frontend_base::source::Source;
use svm_frontend_ir::{Language, Program};

use classes::Universe;

/// The compiler from Sather-K to the typed IR.
pub struct Frontend;

impl Language for Frontend {
    fn compile(&self, sources: &[Source], options: &Options) -> Outcome<Program> {
        with_classes(sources, |universe| analyze(universe, options, Goal::Compile))
    }

    fn check(&self, sources: &[Source], options: &Options) -> Result<Diagnostics, Diagnostics> {
        with_classes(sources, |universe| analyze(universe, options, Goal::Check)).map(|(_, warnings)| warnings)
    }

    fn check_syntax(&self, sources: &[Source]) -> Result<Diagnostics, Diagnostics> {
        with_classes(sources, |_| ()).map(|((), warnings)| warnings)
    }

    fn pack(&self, sources: &[Source]) -> Result<Library, Diagnostics> {
        with_classes(sources, |universe| universe.pack()).map(|(library, _)| library)
    }

    fn library_classes(&self, sources: &[Source]) -> Result<Vec<String>, Diagnostics> {
        with_classes(sources, |universe| universe.libraries.class_headings(["(", ";", ")"])).map(|(names, _)| names)
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Goal {
    Compile,
    /// Also checks what nothing reaches, and needs no `main`.
    Check,
}

/// Lowers what `main` or a host reaches. The program means nothing if there is an error.
fn analyze(universe: &mut Universe, options: &Options, goal: Goal) -> Program {
    universe.require_dependencies();
    if universe.error_count() > 0 {
        return Program::default();
    }
    let classes = universe.plain_classes();
    universe.validate();
    let wants_main = !options.library || options.main_class.is_some();
    let main = wants_main.then(|| roots::find_main(universe, &classes, options.main_class.as_deref())).flatten();
    if main.is_none() && wants_main && goal == Goal::Compile && universe.error_count() == 0 {
        let error = Diagnostic::general("the program has no `main` routine");
        universe.report(error.help("a program starts at `class MAIN is main is ... end end`"));
    }
    let exports = if options.library { roots::exported_classes(universe, &classes) } else { Vec::new() };
    let (program, checked) = lower::lower(universe, &lower::Roots { main, exports, classes: &classes }, options.checks);
    if goal == Goal::Check || universe.error_count() > 0 {
        let reported = universe.diagnostics.len();
        for body in roots::own_bodies(universe, &classes).into_iter().filter(|body| !checked.contains(body)) {
            check::check(universe, body);
        }
        universe.validate();
        // What `main` does not reach need not be right.
        if main.is_some() {
            for error in universe.diagnostics[reported..].iter_mut().filter(|it| it.is_error()) {
                *error = error.clone().unreached();
            }
        }
    }
    program
}

/// Parses `sources` and, if that succeeds, runs `work`. It fails if there is any error.
fn with_classes<T>(sources: &[Source], work: impl FnOnce(&mut Universe) -> T) -> Outcome<T> {
    let arena = Bump::new();
    let mut universe = Universe::new(&arena);
    universe.load(sources);
    let made = (universe.error_count() == 0).then(|| work(&mut universe));
    let mut diagnostics = std::mem::take(&mut universe.diagnostics);
    // Only a library's author can act on warnings about it.
    diagnostics.retain(|it| it.is_error() || it.span.is_none_or(|span| universe.is_in_program(span)));
    conclude(made, diagnostics, universe.sources)
}
