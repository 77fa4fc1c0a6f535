//! Widens the receiver of a numeric routine as if it were an argument: `i * 0.5` is a product of `FLTD`s.

use super::Checker;
use super::typed::{Expr, ExprKind};
use crate::classes::{Constant, TypeId};

impl<'a> Checker<'a, '_> {
    /// The receiver for a call of `name` with one `argument`. It is unchanged unless both are numbers.
    pub(super) fn widen_receiver(&mut self, receiver: Expr<'a>, name: &str, argument: &Expr<'a>) -> Expr<'a> {
        let (Some(_), Some(number)) = (self.universe.number(receiver.ty), self.universe.number(argument.ty)) else {
            return receiver;
        };
        // A literal takes the type of the other operand, but bits are not meant to be read as those of a float.
        let takes_argument_type = match (&receiver.kind, &argument.kind) {
            (_, ExprKind::Universal(_)) => false,
            (ExprKind::Universal(Constant::Bits(..)), _) if number.is_float() => {
                return self.widen_receiver(Expr { kind: settled(receiver.kind), ..receiver }, name, argument);
            }
            (ExprKind::Universal(_), _) => name != "pow" || number.is_float(),
            _ => false,
        };
        if !takes_argument_type && self.takes_as_any_number(receiver.ty, name, argument) {
            return receiver;
        }
        let common = ["INT", "LONG_INT", "INTINF", "FLTD"].map(|class| self.universe.predefined(class));
        let mut wider = [argument.ty, receiver.ty].into_iter().chain(common);
        match wider.find(|&ty| self.fit(&receiver, ty).is_some() && self.takes_as_own_type(ty, name, argument)) {
            Some(ty) => self.coerce(receiver, ty),
            None => receiver,
        }
    }

    /// Whether `ty` has a member `name` whose one parameter is a number that takes `argument`.
    fn takes_as_any_number(&mut self, ty: TypeId, name: &str, argument: &Expr<'a>) -> bool {
        let parameters = self.unary_parameters(ty, name);
        parameters.into_iter().any(|it| self.universe.number(it).is_some() && self.fit(argument, it).is_some())
    }

    /// Whether `ty` has a member `name` whose one parameter is a `ty` too, and takes `argument`.
    fn takes_as_own_type(&mut self, ty: TypeId, name: &str, argument: &Expr<'a>) -> bool {
        self.unary_parameters(ty, name).contains(&ty) && self.fit(argument, ty).is_some()
    }

    /// The type of the parameter of each member `name` that has only one.
    fn unary_parameters(&mut self, ty: TypeId, name: &str) -> Vec<TypeId> {
        let table = self.universe.table(ty);
        let lists = table.named(name).iter().map(|&id| self.universe.member(id).signature.parameters);
        lists.filter_map(|parameters| if let [only] = parameters { Some(only.ty) } else { None }).collect()
    }
}

/// Makes a literal keep the type that it has now.
fn settled(kind: ExprKind) -> ExprKind {
    if let ExprKind::Universal(constant) = kind { ExprKind::Constant(constant) } else { kind }
}
