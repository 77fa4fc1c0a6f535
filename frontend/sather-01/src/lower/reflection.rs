//! The tables of classes behind `SYS`, as functions that switch on a tag.

use svm_bytecode::Type;
use svm_frontend_ir::{BlockId, Terminator, Var};

use super::FunctionWriter;
use crate::classes::{Known, TypeId};
use crate::syntax::is_internal_name;

impl FunctionWriter<'_, '_, '_> {
    pub(super) fn class_name(&mut self) {
        let (tag, str) = (self.code.param(Type::I32), self.program.universe.known(Known::Str));
        self.switch_on_class(tag, |writer, class| {
            let name = writer.text(writer.program.universe.type_name(class).as_bytes());
            writer.code.return_values(&[name]);
        });
        let void = self.variable(str);
        self.code.return_values(&[void]);
    }

    pub(super) fn descends(&mut self) {
        let (heir, ancestor) = (self.code.param(Type::I32), self.code.param(Type::I32));
        let (yes, no, ob) = (self.code.block(), self.code.block(), self.program.universe.known(Known::Ob));
        self.switch_on_class(heir, |writer, class| {
            let mut ancestors = writer.program.universe.shape(class).ancestors.clone();
            ancestors
                .extend((writer.program.universe.basic(class).is_none() && !ancestors.contains(&ob)).then_some(ob));
            let cases = ancestors.iter().map(|ancestor| (ancestor.tag(), yes)).collect();
            writer.code.leave(Terminator::Switch { subject: ancestor, cases, otherwise: no });
        });
        for (block, answer) in [(no, 0), (yes, 1)] {
            self.code.fall_into(block);
            let answer = self.code.int(answer);
            self.code.return_values(&[answer]);
        }
    }

    /// Runs `case`, which must not fall through, for the class that has `tag`. Goes on if there is none.
    fn switch_on_class(&mut self, tag: Var, mut case: impl FnMut(&mut Self, TypeId)) {
        let universe = &*self.program.universe;
        let is_class = |&ty: &TypeId| {
            !universe.is_dispatched(ty) && !universe.mentions_error(ty) && !is_internal_name(&universe.type_name(ty))
        };
        let classes: Vec<(TypeId, BlockId)> =
            universe.types().filter(is_class).map(|ty| (ty, self.code.block())).collect();
        let (cases, otherwise) = (classes.iter().map(|&(ty, block)| (ty.tag(), block)).collect(), self.code.block());
        self.code.leave(Terminator::Switch { subject: tag, cases, otherwise });
        for (class, block) in classes {
            self.code.enter(block);
            case(self, class);
        }
        self.code.enter(otherwise);
    }
}
