//! The rule that the initial values of shareds and constants do not depend on one another in a cycle.

use std::collections::BTreeMap;

use svm_frontend_base::diagnostics::Diagnostic;
use svm_frontend_base::source::Span;

use super::check::typed::Need;
use super::classes::{FeatureId, Universe};
use super::reach::Reach;
use super::syntax::tree::FeatureKind;

/// For each node, those that it refers to and where.
type Graph<N> = BTreeMap<N, Vec<(N, Span)>>;

/// Gives the variables that have initial values, each after those that it names. If they, or their classes, name one
/// another in a cycle, reports that and gives none.
pub(super) fn check_and_sort(universe: &mut Universe, reach: &Reach) -> Vec<FeatureId> {
    let (mut variables, mut classes) = (Graph::new(), Graph::new());
    for (&id, body) in &reach.bodies {
        let variable = universe.feature(id);
        if variable.definition.kind == FeatureKind::Routine {
            continue;
        }
        // `shared x:FOO := x.create` needs only the class of `x`. So a variable may name itself, unless it is basic.
        let is_basic = body.result.is_some_and(|result| universe.basic(body.locals[result.0]).is_some());
        let named = variables.entry(id).or_default();
        for &(need, span) in &body.needs {
            let Need::Apply(ty, operation) = need else { continue };
            let Some(target) = universe.target(ty, operation).filter(|&target| target != id || is_basic) else {
                continue;
            };
            named.push((target, span));
            if ty != variable.scope.self_type && universe.feature(target).definition.kind != FeatureKind::Attribute {
                classes.entry(variable.scope.self_type).or_default().push((ty, span));
            }
        }
    }
    let error = match (sort(&variables), sort(&classes)) {
        (Ok(order), Ok(_)) => return order,
        (Err(cycle), _) => cycle_error(universe, &cycle, Universe::qualified_name),
        (_, Err(cycle)) => cycle_error(universe, &cycle, Universe::type_name)
            .note("if an initial value in one class names a feature of another, none there may name one of the first"),
    };
    universe.report(error);
    Vec::new()
}

fn cycle_error<'a, N: Copy>(
    universe: &Universe<'a>,
    cycle: &[(N, Span)],
    name: fn(&Universe<'a>, N) -> String,
) -> Diagnostic {
    const MOST_STEPS_SHOWN: usize = 8;
    let message = format!("the initialisation of `{}` depends on itself", name(universe, cycle[0].0));
    let steps = cycle.iter().zip(cycle.iter().cycle().skip(1)).take(MOST_STEPS_SHOWN);
    steps.fold(Diagnostic::error(cycle[0].1, message), |error, (&(from, span), &(to, _))| {
        error.note(format!("`{}` needs `{}` at {}", name(universe, from), name(universe, to), universe.place(span)))
    })
}

/// The nodes, each after all that it refers to; or a cycle, with the place at which each node refers to the next.
fn sort<N: Copy + Ord>(graph: &Graph<N>) -> Result<Vec<N>, Vec<(N, Span)>> {
    let (mut order, mut is_finished) = (Vec::new(), BTreeMap::new());
    for &root in graph.keys() {
        // Each node on the path, with the number of its edges that have been followed.
        let mut path = Vec::from_iter((!is_finished.contains_key(&root)).then_some((root, 0)));
        while let Some((node, followed)) = path.pop() {
            let edge = graph[&node].get(followed);
            is_finished.insert(node, edge.is_none());
            let Some(&(next, _)) = edge else {
                order.push(node);
                continue;
            };
            path.push((node, followed + 1));
            match is_finished.get(&next) {
                None if graph.contains_key(&next) => path.push((next, 0)),
                Some(false) => {
                    let cycle = path.iter().skip_while(|&&(node, _)| node != next);
                    return Err(cycle.map(|&(node, followed)| (node, graph[&node][followed - 1].1)).collect());
                }
                _ => {}
            }
        }
    }
    Ok(order)
}
