//! Walks the instructions of an activation, block by block.

use cranelift_codegen::ir::Value;
use svm_bytecode::{Instruction, Pc};

use super::activation::{Activation, retries};
use super::allocation::Allocations;
use super::brackets::Brackets;
use super::callees::Callees;
use super::checks::Checks;
use super::emitter::Emitter;
use super::inlining::InliningBudget;
use super::passes::Notes;
use super::polls;
use super::profiling::ActivityReports;
use crate::jit::{CompileError, Instance};
use crate::program::Program;
use crate::tiering::Request;

/// The parts that make one function. Each owns its state, and the translator hands it the others that it needs.
pub(super) struct Translator<'a, 'p> {
    pub instance: &'p Instance,
    pub program: &'p Program,
    pub code: Emitter<'a>,
    pub callees: Callees<'a, 'p>,
    pub current: Activation<'p>,
    pub checks: Checks,
    pub allocations: Allocations,
    pub brackets: Brackets,
    pub budget: InliningBudget,
    reports: ActivityReports,
}

impl<'a, 'p> Translator<'a, 'p> {
    /// Emits the whole function, and gives the notes for the passes.
    pub fn run(
        request: Request,
        instance: &'p Instance,
        mut code: Emitter<'a>,
        callees: Callees<'a, 'p>,
    ) -> Result<Notes, CompileError> {
        let (program, params) = (instance.program(), code.block_params(code.block()).to_vec());
        let routine = program.routine(request.routine());
        let mut retries = retries::find(routine, instance);
        if let Request::Loop(_, span) = request {
            // The branch that ends the loop must be there, to leave it by.
            retries.remove(&span.last);
        }
        let mut translator = Self {
            current: Activation::new(&mut code, request.routine(), routine, retries),
            instance,
            program,
            code,
            callees,
            checks: Checks::default(),
            allocations: Allocations::new(program.mode.is_parallel),
            brackets: Brackets::new(instance.stripes_address()),
            budget: InliningBudget::new(),
            reports: ActivityReports::default(),
        };
        match request {
            Request::Routine(_) => translator.translate_routine(&params)?,
            Request::Loop(_, span) => {
                let values = translator.current.take_over_loop(&mut translator.code, span, params[0]);
                translator.translate_activation(&values, span.header)?;
            }
        }
        let Self { mut code, current, checks, brackets, .. } = translator;
        current.finish(&mut code, program);
        code.finish();
        Ok(Notes { checks: checks.into_notes(), stripes: brackets.lookups })
    }

    fn translate_routine(&mut self, params: &[Value]) -> Result<(), CompileError> {
        let is_call = |instruction| matches!(instruction, &Instruction::Call { .. } | &Instruction::Dispatch { .. });
        // The stack's reserve has room for one more frame, which is all that a leaf needs.
        if self.current.routine().code.iter().any(is_call) {
            polls::check_stack(&mut self.code, &self.current.failures);
            if self.program.mode.polls {
                polls::poll(&mut self.code, &mut self.callees, &self.current.failures)?;
            }
        }
        self.translate_activation(params, Pc(0))
    }

    /// Translates the current activation from `start`. The first registers begin as `values`, and the rest as zero.
    pub fn translate_activation(&mut self, values: &[Value], start: Pc) -> Result<(), CompileError> {
        self.current.registers.initialize(&mut self.code, values);
        self.current.blocks.jump(&mut self.code, start);
        while let Some(pc) = self.current.blocks.start_next(&mut self.code) {
            self.forget_recent_events();
            if !self.current.leave_loop_at(&mut self.code, pc) {
                self.translate_block(pc)?;
            }
        }
        self.current.failures.fill_trap_block(&mut self.code);
        Ok(())
    }

    fn translate_block(&mut self, mut pc: Pc) -> Result<(), CompileError> {
        self.current.failures.move_to(pc);
        self.current.registers.arrive_at(&mut self.code, pc);
        if self.program.mode.polls && self.current.blocks.is_loop_header(pc) {
            polls::poll(&mut self.code, &mut self.callees, &self.current.failures)?;
        }
        loop {
            let instruction = &self.current.routine().code[pc.index()];
            if self.program.mode.profiles && !self.current.is_glue(pc) {
                self.reports.report(&mut self.code, &self.program.module, self.current.position_of(pc));
            }
            self.translate_instruction(pc, instruction)?;
            self.current.registers.pass(instruction);
            if !instruction.falls_through() {
                return Ok(());
            }
            pc = Pc(pc.0 + 1);
            if self.current.blocks.is_target(pc) {
                self.current.blocks.jump(&mut self.code, pc);
                return Ok(());
            }
            self.current.failures.move_to(pc);
        }
    }

    /// For where paths meet, or other code may have run: it may have collected, or reported to the profiler.
    pub fn forget_recent_events(&mut self) {
        self.allocations.forget_newest();
        self.reports.forget_latest();
    }
}
