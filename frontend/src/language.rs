//! What every front end offers, and the choice among them.

use svm_bytecode::Library;

use crate::diagnostics::{Diagnostic, Diagnostics};
use crate::ir::Program;
use crate::{Dialect, Options, Source, on_large_stack};

/// A front end. All the `sources` that it is given are in its language. Where it succeeds, it gives the warnings.
pub(crate) trait Language: Sync {
    /// The program as IR.
    fn compile(&self, sources: &[Source], options: &Options) -> Result<(Program, Diagnostics), Diagnostics>;

    /// Checks `sources`, which need no entry point, including what an entry point does not reach.
    fn check(&self, sources: &[Source], options: &Options) -> Result<Diagnostics, Diagnostics>;

    fn check_syntax(&self, sources: &[Source]) -> Result<Diagnostics, Diagnostics>;

    /// The files among `sources`, which have compiled, in the form that a library module keeps: see [`crate::packing`].
    fn pack(&self, sources: &[Source]) -> Result<Library, Diagnostics>;

    /// The names of what the libraries among `sources` define.
    fn library_classes(&self, sources: &[Source]) -> Result<Vec<String>, Diagnostics>;
}

/// Each front end, with the dialect that stands for it.
const FRONT_ENDS: &[(Dialect, &dyn Language)] = &[
    (Dialect::Sather12, &crate::sather::Frontend),
    #[cfg(feature = "sather-k")]
    (Dialect::SatherK, &crate::sather_k::Frontend),
    #[cfg(feature = "sather-01")]
    (Dialect::Sather01, &crate::sather_01::Frontend),
    #[cfg(feature = "sisal")]
    (Dialect::Sisal, &crate::sisal::Frontend),
];

/// Runs `work` with the front end for `sources`. If that fails on a file that is in another language, says so.
pub(crate) fn with_front_end<T: Send>(
    sources: &[Source],
    work: impl FnOnce(&dyn Language) -> Result<T, Diagnostics> + Send,
) -> Result<T, Diagnostics> {
    let dialect = sources.first().map_or(Dialect::Sather12, dialect_of);
    if let Some(other) = sources.iter().find(|source| dialect_of(source) != dialect) {
        let describe = |source: &Source| format!("`{}` is in {}", source.name(), dialect_of(source).title());
        let message = format!("{}, but {}", describe(&sources[0]), describe(other));
        return Err(Diagnostic::general(message).help("a program is written in one language").into());
    }
    let (_, front_end) = FRONT_ENDS.iter().find(|(own, _)| *own == dialect).unwrap_or(&FRONT_ENDS[0]);
    let advice = |source: &Source| {
        front_end.check_syntax(std::slice::from_ref(source)).err()?;
        let other = dialect_that_parses(source)?;
        Some(format!("this file reads as {}: {}", other.title(), other.how_to_choose()))
    };
    on_large_stack(|| work(*front_end).map_err(|errors| errors.with_advice_on_first(advice)))
}

/// The dialect that stands for the front end of `source`.
fn dialect_of(source: &Source) -> Dialect {
    let dialect = match source.as_library() {
        Some(library) => library.files.first().and_then(|file| Dialect::stored_as(&file.language)),
        None if source.name().to_ascii_lowercase().ends_with(".sis") => Some(Dialect::Sisal),
        None => source.dialect(),
    };
    dialect.filter(|&dialect| dialect != Dialect::Sather10).unwrap_or(Dialect::Sather12)
}

fn dialect_that_parses(source: &Source) -> Option<Dialect> {
    let parses = |&&(dialect, front_end): &&(Dialect, &dyn Language)| {
        front_end.check_syntax(&[source.clone().written_in(dialect)]).is_ok()
    };
    FRONT_ENDS.iter().find(parses).map(|&(dialect, _)| dialect)
}
