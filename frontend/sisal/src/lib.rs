//! The front end for SISAL 1.2.
//!
//! | Module | Makes |
//! | --- | --- |
//! | `syntax` | a syntax tree from each unit |
//! | `check` | `types`, and a dataflow `graph` for each function |
//! | `ownership` | graphs that say where an array gets a second holder, so that all others are updated in place |
//! | `lower` | the IR, with error values, parallel loops, and the reading and printing of FIBRE |
//!
//! The lowered program calls run-time support that is written in Sather. `runtime` declares it.
//!
//! These terms are used throughout:
//!
//! | Term | Means |
//! | --- | --- |
//! | error, proper | Nothing in SISAL traps: `1 / 0` gives the *error* value of its type. Any other value is *proper* |
//! | cut short | An array or a stream that has proper elements up to some point, and an error in place of the rest |
//! | product loop | `for ... in`, whose cycles are independent. Those of `for initial` run in order |
//! | leaf | One value of the graph: a scalar, an array or a box. A small record is several leaves |
//! | box | The object that holds a union, or a record that is large or recursive |
//! | slot | One variable of the IR. An array is five slots, and any other leaf is one |
//!
//! This crate is a part of `svm-frontend`, and has no stable API of its own.
//!
//! ```
//! use svm_frontend_base::source::Source;
//! use svm_frontend_base::{Options, StandardLibrary};
//! use svm_frontend_ir::Language;
//! use svm_frontend_sisal::Frontend;
//!
//! let source = Source::new("sum.sis", "define main function main(returns integer) 1 + 2 end function");
//! let library = StandardLibrary::default();
//! let (program, warnings) = Frontend::new(&library).compile(&[source], &Options::default())?;
//! assert!(program.entry.is_some() && warnings.is_empty());
//! # Ok::<(), svm_frontend_base::diagnostics::Diagnostics>(())
//! ```

mod check;
mod entry;
mod graph;
mod lower;
mod ownership;
mod runtime;
mod syntax;
mod types;

use svm_bytecode::Library;
use svm_frontend_base::diagnostics::{Diagnostics, Outcome, conclude};
use svm_frontend_base::libraries::{Libraries, files_of};
use svm_frontend_base::source::{Source, distinct};
use svm_frontend_base::{Options, StandardLibrary};
use svm_frontend_ir::{Language, Program};

use entry::find_entry;
use syntax::Files;
use syntax::tree::Unit;

/// The compiler from SISAL to the typed IR.
pub struct Frontend<'l> {
    library: &'l StandardLibrary,
}

impl<'l> Frontend<'l> {
    /// A compiler whose run-time support, which is written in Sather, has the classes of `library`.
    pub fn new(library: &'l StandardLibrary) -> Self {
        Self { library }
    }
}

impl Language for Frontend<'_> {
    fn compile(&self, sources: &[Source], options: &Options) -> Outcome<Program> {
        let (program, warnings) = with_units(sources, |units, files| {
            let mut program = check::check(units, files);
            let name = options.main_class.as_deref().or((!options.library).then_some("main"));
            let entry = name.and_then(|name| find_entry(name, &program, files));
            (!files.has_errors()).then(|| {
                ownership::place_shares(&mut program.graphs, &program.types);
                lower::lower(&program, files, entry, options.library, self.library)
            })
        })?;
        Ok((program?, warnings))
    }

    fn check(&self, sources: &[Source], options: &Options) -> Result<Diagnostics, Diagnostics> {
        let checked = with_units(sources, |units, files| {
            let program = check::check(units, files);
            options.main_class.as_ref().map_or(Some(()), |name| find_entry(name, &program, files).map(drop))
        });
        checked.map(|((), warnings)| warnings)
    }

    fn check_syntax(&self, sources: &[Source]) -> Result<Diagnostics, Diagnostics> {
        with_units(sources, |_, _| Some(())).map(|((), warnings)| warnings)
    }

    /// A `global` says all that a unit needs of another, so a library has no dependencies to record.
    fn pack(&self, sources: &[Source]) -> Result<Library, Diagnostics> {
        let units: Vec<_> =
            distinct(sources).filter(|it| it.as_library().is_none()).map(syntax::self_contained).collect();
        Ok(Libraries::default().pack(units.iter().map(syntax::packed)))
    }

    fn library_classes(&self, sources: &[Source]) -> Result<Vec<String>, Diagnostics> {
        let names = with_units(sources, |units, files| {
            Some(units.iter().flat_map(|unit| &unit.defines).map(|name| files.sources.excerpt(name.span)).collect())
        });
        names.map(|(names, _)| names)
    }
}

/// Parses `sources` and, if no syntax error has lost a declaration, runs `work`. It fails if there is any error.
fn with_units<T>(sources: &[Source], work: impl FnOnce(&[Unit], &mut Files) -> Option<T>) -> Outcome<T> {
    let (mut files, mut units) = (Files::default(), Vec::new());
    for source in distinct(sources) {
        let texts = files_of(source).map_err(|refusal| *refusal)?;
        units.extend(texts.into_iter().map(|text| files.parse(text)));
    }
    let made = units.into_iter().collect::<Option<Vec<_>>>().and_then(|units| work(&units, &mut files));
    conclude(made, files.diagnostics, files.sources)
}
