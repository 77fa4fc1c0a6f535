//! How a program starts: the functions that set the initial values, and the one that calls `main`.

use svm_frontend_ir::lowering::Initializer;

use super::{FunctionWriter, ProgramLowering, Task};
use crate::classes::{FeatureId, Known, Operation};

impl ProgramLowering<'_, '_> {
    /// One for each of `variables` that is not folded, in the order of the text.
    pub(super) fn request_initializers(&mut self, variables: &[FeatureId]) -> Vec<Initializer> {
        variables.iter().for_each(|&id| self.record_constant(id));
        let mut computed: Vec<FeatureId> =
            variables.iter().copied().filter(|id| !self.constants.contains_key(id)).collect();
        computed.sort_by_cached_key(|&id| {
            let class = self.universe.feature(id).scope.self_type;
            // The features of a class are numbered from its end.
            (self.universe.ty(class).map(|ty| ty.class), class, std::cmp::Reverse(id))
        });
        let initializer = |id| {
            let ty = self.universe.feature_signature(id).result.map(|ty| self.register_type(ty))?;
            Some(Initializer { routine: self.request(Task::Feature(id)), globals: vec![self.global(id, ty)] })
        };
        computed.into_iter().filter_map(initializer).collect()
    }
}

impl FunctionWriter<'_, '_, '_> {
    pub(super) fn entry(&mut self, main: FeatureId) {
        let main = self.program.universe.feature(main);
        let mut values = vec![self.variable(main.scope.self_type)];
        if !main.definition.parameters.is_empty() {
            values.extend(self.call_library(Known::Runtime, "arguments", &[]));
        }
        let status = self.apply(main.scope.self_type, Operation::Call(main.name.text), &values);
        let status = status.unwrap_or_else(|| self.code.int(0));
        self.code.return_values(&[status]);
    }
}
