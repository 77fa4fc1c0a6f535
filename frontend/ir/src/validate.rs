//! Checks the IR's type rules in debug builds, so that a fault is blamed on the pass that made it.

use svm_bytecode::{Class, Signature, Storage, Type};

use super::{Block, Callee, Function, Inst, Op, Program, Terminator, Var};

/// Panics, in a debug build, if the `stage` that has just run left `program` ill-formed.
pub fn debug_validate(program: &Program, stage: &str) {
    if cfg!(debug_assertions) {
        for function in &program.functions {
            if let Some(culprit) = (Validator { program, function }).first_error() {
                panic!("after {stage}, `{culprit}` is ill-formed in {function}");
            }
        }
    }
}

struct Validator<'a> {
    program: &'a Program,
    function: &'a Function,
}

impl Validator<'_> {
    fn first_error(&self) -> Option<String> {
        self.function.blocks.iter().find_map(|block| {
            let bad_inst = block.insts.iter().find(|inst| self.check_inst(inst) != Some(true));
            bad_inst.map(Inst::to_string).or_else(|| (!self.check_end(block)).then(|| block.terminator.to_string()))
        })
    }

    fn check_inst(&self, inst: &Inst) -> Option<bool> {
        use Type::{Any, I32};
        let (args, results) = (self.function.types_of(&inst.args), self.function.types_of(&inst.results));
        let field = |object, index: usize| Some(self.class(object)?.fields.get(index)?.register_type());
        let element = |array| self.class(array)?.element.as_deref();
        let part = |array, index: usize| Some(element(array)?.get(index)?.register_type());
        let global = |index: usize| self.program.globals.get(index).copied();
        Some(match (inst.op, &args[..], &results[..]) {
            (Op::Move, &[from], &[to]) => from.fits(to),
            (Op::Const(bits), [], &[to]) => bits == 0 || !to.is_reference(),
            (Op::Bytes(_), [], &[to]) => element(to)? == [Storage::U8],
            (Op::Select, &[I32, yes, no], &[to]) => yes.fits(to) && no.fits(to),
            (Op::Unary(_), &[from], &[to]) => from == to && !to.is_reference(),
            (Op::Binary(_), &[lhs, rhs], &[to]) => lhs == to && rhs == to && !to.is_reference(),
            (Op::Convert(_), &[from], &[to]) => from != to && !from.is_reference() && !to.is_reference(),
            (Op::Compare(_), &[lhs, rhs], [I32]) => lhs == rhs || (lhs.fits(Any) && rhs.fits(Any)),
            (Op::New, [], &[to]) => self.class(to)?.element.is_none(),
            (Op::NewArray, [I32], &[to]) => element(to).is_some(),
            (Op::GetField(index), &[object], &[to]) => field(object, index.index())?.fits(to),
            (Op::SetField(index), &[object, from], []) => from.fits(field(object, index.index())?),
            (Op::Length, &[array], [I32]) => element(array).is_some(),
            (Op::GetElement(index), &[array, I32], &[to]) => part(array, index.index())?.fits(to),
            (Op::SetElement(index), &[array, I32, from], []) => from.fits(part(array, index.index())?),
            (Op::CopyElements, &[to, I32, from, I32, I32], []) => element(to)? == element(from)?,
            (Op::GetGlobal(id), [], &[to]) => global(id.index())?.fits(to),
            (Op::SetGlobal(id), &[from], []) => from.fits(global(id.index())?),
            (Op::Require, &[from], []) | (Op::InstanceOf(_), &[from], [I32]) => from.is_reference(),
            (Op::Cast, &[from], [Type::Ref(_)]) => from.is_reference(),
            (Op::Call(callee), ..) => {
                let (signature, hot_params) = self.callee(callee);
                hot_params.is_none() && fit(&args, &signature.params) && fit(&signature.results, &results)
            }
            (Op::CallNative(id), ..) => {
                let signature = &self.program.natives.get(id.index())?.signature;
                fit(&args, &signature.params) && fit(&signature.results, &results)
            }
            (Op::CallForeign(id), ..) => {
                let signature = self.program.foreign.imports.get(id.index())?.signature();
                fit(&args, &signature.params) && fit(&signature.results, &results)
            }
            (Op::ResetIterator(site), [], []) => site.0 < self.function.site_count,
            (Op::StartIterator(site, callee), _, []) => {
                let (signature, hot_params) = self.callee(callee);
                site.0 < self.function.site_count && hot_params.is_some() && fit(&args, &signature.params)
            }
            (Op::Delegate(inner), _, []) => {
                let (signature, hot_params) = self.callee(Callee::Direct(inner));
                let own_hot_params = self.function.types_of(self.function.hot_params.as_ref()?);
                fit(&args, &signature.params)
                    && signature.results == self.function.results
                    && hot_params? == own_hot_params
            }
            (Op::Pc, [], [I32]) => true,
            (Op::OpenIterator(selector), _, [Any]) => {
                let (signature, hot_params) = self.callee(Callee::Dispatch(selector));
                hot_params.is_some() && fit(&args, &signature.params)
            }
            (Op::StepIterator(selector), [Any, hot_args @ ..], [I32, yielded @ ..]) => {
                let (signature, hot_params) = self.callee(Callee::Dispatch(selector));
                fit(hot_args, &hot_params?) && fit(&signature.results, yielded)
            }
            _ => false,
        })
    }

    fn check_end(&self, block: &Block) -> bool {
        let function = self.function;
        let gives = |vars: &[Var], types: &[Type]| fit(&function.types_of(vars), types);
        let edges_exist = block.successors().all(|target| target.index() < function.blocks.len());
        edges_exist
            && block.handler.is_none_or(|handler| function.type_of(handler.exception) == Type::Any)
            && match &block.terminator {
                Terminator::Jump(_) | Terminator::Fail(..) => true,
                Terminator::Branch { test: var, .. } | Terminator::Switch { subject: var, .. } => {
                    gives(&[*var], &[Type::I32])
                }
                Terminator::Return(values) => !function.is_iterator() && gives(values, &function.results),
                Terminator::Raise(exception) | Terminator::Reraise(exception) => gives(&[*exception], &[Type::Any]),
                Terminator::IfStarted { site, .. } => site.0 < function.site_count,
                Terminator::Resume { callee, hot_args, results, .. } => {
                    let (signature, hot_params) = self.callee(*callee);
                    hot_params.is_some_and(|hot_params| gives(hot_args, &hot_params))
                        && fit(&signature.results, &function.types_of(results))
                }
                Terminator::Yield { values, .. } => function.is_iterator() && gives(values, &function.results),
                Terminator::Quit => function.is_iterator(),
            }
    }

    fn class(&self, ty: Type) -> Option<&Class> {
        match ty {
            Type::Ref(class) => self.program.classes.get(class.index()),
            _ => None,
        }
    }

    /// Its signature and, for an iterator, its hot parameters.
    fn callee(&self, callee: Callee) -> (Signature, Option<Vec<Type>>) {
        match callee {
            Callee::Direct(id) => {
                let function = &self.program.functions[id.index()];
                (function.signature(), function.hot_params.as_ref().map(|hot_params| function.types_of(hot_params)))
            }
            Callee::Dispatch(id) => {
                let selector = &self.program.selectors[id.index()];
                (selector.signature.clone(), selector.hot_params.clone())
            }
        }
    }
}

fn fit(values: &[Type], targets: &[Type]) -> bool {
    values.len() == targets.len() && values.iter().zip(targets).all(|(value, &target)| value.fits(target))
}
