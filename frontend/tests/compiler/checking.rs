//! How far checking goes: past `main`, and past syntax errors.

use svm_frontend::{Options, Severity, Source, check};

/// The severity and the line of each message.
fn findings(text: &str) -> Vec<(Severity, u32)> {
    let (Ok(diagnostics) | Err(diagnostics)) = check(&[Source::new("test.sa", text)], &Options::default());
    diagnostics.reports().map(|report| (report.severity, report.primary.unwrap().start.line)).collect()
}

fn error_lines(text: &str) -> Vec<u32> {
    findings(text).into_iter().filter(|&(severity, _)| severity == Severity::Error).map(|(_, line)| line).collect()
}

#[test]
fn what_cannot_run_draws_only_a_warning() {
    let tool =
        "class TOOL is open is absent end;\nprivate hidden is absent end end;\nclass G{T} is f is absent end end";
    assert_eq!(findings(tool), [(Severity::Error, 1), (Severity::Warning, 2)]);
    let program = format!("{tool}; class MAIN is main is end end");
    assert_eq!(findings(&program), [(Severity::Warning, 1), (Severity::Warning, 2)]);
}

#[test]
fn a_syntax_error_hides_only_the_rest_of_its_routine() {
    let program = "class MAIN is
        f:INT is a:INT := true;
            b ::= (1 + ;
            #OUT + b end;
        g is c:BOOL := 1 end;
        main is #OUT + f; g end end";
    assert_eq!(error_lines(program), [2, 3, 5]);
}

#[test]
fn a_missing_semicolon_hides_nothing() {
    assert_eq!(error_lines("class MAIN is attr a:INT\n main is b ::= a\n c:BOOL := b end end"), [1, 2, 3]);
}

#[test]
fn a_lost_declaration_stops_the_checking_of_types() {
    assert_eq!(error_lines("class MAIN is attr a:int;\n main is #OUT + a end end"), [1]);
    assert_eq!(error_lines("class Tool is end;\n class MAIN is main is t:TOOL end end"), [1]);
}

#[test]
fn a_long_chain_of_inclusions_keeps_renaming_and_privacy() {
    let link = |n: usize| match n {
        10 => "include C9 old -> renamed, dropped ->".to_owned(),
        20 => "private include C19".to_owned(),
        30 => "include C29 reopened -> reopened; replaced:BOOL is return true end".to_owned(),
        _ => format!("include C{}", n - 1),
    };
    let chain: String = (1..60).map(|n| format!("class C{n} is {} end;", link(n))).collect();
    let program = format!(
        "class C0 is old is end; dropped is end; reopened is end; replaced:INT is return 1 end end; {chain}
        class MAIN is main is C19::renamed; C59::reopened; b:BOOL := C59::replaced;
            C59::renamed;
            C19::old;
            C19::dropped end end"
    );
    assert_eq!(error_lines(&program), [3, 4, 5]);
}
