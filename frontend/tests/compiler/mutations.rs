//! However a program is damaged, the compiler gives errors or a valid module.

use std::fs;
use std::path::Path;

use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::{Index, select};
use proptest::test_runner::{Config, RngSeed};
use svm_frontend::{Options, Source, check};

/// The cases of the language suite, each cut into words and single other characters.
fn programs() -> Vec<Vec<String>> {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("../conformance/cases/language");
    let mut paths: Vec<_> = fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()).collect();
    paths.retain(|path| path.extension().is_some_and(|extension| extension == "sa"));
    paths.sort();
    let is_in_word = |byte: &u8| byte.is_ascii_alphanumeric() || b"_$!".contains(byte);
    let cut = |text: Vec<u8>| {
        let pieces = text.chunk_by(|a, b| (is_in_word(a) && is_in_word(b)) || *b == b' ');
        pieces.map(|piece| String::from_utf8_lossy(piece).into_owned()).collect()
    };
    paths.into_iter().map(|path| cut(fs::read(path).unwrap())).collect()
}

/// Replacing a word by one of the same sort often leaves the syntax whole, and so gets further.
fn sort(word: &str) -> Option<(bool, bool)> {
    word.bytes().next().map(|first| (first.is_ascii_lowercase(), first.is_ascii_punctuation() && first != b'$'))
}

fn compile_and_check(text: Vec<u8>) {
    let checked = check(&[Source::new("test.sa", text.clone())], &Options::default());
    match crate::build(text) {
        Ok(_) => assert!(checked.is_ok()),
        Err(errors) => assert!(errors.starts_with("error: ")),
    }
}

proptest! {
    #![proptest_config(Config { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() })]

    #[test]
    fn words_are_swapped(mut words in select(programs()), edits in vec(any::<(Index, Index)>(), 1..3)) {
        for (place, replacement) in edits {
            let place = place.index(words.len());
            let alike: Vec<_> = words.iter().filter(|word| sort(word) == sort(&words[place])).collect();
            words[place] = (*replacement.get(&alike)).clone();
        }
        compile_and_check(words.concat().into());
    }

    #[test]
    fn bytes_are_spliced(words in select(programs()), cut in any::<(Index, Index)>(), noise in vec(any::<u8>(), 0..4)) {
        let mut text = words.concat().into_bytes();
        let start = cut.0.index(text.len());
        text.splice(start..start + cut.1.index((text.len() - start).min(40)), noise);
        compile_and_check(text);
    }
}
