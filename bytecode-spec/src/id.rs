//! Indices into the tables of a module, one type for each table.

macro_rules! ids {
    ($($(#[$doc:meta])* $name:ident;)*) => {$(
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub struct $name(pub u32);

        impl $name {
            /// The id of the entry at `index`.
            pub const fn new(index: usize) -> Self {
                Self(index as u32)
            }

            /// The position of the entry in its table.
            pub const fn index(self) -> usize {
                self.0 as usize
            }
        }
    )*};
}

ids! {
    /// An entry of [`Module::classes`](crate::Module::classes).
    ClassId;
    /// An entry of [`Module::class_sets`](crate::Module::class_sets).
    ClassSetId;
    /// An entry of [`Module::constants`](crate::Module::constants).
    ConstantId;
    /// An entry of [`Foreign::imports`](crate::Foreign::imports).
    ForeignId;
    /// An entry of [`Module::globals`](crate::Module::globals).
    GlobalId;
    /// An entry of [`Module::natives`](crate::Module::natives).
    NativeId;
    /// An entry of [`Module::routines`](crate::Module::routines).
    RoutineId;
    /// An entry of [`Module::selectors`](crate::Module::selectors).
    SelectorId;
    /// An entry of [`Exports::types`](crate::Exports::types).
    SourceTypeId;
    /// An entry of [`DebugInfo::files`](crate::DebugInfo::files).
    FileId;
    /// An entry of [`DebugInfo::names`](crate::DebugInfo::names).
    NameId;
    /// An entry of [`DebugInfo::locations`](crate::DebugInfo::locations).
    LocationId;
}
