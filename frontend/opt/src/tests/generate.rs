//! Seeded random programs, small and dense in what the passes look for.

use svm_bytecode::{BinaryOp, ClassSetId, Condition, ConstantId, Conversion, Fault, FieldIndex, GlobalId, Method};
use svm_bytecode::{ClassId, ClassSet, PartIndex, RoutineId, SelectorId, Signature, Type, UnaryOp};
use svm_frontend_ir::{Callee, Handler, Op, Program, Selector, Terminator, Var};

use super::builder::{ARRAY, BOX, Builder, INT, NODE, empty_program};

const EDGES: [i32; 8] = [-1, -7, 255, 256, 40_000, i32::MAX, i32::MAX - 1, i32::MIN];

struct Random(u64);

impl Random {
    fn below(&mut self, limit: usize) -> usize {
        self.0 = self.0.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
        (self.0 >> 33) as usize % limit
    }

    fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[self.below(choices.len())]
    }
}

/// Every function but `main` takes `(Any, INT, NODE, ARRAY)`. A routine gives two integers; an iterator yields one.
#[derive(Clone, Copy, PartialEq)]
enum Kind {
    Routine,
    Iterator { has_hot_param: bool },
}

const PARAMS: [Type; 4] = [Type::Any, INT, NODE, ARRAY];

impl Kind {
    fn hot_params(self) -> Option<&'static [Type]> {
        match self {
            Self::Routine => None,
            Self::Iterator { has_hot_param } => Some(if has_hot_param { &[INT] } else { &[] }),
        }
    }

    fn results(self) -> &'static [Type] {
        if self == Self::Routine { &[INT, INT] } else { &[INT] }
    }
}

pub fn generate(seed: u64) -> Program {
    let (mut program, mut random) = (empty_program(), Random(seed));
    let mut callees: Vec<(Callee, Kind)> = Vec::new();
    for _ in 0..=random.below(5) {
        let iterator = Kind::Iterator { has_hot_param: random.below(3) == 0 };
        let kind = random.pick(&[Kind::Routine, iterator]);
        // The functions of a circle may all call one another, directly and through a selector.
        let size = random.pick(&[1, 1, 1, 2, 3]);
        let ids = (program.functions.len()..).take(size).map(RoutineId::new);
        let mut circle: Vec<(Callee, Kind)> = ids.map(|id| (Callee::Direct(id), kind)).collect();
        if random.below(2) == 0 {
            let selector = add_selector(&mut program, &mut random, &[&callees[..], &circle, &circle].concat(), kind);
            circle.push((Callee::Dispatch(selector), kind));
        }
        for _ in 0..size {
            let code = Builder::new(&mut program, &PARAMS, kind.hot_params(), kind.results());
            Generator::function(code, &mut random, &callees, &circle, Some(kind));
        }
        callees.extend(circle);
    }
    Generator::function(Builder::new(&mut program, &[], None, &[INT]), &mut random, &callees, &[], None);
    program
}

fn add_selector(program: &mut Program, random: &mut Random, callees: &[(Callee, Kind)], kind: Kind) -> SelectorId {
    let selector = SelectorId::new(program.selectors.len());
    let signature = Signature { params: PARAMS.to_vec(), results: kind.results().to_vec() };
    program.selectors.push(Selector { name: "s".into(), signature, hot_params: kind.hot_params().map(<[_]>::to_vec) });
    let direct = callees.iter().filter_map(|&(callee, other)| match callee {
        Callee::Direct(routine) if other == kind => Some(routine),
        _ => None,
    });
    let routines: Vec<_> = direct.collect();
    program.classes[..2]
        .iter_mut()
        .for_each(|it| it.methods.push(Method { selector, routine: random.pick(&routines) }));
    selector
}

struct Generator<'a> {
    code: Builder<'a>,
    random: &'a mut Random,
    callees: &'a [(Callee, Kind)],
    /// Those that may call this function, and so are only called with a smaller integer.
    circle: &'a [(Callee, Kind)],
    /// `main` has none.
    kind: Option<Kind>,
    ints: Vec<Var>,
    nodes: [Var; 2],
    array: Var,
    any: Var,
    /// The loops outside the innermost `protect`, whose iterators may not be called in it.
    outer_loops: usize,
}

impl<'a> Generator<'a> {
    fn function(
        mut code: Builder<'a>,
        random: &'a mut Random,
        callees: &'a [(Callee, Kind)],
        circle: &'a [(Callee, Kind)],
        kind: Option<Kind>,
    ) {
        let [any, int, node, array] = code.function.params.clone().try_into().unwrap_or_else(|_| {
            let length = code.int(6);
            let array = code.value(ARRAY, Op::NewArray, &[length]);
            [code.value(Type::Any, Op::Move, &[array]), length, code.value(NODE, Op::New, &[]), array]
        });
        let mut ints = vec![int, code.function.add_var(INT), code.int(2)];
        // An iterator that assigns a hot parameter does not delegate.
        for hot in code.function.hot_params.clone().into_iter().flatten() {
            ints.push(if random.below(3) == 0 { hot } else { code.value(INT, Op::Move, &[hot]) });
        }
        // This one relies on starting as zero, in every inlined copy and every reused frame.
        code.increment(ints[1], 1);
        let nodes = [node, code.value(NODE, Op::New, &[])];
        let mut generator = Self { code, random, callees, circle, kind, ints, nodes, array, any, outer_loops: 0 };
        if kind.is_none() {
            generator.code.emit(Op::Move, &[node], &[any]);
            (0..3).for_each(|_| generator.protect(2));
            generator.ints.clone().into_iter().for_each(|var| generator.code.print(var));
        } else {
            let recurses = generator.random.below(circle.len() + 1) > 0;
            generator.statements(if recurses { 1 } else { 2 });
            if recurses {
                generator.recurse();
                generator.statements(0);
            }
        }
        let end = generator.ending();
        generator.code.finish(end);
    }

    fn ending(&mut self) -> Terminator {
        match self.kind {
            Some(Kind::Iterator { .. }) => Terminator::Quit,
            _ => Terminator::Return((0..self.code.function.results.len()).map(|_| self.int(1)).collect()),
        }
    }

    fn int_var(&mut self) -> Var {
        self.random.pick(&self.ints)
    }

    fn int(&mut self, depth: usize) -> Var {
        use BinaryOp::*;
        match self.random.below(if depth == 0 { 5 } else { 18 }) {
            0..=2 => self.int_var(),
            3 if self.random.below(6) == 0 => self.code.int(self.random.pick(&EDGES)),
            3 | 4 => self.code.int(self.random.below(11) as i32 - 2),
            5..=8 => {
                let (lhs, rhs) = (self.int(depth - 1), self.int(depth - 1));
                let usual = [Add, Sub, Mul, AddChecked, SubChecked, MulChecked, And, Or, Xor, AddOverflows];
                let shifts = [ShiftLeft, ShiftRight, ShiftRightUnsigned];
                let choices = if self.random.below(4) == 0 { &shifts[..] } else { &usual };
                self.code.binary(self.random.pick(choices), lhs, rhs)
            }
            9 => {
                let lhs = self.int(depth - 1);
                let divisor = self.random.pick(&[1, 2, 3, 8, -1, -4, 0]);
                let rhs = if divisor == 0 { self.int(0) } else { self.code.int(divisor) };
                let ops = [Div, Rem, DivEuclid, RemEuclid, DivUnsigned, RemUnsigned, DivChecked, DivEuclidChecked];
                self.code.binary(self.random.pick(&ops), lhs, rhs)
            }
            10 | 11 => {
                let (node, field) = (self.node(), FieldIndex(self.random.below(2) as u16));
                self.code.value(INT, Op::GetField(field), &[node])
            }
            12 => {
                let index = self.index();
                self.code.value(INT, Op::GetElement(PartIndex(0)), &[self.array, index])
            }
            13 => self.code.value(INT, Op::Length, &[self.array]),
            14 => self.code.value(INT, Op::GetGlobal(GlobalId(0)), &[]),
            15 => {
                let operand = self.int(depth - 1);
                self.code.value(INT, Op::Unary(self.random.pick(&[UnaryOp::Abs, UnaryOp::Negate])), &[operand])
            }
            16 => {
                let operands = [self.test(depth - 1), self.int(0), self.int(0)];
                self.code.value(INT, Op::Select, &operands)
            }
            _ => self.test(depth - 1),
        }
    }

    /// Mostly within the array.
    fn index(&mut self) -> Var {
        let (index, mask) = (self.int(0), self.code.int(3));
        if self.random.below(8) == 0 { index } else { self.code.binary(BinaryOp::And, index, mask) }
    }

    fn node(&mut self) -> Var {
        self.random.pick(&self.nodes)
    }

    fn test(&mut self, depth: usize) -> Var {
        use Condition::*;
        let condition = self.random.pick(&[Eq, Ne, Lt, Lt, Le, Gt, Ge, LtU, LeU, GtU, GeU]);
        match self.random.below(12) {
            0 => self.code.value(INT, Op::InstanceOf(ClassSetId(0)), &[self.any]),
            1 => {
                let (node, void) = (self.node(), self.code.value(NODE, Op::Const(0), &[]));
                self.code.compare(self.random.pick(&[Eq, Ne]), node, void)
            }
            2 => {
                // The bits of -1 are a NaN.
                let ints = [self.int(0), self.int(0)];
                let [lhs, rhs] = ints.map(|bits| self.code.value(Type::F32, Op::Convert(Conversion::Bits), &[bits]));
                self.code.compare(condition, lhs, rhs)
            }
            3 => {
                let (test, one) = (self.test(depth), self.code.int(1));
                self.code.binary(BinaryOp::Xor, test, one)
            }
            4 | 5 => self.range_test(),
            _ => {
                let (lhs, rhs) = (self.int(depth), self.int(0));
                self.code.compare(condition, lhs, rhs)
            }
        }
    }

    /// `0 <= i and i < limit`, through a temporary.
    fn range_test(&mut self) -> Var {
        let (index, zero, join) = (self.int_var(), self.code.int(0), self.code.new_block());
        let result = self.code.compare(Condition::Le, zero, index);
        self.code.unless(result, join);
        let limit = match self.random.below(3) {
            0 => self.int(1),
            1 => self.code.value(INT, Op::Unary(UnaryOp::Negate), &[self.ints[0]]),
            _ => self.code.value(INT, Op::Length, &[self.array]),
        };
        self.code.emit(Op::Compare(Condition::Lt), &[index, limit], &[result]);
        self.code.fall_into(join);
        result
    }

    fn statements(&mut self, depth: usize) {
        for _ in 0..=self.random.below(4) {
            match self.random.below(if depth == 0 { 12 } else { 22 }) {
                0..=2 => {
                    let (value, var) = (self.int(2), self.int_var());
                    self.code.emit(Op::Move, &[value], &[var]);
                }
                3 | 4 => self.store(),
                5 => self.assign_reference(),
                6..=8 => self.call(),
                9..=11 => {
                    let value = self.int(1);
                    match self.kind {
                        Some(Kind::Iterator { .. }) if self.random.below(4) > 0 => self.code.yield_value(value),
                        _ => self.code.print(value),
                    }
                }
                12 | 13 => self.choice(depth - 1),
                14..=16 => self.repeat(depth - 1),
                17 => self.protect(depth - 1),
                18 => self.leave(),
                19 => self.tangle(),
                20 => self.class_choice(),
                _ => self.recurse(),
            }
        }
    }

    fn store(&mut self) {
        let value = self.int(1);
        let (op, args) = match self.random.below(5) {
            0 => (Op::SetGlobal(GlobalId(0)), vec![value]),
            1 => (Op::SetElement(PartIndex(0)), vec![self.array, self.index(), value]),
            2 => (Op::SetField(FieldIndex(2)), vec![self.node(), self.node()]),
            field => (Op::SetField(FieldIndex(field as u16 - 3)), vec![self.node(), value]),
        };
        self.code.emit(op, &args, &[]);
    }

    fn assign_reference(&mut self) {
        let (node, other) = (self.node(), self.node());
        match self.random.below(10) {
            0 => self.code.emit(Op::GetField(FieldIndex(2)), &[other], &[node]),
            1 => self.code.emit(Op::Cast, &[self.any], &[node]),
            2 | 3 => self.code.emit(Op::New, &[], &[node]),
            4 | 5 => self.code.emit(Op::Move, &[other], &[node]),
            6 | 7 => self.code.emit(Op::Move, &[other], &[self.any]),
            _ => {
                let boxed = self.code.value(BOX, Op::New, &[]);
                self.code.emit(Op::Move, &[boxed], &[self.any]);
            }
        }
    }

    fn call(&mut self) {
        if !self.callees.is_empty() {
            let (callee, kind) = self.random.pick(self.callees);
            let int = self.int(1);
            self.call_with(callee, kind, int);
        }
    }

    fn call_with(&mut self, callee: Callee, kind: Kind, int: Var) {
        let (args, results) = ([self.any, int, self.node(), self.array], [self.int_var(), self.int_var()]);
        let Some(hot_params) = kind.hot_params() else { return self.code.emit(Op::Call(callee), &args, &results) };
        let needs_loop = self.code.loops.len() == self.outer_loops || self.random.below(2) == 0;
        let own_loop = needs_loop.then(|| self.code.open_loop());
        let hot_args: Vec<Var> = hot_params.iter().map(|_| self.int(1)).collect();
        self.code.iterate(callee, &args, &hot_args, results[0]);
        self.code.print(results[0]);
        if let Some(header) = own_loop {
            self.store();
            self.code.close_loop(header);
        }
    }

    fn recurse(&mut self) {
        let Some(kind) = self.kind else { return };
        let (after, (callee, _)) = (self.code.new_block(), self.random.pick(self.circle));
        let [limit, two] = [7, 2].map(|value| self.code.int(value));
        let level = self.code.binary(BinaryOp::Sub, self.ints[0], two);
        let goes_deeper = self.code.compare(Condition::LtU, level, limit);
        self.code.unless(goes_deeper, after);
        match kind {
            Kind::Iterator { .. } if self.random.below(4) > 0 => {
                self.code.yield_all(callee, &[self.any, level, self.nodes[1], self.array]);
            }
            _ => self.call_with(callee, kind, level),
        }
        self.code.fall_into(after);
    }

    fn choice(&mut self, depth: usize) {
        let join = self.code.new_block();
        let arms: Vec<_> = (0..self.random.pick(&[2, 2, 2, 5])).map(|_| self.code.new_block()).collect();
        let terminator = if let [yes, no] = arms[..] {
            Terminator::Branch { test: self.test(1), yes, no }
        } else {
            let mut values = self.random.pick(&[[0, 1, 2, 4], [6, i32::MIN, 2, i32::MAX]]).to_vec();
            // Enough more for a table or a hash table.
            let step = self.random.pick(&[0, 0, 3, 1_000]);
            values
                .extend((-10..90).map(|index| index * step - 7).filter(|value| step > 0 && ![2, 4, 6].contains(value)));
            Terminator::Switch {
                subject: self.int(1),
                cases: values.into_iter().zip(arms[..4].iter().copied().cycle()).collect(),
                otherwise: arms[4],
            }
        };
        self.code.end(terminator, join);
        for arm in arms {
            self.code.block = arm;
            if self.random.below(3) > 0 {
                self.statements(depth);
            }
            self.code.fall_into(join);
        }
    }

    /// A `typecase`, whose arms overlap. It has sets of its own, or all but three of its tests would be redundant.
    fn class_choice(&mut self) {
        let (join, subject) = (self.code.new_block(), self.code.value(Type::Any, Op::Move, &[self.any]));
        if self.random.below(5) == 0 {
            self.code.emit(Op::Const(0), &[], &[subject]);
        }
        for arm in 0..self.random.pick(&[3, 3, 40]) {
            let (next, sets) = (self.code.new_block(), &mut self.code.program.class_sets);
            let set = ClassSetId::new(sets.len());
            // Most are of the class of arrays, which the subject never is.
            let classes = sets[..3].get(self.random.below(40)).map_or(vec![ClassId(2)], |set| set.classes.clone());
            sets.push(ClassSet { classes });
            let is_instance = self.code.value(INT, Op::InstanceOf(set), &[subject]);
            self.code.unless(is_instance, next);
            let arm = self.code.int(arm);
            self.code.print(arm);
            self.code.end(Terminator::Jump(join), next);
        }
        self.code.fall_into(join);
    }

    /// A counted loop, some of which run up to the largest or down to the smallest integer.
    fn repeat(&mut self, depth: usize) {
        use Condition::*;
        let (first, condition, last, step) = self.random.pick(&[
            (0, Lt, 4, 1),
            (0, Lt, 2, 1),
            (1, Le, 3, 1),
            (0, Le, 2, 1),
            (3, Ge, 0, -1),
            (-2, Ne, 2, 2),
            (i32::MAX - 2, Lt, i32::MAX, 1),
            (i32::MAX - 2, Le, i32::MAX, 1),
            (i32::MIN + 2, Gt, i32::MIN, -1),
        ]);
        let counter = self.code.int(first);
        let last = if first == 0 && self.random.below(2) == 0 { self.index() } else { self.code.int(last) };
        let header = self.code.open_loop();
        let test = |code: &mut Builder| {
            let goes_on = code.compare(condition, counter, last);
            code.leave_loop_unless(goes_on);
        };
        let tests_first = self.random.below(3) > 0;
        if tests_first {
            test(&mut self.code);
        }
        let copy = self.code.value(INT, Op::Move, &[counter]);
        self.ints.push(copy);
        self.statements(depth);
        self.ints.pop();
        if !tests_first {
            test(&mut self.code);
        }
        self.code.increment(counter, step);
        self.code.close_loop(header);
    }

    fn protect(&mut self, depth: usize) {
        let (target, after) = (self.code.new_block(), self.code.new_block());
        let outer_handler = self.code.handler.replace(Handler { target, exception: self.any });
        let outer_loops = std::mem::replace(&mut self.outer_loops, self.code.loops.len());
        let body = self.code.new_block();
        self.code.fall_into(body);
        self.statements(depth);
        self.call();
        (self.code.handler, self.outer_loops) = (outer_handler, outer_loops);
        self.code.end(Terminator::Jump(after), target);
        self.statements(0);
        self.code.fall_into(after);
    }

    fn leave(&mut self) {
        let (test, after) = (self.test(1), self.code.new_block());
        self.code.unless(test, after);
        let terminator = match self.random.below(8) {
            0 => Terminator::Fail(Fault::Contract, ConstantId(0)),
            1 | 2 => self.ending(),
            _ => Terminator::Raise(self.node()),
        };
        self.code.end(terminator, after);
    }

    /// A cycle with two entries.
    fn tangle(&mut self) {
        let [first, second, after] = [(); 3].map(|()| self.code.new_block());
        let (fuel, test) = (self.code.int(3), self.test(1));
        self.code.end(Terminator::Branch { test, yes: first, no: second }, first);
        for (block, other) in [(first, second), (second, first)] {
            self.code.block = block;
            self.statements(0);
            self.code.increment(fuel, -1);
            self.code.end(Terminator::Branch { test: fuel, yes: other, no: after }, after);
        }
    }
}
