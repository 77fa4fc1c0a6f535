//! Preconditions, postconditions, invariants and assertions.

use svm_bytecode::{Fault, Type};
use svm_frontend_ir::{Callee, Function, Handler, Op, Terminator, Var};

use super::{FunctionLowering, ProgramLowering, Task};
use crate::check::typed::{Body, Expr, Local, LocalId};
use crate::classes::MemberId;

/// A longer clause is cut short in a message, which gives its position anyway.
const LONGEST_CLAUSE_SHOWN: usize = 120;

impl ProgramLowering<'_, '_> {
    pub(super) fn invariant_after(&mut self, id: MemberId) -> Option<MemberId> {
        let member = self.universe.members[id];
        let invariant = self.bodies.invariant(self.universe, &member)?;
        self.bodies.reach_through(invariant, id);
        Some(invariant)
    }

    /// The function that faults unless `invariant` holds for its argument, is not to be checked, or is running.
    pub(super) fn invariant_check(&mut self, invariant: MemberId) -> Function {
        let member = self.universe.members[invariant];
        let flag = *self.invariant_flag.get_or_insert_with(|| self.tables.add_global(Type::I32));
        let message = format!("the invariant of {} is false", self.universe.types.name(member.owner));
        let name = member.qualified_name(self.universe);
        let mut lowering = self.begin(name, member.span(), &[Local { ty: member.owner, is_passed_back: false }]);
        let (object, position) = (lowering.local(LocalId::SELF), lowering.code.position.take());
        let code = &mut lowering.code;
        code.function.params = object.to_vec();
        let [idle, done, broken, raised, call] = [(); 5].map(|()| code.block());
        let is_void = code.all_zero(&object);
        code.end(Terminator::Branch { test: is_void, yes: done, no: idle }, idle);
        let is_running = code.compute(Op::GetGlobal(flag), &[], Type::I32);
        let exception = code.var(Type::Any);
        code.handler = Some(Handler { target: raised, exception });
        code.end(Terminator::Branch { test: is_running, yes: done, no: call }, call);

        let set_flag = |lowering: &mut FunctionLowering, value| {
            let value = lowering.code.int(value);
            lowering.code.emit(Op::SetGlobal(flag), &[value], &[]);
        };
        set_flag(&mut lowering, 1);
        let holds = lowering.invoke(invariant, &object, &[])[0];
        set_flag(&mut lowering, 0);
        lowering.code.handler = None;
        lowering.code.end(Terminator::Branch { test: holds, yes: done, no: broken }, raised);
        set_flag(&mut lowering, 0);
        lowering.code.end(Terminator::Reraise(exception), done);
        lowering.code.end(Terminator::Return(Vec::new()), broken);
        lowering.code.position = position;
        lowering.fail(Fault::Contract, &message);
        lowering.code.function
    }
}

impl<'a> FunctionLowering<'a, '_, '_> {
    /// Does what the contracts of `body` ask for at its start, and prepares for its exits.
    pub(super) fn enter_contracts(&mut self, body: &Body<'a>, invariant: Option<MemberId>, is_iterator: bool) {
        (self.exit.postcondition, self.exit.invariant) = (body.post, invariant);
        if !is_iterator && (body.post.is_some() || invariant.is_some()) {
            let result = self.exit.signature.result.map(|ty| self.variables(ty));
            self.exit.shared = Some((self.code.block(), result.unwrap_or_default()));
        }
        self.save_initial_values();
        if let Some(pre) = &body.pre {
            self.require(pre, "precondition");
        }
    }

    pub(super) fn save_initial_values(&mut self) {
        if let Some(postcondition) = self.exit.postcondition {
            self.block(postcondition.initials);
        }
    }

    pub(super) fn check_exit_contracts(&mut self, result: &[Var]) {
        let position = self.code.position;
        if let Some(postcondition) = self.exit.postcondition {
            postcondition.result.inspect(|&local| self.assign(local, result));
            self.require(&postcondition.condition, "postcondition");
        }
        self.code.position = position;
        if let Some(invariant) = self.exit.invariant {
            let object = self.local(LocalId::SELF);
            self.check_invariant(invariant, &object);
        }
    }

    pub(super) fn check_invariant(&mut self, invariant: MemberId, object: &[Var]) {
        let check = self.program.request(Task::InvariantCheck(invariant));
        self.code.emit(Op::Call(Callee::Direct(check)), object, &[]);
    }

    /// Faults unless `condition`, which is a contract of this `kind`, holds.
    pub(super) fn require(&mut self, condition: &Expr<'a>, kind: &str) {
        let (holds, fails) = (self.code.block(), self.code.block());
        self.branch(condition, holds, fails, fails);
        let mut text = self.program.universe.catalog.sources().excerpt(condition.span);
        if text.len() > LONGEST_CLAUSE_SHOWN {
            text.replace_range(text.floor_char_boundary(LONGEST_CLAUSE_SHOWN).., "...");
        }
        self.locate(condition.span);
        self.fail(Fault::Contract, &format!("{kind} `{text}` is false"));
        self.code.enter(holds);
    }
}
