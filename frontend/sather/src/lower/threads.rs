//! Threads, and the locals that they copy or share.
//!
//! The code of a thread becomes a closure that holds copies of the outer locals it mentions. Each that a `par` assigns
//! moves into a *frame* on the heap for as long as that lasts, and its threads hold the frame instead. As the routine
//! itself only waits meanwhile, it keeps the local in registers before and after.

use svm_bytecode::{Class, ClassId, FieldIndex, Storage, Type};
use svm_frontend_ir::{Function, Op, Terminator, Var};

use super::{FunctionLowering, ProgramLowering, Task, Value};
use crate::check::typed::{Block, Local, LocalId, Thread};
use crate::classes::TypeId;
use crate::syntax::Known;

impl<'a> FunctionLowering<'a, '_, '_> {
    /// Lowers `statements` with `locals` in frames, unless an outer `par` has seen to that.
    pub(super) fn sharing(&mut self, locals: &[LocalId], statements: Block<'a>) {
        let locals: Vec<LocalId> = locals.iter().copied().filter(|local| !self.shared.contains_key(local)).collect();
        for &local in &locals {
            let fields = self.program.storages(self.locals[local.0].0.ty);
            let class = self.program.hidden_class("shared local", fields);
            let value = self.local(local);
            let frame = self.code.compute(Op::New, &[], Type::Ref(class));
            self.write_mutable_fields(frame, 0, &value);
            self.shared.insert(local, frame);
        }
        self.block(statements);
        for local in locals {
            let value = self.local(local);
            self.shared.remove(&local);
            self.assign(local, &value);
        }
    }

    /// The closure, of type `ty`, that runs `thread`.
    pub(super) fn thread(&mut self, thread: &Thread<'a>, ty: TypeId) -> Var {
        let (mut held, mut storages, mut by_frame) = (Value::new(), Vec::new(), Vec::new());
        for &local in thread.captured {
            let frame = self.shared.get(&local).copied().filter(|_| !thread.copies_all);
            by_frame.push(frame.map(|frame| self.code.type_of(frame)));
            match frame {
                Some(frame) => {
                    held.push(frame);
                    storages.push(Storage::Full(self.code.type_of(frame)));
                }
                None => {
                    held.extend(self.local(local));
                    storages.extend(self.program.storages(self.locals[local.0].0.ty));
                }
            }
        }
        let class = self.program.hidden_class("thread", storages);
        let function = self.thread_function(thread, class, &by_frame);
        let routine = self.program.tables.add_function(function);
        let call = self.program.universe.all_members(ty)[0];
        let selector = self.program.selector(call);
        self.program.tables.add_method(class, selector, routine);
        self.program.tables.program.thread_entry = Some(self.program.request(Task::ThreadEntry));
        self.locate(thread.span);
        self.new_object(class, &held)
    }

    /// `by_frame` gives, for each captured local, the type of its frame if it is shared.
    fn thread_function(&mut self, thread: &Thread<'a>, class: ClassId, by_frame: &[Option<Type>]) -> Function {
        let locals: Vec<Local> = self.locals.iter().map(|&(local, _)| local).collect();
        let mut lowering = self.program.begin(self.code.function.name.clone(), Some(thread.span), &locals);
        let closure = lowering.code.var(Type::Ref(class));
        (lowering.code.function.params, lowering.code.function.results) = (vec![closure], vec![Type::Any]);
        let mut offset = 0;
        for (&local, &frame) in thread.captured.iter().zip(by_frame) {
            if let Some(frame) = frame {
                let frame = lowering.code.compute(Op::GetField(FieldIndex(offset as u16)), &[closure], frame);
                lowering.shared.insert(local, frame);
                offset += 1;
            } else {
                let value = lowering.read_fields(closure, offset, locals[local.0].ty);
                lowering.assign(local, &value);
                offset += value.len();
            }
        }
        lowering.block(thread.body);
        let ob = lowering.program.universe.builtin(Known::Ob);
        let result = match &thread.result {
            Some(result) => lowering.value_as(result, ob),
            None => lowering.void(ob),
        };
        lowering.code.leave(Terminator::Return(result.to_vec()));
        lowering.code.function
    }
}

impl ProgramLowering<'_, '_> {
    /// A class that the program cannot name.
    fn hidden_class(&mut self, name: &str, fields: Vec<Storage>) -> ClassId {
        self.tables.add_class(Class { name: format!("<{name}>"), fields, ..Class::default() })
    }

    /// The function that the VM calls in each new thread, with its closure.
    pub(super) fn thread_entry(&mut self) -> Function {
        let threads = self.universe.builtin(Known::Threads);
        let run = self.universe.members_named(threads, Known::Run.into())[0];
        self.bodies.add_root(run);
        let mut lowering = self.begin("thread entry".to_owned(), None, &[]);
        let (receiver, job) = (lowering.void(threads), lowering.code.var(Type::Any));
        (lowering.code.function.params, lowering.code.function.results) = (vec![job], vec![Type::Any]);
        let result = lowering.invoke(run, &receiver, &[job]);
        lowering.code.leave(Terminator::Return(result.to_vec()));
        lowering.code.function
    }
}
