//! Turns the typed trees of a correct program into IR.
//!
//! A [`ProgramLowering`] works through a queue of [`Task`]s. Each makes one function with a [`FunctionWriter`], and
//! may add more tasks.
//!
//! | Sather | IR |
//! | --- | --- |
//! | basic value | one number |
//! | plain type | a `Ref`, or an `Any` if the type is [open](super::reach) |
//! | dispatched type | an `Any`, with a selector for each operation, attributes and elements included |
//! | array portion | the elements in row order; the sizes of several dimensions are the object's first fields |

mod arrays;
mod body;
mod constants;
mod copying;
mod dispatch;
mod exports;
mod foreign;
mod layout;
mod operations;
mod primitives;
mod reflection;
mod startup;
mod values;

use rustc_hash::FxHashMap;
use svm_bytecode::{ClassSetId, Fault, ForeignId, GlobalId, RoutineId, SelectorId, Type};
use svm_frontend_ir::lowering::{ClassRules, ClassTable, FunctionQueue};
use svm_frontend_ir::{Builder, Callee, Function, Op, Program, Tables, Var};

use super::classes::{FeatureId, Operation, TypeId, Universe};
use super::reach::Reach;
use super::roots::Roots;

/// `variables` are those that have initial values, each after those that it names.
pub(super) fn lower<'a>(
    universe: &mut Universe<'a>,
    reach: &Reach<'a>,
    roots: &Roots<'a>,
    variables: &[FeatureId],
) -> Program {
    let mut lowering = ProgramLowering {
        universe,
        reach,
        tables: Tables::default(),
        classes: ClassTable::default(),
        globals: FxHashMap::default(),
        constants: FxHashMap::default(),
        selectors: FxHashMap::default(),
        class_sets: FxHashMap::default(),
        imports: FxHashMap::default(),
        queue: FunctionQueue::default(),
    };
    let initializers = lowering.request_initializers(variables);
    lowering.tables.program.entry = roots.main.map(|main| lowering.request(Task::Entry(main)));
    lowering.export(&roots.exports);
    roots.callbacks.iter().for_each(|(symbol, routine)| lowering.add_callback(symbol, *routine));
    while let Some((id, task)) = lowering.queue.pop_oldest() {
        let function = lowering.function(task);
        lowering.tables.define_function(id, function);
    }
    lowering.tables.run_at_start(&initializers);
    lowering.define_all_classes();
    lowering.tables.finish(&lowering.universe.sources)
}

/// A function that has an id, and is still to be made.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Task<'a> {
    /// Calls this `main`.
    Entry(FeatureId),
    /// A routine, or what sets a variable to its initial value.
    Feature(FeatureId),
    /// What a dispatch on `ty` runs for an object of `class`.
    Method {
        ty: TypeId,
        operation: Operation<'a>,
        class: TypeId,
    },
    Copy(TypeId),
    Extend(TypeId),
    Export(TypeId, Operation<'a>),
    Callback(FeatureId),
    /// Gives the name of the class that has a tag.
    ClassName,
    /// Tells whether the class of one tag descends from that of another.
    Descends,
}

struct ProgramLowering<'a, 'l> {
    universe: &'l mut Universe<'a>,
    reach: &'l Reach<'a>,
    tables: Tables,
    classes: ClassTable<TypeId>,
    globals: FxHashMap<FeatureId, GlobalId>,
    /// The bits of the constants whose values are known, and which need no global.
    constants: FxHashMap<FeatureId, i64>,
    selectors: FxHashMap<(TypeId, Operation<'a>), SelectorId>,
    class_sets: FxHashMap<(TypeId, dispatch::SetMembers), ClassSetId>,
    imports: FxHashMap<FeatureId, ForeignId>,
    queue: FunctionQueue<Task<'a>>,
}

impl<'a> ProgramLowering<'a, '_> {
    fn request(&mut self, task: Task<'a>) -> RoutineId {
        self.queue.request(&mut self.tables, task)
    }

    fn function(&mut self, task: Task<'a>) -> Function {
        let qualified =
            |class, operation: Operation| format!("{}::{}", self.universe.type_name(class), operation.title());
        let name = match task {
            Task::Entry(_) => "entry".to_owned(),
            Task::Feature(id) => self.universe.qualified_name(id),
            Task::Method { operation, class, .. } => qualified(class, operation) + " (method)",
            Task::Copy(class) => qualified(class, Operation::Copy),
            Task::Extend(class) => qualified(class, Operation::Extend),
            Task::Export(class, operation) => qualified(class, operation) + " (export)",
            Task::Callback(id) => self.universe.qualified_name(id) + " (callback)",
            Task::ClassName => "class name".to_owned(),
            Task::Descends => "descent".to_owned(),
        };
        let mut writer = FunctionWriter { program: self, code: Builder::new(name) };
        match task {
            Task::Entry(main) => writer.entry(main),
            Task::Feature(id) => body::write(&mut writer, id),
            Task::Method { ty, operation, class } => writer.method(ty, operation, class),
            Task::Copy(class) => writer.copy(class),
            Task::Extend(class) => writer.extend(class),
            Task::Export(class, operation) => writer.export(class, operation),
            Task::Callback(id) => writer.callback(id),
            Task::ClassName => writer.class_name(),
            Task::Descends => writer.descends(),
        }
        writer.code.function
    }
}

/// One function that is being made, and the program that it is part of.
struct FunctionWriter<'a, 'l, 'w> {
    program: &'w mut ProgramLowering<'a, 'l>,
    code: Builder,
}

impl<'a> FunctionWriter<'a, '_, '_> {
    fn variable(&mut self, ty: TypeId) -> Var {
        self.code.var(self.program.register_type(ty))
    }

    fn fail(&mut self, fault: Fault, message: &str) {
        self.code.fail(&mut self.program.tables, fault, message);
    }

    /// Runs `then` if `test` holds, and goes on either way.
    fn when(&mut self, test: Var, then: impl FnOnce(&mut Self)) {
        let done = self.code.block();
        self.code.continue_if(test, done);
        then(self);
        self.code.fall_into(done);
    }

    /// Emits `op`, which gives a `result` or nothing.
    fn emit(&mut self, op: Op, arguments: &[Var], result: Option<Type>) -> Option<Var> {
        let result = result.map(|ty| self.code.var(ty));
        self.code.emit(op, arguments, result.as_slice());
        result
    }

    fn call(&mut self, task: Task<'a>, arguments: &[Var], result: Option<Type>) -> Option<Var> {
        let routine = self.program.request(task);
        self.emit(Op::Call(Callee::Direct(routine)), arguments, result)
    }

    fn native(&mut self, name: &str, arguments: &[Var], result: Option<Type>) -> Option<Var> {
        self.code.call_native(&mut self.program.tables, name, arguments, result.as_slice()).pop()
    }
}
