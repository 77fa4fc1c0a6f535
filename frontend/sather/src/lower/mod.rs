//! Turns the typed trees of all that `main` reaches into IR.
//!
//! A [`ProgramLowering`] works through a queue of functions, each of which may add more. A [`FunctionLowering`] makes
//! one of them. Values are represented as follows.
//!
//! | Sather | IR |
//! | --- | --- |
//! | immutable value | one variable for each of its scalars |
//! | reference | one `Ref` |
//! | abstract or closure type | one `Any`; an immutable value is boxed in an object of its own class |
//! | closure | an object that holds the bound values, with a method for its type's `call` |
//! | `out` and `inout` arguments | further results, after the routine's own |

mod accessors;
mod adapters;
mod arrays;
mod calls;
mod case;
mod class_facts;
mod cleanup;
mod constants;
mod contracts;
mod conversions;
mod dispatch;
mod exports;
mod expressions;
mod fields;
mod folding;
mod foreign;
mod functions;
mod identity;
mod intrinsics;
mod races;
mod spread;
mod startup;
mod statements;
mod tables;
mod threads;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;
use svm_bytecode::{ClassId, ClassSetId, GlobalId, NameId, RoutineId};
use svm_frontend_base::Checks;
use svm_frontend_ir::lowering::{ClassRules, ClassTable, DispatchRules, DispatchTable, FunctionQueue};
use svm_frontend_ir::{BlockId, Program, SiteId, Tables, Var};

use super::bodies::Bodies;
use super::check::typed::{Block, Local, LocalId, Postcondition};
use super::classes::{MemberId, Signature, TypeId, Universe};
use super::syntax::Known;
pub(super) use startup::Main;

/// The variables that hold one Sather value.
type Value = SmallVec<[Var; 4]>;

/// The program that starts at `main`, unless there is an error, and the record of what was checked.
pub(super) fn lower(universe: &mut Universe, main: Main, checks: Checks) -> (Option<Program>, Bodies) {
    lower_from(universe, Some(main), &[], checks)
}

/// The same for a library, whose host may call any of its public routines.
pub(super) fn lower_library(universe: &mut Universe, main: Option<Main>, checks: Checks) -> (Option<Program>, Bodies) {
    let exported = exports::exported_members(universe);
    lower_from(universe, main, &exported, checks)
}

fn lower_from(
    universe: &mut Universe,
    main: Option<Main>,
    exported: &[MemberId],
    checks: Checks,
) -> (Option<Program>, Bodies) {
    let reported = universe.reports.mark();
    let mut lowering = ProgramLowering::new(universe, main, exported, checks);
    if !lowering.run() {
        return (None, lowering.bodies);
    }
    if !lowering.describe_exceptions(|_, _| true) {
        // Printing an uncaught exception is a courtesy, for which a program must not be refused or changed.
        universe.reports.take_since(reported);
        lowering = ProgramLowering::new(universe, main, exported, checks);
        let is_str = |universe: &Universe, class| universe.types.is_builtin(class, Known::StrClass);
        if !(lowering.run() && lowering.describe_exceptions(is_str)) {
            return (None, lowering.bodies);
        }
    }
    lowering.finish()
}

/// A function that has an id, and is still to be made.
#[derive(Clone, PartialEq, Eq, Hash)]
enum Task<'a> {
    /// Calls this `main`.
    Entry(Main),
    /// What the VM calls in a new thread.
    ThreadEntry,
    /// What a host calls for this member.
    Export(MemberId),
    Routine(MemberId),
    /// Sets the variable of this accessor.
    Initializer(MemberId),
    /// Faults unless this invariant holds.
    InvariantCheck(MemberId),
    Adapter(adapters::Adapter<'a>),
    /// Lets foreign code call this routine.
    Callback(MemberId),
}

struct ProgramLowering<'a, 'u> {
    universe: &'u mut Universe<'a>,
    checks: Checks,
    bodies: Bodies,
    tables: Tables,
    classes: ClassTable<TypeId>,
    dispatch: DispatchTable<TypeId, dispatch::Object, MemberId>,
    /// The classes whose objects hold immutable values, if the program asks.
    box_classes: Option<ClassSetId>,
    /// The types of the values that are raised.
    raised: Vec<TypeId>,
    imports: foreign::Imports,
    folder: folding::Folder<'a>,
    variables: constants::Variables,
    spread_classes: spread::SpreadClasses,
    queue: FunctionQueue<Task<'a>>,
    /// By the member that is bound, the values that are held, and the closure's type.
    closure_classes: FxHashMap<(MemberId, Vec<Option<TypeId>>, TypeId), ClassId>,
    /// Set while an invariant runs, so that the routines it calls do not run it again.
    invariant_flag: Option<GlobalId>,
}

impl<'a, 'u> ProgramLowering<'a, 'u> {
    fn new(universe: &'u mut Universe<'a>, main: Option<Main>, exported: &[MemberId], checks: Checks) -> Self {
        let mut lowering = Self {
            universe,
            checks,
            bodies: Bodies::new(checks),
            tables: Default::default(),
            classes: Default::default(),
            dispatch: Default::default(),
            box_classes: None,
            raised: Vec::new(),
            imports: Default::default(),
            folder: folding::Folder::new(checks),
            variables: Default::default(),
            spread_classes: Default::default(),
            queue: Default::default(),
            closure_classes: FxHashMap::default(),
            invariant_flag: None,
        };
        if let Some(main) = main {
            lowering.bodies.add_root(main.member);
            lowering.tables.program.entry = Some(lowering.request(Task::Entry(main)));
        }
        lowering.export(exported);
        lowering
    }

    fn request(&mut self, task: Task<'a>) -> RoutineId {
        self.queue.request(&mut self.tables, task)
    }

    /// Makes functions and methods until no more are needed. Stops, giving false, at the first error,
    /// since a typed tree with an error cannot be lowered.
    fn run(&mut self) -> bool {
        while !self.universe.reports.has_errors() {
            if let Some((id, task)) = self.queue.pop_oldest() {
                let function = match task {
                    Task::Entry(main) => Some(self.entry(main)),
                    Task::ThreadEntry => Some(self.thread_entry()),
                    Task::Export(member) => Some(self.export_wrapper(member)),
                    Task::Routine(member) => self.routine(member),
                    Task::Initializer(accessor) => self.initializer(accessor),
                    Task::InvariantCheck(invariant) => Some(self.invariant_check(invariant)),
                    Task::Callback(member) => self.callback(member),
                    Task::Adapter(adapter) => Some(self.adapter(&adapter)),
                };
                self.tables.define_function(id, function.unwrap_or_default());
            } else if !self.add_methods() && !self.define_declared_classes() {
                return true;
            }
        }
        false
    }

    fn finish(mut self) -> (Option<Program>, Bodies) {
        self.tables.program.class_sets = self.class_sets();
        self.list_box_classes();
        if !self.variables.initializers.is_empty() {
            self.tables.run_at_start(&self.variables.initializers);
        }
        self.reset_invariant_flag_in_exports();
        races::guard_against_races(&mut self.tables, self.invariant_flag);
        let is_correct = !self.universe.reports.has_errors();
        (is_correct.then(|| self.tables.finish(self.universe.catalog.sources())), self.bodies)
    }
}

/// A `loop` whose body is being lowered.
struct Loop {
    exit: BlockId,
    sites: Vec<SiteId>,
}

/// What happens at each `return` or `yield`.
struct Exit<'a> {
    signature: Signature<'a>,
    postcondition: Option<Postcondition<'a>>,
    invariant: Option<MemberId>,
    /// In a routine with contracts: the block that checks them and returns, and where it finds the result.
    shared: Option<(BlockId, Value)>,
}

struct FunctionLowering<'a, 'u, 'p> {
    program: &'p mut ProgramLowering<'a, 'u>,
    code: svm_frontend_ir::Builder,
    /// What backtraces call the function. Glue code has no name, and no positions.
    name: Option<NameId>,
    /// The typed tree's locals, each with its variables.
    locals: Vec<(Local, Value)>,
    /// The frames of the locals that threads share at this point. Their own variables are then out of use.
    shared: FxHashMap<LocalId, Var>,
    /// Innermost last, as is the next.
    loops: Vec<Loop>,
    cleanups: Vec<Block<'a>>,
    exit: Exit<'a>,
}
