//! Takes each routine through inlining and the rounds of passes that follow it.

use svm_bytecode::RoutineId;
use svm_frontend_ir as ir;
use svm_frontend_ir::{Callee, Function, Op, Program};

use super::effects::Effects;
use super::effort::{self, Effort};
use super::inline::{self, Caller, Candidate};
use super::splice::Template;
use super::ssa::{self, Context};
use super::waves::{self, Locations};
use super::{base_case, escape, jump_threading, peel, unbracket};

/// Each round exposes less than the one before.
const MAX_ROUNDS: usize = 4;
/// A recursive routine up to this size is inlined into itself, once, which halves its calls.
const MAX_UNROLLED_SIZE: usize = 24;

pub(super) fn optimize_routines(program: &mut Program, budget: usize) {
    let effects = Effects::new(program);
    let context = Context { classes: &program.classes, class_sets: &program.class_sets, effects: &effects };
    let graph = &effects.graph;
    let efforts = effort::allot(&program.functions, graph, budget);
    let roots = [program.entry, program.initializer, program.thread_entry];
    let (functions, locations) = (&mut program.functions, &mut program.debug.locations);
    waves::rewrite_callees_first(functions, locations, graph, |id, function, finished, locations| {
        let caller = Caller {
            effort: efforts[id.index()],
            is_recursive: graph.is_recursive(id.index()),
            is_called_once: roots.contains(&Some(id)) || graph.is_called_once(id),
        };
        let candidate = |callee: RoutineId| {
            let (code, template) = finished.inlinable(callee)?;
            Some(Candidate { code, template, is_called_once: graph.is_called_once(callee) })
        };
        let inline = |code: &mut Function| inline::inline_calls(code, caller, candidate, locations);
        let depth = match caller.effort {
            Effort::Quick => improve_once(function, context, inline),
            Effort::Thorough => improve(function, context, inline),
        };
        if count_calls(function, id) == 0 {
            return Template::new(function, depth, inline::SOLE);
        }
        if caller.effort == Effort::Thorough && unroll_recursion(function, id, depth, caller, locations) {
            improve(function, context, |_| 0);
        }
        None
    });
}

fn count_calls(function: &Function, callee: RoutineId) -> usize {
    function.insts().filter(|inst| inst.op == Op::Call(Callee::Direct(callee))).count()
}

/// Inlines routine `id` into itself, and then its base case into the calls that are left. Gives whether it did either.
fn unroll_recursion(
    function: &mut Function,
    id: RoutineId,
    depth: u32,
    caller: Caller,
    locations: &mut Locations,
) -> bool {
    let base_case = base_case::split_base_case(function, id).filter(|_| count_calls(function, id) > 1);
    let mut changed = false;
    for code in [function.clone()].iter().chain(&base_case) {
        if let Some(template) = &Template::new(code, depth, MAX_UNROLLED_SIZE) {
            let itself = |callee| (callee == id).then_some(Candidate { code, template, is_called_once: false });
            changed |= inline::inline_calls(function, caller, itself, locations) > 0;
        }
    }
    changed
}

/// Gives the depth of inlining in the result.
fn improve_once(function: &mut Function, context: Context, inline: impl FnOnce(&mut Function) -> u32) -> u32 {
    let depth = inline(function);
    if jump_threading::thread_jumps(function) {
        ir::tidy(function);
    }
    ssa::refine(function, context);
    ir::tidy(function);
    depth
}

/// Alternates the SSA passes with those that reshape the graph, which are simpler where variables may be assigned
/// twice. Gives the depth of inlining in the result.
fn improve(function: &mut Function, context: Context, mut inline: impl FnMut(&mut Function) -> u32) -> u32 {
    let mut depth = inline(function);
    let mut has_peeled = false;
    for round in 1..=MAX_ROUNDS {
        let findings = ssa::refine(function, context);
        if round == MAX_ROUNDS {
            ir::tidy(function);
            break;
        }
        let mut again = escape::replace_local_objects(function, context.classes) || findings.devirtualized;
        again |= unbracket::drop_needless_brackets(function, context.effects);
        // Peeling waits for a second look, since the first one often frees the way for hoisting.
        if round > 1 && !has_peeled {
            has_peeled = peel::peel_loops(function, &findings.loops_to_peel);
            again |= has_peeled;
        }
        again |= round == 1 && (findings.folded_branch || !findings.loops_to_peel.is_empty());
        ir::tidy(function);
        if findings.devirtualized {
            depth += inline(function);
        }
        if jump_threading::thread_jumps(function) {
            ir::tidy(function);
        } else if !again {
            break;
        }
    }
    depth
}
