//! Graphs as text, one node a line, for tests and for debugging.

use std::fmt::{self, Debug, Formatter};

use super::{Constant, Graph, Region, Value};

impl Debug for Graph {
    fn fmt(&self, out: &mut Formatter<'_>) -> fmt::Result {
        self.print(&self.body, 0, out)
    }
}

impl Graph {
    fn print(&self, region: &Region, indent: usize, out: &mut Formatter<'_>) -> fmt::Result {
        writeln!(out, "{:indent$}take ({})", "", self.list(&region.params))?;
        for node in &region.nodes {
            writeln!(
                out,
                "{:indent$}({}) := {:?} ({})",
                "",
                self.list(&node.outputs),
                node.op,
                self.list(&node.inputs)
            )?;
            node.regions.iter().try_for_each(|inner| self.print(inner, indent + 4, out))?;
        }
        writeln!(out, "{:indent$}give ({})", "", self.list(&region.results))
    }

    fn list(&self, values: &[Value]) -> String {
        let show = |&value: &Value| match self.constant(value) {
            None => format!("v{}", value.index()),
            Some(Constant::Bits(bits)) => bits.to_string(),
            Some(other) => format!("{other:?}"),
        };
        values.iter().map(show).collect::<Vec<_>>().join(", ")
    }
}
