//! The front end for Sather 1.0 to 1.2, and pSather.
//!
//! | Module | Makes |
//! | --- | --- |
//! | `syntax` | a syntax tree from a file |
//! | `classes` | types, their members and their layouts from syntax trees, on demand |
//! | `check` | a typed tree from one body in one instantiation |
//! | `lower` | the IR from the typed trees of all that `main` reaches |
//!
//! Each of them adds its errors and warnings to `reports`.
//!
//! This crate is a part of `svm-frontend`, and has no stable API of its own.
//!
//! ```
//! use svm_frontend_base::source::Source;
//! use svm_frontend_base::{Options, StandardLibrary};
//! use svm_frontend_ir::Language;
//! use svm_frontend_sather::Frontend;
//!
//! let source = Source::new("sum.sa", "class MAIN is main is #OUT + (1 + 2) end end");
//! let library = StandardLibrary::default();
//! let (program, warnings) = Frontend::new(&library).compile(&[source], &Options::default())?;
//! assert!(program.entry.is_some() && warnings.is_empty());
//! # Ok::<(), svm_frontend_base::diagnostics::Diagnostics>(())
//! ```

mod bodies;
mod check;
mod classes;
pub mod inspect;
mod lower;
mod main_class;
mod reports;
mod syntax;
pub mod tooling;

use bumpalo::Bump;
use svm_bytecode::Library;
use svm_frontend_base::diagnostics::{Diagnostics, Outcome, conclude};
use svm_frontend_base::libraries::drop_library_warnings;
use svm_frontend_base::source::{Source, distinct};
use svm_frontend_base::{Checks, Options, StandardLibrary};
use svm_frontend_ir::{Language, Program};

use bodies::Bodies;
use classes::validate::validate_program;
use classes::{OfferedFiles, Universe};

/// The compiler from Sather to the typed IR.
pub struct Frontend<'l> {
    library: &'l StandardLibrary,
}

impl<'l> Frontend<'l> {
    /// A compiler whose programs have the classes of `library`.
    pub fn new(library: &'l StandardLibrary) -> Self {
        Self { library }
    }
}

impl Language for Frontend<'_> {
    fn compile(&self, sources: &[Source], options: &Options) -> Outcome<Program> {
        with_universe(self.library, sources, |universe, offered| {
            let (program, _) = analyze(universe, offered, options);
            if program.is_none() && !universe.reports.has_errors() {
                universe.reports.add(main_class::no_main());
            }
            program
        })
    }

    fn check(&self, sources: &[Source], options: &Options) -> Result<Diagnostics, Diagnostics> {
        let checked = with_universe(self.library, sources, |universe, offered| {
            let (_, mut bodies) = analyze(universe, offered, options);
            // With no `main` to need some of the offered classes, all of them are what is to be checked.
            if !bodies.has_roots() {
                offered.define_all(universe).then(|| validate_program(universe))?;
            }
            bodies.check_unreachable(universe);
            Some(())
        });
        checked.map(|((), warnings)| warnings)
    }

    fn check_syntax(&self, sources: &[Source]) -> Result<Diagnostics, Diagnostics> {
        with_parsed(self.library, sources, |_, _| Some(())).map(|((), warnings)| warnings)
    }

    fn test_classes(&self, sources: &[Source]) -> Result<Vec<String>, Diagnostics> {
        let found = with_universe(self.library, sources, |universe, offered| {
            offered.define_all(universe).then(|| main_class::test_classes(universe))
        });
        found.map(|(names, _)| names)
    }

    fn pack(&self, sources: &[Source]) -> Result<Library, Diagnostics> {
        let packed = with_parsed(self.library, sources, |universe, offered| {
            let (is_whole, catalog) = (offered.define_all(universe), &universe.catalog);
            is_whole.then(|| catalog.modules().pack(catalog.sources().own().map(syntax::packed)))
        });
        packed.map(|(library, _)| library)
    }

    fn library_classes(&self, sources: &[Source]) -> Result<Vec<String>, Diagnostics> {
        let found = with_parsed(self.library, sources, |universe, _| {
            Some(universe.catalog.modules().class_headings(["{", ",", "}"]))
        });
        found.map(|(names, _)| names)
    }
}

/// Compiles the run-time support of another language, whose front end then adds its own code to the IR.
///
/// The public routines of the classes in `sources` are exported. Only the checks for safety are made, and the code has
/// no source positions, so that backtraces show only the other language's program.
pub fn compile_support(library: &StandardLibrary, sources: &[Source]) -> Result<Program, Diagnostics> {
    let mut options = Options::default();
    (options.library, options.checks) = (true, Checks::Safety);
    let (mut program, _) = Frontend::new(library).compile(sources, &options)?;
    program.debug = Default::default();
    for block in program.functions.iter_mut().flat_map(|function| &mut function.blocks) {
        block.end_at = None;
        block.insts.iter_mut().for_each(|inst| inst.at = None);
    }
    Ok(program)
}

/// Checks the declarations, and what `main` or a library's host reaches. Gives IR if there is either, and no error.
fn analyze<'a>(
    universe: &mut Universe<'a>,
    offered: &mut OfferedFiles<'a>,
    options: &Options,
) -> (Option<Program>, Bodies) {
    let is_whole = match &options.main_class {
        _ if options.library || options.test => offered.define_all(universe),
        Some(class) => offered.define_needed(universe, class),
        None => offered.define_needed(universe, "MAIN"),
    };
    if !is_whole {
        return (None, Bodies::new(options.checks));
    }
    validate_program(universe);
    let wants_main = !options.library || options.main_class.is_some();
    let main = wants_main.then(|| main_class::find_main(universe, options.main_class.as_deref())).flatten();
    let (program, mut bodies) = match main.map(|member| lower::Main { member, is_test: options.test }) {
        main if options.library => lower::lower_library(universe, main, options.checks),
        Some(main) => lower::lower(universe, main, options.checks),
        None => (None, Bodies::new(options.checks)),
    };
    if program.is_none() {
        bodies.check_reached(universe);
    }
    (program, bodies)
}

/// As [`with_parsed`], but only if no library is missing.
fn with_universe<T>(
    library: &StandardLibrary,
    sources: &[Source],
    work: impl for<'a> FnOnce(&mut Universe<'a>, &mut OfferedFiles<'a>) -> Option<T>,
) -> Outcome<T> {
    with_parsed(library, sources, |universe, offered| {
        universe.catalog.require_dependencies(&mut universe.names, &mut universe.reports);
        if universe.reports.has_all_declarations() { work(universe, offered) } else { None }
    })
}

/// Parses `sources` and, if no syntax error has lost a declaration, runs `work`. It fails if there is any error.
fn with_parsed<T>(
    library: &StandardLibrary,
    sources: &[Source],
    work: impl for<'a> FnOnce(&mut Universe<'a>, &mut OfferedFiles<'a>) -> Option<T>,
) -> Outcome<T> {
    let arena = Bump::new();
    let mut universe = Universe::new(&arena, library.get()?);
    let mut offered = OfferedFiles::default();
    for source in distinct(sources) {
        match source.offered() {
            Some(classes) if source.as_library().is_none() => offered.add(source, classes, &mut universe.names),
            _ => universe.catalog.add_input(source, &mut universe.names, &mut universe.reports),
        }
    }
    let made = if universe.reports.has_all_declarations() { work(&mut universe, &mut offered) } else { None };
    let (mut diagnostics, sources) = (universe.reports.into_vec(), universe.catalog.into_sources());
    drop_library_warnings(&mut diagnostics, &sources);
    conclude(made, diagnostics, sources)
}
