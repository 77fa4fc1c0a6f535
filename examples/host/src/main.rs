//! Prices orders by rules that a shop's staff write in Sather. The rules are not trusted: they get little memory and
//! time, no files, and no way to end the process.
//!
//! ```text
//! svm build --lib rules/pricing.sa -o pricing.sbc
//! cargo run -- pricing.sbc
//! ```

use std::error::Error;
use std::time::{Duration, Instant};
use std::{env, fs};

use svm_vm::{Config, ErrorKind, Module, Object, RunError, Vm};

const TIME_FOR_AN_ORDER: Duration = Duration::from_secs(1);

struct Product {
    name: &'static str,
    cents: i32,
    stock: i32,
}

const CATALOGUE: [Product; 3] = [
    Product { name: "tea", cents: 450, stock: 500 },
    Product { name: "mug", cents: 1200, stock: 4 },
    Product { name: "kettle", cents: 3900, stock: 20 },
];

const ORDERS: [&[(&str, i32)]; 5] =
    [&[("tea", 20), ("mug", 2)], &[("mug", 6)], &[("coffee", 1)], &[("tea", 200)], &[("kettle", 1)]];

fn main() -> Result<(), Box<dyn Error>> {
    let path = env::args_os().nth(1).ok_or("usage: svm-host-example RULES.sbc")?;
    let rules = Module::from_bytes(&fs::read(path)?)?;
    let config = Config::new()
        .max_heap(16 << 20)
        .max_stack(1 << 20)
        .interruptible(true)
        .function("CATALOGUE::price", |name: String| Ok(product(&name)?.cents))
        .function("CATALOGUE::stock", |name: String| Ok(product(&name)?.stock));
    let mut vm = Vm::new(&rules, &config)?;

    for (number, lines) in (1..).zip(ORDERS) {
        println!("Order {number}");
        match invoice(&mut vm, lines) {
            Ok(text) => print!("{text}"),
            Err(error) if error.kind() == ErrorKind::DeadlinePassed => println!("  the rules took too long"),
            Err(error) if matches!(error.kind(), ErrorKind::Exception | ErrorKind::Host) => {
                println!("  refused: {}", error.message());
            }
            Err(error) => return Err(error.into()),
        }
    }
    Ok(())
}

fn product(name: &str) -> Result<&'static Product, RunError> {
    let found = CATALOGUE.iter().find(|product| product.name == name);
    found.ok_or_else(|| RunError::host(format!("we do not sell {name}")))
}

fn invoice(vm: &mut Vm, lines: &[(&str, i32)]) -> Result<String, RunError> {
    vm.set_deadline(Instant::now() + TIME_FOR_AN_ORDER)?;
    let order: Object = vm.call("ORDER::create", ())?;
    for &line in lines {
        order.call::<()>(vm, "add", line)?;
    }
    let mut charges: Vec<(String, i32)> = order.iterate(vm, "charges!", ())?.collect::<Result<_, _>>()?;
    let total = charges.iter().map(|(_, cents)| cents).sum();
    charges.push((format!("total, boxes: {}", order.call::<i32>(vm, "boxes", ())?), total));
    Ok(charges.iter().map(|(what, cents)| format!("  {what:<20}{:>8.2}\n", f64::from(*cents) / 100.0)).collect())
}
