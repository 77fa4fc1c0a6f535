//! The classes stored in a library, changed at random and then compiled against.

use fastrand::Rng;
use svm_frontend::{Options, Source};

use super::{MAIN_CLASSES, SOURCE, mutant_count, seeds, token_changes};

#[test]
fn a_changed_library_gives_errors_or_a_valid_module() {
    let mut options = Options::default();
    options.library = true;
    let built = svm_frontend::compile(&[Source::new("seeds.sa", SOURCE)], &options).unwrap().module;
    let mut compiled = 0;
    for seed in seeds().take(mutant_count()) {
        println!("seed {seed}");
        let (mut library, mut random) = (built.library.clone().unwrap(), Rng::with_seed(seed));
        (0..random.usize(1..3)).for_each(|_| token_changes::apply_one(&mut library, &mut random));
        let sum = MAIN_CLASSES.map(|class| format!("{class}::main")).join(" + ");
        let app = Source::new("app.sa", format!("class MAIN is main: INT is return {sum} end end"));
        let mut options = Options::default();
        options.main_class = Some("MAIN".into());
        match svm_frontend::compile(&[app, Source::library("seeds.sbc", library)], &options) {
            Ok(program) => {
                svm_bytecode::verify(&program.module).unwrap();
                compiled += 1;
            }
            Err(errors) => assert!(errors.render(false).contains("error")),
        }
    }
    println!("{} libraries made, {compiled} compiled", mutant_count());
    assert!((1..mutant_count()).contains(&compiled));
}
