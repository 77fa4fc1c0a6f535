//! Times what embedding svm costs, beside Lua 5.4 through mlua. `docs/embedding.md` has the figures and the method.

use std::error::Error;
use std::hint::black_box;
use std::time::{Duration, Instant};

use mlua::{Function, Lua};
use svm_frontend::{Options, Source};
use svm_vm::{Config, Module, Tier, Vm};

const SATHER: &str = "
    external class HOST is twice(n:INT):INT; end;
    class BENCH is
        add(a, b:INT):INT is return a + b end;
        greet(name:STR):STR is return \"Hello, \" + name end;
        ask_host(n:INT):INT is sum:INT; loop n.times!; sum := sum + HOST::twice(1) end; return sum end;
    end";

const LUA: &str = "
    function add(a, b) return a + b end
    function greet(name) return 'Hello, ' .. name end
    function ask_host(n) local sum = 0; for _ = 1, n do sum = sum + twice(1) end; return sum end";

const ROUNDS: usize = 41;
const BATCH_TIME: Duration = Duration::from_millis(2);
const HOST_CALLS: i32 = 1_000;

type Work<'a> = &'a mut dyn FnMut(u32);

fn main() -> Result<(), Box<dyn Error>> {
    let mut options = Options::default();
    options.library = true;
    let module = Module::try_from(svm_frontend::compile(&[Source::new("bench.sa", SATHER)], &options)?.module)?;
    let config = Config::new().function("HOST::twice", |n: i32| Ok(2 * n));
    let chunk = Lua::new().load(LUA).into_function()?.dump(true);
    let new_lua = || {
        let lua = Lua::new();
        lua.globals().set("twice", lua.create_function(|_, n: i32| Ok(2 * n))?)?;
        lua.load(&chunk).exec().map(|()| lua)
    };

    println!("{:<40}{:>12}{:>14}{:>12}", "ns, median", "svm", "svm, interp", "mlua");
    let configs = [config.clone(), config.tier(Tier::Interp)];
    let add = module.routine::<(i32, i32), i32>("BENCH::add")?;
    let greet = module.routine::<&str, String>("BENCH::greet")?;
    let ask_host = module.routine::<i32, i32>("BENCH::ask_host")?;
    let [mut auto, mut interp] = configs.each_ref().map(|config| Vm::new(&module, config).unwrap());
    let lua = new_lua()?;
    let [lua_add, lua_greet, lua_ask_host] =
        ["add", "greet", "ask_host"].map(|name| lua.globals().get::<Function>(name).unwrap());

    let start = |config| {
        let mut vm = Vm::new(&module, config).unwrap();
        assert_eq!(vm.call::<i32>("BENCH::add", (1, 2)).unwrap(), 3);
    };
    let start_lua = || {
        let lua = new_lua().unwrap();
        assert_eq!(lua.globals().get::<Function>("add").unwrap().call::<i32>((1, 2)).unwrap(), 3);
    };
    row("start, first call and drop", 1, || start(&configs[0]), || start(&configs[1]), start_lua);

    let call = |vm: &mut Vm| assert_eq!(add.call(vm, black_box((1, 2))).unwrap(), 3);
    let call_lua = || assert_eq!(lua_add.call::<i32>(black_box((1, 2))).unwrap(), 3);
    row("call with two integers", 1, || call(&mut auto), || call(&mut interp), call_lua);

    let call = |vm: &mut Vm| assert_eq!(greet.call(vm, black_box("world")).unwrap(), "Hello, world");
    let call_lua = || assert_eq!(lua_greet.call::<String>(black_box("world")).unwrap(), "Hello, world");
    row("call with a string each way", 1, || call(&mut auto), || call(&mut interp), call_lua);

    let call = |vm: &mut Vm| assert_eq!(ask_host.call(vm, HOST_CALLS).unwrap(), 2 * HOST_CALLS);
    let call_lua = || assert_eq!(lua_ask_host.call::<i32>(HOST_CALLS).unwrap(), 2 * HOST_CALLS);
    row("call of a host function, from a loop", HOST_CALLS, || call(&mut auto), || call(&mut interp), call_lua);
    Ok(())
}

/// Prints the time of each of three things, which each do `operations` of what is measured. They take turns, so that
/// noise falls on all alike.
fn row(name: &str, operations: i32, mut auto: impl FnMut(), mut interp: impl FnMut(), mut lua: impl FnMut()) {
    let mut works: [Work<'_>; 3] =
        [&mut |count| (0..count).for_each(|_| auto()), &mut |count| (0..count).for_each(|_| interp()), &mut |count| {
            (0..count).for_each(|_| lua())
        }];
    let counts = works.each_mut().map(|work| batch_size(*work));
    let mut samples = [const { Vec::new() }; 3];
    for _ in 0..ROUNDS {
        for ((work, count), samples) in works.iter_mut().zip(counts).zip(&mut samples) {
            samples.push(time(*work, count).as_nanos() as f64 / f64::from(count) / f64::from(operations));
        }
    }
    let [auto, interp, lua] = samples.map(|mut samples| *samples.select_nth_unstable_by(ROUNDS / 2, f64::total_cmp).1);
    println!("{name:<40}{auto:>12.1}{interp:>14.1}{lua:>12.1}");
}

/// How many repeats fill a batch. Finding out is also the warm-up.
fn batch_size(work: Work<'_>) -> u32 {
    let (start, mut count) = (Instant::now(), 0);
    while start.elapsed() < 100 * BATCH_TIME {
        work(100);
        count += 1;
    }
    count
}

fn time(work: Work<'_>, count: u32) -> Duration {
    let start = Instant::now();
    work(count);
    start.elapsed()
}
