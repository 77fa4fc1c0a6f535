//! The interpreter's loop, and its calls, returns and handlers.

use std::sync::atomic::Ordering::{Acquire, Release};

use svm_bytecode::Type::{F32, F64, I32, I64};
use svm_bytecode::{BinaryOp, ClassId, Condition, Conversion, NativeId, Pc, RoutineId, SelectorId, Storage, UnaryOp};
use svm_bytecode::{ForeignId, GlobalId};

use super::TieredEngine;
use super::expand::{CallSite, Code};
use super::frame::{Frame, ReturnPoint};
use super::general::{self, Flow};
use super::op::{Op, Opcode};
use crate::backtrace::Position;
use crate::heap::Object;
use crate::runtime::Activity;
use crate::thread::{Thread, Unwinding};
use crate::tiering::LoopExit;

const BYTE: Storage = Storage::U8;
const HALF: Storage = Storage::Full(I32);
const WHOLE: Storage = Storage::Full(I64);

/// # Safety
/// As for [`Engine::call`](crate::thread::Engine::call).
#[inline(always)]
pub(super) unsafe fn call(
    engine: &TieredEngine,
    thread: &Thread,
    routine: RoutineId,
    cells: *mut u64,
) -> Result<(), Unwinding> {
    thread.check_stack()?;
    if let Some(machine_code) = engine.tiering.on_call(thread, routine)? {
        // SAFETY: the caller vouches for the cells.
        return unsafe { machine_code.call(thread, cells) };
    }
    let code = engine.expansions.of(thread.runtime, routine);
    let frame = Frame::push(thread, code.frame_cells)?;
    // SAFETY: the frame has room for the parameters and for the results, and the caller vouches for the cells.
    unsafe {
        frame.cells().copy_from(cells, code.param_count);
        frame.start(code, None);
        Interpreter { thread, engine, code, ip: code.ops.as_ptr(), frame }.run()?;
        cells.copy_from(frame.cells(), thread.program().routine(routine).signature.results.len());
    }
    Ok(())
}

/// The state of the loop. Every method is inlined, so that it stays in registers.
///
/// The methods are unsafe for one reason: they trust that `ip` is an instruction of `code`, and that `frame` is the
/// innermost frame and a started one of `code`. The verifier has checked everything that an instruction refers to.
struct Interpreter<'a> {
    thread: &'a Thread<'a>,
    engine: &'a TieredEngine,
    code: &'a Code,
    ip: *const Op,
    frame: Frame,
}

/// How an instruction ended, if not by going on to another one.
enum Exit {
    /// It has no opcode, or its check failed.
    General,
    /// The results of the routine are in the first cells of its frame.
    Return,
    Failed,
    /// The failure is in the backtrace as far as this frame.
    Recorded,
    /// The failure is in the backtrace, and no handler of this frame takes it.
    Abandoned,
}

impl From<Unwinding> for Exit {
    fn from(_: Unwinding) -> Self {
        Exit::Failed
    }
}

type Step = Result<(), Exit>;

impl<'a> Interpreter<'a> {
    /// Runs until the outermost frame is over. Its results are then in its first cells.
    #[inline(always)]
    unsafe fn run(mut self) -> Result<(), Unwinding> {
        // SAFETY: see the type.
        unsafe {
            loop {
                let Err(mut exit) = self.step() else { continue };
                loop {
                    let next = match exit {
                        Exit::General => self.general(),
                        Exit::Return => {
                            let results = self.frame.cells();
                            let Some(site) = self.leave() else { return Ok(()) };
                            self.frame.scatter(&site.results, results);
                            self.advance()
                        }
                        Exit::Failed => {
                            self.thread.record(self.position());
                            Err(Exit::Recorded)
                        }
                        Exit::Recorded => self.catch(),
                        Exit::Abandoned => {
                            if let Some(chain) = self.thread.program().chain_register(self.code.id) {
                                self.thread.record_chain(self.code.id, self.frame.object(chain.0));
                            }
                            Err(self.leave().map(|_| Exit::Failed).ok_or(Unwinding)?)
                        }
                    };
                    let Err(next) = next else { break };
                    exit = next;
                }
            }
        }
    }

    #[inline(always)]
    unsafe fn step(&mut self) -> Step {
        // SAFETY: see the type. Each opcode is chosen for the types of its operands.
        unsafe {
            let (op, frame) = (&*self.ip, self.frame);
            let immediate = |field: u16| field as i16 as u64;
            let object = |register| frame.object(register).ok_or(Exit::General);
            macro_rules! binary {
                ($op:ident, $ty:ident) => {
                    binary!($op, $ty, frame.get(op.c))
                };
                ($op:ident) => {
                    binary!($op, I32, immediate(op.c))
                };
                ($op:ident, $ty:ident, $rhs:expr) => {
                    BinaryOp::$op.evaluate($ty, frame.get(op.b), $rhs).map_err(|_| Exit::General)?
                };
            }
            macro_rules! branch {
                ($condition:ident, $ty:ident) => {
                    return self.branch(Condition::$condition.holds($ty, frame.get(op.a), frame.get(op.b)), op)
                };
                ($condition:ident, $ty:ident, immediate) => {
                    return self.branch(Condition::$condition.holds($ty, frame.get(op.a), immediate(op.b)), op)
                };
            }
            let value = match op.opcode {
                Opcode::General => return Err(Exit::General),
                Opcode::Move => frame.get(op.b),
                Opcode::Const => op.wide() as i32 as u64,
                Opcode::ConstPooled => *self.code.pool.get_unchecked(op.wide() as usize),
                Opcode::IntToDouble => Conversion::Signed.evaluate(I32, F64, frame.get(op.b)),
                Opcode::SqrtF64 => UnaryOp::Sqrt.evaluate(F64, frame.get(op.b)),
                Opcode::CompareI32 => {
                    let ordering = (frame.get(op.b) as i32).cmp(&(frame.get(op.c) as i32));
                    u64::from(op.x >> (ordering as i8 + 1) & 1)
                }

                Opcode::AddI32 => binary!(Add, I32),
                Opcode::SubI32 => binary!(Sub, I32),
                Opcode::MulI32 => binary!(Mul, I32),
                Opcode::AddCheckedI32 => binary!(AddChecked, I32),
                Opcode::SubCheckedI32 => binary!(SubChecked, I32),
                Opcode::MulCheckedI32 => binary!(MulChecked, I32),
                Opcode::DivEuclidI32 => binary!(DivEuclid, I32),
                Opcode::DivEuclidCheckedI32 => binary!(DivEuclidChecked, I32),
                Opcode::RemEuclidI32 => binary!(RemEuclid, I32),
                Opcode::DivUnsignedI32 => binary!(DivUnsigned, I32),
                Opcode::RemUnsignedI32 => binary!(RemUnsigned, I32),
                Opcode::AndI32 => binary!(And, I32),
                Opcode::OrI32 => binary!(Or, I32),
                Opcode::XorI32 => binary!(Xor, I32),
                Opcode::ShiftLeftI32 => binary!(ShiftLeft, I32),
                Opcode::ShiftRightI32 => binary!(ShiftRight, I32),
                Opcode::ShiftRightUnsignedI32 => binary!(ShiftRightUnsigned, I32),
                Opcode::AddF32 => binary!(Add, F32),
                Opcode::SubF32 => binary!(Sub, F32),
                Opcode::MulF32 => binary!(Mul, F32),
                Opcode::DivF32 => binary!(Div, F32),
                Opcode::AddF64 => binary!(Add, F64),
                Opcode::SubF64 => binary!(Sub, F64),
                Opcode::MulF64 => binary!(Mul, F64),
                Opcode::DivF64 => binary!(Div, F64),

                Opcode::AddImm => binary!(Add),
                Opcode::SubImm => binary!(Sub),
                Opcode::MulImm => binary!(Mul),
                Opcode::AddCheckedImm => binary!(AddChecked),
                Opcode::SubCheckedImm => binary!(SubChecked),
                Opcode::MulCheckedImm => binary!(MulChecked),
                Opcode::DivEuclidImm => binary!(DivEuclid),
                Opcode::DivEuclidCheckedImm => binary!(DivEuclidChecked),
                Opcode::RemEuclidImm => binary!(RemEuclid),
                Opcode::DivUnsignedImm => binary!(DivUnsigned),
                Opcode::RemUnsignedImm => binary!(RemUnsigned),
                Opcode::AndImm => binary!(And),
                Opcode::OrImm => binary!(Or),
                Opcode::XorImm => binary!(Xor),
                Opcode::ShiftLeftImm => binary!(ShiftLeft),
                Opcode::ShiftRightImm => binary!(ShiftRight),
                Opcode::ShiftRightUnsignedImm => binary!(ShiftRightUnsigned),

                Opcode::Jump => return self.jump(op.wide() as i32 as isize),
                Opcode::IfEqI32 => branch!(Eq, I32),
                Opcode::IfNeI32 => branch!(Ne, I32),
                Opcode::IfLtI32 => branch!(Lt, I32),
                Opcode::IfLeI32 => branch!(Le, I32),
                Opcode::IfLtUI32 => branch!(LtU, I32),
                Opcode::IfLeUI32 => branch!(LeU, I32),
                Opcode::IfEqI64 => branch!(Eq, I64),
                Opcode::IfNeI64 => branch!(Ne, I64),
                Opcode::IfLtF64 => branch!(Lt, F64),
                Opcode::IfLeF64 => branch!(Le, F64),
                Opcode::IfLtUF64 => branch!(LtU, F64),
                Opcode::IfLeUF64 => branch!(LeU, F64),
                Opcode::IfEqImm => branch!(Eq, I32, immediate),
                Opcode::IfNeImm => branch!(Ne, I32, immediate),
                Opcode::IfLtImm => branch!(Lt, I32, immediate),
                Opcode::IfLeImm => branch!(Le, I32, immediate),
                Opcode::IfGtImm => branch!(Gt, I32, immediate),
                Opcode::IfGeImm => branch!(Ge, I32, immediate),
                Opcode::IfLtUImm => branch!(LtU, I32, immediate),
                Opcode::IfGeUImm => branch!(GeU, I32, immediate),
                Opcode::IfEqImmI64 => branch!(Eq, I64, immediate),
                Opcode::IfNeImmI64 => branch!(Ne, I64, immediate),

                Opcode::New => self.thread.allocate(self.thread.program().layout(ClassId(op.wide())), 0)?.to_cell(),
                Opcode::GetField8 => object(op.b)?.load(op.c.into(), BYTE),
                Opcode::GetField32 => object(op.b)?.load(op.c.into(), HALF),
                Opcode::GetField64 => object(op.b)?.load(op.c.into(), WHOLE),
                Opcode::SetField8 => return self.store((object(op.b)?, op.c.into()), BYTE, op),
                Opcode::SetField32 => return self.store((object(op.b)?, op.c.into()), HALF, op),
                Opcode::SetField64 => return self.store((object(op.b)?, op.c.into()), WHOLE, op),
                Opcode::SetFieldReference => {
                    self.thread.store_reference(object(op.b)?, op.c.into(), 0, frame.get(op.a));
                    return self.advance();
                }
                Opcode::Length => frame.object(op.b).map_or(0, Object::length).into(),
                Opcode::GetElement8 => self.element(op).map(|(array, offset)| array.load(offset, BYTE))?,
                Opcode::GetElement32 => self.element(op).map(|(array, offset)| array.load(offset, HALF))?,
                Opcode::GetElement64 => self.element(op).map(|(array, offset)| array.load(offset, WHOLE))?,
                Opcode::SetElement8 => return self.store(self.element(op)?, BYTE, op),
                Opcode::SetElement32 => return self.store(self.element(op)?, HALF, op),
                Opcode::SetElement64 => return self.store(self.element(op)?, WHOLE, op),
                Opcode::SetElementReference => {
                    let (array, offset) = self.element(op)?;
                    self.thread.store_reference(array, offset, frame.get(op.c) as u32, frame.get(op.a));
                    return self.advance();
                }
                Opcode::GetGlobal => self.thread.runtime.globals.cell(GlobalId(op.wide())).load(Acquire),
                Opcode::SetGlobal => {
                    self.thread.runtime.globals.cell(GlobalId(op.wide())).store(frame.get(op.a), Release);
                    return self.advance();
                }
                Opcode::Require => return object(op.a).and_then(|_| self.advance()),

                Opcode::Call => return self.call(self.site(op), RoutineId(self.site(op).target)),
                Opcode::Dispatch => {
                    let site = self.site(op);
                    let receiver = object(site.args.get_unchecked(0).0)?;
                    let method = site.cache.resolve(self.thread.program(), SelectorId(site.target), receiver);
                    return self.call(site, method.ok_or(Exit::General)?);
                }
                Opcode::CallNative => {
                    let (thread, engine, site) = (self.thread, self.engine, self.site(op));
                    return self.call_out(site, |cells| engine.natives.call(thread, NativeId(site.target), cells));
                }
                Opcode::CallForeign => {
                    let (thread, engine, site) = (self.thread, self.engine, self.site(op));
                    return self.call_out(site, |cells| engine.imports.call(thread, ForeignId(site.target), cells));
                }
                Opcode::Return => return self.give_results(op),
            };
            frame.set(op.a, value);
            self.advance()
        }
    }

    #[inline(always)]
    fn advance(&mut self) -> Step {
        self.ip = self.ip.wrapping_add(1);
        Ok(())
    }

    #[inline(always)]
    fn position(&self) -> Position {
        let index = (self.ip as usize - self.code.ops.as_ptr() as usize) / size_of::<Op>();
        Position { routine: self.code.id, pc: Pc(index as u32) }
    }

    #[inline(always)]
    unsafe fn general(&mut self) -> Step {
        let position = self.position();
        // SAFETY: see the type. The only call that comes here is a dispatch that has failed.
        unsafe {
            match general::execute(self.thread, position, self.frame) {
                Flow::Next => self.advance(),
                Flow::Jump(target) => self.jump(target.index() as isize - position.pc.index() as isize),
                Flow::Return => Err(Exit::Return),
                Flow::Failed => Err(Exit::Failed),
                Flow::Reraised => Err(Exit::Recorded),
            }
        }
    }

    #[inline(always)]
    unsafe fn branch(&mut self, is_taken: bool, op: &Op) -> Step {
        // SAFETY: see the type.
        if is_taken { unsafe { self.jump((op.c as i16).into()) } } else { self.advance() }
    }

    /// A backward jump may hand the loop to compiled code.
    #[inline(always)]
    unsafe fn jump(&mut self, distance: isize) -> Step {
        self.ip = self.ip.wrapping_offset(distance);
        if distance > 0 {
            return Ok(());
        }
        let Some(machine_code) = self.engine.tiering.on_back_edge(self.thread, || self.position())? else {
            return Ok(());
        };
        // SAFETY: the code was compiled to take over a frame of this routine at this position.
        match unsafe { machine_code.run_loop(self.thread, self.frame.cells()) }? {
            LoopExit::Returned => return Err(Exit::Return),
            LoopExit::Failed => return Err(Exit::Abandoned),
            LoopExit::Resume(pc) => self.ip = self.code.ops.as_ptr().wrapping_add(pc.index()),
        }
        Ok(())
    }

    /// The array of an element instruction, and the offset of the cell in it.
    #[inline(always)]
    unsafe fn element(&self, op: &Op) -> Result<(Object, usize), Exit> {
        // SAFETY: see the type.
        let (array, index, place) = unsafe {
            (self.frame.object(op.b), self.frame.get(op.c) as u32, self.code.parts.get_unchecked(usize::from(op.x)))
        };
        let array = array.filter(|array| index < array.length()).ok_or(Exit::General)?;
        Ok((array, place.offset as usize + index as usize * place.stride as usize))
    }

    #[inline(always)]
    unsafe fn store(&mut self, (object, offset): (Object, usize), storage: Storage, op: &Op) -> Step {
        // SAFETY: see the type. The opcode is for a cell that holds a number.
        unsafe { object.store(offset, storage, self.frame.get(op.a)) };
        self.advance()
    }

    #[inline(always)]
    unsafe fn site(&self, op: &Op) -> &'a CallSite {
        // SAFETY: see the type.
        unsafe { self.code.calls.get_unchecked(op.wide() as usize) }
    }

    #[inline(always)]
    unsafe fn call(&mut self, site: &'a CallSite, routine: RoutineId) -> Step {
        let thread = self.thread;
        // SAFETY: see the type. The site's registers suit the routine's signature.
        unsafe {
            if let Some(machine_code) = self.engine.tiering.on_call(thread, routine)? {
                return self.call_out(site, |cells| machine_code.call(thread, cells));
            }
            let code = self.engine.expansions.of(thread.runtime, routine);
            let frame = Frame::push(thread, code.frame_cells)?;
            self.frame.gather(&site.args, frame.cells());
            frame.start(code, Some(ReturnPoint { code: self.code, ip: self.ip, frame: self.frame, site }));
            (self.code, self.ip, self.frame) = (code, code.ops.as_ptr(), frame);
        }
        Ok(())
    }

    /// Calls something that takes its arguments in cells, and leaves its results there.
    #[inline(always)]
    unsafe fn call_out(&mut self, site: &CallSite, callee: impl FnOnce(*mut u64) -> Result<(), Unwinding>) -> Step {
        let cells = Frame::push(self.thread, site.args.len().max(site.results.len()))?;
        // SAFETY: see the type. There are cells for the arguments and for the results.
        unsafe {
            self.frame.gather(&site.args, cells.cells());
            self.report_activity();
            let outcome = callee(cells.cells());
            self.report_activity();
            cells.pop(self.thread);
            outcome?;
            self.frame.scatter(&site.results, cells.cells());
        }
        self.advance()
    }

    /// A native may take longer than the interval between samples, and compiled code leaves its own name behind.
    #[inline(always)]
    fn report_activity(&self) {
        if self.thread.program().mode.profiles {
            self.thread.begin(Activity::at(&self.thread.program().module, self.position(), false));
        }
    }

    #[inline(always)]
    unsafe fn give_results(&mut self, op: &Op) -> Step {
        let callee = self.frame;
        // SAFETY: see the type. The caller's site has as many result registers as the instruction has values.
        unsafe {
            if callee.return_point().is_none() {
                return Err(Exit::General);
            }
            let results = &self.leave().unwrap_unchecked().results;
            for (index, value) in [op.a, op.b, op.c].into_iter().enumerate() {
                if index < op.x.into() {
                    self.frame.set(results.get_unchecked(index).0, callee.get(value));
                }
            }
        }
        self.advance()
    }

    /// Pops the frame, and goes back to the call that made it, unless that was outside the interpreter.
    #[inline(always)]
    unsafe fn leave(&mut self) -> Option<&'a CallSite> {
        self.frame.pop(self.thread);
        // SAFETY: see the type.
        let caller = unsafe { self.frame.return_point()? };
        (self.code, self.ip, self.frame) = (caller.code, caller.ip, caller.frame);
        Some(caller.site)
    }

    /// Goes to the handler for the current instruction, if there is one and the failure is an exception.
    #[inline(always)]
    unsafe fn catch(&mut self) -> Step {
        let Position { routine, pc } = self.position();
        let handler = self.thread.program().routine(routine).handler_at(pc).ok_or(Exit::Abandoned)?;
        let exception = self.thread.take_exception().ok_or(Exit::Abandoned)?;
        // SAFETY: see the type. A handler's register takes any reference.
        unsafe {
            self.frame.set(handler.exception.0, exception.to_cell());
            self.jump(handler.target.index() as isize - pc.index() as isize)
        }
    }
}
