//! The bodies that no program writes: those that create an object, and that give attributes their first values.

use rustc_hash::FxHashMap;
use svm_frontend_base::source::Span;

use super::Checker;
use super::typed::{Block, Expr, ExprKind, LocalId, Statement, StatementKind};
use crate::classes::{AttributeId, Home, MemberKind, ScopeId, Table, TypeId};

impl<'a> Checker<'a, '_> {
    /// Takes the bounds, and leaves the new object in `self`.
    pub(super) fn creation_body(&mut self, block: &mut Block<'a>) {
        let table = self.universe.table(self.owner);
        let span = self.universe.declaration(self.owner).map_or(Span::NOWHERE, |class| class.name.span);
        self.allocate_self(&table, span, block);
        let init = self.universe.parameterless(self.owner, "init");
        let init = init.filter(|&id| matches!(self.universe.member(id).kind, MemberKind::Method(_)));
        // An attribute with a written value gets it after `init`, and is blank until then.
        let mut after_init = Vec::new();
        for &(_, id) in &table.attributes {
            let attribute = self.universe.attribute(id);
            let Some(syntax) = attribute.syntax.filter(|_| attribute.home == Home::Object) else { continue };
            if self.is_default(&syntax.declaration, attribute.ty) {
                self.initialize(&table, id, block);
                continue;
            }
            after_init.push(id);
            if init.is_some() {
                let blank = Expr::new(ExprKind::Blank, attribute.ty, span);
                block.push(Statement { kind: StatementKind::Initialize(LocalId::SELF, id, blank), span });
            }
        }
        if let Some(init) = init {
            let own = self.read(LocalId::SELF, span);
            block.push(self.finish_call(init, own, Vec::new(), self.universe.member(init).name.span).into_statement());
        }
        after_init.into_iter().for_each(|id| self.initialize(&table, id, block));
    }

    /// Makes `self` an object that has its bounds and its elements.
    fn allocate_self(&mut self, table: &Table<'a>, span: Span, block: &mut Block<'a>) {
        let int = self.universe.predefined("INT");
        let given = table.bounds.iter().map(|_| self.locals.add(int)).collect();
        let bounds = self.inherited_bounds(table, given, block);
        let statement = |kind| Statement { kind, span };
        let extents = table.array.iter().flat_map(|array| &bounds[&array.scope]);
        let allocation = ExprKind::Allocate(extents.map(|&extent| self.read(extent, span)).collect());
        block.push(statement(StatementKind::Declare(LocalId::SELF, Expr::new(allocation, self.owner, span))));
        if let Some(element) = table.array.and_then(|array| self.value_object(array.element, span)) {
            block.push(statement(StatementKind::Fill(LocalId::SELF, element)));
        }
        for &(_, id) in &table.attributes {
            let attribute = self.universe.attribute(id);
            if let Home::Bound(position) = attribute.home
                && let Some(&bound) = bounds[&attribute.scope].get(position)
            {
                block.push(statement(StatementKind::Initialize(LocalId::SELF, id, self.read(bound, span))));
            }
        }
    }

    /// The locals that hold the bounds of each scope. Those of the class itself are `given`, and each inheritance
    /// clause computes those of its parent from them.
    fn inherited_bounds(
        &mut self,
        table: &Table<'a>,
        given: Vec<LocalId>,
        block: &mut Block<'a>,
    ) -> FxHashMap<ScopeId, Vec<LocalId>> {
        let mut bounds = FxHashMap::from_iter([(table.scopes[0], given)]);
        for &id in &table.scopes {
            let scope = self.universe.scope(id);
            let Some((heir, clause)) = scope.heir else { continue };
            self.scope = heir;
            let names = self.universe.class(self.universe.scope(heir).text.class).bounds;
            let own = self.scoped(|it| {
                let named = names.iter().zip(&bounds[&heir]).filter_map(|(name, &local)| Some((local, (*name)?)));
                named.for_each(|(local, name)| it.give_name(local, name));
                let mut starred = bounds[&heir].iter().copied();
                let bound = |position| match clause.class.bounds.get(position) {
                    Some(Some(written)) => {
                        let value = it.integer(written);
                        it.hold(value, block)
                    }
                    _ => starred.next().unwrap_or_else(|| {
                        let zero = it.int_constant(0, clause.class.span);
                        it.hold(zero, block)
                    }),
                };
                (0..scope.text.shape).map(bound).collect()
            });
            bounds.insert(id, own);
        }
        bounds
    }

    /// If `id` is the first attribute of its declaration that the class has, gives all of them their values.
    pub(super) fn initialize(&mut self, table: &Table<'a>, id: AttributeId, block: &mut Block<'a>) {
        let attribute = self.universe.attribute(id);
        let together = self.universe.declared_together(table, id);
        let Some(syntax) = attribute.syntax.filter(|_| together[0] == id) else { return };
        let is_zero = syntax.declaration.value.is_none() && !self.is_value_object(attribute.ty);
        self.has_error_type |= attribute.ty == TypeId::ERROR;
        if is_zero {
            return;
        }
        self.scope = attribute.scope;
        let (_, values) = self.initial_values(&syntax.declaration, together.len(), block);
        for (id, value) in together.into_iter().zip(values) {
            block.push(Statement { span: value.span, kind: StatementKind::Initialize(LocalId::SELF, id, value) });
        }
    }
}
