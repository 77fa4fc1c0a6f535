//! Chooses the member that a name and its arguments mean.

use std::cmp::Ordering;

use super::Checker;
use super::calls::Target;
use super::coercions::Fit;
use super::typed::{Expr, ExprKind};
use crate::sather_k::classes::{Constant, Member, MemberId, TypeId};
use crate::sather_k::syntax::tree::{self, Mode};

/// An argument that has been checked, but not yet coerced.
pub(super) enum Operand<'a> {
    Value(Expr<'a>),
    /// An out or inout argument: what it holds now, and its designator.
    Place(Mode, Expr<'a>, &'a tree::Expr<'a>),
    /// Left open by a `bind`.
    Gap,
}

pub(super) enum Failure {
    NoneApplies,
    Ambiguous(Vec<MemberId>),
}

impl<'a> Checker<'a, '_> {
    /// The members of that name which may be used here.
    pub(super) fn visible(&mut self, target: &Target<'a>) -> Vec<MemberId> {
        let (ty, name) = (target.receiver.ty, target.name.text);
        let mut members = self.universe.table(ty).named(name).to_vec();
        // `=` is defined for all types, and means what the actual class says.
        if let Some(bound) = target.receiver.bound.filter(|_| name != "is_equal") {
            let promises = self.universe.table(bound);
            let promised: Vec<_> =
                promises.named(name).iter().filter_map(|&it| self.universe.implementation(ty, it)).collect();
            members.retain(|member| promised.contains(member));
        }
        members.retain(|&id| self.may_see(&self.universe.member(id)));
        members
    }

    fn may_see(&self, member: &Member) -> bool {
        let universe = &*self.universe;
        let text = universe.class(universe.scope(self.scope).text.class);
        !member.is_private
            || universe.base(member.owner) == self.owner
            || universe.declaration(member.owner).is_some_and(|class| std::ptr::eq(class, text))
            || (universe.is_predefined(text.name.span) && universe.is_predefined(member.name.span))
    }

    /// `is_stream` is absent if a routine and a stream would both do.
    pub(super) fn choose(
        &mut self,
        target: &Target<'a>,
        is_stream: Option<bool>,
        operands: &[Operand<'a>],
    ) -> Result<MemberId, Failure> {
        let mut applicable = Vec::new();
        for id in self.visible(target) {
            let member = self.universe.member(id);
            if is_stream.is_none_or(|is_stream| is_stream == member.is_stream) {
                applicable.extend(self.fits(&member, operands).map(|fits| (id, fits)));
            }
        }
        // The predefined `=` takes anything, and would call an `INT` unequal to every `LONG_INT`.
        if applicable.len() > 1 && target.name.text == "is_equal" {
            applicable.retain(|&(id, _)| {
                let member = self.universe.member(id);
                !self.universe.is_predefined(member.name.span)
                    || !self.universe.is(self.universe.base(member.signature.parameters[0].1), "OB")
            });
        }
        let mut best = Vec::new();
        for one in &applicable {
            if !applicable.iter().any(|other| self.is_better(other, one)) {
                best.push(one.0);
            }
        }
        match best[..] {
            [] => Err(Failure::NoneApplies),
            [only] => Ok(only),
            _ => Err(Failure::Ambiguous(best)),
        }
    }

    pub(super) fn fits(&mut self, member: &Member, operands: &[Operand<'a>]) -> Option<Vec<Fit>> {
        let parameters = Some(member.signature.parameters).filter(|parameters| parameters.len() == operands.len())?;
        operands.iter().zip(parameters).map(|(operand, &parameter)| self.operand_fit(operand, parameter)).collect()
    }

    pub(super) fn operand_fit(&mut self, operand: &Operand<'a>, (mode, ty): (Mode, TypeId)) -> Option<Fit> {
        match (operand, mode) {
            (Operand::Gap, _) => Some(Fit::Exact),
            (Operand::Value(value), Mode::In | Mode::Const) => self.fit(value, ty),
            (Operand::Place(Mode::Out, place, _), Mode::Out) => self.type_fit(ty, place.ty),
            (Operand::Place(Mode::Inout, place, _), Mode::Inout) => {
                (place.ty == ty || [place.ty, ty].contains(&TypeId::ERROR)).then_some(Fit::Exact)
            }
            _ => None,
        }
    }

    /// Whether `one` suits some argument better than `other` does, and none worse.
    fn is_better(&mut self, one: &(MemberId, Vec<Fit>), other: &(MemberId, Vec<Fit>)) -> bool {
        let [own, others] = [one.0, other.0].map(|id| self.universe.member(id).signature.parameters);
        let mut is_better = false;
        for (position, (&(mode, own), &(_, others))) in own.iter().zip(others).enumerate() {
            let (narrow, wide) = if mode == Mode::Out { (others, own) } else { (own, others) };
            match one.1[position].cmp(&other.1[position]) {
                Ordering::Less => is_better = true,
                Ordering::Equal if own == others || one.1[position] == Fit::Exact => {}
                Ordering::Equal if self.universe.conforms(narrow, wide) => is_better = true,
                _ => return false,
            }
        }
        is_better
    }

    /// A number is the 0th argument of its routines, and widens like any other: `i * 0.5` is a product of `FLTD`s.
    pub(super) fn widen_receiver(&mut self, receiver: Expr<'a>, name: &str, argument: &Expr<'a>) -> Expr<'a> {
        let (Some(_), Some(number)) = (self.universe.number(receiver.ty), self.universe.number(argument.ty)) else {
            return receiver;
        };
        // A literal takes the type of the other operand, but bits are not meant to be read as those of a float.
        let adopts = match (&receiver.kind, &argument.kind) {
            (_, ExprKind::Universal(_)) => false,
            (ExprKind::Universal(Constant::Bits(..)), _) if number.is_float() => {
                return self.widen_receiver(Expr { kind: settled(receiver.kind), ..receiver }, name, argument);
            }
            (ExprKind::Universal(_), _) => name != "pow" || number.is_float(),
            _ => false,
        };
        if !adopts && self.takes_number(receiver.ty, name, argument, false) {
            return receiver;
        }
        let common = ["INT", "LONG_INT", "INTINF", "FLTD"].map(|class| self.universe.predefined(class));
        let mut wider = [argument.ty, receiver.ty].into_iter().chain(common);
        match wider.find(|&ty| self.fit(&receiver, ty).is_some() && self.takes_number(ty, name, argument, true)) {
            Some(ty) => self.coerce(receiver, ty),
            None => receiver,
        }
    }

    /// Whether `ty` has a member `name` whose one parameter is numeric and takes `argument`, or even is of type `ty`.
    fn takes_number(&mut self, ty: TypeId, name: &str, argument: &Expr<'a>, is_symmetric: bool) -> bool {
        self.universe.table(ty).named(name).iter().any(|&id| match *self.universe.member(id).signature.parameters {
            [(_, parameter)] if parameter == ty || (!is_symmetric && self.universe.number(parameter).is_some()) => {
                self.fit(argument, parameter).is_some()
            }
            _ => false,
        })
    }
}

fn settled(kind: ExprKind) -> ExprKind {
    if let ExprKind::Universal(constant) = kind { ExprKind::Constant(constant) } else { kind }
}
