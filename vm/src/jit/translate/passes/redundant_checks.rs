//! Removes the void and bounds checks that an earlier check, branch or allocation makes needless.
//!
//! Bytecode cannot leave these checks out, because the verifier could not tell that it was safe. This runs on
//! Cranelift's IR, where a value has one name however it was copied.

use cranelift_codegen::Context;
use cranelift_codegen::cursor::{Cursor, FuncCursor};
use cranelift_codegen::dominator_tree::DominatorTree;
use cranelift_codegen::ir::{self, Block, InstBuilder, Value};
use rustc_hash::FxHashMap;

use super::headers::HeaderRead;
use crate::jit::abi::POINTER;

/// How many blocks are tried for each check, which keeps the pass linear.
const MOST_CANDIDATES: usize = 32;
/// How many constants are followed back from an index. Each has 16 bits, so their sum is far from wrapping.
const MOST_ADDENDS: usize = 4;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(in crate::jit::translate) enum Fact {
    NotVoid(Value),
    /// The array has an element of that index.
    HasIndex(Value, Value),
}

/// Where an element is.
#[derive(Clone, Copy)]
pub(in crate::jit::translate) struct Element {
    /// Computed by an instruction of its own, just after the check.
    pub address: Value,
    pub stride: u32,
}

/// What the translator has noted about the checks of a function, in the order of translation.
#[derive(Default)]
pub(in crate::jit::translate) struct CheckNotes {
    /// Facts that hold in a block, and so in all that it dominates.
    pub established: Vec<(Fact, Block)>,
    /// Branches that go to their second block if the fact holds. One that checks an index comes with its element.
    pub branches: Vec<(Fact, ir::Inst, Option<Element>)>,
    pub header_reads: Vec<HeaderRead>,
}

/// The blocks in which each fact holds.
#[derive(Default)]
pub(super) struct Facts(FxHashMap<Fact, Vec<Block>>);

impl Facts {
    /// Whether `fact` holds in `block`.
    pub fn hold(&self, fact: Fact, block: Block, dominators: &DominatorTree) -> bool {
        let Some(known) = self.0.get(&fact) else { return false };
        known
            .iter()
            .take(MOST_CANDIDATES)
            .chain(known.last())
            .any(|&earlier| dominators.block_dominates(earlier, block))
    }

    fn add(&mut self, fact: Fact, block: Block) {
        self.0.entry(fact).or_default().push(block);
    }
}

/// The indices that have been checked, for each array and base value: `a[i - 1]` is under `a` and `i`, at offset -1.
///
/// Once `a[i - 1]` and `a[i + 1]` have passed, `a[i]` needs no check. No length reaches 2³¹, so no sum has wrapped.
#[derive(Default)]
struct Neighbours(FxHashMap<(Value, Value), Vec<Neighbour>>);

#[derive(Clone, Copy)]
struct Neighbour {
    offset: i32,
    element: Element,
    /// Where its check has passed.
    block: Block,
}

/// An array, and an index as a value plus a constant.
type Subscript = (Value, Value, i32);

impl Neighbours {
    /// The checked index below `access`, if there is one on each side.
    fn below(&self, (array, base, offset): Subscript, block: Block, dominators: &DominatorTree) -> Option<Neighbour> {
        let known = self.0.get(&(array, base))?;
        let recent = &known[known.len().saturating_sub(MOST_CANDIDATES)..];
        let mut checked = recent.iter().copied().filter(|earlier| dominators.block_dominates(earlier.block, block));
        checked.clone().find(|below| below.offset <= offset).filter(|_| checked.any(|above| offset <= above.offset))
    }

    fn add(&mut self, (array, base, offset): Subscript, element: Element, block: Block) {
        self.0.entry((array, base)).or_default().push(Neighbour { offset, element, block });
    }
}

impl Neighbour {
    /// Computes the address of `element`, at `offset`, as this one's plus a constant. Its index is then not needed.
    fn lend_address(self, element: Element, offset: i32, function: &mut ir::Function) {
        let sum = function.dfg.value_def(element.address).unwrap_inst();
        let bytes = i64::from(offset - self.offset) * i64::from(element.stride);
        let distance = FuncCursor::new(function).at_inst(sum).ins().iconst(POINTER, bytes);
        function.replace(sum).iadd(self.element.address, distance);
    }
}

/// Gives all the facts that are then known. The function must have no unreachable blocks.
pub(super) fn remove(context: &mut Context, notes: &CheckNotes) -> Facts {
    let Context { func, domtree, .. } = context;
    let (mut facts, mut neighbours) = (Facts::default(), Neighbours::default());
    for &(fact, block) in notes.established.iter().filter(|(_, block)| domtree.is_reachable(*block)) {
        facts.add(fact.resolved(func), block);
    }
    // A block is translated after the blocks that dominate it, so each check is met after those that cover it.
    for &(fact, branch, element) in &notes.branches {
        let Some(block) = func.layout.inst_block(branch) else { continue };
        let ir::InstructionData::Brif { blocks: [_, passed], .. } = func.dfg.insts[branch] else { continue };
        let passed = passed.block(&func.dfg.value_lists);
        let (fact, access) = (fact.resolved(func), fact.resolved(func).as_subscript(func).zip(element));
        if let Some((access @ (.., offset), element)) = access
            && let Some(neighbour) = neighbours.below(access, block, domtree)
        {
            func.replace(branch).jump(passed, &[]);
            neighbour.lend_address(element, offset, func);
        } else if facts.hold(fact, block, domtree) {
            func.replace(branch).jump(passed, &[]);
        } else {
            facts.add(fact, passed);
            access.into_iter().for_each(|(access, element)| neighbours.add(access, element, passed));
        }
    }
    facts
}

/// `value` as another plus a 16-bit constant.
fn as_sum(graph: &ir::DataFlowGraph, value: Value) -> Option<(Value, i16)> {
    let definition = |value| graph.value_def(graph.resolve_aliases(value)).inst().map(|inst| graph.insts[inst]);
    let ir::InstructionData::Binary { opcode: ir::Opcode::Iadd, args: [a, b] } = definition(value)? else {
        return None;
    };
    let ir::InstructionData::UnaryImm { opcode: ir::Opcode::Iconst, imm } = definition(b)? else { return None };
    Some((graph.resolve_aliases(a), i16::try_from(imm.bits() as i32).ok()?))
}

impl Fact {
    fn as_subscript(self, function: &ir::Function) -> Option<Subscript> {
        let Fact::HasIndex(array, index) = self else { return None };
        let unwrap = |&(base, offset): &(Value, i32)| {
            as_sum(&function.dfg, base).map(|(base, addend)| (base, offset + i32::from(addend)))
        };
        let (base, offset) = std::iter::successors(Some((index, 0)), unwrap).take(1 + MOST_ADDENDS).last()?;
        Some((array, base, offset))
    }

    fn resolved(self, function: &ir::Function) -> Self {
        let resolve = |value| function.dfg.resolve_aliases(value);
        match self {
            Fact::NotVoid(object) => Fact::NotVoid(resolve(object)),
            Fact::HasIndex(array, index) => Fact::HasIndex(resolve(array), resolve(index)),
        }
    }
}
