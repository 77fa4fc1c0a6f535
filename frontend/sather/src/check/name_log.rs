//! What the checker tells an editor about the names it meets. The typed tree would not do, since it drops every
//! expression that has an error, and code that is being typed has many.

use svm_frontend_base::source::Span;

use super::locals::{Binding, Locals};
use crate::classes::TypeId;
use crate::syntax::Symbol;
use crate::syntax::tree::Name;

#[derive(Default)]
pub(crate) struct NameLog {
    locals: Vec<LocalUse>,
    calls: Vec<(Name, TypeId)>,
    /// The name at whose call to fill `visible`.
    probe: Option<Symbol>,
    visible: Vec<(Symbol, TypeId)>,
}

/// A declaration or a use of a local or an argument.
#[derive(Clone, Copy)]
pub(crate) struct LocalUse {
    pub span: Span,
    /// Inside a branch of a `typecase`, this is the name after that keyword.
    pub declared_at: Span,
    pub ty: TypeId,
}

impl NameLog {
    /// A `probe` is a name that an editor has put into the text, to learn what could stand in its place.
    pub fn new(probe: Option<Symbol>) -> Self {
        Self { probe, ..Self::default() }
    }

    pub(super) fn add_local(&mut self, span: Span, binding: Binding, locals: &Locals) {
        self.locals.push(LocalUse { span, declared_at: binding.declared_at, ty: locals.ty(binding.local) });
    }

    pub(super) fn add_call(&mut self, name: Name, receiver: TypeId, locals: &Locals) {
        self.calls.push((name, receiver));
        if self.probe == Some(name.symbol) {
            self.visible =
                locals.names().filter_map(|name| Some((name, locals.ty(locals.find(name)?.local)))).collect();
        }
    }

    pub fn locals(&self) -> &[LocalUse] {
        &self.locals
    }

    /// The name and the receiver's type of each call, resolved or not.
    pub fn calls(&self) -> &[(Name, TypeId)] {
        &self.calls
    }

    /// The type that the probe was called on, and the locals that were in scope there.
    pub fn at_probe(&self) -> Option<(TypeId, &[(Symbol, TypeId)])> {
        let &(_, receiver) = self.calls.iter().find(|(name, _)| Some(name.symbol) == self.probe)?;
        Some((receiver, &self.visible))
    }
}
