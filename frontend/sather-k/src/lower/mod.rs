//! Turns the typed trees of all that `main` reaches into IR.
//!
//! A [`ProgramLowering`] works through a queue of functions, each of which may add more. A [`FunctionLowering`] makes
//! one of them. Every value is one variable.
//!
//! | Sather-K | IR |
//! | --- | --- |
//! | simple value | a number |
//! | reference | a `Ref` |
//! | any other value object | a `Ref` to an object that belongs to one entity: see [`ownership`] |
//! | polymorphic type | an `Any`; a simple value is boxed in an object of its own class |
//! | bound method | an `Any` object that holds the bound values, with a method for its type's call |
//! | stream object | a `Ref` to its frame and its `terminated` |
//! | out and inout arguments | further results, after the method's own |

mod adapters;
mod arithmetic;
mod arrays;
mod attributes;
mod calls;
mod catchable;
mod code;
mod conversions;
mod dispatch;
mod exceptions;
mod exports;
mod expressions;
mod floats;
mod foreign;
mod functions;
mod invariants;
mod layout;
mod ownership;
mod predefined;
mod startup;
mod statements;
mod streams;

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};
use svm_bytecode::{ClassId, GlobalId, NameId, RoutineId};
use svm_frontend_base::Checks;
use svm_frontend_ir as ir;
use svm_frontend_ir::lowering::{ClassRules, ClassTable, DispatchRules, DispatchTable, FunctionQueue};
use svm_frontend_ir::{BlockId, Builder, Function, Program, Tables, Var};

use super::check::typed::Check;
use super::check::{Job, Uses, report_objectless_calls};
use super::classes::{MemberId, TypeId, Universe};

pub(super) struct Roots<'r> {
    pub main: Option<MemberId>,
    /// The types whose members a host may call.
    pub exports: Vec<TypeId>,
    /// All of the program's classes that have no parameters.
    pub classes: &'r [TypeId],
}

/// Gives the program, which means nothing if there is an error, and the bodies that were checked for it.
pub(super) fn lower(universe: &mut Universe, roots: &Roots, checks: Checks) -> (Program, FxHashSet<Job>) {
    let mut lowering = ProgramLowering {
        universe,
        checks_all: checks == Checks::All,
        tables: Tables::default(),
        classes: Default::default(),
        layouts: Default::default(),
        dispatch: Default::default(),
        closure_classes: Default::default(),
        shareds: Default::default(),
        foreign: Default::default(),
        catching: Default::default(),
        checked: Vec::new(),
        queue: Default::default(),
        invariant_flag: None,
    };
    lowering.find_callbacks(roots.classes);
    lowering.tables.program.entry = roots.main.map(|main| lowering.request(Task::Entry(main)));
    lowering.export(&roots.exports);
    lowering.run();
    lowering.refuse_initialization_cycles();
    report_objectless_calls(lowering.universe, &lowering.checked, roots.main);
    if lowering.universe.error_count() == 0 {
        lowering.tables.program.class_sets = lowering.class_sets();
        lowering.define_all_classes();
        lowering.add_initializer();
        lowering.make_checks_catchable();
    }
    (lowering.tables.finish(&lowering.universe.sources), lowering.checked.iter().map(|checked| checked.0).collect())
}

/// A function that has an id, and is still to be made.
#[derive(Clone, PartialEq, Eq, Hash)]
enum Task {
    Body(Job),
    Generated(Generated, TypeId),
    /// The method of a class for a member of a polymorphic type, where the member that implements it will not do.
    Adapter {
        promise: MemberId,
        target: MemberId,
    },
    /// The call of a bound method.
    Closure(adapters::Closure),
    /// Makes the exception for a check that has failed.
    Failure(Check),
    Entry(MemberId),
    Export(MemberId),
    ExportedCreation(TypeId),
    Callback(MemberId),
}

/// A routine that follows from the layout of a class. Each takes an object of that class first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
enum Generated {
    /// Takes nothing, and gives a value object that nothing has initialised.
    Blank,
    Clone,
    /// Makes the first of two value objects equal to the second.
    Overwrite,
    Equal,
    /// The predefined `string`.
    Text,
    /// `##`
    CreateLike,
    CheckInvariant,
    /// The text of an exception that nothing handles.
    Describe,
}

struct ProgramLowering<'a, 'u> {
    universe: &'u mut Universe<'a>,
    /// Whether to test assertions, invariants and overflow.
    checks_all: bool,
    tables: Tables,
    classes: ClassTable<TypeId>,
    layouts: FxHashMap<TypeId, Rc<layout::Layout>>,
    dispatch: DispatchTable<TypeId, TypeId, dispatch::Operation>,
    closure_classes: FxHashMap<adapters::Closure, ClassId>,
    shareds: startup::Shareds,
    foreign: foreign::Foreign,
    catching: catchable::Catching,
    checked: Vec<(Job, Uses)>,
    queue: FunctionQueue<Task>,
    /// Set while an invariant or an `init` runs, so that the routines it calls check no invariants.
    invariant_flag: Option<GlobalId>,
}

impl<'a, 'u> ProgramLowering<'a, 'u> {
    fn request(&mut self, task: Task) -> RoutineId {
        self.queue.request(&mut self.tables, task)
    }

    /// Makes functions and methods until no more are needed. After an error it goes on, to find the others.
    fn run(&mut self) {
        loop {
            self.universe.validate();
            if let Some((id, task)) = self.queue.pop_oldest() {
                let function = self.function(id, task);
                self.tables.define_function(id, function);
            } else if !self.add_methods() && !self.define_declared_classes() {
                return;
            }
        }
    }

    fn function(&mut self, id: RoutineId, task: Task) -> Function {
        let mut lowering = self.begin(id);
        match task {
            Task::Body(job) => lowering.body(job),
            Task::Generated(routine, ty) => lowering.generated(routine, ty),
            Task::Adapter { promise, target } => lowering.adapter(promise, target),
            Task::Closure(closure) => lowering.closure_call(&closure),
            Task::Failure(check) => lowering.failure(check),
            Task::Entry(main) => lowering.entry(main),
            Task::Export(member) => lowering.export_wrapper(member),
            Task::ExportedCreation(class) => lowering.exported_creation(class),
            Task::Callback(member) => lowering.callback(member),
        }
        lowering.code.function
    }

    fn begin(&mut self, id: RoutineId) -> FunctionLowering<'a, 'u, '_> {
        FunctionLowering {
            program: self,
            id,
            code: Builder::new(String::new()),
            name: None,
            member: None,
            locals: Vec::new(),
            loops: Vec::new(),
            exit: functions::Exit::default(),
        }
    }
}

/// What an expression gives.
#[derive(Clone, Copy)]
struct Value {
    var: Var,
    /// Whether no entity holds it, so that one can without a copy.
    is_fresh: bool,
}

impl Value {
    fn fresh(var: Var) -> Self {
        Self { var, is_fresh: true }
    }

    fn held(var: Var) -> Self {
        Self { var, is_fresh: false }
    }
}

/// A `loop` whose body is being lowered.
#[derive(Clone, Copy)]
struct Loop {
    /// The block that runs just before it, and resets its stream calls.
    before: BlockId,
    exit: BlockId,
    /// The handler that is around the whole loop.
    handler: Option<ir::Handler>,
}

struct FunctionLowering<'a, 'u, 'p> {
    program: &'p mut ProgramLowering<'a, 'u>,
    id: RoutineId,
    code: Builder,
    /// What backtraces call the function. Glue code has no name, and no positions.
    name: Option<NameId>,
    /// The member whose body it is.
    member: Option<MemberId>,
    /// The typed tree's locals.
    locals: Vec<(TypeId, Var)>,
    /// Innermost last.
    loops: Vec<Loop>,
    exit: functions::Exit,
}
