//! Types, each stored once, and their names.

use rustc_hash::FxHashMap;
use svm_frontend_base::diagnostics::Diagnostic;
use svm_frontend_base::source::Span;

use super::{ClassId, Universe};
use crate::syntax::tree::{Class, MethodKind, Mode};

/// These two end the instantiation of a class such as `A(T)` that mentions `A(A(T))`.
const MAX_NAMES_IN_TYPE: usize = 200;
const MAX_TYPES: usize = 20_000;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct TypeId(usize);

impl TypeId {
    pub const ERROR: Self = Self(0);
    pub const NOTHING: Self = Self(1);
    pub const VOID: Self = Self(2);
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Type<'a> {
    /// The type of what has been reported as wrong. It suits everything, so that one fault gives one message.
    Error,
    /// The type of a call that has no result.
    Nothing,
    Void,
    Class(Instance<'a>),
    /// `$C`, with the type `C`.
    Polymorphic(TypeId),
    Method(MethodKind, Signature<'a>),
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct Instance<'a> {
    pub class: ClassId,
    /// The length of a `ROW`, and the number of bounds of any other class.
    pub shape: usize,
    pub arguments: &'a [TypeId],
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct Parameter {
    pub mode: Mode,
    pub ty: TypeId,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct Signature<'a> {
    pub parameters: &'a [Parameter],
    pub result: Option<TypeId>,
}

impl Signature<'_> {
    pub fn types(self) -> impl Iterator<Item = TypeId> {
        self.parameters.iter().map(|parameter| parameter.ty).chain(self.result)
    }

    /// The types of the result, and then of the parameters that pass out.
    pub fn outputs(self) -> impl Iterator<Item = TypeId> {
        let passed_out = self.parameters.iter().filter(|parameter| parameter.mode.passes_out());
        self.result.into_iter().chain(passed_out.map(|parameter| parameter.ty))
    }
}

struct Entry<'a> {
    ty: Type<'a>,
    /// How many names spell it: 3 for `PAIR(INT; BOOL)`.
    size: usize,
}

pub(super) struct Types<'a> {
    list: Vec<Entry<'a>>,
    ids: FxHashMap<Type<'a>, TypeId>,
}

impl Types<'_> {
    pub fn new() -> Self {
        // In the order of the constants of `TypeId`.
        let list = [Type::Error, Type::Nothing, Type::Void].map(|ty| Entry { ty, size: 1 }).into();
        Self { list, ids: FxHashMap::default() }
    }
}

impl<'a> Universe<'a> {
    pub fn ty(&self, id: TypeId) -> Type<'a> {
        self.types.list[id.0].ty
    }

    /// Gives the error type if `ty` is made from it, or passes a limit, which is then reported at `span`.
    pub fn intern(&mut self, ty: Type<'a>, span: Span) -> TypeId {
        if let Some(&id) = self.types.ids.get(&ty) {
            return id;
        }
        let parts: Vec<TypeId> = match ty {
            Type::Class(instance) => instance.arguments.to_vec(),
            Type::Polymorphic(class) => vec![class],
            Type::Method(_, signature) => signature.types().collect(),
            Type::Error | Type::Nothing | Type::Void => Vec::new(),
        };
        if parts.contains(&TypeId::ERROR) {
            return TypeId::ERROR;
        }
        let size = 1 + parts.iter().map(|part| self.types.list[part.0].size).sum::<usize>();
        // A type with no span is one that the compiler derives from those of the program, and needs no limit.
        if span != Span::NOWHERE && !parts.is_empty() && (size > MAX_NAMES_IN_TYPE || self.types.list.len() > MAX_TYPES)
        {
            let error = Diagnostic::error(span, "the instantiation of generic classes goes too far here");
            self.report(error.note("a class such as `A(T)` that uses `A(A(T))` needs ever larger types"));
            return TypeId::ERROR;
        }
        let id = TypeId(self.types.list.len());
        self.types.list.push(Entry { ty, size });
        self.types.ids.insert(ty, id);
        if matches!(ty, Type::Class(instance) if !instance.arguments.is_empty()) {
            self.unvalidated_instantiations.push((id, span));
        }
        id
    }

    pub fn polymorphic(&mut self, ty: TypeId) -> TypeId {
        match self.ty(ty) {
            Type::Class(_) => self.intern(Type::Polymorphic(ty), Span::NOWHERE),
            _ => ty,
        }
    }

    /// `C` for `$C`, and any other type itself.
    pub fn base(&self, ty: TypeId) -> TypeId {
        if let Type::Polymorphic(class) = self.ty(ty) { class } else { ty }
    }

    pub fn is_polymorphic(&self, ty: TypeId) -> bool {
        self.base(ty) != ty
    }

    /// The type of a class that has no parameters.
    pub fn plain(&mut self, class: ClassId) -> TypeId {
        let shape = self.class(class).bounds.len();
        self.intern(Type::Class(Instance { class, shape, arguments: &[] }), Span::NOWHERE)
    }

    /// The predefined class `name`, which has no parameters.
    pub fn predefined(&mut self, name: &str) -> TypeId {
        self.plain(self.predefined_class(name, 0))
    }

    /// `ROW[shape](element)`, or an `ARR` or `ARRAY` with `shape` dimensions.
    pub fn predefined_array(&mut self, name: &str, shape: usize, element: TypeId) -> TypeId {
        let (class, arguments) = (self.predefined_class(name, 1), &*self.arena.alloc_slice_copy(&[element]));
        self.intern(Type::Class(Instance { class, shape, arguments }), Span::NOWHERE)
    }

    /// Whether `ty` is the predefined class `name`, with whatever arguments.
    pub fn is(&self, ty: TypeId, name: &str) -> bool {
        matches!(self.ty(ty), Type::Class(instance) if self.predefined_name(instance.class) == Some(name))
    }

    /// The declaration of `C`, for `C` and for `$C`.
    pub fn declaration(&self, ty: TypeId) -> Option<&'a Class<'a>> {
        if let Type::Class(instance) = self.ty(self.base(ty)) { Some(self.class(instance.class)) } else { None }
    }

    /// Whether `ty` is a value class, and not polymorphic.
    pub fn is_value(&self, ty: TypeId) -> bool {
        !self.is_polymorphic(ty) && self.declaration(ty).is_some_and(|class| class.is_value)
    }

    /// Whether objects of exactly this type can exist.
    pub fn is_concrete(&self, ty: TypeId) -> bool {
        !self.is_polymorphic(ty) && self.declaration(ty).is_some_and(|class| !class.is_abstract && !class.is_external)
    }

    pub fn is_external(&self, ty: TypeId) -> bool {
        self.declaration(ty).is_some_and(|class| class.is_external)
    }

    pub fn type_name(&self, ty: TypeId) -> String {
        match self.ty(ty) {
            Type::Error => "?".to_owned(),
            Type::Nothing => "no value".to_owned(),
            Type::Void => "void".to_owned(),
            Type::Polymorphic(class) => format!("${}", self.type_name(class)),
            Type::Method(MethodKind::Routine, signature) => format!("routine{}", self.signature_text(signature)),
            Type::Method(MethodKind::Stream, signature) => format!("stream{}", self.signature_text(signature)),
            Type::Method(MethodKind::StreamObject, signature) => format!("stream!{}", self.signature_text(signature)),
            Type::Class(Instance { class, shape, arguments }) => {
                let bounds = match self.predefined_name(class) {
                    Some("ROW") => format!("[{shape}]"),
                    Some("ARR" | "ARRAY") => format!("[{}]", vec!["*"; shape].join(",")),
                    _ => String::new(),
                };
                let arguments = parenthesized(arguments.iter().map(|&argument| self.type_name(argument)).collect());
                format!("{}{bounds}{arguments}", self.class(class).name.text)
            }
        }
    }

    /// What follows the name of a method: `(INT, & CHAR): BOOL`.
    pub fn signature_text(&self, signature: Signature) -> String {
        let parameters = signature
            .parameters
            .iter()
            .map(|&Parameter { mode, ty }| format!("{}{}", mode.prefix(), self.type_name(ty)));
        let result = signature.result.map(|ty| format!(": {}", self.type_name(ty)));
        parenthesized(parameters.collect()) + &result.unwrap_or_default()
    }
}

fn parenthesized(items: Vec<String>) -> String {
    if items.is_empty() { String::new() } else { format!("({})", items.join(", ")) }
}
