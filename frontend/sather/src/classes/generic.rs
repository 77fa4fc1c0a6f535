//! Classes as they are written, for tools: a generic class is looked at with its parameters standing for themselves.

use svm_frontend_base::source::Span;

use super::catalog::empty_class;
use super::inclusion::{Part, composition};
use super::validate::validate;
use super::{ClassKey, Member, Origin, TypeId, Universe};
use crate::syntax::tree::{Class, ClassKind};

/// The class, with a new and featureless class of the same name for each of its parameters.
pub(crate) fn generic_instance(universe: &mut Universe, key @ (.., count): ClassKey) -> Option<TypeId> {
    let definition = universe.catalog.find(key, &universe.names)?;
    let class = universe.catalog.syntax(definition, &mut universe.names, &mut universe.reports);
    let mut arguments = Vec::new();
    for parameter in class.parameters {
        let placeholder = universe.arena.alloc(empty_class(parameter.name));
        let definition = universe.catalog.add_unlisted(placeholder, Origin::Library, &universe.names);
        arguments.push(universe.instantiate(definition, &[], None));
    }
    (arguments.len() == count).then(|| universe.instantiate(definition, &arguments, None))
}

/// `ty` itself or, if it is partial, a concrete class with the same text, in which bodies can be checked.
pub(crate) fn concrete_twin(universe: &mut Universe, ty: TypeId) -> TypeId {
    match universe.class_text(ty) {
        Some((class, scope)) if class.kind == ClassKind::Partial => {
            let twin = universe.arena.alloc(Class { kind: ClassKind::Reference, ..*class });
            let definition = universe.catalog.add_unlisted(twin, scope.origin, &universe.names);
            let twin = universe.instantiate(definition, scope.arguments, None);
            // Calls of stubs are let through once the stubs have been reported.
            validate(universe, twin);
            twin
        }
        _ => ty,
    }
}

/// The class whose text holds `declaration`, among `ty`, its inclusions and its supertypes.
pub(crate) fn declaring_class<'a>(universe: &mut Universe<'a>, ty: TypeId, declaration: Span) -> Option<&'a Class<'a>> {
    fn search<'a>(part: &Part<'a>, wanted: Span) -> Option<&'a Class<'a>> {
        let Span { source, start, end } = part.class.span;
        let is_here = source == wanted.source && (start..end).contains(&wanted.start);
        is_here.then_some(part.class).or_else(|| part.inclusions.iter().find_map(|it| search(&it.part, wanted)))
    }
    let mut types = [ty].into_iter().chain(universe.supertypes(ty).iter().copied());
    types.find_map(|ty| search(&composition(universe, ty)?.root, declaration))
}

/// Whether `member` is public only so that the library can call it.
pub(crate) fn is_support_feature(universe: &mut Universe, member: &Member) -> bool {
    let span = member.span().filter(|span| universe.catalog.is_library_source(span.source));
    span.and_then(|span| declaring_class(universe, member.owner, span)).is_some_and(|class| {
        svm_stdlib::is_support_feature(universe.names.text(class.name.symbol), universe.names.text(member.name))
    })
}
