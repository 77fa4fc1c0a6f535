//! Sather-K's libraries, hosts, messages and limits.

use std::fs;

use svm_vm::{Config, ErrorKind, Module, Object, Vm};

use crate::folder::Folder;

const STOCK: &str = r#"
class BIN(T) is item: T end;
class SOLD_OUT is subtype of EXCEPTION end;
value class SIZE is width: SHORT_INT; grow is width := width + 1 end end;
external class SHOP is price(name: STRING): INT is deferred end end;

abstract class PRICED is cost: INT is deferred end end;

class PART is
   subtype of PRICED;
   name: STRING;
   count: INT;
   size: SIZE;
   cost: INT is res := count * SHOP::price(name) end;
   take(n: INT; & left: INT) is
      if n > count then raise SOLD_OUT end;
      count := count - n;
      left := count
   end;
   stream labels(const first: INT): STRING is
      loop res := name.string.append(first.upto!(count).string); resume end
   end;
   chance: FLTD is res := RANDOM::next_fltd end
end;

class STORE is
   total(parts: ARRAY[*]($PRICED)): INT is loop res := res + parts.elts!.cost end end;
   marked(words: ARRAY[*](STRING)): ARRAY[*](STRING) is res := words; res[0].append("!") end;
   width_of(size: SIZE): UNSIGNED is size.grow; res := UNSIGNED<-size.width end;
   first(numbers: ARRAY[*](INT)): INT is res := numbers[0] end
end"#;

fn main_is(body: &str) -> String {
    format!("class MAIN is main is {body} end end")
}

#[test]
fn a_client_inherits_and_instantiates_the_classes_of_a_library() {
    let client = r#"
        class RANDOM is end;
        class BOLT is subtype of HEAVY_PART; cost: INT is res := 9 end end;
        class MAIN is main is
           bin: #BIN($PART){#BOLT{"bolt", 2}};
           loop << bin.item.labels!(1) end;
           << bin.item.cost << (bin.item.chance < FLTD<-1)
        end end"#;
    let heavy = "class HEAVY_PART is subtype of PART end";
    let folder = Folder::with(&[("stock.sa", STOCK), ("heavy.sa", heavy), ("app.sa", client)]);
    folder.svm("build --lib --dialect k stock.sa").succeeds();
    folder.svm("build --lib --dialect k heavy.sa stock.sbc --strip").succeeds();
    ["stock.sa", "heavy.sa"].iter().for_each(|name| fs::remove_file(folder.path(name)).unwrap());
    assert_eq!(folder.svm("run --dialect k app.sa heavy.sbc stock.sbc").succeeds(), "bolt1bolt29true");
    folder.svm("run --dialect k app.sa heavy.sbc").fails(65, "`heavy.sbc` needs the library `stock.sbc`");
}

#[test]
fn a_host_calls_a_library_and_is_called_by_it() {
    let folder = Folder::with(&[("stock.sa", STOCK)]);
    folder.svm("build --lib --dialect k stock.sa").succeeds();
    let module = Module::from_bytes(&folder.read("stock.sbc")).unwrap();
    let config = Config::new().function("SHOP::price", |name: String| Ok(name.len() as i32));
    let vm = &mut Vm::new(&module, &config).unwrap();

    let nut: Object = vm.call("PART::create", ()).unwrap();
    nut.call::<()>(vm, "name", ("nut",)).unwrap();
    nut.call::<()>(vm, "count", (5,)).unwrap();
    assert_eq!(nut.call::<i32>(vm, "take", (1,)).unwrap(), 4);
    assert_eq!(vm.call::<i32>("STORE::total", ([&nut, &nut],)).unwrap(), 24);
    let labels: Result<Vec<String>, _> = nut.iterate(vm, "labels!", (3,)).unwrap().collect();
    assert_eq!(labels.unwrap(), ["nut3", "nut4"]);
    assert_eq!(vm.call::<Vec<String>>("STORE::marked", (["a", "b"],)).unwrap(), ["a!", "b"]);

    let size: Object = vm.call("SIZE::create", ()).unwrap();
    size.call::<()>(vm, "grow", ()).unwrap();
    assert_eq!(vm.call::<i64>("STORE::width_of", (&size,)).unwrap(), 2);
    assert_eq!(size.call::<i32>(vm, "width", ()).unwrap(), 1);

    let sold_out = nut.call::<i32>(vm, "take", (9,)).unwrap_err();
    assert!(matches!(sold_out.kind(), ErrorKind::Exception) && sold_out.message().contains("stock.sa: 16: SOLD_OUT"));
    assert!(matches!(size.call::<()>(vm, "width", (70_000,)).unwrap_err().kind(), ErrorKind::Fault(_)));
    assert!(matches!(vm.call::<i32>("STORE::first", ([0; 0],)).unwrap_err().kind(), ErrorKind::Fault(_)));
}

#[test]
fn check_warns_of_what_main_does_not_reach() {
    let faulty = "class SPARE is f is n: INT := true end end";
    let folder = Folder::with(&[("app.sa", &main_is("")), ("stock.sa", STOCK), ("spare.sa", faulty)]);
    folder.svm("check --dialect k app.sa stock.sa").succeeds();
    folder.svm("check --dialect k app.sa spare.sa").fails(0, "warning: expected `INT`, found `BOOL`");
    folder.svm("check --dialect k spare.sa").fails(65, "error: expected `INT`, found `BOOL`");
    folder.svm("build --lib --dialect k spare.sa").fails(65, "spare.sa:1:31");
}

#[test]
fn an_attribute_that_main_comes_to_is_a_warning() {
    let program = "class MAIN is count: INT; tick is count := 1 end; run is tick end; main is run end end";
    let warning = "warning: `main` is called with no object, so there is no `count`";
    Folder::with(&[("app.sa", program)]).svm("check --dialect k app.sa").fails(0, warning);
}

#[test]
fn a_file_in_another_dialect_names_the_flag() {
    let folder = Folder::with(&[("k.sa", &main_is("<< 1")), ("later.sa", &main_is("n ::= 1; #OUT + n"))]);
    folder.svm("run k.sa").fails(65, "pass `--dialect k`");
    folder.svm("run --dialect k later.sa").fails(65, "pass `--dialect 1.2`");
}

fn places_of_errors(program: &str, message: &str) -> Vec<String> {
    let run = Folder::with(&[("app.sa", program)]).svm("run --dialect k app.sa").fails(65, message);
    run.errors.lines().filter_map(|line| line.trim().strip_prefix("--> app.sa:")).map(str::to_owned).collect()
}

#[test]
fn independent_errors_are_reported_in_one_run() {
    let malformed = "class MAIN is
        first is n: INT := ; if n then << 1 + end; << 'ab' end;
        second(n INT) is end;
        main is until n > 1 loop end end
     end";
    assert_eq!(places_of_errors(malformed, "`while not ... loop`"), ["2:28", "2:47", "2:55", "3:18", "4:23"]);
    let ill_typed = "class MAIN is
        first(n: INT) is << n.abbs end;
        main is
           first(1); first('c');
           undeclared := missing(1)
        end
     end";
    assert_eq!(places_of_errors(ill_typed, "did you mean `abs`?"), ["2:31", "4:28", "5:12", "5:26"]);
}

#[test]
fn a_missing_end_is_one_error() {
    let program = "class MAIN is
        first is if true then << 1 end;
        second is end;
        main is end
     end";
    assert_eq!(places_of_errors(program, "an `end` may be missing"), ["3:16"]);
}

#[test]
fn passing_a_limit_is_an_error() {
    let folder = Folder::with(&[]);
    let diamond = |n: usize| format!("class A{} is include A{n}; include A{n} end;", n + 1);
    let diamonds: String = (0..60).map(diamond).collect();
    let branching = "class L(T) is end; class G(T) is f is G(L(T))::f; G(G(T))::f end end;";
    let chains_in_chains = (0..500).fold("1".to_owned(), |inner, _| format!("({inner}{})", "+1".repeat(500)));
    let clauses = "typecase x when $OB, $OB then ".repeat(40) + &" end".repeat(40);
    for (program, message) in [
        (main_is(&"(".repeat(50_000)), "nested too deeply"),
        (main_is(&"loop ".repeat(50_000)), "nested too deeply"),
        (main_is(&format!("x: {}", "A(".repeat(50_000))), "nested too deeply"),
        (main_is(&format!("x{}", ".a".repeat(50_000))), "nested too deeply"),
        (main_is(&chains_in_chains), "nested too deeply"),
        (main_is(&format!("x: $OB; {clauses}")), "this method is too large"),
        (diamonds + "class A0 is end", "inherits more than 400 classes"),
        (branching.to_owned() + &main_is("G(INT)::f"), "instantiation of generic classes goes too far"),
    ] {
        folder.write("app.sa", program);
        folder.svm("run --dialect k app.sa").fails(65, message);
    }
}

#[test]
fn what_is_within_the_limits_runs() {
    let sum = format!("{}n{}{}", "(1 + ".repeat(300), ")".repeat(300), " + 1".repeat(700));
    let body = format!("n: INT; {} << {sum} {}", "begin ".repeat(200), "end ".repeat(200));
    assert_eq!(Folder::with(&[("app.sa", &main_is(&body))]).svm("run --dialect k app.sa").succeeds(), "1000");
}

#[test]
fn names_may_have_accents_but_not_typography() {
    let run = |body: &str| Folder::with(&[("app.sa", &main_is(body))]).svm("run --dialect k app.sa");
    assert_eq!(run("größe: INT := 3; << größe").succeeds(), "3");
    run("<< “Hello”").fails(65, "a curly quote");
    run("n:\u{a0}INT").fails(65, "a no-break space");
}
