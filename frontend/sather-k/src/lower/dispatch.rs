//! Sather-K's rules of dispatch: which classes conform to a polymorphic type, and which routine answers a selector.

use svm_bytecode::{ClassId, ClassSetId, SelectorId, Signature as IrSignature, Type as IrType};
use svm_frontend_ir::Selector;
use svm_frontend_ir::lowering::{DispatchRules, DispatchTable};

use super::ProgramLowering;
use super::layout::is_hot;
use super::tasks::{Generated, Task};
use crate::check::BodyId;
use crate::classes::{Member, MemberId, MemberKind, TypeId};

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
            Operation::Member(dispatcher) => self.method(class, dispatcher),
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
            let mut signature = it.signature(&member);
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

    /// A class that defines only `str` has that as its `string` too, except inside `str` itself.
    pub(super) fn redirected(&mut self, id: MemberId, caller: Option<MemberId>) -> MemberId {
        let member = self.universe.member(id);
        let is_predefined = |it: &Self, member: &Member| it.universe.is_predefined(member.name.span);
        if member.name.text != "string" || !is_predefined(self, &member) || self.universe.is_polymorphic(member.owner) {
            return id;
        }
        let gives_text = |it: &Self, str: &Member| {
            str.signature.result.is_some_and(|ty| it.universe.is(ty, "STRING") || it.universe.is(ty, "STR"))
        };
        let str = self.universe.parameterless(member.owner, "str").filter(|&str| {
            let defined = self.universe.member(str);
            Some(str) != caller && !is_predefined(self, &defined) && gives_text(self, &defined)
        });
        str.unwrap_or(id)
    }

    pub(super) fn add_method(&mut self, class: ClassId, selector: SelectorId, task: Task) {
        let routine = self.request(task);
        self.tables.add_method(class, selector, routine);
    }

    /// What runs when `dispatcher`, a member of a polymorphic type, is called on an object of `class`.
    ///
    /// There is nothing for a private member that the subtype has undefined. Calling that is a fault.
    fn method(&mut self, class: TypeId, dispatcher: MemberId) -> Option<Task> {
        let MemberKind::Dispatch(requirement) = self.universe.member(dispatcher).kind else { return None };
        let target = self.universe.implementation(class, requirement)?;
        let target = self.redirected(target, None);
        let (outer, actual) = (self.universe.member(dispatcher).signature, self.universe.member(target));
        let inputs = outer.parameters.iter().zip(actual.signature.parameters).filter(|(from, _)| from.mode.passes_in());
        let crossings =
            inputs.map(|(from, to)| (from.ty, to.ty)).chain(actual.signature.outputs().zip(outer.outputs()));
        let adapter = Some(Task::Adapter { dispatcher, target });
        if !matches!(actual.kind, MemberKind::Method(method) if method.body.is_some())
            || self.universe.scalar(class).is_some()
            || actual.signature.result.is_some() != outer.result.is_some()
        {
            return adapter;
        }
        // The body itself is the method, if no value needs more than to be seen as a supertype.
        for (from, to) in crossings.filter(|(from, to)| from != to) {
            let is_reference = self.universe.declaration(from).is_some_and(|class| !class.is_value);
            if !is_reference || !self.universe.conforms(from, to) {
                return adapter;
            }
            self.admit(from);
        }
        Some(Task::Body(BodyId::Member(target)))
    }

    /// The set of the classes that conform to `ty`. Its members are known only at the end.
    pub(super) fn class_set(&mut self, ty: TypeId) -> ClassSetId {
        if !self.universe.is_polymorphic(ty) {
            self.admit(ty);
        }
        self.dispatch.class_set(ty)
    }
}
