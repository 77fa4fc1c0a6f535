//! Joins the cycles of a product loop and its clauses into one `Each`.

use super::clauses::{Fold, Offer};
use super::{BodyChecker, Typed, check_all};
use crate::graph::{Op, Region, Value, Values};
use crate::syntax::tree::{Gathering, Product};
use crate::types::{LeafKind, TypeId};

impl BodyChecker<'_, '_> {
    /// Makes the `Each`. An array that gets a value from every cycle is built in place, and the rest are folded.
    pub(super) fn gather(
        &mut self,
        product: &Product,
        mut cycles: Region,
        offers: Vec<Offer>,
        count: Value,
    ) -> Option<Vec<Offer>> {
        let gatherings = || product.clauses.iter().map(|clause| clause.gathering).zip(&offers);
        let folds = check_all(gatherings().map(|(gathering, offer)| self.fold(gathering, &offer.value)))?;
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
        let kinds: Vec<LeafKind> =
            elements.iter().map(|&ty| LeafKind::Array(ty)).chain(self.builder.kinds(&inputs[1..])).collect();
        let outputs = self.builder.structure(Op::Each(elements.into()), &inputs, vec![cycles, folding], &kinds);

        let (arrays, mut states) = outputs.split_at(built.len());
        let (mut arrays, mut firsts) = (arrays.iter(), firsts.iter());
        let result = |(clause, fold): (usize, &Fold)| {
            let (leaves, flag) = if is_built[clause] {
                (Values::from_elem(*arrays.next()?, 1), None)
            } else {
                let state = states.split_off(..firsts.next()?.len())?;
                (fold.result(&mut self.builder, state), state.last().copied().filter(|_| fold.needs_a_value()))
            };
            Some(Offer { value: Typed { ty: fold.ty, leaves, span: offers[clause].value.span }, mask: flag })
        };
        folds.iter().enumerate().map(result).collect()
    }

    /// The second region of an `Each`.
    fn folding<'o>(&mut self, firsts: &[Values], clauses: impl Iterator<Item = (&'o Fold, &'o Offer)>) -> Region {
        self.builder.region(|graph| {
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
}
