set positional-arguments

# List the recipes
default:
    @just --list

# Build target/release/svm
build:
    cargo build --release -p svm

# Install svm in Cargo's bin folder
install:
    cargo install --locked --path tools/svm

# Compile and run a program: just run examples/hello.sa
run *arguments:
    cargo run --quiet --release -p svm -- run "$@"

# Run the tests, or those whose names hold a filter: just test fatal/
test filter="":
    cargo test --workspace -- "$@"

# Time the benchmarks against their C twins: just bench --only sieve
bench *flags:
    cargo build --release -p svm -p svm-bench
    target/release/svm-bench target/release/svm bench "$@"

# Time what embedding costs, beside mlua
bench-embedding:
    bench/embedding/run

# Format the Rust code
fmt:
    cargo fmt --all

# Check formatting and lints
lint:
    cargo fmt --all --check
    cargo clippy --workspace --all-targets -- -D warnings

# Regenerate the tables in bytecode-spec/SPEC.md
spec:
    UPDATE_SPEC=1 cargo test -p svm-bytecode -p svm-vm --lib specification

# Run all that CI runs
ci:
    .ci/run
