//! The encodings of the entries of a module's tables. Those of instructions come from the instruction table.

use super::wire::{Input, Malformed, OUT_OF_RANGE, Wire};
use crate::{Callback, Foreign, ForeignId, ForeignImport, ForeignParam, Prototype};
use crate::{Class, ClassSet, Handler, Method, NativeImport, Routine, Selector, Signature, Storage, Type};
use crate::{ClassId, ClassSetId, ConstantId, GlobalId, NativeId, RoutineId, SelectorId};
use crate::{FieldIndex, PartIndex, Pc, Reg};

/// Encodes each struct as the fields listed, in order.
macro_rules! records {
    ($($name:ident { $($field:tt),* })*) => {$(
        impl Wire for $name {
            fn encode(&self, output: &mut Vec<u8>) {
                $(self.$field.encode(output);)*
            }

            fn decode(input: &mut Input<'_>) -> Result<Self, Malformed> {
                Ok(Self { $($field: input.get()?),* })
            }
        }
    )*};
}

records! {
    ClassId { 0 }
    ClassSetId { 0 }
    ConstantId { 0 }
    ForeignId { 0 }
    GlobalId { 0 }
    NativeId { 0 }
    RoutineId { 0 }
    SelectorId { 0 }
    FieldIndex { 0 }
    PartIndex { 0 }
    Pc { 0 }
    Reg { 0 }
    ClassSet { classes }
    Method { selector, routine }
    NativeImport { name, signature }
    Selector { name, signature }
    Signature { params, results }
    Foreign { libraries, imports, callbacks }
    ForeignImport { class, name, symbol, function, declared_at }
    Callback { symbol, prototype, routine }
    Prototype { params, result }
    ForeignParam { ty, passing }
}

/// The code of `Ref` to class 0. The unused codes below it are for later types.
const FIRST_CLASS_CODE: u64 = 16;

impl Wire for Storage {
    fn encode(&self, output: &mut Vec<u8>) {
        let code = match *self {
            Storage::Full(Type::I32) => 0,
            Storage::Full(Type::I64) => 1,
            Storage::Full(Type::F32) => 2,
            Storage::Full(Type::F64) => 3,
            Storage::Full(Type::Any) => 4,
            Storage::U8 => 5,
            Storage::I8 => 6,
            Storage::U16 => 7,
            Storage::I16 => 8,
            Storage::Full(Type::Ref(class)) => FIRST_CLASS_CODE + u64::from(class.0),
        };
        code.encode(output);
    }

    fn decode(input: &mut Input<'_>) -> Result<Self, Malformed> {
        Ok(match input.get::<u64>()? {
            0 => Storage::Full(Type::I32),
            1 => Storage::Full(Type::I64),
            2 => Storage::Full(Type::F32),
            3 => Storage::Full(Type::F64),
            4 => Storage::Full(Type::Any),
            5 => Storage::U8,
            6 => Storage::I8,
            7 => Storage::U16,
            8 => Storage::I16,
            9..FIRST_CLASS_CODE => return Err("a type is unknown; a newer svm may know it"),
            code => Storage::Full(Type::Ref(ClassId((code - FIRST_CLASS_CODE).try_into().map_err(|_| OUT_OF_RANGE)?))),
        })
    }
}

impl Wire for Type {
    fn encode(&self, output: &mut Vec<u8>) {
        Storage::Full(*self).encode(output);
    }

    fn decode(input: &mut Input<'_>) -> Result<Self, Malformed> {
        match input.get()? {
            Storage::Full(ty) => Ok(ty),
            _ => Err("a narrow type is used outside an object"),
        }
    }
}

const NO_FLAGS: u32 = 0;
const VALUE_CLASS: u32 = 1;

impl Wire for Class {
    fn encode(&self, output: &mut Vec<u8>) {
        (if self.is_value { VALUE_CLASS } else { NO_FLAGS }).encode(output);
        self.name.encode(output);
        self.fields.encode(output);
        self.element.encode(output);
        self.methods.encode(output);
    }

    fn decode(input: &mut Input<'_>) -> Result<Self, Malformed> {
        let is_value = input.flags(VALUE_CLASS)? == VALUE_CLASS;
        Ok(Self { is_value, name: input.get()?, fields: input.get()?, element: input.get()?, methods: input.get()? })
    }
}

/// Without its locations, which are in the `debug` section.
impl Wire for Routine {
    fn encode(&self, output: &mut Vec<u8>) {
        NO_FLAGS.encode(output);
        self.name.encode(output);
        self.signature.encode(output);
        self.locals.encode(output);
        self.code.encode(output);
        self.handlers.encode(output);
    }

    fn decode(input: &mut Input<'_>) -> Result<Self, Malformed> {
        input.flags(NO_FLAGS)?;
        Ok(Self {
            name: input.get()?,
            signature: input.get()?,
            locals: input.get()?,
            code: input.get()?,
            handlers: input.get()?,
            locations: Vec::new(),
        })
    }
}

impl Wire for Handler {
    fn encode(&self, output: &mut Vec<u8>) {
        NO_FLAGS.encode(output);
        self.start.encode(output);
        self.end.encode(output);
        self.target.encode(output);
        self.exception.encode(output);
    }

    fn decode(input: &mut Input<'_>) -> Result<Self, Malformed> {
        input.flags(NO_FLAGS)?;
        Ok(Self { start: input.get()?, end: input.get()?, target: input.get()?, exception: input.get()? })
    }
}
