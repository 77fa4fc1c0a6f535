//! The C prototype of a routine of an external class. Fortran's conventions are those of gfortran.

use svm_bytecode::{ForeignParam, ForeignType, Passing, Prototype, Type};

use crate::classes::{Category, Crossing, Member, TypeId, crossing};
use crate::lower::ProgramLowering;
use crate::syntax::tree::{Language, Mode};

/// What one parameter of the prototype stands for. The numbers are positions among the routine's own parameters.
#[derive(Clone, Copy)]
pub(super) enum Role {
    Argument(usize),
    /// The `address` of an `F_ARRAY` or an `F_STRING`.
    Address(usize),
    /// The `size` of an `F_STRING`.
    Size(usize),
    /// The length of an `F_CHARACTER`.
    One,
    /// Where an `F_CHARACTER` result goes.
    Result,
}

#[derive(Default)]
pub(super) struct Plan {
    pub prototype: Prototype,
    /// For each parameter of the prototype.
    pub roles: Vec<Role>,
    /// The positions of the `F_HANDLER`s. If there are any, the function returns the number of one, or 0.
    pub handlers: Vec<usize>,
}

impl Plan {
    fn add(&mut self, role: Role, ty: ForeignType, passing: Passing) {
        self.roles.push(role);
        self.prototype.params.push(ForeignParam { ty, passing });
    }
}

impl ProgramLowering<'_, '_> {
    /// Gives nothing if a type cannot cross, which is an error that has been reported for a routine without a body.
    pub(super) fn plan(&mut self, member: &Member) -> Option<Plan> {
        let language = crossing::language_of(self.universe, member.owner)?;
        let is_fortran = language == Language::Fortran;
        let (mut plan, mut lengths) = (Plan::default(), Vec::new());
        if let Some(result) = member.signature.result {
            match self.foreign_type(result, Mode::In, language)? {
                ForeignType::Char if is_fortran => {
                    plan.add(Role::Result, ForeignType::Char, Passing::Out);
                    plan.add(Role::One, ForeignType::U64, Passing::Value);
                }
                ty => plan.prototype.result = Some(ty),
            }
        }
        for (position, parameter) in member.signature.parameters.iter().enumerate() {
            match Crossing::of(self.universe, parameter.ty, language)? {
                Crossing::Handler => {
                    plan.handlers.push(position);
                    plan.prototype.result = Some(ForeignType::I32);
                }
                crossing @ (Crossing::FortranArray | Crossing::FortranString) => {
                    plan.add(Role::Address(position), ForeignType::Pointer, Passing::Value);
                    lengths.extend((crossing == Crossing::FortranString).then_some(Role::Size(position)));
                }
                _ => {
                    let ty = self.foreign_type(parameter.ty, parameter.mode, language)?;
                    let passing = match parameter.mode {
                        Mode::Out => Passing::Out,
                        Mode::Inout => Passing::InOut,
                        _ if is_fortran && ty != ForeignType::Pointer => Passing::Address,
                        _ => Passing::Value,
                    };
                    plan.add(Role::Argument(position), ty, passing);
                    lengths.extend((is_fortran && ty == ForeignType::Char).then_some(Role::One));
                }
            }
        }
        lengths.into_iter().for_each(|length| plan.add(length, ForeignType::U64, Passing::Value));
        Some(plan)
    }

    fn foreign_type(&mut self, ty: TypeId, mode: Mode, language: Language) -> Option<ForeignType> {
        if language == Language::Host && self.universe.category(ty) == Category::Reference {
            // The host may give the object back as one of an abstract type.
            self.admit(ty);
        }
        Some(match (Crossing::of(self.universe, ty, language)?, self.types(ty).next()?) {
            (Crossing::Scalar(scalar), _) => scalar,
            (Crossing::Elements, Type::Ref(class)) if !mode.copies_back() => ForeignType::Array(class),
            (Crossing::Elements | Crossing::Object, Type::Ref(class)) => ForeignType::Reference(Some(class)),
            (Crossing::Object, _) => ForeignType::Reference(None),
            _ => return None,
        })
    }
}
