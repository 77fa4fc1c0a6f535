//! What an operation may do to memory, with calls summarised over the call graph.

use svm_bytecode::{Class, NativeImport, Type};
use svm_frontend_ir::{Block, Bracket, Function, Inst, Op, Program, Terminator};

use super::call_graph::CallGraph;

/// A set of *cells*: a cell is one field or element part in all the objects of a class, or one global. Several cells
/// may share a bit, which can only lose an optimisation.
pub(super) type Cells = u128;

pub(super) struct Effects {
    /// The number of each class's first field. Its other fields follow, and then its element parts.
    first_field: Vec<usize>,
    first_part: Vec<usize>,
    first_global: usize,
    pure_natives: Vec<bool>,
    /// By native.
    brackets: Vec<Option<Bracket>>,
    pub graph: CallGraph,
    /// By node of the graph.
    summaries: Vec<Summary>,
}

#[derive(Clone, Copy, Default)]
struct Summary {
    writes: Cells,
    raises: bool,
}

impl Effects {
    pub fn new(program: &Program) -> Self {
        let mut next = 0;
        let mut reserve = |count: usize| {
            next += count;
            next - count
        };
        let number = |class: &Class| (reserve(class.fields.len()), reserve(class.element.as_ref().map_or(0, Vec::len)));
        let (first_field, first_part) = program.classes.iter().map(number).unzip();
        let graph = CallGraph::new(program, |op| if let Op::Call(callee) = op { Some(callee) } else { None });
        let mut effects = Self {
            first_field,
            first_part,
            first_global: next,
            pure_natives: program.natives.iter().map(is_mathematics).collect(),
            brackets: program.natives.iter().map(Bracket::of).collect(),
            summaries: vec![Summary::default(); graph.node_count()],
            graph,
        };
        for component in 0..effects.graph.components.len() {
            let summary = effects.summarise(program, &effects.graph.components[component]);
            effects.graph.components[component].iter().for_each(|&node| effects.summaries[node] = summary);
        }
        effects
    }

    fn summarise(&self, program: &Program, component: &[usize]) -> Summary {
        let mut summary = Summary::default();
        for &callee in component.iter().flat_map(|&node| self.graph.callees(node)) {
            summary.writes |= self.summaries[callee].writes;
            summary.raises |= self.summaries[callee].raises;
        }
        for function in self.graph.functions_in(component).map(|id| &program.functions[id.index()]) {
            for block in function.blocks.iter().filter(|block| !only_faults(block)) {
                summary.raises |= block.terminator.may_raise() || block.insts.iter().any(|inst| self.raises(inst));
                summary.writes |= block.insts.iter().fold(0, |cells, inst| cells | self.writes(function, inst));
            }
        }
        summary
    }

    /// The bit of the cell that a load or a store names.
    pub fn cell(&self, function: &Function, inst: &Inst) -> Option<usize> {
        let class = || match function.type_of(inst.args[0]) {
            Type::Ref(class) => Some(class.index()),
            _ => None,
        };
        let number = match inst.op {
            Op::GetField(field) | Op::SetField(field) => self.first_field[class()?] + field.index(),
            Op::GetElement(part) | Op::SetElement(part) => self.first_part[class()?] + part.index(),
            Op::GetGlobal(global) | Op::SetGlobal(global) => self.first_global + global.index(),
            _ => return None,
        };
        Some(number % Cells::BITS as usize)
    }

    pub fn writes(&self, function: &Function, inst: &Inst) -> Cells {
        match inst.op {
            Op::SetField(_) | Op::SetElement(_) | Op::SetGlobal(_) => {
                self.cell(function, inst).map_or(0, |bit| 1 << bit)
            }
            Op::CopyElements => self.element_cells(function.type_of(inst.args[0])),
            Op::Call(callee) => self.summaries[self.graph.node(callee)].writes,
            // A native may write what it is given, and is where other threads' writes become visible.
            Op::CallForeign(_) => Cells::MAX,
            Op::CallNative(_) if !self.is_pure_call(inst) => Cells::MAX,
            _ => 0,
        }
    }

    fn element_cells(&self, array: Type) -> Cells {
        let Type::Ref(class) = array else { return Cells::MAX };
        let end = self.first_field.get(class.index() + 1).copied().unwrap_or(self.first_global);
        (self.first_part[class.index()]..end).fold(0, |cells, number| cells | 1 << (number % Cells::BITS as usize))
    }

    pub fn raises(&self, inst: &Inst) -> bool {
        match inst.op {
            Op::Call(callee) => self.summaries[self.graph.node(callee)].raises,
            Op::CallForeign(_) => true,
            Op::CallNative(_) => !self.is_pure_call(inst),
            _ => false,
        }
    }

    pub fn bracket(&self, inst: &Inst) -> Option<Bracket> {
        if let Op::CallNative(native) = inst.op { self.brackets[native.index()] } else { None }
    }

    /// Whether it calls a native whose result depends only on its arguments, and which does nothing else.
    pub fn is_pure_call(&self, inst: &Inst) -> bool {
        matches!(inst.op, Op::CallNative(native) if self.pure_natives[native.index()])
    }
}

/// Whether `block` does no more than have a native explain its fault. No caller ever sees the effects of that.
fn only_faults(block: &Block) -> bool {
    matches!(block.terminator, Terminator::Fail(..))
        && block.insts.iter().all(|inst| matches!(inst.op, Op::CallNative(_)))
}

fn is_mathematics(native: &NativeImport) -> bool {
    let (params, results) = (&native.signature.params, &native.signature.results);
    (1..=3).contains(&params.len()) && results.len() == 1 && params.iter().chain(results).all(|ty| ty.is_float())
}
