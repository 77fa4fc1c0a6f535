//! Writes the instructions of a function whose registers and block order are settled.

use svm_bytecode::{Condition, Handler, Instruction, LocationId, NativeId, Pc, Reg, Routine};
use svm_frontend_ir::{Block, BlockId, Callee, Function, Inst, Op, Terminator, Var};

use super::operands::Operand;
use super::registers::Registers;

/// `chain` is the native that declares a chain of frames, if the function resumes one. The last register is its result.
pub(super) fn encode(
    function: Function,
    operands: &[Operand],
    registers: Registers,
    chain: Option<NativeId>,
) -> Routine {
    let mut encoder = Encoder { operands, registers: &registers.of_var, code: Vec::new(), locations: Vec::new() };
    if let Some(native) = chain {
        let (args, results) = ([Reg(0)].into(), [Reg((registers.types.len() - 1) as u16)].into());
        encoder.push(Instruction::CallNative { native, args, results }, None);
    }
    let mut still_zero: Vec<bool> = (0..registers.types.len()).map(|index| index >= function.params.len()).collect();
    let mut starts = Vec::with_capacity(function.blocks.len() + 1);
    for id in function.block_ids() {
        starts.push(Pc(encoder.code.len() as u32));
        for inst in &function[id].insts {
            if id != BlockId::ENTRY || !encoder.rezeroes(inst, &mut still_zero) {
                encoder.inst(inst);
            }
        }
        encoder.terminator(&function, id);
    }
    starts.push(Pc(encoder.code.len() as u32));

    let handlers = encoder.handlers(&function, &starts);
    let Encoder { mut code, locations, .. } = encoder;
    code.iter_mut().for_each(|instruction| resolve_labels(instruction, &starts));
    let locals = registers.types[function.params.len()..].to_vec();
    Routine { signature: function.signature(), name: function.name, locals, code, handlers, locations }
}

/// Stands for the start of `block` until that is known.
fn label(block: BlockId) -> Pc {
    Pc(block.0)
}

fn resolve_labels(instruction: &mut Instruction, starts: &[Pc]) {
    let resolve = |target: &mut Pc| *target = starts[target.index()];
    match instruction {
        Instruction::Jump { target } | Instruction::Branch { target, .. } | Instruction::BranchImm { target, .. } => {
            resolve(target);
        }
        Instruction::Switch { targets, otherwise, .. } => targets.iter_mut().chain([otherwise]).for_each(resolve),
        _ => {}
    }
}

struct Encoder<'a> {
    operands: &'a [Operand],
    registers: &'a [Reg],
    code: Vec<Instruction>,
    locations: Vec<Option<LocationId>>,
}

impl Encoder<'_> {
    fn push(&mut self, instruction: Instruction, at: Option<LocationId>) {
        self.code.push(instruction);
        self.locations.push(at);
    }

    fn reg(&self, var: Var) -> Reg {
        self.registers[var.index()]
    }

    fn regs(&self, vars: &[Var]) -> Box<[Reg]> {
        vars.iter().map(|&var| self.reg(var)).collect()
    }

    /// Whether `inst`, in the entry block, zeroes a register that has been zero since the call began.
    fn rezeroes(&self, inst: &Inst, still_zero: &mut [bool]) -> bool {
        if inst.op == Op::Const(0) {
            return still_zero[self.reg(inst.results[0]).index()];
        }
        for &result in inst.results.iter().filter(|result| self.operands[result.index()] == Operand::Register) {
            still_zero[self.reg(result).index()] = false;
        }
        false
    }

    fn inst(&mut self, inst: &Inst) {
        use Instruction as I;
        let arg = |position: usize| self.reg(inst.args[position]);
        let dst = || self.reg(inst.results[0]);
        let (args, results) = (|| self.regs(&inst.args), || self.regs(&inst.results));
        let instruction = match inst.op {
            Op::Move => I::Move { dst: dst(), src: arg(0) },
            Op::Const(bits) => I::Const { dst: dst(), bits },
            Op::Bytes(constant) => I::Bytes { dst: dst(), constant },
            Op::Select => I::Select { dst: dst(), test: arg(0), yes: arg(1), no: arg(2) },
            Op::Unary(op) => I::Unary { op, dst: dst(), src: arg(0) },
            Op::Binary(op) => match self.operands[inst.args[1].index()] {
                Operand::Immediate(rhs) => I::BinaryImm { op, dst: dst(), lhs: arg(0), rhs },
                _ => I::Binary { op, dst: dst(), lhs: arg(0), rhs: arg(1) },
            },
            Op::Convert(conversion) => I::Convert { conversion, dst: dst(), src: arg(0) },
            Op::Compare(_) if self.operands[inst.results[0].index()] == Operand::Fused => return,
            Op::Compare(condition) => I::Compare { condition, dst: dst(), lhs: arg(0), rhs: arg(1) },
            Op::New => I::New { dst: dst() },
            Op::NewArray => I::NewArray { dst: dst(), length: arg(0) },
            Op::GetField(field) => I::GetField { dst: dst(), object: arg(0), field },
            Op::SetField(field) => I::SetField { object: arg(0), field, src: arg(1) },
            Op::Length => I::Length { dst: dst(), array: arg(0) },
            Op::GetElement(part) => I::GetElement { dst: dst(), array: arg(0), index: arg(1), part },
            Op::SetElement(part) => I::SetElement { array: arg(0), index: arg(1), part, src: arg(2) },
            Op::CopyElements => {
                I::CopyElements { to: arg(0), to_index: arg(1), from: arg(2), from_index: arg(3), count: arg(4) }
            }
            Op::GetGlobal(global) => I::GetGlobal { dst: dst(), global },
            Op::SetGlobal(global) => I::SetGlobal { global, src: arg(0) },
            Op::Require => I::Require { src: arg(0) },
            Op::Cast => I::Cast { dst: dst(), src: arg(0) },
            Op::InstanceOf(set) => I::InstanceOf { dst: dst(), src: arg(0), set },
            Op::Call(Callee::Direct(routine)) => I::Call { routine, args: args(), results: results() },
            Op::Call(Callee::Dispatch(selector)) => I::Dispatch { selector, args: args(), results: results() },
            Op::CallForeign(import) => I::CallForeign { import, args: args(), results: results() },
            Op::CallNative(native) => I::CallNative { native, args: args(), results: results() },
            Op::Pc => I::Const { dst: dst(), bits: self.code.len() as i64 },
            Op::ResetIterator(_)
            | Op::StartIterator(..)
            | Op::Delegate(_)
            | Op::OpenIterator(_)
            | Op::StepIterator(_) => {
                unreachable!("the optimiser removes iterators")
            }
        };
        self.push(instruction, inst.at);
    }

    fn terminator(&mut self, function: &Function, id: BlockId) {
        let block = &function[id];
        let next = BlockId(id.0 + 1);
        let instruction = match &block.terminator {
            Terminator::Jump(target) => return self.jump(function, *target, next),
            &Terminator::Branch { test, yes, no } => {
                let branch_if_false = yes == next || (no != next && no < yes);
                let (taken, other) = if branch_if_false { (no, yes) } else { (yes, no) };
                self.push(self.branch(function, block, test, branch_if_false, label(taken)), None);
                return self.jump(function, other, next);
            }
            Terminator::Switch { subject, cases, otherwise } => {
                let (low, otherwise) = (cases[0].0, label(*otherwise));
                let mut targets = Vec::new();
                for &(value, target) in cases {
                    targets.resize(value.abs_diff(low) as usize, otherwise);
                    targets.push(label(target));
                }
                Instruction::Switch { src: self.reg(*subject), low, targets: targets.into(), otherwise }
            }
            Terminator::Return(values) => Instruction::Return { values: self.regs(values) },
            Terminator::Raise(exception) => Instruction::Raise { src: self.reg(*exception) },
            Terminator::Reraise(exception) => Instruction::Reraise { src: self.reg(*exception) },
            &Terminator::Fail(fault, message) => Instruction::Fail { fault, message },
            Terminator::IfStarted { .. } | Terminator::Resume { .. } | Terminator::Yield { .. } | Terminator::Quit => {
                unreachable!("the optimiser removes iterators")
            }
        };
        self.push(instruction, block.end_at.filter(|_| block.is_cold()));
    }

    fn jump(&mut self, function: &Function, target: BlockId, next: BlockId) {
        match (&function[target].insts[..], &function[target].terminator) {
            _ if target == next => {}
            ([], Terminator::Return(values)) => self.push(Instruction::Return { values: self.regs(values) }, None),
            _ => self.push(Instruction::Jump { target: label(target) }, None),
        }
    }

    fn branch(&self, function: &Function, block: &Block, test: Var, if_false: bool, target: Pc) -> Instruction {
        match (self.operands[test.index()], block.insts.last()) {
            (Operand::Fused, Some(Inst { op: Op::Compare(condition), args, .. })) => {
                let condition = if if_false { condition.negated(function.type_of(args[0])) } else { *condition };
                let lhs = self.reg(args[0]);
                match self.operands[args[1].index()] {
                    Operand::Immediate(rhs) => Instruction::BranchImm { condition, lhs, rhs, target },
                    _ => Instruction::Branch { condition, lhs, rhs: self.reg(args[1]), target },
                }
            }
            _ => {
                let condition = if if_false { Condition::Eq } else { Condition::Ne };
                Instruction::BranchImm { condition, lhs: self.reg(test), rhs: 0, target }
            }
        }
    }

    fn handlers(&self, function: &Function, starts: &[Pc]) -> Vec<Handler> {
        let mut handlers: Vec<Handler> = Vec::new();
        for (block, span) in function.blocks.iter().zip(starts.windows(2)) {
            let Some(handler) = block.handler else { continue };
            let (target, exception) = (starts[handler.target.index()], self.reg(handler.exception));
            match handlers.last_mut() {
                Some(last) if (last.end, last.target, last.exception) == (span[0], target, exception) => {
                    last.end = span[1];
                }
                _ => handlers.push(Handler { start: span[0], end: span[1], target, exception }),
            }
        }
        handlers
    }
}
