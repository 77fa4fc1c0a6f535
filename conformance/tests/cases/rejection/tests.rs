//! Shows that a `REJECT` case can fail, by running small cases whose markers are right and wrong.

use std::fs;

use libtest_mimic::Trial;

use crate::case::Case;
use crate::mode::Mode;

/// A part of the harness's complaint, if the case must fail.
type Verdict = Result<(), &'static str>;

const UNMET: Verdict = Err("no error at");

/// Each has a name, the statements of `main`, and its verdict.
const STATEMENTS: &[(&str, &str, Verdict)] = &[
    ("right-words", "a:ABSENT -- REJECT: no class `ABSENT`", Ok(())),
    ("wrong-words", "a:ABSENT -- REJECT: defined twice", UNMET),
    ("words-only-in-the-source", "a:ABSENT -- REJECT: a:ABSENT", UNMET),
    ("words-only-in-the-help", "a:INTT -- REJECT: did you mean", UNMET),
    ("words-of-another-line", "a:ABSENT; -- REJECT: `MISSING`\n b:MISSING -- REJECT: `MISSING`", UNMET),
    ("words-of-a-warning", "a:INT := missing; b:INT := 4000000000 -- REJECT: does not fit", UNMET),
    ("no-words", "a:ABSENT -- REJECT", Err("has no words")),
    ("blank-words", "a:ABSENT -- REJECT: ", Err("has no words")),
    ("words-without-a-colon", "a:ABSENT -- REJECT no class", Err("has no words")),
    ("two-errors-both-marked", "a:ABSENT; -- REJECT: `ABSENT`\n b:MISSING -- REJECT: `MISSING`", Ok(())),
    ("error-without-a-marker", "a:ABSENT; -- REJECT: `ABSENT`\n b:MISSING", Err("is at no marked line")),
    ("marker-without-an-error", "a:ABSENT; -- REJECT: `ABSENT`\n b:INT -- REJECT: `ABSENT`", UNMET),
];

/// Each has a name, the files of a case, and its verdict.
const PROGRAMS: &[(&str, &[&str], Verdict)] = &[
    (
        "words-of-another-file",
        &["class MAIN is main is end end -- REJECT: `ABSENT`", "class OTHER is attr a:ABSENT end -- REJECT: `ABSENT`"],
        UNMET,
    ),
    ("loader-with-right-words", &[CALLS_C, "external class C is absent end -- REJECT: the symbol `absent`"], Ok(())),
    ("words-only-in-the-loaders-place", &[CALLS_C, "external class C is absent end -- REJECT: .sa"], UNMET),
];

const CALLS_C: &str = "class MAIN is main is C::absent end end";

pub fn trials() -> impl Iterator<Item = Trial> {
    let of_statements = STATEMENTS.iter().map(|&(name, statements, verdict)| {
        trial(name, vec![format!("class MAIN is main is\n{statements}\nend end")], verdict)
    });
    let of_programs = PROGRAMS
        .iter()
        .map(|&(name, files, verdict)| trial(name, files.iter().map(|&text| text.into()).collect(), verdict));
    of_statements.chain(of_programs)
}

fn trial(name: &str, files: Vec<String>, expected: Verdict) -> Trial {
    Trial::test(format!("reject-markers/{name}"), move || {
        let folder = tempfile::tempdir()?;
        for (number, text) in files.iter().enumerate() {
            fs::write(folder.path().join(format!("{number}.sa")), text)?;
        }
        let case = Case::load(folder.path()).ok_or("the folder holds no case")?;
        match (Mode::running_with(&[]).test(&case), expected) {
            (Ok(()), Ok(())) => Ok(()),
            (Err(complaint), Err(part)) if complaint.contains(part) => Ok(()),
            (verdict, _) => Err(format!("expected {expected:?}, got {verdict:?}").into()),
        }
    })
}
