//! Decides which values need no register, and keeps the other constants of a loop in registers set before it.

use rustc_hash::FxHashMap;
use svm_bytecode::{BinaryOp, Type};
use svm_frontend_ir as ir;
use svm_frontend_ir::{Block, BlockId, Function, Inst, Loops, Op, Terminator, Var};

/// More would cost every call of the routine more than they save.
const MAX_CONSTANTS_PER_LOOP: usize = 48;

/// How a variable appears in bytecode.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Operand {
    Register,
    /// A constant that is part of the one instruction that reads it.
    Immediate(i16),
    /// The result of a comparison that is part of the branch after it.
    Fused,
}

/// Gives the operand of each variable. Constants that this leaves unread are dropped with other dead writes later.
pub(super) fn choose(function: &mut Function) -> Vec<Operand> {
    ir::add_preheaders(function);
    let (cfg, loops) = Loops::of(function);
    let mut chooser = Chooser {
        operands: fused_comparisons(function),
        constants: vec![None; function.vars.len()],
        types: std::mem::take(&mut function.vars),
        hoisted: FxHashMap::default(),
    };
    for &id in &cfg.order {
        chooser.rewrite_block(id, &mut function[id], loops.outermost(id));
    }
    for header in &loops.headers {
        if let Some(constants) = chooser.hoisted.remove(header) {
            let preheader = loops.entries(&cfg, *header)[0];
            function[preheader].insts.extend(constants.into_iter().map(|(var, bits)| Inst::constant(var, bits)));
        }
    }
    function.vars = chooser.types;
    chooser.operands
}

/// Marks the variables that only ever carry a comparison to the branch right after it.
fn fused_comparisons(function: &Function) -> Vec<Operand> {
    let mut operands = vec![Operand::Fused; function.vars.len()];
    let mut need_registers = |vars: &[Var]| vars.iter().for_each(|var| operands[var.index()] = Operand::Register);
    need_registers(&function.params);
    for block in &function.blocks {
        let mut insts = &block.insts[..];
        match (insts.split_last(), &block.terminator) {
            (Some((last, others)), Terminator::Branch { test, .. })
                if matches!(last.op, Op::Compare(_)) && last.results[0] == *test =>
            {
                need_registers(&last.args);
                insts = others;
            }
            _ => need_registers(block.terminator.args()),
        }
        for inst in insts {
            need_registers(&inst.args);
            need_registers(&inst.results);
        }
        need_registers(block.handler.map(|handler| handler.exception).as_slice());
    }
    operands
}

struct Chooser {
    operands: Vec<Operand>,
    types: Vec<Type>,
    /// The constant that each variable was last set to, and the block that did it.
    constants: Vec<Option<(BlockId, i64)>>,
    /// For each outermost loop, the constants to set before it.
    hoisted: FxHashMap<BlockId, Vec<(Var, i64)>>,
}

impl Chooser {
    fn rewrite_block(&mut self, id: BlockId, block: &mut Block, outer_loop: Option<BlockId>) {
        for inst in &mut block.insts {
            if let Some(bits) = self.known_result(id, inst) {
                *inst = Inst::constant(inst.results[0], bits);
            }
            if let Some(outcome) = self.known_outcome(id, inst)
                && let Some(target) = block.terminator.target_for(outcome.into())
            {
                block.terminator = Terminator::Jump(target);
                block.insts.pop();
                return;
            }
            self.use_immediate(id, inst);
            if let Some(header) = outer_loop {
                inst.args.iter_mut().for_each(|arg| self.hoist(id, arg, header));
            }
            for result in &inst.results {
                self.constants[result.index()] = if let Op::Const(bits) = inst.op { Some((id, bits)) } else { None };
            }
        }
    }

    fn constant(&self, block: BlockId, var: Var) -> Option<i64> {
        self.constants[var.index()].filter(|known| known.0 == block).map(|known| known.1)
    }

    /// The counter of a rotated loop often starts one step back from a constant.
    fn known_result(&self, block: BlockId, inst: &Inst) -> Option<i64> {
        let arg = |position: usize| self.constant(block, inst.args[position]);
        match inst.op {
            Op::Move => arg(0),
            Op::Binary(BinaryOp::Sub) if self.types[inst.results[0].index()] == Type::I32 => {
                Some((arg(0)? as i32).wrapping_sub(arg(1)? as i32).into())
            }
            _ => None,
        }
    }

    /// The copied test at the entry of a rotated loop often compares two constants.
    fn known_outcome(&self, block: BlockId, inst: &Inst) -> Option<bool> {
        let Op::Compare(condition) = inst.op else { return None };
        let ty = self.types[inst.args[0].index()];
        let (lhs, rhs) = (self.constant(block, inst.args[0])?, self.constant(block, inst.args[1])?);
        (self.operands[inst.results[0].index()] == Operand::Fused)
            .then(|| condition.holds(ty, ty.cell(lhs), ty.cell(rhs)))
    }

    fn use_immediate(&mut self, block: BlockId, inst: &mut Inst) {
        let swapped = match inst.op {
            Op::Binary(op) => op.is_commutative().then_some(inst.op),
            Op::Compare(condition) if self.operands[inst.results[0].index()] == Operand::Fused => {
                Some(Op::Compare(condition.swapped()))
            }
            _ => return,
        };
        let ty = self.types[inst.args[0].index()];
        if ty.is_float() {
            return;
        }
        let small = |var| self.constant(block, var).and_then(|bits| i16::try_from(bits).ok());
        let value = match (small(inst.args[0]), small(inst.args[1]), swapped) {
            (_, Some(value), _) => value,
            (Some(value), None, Some(swapped)) => {
                inst.op = swapped;
                inst.args.swap(0, 1);
                value
            }
            _ => return,
        };
        inst.args[1] = self.add_var(ty, Operand::Immediate(value));
    }

    fn hoist(&mut self, block: BlockId, arg: &mut Var, header: BlockId) {
        let Some(bits) = self.constant(block, *arg) else { return };
        let ty = self.types[arg.index()];
        let hoisted = self.hoisted.entry(header).or_default();
        if let Some(&(var, _)) = hoisted.iter().find(|(var, held)| *held == bits && self.types[var.index()] == ty) {
            *arg = var;
        } else if hoisted.len() < MAX_CONSTANTS_PER_LOOP {
            *arg = self.add_var(ty, Operand::Register);
            self.hoisted.entry(header).or_default().push((*arg, bits));
        }
    }

    fn add_var(&mut self, ty: Type, operand: Operand) -> Var {
        self.types.push(ty);
        self.operands.push(operand);
        self.constants.push(None);
        Var(self.types.len() as u32 - 1)
    }
}
