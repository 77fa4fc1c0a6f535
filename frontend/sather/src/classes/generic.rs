//! Classes as they are written, for tools: a generic class is looked at with its parameters standing for themselves.

use svm_frontend_base::source::Span;

use super::inclusion::Part;
use super::{Origin, TypeId, Universe};
use crate::syntax::Symbol;
use crate::syntax::tree::{Class, ClassKind};

/// What finds a class: who is asking, its name, and its number of parameters.
pub(crate) type ClassKey = (Origin, Symbol, usize);

impl<'a> Universe<'a> {
    /// The program's classes, in the order they were written.
    pub fn program_keys(&self) -> Vec<ClassKey> {
        let definitions = self.catalog.of_program().into_iter().map(|id| self.catalog.get(id));
        definitions.map(|definition| (Origin::Program, definition.name, definition.parameter_count)).collect()
    }

    /// The class, with a new and featureless class of the same name for each of its parameters.
    pub fn generic_instance(&mut self, (origin, name, count): ClassKey) -> Option<TypeId> {
        let definition = self.find_definition(origin, name, count)?;
        let class = self.syntax(definition);
        let mut arguments = Vec::new();
        for parameter in class.parameters {
            let (name, span) = (parameter.name, parameter.name.span);
            let empty = Class { parameters: &[], supertypes: &[], subtypes: &[], elements: &[], ..*class };
            let placeholder = Class { kind: ClassKind::Reference, name, span, written_types: &[], ..empty };
            let definition = self.catalog.add_unlisted(self.arena.alloc(placeholder), Origin::Library);
            arguments.push(self.instantiate(definition, &[], None));
        }
        (arguments.len() == count).then(|| self.instantiate(definition, &arguments, None))
    }

    /// `ty` itself or, if it is partial, a concrete class with the same text, in which bodies can be checked.
    pub fn concrete_twin(&mut self, ty: TypeId) -> TypeId {
        match self.class_text(ty) {
            Some((class, scope)) if class.kind == ClassKind::Partial => {
                let twin = self.arena.alloc(Class { kind: ClassKind::Reference, ..*class });
                let definition = self.catalog.add_unlisted(twin, scope.origin);
                let twin = self.instantiate(definition, scope.arguments, None);
                // Calls of stubs are let through once the stubs have been reported.
                self.validate(twin);
                twin
            }
            _ => ty,
        }
    }

    /// The class whose text holds `declaration`, among `ty`, its inclusions and its supertypes.
    pub fn declaring_class(&mut self, ty: TypeId, declaration: Span) -> Option<&'a Class<'a>> {
        fn search<'a>(part: &Part<'a>, wanted: Span) -> Option<&'a Class<'a>> {
            let Span { source, start, end } = part.class.span;
            let is_here = source == wanted.source && (start..end).contains(&wanted.start);
            is_here.then_some(part.class).or_else(|| part.inclusions.iter().find_map(|it| search(&it.part, wanted)))
        }
        let mut types = [ty].into_iter().chain(self.supertypes(ty).iter().copied());
        types.find_map(|ty| search(&self.composition(ty)?.root, declaration))
    }
}
