//! Which types can pass to and from foreign code, and as what.

use svm_bytecode::ForeignType;
use svm_frontend_base::source::Span;

use super::types::TypeKind;
use super::{Category, Member, MemberKind, Origin, TypeId, Universe};
use crate::syntax::Known;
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

/// The words that start a C type which is not a pointer, unless a `*` ends it.
const VALUE_WORDS: [&str; 11] =
    ["struct", "union", "enum", "char", "short", "int", "long", "signed", "unsigned", "float", "double"];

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
        _ if class.starts_with("C_") && class.ends_with("_PTR") => Pointer,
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

impl Universe<'_> {
    /// The language of `ty`, if it is an external class.
    pub fn language(&mut self, ty: TypeId) -> Option<Language> {
        if self.category(ty) != Category::External {
            return None;
        }
        if let ClassKind::External(language) = self.class_text(ty)?.0.kind { Some(language) } else { None }
    }

    /// The name of the library class that `ty` instantiates, or an empty one.
    fn library_name(&self, ty: TypeId) -> &str {
        match self.kind(ty) {
            TypeKind::Class(definition, _) if self.origin(ty) == Origin::Library => {
                self.names.text(self.catalog.get(definition).name)
            }
            _ => "",
        }
    }

    /// How `ty` passes in an external class of `language`, if it can.
    pub fn crossing(&mut self, ty: TypeId, language: Language) -> Option<Crossing> {
        if language == Language::Fortran {
            return fortran_crossing(self.library_name(ty));
        }
        if let Some(scalar) = c_scalar(self.library_name(ty)) {
            return Some(Crossing::Scalar(scalar));
        }
        match self.category(ty) {
            Category::External if self.language(ty) == Some(Language::C) && self.c_value_type(ty).is_none() => {
                Some(Crossing::Scalar(ForeignType::Pointer))
            }
            Category::Reference if self.has_c_elements(ty) => Some(Crossing::Elements),
            Category::Reference | Category::Abstract | Category::Closure if language == Language::Host => {
                Some(Crossing::Object)
            }
            _ => None,
        }
    }

    /// The type of `ty` in foreign memory, if it is a scalar of `language`.
    pub fn foreign_scalar(&mut self, ty: TypeId, language: Language) -> Option<ForeignType> {
        if let Crossing::Scalar(scalar) = self.crossing(ty, language)? { Some(scalar) } else { None }
    }

    fn has_c_elements(&mut self, ty: TypeId) -> bool {
        let Some(element) = self.layout(ty).element else { return false };
        // Only the element's own class is asked about, since an array may hold arrays of its own class.
        self.category(element) != Category::Reference
            && self.foreign_scalar(element, Language::C).is_some_and(|scalar| scalar != ForeignType::LongDouble)
    }

    /// The `C_name` of an external class, if that is plainly not a pointer.
    pub(super) fn c_value_type(&mut self, ty: TypeId) -> Option<String> {
        let name = self.names.intern("C_name");
        let &reader = self.members_named(ty, name).first()?;
        let MemberKind::Reader(constant) = self.member(reader).kind else { return None };
        let &Expr { kind: ExprKind::Literal(Literal::Str(text)), .. } = constant.declaration.value? else {
            return None;
        };
        let text = String::from_utf8_lossy(text).trim().to_owned();
        let is_value = !text.ends_with('*') && text.split_whitespace().any(|word| VALUE_WORDS.contains(&word));
        is_value.then_some(text)
    }

    /// Whether every type in `member`'s signature is named for its language, so that it has a symbol of its bare name.
    pub fn has_only_foreign_types(&mut self, member: &Member) -> bool {
        let is_sathers = |universe: &Self, ty| universe.primitive(ty).is_some() && universe.library_name(ty) != "C_PTR";
        !member.signature.types().any(|ty| is_sathers(self, ty))
    }

    /// Whether `member` is a routine of an external class whose address foreign code can be given.
    pub fn has_foreign_address(&mut self, member: &Member) -> bool {
        let Some(language) = self.language(member.owner).filter(|&it| it != Language::Host) else { return false };
        matches!(member.kind, MemberKind::Routine(..))
            && !member.is_iterator
            && member.signature.types().all(|ty| self.foreign_scalar(ty, language).is_some())
    }

    /// The `F_ROUT` type with the signature of the `ROUT` type `closure`.
    pub fn foreign_routine_type(&mut self, closure: TypeId, at: Span) -> TypeId {
        let Some(definition) = self.find_definition(Origin::Library, Known::ForeignRout.into(), 1) else {
            self.error(at, "the library has no class for `F_ROUT`");
            return TypeId::ERROR;
        };
        self.instantiate(definition, &[closure], Some(at))
    }
}
