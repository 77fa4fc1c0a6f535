//! `for ... in`: one `Each` for ranges that are joined by `dot`, and one inside another for those of a `cross`.

use svm_bytecode::Condition;
use svm_frontend_base::diagnostics::Diagnostic;

use super::clauses::Offer;
use super::{BodyChecker, Typed, check_all};
use crate::graph::{Measure, Op, Scalar, Value, Values};
use crate::syntax::tree::{self, Gathering, Name, Product, Range};
use crate::types::{LeafKind, TypeId};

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
        self.check_range_names(ranges, product.is_dotted);
        let counts = domains.iter().flatten().map(|domain| domain.count).collect::<Vec<_>>().into_iter();
        let count = counts.reduce(|a, b| if a == b { a } else { self.builder.scalar(Scalar::Max, &[a, b]) });
        let count = count.unwrap_or_else(|| self.builder.integer(0));

        self.builder.open();
        self.builder.open_loop();
        let (cycle, mut element) = (self.builder.param(LeafKind::Integer), None);
        for (range, domain) in ranges.iter().zip(&domains) {
            element = self.define_range_names(range, level.dimension, domain.as_ref(), cycle, count);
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
        let cycles = self.builder.close(Values::new());
        let results = offers.zip(check_all(domains.into_iter())).and_then(|(offers, domains)| {
            let mut results = self.gather(product, cycles, offers, count)?;
            results
                .iter_mut()
                .zip(&product.clauses)
                .for_each(|(it, clause)| self.finish_result(it, clause.gathering, &domains));
            Some(results)
        });
        let region = self.builder.close(results.iter().flatten().flat_map(Offer::leaves).collect());

        let zero = self.builder.integer(0);
        let has_bounds = self.builder.scalar(Scalar::Compare(Condition::Ge), &[count, zero]);
        let mut outputs = self.builder.only_if(has_bounds, region).into_iter();
        Some(results?.iter().map(|result| result.with_leaves(&mut outputs)).collect())
    }

    fn domain(&mut self, range: &Range, is_dotted: bool) -> Option<Domain> {
        let (mut over, span) = (self.values(&range.over)?, tree::span_of(&range.over));
        match (&over[..], &range.indices[..]) {
            ([_], [_, second, ..]) if is_dotted => {
                self.fail(second.span, "several `at` names are a `cross`, which cannot be joined by `dot`".into())
            }
            ([only], _) if self.types().element(only.ty).is_some() => over.pop().map(|walked| self.domain_over(walked)),
            ([only], _) => self.unsuitable(only, "a range", "an array, a stream or two integers"),
            ([_, _], [index, ..]) => self.fail(index.span, "`at` needs an array or a stream, not two integers".into()),
            ([low, high], _) => {
                let (low, high) = (self.scalar(low, TypeId::INTEGER), self.scalar(high, TypeId::INTEGER));
                Some(Domain { low: low?, count: self.builder.scalar(Scalar::Extent, &[low?, high?]), walked: None })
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
        Some(self.domain_over(outer))
    }

    fn domain_over(&mut self, walked: Typed) -> Domain {
        let is_stream = self.types().is_stream(walked.ty);
        let low =
            if is_stream { self.builder.integer(1) } else { self.builder.measure(Measure::Low, walked.leaves[0]) };
        Domain { low, count: self.builder.measure(Measure::PrefixSize, walked.leaves[0]), walked: Some(walked) }
    }

    /// `for i in 1, i` may use an outer `i`. But in `for i in a dot j in 1, i`, the second `i` is an error.
    fn check_range_names(&mut self, ranges: &[Range], is_dotted: bool) {
        for range in ranges.iter().filter(|_| is_dotted) {
            let own = tree::span_of(&range.over);
            for &name in range.indices.iter().chain([&range.name]) {
                let used =
                    self.scopes.outer_use(name).filter(|used| used.source == own.source && used.start >= own.end);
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
    fn define_range_names(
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
            Some(walked) => self.element(Op::AtOffset, walked, cycle),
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

    /// The index of `domain` in one of `count` cycles. It is an error once a shorter range of a `dot` has run out.
    fn index(&mut self, domain: &Domain, cycle: Value, count: Value) -> Value {
        // The low bound of an array may be an error, and its high bound may be too large.
        let op = if domain.walked.is_some() { Scalar::Add } else { Scalar::ProperSum };
        if domain.count == count {
            return self.builder.scalar(op, &[domain.low, cycle]);
        }
        let is_within = self.builder.scalar(Scalar::Compare(Condition::Lt), &[cycle, domain.count]);
        let index = self.builder.region(|graph| Values::from_elem(graph.scalar(op, &[domain.low, cycle]), 1));
        self.builder.only_if(is_within, index)[0]
    }

    /// Checks the definitions of the innermost level, and gives what it offers to each clause.
    fn body(&mut self, product: &Product, cycle: Value, count: Value) -> Option<Vec<Offer>> {
        self.definitions(&product.body);
        let one = self.builder.integer(1);
        let next = self.builder.scalar(Scalar::ProperSum, &[one, cycle]);
        let is_not_last = self.builder.scalar(Scalar::Compare(Condition::Lt), &[next, count]);
        check_all(product.clauses.iter().map(|clause| self.offer(clause, clause.is_old.then_some(is_not_last))))
    }

    /// Gives `array of` its low bound, and passes on the errors of the arrays and streams that were walked.
    fn finish_result(&mut self, result: &mut Offer, gathering: Gathering, domains: &[Domain]) {
        if gathering == Gathering::Array {
            result.value.leaves[0] = self.builder.update(Op::SetLow, result.value.leaves[0], &[domains[0].low]);
        }
        for walked in domains.iter().filter_map(|domain| domain.walked.as_ref()) {
            let needs_low_bound = gathering != Gathering::Array && !self.types().is_stream(walked.ty);
            let is_error =
                self.builder.measure(if needs_low_bound { Measure::IsError } else { Measure::IsCut }, walked.leaves[0]);
            let leaves = result.leaves();
            let if_error = self.builder.region(|graph| match gathering {
                Gathering::Array | Gathering::Stream | Gathering::Catenate => {
                    Values::from_elem(graph.update(Op::Cut, leaves[0], &[]), 1)
                }
                _ => graph.errors(&graph.kinds(&leaves)),
            });
            let if_proper = self.builder.region(|_| leaves);
            *result = result.with_leaves(&mut self.builder.choose(is_error, if_error, if_proper).into_iter());
        }
    }
}
