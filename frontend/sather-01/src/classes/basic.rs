//! The basic classes, whose values are held in place: `INT`, the other built-in ones, and their heirs.

use super::inheritance::MOST_ANCESTORS;
use super::{ClassIndex, TypeId, Universe};

/// The built-in class from which a basic class descends.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Basic {
    Bool,
    Char,
    Int,
    Real,
    Double,
    /// `F_OB`
    Pointer,
}

impl Basic {
    pub fn is_float(self) -> bool {
        matches!(self, Self::Real | Self::Double)
    }

    pub fn is_number(self) -> bool {
        self == Self::Int || self.is_float()
    }
}

impl Universe<'_> {
    pub fn basic(&mut self, ty: TypeId) -> Option<Basic> {
        self.basic_class(self.ty(ty)?.class, 0)
    }

    /// Whether `ty` is a class, and not a basic one.
    pub fn is_object(&mut self, ty: TypeId) -> bool {
        self.ty(ty).is_some() && self.basic(ty).is_none()
    }

    /// This goes by names alone, since resolving a parent's arguments may need the answer.
    fn basic_class(&mut self, class: ClassIndex, depth: usize) -> Option<Basic> {
        if let Some(&known) = self.basics.get(&class) {
            return known;
        }
        // A class that inherits from itself finds this entry.
        self.basics.insert(class, None);
        let basic = match self.standard_name(class) {
            Some("BOOL") => Some(Basic::Bool),
            Some("CHAR") => Some(Basic::Char),
            Some("INT") => Some(Basic::Int),
            Some("REAL") => Some(Basic::Real),
            Some("DOUBLE") => Some(Basic::Double),
            Some("F_OB") => Some(Basic::Pointer),
            _ if depth > MOST_ANCESTORS => None,
            _ => {
                let parents: Vec<_> = self.named_parents(class).collect();
                parents.into_iter().find_map(|(parent, _)| self.basic_class(parent, depth + 1))
            }
        };
        self.basics.insert(class, basic);
        basic
    }
}
