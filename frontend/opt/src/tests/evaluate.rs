//! A plain evaluator of the IR, iterators included: the meaning that every pass must keep.

use rustc_hash::FxHashMap;
use svm_bytecode::{ClassId, Fault, LocationId, RoutineId, Storage, Type};
use svm_frontend_ir::{BlockId, Callee, Function, Inst, Op, Program, SiteId, Terminator, Var};

use crate::devirtualize::method_of;

const MAX_DEPTH: usize = 80;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Outcome {
    /// What was passed to natives.
    pub output: Vec<i32>,
    pub end: End,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum End {
    Status(i32),
    /// With the lines of the backtrace, innermost first.
    Fault(Fault, Vec<u32>),
    /// With the object, until it leaves the entry routine.
    Exception(u64),
    OutOfFuel,
}

pub fn run(program: &Program, fuel: usize) -> Outcome {
    let globals = vec![0; program.globals.len()];
    let mut machine = Machine { program, objects: Vec::new(), globals, output: Vec::new(), fuel, depth: 0 };
    let mut frame = machine.frame(program.entry.unwrap(), &[]);
    let end = match machine.run(&mut frame) {
        Ok(results) => End::Status(results.unwrap()[0] as i32),
        Err(End::Exception(_)) => End::Exception(0),
        Err(end) => end,
    };
    Outcome { output: machine.output, end }
}

struct Object {
    class: ClassId,
    /// The fields or, in an array, the elements: the tests use no class with both.
    cells: Vec<u64>,
}

struct Frame<'a> {
    function: &'a Function,
    vars: Vec<u64>,
    sites: FxHashMap<SiteId, Frame<'a>>,
    block: BlockId,
}

impl Frame<'_> {
    fn get(&self, vars: &[Var]) -> Vec<u64> {
        vars.iter().map(|var| self.vars[var.index()]).collect()
    }

    fn set(&mut self, vars: &[Var], values: &[u64]) {
        assert_eq!(vars.len(), values.len());
        vars.iter().zip(values).for_each(|(var, &value)| self.vars[var.index()] = value);
    }
}

struct Machine<'a> {
    program: &'a Program,
    /// A reference is a position here, plus one.
    objects: Vec<Object>,
    globals: Vec<u64>,
    output: Vec<i32>,
    fuel: usize,
    depth: usize,
}

fn fault(fault: Fault) -> End {
    End::Fault(fault, Vec::new())
}

impl<'a> Machine<'a> {
    fn frame(&self, routine: RoutineId, args: &[u64]) -> Frame<'a> {
        let function = &self.program.functions[routine.index()];
        let vars = vec![0; function.vars.len()];
        let mut frame = Frame { function, vars, sites: FxHashMap::default(), block: BlockId::ENTRY };
        frame.set(&function.params, args);
        frame
    }

    /// Runs to a return or a yield, which give values, or to a quit.
    fn run(&mut self, frame: &mut Frame<'a>) -> Result<Option<Vec<u64>>, End> {
        let chain = frame.function.resumes_chain.then(|| frame.vars[frame.function.params[0].index()]);
        self.depth += 1;
        let result = loop {
            if self.fuel == 0 || self.depth > MAX_DEPTH {
                break Err(End::OutOfFuel);
            }
            self.fuel -= 1;
            let handler = frame.function[frame.block].handler;
            match (self.run_block(frame), handler) {
                (Ok(None), _) => {}
                (Ok(Some(given)), _) => break Ok(given),
                (Err(End::Exception(object)), Some(handler)) => {
                    frame.set(&[handler.exception], &[object]);
                    frame.block = handler.target;
                }
                (Err(end), _) => break Err(end),
            }
        };
        self.depth -= 1;
        let Some(chain) = chain else { return result };
        result.map_err(|end| self.waiting_places(frame.function, chain).rfold(end, |end, at| self.trace(end, at)))
    }

    /// Where the frames of a chain wait, outermost first. A pc is the number of a block here.
    fn waiting_places(&self, function: &Function, mut chain: u64) -> std::vec::IntoIter<Option<LocationId>> {
        let mut places = Vec::new();
        while let [pc @ 1..=u64::MAX, inner, ..] = self.objects[chain as usize - 1].cells[..] {
            let block = &function[BlockId(pc as u32)];
            places.push(block.insts.iter().find(|inst| inst.op == Op::Pc).map_or(block.end_at, |inst| inst.at));
            chain = inner;
        }
        places.into_iter()
    }

    fn run_block(&mut self, frame: &mut Frame<'a>) -> Result<Option<Option<Vec<u64>>>, End> {
        let block = &frame.function[frame.block];
        for inst in &block.insts {
            let results = self.inst(frame, inst).map_err(|end| self.trace(end, inst.at))?;
            frame.set(&inst.results, &results);
        }
        let args = frame.get(block.terminator.args());
        frame.block = match &block.terminator {
            Terminator::Jump(target) => *target,
            test @ (Terminator::Branch { .. } | Terminator::Switch { .. }) => {
                test.target_for((args[0] as i32).into()).unwrap()
            }
            Terminator::Return(_) => return Ok(Some(Some(args))),
            Terminator::Raise(_) | Terminator::Reraise(_) if args[0] != 0 => return Err(End::Exception(args[0])),
            Terminator::Raise(_) | Terminator::Reraise(_) => return Err(self.trace(fault(Fault::Void), block.end_at)),
            Terminator::Fail(kind, _) => return Err(self.trace(fault(*kind), block.end_at)),
            Terminator::IfStarted { site, yes, no } => *(if frame.sites.contains_key(site) { yes } else { no }),
            Terminator::Resume { site, results, yielded, quit, .. } => {
                let inner = frame.sites.get_mut(site).unwrap();
                inner.set(inner.function.hot_params.as_ref().unwrap(), &args);
                let values = self.run(inner).map_err(|end| self.trace(end, block.end_at))?;
                values.iter().for_each(|values| frame.set(results, values));
                *(if values.is_some() { yielded } else { quit })
            }
            Terminator::Yield { resume, .. } => {
                frame.block = *resume;
                return Ok(Some(Some(args)));
            }
            Terminator::Quit => return Ok(Some(None)),
        };
        Ok(None)
    }

    fn trace(&self, mut end: End, at: Option<LocationId>) -> End {
        if let End::Fault(_, lines) = &mut end {
            let location = |id: Option<LocationId>| id.map(|id| self.program.debug.locations[id.index()]);
            lines.extend(std::iter::successors(location(at), |inner| location(inner.inlined_at)).map(|at| at.line));
        }
        end
    }

    fn object(&mut self, reference: u64) -> Result<&mut Object, End> {
        Ok(&mut self.objects[(reference as usize).checked_sub(1).ok_or(fault(Fault::Void))?])
    }

    fn element(&mut self, array: u64, index: u64) -> Result<&mut u64, End> {
        self.object(array)?.cells.get_mut(index as usize).ok_or(fault(Fault::Bounds))
    }

    fn allocate(&mut self, ty: Type, length: Option<usize>) -> u64 {
        let Type::Ref(class) = ty else { panic!("allocation of {ty:?}") };
        let cells = vec![0; length.unwrap_or(self.program.classes[class.index()].fields.len())];
        self.objects.push(Object { class, cells });
        self.objects.len() as u64
    }

    fn callee(&mut self, callee: Callee, args: &[u64]) -> Result<Frame<'a>, End> {
        let routine = match callee {
            Callee::Direct(routine) => routine,
            Callee::Dispatch(selector) => {
                let class = self.object(args[0])?.class;
                method_of(&self.program.classes[class.index()], selector).ok_or(fault(Fault::Cast))?
            }
        };
        Ok(self.frame(routine, args))
    }

    fn inst(&mut self, frame: &mut Frame<'a>, inst: &Inst) -> Result<Vec<u64>, End> {
        let args = frame.get(&inst.args);
        let from = inst.args.first().map_or(Type::I32, |&arg| frame.function.type_of(arg));
        let to = inst.results.first().map_or(Type::I32, |&result| frame.function.type_of(result));
        let result = match inst.op {
            Op::Move => args[0],
            Op::Const(bits) => to.cell(bits),
            Op::Select => args[if args[0] != 0 { 1 } else { 2 }],
            Op::Unary(op) => op.evaluate(from, args[0]),
            Op::Binary(op) => op.evaluate(from, args[0], args[1]).map_err(fault)?,
            Op::Convert(conversion) => conversion.evaluate(from, to, args[0]),
            Op::Compare(condition) => condition.holds(from, args[0], args[1]).into(),
            Op::New => self.allocate(to, None),
            Op::NewArray => self.allocate(to, Some(usize::try_from(args[0] as i32).map_err(|_| fault(Fault::Bounds))?)),
            Op::GetField(field) => self.object(args[0])?.cells[field.index()],
            Op::Length => self.object(args[0]).map_or(0, |array| array.cells.len() as u64),
            Op::GetElement(_) => *self.element(args[0], args[1])?,
            Op::GetGlobal(global) => self.globals[global.index()],
            Op::Cast if self.object(args[0]).is_ok_and(|it| Type::Ref(it.class) != to) => {
                return Err(fault(Fault::Cast));
            }
            Op::Cast => args[0],
            Op::InstanceOf(set) => {
                let members = &self.program.class_sets[set.index()].classes;
                self.object(args[0]).is_ok_and(|object| members.contains(&object.class)).into()
            }
            Op::Pc => frame.block.0.into(),
            Op::CallNative(native) if !inst.results.is_empty() => match &*self.program.natives[native.index()].name {
                "backtrace_chain" => args[0],
                "class_index" => self.object(args[0]).map_or(0, |object| u64::from(object.class.0) + 1),
                name => panic!("the tests do not use {name}"),
            },
            Op::Call(callee) => {
                let mut inner = self.callee(callee, &args)?;
                return Ok(self.run(&mut inner)?.unwrap());
            }
            _ => return self.effect(frame, inst.op, &args).map(|()| Vec::new()),
        };
        Ok(vec![result])
    }

    fn effect(&mut self, frame: &mut Frame<'a>, op: Op, args: &[u64]) -> Result<(), End> {
        match op {
            Op::SetField(field) => {
                let class = self.object(args[0])?.class;
                let is_byte = self.program.classes[class.index()].fields[field.index()] == Storage::U8;
                self.object(args[0])?.cells[field.index()] = if is_byte { args[1] & 0xff } else { args[1] };
            }
            Op::SetElement(_) => *self.element(args[0], args[1])? = args[2],
            Op::SetGlobal(global) => self.globals[global.index()] = args[0],
            Op::Require => _ = self.object(args[0])?,
            Op::CallNative(_) | Op::CallForeign(_) => self.output.push(args[0] as i32),
            Op::ResetIterator(site) => _ = frame.sites.remove(&site),
            Op::StartIterator(site, callee) => _ = frame.sites.insert(site, self.callee(callee, args)?),
            _ => panic!("the tests do not use {op:?}"),
        }
        Ok(())
    }
}
