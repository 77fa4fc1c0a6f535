//! What can be assigned: by `:=`, or by being passed `out` or `inout`.

use svm_frontend_base::diagnostics::Diagnostic;
use svm_frontend_base::source::Span;

use super::Checker;
use super::calls::{Operands, as_call};
use super::overloads::{Form, Operand, Usage};
use super::typed::{Argument, Call, Expr, ExprKind, Place, Stmt};
use crate::classes::TypeId;
use crate::syntax::Known;
use crate::syntax::tree::{self, ExprKind as Syntax, Mode, Name};

impl<'a> Checker<'a, '_> {
    pub(super) fn assignment(&mut self, target: &'a tree::Expr<'a>, value: &'a tree::Expr<'a>) -> Stmt<'a> {
        if let Some(binding) = self.locals.named_by(target) {
            let local = self.assignable(binding, target.span);
            let assignment = Stmt::Assign(local, self.value_as(value, self.locals.ty(local)));
            let check = self.near_check(local, target.span);
            return check.map_or(assignment, |check| Stmt::Sequence(self.alloc([assignment, Stmt::Call(check)])));
        }
        let (Some(writer), Some(reader)) = (self.writer_name(target), as_call(target)) else {
            self.not_assignable(target.span);
            return Stmt::Invalid;
        };
        let receiver = self.receiver(reader.receiver, target.span);
        let mut operands = self.operands(reader.arguments);
        operands.push(self.operand(value));
        self.call(receiver, writer, &operands, Usage::Assignment).map_or(Stmt::Invalid, Stmt::Call)
    }

    /// The routine that assigning to `target` calls.
    fn writer_name(&self, target: &tree::Expr) -> Option<Name> {
        match target.kind {
            Syntax::Call(&tree::Call { name, arguments: [], .. }) if !self.universe.names.is_iterator(name.symbol) => {
                Some(name)
            }
            Syntax::Index(..) => Some(Name { symbol: Known::Aset.into(), span: target.span }),
            _ => None,
        }
    }

    fn not_assignable(&mut self, span: Span) {
        let error = Diagnostic::error(span, "this cannot be assigned");
        self.universe.reports.add(error.help("only a variable, an attribute, a shared or an element `a[i]` can"));
    }

    /// An operand that is passed in `mode`, which is `out` or `inout`.
    pub(super) fn place(&mut self, operand: &Operand<'a>, mode: Mode) -> Option<Place<'a>> {
        let syntax = operand.syntax?;
        if let Some(binding) = self.locals.named_by(syntax) {
            let local = self.assignable(binding, syntax.span);
            self.locals.pass_back(local);
            return Some(Place { before: &[], local, after: self.near_check(local, syntax.span) });
        }
        match (operand.form, self.writer_name(syntax)) {
            (Form::Typed(Expr { ty: TypeId::ERROR, .. }), _) => None,
            (Form::Typed(read @ Expr { kind: ExprKind::Call(reader), .. }), Some(writer)) => {
                self.accessor_place(read, reader, writer, mode)
            }
            _ => {
                self.not_assignable(syntax.span);
                None
            }
        }
    }

    /// Saves the receiver and the indices of `reader` in temporaries, so that the writer gets the same ones.
    fn accessor_place(&mut self, read: Expr<'a>, reader: &Call<'a>, writer: Name, mode: Mode) -> Option<Place<'a>> {
        let mut before = Vec::new();
        let mut save = |value: Expr<'a>| {
            let saved = self.locals.temporary(value.ty);
            before.push(Stmt::Assign(saved, value));
            self.locals.read(saved, value.span)
        };
        let receiver = save(reader.receiver);
        let indices = reader.arguments.iter().map(|argument| match *argument {
            Argument::Value(index) => Some(save(index)),
            Argument::Place(_) => None,
        });
        let Some(indices) = indices.collect::<Option<Vec<_>>>() else {
            self.not_assignable(read.span);
            return None;
        };
        let local = self.locals.temporary(read.ty);
        if mode == Mode::Inout {
            let arguments: Vec<_> = indices.iter().copied().map(Argument::Value).collect();
            let reader = self.alloc(Call { receiver, arguments: self.slice(&arguments), ..*reader });
            before.push(Stmt::Assign(local, Expr { kind: ExprKind::Call(reader), ..read }));
        }
        let operands: Operands =
            indices.into_iter().chain([self.locals.read(local, read.span)]).map(Operand::of).collect();
        let after = self.call(receiver, writer, &operands, Usage::Assignment)?;
        Some(Place { before: self.slice(&before), local, after: Some(after) })
    }
}
