//! What the heap holds on to, and how often it collects, counted over whole programs.

use svm_frontend::{Options, Source};
use svm_vm::{Config, ErrorKind, Vm};

fn vm(config: &Config) -> Vm {
    let mut options = Options::default();
    options.library = true;
    let compiled = svm_frontend::compile(&[Source::new("pacing.sa", include_str!("pacing.sa"))], &options);
    Vm::new(compiled.unwrap_or_else(|errors| panic!("{}", errors.render(false))).module, config).unwrap()
}

/// Thirty phases make 2 MB each, and less than 3 MB is ever alive.
#[test]
fn a_few_survivors_do_not_keep_blocks_from_other_sizes() {
    let mut vm = vm(&Config::new());
    assert!(vm.call::<bool>("HEAP::sparse_phases", 2_000_000).unwrap());
    assert!(vm.stats().peak_heap_bytes < 20 << 20, "{}", vm.stats());
}

#[test]
fn mixed_blocks_keep_their_objects_in_a_small_heap_and_under_stress() {
    assert!(vm(&Config::new().max_heap(6 << 20)).call::<bool>("HEAP::sparse_phases", 2_000_000).unwrap());
    assert!(vm(&Config::new().max_heap(1 << 20).gc_stress(true)).call::<bool>("HEAP::sparse_phases", 200_000).unwrap());
}

#[test]
fn the_free_pages_of_sparse_blocks_make_room_for_a_large_object() {
    let mut vm = vm(&Config::new().max_heap(24 << 20));
    assert!(vm.call::<bool>("HEAP::sparse_then_large", 20_000_000).unwrap());
}

#[test]
fn old_objects_that_have_died_are_found_without_growth() {
    let mut vm = vm(&Config::new());
    let bytes_in_use = vm.call::<i64>("HEAP::peak_then_churn", 64 << 20).unwrap();
    assert!(bytes_in_use < 16 << 20, "{bytes_in_use}");
}

#[test]
fn a_slow_leak_fails_after_few_major_collections() {
    let mut vm = vm(&Config::new().max_heap(8 << 20));
    assert_eq!(vm.call::<()>("HEAP::leak", ()).unwrap_err().kind(), ErrorKind::HeapExhausted);
    assert!(vm.stats().major_collections <= 16, "{}", vm.stats());
}
