//! The two functions that the VM calls: the one that sets the initial values, and the one that calls `main`.

use svm_bytecode::{GlobalId, RoutineId};

use super::{Lowering, Task, Writer};
use crate::ir::{Callee, Op, push, start_order};
use crate::sather_01::classes::{FeatureId, Known, Operation};

/// A function that sets an initial value, and its global.
type Initializer = (RoutineId, Vec<GlobalId>);

impl Lowering<'_, '_> {
    /// One for each of `variables` that is not folded, in the order of the text.
    pub(super) fn request_initializers(&mut self, variables: &[FeatureId]) -> Vec<Initializer> {
        let mut computed: Vec<FeatureId> = variables.iter().copied().filter(|&id| !self.fold_constant(id)).collect();
        computed.sort_by_cached_key(|&id| {
            let class = self.universe.feature(id).scope.self_type;
            // The features of a class are numbered from its end.
            (self.universe.get(class).map(|ty| ty.class), class, std::cmp::Reverse(id))
        });
        let initializer = |id| {
            let ty = self.universe.feature_signature(id).result.map(|ty| self.register_type(ty))?;
            Some((self.request(Task::Feature(id)), vec![self.global(id, ty)]))
        };
        computed.into_iter().filter_map(initializer).collect()
    }

    pub(super) fn add_program_initializer(&mut self, initializers: &[Initializer]) {
        let order = start_order(&self.tables.program, initializers);
        let mut writer = self.writer("initializer".to_owned());
        order.into_iter().for_each(|routine| writer.code.emit(Op::Call(Callee::Direct(routine)), &[], &[]));
        writer.give(None);
        let function = writer.code.function;
        self.tables.program.initializer = Some(RoutineId::new(push(&mut self.tables.program.functions, function)));
    }
}

impl Writer<'_, '_, '_> {
    pub(super) fn entry(&mut self, main: FeatureId) {
        let main = self.program.universe.feature(main);
        let mut values = vec![self.variable(main.scope.self_type)];
        if !main.definition.parameters.is_empty() {
            values.extend(self.call_library(Known::Runtime, "arguments", &[]));
        }
        let status = self.apply(main.scope.self_type, Operation::Call(main.name.text), &values);
        let status = status.unwrap_or_else(|| self.code.int(0));
        self.give(Some(status));
    }
}
