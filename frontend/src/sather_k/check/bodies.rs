//! The bodies of methods, and those that attribute declarations imply.

use rustc_hash::FxHashMap;

use super::locals::is_abbreviated;
use super::typed::{Block, Body, Expr, ExprKind, LocalId, Statement, StatementKind};
use super::{Checker, Job};
use crate::diagnostics::Diagnostic;
use crate::sather_k::classes::{AttributeId, Home, Member, MemberKind, ScopeId, Table, TypeId, Universe};
use crate::sather_k::syntax::tree::{self, Method, Mode, Name, TypeKind};
use crate::source::Span;

/// Whether the writer of `attribute` must check the bounds of what it is given.
pub(crate) fn has_fixed_bounds(universe: &Universe, attribute: AttributeId) -> bool {
    let attribute = universe.attribute(attribute);
    let Some(declaration) = attribute.syntax.map(|syntax| &syntax.declaration) else { return false };
    matches!(declaration.ty.map(|ty| ty.kind), Some(TypeKind::Exact(class) | TypeKind::Polymorphic(class))
        if class.bounds.iter().any(Option::is_some))
        && !universe.is(universe.base(attribute.ty), "ROW")
        && (!is_abbreviated(declaration) || universe.is_value(attribute.ty))
}

impl<'a> Checker<'a, '_> {
    pub(super) fn body(&mut self) -> Body<'a> {
        let own = self.locals.add(self.owner);
        self.give_name(own, Name { text: "self", span: Span::NOWHERE });
        let mut statements = Vec::new();
        let result = match self.job {
            Job::Member(id) => self.member_body(self.universe.member(id), &mut statements),
            Job::Creation(_) => {
                self.creation_body(&mut statements);
                Some(own)
            }
            Job::Shared(attribute) => {
                let table = self.universe.table(self.owner);
                let blank = Expr::new(ExprKind::Blank, self.owner, Span::NOWHERE);
                statements.push(Statement { kind: StatementKind::Declare(own, blank), span: Span::NOWHERE });
                self.initialize(&table, attribute, &mut statements);
                None
            }
        };
        let locals: Vec<TypeId> = self.locals.all.iter().map(|local| local.ty).collect();
        self.has_error_type |= locals.contains(&TypeId::ERROR);
        let finalized = std::mem::take(&mut self.locals.finalized);
        Body { locals, result, statements, changes_nothing: self.changes_nothing && finalized.is_empty(), finalized }
    }

    fn member_body(&mut self, member: Member<'a>, block: &mut Block<'a>) -> Option<LocalId> {
        member.signature.parameters.iter().for_each(|&(_, ty)| _ = self.locals.add(ty));
        let result = member.signature.result.map(|ty| self.locals.add(ty));
        let span = member.name.span;
        if let MemberKind::Method(method) = member.kind {
            self.method_body(method, result, block);
            return result;
        }
        let id = member.attribute()?;
        let attribute = self.universe.attribute(id);
        let declaration = &attribute.syntax?.declaration;
        let kind = match result {
            Some(result) => StatementKind::Declare(result, self.expression_as(declaration.value?, attribute.ty)),
            None => {
                let bounds = self.fixed_bounds(declaration.ty.as_ref()?, attribute.ty, block);
                let value = self.read(LocalId::parameter(0), span);
                StatementKind::Initialize(LocalId::SELF, id, self.within_bounds(value, &bounds))
            }
        };
        block.push(Statement { kind, span });
        result
    }

    fn method_body(&mut self, method: &'a Method<'a>, result: Option<LocalId>, block: &mut Block<'a>) {
        let res = result
            .zip(method.signature.result)
            .map(|(local, ty)| (local, Name { text: "res", span: ty.span }, Mode::Out, ty));
        let parameters = method.parameter_names.iter().zip(method.signature.parameters).enumerate();
        let parameters = parameters.map(|(at, (&name, (mode, ty)))| (LocalId::parameter(at), name, *mode, ty));
        res.into_iter().chain(parameters.clone()).for_each(|(local, name, ..)| self.give_name(local, name));
        for (id, name, mode, written) in parameters.chain(res) {
            let mut local = self.typed_local(self.locals.all[id.0].ty, written, block);
            local.is_const = mode == Mode::Const;
            if mode == Mode::Out {
                let kind = StatementKind::Declare(id, self.default_value(&local, written));
                block.push(Statement { kind, span: name.span });
            } else if !local.fixed_bounds.is_empty() {
                block.push(self.check_bounds(id, &local.fixed_bounds, name.span));
            }
            self.locals.all[id.0] = local;
        }
        let statements = method.body.unwrap_or_default();
        block.extend(self.statements(statements));
        let only_raises =
            matches!(statements.last(), Some(tree::Statement { kind: tree::StatementKind::Raise(_), .. }));
        if let Some((_, name, ..)) = res.filter(|res| !self.locals.all[res.0.0].is_mentioned && !only_raises) {
            let message = format!("`{}` has a result, but never assigns to `res`", method.name.text);
            self.universe.report(Diagnostic::warning(name.span, message));
        }
    }

    fn creation_body(&mut self, block: &mut Block<'a>) {
        let (table, int) = (self.universe.table(self.owner), self.universe.predefined("INT"));
        let span = self.universe.declaration(self.owner).map_or(Span::NOWHERE, |class| class.name.span);
        let given = table.bounds.iter().map(|_| self.locals.add(int)).collect();
        let bounds = self.inherited_bounds(&table, given, block);
        let statement = |kind| Statement { kind, span };

        let extents =
            table.array.iter().flat_map(|array| &bounds[&array.scope]).map(|&it| self.read(it, span)).collect();
        block.push(statement(StatementKind::Declare(
            LocalId::SELF,
            Expr::new(ExprKind::Allocate(extents), self.owner, span),
        )));
        if let Some(element) = table.array.and_then(|array| self.value_object(array.element, span)) {
            block.push(statement(StatementKind::Fill(LocalId::SELF, element)));
        }
        let init = self.universe.parameterless(self.owner, "init");
        let init = init.filter(|&id| matches!(self.universe.member(id).kind, MemberKind::Method(_)));
        let mut later = Vec::new();
        for &(_, id) in &table.attributes {
            let attribute = self.universe.attribute(id);
            if let Home::Bound(position) = attribute.home
                && let Some(&bound) = bounds[&attribute.scope].get(position)
            {
                block.push(statement(StatementKind::Initialize(LocalId::SELF, id, self.read(bound, span))));
            }
        }
        for &(_, id) in &table.attributes {
            let attribute = self.universe.attribute(id);
            let Some(syntax) = attribute.syntax.filter(|_| attribute.home == Home::Object) else { continue };
            if self.is_default(&syntax.declaration, attribute.ty) {
                self.initialize(&table, id, block);
                continue;
            }
            later.push(id);
            if init.is_some() {
                block.push(statement(StatementKind::Initialize(
                    LocalId::SELF,
                    id,
                    Expr::new(ExprKind::Blank, attribute.ty, span),
                )));
            }
        }
        if let Some(init) = init {
            let own = self.read(LocalId::SELF, span);
            block.push(self.finish_call(init, own, Vec::new(), self.universe.member(init).name.span).into_statement());
        }
        later.into_iter().for_each(|id| self.initialize(&table, id, block));
    }

    /// The locals that hold the bounds of each scope, which those of its heir determine.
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
    fn initialize(&mut self, table: &Table<'a>, id: AttributeId, block: &mut Block<'a>) {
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
