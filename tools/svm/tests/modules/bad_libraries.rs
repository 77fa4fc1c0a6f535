use svm_bytecode::{Library, Module, Routine, Token};

use crate::folder::{Folder, HELLO};
use crate::libraries::built;

fn geometry(folder: &Folder) -> Module {
    svm_bytecode::read(&folder.read("geometry.sbc")).unwrap()
}

#[test]
fn damaged_libraries_are_refused_with_the_reason() {
    let folder = built("");
    folder.write("hello.sa", HELLO);
    let (good, bytes) = (geometry(&folder), folder.read("geometry.sbc"));
    let altered = |change: fn(&mut Library)| {
        let mut module = good.clone();
        change(module.library.as_mut().unwrap());
        svm_bytecode::write(&module)
    };
    let cases = [
        (bytes[..bytes.len() / 2].to_vec(), "truncated"),
        ([&bytes[..bytes.len() - 1], &[0xff]].concat(), "corrupt"),
        (svm_bytecode::write(&Module { routines: vec![Routine::default()], ..good.clone() }), "cannot load bad.sbc"),
        (altered(|library| library.files[0].language = "sather-9".into()), "\"sather-9\", which needs a newer svm"),
        (altered(|library| library.files[0].tokens[0].spelling = u32::MAX), "there is no spelling"),
        (altered(|library| library.files[0].tokens[0].lines = u32::MAX), "bytes of text are more than the limit"),
        (altered(|library| library.files[0].tokens[0].columns = 1 << 21), "bytes of text are more than the limit"),
        (altered(repeat_a_long_token), "bytes of text are more than the limit"),
        (altered(nest_deeply), "nested more than 1000 deep"),
        (altered(|library| library.files[0].tokens.truncate(20)), "part of the library `bad.sbc`"),
    ];
    for (bytes, reason) in cases {
        folder.write("bad.sbc", bytes);
        for line in ["run hello.sa bad.sbc", "verify bad.sbc"] {
            assert_eq!(folder.svm(line).fails(65, reason).output, "");
        }
    }
}

fn repeat_a_long_token(library: &mut Library) {
    library.spellings = vec![vec![b'a'; 100_000]];
    library.files[0].tokens = vec![Token { spelling: 0, lines: 0, columns: 1 }; 100_000];
}

fn nest_deeply(library: &mut Library) {
    library.spellings = ["class", "C", "is", "f", "loop"].map(Vec::from).into();
    let spellings = [0, 1, 2, 3, 2].into_iter().chain([4; 100_000]);
    library.files[0].tokens = spellings.map(|spelling| Token { spelling, lines: 1, columns: 0 }).collect();
}

#[test]
fn no_change_to_one_token_crashes_the_compiler() {
    let folder = built("");
    let good = geometry(&folder);
    let library = good.library.as_ref().unwrap();
    let (count, spellings) = (library.files[0].tokens.len(), library.spellings.len() as u32);
    let sources = |library: Library| {
        let drawing = svm_bytecode::read(&folder.read("drawing.sbc")).unwrap().library.unwrap();
        let [geometry, drawing] = [library, drawing].map(|library| svm_frontend::Source::library("lib.sbc", library));
        [svm_frontend::Source::new("app.sa", folder.read("app.sa")), geometry, drawing]
    };
    let refused = (0..count).filter(|&at| {
        let mut library = library.clone();
        let token = &mut library.files[0].tokens[at];
        token.spelling = (token.spelling + 1 + at as u32 % 7) % spellings;
        if at % 2 == 0 {
            library.files[0].name.clear();
        }
        let outcome = svm_frontend::compile(&sources(library), &Default::default());
        outcome.is_err_and(|errors| errors.render(false).starts_with("error"))
    });
    assert!(refused.count() > count / 2);
}
