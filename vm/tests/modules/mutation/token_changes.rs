//! The changes that make a mutant of the classes stored in a library.

use fastrand::Rng;
use svm_bytecode::{Dependency, Library};

pub fn apply_one(library: &mut Library, random: &mut Rng) {
    let (spellings, tokens) = (&mut library.spellings, &mut library.files[0].tokens);
    if tokens.is_empty() {
        return;
    }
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
