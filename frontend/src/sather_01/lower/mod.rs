//! Turns the typed trees of a correct program into IR.
//!
//! A [`Lowering`] works through a queue of functions, each of which may add more. A [`Writer`] makes one of them.
//!
//! | Sather | IR |
//! | --- | --- |
//! | basic value | one number |
//! | plain type | a `Ref`, or an `Any` if the type is [open](super::reach) |
//! | dispatched type | an `Any`, with a selector for each operation, attributes and elements included |
//! | array portion | the elements in row order; the sizes of several dimensions are the object's first fields |

mod arrays;
mod constants;
mod copying;
mod dispatch;
mod exports;
mod expressions;
mod foreign;
mod layout;
mod operations;
mod primitives;
mod reflection;
mod startup;
mod statements;

use std::collections::VecDeque;

use rustc_hash::FxHashMap;
use svm_bytecode::{ClassSetId, Fault, ForeignId, GlobalId, NameId, NativeImport, RoutineId, SelectorId, Type};

use super::classes::{FeatureId, Operation, TypeId, Universe};
use super::reach::Reach;
use super::roots::Roots;
use crate::ir::{BlockId, Builder, Callee, Function, Op, Program, Tables, Terminator, Var, push};
use crate::source::Span;

/// `variables` are those that have initial values, each after those that it names.
pub(super) fn lower<'a>(
    universe: &mut Universe<'a>,
    reach: &Reach<'a>,
    roots: &Roots<'a>,
    variables: &[FeatureId],
) -> Program {
    let mut lowering =
        Lowering { universe, reach, tables: Tables::default(), made: Made::default(), queue: VecDeque::new() };
    let initializers = lowering.request_initializers(variables);
    lowering.tables.program.entry = roots.main.map(|main| lowering.request(Task::Entry(main)));
    roots.exports.iter().for_each(|&(class, operation)| lowering.export(class, operation));
    roots.callbacks.iter().for_each(|(symbol, routine)| lowering.add_callback(symbol, *routine));
    while let Some((id, task)) = lowering.queue.pop_front() {
        lowering.tables.program.functions[id.index()] = lowering.function(task);
    }
    lowering.add_program_initializer(&initializers);
    lowering.define_classes();
    lowering.tables.program.debug.files = lowering.universe.sources.names().map(str::to_owned).collect();
    lowering.tables.program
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
    ClassName,
    Descent,
}

/// What already has an entry in the program's tables.
#[derive(Default)]
struct Made<'a> {
    functions: FxHashMap<Task<'a>, RoutineId>,
    classes: layout::Classes,
    globals: FxHashMap<FeatureId, GlobalId>,
    /// The bits of the constants whose values are known, and which need no global.
    constants: FxHashMap<FeatureId, i64>,
    selectors: FxHashMap<(TypeId, Operation<'a>), SelectorId>,
    sets: FxHashMap<(TypeId, dispatch::Members), ClassSetId>,
    imports: FxHashMap<FeatureId, ForeignId>,
    source_types: exports::SourceTypes,
}

struct Lowering<'a, 'l> {
    universe: &'l mut Universe<'a>,
    reach: &'l Reach<'a>,
    tables: Tables,
    made: Made<'a>,
    queue: VecDeque<(RoutineId, Task<'a>)>,
}

impl<'a, 'l> Lowering<'a, 'l> {
    /// The id that the function for `task` has or will have.
    fn request(&mut self, task: Task<'a>) -> RoutineId {
        *self.made.functions.entry(task).or_insert_with(|| {
            let id = RoutineId::new(push(&mut self.tables.program.functions, Function::default()));
            self.queue.push_back((id, task));
            id
        })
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
            Task::Descent => "descent".to_owned(),
        };
        let mut writer = self.writer(name);
        match task {
            Task::Entry(main) => writer.entry(main),
            Task::Feature(id) => writer.feature(id),
            Task::Method { ty, operation, class } => writer.method(ty, operation, class),
            Task::Copy(class) => writer.copy(class),
            Task::Extend(class) => writer.extend(class),
            Task::Export(class, operation) => writer.export(class, operation),
            Task::Callback(id) => writer.callback(id),
            Task::ClassName => writer.class_name(),
            Task::Descent => writer.descent(),
        }
        writer.code.function
    }

    fn writer<'w>(&'w mut self, name: String) -> Writer<'a, 'l, 'w> {
        Writer {
            program: self,
            code: Builder::new(name),
            name: None,
            locals: Vec::new(),
            result: None,
            loop_exits: Vec::new(),
        }
    }
}

struct Writer<'a, 'l, 'w> {
    program: &'w mut Lowering<'a, 'l>,
    code: Builder,
    /// What backtraces call the function. Glue code has no name, and no positions.
    name: Option<NameId>,
    locals: Vec<Var>,
    result: Option<Var>,
    /// Innermost last.
    loop_exits: Vec<BlockId>,
}

impl<'a> Writer<'a, '_, '_> {
    /// Gives the next instructions the position of `span`.
    fn at(&mut self, span: Span) {
        let Lowering { tables, universe, .. } = self.program;
        self.code.position = self.name.map(|name| tables.add_location(&universe.sources, span, name));
    }

    fn variable(&mut self, ty: TypeId) -> Var {
        self.code.var(self.program.register_type(ty))
    }

    fn parameter(&mut self, ty: Type) -> Var {
        let var = self.code.var(ty);
        self.code.function.params.push(var);
        var
    }

    /// Returns from a function that the verifier is to know by the types of `values`.
    fn give(&mut self, values: Option<Var>) {
        self.code.function.results = Vec::from_iter(values.map(|value| self.code.type_of(value)));
        self.code.leave(Terminator::Return(Vec::from_iter(values)));
    }

    fn fail(&mut self, fault: Fault, message: &str) {
        let message = self.program.tables.constant(message.as_bytes());
        self.code.leave(Terminator::Fail(fault, message));
    }

    /// Runs `then` if `test` holds, and goes on either way.
    fn when(&mut self, test: Var, then: impl FnOnce(&mut Self)) {
        let done = self.code.block();
        self.code.continue_if(test, done);
        then(self);
        self.code.fall_into(done);
    }

    /// Emits `op`, which gives a `result` or nothing.
    fn invoke(&mut self, op: Op, arguments: &[Var], result: Option<Type>) -> Option<Var> {
        let result = result.map(|ty| self.code.var(ty));
        self.code.emit(op, arguments, result.as_slice());
        result
    }

    fn call(&mut self, task: Task<'a>, arguments: &[Var], result: Option<Type>) -> Option<Var> {
        let routine = self.program.request(task);
        self.invoke(Op::Call(Callee::Direct(routine)), arguments, result)
    }

    fn native(&mut self, name: &str, arguments: &[Var], result: Option<Type>) -> Option<Var> {
        let params = arguments.iter().map(|&argument| self.code.type_of(argument)).collect();
        let signature = svm_bytecode::Signature { params, results: Vec::from_iter(result) };
        let native = self.program.tables.native(NativeImport { name: name.to_owned(), signature });
        self.invoke(Op::CallNative(native), arguments, result)
    }
}
