//! Orders the initialisers of constants and shareds so that each runs after those it depends on.
//!
//! An initialiser depends on every global that the functions it may call use. A dispatched call may be any of several
//! methods, which can suggest a cycle where there is none; direct calls then decide.

use svm_bytecode::{GlobalId, RoutineId};

use crate::{Callee, Op, Program};

/// A function that gives constants or shareds their first values.
pub struct Initializer {
    pub routine: RoutineId,
    /// Those that it sets.
    pub globals: Vec<GlobalId>,
}

pub(super) fn start_order(program: &Program, initializers: &[Initializer]) -> Vec<RoutineId> {
    let mut order: Vec<RoutineId> = initializers.iter().map(|initializer| initializer.routine).collect();
    if order.len() < 2 {
        return order;
    }
    let mut setters = vec![None; program.globals.len()];
    for Initializer { routine, globals } in initializers {
        globals.iter().for_each(|global| setters[global.index()] = Some(routine.index()));
    }
    // The nodes are the functions, the selectors, and last foreign code, which may make any callback.
    let first_selector = program.functions.len();
    let foreign = first_selector + program.selectors.len();
    let mut edges = vec![Vec::new(); foreign];
    edges.push(program.foreign.callbacks.iter().map(|callback| callback.routine.index()).collect());
    for (function, edges) in program.functions.iter().zip(&mut edges) {
        edges.extend(function.blocks.iter().flat_map(|block| &block.insts).filter_map(|inst| match inst.op {
            Op::Call(callee) | Op::StartIterator(_, callee) => Some(match callee {
                Callee::Direct(routine) => routine.index(),
                Callee::Dispatch(selector) => first_selector + selector.index(),
            }),
            Op::OpenIterator(selector) => Some(first_selector + selector.index()),
            Op::CallForeign(_) => Some(foreign),
            Op::GetGlobal(global) | Op::SetGlobal(global) => setters[global.index()],
            _ => None,
        }));
    }
    for method in program.classes.iter().flat_map(|class| &class.methods) {
        edges[first_selector + method.selector.index()].push(method.routine.index());
    }
    sort(&mut order, &edges);
    edges[first_selector..].fill(Vec::new());
    sort(&mut order, &edges);
    order
}

/// Puts each of `roots` after all that it reaches, as far as cycles allow. This is Tarjan's algorithm.
fn sort(roots: &mut [RoutineId], edges: &[Vec<usize>]) {
    #[derive(Clone, Copy, Default)]
    struct Visit {
        /// The times at which the search came to the node, left it, and closed its cycle. Time starts at 1.
        entered: usize,
        left: usize,
        closed: usize,
        /// The earliest time of entry among the open nodes that it reaches.
        earliest: usize,
    }
    let mut visits = vec![Visit::default(); edges.len()];
    let (mut open, mut time) = (Vec::new(), 0);
    for root in roots.iter().map(|root| root.index()) {
        let mut path = Vec::from_iter((visits[root].entered == 0).then(|| (root, edges[root].iter().peekable())));
        while let Some((node, successors)) = path.last_mut() {
            let node = *node;
            time += 1;
            if visits[node].entered == 0 {
                (visits[node].entered, visits[node].earliest) = (time, time);
                open.push(node);
            }
            match successors.peek() {
                Some(&&next) if visits[next].entered == 0 => path.push((next, edges[next].iter().peekable())),
                Some(&&next) => {
                    successors.next();
                    if visits[next].closed == 0 {
                        visits[node].earliest = visits[node].earliest.min(visits[next].earliest);
                    }
                }
                None => {
                    path.pop();
                    visits[node].left = time;
                    if visits[node].earliest == visits[node].entered {
                        let first = open.iter().rposition(|&other| other == node).unwrap_or_default();
                        open.drain(first..).for_each(|member| visits[member].closed = time);
                    }
                }
            }
        }
    }
    roots.sort_by_key(|root| (visits[root.index()].closed, visits[root.index()].left));
}
