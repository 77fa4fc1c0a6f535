//! From dataflow graphs to the IR. It starts from the entry point or the exports, and makes what those reach.
//!
//! Read [`slots`] first: it tells how values are held, errors included. The work is done in three layers:
//!
//! | Layer | Knows | For example in |
//! | --- | --- | --- |
//! | [`Lowering`] | the program, and what is still to be made | this one, [`slots`], [`host_types`] |
//! | [`Code`] | one IR function, and operations on its variables | [`arrays`], [`integers`], [`fibre`] |
//! | [`Body`](body::Body) | the graph, and which variables hold each value | [`body`], [`scalars`], [`each`] |

mod array_nodes;
mod arrays;
mod body;
mod boxes;
mod code;
mod conditions;
mod cost;
mod detours;
mod each;
mod exports;
mod fibre;
mod floats;
mod flow;
mod host_types;
mod integers;
mod iteration;
mod marks;
mod plan;
mod reductions;
mod resizing;
mod runtime_calls;
mod scalars;
mod slots;
mod spreading;
mod strides;

use std::rc::Rc;

use rustc_hash::FxHashMap;
use svm_bytecode::RoutineId;
use svm_frontend_base::StandardLibrary;
use svm_frontend_base::diagnostics::Diagnostics;
use svm_frontend_ir::lowering::{ClassRules, ClassTable, FunctionQueue};
use svm_frontend_ir::{Function, Program, Tables};

use super::check::Checked;
use super::graph::{FunctionId, Scalar};
use super::runtime::{NeededParts, Runtime};
use super::syntax::Files;
use super::syntax::tree::Order;
use super::types::{LeafKind, TypeId};
use code::Code;
use cost::Costs;

/// The program that starts at `entry`, if there is one. A library also exports what its units offer.
pub(super) fn lower(
    program: &Checked,
    files: &Files,
    entry: Option<FunctionId>,
    is_library: bool,
    standard: &StandardLibrary,
) -> Result<Program, Diagnostics> {
    let costs = Costs::of(&program.graphs);
    let needs = NeededParts { fibre: entry.is_some(), loops: costs.has_parallel_loop(&program.graphs) };
    let (runtime, support) = Runtime::compile(standard, needs)?;
    let tables = Tables::extending(support);
    let (classes, box_layouts, queue) = Default::default();
    let mut lowering = Lowering { program, files, costs, runtime, tables, classes, box_layouts, queue };
    lowering.tables.program.entry = entry.map(|entry| lowering.request(Task::Entry(entry)));
    if is_library {
        lowering.export_public();
    }
    while let Some((id, task)) = lowering.queue.pop_newest() {
        let function = lowering.perform(task);
        lowering.tables.define_function(id, function);
    }
    lowering.define_all_classes();
    Ok(lowering.tables.finish(&files.sources))
}

/// The program that is being made.
struct Lowering<'p> {
    program: &'p Checked,
    files: &'p Files,
    costs: Costs,
    runtime: Runtime,
    tables: Tables,
    /// Those of arrays and boxes.
    classes: ClassTable<LeafKind>,
    box_layouts: FxHashMap<TypeId, Rc<boxes::BoxLayout>>,
    queue: FunctionQueue<Task>,
}

/// A routine that is made when it is first called. The type of an operation on arrays is that of their elements.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
enum Task {
    Function(FunctionId),
    /// Reads the arguments of a function, calls it, and prints its results.
    Entry(FunctionId),
    Read(TypeId),
    Print(TypeId),
    Relocate(TypeId),
    Catenate(TypeId),
    Adjust(TypeId),
    Reduce(TypeId, Scalar, Order),
    IntegerPower,
}

impl Lowering<'_> {
    fn request(&mut self, task: Task) -> RoutineId {
        self.queue.request(&mut self.tables, task)
    }

    fn perform(&mut self, task: Task) -> Function {
        let for_type = |this: &Self, what: &str, ty| format!("{what} {}", this.describe(ty));
        match task {
            Task::Function(id) => body::lower_function(self, id),
            Task::Entry(id) => Code::function(self, "entry".to_owned(), |code| code.entry(id)),
            Task::Read(ty) => Code::function(self, for_type(self, "read", ty), |code| code.reader(ty)),
            Task::Print(ty) => Code::function(self, for_type(self, "print", ty), |code| code.printer(ty)),
            Task::Relocate(ty) => Code::function(self, for_type(self, "relocate", ty), |code| code.relocation(ty)),
            Task::Catenate(ty) => Code::function(self, for_type(self, "catenate", ty), |code| code.catenation(ty)),
            Task::Adjust(ty) => Code::function(self, for_type(self, "adjust", ty), |code| code.adjustment(ty)),
            Task::Reduce(ty, op, order) => {
                Code::function(self, for_type(self, "reduce", ty), |code| code.reduction(ty, op, order))
            }
            Task::IntegerPower => Code::function(self, "exp".to_owned(), Code::integer_power),
        }
    }

    fn describe(&self, ty: TypeId) -> String {
        self.program.types.describe(ty, &self.files.names)
    }

    fn function_name(&self, id: FunctionId) -> String {
        self.files.sources.excerpt(self.program.headers[id.0].name.span)
    }
}
