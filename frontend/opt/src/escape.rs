//! Replaces an object that never leaves its function, such as a box or a bound routine, by a variable for each field.

use std::mem::take;

use svm_bytecode::{BinaryOp, Class, Storage, Type};
use svm_frontend_ir::{Function, Inst, Op, Var};

const MAX_FIELDS: usize = 32;

/// The function must come straight from SSA form, so that a variable set by `New` is set nowhere else. Gives whether
/// anything changed.
pub(super) fn replace_local_objects(function: &mut Function, classes: &[Class]) -> bool {
    let objects = local_objects(function, classes);
    if objects.is_empty() {
        return false;
    }
    // Each object's variables are consecutive.
    let mut replaced = vec![None; function.vars.len()];
    for (object, fields) in objects {
        replaced[object.index()] = Some((function.vars.len() as u32, fields));
        function.vars.extend(fields.iter().map(|field| field.register_type()));
    }
    for block in function.block_ids() {
        for inst in take(&mut function[block].insts) {
            let object = if inst.op == Op::New { inst.results.first() } else { inst.args.first() };
            let Some((first, fields)) = object.and_then(|object| replaced[object.index()]) else {
                function[block].insts.push(inst);
                continue;
            };
            let var = |field: usize| Var(first + field as u32);
            let insts = match inst.op {
                Op::GetField(field) => vec![Inst::copy(inst.results[0], var(field.index()))],
                Op::SetField(field) if fields[field.index()] == Storage::U8 => {
                    let mask = function.add_var(Type::I32);
                    let narrow = Inst::new(Op::Binary(BinaryOp::And), &[inst.args[1], mask], &[var(field.index())]);
                    vec![Inst::constant(mask, u8::MAX.into()), narrow]
                }
                Op::SetField(field) => vec![Inst::copy(var(field.index()), inst.args[1])],
                _ => (0..fields.len()).map(|field| Inst::constant(var(field), 0)).collect(),
            };
            function[block].insts.extend(insts);
        }
    }
    true
}

/// The new objects that are only read and written, with their fields.
fn local_objects<'a>(function: &Function, classes: &'a [Class]) -> Vec<(Var, &'a [Storage])> {
    let mut objects = Vec::new();
    for inst in function.insts().filter(|inst| inst.op == Op::New) {
        let Type::Ref(class) = function.type_of(inst.results[0]) else { continue };
        let fields = &classes[class.index()].fields[..];
        if fields.len() <= MAX_FIELDS && fields.iter().all(|field| matches!(field, Storage::Full(_) | Storage::U8)) {
            objects.push((inst.results[0], fields));
        }
    }
    if !objects.is_empty() {
        let mut escapes = vec![false; function.vars.len()];
        let passed = function.insts().flat_map(|inst| match inst.op {
            Op::GetField(_) | Op::SetField(_) => &inst.args[1..],
            _ => &inst.args[..],
        });
        let given = function.blocks.iter().flat_map(|block| block.terminator.args());
        passed.chain(given).for_each(|var| escapes[var.index()] = true);
        objects.retain(|(object, _)| !escapes[object.index()]);
    }
    objects
}
