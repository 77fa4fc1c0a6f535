//! The loops that matter. One whose way back is cold, such as the retry of a bracket, seldom runs twice.

use cranelift_codegen::Context;
use cranelift_codegen::ir::Block;
use cranelift_codegen::loop_analysis::{Loop, LoopAnalysis};
use rustc_hash::FxHashSet;

pub(super) struct HotLoops(FxHashSet<Loop>);

impl HotLoops {
    /// The loops must have been analysed.
    pub fn of(Context { func, cfg, loop_analysis, .. }: &Context) -> Self {
        let goes_back_hot = |&it: &Loop| {
            let mut sources = cfg.pred_iter(loop_analysis.loop_header(it)).map(|edge| edge.block);
            sources.any(|source| loop_analysis.is_in_loop(source, it) && !func.layout.is_cold(source))
        };
        Self(loop_analysis.loops().filter(goes_back_hot).collect())
    }

    pub fn innermost(&self, analysis: &LoopAnalysis, block: Block) -> Option<Loop> {
        std::iter::successors(analysis.innermost_loop(block), |&it| analysis.loop_parent(it))
            .find(|it| self.0.contains(it))
    }
}
