//! Finds the functions that can run and the classes that can have objects (rapid type analysis).

use svm_bytecode::{ClassId, Form, RoutineId, SelectorId, Type};
use svm_frontend_ir::{Callee, Op, Program, Terminator};

/// One flag for each entry of the program's tables.
pub(super) struct Reach {
    pub functions: Vec<bool>,
    pub instantiated: Vec<bool>,
    pub selectors: Vec<bool>,
}

pub(super) fn reach(program: &Program) -> Reach {
    let mut search = Search {
        program,
        reach: Reach {
            functions: vec![false; program.functions.len()],
            instantiated: vec![false; program.classes.len()],
            selectors: vec![false; program.selectors.len()],
        },
        waiting: vec![Vec::new(); program.selectors.len()],
        pending: program.roots().collect(),
    };
    for ty in &program.exports.types {
        // A host makes the strings and arrays that it passes.
        if let Form::Array { class, .. } = ty.form {
            search.instantiate(class);
        }
    }
    while let Some(id) = search.pending.pop() {
        if !std::mem::replace(&mut search.reach.functions[id.index()], true) {
            search.scan(id);
        }
    }
    search.reach
}

struct Search<'a> {
    program: &'a Program,
    reach: Reach,
    /// For each selector that nothing has called yet, its methods in the classes instantiated so far.
    waiting: Vec<Vec<RoutineId>>,
    pending: Vec<RoutineId>,
}

impl Search<'_> {
    fn scan(&mut self, id: RoutineId) {
        let function = &self.program.functions[id.index()];
        for block in &function.blocks {
            for inst in &block.insts {
                match inst.op {
                    Op::Call(callee) | Op::StartIterator(_, callee) => self.call(callee),
                    Op::Delegate(inner) => self.pending.push(inner),
                    Op::OpenIterator(selector) | Op::StepIterator(selector) => self.dispatch(selector),
                    Op::New | Op::NewArray | Op::Bytes(_) => {
                        if let Type::Ref(class) = function.type_of(inst.results[0]) {
                            self.instantiate(class);
                        }
                    }
                    Op::CallNative(native) => {
                        self.instantiate_deeply(self.program.natives[native.index()].signature.results.clone());
                    }
                    Op::CallForeign(import) => {
                        self.instantiate_deeply(self.program.foreign.imports[import.index()].signature().results);
                    }
                    _ => {}
                }
            }
            match (&block.terminator, self.program.describe) {
                (Terminator::Resume { callee, .. }, _) => self.call(*callee),
                (Terminator::Raise(_) | Terminator::Reraise(_), Some(describe)) => self.dispatch(describe),
                _ => {}
            }
        }
    }

    fn call(&mut self, callee: Callee) {
        match callee {
            Callee::Direct(routine) => self.pending.push(routine),
            Callee::Dispatch(selector) => self.dispatch(selector),
        }
    }

    fn dispatch(&mut self, selector: SelectorId) {
        self.reach.selectors[selector.index()] = true;
        self.pending.append(&mut self.waiting[selector.index()]);
    }

    fn instantiate(&mut self, class: ClassId) {
        if std::mem::replace(&mut self.reach.instantiated[class.index()], true) {
            return;
        }
        for method in &self.program.classes[class.index()].methods {
            let selector = method.selector.index();
            let list = if self.reach.selectors[selector] { &mut self.pending } else { &mut self.waiting[selector] };
            list.push(method.routine);
        }
    }

    /// A native makes the objects that it gives, and perhaps those that they hold.
    fn instantiate_deeply(&mut self, mut types: Vec<Type>) {
        let mut seen = Vec::new();
        while let Some(ty) = types.pop() {
            if let Type::Ref(id) = ty
                && !seen.contains(&id)
            {
                seen.push(id);
                self.instantiate(id);
                let class = &self.program.classes[id.index()];
                types
                    .extend(class.fields.iter().chain(class.element.iter().flatten()).map(|cell| cell.register_type()));
            }
        }
    }
}
