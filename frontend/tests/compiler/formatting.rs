//! The formatter: its layout, and its promises on every source of the conformance suite.

use std::fs;
use std::path::{Path, PathBuf};

use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};
use svm_frontend::{Options, Source, check, tooling};

fn formatted(text: &str) -> String {
    String::from_utf8(tooling::format("test.sa", text.as_bytes()).unwrap()).unwrap()
}

#[test]
fn indentation_is_found_again() {
    let tidy = "\
#!/usr/bin/env svm
-- A class.
class A{T < $B} < $C is
   include D a -> , b -> private c,
      d -> ;

   f(a, out b: INT, r: ROUT{INT}: T): SAME
      pre a > 0
      post result /= self
   is
      if a = 1 then g
      elsif a = 2 then
         (* Nested. *)
         loop while!(b < 3);
            g(1,
               2)
            -- Last.
         end
      else
         t: ARRAY{INT} := |
            -1, a - -b
         |
      end;
      case a
      -- The first.
      when 1, 2 then
         return a
            .b
      end;
      protect
         par
            parloop i ::= 1.up! do
               g
            end
         end
      when STR then
         lock
         guard (a > 1) when m then
            lock (n) then g end
         else
            with self near
               lock := guard
            end
         end
      end
   end;
end;
";
    let flat: String = tidy.lines().map(|line| format!("\t{}  \n", line.trim_start())).collect();
    assert_eq!(formatted(flat.trim_start()), tidy);
    assert_eq!(formatted(tidy), tidy);
}

#[test]
fn tokens_are_spaced_by_their_roles() {
    for (written, expected) in [
        ("x:=a [ i,j ] . b ( c )*-d^2", "x := a[i, j].b(c) * -d ^ 2"),
        ("x::=# A { B,C } ( 1 ) ; A :: f ( # , # ( 2 ) )", "x ::= #A{B, C}(1); A::f(#, #(2))"),
        ("x:=| |1,2| , | # | |;[0]:=- -1", "x := ||1, 2|, |#||; [0] := - -1"),
        ("if~ void (x)and(a or b)then return-1 end", "if ~void(x) and (a or b) then return -1 end"),
        ("r:=bind ( _ : INT . plus ( _ ) )", "r := bind(_: INT.plus(_))"),
        ("x:=i!-1;y:=\"a  b\"\"c\"(*d*)+' '", "x := i! - 1; y := \"a  b\" \"c\" (*d*) + ' '"),
        ("g:-f@1;fork@1 (a).b end", "g :- f @ 1; fork @ 1 (a).b end"),
    ] {
        let Ok(result) = tooling::format("test.sa", format!("class A is f is {written} end end").as_bytes()) else {
            panic!("{written} is refused")
        };
        assert_eq!(String::from_utf8(result).unwrap(), format!("class A is f is {expected} end end\n"));
    }
}

#[test]
fn comments_stay_with_what_they_describe() {
    let written = "\n\nabstract class $A is\n f:INT;    -- Aligned.\n\t-- Under f.\n\n\n -- Over g.\n g:-- Type.\nINT\nend\n\
                   (* Kept\n\t as it is. *)\n\n";
    let expected = "abstract class $A is\n   f: INT;    -- Aligned.\n      -- Under f.\n\n   -- Over g.\n   g: -- Type.\n      \
                    INT\nend\n(* Kept\n\t as it is. *)\n";
    assert_eq!(formatted(written), expected);
    assert_eq!(formatted(" \n"), "");
}

#[test]
fn the_encoding_and_the_line_ends_are_kept() {
    let encodings: [fn(&str) -> Vec<u8>; 7] = [
        |text| format!("{text}\x1a").into(),
        |text| text.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        |text| text.into(),
        |text| format!("\u{feff}{text}").into(),
        |text| text.chars().map(|character| character as u8).collect(),
        |text| format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect(),
        |text| format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_be_bytes).collect(),
    ];
    for encode in encodings {
        for line_end in ["\n", "\r\n", "\r"] {
            let file = |text: &str| encode(&text.replace('\n', line_end));
            let result = tooling::format("test.sa", &file("class A is -- à \nconst c:STR:=\"é\" (*\n*)\nend"));
            assert_eq!(result.unwrap(), file("class A is -- à\n   const c: STR := \"é\" (*\n*)\nend\n"));
        }
    }
    let lone_surrogate = b"\xff\xfe-\0-\0\0\xd8";
    assert!(tooling::format("test.sa", lone_surrogate).unwrap_err().to_string().contains("encoding is damaged"));
}

#[test]
fn sather_1_0_keeps_its_marks_and_its_names() {
    let written = "class A is\nf!(a:INT!,b:ARRAY{T}!) is\nout:=do (a)-1;\ndo;\nend end";
    assert_eq!(
        formatted(written),
        "class A is\n   f!(a: INT!, b: ARRAY{T}!) is\n      out := do(a) - 1;\n      do;\n   end end\n"
    );
}

fn sources_under(folder: &Path) -> Vec<PathBuf> {
    let mut paths: Vec<_> = fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()).collect();
    paths.sort();
    let mut found: Vec<_> = paths.iter().filter(|path| path.is_dir()).flat_map(|path| sources_under(path)).collect();
    found.extend(paths.into_iter().filter(|path| path.extension().is_some_and(|extension| extension == "sa")));
    found
}

/// Adds one of `additions` after some of the blanks that lie outside comments and literals.
fn disturbed(text: &[u8], additions: &[&str]) -> Vec<u8> {
    let (mut output, mut additions) = (Vec::new(), additions.iter().cycle());
    for line in text.split_inclusive(|&byte| byte == b'\n') {
        let code = line.iter().position(|byte| b"\"'-#".contains(byte)).unwrap_or(line.len());
        for piece in line[..code].split_inclusive(|&byte| byte == b' ') {
            output.extend(piece);
            output.extend(additions.next().filter(|_| piece.ends_with(b" ")).unwrap_or(&"").bytes());
        }
        output.extend(&line[code..]);
    }
    output
}

/// Formats `text`, unless it is refused, and checks the promises.
fn keeps_promises(name: &str, text: &[u8]) -> bool {
    let visible = |text: &[u8]| {
        let text = tooling::text_of(text.to_vec());
        text.chars().filter(|it| !" \t\n\x0b\x0c\0".contains(*it)).collect::<String>()
    };
    match tooling::format(name, text) {
        Ok(once) => {
            assert_eq!(visible(&once), visible(text), "{name}");
            let twice = tooling::format(name, &once).unwrap();
            assert_eq!(String::from_utf8_lossy(&twice), String::from_utf8_lossy(&once), "{name}");
            true
        }
        Err(refusal) => {
            let errors = check(&[Source::new(name, text)], &Options::default()).expect_err(name);
            assert!(refusal.reports().any(|report| errors.reports().any(|error| error == report)), "{refusal}");
            false
        }
    }
}

proptest! {
    #![proptest_config(Config {
        cases: 4, max_shrink_iters: 0, rng_seed: RngSeed::Fixed(8), failure_persistence: None, ..Config::default()
    })]

    #[test]
    fn any_layout_of_any_case_keeps_its_text_and_settles_at_once(
        additions in prop::collection::vec(
            prop_oneof![8 => Just(""), 3 => prop::sample::select(&["\n", "\t", "\n\n\n ", "-- c\n", "(* c *)", "(*\n *)"][..])],
            20..200,
        ),
    ) {
        let cases = Path::new(env!("CARGO_MANIFEST_DIR")).join("../conformance/cases");
        let mut paths = sources_under(&cases);
        paths.retain(|path| !path.starts_with(cases.join("sather-k")) && !path.starts_with(cases.join("sather-0.1")));
        let mut accepted = 0;
        for path in &paths {
            let (name, text) = (path.display().to_string(), fs::read(path).unwrap());
            accepted += usize::from(keeps_promises(&name, &text) && keeps_promises(&name, &disturbed(&text, &additions)));
        }
        prop_assert!(accepted > paths.len() * 8 / 10, "only {accepted} of {} were formatted", paths.len());
    }
}
