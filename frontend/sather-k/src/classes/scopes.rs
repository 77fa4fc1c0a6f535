//! What the names of types mean in the text of one class.
//!
//! If `B` inherits `A(INT)`, it reads the text of `A(T)` in a scope where `T` is `INT` and `SAME` is `B`.

use rustc_hash::FxHashMap;
use svm_frontend_ir::push;

use super::{Instance, Type, TypeId, Universe, no_locals};
use crate::syntax::tree::Inheritance;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct ScopeId(usize);

#[derive(Clone, Copy)]
pub(crate) struct Scope<'a> {
    /// The class whose text is read, with the arguments for its parameters.
    pub text: Instance<'a>,
    /// What `SAME` stands for.
    pub same: TypeId,
    /// For inherited text: the scope of the class that inherits it, and the clause that does so.
    pub heir: Option<(ScopeId, &'a Inheritance<'a>)>,
}

#[derive(Default)]
pub(super) struct Scopes<'a> {
    list: Vec<Scope<'a>>,
    /// The results of [`Universe::rescope`].
    rescoped: FxHashMap<(ScopeId, TypeId), ScopeId>,
}

impl<'a> Scopes<'a> {
    pub fn add(&mut self, scope: Scope<'a>) -> ScopeId {
        ScopeId(push(&mut self.list, scope))
    }
}

impl<'a> Universe<'a> {
    pub fn scope(&self, id: ScopeId) -> Scope<'a> {
        self.scopes.list[id.0]
    }

    /// The scope in which `same` reads the text of `OB`, which every class inherits.
    pub(super) fn root_scope(&mut self, same: TypeId) -> ScopeId {
        let text = Instance { class: self.predefined_class("OB", 0), shape: 0, arguments: &[] };
        self.scopes.add(Scope { text, same, heir: None })
    }

    /// The same text as `id`, with `SAME` standing for `same` in it and in the clauses that inherit it.
    pub(super) fn rescope(&mut self, id: ScopeId, same: TypeId) -> ScopeId {
        if let Some(&known) = self.scopes.rescoped.get(&(id, same)) {
            return known;
        }
        let mut scope = Scope { same, ..self.scope(id) };
        if let Some((heir, clause)) = &mut scope.heir {
            *heir = self.rescope(*heir, same);
            let inherited = self.resolve_class(&clause.class, *heir, &no_locals);
            if let Type::Class(instance) = self.ty(inherited) {
                scope.text.arguments = instance.arguments;
            }
        }
        let rescoped = self.scopes.add(scope);
        self.scopes.rescoped.insert((id, same), rescoped);
        rescoped
    }
}
