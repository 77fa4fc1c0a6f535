//! Who calls whom, and the order that puts callees before their callers.

use svm_bytecode::RoutineId;
use svm_frontend_ir::{Callee, Op, Program};

/// The nodes are the functions and then the selectors, each of which calls its methods.
pub(super) struct CallGraph {
    /// The strongly connected components. Each comes after all that it calls, and so, roughly, does each member.
    pub components: Vec<Vec<Node>>,
    callees: Vec<Vec<Node>>,
    /// How many edges lead to each node.
    call_counts: Vec<u32>,
    /// Whether each node lies on a cycle.
    recursive: Vec<bool>,
    component_of: Vec<usize>,
    function_count: usize,
}

pub(super) type Node = usize;

impl CallGraph {
    /// `edge` picks the operations that count as calls.
    pub fn new(program: &Program, edge: impl Fn(Op) -> Option<Callee>) -> Self {
        Self::of_calls(program, |caller| program.functions[caller.index()].insts().filter_map(|inst| edge(inst.op)))
    }

    /// `calls` gives the callees of each function.
    pub fn of_calls<I: Iterator<Item = Callee>>(program: &Program, calls: impl Fn(RoutineId) -> I) -> Self {
        let function_count = program.functions.len();
        let node_count = function_count + program.selectors.len();
        let mut graph = Self {
            components: Vec::new(),
            callees: vec![Vec::new(); node_count],
            call_counts: vec![0; node_count],
            recursive: vec![false; node_count],
            component_of: vec![0; node_count],
            function_count,
        };
        for caller in 0..function_count {
            calls(RoutineId::new(caller)).for_each(|callee| graph.add_edge(caller, callee));
        }
        for method in program.classes.iter().flat_map(|class| &class.methods) {
            graph.add_edge(graph.node(Callee::Dispatch(method.selector)), Callee::Direct(method.routine));
        }
        graph.components = components(&graph.callees);
        for (index, component) in graph.components.iter().enumerate() {
            for &node in component {
                graph.component_of[node] = index;
                graph.recursive[node] = component.len() > 1 || graph.callees[node].contains(&node);
            }
        }
        graph
    }

    fn add_edge(&mut self, caller: Node, callee: Callee) {
        let callee = self.node(callee);
        self.callees[caller].push(callee);
        self.call_counts[callee] += 1;
    }

    pub fn node(&self, callee: Callee) -> Node {
        match callee {
            Callee::Direct(routine) => routine.index(),
            Callee::Dispatch(selector) => self.function_count + selector.index(),
        }
    }

    pub fn node_count(&self) -> usize {
        self.callees.len()
    }

    pub fn callees(&self, node: Node) -> &[Node] {
        &self.callees[node]
    }

    /// Gives nothing for a selector.
    pub fn function(&self, node: Node) -> Option<RoutineId> {
        (node < self.function_count).then(|| RoutineId::new(node))
    }

    pub fn functions_in(&self, component: &[Node]) -> impl Iterator<Item = RoutineId> {
        component.iter().filter_map(|&node| self.function(node))
    }

    pub fn is_recursive(&self, node: Node) -> bool {
        self.recursive[node]
    }

    /// Whether the two are the same, or lie on one cycle.
    pub fn call_each_other(&self, a: Callee, b: Callee) -> bool {
        self.component_of[self.node(a)] == self.component_of[self.node(b)]
    }

    pub fn is_called_once(&self, routine: RoutineId) -> bool {
        self.call_counts[routine.index()] == 1
    }
}

/// Tarjan's algorithm, with its own stack because call chains can be very deep.
fn components(edges: &[Vec<Node>]) -> Vec<Vec<Node>> {
    const UNSEEN: usize = 0;
    const FINISHED: usize = usize::MAX;
    let mut low = vec![UNSEEN; edges.len()];
    let (mut open, mut path, mut components) = (Vec::new(), Vec::new(), Vec::new());
    for root in 0..edges.len() {
        let mut next = Some(root).filter(|&root| low[root] == UNSEEN);
        while next.is_some() || !path.is_empty() {
            if let Some(node) = next.take() {
                open.push(node);
                low[node] = open.len();
                path.push((node, open.len(), edges[node].iter().peekable()));
            }
            let Some((node, depth, callees)) = path.last_mut() else { break };
            match callees.peek() {
                Some(&&callee) if low[callee] == UNSEEN => next = Some(callee),
                Some(&&callee) => {
                    low[*node] = low[*node].min(low[callee]);
                    callees.next();
                }
                None => {
                    if low[*node] == *depth {
                        let component: Vec<Node> = open.drain(*depth - 1..).rev().collect();
                        component.iter().for_each(|&member| low[member] = FINISHED);
                        components.push(component);
                    }
                    path.pop();
                }
            }
        }
    }
    components
}
