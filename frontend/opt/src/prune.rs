//! Removes what the program cannot reach from every table, and renumbers the rest.

use std::mem::take;

use svm_bytecode::{ClassId, Exports, ForeignType, Form, Signature, Storage, Type};
use svm_frontend_ir as ir;
use svm_frontend_ir::{Callee, Function, Op, Program, Terminator};

use super::reach::reach;

pub(super) fn prune(program: &mut Program) {
    let reach = reach(program);
    let mut ids = Ids {
        functions: Renumbering::of_flags(&reach.functions),
        selectors: Renumbering::of_flags(&reach.selectors),
        classes: Renumbering::of_flags(&reach.instantiated),
        class_sets: Renumbering::new(program.class_sets.len()),
        globals: Renumbering::new(program.globals.len()),
        constants: Renumbering::new(program.constants.len()),
        natives: Renumbering::new(program.natives.len()),
        imports: Renumbering::new(program.foreign.imports.len()),
    };
    ids.functions.apply(&mut program.functions);
    program.functions.iter_mut().for_each(|function| ids.function(function));
    let roots = [&mut program.initializer, &mut program.entry, &mut program.thread_entry];
    roots.into_iter().flatten().for_each(|root| ids.functions.keep(&mut root.0));
    ids.exports(&mut program.exports);
    program.foreign.callbacks.iter_mut().for_each(|callback| ids.functions.keep(&mut callback.routine.0));
    program.describe.take_if(|describe| !reach.selectors[describe.index()]);
    program.describe.iter_mut().for_each(|describe| ids.selectors.keep(&mut describe.0));

    ids.constants.apply(&mut program.constants);
    ids.globals.apply(&mut program.globals);
    ids.types(&mut program.globals);
    ids.natives.apply(&mut program.natives);
    program.natives.iter_mut().for_each(|native| ids.signature(&mut native.signature));
    ids.imports.apply(&mut program.foreign.imports);
    for function in program.foreign.imports.iter_mut().filter_map(|import| import.function.as_mut()) {
        for ty in function.params.iter_mut().map(|param| &mut param.ty).chain(&mut function.result) {
            if let ForeignType::Array(class) | ForeignType::Reference(Some(class)) = ty {
                ids.classes.keep(&mut class.0);
            }
        }
    }
    ids.selectors.apply(&mut program.selectors);
    for selector in &mut program.selectors {
        ids.signature(&mut selector.signature);
        ids.types(selector.hot_params.as_deref_mut().unwrap_or_default());
    }
    ids.class_sets.apply(&mut program.class_sets);
    for set in &mut program.class_sets {
        set.classes.retain(|class| reach.instantiated[class.index()]);
        set.classes.iter_mut().for_each(|class| ids.classes.keep(&mut class.0));
        set.classes.sort_unstable();
    }

    // A class's cells may name further classes, so the list grows as it is walked.
    let mut old_classes = take(&mut program.classes);
    while let Some(&old) = ids.classes.kept.get(program.classes.len()) {
        let mut class = take(&mut old_classes[old]);
        for cell in class.fields.iter_mut().chain(class.element.iter_mut().flatten()) {
            if let Storage::Full(ty) = cell {
                ids.types(std::slice::from_mut(ty));
            }
        }
        class.methods.retain(|method| reach.instantiated[old] && reach.selectors[method.selector.index()]);
        for method in &mut class.methods {
            ids.selectors.keep(&mut method.selector.0);
            ids.functions.keep(&mut method.routine.0);
        }
        program.classes.push(class);
    }
}

/// New numbers for the entries of one table, given out as they are first asked for.
struct Renumbering {
    new_id: Vec<Option<u32>>,
    /// The old positions, in their new order.
    kept: Vec<usize>,
}

impl Renumbering {
    fn new(count: usize) -> Self {
        Self { new_id: vec![None; count], kept: Vec::new() }
    }

    fn of_flags(keep: &[bool]) -> Self {
        let mut renumbering = Self::new(keep.len());
        (0..keep.len()).filter(|&old| keep[old]).for_each(|old| renumbering.keep(&mut (old as u32)));
        renumbering
    }

    /// Keeps the entry, and changes `id` to its new number.
    fn keep(&mut self, id: &mut u32) {
        let old = *id as usize;
        *id = *self.new_id[old].get_or_insert_with(|| {
            self.kept.push(old);
            self.kept.len() as u32 - 1
        });
    }

    fn apply<T>(&self, table: &mut Vec<T>) {
        let mut old: Vec<Option<T>> = table.drain(..).map(Some).collect();
        table.extend(self.kept.iter().filter_map(|&position| old[position].take()));
    }
}

struct Ids {
    functions: Renumbering,
    selectors: Renumbering,
    classes: Renumbering,
    class_sets: Renumbering,
    globals: Renumbering,
    constants: Renumbering,
    natives: Renumbering,
    imports: Renumbering,
}

impl Ids {
    fn function(&mut self, function: &mut Function) {
        ir::drop_unused_vars(function);
        self.types(&mut function.vars);
        self.types(&mut function.results);
        for block in &mut function.blocks {
            for inst in &mut block.insts {
                match &mut inst.op {
                    Op::Bytes(constant) => self.constants.keep(&mut constant.0),
                    Op::GetGlobal(global) | Op::SetGlobal(global) => self.globals.keep(&mut global.0),
                    Op::InstanceOf(set) => self.class_sets.keep(&mut set.0),
                    Op::CallNative(native) => self.natives.keep(&mut native.0),
                    Op::CallForeign(import) => self.imports.keep(&mut import.0),
                    Op::Call(callee) | Op::StartIterator(_, callee) => self.callee(callee),
                    Op::Delegate(inner) => self.functions.keep(&mut inner.0),
                    Op::OpenIterator(selector) | Op::StepIterator(selector) => self.selectors.keep(&mut selector.0),
                    _ => {}
                }
            }
            match &mut block.terminator {
                Terminator::Fail(_, message) => self.constants.keep(&mut message.0),
                Terminator::Resume { callee, .. } => self.callee(callee),
                _ => {}
            }
        }
    }

    fn exports(&mut self, exports: &mut Exports) {
        for export in &mut exports.routines {
            self.functions.keep(&mut export.routine.0);
            export.resume.iter_mut().for_each(|resume| self.functions.keep(&mut resume.0));
        }
        for ty in &mut exports.types {
            match &mut ty.form {
                Form::Array { class, .. } | Form::Object(class) => self.classes.keep(&mut class.0),
                Form::Abstract(set) => self.class_sets.keep(&mut set.0),
                _ => {}
            }
        }
    }

    fn callee(&mut self, callee: &mut Callee) {
        match callee {
            Callee::Direct(routine) => self.functions.keep(&mut routine.0),
            Callee::Dispatch(selector) => self.selectors.keep(&mut selector.0),
        }
    }

    fn signature(&mut self, signature: &mut Signature) {
        self.types(&mut signature.params);
        self.types(&mut signature.results);
    }

    fn types(&mut self, types: &mut [Type]) {
        for ty in types {
            if let Type::Ref(ClassId(class)) = ty {
                self.classes.keep(class);
            }
        }
    }
}
