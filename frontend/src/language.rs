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

    /// The names of the classes that are tests.
    fn test_classes(&self, _sources: &[Source]) -> Result<Vec<String>, Diagnostics> {
        Err(Diagnostic::general("only Sather 1.0 to 1.2 have test classes").into())
    }
}

/// The dialects that stand for a front end.
const DISTINCT: [Dialect; 4] = [Dialect::Sather12, Dialect::SatherK, Dialect::Sather01, Dialect::Sisal];

fn front_end_of(dialect: Dialect) -> &'static dyn Language {
    match dialect {
        Dialect::Sather12 | Dialect::Sather10 => &crate::sather::Frontend,
        Dialect::SatherK => &crate::sather_k::Frontend,
        Dialect::Sather01 => &crate::sather_01::Frontend,
        Dialect::Sisal => &crate::sisal::Frontend,
    }
}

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
    let front_end = front_end_of(dialect);
    let advice = |source: &Source| {
        front_end.check_syntax(std::slice::from_ref(source)).err()?;
        let other = dialect_that_parses(source)?;
        Some(format!("this file reads as {}: {}", other.title(), other.how_to_choose()))
    };
    on_large_stack(|| work(front_end).map_err(|errors| errors.with_advice_on_first(advice)))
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
    let parses = |&dialect: &Dialect| front_end_of(dialect).check_syntax(&[source.clone().written_in(dialect)]).is_ok();
    DISTINCT.into_iter().find(parses)
}
