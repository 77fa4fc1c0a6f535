//! One walk down the dominator tree that propagates constants, folds branches and numbers values.
//!
//! The same table that finds repeated arithmetic finds repeated loads, since a load's key includes the version of the
//! memory it reads, and repeated tests, since a branch enters its own outcome. Checks of references that are known not
//! to be void go too.

use std::mem::take;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;
use svm_bytecode::{Condition, FieldIndex, Storage, Type};
use svm_frontend_ir::{BlockId, Callee, Inst, Op, Terminator, Var};

use super::scopes::{ScopedMap, ScopedTable};
use super::{Comparison, Context, Ssa, algebra, loop_params, memory};
use crate::devirtualize::method_of;
use crate::effects::Cells;

/// How many fields of a new object are remembered to be zero.
const MAX_ZERO_FIELDS: usize = 16;

#[derive(Default)]
pub(super) struct Simplified {
    pub devirtualized: bool,
    pub folded_branch: bool,
}

pub(super) fn simplify(ssa: &mut Ssa, context: Context) -> Simplified {
    let writes_before = memory::writes_before(ssa, context);
    let mut simplifier = Simplifier {
        context,
        block: BlockId::ENTRY,
        reached: vec![false; ssa.code.blocks.len()],
        replacements: vec![None; ssa.values.len()],
        available: ScopedMap::new(),
        non_void: ScopedMap::new(),
        in_bounds: ScopedMap::new(),
        steps: loop_params::steps(ssa),
        versions: ScopedTable::new(vec![0; Cells::BITS as usize + 1]),
        last_version: 0,
        outcome: Simplified::default(),
        ssa,
    };
    simplifier.reached[0] = true;
    for block in simplifier.ssa.dominators.preorder.clone() {
        simplifier.allow_late_entry(block);
        if simplifier.reached[block.index()] {
            simplifier.visit_block(block, writes_before[block.index()]);
        }
    }
    let outcome = simplifier.outcome;
    if outcome.folded_branch {
        ssa.refresh_graph();
    }
    outcome
}

/// What decides the result of an operation.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Key {
    op: Op,
    args: [Option<Var>; 3],
    result: Type,
    /// For a load, the version of its cell.
    version: u32,
}

impl Key {
    fn new(op: Op, args: &[Var], result: Type, version: u32) -> Self {
        Self { op, args: [0, 1, 2].map(|position| args.get(position).copied()), result, version }
    }

    fn of_comparison(Comparison { condition, lhs, rhs }: Comparison) -> Self {
        Self::new(Op::Compare(condition), &[lhs, rhs], Type::I32, 0)
    }
}

/// What an edge passes to a block parameter.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Passed {
    Value(Var),
    /// The parameter itself plus a constant, so that counters which run in step are seen to be equal.
    Stepped(i64),
}

/// The entry of [`Simplifier::versions`] for a write to everything.
const ALL_CELLS: usize = Cells::BITS as usize;

struct Simplifier<'a> {
    ssa: &'a mut Ssa,
    context: Context<'a>,
    block: BlockId,
    reached: Vec<bool>,
    replacements: Vec<Option<Var>>,
    available: ScopedMap<Key, Var>,
    /// With the block that showed it.
    non_void: ScopedMap<Var, BlockId>,
    /// The arrays and indices that have been accessed, with the block that did it first.
    in_bounds: ScopedMap<(Var, Var), BlockId>,
    steps: Vec<Option<(Var, i64)>>,
    /// When each cell was last written.
    versions: ScopedTable<u32>,
    last_version: u32,
    outcome: Simplified,
}

impl Simplifier<'_> {
    /// Marks `block` as reached if it is in a cycle with several entries, which a later block may yet enter.
    fn allow_late_entry(&mut self, block: BlockId) {
        let Ssa { cfg, dominators, .. } = &self.ssa;
        let is_late_entry = |&from: &BlockId| cfg.is_retreating(from, block) && !dominators.dominates(block, from);
        self.reached[block.index()] |=
            self.reached[dominators.parent(block).index()] && cfg.predecessors(block).iter().any(is_late_entry);
    }

    fn resolve(&self, var: Var) -> Var {
        self.replacements.get(var.index()).copied().flatten().unwrap_or(var)
    }

    fn visit_block(&mut self, block: BlockId, writes_before: Cells) {
        self.block = block;
        self.available.enter(block, &self.ssa.dominators);
        self.non_void.enter(block, &self.ssa.dominators);
        self.in_bounds.enter(block, &self.ssa.dominators);
        self.versions.enter(block, &self.ssa.dominators);
        self.overwrite(writes_before);
        self.replace_redundant_params();
        if let Some(comparison) = self.ssa.proven_on_entry(block) {
            self.assume(comparison);
        }
        let insts = take(&mut self.ssa.code[block].insts);
        self.ssa.code[block].insts.reserve_exact(insts.len());
        insts.into_iter().for_each(|inst| self.visit_inst(inst));
        self.visit_terminator();
    }

    /// A parameter that is always given the same value is that value, and two that are always given equal values are
    /// one.
    fn replace_redundant_params(&mut self) {
        let (cfg, block) = (&self.ssa.cfg, self.block);
        let params = &self.ssa.params[block.index()];
        let is_taken = |from: &BlockId| self.reached[from.index()] || cfg.is_retreating(*from, block);
        let edges: SmallVec<[BlockId; 4]> = cfg.predecessors(block).iter().copied().filter(is_taken).collect();
        // What only later blocks pass has not been simplified yet.
        if params.is_empty() || cfg.is_retreating(edges[0], block) {
            return;
        }
        let mut earlier = FxHashMap::default();
        for (position, &param) in params.iter().enumerate() {
            let arg = |from: &BlockId| self.resolve(self.ssa.jump_args[from.index()][position]);
            let first = arg(&edges[0]);
            let value = if edges.iter().map(arg).all(|arg| arg == first || arg == param) {
                first
            } else {
                let passed: SmallVec<[Passed; 2]> = edges.iter().map(|from| self.passed(arg(from), param)).collect();
                *earlier.entry((self.ssa.code.type_of(param), passed)).or_insert(param)
            };
            self.replacements[param.index()] = Some(value);
        }
    }

    fn passed(&self, arg: Var, param: Var) -> Passed {
        match self.steps.get(arg.index()) {
            Some(&Some((base, step))) if base == param => Passed::Stepped(step),
            _ if arg == param => Passed::Stepped(0),
            _ => Passed::Value(arg),
        }
    }

    fn assume(&mut self, comparison: Comparison) {
        for (comparison, truth) in [(comparison, 1), (self.ssa.negated(comparison), 0)] {
            let truth = self.ssa.constant(Type::I32, truth);
            self.available.insert(Key::of_comparison(comparison), truth);
        }
        let Comparison { condition, lhs, rhs } = comparison;
        if condition == Condition::Ne && self.ssa.bits(rhs) == Some(0) {
            match self.ssa.origin(lhs) {
                Some((Op::InstanceOf(_), object, _)) => self.note_non_void(object),
                _ if self.ssa.code.type_of(lhs).is_reference() => self.note_non_void(lhs),
                _ => {}
            }
        }
    }

    fn note_non_void(&mut self, reference: Var) {
        if self.non_void.get(&reference).is_none() {
            self.non_void.insert(reference, self.block);
        }
    }

    fn overwrite(&mut self, mut cells: Cells) {
        self.last_version += 1;
        if cells == Cells::MAX {
            return self.versions.set(ALL_CELLS, self.last_version);
        }
        while cells != 0 {
            self.versions.set(cells.trailing_zeros() as usize, self.last_version);
            cells &= cells - 1;
        }
    }

    fn visit_inst(&mut self, mut inst: Inst) {
        inst.args.iter_mut().for_each(|arg| *arg = self.resolve(*arg));
        if let Op::GetField(_) | Op::GetElement(_) = inst.op {
            // The class of the cell may be known where that of the variable was not.
            self.ssa.code.vars[inst.results[0].index()] = self.ssa.storage(&inst, self.context).register_type();
        }
        let folded = algebra::fold(self.ssa, &mut inst, self.context);
        let key = self.key(&inst);
        if let Some(value) = folded.or_else(|| self.known_value(key?)) {
            self.replacements[inst.results[0].index()] = Some(value);
            return;
        }
        match inst.op {
            Op::Require if self.non_void.get(&inst.args[0]).is_some() => return,
            Op::SetField(_) | Op::SetElement(_) | Op::SetGlobal(_) if self.stores_what_is_there(&inst) => return,
            Op::Call(Callee::Dispatch(_)) => self.devirtualize(&mut inst),
            _ => {}
        }
        self.learn_from(&inst, key);
        self.ssa.code[self.block].insts.push(inst);
    }

    /// The key of an operation that gives the same result each time, or faults the first time.
    fn key(&self, inst: &Inst) -> Option<Key> {
        let version = match inst.op {
            Op::GetField(_) | Op::GetElement(_) | Op::GetGlobal(_) => self.version(inst),
            Op::Bytes(_) | Op::Select | Op::Unary(_) | Op::Binary(_) | Op::Convert(_) | Op::Compare(_) => 0,
            Op::Length | Op::Cast | Op::InstanceOf(_) => 0,
            _ if self.context.effects.is_pure_call(inst) => 0,
            _ => return None,
        };
        Some(Key::new(inst.op, &inst.args, self.ssa.code.type_of(inst.results[0]), version))
    }

    fn version(&self, access: &Inst) -> u32 {
        let cell = self.context.effects.cell(&self.ssa.code, access).unwrap_or(ALL_CELLS);
        self.versions.get(cell).max(self.versions.get(ALL_CELLS))
    }

    fn known_value(&mut self, key: Key) -> Option<Var> {
        if let (Op::Compare(condition), [Some(lhs), Some(rhs), _]) = (key.op, key.args)
            && self.ssa.bits(rhs) == Some(0)
            && self.non_void.get(&lhs).is_some()
        {
            return Some(self.ssa.constant(Type::I32, (condition == Condition::Ne).into()));
        }
        self.available.get(&key)
    }

    /// The key of a load that would give the value that `store` writes, and that value.
    fn stored(&self, store: &Inst) -> Option<(Key, Var)> {
        let (&value, address) = store.args.split_last()?;
        let (load, storage) = match store.op {
            Op::SetField(field) => (Op::GetField(field), self.ssa.storage(store, self.context)),
            Op::SetElement(part) => (Op::GetElement(part), self.ssa.storage(store, self.context)),
            Op::SetGlobal(global) => (Op::GetGlobal(global), Storage::Full(self.ssa.code.type_of(value))),
            _ => return None,
        };
        let survives_narrowing = matches!(storage, Storage::Full(_)) || matches!(self.ssa.bits(value), Some(0..=127));
        survives_narrowing.then(|| (Key::new(load, address, storage.register_type(), self.version(store)), value))
    }

    fn stores_what_is_there(&self, store: &Inst) -> bool {
        self.stored(store).is_some_and(|(key, value)| self.available.get(&key) == Some(value))
    }

    fn devirtualize(&mut self, call: &mut Inst) {
        if let (Op::Call(Callee::Dispatch(selector)), Type::Ref(class)) = (call.op, self.ssa.code.type_of(call.args[0]))
            && let Some(routine) = method_of(&self.context.classes[class.index()], selector)
        {
            self.visit_inst(Inst::new(Op::Require, &call.args[..1], &[]).located(call.at));
            call.op = Op::Call(Callee::Direct(routine));
            self.outcome.devirtualized = true;
        }
    }

    /// Records what is true once `inst` has run.
    fn learn_from(&mut self, inst: &Inst, key: Option<Key>) {
        if let (&[result], Some(&first), Some(&last)) = (&inst.results[..], inst.args.first(), inst.args.last()) {
            let value = &mut self.ssa.values[result.index()];
            value.origin = Some((inst.op, first, last));
            value.guard = match inst.op {
                Op::GetElement(_) => self.in_bounds.get(&(first, last)),
                _ => self.non_void.get(&first),
            };
        }
        if let (Op::GetElement(_) | Op::SetElement(_), &[array, index, ..]) = (inst.op, &inst.args[..])
            && self.in_bounds.get(&(array, index)).is_none()
        {
            self.in_bounds.insert((array, index), self.block);
        }
        self.overwrite(self.context.effects.writes(&self.ssa.code, inst));
        if let Some((key, value)) = key.map(|key| (key, inst.results[0])).or_else(|| self.stored(inst)) {
            self.available.insert(key, value);
        }
        match inst.op {
            Op::GetField(_) | Op::SetField(_) | Op::GetElement(_) | Op::SetElement(_) | Op::Require => {
                self.note_non_void(inst.args[0]);
            }
            Op::Call(Callee::Dispatch(_)) => self.note_non_void(inst.args[0]),
            Op::Bytes(_) => self.note_non_void(inst.results[0]),
            Op::Cast if self.non_void.get(&inst.args[0]).is_some() => self.note_non_void(inst.results[0]),
            Op::New | Op::NewArray => self.note_new_object(inst.results[0]),
            _ => {}
        }
    }

    fn note_new_object(&mut self, object: Var) {
        self.note_non_void(object);
        let Type::Ref(class) = self.ssa.code.type_of(object) else { return };
        for (field, storage) in (0..).zip(self.context.classes[class.index()].fields.iter().take(MAX_ZERO_FIELDS)) {
            let zero = self.ssa.constant(storage.register_type(), 0);
            if let Some((key, zero)) = self.stored(&Inst::new(Op::SetField(FieldIndex(field)), &[object, zero], &[])) {
                self.available.insert(key, zero);
            }
        }
    }

    fn visit_terminator(&mut self) {
        let block = self.block;
        let mut terminator = std::mem::replace(&mut self.ssa.code[block].terminator, Terminator::Quit);
        let mut jump_args = take(&mut self.ssa.jump_args[block.index()]);
        terminator.args_mut().iter_mut().chain(&mut jump_args).for_each(|arg| *arg = self.resolve(*arg));
        self.ssa.jump_args[block.index()] = jump_args;

        let decided = match terminator {
            Terminator::Branch { test, .. } if self.ssa.bits(test).is_none() => {
                let key = Key::of_comparison(self.ssa.tested_by(test));
                self.known_value(key)
            }
            _ => terminator.args().first().copied(),
        };
        if let Some(target) = decided.and_then(|value| terminator.target_for(self.ssa.bits(value)?)) {
            terminator = Terminator::Jump(target);
            self.outcome.folded_branch = true;
        }
        let block = &mut self.ssa.code[block];
        block.terminator = terminator;
        let raises =
            block.terminator.may_raise() || block.insts.last().is_some_and(|inst| self.context.effects.raises(inst));
        self.outcome.folded_branch |= block.handler.take_if(|_| !raises).is_some();
        block.successors().for_each(|next| self.reached[next.index()] = true);
    }
}
