//! The globals of shareds and of the constants that are not [folded](super::folding), and their initialisers.

use rustc_hash::FxHashMap;
use svm_bytecode::GlobalId;
use svm_frontend_ir::Function;
use svm_frontend_ir::lowering::Initializer;

use super::folding::initial_value;
use super::{ProgramLowering, Task};
use crate::bodies::has_initializer;
use crate::classes::{MemberId, Origin, Variable, VariableKey};

#[derive(Default)]
pub(super) struct Variables {
    globals: FxHashMap<VariableKey, Vec<GlobalId>>,
    pub initializers: Vec<Initializer>,
    /// How many of those the program's author wrote.
    pub own_initializer_count: usize,
}

impl<'a> ProgramLowering<'a, '_> {
    /// The globals of a variable. Asking for them is what makes its initialiser run.
    pub(super) fn globals(&mut self, accessor: MemberId, variable: Variable<'a>) -> Vec<GlobalId> {
        if let Some(globals) = self.variables.globals.get(&variable.key) {
            return globals.clone();
        }
        let types: Vec<_> = self.types(variable.ty).collect();
        let globals: Vec<_> = types.into_iter().map(|ty| self.tables.add_global(ty)).collect();
        self.variables.globals.insert(variable.key, globals.clone());
        if has_initializer(&variable) {
            let routine = self.request(Task::Initializer(accessor));
            self.variables.initializers.push(Initializer { routine, globals: globals.clone() });
            self.variables.own_initializer_count += usize::from(variable.scope.origin == Origin::Program);
        }
        globals
    }

    pub(super) fn initializer(&mut self, accessor: MemberId) -> Option<Function> {
        let member = self.universe.members[accessor];
        let variable = member.variable()?;
        let body = self.folder.take_checked(variable.key).unwrap_or_else(|| self.bodies.check(self.universe, accessor));
        let value = initial_value(&body).filter(|_| !self.universe.reports.has_errors())?;
        let mut lowering = self.begin(member.qualified_name(self.universe), member.span(), &body.locals);
        let value = lowering.value_as(&value, variable.ty);
        lowering.set_globals(accessor, variable, &value);
        lowering.return_value(Default::default());
        Some(lowering.code.function)
    }
}
