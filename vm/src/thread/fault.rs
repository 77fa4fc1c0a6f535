//! The messages for failed checks. Both tiers report through here, so they say the same.

use svm_bytecode::{ClassId, Fault, Instruction, SelectorId};

use super::{Stop, Thread, Unwinding};
use crate::backtrace::Position;
use crate::program::{Program, class_in};

/// A failed check, with the values that its message shows.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Trap {
    Void,
    Index {
        index: i32,
        length: u32,
    },
    Range {
        start: i32,
        count: i32,
        length: u32,
    },
    NegativeLength(i32),
    /// The object's class is not the one needed, or lacks the method.
    Class(ClassId),
    Overflow,
    ZeroDivide,
    /// A `fail` instruction.
    Fail,
}

impl Trap {
    /// The trap for a fault that an operator gave.
    pub fn arithmetic(fault: Fault) -> Self {
        if fault == Fault::ZeroDivide { Trap::ZeroDivide } else { Trap::Overflow }
    }
}

impl Thread<'_> {
    /// Stops the program because the instruction at `position` failed a check. The caller records the frame.
    #[cold]
    pub fn trap(&self, position: Position, trap: Trap) -> Unwinding {
        self.stop(explain(self.program(), position, trap))
    }

    /// Stops the program because a dispatched call has found no method.
    #[cold]
    pub fn lack_method(&self, selector: SelectorId, class: ClassId) -> Unwinding {
        self.stop(missing_method(self.program(), selector, class))
    }
}

fn missing_method(program: &Program, selector: SelectorId, class: ClassId) -> Stop {
    let (class, method) = (&program.class(class).name, &program.module.selectors[selector.index()].name);
    Stop::fault(Fault::Cast, format!("class {class} has no routine {method}"))
}

fn explain(program: &Program, position: Position, trap: Trap) -> Stop {
    let module = &program.module;
    let routine = program.routine(position.routine);
    let class_name = |class: ClassId| &program.class(class).name;
    match (trap, &routine.code[position.pc.index()]) {
        (Trap::Fail, Instruction::Fail { fault, message }) => {
            Stop::fault(*fault, String::from_utf8_lossy(&module.constants[message.index()]))
        }
        (Trap::Void, Instruction::Raise { .. } | Instruction::Reraise { .. }) => {
            Stop::fault(Fault::Void, "the exception to raise is void")
        }
        // The optimiser turns one kind of access into another, and must not change the message.
        (Trap::Void | Trap::Fail, _) => Stop::fault(Fault::Void, "access to a void object"),
        (Trap::Index { index, length }, _) => {
            Stop::fault(Fault::Bounds, format!("index {index} is out of bounds for size {length}"))
        }
        (Trap::Range { start, count, length }, _) => Stop::fault(
            Fault::Bounds,
            format!("{count} elements from index {start} are out of bounds for size {length}"),
        ),
        (Trap::NegativeLength(length), _) => {
            Stop::fault(Fault::Bounds, format!("an array cannot have the negative size {length}"))
        }
        (Trap::Class(class), Instruction::Dispatch { selector, .. }) => missing_method(program, *selector, class),
        (Trap::Class(class), Instruction::Cast { dst, .. }) => {
            let needed = class_name(class_in(routine, *dst));
            Stop::fault(Fault::Cast, format!("an object of class {} is not a {needed}", class_name(class)))
        }
        (Trap::Class(class), _) => Stop::fault(Fault::Cast, format!("unexpected class {}", class_name(class))),
        (Trap::Overflow, _) => Stop::fault(Fault::Overflow, "integer overflow"),
        (Trap::ZeroDivide, _) => Stop::fault(Fault::ZeroDivide, "division by zero"),
    }
}
