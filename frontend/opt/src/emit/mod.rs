//! Turns the typed IR, once it is free of iterators, into a bytecode module.
//!
//! [`emit_routine`] lists the steps that each function goes through. The tables are taken over as they are, since
//! the optimiser has pruned them; only the source positions are renumbered here.

mod encode;
mod layout;
mod live_ranges;
mod operands;
mod positions;
mod registers;
mod switches;

use svm_bytecode::{Module, NativeId, NativeImport, Routine, Selector, Signature, Type};
use svm_frontend_ir as ir;
use svm_frontend_ir::{Function, Program};

/// The most registers that a routine, and the most fields that a class, can have.
const MAX_SLOTS: usize = u16::MAX as usize;

/// A routine needs more registers, or an iterator a larger frame, than bytecode can name.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{routine} is too large: it holds more than {MAX_SLOTS} values at once")]
pub struct TooLarge {
    pub routine: String,
}

/// Translates a program that [`crate::optimize`] has been through, at any level.
pub fn emit(program: Program) -> Result<Module, TooLarge> {
    let Program {
        mut classes,
        class_sets,
        globals,
        constants,
        mut natives,
        foreign,
        initializer,
        entry,
        thread_entry,
        describe,
        exports,
        ..
    } = program;
    for class in &mut classes {
        if class.fields.len() > MAX_SLOTS {
            return Err(TooLarge { routine: class.name.clone() });
        }
        class.methods.sort_by_key(|method| method.selector);
    }
    let selectors = program
        .selectors
        .into_iter()
        .map(|ir::Selector { name, signature, .. }| Selector { name, signature })
        .collect();
    let chain_native = NativeId::new(natives.len());
    if program.functions.iter().any(|function| function.resumes_chain) {
        let signature = Signature { params: vec![Type::Any], results: vec![Type::Any] };
        natives.push(NativeImport { name: "backtrace_chain".to_owned(), signature });
    }
    let routines = ir::map_in_parallel(program.functions.into_iter(), |function| emit_routine(function, chain_native));
    let mut routines = routines.into_iter().collect::<Result<Vec<_>, _>>()?;
    let debug = positions::keep_used(&program.debug, &mut routines);
    let module = Module {
        classes,
        class_sets,
        selectors,
        globals,
        constants,
        natives,
        foreign,
        routines,
        initializer,
        entry,
        thread_entry,
        describe,
        exports,
        debug,
        library: None,
    };
    if cfg!(debug_assertions)
        && let Err(error) = svm_bytecode::verify(&module)
    {
        panic!("the emitted module is invalid: {error}");
    }
    Ok(module)
}

fn emit_routine(mut function: Function, chain_native: NativeId) -> Result<Routine, TooLarge> {
    switches::split_sparse(&mut function);
    ir::tidy(&mut function);
    let operands = operands::choose(&mut function);
    let chain_native = function.resumes_chain.then_some(chain_native);
    let registers = registers::allocate(&mut function, &operands).and_then(|mut registers| {
        registers.types.extend(chain_native.map(|_| Type::Any));
        (registers.types.len() <= MAX_SLOTS).then_some(registers)
    });
    let registers = registers.ok_or_else(|| TooLarge { routine: function.name.clone() })?;
    ir::tidy(&mut function);
    layout::arrange(&mut function);
    Ok(encode::encode(function, &operands, registers, chain_native))
}
