//! Out of SSA form: jumps move their arguments into the parameters, and constants are set where they are read.

use std::mem::{replace, take};

use svm_frontend_ir::{Block, Function, Inst, Terminator, Var};

use super::Ssa;

/// Blocks keep their ids. Those that cannot be reached are left empty.
pub(super) fn leave(mut ssa: Ssa) -> Function {
    let empty = Block::new(Vec::new(), Terminator::Return(Vec::new()));
    let mut blocks = vec![empty.clone(); ssa.code.blocks.len()];
    for id in take(&mut ssa.cfg.order) {
        let mut block = replace(&mut ssa.code[id], empty.clone());
        let mut insts = Vec::with_capacity(2 * block.insts.len() + ssa.jump_args[id.index()].len());
        for mut inst in block.insts {
            set_constants(&mut ssa, &mut inst.args, &mut insts);
            insts.push(inst);
        }
        set_constants(&mut ssa, block.terminator.args_mut(), &mut insts);
        if let Terminator::Jump(target) = block.terminator {
            let passed = || ssa.params[target.index()].iter().copied().zip(ssa.jump_args[id.index()].iter().copied());
            let bits = |arg: Var| ssa.values[arg.index()].constant;
            ssa.code.copy_in_parallel(passed().filter(|&(_, arg)| bits(arg).is_none()), &mut insts);
            insts.extend(passed().filter_map(|(param, arg)| Some(Inst::constant(param, bits(arg)?))));
        }
        blocks[id.index()] = Block { insts, ..block };
    }
    Function { blocks, ..ssa.code }
}

fn set_constants(ssa: &mut Ssa, args: &mut [Var], insts: &mut Vec<Inst>) {
    for arg in args {
        if let Some(bits) = ssa.bits(*arg) {
            *arg = ssa.code.add_var(ssa.code.type_of(*arg));
            insts.push(Inst::constant(*arg, bits));
        }
    }
}
