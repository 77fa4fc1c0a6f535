//! A call of a C function.

use cranelift_codegen::ir::{InstBuilder, Value, types};
use svm_bytecode::{ClassId, ForeignParam, ForeignType, Passing, Prototype};

use super::convention::{Arrangement, is_long_double};
use super::values::{Marshal, long_double};

impl Marshal<'_, '_> {
    /// Takes and gives the registers of `prototype`'s signature, except that an array result stays C's pointer.
    /// `elements` gives the offset of the elements in a class's objects.
    pub fn call(
        &mut self,
        prototype: &Prototype,
        function: usize,
        args: &[Value],
        elements: impl Fn(ClassId) -> u32,
    ) -> Vec<Value> {
        let Arrangement { signature, places } = Arrangement::of(prototype, self.convention);
        let mut words: Vec<Value> = signature.params.iter().map(|param| self.zero(param.value_type)).collect();
        let mut args = args.iter().copied();
        for (param, &place) in prototype.params.iter().zip(&places) {
            let count = param.ty.registers().count();
            let value =
                if param.passing.passes_in() { args.by_ref().take(count).collect() } else { self.zeros(param.ty) };
            let passed = self.pass(param, &value, &elements);
            words[place..][..passed.len()].copy_from_slice(&passed);
        }
        let returned = self.call_address(signature, function, &words);
        let mut results = prototype.result.map_or(Vec::new(), |ty| self.take_result(ty, &returned));
        for (param, &place) in prototype.params.iter().zip(&places).filter(|(param, _)| param.passing.passes_out()) {
            results.extend(self.load(param.ty, words[place]));
        }
        results
    }

    fn pass(&mut self, param: &ForeignParam, value: &[Value], elements: impl Fn(ClassId) -> u32) -> Vec<Value> {
        if let ForeignType::Array(class) = param.ty {
            let start = self.builder.ins().iadd_imm_u(value[0], i64::from(elements(class)));
            return vec![self.builder.ins().select(value[0], start, value[0])];
        }
        if param.passing == Passing::Value && !is_long_double(param) {
            return vec![self.export(param.ty, value[0])];
        }
        let copy = self.temporary();
        self.store(param.ty, copy, value);
        if is_long_double(param) { self.load_parts([types::I64; 2], copy) } else { vec![copy] }
    }

    fn take_result(&mut self, ty: ForeignType, returned: &[Value]) -> Vec<Value> {
        if ty != ForeignType::LongDouble && !ty.is_complex() {
            return vec![self.import(ty, returned[0])];
        }
        let copy = self.temporary();
        if ty.is_complex() {
            self.store_parts(copy, returned);
        } else {
            self.call_rust(long_double().take_result as usize, &[copy], &[]);
        }
        self.load(ty, copy)
    }
}
