//! Turns a long row of tests of one object's class, as in a `typecase`, into one switch on the number of its class.
//!
//! It comes after the last pruning, since that renumbers the classes.

use rustc_hash::FxHashSet;
use svm_bytecode::{ClassSet, ClassSetId, NativeId, NativeImport, Signature, Type};
use svm_frontend_ir as ir;
use svm_frontend_ir::{BlockId, Cfg, Function, Liveness, Op, Program, Terminator, Var};

use crate::append::compute;

/// Fewer tests than this are quicker to make one by one than a jump that the processor fails to predict.
const MIN_TESTS: usize = 32;

pub(super) fn form_class_switches(program: &mut Program) {
    let class_index = NativeId::new(program.natives.len());
    let mut is_used = false;
    for function in program.functions.iter_mut().filter(|function| has_many_tests(function)) {
        is_used |= replace_rows(function, &program.class_sets, class_index);
    }
    if is_used {
        let signature = Signature { params: vec![Type::Any], results: vec![Type::I32] };
        program.natives.push(NativeImport { name: "class_index".to_owned(), signature });
    }
}

/// Whether `function` could have such a row.
pub(super) fn has_many_tests(function: &Function) -> bool {
    function.insts().filter(|inst| matches!(inst.op, Op::InstanceOf(_))).count() >= MIN_TESTS
}

/// The end of a block that branches on whether `object` is in `set`.
#[derive(Clone, Copy)]
struct Test {
    object: Var,
    set: ClassSetId,
    yes: BlockId,
    no: BlockId,
}

/// Gives whether it found any.
fn replace_rows(function: &mut Function, sets: &[ClassSet], class_index: NativeId) -> bool {
    let cfg = Cfg::new(function);
    let liveness = Liveness::new(function, &cfg);
    let mut tests: Vec<Option<Test>> = function.block_ids().map(|id| test_ending(function, id, &liveness)).collect();
    let mut has_replaced = false;
    for &head in &cfg.order {
        let Some(first) = tests[head.index()].take() else { continue };
        let (mut row, mut otherwise) = (vec![first], first.no);
        while function[otherwise].insts.len() == 1
            && let Some(next) = tests[otherwise.index()].take_if(|next| next.object == first.object)
        {
            row.push(next);
            otherwise = next.no;
        }
        if row.len() >= MIN_TESTS {
            function[head].insts.pop();
            let subject = compute(function, head, Op::CallNative(class_index), &[first.object], Type::I32);
            function[head].terminator = Terminator::Switch { subject, cases: first_matches(&row, sets), otherwise };
            has_replaced = true;
        }
    }
    ir::tidy(function);
    has_replaced
}

/// Gives nothing if the outcome of the test is needed for more than the branch.
fn test_ending(function: &Function, id: BlockId, liveness: &Liveness) -> Option<Test> {
    let (block, last) = (&function[id], function[id].insts.last()?);
    let (Op::InstanceOf(set), &Terminator::Branch { test, yes, no }) = (last.op, &block.terminator) else {
        return None;
    };
    let is_only_tested = last.results[0] == test && block.successors().all(|next| !liveness.is_live_in(next, test));
    is_only_tested.then_some(Test { object: last.args[0], set, yes, no })
}

/// For the index of each class, where the first test that it passes leads.
fn first_matches(row: &[Test], sets: &[ClassSet]) -> Vec<(i32, BlockId)> {
    let mut seen = FxHashSet::default();
    let matches = row.iter().flat_map(|test| sets[test.set.index()].classes.iter().map(|&class| (class, test.yes)));
    matches.filter(|&(class, _)| seen.insert(class)).map(|(class, target)| (class.0 as i32 + 1, target)).collect()
}
