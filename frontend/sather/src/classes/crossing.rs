//! Which types can pass to and from foreign code, and as what.

use svm_bytecode::ForeignType;

use super::{Category, Member, MemberKind, TypeId, Universe};
use crate::syntax::tree::{ClassKind, Expr, ExprKind, Language, Literal};

/// What a value of some type is on the other side.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Crossing {
    /// A number or an address, held in the same registers on both sides.
    Scalar(ForeignType),
    /// An object whose array part C sees.
    Elements,
    /// Any other object, for a host.
    Object,
    /// One of the `F_ARRAY` classes: its `address`.
    FortranArray,
    /// Its `address`, and later its `size`.
    FortranString,
    /// An alternate return, which is not passed at all.
    Handler,
}

impl Crossing {
    /// How `ty` passes in an external class of `language`, if it can.
    pub fn of(universe: &mut Universe, ty: TypeId, language: Language) -> Option<Crossing> {
        if language == Language::Fortran {
            return fortran_crossing(library_name(universe, ty));
        }
        if let Some(scalar) = c_scalar(library_name(universe, ty)) {
            return Some(Crossing::Scalar(scalar));
        }
        match universe.category(ty) {
            Category::External
                if language_of(universe, ty) == Some(Language::C) && c_value_type(universe, ty).is_none() =>
            {
                Some(Crossing::Scalar(ForeignType::Pointer))
            }
            Category::Reference if has_c_elements(universe, ty) => Some(Crossing::Elements),
            Category::Reference | Category::Abstract | Category::Closure if language == Language::Host => {
                Some(Crossing::Object)
            }
            _ => None,
        }
    }
}

/// The words that start a C type which is not a pointer, unless a `*` ends it.
const VALUE_WORDS: [&str; 11] =
    ["struct", "union", "enum", "char", "short", "int", "long", "signed", "unsigned", "float", "double"];

/// The library's classes for C's pointer types.
const C_POINTERS: [&str; 14] = [
    "C_PTR",
    "C_TYPED_PTR",
    "C_CHAR_PTR",
    "C_SIGNED_CHAR_PTR",
    "C_UNSIGNED_CHAR_PTR",
    "C_SHORT_PTR",
    "C_UNSIGNED_SHORT_PTR",
    "C_INT_PTR",
    "C_UNSIGNED_INT_PTR",
    "C_LONG_PTR",
    "C_UNSIGNED_LONG_PTR",
    "C_FLOAT_PTR",
    "C_DOUBLE_PTR",
    "C_LONG_DOUBLE_PTR",
];

fn c_scalar(class: &str) -> Option<ForeignType> {
    use ForeignType::*;
    Some(match class {
        "BOOL" => Bool,
        "CHAR" => Char,
        "C_CHAR" | "C_SIGNED_CHAR" => I8,
        "C_UNSIGNED_CHAR" => U8,
        "C_SHORT" => I16,
        "C_UNSIGNED_SHORT" => U16,
        "INT" | "C_INT" => I32,
        "C_UNSIGNED_INT" => U32,
        "INT64" | "C_LONG" | "C_PTRDIFF_T" => I64,
        "C_UNSIGNED_LONG" | "C_SIZE_T" => U64,
        "FLT" | "C_FLOAT" => F32,
        "FLTD" | "C_DOUBLE" => F64,
        "C_LONG_DOUBLE" => LongDouble,
        "EXT_OB" | "FOREIGN_ROUT" => Pointer,
        _ if C_POINTERS.contains(&class) => Pointer,
        _ => return None,
    })
}

fn fortran_crossing(class: &str) -> Option<Crossing> {
    Some(Crossing::Scalar(match class {
        "F_INTEGER" | "F_LOGICAL" => ForeignType::I32,
        "F_REAL" => ForeignType::F32,
        "F_DOUBLE" => ForeignType::F64,
        "F_CHARACTER" => ForeignType::Char,
        "F_COMPLEX" => ForeignType::ComplexF32,
        "F_DOUBLE_COMPLEX" => ForeignType::ComplexF64,
        "FOREIGN_ROUT" => ForeignType::Pointer,
        "F_ARRAY" | "F_ARRAY2" | "F_ARRAY3" => return Some(Crossing::FortranArray),
        "F_STRING" => return Some(Crossing::FortranString),
        "F_HANDLER" => return Some(Crossing::Handler),
        _ => return None,
    }))
}

/// The language of `ty`, if it is an external class.
pub(crate) fn language_of(universe: &mut Universe, ty: TypeId) -> Option<Language> {
    if universe.category(ty) != Category::External {
        return None;
    }
    if let ClassKind::External(language) = universe.class_text(ty)?.0.kind { Some(language) } else { None }
}

/// The name of the library class that `ty` instantiates, or an empty one.
fn library_name<'a>(universe: &Universe<'a>, ty: TypeId) -> &'a str {
    universe.types.library_class(ty).map_or("", |(definition, _)| definition.spelling)
}

/// The type of `ty` in foreign memory, if it is a scalar of `language`.
pub(crate) fn foreign_scalar(universe: &mut Universe, ty: TypeId, language: Language) -> Option<ForeignType> {
    if let Crossing::Scalar(scalar) = Crossing::of(universe, ty, language)? { Some(scalar) } else { None }
}

fn has_c_elements(universe: &mut Universe, ty: TypeId) -> bool {
    let Some(element) = universe.layout(ty).element else { return false };
    // Only the element's own class is asked about, since an array may hold arrays of its own class.
    universe.category(element) != Category::Reference
        && foreign_scalar(universe, element, Language::C).is_some_and(|scalar| scalar != ForeignType::LongDouble)
}

/// The `C_name` of an external class, if that is plainly not a pointer.
pub(super) fn c_value_type(universe: &mut Universe, ty: TypeId) -> Option<String> {
    let name = universe.names.intern("C_name");
    let &reader = universe.members_named(ty, name).first()?;
    let MemberKind::Reader(constant) = universe.members[reader].kind else { return None };
    let &Expr { kind: ExprKind::Literal(Literal::Str(text)), .. } = constant.declaration.value? else {
        return None;
    };
    let text = String::from_utf8_lossy(text).trim().to_owned();
    let is_value = !text.ends_with('*') && text.split_whitespace().any(|word| VALUE_WORDS.contains(&word));
    is_value.then_some(text)
}

/// Whether every type in `member`'s signature is named for its language, so that it has a symbol of its bare name.
pub(crate) fn has_only_foreign_types(universe: &Universe, member: &Member) -> bool {
    let is_sathers = |ty| universe.types.primitive(ty).is_some() && library_name(universe, ty) != "C_PTR";
    !member.signature.types().any(is_sathers)
}

/// Whether `member` is a routine of an external class whose address foreign code can be given.
pub(crate) fn has_foreign_address(universe: &mut Universe, member: &Member) -> bool {
    let Some(language) = language_of(universe, member.owner).filter(|&it| it != Language::Host) else { return false };
    matches!(member.kind, MemberKind::Routine(..))
        && !member.is_iterator
        && member.signature.types().all(|ty| foreign_scalar(universe, ty, language).is_some())
}
