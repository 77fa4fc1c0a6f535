//! Checks the bodies of one file, whatever errors it and the rest of the program have, to learn what its names mean.

use bumpalo::Bump;
use rustc_hash::FxHashMap;
use svm_frontend_base::source::{Source, Span};
use svm_frontend_base::{Checks, StandardLibrary, on_large_stack};

use super::LIBRARY_PREFIX;
use super::describe::declared_names;
use crate::bodies::has_initializer;
use crate::check::{self, NameLog};
use crate::classes::{ClassKey, MemberId, MemberKind, Origin, Scope, TypeId, Universe, generic};
use crate::syntax::tree::Class;

#[derive(Default)]
pub(super) struct Survey<'a> {
    /// Each class that was looked at, with its parameters standing for themselves.
    pub classes: Vec<(&'a Class<'a>, Scope<'a>)>,
    /// The name in each declaration of a feature.
    pub declarations: Vec<(MemberId, Span)>,
    /// The calls that were resolved.
    pub calls: Vec<(MemberId, Span)>,
    pub names: NameLog,
    bounds: FxHashMap<TypeId, TypeId>,
}

/// What to look at.
#[derive(Clone, Copy)]
pub(super) struct Focus<'f> {
    /// One of the sources, or a file of the library.
    pub file: &'f str,
    /// Leaves out the classes and features that do not hold this offset.
    pub offset: Option<usize>,
    /// See [`NameLog::new`].
    pub probe: Option<&'f str>,
}

impl Focus<'_> {
    fn takes(&self, span: Span) -> bool {
        self.offset.is_none_or(|offset| (span.start as usize..=span.end as usize).contains(&offset))
    }
}

/// Surveys what `focus` names, and lets `work` read the result.
pub(super) fn with_survey<T: Send>(
    library: &StandardLibrary,
    sources: &[Source],
    focus: Focus,
    work: impl for<'a> FnOnce(&mut Universe<'a>, &Survey<'a>) -> Option<T> + Send,
) -> Option<T> {
    let run = || {
        let (arena, library) = (Bump::new(), library.get()?);
        let mut universe = Universe::new(&arena, library);
        let mut keys: Vec<ClassKey> = Vec::new();
        for source in sources {
            let classes = universe.catalog.add_source(source.clone(), &mut universe.names, &mut universe.reports);
            let classes = classes.iter().filter(|_| source.name() == focus.file);
            keys.extend(classes.map(|class| (Origin::Program, class.name.symbol, class.parameters.len())));
        }
        let path = focus.file.strip_prefix(LIBRARY_PREFIX);
        for class in library.classes().iter().filter(|class| Some(&*library.files()[class.file].path) == path) {
            keys.push((Origin::Library, universe.names.intern(&class.name), class.parameters));
        }
        // Making the program's types lets their `>` clauses count.
        universe.plain_program_classes();
        let probe = focus.probe.map(|name| universe.names.intern(name));
        let mut survey = Survey { names: NameLog::new(probe), ..Survey::default() };
        keys.into_iter().for_each(|key| _ = survey.add_class(&mut universe, key, focus));
        Ok(work(&mut universe, &survey))
    };
    on_large_stack(run).ok().flatten()
}

impl<'a> Survey<'a> {
    /// The type whose features can be called on a `ty`: for a type parameter, its bound.
    pub fn callable(&self, ty: TypeId) -> TypeId {
        self.bounds.get(&ty).copied().unwrap_or(ty)
    }

    fn add_class(&mut self, universe: &mut Universe<'a>, key: ClassKey, focus: Focus) -> Option<()> {
        let written = generic::generic_instance(universe, key)?;
        let (class, _) = universe.class_text(written).filter(|(class, _)| focus.takes(class.span))?;
        let ty = generic::concrete_twin(universe, written);
        let (_, scope) = universe.class_text(ty)?;
        self.classes.push((class, scope));
        for (parameter, &placeholder) in class.parameters.iter().zip(scope.arguments) {
            self.bounds.extend(parameter.bound.map(|bound| (placeholder, universe.resolve(&bound, scope))));
        }
        for name in class.elements.iter().filter(|element| focus.takes(element.span)).flat_map(declared_names) {
            let mut members = universe.members_named(ty, name.symbol).iter();
            if let Some(&id) = members.find(|&&id| universe.members[id].span() == Some(name.span)) {
                self.declarations.push((id, name.span));
                self.check(universe, id);
            }
        }
        Some(())
    }

    fn check(&mut self, universe: &mut Universe<'a>, id: MemberId) {
        let member = universe.members[id];
        let body = match member.kind {
            MemberKind::Routine(routine, scope) | MemberKind::Abstract(routine, scope) => {
                check::routine(universe, member, (routine, scope), Checks::All, Some(&mut self.names))
            }
            MemberKind::Reader(variable) if has_initializer(&variable) => {
                check::initializer(universe, variable, Some(&mut self.names))
            }
            _ => return,
        };
        self.calls.extend(body.calls);
    }
}
