//! The encoding of the `exports` section.

use super::wire::{Input, Malformed, Wire};
use crate::{Export, Exports, Form, SourceType, SourceTypeId};

const NO_FLAGS: u32 = 0;

impl Wire for Exports {
    fn encode(&self, output: &mut Vec<u8>) {
        self.types.encode(output);
        self.routines.encode(output);
    }

    fn decode(input: &mut Input<'_>) -> Result<Self, Malformed> {
        Ok(Self { types: input.get()?, routines: input.get()? })
    }
}

impl Wire for Export {
    fn encode(&self, output: &mut Vec<u8>) {
        NO_FLAGS.encode(output);
        self.owner.encode(output);
        self.name.encode(output);
        self.params.encode(output);
        self.results.encode(output);
        self.routine.encode(output);
        self.resume.encode(output);
    }

    fn decode(input: &mut Input<'_>) -> Result<Self, Malformed> {
        input.flags(NO_FLAGS)?;
        Ok(Self {
            owner: input.get()?,
            name: input.get()?,
            params: input.get()?,
            results: input.get()?,
            routine: input.get()?,
            resume: input.get()?,
        })
    }
}

impl Wire for SourceTypeId {
    fn encode(&self, output: &mut Vec<u8>) {
        self.0.encode(output);
    }

    fn decode(input: &mut Input<'_>) -> Result<Self, Malformed> {
        input.get().map(Self)
    }
}

impl Wire for SourceType {
    fn encode(&self, output: &mut Vec<u8>) {
        self.name.encode(output);
        match &self.form {
            Form::Bool => output.push(0),
            Form::Char => output.push(1),
            Form::I32 => output.push(2),
            Form::I64 => output.push(3),
            Form::F32 => output.push(4),
            Form::F64 => output.push(5),
            Form::Tuple(parts) => {
                output.push(6);
                parts.encode(output);
            }
            Form::Array { class, element } => {
                output.push(7);
                class.encode(output);
                element.encode(output);
            }
            Form::Object(class) => {
                output.push(8);
                class.encode(output);
            }
            Form::Abstract(set) => {
                output.push(9);
                set.encode(output);
            }
            Form::Any => output.push(10),
        }
    }

    fn decode(input: &mut Input<'_>) -> Result<Self, Malformed> {
        let name = input.get()?;
        let form = match input.byte()? {
            0 => Form::Bool,
            1 => Form::Char,
            2 => Form::I32,
            3 => Form::I64,
            4 => Form::F32,
            5 => Form::F64,
            6 => Form::Tuple(input.get()?),
            7 => Form::Array { class: input.get()?, element: input.get()? },
            8 => Form::Object(input.get()?),
            9 => Form::Abstract(input.get()?),
            10 => Form::Any,
            _ => return Err("the form of an exported type is unknown; a newer svm may know it"),
        };
        Ok(Self { name, form })
    }
}
