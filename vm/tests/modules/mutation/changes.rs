//! The changes that make a mutant. They favour what the verifier is likely to accept.

use fastrand::Rng;
use svm_bytecode::Instruction as I;
use svm_bytecode::{BinaryOp, ClassId, Condition, Conversion, Handler, Module, Pc, Reg, Routine, RoutineId};
use svm_bytecode::{Storage, Type, UnaryOp};

const EDGES: &[i64] = &[0, 1, -1, 2, 31, 32, 64, 255, 8192, 32_767, -32_768, (1 << 31) - 1, -(1 << 31), i64::MIN];

pub fn apply_one(module: &mut Module, random: &mut Rng) {
    if random.u8(..6) == 0 {
        change_table(module, random);
        return;
    }
    // Larger routines are chosen more often.
    let mut at = random.usize(..module.routines.iter().map(|routine| routine.code.len()).sum::<usize>());
    let ty = any_type(module, random);
    for routine in &mut module.routines {
        if at < routine.code.len() {
            change_routine(routine, at, ty, random);
            return;
        }
        at -= routine.code.len();
    }
}

fn pick<T: Clone>(choices: &[T], random: &mut Rng) -> T {
    choices[random.usize(..choices.len())].clone()
}

fn change_one<T>(items: &mut [T], random: &mut Rng, change: impl FnOnce(&mut T, &mut Rng)) {
    if !items.is_empty() {
        change(&mut items[random.usize(..items.len())], random);
    }
}

fn any_type(module: &Module, random: &mut Rng) -> Type {
    let class = Type::Ref(ClassId::new(random.usize(..=module.classes.len())));
    pick(&[Type::I32, Type::I64, Type::F32, Type::F64, Type::Any, Type::Any, class, class], random)
}

fn change_table(module: &mut Module, random: &mut Rng) {
    let (ty, routine) = (any_type(module, random), RoutineId::new(random.usize(..module.routines.len())));
    let storage = pick(&[Storage::U8, Storage::I8, Storage::U16, Storage::I16, Storage::Full(ty)], random);
    match random.u8(..12) {
        0..6 => change_one(&mut module.classes, random, |class, random| match random.u8(..6) {
            0 => class.is_value ^= true,
            1 => class.fields.extend(vec![storage; pick(&[1, 3, 1100, 9000], random)]),
            2 => change_one(&mut class.fields, random, |field, _| *field = storage),
            3 => class.element.get_or_insert_default().push(storage),
            4 => change_one(class.element.as_deref_mut().unwrap_or_default(), random, |part, _| *part = storage),
            _ if random.bool() => drop(class.methods.pop()),
            _ => change_one(&mut class.methods, random, |method, _| method.routine = routine),
        }),
        6 => change_one(&mut module.class_sets, random, |set, random| {
            set.classes = (0..module.classes.len()).filter(|_| random.bool()).map(ClassId::new).collect();
        }),
        7 => change_one(&mut module.selectors, random, |selector, random| {
            let list = if random.bool() { &mut selector.signature.params } else { &mut selector.signature.results };
            change_one(list, random, |old, _| *old = ty);
        }),
        8 => change_one(&mut module.constants, random, |bytes, random| {
            bytes.resize(pick(&[0, 1, 7, 8, 9000], random), random.u8(..));
        }),
        9 => change_one(&mut module.globals, random, |old, _| *old = ty),
        10 => change_one(&mut module.natives, random, |native, random| {
            let list = if random.bool() { &mut native.signature.params } else { &mut native.signature.results };
            change_one(list, random, |old, _| *old = ty);
        }),
        _ => *pick_start(module, random) = Some(routine).filter(|_| random.bool()),
    }
}

fn pick_start<'m>(module: &'m mut Module, random: &mut Rng) -> &'m mut Option<RoutineId> {
    if random.bool() { &mut module.initializer } else { &mut module.thread_entry }
}

fn change_routine(routine: &mut Routine, at: usize, ty: Type, random: &mut Rng) {
    let length = routine.code.len();
    let (other, target) = (random.usize(..length), Pc(random.u32(..length as u32)));
    match random.u8(..16) {
        0 => routine.code.swap(at, other),
        1 | 2 => routine.code[at] = routine.code[other].clone(),
        3 => routine.code[at] = I::Jump { target: if random.bool() { target } else { Pc(at as u32 + 1) } },
        4 => change_one(&mut routine.locals, random, |old, _| *old = ty),
        5 => change_one(&mut routine.handlers, random, |handler, random| match random.u8(..3) {
            0 => handler.start = target,
            1 => handler.end = target,
            _ => handler.target = target,
        }),
        6 => {
            let exception = Reg(routine.register_count() as u16);
            routine.locals.push(Type::Any);
            routine.handlers =
                vec![Handler { start: Pc(random.u32(..=at as u32)), end: Pc(length as u32), target, exception }];
        }
        choice => {
            let types = [&routine.signature.params[..], &routine.locals].concat();
            let mut changer = Changer { types: &types, target, random };
            if choice < 10 && !types.is_empty() {
                routine.code[at] = changer.invent();
            } else {
                changer.change_operand(&mut routine.code[at]);
            }
        }
    }
}

struct Changer<'a> {
    types: &'a [Type],
    target: Pc,
    random: &'a mut Rng,
}

impl Changer<'_> {
    /// Most often one of the same type.
    fn register_like(&mut self, old: Reg) -> Reg {
        let is_free = self.random.u8(..5) == 0;
        let suits = |&index: &usize| is_free || self.types[index] == self.types[old.index()];
        Reg(pick(&(0..self.types.len()).filter(suits).collect::<Vec<_>>(), self.random) as u16)
    }

    fn invent(&mut self) -> I {
        let [dst, other] = [(); 2].map(|()| Reg(self.random.u16(..self.types.len() as u16)));
        let (lhs, rhs, target) = (self.register_like(dst), self.register_like(dst), self.target);
        let (condition, op) = (pick(Condition::ALL, self.random), pick(BinaryOp::ALL, self.random));
        let choices = [
            I::Select { dst, test: other, yes: lhs, no: rhs },
            I::Unary { op: pick(UnaryOp::ALL, self.random), dst, src: lhs },
            I::Binary { op, dst, lhs, rhs },
            I::BinaryImm { op, dst, lhs, rhs: pick(EDGES, self.random) as i16 },
            I::Convert { conversion: pick(Conversion::ALL, self.random), dst, src: other },
            I::Compare { condition, dst: other, lhs, rhs },
            I::Branch { condition, lhs, rhs, target },
            I::Switch {
                src: dst,
                low: pick(EDGES, self.random) as i32,
                targets: [Pc(0), target].into(),
                otherwise: target,
            },
            I::Const { dst, bits: pick(EDGES, self.random) },
            I::NewArray { dst, length: other },
            I::Cast { dst, src: other },
            I::Raise { src: dst },
            I::Reraise { src: dst },
        ];
        pick(&choices, self.random)
    }

    fn change_operand(&mut self, instruction: &mut I) {
        if self.random.u8(..3) == 0 {
            self.change_other_operand(instruction);
            return;
        }
        let mut registers = registers_of(instruction);
        if !registers.is_empty() {
            let register = registers.swap_remove(self.random.usize(..registers.len()));
            *register = self.register_like(*register);
        }
    }

    fn change_other_operand(&mut self, instruction: &mut I) {
        let random = &mut *self.random;
        let (edge, step, flip) = (pick(EDGES, random), pick(&[-2, -1, 1, 2], random), random.bool());
        let shift = |id: &mut u32| *id = id.wrapping_add_signed(step);
        match instruction {
            I::Const { bits, .. } => *bits = edge,
            I::BinaryImm { rhs, .. } | I::BranchImm { rhs, .. } if flip => *rhs = edge as i16,
            I::Binary { op, .. } | I::BinaryImm { op, .. } => *op = pick(BinaryOp::ALL, random),
            I::Unary { op, .. } => *op = pick(UnaryOp::ALL, random),
            I::Convert { conversion, .. } => *conversion = pick(Conversion::ALL, random),
            I::Branch { condition, .. } if flip => *condition = pick(Condition::ALL, random),
            I::Compare { condition, .. } => *condition = pick(Condition::ALL, random),
            I::Switch { low, .. } if flip => *low = edge as i32,
            I::Switch { targets, .. } => change_one(targets, random, |target, _| *target = self.target),
            I::Jump { target } | I::Branch { target, .. } | I::BranchImm { target, .. } => *target = self.target,
            I::GetField { field, .. } | I::SetField { field, .. } => field.0 = random.u16(..4),
            I::GetElement { part, .. } | I::SetElement { part, .. } => part.0 = random.u16(..3),
            I::Bytes { constant, .. } | I::Fail { message: constant, .. } => shift(&mut constant.0),
            I::GetGlobal { global, .. } | I::SetGlobal { global, .. } => shift(&mut global.0),
            I::InstanceOf { set, .. } => shift(&mut set.0),
            I::Call { routine, .. } => shift(&mut routine.0),
            I::Dispatch { selector, .. } => shift(&mut selector.0),
            I::CallNative { native, .. } => shift(&mut native.0),
            _ => {}
        }
    }
}

fn registers_of(instruction: &mut I) -> Vec<&mut Reg> {
    match instruction {
        I::Jump { .. } | I::Fail { .. } => Vec::new(),
        I::Const { dst, .. } | I::Bytes { dst, .. } | I::New { dst } | I::GetGlobal { dst, .. } => vec![dst],
        I::Require { src } | I::Raise { src } | I::Reraise { src } => vec![src],
        I::Switch { src, .. } | I::SetGlobal { src, .. } | I::BranchImm { lhs: src, .. } => vec![src],
        I::Move { dst, src } | I::Unary { dst, src, .. } | I::Convert { dst, src, .. } => vec![dst, src],
        I::Cast { dst, src } | I::InstanceOf { dst, src, .. } | I::BinaryImm { dst, lhs: src, .. } => vec![dst, src],
        I::NewArray { dst, length: src } | I::Length { dst, array: src } => vec![dst, src],
        I::GetField { dst: value, object, .. } | I::SetField { object, src: value, .. } => vec![object, value],
        I::GetElement { dst: value, array, index, .. } | I::SetElement { array, index, src: value, .. } => {
            vec![array, index, value]
        }
        I::Binary { dst, lhs, rhs, .. } | I::Compare { dst, lhs, rhs, .. } => vec![dst, lhs, rhs],
        I::Branch { lhs, rhs, .. } => vec![lhs, rhs],
        I::Select { dst, test, yes, no } => vec![dst, test, yes, no],
        I::CopyElements { to, to_index, from, from_index, count } => vec![to, to_index, from, from_index, count],
        I::Call { args, results, .. }
        | I::Dispatch { args, results, .. }
        | I::CallNative { args, results, .. }
        | I::CallForeign { args, results, .. } => args.iter_mut().chain(results.iter_mut()).collect(),
        I::Return { values } => values.iter_mut().collect(),
    }
}
