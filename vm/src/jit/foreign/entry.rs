//! The body of a function that C calls.

use cranelift_codegen::ir::{self, InstBuilder, Value, types};
use svm_bytecode::{ForeignParam, ForeignType, Passing, Prototype};

use super::convention::{Arrangement, is_long_double};
use super::values::{Marshal, long_double};
use crate::ffi::Receiver;
use crate::jit::abi::{self, POINTER};

impl Marshal<'_, '_> {
    /// Passes `number` and the arguments in `words` to `receiver`. If that fails, the function writes no `out` argument
    /// and returns zero.
    pub(super) fn entry(&mut self, prototype: &Prototype, words: &[Value], receiver: Receiver, number: usize) {
        let (signature, places) = (prototype.signature(), Arrangement::of(prototype, self.convention).places);
        let params = || prototype.params.iter().zip(places.iter().map(|&place| &words[place..]));
        let passed_in = params().filter(|(param, _)| param.passing.passes_in());
        let args: Vec<Value> = passed_in.flat_map(|(param, words)| self.take_argument(param, words)).collect();

        let slot = self.builder.create_sized_stack_slot(abi::cell_slot(args.len().max(signature.results.len())));
        let cells = self.builder.ins().stack_addr(POINTER, slot, 0);
        abi::store_cells(self.builder, cells, &args);
        let number = self.builder.ins().iconst(POINTER, number as i64);
        let has_succeeded = self.call_rust(receiver as usize, &[number, cells], &[types::I8])[0];
        let (succeeded, failed) = (self.builder.create_block(), self.builder.create_block());
        self.builder.ins().brif(has_succeeded, succeeded, &[], failed, &[]);

        self.builder.switch_to_block(succeeded);
        let mut results = abi::load_cells(self.builder, cells, &signature.results).into_iter();
        let mut next = |ty: ForeignType| results.by_ref().take(ty.registers().count()).collect::<Vec<_>>();
        let result = prototype.result.map(|ty| (ty, next(ty)));
        for (param, words) in params().filter(|(param, _)| param.passing.passes_out()) {
            self.store(param.ty, words[0], &next(param.ty));
        }
        self.give_result(result);

        self.builder.switch_to_block(failed);
        let zero = prototype.result.map(|ty| (ty, self.zeros(ty)));
        self.give_result(zero);
    }

    /// `words` start with the argument's.
    fn take_argument(&mut self, param: &ForeignParam, words: &[Value]) -> Vec<Value> {
        if is_long_double(param) {
            let copy = self.temporary();
            self.store_parts(copy, &words[..2]);
            self.load(param.ty, copy)
        } else if param.passing == Passing::Value {
            vec![self.import(param.ty, words[0])]
        } else {
            self.load(param.ty, words[0])
        }
    }

    fn give_result(&mut self, result: Option<(ForeignType, Vec<Value>)>) {
        let returned = match result {
            None => Vec::new(),
            Some((ty, value)) if ty != ForeignType::LongDouble && !ty.is_complex() => vec![self.export(ty, value[0])],
            Some((ty, value)) => {
                let copy = self.temporary();
                self.store(ty, copy, &value);
                if ty == ForeignType::LongDouble {
                    self.call_rust(long_double().give_result as usize, &[copy], &[]);
                }
                let types: Vec<ir::Type> = self.builder.func.signature.returns.iter().map(|it| it.value_type).collect();
                self.load_parts(types, copy)
            }
        };
        self.builder.ins().return_(&returned);
    }
}
