//! Optimises each routine after those that it calls, so that what it inlines is already as small as it will get.

use std::mem::take;

use svm_bytecode::RoutineId;

use super::effects::Effects;
use super::inline::{self, Caller, Candidate};
use super::splice::Template;
use super::ssa::{self, Context};
use super::{escape, jump_threading, peel};
use crate::ir::{self, Callee, Function, Op, Program};

/// Each round exposes less than the one before.
const MAX_ROUNDS: usize = 4;
/// A recursive routine up to this size is inlined into itself, once, which halves its calls.
const MAX_UNROLLED_SIZE: usize = 24;

pub(super) fn optimize_routines(program: &mut Program) {
    let effects = Effects::new(program);
    let context = Context { classes: &program.classes, class_sets: &program.class_sets, effects: &effects };
    let (graph, locations) = (&effects.graph, &mut program.debug.locations);
    let mut templates: Vec<Option<Template>> = program.functions.iter().map(|_| None).collect();
    for component in &graph.components {
        for id in graph.functions_in(component) {
            let mut function = take(&mut program.functions[id.index()]);
            let is_root = [program.entry, program.initializer, program.thread_entry].contains(&Some(id));
            let caller = Caller {
                is_recursive: graph.is_recursive(component),
                is_called_once: is_root || graph.is_called_once(id),
            };
            let finished = |callee: RoutineId| {
                let (code, template) = (&program.functions[callee.index()], templates[callee.index()].as_ref()?);
                Some(Candidate { code, template, is_called_once: graph.is_called_once(callee) })
            };
            let depth = improve(&mut function, context, |code| inline::inline_calls(code, caller, finished, locations));

            if !calls(&function, id) {
                templates[id.index()] = Template::new(&function, depth, inline::SOLE);
            } else if let Some(template) = Template::new(&function, depth, MAX_UNROLLED_SIZE) {
                let code = function.clone();
                let itself = |callee| {
                    (callee == id).then_some(Candidate { code: &code, template: &template, is_called_once: false })
                };
                inline::inline_calls(&mut function, caller, itself, locations);
                improve(&mut function, context, |_| 0);
            }
            program.functions[id.index()] = function;
        }
    }
}

fn calls(function: &Function, callee: RoutineId) -> bool {
    function.insts().any(|inst| inst.op == Op::Call(Callee::Direct(callee)))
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
