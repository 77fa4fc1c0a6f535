//! Sather 0.1's control files and libraries, and the calls of a host.

use std::fs;

use svm_vm::{Config, Module, Object, Vm};

use crate::folder::Folder;

const TRACED: &str = r#"
class HELPER is run is debug (trace) OUT::s("helper ") end end end;
class APP is
   main is
      HELPER::run;
      debug (trace) OUT::s("app ") end;
      assert (limits) 1 > 2 end;
      OUT::s("done")
   end
end"#;

const STOCK: &str = r#"
class BIN{T} is item:T; holding(new_item:T):SELF_TYPE is res := new; res.item := new_item end end;

class NAMED is
   -- This text makes sense only in an heir.
   label:STR is res := STR::create.c('<').s(name).c('>') end
end;

class PART is
   NAMED;
   name:STR;
   count:INT;
   create(title:STR):PART is res := new; res.name := title end;
   value:DOUBLE is res := MATH::pow(count, 2) end
end;

class RARE_PART is PART; value:DOUBLE is res := 1000 end end;

class STORE is
   total(parts:ARRAY{$PART}):DOUBLE is
      i:INT;
      until i = parts.asize loop res := res + parts[i].value; i := i + 1 end
   end;
   reversed(words:ARRAY{STR}):ARRAY{STR} is res := words; res[0].reverse end;
   first(numbers:ARRAY{INT}):INT is res := numbers[0] end
end"#;

#[test]
fn a_control_file_lists_sources_and_keys() {
    let folder = Folder::with(&[
        ("app/src/app.sa", TRACED),
        ("app/.sather", "-- The program\n(sather_home) /nowhere (include)common\n(debug_keys) HELPER::trace"),
        ("app/common", "(source_files) src/app.sa (include) .sather (cc_flags) -O -g"),
    ]);
    assert_eq!(folder.svm("run app/.sather").succeeds(), "helper done");
    assert_eq!(folder.svm("run app/.sather --debug-key trace --main app").succeeds(), "helper app done");
    assert_eq!(folder.svm("run app/src/app.sa --dialect 0.1").succeeds(), "done");
    folder.svm("build app/.sather").succeeds();
    assert_eq!(folder.svm("run app.sbc").succeeds(), "helper done");
}

#[test]
fn with_no_inputs_the_control_file_is_looked_for_here_and_then_at_home() {
    let folder = Folder::with(&[("app.sa", TRACED), ("home/.sather", "(source_files) ../app.sa (debug_keys) trace")]);
    let run = |home: &str| -> crate::folder::Run {
        folder.command("run --dialect 0.1").env("HOME", folder.path(home)).output().unwrap().into()
    };
    run("elsewhere").fails(2, "no .sather here or in the home folder");
    assert_eq!(run("home").succeeds(), "helper app done");
    folder.write(".sather", "(source_files) app.sa");
    assert_eq!(run("home").succeeds(), "done");
    folder.svm("run --dialect 1.2").fails(2, "the inputs name no Sather source");
}

#[test]
fn a_failed_assertion_is_printed_and_the_program_goes_on() {
    let run = Folder::with(&[("app.sa", TRACED)]).svm("run app.sa --dialect 0.1 --debug-key limits");
    assert_eq!(run.fails(0, "app.sa:7:23: assertion (limits) failed: 1 > 2\n").output, "done");
}

#[test]
fn faults_in_a_control_file_are_placed() {
    let folder = Folder::with(&[("app.sa", TRACED)]);
    for (text, status, message) in [
        ("app.sa", 65, "x.sather:1: expected a keyword, found `app.sa`"),
        ("(source_files) app.sa\n(sources)", 65, "x.sather:2: expected a keyword, found `(sources)`"),
        ("(source_files)\n\nlost.sa", 66, "it is named at x.sather:3"),
        ("(include) lost", 66, "cannot read lost"),
        ("(c_name) only", 65, "x.sather:1: (c_name) is followed by one name"),
        ("(source_files) app.sa (c_name) go APP::stop", 65, "C cannot call `APP::stop` as `go`"),
        ("(source_files) app.sa (c_makefiles) Makefile", 0, "the makefile Makefile is not run"),
    ] {
        folder.write("x.sather", text);
        folder.svm("run x.sather").fails(status, message);
    }
}

#[test]
fn c_calls_the_routines_that_a_control_file_names() {
    let folder = Folder::with(&[
        (".sather", "(source_files) app.sa (c_files) twice.o (cc_flags) -DTIMES=2 (c_name) measure MAIN::size"),
        (
            "app.sa",
            "class C is twice:INT is end end;
             class MAIN is
                size(text:STR; extra:INT):INT is res := text.length + text[4].to_i + extra end;
                main is OUT::i(C::twice) end
             end",
        ),
        ("twice.c", r#"int measure(void *, char *, int); int twice(void) { return TIMES * measure(0, "four", 1); }"#),
    ]);
    assert_eq!(folder.svm("run .sather").succeeds(), "10");
}

#[test]
fn a_client_inherits_and_instantiates_the_classes_of_a_library() {
    let client = r#"
        class MATH is end;
        class BOLT is HEAVY_PART; create:BOLT is res := new; res.name := "bolt"; res.count := 3 end end;
        class MAIN is main is
           bin:BIN{$PART} := bin.holding(BOLT::create);
           OUT::s(bin.item.label).i(bin.item.value.round)
        end end"#;
    let folder = Folder::with(&[("stock.sa", STOCK), ("heavy.sa", "class HEAVY_PART is PART end"), ("app.sa", client)]);
    folder.svm("build --lib --dialect 0.1 stock.sa").succeeds();
    folder.svm("build --lib --dialect 0.1 heavy.sa stock.sbc --strip").succeeds();
    ["stock.sa", "heavy.sa"].iter().for_each(|name| fs::remove_file(folder.path(name)).unwrap());
    assert_eq!(folder.svm("run --dialect 0.1 app.sa heavy.sbc stock.sbc").succeeds(), "<bolt>9");
    folder.svm("run --dialect 0.1 app.sa heavy.sbc").fails(65, "`heavy.sbc` needs the library `stock.sbc`");
}

#[test]
fn a_host_calls_a_library() {
    let folder = Folder::with(&[("stock.sa", STOCK)]);
    folder.svm("build --lib --dialect 0.1 stock.sa").succeeds();
    let module = Module::from_bytes(&folder.read("stock.sbc")).unwrap();
    let vm = &mut Vm::new(&module, &Config::new()).unwrap();

    let nut: Object = vm.call("PART::create", ("nut",)).unwrap();
    nut.call::<()>(vm, "count", (4,)).unwrap();
    assert_eq!(nut.call::<String>(vm, "label", ()).unwrap(), "<nut>");
    let rare: Object = vm.call("RARE_PART::new", ()).unwrap();
    assert_eq!(vm.call::<f64>("STORE::total", ([&nut, &rare],)).unwrap(), 1016.0);
    assert_eq!(vm.call::<Vec<String>>("STORE::reversed", (["ab", "cd"],)).unwrap(), ["ba", "cd"]);
    assert_eq!(vm.call::<i32>("STORE::first", ([7, 8],)).unwrap(), 7);
    assert!(vm.call::<String>("NAMED::label", ()).is_err());
}

#[test]
fn check_warns_of_what_main_does_not_reach() {
    let faulty = "class SPARE is f is n:INT := true end end";
    let folder = Folder::with(&[("app.sa", TRACED), ("stock.sa", STOCK), ("spare.sa", faulty)]);
    folder.svm("check --dialect 0.1 app.sa stock.sa").succeeds();
    folder.svm("check --dialect 0.1 app.sa spare.sa").fails(0, "warning: expected `INT`, found `BOOL`");
    folder.svm("check --dialect 0.1 spare.sa").fails(65, "error: expected `INT`, found `BOOL`");
    folder.svm("build --lib --dialect 0.1 spare.sa").fails(65, "spare.sa:1:30");
}

fn main_is(body: &str) -> String {
    format!("class MAIN is main is {body} end end")
}

#[test]
fn independent_errors_are_reported_in_one_run() {
    let program = "class MAIN is
        first is n:INT := ; OUT::i(n end;
        second(n:INT) is OUT::i(n.abbs) end;
        main is
           first; second('c');
           undeclared := missing(1)
        end
     end";
    let run = Folder::with(&[("app.sa", program)]).svm("run --dialect 0.1 app.sa").fails(65, "did you mean `abs`?");
    let places: Vec<_> = run.errors.lines().filter_map(|line| line.trim().strip_prefix("--> app.sa:")).collect();
    assert_eq!(places, ["2:27", "2:38", "3:35", "5:26", "6:12", "6:26"]);
}

#[test]
fn a_common_slip_gets_one_error_that_explains_it() {
    let folder = Folder::with(&[]);
    for (body, message) in [
        ("OUT::d(1e3)", "digits after its point"),
        ("OUT::d(1.e-3)", "digits after its point"),
        ("OUT::i(SYS::deep_copy(self).size)", "`size` gives no value through a `$OB`"),
        ("OUT::s(\"a);\n OUT::s(\"b c\");\n OUT::s(\"class\")", "this string has no closing quote"),
        ("OUT::s(\"a);\n OUT::s(\"-- b\")\n", "this string has no closing quote"),
        ("OUT::s(\"a);\n OUT::s(\" + \").s(\" = \").s(\".\")", "app.sa:1:30"),
        ("\n    if true then\n    else if false then\n    end\n  end;\n  other is", "write `elsif`"),
    ] {
        folder.write("app.sa", main_is(body));
        let errors = folder.svm("run --dialect 0.1 app.sa").fails(65, message).errors;
        assert_eq!(errors.matches("error:").count(), 1, "{errors}");
    }
}

#[test]
fn the_flag_is_named_only_for_a_program_that_needs_it() {
    let folder = Folder::with(&[]);
    for (body, flags, is_meant) in [
        // The first parses as 1.2, and the second as Sather-K.
        ("OUT::s(\"hello\").nl", "", true),
        ("if not false then OUT::i(1) end", "", true),
        ("x:REAL := 1.5; OUT::r(x)", "--dialect k", true),
        ("OUT::s(1)", "", false),
        // Correct in 0.1, but with nothing to suggest that it was meant so.
        ("n:INT; n:INT", "", false),
        ("while true loop OUT::nl end", "--dialect 0.1", false),
    ] {
        folder.write("app.sa", main_is(body));
        let errors = folder.svm(&format!("run app.sa {flags}")).fails(65, "error").errors;
        assert_eq!(errors.contains(if is_meant { "pass `--dialect 0.1`" } else { "--dialect" }), is_meant, "{errors}");
    }
}

#[test]
fn passing_a_limit_is_an_error() {
    let folder = Folder::with(&[]);
    let chain: String = (0..1_100).map(|n| format!("class A{n} is A{} end;", n + 1)).collect();
    let branching = "class L{T} is end; class R{T} is end; class G{T} is f is G{L{T}}::f; G{R{T}}::f end end;";
    for (program, message) in [
        (main_is(&"(".repeat(50_000)), "nested more than 1000 deep"),
        (main_is(&"loop ".repeat(50_000)), "nested more than 1000 deep"),
        (main_is(&format!("x:{}", "ARRAY{".repeat(50_000))), "nested more than 1000 deep"),
        (main_is(&format!("OUT::nl{}", ".nl".repeat(50_000))), "more than 10000 operators and calls"),
        (chain + "class A1100 is end", "more than 1000 ancestors"),
        (branching.to_owned() + &main_is("G{INT}::f"), "more than 20000 instantiations"),
    ] {
        folder.write("app.sa", program);
        folder.svm("run --dialect 0.1 app.sa").fails(65, message);
    }
}

#[test]
fn what_is_within_the_limits_runs() {
    let diamond =
        |n: usize| format!("class L{n} is A{n} end; class R{n} is A{n} end; class A{} is L{n}; R{n} end;", n + 1);
    let diamonds: String = (0..60).map(diamond).collect();
    let sum = format!("{}A60::one{}{}", "(1 + ".repeat(900), ")".repeat(900), " + 1".repeat(9_000));
    let program = format!("class A0 is one:INT is res := 1 end end; {diamonds} {}", main_is(&format!("OUT::i({sum})")));
    assert_eq!(Folder::with(&[("app.sa", &program)]).svm("run --dialect 0.1 app.sa").succeeds(), "9901");
}
