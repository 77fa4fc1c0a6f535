//! Compiles requests one by one, and installs them in batches.

use std::time::Instant;

use cranelift_codegen::Context;
use cranelift_frontend::FunctionBuilderContext;
use cranelift_module::FuncId;

use super::linker::Linker;
use super::stubs::Stub;
use super::{CompileError, Instance, Request, abi, translate};
use crate::program::Program;
use crate::thread::largest_compiled_frame;
use crate::tiering::MachineCode;

pub(super) struct BatchCompiler<'a> {
    program: &'a Program,
    linker: Linker<'a>,
    context: Context,
    scratch: FunctionBuilderContext,
    largest_frame: usize,
    batch: Vec<(Request, Option<Compiled>)>,
}

#[derive(Clone, Copy)]
struct Compiled {
    code: FuncId,
    stub: FuncId,
}

impl<'a> BatchCompiler<'a> {
    pub fn new(instance: &'a Instance) -> Result<Self, CompileError> {
        let program = instance.program();
        Ok(Self {
            program,
            linker: Linker::new(instance)?,
            context: Context::new(),
            scratch: FunctionBuilderContext::new(),
            largest_frame: largest_compiled_frame(&program.module),
            batch: Vec::new(),
        })
    }

    /// Adds the code for `request` to the batch.
    pub fn compile(&mut self, request: Request) {
        let start = Instant::now();
        let compiled = self.generate(request);
        match &compiled {
            Ok(_) => {
                tracing::debug!(target: "svm::jit", code = self.name_of(request), time = ?start.elapsed(), "compiled")
            }
            Err(error) => tracing::warn!(target: "svm::jit", code = self.name_of(request), %error, "not compiled"),
        }
        let is_expected = matches!(compiled, Ok(_) | Err(CompileError::NoRoomForTable));
        debug_assert!(is_expected, "cannot compile {request:?}: {:?}", compiled.as_ref().err());
        if compiled.is_err() {
            self.scratch = FunctionBuilderContext::new();
        }
        self.batch.push((request, compiled.ok()));
    }

    fn generate(&mut self, request: Request) -> Result<Compiled, CompileError> {
        let signature = &self.program.routine(request.routine()).signature;
        self.context.clear();
        let stub = match request {
            Request::Routine(_) => {
                self.context.func.signature = abi::routine_signature(signature);
                self.linker.stub(Stub::EnterRoutine(abi::erased(signature)))?
            }
            Request::Loop(..) => {
                self.context.func.signature = abi::loop_signature();
                self.linker.stub(Stub::EnterLoop)?
            }
        };
        let code = self.linker.declare(&self.name_of(request), &self.context.func.signature)?;
        translate::translate(request, code, &mut self.linker, &mut self.context, &mut self.scratch)?;
        let frame_size = self.linker.define(code, &mut self.context)?;
        if frame_size > self.largest_frame {
            return Err(CompileError::FrameTooLarge(frame_size));
        }
        Ok(Compiled { code, stub })
    }

    /// What `perf` calls the code: its routine, and for a loop the outermost source position of its header.
    fn name_of(&self, request: Request) -> String {
        let (routine, debug) = (self.program.routine(request.routine()), &self.program.module.debug);
        let innermost = request.header().and_then(|header| *routine.locations.get(header.index())?);
        let chain = std::iter::successors(innermost, |id| debug.locations[id.index()].inlined_at);
        match chain.last().map(|id| debug.locations[id.index()]) {
            Some(at) => format!("{} (loop at line {})", debug.names[at.routine.index()], at.line),
            None => routine.name.clone(),
        }
    }

    /// Makes the batch executable and reachable, and gives the requests that have succeeded.
    pub fn install(&mut self) -> Vec<Request> {
        let is_executable = self.linker.finalize().is_ok();
        let mut installed = Vec::new();
        for (request, compiled) in self.batch.drain(..) {
            let machine_code = compiled.filter(|_| is_executable).map(|Compiled { code, stub }| {
                if let Request::Routine(routine) = request {
                    self.linker.redirect(routine, code);
                }
                installed.push(request);
                MachineCode { stub: self.linker.address(stub), code: self.linker.address(code) }
            });
            self.linker.instance.states[request.routine().index()].install(request.header(), machine_code);
        }
        installed
    }
}
