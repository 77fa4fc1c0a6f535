//! The classes stored in a library, changed at random and then compiled against.

use fastrand::Rng;
use svm_bytecode::{Dependency, Library};
use svm_frontend::{Options, Source};

use super::{MAIN_CLASSES, SOURCE, mutant_count, seeds};

fn change(library: &mut Library, random: &mut Rng) {
    let (spellings, tokens) = (&mut library.spellings, &mut library.files[0].tokens);
    let [at, other] = [(); 2].map(|()| random.usize(..tokens.len()));
    let span = |start: usize, random: &mut Rng| start..tokens.len().min(start + random.usize(1..8));
    let (here, there) = (span(at, random), span(other, random));
    let spelling = tokens[at].spelling as usize;
    match random.u8(..16) {
        0 => tokens.swap(at, other),
        1 => drop(tokens.drain(here)),
        2 => {
            let copy = tokens[there].to_vec();
            tokens.splice(at..at, copy);
        }
        3 => (tokens[at].lines, tokens[at].columns) = (random.u32(..2), random.u32(..2)),
        4 => spellings[spelling].push(random.u8(..)),
        5 => library.files[0].name.clear(),
        6 => {
            let classes = vec![(String::from_utf8_lossy(&spellings[spelling]).into_owned(), random.u32(..3))];
            library.dependencies.push(Dependency { name: "other.sbc".into(), classes });
        }
        // A token of the same sort often gets past the parser.
        _ => {
            let sort = |text: &[u8]| {
                text.first().map(|it| (it.is_ascii_uppercase(), it.is_ascii_lowercase(), it.is_ascii_digit()))
            };
            let alike: Vec<_> =
                (0..spellings.len()).filter(|&it| sort(&spellings[it]) == sort(&spellings[spelling])).collect();
            tokens[at].spelling = alike[random.usize(..alike.len())] as u32;
        }
    }
}

#[test]
fn a_changed_library_gives_errors_or_a_valid_module() {
    let mut options = Options::default();
    options.library = true;
    let built = svm_frontend::compile(&[Source::new("seeds.sa", SOURCE)], &options).unwrap().module;
    let mut compiled = 0;
    for seed in seeds().take(mutant_count()) {
        println!("seed {seed}");
        let (mut library, mut random) = (built.library.clone().unwrap(), Rng::with_seed(seed));
        (0..random.usize(1..3)).for_each(|_| change(&mut library, &mut random));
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
