//! The kinds of function that lowering makes, and their names.

use super::closures::Closure;
use crate::check::BodyId;
use crate::check::typed::Check;
use crate::classes::{MemberId, TypeId, Universe};

/// A function that has an id, and is still to be made.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) enum Task {
    Body(BodyId),
    Generated(Generated, TypeId),
    /// The method that calls `target` for a member of a polymorphic type, with the conversions between the two.
    Adapter {
        dispatcher: MemberId,
        target: MemberId,
    },
    /// The call of a bound method.
    Closure(Closure),
    /// Makes the exception for a check that has failed.
    Failure(Check),
    /// Calls this `main`.
    Entry(MemberId),
    /// What a host calls.
    Export(MemberId),
    ExportedCreation(TypeId),
    /// What C calls.
    Callback(MemberId),
}

/// A routine that follows from the layout of a class. Each takes an object of that class first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Generated {
    /// Takes nothing, and gives a value object that nothing has initialised.
    Blank,
    Clone,
    /// Makes the first of two value objects equal to the second.
    Overwrite,
    Equal,
    /// The predefined `string`.
    Text,
    /// `##`
    CreateLike,
    CheckInvariant,
    /// The text of an exception that nothing handles.
    Describe,
}

impl Task {
    pub fn function_name(&self, universe: &Universe) -> String {
        let member = |id| universe.qualified_name(&universe.member(id));
        match *self {
            Self::Body(BodyId::Member(id)) => member(id),
            Self::Body(BodyId::Creation(class)) => format!("#{}", universe.type_name(class)),
            Self::Body(BodyId::Shared(id)) => {
                format!("{} (shared attributes)", universe.type_name(universe.attribute(id).owner))
            }
            Self::Generated(routine, ty) => format!("{} ({routine:?})", universe.type_name(ty)),
            Self::Adapter { target, .. } => format!("{} (dispatched)", member(target)),
            Self::Closure(ref closure) => format!("{} (bound)", member(closure.member)),
            Self::Failure(check) => format!("#{} (failed check)", check.class_name()),
            Self::Entry(_) => "entry".to_owned(),
            Self::Export(id) => format!("{} (export)", member(id)),
            Self::ExportedCreation(class) => format!("#{} (export)", universe.type_name(class)),
            Self::Callback(id) => format!("{} (callback)", member(id)),
        }
    }
}
