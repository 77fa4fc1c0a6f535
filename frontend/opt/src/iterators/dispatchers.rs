//! Glue iterators that make every delegation a direct one. They take no frame of their own, and backtraces omit them.
//!
//! A *dispatcher* stands for a selector: it tests the receiver's class, and delegates to that class's method. A method
//! that is no part of the recursion, as in the leaf of a tree, is reached through a *proxy*. That calls it in an
//! ordinary loop, so it is inlined if it is small, and keeps its own small frame for its other callers.

use svm_bytecode::{ClassId, ClassSet, ClassSetId, ConstantId, Fault, RoutineId, SelectorId, Type};
use svm_frontend_ir as ir;
use svm_frontend_ir::{Builder, Callee, Op, Program, Selector, Terminator, Var};

use crate::devirtualize::method_of;

const NO_METHOD: &[u8] = b"the object's class lacks the iterator that is called";

/// The receiver must not be void. `recurses` tells which methods can be delegated to as they are.
pub(super) fn add_dispatcher(
    program: &mut Program,
    selector: SelectorId,
    recurses: impl Fn(RoutineId) -> bool,
) -> RoutineId {
    let declared = program.selectors[selector.index()].clone();
    let mut code = begin(&declared, "dispatcher", Type::Any);
    let params = code.function.params.clone();
    for class in (0..program.classes.len()).map(ClassId::new) {
        let Some(method) = method_of(&program.classes[class.index()], selector) else { continue };
        let inner = if recurses(method) { method } else { add_proxy(program, &declared, class, method) };
        let (set, next) = (ClassSetId::new(program.class_sets.len()), code.block());
        program.class_sets.push(ClassSet { classes: vec![class] });
        let is_instance = code.compute(Op::InstanceOf(set), &params[..1], Type::I32);
        code.continue_if(is_instance, next);
        let receiver = code.compute(Op::Cast, &params[..1], Type::Ref(class));
        code.emit(Op::Delegate(inner), &[&[receiver], &params[1..]].concat(), &[]);
        code.end(Terminator::Quit, next);
    }
    code.leave(Terminator::Fail(Fault::Cast, ConstantId::new(program.constants.len())));
    program.constants.push(NO_METHOD.to_vec());
    finish(program, code)
}

fn add_proxy(program: &mut Program, declared: &Selector, class: ClassId, method: RoutineId) -> RoutineId {
    let mut code = begin(declared, "proxy", Type::Ref(class));
    let (params, hot_args) = (code.function.params.clone(), code.function.hot_params.clone().unwrap_or_default());
    let values: Vec<Var> = declared.signature.results.iter().map(|&ty| code.var(ty)).collect();
    let (site, callee) = (code.site(), Callee::Direct(method));
    let [resume, yielded, quit] = [(); 3].map(|()| code.block());
    code.emit(Op::StartIterator(site, callee), &params, &[]);
    code.fall_into(resume);
    code.end(Terminator::Resume { site, callee, hot_args, results: values.clone(), yielded, quit }, yielded);
    code.end(Terminator::Yield { values, resume }, quit);
    code.leave(Terminator::Quit);
    finish(program, code)
}

/// Begins an iterator with the signature of `declared`, but for the type of its receiver.
fn begin(declared: &Selector, role: &str, receiver: Type) -> Builder {
    let mut code = Builder::new(format!("{} ({role})", declared.name));
    for &ty in [receiver].iter().chain(&declared.signature.params[1..]) {
        code.param(ty);
    }
    code.function.hot_params = Some(declared.hot_params.iter().flatten().map(|&ty| code.var(ty)).collect());
    code.function.results.clone_from(&declared.signature.results);
    code
}

fn finish(program: &mut Program, mut code: Builder) -> RoutineId {
    ir::tidy(&mut code.function);
    program.functions.push(code.function);
    RoutineId::new(program.functions.len() - 1)
}
