//! Appends instructions and blocks to a function.

use smallvec::SmallVec;
use svm_bytecode::{BinaryOp, Condition, Fault, LocationId, NativeImport, Signature, Type};

use super::{Block, BlockId, Function, Handler, Inst, Op, SiteId, Tables, Terminator, Var};

pub struct Builder {
    pub function: Function,
    current: BlockId,
    /// What a block gets when it is entered.
    pub handler: Option<Handler>,
    /// What each instruction and terminator gets.
    pub position: Option<LocationId>,
}

impl Builder {
    pub fn new(name: String) -> Self {
        let function = Function { name, ..Function::default() };
        let mut builder = Self { function, current: BlockId(0), handler: None, position: None };
        builder.block();
        builder
    }

    pub fn var(&mut self, ty: Type) -> Var {
        self.function.vars.push(ty);
        Var(self.function.vars.len() as u32 - 1)
    }

    /// Adds a parameter after those that the function has.
    pub fn param(&mut self, ty: Type) -> Var {
        let param = self.var(ty);
        self.function.params.push(param);
        param
    }

    pub fn type_of(&self, var: Var) -> Type {
        self.function.type_of(var)
    }

    pub fn site(&mut self) -> SiteId {
        self.function.site_count += 1;
        SiteId(self.function.site_count - 1)
    }

    /// A new block. Until it is ended it jumps to itself, which is good enough for one that nothing reaches.
    pub fn block(&mut self) -> BlockId {
        let id = BlockId(self.function.blocks.len() as u32);
        self.function.blocks.push(Block {
            insts: Vec::new(),
            terminator: Terminator::Jump(id),
            end_at: None,
            handler: None,
        });
        id
    }

    pub fn current(&self) -> BlockId {
        self.current
    }

    pub fn enter(&mut self, block: BlockId) {
        self.current = block;
        self.function.blocks[block.index()].handler = self.handler;
    }

    /// Ends the current block, and goes on in `next`.
    pub fn end(&mut self, terminator: Terminator, next: BlockId) {
        let block = &mut self.function.blocks[self.current.index()];
        (block.terminator, block.end_at) = (terminator, self.position);
        self.enter(next);
    }

    /// Ends the current block. What is added next can never run.
    pub fn leave(&mut self, terminator: Terminator) {
        let unreachable = self.block();
        self.end(terminator, unreachable);
    }

    /// Returns `values`, and declares their types as the function's results.
    pub fn return_values(&mut self, values: &[Var]) {
        self.function.results = self.function.types_of(values);
        self.leave(Terminator::Return(values.to_vec()));
    }

    pub fn fail(&mut self, tables: &mut Tables, fault: Fault, message: &str) {
        self.leave(Terminator::Fail(fault, tables.constant(message.as_bytes())));
    }

    pub fn fall_into(&mut self, next: BlockId) {
        self.end(Terminator::Jump(next), next);
    }

    /// Goes to `no` unless `test` holds, and goes on in a new block if it does.
    pub fn continue_if(&mut self, test: Var, no: BlockId) {
        let yes = self.block();
        self.end(Terminator::Branch { test, yes, no }, yes);
    }

    pub fn emit(&mut self, op: Op, args: &[Var], results: &[Var]) {
        self.emit_in(self.current, op, args, results);
    }

    /// Adds an instruction to `block`, even if that has been ended.
    pub fn emit_in(&mut self, block: BlockId, op: Op, args: &[Var], results: &[Var]) {
        let inst = Inst::new(op, args, results).located(self.position);
        self.function.blocks[block.index()].insts.push(inst);
    }

    /// Has `access` emit the reads, or the writes, of the cells of one value: see [`Inst::continues_value`].
    pub fn access_value(&mut self, access: impl FnOnce(&mut Self)) {
        let (block, start) = (self.current, self.function[self.current].insts.len());
        access(self);
        debug_assert_eq!(self.current, block, "a value is accessed in one block");
        self.function[block].insts[start..].iter_mut().skip(1).for_each(|inst| inst.continues_value = true);
    }

    /// A new variable that holds the result of `op`.
    pub fn compute(&mut self, op: Op, args: &[Var], ty: Type) -> Var {
        let result = self.var(ty);
        self.emit(op, args, &[result]);
        result
    }

    /// Calls the native `name`, whose parameters have the types of `args`. Gives new variables with its results.
    pub fn call_native(
        &mut self,
        tables: &mut Tables,
        name: &str,
        args: &[Var],
        results: &[Type],
    ) -> SmallVec<[Var; 4]> {
        let signature = Signature { params: self.function.types_of(args), results: results.to_vec() };
        let native = tables.native(NativeImport { name: name.to_owned(), signature });
        let results: SmallVec<_> = results.iter().map(|&ty| self.var(ty)).collect();
        self.emit(Op::CallNative(native), args, &results);
        results
    }

    pub fn int(&mut self, value: i32) -> Var {
        self.compute(Op::Const(value.into()), &[], Type::I32)
    }

    pub fn zero(&mut self, ty: Type) -> Var {
        self.compute(Op::Const(0), &[], ty)
    }

    pub fn copy(&mut self, var: Var) -> Var {
        self.compute(Op::Move, &[var], self.type_of(var))
    }

    pub fn binary(&mut self, op: BinaryOp, lhs: Var, rhs: Var) -> Var {
        self.compute(Op::Binary(op), &[lhs, rhs], self.type_of(lhs))
    }

    pub fn compare(&mut self, condition: Condition, lhs: Var, rhs: Var) -> Var {
        self.compute(Op::Compare(condition), &[lhs, rhs], Type::I32)
    }

    /// Whether all of `vars` are zero or void.
    pub fn all_zero(&mut self, vars: &[Var]) -> Var {
        let mut all = None;
        for &var in vars {
            let zero = self.zero(self.type_of(var));
            let is_zero = self.compare(Condition::Eq, var, zero);
            all = Some(all.map_or(is_zero, |all| self.binary(BinaryOp::And, all, is_zero)));
        }
        all.unwrap_or_else(|| self.int(1))
    }

    /// Sets all of `targets`, which were made one after another, at once.
    pub fn assign(&mut self, targets: &[Var], sources: &[Var]) {
        let (Some(&first), Some(&last)) = (targets.first(), targets.last()) else { return };
        let pairs = targets.iter().zip(sources).filter(|(target, source)| target != source);
        let saved = pairs.map(|(&target, &source)| {
            (target, if (first..=last).contains(&source) { self.copy(source) } else { source })
        });
        for (target, source) in saved.collect::<SmallVec<[_; 4]>>() {
            self.emit(Op::Move, &[source], &[target]);
        }
    }
}
