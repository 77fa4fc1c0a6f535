//! Writes IR for tests in the shapes that a front end gives it. Every instruction has a line of its own.

use svm_bytecode::{BinaryOp, Class, ClassId, ClassSet, Condition, FileId, Location, LocationId, NameId};
use svm_bytecode::{NativeId, NativeImport, RoutineId, Signature, Storage, Type};
use svm_frontend_ir::{Block, BlockId, Callee, Function, Handler, Inst, Op, Program, SiteId, Terminator, Var};

pub const INT: Type = Type::I32;
/// Has an integer, a byte and another node.
pub const NODE: Type = Type::Ref(ClassId(0));
/// Has an integer.
pub const BOX: Type = Type::Ref(ClassId(1));
pub const ARRAY: Type = Type::Ref(ClassId(2));

/// A program with those classes, a set of the first, of the second and of both, one integer global, one message and a native that prints.
pub fn empty_program() -> Program {
    let int = Storage::Full(INT);
    let mut program = Program {
        classes: vec![
            Class { fields: vec![int, Storage::U8, Storage::Full(NODE)], ..Class::default() },
            Class { fields: vec![int], ..Class::default() },
            Class { element: Some(vec![int]), ..Class::default() },
        ],
        class_sets: [&[0][..], &[1], &[0, 1]]
            .map(|ids| ClassSet { classes: ids.iter().copied().map(ClassId).collect() })
            .into(),
        globals: vec![INT],
        constants: vec![b"failed".to_vec()],
        natives: vec![NativeImport {
            name: "print".into(),
            signature: Signature { params: vec![INT], results: vec![] },
        }],
        ..Program::default()
    };
    program.debug.files.push("test".into());
    program.debug.names.push("test".into());
    program
}

pub struct Builder<'a> {
    pub program: &'a mut Program,
    pub function: Function,
    pub block: BlockId,
    /// For the blocks made from now on.
    pub handler: Option<Handler>,
    /// For each open loop, the block that resets its sites and the block after it.
    pub loops: Vec<(BlockId, BlockId)>,
}

impl<'a> Builder<'a> {
    /// Begins a routine or, given hot parameters, an iterator.
    pub fn new(program: &'a mut Program, params: &[Type], hot_params: Option<&[Type]>, results: &[Type]) -> Self {
        let name = format!("f{}", program.functions.len());
        let mut function = Function { name, results: results.to_vec(), ..Function::default() };
        function.params = params.iter().map(|&ty| function.add_var(ty)).collect();
        function.hot_params = hot_params.map(|types| types.iter().map(|&ty| function.add_var(ty)).collect());
        let mut builder = Self { program, function, block: BlockId::ENTRY, handler: None, loops: Vec::new() };
        builder.new_block();
        builder
    }

    pub fn own_id(&self) -> RoutineId {
        RoutineId::new(self.program.functions.len())
    }

    /// Ends the function, and makes it the entry until another one is finished.
    pub fn finish(mut self, terminator: Terminator) -> Callee {
        self.end(terminator, BlockId::ENTRY);
        let id = self.own_id();
        self.program.functions.push(self.function);
        self.program.entry = Some(id);
        Callee::Direct(id)
    }

    fn next_line(&mut self) -> Option<LocationId> {
        let locations = &mut self.program.debug.locations;
        let line = locations.len() as u32 + 1;
        locations.push(Location { file: FileId(0), line, column: 1, routine: NameId(0), inlined_at: None });
        Some(LocationId(line - 1))
    }

    pub fn new_block(&mut self) -> BlockId {
        self.function.add_block(Block { handler: self.handler, ..Block::new(Vec::new(), Terminator::Quit) })
    }

    /// Ends the current block, and goes on writing in `next`.
    pub fn end(&mut self, terminator: Terminator, next: BlockId) {
        self.function[self.block].end_at = self.next_line();
        self.function[self.block].terminator = terminator;
        self.block = next;
    }

    pub fn fall_into(&mut self, next: BlockId) {
        self.end(Terminator::Jump(next), next);
    }

    pub fn emit(&mut self, op: Op, args: &[Var], results: &[Var]) {
        let inst = Inst::new(op, args, results).located(self.next_line());
        self.function[self.block].insts.push(inst);
    }

    pub fn value(&mut self, ty: Type, op: Op, args: &[Var]) -> Var {
        let result = self.function.add_var(ty);
        self.emit(op, args, &[result]);
        result
    }

    pub fn int(&mut self, value: i32) -> Var {
        self.value(INT, Op::Const(value.into()), &[])
    }

    pub fn binary(&mut self, op: BinaryOp, lhs: Var, rhs: Var) -> Var {
        self.value(INT, Op::Binary(op), &[lhs, rhs])
    }

    pub fn compare(&mut self, condition: Condition, lhs: Var, rhs: Var) -> Var {
        self.value(INT, Op::Compare(condition), &[lhs, rhs])
    }

    pub fn increment(&mut self, var: Var, step: i32) {
        let step = self.int(step);
        self.emit(Op::Binary(BinaryOp::AddChecked), &[var, step], &[var]);
    }

    pub fn print(&mut self, value: Var) {
        self.emit(Op::CallNative(NativeId(0)), &[value], &[]);
    }

    /// Goes on only if `test` holds, and else goes to `otherwise`.
    pub fn unless(&mut self, test: Var, otherwise: BlockId) {
        let yes = self.new_block();
        self.end(Terminator::Branch { test, yes, no: otherwise }, yes);
    }

    /// Gives the header, for [`Self::close_loop`].
    pub fn open_loop(&mut self) -> BlockId {
        let [resets, header, exit] = [(); 3].map(|()| self.new_block());
        self.fall_into(resets);
        self.fall_into(header);
        self.loops.push((resets, exit));
        header
    }

    pub fn close_loop(&mut self, header: BlockId) {
        let (_, exit) = self.loops.pop().unwrap();
        self.end(Terminator::Jump(header), exit);
    }

    pub fn leave_loop_unless(&mut self, test: Var) {
        self.unless(test, self.loops.last().unwrap().1);
    }

    /// A call of an iterator that yields one integer.
    pub fn iterate(&mut self, callee: Callee, once_args: &[Var], hot_args: &[Var], result: Var) {
        let site = SiteId(self.function.site_count);
        self.function.site_count += 1;
        let &(resets, quit) = self.loops.last().unwrap();
        self.function[resets].insts.push(Inst::new(Op::ResetIterator(site), &[], &[]));
        let [start, resume, yielded] = [(); 3].map(|()| self.new_block());
        self.end(Terminator::IfStarted { site, yes: resume, no: start }, start);
        self.emit(Op::StartIterator(site, callee), once_args, &[]);
        self.fall_into(resume);
        let (hot_args, results) = (hot_args.to_vec(), vec![result]);
        self.end(Terminator::Resume { site, callee, hot_args, results, yielded, quit }, yielded);
    }

    pub fn yield_value(&mut self, value: Var) {
        let resume = self.new_block();
        self.end(Terminator::Yield { values: vec![value], resume }, resume);
    }

    /// `loop yield callee!(once_args, hot arguments) end`
    pub fn yield_all(&mut self, callee: Callee, once_args: &[Var]) {
        let header = self.open_loop();
        let (value, hot_args) = (self.function.add_var(INT), self.function.hot_params.clone().unwrap());
        self.iterate(callee, once_args, &hot_args, value);
        self.yield_value(value);
        self.close_loop(header);
    }
}
