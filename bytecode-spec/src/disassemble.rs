//! A module as text, for people. It copes with invalid modules, which are the ones most in need of reading.

use std::collections::HashSet;
use std::fmt::{self, Display, Formatter, from_fn};

use crate::foreign::{PASSINGS, SCALAR_TYPES, row};
use crate::operand::Operand;
use crate::{Class, ClassId, Instruction, LocationId, Module, Pc, Reg, Routine, Signature, Storage, Type};
use crate::{ForeignParam, ForeignType, Prototype, RoutineId, SelectorId};

/// A listing of the tables and code of `module`, with labels, names and source positions.
///
/// Its layout is not a stable format.
pub fn disassemble(module: &Module) -> String {
    Listing { module, names: Names(module) }.to_string()
}

impl Display for Reg {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        write!(f, "r{}", self.0)
    }
}

fn label(pc: Pc) -> impl Display {
    from_fn(move |f| write!(f, "L{}", pc.0))
}

fn separated(items: impl IntoIterator<Item: Display> + Clone) -> impl Display {
    from_fn(move |f| {
        (0..).zip(items.clone()).try_for_each(|(n, item)| write!(f, "{}{item}", if n > 0 { ", " } else { "" }))
    })
}

/// A name from the module, without the control characters that could drive a terminal.
fn printable(name: Option<&String>) -> impl Display {
    let characters = name.map_or("?", String::as_str).chars();
    from_fn(move |f| {
        characters.clone().try_for_each(|c| if c.is_control() { c.escape_debug().fmt(f) } else { c.fmt(f) })
    })
}

/// An entry of a table, as `name#index`: names need not be unique.
fn named(name: Option<&String>, index: usize) -> impl Display {
    from_fn(move |f| write!(f, "{}#{index}", printable(name)))
}

/// Shows ids by the names that a module gives them.
#[derive(Clone, Copy)]
pub(crate) struct Names<'a>(pub &'a Module);

impl<'a> Names<'a> {
    pub fn ty(self, ty: Type) -> impl Display + 'a {
        from_fn(move |f| match ty {
            Type::I32 => f.write_str("i32"),
            Type::I64 => f.write_str("i64"),
            Type::F32 => f.write_str("f32"),
            Type::F64 => f.write_str("f64"),
            Type::Any => f.write_str("any"),
            Type::Ref(class) => self.class(class).fmt(f),
        })
    }

    /// The mnemonic, then an operator after a dot, then the other operands in the order of the table.
    pub fn instruction(self, instruction: &'a Instruction) -> impl Display + 'a {
        from_fn(move |f| {
            let mut result = f.write_str(instruction.mnemonic());
            let mut separator = " ";
            instruction.for_each_operand(|operand| {
                let before = match operand {
                    Operand::UnaryOp(_) | Operand::BinaryOp(_) | Operand::Conversion(_) => ".",
                    Operand::Condition(_) | Operand::Fault(_) => ".",
                    Operand::Writes(results) if results.is_empty() => return,
                    Operand::Writes(_) => " -> ",
                    _ => std::mem::replace(&mut separator, ", "),
                };
                result = result.and_then(|()| write!(f, "{before}{}", self.operand(operand)));
            });
            result
        })
    }

    fn operand(self, operand: Operand<'a>) -> impl Display + 'a {
        /// The most bytes of a constant that an instruction shows.
        const PREVIEW: usize = 40;
        from_fn(move |f| match operand {
            Operand::Read(register) | Operand::Write(register) => register.fmt(f),
            Operand::Reads(registers) | Operand::Writes(registers) => write!(f, "({})", separated(registers)),
            Operand::Target(target) => label(*target).fmt(f),
            Operand::Targets(targets) => write!(f, "[{}]", separated(targets.iter().copied().map(label))),
            Operand::Bits(value) => value.fmt(f),
            Operand::Int32(value) => value.fmt(f),
            Operand::Int16(value) => value.fmt(f),
            Operand::Field(field) => write!(f, "field {}", field.0),
            Operand::Part(part) => write!(f, "part {}", part.0),
            Operand::ClassSet(set) => write!(f, "set#{}", set.0),
            Operand::Global(global) => write!(f, "global#{}", global.0),
            Operand::Constant(id) => match self.0.constants.get(id.index()) {
                Some(bytes) if bytes.len() <= PREVIEW => write!(f, "\"{}\"#{}", bytes.escape_ascii(), id.0),
                Some(bytes) => write!(f, "\"{}\"...#{}", bytes[..PREVIEW].escape_ascii(), id.0),
                None => named(None, id.index()).fmt(f),
            },
            Operand::Native(id) => named(self.0.natives.get(id.index()).map(|it| &it.name), id.index()).fmt(f),
            Operand::Foreign(id) => named(self.0.foreign.imports.get(id.index()).map(|it| &it.name), id.index()).fmt(f),
            Operand::Routine(id) => self.routine(*id).fmt(f),
            Operand::Selector(id) => self.selector(*id).fmt(f),
            Operand::UnaryOp(op) => f.write_str(op.mnemonic()),
            Operand::BinaryOp(op) => f.write_str(op.mnemonic()),
            Operand::Conversion(conversion) => f.write_str(conversion.mnemonic()),
            Operand::Condition(condition) => f.write_str(condition.mnemonic()),
            Operand::Fault(fault) => f.write_str(fault.mnemonic()),
        })
    }

    fn class(self, id: ClassId) -> impl Display + 'a {
        named(self.0.classes.get(id.index()).map(|it| &it.name), id.index())
    }

    fn routine(self, id: RoutineId) -> impl Display + 'a {
        named(self.0.routines.get(id.index()).map(|it| &it.name), id.index())
    }

    fn selector(self, id: SelectorId) -> impl Display + 'a {
        named(self.0.selectors.get(id.index()).map(|it| &it.name), id.index())
    }

    fn storages(self, storages: &'a [Storage]) -> impl Display + 'a {
        separated(storages.iter().map(move |&storage| {
            from_fn(move |f| match storage {
                Storage::U8 => f.write_str("u8"),
                Storage::I8 => f.write_str("i8"),
                Storage::U16 => f.write_str("u16"),
                Storage::I16 => f.write_str("i16"),
                Storage::Full(ty) => self.ty(ty).fmt(f),
            })
        }))
    }

    fn prototype(self, prototype: &'a Prototype) -> impl Display + 'a {
        let ty = move |ty| {
            from_fn(move |f| match ty {
                ForeignType::Array(class) => write!(f, "array {}", self.class(class)),
                ForeignType::Reference(Some(class)) => self.class(class).fmt(f),
                scalar => f.write_str(row(&SCALAR_TYPES, scalar).1),
            })
        };
        let param = move |it: &ForeignParam| format!("{}{}", row(&PASSINGS, it.passing).1, ty(it.ty));
        let (params, result) =
            (separated(prototype.params.iter().map(param)), separated(prototype.result.into_iter().map(ty)));
        from_fn(move |f| write!(f, "({params}) -> ({result})"))
    }

    fn signature(self, signature: &'a Signature) -> impl Display + 'a {
        let types = move |types: &'a [Type]| separated(types.iter().map(move |&ty| self.ty(ty)));
        from_fn(move |f| write!(f, "({}) -> ({})", types(&signature.params), types(&signature.results)))
    }
}

struct Listing<'a> {
    module: &'a Module,
    names: Names<'a>,
}

impl Display for Listing<'_> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        self.declarations(f)?;
        self.foreign(f)?;
        for (index, class) in self.module.classes.iter().enumerate() {
            self.class(ClassId::new(index), class, f)?;
        }
        for (index, routine) in self.module.routines.iter().enumerate() {
            self.header(RoutineId::new(index), routine, f)?;
            self.code(routine, f)?;
        }
        Ok(())
    }
}

impl Listing<'_> {
    fn declarations(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let Self { module, names } = *self;
        if let Some(routine) = module.initializer {
            writeln!(f, "initializer {}", names.routine(routine))?;
        }
        if let Some(routine) = module.entry {
            writeln!(f, "entry {}", names.routine(routine))?;
        }
        if let Some(routine) = module.thread_entry {
            writeln!(f, "thread_entry {}", names.routine(routine))?;
        }
        if let Some(selector) = module.describe {
            writeln!(f, "describe {}", names.selector(selector))?;
        }
        for export in &module.exports.routines {
            let text = module.exports.describe(export);
            write!(f, "export {} is {}", printable(Some(&text)), names.routine(export.routine))?;
            export.resume.iter().try_for_each(|&resume| write!(f, ", {}", names.routine(resume)))?;
            writeln!(f)?;
        }
        for (index, it) in module.natives.iter().enumerate() {
            writeln!(f, "native {} {}", named(Some(&it.name), index), names.signature(&it.signature))?;
        }
        for (index, it) in module.selectors.iter().enumerate() {
            writeln!(f, "selector {} {}", named(Some(&it.name), index), names.signature(&it.signature))?;
        }
        for (index, &ty) in module.globals.iter().enumerate() {
            writeln!(f, "global#{index} {}", names.ty(ty))?;
        }
        for (index, set) in module.class_sets.iter().enumerate() {
            writeln!(f, "set#{index} {{{}}}", separated(set.classes.iter().map(|&class| names.class(class))))?;
        }
        for (index, bytes) in module.constants.iter().enumerate() {
            writeln!(f, "constant#{index} \"{}\"", bytes.escape_ascii())?;
        }
        Ok(())
    }

    fn foreign(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let (foreign, names) = (&self.module.foreign, self.names);
        for library in &foreign.libraries {
            writeln!(f, "library {}", printable(Some(library)))?;
        }
        for (index, it) in foreign.imports.iter().enumerate() {
            write!(f, "foreign {}::{} ", printable(Some(&it.class)), named(Some(&it.name), index))?;
            if let Some(symbol) = &it.symbol {
                write!(f, "as {} ", printable(Some(symbol)))?;
            }
            match &it.function {
                Some(function) => writeln!(f, "{}", names.prototype(function))?,
                None => writeln!(f, "address")?,
            }
        }
        for it in &foreign.callbacks {
            let (symbol, prototype) = (printable(Some(&it.symbol)), names.prototype(&it.prototype));
            writeln!(f, "callback {symbol} {prototype} is {}", names.routine(it.routine))?;
        }
        Ok(())
    }

    fn class(&self, id: ClassId, class: &Class, f: &mut Formatter<'_>) -> fmt::Result {
        let names = self.names;
        writeln!(f, "\n{}class {}", if class.is_value { "value " } else { "" }, names.class(id))?;
        if !class.fields.is_empty() {
            writeln!(f, "  fields ({})", names.storages(&class.fields))?;
        }
        if let Some(parts) = &class.element {
            writeln!(f, "  element ({})", names.storages(parts))?;
        }
        for method in &class.methods {
            writeln!(f, "  method {} is {}", names.selector(method.selector), names.routine(method.routine))?;
        }
        Ok(())
    }

    fn header(&self, id: RoutineId, routine: &Routine, f: &mut Formatter<'_>) -> fmt::Result {
        const LOCALS_PER_LINE: usize = 6;
        writeln!(f, "\nroutine {} {}", self.names.routine(id), self.names.signature(&routine.signature))?;
        let locals = (routine.signature.params.len()..).zip(&routine.locals);
        let locals: Vec<_> = locals.map(|(number, &ty)| format!("r{number}: {}", self.names.ty(ty))).collect();
        for line in locals.chunks(LOCALS_PER_LINE) {
            writeln!(f, "  locals {}", separated(line))?;
        }
        for handler in &routine.handlers {
            let (start, end, target) = (handler.start.0, handler.end.0, label(handler.target));
            writeln!(f, "  handler {start}..{end} goes to {target} with {}", handler.exception)?;
        }
        Ok(())
    }

    fn code(&self, routine: &Routine, f: &mut Formatter<'_>) -> fmt::Result {
        let mut targets: HashSet<Pc> = routine.handlers.iter().map(|handler| handler.target).collect();
        routine.code.iter().for_each(|instruction| instruction.for_each_target(|target| targets.extend([target])));

        let mut shown = None;
        for (pc, instruction) in (0..).map(Pc).zip(&routine.code) {
            if targets.contains(&pc) {
                writeln!(f, "{}:", label(pc))?;
            }
            let position = routine.locations.get(pc.index()).and_then(|&location| self.position(location?));
            let news = position.as_ref().filter(|_| position != shown);
            let text = self.instruction(routine, instruction);
            match news {
                Some(position) => writeln!(f, "{:6}  {text:47} ; {position}", pc.0)?,
                None => writeln!(f, "{:6}  {text}", pc.0)?,
            }
            shown = position;
        }
        Ok(())
    }

    /// Adds to the plain form what only the routine knows: the float that a `const` stands for.
    fn instruction(&self, routine: &Routine, instruction: &Instruction) -> String {
        if let Instruction::Const { dst, bits } = *instruction {
            match routine.register_type(dst) {
                Some(Type::F32) => return format!("const {dst}, {:?}", f32::from_bits(bits as u32)),
                Some(Type::F64) => return format!("const {dst}, {:?}", f64::from_bits(bits as u64)),
                _ => {}
            }
        }
        self.names.instruction(instruction).to_string()
    }

    /// The file and line, and the source routine if that has been inlined.
    fn position(&self, location: LocationId) -> Option<String> {
        let debug = &self.module.debug;
        let location = debug.locations.get(location.index())?;
        let position = format!("{}:{}", printable(debug.files.get(location.file.index())), location.line);
        Some(match location.inlined_at {
            Some(_) => format!("{position} in {}", printable(debug.names.get(location.routine.index()))),
            None => position,
        })
    }
}
