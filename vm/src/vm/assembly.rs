//! Builds a VM from the ground up, and gives each part its own few settings from the [`Config`].

use std::sync::Arc;

use crate::capability::Capability;
use crate::config::Config;
use crate::error::LoadError;
use crate::ffi::{Imports, Suppliers};
use crate::heap::HeapSettings;
use crate::interp::{Expansions, TieredEngine};
#[cfg(feature = "jit")]
use crate::jit;
use crate::native::{self, Bindings, Host, HostSettings, Natives};
use crate::program::{Mode, Module, Program};
use crate::runtime::{Limits, Runtime};
use crate::sched::LockObject;
use crate::thread::stack_reserve;
use crate::tiering::{RoutineState, Tiering};
use crate::topology::Topology;

pub(super) fn assemble(module: Module, config: &Config) -> Result<(Arc<Runtime>, Arc<TieredEngine>), LoadError> {
    let is_parallel = module.bytecode().natives.iter().any(native::needs_scheduler);
    let topology = if is_parallel { Topology::parallel(config.workers, config.clusters) } else { Topology::SERIAL };
    let program = Program::new(module, mode(is_parallel, topology, config), &LockObject::PAYLOAD);
    // Before the imports, so that a module that lacks a native opens no library.
    let bindings = Bindings::of(&program)?;
    let imports = imports(&program, config)?;
    let natives = Natives { bindings, host: host(&imports, config) };
    let runtime = Arc::new(runtime(program, topology, config)?);
    let engine = engine(&runtime, natives, imports, config);
    Ok((runtime, Arc::new(engine)))
}

fn mode(is_parallel: bool, topology: Topology, config: &Config) -> Mode {
    let polls = is_parallel || config.is_interruptible;
    Mode { is_parallel, can_race: topology.workers() > 1, polls, profiles: config.profiles }
}

fn imports(program: &Program, config: &Config) -> Result<Imports, LoadError> {
    let suppliers = Suppliers {
        host: &|import| config.functions.bind(&program.module, import),
        is_c_granted: config.granted.contains(&Capability::ForeignCalls),
        #[cfg(feature = "jit")]
        new_glue: Some(jit::new_glue),
        #[cfg(not(feature = "jit"))]
        new_glue: None,
    };
    Imports::bind(program, &suppliers)
}

fn host(imports: &Imports, config: &Config) -> Host {
    Host::new(HostSettings {
        arguments: config.arguments.clone(),
        streams: config.streams.clone(),
        granted: config.granted.clone(),
        largest_result: largest_result(config),
        calls_c: imports.calls_c(),
    })
}

fn runtime(program: Program, topology: Topology, config: &Config) -> Result<Runtime, LoadError> {
    let heap = HeapSettings { max_bytes: config.max_heap, is_stressed: config.gc_stress };
    let runs_host_code = !config.functions.is_empty() || config.streams.iter().any(Option::is_some);
    let reserve = stack_reserve(&program.module, runs_host_code);
    let limits = Limits::new(reserve, largest_result(config), config.max_stack, config.max_threads);
    Runtime::new(program, topology, heap, limits)
}

fn largest_result(config: &Config) -> usize {
    config.max_heap.unwrap_or(usize::MAX)
}

fn engine(runtime: &Arc<Runtime>, natives: Natives, imports: Imports, config: &Config) -> TieredEngine {
    let states = runtime.program.module.routines.iter().map(|_| RoutineState::default()).collect();
    #[cfg_attr(not(feature = "jit"), expect(unused_mut))]
    let mut engine = TieredEngine {
        tiering: Tiering { tier: config.tier, states, compiler: None },
        expansions: Expansions::new(&runtime.program),
        imports: Arc::new(imports),
        natives: Arc::new(natives),
    };
    #[cfg(feature = "jit")]
    {
        engine.tiering.compiler = Some(Box::new(jit::Background::new(jit::Instance::new(runtime, &engine))));
    }
    engine
}
