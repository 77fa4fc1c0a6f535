//! The machine values that Sather's values are made of.

use super::TypeId;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Scalar {
    Byte,
    Short,
    Int,
    Long,
    Single,
    Double,
    /// A value of an abstract or closure type.
    Any,
    /// A reference to an object of this class.
    Object(TypeId),
}

impl Scalar {
    /// The scalar that the library's class `name` is, if it is a primitive one.
    pub(super) fn of_primitive(name: &str) -> Option<Self> {
        match name {
            "BOOL" | "CHAR" => Some(Scalar::Byte),
            "C_HALF_WORD" => Some(Scalar::Short),
            "INT" => Some(Scalar::Int),
            "INT64" | "EXT_OB" | "C_PTR" => Some(Scalar::Long),
            "FLT" => Some(Scalar::Single),
            "FLTD" => Some(Scalar::Double),
            _ => None,
        }
    }

    /// The bits that it has, if it is narrower than its register. It is held without a sign.
    pub fn mask(self) -> Option<i32> {
        match self {
            Scalar::Byte => Some(0xff),
            Scalar::Short => Some(0xffff),
            _ => None,
        }
    }
}
