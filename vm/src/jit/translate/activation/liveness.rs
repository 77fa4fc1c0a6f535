//! Finds which of some registers may still be read, at the positions that branches and handlers lead to.

use rustc_hash::FxHashMap;
use svm_bytecode::{Pc, Reg, Routine};

pub(super) struct Liveness {
    /// The registers asked about, in ascending order. A set has a bit for each.
    registers: Vec<Reg>,
    at_targets: FxHashMap<Pc, Vec<u64>>,
}

impl Liveness {
    pub fn of(routine: &Routine, registers: Vec<Reg>, is_target: impl Fn(Pc) -> bool) -> Self {
        let mut liveness = Self { registers, at_targets: FxHashMap::default() };
        while liveness.sweep_backwards(routine, &is_target) {}
        liveness
    }

    pub fn registers(&self) -> &[Reg] {
        &self.registers
    }

    pub fn live_at(&self, target: Pc) -> Vec<Reg> {
        let live = &self.at_targets[&target];
        let is_live = |&(index, _): &(usize, &Reg)| live[index / 64] >> (index % 64) & 1 == 1;
        self.registers.iter().enumerate().filter(is_live).map(|(_, &register)| register).collect()
    }

    /// Tells whether anything has changed.
    fn sweep_backwards(&mut self, routine: &Routine, is_target: impl Fn(Pc) -> bool) -> bool {
        let (mut live, mut has_changed) = (vec![0; self.registers.len().div_ceil(64)], false);
        for (index, instruction) in routine.code.iter().enumerate().rev() {
            let pc = Pc(index as u32);
            if !instruction.falls_through() {
                live.fill(0);
            }
            instruction.for_each_target(|target| self.add_live_at(target, &mut live));
            instruction.for_each_write(|register| self.mark(register, false, &mut live));
            instruction.for_each_read(|register| self.mark(register, true, &mut live));
            routine.handler_at(pc).inspect(|handler| self.add_live_at(handler.target, &mut live));
            if is_target(pc) && self.at_targets.get(&pc) != Some(&live) {
                self.at_targets.insert(pc, live.clone());
                has_changed = true;
            }
        }
        has_changed
    }

    fn add_live_at(&self, target: Pc, live: &mut [u64]) {
        live.iter_mut().zip(self.at_targets.get(&target).into_iter().flatten()).for_each(|(bits, more)| *bits |= more);
    }

    fn mark(&self, register: Reg, is_live: bool, live: &mut [u64]) {
        if let Ok(index) = self.registers.binary_search(&register) {
            live[index / 64] = live[index / 64] & !(1 << (index % 64)) | u64::from(is_live) << (index % 64);
        }
    }
}
