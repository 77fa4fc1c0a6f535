//! The typing rules that the instruction table names after `where`.
//!
//! They run once the tables are verified and the instruction's registers and ids are known to exist.

use std::borrow::Cow;
use std::collections::HashMap;

use super::{Verdict, ensure, entry};
use crate::disassemble::Names;
use crate::{BinaryOp, Condition, Conversion, UnaryOp};
use crate::{Class, Module, Routine, Signature, Storage, Type};
use crate::{ClassId, FieldIndex, ForeignId, GlobalId, NativeId, PartIndex, Reg, RoutineId, SelectorId};

/// For each class, a number that it shares with just the classes of equal element type. Comparing the elements
/// themselves at each `copy_elements` would take quadratic time.
pub(super) struct ElementTypes(Vec<usize>);

impl ElementTypes {
    pub fn new(module: &Module) -> Self {
        let mut first_with = HashMap::new();
        Self((0..).zip(&module.classes).map(|(id, class)| *first_with.entry(&class.element).or_insert(id)).collect())
    }
}

/// An id of something that can be called.
pub(crate) trait Callee {
    fn signature<'a>(&self, module: &'a Module) -> Cow<'a, Signature>;
}

impl Callee for RoutineId {
    fn signature<'a>(&self, module: &'a Module) -> Cow<'a, Signature> {
        Cow::Borrowed(&module.routines[self.index()].signature)
    }
}

impl Callee for SelectorId {
    fn signature<'a>(&self, module: &'a Module) -> Cow<'a, Signature> {
        Cow::Borrowed(&module.selectors[self.index()].signature)
    }
}

impl Callee for NativeId {
    fn signature<'a>(&self, module: &'a Module) -> Cow<'a, Signature> {
        Cow::Borrowed(&module.natives[self.index()].signature)
    }
}

impl Callee for ForeignId {
    fn signature<'a>(&self, module: &'a Module) -> Cow<'a, Signature> {
        Cow::Owned(module.foreign.imports[self.index()].signature())
    }
}

/// The rules, for the instructions of one routine.
pub(crate) struct Rules<'a> {
    module: &'a Module,
    routine: &'a Routine,
    elements: &'a ElementTypes,
}

/// Rules about numbers and copies.
impl Rules<'_> {
    pub fn fits(&self, &src: &Reg, &dst: &Reg) -> Verdict {
        self.gives(src, self.ty(dst))
    }

    pub fn same(&self, &a: &Reg, &b: &Reg) -> Verdict {
        self.expect(a, self.ty(a) == self.ty(b), format_args!("{}, as {b} is", self.names().ty(self.ty(b))))
    }

    pub fn int32(&self, &register: &Reg) -> Verdict {
        self.expect(register, self.ty(register) == Type::I32, "i32")
    }

    pub fn integer(&self, &register: &Reg) -> Verdict {
        self.expect(register, self.ty(register).is_integer(), "an integer")
    }

    pub fn literal(&self, &bits: &i64, &dst: &Reg) -> Verdict {
        let is_valid = match self.ty(dst) {
            Type::I32 => i32::try_from(bits).is_ok(),
            Type::F32 => u32::try_from(bits).is_ok(),
            Type::I64 | Type::F64 => true,
            Type::Any | Type::Ref(_) => bits == 0,
        };
        ensure!(is_valid, "{bits} is not a value of {}", self.names().ty(self.ty(dst)));
        Ok(())
    }

    pub fn unary(&self, op: &UnaryOp, &register: &Reg) -> Verdict {
        self.defined(op.mnemonic(), op.accepts(self.ty(register)), register)
    }

    pub fn binary(&self, op: &BinaryOp, &register: &Reg) -> Verdict {
        self.defined(op.mnemonic(), op.accepts(self.ty(register)), register)
    }

    pub fn converts(&self, conversion: &Conversion, &src: &Reg, &dst: &Reg) -> Verdict {
        let (from, to, names) = (self.ty(src), self.ty(dst), self.names());
        ensure!(conversion.accepts(from, to), "it cannot convert {} to {}", names.ty(from), names.ty(to));
        Ok(())
    }

    pub fn compares(&self, condition: &Condition, lhs: &Reg, rhs: &Reg) -> Verdict {
        if self.ty(*lhs).is_reference() { self.reference(rhs) } else { self.same(rhs, lhs) }?;
        self.defined(condition.mnemonic(), condition.accepts(self.ty(*lhs)), *lhs)
    }

    pub fn compares_imm(&self, condition: &Condition, lhs: &Reg, &rhs: &i16) -> Verdict {
        self.expect(*lhs, !self.ty(*lhs).is_float(), "an integer or a reference")?;
        self.literal(&rhs.into(), lhs)?;
        self.defined(condition.mnemonic(), condition.accepts(self.ty(*lhs)), *lhs)
    }
}

/// Rules about objects and globals.
impl Rules<'_> {
    pub fn reference(&self, &register: &Reg) -> Verdict {
        self.expect(register, self.ty(register).is_reference(), "a reference")
    }

    pub fn exact(&self, &register: &Reg) -> Verdict {
        self.class_id(register).map(drop)
    }

    pub fn plain(&self, &register: &Reg) -> Verdict {
        self.expect(register, self.class(register)?.element.is_none(), "of a class with no array portion")
    }

    pub fn array(&self, &register: &Reg) -> Verdict {
        self.parts(register).map(drop)
    }

    pub fn byte_array(&self, &register: &Reg) -> Verdict {
        self.expect(register, self.parts(register)? == [Storage::U8], "of a class whose element is one u8")
    }

    pub fn same_elements(&self, from: &Reg, to: &Reg) -> Verdict {
        self.array(from)?;
        let element_type = |register| self.class_id(register).map(|class| self.elements.0[class.index()]);
        ensure!(element_type(*from)? == element_type(*to)?, "{from} and {to} have different element types");
        Ok(())
    }

    pub fn loads_field(&self, &object: &Reg, field: &FieldIndex, &dst: &Reg) -> Verdict {
        self.takes(dst, entry(&self.class(object)?.fields, field.index(), "field")?.register_type())
    }

    pub fn stores_field(&self, &object: &Reg, field: &FieldIndex, &src: &Reg) -> Verdict {
        self.gives(src, entry(&self.class(object)?.fields, field.index(), "field")?.register_type())
    }

    pub fn loads_part(&self, &array: &Reg, part: &PartIndex, &dst: &Reg) -> Verdict {
        self.takes(dst, entry(self.parts(array)?, part.index(), "part")?.register_type())
    }

    pub fn stores_part(&self, &array: &Reg, part: &PartIndex, &src: &Reg) -> Verdict {
        self.gives(src, entry(self.parts(array)?, part.index(), "part")?.register_type())
    }

    pub fn loads_global(&self, global: &GlobalId, &dst: &Reg) -> Verdict {
        self.takes(dst, self.module.globals[global.index()])
    }

    pub fn stores_global(&self, global: &GlobalId, &src: &Reg) -> Verdict {
        self.gives(src, self.module.globals[global.index()])
    }
}

/// Rules about calls.
impl Rules<'_> {
    pub fn calls(&self, callee: &impl Callee, args: &[Reg], results: &[Reg]) -> Verdict {
        let signature = callee.signature(self.module);
        self.pairwise(args, &signature.params, "arguments", Self::gives)?;
        self.pairwise(results, &signature.results, "results", Self::takes)
    }

    pub fn returns(&self, values: &[Reg]) -> Verdict {
        self.pairwise(values, &self.routine.signature.results, "results", Self::gives)
    }
}

/// What the rules are made of.
impl<'a> Rules<'a> {
    pub(super) fn new(module: &'a Module, routine: &'a Routine, elements: &'a ElementTypes) -> Self {
        Self { module, routine, elements }
    }

    fn names(&self) -> Names<'a> {
        Names(self.module)
    }

    fn ty(&self, register: Reg) -> Type {
        self.routine.register_type(register).expect("operands are checked to exist before their types")
    }

    fn expect(&self, register: Reg, is_so: bool, wanted: impl std::fmt::Display) -> Verdict {
        if is_so { Ok(()) } else { Err(self.mismatch(register, wanted)) }
    }

    fn mismatch(&self, register: Reg, wanted: impl std::fmt::Display) -> String {
        format!("{register} is {}, but must be {wanted}", self.names().ty(self.ty(register)))
    }

    fn defined(&self, operator: &str, is_defined: bool, register: Reg) -> Verdict {
        ensure!(is_defined, "{operator} is not defined for {}", self.names().ty(self.ty(register)));
        Ok(())
    }

    /// The value in `src` may go where a `wanted` is expected.
    fn gives(&self, src: Reg, wanted: Type) -> Verdict {
        let (given, names) = (self.ty(src), self.names());
        ensure!(given.fits(wanted), "{src} is {}, which does not fit {}", names.ty(given), names.ty(wanted));
        Ok(())
    }

    /// A value of type `given` may go into `dst`.
    fn takes(&self, dst: Reg, given: Type) -> Verdict {
        let (wanted, names) = (self.ty(dst), self.names());
        ensure!(given.fits(wanted), "{dst} is {}, which cannot hold {}", names.ty(wanted), names.ty(given));
        Ok(())
    }

    fn pairwise(&self, given: &[Reg], types: &[Type], what: &str, rule: fn(&Self, Reg, Type) -> Verdict) -> Verdict {
        ensure!(given.len() == types.len(), "it has {} {what}, and the signature {}", given.len(), types.len());
        given.iter().zip(types).try_for_each(|(&register, &ty)| rule(self, register, ty))
    }

    fn class_id(&self, register: Reg) -> Verdict<ClassId> {
        match self.ty(register) {
            Type::Ref(class) => Ok(class),
            _ => Err(self.mismatch(register, "a reference to one class")),
        }
    }

    fn class(&self, register: Reg) -> Verdict<&'a Class> {
        Ok(&self.module.classes[self.class_id(register)?.index()])
    }

    fn parts(&self, register: Reg) -> Verdict<&'a [Storage]> {
        let parts = self.class(register)?.element.as_deref();
        parts.ok_or_else(|| self.mismatch(register, "of a class with an array portion"))
    }
}
