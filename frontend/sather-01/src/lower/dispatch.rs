//! Selectors, methods and class sets. The [reach](crate::reach) of the program is known by now, so each is
//! complete when it is made.

use svm_bytecode::{ClassSet, ClassSetId, SelectorId, Type};
use svm_frontend_ir::{Callee, Op, Selector, Var, push};

use super::{FunctionWriter, ProgramLowering, Task};
use crate::classes::{Operation, TypeId};
use crate::syntax::tree::FeatureKind;

/// Which classes belong to the set of a type. The two differ only for an open type.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum SetMembers {
    Conforming,
    /// All that its variables can hold.
    Held,
}

impl<'a> ProgramLowering<'a, '_> {
    pub(super) fn class_set(&mut self, ty: TypeId, members: SetMembers) -> ClassSetId {
        if let Some(&set) = self.class_sets.get(&(ty, members)) {
            return set;
        }
        let mut classes_held = self.reach.possible_classes(self.universe, ty);
        classes_held.retain(|&class| members == SetMembers::Held || self.universe.conforms(class, ty));
        let mut classes: Vec<_> = classes_held.into_iter().map(|class| self.class(class)).collect();
        classes.sort_unstable();
        let set = ClassSetId::new(push(&mut self.tables.program.class_sets, ClassSet { classes }));
        self.class_sets.insert((ty, members), set);
        set
    }

    /// The selector for `operation` on `ty`, with a method in every class that it can meet.
    fn selector(&mut self, ty: TypeId, operation: Operation<'a>) -> SelectorId {
        if let Some(&selector) = self.selectors.get(&(ty, operation)) {
            return selector;
        }
        let required = self.universe.signature(ty, operation).unwrap_or_default();
        let params = [ty].iter().chain(&required.parameters).map(|&ty| self.register_type(ty)).collect();
        let signature = svm_bytecode::Signature {
            params,
            results: Vec::from_iter(required.result.map(|ty| self.register_type(ty))),
        };
        let name = format!("{}::{}", self.universe.type_name(ty), operation.title());
        let selector = self.tables.add_selector(Selector { name, signature, hot_params: None });
        self.selectors.insert((ty, operation), selector);
        for class in self.reach.possible_classes(self.universe, ty) {
            // A routine that narrows no argument is its own method.
            let routine = self.universe.target(class, operation).filter(|&id| {
                matches!(operation, Operation::Call(_))
                    && self.universe.feature(id).definition.kind == FeatureKind::Routine
                    && self.universe.feature_signature(id).parameters == required.parameters
            });
            let routine = self.request(routine.map_or(Task::Method { ty, operation, class }, Task::Feature));
            let class = self.class(class);
            self.tables.add_method(class, selector, routine);
        }
        selector
    }
}

impl<'a> FunctionWriter<'a, '_, '_> {
    pub(super) fn dispatch(&mut self, ty: TypeId, operation: Operation<'a>, values: &[Var]) -> Option<Var> {
        let selector = self.program.selector(ty, operation);
        let op = Op::Call(Callee::Dispatch(selector));
        if operation == Operation::Type && !self.program.universe.is_dispatched(ty) {
            // `x.type` of a void `x` is the tag of its declared type.
            let (tag, exists) = (self.code.int(ty.tag()), self.is_nonzero(values[0]));
            self.when(exists, |writer| writer.code.emit(op, values, &[tag]));
            return Some(tag);
        }
        let result = self.program.tables.program.selectors[selector.index()].signature.results.first().copied();
        self.emit(op, values, result)
    }

    /// Checks the arguments that `class` narrows, and applies its own `operation`.
    pub(super) fn method(&mut self, ty: TypeId, operation: Operation<'a>, class: TypeId) {
        let required = self.program.universe.signature(ty, operation).unwrap_or_default();
        let receiver = Type::Ref(self.program.class(class));
        let mut values = vec![self.code.param(receiver)];
        // Only a call through `$OB` can meet a class that lacks the routine, and it then does nothing.
        let Some(actual) = self.program.universe.signature(class, operation) else {
            return self.code.return_values(&[]);
        };
        for (from, to) in required.parameters.into_iter().zip(actual.parameters) {
            let register = self.program.register_type(from);
            let argument = self.code.param(register);
            values.push(self.convert(argument, from, to));
        }
        let result = self.apply_directly(class, operation, &values).zip(actual.result.zip(required.result));
        let result = result.map(|(value, (from, to))| self.convert(value, from, to));
        self.code.return_values(result.as_slice());
    }
}
