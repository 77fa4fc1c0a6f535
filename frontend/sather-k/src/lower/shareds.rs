//! Shared attributes: their globals, and the functions that set them when the program starts.

use rustc_hash::{FxHashMap, FxHashSet};
use svm_bytecode::GlobalId;
use svm_frontend_base::diagnostics::Diagnostic;
use svm_frontend_ir::Tables;
use svm_frontend_ir::lowering::Initializer;

use super::ProgramLowering;
use super::tasks::Task;
use crate::check::BodyId;
use crate::classes::{AttributeId, Home, MemberId, TypeId, Universe};

#[derive(Default)]
pub(super) struct Shareds {
    /// The classes that the program uses. All their shared attributes are set at the start.
    used_classes: FxHashSet<TypeId>,
    attributes: FxHashMap<AttributeId, Shared>,
    initializers: Vec<Initializer>,
    declarations: Vec<SharedDeclaration>,
}

struct Shared {
    global: GlobalId,
    /// The first attribute of its declaration, which stands for all of them.
    first: AttributeId,
}

struct SharedDeclaration {
    first: AttributeId,
    /// The shared attributes that its value mentions.
    mentions: Vec<AttributeId>,
}

impl Shareds {
    pub fn add_initializer(&self, tables: &mut Tables) {
        if !self.initializers.is_empty() {
            tables.run_at_start(&self.initializers);
        }
    }

    /// Reports the declarations whose values mention one another, and those that wait for them.
    pub fn report_cycles(&self, universe: &mut Universe) {
        for id in self.unorderable() {
            let Some(syntax) = universe.attribute(id).syntax else { continue };
            let name = syntax.declaration.names[0];
            let message = format!("there is no order in which `{}` can get its value", name.text);
            let error = Diagnostic::error(name.span, message);
            universe.report(error.note("it needs shared attributes whose values depend on one another"));
        }
    }

    /// The declarations that a topological sort leaves over.
    fn unorderable(&self) -> Vec<AttributeId> {
        let (mut waits_for, mut users) = (FxHashMap::default(), FxHashMap::<_, Vec<_>>::default());
        for user in &self.declarations {
            for used in user.mentions.iter().filter_map(|id| self.attributes.get(id)) {
                *waits_for.entry(user.first).or_insert(0) += 1;
                users.entry(used.first).or_default().push(user.first);
            }
        }
        let all = self.declarations.iter().map(|declaration| declaration.first);
        let mut ready: Vec<_> = all.clone().filter(|id| !waits_for.contains_key(id)).collect();
        while let Some(done) = ready.pop() {
            for user in users.remove(&done).unwrap_or_default() {
                waits_for.entry(user).and_modify(|count| *count -= 1);
                ready.extend((waits_for[&user] == 0).then_some(user));
            }
        }
        all.filter(|id| waits_for.get(id).is_some_and(|&count| count > 0)).collect()
    }
}

impl ProgramLowering<'_, '_> {
    pub(super) fn global(&mut self, id: AttributeId) -> GlobalId {
        self.use_class(self.universe.attribute(id).owner);
        self.shareds.attributes[&id].global
    }

    fn use_class(&mut self, class: TypeId) {
        if !self.shareds.used_classes.insert(class) {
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
                self.shareds.attributes.insert(id, Shared { global, first });
                globals.push(global);
            }
            let routine = self.request(Task::Body(BodyId::Shared(first)));
            self.shareds.initializers.push(Initializer { routine, globals });
        }
    }

    /// Records that `body` is part of the program, and calls `called`.
    pub(super) fn note_shared_uses(&mut self, body: BodyId, called: &[MemberId]) {
        match body {
            BodyId::Member(id) => self.use_class(self.universe.member(id).owner),
            BodyId::Creation(class) => self.use_class(class),
            BodyId::Shared(id) => {
                let mentioned = called.iter().filter_map(|&member| self.universe.member(member).attribute());
                let mentions = mentioned.filter(|&other| self.universe.attribute(other).home == Home::Shared).collect();
                self.shareds.declarations.push(SharedDeclaration { first: id, mentions });
            }
        }
    }
}
