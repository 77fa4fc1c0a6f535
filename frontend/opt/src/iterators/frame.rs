//! The fields of a [family](super::family)'s frame, and the instructions that read and write them.

use rustc_hash::FxHashMap;
use svm_bytecode::{FieldIndex, Storage, Type};
use svm_frontend_ir::{BlockId, Function, Inst, Op, Var};

use super::family::Family;

/// In a family with more members than this, references are stored as `Any`, so that the frame does not grow with a
/// field for the class of each member's receiver. Loading one then takes a cast.
const MAX_MEMBERS_WITH_EXACT_FIELDS: usize = 8;

/// A frame serves one member at a time, so the members' variables share fields.
pub(super) struct Layout {
    pub fields: Vec<Storage>,
    homes: FxHashMap<Var, FieldIndex>,
    fields_of_kind: FxHashMap<Kind, Vec<FieldIndex>>,
    /// How many of those each member has taken.
    taken: FxHashMap<(usize, Kind), usize>,
    first_vars: Vec<Var>,
    site_frames: Vec<Var>,
}

/// Variables of one kind can share a field.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Kind {
    ty: Type,
    /// A site takes over any frame that it finds in its field, so no other object may be left there.
    is_site_frame: bool,
}

impl Layout {
    pub fn new(header: &[Type], family: &Family) -> Self {
        Self {
            fields: header.iter().copied().map(Storage::Full).collect(),
            homes: FxHashMap::default(),
            fields_of_kind: FxHashMap::default(),
            taken: FxHashMap::default(),
            first_vars: family.members.iter().map(|member| member.first_var).collect(),
            site_frames: family.site_frames.clone(),
        }
    }

    pub fn is_site_frame(&self, var: Var) -> bool {
        self.site_frames.binary_search(&var).is_ok()
    }

    fn kind(&self, var: Var, ty: Type) -> Kind {
        let is_site_frame = self.is_site_frame(var);
        let is_widened = ty.is_reference() && !is_site_frame && self.first_vars.len() > MAX_MEMBERS_WITH_EXACT_FIELDS;
        Kind { ty: if is_widened { Type::Any } else { ty }, is_site_frame }
    }

    /// The field that holds `var`. The emitter refuses a class with too many to number.
    pub fn home(&mut self, var: Var, ty: Type) -> FieldIndex {
        let kind = self.kind(var, ty);
        *self.homes.entry(var).or_insert_with(|| {
            let member = self.first_vars.partition_point(|&first| first <= var);
            let (fields, taken) =
                (self.fields_of_kind.entry(kind).or_default(), self.taken.entry((member, kind)).or_default());
            if *taken == fields.len() {
                fields.push(FieldIndex(self.fields.len() as u16));
                self.fields.push(Storage::Full(kind.ty));
            }
            *taken += 1;
            fields[*taken - 1]
        })
    }

    /// Appends to `block` the load of `var` from `frame`.
    pub fn load(&mut self, code: &mut Function, block: BlockId, frame: Var, var: Var) {
        let ty = code.type_of(var);
        let loaded = if self.kind(var, ty).ty == ty { var } else { code.add_var(Type::Any) };
        code[block].insts.push(get(loaded, frame, self.home(var, ty)));
        code[block].insts.extend((loaded != var).then(|| Inst::new(Op::Cast, &[loaded], &[var])));
    }

    /// Appends to `block` the store of `var` in `frame`.
    pub fn store(&mut self, code: &mut Function, block: BlockId, frame: Var, var: Var) {
        let field = self.home(var, code.type_of(var));
        code[block].insts.push(set(frame, field, var));
    }
}

pub(super) fn get(to: Var, object: Var, field: FieldIndex) -> Inst {
    Inst::new(Op::GetField(field), &[object], &[to])
}

pub(super) fn set(object: Var, field: FieldIndex, value: Var) -> Inst {
    Inst::new(Op::SetField(field), &[object, value], &[])
}

/// Appends to `block` the store of an integer in `object`.
pub(super) fn set_int(code: &mut Function, block: BlockId, object: Var, field: FieldIndex, value: usize) {
    let value = crate::append::constant(code, block, Type::I32, value as i64);
    code[block].insts.push(set(object, field, value));
}
