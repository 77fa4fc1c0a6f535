//! Removes the void and bounds checks that an earlier check, branch or allocation makes needless.
//!
//! Bytecode cannot leave these checks out, because the verifier could not tell that it was safe. This runs on
//! Cranelift's IR, where a value has one name however it was copied.

use cranelift_codegen::Context;
use cranelift_codegen::dominator_tree::DominatorTree;
use cranelift_codegen::ir::{self, Block, InstBuilder, Value};
use cranelift_codegen::isa::TargetIsa;
use cranelift_module::ModuleError;
use rustc_hash::FxHashMap;

use super::headers::{self, HeaderRead};
use crate::jit::CompileError;

/// How many blocks are tried for each check, which keeps the pass linear.
const MOST_CANDIDATES: usize = 32;
/// How many constants are followed back from an index. Each has 16 bits, so their sum is far from wrapping.
const MOST_ADDENDS: usize = 4;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Fact {
    NotVoid(Value),
    /// The array has an element of that index.
    HasIndex(Value, Value),
}

#[derive(Default)]
pub(super) struct Checks {
    /// Facts that hold in a block, and so in all that it dominates.
    established: Vec<(Fact, Block)>,
    /// Branches that go to their second block if the fact holds.
    branches: Vec<(Fact, ir::Inst)>,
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

/// The indices that have been checked, under the array and the value that each is a small constant away from.
///
/// No length reaches 2³¹, so two such indices within an array have not wrapped in between: all between are within it.
#[derive(Default)]
struct Neighbours(FxHashMap<(Value, Value), Vec<(i32, Block)>>);

impl Neighbours {
    fn surround(&self, (array, base, offset): (Value, Value, i32), block: Block, dominators: &DominatorTree) -> bool {
        let known =
            self.0.get(&(array, base)).map_or(&[][..], |known| &known[known.len().saturating_sub(MOST_CANDIDATES)..]);
        let mut checked = known.iter().filter(|&&(_, earlier)| dominators.block_dominates(earlier, block));
        checked.clone().any(|&(below, _)| below <= offset) && checked.any(|&(above, _)| offset <= above)
    }

    fn add(&mut self, (array, base, offset): (Value, Value, i32), block: Block) {
        self.0.entry((array, base)).or_default().push((offset, block));
    }
}

impl Checks {
    pub fn establish(&mut self, fact: Fact, block: Block) {
        self.established.push((fact, block));
    }

    pub fn add(&mut self, fact: Fact, branch: ir::Inst) {
        self.branches.push((fact, branch));
    }

    pub fn remove_redundant(self, context: &mut Context, isa: &dyn TargetIsa) -> Result<(), CompileError> {
        context.flowgraph();
        context.eliminate_unreachable_code(isa).map_err(ModuleError::Compilation)?;
        context.remove_constant_phis(isa).map_err(ModuleError::Compilation)?;
        let Context { func, domtree, .. } = context;

        let (mut facts, mut neighbours) = (Facts::default(), Neighbours::default());
        for &(fact, block) in self.established.iter().filter(|(_, block)| domtree.is_reachable(*block)) {
            facts.add(fact.resolved(func), block);
        }
        // A block is translated after the blocks that dominate it, so each check is met after those that cover it.
        for (fact, branch) in self.branches {
            let Some(block) = func.layout.inst_block(branch) else { continue };
            let ir::InstructionData::Brif { blocks: [_, passed], .. } = func.dfg.insts[branch] else { continue };
            let passed = passed.block(&func.dfg.value_lists);
            let (fact, access) = (fact.resolved(func), fact.resolved(func).as_access(func));
            if facts.hold(fact, block, domtree) || access.is_some_and(|it| neighbours.surround(it, block, domtree)) {
                func.replace(branch).jump(passed, &[]);
            } else {
                facts.add(fact, passed);
                access.into_iter().for_each(|access| neighbours.add(access, passed));
            }
        }
        headers::share_and_hoist(&self.header_reads, context, &facts);
        context.flowgraph();
        Ok(())
    }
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
    /// The array, and the index as a value plus a constant.
    fn as_access(self, function: &ir::Function) -> Option<(Value, Value, i32)> {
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
