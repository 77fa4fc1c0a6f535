//! Sather's rules of dispatch: which classes belong to an abstract type, and which routine answers a selector.

use svm_bytecode::limits::MAX_SELECTOR_ARITY;
use svm_bytecode::{ClassId, SelectorId, Type};
use svm_frontend_base::diagnostics::Diagnostic;
use svm_frontend_ir::Selector;
use svm_frontend_ir::lowering::{DispatchRules, DispatchTable};

use super::adapters::Adapter;
use super::tables::is_hot;
use super::{ProgramLowering, Task};
use crate::classes::{Category, Closure, MemberId, MemberKind, Signature, TypeId, Universe, conformance};
use crate::syntax::Known;
use crate::syntax::tree::{Body, Mode, Routine};

/// A class whose objects an `Any` can refer to, and the type that they have.
pub(super) type Object = (TypeId, ClassId);

impl DispatchRules for ProgramLowering<'_, '_> {
    type Ty = TypeId;
    type Class = Object;
    type Operation = MemberId;

    fn dispatch_table(&mut self) -> &mut DispatchTable<TypeId, Object, MemberId> {
        &mut self.dispatch
    }

    fn belongs_to(&mut self, (own, _): Object, ty: TypeId) -> bool {
        own == ty || (self.universe.types.is_abstract(ty) && self.universe.is_subtype(own, ty))
    }

    fn class_id(&mut self, (_, class): Object) -> ClassId {
        class
    }

    fn implement(&mut self, object: Object, called: MemberId, selector: SelectorId) {
        if let Some(target) = conformance::implementation(self.universe, object.0, called) {
            self.bodies.reach_through(target, called);
            self.add_method(object, selector, self.universe.members[called].signature, target);
        }
    }
}

impl<'a> ProgramLowering<'a, '_> {
    /// Records that values of the concrete class `ty` can be seen through an abstract type.
    pub(super) fn admit(&mut self, ty: TypeId) -> ClassId {
        let class = self.class(ty);
        self.dispatch.admit((ty, class));
        class
    }

    /// Lets a `from` stand, unchanged, as its supertype `to`, and admits its class. Gives false if it must be
    /// converted.
    pub(super) fn try_widen_in_place(&mut self, from: TypeId, to: TypeId) -> bool {
        from == to
            || match self.universe.category(from) {
                Category::Immutable | Category::External => false,
                Category::Closure => self.universe.types.is_abstract(to),
                Category::Abstract | Category::Error => true,
                Category::Reference | Category::Partial => {
                    self.admit(from);
                    true
                }
            }
    }

    /// The selector for a signature of an abstract class, or for the `call` of a closure type.
    pub(super) fn selector(&mut self, id: MemberId) -> SelectorId {
        if let Some(selector) = self.dispatch.selector(id) {
            return selector;
        }
        let member = self.universe.members[id];
        let selector = self.add_selector(member.qualified_name(self.universe), member.signature, member.is_iterator);
        let receiver = matches!(member.kind, MemberKind::Abstract(..)).then_some(member.owner);
        self.dispatch.add_selector(id, selector, receiver);
        selector
    }

    fn add_selector(&mut self, name: String, source: Signature, is_iterator: bool) -> SelectorId {
        let mut signature = self.signature(source, is_iterator);
        signature.params.insert(0, Type::Any);
        let hot_params = is_iterator.then(|| self.parameter_types(source, is_hot));
        if signature.params.len() + signature.results.len() + hot_params.as_ref().map_or(0, Vec::len)
            >= MAX_SELECTOR_ARITY
        {
            let message = format!("the arguments of `{name}` are too large to dispatch");
            self.universe.reports.add(Diagnostic::general(message));
        }
        self.tables.add_selector(Selector { name, signature, hot_params })
    }

    fn add_method(&mut self, (ty, class): Object, selector: SelectorId, called: Signature<'a>, target: MemberId) {
        let member = self.universe.members[target];
        let is_boxed = self.universe.category(ty).is_value();
        let has_function = matches!(member.kind, MemberKind::Routine(Routine { body: Body::Statements { .. }, .. }, _));
        let task = if has_function && !is_boxed && self.try_pass_in_place(called, member.signature) {
            Task::Routine(target)
        } else {
            let held = [Some(ty)].into_iter().chain(called.parameters.iter().map(|_| None)).collect();
            let outer = Closure { is_iterator: member.is_iterator, signature: called };
            Task::Adapter(Adapter { class, outer, target, held, is_receiver: !is_boxed })
        };
        self.set_method(class, selector, task);
    }

    pub(super) fn set_method(&mut self, class: ClassId, selector: SelectorId, task: Task<'a>) {
        let routine = self.request(task);
        self.tables.add_method(class, selector, routine);
    }

    /// [`Self::try_widen_in_place`] for all that a call with signature `called` passes to and from one with `actual`.
    fn try_pass_in_place(&mut self, called: Signature, actual: Signature) -> bool {
        actual.result.zip(called.result).is_none_or(|(actual, called)| self.try_widen_in_place(actual, called))
            && actual.parameters.iter().zip(called.parameters).all(|(actual, called)| match actual.mode {
                Mode::Out => self.try_widen_in_place(actual.ty, called.ty),
                _ => self.try_widen_in_place(called.ty, actual.ty),
            })
    }

    /// Lets the VM print an uncaught exception with its `str`, for the raised classes that `is_wanted` accepts.
    /// Gives false if that meets an error, or would make an initialiser of the program run that otherwise does not.
    pub(super) fn describe_exceptions(&mut self, is_wanted: fn(&Universe, TypeId) -> bool) -> bool {
        let own_initializer_count = self.variables.own_initializer_count;
        let mut raised = std::mem::take(&mut self.raised);
        raised.sort_unstable();
        raised.dedup();
        // Passing on an exception in the `else` of a `protect` raises nothing new.
        raised.retain(|&ty| !self.universe.types.is_builtin(ty, Known::Ob));
        let mut objects: Vec<Object> = raised.into_iter().flat_map(|ty| self.extent(ty).to_vec()).collect();
        objects.sort_unstable();
        objects.dedup();
        for object @ (ty, _) in objects {
            let Some(str) = self.universe.getter(ty, Known::Str, Known::StrClass) else { continue };
            if is_wanted(self.universe, ty) {
                let (signature, existing) = (self.universe.members[str].signature, self.tables.program.describe);
                let selector = existing.unwrap_or_else(|| self.add_selector("describe".to_owned(), signature, false));
                self.tables.program.describe = Some(selector);
                self.add_method(object, selector, signature, str);
            }
        }
        self.run() && self.variables.own_initializer_count == own_initializer_count
    }
}
