//! The optimiser, whose passes go from typed IR to typed IR and leave no iterator, and the emitter of bytecode.
//!
//! `optimize_within` gives the order of the passes over the whole program. No pass may change a program's output,
//! its exit status or the line of a fault.
//!
//! This crate is a part of `svm-frontend`, and has no stable API of its own.
//!
//! ```
//! use svm_frontend_ir::{Builder, Program};
//! use svm_frontend_opt::{Level, emit, optimize};
//!
//! let returning_zero = |name: &str| {
//!     let mut builder = Builder::new(name.to_owned());
//!     let zero = builder.var(svm_bytecode::Type::I32);
//!     builder.return_values(&[zero]);
//!     builder.function
//! };
//! let functions = vec![returning_zero("main"), returning_zero("unused")];
//! let mut program = Program { functions, entry: Some(svm_bytecode::RoutineId(0)), ..Program::default() };
//!
//! optimize(&mut program, Level::Full);
//! assert_eq!(emit(program)?.routines.len(), 1);
//! # Ok::<(), svm_frontend_opt::TooLarge>(())
//! ```

mod append;
mod base_case;
mod call_graph;
mod class_switch;
mod dead_params;
mod devirtualize;
mod effects;
mod effort;
mod emit;
mod escape;
mod inline;
mod iterators;
mod jump_threading;
mod peel;
mod prune;
mod reach;
mod rotate;
mod routines;
mod select;
mod splice;
mod ssa;
#[cfg(test)]
mod tests;
mod unbracket;
mod waves;

use svm_frontend_ir as ir;
use svm_frontend_ir::Program;

pub use emit::{TooLarge, emit};

/// How much work to do.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Level {
    /// Only what bytecode needs: iterators become state machines, and what cannot be reached goes.
    None,
    Full,
}

/// Makes `program` ready for [`emit()`], and as fast as `level` asks.
pub fn optimize(program: &mut Program, level: Level) {
    optimize_within(program, level, effort::BUDGET);
}

/// `budget` is how many instructions may get the full effort.
fn optimize_within(program: &mut Program, level: Level, budget: usize) {
    ir::debug_validate(program, "the front end");
    ir::map_in_parallel(program.functions.iter_mut(), |function| {
        ir::tidy(function);
        let insts = function.blocks.iter_mut().flat_map(|block| &mut block.insts);
        insts.filter(|inst| !splice::needs_position(inst.op)).for_each(|inst| inst.at = None);
    });
    prune::prune(program);
    if level == Level::Full {
        devirtualize::devirtualize(program);
    }
    iterators::form_delegations(program);
    if level == Level::Full {
        iterators::inline_iterators(program);
        prune::prune(program);
        ir::debug_validate(program, "inlining iterators");
    }
    iterators::lower_iterators(program, level);
    ir::debug_validate(program, "lowering iterators");
    prune::prune(program);
    if level == Level::Full {
        routines::optimize_routines(program, budget);
        prune::prune(program);
        class_switch::form_class_switches(program);
        dead_params::remove_dead_params(program);
        ir::map_in_parallel(program.functions.iter_mut(), |function| {
            select::form_selects(function);
            rotate::rotate_loops(function);
        });
        ir::debug_validate(program, "optimising routines");
    }
}
