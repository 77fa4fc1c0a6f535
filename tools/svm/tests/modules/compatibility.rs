//! Modules that an earlier svm wrote.

use svm_vm::{Config, Module, Vm};

use crate::folder::Folder;

const OUTPUT: &str = include_str!("../version1/app.out");

fn version1() -> Folder {
    let folder = Folder::with(&[("app.sa", include_str!("../version1/app.sa"))]);
    folder.write("app.sbc", include_bytes!("../version1/app.sbc"));
    folder.write("geometry.sbc", include_bytes!("../version1/geometry.sbc"));
    folder.write("drawing.sbc", include_bytes!("../version1/drawing.sbc"));
    folder
}

#[test]
fn a_version_1_application_runs_in_both_tiers() {
    for tier in ["interp", "jit"] {
        assert_eq!(version1().svm(&format!("run app.sbc --tier {tier}")).succeeds(), OUTPUT);
    }
}

#[test]
fn version_1_libraries_can_be_compiled_against() {
    assert_eq!(version1().svm("run app.sa drawing.sbc geometry.sbc").succeeds(), OUTPUT);
}

#[test]
fn version_1_modules_are_valid() {
    let folder = version1();
    for name in ["app.sbc", "geometry.sbc", "drawing.sbc"] {
        assert_eq!(folder.read(name)[4..8], [1, 0, 0, 0]);
        folder.svm(&format!("verify {name}")).succeeds();
    }
}

#[test]
fn a_host_can_call_a_version_1_library() {
    let module = Module::from_bytes(include_bytes!("../version1/drawing.sbc")).unwrap();
    let mut vm = Vm::new(&module, &Config::new()).unwrap();
    assert_eq!(vm.call::<i32>("DRAWING::area_of_squares", 3).unwrap(), 1 + 4 + 9);
}
