//! Spread classes. An object is one copy for each cluster, and a reference to it is one to the first, which lists all.

use rustc_hash::FxHashMap;
use svm_bytecode::{BinaryOp, Class, ClassId, Condition, FieldIndex, PartIndex, Storage, Type};
use svm_frontend_ir::{Op, Terminator, Var};

use super::{FunctionLowering, ProgramLowering};
use crate::classes::TypeId;

/// For each spread class: the field that holds its copies, and the class of that array.
pub(super) type SpreadClasses = FxHashMap<ClassId, (FieldIndex, ClassId)>;

impl ProgramLowering<'_, '_> {
    /// Notes that `class`, which stands for the spread class `ty`, has one more field than its attributes need.
    pub(super) fn declare_spread(&mut self, ty: TypeId, class: ClassId) {
        let element = Some(vec![Storage::Full(Type::Ref(class))]);
        let copies = self.tables.add_class(Class { name: "<copies>".to_owned(), element, ..Class::default() });
        self.spread_classes.insert(class, (FieldIndex(self.universe.layout(ty).fields.len() as u16), copies));
    }

    /// That field, if `class` is spread.
    pub(super) fn spread_field(&self, class: ClassId) -> Option<Storage> {
        self.spread_classes.get(&class).map(|&(_, copies)| Storage::Full(Type::Ref(copies)))
    }
}

impl FunctionLowering<'_, '_, '_> {
    fn spread_parts(&self, object: Var) -> Option<(FieldIndex, Type)> {
        let Type::Ref(class) = self.code.type_of(object) else { return None };
        self.program.spread_classes.get(&class).map(|&(field, copies)| (field, Type::Ref(copies)))
    }

    fn ask_cluster(&mut self, native: &str) -> Var {
        self.code.call_native(&mut self.program.tables, native, &[], &[Type::I32])[0]
    }

    /// The object whose fields and elements stand for those of `object` on the running thread's cluster.
    pub(super) fn resident(&mut self, object: Var) -> Var {
        let Some((field, array)) = self.spread_parts(object) else { return object };
        let (copies, here) =
            (self.code.compute(Op::GetField(field), &[object], array), self.ask_cluster("cluster_here"));
        self.code.compute(Op::GetElement(PartIndex(0)), &[copies, here], self.code.type_of(object))
    }

    /// If `first` is spread, makes its other copies the way it was made: by `op`, with any `length`.
    pub(super) fn replicate(&mut self, first: Var, op: Op, length: Option<Var>) {
        let Some((field, array)) = self.spread_parts(first) else { return };
        let count = self.ask_cluster("cluster_count");
        let code = &mut self.code;
        let (copies, copy, index) = (code.compute(Op::NewArray, &[count], array), code.copy(first), code.int(0));
        code.emit(Op::SetField(field), &[first, copies], &[]);
        let (top, done) = (code.block(), code.block());
        code.fall_into(top);
        code.emit(Op::SetElement(PartIndex(0)), &[copies, index, copy], &[]);
        let one = code.int(1);
        code.emit(Op::Binary(BinaryOp::Add), &[index, one], &[index]);
        let has_more = code.compare(Condition::Lt, index, count);
        code.continue_if(has_more, done);
        code.emit(op, length.as_slice(), &[copy]);
        code.end(Terminator::Jump(top), done);
    }
}
