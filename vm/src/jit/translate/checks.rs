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

        let mut facts = Facts::default();
        for &(fact, block) in self.established.iter().filter(|(_, block)| domtree.is_reachable(*block)) {
            facts.add(fact.resolved(func), block);
        }
        // A block is translated after the blocks that dominate it, so each check is met after those that cover it.
        for (fact, branch) in self.branches {
            let Some(block) = func.layout.inst_block(branch) else { continue };
            let ir::InstructionData::Brif { blocks: [_, passed], .. } = func.dfg.insts[branch] else { continue };
            let passed = passed.block(&func.dfg.value_lists);
            if facts.hold(fact.resolved(func), block, domtree) {
                func.replace(branch).jump(passed, &[]);
            } else {
                facts.add(fact.resolved(func), passed);
            }
        }
        headers::share_and_hoist(&self.header_reads, context, &facts);
        context.flowgraph();
        Ok(())
    }
}

impl Fact {
    fn resolved(self, function: &ir::Function) -> Self {
        let resolve = |value| function.dfg.resolve_aliases(value);
        match self {
            Fact::NotVoid(object) => Fact::NotVoid(resolve(object)),
            Fact::HasIndex(array, index) => Fact::HasIndex(resolve(array), resolve(index)),
        }
    }
}
