//! What a name means, where that is defined, and where else it is used.

use std::collections::BTreeMap;
use std::ops::Range;

use svm_frontend_base::StandardLibrary;
use svm_frontend_base::source::{Source, Span};

use super::describe;
use super::outline::for_each_named_type;
use super::survey::{Focus, Survey, with_survey};
use crate::classes::{MemberId, Scope, TypeId, Universe, generic};
use crate::syntax::tree::{Class, ElementKind, TypeParameter};

/// A name or an operator, and what it stands for.
#[derive(Debug)]
pub struct Meaning {
    /// Where it is written.
    pub range: Range<usize>,
    /// The class that it is a feature of.
    pub owner: Option<String>,
    /// Such as `n: INT`, `size: INT` or `class STR < $HASH`.
    pub declaration: String,
    pub comment: String,
    /// The `call` of a closure has none.
    pub definition: Option<Definition>,
}

/// The name in a declaration.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Definition {
    pub file: String,
    pub range: Range<usize>,
}

#[derive(Clone, Copy)]
enum Referent<'a> {
    Local { declared_at: Span, ty: TypeId },
    Member(MemberId),
    Class(TypeId),
    Parameter(&'a TypeParameter<'a>, Scope<'a>),
}

/// The names of one file, in order.
type Uses<'a> = BTreeMap<Span, Referent<'a>>;

/// The meaning of what is at `offset` in `file`, or ends there.
pub fn meaning_at(library: &StandardLibrary, sources: &[Source], file: &str, offset: usize) -> Option<Meaning> {
    with_survey(library, sources, Focus { file, offset: Some(offset), probe: None }, |universe, survey| {
        let touches = |span: &Span| (span.start as usize..=span.end as usize).contains(&offset);
        let (span, referent) = uses(universe, survey).into_iter().rfind(|(span, _)| touches(span))?;
        let name = declared_at(universe, referent);
        let (owner, declaration) = match referent {
            Referent::Local { ty, .. } => {
                (None, format!("{}: {}", universe.catalog.sources().excerpt(span), describe::shown_type(universe, ty)))
            }
            Referent::Member(id) => {
                let member = universe.members[id];
                (Some(describe::shown_type(universe, member.owner)), describe::member_declaration(universe, &member))
            }
            Referent::Class(ty) => {
                let (class, scope) = universe.class_text(ty)?;
                let key = (scope.origin, class.name.symbol, class.parameters.len());
                let (class, scope) = generic::generic_instance(universe, key).and_then(|ty| universe.class_text(ty))?;
                (None, describe::class_header(universe, class, scope))
            }
            Referent::Parameter(parameter, scope) => (None, describe::type_parameter(universe, parameter, scope)),
        };
        let comment = match (referent, name) {
            (Referent::Member(id), _) => describe::member_comment(universe, &universe.members[id]),
            (Referent::Class(_), Some(name)) => describe::comment_on(universe, name),
            _ => String::new(),
        };
        let definition = name.map(|name| definition(universe, name));
        Some(Meaning { range: span.range(), owner, declaration, comment, definition })
    })
}

/// The places in `file` that stand for what is defined at `wanted`, that one included.
pub fn references(library: &StandardLibrary, sources: &[Source], file: &str, wanted: &Definition) -> Vec<Range<usize>> {
    let found = with_survey(library, sources, Focus { file, offset: None, probe: None }, |universe, survey| {
        let mut uses = uses(universe, survey);
        uses.retain(|_, referent| {
            declared_at(universe, *referent).is_some_and(|at| definition(universe, at) == *wanted)
        });
        Some(uses.into_keys().map(Span::range).collect())
    });
    found.unwrap_or_default()
}

fn definition(universe: &Universe, name: Span) -> Definition {
    Definition { file: universe.catalog.sources().get(name.source).name().to_owned(), range: name.range() }
}

fn declared_at(universe: &mut Universe, referent: Referent) -> Option<Span> {
    match referent {
        Referent::Local { declared_at, .. } => Some(declared_at),
        Referent::Member(id) => universe.members[id].span(),
        Referent::Class(ty) => universe.class_text(ty).map(|(class, _)| class.name.span),
        Referent::Parameter(parameter, _) => Some(parameter.name.span),
    }
}

/// Where two things claim one span, as the `is_lt` and the `not` of `>=` do, the first keeps it.
fn uses<'a>(universe: &mut Universe<'a>, survey: &Survey<'a>) -> Uses<'a> {
    let mut uses = Uses::new();
    for local in survey.names.locals() {
        // This sees through a `typecase`.
        let declared_at = match uses.get(&local.declared_at) {
            Some(&Referent::Local { declared_at, .. }) => declared_at,
            _ => local.declared_at,
        };
        uses.entry(local.span).or_insert(Referent::Local { declared_at, ty: local.ty });
    }
    let mut members = [survey.declarations.as_slice(), &survey.calls].concat();
    // A call whose arguments are wrong or unfinished still names a feature.
    for &(name, receiver) in survey.names.calls() {
        let candidate = universe.members_named(survey.callable(receiver), name.symbol).first();
        members.extend(candidate.map(|&id| (id, name.span)));
    }
    for &(class, scope) in &survey.classes {
        add_types(universe, class, scope, &mut uses);
        members.extend(renamed_members(universe, class, scope));
    }
    for (id, span) in members {
        if let Some(span) = written_name(universe, id, span) {
            uses.entry(span).or_insert(Referent::Member(id));
        }
    }
    uses
}

/// The name, operator or `#` in a call at `span`. Indexing and the calls that the language makes itself have none.
fn written_name(universe: &Universe, callee: MemberId, span: Span) -> Option<Span> {
    let text = universe.catalog.sources().get(span.source).bytes().get(span.range())?;
    let name = universe.names.text(universe.members[callee].name);
    if text == name.as_bytes() || text.iter().all(|byte| b"+-*/%^~<=>".contains(byte)) {
        return Some(span);
    }
    (name == "create" && text.starts_with(b"#")).then_some(Span { end: span.start + 1, ..span })
}

fn add_types<'a>(universe: &mut Universe<'a>, class: &'a Class<'a>, scope: Scope<'a>, uses: &mut Uses<'a>) {
    uses.insert(class.name.span, Referent::Class(scope.same));
    uses.extend(class.parameters.iter().map(|parameter| (parameter.name.span, Referent::Parameter(parameter, scope))));
    for_each_named_type(class, |written, name, count| {
        let parameter = class.parameters.iter().find(|parameter| parameter.name.symbol == name.symbol && count == 0);
        match (parameter, universe.resolve(written, scope)) {
            (Some(parameter), _) => _ = uses.insert(name.span, Referent::Parameter(parameter, scope)),
            (None, TypeId::ERROR) => {}
            (None, ty) => _ = uses.insert(name.span, Referent::Class(ty)),
        }
    });
}

/// The features that the include clauses of `class` name on either side of `->`.
fn renamed_members<'a>(universe: &mut Universe<'a>, class: &Class, scope: Scope<'a>) -> Vec<(MemberId, Span)> {
    let mut members = Vec::new();
    for element in class.elements {
        let ElementKind::Include(include) = element.kind else { continue };
        let included = universe.resolve(&include.ty, scope);
        for modifier in include.modifiers {
            let renamed = modifier.to.map(|(_, name)| (scope.same, name));
            for (owner, name) in [(included, modifier.from)].into_iter().chain(renamed) {
                members.extend(universe.members_named(owner, name.symbol).first().map(|&id| (id, name.span)));
            }
        }
    }
    members
}
