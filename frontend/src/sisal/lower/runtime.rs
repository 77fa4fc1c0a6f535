//! The run-time library, which is Sather source in `stdlib/sisal/`. It is compiled as a library, the SISAL program is
//! added to its IR, and the optimiser then drops what that does not call.

use std::mem::take;

use rustc_hash::FxHashMap;
use svm_bytecode::{Export, RoutineId, SelectorId, Type};

use super::Lowering;
use super::code::{Code, Slots};
use crate::diagnostics::Diagnostics;
use crate::ir::{Op, Program, Tables, Var};
use crate::language::Language;
use crate::standard_library::StandardLibrary;
use crate::{Checks, Options, Source, sather};

/// The library's routines, under names such as `FIBRE_INPUT::integer`.
pub(super) struct Runtime(FxHashMap<String, RoutineId>);

impl Runtime {
    /// Only what is wanted is compiled. Without threads, a module needs no scheduler and its loops need no polls.
    pub fn compile(
        standard: &StandardLibrary,
        wants_fibre: bool,
        wants_threads: bool,
    ) -> Result<(Self, Tables), Diagnostics> {
        let is_wanted = |path: &str| if path.ends_with("loops.sa") { wants_threads } else { wants_fibre };
        let files = svm_stdlib::dialect_files("sisal").filter(|file| is_wanted(&file.path));
        let sources: Vec<Source> = files.map(|file| Source::new(&*file.path, &*file.text)).collect();
        let options = Options { library: true, checks: Checks::Safety, ..Options::default() };
        let mut program = if sources.is_empty() {
            Program::default()
        } else {
            sather::Frontend::new(standard).compile(&sources, &options)?.0
        };

        let exports = take(&mut program.exports);
        let name = |export: &Export| format!("{}::{}", exports.types[export.owner.index()].name, export.name);
        let routines = exports.routines.iter().map(|export| (name(export), export.routine)).collect();
        // Backtraces show only the SISAL program.
        program.debug = Default::default();
        for block in program.functions.iter_mut().flat_map(|function| &mut function.blocks) {
            block.end_at = None;
            block.insts.iter_mut().for_each(|inst| inst.at = None);
        }
        Ok((Self(routines), tables_of(program)))
    }
}

/// Tables that go on from `program`. Its constants and natives are distinct, so they keep their ids.
fn tables_of(program: Program) -> Tables {
    let mut tables = Tables::default();
    program.constants.iter().for_each(|constant| _ = tables.constant(constant));
    program.natives.iter().for_each(|native| _ = tables.native(native.clone()));
    tables.program = program;
    tables
}

impl Lowering<'_> {
    pub(super) fn runtime_results(&self, name: &str) -> Vec<Type> {
        self.tables.program.functions[self.runtime.0[name].index()].results.clone()
    }

    /// What the library calls on a job.
    pub(super) fn job_selector(&self) -> SelectorId {
        let position = self.tables.program.selectors.iter().position(|selector| selector.name.contains("run_cycles"));
        SelectorId::new(position.expect("the library for loops has been compiled"))
    }
}

impl Code<'_, '_> {
    pub(super) fn call_runtime(&mut self, name: &str, arguments: &[Var]) -> Slots {
        self.call_runtime_on(name, None, arguments)
    }

    pub(super) fn call_runtime_on(&mut self, name: &str, receiver: Option<Var>, arguments: &[Var]) -> Slots {
        let (routine, results) = (self.module.runtime.0[name], self.module.runtime_results(name));
        let class = self.module.tables.program.functions[routine.index()].signature().params[0];
        let receiver = receiver.unwrap_or_else(|| self.zero(class));
        self.call_routine(routine, &[&[receiver], arguments].concat(), &results)
    }

    /// A `STR` for the library.
    pub(super) fn string(&mut self, text: &str) -> Var {
        let writer = &self.module.tables.program.functions[self.module.runtime.0["FIBRE_OUTPUT::text"].index()];
        let (ty, constant) = (writer.signature().params[1], self.module.tables.constant(text.as_bytes()));
        self.compute(Op::Bytes(constant), &[], ty)
    }
}
