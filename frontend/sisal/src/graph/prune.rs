//! Removes what no result depends on: nodes, the outputs of conditionals and loops, and the state of loops.
//!
//! A value that is kept for nothing would keep an array alive, and so stop it from being updated in place.

use super::{Graph, Node, Op, Region, Value, Values};

pub(crate) fn prune(graph: &mut Graph) {
    let mut needs = vec![Values::new(); graph.value_count()];
    graph.body.walk(&mut |region| region.nodes.iter().for_each(|node| note_needs(node, &mut needs)));
    let (mut is_needed, mut pending) = (vec![false; graph.value_count()], graph.body.results.to_vec());
    while let Some(value) = pending.pop() {
        is_needed[value.index()] = true;
        pending.extend(needs[value.index()].drain(..));
    }
    sweep(&mut graph.body, &is_needed);
}

fn note_needs(node: &Node, needs: &mut [Values]) {
    let mut pairwise = |takers: &[Value], givers: &[Value]| {
        takers.iter().zip(givers).for_each(|(taker, &giver)| needs[taker.index()].push(giver));
    };
    let test = match (&node.op, &node.regions[..]) {
        (Op::If | Op::Case(_), arms) => {
            arms.iter().for_each(|arm| pairwise(&node.outputs, &arm.results));
            node.inputs[0]
        }
        (Op::Loop, [head, again, exits @ ..]) => {
            pairwise(&head.params, &node.inputs);
            pairwise(&head.params, &again.results);
            exits.iter().for_each(|exit| pairwise(&node.outputs, &exit.results));
            head.results[0]
        }
        // Any other node is needed whole, for which its first output stands.
        (_, regions) => {
            let first = node.outputs[0];
            needs[first.index()].extend(node.inputs.iter().chain(regions.iter().flat_map(|it| &it.results)).copied());
            first
        }
    };
    node.outputs.iter().for_each(|output| needs[output.index()].push(test));
}

fn sweep(region: &mut Region, is_needed: &[bool]) {
    let needed = |values: &Values| values.iter().map(|value| is_needed[value.index()]).collect::<Vec<_>>();
    region.nodes.retain(|node| node.outputs.iter().any(|output| is_needed[output.index()]));
    for node in &mut region.nodes {
        let outputs = needed(&node.outputs);
        let arms = match (&node.op, &mut node.regions[..]) {
            (Op::If | Op::Case(_), arms) => arms,
            (Op::Loop, [head, again, exits @ ..]) => {
                let state = needed(&head.params);
                [&mut head.params, &mut node.inputs, &mut again.results].into_iter().for_each(|it| keep(it, &state));
                exits
            }
            _ => &mut [],
        };
        if !arms.is_empty() {
            keep(&mut node.outputs, &outputs);
        }
        arms.iter_mut().for_each(|arm| keep(&mut arm.results, &outputs));
        node.regions.iter_mut().for_each(|inner| sweep(inner, is_needed));
    }
}

fn keep(values: &mut Values, wanted: &[bool]) {
    let mut wanted = wanted.iter();
    values.retain(|_| wanted.next() == Some(&true));
}
