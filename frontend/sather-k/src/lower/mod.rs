//! Turns the typed trees of all that `main` reaches into IR.
//!
//! A [`ProgramLowering`] works through a queue of [`Task`]s. Each makes one function with a [`FunctionWriter`], and
//! may add more tasks. Every value is one variable:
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
//!
//! | Modules | Job |
//! | --- | --- |
//! | [`body`], [`generated`], [`wrappers`] | Write whole functions. Only `body` reads typed trees |
//! | [`catchable`] | Rewrites the finished functions, so that handlers can take failed checks |
//! | [`calls`], [`streams`], [`built_in`], [`foreign_calls`] | Calls of members |
//! | [`conversions`], [`invariants`], [`exceptions`] | Operations that may need such calls |
//! | [`objects`], [`ownership`], [`places`], [`arrays`], [`closures`] | Operations on objects |
//! | [`arithmetic`], [`numbers`], [`control`], [`loops`], [`checks`] | Code that knows no classes |
//! | [`layout`], [`dispatch`], [`shareds`], [`exports`], [`foreign`] | The tables of the program |

mod arithmetic;
mod arrays;
mod body;
mod built_in;
mod calls;
mod catchable;
mod checks;
mod closures;
mod control;
mod conversions;
mod dispatch;
mod exceptions;
mod exports;
mod foreign;
mod foreign_calls;
mod generated;
mod invariants;
mod labels;
mod layout;
mod loops;
mod numbers;
mod objects;
mod ownership;
mod places;
mod shareds;
mod streams;
mod tasks;
mod wrappers;
mod writer;

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};
use svm_bytecode::{ClassId, GlobalId, RoutineId};
use svm_frontend_base::Checks;
use svm_frontend_ir::lowering::{ClassRules, ClassTable, DispatchRules, DispatchTable, FunctionQueue};
use svm_frontend_ir::{Function, Program, Tables};

use crate::check::typed::Body;
use crate::check::{BodyId, Uses, check, report_objectless_calls};
use crate::classes::{MemberId, TypeId, Universe};
use checks::CheckMessages;
use closures::Closure;
use tasks::Task;
use writer::FunctionWriter;

pub(super) struct Roots<'r> {
    pub main: Option<MemberId>,
    /// The types whose members a host may call.
    pub exports: Vec<TypeId>,
    /// All of the program's classes that have no parameters.
    pub classes: &'r [TypeId],
}

/// Gives the program, which means nothing if there is an error, and the bodies that were checked for it.
pub(super) fn lower(universe: &mut Universe, roots: &Roots, checks: Checks) -> (Program, FxHashSet<BodyId>) {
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
        check_messages: Default::default(),
        handlers: Default::default(),
        checked: Vec::new(),
        queue: Default::default(),
        invariant_flag: None,
        failure_origin: None,
    };
    lowering.find_callbacks(roots.classes);
    lowering.tables.program.entry = roots.main.map(|main| lowering.request(Task::Entry(main)));
    lowering.export(&roots.exports);
    lowering.run();
    lowering.shareds.report_cycles(lowering.universe);
    report_objectless_calls(lowering.universe, &lowering.checked, roots.main);
    if lowering.universe.error_count() == 0 {
        lowering.tables.program.class_sets = lowering.class_sets();
        lowering.define_all_classes();
        lowering.shareds.add_initializer(&mut lowering.tables);
        lowering.make_checks_catchable();
    }
    (lowering.tables.finish(&lowering.universe.sources), lowering.checked.iter().map(|&(id, _)| id).collect())
}

struct ProgramLowering<'a, 'u> {
    universe: &'u mut Universe<'a>,
    /// Whether to test assertions, invariants and overflow.
    checks_all: bool,
    tables: Tables,
    classes: ClassTable<TypeId>,
    layouts: FxHashMap<TypeId, Rc<layout::Layout>>,
    dispatch: DispatchTable<TypeId, TypeId, dispatch::Operation>,
    closure_classes: FxHashMap<Closure, ClassId>,
    shareds: shareds::Shareds,
    foreign: foreign::Foreign,
    check_messages: CheckMessages,
    handlers: catchable::Handlers,
    /// The bodies that have been checked, and how each uses `self`.
    checked: Vec<(BodyId, Uses)>,
    queue: FunctionQueue<Task>,
    /// Set while an invariant or an `init` runs, so that the routines it calls check no invariants.
    invariant_flag: Option<GlobalId>,
    /// Holds the place that the next failed check is blamed on. A program that handles no checks has none.
    failure_origin: Option<exceptions::ExceptionOrigin<GlobalId>>,
}

impl<'a> ProgramLowering<'a, '_> {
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
        let name = task.function_name(self.universe);
        let mut function = FunctionWriter::new(self, name);
        let writer = &mut function;
        match task {
            Task::Body(body_id) => {
                if let Some(body) = writer.program.check_body(body_id) {
                    body::write(writer, id, body_id, &body);
                }
            }
            Task::Generated(routine, ty) => generated::write(writer, routine, ty),
            Task::Failure(check) => exceptions::write_failure(writer, check),
            Task::Adapter { dispatcher, target } => wrappers::adapter(writer, dispatcher, target),
            Task::Closure(closure) => wrappers::closure_call(writer, &closure),
            Task::Entry(main) => wrappers::entry(writer, main),
            Task::Export(member) => wrappers::export(writer, member),
            Task::ExportedCreation(class) => wrappers::exported_creation(writer, class),
            Task::Callback(member) => wrappers::callback(writer, member),
        }
        function.code.function
    }

    /// Gives nothing after an error. What the body uses is then still requested, so that it is checked too.
    fn check_body(&mut self, id: BodyId) -> Option<Body<'a>> {
        let checked = check(self.universe, id);
        self.note_shared_uses(id, &checked.called);
        self.checked.push((id, checked.uses));
        if checked.body.is_none() {
            checked.called.into_iter().for_each(|member| _ = self.callee(member));
            checked.created.into_iter().for_each(|class| _ = self.request(Task::Body(BodyId::Creation(class))));
        }
        checked.body
    }
}
