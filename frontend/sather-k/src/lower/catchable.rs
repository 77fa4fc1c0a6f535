//! Makes failed checks raise exceptions.
//!
//! Checks are first lowered as the VM's own faults, which cost least and which the optimiser understands. Once the
//! whole program is known, this pass finds the code that can run under a handler for a check's exception. Only there
//! does it put a test and a `raise` in front of the fault. Anywhere else the program would end in any case.

use std::mem::{replace, take};

use rustc_hash::FxHashMap;
use svm_bytecode::{BinaryOp, Condition, ConstantId, Conversion, GlobalId, RoutineId, Type as IrType};
use svm_frontend_base::source::{SourceId, Span};
use svm_frontend_ir::{BlockId, Callee, Function, Handler, Inst, Op, Program, Terminator, Var};

use super::{FunctionLowering, Generated, ProgramLowering, Task};
use crate::check::Job;
use crate::check::typed::Check;
use crate::classes::TypeId;

/// A set of checks.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
struct Caught(u16);

impl Caught {
    fn has(self, check: Check) -> bool {
        self.0 >> check as u16 & 1 == 1
    }

    fn and(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }
}

#[derive(Default)]
pub(super) struct Catching {
    /// What each handler takes, together with those around it in its function.
    handlers: FxHashMap<(RoutineId, BlockId), Caught>,
    /// What each message of a [`Terminator::Fail`] stands for.
    pub messages: FxHashMap<ConstantId, Check>,
    /// The file and the line in the program's own text that a check fails for, which may be a call into the library.
    origin: Option<[GlobalId; 2]>,
}

impl Catching {
    fn under(&self, function: RoutineId, handler: Option<Handler>) -> Caught {
        handler.and_then(|handler| self.handlers.get(&(function, handler.target))).copied().unwrap_or_default()
    }

    /// For each function, what the handlers of its callers can take.
    fn of_callers(&self, program: &Program) -> Vec<Caught> {
        let mut methods = vec![Vec::new(); program.selectors.len()];
        for method in program.classes.iter().flat_map(|class| &class.methods) {
            methods[method.selector.index()].push(method.routine);
        }
        let called_back: Vec<RoutineId> =
            program.roots().filter(|&root| ![program.entry, program.initializer].contains(&Some(root))).collect();
        let mut caught = vec![Caught::default(); program.functions.len()];
        let mut pending: Vec<RoutineId> = self.handlers.keys().map(|key| key.0).collect();
        pending.sort_unstable();
        pending.dedup();
        while let Some(caller) = pending.pop() {
            for block in &program.functions[caller.index()].blocks {
                let here = caught[caller.index()].and(self.under(caller, block.handler));
                let resumed = if let Terminator::Resume { callee, .. } = block.terminator {
                    Some(Op::Call(callee))
                } else {
                    None
                };
                for op in block.insts.iter().map(|inst| inst.op).chain(resumed) {
                    let callees = match &op {
                        Op::Call(Callee::Direct(routine)) => std::slice::from_ref(routine),
                        Op::Call(Callee::Dispatch(selector)) | Op::StepIterator(selector) => &methods[selector.index()],
                        Op::CallForeign(_) => &called_back,
                        _ => &[][..],
                    };
                    for &callee in callees {
                        let before = caught[callee.index()];
                        caught[callee.index()] = before.and(here);
                        pending.extend((before.and(here) != before).then_some(callee));
                    }
                }
            }
        }
        caught
    }
}

impl ProgramLowering<'_, '_> {
    pub(super) fn note_handler(
        &mut self,
        function: RoutineId,
        handler: Handler,
        outer: Option<Handler>,
        types: &[TypeId],
    ) {
        let mut caught = self.catching.under(function, outer);
        for check in Check::ALL {
            let class = self.universe.predefined(check.class_name());
            if types.iter().any(|&ty| self.universe.conforms(class, ty)) {
                caught = caught.and(Caught(1 << check as u16));
                self.request(Task::Failure(check));
            }
        }
        self.catching.handlers.insert((function, handler.target), caught);
    }

    pub(super) fn origin(&mut self) -> [GlobalId; 2] {
        let str = self.universe.predefined("STR");
        let file = self.ir_type(str);
        *self.catching.origin.get_or_insert_with(|| [file, IrType::I32].map(|ty| self.tables.add_global(ty)))
    }

    pub(super) fn make_checks_catchable(&mut self) {
        if self.catching.origin.is_none() {
            return;
        }
        let caught = self.catching.of_callers(&self.tables.program);
        let mut needs_origin = vec![false; caught.len()];
        for (id, task) in self.queue.requested() {
            needs_origin[id.index()] = match *task {
                Task::Body(Job::Member(member)) => self.universe.is_predefined(self.universe.member(member).name.span),
                Task::Body(Job::Creation(class)) => self.universe.dimension(class) > 0,
                Task::Generated(routine, _) => {
                    !matches!(routine, Generated::Blank | Generated::Clone | Generated::Overwrite)
                }
                _ => false,
            };
        }
        for (id, caught) in (0..).map(RoutineId::new).zip(caught) {
            let function: Function = take(&mut self.tables.program.functions[id.index()]);
            let mut lowering = self.begin(id);
            lowering.code.function = function;
            lowering.code.function.block_ids().for_each(|block| lowering.guard_block(block, caught, &needs_origin));
            self.tables.program.functions[id.index()] = lowering.code.function;
        }
    }
}

impl FunctionLowering<'_, '_, '_> {
    fn guard_block(&mut self, id: BlockId, of_callers: Caught, needs_origin: &[bool]) {
        let block = &mut self.code.function[id];
        let caught = of_callers.and(self.program.catching.under(self.id, block.handler));
        if caught == Caught::default() {
            return;
        }
        let (insts, end_at, terminator) =
            (take(&mut block.insts), block.end_at, replace(&mut block.terminator, Terminator::Quit));
        self.code.handler = block.handler;
        self.code.enter(id);
        for mut inst in insts {
            self.code.position = inst.at;
            if let Op::Call(Callee::Direct(routine)) | Op::StartIterator(_, Callee::Direct(routine)) = inst.op
                && needs_origin[routine.index()]
            {
                self.set_origin();
            }
            self.guard(&mut inst, caught);
            self.code.emit(inst.op, &inst.args, &inst.results);
        }
        self.code.position = end_at;
        match terminator {
            Terminator::Fail(_, message)
                if let Some(&check) = self.program.catching.messages.get(&message)
                    && caught.has(check) =>
            {
                self.raise_failure(check)
            }
            _ => self.code.leave(terminator),
        }
    }

    /// Adds the tests that raise an exception where `inst` would fault.
    fn guard(&mut self, inst: &mut Inst, caught: Caught) {
        use BinaryOp::*;
        let raise_if = |it: &mut Self, test, check| it.when(test, |it| it.raise_failure(check));
        let raise_if_zero = |it: &mut Self, var, check| {
            if caught.has(check) {
                let is_zero = it.code.all_zero(&[var]);
                raise_if(it, is_zero, check);
            }
        };
        match (inst.op, &inst.args[..]) {
            (Op::GetElement(_) | Op::SetElement(_), &[array, index, ..]) if caught.has(Check::Index) => {
                let length = self.code.compute(Op::Length, &[array], IrType::I32);
                let is_outside = self.code.compare(Condition::GeU, index, length);
                self.when(is_outside, |it| {
                    raise_if_zero(it, array, Check::Reference);
                    it.code.emit(Op::Require, &[array], &[]);
                    it.raise_failure(Check::Index);
                });
            }
            (Op::Call(Callee::Dispatch(_)), &[object, ..]) => {
                raise_if_zero(self, object, Check::Reference);
                self.set_origin();
            }
            (
                Op::GetField(_) | Op::SetField(_) | Op::GetElement(_) | Op::SetElement(_) | Op::Require,
                &[object, ..],
            )
            | (Op::StartIterator(_, Callee::Dispatch(_)), &[object, ..]) => {
                raise_if_zero(self, object, Check::Reference)
            }
            (Op::NewArray, &[length]) if caught.has(Check::Index) => {
                let zero = self.code.int(0);
                let is_negative = self.code.compare(Condition::Lt, length, zero);
                raise_if(self, is_negative, Check::Index);
            }
            (Op::Binary(op @ (Div | DivChecked | DivUnsigned | Rem | RemUnsigned)), &[left, right])
                if !self.code.type_of(left).is_float() =>
            {
                raise_if_zero(self, right, Check::ZeroDivide);
                if op == DivChecked && caught.has(Check::IntegerOverflow) {
                    let minus_one = self.integer(-1, self.code.type_of(right));
                    let negates = self.code.compare(Condition::Eq, right, minus_one);
                    self.when(negates, |it| it.raise_on_overflow(MulOverflows, left, right));
                }
            }
            (Op::Binary(op @ (AddChecked | SubChecked | MulChecked)), &[left, right])
                if caught.has(Check::IntegerOverflow) =>
            {
                let (test, plain) = match op {
                    AddChecked => (AddOverflows, Add),
                    SubChecked => (SubOverflows, Sub),
                    _ => (MulOverflows, Mul),
                };
                self.raise_on_overflow(test, left, right);
                inst.op = Op::Binary(plain);
            }
            _ => {}
        }
    }

    fn raise_on_overflow(&mut self, test: BinaryOp, left: Var, right: Var) {
        let overflows = self.code.binary(test, left, right);
        let overflows = self.resize(overflows, IrType::I32, Conversion::Signed);
        self.when(overflows, |it| it.raise_failure(Check::IntegerOverflow));
    }

    fn raise_failure(&mut self, check: Check) {
        self.set_origin();
        let make = self.program.request(Task::Failure(check));
        let exception = self.code.compute(Op::Call(Callee::Direct(make)), &[], IrType::Any);
        self.code.leave(Terminator::Raise(exception));
    }

    /// Records the current position, if it is in the program's own text.
    fn set_origin(&mut self) {
        let Some(location) = self.code.position.map(|at| self.program.tables.program.debug.locations[at.index()])
        else {
            return;
        };
        let source = SourceId(location.file.0);
        if !self.program.universe.is_predefined(Span { source, start: 0, end: 0 }) {
            let name = self.program.universe.sources.get(source).stored_name().to_owned();
            let values = [self.text(name.as_bytes()), self.code.int(location.line as i32)];
            for (global, value) in self.program.origin().into_iter().zip(values) {
                self.code.emit(Op::SetGlobal(global), &[value], &[]);
            }
        }
    }
}
