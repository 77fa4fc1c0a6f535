//! Finds the value of an expression that is made of literals, constants and operators.
//!
//! This reads only syntax, because the length of a `ROW` is needed before its class has members.

use rustc_hash::FxHashMap;

use super::{ClassId, Constant, Scalar, ScopeId, Universe};
use crate::syntax::tree::{Expr, ExprKind, Feature, Qualifier, TypeKind};

/// Bounds the recursion through expressions, the constants that they name, and inheritance.
const MAX_DEPTH: usize = 4000;

/// What is known of a local at compile time.
pub(crate) struct LocalValue<'a> {
    pub constant: Option<Constant<'a>>,
}

/// Finds the local that has a name. Even one that is not constant hides the attribute of that name.
pub(super) type LocalLookup<'l, 'a> = &'l dyn Fn(&str) -> Option<LocalValue<'a>>;

/// The [`LocalLookup`] for text that is not in a body.
pub(super) fn no_locals<'a>(_name: &str) -> Option<LocalValue<'a>> {
    None
}

/// The feature that a name with no arguments means.
#[derive(Clone, Copy)]
enum Definition<'a> {
    /// A `const` attribute with this value.
    Constant(&'a Expr<'a>),
    Other,
}

/// What has been found for each name in each class.
#[derive(Default)]
pub(super) struct ConstantCache<'a> {
    values: FxHashMap<(ClassId, &'a str), Option<Constant<'a>>>,
    definitions: FxHashMap<(ClassId, &'a str), Option<Definition<'a>>>,
}

impl<'a> Universe<'a> {
    /// Gives nothing if `expression` is not constant.
    pub fn evaluate(
        &mut self,
        expression: &Expr<'a>,
        scope: ScopeId,
        locals: LocalLookup<'_, 'a>,
    ) -> Option<Constant<'a>> {
        // Inherited text sees the constants of its last heir, which may have redefined them.
        let mut scope = self.scope(scope);
        while let Some((heir, _)) = scope.heir {
            scope = self.scope(heir);
        }
        let mut cache = std::mem::take(&mut self.constants);
        let value =
            Evaluator { universe: self, cache: &mut cache, depth: 0 }.evaluate(expression, scope.text.class, locals);
        self.constants = cache;
        value
    }
}

struct Evaluator<'a, 'e> {
    universe: &'e Universe<'a>,
    cache: &'e mut ConstantCache<'a>,
    depth: usize,
}

impl<'a> Evaluator<'a, '_> {
    fn evaluate(&mut self, expression: &Expr<'a>, class: ClassId, locals: LocalLookup<'_, 'a>) -> Option<Constant<'a>> {
        let universe = self.universe;
        self.deeper(|it| match expression.kind {
            ExprKind::Literal(literal) => Some(Constant::of(literal)),
            ExprKind::Operator { name, left, right: None } => it.evaluate(left, class, locals)?.apply(name.text, None),
            ExprKind::Operator { name, left, right: Some(right) } => {
                it.evaluate(left, class, locals)?.apply(name.text, Some(&it.evaluate(right, class, locals)?))
            }
            ExprKind::Not(operand) => Some(Constant::Boolean(!it.evaluate(operand, class, locals)?.boolean()?)),
            ExprKind::And(left, right) | ExprKind::Or(left, right) => {
                let [left, right] = [left, right].map(|operand| it.evaluate(operand, class, locals)?.boolean());
                let is_and = matches!(expression.kind, ExprKind::And(..));
                Some(Constant::Boolean(if is_and { left? & right? } else { left? | right? }))
            }
            ExprKind::Coerce(ty, operand) => {
                let TypeKind::Exact(to) = ty.kind else { return None };
                let name = universe.predefined_name(universe.find_class(to.name.text, 0, to.span)?)?;
                let Scalar::Number(number) = Scalar::of_predefined(name)? else { return None };
                it.evaluate(operand, class, locals)?.coerced(number)
            }
            ExprKind::Name(Qualifier::None, name) => match locals(name.text) {
                Some(local) => local.constant,
                None => it.attribute_value(class, name.text),
            },
            ExprKind::Name(Qualifier::Class(ty), name) => {
                let TypeKind::Exact(owner) = ty.kind else { return None };
                let found = universe.find_class(owner.name.text, owner.arguments.len(), owner.span);
                it.attribute_value(found.or((owner.name.text == "SAME").then_some(class))?, name.text)
            }
            _ => None,
        })
    }

    /// Runs `step` one level down, or gives nothing at the limit.
    fn deeper<T>(&mut self, step: impl FnOnce(&mut Self) -> Option<T>) -> Option<T> {
        self.depth += 1;
        let outcome = if self.depth <= MAX_DEPTH { step(self) } else { None };
        self.depth -= 1;
        outcome
    }

    fn attribute_value(&mut self, class: ClassId, name: &'a str) -> Option<Constant<'a>> {
        if let Some(known) = self.cache.values.get(&(class, name)) {
            return known.clone();
        }
        // A constant that depends on itself finds this entry, and so has no value.
        self.cache.values.insert((class, name), None);
        let Definition::Constant(expression) = self.definition(class, name)? else { return None };
        let value = self.evaluate(expression, class, &no_locals);
        self.cache.values.insert((class, name), value.clone());
        value
    }

    /// The last feature called `name` in `class`, or else in its ancestors.
    fn definition(&mut self, class: ClassId, name: &'a str) -> Option<Definition<'a>> {
        if let Some(&known) = self.cache.definitions.get(&(class, name)) {
            return known;
        }
        // A class that inherits from itself finds this entry.
        self.cache.definitions.insert((class, name), None);
        let text = self.universe.class(class);
        let own = text.features.iter().rev().find_map(|feature| match feature {
            Feature::Method(method) => {
                (method.name.text == name && method.parameter_names.is_empty()).then_some(Definition::Other)
            }
            Feature::Attributes(attributes) => {
                let declaration = attributes.declaration;
                let is_declared = declaration.names.iter().any(|declared| declared.text == name);
                let constant = declaration.value.filter(|_| declaration.is_const);
                is_declared.then(|| constant.map_or(Definition::Other, Definition::Constant))
            }
        });
        let found = own.or_else(|| {
            text.inheritances.iter().rev().find_map(|clause| {
                let written = clause.class;
                let parent = self.universe.find_class(written.name.text, written.arguments.len(), written.span)?;
                self.deeper(|it| it.definition(parent, name))
            })
        });
        self.cache.definitions.insert((class, name), found);
        found
    }
}
