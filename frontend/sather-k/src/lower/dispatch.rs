//! Sather-K's rules of dispatch: which classes conform to a polymorphic type, and which routine answers a selector.

use svm_bytecode::{ClassId, ClassSetId, SelectorId, Signature as IrSignature, Type as IrType};
use svm_frontend_ir::Selector;
use svm_frontend_ir::lowering::{DispatchRules, DispatchTable};

use super::layout::{is_hot, outputs};
use super::{Generated, ProgramLowering, Task};
use crate::check::Job;
use crate::classes::{MemberId, MemberKind, TypeId};

/// What a selector does.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Operation {
    Member(MemberId),
    /// For the objects of this polymorphic type.
    Generated(Generated, TypeId),
}

impl DispatchRules for ProgramLowering<'_, '_> {
    type Ty = TypeId;
    type Class = TypeId;
    type Operation = Operation;

    fn dispatch_table(&mut self) -> &mut DispatchTable<TypeId, TypeId, Operation> {
        &mut self.dispatch
    }

    fn belongs_to(&mut self, class: TypeId, ty: TypeId) -> bool {
        self.universe.conforms(class, ty)
    }

    fn class_id(&mut self, class: TypeId) -> ClassId {
        self.class(class)
    }

    fn implement(&mut self, class: TypeId, operation: Operation, selector: SelectorId) {
        let task = match operation {
            Operation::Member(promise) => self.method(class, promise),
            Operation::Generated(routine, _) => Some(Task::Generated(routine, class)),
        };
        if let Some(task) = task {
            let class = self.class(class);
            self.add_method(class, selector, task);
        }
    }
}

impl ProgramLowering<'_, '_> {
    /// Records that objects of the class `ty` can be seen through a polymorphic type.
    pub(super) fn admit(&mut self, ty: TypeId) {
        if self.universe.is_concrete(ty) {
            self.dispatch.admit(ty);
        }
    }

    /// The selector for a member of a polymorphic type, or for the call of a method type.
    pub(super) fn selector(&mut self, id: MemberId) -> SelectorId {
        let member = self.universe.member(id);
        self.selector_for(Operation::Member(id), member.owner, |it| {
            let mut signature = it.signature(member.signature, member.is_stream);
            signature.params.insert(0, IrType::Any);
            let hot_params = member.is_stream.then(|| it.parameter_types(member.signature, is_hot));
            Selector { name: it.universe.qualified_name(&member), signature, hot_params }
        })
    }

    /// The selector for a generated routine that takes an object of the polymorphic type `ty`, and gives an object.
    pub(super) fn generated_selector(&mut self, routine: Generated, ty: TypeId) -> SelectorId {
        self.selector_for(Operation::Generated(routine, ty), ty, |it| {
            let signature = IrSignature { params: vec![IrType::Any], results: vec![IrType::Any] };
            Selector { name: format!("{} ({routine:?})", it.universe.type_name(ty)), signature, hot_params: None }
        })
    }

    fn selector_for(
        &mut self,
        operation: Operation,
        ty: TypeId,
        describe: impl FnOnce(&mut Self) -> Selector,
    ) -> SelectorId {
        if let Some(known) = self.dispatch.selector(operation) {
            return known;
        }
        let selector = describe(self);
        let id = self.tables.add_selector(selector);
        self.dispatch.add_selector(operation, id, self.universe.is_polymorphic(ty).then_some(ty));
        id
    }

    pub(super) fn add_method(&mut self, class: ClassId, selector: SelectorId, task: Task) {
        let routine = self.request(task);
        self.tables.add_method(class, selector, routine);
    }

    /// There is none for a private member that the subtype has undefined. Calling that is a fault.
    fn method(&mut self, class: TypeId, promise: MemberId) -> Option<Task> {
        let promised = self.universe.member(promise);
        let MemberKind::Dispatch(original) = promised.kind else { return None };
        let target = self.universe.implementation(class, original)?;
        let target = self.redirected(target, None);
        let actual = self.universe.member(target);
        let inputs =
            promised.signature.parameters.iter().zip(actual.signature.parameters).filter(|it| it.0.0.passes_in());
        let mut crossings =
            inputs.map(|(from, to)| (from.1, to.1)).chain(outputs(actual.signature).zip(outputs(promised.signature)));
        let is_direct = matches!(actual.kind, MemberKind::Method(method) if method.body.is_some())
            && self.universe.scalar(class).is_none()
            && actual.signature.result.is_some() == promised.signature.result.is_some()
            && crossings.all(|(from, to)| self.converts_freely(from, to));
        Some(if is_direct { Task::Body(Job::Member(target)) } else { Task::Adapter { promise, target } })
    }

    /// Whether a `from` is, unchanged, a value of type `to`.
    fn converts_freely(&mut self, from: TypeId, to: TypeId) -> bool {
        let is_reference = self.universe.declaration(from).is_some_and(|class| !class.is_value);
        let is_widened = from != to && is_reference && self.universe.conforms(from, to);
        if is_widened {
            self.admit(from);
        }
        from == to || is_widened
    }

    /// The set of the classes that conform to `ty`. Its members are known only at the end.
    pub(super) fn class_set(&mut self, ty: TypeId) -> ClassSetId {
        if !self.universe.is_polymorphic(ty) {
            self.admit(ty);
        }
        self.dispatch.class_set(ty)
    }
}
