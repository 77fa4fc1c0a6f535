//! Classes and members as people are shown them, in the style of the formatter.

use svm_frontend_base::source::Span;

use super::{LIBRARY_PREFIX, Sort};
pub(super) use crate::classes::declared_names;
use crate::classes::{Member, MemberKind, Scope, TypeId, Universe, Variable, generic::is_support_feature};
use crate::syntax::description;
use crate::syntax::tree::{self, ClassKind, ClosureKind, Language, TypeKind, VariableKind};

pub(super) fn class_sort(name: &str) -> Sort {
    if name.starts_with('$') { Sort::AbstractClass } else { Sort::Class }
}

pub(super) fn variable_sort(declaration: &tree::Variables) -> Sort {
    if declaration.kind == VariableKind::Constant { Sort::Constant } else { Sort::Attribute }
}

pub(super) fn member_sort(member: &Member) -> Sort {
    member.variable().map_or(Sort::Routine, |variable| variable_sort(variable.declaration))
}

/// `items` between `open` and `close`, or nothing if there are none.
fn listed(open: &str, items: impl IntoIterator<Item = String>, close: &str) -> String {
    let items: Vec<String> = items.into_iter().collect();
    if items.is_empty() { String::new() } else { format!("{open}{}{close}", items.join(", ")) }
}

/// The comment on the declaration of `name`.
pub(super) fn comment_on(universe: &Universe, name: Span) -> String {
    description(universe.catalog.sources().get(name.source).bytes(), name.start as usize)
}

/// The variables of one declaration share its comment.
pub(super) fn member_comment(universe: &Universe, member: &Member) -> String {
    let name = member.variable().map(|variable| variable.declaration.names[0].span).or(member.span());
    name.map(|name| comment_on(universe, name)).unwrap_or_default()
}

pub(super) fn shown_type(universe: &Universe, ty: TypeId) -> String {
    universe.types.name(ty).replace(',', ", ").replace(':', ": ")
}

/// A type as it is written, except that type parameters are replaced. So `SAME` stays.
fn written_type(universe: &mut Universe, written: &tree::Type, scope: Scope) -> String {
    match written.kind {
        TypeKind::Same => "SAME".to_owned(),
        TypeKind::Named(name, []) => match universe.resolve(written, scope) {
            TypeId::ERROR => universe.names.text(name.symbol).to_owned(),
            ty => shown_type(universe, ty),
        },
        TypeKind::Named(name, arguments) => {
            let arguments = listed("{", arguments.iter().map(|it| written_type(universe, it, scope)), "}");
            universe.names.text(name.symbol).to_owned() + &arguments
        }
        TypeKind::Closure { kind, parameters, result } => {
            let keyword = match kind {
                ClosureKind::Routine => "ROUT",
                ClosureKind::Iterator => "ITER",
                ClosureKind::Foreign => "F_ROUT",
            };
            let each =
                parameters.iter().map(|(mode, ty)| mode.prefix().to_owned() + &written_type(universe, ty, scope));
            let parameters = listed("{", each, "}");
            format!("{keyword}{parameters}{}", listed(": ", result.map(|it| written_type(universe, it, scope)), ""))
        }
    }
}

/// Such as `class FMAP{K, T} < $STR`.
pub(super) fn class_header(universe: &mut Universe, class: &tree::Class, scope: Scope) -> String {
    let kind = match class.kind {
        ClassKind::Reference => "",
        ClassKind::Immutable => "immutable ",
        ClassKind::Abstract => "abstract ",
        ClassKind::Partial => "partial ",
        ClassKind::Spread => "spread ",
        ClassKind::External(Language::Fortran) => "external FORTRAN ",
        ClassKind::External(Language::C) => "external C ",
        ClassKind::External(Language::Host) => "external ",
    };
    let parameters = listed("{", class.parameters.iter().map(|it| type_parameter(universe, it, scope)), "}");
    let [above, below] = [(" < ", class.supertypes), (" > ", class.subtypes)].map(|(sign, types)| {
        let mut shown = Vec::new();
        for written in types {
            let ty = universe.resolve(written, scope);
            if !is_support_type(universe, ty) {
                shown.push(written_type(universe, written, scope));
            }
        }
        listed(sign, shown, "")
    });
    format!("{kind}class {}{parameters}{above}{below}", universe.names.text(class.name.symbol))
}

pub(super) fn type_parameter(universe: &mut Universe, parameter: &tree::TypeParameter, scope: Scope) -> String {
    let bound = listed(" < ", parameter.bound.map(|bound| written_type(universe, &bound, scope)), "");
    universe.names.text(parameter.name.symbol).to_owned() + &bound
}

/// Such as `insert(k: K, t: T): SAME` or `readonly attr size: INT`.
pub(super) fn member_declaration<'a>(universe: &mut Universe<'a>, member: &Member<'a>) -> String {
    let name = universe.names.text(member.name).to_owned();
    let (routine, scope) = match member.kind {
        MemberKind::Routine(routine, scope) | MemberKind::Abstract(routine, scope) => (routine, scope),
        MemberKind::Reader(variable) | MemberKind::Writer(variable) => {
            return variable_declaration(universe, member, variable);
        }
        _ => return member.text(universe).replace(',', ", ").replace(':', ": "),
    };
    let groups = routine.parameters.chunk_by(|first, second| first.ty.span == second.ty.span).map(|group| {
        let names = group.iter().map(|it| it.mode.prefix().to_owned() + universe.names.text(it.name.symbol));
        listed("", names, ": ") + &written_type(universe, &group[0].ty, scope)
    });
    let parameters = listed("(", groups, ")");
    let result = listed(": ", routine.result.map(|result| written_type(universe, &result, scope)), "");
    let private = if member.is_private { "private " } else { "" };
    format!("{private}{}{name}{parameters}{result}", if member.is_stub() { "stub " } else { "" })
}

fn variable_declaration<'a>(universe: &mut Universe<'a>, member: &Member<'a>, variable: Variable<'a>) -> String {
    let namesakes = universe.members_named(member.owner, member.name).iter().map(|&id| universe.members[id]);
    let is_public_accessor = |it: &Member| !it.is_private && it.variable().is_some_and(|it| it.key == variable.key);
    let visibility = match (namesakes.filter(is_public_accessor).count(), variable.declaration.kind) {
        (0, _) => "private ",
        (1, VariableKind::Attribute | VariableKind::Shared) => "readonly ",
        _ => "",
    };
    let (keyword, value) = match variable.declaration.kind {
        VariableKind::Attribute => ("attr", None),
        VariableKind::Shared => ("shared", None),
        VariableKind::Constant => ("const", variable.declaration.value.filter(|_| variable.position == 0)),
    };
    let ty = match &variable.declaration.ty {
        Some(written) => written_type(universe, written, variable.scope),
        None => shown_type(universe, variable.ty),
    };
    let literal = value.filter(|value| matches!(value.kind, tree::ExprKind::Literal(_)));
    let value = listed(" := ", literal.map(|value| universe.catalog.sources().excerpt(value.span)), "");
    format!("{visibility}{keyword} {}: {ty}{value}", universe.names.text(member.name))
}

/// The members of `ty`, with one for each variable, and without those that only the library is meant to call.
pub(super) fn shown_members<'a>(universe: &mut Universe<'a>, ty: TypeId, with_private: bool) -> Vec<Member<'a>> {
    let mut shown: Vec<Member> = Vec::new();
    for id in universe.all_members(ty) {
        let member = universe.members[id];
        let key = |member: &Member| member.variable().map(|variable| variable.key);
        let is_repeat = key(&member).is_some() && shown.last().is_some_and(|last| key(last) == key(&member));
        if !is_repeat && (with_private || !(member.is_private || is_support_feature(universe, &member))) {
            shown.push(member);
        }
    }
    shown
}

/// The path in the library of the file that `span` lies in, unless the program has that file.
pub(super) fn library_path<'u>(universe: &'u Universe, span: Span) -> Option<&'u str> {
    let is_library = universe.catalog.is_library_source(span.source);
    universe.catalog.sources().get(span.source).name().strip_prefix(LIBRARY_PREFIX).filter(|_| is_library)
}

/// Whether `class` is part of the library's workings, and not of its interface.
pub(super) fn is_support_class(universe: &Universe, class: &tree::Class) -> bool {
    let name = universe.names.text(class.name.symbol);
    library_path(universe, class.span).is_some_and(|path| svm_stdlib::is_support_class(path, name))
}

pub(super) fn is_support_type(universe: &mut Universe, ty: TypeId) -> bool {
    universe.class_text(ty).is_some_and(|(class, _)| is_support_class(universe, class))
}
