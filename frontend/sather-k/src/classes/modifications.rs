//! The renamings and undefinitions of an inheritance clause.

use svm_frontend_base::diagnostics::{Diagnostic, closest};

use super::{Member, ScopeId, Universe, no_locals};
use crate::syntax::tree::{Inheritance, MethodKind, Modification, Name};

impl<'a> Universe<'a> {
    /// What is left of `members` after the modifications of `clause`, which all apply at once.
    pub(super) fn apply_modifications(
        &mut self,
        members: &[Member<'a>],
        clause: &'a Inheritance<'a>,
        scope: ScopeId,
    ) -> Vec<Member<'a>> {
        // For each member: a new name for each renaming of it, and `None` for each undefinition.
        let mut changes: Vec<Vec<Option<Name>>> = vec![Vec::new(); members.len()];
        for modification in clause.modifications {
            for position in self.modified_positions(members, modification, clause, scope) {
                changes[position].push(modification.becomes);
            }
        }
        let mut kept = Vec::new();
        for (member, names) in members.iter().zip(changes) {
            kept.extend((names.is_empty() && !clause.is_selective).then_some(*member));
            kept.extend(names.into_iter().flatten().map(|name| Member { name, ..*member }));
        }
        kept
    }

    /// The positions of the members that `modification` means. There are none after an error.
    fn modified_positions(
        &mut self,
        members: &[Member<'a>],
        modification: &Modification<'a>,
        clause: &Inheritance,
        scope: ScopeId,
    ) -> Vec<usize> {
        let Modification { name, signature, becomes } = *modification;
        let signature = signature.map(|it| self.resolve_signature(&it, MethodKind::Stream, scope, &no_locals));
        let is_meant = |member: &Member| {
            member.name.text == name.text
                && signature.is_none_or(|it| {
                    it.parameters == member.signature.parameters
                        && (it.result.is_none() || it.result == member.signature.result)
                })
        };
        let meant: Vec<usize> = (0..members.len()).filter(|&position| is_meant(&members[position])).collect();
        let class = clause.class.name.text;
        let error = match (&meant[..], meant.first().and_then(|&first| members[first].attribute())) {
            ([], _) => {
                let wanted = signature.map(|it| self.signature_text(it)).unwrap_or_default();
                let error =
                    Diagnostic::error(name.span, format!("`{class}` declares no feature `{}{wanted}`", name.text));
                error.suggest(closest(name.text, members.iter().map(|member| member.name.text)))
            }
            // A reader and its writer can be undefined one by one, but are renamed together.
            ([_], Some(id)) if becomes.is_some() => {
                return (0..members.len()).filter(|&position| members[position].attribute() == Some(id)).collect();
            }
            ([_], _) => return meant,
            (&[_, second], Some(id)) if members[second].attribute() == Some(id) => return meant,
            ([first, ..], _) => Diagnostic::error(name.span, format!("`{}` is overloaded in `{class}`", name.text))
                .help(format!(
                    "give its signature, as in `{}`",
                    self.member_text(&Member { is_stream: false, ..members[*first] })
                )),
        };
        self.report(error);
        Vec::new()
    }
}
