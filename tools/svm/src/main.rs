//! The `svm` binary.

/// With the C library's allocator, the compiler's threads spend nearly half of a large build in it.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() -> std::process::ExitCode {
    svm::main(std::env::args_os())
}
