//! Turns one iterator into a state machine over a heap frame.
//!
//! - `start(frame, once arguments) -> frame` prepares a used frame, or a new one if it is given void.
//! - `resume(frame, hot arguments) -> (more, results)` switches on the frame's state and runs to the next yield.
//!
//! A yield stores only the live variables that may have changed since the resumption, and a resumption loads only
//! those that it may read before the next yield.
//!
//! The frames of a [delegating](super::delegation) iterator form a chain, which one call of `resume` walks up and down.

use std::mem::{replace, take};

use rustc_hash::FxHashMap;
use svm_bytecode::{BinaryOp, ClassId, Condition, ConstantId, Fault, FieldIndex, RoutineId, Storage, Type};
use svm_frontend_ir as ir;
use svm_frontend_ir::{Block, BlockId, Cfg, Function, Inst, Liveness, Op, Terminator, Var};

use super::sites::SiteVars;

/// Where the frame goes on: a position in [`Builder::resume_points`].
const STATE: FieldIndex = FieldIndex(0);
/// In the outermost frame of a chain, the frame that yielded last.
const ACTIVE: FieldIndex = FieldIndex(1);
/// The frame that waits for this one.
const PARENT: FieldIndex = FieldIndex(2);
/// How many frames wait above this one.
const DEPTH: FieldIndex = FieldIndex(3);
/// Delegation uses no stack, so it needs its own limit for a runaway recursion to end as it otherwise would.
const MAX_DEPTH: i64 = 2_000_000;

/// The table entries of one state machine.
#[derive(Clone, Copy)]
pub(super) struct Machine {
    pub frame: ClassId,
    pub start: RoutineId,
    pub resume: RoutineId,
}

pub(super) struct Built {
    pub fields: Vec<Storage>,
    pub start: Function,
    pub resume: Function,
}

/// The sites of `iterator` must be lowered already.
pub(super) fn build(mut iterator: Function, class: ClassId, sites: &SiteVars, too_deep: ConstantId) -> Built {
    let delegates = iterator.blocks.iter().any(|block| matches!(block.terminator, Terminator::Resume { .. }));
    let own = Type::Ref(class);
    let header: &[Type] = if delegates { &[Type::I32, own, own, Type::I32] } else { &[Type::I32] };
    let root = iterator.add_var(own);
    let frame = if delegates { iterator.add_var(own) } else { root };
    let layout = Layout { fields: header.iter().copied().map(Storage::Full).collect(), homes: FxHashMap::default() };
    let mut builder = Builder { code: iterator, layout, root, frame, resume_points: Vec::new() };

    builder.keep_in_frame(&sites.frames);
    let cfg = Cfg::new(&builder.code);
    let liveness = Liveness::of_some(&builder.code, &cfg, |var| var != frame);
    let start = builder.start_routine(&liveness);
    builder.store_changes(&liveness);
    let exits = builder.cut_at_exits();
    let (dispatch, beginning) = builder.add_dispatch();
    for (block, exit) in exits {
        match exit {
            Exit::Yield(values) => builder.finish_yield(block, values),
            Exit::Quit => builder.finish_quit(block, dispatch, if sites.keeps_frames { &[] } else { &sites.frames }),
            Exit::Delegate(inner) => builder.finish_delegation(block, inner, beginning, too_deep),
        }
    }

    let Builder { code: mut resume, layout, .. } = builder;
    resume.params = [root].into_iter().chain(resume.hot_params.take().into_iter().flatten()).collect();
    resume.results.insert(0, Type::I32);
    ir::tidy(&mut resume);
    Built { fields: layout.fields, start, resume }
}

struct Layout {
    fields: Vec<Storage>,
    homes: FxHashMap<Var, FieldIndex>,
}

impl Layout {
    /// The field that holds `var`. The emitter refuses a class with too many to number.
    fn home(&mut self, var: Var, ty: Type) -> FieldIndex {
        *self.homes.entry(var).or_insert_with(|| {
            self.fields.push(Storage::Full(ty));
            FieldIndex((self.fields.len() - 1) as u16)
        })
    }
}

/// How a run of the iterator's code ends.
enum Exit {
    Yield(Vec<Var>),
    Quit,
    Delegate(Var),
}

struct Builder {
    /// The iterator, on its way to being the `resume` routine.
    code: Function,
    layout: Layout,
    /// The frame that the caller holds.
    root: Var,
    /// The frame whose code is running: `root`, unless the iterator delegates.
    frame: Var,
    resume_points: Vec<BlockId>,
}

fn get(to: Var, object: Var, field: FieldIndex) -> Inst {
    Inst::new(Op::GetField(field), &[object], &[to])
}

fn set(object: Var, field: FieldIndex, value: Var) -> Inst {
    Inst::new(Op::SetField(field), &[object, value], &[])
}

/// Where the code goes on after a block that suspends it.
fn resume_point(block: &Block) -> Option<BlockId> {
    match block.terminator {
        Terminator::Yield { resume, .. } | Terminator::Resume { quit: resume, .. } => Some(resume),
        _ => None,
    }
}

fn constant(function: &mut Function, block: BlockId, ty: Type, bits: i64) -> Var {
    let var = function.add_var(ty);
    function[block].insts.push(Inst::constant(var, bits));
    var
}

/// Ends `block` with a test for void, and gives two empty blocks: for void, and for an object.
fn branch_on_void(function: &mut Function, block: BlockId, reference: Var) -> (BlockId, BlockId) {
    let void = constant(function, block, function.type_of(reference), 0);
    branch(function, block, Condition::Eq, [reference, void])
}

fn branch(function: &mut Function, block: BlockId, condition: Condition, args: [Var; 2]) -> (BlockId, BlockId) {
    let test = function.add_var(Type::I32);
    let [yes, no] = [(); 2].map(|()| function.add_block(Block::new(Vec::new(), Terminator::Quit)));
    function[block].insts.push(Inst::new(Op::Compare(condition), &args, &[test]));
    function[block].terminator = Terminator::Branch { test, yes, no };
    (yes, no)
}

impl Builder {
    fn delegates(&self) -> bool {
        self.frame != self.root
    }

    fn is_hot(&self, var: Var) -> bool {
        self.code.hot_params.iter().flatten().any(|&hot| hot == var)
    }

    fn load(&mut self, var: Var) -> Inst {
        get(var, self.frame, self.layout.home(var, self.code.type_of(var)))
    }

    fn store(&mut self, var: Var) -> Inst {
        set(self.frame, self.layout.home(var, self.code.type_of(var)), var)
    }

    /// Makes every read and write of `vars` go to the frame, where they last from one use of it to the next.
    fn keep_in_frame(&mut self, vars: &[Var]) {
        let is_kept = |var: &&Var| vars.binary_search(var).is_ok();
        for id in self.code.block_ids() {
            let mut insts = Vec::new();
            for inst in take(&mut self.code[id].insts) {
                insts.extend(inst.args.iter().filter(is_kept).map(|&var| self.load(var)));
                let store = inst.results.iter().find(is_kept).map(|&var| self.store(var));
                insts.extend([inst].into_iter().chain(store));
            }
            let read_last = self.code[id].terminator.args().iter().find(is_kept).copied();
            insts.extend(read_last.map(|var| self.load(var)));
            self.code[id].insts = insts;
        }
    }

    fn start_routine(&mut self, liveness: &Liveness) -> Function {
        let own = self.code.type_of(self.root);
        let mut start =
            Function { name: format!("{} (start)", self.code.name), results: vec![own], ..Function::default() };
        let frame = start.add_var(own);
        start.params.push(frame);
        let entry = start.add_block(Block::new(Vec::new(), Terminator::Quit));
        let (allocate, fill) = branch_on_void(&mut start, entry, frame);
        start[allocate] = Block::new(vec![Inst::new(Op::New, &[], &[frame])], Terminator::Jump(fill));
        start[fill].terminator = Terminator::Return(vec![frame]);

        let first_state = constant(&mut start, fill, Type::I32, 0);
        start[fill].insts.push(set(frame, STATE, first_state));
        start[fill].insts.extend(self.delegates().then(|| set(frame, ACTIVE, frame)));
        for &param in &self.code.params {
            let ty = self.code.type_of(param);
            let arg = start.add_var(ty);
            start.params.push(arg);
            if liveness.is_live_in(BlockId::ENTRY, param) {
                start[fill].insts.push(set(frame, self.layout.home(param, ty), arg));
            }
        }
        start
    }

    /// Follows each write forwards to the suspensions that it reaches, and stores the variable there.
    fn store_changes(&mut self, liveness: &Liveness) {
        let zeroed = liveness.live_in(BlockId::ENTRY).filter(|var| !self.code.params.contains(var));
        let mut writes: Vec<(Var, BlockId)> = zeroed.map(|var| (var, BlockId::ENTRY)).collect();
        for (id, block) in self.code.block_ids().zip(&self.code.blocks) {
            writes.extend(block.insts.iter().flat_map(|inst| &inst.results).map(|&var| (var, id)));
            writes.extend(block.handler.map(|handler| (handler.exception, handler.target)));
        }
        writes.retain(|write| !self.is_hot(write.0));
        writes.sort_unstable();

        let mut reached_by = vec![None; self.code.blocks.len()];
        let mut pending = Vec::new();
        for (var, writer) in writes {
            pending.push(writer);
            while let Some(id) = pending.pop() {
                if reached_by[id.index()].replace(var) == Some(var) {
                    continue;
                }
                let block = &self.code[id];
                let is_live = |next: &BlockId| liveness.is_live_in(*next, var);
                let Some(point) = resume_point(block) else {
                    pending.extend(block.successors().filter(is_live));
                    continue;
                };
                pending.extend(block.handler.map(|handler| handler.target).filter(is_live));
                if is_live(&point) {
                    let store = self.store(var);
                    self.code[id].insts.push(store);
                }
            }
        }
    }

    /// Leaves a dead end at every exit, after saving the state that it goes on in.
    fn cut_at_exits(&mut self) -> Vec<(BlockId, Exit)> {
        let mut exits = Vec::new();
        let mut states = FxHashMap::default();
        let entry = replace(&mut self.code[BlockId::ENTRY], Block::new(Vec::new(), Terminator::Jump(BlockId::ENTRY)));
        self.resume_points.push(self.code.add_block(entry));
        for id in self.code.block_ids() {
            if let Some(point) = resume_point(&self.code[id]) {
                let state = *states.entry(point).or_insert_with(|| {
                    self.resume_points.push(point);
                    self.resume_points.len() - 1
                });
                let state = constant(&mut self.code, id, Type::I32, state as i64);
                self.code[id].insts.push(set(self.frame, STATE, state));
            }
            let terminator = &mut self.code[id].terminator;
            let exit = match terminator {
                Terminator::Yield { values, .. } => Exit::Yield(values.clone()),
                Terminator::Resume { hot_args, .. } => Exit::Delegate(hot_args[0]),
                Terminator::Quit => Exit::Quit,
                _ => continue,
            };
            *terminator = Terminator::Return(terminator.args().to_vec());
            exits.push((id, exit));
        }
        exits
    }

    /// Gives two blocks that go on with the frame in `self.frame`: one for any state, and one for a frame just started.
    fn add_dispatch(&mut self) -> (BlockId, BlockId) {
        let loaders: Vec<BlockId> = (self.resume_points.iter())
            .map(|&point| self.code.add_block(Block::new(Vec::new(), Terminator::Jump(point))))
            .collect();
        let subject = self.code.add_var(Type::I32);
        let mut cases: Vec<(i32, BlockId)> = (0..).zip(loaders.iter().copied()).collect();
        let otherwise = cases.pop().map_or(loaders[0], |last| last.1);
        let switch = Terminator::Switch { subject, cases, otherwise };
        let dispatch = self.code.add_block(Block::new(vec![get(subject, self.frame, STATE)], switch));
        let find_active = self.delegates().then(|| get(self.frame, self.root, ACTIVE));
        self.code[BlockId::ENTRY] = Block::new(find_active.into_iter().collect(), Terminator::Jump(dispatch));

        let wanted = |var| var != self.frame && !self.is_hot(var);
        let liveness = Liveness::of_some(&self.code, &Cfg::new(&self.code), wanted);
        for &loader in &loaders {
            for var in liveness.live_in(loader) {
                let starts_as_zero = loader == loaders[0] && !self.code.params.contains(&var);
                let inst = if starts_as_zero { Inst::constant(var, 0) } else { self.load(var) };
                self.code[loader].insts.push(inst);
            }
        }
        (dispatch, loaders[0])
    }

    fn finish_yield(&mut self, block: BlockId, mut values: Vec<Var>) {
        let remember_active = self.delegates().then(|| set(self.root, ACTIVE, self.frame));
        self.code[block].insts.extend(remember_active);
        values.insert(0, constant(&mut self.code, block, Type::I32, 1));
        self.code[block].terminator = Terminator::Return(values);
    }

    fn finish_quit(&mut self, mut block: BlockId, dispatch: BlockId, dropped_frames: &[Var]) {
        for &inner in dropped_frames {
            let clear = [Inst::constant(inner, 0), self.store(inner)];
            self.code[block].insts.extend(clear);
        }
        if self.delegates() {
            self.code[block].insts.push(get(self.frame, self.frame, PARENT));
            let (finished, waiting) = branch_on_void(&mut self.code, block, self.frame);
            self.code[waiting].terminator = Terminator::Jump(dispatch);
            block = finished;
        }
        let types: Vec<Type> = [Type::I32].into_iter().chain(self.code.results.iter().copied()).collect();
        let zeros = types.into_iter().map(|ty| constant(&mut self.code, block, ty, 0)).collect();
        self.code[block].terminator = Terminator::Return(zeros);
    }

    /// An inner frame keeps its place in the chain, so it is linked only when it is new.
    fn finish_delegation(&mut self, block: BlockId, inner: Var, beginning: BlockId, too_deep: ConstantId) {
        let (code, frame) = (&mut self.code, self.frame);
        let at = code[block].end_at;
        let (parent, depth) = (code.add_var(code.type_of(frame)), code.add_var(Type::I32));
        code[block].insts.push(get(parent, inner, PARENT));
        let (link, enter) = branch_on_void(code, block, parent);
        code[enter] = Block::new(vec![Inst::copy(frame, inner)], Terminator::Jump(beginning));

        let [one, limit] = [1, MAX_DEPTH].map(|bits| constant(code, link, Type::I32, bits));
        let deeper = Inst::new(Op::Binary(BinaryOp::Add), &[depth, one], &[depth]);
        code[link].insts.extend([
            get(depth, frame, DEPTH),
            deeper,
            set(inner, DEPTH, depth),
            set(inner, PARENT, frame),
        ]);
        let (allowed, refused) = branch(code, link, Condition::Lt, [depth, limit]);
        code[allowed].terminator = Terminator::Jump(enter);
        (code[refused].terminator, code[refused].end_at) = (Terminator::Fail(Fault::Other, too_deep), at);
    }
}
