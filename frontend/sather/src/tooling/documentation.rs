//! The public interfaces of classes, with their comments.

use svm_frontend_base::diagnostics::{Diagnostic, Diagnostics, closest};
use svm_frontend_base::source::{Source, Span};
use svm_frontend_base::{StandardLibrary, on_large_stack};

use super::describe;
use crate::classes::{ClassKey, Member, MemberKind, Origin, TypeId, Universe, generic};
use crate::syntax::tree::Expr;
use crate::with_universe;

/// What a class offers to other classes.
#[derive(Debug)]
pub struct ClassInterface {
    pub name: String,
    /// The names of its type parameters.
    pub parameters: Vec<String>,
    /// Such as `class FMAP{K, T} < $STR`.
    pub header: String,
    pub comment: String,
    /// The folder of the library that it is in. The program's classes have none.
    pub topic: Option<String>,
    /// Direct or not, in alphabetical order.
    pub supertypes: Vec<String>,
    /// Its own features come first, and then the others class by class.
    pub features: Vec<Feature>,
}

/// A public routine, iterator or variable.
#[derive(Debug)]
pub struct Feature {
    pub name: String,
    /// Such as `insert(k: K, t: T): SAME`.
    pub declaration: String,
    /// Its `pre` and `post` clauses.
    pub contract: Vec<String>,
    pub comment: String,
    /// The class it is included or inherited from, unless that is one of the library's support classes.
    pub from: Option<String>,
}

/// The classes of `sources`, and then the public classes of the library.
pub fn all_interfaces(library: &StandardLibrary, sources: &[Source]) -> Result<Vec<ClassInterface>, Diagnostics> {
    interfaces(library, sources, |_, keys| Some(keys))
}

/// The classes called `name`, or else `$name`, in any case. They differ in their number of parameters.
pub fn interfaces_named(
    library: &StandardLibrary,
    sources: &[Source],
    name: &str,
) -> Result<Vec<ClassInterface>, Diagnostics> {
    interfaces(library, sources, |universe, keys| {
        let wanted = name.to_ascii_uppercase();
        for spelling in [wanted.clone(), format!("${wanted}")] {
            let mut found = keys.clone();
            found.retain(|&(_, name, _)| universe.names.text(name) == spelling);
            // The program's classes come first, and hide the library's.
            found.sort_by_key(|&(.., count)| count);
            found.dedup_by_key(|&mut (.., count)| count);
            if !found.is_empty() {
                return Some(found);
            }
        }
        let similar = closest(&wanted, keys.iter().map(|&(_, name, _)| universe.names.text(name)));
        let error = Diagnostic::general(format!("there is no public class `{name}`"));
        let error = error.help("for a class of your own, name its source files too").suggest(similar);
        universe.reports.add(error);
        None
    })
}

fn interfaces(
    library: &StandardLibrary,
    sources: &[Source],
    choose: impl FnOnce(&mut Universe, Vec<ClassKey>) -> Option<Vec<ClassKey>> + Send,
) -> Result<Vec<ClassInterface>, Diagnostics> {
    let standard = library.get()?;
    let work = |universe: &mut Universe| {
        let mut keys = universe.catalog.program_keys();
        for class in standard.public_classes() {
            keys.push((Origin::Library, universe.names.intern(&class.name), class.parameters));
        }
        let chosen = choose(universe, keys)?;
        chosen
            .into_iter()
            .map(|key| generic::generic_instance(universe, key).and_then(|ty| interface(universe, ty)))
            .collect()
    };
    on_large_stack(|| with_universe(library, sources, |universe, _| work(universe)).map(|(interfaces, _)| interfaces))
}

fn interface(universe: &mut Universe, ty: TypeId) -> Option<ClassInterface> {
    let (class, scope) = universe.class_text(ty)?;
    let mut supertypes = universe.supertypes(ty).to_vec();
    supertypes.retain(|&above| !describe::is_support_type(universe, above));
    let mut supertypes: Vec<String> = supertypes.iter().map(|&above| describe::shown_type(universe, above)).collect();
    supertypes.sort();
    let mut features: Vec<_> = describe::shown_members(universe, ty, false)
        .iter()
        .map(|member| (member.span(), feature(universe, member)))
        .collect();
    let is_own = |span: Option<Span>| span.is_some_and(|span| span.source == class.span.source);
    features.sort_by_cached_key(|(span, feature)| (feature.from.clone(), !is_own(*span), *span));
    let text = |name| universe.names.text(name).to_owned();
    Some(ClassInterface {
        name: text(class.name.symbol),
        parameters: class.parameters.iter().map(|parameter| text(parameter.name.symbol)).collect(),
        comment: describe::comment_on(universe, class.name.span),
        topic: describe::library_path(universe, class.span)
            .map(|path| path.split('/').next().unwrap_or(path).to_owned()),
        header: describe::class_header(universe, class, scope),
        supertypes,
        features: features.into_iter().map(|(_, feature)| feature).collect(),
    })
}

fn feature<'a>(universe: &mut Universe<'a>, member: &Member<'a>) -> Feature {
    let owner = universe.class_text(member.owner).map(|(class, _)| class.span);
    let declarer = member.span().and_then(|span| generic::declaring_class(universe, member.owner, span));
    let declarer = declarer.filter(|class| Some(class.span) != owner && !describe::is_support_class(universe, class));
    let clauses = match member.kind {
        MemberKind::Routine(routine, _) => vec![("pre", routine.pre), ("post", routine.post)],
        _ => Vec::new(),
    };
    let clause = |(keyword, condition): (_, Option<&Expr>)| {
        Some(format!("{keyword} {}", universe.catalog.sources().excerpt(condition?.span)))
    };
    Feature {
        name: universe.names.text(member.name).to_owned(),
        contract: clauses.into_iter().filter_map(clause).collect(),
        comment: describe::member_comment(universe, member),
        from: declarer.map(|class| universe.names.text(class.name.symbol).to_owned()),
        declaration: describe::member_declaration(universe, member),
    }
}
