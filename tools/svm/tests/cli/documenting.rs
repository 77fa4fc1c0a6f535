//! `svm doc`

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::Path;

use crate::folder::Folder;

const SHAPES: &str = "\
-- Anything with an area.
abstract class $SHAPE < $STR is
   area: FLT;
      -- In square metres.
end;

partial class NAMED{N} is
   -- What it is called.
   readonly attr name: N;
   old_name: N is return name end; -- Renamed by some.
   dropped is end;
end;

-- A box.
--
-- It has `sides`.
class BOX{T < $IS_LT{T}} < $SHAPE is
   include NAMED{ARRAY{T}} old_name -> label, dropped -> ;
   const sides: INT := 4;
   private attr secret: T;

   fit(a, out b: T, test: ROUT{T}: BOOL): SAME pre a < b is
      -- The older place for a comment.
      return self
   end;

   area: FLT is return 1.0 end;
   str: STR is return \"box\" end;
end;
";

#[test]
fn a_class_shows_its_own_and_its_included_features() {
    let expected = "\
-- A box.
--
-- It has `sides`.
class BOX{T < $IS_LT{T}} < $SHAPE is
   const sides: INT := 4;

   -- The older place for a comment.
   fit(a, out b: T, test: ROUT{T}: BOOL): SAME
      pre a < b;

   area: FLT;

   str: STR;

   ---- From NAMED

   -- What it is called.
   readonly attr name: ARRAY{T};

   -- Renamed by some.
   label: ARRAY{T};
end;
";
    assert_eq!(Folder::with(&[("shapes.sa", SHAPES)]).svm("doc BOX shapes.sa").succeeds(), expected);
}

#[test]
fn an_abstract_class_needs_no_dollar_and_shows_what_it_inherits() {
    let text = Folder::with(&[("shapes.sa", SHAPES)]).svm("doc shape shapes.sa").succeeds();
    assert!(text.contains("   -- In square metres.\n   area: FLT;\n\n   ---- From $STR\n"), "{text}");
    assert!(text.ends_with("   str: STR;\nend;\n"), "{text}");
}

#[test]
fn the_library_is_shown_without_its_workings() {
    let folder = Folder::with(&[]);
    let text = folder.svm("doc FMAP").succeeds();
    assert!(text.contains("Write back.\n   insert(k: K, t: T): SAME;\n"), "{text}");
    assert!(text.contains("   ---- From COMPARE\n") && !text.to_lowercase().contains("probed"), "{text}");
    assert!(!folder.svm("doc BT_NODE").succeeds().contains("rebalanced_root"));
    assert!(folder.svm("doc INT").succeeds().contains("   upto!("));
    assert_eq!(folder.svm("doc TUP").succeeds().matches("immutable class TUP{").count(), 4);

    let listing = folder.svm("doc").succeeds();
    assert!(listing.contains("   FMAP{K, T} ") && !listing.contains("_NATIVE") && !listing.contains("_PART"));
    folder.svm("doc FILE_NATIVE").fails(65, "there is no public class `FILE_NATIVE`");
}

/// The text of every page under `folder`.
fn pages(folder: &Path) -> String {
    let paths = fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    paths.map(|path| if path.is_dir() { pages(&path) } else { fs::read_to_string(path).unwrap_or_default() }).collect()
}

#[test]
fn every_class_that_is_shown_is_in_the_manual() {
    let manual = pages(&Path::new(env!("CARGO_MANIFEST_DIR")).join("../../docs"));
    let words: BTreeSet<_> = manual.split(|it: char| !it.is_ascii_alphanumeric() && !"_$".contains(it)).collect();
    let listing = Folder::with(&[]).svm("doc").succeeds();
    let shown = listing.lines().filter_map(|line| line.strip_prefix("   ")?.split([' ', '{']).next());
    let unknown: Vec<_> = shown.filter(|name| !words.contains(name)).collect();
    assert!(unknown.is_empty(), "describe these in docs/, or list them in stdlib/support.txt: {unknown:?}");
}

#[test]
fn one_feature_can_be_asked_for() {
    let folder = Folder::with(&[]);
    let text = folder.svm("doc FLIST{T}::elt").succeeds();
    assert!(text.contains("   elt!: T;") && !text.contains("   push("), "{text}");
    folder.svm("doc FLIST::nothing").fails(65, "has no public feature `nothing`");
}

#[test]
fn a_class_of_the_program_hides_the_librarys() {
    let folder = Folder::with(&[("a.sa", "class FLIST{T} is\n   mine is end; -- \x1b[2J\nend")]);
    assert_eq!(folder.svm("doc FLIST a.sa").succeeds(), "class FLIST{T} is\n   -- \u{fffd}[2J\n   mine;\nend;\n");
    assert_eq!(folder.svm("doc a.sa").succeeds(), "program\n   FLIST{T}\n");
}

#[test]
fn the_names_of_one_declaration_share_its_comment() {
    let folder = Folder::with(&[("a.sa", "-- A.\nclass A is\n   -- Colours.\n   const red,\n      blue\nend")]);
    assert!(folder.svm("doc A::blue a.sa").succeeds().contains("   -- Colours.\n   const blue: INT;\n"));
}

#[test]
fn mistakes_are_explained() {
    let folder = Folder::with(&[("bad.sa", "class A is f is + end end"), ("mine/index.html", "precious")]);
    folder.svm("doc FLSIT").fails(65, "did you mean `FLIST`?");
    folder.svm("doc A bad.sa").fails(65, "bad.sa:1:17");
    folder.svm("doc A missing.sa").fails(66, "cannot read missing.sa");
    folder.svm("doc --html FMAP").fails(2, "writes every class");
    folder.svm("doc --html -o mine").fails(2, "holds files that svm did not write");
    assert_eq!(folder.read("mine/index.html"), b"precious");
}

/// The values of the attribute `name`.
fn attributes<'p>(page: &'p str, name: &str) -> Vec<&'p str> {
    page.split(&format!(" {name}=\"")).skip(1).map(|rest| rest.split('"').next().unwrap()).collect()
}

#[test]
fn the_site_is_whole_and_escapes_what_users_wrote() {
    let hostile = "-- <script>alert(1)</script> & `<img src=x>`\n--\n--    <img src=y>\nclass INDEX is\n\
                   -- \"><img src=z>\\\nconst tag: STR := \"<img src=w>\";\nf(s: STR) pre s /= \"<img src=v>\" is end end";
    let folder = Folder::with(&[("shapes.sa", SHAPES), ("hostile.sa", hostile)]);
    for _ in 0..2 {
        assert_eq!(folder.svm("doc --html shapes.sa hostile.sa").succeeds(), "svm-doc/index.html\n");
    }
    let read =
        |entry: fs::DirEntry| (entry.file_name().into_string().unwrap(), fs::read_to_string(entry.path()).unwrap());
    let files: BTreeMap<_, _> =
        fs::read_dir(folder.path("svm-doc")).unwrap().map(|entry| read(entry.unwrap())).collect();
    let anchors: BTreeMap<_, _> = files.iter().map(|(name, page)| (name.as_str(), attributes(page, "id"))).collect();
    let exists = |from: &str, address: &str| {
        let (page, anchor) = address.split_once('#').unwrap_or((address, ""));
        let ids = anchors.get(if page.is_empty() { from } else { page });
        ids.is_some_and(|ids| anchor.is_empty() || ids.iter().filter(|&&id| id == anchor).count() == 1)
    };

    for (name, page) in files.iter().filter(|(name, _)| name.ends_with(".html")) {
        assert!(!page.contains("<img") && !page.contains("<script>"), "{name}");
        for address in [attributes(page, "href"), attributes(page, "src")].concat() {
            assert!(exists(name, address), "{name} links to {address}");
        }
    }
    assert_eq!(files["class.INDEX.html"].matches("&lt;img src=").count(), 5);
    assert!(files["class.BOX.html"].contains(r#"name: <a href="class.ARRAY.html">ARRAY</a>{T}"#));
    assert!(files["abstract.SHAPE.html"].contains(r#"Subtypes: <code><a href="class.BOX.html">BOX{T}</a>"#));

    let entries = files["search-index.js"].lines().filter_map(|line| line.strip_suffix(','));
    let entries: Vec<[String; 5]> = entries.map(|entry| serde_json::from_str(entry).unwrap()).collect();
    assert!(entries.iter().any(|[name, _, owner, ..]| name == "label" && owner == "BOX"));
    entries.iter().for_each(|[.., address, _]| assert!(exists("", address), "the search leads to {address}"));
}
