//! What the checker tells an editor about the names it meets. The typed tree would not do, since it drops every
//! expression that has an error, and code that is being typed has many.

use svm_frontend_base::source::Span;

use super::Checker;
use super::locals::Binding;
use crate::classes::TypeId;
use crate::syntax::Symbol;
use crate::syntax::tree::Name;

#[derive(Default)]
pub(crate) struct Sightings {
    /// Each declaration and use of a local or an argument.
    pub locals: Vec<SeenLocal>,
    /// The name and the receiver's type of each call, resolved or not.
    pub calls: Vec<(Name, TypeId)>,
    /// The name at whose call to fill `visible`.
    pub probe: Option<Symbol>,
    pub visible: Vec<(Symbol, TypeId)>,
}

#[derive(Clone, Copy)]
pub(crate) struct SeenLocal {
    pub span: Span,
    /// Inside a branch of a `typecase`, this is the name after that keyword.
    pub declared_at: Span,
    pub ty: TypeId,
}

impl Checker<'_, '_> {
    pub(super) fn see_local(&mut self, span: Span, binding: Binding) {
        if let Some(sightings) = &mut self.universe.sightings {
            let ty = self.locals.ty(binding.local);
            sightings.locals.push(SeenLocal { span, declared_at: binding.declared_at, ty });
        }
    }

    pub(super) fn see_call(&mut self, name: Name, receiver: TypeId) {
        let Some(sightings) = &mut self.universe.sightings else { return };
        sightings.calls.push((name, receiver));
        if sightings.probe == Some(name.symbol) {
            let typed = |name| Some((name, self.locals.ty(self.locals.find(name)?.local)));
            sightings.visible = self.locals.names().filter_map(typed).collect();
        }
    }
}
