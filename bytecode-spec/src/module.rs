//! A module in memory: what the reader gives and the writer takes.

use crate::Foreign;
use crate::{ClassId, FileId, Instruction, Library, LocationId, NameId, Pc, Reg, RoutineId, SelectorId};
use crate::{Exports, Signature, Storage, Type};

/// A whole program.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Module {
    /// The layouts of objects.
    pub classes: Vec<Class>,
    /// The sets that `instance_of` tests.
    pub class_sets: Vec<ClassSet>,
    /// The operations that `dispatch` looks up in an object's class.
    pub selectors: Vec<Selector>,
    /// Variables that live as long as the program. Each starts as zero.
    pub globals: Vec<Type>,
    /// Byte strings, for `bytes` and for the messages of `fail`.
    pub constants: Vec<Vec<u8>>,
    /// The routines that the VM must supply.
    pub natives: Vec<NativeImport>,
    /// What the host or C must supply, and what C may call.
    pub foreign: Foreign,
    /// The code.
    pub routines: Vec<Routine>,
    /// Runs once, before anything else. It takes and gives nothing.
    pub initializer: Option<RoutineId>,
    /// The program. It takes nothing and gives the exit status as one `I32`.
    pub entry: Option<RoutineId>,
    /// What each new thread runs. It takes and gives one `Any`.
    pub thread_entry: Option<RoutineId>,
    /// Turns an uncaught exception into text, if its class has this method. It takes only the receiver, and gives
    /// one reference, which the VM ignores unless it is to an object whose elements are single `U8`s.
    pub describe: Option<SelectorId>,
    /// What a host may call.
    pub exports: Exports,
    /// Source positions. Empty in a stripped module.
    pub debug: DebugInfo,
    /// In a library, the classes that other code can be compiled against.
    pub library: Option<Library>,
}

impl Module {
    /// Drops the source positions. Backtraces then name routines, but no files, lines or inlined calls.
    pub fn strip(&mut self) {
        self.debug = DebugInfo::default();
        self.foreign.imports.iter_mut().for_each(|import| import.declared_at = None);
        self.routines.iter_mut().for_each(|routine| routine.locations = Vec::new());
        self.library.iter_mut().for_each(Library::strip);
    }
}

/// The layout and the methods of objects.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Class {
    /// The name that the source language gives it.
    pub name: String,
    /// Whether objects are boxed values, which are compared by content, and have no identity.
    pub is_value: bool,
    /// The fields that every object has.
    pub fields: Vec<Storage>,
    /// The parts of one array element, if objects have an array portion after their fields.
    pub element: Option<Vec<Storage>>,
    /// Sorted by selector, each at most once.
    pub methods: Vec<Method>,
}

/// A class's implementation of a selector.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Method {
    /// The operation.
    pub selector: SelectorId,
    /// Takes the receiver and then the selector's parameters.
    pub routine: RoutineId,
}

/// Some classes, in ascending order.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct ClassSet {
    /// The members.
    pub classes: Vec<ClassId>,
}

/// An operation that classes implement in their own ways.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Selector {
    /// For messages and listings only.
    pub name: String,
    /// The first parameter is the receiver, and is `Any`.
    pub signature: Signature,
}

/// A routine of the VM, found by its name and checked against its signature at load.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct NativeImport {
    /// The VM's name for it.
    pub name: String,
    /// The types that this module calls it with.
    pub signature: Signature,
}

/// A unit of code.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Routine {
    /// For messages and listings only.
    pub name: String,
    /// The parameters arrive in the first registers.
    pub signature: Signature,
    /// The types of the registers after the parameters. Each is zero when a call starts.
    pub locals: Vec<Type>,
    /// Starts at the first instruction, and may not run past the last.
    pub code: Vec<Instruction>,
    /// Ascending ranges that do not overlap.
    pub handlers: Vec<Handler>,
    /// The source position of each instruction, or nothing at all. A backtrace leaves out a call that has no position
    /// in a routine that has this table, so that glue code stays invisible.
    pub locations: Vec<Option<LocationId>>,
}

impl Routine {
    /// The number of registers, parameters included.
    pub fn register_count(&self) -> usize {
        self.signature.params.len() + self.locals.len()
    }

    /// The type of `register`, if there is one of that number.
    pub fn register_type(&self, register: Reg) -> Option<Type> {
        let params = &self.signature.params;
        params.get(register.index()).or_else(|| self.locals.get(register.index() - params.len())).copied()
    }

    /// The handler that takes an exception raised at `pc`.
    pub fn handler_at(&self, pc: Pc) -> Option<&Handler> {
        let candidate = self.handlers.partition_point(|handler| handler.end <= pc);
        self.handlers.get(candidate).filter(|handler| handler.start <= pc)
    }
}

/// Where an exception raised in a range of instructions goes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Handler {
    /// The first instruction covered.
    pub start: Pc,
    /// The instruction after the last one covered.
    pub end: Pc,
    /// Where execution goes on.
    pub target: Pc,
    /// An `Any` register, which receives the exception. All others keep their values.
    pub exception: Reg,
}

/// The tables behind backtraces.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct DebugInfo {
    /// Source files.
    pub files: Vec<String>,
    /// Names of source routines, inlined ones included.
    pub names: Vec<String>,
    /// Source positions.
    pub locations: Vec<Location>,
}

/// A source position, and the chain of inlined calls that led to it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Location {
    /// The source file.
    pub file: FileId,
    /// Counted from 1, or 0 if only the routine is known.
    pub line: u32,
    /// Counted from 1, in characters.
    pub column: u32,
    /// The source routine that holds the position.
    pub routine: NameId,
    /// The call that this routine was inlined at. It is an earlier entry of the table.
    pub inlined_at: Option<LocationId>,
}
