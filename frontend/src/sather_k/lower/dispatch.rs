//! Selectors, methods and class sets.
//!
//! A class gets methods only once one of its objects is seen through a polymorphic type, and only for the selectors
//! that are called. Each new method can reach more code, so this runs to a fixed point with the queue.

use rustc_hash::{FxHashMap, FxHashSet};
use svm_bytecode::{ClassId, ClassSet, ClassSetId, Method, SelectorId, Signature as IrSignature, Type as IrType};

use super::layout::{is_hot, outputs};
use super::{Generated, ProgramLowering, Task};
use crate::ir::{Selector, push};
use crate::sather_k::check::Job;
use crate::sather_k::classes::{MemberId, MemberKind, TypeId};

/// What a selector does.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Operation {
    Member(MemberId),
    /// For the objects of this polymorphic type.
    Generated(Generated, TypeId),
}

#[derive(Default)]
pub(super) struct Dispatch {
    /// The classes whose objects an `Any` can refer to.
    admitted: Vec<TypeId>,
    is_admitted: FxHashSet<TypeId>,
    /// For a polymorphic type: the admitted classes that conform to it, and how many of all have been considered.
    extents: FxHashMap<TypeId, (Vec<TypeId>, usize)>,
    selectors: FxHashMap<Operation, SelectorId>,
    /// Each operation of a polymorphic type, and how many classes of its extent have their method.
    promises: Vec<(Operation, TypeId, usize)>,
    set_ids: FxHashMap<TypeId, ClassSetId>,
    sets: Vec<TypeId>,
    pub closures: FxHashMap<super::adapters::Closure, ClassId>,
}

impl ProgramLowering<'_, '_> {
    /// Records that objects of the class `ty` can be seen through a polymorphic type.
    pub(super) fn admit(&mut self, ty: TypeId) {
        if self.universe.is_concrete(ty) && self.dispatch.is_admitted.insert(ty) {
            self.dispatch.admitted.push(ty);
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
        if let Some(&known) = self.dispatch.selectors.get(&operation) {
            return known;
        }
        let selector = describe(self);
        let id = SelectorId::new(push(&mut self.tables.program.selectors, selector));
        self.dispatch.selectors.insert(operation, id);
        self.dispatch.promises.extend(self.universe.is_polymorphic(ty).then_some((operation, ty, 0)));
        id
    }

    /// The admitted classes so far that conform to `ty`.
    fn extent(&mut self, ty: TypeId) -> &[TypeId] {
        let (members, considered) = self.dispatch.extents.entry(ty).or_default();
        members
            .extend(self.dispatch.admitted[*considered..].iter().filter(|&&class| self.universe.conforms(class, ty)));
        *considered = self.dispatch.admitted.len();
        members
    }

    /// Gives every admitted class the methods that it now needs. Tells whether there were any.
    pub(super) fn add_methods(&mut self) -> bool {
        let mut has_added = false;
        for position in 0..self.dispatch.promises.len() {
            let (operation, ty, done) = self.dispatch.promises[position];
            let newcomers = self.extent(ty)[done..].to_vec();
            self.dispatch.promises[position].2 += newcomers.len();
            has_added |= !newcomers.is_empty();
            for class in newcomers {
                let task = match operation {
                    Operation::Member(promise) => self.method(class, promise),
                    Operation::Generated(routine, _) => Some(Task::Generated(routine, class)),
                };
                if let Some(task) = task {
                    let class = self.class(class);
                    self.add_method(class, self.dispatch.selectors[&operation], task);
                }
            }
        }
        has_added
    }

    pub(super) fn add_method(&mut self, class: ClassId, selector: SelectorId, task: Task) {
        let routine = self.request(task);
        self.tables.program.classes[class.index()].methods.push(Method { selector, routine });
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
        *self.dispatch.set_ids.entry(ty).or_insert_with(|| ClassSetId::new(push(&mut self.dispatch.sets, ty)))
    }

    pub(super) fn fill_class_sets(&mut self) {
        for ty in std::mem::take(&mut self.dispatch.sets) {
            let mut classes: Vec<ClassId> =
                self.extent(ty).to_vec().into_iter().map(|class| self.class(class)).collect();
            classes.sort_unstable();
            self.tables.program.class_sets.push(ClassSet { classes });
        }
        while self.define_classes() {}
    }
}
