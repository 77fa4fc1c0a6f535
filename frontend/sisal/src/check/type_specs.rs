//! Type specifications, and groups of type definitions.

use rustc_hash::FxHashMap;
use svm_frontend_base::diagnostics::Diagnostic;

use super::{Checker, check_all};
use crate::syntax::Symbol;
use crate::syntax::tree::{Basic, Declaration, Name, TypeDefinition, TypeSpec};
use crate::types::{Members, Shape, TooIntricate, TypeId, Types};

/// How a shape gets its id: for good, or as a draft.
type Enter = fn(&mut Types, Shape) -> TypeId;

impl Checker<'_> {
    pub(super) fn resolve(&mut self, spec: &TypeSpec) -> Option<TypeId> {
        self.type_of(spec, Types::intern)
    }

    pub(super) fn named_type(&mut self, name: Name) -> Option<TypeId> {
        if let Some(&known) = self.type_scopes.iter().rev().find_map(|scope| scope.get(&name.symbol)) {
            return known;
        }
        let error = Diagnostic::error(name.span, format!("there is no type `{}`", self.text(name)));
        let error = match self.files.names.resolve(&name.symbol) {
            "double" => error.suggest(Some("double_real")),
            "int" => error.suggest(Some("integer")),
            "float" => error.suggest(Some("real")),
            "bool" => error.suggest(Some("boolean")),
            "char" => error.suggest(Some("character")),
            "string" => error.suggest(Some("array[character]")),
            _ => self.suggest(error, name, self.type_scopes.iter().flat_map(|scope| scope.keys().copied())),
        };
        self.fail(error)
    }

    /// Each name of `declarations`, with its type.
    pub(super) fn resolve_declarations(&mut self, declarations: &[Declaration]) -> Vec<(Name, Option<TypeId>)> {
        self.declarations_with(declarations, Types::intern)
    }

    fn declarations_with(&mut self, declarations: &[Declaration], enter: Enter) -> Vec<(Name, Option<TypeId>)> {
        let typed = declarations.iter().map(|group| (&group.names, self.type_of(&group.spec, enter)));
        typed.flat_map(|(names, ty)| names.iter().map(move |&name| (name, ty))).collect()
    }

    fn type_of(&mut self, spec: &TypeSpec, enter: Enter) -> Option<TypeId> {
        match spec {
            TypeSpec::Basic(basic) => Some(TypeId::of(*basic)),
            TypeSpec::Named(name) => self.named_type(*name),
            _ => self.shape_of(spec, enter).map(|shape| enter(&mut self.program.types, shape)),
        }
    }

    fn shape_of(&mut self, spec: &TypeSpec, enter: Enter) -> Option<Shape> {
        match spec {
            TypeSpec::Basic(basic) => Some(Shape::Basic(*basic)),
            TypeSpec::Named(name) => self.named_type(*name).map(|ty| self.program.types.shape(ty).clone()),
            TypeSpec::Array(element) => self.type_of(element, enter).map(Shape::Array),
            TypeSpec::Stream(element) => self.type_of(element, enter).map(Shape::Stream),
            TypeSpec::Record(fields) => self.members(fields, "fields", enter).map(Shape::Record),
            TypeSpec::Union(tags) => self.members(tags, "tags", enter).map(Shape::Union),
        }
    }

    fn members(&mut self, declarations: &[Declaration], what: &str, enter: Enter) -> Option<Members> {
        let members = self.declarations_with(declarations, enter);
        self.require_distinct(members.iter().map(|&(name, _)| name), what)?;
        members.into_iter().map(|(name, ty)| Some((name.symbol, ty?))).collect()
    }

    /// Opens a scope of types, with `definitions` in it.
    pub(super) fn enter_types(&mut self, definitions: &[TypeDefinition]) {
        let names = || definitions.iter().map(|definition| definition.name);
        let are_distinct = self.require_distinct(names(), "types").is_some();
        let first = self.program.types.next_draft();
        let mut drafts: Vec<_> = names().map(|_| self.program.types.draft(Shape::Basic(Basic::Null))).collect();
        self.type_scopes.push(names().zip(&drafts).map(|(name, &draft)| (name.symbol, Some(draft))).collect());

        let order = self.aliases_last(definitions);
        let fill = |position: usize| {
            let shape = self.shape_of(&definitions[position].spec, Types::draft)?;
            self.program.types.redraft(drafts[position], shape);
            Some(())
        };
        let is_whole = order.len() == definitions.len();
        let mut are_valid = check_all(order.into_iter().map(fill)).is_some() && is_whole && are_distinct;
        if are_valid && let Err(TooIntricate) = self.program.types.settle(first, &mut drafts) {
            self.report(Diagnostic::error(definitions[0].name.span, "the program has too many types to compare"));
            are_valid = false;
        }
        self.type_scopes.pop();
        self.type_scopes.push(names().zip(&drafts).map(|(name, &ty)| (name.symbol, are_valid.then_some(ty))).collect());
        for (name, ty) in names().zip(drafts) {
            let name = self.text(name);
            self.program.types.give_name(ty, name);
        }
    }

    /// The positions of `definitions`, with each that only renames another after that one. Those that go round in a
    /// circle are reported and left out.
    fn aliases_last(&mut self, definitions: &[TypeDefinition]) -> Vec<usize> {
        let mut aliases: FxHashMap<Symbol, Vec<usize>> =
            definitions.iter().map(|it| (it.name.symbol, vec![])).collect();
        let mut order = Vec::new();
        for (position, definition) in definitions.iter().enumerate() {
            let renamed =
                if let TypeSpec::Named(name) = definition.spec { aliases.get_mut(&name.symbol) } else { None };
            renamed.unwrap_or(&mut order).push(position);
        }
        let mut next = 0;
        while let Some(&position) = order.get(next) {
            order.extend(aliases.remove(&definitions[position].name.symbol).unwrap_or_default());
            next += 1;
        }
        if let Some(position) = aliases.into_values().flatten().min() {
            let name = definitions[position].name;
            let message = format!("the definition of `{}` goes round in a circle of names", self.text(name));
            self.report(Diagnostic::error(name.span, message));
        }
        order
    }
}
