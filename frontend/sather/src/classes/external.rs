//! The rules for the declarations in external classes, and for what needs a C compiler.

use rustc_hash::FxHashMap;
use svm_bytecode::limits::MAX_FOREIGN_PARAMS;
use svm_frontend_base::diagnostics::Diagnostic;
use svm_frontend_base::source::Span;

use super::crossing::{c_value_type, foreign_scalar, language_of};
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

pub(super) fn validate_external(universe: &mut Universe, ty: TypeId, class: &tree::Class, language: Language) {
    if !class.parameters.is_empty() {
        universe.reports.error(class.name.span, "an external class cannot have type parameters");
    }
    let mut routines = FxHashMap::default();
    for element in class.elements {
        match element.kind {
            ElementKind::Include(include) => {
                universe.reports.error(include.ty.span, "an external class cannot include another")
            }
            ElementKind::Routine(routine) if universe.names.is_iterator(routine.name.symbol) => {
                universe.reports.error(routine.name.span, "an external class cannot have iterators");
            }
            ElementKind::Routine(routine) => {
                if let Some(first) = routines.insert(routine.name.symbol, routine.name.span) {
                    let error =
                        Diagnostic::error(routine.name.span, "the routines of an external class cannot be overloaded");
                    let help = "declare one in another external class";
                    universe.reports.add(error.related(first, "the other one").help(help));
                }
            }
            ElementKind::Variables(_) => {}
        }
    }
    for id in universe.all_members(ty) {
        let member = universe.members[id];
        match member.kind {
            MemberKind::Routine(routine @ tree::Routine { body: Body::Absent, .. }, _) => {
                check_import(universe, &member, routine, language);
            }
            MemberKind::Reader(variable) if is_foreign_variable(universe, &variable) => {
                check_variable(universe, &variable, language);
            }
            _ => {}
        }
    }
}

/// Whether `variable` is a field of a C struct or a C global. One with an initial value is Sather's own.
pub(crate) fn is_foreign_variable(universe: &mut Universe, variable: &Variable) -> bool {
    match (language_of(universe, variable.key.owner), variable.declaration.kind) {
        (None, _) | (_, VariableKind::Constant) | (Some(Language::Host), VariableKind::Shared) => false,
        _ => variable.declaration.value.is_none(),
    }
}

fn check_variable(universe: &mut Universe, variable: &Variable, language: Language) {
    let Some(written) = variable.declaration.ty else { return };
    if language != Language::C {
        let name = variable.declaration.names[variable.position].span;
        let error = Diagnostic::error(name, "only an external C class can have foreign fields and globals");
        universe.reports.add(error.help("reach it through a routine"));
    } else if variable.ty != TypeId::ERROR && foreign_scalar(universe, variable.ty, language).is_none() {
        let message = format!("a C field or global cannot be a `{}`", universe.types.name(variable.ty));
        let help = "use a number or a pointer; `STR::create_from_c_string` copies a string from an EXT_OB";
        universe.reports.add(Diagnostic::error(written.span, message).help(help));
    }
}

fn check_import(universe: &mut Universe, member: &Member, routine: &tree::Routine, language: Language) {
    if routine.parameters.len() > MOST_PARAMETERS {
        let message = format!("a foreign routine can have at most {MOST_PARAMETERS} arguments");
        universe.reports.error(routine.name.span, message);
    }
    for (written, parameter) in routine.parameters.iter().zip(member.signature.parameters) {
        let (span, mode) = (written.ty.span, parameter.mode);
        let help = match required_crossing(universe, parameter.ty, language, span) {
            Some(Crossing::Handler) if member.signature.result.is_some() => {
                universe.reports.error(span, "a routine with an `F_HANDLER` cannot have a result");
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
            format!("a foreign routine cannot have an `{}{}`", mode.prefix(), universe.types.name(parameter.ty));
        universe.reports.add(Diagnostic::error(span, message).help(help));
    }
    if let Some((written, result)) = routine.result.zip(member.signature.result)
        && let Some(Crossing::FortranArray | Crossing::FortranString | Crossing::Handler) =
            required_crossing(universe, result, language, written.span)
    {
        let error =
            Diagnostic::error(written.span, format!("Fortran cannot return an `{}`", universe.types.name(result)));
        universe.reports.add(error.help("pass one as an argument, for a subroutine to fill"));
    }
}

/// The crossing of `ty`, which is reported if it has none.
fn required_crossing(universe: &mut Universe, ty: TypeId, language: Language, span: Span) -> Option<Crossing> {
    let crossing = Crossing::of(universe, ty, language);
    if crossing.is_none() && ty != TypeId::ERROR {
        let message = format!("`{}` cannot pass to or from {}", universe.types.name(ty), language.name());
        let help = match language_of(universe, ty).and_then(|_| c_value_type(universe, ty)) {
            Some(c_type) => {
                format!("only a C compiler can pass a `{c_type}` by value: use a pointer to it, or a `C_` type")
            }
            None if universe.types.closure(ty).is_some() && language != Language::Host => {
                "to pass a callback, give a routine of an external class a body, and use `#F_ROUT`".to_owned()
            }
            None => language.what_passes().to_owned(),
        };
        universe.reports.add(Diagnostic::error(span, message).help(help));
    }
    crossing
}

/// Reports a call, at `span`, of one of the library's routines that svm cannot supply.
pub(crate) fn refuse_if_unsupported(universe: &mut Universe, callee: MemberId, span: Span) {
    let member = universe.members[callee];
    let MemberKind::Routine(tree::Routine { body: Body::Builtin(name), .. }, _) = member.kind else { return };
    let (reason, help) = match universe.names.text(name.symbol) {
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
    let message = format!("`{}` is not supported: {reason}", member.qualified_name(universe));
    universe.reports.add(Diagnostic::error(span, message).help(help));
}
