//! The routines with bodies in external classes, as foreign code sees them.

use rustc_hash::FxHashMap;
use svm_bytecode::Callback;
use svm_frontend_base::diagnostics::Diagnostic;
use svm_frontend_ir::{Function, Terminator};

use super::has_body;
use super::prototype::Role;
use crate::classes::{MemberId, crossing};
use crate::lower::{ProgramLowering, Task, Value};

impl ProgramLowering<'_, '_> {
    /// Offers every such routine whose types can cross, whether or not the program calls it.
    pub(super) fn add_callbacks(&mut self) {
        let mut classes = self.universe.plain_program_classes();
        classes.retain(|&class| crossing::language_of(self.universe, class).is_some());
        let mut definers = FxHashMap::default();
        for id in classes.into_iter().flat_map(|class| self.universe.all_members(class)).collect::<Vec<_>>() {
            let member = self.universe.members[id];
            let is_callback = has_body(&member) && crossing::has_foreign_address(self.universe, &member);
            let Some((plan, span)) = is_callback.then(|| self.plan(&member)).flatten().zip(member.span()) else {
                continue;
            };
            self.bodies.add_root(id);
            let routine = self.request(Task::Callback(id));
            let bare = self.bare_symbol(&member).filter(|_| crossing::has_only_foreign_types(self.universe, &member));
            for symbol in bare.into_iter().chain([self.full_symbol(&member)]) {
                if let Some(first) = definers.insert(symbol.clone(), span) {
                    let error = Diagnostic::error(span, format!("two routines define the foreign symbol `{symbol}`"));
                    self.universe.reports.add(error.related(first, "the other one"));
                }
                self.tables.program.foreign.callbacks.push(Callback {
                    symbol,
                    prototype: plan.prototype.clone(),
                    routine,
                });
            }
        }
    }

    /// The function that has the signature of `id`'s prototype, and calls it.
    pub(in crate::lower) fn callback(&mut self, id: MemberId) -> Option<Function> {
        let member = self.universe.members[id];
        let plan = self.plan(&member)?;
        let signature = plan.prototype.signature();
        let mut lowering = self.begin(format!("{} (callback)", member.qualified_name(self.universe)), None, &[]);
        let params: Vec<_> = signature.params.iter().map(|&ty| lowering.code.var(ty)).collect();
        let (mut registers, mut arguments) = (params.clone().into_iter(), Value::new());
        for (&role, _) in plan.roles.iter().zip(&plan.prototype.params).filter(|(_, it)| it.passing.passes_in()) {
            match role {
                Role::Argument(position) => {
                    arguments.extend(lowering.receive(member.signature.parameters[position].ty, &mut registers));
                }
                _ => _ = registers.next(),
            }
        }
        (lowering.code.function.params, lowering.code.function.results) = (params, signature.results);
        let receiver = lowering.void(member.owner);
        let results = lowering.invoke(id, &receiver, &arguments);
        lowering.code.leave(Terminator::Return(results.to_vec()));
        Some(lowering.code.function)
    }
}
