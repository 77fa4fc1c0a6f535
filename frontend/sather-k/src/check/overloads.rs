//! Chooses the member that a name and its arguments mean.

use std::cmp::Ordering;

use super::Checker;
use super::calls::{CallKind, Target};
use super::fit::Fit;
use super::typed::Expr;
use crate::classes::{Member, MemberId, Parameter, TypeId};
use crate::syntax::tree::{self, Mode};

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

/// A member that takes the arguments, and how well each suits it.
struct Applicable {
    member: MemberId,
    fits: Vec<Fit>,
}

impl<'a> Checker<'a, '_> {
    /// The members of that name which may be used here.
    pub(super) fn visible_members(&mut self, target: &Target<'a>) -> Vec<MemberId> {
        let (ty, name) = (target.receiver.ty, target.name.text);
        let mut members = self.universe.table(ty).named(name).to_vec();
        // `=` is defined for all types, and means what the actual class says.
        if let Some(bound) = target.receiver.type_bound.filter(|_| name != "is_equal") {
            let required = self.universe.table(bound);
            let implementations: Vec<_> =
                required.named(name).iter().filter_map(|&it| self.universe.implementation(ty, it)).collect();
            members.retain(|member| implementations.contains(member));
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

    /// `kind` is absent for a `bind`, which takes a routine or a stream.
    pub(super) fn choose_overload(
        &mut self,
        target: &Target<'a>,
        kind: Option<CallKind>,
        operands: &[Operand<'a>],
    ) -> Result<MemberId, Failure> {
        let mut applicable = Vec::new();
        for id in self.visible_members(target) {
            let member = self.universe.member(id);
            if kind.is_none_or(|kind| kind == CallKind::of(&member)) {
                applicable.extend(self.fits(&member, operands).map(|fits| Applicable { member: id, fits }));
            }
        }
        // The predefined `=` takes anything, and would call an `INT` unequal to every `LONG_INT`.
        if applicable.len() > 1 && target.name.text == "is_equal" {
            applicable.retain(|candidate| {
                let member = self.universe.member(candidate.member);
                !self.universe.is_predefined(member.name.span)
                    || !self.universe.is(self.universe.base(member.signature.parameters[0].ty), "OB")
            });
        }
        let mut best = Vec::new();
        for one in &applicable {
            if !applicable.iter().any(|other| self.is_better(other, one)) {
                best.push(one.member);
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

    pub(super) fn operand_fit(&mut self, operand: &Operand<'a>, Parameter { mode, ty }: Parameter) -> Option<Fit> {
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
    fn is_better(&mut self, one: &Applicable, other: &Applicable) -> bool {
        let [own, others] = [one.member, other.member].map(|id| self.universe.member(id).signature.parameters);
        let mut is_better = false;
        for (position, (own, others)) in own.iter().zip(others).enumerate() {
            let (narrow, wide) = if own.mode == Mode::Out { (others.ty, own.ty) } else { (own.ty, others.ty) };
            match one.fits[position].cmp(&other.fits[position]) {
                Ordering::Less => is_better = true,
                Ordering::Equal if own.ty == others.ty || one.fits[position] == Fit::Exact => {}
                Ordering::Equal if self.universe.conforms(narrow, wide) => is_better = true,
                _ => return false,
            }
        }
        is_better
    }
}
