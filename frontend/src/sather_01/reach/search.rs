//! Works through the needs of the roots and of each body that they reach, until there are no more.

use std::collections::VecDeque;

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Reach, can_hold};
use crate::ir::push;
use crate::sather_01::check::check;
use crate::sather_01::check::typed::Need;
use crate::sather_01::classes::{FeatureId, Known, Operation, TypeId, Universe};
use crate::sather_01::syntax::tree::FeatureKind;
use crate::source::Span;

/// With the sizes of its dimensions, these fit in the fields of an object.
const MOST_ATTRIBUTES: usize = 65_000;

/// A need that depends on which classes have objects.
struct Watch<'a> {
    need: Need<'a>,
    span: Span,
    /// How many of its candidates have been considered.
    seen: usize,
}

pub(crate) struct Search<'a, 's> {
    universe: &'s mut Universe<'a>,
    keys: &'s [String],
    reach: Reach<'a>,
    pending: VecDeque<(Need<'a>, Span)>,
    met: FxHashSet<Need<'a>>,
    features: FxHashSet<FeatureId>,
    /// The classes of which anything is used, and those that have objects.
    used: FxHashSet<TypeId>,
    made: FxHashSet<TypeId>,
    watches: Vec<Watch<'a>>,
    /// The operations on each plain type that must be watched if it turns out to be open.
    latent: FxHashMap<TypeId, Vec<Watch<'a>>>,
    /// The heirs that have been held to the rule of dispatch, and whether they keep it.
    agreed: FxHashMap<(Need<'a>, TypeId), bool>,
}

impl<'a, 's> Search<'a, 's> {
    pub fn new(universe: &'s mut Universe<'a>, keys: &'s [String]) -> Self {
        let str = universe.known(Known::Str);
        let mut search = Self {
            universe,
            keys,
            reach: Reach::default(),
            pending: VecDeque::new(),
            met: FxHashSet::default(),
            features: FxHashSet::default(),
            used: FxHashSet::default(),
            made: FxHashSet::default(),
            watches: Vec::new(),
            latent: FxHashMap::default(),
            agreed: FxHashMap::default(),
        };
        // Literals, natives and C make strings without `new`.
        search.make(str);
        search
    }

    pub fn run(mut self, roots: impl IntoIterator<Item = Need<'a>>) -> Reach<'a> {
        self.pending.extend(roots.into_iter().map(|need| (need, Span::NOWHERE)));
        while !self.pending.is_empty() && !self.universe.is_exhausted {
            while let Some((need, span)) = self.pending.pop_front().filter(|_| !self.universe.is_exhausted) {
                match need {
                    _ if !self.met.insert(need) => {}
                    Need::Apply(ty, operation) => self.apply(ty, operation, span),
                    Need::Convert { from, to } => self.convert(from, to, span),
                }
            }
            // Serving one watch can add others.
            let mut position = 0;
            while position < self.watches.len() && !self.universe.is_exhausted {
                self.serve(position);
                position += 1;
            }
        }
        self.reach
    }

    fn apply(&mut self, ty: TypeId, operation: Operation<'a>, span: Span) {
        let watch = Watch { need: Need::Apply(ty, operation), span, seen: 0 };
        if self.universe.is_dispatched(ty) {
            // The rule is for all descendants, whether or not they have objects.
            for &class in self.universe.descendants(ty) {
                self.agrees(ty, operation, class, span);
            }
            return self.watches.push(watch);
        }
        if self.universe.has_arguments(ty) && self.universe.depends_on_layout(ty, operation) {
            if self.reach.is_open(ty) { &mut self.watches } else { self.latent.entry(ty).or_default() }.push(watch);
        }
        if self.used.insert(ty) {
            self.initialize(ty, span);
        }
        match (operation, self.universe.target(ty, operation)) {
            (_, Some(feature)) => self.use_feature(feature, span),
            (Operation::New, _) if self.universe.basic(ty).is_none() => self.make(ty),
            (Operation::Relink, _) => {
                self.pending
                    .push_back((Need::Apply(self.universe.known(Known::Copier), Operation::Call("image")), span));
            }
            _ => {}
        }
    }

    /// An initial value may have effects, so those of a class are all computed once anything in it is used.
    fn initialize(&mut self, class: TypeId, span: Span) {
        for &id in &self.universe.shape(class).features {
            let feature = self.universe.feature(id);
            let is_variable = matches!(feature.definition.kind, FeatureKind::Shared | FeatureKind::Constant);
            if is_variable && !self.universe.is_in_standard_library(feature.name.span) {
                self.use_feature(id, span);
            }
        }
    }

    fn use_feature(&mut self, id: FeatureId, span: Span) {
        if !self.features.insert(id) {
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
        if let Some(body) = check(self.universe, id, self.keys) {
            self.pending.extend(&body.needs);
            self.reach.bodies.insert(id, body);
        }
        if self.universe.diagnostics.len() > reported && !self.universe.is_own_text(id) {
            self.explain_copied_text(id, span, reported);
        }
    }

    /// Says of the diagnostics from `first` on which class had the text, and why it was needed.
    fn explain_copied_text(&mut self, id: FeatureId, span: Span, first: usize) {
        let mut note = format!("this is the text of `{}`", self.universe.qualified_name(id));
        if span != Span::NOWHERE {
            note += &format!(", which is needed at {}", self.universe.place(span));
        }
        let errors = self.universe.diagnostics.split_off(first);
        self.universe.diagnostics.extend(errors.into_iter().map(|error| error.note(&note)));
    }

    fn make(&mut self, class: TypeId) {
        if self.made.insert(class) {
            let shape = self.universe.shape(class);
            let ancestors = shape.ancestors.iter().filter_map(|&it| self.universe.get(it)).map(|it| Some(it.class));
            for ancestor in ancestors.chain([None]) {
                let objects = self.reach.objects.entry(ancestor).or_default();
                objects.extend((objects.last() != Some(&class)).then_some(class));
            }
        }
    }

    fn convert(&mut self, from: TypeId, to: TypeId, span: Span) {
        if from == to
            || !self.universe.has_arguments(to)
            || self.universe.is_dispatched(to)
            || self.universe.basic(to).is_some()
        {
            return;
        }
        if self.universe.is_dispatched(from) {
            self.watches.push(Watch { need: Need::Convert { from, to }, span, seen: 0 });
        } else {
            self.open(to);
        }
    }

    fn open(&mut self, ty: TypeId) {
        self.reach.open.insert(ty);
        self.watches.extend(self.latent.remove(&ty).unwrap_or_default());
    }

    fn agrees(&mut self, ty: TypeId, operation: Operation<'a>, class: TypeId, span: Span) -> bool {
        let key = (Need::Apply(ty, operation), class);
        *self.agreed.entry(key).or_insert_with(|| self.universe.require_agreement(ty, class, operation, span))
    }

    /// Considers the classes that have gained objects since a watch was last served.
    fn serve(&mut self, position: usize) {
        let Watch { need, span, seen } = self.watches[position];
        let (Need::Apply(ty, _) | Need::Convert { to: ty, .. }) = need;
        let newcomers = self.reach.candidates(self.universe, ty)[seen..].to_vec();
        self.watches[position].seen += newcomers.len();
        for class in newcomers {
            match need {
                Need::Apply(ty, operation) => self.add_method(ty, operation, class, span),
                Need::Convert { from, to }
                    if class != to && self.universe.conforms(class, from) && self.universe.conforms(class, to) =>
                {
                    self.open(to)
                }
                Need::Convert { .. } => {}
            }
        }
    }

    fn add_method(&mut self, ty: TypeId, operation: Operation<'a>, class: TypeId, span: Span) {
        let is_dispatched = self.universe.is_dispatched(ty);
        if !can_hold(self.universe, ty, class) || is_dispatched && !self.agrees(ty, operation, class, span) {
            return;
        }
        let signatures = self.universe.signature(ty, operation).zip(self.universe.signature(class, operation));
        let Some((promised, actual)) = signatures else { return };
        let passed = promised.parameters.into_iter().zip(actual.parameters).chain(actual.result.zip(promised.result));
        let needs = passed.map(|(from, to)| Need::Convert { from, to }).chain([Need::Apply(class, operation)]);
        self.pending.extend(needs.map(|need| (need, span)));
    }
}
