//! A *family* is the iterators that delegate to one another, or one iterator that does not delegate. Its *members* share
//! one class of frame and one routine that resumes it, so a frame can serve any of them, and a delegation is a jump.

use std::mem::{replace, take};

use svm_bytecode::{RoutineId, Type};
use svm_frontend_ir::{Block, BlockId, Callee, Function, Op, Program, SiteId, Terminator, Var};

use super::delegation::delegates;
use super::sites::SiteVars;

/// The members of each family. The first is an iterator of the source program, and gives the family its name.
pub(super) fn families(program: &Program) -> Vec<Vec<RoutineId>> {
    let mut is_placed = vec![false; program.functions.len()];
    let mut families = Vec::new();
    for first in (0..program.functions.len()).filter(|&id| program.functions[id].is_iterator()) {
        // Every member of a recursion leads to all the others, and glue comes after them in the program.
        let (mut members, mut pending) = (Vec::new(), vec![RoutineId::new(first)]);
        while let Some(id) = pending.pop() {
            if !replace(&mut is_placed[id.index()], true) {
                members.push(id);
                pending.extend(delegates(&program.functions[id.index()]));
            }
        }
        families.extend((!members.is_empty()).then_some(members));
    }
    families
}

/// The code of the members side by side, with the same variables as hot parameters.
///
/// A delegation ends its block here, as a [`Terminator::Resume`] whose arguments are those of the start, and whose site
/// is the position of the inner iterator in `members`.
pub(super) struct Family {
    /// Its entry leads to those of all the members.
    pub code: Function,
    pub members: Vec<Member>,
    /// The variables that hold the frames of sites, in ascending order.
    pub site_frames: Vec<Var>,
}

pub(super) struct Member {
    pub name: String,
    /// Its first block, which has no other way in.
    pub entry: BlockId,
    pub first_var: Var,
    pub params: Vec<Var>,
    /// See [`SiteVars::dropped_frames`].
    pub dropped_frames: Vec<Var>,
    /// The routine that starts it, unless it is only ever delegated to.
    pub start: Option<RoutineId>,
}

/// An iterator whose sites have been lowered.
pub(super) struct Part {
    pub id: RoutineId,
    pub code: Function,
    pub sites: SiteVars,
    pub start: Option<RoutineId>,
}

impl Family {
    pub fn merge(parts: Vec<Part>) -> Self {
        let first = &parts[0].code;
        let mut code = Function { name: first.name.clone(), results: first.results.clone(), ..Function::default() };
        code.hot_params =
            Some(first.hot_params.iter().flatten().map(|&hot| code.add_var(first.type_of(hot))).collect());
        code.add_block(Block::new(Vec::new(), Terminator::Quit));
        let ids: Vec<RoutineId> = parts.iter().map(|part| part.id).collect();
        let mut family = Self { code, members: Vec::new(), site_frames: Vec::new() };
        parts.into_iter().for_each(|part| family.add(part, &ids));

        let cases = (0..).zip(family.members.iter().map(|member| member.entry)).collect();
        let (subject, otherwise) = (family.code.add_var(Type::I32), family.members[0].entry);
        family.code[BlockId::ENTRY].terminator = Terminator::Switch { subject, cases, otherwise };
        family
    }

    fn add(&mut self, Part { mut code, sites, start, .. }: Part, ids: &[RoutineId]) {
        end_blocks_at_delegations(&mut code, ids);
        let (first_var, entry) = (Var(self.code.vars.len() as u32), BlockId(self.code.blocks.len() as u32));
        let mut new_var: Vec<Var> = code.vars.iter().map(|&ty| self.code.add_var(ty)).collect();
        for (own, &shared) in code.hot_params.iter().flatten().zip(self.code.hot_params.iter().flatten()) {
            new_var[own.index()] = shared;
        }
        for mut block in code.blocks {
            block.for_each_var_mut(|var| *var = new_var[var.index()]);
            block.for_each_successor_mut(|target| target.0 += entry.0);
            self.code.add_block(block);
        }
        let moved = |vars: &[Var]| vars.iter().map(|var| new_var[var.index()]).collect::<Vec<_>>();
        self.site_frames.extend(moved(&sites.frames));
        let (params, dropped_frames) = (moved(&code.params), moved(&sites.dropped_frames));
        self.members.push(Member { name: code.name, entry, first_var, params, dropped_frames, start });
    }
}

fn end_blocks_at_delegations(code: &mut Function, members: &[RoutineId]) {
    for mut id in code.block_ids() {
        for inst in take(&mut code[id].insts) {
            let Op::Delegate(inner) = inst.op else {
                code[id].insts.push(inst);
                continue;
            };
            let position = members.iter().position(|&member| member == inner).expect("a family is closed");
            let after = code.add_block(Block { insts: Vec::new(), ..code[id].clone() });
            code[id].end_at = inst.at;
            code[id].terminator = Terminator::Resume {
                site: SiteId(position as u32),
                callee: Callee::Direct(inner),
                hot_args: inst.args.to_vec(),
                results: Vec::new(),
                yielded: after,
                quit: after,
            };
            id = after;
        }
    }
}
