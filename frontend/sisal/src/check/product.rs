//! `for ... in`: one `Each` for ranges that are joined by `dot`, and one inside another for those of a `cross`.

use svm_bytecode::Condition;
use svm_frontend_base::diagnostics::Diagnostic;

use super::clauses::{Fold, Offer};
use super::{BodyChecker, Typed, all};
use crate::graph::{Measure, Op, Region, Scalar, Value, Values};
use crate::syntax::tree::{self, Gathering, Name, Product, Range};
use crate::types::{Kind, TypeId};

/// What one range runs over.
struct Domain {
    /// The first index.
    low: Value,
    count: Value,
    /// An array or a stream, unless it is a range of integers.
    walked: Option<Typed>,
}

/// One level of a `cross`: a range, and which of its `at` names.
#[derive(Clone, Copy, Default)]
struct Level {
    range: usize,
    dimension: usize,
}

impl BodyChecker<'_, '_> {
    pub(super) fn product(&mut self, product: &Product) -> Option<Vec<Typed>> {
        self.scopes.open();
        let results = self.level(product, Level::default(), None);
        self.scopes.close();
        Some(results?.into_iter().map(|result| result.value).collect())
    }

    /// Gives what the clauses come to at this level, as offers to the level around it. `outer` is that one's element.
    fn level(&mut self, product: &Product, level: Level, outer: Option<Typed>) -> Option<Vec<Offer>> {
        let ranges = if product.is_dotted { &product.ranges[..] } else { &product.ranges[level.range..=level.range] };
        let domains: Vec<Option<Domain>> = match level.dimension {
            0 => ranges.iter().map(|range| self.domain(range, product.is_dotted)).collect(),
            _ => vec![outer.and_then(|outer| self.dimension(outer, ranges[0].indices[level.dimension]))],
        };
        self.separate_ranges(ranges, product.is_dotted);
        let counts = domains.iter().flatten().map(|domain| domain.count).collect::<Vec<_>>().into_iter();
        let count = counts.reduce(|a, b| if a == b { a } else { self.graph.scalar(Scalar::Max, &[a, b]) });
        let count = count.unwrap_or_else(|| self.graph.integer(0));

        self.graph.open();
        self.graph.open_loop();
        let (cycle, mut element) = (self.graph.param(Kind::Integer), None);
        for (range, domain) in ranges.iter().zip(&domains) {
            element = self.name_cycle(range, level.dimension, domain.as_ref(), cycle, count);
        }
        let offers = match level {
            _ if product.is_dotted => self.body(product, cycle, count),
            Level { range, dimension } if dimension + 1 < ranges[0].indices.len() => {
                self.level(product, Level { range, dimension: dimension + 1 }, element)
            }
            Level { range, .. } if range + 1 < product.ranges.len() => {
                self.level(product, Level { range: range + 1, dimension: 0 }, None)
            }
            _ => self.body(product, cycle, count),
        };
        let cycles = self.graph.close(Values::new());
        let results = offers.zip(all(domains.into_iter())).and_then(|(offers, domains)| {
            let mut results = self.gather(product, cycles, offers, count)?;
            results.iter_mut().zip(&product.clauses).for_each(|(it, clause)| self.mend(it, clause.gathering, &domains));
            Some(results)
        });
        let region = self.graph.close(results.iter().flatten().flat_map(Offer::leaves).collect());

        let zero = self.graph.integer(0);
        let has_bounds = self.graph.scalar(Scalar::Compare(Condition::Ge), &[count, zero]);
        let mut outputs = self.graph.only_if(has_bounds, region).into_iter();
        Some(results?.iter().map(|result| result.with_leaves(&mut outputs)).collect())
    }

    fn domain(&mut self, range: &Range, is_dotted: bool) -> Option<Domain> {
        let (mut over, span) = (self.values(&range.over)?, tree::span_of(&range.over));
        match (&over[..], &range.indices[..]) {
            ([_], [_, second, ..]) if is_dotted => {
                self.fail(second.span, "several `at` names are a `cross`, which cannot be joined by `dot`".into())
            }
            ([only], _) if self.types().element(only.ty).is_some() => over.pop().map(|walked| self.walk(walked)),
            ([only], _) => self.unsuitable(only, "a range", "an array, a stream or two integers"),
            ([_, _], [index, ..]) => self.fail(index.span, "`at` needs an array or a stream, not two integers".into()),
            ([low, high], _) => {
                let (low, high) = (self.scalar(low, TypeId::INTEGER), self.scalar(high, TypeId::INTEGER));
                Some(Domain { low: low?, count: self.graph.scalar(Scalar::Extent, &[low?, high?]), walked: None })
            }
            _ => self.fail(
                span,
                format!("a range is an array, a stream or two integers, but this has {} values", over.len()),
            ),
        }
    }

    /// The domain of a further `at` name.
    fn dimension(&mut self, outer: Typed, index: Name) -> Option<Domain> {
        if self.types().element(outer.ty).is_none() {
            return self.fail(index.span, "there are more `at` names than the array has dimensions".into());
        }
        Some(self.walk(outer))
    }

    fn walk(&mut self, walked: Typed) -> Domain {
        let is_stream = self.types().is_stream(walked.ty);
        let low = if is_stream { self.graph.integer(1) } else { self.graph.measure(Measure::Low, walked.leaves[0]) };
        Domain { low, count: self.graph.measure(Measure::PrefixSize, walked.leaves[0]), walked: Some(walked) }
    }

    /// A range may use the outer name that it hides, but not that which another range of its `dot` hides.
    fn separate_ranges(&mut self, ranges: &[Range], is_dotted: bool) {
        for range in ranges.iter().filter(|_| is_dotted) {
            let own = tree::span_of(&range.over);
            for &name in range.indices.iter().chain([&range.name]) {
                let used = self.scopes.has_used(name).filter(|used| used.source == own.source && used.start >= own.end);
                if let Some(used) = used {
                    let error =
                        Diagnostic::error(used, "ranges that are joined by `dot` cannot use each other's names");
                    self.checker.report(error.related(name.span, "defined here"));
                }
            }
        }
        self.scopes.forget_uses();
    }

    /// Defines the names of `range` for one of `count` cycles. Gives the element, if there is one.
    fn name_cycle(
        &mut self,
        range: &Range,
        dimension: usize,
        domain: Option<&Domain>,
        cycle: Value,
        count: Value,
    ) -> Option<Typed> {
        let index =
            domain.map(|domain| self.index(domain, cycle, count)).map(|index| self.leaf(TypeId::INTEGER, index));
        let element = match domain.and_then(|domain| domain.walked.as_ref()) {
            Some(walked) => self.element(Op::Item, walked, cycle),
            None => index.clone(),
        };
        if let Some(&name) = range.indices.get(dimension) {
            self.define(name, index);
        }
        if dimension + 1 >= range.indices.len() {
            self.define(range.name, element.clone());
        }
        element
    }

    fn index(&mut self, domain: &Domain, cycle: Value, count: Value) -> Value {
        // The low bound of an array may be an error, and its high bound may be too large.
        let op = if domain.walked.is_some() { Scalar::Add } else { Scalar::Offset };
        if domain.count == count {
            return self.graph.scalar(op, &[domain.low, cycle]);
        }
        let is_within = self.graph.scalar(Scalar::Compare(Condition::Lt), &[cycle, domain.count]);
        let index = self.graph.region(|graph| Values::from_elem(graph.scalar(op, &[domain.low, cycle]), 1));
        self.graph.only_if(is_within, index)[0]
    }

    fn body(&mut self, product: &Product, cycle: Value, count: Value) -> Option<Vec<Offer>> {
        self.definitions(&product.body);
        let one = self.graph.integer(1);
        let next = self.graph.scalar(Scalar::Offset, &[one, cycle]);
        let is_not_last = self.graph.scalar(Scalar::Compare(Condition::Lt), &[next, count]);
        all(product.clauses.iter().map(|clause| self.offer(clause, clause.is_old.then_some(is_not_last))))
    }

    /// Makes the `Each`. An array that gets a value from every cycle is built in place, and the rest are folded.
    fn gather(
        &mut self,
        product: &Product,
        mut cycles: Region,
        offers: Vec<Offer>,
        count: Value,
    ) -> Option<Vec<Offer>> {
        let gatherings = || product.clauses.iter().map(|clause| clause.gathering).zip(&offers);
        let folds = all(gatherings().map(|(gathering, offer)| self.fold(gathering, &offer.value)))?;
        let is_built = |(gathering, offer): (_, &Offer)| {
            matches!(gathering, Gathering::Array | Gathering::Stream) && offer.mask.is_none()
        };
        let is_built: Vec<bool> = gatherings().map(is_built).collect();
        let (built, folded): (Vec<usize>, Vec<usize>) = (0..offers.len()).partition(|&clause| is_built[clause]);
        cycles.results = built.iter().chain(&folded).flat_map(|&clause| offers[clause].leaves()).collect();

        let firsts: Vec<Values> = folded.iter().map(|&clause| self.first_state(&folds[clause])).collect();
        let folding = self.folding(&firsts, folded.iter().map(|&clause| (&folds[clause], &offers[clause])));
        let elements: Vec<TypeId> = built.iter().map(|&clause| offers[clause].value.ty).collect();
        let inputs: Values = [count].into_iter().chain(firsts.iter().flatten().copied()).collect();
        let kinds: Vec<Kind> =
            elements.iter().map(|&ty| Kind::Array(ty)).chain(self.graph.kinds(&inputs[1..])).collect();
        let outputs = self.graph.structure(Op::Each(elements.into()), &inputs, vec![cycles, folding], &kinds);

        let (arrays, mut states) = outputs.split_at(built.len());
        let (mut arrays, mut firsts) = (arrays.iter(), firsts.iter());
        let result = |(clause, fold): (usize, &Fold)| {
            let (leaves, flag) = if is_built[clause] {
                (Values::from_elem(*arrays.next()?, 1), None)
            } else {
                let state = states.split_off(..firsts.next()?.len())?;
                (fold.result(&mut self.graph, state), state.last().copied().filter(|_| fold.needs_a_value()))
            };
            Some(Offer { value: Typed { ty: fold.ty, leaves, span: offers[clause].value.span }, mask: flag })
        };
        folds.iter().enumerate().map(result).collect()
    }

    /// The second region of an `Each`.
    fn folding<'o>(&mut self, firsts: &[Values], clauses: impl Iterator<Item = (&'o Fold, &'o Offer)>) -> Region {
        self.graph.region(|graph| {
            let mut params = |like: &[Value]| like.iter().map(|&it| graph.param(graph.kind(it))).collect::<Values>();
            let states: Vec<Values> = firsts.iter().map(|first| params(first)).collect();
            let offers: Vec<_> =
                clauses.map(|(fold, it)| (fold, it.with_leaves(&mut params(&it.leaves()).into_iter()))).collect();
            let steps = offers.iter().zip(&states);
            steps
                .flat_map(|((fold, offer), state)| fold.next_state(graph, state, &offer.value.leaves, offer.mask))
                .collect()
        })
    }

    /// Gives `array of` its low bound, and passes on the errors of the arrays and streams that were walked.
    fn mend(&mut self, result: &mut Offer, gathering: Gathering, domains: &[Domain]) {
        if gathering == Gathering::Array {
            result.value.leaves[0] = self.graph.update(Op::SetLow, result.value.leaves[0], &[domains[0].low]);
        }
        for walked in domains.iter().filter_map(|domain| domain.walked.as_ref()) {
            let minds_low = gathering != Gathering::Array && !self.types().is_stream(walked.ty);
            let is_flawed =
                self.graph.measure(if minds_low { Measure::IsError } else { Measure::IsCut }, walked.leaves[0]);
            let leaves = result.leaves();
            let flawed = self.graph.region(|graph| match gathering {
                Gathering::Array | Gathering::Stream | Gathering::Catenate => {
                    Values::from_elem(graph.update(Op::Cut, leaves[0], &[]), 1)
                }
                _ => graph.errors(&graph.kinds(&leaves)),
            });
            let whole = self.graph.region(|_| leaves);
            *result = result.with_leaves(&mut self.graph.choose(is_flawed, flawed, whole).into_iter());
        }
    }
}

impl Offer {
    fn leaves(&self) -> Values {
        self.value.leaves.iter().copied().chain(self.mask).collect()
    }

    /// An offer of the same form, made of the next of `leaves`.
    fn with_leaves(&self, leaves: &mut impl Iterator<Item = Value>) -> Self {
        let value = Typed { leaves: leaves.take(self.value.leaves.len()).collect(), ..self.value };
        Self { value, mask: self.mask.and_then(|_| leaves.next()) }
    }
}
