//! Works through the needs of the roots and of each body that they reach, until there are no more.

use std::collections::VecDeque;

use rustc_hash::{FxHashMap, FxHashSet};
use svm_frontend_base::source::Span;
use svm_frontend_ir::push;

use super::watches::{Watch, Watches};
use super::{Reach, can_hold};
use crate::check::check;
use crate::check::typed::Need;
use crate::classes::{FeatureId, Known, Operation, TypeId, Universe};
use crate::syntax::tree::FeatureKind;

/// This many attributes, and the sizes of the dimensions, fit in the fields of an object.
const MOST_ATTRIBUTES: usize = 65_000;

pub(crate) struct Search<'a, 's> {
    universe: &'s mut Universe<'a>,
    debug_keys: &'s [String],
    reach: Reach<'a>,
    pending: VecDeque<(Need<'a>, Span)>,
    handled: FxHashSet<Need<'a>>,
    used_features: FxHashSet<FeatureId>,
    /// The classes of which anything is used.
    used_classes: FxHashSet<TypeId>,
    /// The classes that have objects.
    created_classes: FxHashSet<TypeId>,
    watches: Watches<'a>,
    /// The results of [`Self::require_agreement`], for a dispatched operation and a descendant.
    agreements: FxHashMap<(Need<'a>, TypeId), Result<(), Disagrees>>,
}

/// A descendant breaks the rule for dispatch, which has been reported.
#[derive(Clone, Copy)]
struct Disagrees;

impl<'a, 's> Search<'a, 's> {
    pub fn new(universe: &'s mut Universe<'a>, debug_keys: &'s [String]) -> Self {
        let str = universe.known(Known::Str);
        let mut search = Self {
            universe,
            debug_keys,
            reach: Reach::default(),
            pending: VecDeque::new(),
            handled: FxHashSet::default(),
            used_features: FxHashSet::default(),
            used_classes: FxHashSet::default(),
            created_classes: FxHashSet::default(),
            watches: Watches::default(),
            agreements: FxHashMap::default(),
        };
        // Literals, natives and C make strings without `new`.
        search.note_creation(str);
        search
    }

    pub fn run(mut self, roots: impl IntoIterator<Item = Need<'a>>) -> Reach<'a> {
        self.pending.extend(roots.into_iter().map(|need| (need, Span::NOWHERE)));
        while !self.pending.is_empty() && !self.universe.has_passed_limit() {
            while let Some((need, span)) = self.pending.pop_front().filter(|_| !self.universe.has_passed_limit()) {
                if !self.handled.insert(need) {
                    continue;
                }
                match need {
                    Need::Apply(ty, operation) => self.use_operation(ty, operation, span),
                    Need::Convert { from, to } => self.note_conversion(from, to, span),
                }
            }
            // Updating one watch can add others.
            let mut position = 0;
            while let Some(watch) = self.watches.get(position).filter(|_| !self.universe.has_passed_limit()) {
                let count = self.consider_new_classes(watch);
                self.watches.advance(position, count);
                position += 1;
            }
        }
        self.reach
    }

    fn use_operation(&mut self, ty: TypeId, operation: Operation<'a>, span: Span) {
        let need = Need::Apply(ty, operation);
        if self.universe.is_dispatched(ty) {
            // The rule is for all descendants, whether or not they have objects.
            for &class in self.universe.descendants(ty) {
                _ = self.require_agreement(ty, operation, class, span);
            }
            return self.watches.add(need, span);
        }
        if self.universe.has_arguments(ty) && self.universe.depends_on_layout(ty, operation) {
            if self.reach.is_open(ty) {
                self.watches.add(need, span);
            } else {
                self.watches.add_dormant(ty, need, span);
            }
        }
        if self.used_classes.insert(ty) {
            self.use_variables_of(ty, span);
        }
        match (operation, self.universe.target(ty, operation)) {
            (_, Some(feature)) => self.use_feature(feature, span),
            (Operation::New, _) if self.universe.basic(ty).is_none() => self.note_creation(ty),
            (Operation::Relink, _) => {
                self.pending
                    .push_back((Need::Apply(self.universe.known(Known::Copier), Operation::Call("image")), span));
            }
            _ => {}
        }
    }

    /// An initial value may have effects, so those of a class are all computed once anything in it is used.
    fn use_variables_of(&mut self, class: TypeId, span: Span) {
        for &id in &self.universe.shape(class).features {
            let feature = self.universe.feature(id);
            let is_variable = matches!(feature.definition.kind, FeatureKind::Shared | FeatureKind::Constant);
            if is_variable && !self.universe.is_in_standard_library(feature.name.span) {
                self.use_feature(id, span);
            }
        }
    }

    fn use_feature(&mut self, id: FeatureId, span: Span) {
        if !self.used_features.insert(id) {
            return;
        }
        let (feature, reported) = (self.universe.feature(id), self.universe.diagnostics.len());
        if feature.definition.kind == FeatureKind::Attribute {
            let position = push(self.reach.attributes.entry(feature.scope.self_type).or_default(), id);
            self.reach.positions.insert(id, position);
            if position == MOST_ATTRIBUTES {
                self.universe.error(feature.name.span, format!("a class has more than {MOST_ATTRIBUTES} attributes"));
            }
        }
        if let Some(body) = check(self.universe, id, self.debug_keys) {
            self.pending.extend(&body.needs);
            self.reach.bodies.insert(id, body);
        }
        if self.universe.diagnostics.len() > reported && !self.universe.is_own_text(id) {
            self.explain_copied_text(id, span, reported);
        }
    }

    /// An error in inherited or generic text may depend on the class. So the diagnostics from position `first` on get a
    /// note that says which class had the text, and where it was needed.
    fn explain_copied_text(&mut self, id: FeatureId, span: Span, first: usize) {
        let mut note = format!("this is the text of `{}`", self.universe.qualified_name(id));
        if span != Span::NOWHERE {
            note += &format!(", which is needed at {}", self.universe.place(span));
        }
        let errors = self.universe.diagnostics.split_off(first);
        self.universe.diagnostics.extend(errors.into_iter().map(|error| error.note(&note)));
    }

    fn note_creation(&mut self, class: TypeId) {
        if self.created_classes.insert(class) {
            let shape = self.universe.shape(class);
            let ancestors = shape.ancestors.iter().filter_map(|&it| self.universe.ty(it)).map(|it| Some(it.class));
            for ancestor in ancestors.chain([None]) {
                let objects = self.reach.objects.entry(ancestor).or_default();
                objects.extend((objects.last() != Some(&class)).then_some(class));
            }
        }
    }

    /// Marks `to` as open if the conversion can put an object of another instantiation into it.
    fn note_conversion(&mut self, from: TypeId, to: TypeId, span: Span) {
        if from == to
            || !self.universe.has_arguments(to)
            || self.universe.is_dispatched(to)
            || self.universe.basic(to).is_some()
        {
            return;
        }
        if self.universe.is_dispatched(from) {
            self.watches.add(Need::Convert { from, to }, span);
        } else {
            self.mark_open(to);
        }
    }

    fn mark_open(&mut self, ty: TypeId) {
        self.reach.open.insert(ty);
        self.watches.wake(ty);
    }

    /// Holds `class` to the rule for dispatching `operation` on `ty`. A breach is reported only once.
    fn require_agreement(
        &mut self,
        ty: TypeId,
        operation: Operation<'a>,
        class: TypeId,
        span: Span,
    ) -> Result<(), Disagrees> {
        *self.agreements.entry((Need::Apply(ty, operation), class)).or_insert_with(|| {
            let Some(error) = self.universe.disagreement(ty, class, operation, span) else { return Ok(()) };
            self.universe.report(error);
            Err(Disagrees)
        })
    }

    /// Considers the classes that have gained objects since `watch` was last looked at. Gives their number.
    fn consider_new_classes(&mut self, Watch { need, span, considered }: Watch<'a>) -> usize {
        let (Need::Apply(ty, _) | Need::Convert { to: ty, .. }) = need;
        let new_classes = self.reach.candidates(self.universe, ty)[considered..].to_vec();
        for &class in &new_classes {
            match need {
                Need::Apply(ty, operation) => self.add_method(ty, operation, class, span),
                Need::Convert { from, to } => {
                    if class != to && self.universe.conforms(class, from) && self.universe.conforms(class, to) {
                        self.mark_open(to);
                    }
                }
            }
        }
        new_classes.len()
    }

    /// Needs what a dispatch of `operation` on `ty` runs for an object of `class`, if `ty` can hold one.
    fn add_method(&mut self, ty: TypeId, operation: Operation<'a>, class: TypeId, span: Span) {
        let is_dispatched = self.universe.is_dispatched(ty);
        if !can_hold(self.universe, ty, class)
            || is_dispatched && self.require_agreement(ty, operation, class, span).is_err()
        {
            return;
        }
        let signatures = self.universe.signature(ty, operation).zip(self.universe.signature(class, operation));
        let Some((required, actual)) = signatures else { return };
        let passed = required.parameters.into_iter().zip(actual.parameters).chain(actual.result.zip(required.result));
        let needs = passed.map(|(from, to)| Need::Convert { from, to }).chain([Need::Apply(class, operation)]);
        self.pending.extend(needs.map(|need| (need, span)));
    }
}
