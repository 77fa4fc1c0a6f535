//! Checks that each export has the registers that its source types stand for, which is all that a host relies on.

use super::tables::place;
use super::{Verdict, VerifyError, ensure, entry, locate, within_limit};
use crate::limits::{MAX_ENTRIES, MAX_TUPLE_REGISTERS};
use crate::{Export, Exports, Form, Module, Signature, SourceTypeId, Type};

pub(super) fn verify(module: &Module) -> Result<(), VerifyError> {
    let Exports { types, routines } = &module.exports;
    locate(within_limit(types.len().max(routines.len()), MAX_ENTRIES, "exports"), || "module".into())?;
    let mut known = Registers(Vec::new());
    for (index, ty) in types.iter().enumerate() {
        let verdict = known.of_form(module, &ty.form).map(|registers| known.0.push(registers));
        locate(verdict, || place("source type", index, &ty.name))?;
    }
    let check = |(index, it): (_, &Export)| locate(known.export(module, it), || place("export", index, &it.name));
    routines.iter().enumerate().try_for_each(check)
}

/// The registers of each source type so far. A type has at least one.
struct Registers(Vec<Vec<Type>>);

impl Registers {
    fn of_form(&self, module: &Module, form: &Form) -> Verdict<Vec<Type>> {
        Ok(vec![match form {
            Form::Bool | Form::Char | Form::I32 => Type::I32,
            Form::I64 => Type::I64,
            Form::F32 => Type::F32,
            Form::F64 => Type::F64,
            Form::Any => Type::Any,
            Form::Tuple(parts) => {
                let registers: Vec<Type> = self.of_all(parts)?.take(MAX_TUPLE_REGISTERS + 1).collect();
                let is_in_range = (1..=MAX_TUPLE_REGISTERS).contains(&registers.len());
                ensure!(is_in_range, "a tuple must have from 1 to {MAX_TUPLE_REGISTERS} registers");
                return Ok(registers);
            }
            Form::Array { class: id, element } => {
                let class = entry(&module.classes, id.index(), "class")?;
                let parts = class.element.iter().flatten().map(|part| part.register_type());
                ensure!(class.fields.is_empty(), "the class of an array must have no fields");
                ensure!(parts.eq(self.of_all(&[*element])?), "the class's parts are not the element's registers");
                Type::Ref(*id)
            }
            Form::Object(class) => entry(&module.classes, class.index(), "class").map(|_| Type::Ref(*class))?,
            Form::Abstract(set) => entry(&module.class_sets, set.index(), "class set").map(|_| Type::Any)?,
        }])
    }

    fn of_all(&self, types: &[SourceTypeId]) -> Verdict<impl Iterator<Item = Type>> {
        types.iter().try_for_each(|ty| entry(&self.0, ty.index(), "earlier source type").map(drop))?;
        Ok(types.iter().flat_map(|ty| self.0[ty.index()].iter().copied()))
    }

    fn export(&self, module: &Module, export: &Export) -> Verdict {
        let signature = |id: crate::RoutineId| entry(&module.routines, id.index(), "routine").map(|it| &it.signature);
        let Signature { params, results } = signature(export.routine)?;
        let owner = [export.owner];
        let receiver: Vec<Type> = self.of_all(&owner)?.collect();
        ensure!(matches!(receiver[..], [only] if only.is_reference()), "the receiver must be one reference");
        let wanted = receiver.into_iter().chain(self.of_all(&export.params)?);
        ensure!(wanted.eq(params.iter().copied()), "the routine does not take the receiver and the parameters");
        let mut given = &results[..];
        if let Some(resume) = export.resume {
            let resume = signature(resume)?;
            let has_frame = matches!(results[..], [frame] if frame.is_reference()) && resume.params == *results;
            ensure!(has_frame, "an iterator's routine must give the one reference that its resume routine takes");
            given = resume.results.strip_prefix(&[Type::I32]).ok_or("a resume routine must first give an i32")?;
        }
        ensure!(self.of_all(&export.results)?.eq(given.iter().copied()), "the routine does not give the results");
        Ok(())
    }
}
