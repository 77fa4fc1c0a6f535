//! The `svm` binary.

fn main() -> std::process::ExitCode {
    svm::main(std::env::args_os())
}
