//! Turns one [family](super::family) of iterators into a state machine over a heap frame.
//!
//! - `start(frame, once arguments) -> frame` prepares a used frame for one member, or a new one if it is given void.
//! - `resume(frame, hot arguments) -> (more, results)` switches on the frame's state and runs to the next yield.
//!
//! The code is *suspended* at a yield, and at a delegation, where it waits in a [`chain`]. A suspension stores only the
//! live variables that may have changed since the last one, and going on loads only those that may be read before the
//! next.

use std::mem::take;

use rustc_hash::FxHashMap;
use svm_bytecode::{ClassId, ConstantId, FieldIndex, RoutineId, Storage, Type};
use svm_frontend_ir as ir;
use svm_frontend_ir::{Block, BlockId, Cfg, Function, Inst, Liveness, Op, Terminator, Var};

use super::chain;
use super::family::{Family, Member};
use super::frame::{Layout, get, set, set_int};
use crate::append::{branch_on_zero, constant, empty_block};

/// The table entries through which one iterator is run.
#[derive(Clone, Copy)]
pub(super) struct Machine {
    pub frame: ClassId,
    pub start: RoutineId,
    pub resume: RoutineId,
}

pub(super) struct Built {
    pub fields: Vec<Storage>,
    pub starts: Vec<(RoutineId, Function)>,
    pub resume: Function,
}

pub(super) fn build(family: Family, class: ClassId, too_deep: ConstantId) -> Built {
    let mut builder = Builder::new(family, Type::Ref(class));
    builder.keep_site_frames_in_frame();
    let liveness = Liveness::of_some(&builder.code, &Cfg::new(&builder.code), |var| builder.is_saved(var));
    builder.zero_variables(&liveness);
    let starts = (0..builder.members.len()).filter_map(|member| builder.start_routine(member, &liveness)).collect();
    builder.store_changes(&liveness);
    let exits = builder.cut_at_exits();
    let ending = builder.add_ways_in();
    for (block, exit) in exits {
        match exit {
            Exit::Yield(values) => builder.finish_yield(block, values),
            Exit::Quit => builder.finish_quit(block, ending),
            Exit::Delegate(member, args) => {
                let block = chain::descend(&mut builder.code, block, builder.frame, too_deep);
                builder.enter(block, member, &args);
            }
            Exit::HandOver(member, args) => builder.enter(block, member, &args),
        }
    }

    let Builder { code: mut resume, layout, root, .. } = builder;
    resume.params = [root].into_iter().chain(resume.hot_params.take().into_iter().flatten()).collect();
    resume.results.insert(0, Type::I32);
    ir::tidy(&mut resume);
    Built { fields: layout.fields, starts, resume }
}

/// How a run of a member's code ends.
enum Exit {
    Yield(Vec<Var>),
    Quit,
    /// To the member at this position, with these arguments.
    Delegate(usize, Vec<Var>),
    /// The same as the last act of glue, which gives up its own frame to the member.
    HandOver(usize, Vec<Var>),
}

/// The places where a frame can go on, numbered by the state that stands for each.
#[derive(Default)]
struct States {
    points: Vec<BlockId>,
    of_point: FxHashMap<BlockId, usize>,
}

impl States {
    fn number(&mut self, point: BlockId) -> usize {
        *self.of_point.entry(point).or_insert_with(|| {
            self.points.push(point);
            self.points.len() - 1
        })
    }
}

struct Builder {
    /// The family's code, on its way to being the `resume` routine.
    code: Function,
    members: Vec<Member>,
    layout: Layout,
    state: FieldIndex,
    /// The frame that the caller holds.
    root: Var,
    /// The frame whose code is running: `root`, unless there is a chain.
    frame: Var,
    /// Of a frame that has been started or has yielded.
    resumable: States,
    /// Of a frame that waits.
    waiting: States,
}

/// Where the code goes on after a block that suspends it.
fn resume_point(block: &Block) -> Option<BlockId> {
    match block.terminator {
        Terminator::Yield { resume, .. } | Terminator::Resume { quit: resume, .. } => Some(resume),
        _ => None,
    }
}

impl Builder {
    fn new(family: Family, own: Type) -> Self {
        let is_chain = family.code.blocks.iter().any(|block| matches!(block.terminator, Terminator::Resume { .. }));
        let mut header = if is_chain { chain::header(own).to_vec() } else { Vec::new() };
        let state = FieldIndex(header.len() as u16);
        header.push(Type::I32);
        let layout = Layout::new(&header, &family);
        let Family { mut code, members, .. } = family;
        let root = code.add_var(own);
        let frame = if is_chain { code.add_var(own) } else { root };
        code.resumes_chain = is_chain;
        Self { code, members, layout, state, root, frame, resumable: States::default(), waiting: States::default() }
    }

    /// Whether `var` has to be stored to outlast a suspension.
    fn is_saved(&self, var: Var) -> bool {
        var != self.frame && !self.code.hot_params.iter().flatten().any(|&hot| hot == var)
    }

    fn load(&mut self, block: BlockId, var: Var) {
        self.layout.load(&mut self.code, block, self.frame, var);
    }

    fn store(&mut self, block: BlockId, var: Var) {
        self.layout.store(&mut self.code, block, self.frame, var);
    }

    /// Makes every read and write of a site's frame go to this one, where it lasts from one use of it to the next.
    fn keep_site_frames_in_frame(&mut self) {
        for id in self.code.block_ids() {
            for inst in take(&mut self.code[id].insts) {
                let [reads, writes] = [&inst.args[..], &inst.results].map(|vars| self.site_frames_among(vars));
                reads.into_iter().for_each(|var| self.load(id, var));
                self.code[id].insts.push(inst);
                writes.into_iter().for_each(|var| self.store(id, var));
            }
        }
    }

    fn site_frames_among(&self, vars: &[Var]) -> Vec<Var> {
        vars.iter().copied().filter(|&var| self.layout.is_site_frame(var)).collect()
    }

    /// Neither a used frame nor the registers of a running `resume` are zero when a member starts.
    fn zero_variables(&mut self, liveness: &Liveness) {
        for Member { entry, params, .. } in &self.members {
            let zeroed = liveness.live_in(*entry).filter(|var| !params.contains(var));
            self.code[*entry].insts.splice(0..0, zeroed.map(|var| Inst::constant(var, 0)));
        }
    }

    fn start_routine(&mut self, member: usize, liveness: &Liveness) -> Option<(RoutineId, Function)> {
        let (member, own) = (&self.members[member], self.code.type_of(self.root));
        let id = member.start?;
        let mut start =
            Function { name: format!("{} (start)", member.name), results: vec![own], ..Function::default() };
        let (frame, entry) = (start.add_var(own), empty_block(&mut start));
        start.params.push(frame);
        let (allocate, mut fill) = branch_on_zero(&mut start, entry, frame);
        start[allocate] = Block::new(vec![Inst::new(Op::New, &[], &[frame])], Terminator::Jump(fill));
        if self.code.resumes_chain {
            fill = chain::rewind(&mut start, fill, frame);
        }
        start[fill].terminator = Terminator::Return(vec![frame]);

        set_int(&mut start, fill, frame, self.state, self.resumable.number(member.entry));
        for &param in &member.params {
            let ty = self.code.type_of(param);
            let arg = start.add_var(ty);
            start.params.push(arg);
            if liveness.is_live_in(member.entry, param) {
                start[fill].insts.push(set(frame, self.layout.home(param, ty), arg));
            }
        }
        Some((id, start))
    }

    /// Follows each write forwards to the suspensions that it reaches, and stores the variable there.
    fn store_changes(&mut self, liveness: &Liveness) {
        let mut writes: Vec<(Var, BlockId)> = Vec::new();
        // A delegation passes its arguments in variables.
        for member in self.members.iter().filter(|_| self.code.resumes_chain) {
            writes.extend(member.params.iter().map(|&param| (param, member.entry)));
        }
        for (id, block) in self.code.block_ids().zip(&self.code.blocks) {
            writes.extend(block.insts.iter().flat_map(|inst| &inst.results).map(|&var| (var, id)));
            writes.extend(block.handler.map(|handler| (handler.exception, handler.target)));
        }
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
                    self.store(id, var);
                }
            }
        }
    }

    /// Leaves a dead end at every exit, after saving the state that it goes on in.
    fn cut_at_exits(&mut self) -> Vec<(BlockId, Exit)> {
        let mut exits = Vec::new();
        for id in self.code.block_ids() {
            let (exit, state) = match self.code[id].terminator.clone() {
                Terminator::Yield { values, resume } => (Exit::Yield(values), Some(self.resumable.number(resume))),
                Terminator::Resume { site, hot_args, quit, .. } => {
                    let is_last = matches!(&self.code[quit], Block { insts, terminator: Terminator::Quit, .. } if insts.is_empty());
                    if is_last && self.code[id].end_at.is_none() {
                        (Exit::HandOver(site.0 as usize, hot_args), None)
                    } else {
                        (Exit::Delegate(site.0 as usize, hot_args), Some(self.waiting.number(quit)))
                    }
                }
                Terminator::Quit => (Exit::Quit, None),
                _ => continue,
            };
            state.into_iter().for_each(|state| set_int(&mut self.code, id, self.frame, self.state, state));
            self.code[id].terminator = Terminator::Return(self.code[id].terminator.args().to_vec());
            exits.push((id, exit));
        }
        exits
    }

    /// Adds the code that goes on with a frame on a resumption, and after its inner frame has quit. Gives the block that
    /// follows a quit.
    fn add_ways_in(&mut self) -> BlockId {
        let (resumable, waiting) = (take(&mut self.resumable.points), take(&mut self.waiting.points));
        let [resumable, waiting] = [resumable, waiting].map(|points| self.add_loaders(&points));
        let loaders = [&resumable[..], &waiting].concat();
        self.switch_on_state(BlockId::ENTRY, &loaders);
        let liveness = Liveness::of_some(&self.code, &Cfg::new(&self.code), |var| self.is_saved(var));
        for loader in loaders {
            liveness.live_in(loader).for_each(|var| self.load(loader, var));
        }

        let is_chain = self.code.resumes_chain;
        self.code[BlockId::ENTRY].insts = Vec::from_iter(is_chain.then(|| chain::find_active(self.frame, self.root)));
        self.switch_on_state(BlockId::ENTRY, &resumable);
        let ending = empty_block(&mut self.code);
        let mut finished = ending;
        if is_chain {
            let woken;
            (finished, woken) = chain::ascend(&mut self.code, ending, self.frame);
            self.switch_on_state(woken, &waiting);
        }
        let types: Vec<Type> = [Type::I32].into_iter().chain(self.code.results.iter().copied()).collect();
        let zeros = types.into_iter().map(|ty| constant(&mut self.code, finished, ty, 0)).collect();
        self.code[finished].terminator = Terminator::Return(zeros);
        ending
    }

    fn add_loaders(&mut self, points: &[BlockId]) -> Vec<BlockId> {
        points.iter().map(|&point| self.code.add_block(Block::new(Vec::new(), Terminator::Jump(point)))).collect()
    }

    /// With no targets, no frame can get to `block`.
    fn switch_on_state(&mut self, block: BlockId, targets: &[BlockId]) {
        let subject = self.code.add_var(Type::I32);
        let mut cases: Vec<(i32, BlockId)> = (0..).zip(targets.iter().copied()).collect();
        let otherwise = cases.pop().map_or(block, |last| last.1);
        self.code[block].insts.push(get(subject, self.frame, self.state));
        self.code[block].terminator = Terminator::Switch { subject, cases, otherwise };
    }

    fn finish_yield(&mut self, block: BlockId, mut values: Vec<Var>) {
        let remember_active = self.code.resumes_chain.then(|| chain::remember_active(self.frame, self.root));
        self.code[block].insts.extend(remember_active);
        values.insert(0, constant(&mut self.code, block, Type::I32, 1));
        self.code[block].terminator = Terminator::Return(values);
    }

    fn finish_quit(&mut self, block: BlockId, ending: BlockId) {
        let member = self.members.partition_point(|member| member.entry <= block) - 1;
        for inner in self.members[member].dropped_frames.clone() {
            self.code[block].insts.push(Inst::constant(inner, 0));
            self.store(block, inner);
        }
        self.code[block].terminator = Terminator::Jump(ending);
    }

    /// Ends `block` by starting a member in the current frame.
    fn enter(&mut self, block: BlockId, member: usize, args: &[Var]) {
        let Member { entry, params, .. } = &self.members[member];
        let mut insts = take(&mut self.code[block].insts);
        self.code.copy_in_parallel(params.iter().copied().zip(args.iter().copied()), &mut insts);
        (self.code[block].insts, self.code[block].terminator) = (insts, Terminator::Jump(*entry));
    }
}
