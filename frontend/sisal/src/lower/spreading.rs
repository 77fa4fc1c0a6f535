//! Product loops on several workers.
//!
//! The cycles become a method of a *job*, an object that holds what they use. `SISAL_LOOP::run` has it called on chunks
//! of the range. Each cycle writes only its own element of each array that is being built, and of a scratch array for
//! what it offers to the fold. The fold then runs on one worker, in order, so no result depends on the chunks.

use svm_bytecode::{Class, ClassId, Condition, Storage, Type};
use svm_frontend_ir::{Op, Var};

use super::arrays::Array;
use super::body::Body;
use super::code::{Code, Slots};
use super::each::ProductLoop;
use super::flow::Flow;
use crate::graph::Value;
use crate::types::LeafKind;

/// The cycles are run in *waves* of this many, and folded after each. That keeps the scratch array in the cache.
const WAVE: i64 = 1 << 16;

/// The job's field for the first cycle of the wave. The scratch array, the new buffers and the captured values follow.
const WAVE_FIELD: usize = 0;

impl<'p> Body<'_, 'p> {
    pub(super) fn spread(&mut self, product: &ProductLoop<'p>) {
        let (graph, folding) = (self.plan.graph, &product.node.regions[1]);
        let offered = graph.kinds(&folding.params[folding.results.len()..]);
        let wave = if offered.is_empty() { product.count } else { self.limited(product.count, Condition::Le, WAVE) };
        let scratch = self.scratch(&offered, wave);

        let (captured, first) = (graph.captured_by(&product.node.regions[..1]), self.int(0));
        let mut held = Slots::from_slice(&[first, scratch]);
        held.extend(product.built.iter().map(|array| array.buffer));
        held.extend(self.leaves(&captured));
        let class = self.job_class(product, &captured, &held);
        let (job, record) = (self.compute(Op::New, &[], Type::Ref(class)), self.loop_record());
        held.iter().enumerate().for_each(|(field, &slot)| self.set_field(job, field, slot));

        let run = self.lowering.runtime.loops().run;
        self.repeat(|body, done| {
            body.require(first, Condition::Lt, product.count, done);
            let left = body.subtract(product.count, first);
            let size = body.limited(left, Condition::Le, wave);
            body.set_field(job, WAVE_FIELD, first);
            body.call_runtime_on(run, record, &[job, first, size]);
            if !offered.is_empty() {
                body.for_range(0, size, |body, position| {
                    let slots = body.load(scratch, position, &offered, |_| true);
                    body.fold(product, &slots);
                });
            }
            let next = body.add(first, size);
            body.set(first, next);
        });
    }

    /// An array of `length` elements with these `leaves`, or void if there are none.
    fn scratch(&mut self, leaves: &[LeafKind], length: Var) -> Var {
        let (is_needed, parts) = (!leaves.is_empty(), self.lowering.storages(leaves));
        let class = Class { name: "<offers>".to_owned(), element: Some(parts), ..Class::default() };
        let ty = Type::Ref(self.lowering.tables.add_class(class));
        if is_needed { self.compute(Op::NewArray, &[length], ty) } else { self.zero(ty) }
    }

    /// The `SISAL_LOOP` that remembers how long this loop takes. Threads that race to make it only lose a timing.
    fn loop_record(&mut self) -> Var {
        let create = self.lowering.runtime.loops().create;
        let ty = self.runtime_signature(create).results[0];
        let global = self.lowering.tables.add_global(ty);
        let record = self.compute(Op::GetGlobal(global), &[], ty);
        self.when(record, Condition::Eq, 0, |body| {
            let new = body.call_runtime(create, &[])[0];
            body.emit(Op::SetGlobal(global), &[new], &[]);
            body.set(record, new);
        });
        record
    }

    /// A class with a field for each of `held`, whose method runs a chunk of `product`.
    fn job_class(&mut self, product: &ProductLoop<'p>, captured: &[Value], held: &[Var]) -> ClassId {
        let (types, name) = (self.function.types_of(held), format!("{} (cycles)", self.function.name));
        let fields = types.iter().copied().map(Storage::Full).collect();
        let class = self.lowering.tables.add_class(Class { name: "<job>".to_owned(), fields, ..Class::default() });

        let mut chunk = Body::new(Code::new(self.code.lowering, name), self.plan, self.routine);
        chunk.locate(product.node.span);
        let (job, range) = (chunk.param(Type::Ref(class)), [Type::I32; 2].map(|ty| chunk.param(ty)));
        let fields: Slots = types.iter().enumerate().map(|(field, &ty)| chunk.field(job, field, ty)).collect();
        let (wave, scratch) = (fields[WAVE_FIELD], fields[WAVE_FIELD + 1]);
        let (buffers, values) = fields[WAVE_FIELD + 2..].split_at(product.built.len());
        let rebuild = |(&Array { element, .. }, &buffer)| Array {
            buffer,
            start: chunk.int(self.plan.room_around(element)),
            ..chunk.empty_array(element)
        };
        let built: Vec<Array> = product.built.iter().zip(buffers).map(rebuild).collect();
        chunk.bind(captured.iter().copied(), values);
        chunk.cycles(product.cycle(), &built, range, |chunk, cycle, offered| {
            let position = chunk.subtract(cycle, wave);
            chunk.store(scratch, position, offered);
        });
        let function = chunk.code.finish(&[]);

        let (selector, routine) =
            (self.lowering.runtime.loops().run_cycles, self.lowering.tables.add_function(function));
        self.lowering.tables.add_method(class, selector, routine);
        class
    }
}
