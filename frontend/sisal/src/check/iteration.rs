//! `for initial`: a `Loop` whose state is the loop names that change, and the states of the clauses.

use rustc_hash::FxHashSet;

use super::clauses::Fold;
use super::{BodyChecker, Typed, check_all, leaves_of};
use crate::graph::{Op, Value, Values};
use crate::syntax::tree::{Clause, Definition, Gathering, Iteration, Name};

/// The state of the loop that is being built.
struct State {
    /// That of the region whose parameters it is.
    depth: usize,
    /// What it is before the first cycle.
    first: Values,
}

/// A clause that takes a value from each cycle.
struct Gatherer {
    fold: Fold,
    /// What it has when the loop ends.
    at_exit: Values,
    /// What it has when the loop goes on.
    next: Values,
}

impl BodyChecker<'_, '_> {
    pub(super) fn iteration(&mut self, iteration: &Iteration) -> Option<Vec<Typed>> {
        self.scopes.open();
        self.definitions(&iteration.initial);
        self.scopes.finish_loop_names();
        let results = self.cycles(iteration);
        self.scopes.close();
        results
    }

    /// Makes the four regions of the `Loop`. The head stays open around the other three, which use its values.
    fn cycles(&mut self, Iteration { test, is_tested_first, body, clauses, .. }: &Iteration) -> Option<Vec<Typed>> {
        self.builder.open_loop();
        let mut state = State { depth: self.builder.depth(), first: Values::new() };
        let changing = self.carry_loop_names(body, &mut state);
        // A test after the body becomes one before it, of a boolean that starts as true.
        let truth = self.builder.byte(true);
        let goes_on = if *is_tested_first { self.test(test) } else { Some(self.carry(&[truth], &mut state)[0]) };

        // A plain `value of` is computed once, at the end, and an `old` clause only when the loop goes on.
        let folds_in_head = |it: &Clause| !it.is_old && (it.gathering != Gathering::Last || it.mask.is_some());
        let mut gatherers = Vec::new();
        for (position, clause) in clauses.iter().enumerate().filter(|(_, clause)| folds_in_head(clause)) {
            gatherers.push(self.gatherer(clause, &mut state).map(|gatherer| (position, gatherer)));
        }
        self.builder.open();
        for (position, clause) in clauses.iter().enumerate().filter(|(_, clause)| clause.is_old) {
            gatherers.push(self.gatherer(clause, &mut state).map(|gatherer| (position, gatherer)));
        }
        self.scopes.open_loop_body(&changing);
        self.definitions(body);
        let renewed = check_all(changing.iter().map(|&name| self.scopes.own_value(name)?.clone()));
        let tested = if *is_tested_first { Some(None) } else { self.test(test).map(Some) };
        self.scopes.close();
        let mut next = leaves_of(renewed.as_deref().unwrap_or_default());
        next.extend(tested.flatten());
        next.extend(gatherers.iter().flatten().flat_map(|(_, gatherer)| gatherer.next.clone()));
        let again = self.builder.close(next);

        let gatherer_of = |clause| gatherers.iter().flatten().find(|(position, _)| *position == clause).map(|it| &it.1);
        self.builder.open();
        let results = check_all(clauses.iter().enumerate().map(|(position, clause)| {
            if !clause.is_old && !folds_in_head(clause) {
                return self.value(&clause.value);
            }
            let Gatherer { fold, at_exit, .. } = gatherer_of(position)?;
            Some(Typed { ty: fold.ty, leaves: fold.result(&mut self.builder, at_exit), span: clause.value.span })
        }));
        let done = self.builder.close(leaves_of(results.as_deref().unwrap_or_default()));
        let failed = self.builder.region(|graph| {
            let cut = |(position, result): (usize, &Typed)| match gatherer_of(position) {
                Some(Gatherer { fold, at_exit, .. }) => fold.result_when_cut(graph, at_exit),
                None => graph.errors(&graph.kinds(&result.leaves)),
            };
            results.iter().flatten().enumerate().flat_map(cut).collect()
        });
        let head = self.builder.close(goes_on.into_iter().collect());

        let (_, _, _, results) = (goes_on?, renewed?, tested?, results?);
        let kinds = self.builder.kinds(&done.results);
        let mut outputs =
            self.builder.structure(Op::Loop, &state.first, vec![head, again, done, failed], &kinds).into_iter();
        let output = |result: Typed| Typed { leaves: outputs.by_ref().take(result.leaves.len()).collect(), ..result };
        Some(results.into_iter().map(output).collect())
    }

    /// Adds values that start as `first` to the state.
    fn carry(&mut self, first: &[Value], state: &mut State) -> Values {
        state.first.extend_from_slice(first);
        first.iter().map(|&value| self.builder.param_at(state.depth, self.builder.kind(value))).collect()
    }

    /// Makes the loop names that `body` defines stand for parts of the state, and gives them.
    fn carry_loop_names(&mut self, body: &[Definition], state: &mut State) -> Vec<Name> {
        let (mut changing, mut seen): (Vec<Name>, _) =
            (body.iter().flat_map(Definition::defined).collect(), FxHashSet::default());
        changing.retain(|&name| self.scopes.own_value(name).is_some() && seen.insert(name.symbol));
        for &name in &changing {
            let first = self.scopes.own_value(name).and_then(Option::take);
            let carried = first.map(|first| Typed { leaves: self.carry(&first.leaves, state), ..first });
            if let Some(value) = self.scopes.own_value(name) {
                *value = carried;
            }
        }
        changing
    }

    fn gatherer(&mut self, clause: &Clause, state: &mut State) -> Option<Gatherer> {
        let offer = self.offer(clause, None)?;
        let fold = self.fold(clause.gathering, &offer.value)?;
        let first = self.first_state(&fold);
        let before = self.carry(&first, state);
        let next = fold.next_state(&mut self.builder, &before, &offer.value.leaves, offer.mask);
        Some(Gatherer { fold, at_exit: if clause.is_old { before } else { next.clone() }, next })
    }
}
