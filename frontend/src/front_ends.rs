//! The front ends that this build has, and the choice among them.

use svm_frontend_base::diagnostics::Diagnostic;
use svm_frontend_base::{StandardLibrary, on_large_stack};
use svm_frontend_ir::Language;

use crate::{Diagnostics, Dialect, Options, Source};

type NewFrontEnd = fn(&StandardLibrary) -> Box<dyn Language + '_>;

/// Each front end, under the dialect that stands for it.
const FRONT_ENDS: &[(Dialect, NewFrontEnd)] = &[
    #[cfg(feature = "sather")]
    (Dialect::Sather12, |library| Box::new(svm_frontend_sather::Frontend::new(library))),
    #[cfg(feature = "sather-k")]
    (Dialect::SatherK, |_| Box::new(svm_frontend_sather_k::Frontend)),
    #[cfg(feature = "sather-01")]
    (Dialect::Sather01, |_| Box::new(svm_frontend_sather_01::Frontend)),
    #[cfg(feature = "sisal")]
    (Dialect::Sisal, |library| Box::new(svm_frontend_sisal::Frontend::new(library))),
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
    let (_, new) = FRONT_ENDS.iter().find(|&&(own, _)| own == dialect).ok_or_else(|| left_out(dialect))?;
    let library = StandardLibrary::from_environment();
    let front_end = &*new(&library);
    let advice = |source: &Source| {
        let other = likelier_dialect(front_end, source, sources, &library)?;
        Some(format!("this file reads as {}: {}", other.title(), other.how_to_choose()))
    };
    on_large_stack(|| work(front_end).map_err(|errors| errors.with_advice_on_first(advice)))
}

/// The error for a `dialect` whose front end this build does not have.
fn left_out(dialect: Dialect) -> Diagnostic {
    let feature = match dialect {
        Dialect::SatherK => "sather-k",
        Dialect::Sather01 => "sather-01",
        Dialect::Sisal => "sisal",
        _ => "sather",
    };
    Diagnostic::general(format!("this compiler was built without {}", dialect.title()))
        .help(format!("turn on the feature `{feature}` of the crate `svm-frontend`"))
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
    let is_candidate = |&&(dialect, new): &&(Dialect, NewFrontEnd)| {
        let other = new(library);
        dialect != dialect_of(faulty)
            && (!parses_as_given || other.has_telltales(faulty))
            && other.check_syntax(&[faulty.clone().written_in(dialect)]).is_ok()
    };
    let is_correct = |&&(dialect, new): &&(Dialect, NewFrontEnd)| {
        let sources: Vec<Source> = sources.iter().map(|source| source.clone().written_in(dialect)).collect();
        new(library).check(&sources, &Options::default()).is_ok()
    };
    let candidates: Vec<_> = FRONT_ENDS.iter().filter(is_candidate).collect();
    let guess = candidates.first().copied().filter(|_| !parses_as_given && faulty.dialect().is_none());
    candidates.into_iter().find(is_correct).or(guess).map(|&(dialect, _)| dialect)
}

#[cfg(test)]
mod tests {
    use crate::{Dialect, Options, Source, compile};

    /// This tells most when some of the features are off.
    #[test]
    fn a_language_compiles_or_its_feature_is_named() {
        let sather = "class MAIN is main is end end";
        let sisal = "define main function main(returns integer) 1 end function";
        for (dialect, text, feature, is_on) in [
            (Dialect::Sather12, sather, "sather", cfg!(feature = "sather")),
            (Dialect::Sather10, sather, "sather", cfg!(feature = "sather")),
            (Dialect::SatherK, sather, "sather-k", cfg!(feature = "sather-k")),
            (Dialect::Sather01, sather, "sather-01", cfg!(feature = "sather-01")),
            (Dialect::Sisal, sisal, "sisal", cfg!(feature = "sisal")),
        ] {
            match compile(&[Source::new("main", text).written_in(dialect)], &Options::default()) {
                Ok(_) => assert!(is_on, "{dialect:?} compiled without its feature"),
                Err(error) => assert!(!is_on && error.to_string().contains(&format!("feature `{feature}`")), "{error}"),
            }
        }
    }
}
