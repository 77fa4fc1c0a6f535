//! What every front end offers, and the choice among them.

use svm_bytecode::Library;

use crate::diagnostics::{Diagnostic, Diagnostics, Outcome};
use crate::ir::Program;
use crate::standard_library::StandardLibrary;
use crate::{Dialect, Options, Source, on_large_stack};

/// A front end. All the `sources` that it is given are in its language. Where it succeeds, it gives the warnings.
pub(crate) trait Language: Sync {
    /// The program as IR.
    fn compile(&self, sources: &[Source], options: &Options) -> Outcome<Program>;

    /// Checks `sources`, which need no entry point, including what an entry point does not reach.
    fn check(&self, sources: &[Source], options: &Options) -> Result<Diagnostics, Diagnostics>;

    fn check_syntax(&self, sources: &[Source]) -> Result<Diagnostics, Diagnostics>;

    /// Whether `source` has words that point to this language, even though it parses as another.
    fn has_telltales(&self, _source: &Source) -> bool {
        false
    }

    /// The files among `sources`, which have compiled, in the form that a library module keeps: see [`crate::libraries`].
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

fn front_end_of(dialect: Dialect, library: &StandardLibrary) -> Box<dyn Language + '_> {
    match dialect {
        Dialect::Sather12 | Dialect::Sather10 => Box::new(crate::sather::Frontend::new(library)),
        Dialect::SatherK => Box::new(crate::sather_k::Frontend),
        Dialect::Sather01 => Box::new(crate::sather_01::Frontend),
        Dialect::Sisal => Box::new(crate::sisal::Frontend::new(library)),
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
    let library = StandardLibrary::from_environment();
    let front_end = &*front_end_of(dialect, &library);
    let advice = |source: &Source| {
        let other = likelier_dialect(front_end, source, sources, &library)?;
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

/// The other dialect that the user seems to have meant, now that `front_end` has found an error in `faulty`.
///
/// The grammars overlap, so one in which all the `sources` are correct comes before one in which the file only parses.
/// The second kind is too weak a guess to set against a dialect that the user has named.
fn likelier_dialect(
    front_end: &dyn Language,
    faulty: &Source,
    sources: &[Source],
    library: &StandardLibrary,
) -> Option<Dialect> {
    let parses_as_given = front_end.check_syntax(std::slice::from_ref(faulty)).is_ok();
    let is_candidate = |&dialect: &Dialect| {
        let other = front_end_of(dialect, library);
        dialect != dialect_of(faulty)
            && (!parses_as_given || other.has_telltales(faulty))
            && other.check_syntax(&[faulty.clone().written_in(dialect)]).is_ok()
    };
    let is_correct = |&dialect: &Dialect| {
        let sources: Vec<Source> = sources.iter().map(|source| source.clone().written_in(dialect)).collect();
        front_end_of(dialect, library).check(&sources, &Options::default()).is_ok()
    };
    let candidates: Vec<Dialect> = DISTINCT.into_iter().filter(is_candidate).collect();
    let guess = candidates.first().copied().filter(|_| !parses_as_given && faulty.dialect().is_none());
    candidates.into_iter().find(is_correct).or(guess)
}
