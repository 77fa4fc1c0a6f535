//! The rules for the declarations in external classes, and for what needs a C compiler.

use rustc_hash::FxHashMap;
use svm_bytecode::limits::MAX_FOREIGN_PARAMS;
use svm_frontend_base::diagnostics::Diagnostic;
use svm_frontend_base::source::Span;

use super::{Crossing, Member, MemberId, MemberKind, TypeId, Universe, Variable};
use crate::syntax::tree::{self, Body, ElementKind, Language, VariableKind};

/// Fortran may need a length for each parameter, and two more for the result.
const MOST_PARAMETERS: usize = (MAX_FOREIGN_PARAMS - 2) / 2;

impl Language {
    fn name(self) -> &'static str {
        match self {
            Language::C => "C",
            Language::Fortran => "Fortran",
            Language::Host => "the host",
        }
    }

    fn what_passes(self) -> &'static str {
        match self {
            Language::C => {
                "C takes the `C_` types, numbers, BOOL, CHAR, EXT_OB, `F_ROUT`, external C classes, and strings and \
                 arrays of numbers"
            }
            Language::Fortran => {
                "Fortran takes only the `F_` types: write `F_INTEGER` for INT, `F_ARRAY{F_REAL}` for ARRAY{FLT}"
            }
            Language::Host => "a host takes references and the types that C does; pass an immutable value as its parts",
        }
    }
}

impl<'a> Universe<'a> {
    pub(super) fn validate_external(&mut self, ty: TypeId, class: &tree::Class, language: Language) {
        if !class.parameters.is_empty() {
            self.error(class.name.span, "an external class cannot have type parameters");
        }
        let mut routines = FxHashMap::default();
        for element in class.elements {
            match element.kind {
                ElementKind::Include(include) => {
                    self.error(include.ty.span, "an external class cannot include another")
                }
                ElementKind::Routine(routine) if self.names.is_iterator(routine.name.symbol) => {
                    self.error(routine.name.span, "an external class cannot have iterators");
                }
                ElementKind::Routine(routine) => {
                    if let Some(first) = routines.insert(routine.name.symbol, routine.name.span) {
                        let error = Diagnostic::error(
                            routine.name.span,
                            "the routines of an external class cannot be overloaded",
                        );
                        self.report(
                            error.related(first, "the other one").help("declare one in another external class"),
                        );
                    }
                }
                ElementKind::Variables(_) => {}
            }
        }
        for id in self.all_members(ty) {
            let member = self.member(id);
            match member.kind {
                MemberKind::Routine(routine @ tree::Routine { body: Body::Absent, .. }, _) => {
                    self.check_import(&member, routine, language);
                }
                MemberKind::Reader(variable) if self.is_foreign_variable(&variable) => {
                    self.check_variable(&variable, language);
                }
                _ => {}
            }
        }
    }

    /// Whether `variable` is a field of a C struct or a C global. One with an initial value is Sather's own.
    pub fn is_foreign_variable(&mut self, variable: &Variable) -> bool {
        match (self.language(variable.key.owner), variable.declaration.kind) {
            (None, _) | (_, VariableKind::Constant) | (Some(Language::Host), VariableKind::Shared) => false,
            _ => variable.declaration.value.is_none(),
        }
    }

    fn check_variable(&mut self, variable: &Variable, language: Language) {
        let Some(written) = variable.declaration.ty else { return };
        if language != Language::C {
            let name = variable.declaration.names[variable.position].span;
            let error = Diagnostic::error(name, "only an external C class can have foreign fields and globals");
            self.report(error.help("reach it through a routine"));
        } else if variable.ty != TypeId::ERROR && self.foreign_scalar(variable.ty, language).is_none() {
            let message = format!("a C field or global cannot be a `{}`", self.type_name(variable.ty));
            let help = "use a number or a pointer; `STR::create_from_c_string` copies a string from an EXT_OB";
            self.report(Diagnostic::error(written.span, message).help(help));
        }
    }

    fn check_import(&mut self, member: &Member, routine: &tree::Routine, language: Language) {
        if routine.parameters.len() > MOST_PARAMETERS {
            self.error(routine.name.span, format!("a foreign routine can have at most {MOST_PARAMETERS} arguments"));
        }
        for (written, parameter) in routine.parameters.iter().zip(member.signature.parameters) {
            let (span, mode) = (written.ty.span, parameter.mode);
            let help = match self.required_crossing(parameter.ty, language, span) {
                Some(Crossing::Handler) if member.signature.result.is_some() => {
                    self.error(span, "a routine with an `F_HANDLER` cannot have a result");
                    continue;
                }
                Some(Crossing::Elements) if mode.copies_back() && language == Language::C => {
                    "pass it with no mode: C can write to its elements anyway"
                }
                Some(Crossing::Handler) if mode.copies_back() => "pass it with no mode",
                Some(Crossing::FortranArray | Crossing::FortranString) if mode == tree::Mode::Out => {
                    "write `inout`, and pass one that has room for what Fortran writes"
                }
                _ => continue,
            };
            let message =
                format!("a foreign routine cannot have an `{}{}`", mode.prefix(), self.type_name(parameter.ty));
            self.report(Diagnostic::error(span, message).help(help));
        }
        if let Some((written, result)) = routine.result.zip(member.signature.result)
            && let Some(Crossing::FortranArray | Crossing::FortranString | Crossing::Handler) =
                self.required_crossing(result, language, written.span)
        {
            let error =
                Diagnostic::error(written.span, format!("Fortran cannot return an `{}`", self.type_name(result)));
            self.report(error.help("pass one as an argument, for a subroutine to fill"));
        }
    }

    /// The crossing of `ty`, which is reported if it has none.
    fn required_crossing(&mut self, ty: TypeId, language: Language, span: Span) -> Option<Crossing> {
        let crossing = self.crossing(ty, language);
        if crossing.is_none() && ty != TypeId::ERROR {
            let message = format!("`{}` cannot pass to or from {}", self.type_name(ty), language.name());
            let help = match self.language(ty).and_then(|_| self.c_value_type(ty)) {
                Some(c_type) => {
                    format!("only a C compiler can pass a `{c_type}` by value: use a pointer to it, or a `C_` type")
                }
                None if self.closure(ty).is_some() && language != Language::Host => {
                    "to pass a callback, give a routine of an external class a body, and use `#F_ROUT`".to_owned()
                }
                None => language.what_passes().to_owned(),
            };
            self.report(Diagnostic::error(span, message).help(help));
        }
        crossing
    }

    /// Reports a call, at `span`, of one of the library's routines that svm cannot supply.
    pub fn refuse_if_unsupported(&mut self, callee: MemberId, span: Span) {
        let member = self.member(callee);
        let MemberKind::Routine(tree::Routine { body: Body::Builtin(name), .. }, _) = member.kind else { return };
        let (reason, help) = match self.names.text(name.symbol) {
            "NO_INLINED_C" => (
                "svm has no C compiler inside the program",
                "put the code in a function in a `.c` file, give that file to svm, and declare the function in an \
                 `external C class`",
            ),
            "NO_C_STREAM" => {
                ("a FILE is not a C stream", "declare `fopen` in an `external C class`, and open the file with it")
            }
            _ => return,
        };
        let message = format!("`{}` is not supported: {reason}", self.qualified_name(&member));
        self.report(Diagnostic::error(span, message).help(help));
    }
}
