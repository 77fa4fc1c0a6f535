//! Values in foreign memory: the fields of C structs, C globals, and the elements of an `F_ARRAY`.

use svm_bytecode::{BinaryOp, Condition, Conversion, ForeignType, Type};
use svm_frontend_ir::{Op, Var};

use crate::classes::{Member, MemberId, TypeId, Variable, crossing};
use crate::lower::{FunctionLowering, Value};
use crate::syntax::tree::{ElementKind, Language, VariableKind};

/// Where a value of type `ty` lies. The base is apart from the offset so that the VM can tell a null pointer.
#[derive(Clone, Copy)]
struct Place {
    base: Var,
    offset: Var,
    ty: ForeignType,
}

impl FunctionLowering<'_, '_, '_> {
    pub(in crate::lower) fn read_foreign(&mut self, reader: MemberId, variable: Variable, receiver: &[Var]) -> Value {
        match self.place_of(reader, variable, receiver) {
            Some(place) => self.load(place, variable.ty),
            None => self.void(variable.ty),
        }
    }

    pub(in crate::lower) fn write_foreign(
        &mut self,
        writer: MemberId,
        variable: Variable,
        receiver: &[Var],
        value: &[Var],
    ) {
        if let Some(place) = self.place_of(writer, variable, receiver) {
            self.store(place, value);
        }
    }

    /// `FOREIGN_GET(address, index):T` and `FOREIGN_SET(address, index, T)`, for a Fortran scalar `T`.
    pub(in crate::lower) fn foreign_intrinsic(
        &mut self,
        name: &str,
        member: &Member,
        arguments: &[Var],
    ) -> Option<Value> {
        let (&[base, index], value) = arguments.split_first_chunk()?;
        let element = member.signature.types().last()?;
        let ty = crossing::foreign_scalar(self.program.universe, element, Language::Fortran)?;
        let index = self.code.compute(Op::Convert(Conversion::Signed), &[index], Type::I64);
        let size = self.long(ty.size());
        let place = Place { base, offset: self.code.binary(BinaryOp::Mul, index, size), ty };
        match name {
            "FOREIGN_GET" => Some(self.load(place, element)),
            "FOREIGN_SET" => {
                self.store(place, value);
                Some(Value::new())
            }
            _ => None,
        }
    }

    /// Gives nothing for a declaration that has been refused.
    fn place_of(&mut self, accessor: MemberId, variable: Variable, receiver: &[Var]) -> Option<Place> {
        let ty = crossing::foreign_scalar(self.program.universe, variable.ty, Language::C)?;
        let (base, offset) = match variable.declaration.kind {
            VariableKind::Attribute => (receiver[0], self.field_offset(variable)?),
            _ => (self.foreign_address(accessor), 0),
        };
        Some(Place { base, offset: self.long(offset), ty })
    }

    /// The attributes are the struct's first fields, in order, and each is aligned to its size.
    fn field_offset(&mut self, field: Variable) -> Option<u32> {
        let universe = &mut *self.program.universe;
        let (class, scope) = universe.class_text(field.key.owner)?;
        let mut end = 0_u32;
        for element in class.elements {
            let ElementKind::Variables(variables) = element.kind else { continue };
            let Some(written) = variables.ty.filter(|_| variables.kind == VariableKind::Attribute) else { continue };
            let ty = universe.resolve(&written, scope);
            let size = crossing::foreign_scalar(universe, ty, Language::C)?.size();
            for name in variables.names {
                let start = end.next_multiple_of(size);
                if name.symbol == field.key.name {
                    return Some(start);
                }
                end = start + size;
            }
        }
        None
    }

    fn long(&mut self, value: u32) -> Var {
        self.code.compute(Op::Const(value.into()), &[], Type::I64)
    }

    /// The operands with which a native finds each register of the value at `place`, and the register's type.
    fn words(&mut self, Place { base, offset, ty }: Place) -> Vec<([Var; 3], Type)> {
        let size = ty.size() / ty.registers().count() as u32;
        let word = |(index, register)| {
            let skipped = self.long(index * size);
            ([base, self.code.binary(BinaryOp::Add, offset, skipped), self.code.int(size as i32)], register)
        };
        (0..).zip(ty.registers()).map(word).collect()
    }

    fn load(&mut self, place: Place, ty: TypeId) -> Value {
        if place.ty == ForeignType::LongDouble {
            return self.code.call_native(
                &mut self.program.tables,
                "memory_load_long_double",
                &[place.base, place.offset],
                &[Type::F64],
            );
        }
        let mut registers = Value::new();
        for (operands, register) in self.words(place) {
            let mut word = self.code.call_native(&mut self.program.tables, "memory_load", &operands, &[Type::I64])[0];
            if matches!(register, Type::I32 | Type::F32) {
                word = self.code.compute(Op::Convert(Conversion::Signed), &[word], Type::I32);
            }
            if register.is_float() {
                word = self.code.compute(Op::Convert(Conversion::Bits), &[word], register);
            } else if place.ty == ForeignType::Bool {
                let zero = self.code.int(0);
                word = self.code.compare(Condition::Ne, word, zero);
            }
            registers.push(word);
        }
        self.receive(ty, &mut registers.into_iter())
    }

    fn store(&mut self, place: Place, value: &[Var]) {
        if place.ty == ForeignType::LongDouble {
            self.code.call_native(
                &mut self.program.tables,
                "memory_store_long_double",
                &[place.base, place.offset, value[0]],
                &[],
            );
            return;
        }
        for (([base, offset, size], register), &(mut word)) in self.words(place).into_iter().zip(value) {
            if register.is_float() {
                let bits = if register == Type::F32 { Type::I32 } else { Type::I64 };
                word = self.code.compute(Op::Convert(Conversion::Bits), &[word], bits);
            }
            if self.code.type_of(word) == Type::I32 {
                word = self.code.compute(Op::Convert(Conversion::Signed), &[word], Type::I64);
            }
            self.code.call_native(&mut self.program.tables, "memory_store", &[base, offset, size, word], &[]);
        }
    }
}
