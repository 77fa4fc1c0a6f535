//! Shared attributes, and the two functions that the VM calls: one initialises them, and one calls `main`.

use rustc_hash::{FxHashMap, FxHashSet};
use svm_bytecode::GlobalId;
use svm_frontend_base::diagnostics::Diagnostic;
use svm_frontend_ir::lowering::Initializer;

use super::{FunctionLowering, ProgramLowering, Task, Value};
use crate::check::Job;
use crate::classes::{AttributeId, Home, MemberId, TypeId};

#[derive(Default)]
pub(super) struct Shareds {
    /// The classes whose shared attributes are all set at the start.
    classes: FxHashSet<TypeId>,
    /// Each with its global, and the first attribute of its declaration.
    attributes: FxHashMap<AttributeId, (GlobalId, AttributeId)>,
    initializers: Vec<Initializer>,
    /// Each declaration, and the shared attributes that its value mentions.
    mentions: Vec<(AttributeId, Vec<AttributeId>)>,
}

impl ProgramLowering<'_, '_> {
    pub(super) fn global(&mut self, id: AttributeId) -> GlobalId {
        self.use_class(self.universe.attribute(id).owner);
        self.shareds.attributes[&id].0
    }

    fn use_class(&mut self, class: TypeId) {
        if !self.shareds.classes.insert(class) {
            return;
        }
        let table = self.universe.table(class);
        for &(_, first) in &table.attributes {
            if self.universe.attribute(first).home != Home::Shared || self.shareds.attributes.contains_key(&first) {
                continue;
            }
            let (ty, mut globals) = (self.ir_type(self.universe.attribute(first).ty), Vec::new());
            for id in self.universe.declared_together(&table, first) {
                let global = self.tables.add_global(ty);
                self.shareds.attributes.insert(id, (global, first));
                globals.push(global);
            }
            let routine = self.request(Task::Body(Job::Shared(first)));
            self.shareds.initializers.push(Initializer { routine, globals });
        }
    }

    /// Records that `job` is part of the program, and calls `members`.
    pub(super) fn note_uses(&mut self, job: Job, members: &[MemberId]) {
        match job {
            Job::Member(id) => self.use_class(self.universe.member(id).owner),
            Job::Creation(class) => self.use_class(class),
            Job::Shared(id) => {
                let mentioned = members.iter().filter_map(|&member| self.universe.member(member).attribute());
                let shared = mentioned.filter(|&other| self.universe.attribute(other).home == Home::Shared).collect();
                self.shareds.mentions.push((id, shared));
            }
        }
    }

    /// Reports shared attributes whose values mention one another.
    pub(super) fn refuse_initialization_cycles(&mut self) {
        let Shareds { attributes, mentions, .. } = &self.shareds;
        let (mut waits_for, mut users) = (FxHashMap::default(), FxHashMap::<_, Vec<_>>::default());
        for (user, mentioned) in mentions {
            for &(_, declaration) in mentioned.iter().filter_map(|id| attributes.get(id)) {
                *waits_for.entry(*user).or_insert(0) += 1;
                users.entry(declaration).or_default().push(*user);
            }
        }
        let mut ready: Vec<_> = mentions.iter().map(|it| it.0).filter(|id| !waits_for.contains_key(id)).collect();
        while let Some(done) = ready.pop() {
            for user in users.remove(&done).unwrap_or_default() {
                waits_for.entry(user).and_modify(|count| *count -= 1);
                ready.extend((waits_for[&user] == 0).then_some(user));
            }
        }
        let stuck = mentions.iter().filter(|(id, _)| waits_for.get(id).is_some_and(|&count| count > 0));
        for name in stuck
            .filter_map(|&(id, _)| self.universe.attribute(id).syntax)
            .map(|it| it.declaration.names[0])
            .collect::<Vec<_>>()
        {
            let error =
                Diagnostic::error(name.span, format!("there is no order in which `{}` can get its value", name.text));
            self.universe.report(error.note("it needs shared attributes whose values depend on one another"));
        }
    }

    pub(super) fn add_initializer(&mut self) {
        if !self.shareds.initializers.is_empty() {
            self.tables.run_at_start(&self.shareds.initializers);
        }
    }
}

impl FunctionLowering<'_, '_, '_> {
    pub(super) fn entry(&mut self, main: MemberId) {
        self.code.function.name = "entry".to_owned();
        let member = self.program.universe.member(main);
        let words =
            member.signature.parameters.iter().map(|_| Value::fresh(self.call_class("SYSTEM", "arguments", &[])));
        let (words, object): (Vec<_>, _) = (words.collect(), self.blank(member.owner));
        let status =
            self.invoke(main, Value::fresh(object), &words).first().map_or_else(|| self.code.int(0), |it| it.var);
        self.code.return_values(&[status]);
    }
}
