//! What every front end offers.

use svm_bytecode::Library;
use svm_frontend_base::Options;
use svm_frontend_base::diagnostics::{Diagnostic, Diagnostics, Outcome};
use svm_frontend_base::source::Source;

use crate::Program;

/// A front end. All the `sources` that it is given are in its language. Where it succeeds, it gives the warnings.
pub trait Language: Sync {
    /// The program as IR.
    fn compile(&self, sources: &[Source], options: &Options) -> Outcome<Program>;

    /// Checks `sources`, which need no entry point, including what an entry point does not reach.
    fn check(&self, sources: &[Source], options: &Options) -> Result<Diagnostics, Diagnostics>;

    /// Only parses `sources`.
    fn check_syntax(&self, sources: &[Source]) -> Result<Diagnostics, Diagnostics>;

    /// Whether `source` has words that point to this language, even though it parses as another.
    fn has_telltales(&self, _source: &Source) -> bool {
        false
    }

    /// The files among `sources`, which have compiled, in the form that a library module keeps.
    fn pack(&self, sources: &[Source]) -> Result<Library, Diagnostics>;

    /// The names of what the libraries among `sources` define.
    fn library_classes(&self, sources: &[Source]) -> Result<Vec<String>, Diagnostics>;

    /// The names of the classes that are tests.
    fn test_classes(&self, _sources: &[Source]) -> Result<Vec<String>, Diagnostics> {
        Err(Diagnostic::general("only Sather 1.0 to 1.2 have test classes").into())
    }
}
