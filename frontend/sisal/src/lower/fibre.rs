//! The entry point, and a FIBRE reader and printer for each type. These follow the structure of the type, and leave the
//! text to `FIBRE_INPUT` and `FIBRE_OUTPUT`.

use svm_bytecode::Condition::{Eq, Ne};
use svm_bytecode::Type;
use svm_frontend_ir::{Terminator, Var};

use super::Task;
use super::arrays::Array;
use super::code::{Code, Slots};
use super::flow::{Flow, Join};
use super::slots::BYTE_ERROR;
use crate::graph::FunctionId;
use crate::runtime::{Input, Output};
use crate::types::{Members, Shape, TypeId};

impl Code<'_, '_> {
    fn fibre_input(&self) -> Input {
        self.lowering.runtime.input()
    }

    fn fibre_output(&self) -> Output {
        self.lowering.runtime.output()
    }

    pub(super) fn entry(&mut self, main: FunctionId) -> Slots {
        let (header, mut arguments) = (&self.lowering.program.headers[main.0], Slots::new());
        for (number, &(name, ty)) in (1..).zip(&header.params) {
            let (name, function) = (self.lowering.files.sources.excerpt(name.span), self.lowering.function_name(main));
            let description = self.string(&format!("argument {number} of `{function}`, `{name}`"));
            self.call_runtime(self.fibre_input().begin, &[description]);
            arguments.extend(self.read(ty));
        }
        let types = self.lowering.slot_types_of(&header.results);
        let results = self.call(Task::Function(main), &arguments, &types);
        self.print_all(header.results.iter().copied(), &results, "\n");
        Slots::from_elem(self.int(0), 1)
    }

    fn read(&mut self, ty: TypeId) -> Slots {
        let types = self.lowering.slot_types_of(&[ty]);
        self.call(Task::Read(ty), &[], &types)
    }

    pub(super) fn reader(&mut self, ty: TypeId) -> Slots {
        let name = self.string(&self.lowering.describe(ty));
        match self.lowering.program.types.shape(ty) {
            Shape::Basic(basic) => self.call_runtime(self.fibre_input().basic.of(*basic), &[]),
            Shape::Array(element) | Shape::Stream(element) => self.read_sequence(*element, name),
            Shape::Record(fields) => self.between(*b"<>", name, |code| {
                let mut slots: Slots = fields.iter().flat_map(|&(_, field)| code.read(field)).collect();
                if code.lowering.program.types.is_boxed(ty) {
                    return Slots::from_elem(code.new_box(ty, 0, &slots), 1);
                }
                slots.insert(0, code.int(0));
                slots
            }),
            Shape::Union(tags) => self.between(*b"()", name, |code| {
                let count = code.int(tags.len() as i32);
                let variant = code.call_runtime(code.fibre_input().tag, &[count, name])[0];
                code.by_variant(variant, tags, |code, variant, contents| {
                    let contents = code.read(contents);
                    Slots::from_elem(code.new_box(ty, variant, &contents), 1)
                })
            }),
        }
    }

    fn between(&mut self, brackets: [u8; 2], name: Var, contents: impl FnOnce(&mut Self) -> Slots) -> Slots {
        let [open, close] = brackets.map(|bracket| self.int(bracket.into()));
        self.call_runtime(self.fibre_input().open, &[open, name]);
        let slots = contents(self);
        self.call_runtime(self.fibre_input().close, &[close, name]);
        slots
    }

    fn read_sequence(&mut self, element: TypeId, name: Var) -> Slots {
        let is_text = self.int((element == TypeId::CHARACTER).into());
        let opened = self.call_runtime(self.fibre_input().open_sequence, &[is_text, name]);
        let (closer, empty) = (opened[0], Array { low: self.as_low(opened[1]), ..self.empty_array(element) });
        let array = self.mutable_copies(&empty.slots());
        self.repeat(|code, done| {
            let has_more = code.call_runtime(code.fibre_input().has_more, &[closer, name])[0];
            code.continue_if(has_more, done);
            let is_text = element == TypeId::CHARACTER;
            let next = if is_text {
                code.call_runtime(code.fibre_input().next_character, &[closer])
            } else {
                code.read(element)
            };
            let longer = code.add_high(Array::new(element, &array), &next);
            code.assign(&array, &longer);
        });
        array
    }

    /// The results of `arm` for the tag whose position is `subject`. That gets the position and the tag's type.
    fn by_variant(&mut self, subject: Var, tags: &Members, arm: impl Fn(&mut Self, usize, TypeId) -> Slots) -> Slots {
        let (blocks, mut join): (Vec<_>, _) = (tags.iter().map(|_| self.block()).collect(), Join::new(self));
        self.leave(Terminator::Switch {
            subject,
            cases: (0..).zip(blocks.clone()).skip(1).collect(),
            otherwise: blocks[0],
        });
        for (variant, block) in blocks.into_iter().enumerate() {
            self.enter(block);
            let results = arm(self, variant, tags[variant].1);
            join.arrive(self, &results);
        }
        join.finish(self)
    }

    fn write(&mut self, text: &str) {
        let text = self.string(text);
        self.call_runtime(self.fibre_output().text, &[text]);
    }

    /// Prints the values of `types` that are in `slots`, with `after` after each.
    fn print_all(&mut self, types: impl IntoIterator<Item = TypeId>, mut slots: &[Var], after: &str) {
        for ty in types {
            let own;
            (own, slots) = slots.split_at(self.lowering.slot_types_of(&[ty]).len());
            self.call(Task::Print(ty), own, &[]);
            self.write(after);
        }
    }

    pub(super) fn printer(&mut self, ty: TypeId) -> Slots {
        let types = self.lowering.slot_types_of(&[ty]);
        let (slots, shape) = (self.params(&types), self.lowering.program.types.shape(ty));
        let error = match shape {
            Shape::Array(element) => return self.print_sequence(Array::new(*element, &slots)),
            Shape::Stream(element) => {
                let low = self.constant(Type::I64, 1);
                return self.print_sequence(Array { low, ..Array::new(*element, &slots) });
            }
            Shape::Basic(_) => "error",
            Shape::Record(_) => "error< >",
            Shape::Union(_) => "error( )",
        };
        let print = |code: &mut Self, failed| {
            let is_proper = code.test_proper(code.lowering.program.types.leaves(ty)[0], slots[0]);
            code.continue_if(is_proper, failed);
            match shape {
                Shape::Basic(basic) => _ = code.call_runtime(code.fibre_output().basic.of(*basic), &slots),
                Shape::Record(fields) => code.print_record(ty, fields, &slots),
                Shape::Union(tags) => {
                    let variant = code.variant(slots[0], failed);
                    code.by_variant(variant, tags, |code, variant, contents| {
                        code.print_tag(ty, slots[0], variant, contents)
                    });
                }
                Shape::Array(_) | Shape::Stream(_) => {}
            }
            Slots::new()
        };
        self.attempt(print, |code| {
            code.write(error);
            Slots::new()
        })
    }

    fn print_record(&mut self, ty: TypeId, fields: &Members, slots: &[Var]) {
        let is_boxed = self.lowering.program.types.is_boxed(ty);
        let contents = if is_boxed { self.open(slots[0], ty, 0, |_| true) } else { slots[1..].into() };
        self.write("< ");
        self.print_all(fields.iter().map(|&(_, field)| field), &contents, " ");
        self.write(">");
    }

    fn print_tag(&mut self, union: TypeId, object: Var, variant: usize, contents: TypeId) -> Slots {
        let slots = self.open(object, union, variant, |_| true);
        self.write(&format!("( {variant}: "));
        self.print_all([contents], &slots, " )");
        Slots::new()
    }

    fn print_sequence(&mut self, array: Array) -> Slots {
        if array.element == TypeId::CHARACTER {
            self.skippable(|code, is_no_string| {
                code.require(array.low, Eq, 1, is_no_string);
                code.require(array.cut, Eq, 0, is_no_string);
                code.for_each_element(array, |code, character| {
                    code.require(character[0], Ne, BYTE_ERROR, is_no_string)
                });
                code.write("\"");
                code.for_each_element(array, |code, character| {
                    _ = code.call_runtime(code.fibre_output().in_string, character)
                });
                code.write("\"");
                code.return_early(&[]);
            });
        }
        let (is_cut, low) = (self.test(array.cut, Ne, 0), self.convert(array.low, Type::I32));
        self.call_runtime(self.fibre_output().open_sequence, &[is_cut, low, array.count]);
        self.for_each_element(array, |code, element| code.print_all([array.element], element, " "));
        self.write("]");
        Slots::new()
    }

    fn for_each_element(&mut self, array: Array, visit: impl FnOnce(&mut Self, &[Var])) {
        self.for_range(0, array.count, |code, offset| {
            let element = code.load_at_offset(array, offset);
            visit(code, &element);
        });
    }
}
