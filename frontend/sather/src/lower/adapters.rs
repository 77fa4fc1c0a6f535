//! Glue that passes a dispatched call on to a member: the methods of closures, and those that box or unbox.

use svm_bytecode::limits::MAX_FIELDS;
use svm_bytecode::{Class, ClassId, Type};
use svm_frontend_base::source::Span;
use svm_frontend_ir::{Function, Var};

use super::expressions::one;
use super::{FunctionLowering, ProgramLowering, Task, Value};
use crate::check::typed::{Argument, Call, Expr, ExprKind, Local, LocalId, Place, Stmt};
use crate::classes::{Closure, MemberId, TypeId};
use crate::syntax::Known;

/// A method of `class` that is called as `outer`, and calls `target`.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct Adapter<'a> {
    pub class: ClassId,
    pub outer: Closure<'a>,
    pub target: MemberId,
    /// For the target's receiver and each of its arguments: the type of the value that the object holds in its next
    /// fields, or nothing for the next parameter of `outer`.
    pub held: Vec<Option<TypeId>>,
    /// Whether the object is the target's receiver, rather than holding it.
    pub is_receiver: bool,
}

impl<'a> ProgramLowering<'a, '_> {
    /// The class of closures of type `ty` over `target`. `held` is as in [`Adapter`].
    pub(super) fn closure_class(&mut self, target: MemberId, held: Vec<Option<TypeId>>, ty: TypeId) -> ClassId {
        if let Some(&class) = self.closure_classes.get(&(target, held.clone(), ty)) {
            return class;
        }
        let fields = held.iter().flatten().flat_map(|&held| self.storages(held)).collect();
        let class = self.tables.add_class(Class { name: self.universe.types.name(ty), fields, ..Class::default() });
        self.closure_classes.insert((target, held.clone(), ty), class);
        self.dispatch.admit((ty, class));
        let (call, outer) =
            (self.universe.all_members(ty)[0], self.universe.types.closure(ty).expect("this is a closure type"));
        let selector = self.selector(call);
        self.set_method(class, selector, Task::Adapter(Adapter { class, outer, target, held, is_receiver: false }));
        class
    }

    pub(super) fn adapter(&mut self, adapter: &Adapter<'a>) -> Function {
        let (target, outer) = (self.universe.members[adapter.target], adapter.outer);
        // The object takes the place of `self`, but is no Sather value.
        let types = [TypeId::ERROR].into_iter().chain(outer.signature.parameters.iter().map(|parameter| parameter.ty));
        let types = types.chain(adapter.held.iter().flatten().copied());
        let locals: Vec<Local> = types.map(|ty| Local { ty, is_passed_back: false }).collect();
        let first_held = LocalId::parameter(outer.signature.parameters.len()).0;
        let body = self.forwarding_body(adapter, &locals, first_held);

        let mut lowering = self.begin(format!("{} (adapter)", target.qualified_name(self.universe)), None, &locals);
        let object = lowering.code.var(Type::Ref(adapter.class));
        lowering.code.function.params.push(object);
        lowering.take_parameters(outer.signature, outer.is_iterator);
        let mut offset = 0;
        for (local, Local { ty, .. }) in locals.iter().enumerate().skip(first_held) {
            let value = if adapter.is_receiver { one(object) } else { lowering.read_fields(object, offset, *ty) };
            offset += value.len();
            lowering.assign(LocalId(local), &value);
        }
        lowering.block(body);
        lowering.run_off_end(Span::NOWHERE);
        lowering.code.function
    }

    /// `return target(...)`, or `loop yield target!(...) end`.
    fn forwarding_body(&self, adapter: &Adapter, locals: &[Local], first_held: usize) -> &'a [Stmt<'a>] {
        let (target, arena, span) = (self.universe.members[adapter.target], self.universe.arena, Span::NOWHERE);
        let (mut parameters, mut held) = (LocalId::parameter(0).0.., first_held..);
        let operands = adapter.held.iter().flat_map(|it| if it.is_some() { held.next() } else { parameters.next() });
        let operands: Vec<LocalId> = operands.map(LocalId).collect();
        let read = |local: LocalId| Expr { kind: ExprKind::Local(local), ty: locals[local.0].ty, span };
        let arguments = operands[1..].iter().zip(target.signature.parameters).map(|(&local, parameter)| {
            let place = Place { before: &[], local, after: None };
            if parameter.mode.copies_back() { Argument::Place(place) } else { Argument::Value(read(local)) }
        });
        let arguments = arena.alloc_slice_fill_iter(arguments);
        let call = arena.alloc(Call { member: adapter.target, receiver: read(operands[0]), arguments, span });
        let result = target.signature.result.map(|ty| Expr { kind: ExprKind::Call(call), ty, span });
        let exit = if target.is_iterator { Stmt::Yield(result, span) } else { Stmt::Return(result, span) };
        let body: &[Stmt] = if result.is_some() { arena.alloc([exit]) } else { arena.alloc([Stmt::Call(call), exit]) };
        if target.is_iterator { arena.alloc([Stmt::Loop(body)]) } else { body }
    }
}

impl<'a> FunctionLowering<'a, '_, '_> {
    /// Makes the closure `bind`, evaluating the `operands` that are not holes.
    pub(super) fn bind(&mut self, target: MemberId, operands: &[Option<Expr<'a>>], bind: &Expr) -> Var {
        if self.program.universe.types.builtin_arguments(bind.ty, Known::ForeignRout).is_some() {
            return self.foreign_address(target);
        }
        let member = self.program.universe.members[target];
        let formals =
            [member.owner].into_iter().chain(member.signature.parameters.iter().map(|parameter| parameter.ty));
        let held: Vec<_> = operands.iter().zip(formals).map(|(operand, ty)| operand.map(|_| ty)).collect();
        let values = operands.iter().flatten().zip(held.iter().flatten());
        let fields: Value = values.flat_map(|(operand, &ty)| self.value_as(operand, ty)).collect();
        if fields.len() > MAX_FIELDS {
            self.program.universe.reports.error(bind.span, "the bound arguments are too large");
        }
        self.locate(bind.span);
        let class = self.program.closure_class(target, held, bind.ty);
        self.new_object(class, &fields)
    }
}
