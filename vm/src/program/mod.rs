//! A verified module, with the tables that both tiers run from.
//!
//! A [`Program`] never changes, and has no part in any run: globals, objects and machine code are on the floors above.
//! So the compiler thread reads it freely. Loading does as little as it can, and makes each table on its first use.

mod class_tables;
mod intrinsics;
mod module;

use std::sync::Arc;

use svm_bytecode::{Class, ClassId, Reg, Routine, RoutineId, Type};

use self::class_tables::ClassTables;
pub(crate) use self::intrinsics::{Bracket, Intrinsic};
pub use self::module::Module;
use crate::heap::{Layout, Payload};

pub(crate) struct Program {
    pub verified: Module,
    /// The bytecode of `verified`, one step nearer.
    pub module: Arc<svm_bytecode::Module>,
    pub mode: Mode,
    /// For each class, and then for the monitor. The heap has them too.
    pub layouts: Arc<[Layout]>,
    monitor_class: Class,
    tables: ClassTables,
}

/// All that code depends on, apart from its module.
#[derive(Clone, Copy)]
pub(crate) struct Mode {
    /// Whether it runs under the scheduler.
    pub is_parallel: bool,
    /// Whether two of its threads can run at the same moment.
    pub can_race: bool,
    /// Whether its compiled loops and calls answer calls for attention, from the scheduler or from the host.
    pub polls: bool,
    /// Whether its code says what it is doing.
    pub profiles: bool,
}

impl Program {
    /// `monitor` describes the objects of the VM's own class, which are locks and gates.
    pub fn new(verified: Module, mode: Mode, monitor: &'static Payload) -> Self {
        let module = Arc::clone(verified.bytecode());
        Self {
            layouts: Layout::of_all(&module.classes, monitor).collect(),
            monitor_class: Class { name: "<monitor>".into(), ..Class::default() },
            tables: ClassTables::new(&module),
            verified,
            module,
            mode,
        }
    }

    #[inline]
    pub fn routine(&self, id: RoutineId) -> &Routine {
        &self.module.routines[id.index()]
    }

    /// The classes of the module, and the VM's own.
    pub fn class_count(&self) -> usize {
        self.layouts.len()
    }

    pub fn class(&self, id: ClassId) -> &Class {
        self.module.classes.get(id.index()).unwrap_or(&self.monitor_class)
    }

    pub fn monitor_layout(&self) -> &Layout {
        &self.layouts[self.module.classes.len()]
    }

    pub fn layout(&self, class: ClassId) -> &Layout {
        &self.layouts[class.index()]
    }

    /// The layout of the objects in `register`, which the verifier has seen to be of one class.
    pub fn layout_in(&self, routine: &Routine, register: Reg) -> &Layout {
        self.layout(class_in(routine, register))
    }
}

/// The type of `register`, which the verifier has seen to exist.
pub(crate) fn type_in(routine: &Routine, register: Reg) -> Type {
    routine.register_type(register).expect("the verifier checks register numbers")
}

/// The class of the objects in `register`, which the verifier has seen to be of one class.
pub(crate) fn class_in(routine: &Routine, register: Reg) -> ClassId {
    match type_in(routine, register) {
        Type::Ref(class) => class,
        _ => unreachable!("the verifier checks that object operands have a class"),
    }
}
