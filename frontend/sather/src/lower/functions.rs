//! Whole routines and iterators: their parameters, and the ways out of them.

use svm_bytecode::Fault;
use svm_frontend_base::source::Span;
use svm_frontend_ir::{Builder, Function, Terminator, Var};

use super::intrinsics::{ARRAY_FILL, builtin_name};
use super::tables::{is_hot, is_passed_at_start};
use super::{Exit, FunctionLowering, ProgramLowering, Value};
use crate::check::typed::{Expr, Local, LocalId};
use crate::classes::{MemberId, MemberKind, Signature, TypeId};
use crate::syntax::tree::{self, Mode};

impl<'a, 'u> ProgramLowering<'a, 'u> {
    /// Starts a function with no parameters. With a `source` position it shows in backtraces.
    pub(super) fn begin(
        &mut self,
        name: String,
        source: Option<Span>,
        locals: &[Local],
    ) -> FunctionLowering<'a, 'u, '_> {
        let signature = Signature { parameters: &[], result: None };
        let mut lowering = FunctionLowering {
            name: source.map(|_| self.tables.add_name(name.clone())),
            program: self,
            code: Builder::new(name),
            locals: Vec::new(),
            shared: Default::default(),
            loops: Vec::new(),
            cleanups: Vec::new(),
            exit: Exit { signature, postcondition: None, invariant: None, shared: None },
        };
        lowering.locals = locals.iter().map(|&local| (local, lowering.variables(local.ty))).collect();
        source.inspect(|&span| lowering.locate(span));
        lowering
    }

    /// The function for a member that has a body, unless that has an error.
    pub(super) fn routine(&mut self, id: MemberId) -> Option<Function> {
        let (member, body) = (self.universe.members[id], self.bodies.check(self.universe, id));
        let MemberKind::Routine(routine, _) = member.kind else { return None };
        let invariant = self.invariant_after(id);
        let is_fill = builtin_name(self.universe, &member) == Some(ARRAY_FILL);
        if self.universe.reports.has_errors() {
            return None;
        }
        let name = member.qualified_name(self.universe);
        let mut lowering = self.begin(name, Some(routine.name.span), &body.locals);
        lowering.code.function.params = lowering.locals[LocalId::SELF.0].1.to_vec();
        lowering.take_parameters(member.signature, member.is_iterator);
        lowering.enter_contracts(&body, invariant, member.is_iterator);
        match routine.body {
            tree::Body::Statements { end, .. } => {
                lowering.block(body.statements);
                lowering.run_off_end(end);
            }
            tree::Body::Absent => lowering.foreign_body(id),
            _ if is_fill => lowering.yield_indices(),
            _ => lowering.builtin_body(id),
        }
        lowering.shared_exit();
        Some(lowering.code.function)
    }
}

impl<'a> FunctionLowering<'a, '_, '_> {
    /// Adds the locals after `self` to the function's parameters, and declares its results.
    pub(super) fn take_parameters(&mut self, signature: Signature<'a>, is_iterator: bool) {
        self.exit.signature = signature;
        let at_start = self.parameters(|mode| is_passed_at_start(mode, is_iterator));
        self.code.function.params.extend(at_start);
        self.code.function.hot_params = is_iterator.then(|| self.parameters(is_hot).to_vec());
        self.code.function.results = self.program.signature(signature, is_iterator).results;
    }

    /// The variables of the parameters whose modes `is_wanted` accepts.
    fn parameters(&self, is_wanted: impl Fn(Mode) -> bool) -> Value {
        let parameters = self.exit.signature.parameters.iter().zip(self.locals.iter().skip(LocalId::parameter(0).0));
        parameters.filter(|(parameter, _)| is_wanted(parameter.mode)).flat_map(|(_, (_, vars))| vars.clone()).collect()
    }

    /// The body of a built-in routine that needs a function of its own, to check its contracts.
    fn builtin_body(&mut self, id: MemberId) {
        let (receiver, arguments) = (self.local(LocalId::SELF), self.parameters(|mode| mode != Mode::Out));
        let mut results = self.builtin(id, &receiver, &arguments);
        let passed_back = self.parameters(Mode::copies_back);
        for (&target, source) in passed_back.iter().zip(results.drain(results.len() - passed_back.len()..)) {
            self.code.assign(&[target], &[source]);
        }
        self.return_value(results);
    }

    pub(super) fn run_off_end(&mut self, end: Span) {
        self.locate(end);
        if self.code.function.is_iterator() {
            self.code.leave(Terminator::Quit);
        } else if self.exit.signature.result.is_none() {
            self.return_value(Value::new());
        } else {
            self.fail(Fault::Other, "the routine ended without returning its result");
        }
    }

    /// The value of a `return` or a `yield`.
    pub(super) fn exit_value(&mut self, value: Option<&Expr<'a>>, span: Span) -> Value {
        let value = value.zip(self.exit.signature.result).map(|(value, ty)| self.value_as(value, ty));
        self.locate(span);
        value.unwrap_or_default()
    }

    pub(super) fn return_value(&mut self, value: Value) {
        match self.exit.shared.clone() {
            Some((block, result)) => {
                self.code.assign(&result, &value);
                self.code.leave(Terminator::Jump(block));
            }
            None => self.code.leave(Terminator::Return(self.with_passed_back(value))),
        }
    }

    /// Checks the contracts of a routine in one place, outside all of its handlers.
    fn shared_exit(&mut self) {
        if let Some((block, result)) = self.exit.shared.take() {
            self.code.enter(block);
            self.check_exit_contracts(&result);
            self.return_value(result);
        }
    }

    pub(super) fn yield_value(&mut self, value: Value) {
        self.check_exit_contracts(&value);
        let resume = self.code.block();
        self.code.end(Terminator::Yield { values: self.with_passed_back(value), resume }, resume);
        for var in self.parameters(|mode| mode == Mode::Out) {
            let void = self.code.zero(self.code.type_of(var));
            self.code.assign(&[var], &[void]);
        }
        self.save_initial_values();
    }

    fn with_passed_back(&self, value: Value) -> Vec<Var> {
        value.into_iter().chain(self.parameters(Mode::copies_back)).collect()
    }

    /// Gives what is emitted next the position of `span`.
    pub(super) fn locate(&mut self, span: Span) {
        self.code.position =
            self.name.map(|name| self.program.tables.add_location(self.program.universe.catalog.sources(), span, name));
    }

    pub(super) fn fail(&mut self, fault: Fault, message: &str) {
        self.code.fail(&mut self.program.tables, fault, message);
    }

    /// New variables for a value of `ty`.
    pub(super) fn variables(&mut self, ty: TypeId) -> Value {
        self.program.types(ty).map(|ty| self.code.var(ty)).collect()
    }
}
