//! Turns a verified module into the tables that both tiers run from.
//!
//! Loading does as little as it can: a routine is expanded for the interpreter, and a selector gets its table, on first
//! use. Everything here is shared with the compiler thread, so what changes afterwards is atomic.

mod layout;
mod literals;

use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicU64, AtomicUsize};
use std::sync::{Arc, OnceLock};

use svm_bytecode::{Class, ClassId, ClassSetId, Module, Reg, Routine, RoutineId, SelectorId, Type};

pub(crate) use self::layout::{Layout, Slot, holds_reference, width};
use self::literals::Literals;
use crate::embed::{HOST_STACK, Handles};
use crate::ffi::Imports;
use crate::heap::{Heap, Object};
use crate::native::{self, Native};
use crate::tiering::RoutineState;
use crate::{Config, LoadError, interp};

/// Native stack for the VM's own routines, the collector and the natives, which never check the limit.
const RUNTIME_STACK: usize = 192 << 10;
/// Each table has an entry for every class, so a small module could otherwise fill any memory with them.
const MOST_TABLE_ENTRIES: usize = 1 << 24;

pub(crate) struct Program {
    pub module: Arc<Module>,
    /// Whether it runs under the scheduler.
    pub is_parallel: bool,
    /// Whether its compiled loops and calls answer calls for attention, from the scheduler or from the host.
    pub polls: bool,
    /// Whether its code says what it is doing.
    pub profiles: bool,
    pub routines: Box<[LoadedRoutine]>,
    pub natives: Box<[&'static Native]>,
    pub imports: Imports,
    pub globals: Box<[AtomicU64]>,
    pub literals: Literals,
    pub handles: Arc<Handles>,
    /// The bytes that stay free below a stack's limit.
    pub stack_reserve: usize,
    layouts: Arc<[Layout]>,
    monitor_class: Class,
    reference_globals: Box<[usize]>,
    /// For each selector, the method of each class.
    method_tables: Box<[ClassTable<Option<RoutineId>>]>,
    /// For each class set, whether each header tag is in it.
    memberships: Box<[ClassTable<bool>]>,
    table_entries: AtomicUsize,
}

/// Made on first use, unless the tables have reached their limit.
type ClassTable<T> = OnceLock<Option<Box<[T]>>>;

/// What the tiers know of one routine.
#[derive(Default)]
pub(crate) struct LoadedRoutine {
    pub expanded: OnceLock<interp::Code>,
    pub tiering: RoutineState,
}

impl Program {
    pub fn load(
        verified: crate::Module,
        is_parallel: bool,
        layouts: Arc<[Layout]>,
        heap: &Heap,
        config: &Config,
    ) -> Result<Self, LoadError> {
        let (module, host_stack) =
            (Arc::clone(verified.bytecode()), if config.has_host_code() { HOST_STACK } else { 0 });
        let natives = module.natives.iter().map(|import| native::bind(import, &layouts)).collect::<Result<_, _>>()?;
        Ok(Self {
            routines: module.routines.iter().map(|_| LoadedRoutine::default()).collect(),
            natives,
            imports: Imports::load(&module, &layouts, config)?,
            globals: module.globals.iter().map(|_| AtomicU64::new(0)).collect(),
            literals: Literals::create(&module, &layouts, heap).ok_or(LoadError::HeapTooSmall)?,
            stack_reserve: RUNTIME_STACK + host_stack + 2 * largest_compiled_frame(&module),
            reference_globals: (0..module.globals.len()).filter(|&at| module.globals[at].is_reference()).collect(),
            method_tables: module.selectors.iter().map(|_| OnceLock::new()).collect(),
            memberships: module.class_sets.iter().map(|_| OnceLock::new()).collect(),
            table_entries: AtomicUsize::new(0),
            handles: Handles::new(verified),
            is_parallel,
            profiles: config.profiles,
            polls: is_parallel || config.is_interruptible,
            layouts,
            monitor_class: Class { name: "<monitor>".into(), ..Class::default() },
            module,
        })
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

    /// The routine that implements `selector` for objects of `class`.
    pub fn method(&self, selector: SelectorId, class: ClassId) -> Option<RoutineId> {
        self.method_table(selector).map_or_else(|| self.find_method(selector, class), |table| table[class.index()])
    }

    fn find_method(&self, selector: SelectorId, class: ClassId) -> Option<RoutineId> {
        let methods = &self.class(class).methods;
        methods.binary_search_by_key(&selector, |method| method.selector).ok().map(|index| methods[index].routine)
    }

    /// The method of each class for `selector`, if there is room for the table.
    pub fn method_table(&self, selector: SelectorId) -> Option<&[Option<RoutineId>]> {
        let make = || (0..self.class_count()).map(|index| self.find_method(selector, ClassId::new(index))).collect();
        self.method_tables[selector.index()].get_or_init(|| self.admits_table().then(make)).as_deref()
    }

    pub fn is_member(&self, set: ClassSetId, class: ClassId) -> bool {
        let search = || self.module.class_sets[set.index()].classes.binary_search(&class).is_ok();
        self.membership(set).map_or_else(search, |table| table[Object::tag_of(class) as usize])
    }

    /// Whether each tag, as [`Object::tag_of`] gives it, is that of a class in `set`, if there is room for the table.
    /// Tag 0 stands for void.
    pub fn membership(&self, set: ClassSetId) -> Option<&[bool]> {
        let make = || {
            let mut members = vec![false; self.layouts.len() + 1];
            for &class in &self.module.class_sets[set.index()].classes {
                members[Object::tag_of(class) as usize] = true;
            }
            members.into()
        };
        self.memberships[set.index()].get_or_init(|| self.admits_table().then(make)).as_deref()
    }

    fn admits_table(&self) -> bool {
        self.table_entries.fetch_add(self.class_count(), Relaxed) + self.class_count() <= MOST_TABLE_ENTRIES
    }

    /// The globals that the collector must trace.
    pub fn reference_globals(&self) -> impl Iterator<Item = &AtomicU64> {
        self.reference_globals.iter().map(|&index| &self.globals[index])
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

/// The largest native frame that compiled code may have. It tests the stack limit only after making its frame.
pub(crate) fn largest_compiled_frame(module: &Module) -> usize {
    let cells = |routine: &Routine| routine.register_count() + routine.signature.results.len();
    (32 << 10) + 64 * module.routines.iter().map(cells).max().unwrap_or(0)
}
