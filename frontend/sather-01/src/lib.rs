//! The front end for Sather 0.1.
//!
//! | Module | Makes |
//! | --- | --- |
//! | `syntax` | a syntax tree from a file |
//! | `classes` | types, their features and their conformance from syntax trees, on demand |
//! | `check` | a typed tree from one body in one class |
//! | `reach` | the typed trees of all that the `roots` reach, and facts about the whole program |
//! | `lower` | the IR from those, which cannot fail |
//!
//! This crate is a part of `svm-frontend`, and has no stable API of its own.
//!
//! ```
//! use svm_frontend_base::source::Source;
//! use svm_frontend_base::Options;
//! use svm_frontend_ir::Language;
//! use svm_frontend_sather_01::Frontend;
//!
//! let source = Source::new("sum.sa", "class MAIN is main is OUT::i(1 + 2) end end");
//! let (program, warnings) = Frontend.compile(&[source], &Options::default())?;
//! assert!(program.entry.is_some() && warnings.is_empty());
//! # Ok::<(), svm_frontend_base::diagnostics::Diagnostics>(())
//! ```

mod check;
mod classes;
mod initial_values;
mod lower;
mod reach;
mod roots;
mod syntax;

use bumpalo::Bump;
use rustc_hash::FxHashSet;
use svm_bytecode::Library;
use svm_frontend_base::Options;
use svm_frontend_base::diagnostics::{Diagnostic, Diagnostics, Outcome, conclude};
use svm_frontend_base::source::{Source, distinct};
use svm_frontend_ir::{Language, Program};

use classes::Universe;
use reach::Search;
use roots::Roots;

/// The compiler from Sather 0.1 to the typed IR.
pub struct Frontend;

impl Language for Frontend {
    fn compile(&self, sources: &[Source], options: &Options) -> Outcome<Program> {
        with_validated(sources, |universe| {
            let roots = Roots::find(universe, options);
            if roots.main.is_none() && !options.library && !universe.has_errors() {
                universe.report(roots::no_main());
            }
            let needs = roots.needs(universe);
            let reach = Search::new(universe, &options.debug_keys).run(needs);
            let variables = initial_values::check_and_sort(universe, &reach);
            (!universe.has_errors()).then(|| lower::lower(universe, &reach, &roots, &variables))
        })
    }

    fn check(&self, sources: &[Source], options: &Options) -> Result<Diagnostics, Diagnostics> {
        let checked = with_validated(sources, |universe| {
            let (roots, keys) = (Roots::find(universe, options), &options.debug_keys);
            let needs = roots.needs(universe);
            let reach = Search::new(universe, keys).run(needs);
            initial_values::check_and_sort(universe, &reach);
            let reported = universe.diagnostics.len();
            // Then the features that the roots may not reach.
            let features = roots::usable_features(universe, keys);
            let needs: Vec<_> = features.into_iter().map(|id| roots::call_of(universe, id)).collect();
            let reach = Search::new(universe, keys).run(needs);
            initial_values::check_and_sort(universe, &reach);
            if roots.main.is_some() {
                soften_unreachable(&mut universe.diagnostics, reported);
            }
            Some(())
        });
        checked.map(|((), warnings)| warnings)
    }

    fn check_syntax(&self, sources: &[Source]) -> Result<Diagnostics, Diagnostics> {
        with_parsed(sources, |_| Some(())).map(|((), warnings)| warnings)
    }

    fn has_telltales(&self, source: &Source) -> bool {
        syntax::has_telltales(source.bytes())
    }

    fn pack(&self, sources: &[Source]) -> Result<Library, Diagnostics> {
        let pack = |universe: &mut Universe| Some(universe.libraries.pack(universe.sources.own().map(syntax::packed)));
        with_parsed(sources, pack).map(|(library, _)| library)
    }

    fn library_classes(&self, sources: &[Source]) -> Result<Vec<String>, Diagnostics> {
        with_parsed(sources, |universe| Some(universe.libraries.class_headings(["{", ",", "}"])))
            .map(|(names, _)| names)
    }
}

/// Makes warnings of the errors from position `first` on, except those that repeat earlier ones.
fn soften_unreachable(diagnostics: &mut Vec<Diagnostic>, first: usize) {
    let later = diagnostics.split_off(first);
    let places: FxHashSet<_> = diagnostics.iter().map(|earlier| earlier.span).collect();
    diagnostics.extend(later.into_iter().filter(|later| !places.contains(&later.span)).map(Diagnostic::unreached));
}

/// As [`with_parsed`], but with the standard library, and after checking the declarations.
fn with_validated<T>(sources: &[Source], work: impl FnOnce(&mut Universe) -> Option<T>) -> Outcome<T> {
    with_parsed(sources, |universe| {
        universe.add_standard_library();
        let reported = universe.diagnostics.len();
        universe.require_dependencies();
        (universe.diagnostics.len() == reported).then(|| universe.validate_program())?;
        work(universe)
    })
}

/// Parses `sources` and, if no syntax error has lost a declaration, runs `work`. It fails if there is any error.
fn with_parsed<T>(sources: &[Source], work: impl FnOnce(&mut Universe) -> Option<T>) -> Outcome<T> {
    let arena = Bump::new();
    let mut universe = Universe::new(&arena);
    distinct(sources).for_each(|source| universe.add_input(source));
    let made = if universe.has_all_declarations() { work(&mut universe) } else { None };
    let (diagnostics, sources) = universe.finish();
    conclude(made, diagnostics, sources)
}
