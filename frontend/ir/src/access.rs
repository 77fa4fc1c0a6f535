//! Constructors for the IR, and uniform access to the operands and edges of each of its parts.

use smallvec::SmallVec;
use svm_bytecode::{LocationId, Signature, Type};

use super::{Block, BlockId, Function, Inst, Op, Terminator, Var};

impl Var {
    #[inline]
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

impl BlockId {
    pub const ENTRY: Self = Self(0);

    #[inline]
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

impl Inst {
    /// An instruction without a source position.
    #[inline]
    pub fn new(op: Op, args: &[Var], results: &[Var]) -> Self {
        Self {
            op,
            args: SmallVec::from_slice(args),
            results: SmallVec::from_slice(results),
            at: None,
            continues_value: false,
        }
    }

    pub fn copy(to: Var, from: Var) -> Self {
        Self::new(Op::Move, &[from], &[to])
    }

    pub fn constant(to: Var, bits: i64) -> Self {
        Self::new(Op::Const(bits), &[], &[to])
    }

    pub fn located(self, at: Option<LocationId>) -> Self {
        Self { at, ..self }
    }

    /// Whether a handler could be entered from here.
    #[inline]
    pub fn may_raise(&self) -> bool {
        matches!(self.op, Op::Call(_) | Op::CallNative(_) | Op::CallForeign(_) | Op::StepIterator(_))
    }
}

impl Block {
    /// A block without a handler or a source position.
    #[inline]
    pub fn new(insts: Vec<Inst>, terminator: Terminator) -> Self {
        Self { insts, terminator, end_at: None, handler: None }
    }

    /// The terminator's targets and then the handler's, perhaps with repeats.
    pub fn successors(&self) -> impl DoubleEndedIterator<Item = BlockId> {
        self.terminator.targets().chain(self.handler.map(|handler| handler.target))
    }

    #[inline]
    pub fn for_each_successor_mut(&mut self, mut visit: impl FnMut(&mut BlockId)) {
        self.terminator.for_each_target_mut(&mut visit);
        if let Some(handler) = &mut self.handler {
            visit(&mut handler.target);
        }
    }

    /// Makes the edges to `from` go to `to`.
    pub fn redirect(&mut self, from: BlockId, to: BlockId) {
        self.for_each_successor_mut(|target| *target = if *target == from { to } else { *target });
    }

    /// Visits every variable that the block reads or writes.
    #[inline]
    pub fn for_each_var_mut(&mut self, mut visit: impl FnMut(&mut Var)) {
        for inst in &mut self.insts {
            inst.args.iter_mut().chain(&mut inst.results).for_each(&mut visit);
        }
        self.terminator.args_mut().iter_mut().for_each(&mut visit);
        if let Terminator::Resume { results, .. } = &mut self.terminator {
            results.iter_mut().for_each(&mut visit);
        }
        if let Some(handler) = &mut self.handler {
            visit(&mut handler.exception);
        }
    }

    /// Whether the block ends in a fault or an exception, which are taken to be rare.
    pub fn is_cold(&self) -> bool {
        matches!(self.terminator, Terminator::Fail(..) | Terminator::Raise(_) | Terminator::Reraise(_))
    }

    /// About how many instructions the block will become.
    pub fn weight(&self) -> usize {
        let body = self.insts.iter().map(|inst| match inst.op {
            Op::Move | Op::Const(_) | Op::Compare(_) | Op::ResetIterator(_) => 0,
            Op::Call(_) | Op::CallNative(_) | Op::CallForeign(_) | Op::StartIterator(..) => 2,
            _ => 1,
        });
        let end = match &self.terminator {
            Terminator::Jump(_) | Terminator::Return(_) | Terminator::Yield { .. } | Terminator::Quit => 0,
            Terminator::Switch { cases, .. } => 1 + cases.len() / 4,
            Terminator::Resume { .. } => 3,
            _ => 1,
        };
        body.sum::<usize>() + end
    }
}

impl Terminator {
    pub fn targets(&self) -> impl DoubleEndedIterator<Item = BlockId> {
        let (cases, first, second): (&[(i32, BlockId)], _, _) = match self {
            Self::Jump(target) | Self::Yield { resume: target, .. } => (&[], Some(*target), None),
            Self::Branch { yes, no, .. }
            | Self::IfStarted { yes, no, .. }
            | Self::Resume { yielded: yes, quit: no, .. } => (&[], Some(*yes), Some(*no)),
            Self::Switch { cases, otherwise, .. } => (cases, Some(*otherwise), None),
            Self::Return(_) | Self::Raise(_) | Self::Reraise(_) | Self::Fail(..) | Self::Quit => (&[], None, None),
        };
        cases.iter().map(|case| case.1).chain(first).chain(second)
    }

    pub fn for_each_target_mut(&mut self, mut visit: impl FnMut(&mut BlockId)) {
        match self {
            Self::Jump(target) | Self::Yield { resume: target, .. } => visit(target),
            Self::Branch { yes, no, .. }
            | Self::IfStarted { yes, no, .. }
            | Self::Resume { yielded: yes, quit: no, .. } => {
                visit(yes);
                visit(no);
            }
            Self::Switch { cases, otherwise, .. } => {
                cases.iter_mut().for_each(|case| visit(&mut case.1));
                visit(otherwise);
            }
            Self::Return(_) | Self::Raise(_) | Self::Reraise(_) | Self::Fail(..) | Self::Quit => {}
        }
    }

    /// The variables that it reads.
    #[inline]
    pub fn args(&self) -> &[Var] {
        match self {
            Self::Branch { test: var, .. }
            | Self::Switch { subject: var, .. }
            | Self::Raise(var)
            | Self::Reraise(var) => std::slice::from_ref(var),
            Self::Return(vars) | Self::Resume { hot_args: vars, .. } | Self::Yield { values: vars, .. } => vars,
            Self::Jump(_) | Self::Fail(..) | Self::IfStarted { .. } | Self::Quit => &[],
        }
    }

    #[inline]
    pub fn args_mut(&mut self) -> &mut [Var] {
        match self {
            Self::Branch { test: var, .. }
            | Self::Switch { subject: var, .. }
            | Self::Raise(var)
            | Self::Reraise(var) => std::slice::from_mut(var),
            Self::Return(vars) | Self::Resume { hot_args: vars, .. } | Self::Yield { values: vars, .. } => vars,
            Self::Jump(_) | Self::Fail(..) | Self::IfStarted { .. } | Self::Quit => &mut [],
        }
    }

    /// Where a branch or a switch goes when what it tests is `value`.
    pub fn target_for(&self, value: i64) -> Option<BlockId> {
        match self {
            Self::Branch { yes, no, .. } => Some(if value != 0 { *yes } else { *no }),
            Self::Switch { cases, otherwise, .. } => {
                Some(cases.iter().find(|case| i64::from(case.0) == value).map_or(*otherwise, |case| case.1))
            }
            _ => None,
        }
    }

    /// Whether a handler could be entered from here.
    #[inline]
    pub fn may_raise(&self) -> bool {
        matches!(self, Self::Raise(_) | Self::Reraise(_) | Self::Resume { .. })
    }
}

impl Function {
    #[inline]
    pub fn add_var(&mut self, ty: Type) -> Var {
        self.vars.push(ty);
        Var(self.vars.len() as u32 - 1)
    }

    pub fn add_block(&mut self, block: Block) -> BlockId {
        self.blocks.push(block);
        BlockId(self.blocks.len() as u32 - 1)
    }

    #[inline]
    pub fn type_of(&self, var: Var) -> Type {
        self.vars[var.index()]
    }

    pub fn types_of(&self, vars: &[Var]) -> Vec<Type> {
        vars.iter().map(|&var| self.type_of(var)).collect()
    }

    pub fn signature(&self) -> Signature {
        Signature { params: self.types_of(&self.params), results: self.results.clone() }
    }

    pub fn is_iterator(&self) -> bool {
        self.hot_params.is_some()
    }

    /// The blocks that there are now: it does not borrow the function, which may grow meanwhile.
    pub fn block_ids(&self) -> impl DoubleEndedIterator<Item = BlockId> + use<> {
        (0..self.blocks.len() as u32).map(BlockId)
    }

    pub fn insts(&self) -> impl Iterator<Item = &Inst> {
        self.blocks.iter().flat_map(|block| &block.insts)
    }

    /// About how many instructions the function will become.
    pub fn weight(&self) -> usize {
        self.blocks.iter().map(Block::weight).sum()
    }

    /// Appends to `insts` the moves that set every `(to, from)` at once, whichever variables they share.
    pub fn copy_in_parallel(&mut self, pairs: impl IntoIterator<Item = (Var, Var)>, insts: &mut Vec<Inst>) {
        let mut pairs: SmallVec<[(Var, Var); 8]> = pairs.into_iter().filter(|(to, from)| to != from).collect();
        let mut written: SmallVec<[Var; 8]> = pairs.iter().map(|pair| pair.0).collect();
        written.sort_unstable();
        for (_, from) in &mut pairs {
            if written.binary_search(from).is_ok() {
                let saved = self.add_var(self.type_of(*from));
                insts.push(Inst::copy(saved, std::mem::replace(from, saved)));
            }
        }
        insts.extend(pairs.into_iter().map(|(to, from)| Inst::copy(to, from)));
    }
}

impl std::ops::Index<BlockId> for Function {
    type Output = Block;

    fn index(&self, id: BlockId) -> &Block {
        &self.blocks[id.index()]
    }
}

impl std::ops::IndexMut<BlockId> for Function {
    fn index_mut(&mut self, id: BlockId) -> &mut Block {
        &mut self.blocks[id.index()]
    }
}
