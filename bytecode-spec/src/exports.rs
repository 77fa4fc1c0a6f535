//! What a module offers to its host: routines and iterators, with the types that they have in their source.

use crate::{ClassId, ClassSetId, RoutineId, SourceTypeId};

/// The export tables of a [`Module`](crate::Module).
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Exports {
    /// The types that the routines mention. Each refers only to earlier ones.
    pub types: Vec<SourceType>,
    /// What a host may call.
    pub routines: Vec<Export>,
}

impl Exports {
    /// Whether both tables are empty.
    pub fn is_empty(&self) -> bool {
        self.types.is_empty() && self.routines.is_empty()
    }

    /// The name and the types of `export`, such as `POINT::plus(POINT):POINT`. Several results are in parentheses.
    pub fn describe(&self, export: &Export) -> String {
        let mut text = format!("{}::{}", self.type_name(export.owner), export.name);
        if !export.params.is_empty() {
            text += &format!("({})", self.type_names(&export.params));
        }
        match export.results.len() {
            0 => text,
            1 => format!("{text}:{}", self.type_names(&export.results)),
            _ => format!("{text}:({})", self.type_names(&export.results)),
        }
    }

    /// The names of `types`, with a comma between each two.
    pub fn type_names(&self, types: &[SourceTypeId]) -> String {
        types.iter().map(|&ty| self.type_name(ty)).collect::<Vec<_>>().join(",")
    }

    fn type_name(&self, ty: SourceTypeId) -> &str {
        self.types.get(ty.index()).map_or("?", |ty| &ty.name)
    }
}

/// A routine or an iterator that a host may call.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Export {
    /// The type of its receiver, which is also the class that a host finds it in.
    pub owner: SourceTypeId,
    /// Its name in that class. Overloads share one.
    pub name: String,
    /// What it takes besides the receiver.
    pub params: Vec<SourceTypeId>,
    /// What it gives, or each time yields.
    pub results: Vec<SourceTypeId>,
    /// Takes the receiver and the parameters. It gives the results, or for an iterator one reference: a new frame.
    pub routine: RoutineId,
    /// For an iterator: takes the frame, and gives an `I32` that is 0 once it has ended, and then the results.
    pub resume: Option<RoutineId>,
}

/// A type of the source language.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct SourceType {
    /// As the source language writes it.
    pub name: String,
    /// How its values are held.
    pub form: Form,
}

/// What the values of a [`SourceType`] are, and so which registers hold one.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Form {
    /// False or true, as 0 or 1 in an `I32`.
    Bool,
    /// A byte of text, as 0 to 255 in an `I32`.
    Char,
    /// A signed integer.
    I32,
    /// A signed integer.
    I64,
    /// An IEEE single.
    F32,
    /// An IEEE double.
    F64,
    /// The registers of each of these types in turn.
    Tuple(Vec<SourceTypeId>),
    /// A reference to an object that is nothing but its elements, so that a host may make one. A string is an array
    /// of `Char`.
    Array {
        /// Its parts are the registers of one element.
        class: ClassId,
        /// The type of the elements.
        element: SourceTypeId,
    },
    /// A reference to an object of this class, which means nothing to the host.
    Object(ClassId),
    /// An `Any` that is void or of a class in this set.
    Abstract(ClassSetId),
    /// An `Any` that may be of any class.
    Any,
}
