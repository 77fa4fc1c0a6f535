//! Types, each stored once, and the limits on their size and number.

use rustc_hash::FxHashMap;
use svm_frontend_base::diagnostics::Diagnostic;
use svm_frontend_base::source::Span;

use super::{ClassIndex, Universe};

/// These two limits stop a class that instantiates itself with ever larger arguments.
const MOST_NAMES_IN_A_TYPE: usize = 256;
const MOST_INSTANTIATIONS: usize = 20_000;

/// A class with its type arguments, either plain or dispatched.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct TypeId(u32);

impl TypeId {
    /// What stands in after an error, and for the parameters of a class that is not instantiated. It suits every use.
    pub const ERROR: Self = Self(u32::MAX);
    /// The type of the word `void`, until its context gives it another.
    pub const VOID: Self = Self(u32::MAX - 1);

    /// The value of `type` in a class. It is never 0, so that it differs from a variable that has not been set.
    pub fn tag(self) -> i32 {
        self.0.cast_signed().wrapping_add(1)
    }
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct Type<'a> {
    pub class: ClassIndex,
    pub arguments: &'a [TypeId],
    pub is_dispatched: bool,
}

#[derive(Default)]
pub(super) struct Types<'a> {
    /// Each type, with the number of names in it.
    entries: Vec<(Type<'a>, usize)>,
    ids: FxHashMap<Type<'a>, TypeId>,
    instantiations: usize,
}

impl<'a> Universe<'a> {
    /// Gives nothing for [`TypeId::ERROR`] and [`TypeId::VOID`].
    pub fn ty(&self, ty: TypeId) -> Option<Type<'a>> {
        self.types.entries.get(ty.0 as usize).map(|&(ty, _)| ty)
    }

    /// All the types so far.
    pub fn types(&self) -> impl Iterator<Item = TypeId> + use<> {
        (0..self.types.entries.len() as u32).map(TypeId)
    }

    /// How many names spell a type that has these `arguments`.
    fn size(&self, arguments: &[TypeId]) -> usize {
        1 + arguments.iter().map(|ty| self.types.entries.get(ty.0 as usize).map_or(1, |&(_, size)| size)).sum::<usize>()
    }

    fn intern(&mut self, class: ClassIndex, arguments: &[TypeId], is_dispatched: bool) -> TypeId {
        let known: &FxHashMap<Type, TypeId> = &self.types.ids;
        if let Some(&id) = known.get(&Type { class, arguments, is_dispatched }) {
            return id;
        }
        let ty = Type { class, arguments: self.arena.alloc_slice_copy(arguments), is_dispatched };
        let (id, size) = (TypeId(self.types.entries.len() as u32), self.size(arguments));
        self.types.entries.push((ty, size));
        self.types.ids.insert(ty, id);
        self.types.instantiations += usize::from(!arguments.is_empty());
        id
    }

    pub fn instance(&mut self, class: ClassIndex, arguments: &[TypeId]) -> TypeId {
        self.intern(class, arguments, false)
    }

    /// `ty` without its `$`.
    pub fn plain(&mut self, ty: TypeId) -> TypeId {
        self.ty(ty).map_or(ty, |it| self.intern(it.class, it.arguments, false))
    }

    pub fn dispatched(&mut self, ty: TypeId) -> TypeId {
        self.ty(ty).map_or(ty, |it| self.intern(it.class, it.arguments, true))
    }

    pub fn is_dispatched(&self, ty: TypeId) -> bool {
        self.ty(ty).is_some_and(|it| it.is_dispatched)
    }

    pub fn has_arguments(&self, ty: TypeId) -> bool {
        self.ty(ty).is_some_and(|it| !it.arguments.is_empty())
    }

    /// Whether `ty` is `$OB`.
    pub fn is_any_object(&self, ty: TypeId) -> bool {
        self.ty(ty).is_some_and(|it| it.is_dispatched && self.standard_name(it.class) == Some("OB"))
    }

    /// `T`, if `ty` is `ARRAY{T}` itself.
    pub fn array_argument(&self, ty: TypeId) -> Option<TypeId> {
        let array = self.ty(ty).filter(|it| !it.is_dispatched && self.standard_name(it.class) == Some("ARRAY"))?;
        array.arguments.first().copied()
    }

    pub fn mentions_error(&self, ty: TypeId) -> bool {
        ty == TypeId::ERROR || self.ty(ty).is_some_and(|it| it.arguments.iter().any(|&it| self.mentions_error(it)))
    }

    pub fn type_name(&self, ty: TypeId) -> String {
        let Some(Type { class, arguments, is_dispatched }) = self.ty(ty) else {
            return if ty == TypeId::VOID { "void" } else { "_" }.to_owned();
        };
        let name = format!("{}{}", if is_dispatched { "$" } else { "" }, self.class(class).name.text);
        let arguments: Vec<String> = arguments.iter().map(|&argument| self.type_name(argument)).collect();
        if arguments.is_empty() { name } else { format!("{name}{{{}}}", arguments.join(",")) }
    }

    /// As [`Self::instance`], for a type that is written at `span` and must keep within the limits.
    pub(super) fn instantiate(&mut self, class: ClassIndex, arguments: &[TypeId], span: Span) -> TypeId {
        let excess = if self.size(arguments) > MOST_NAMES_IN_A_TYPE {
            format!("this type has more than {MOST_NAMES_IN_A_TYPE} names in it")
        } else if !arguments.is_empty() && self.types.instantiations > MOST_INSTANTIATIONS {
            format!("the program has more than {MOST_INSTANTIATIONS} instantiations of classes")
        } else {
            return self.instance(class, arguments);
        };
        self.report_limit(Diagnostic::error(span, excess));
        TypeId::ERROR
    }

    /// Reports that a limit has been passed, unless one already has.
    pub(super) fn report_limit(&mut self, error: Diagnostic) {
        if !std::mem::replace(&mut self.has_passed_limit, true) {
            self.permanent_diagnostics
                .push(error.note("a class that uses itself with a larger argument is instantiated without end"));
        }
    }
}
