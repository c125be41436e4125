# List the recipes.
default:
    @just --list

# Run the tests that need only Rust.
test:
    cargo test --workspace

# Check the layout, the lints and the API docs of the Rust code.
lint *options:
    cargo fmt --all --check
    cargo clippy --workspace --all-targets {{ options }} -- --deny warnings
    RUSTDOCFLAGS='--deny warnings' cargo doc --workspace --no-deps {{ options }}

# Compare the engine with the oracle on many random cases.
oracle cases="100000":
    PROPTEST_CASES={{ cases }} cargo test --release -p sparinfer-oracle differential -- --nocapture

# Measure against the peers, on a data folder or on generated data.
bench *arguments:
    cargo run --release -p sparinfer-bench -- {{ arguments }}

# Link the records of public data sets, and score the result.
bench-linkage data:
    cargo build --release
    python3 benches/linkage.py target/release/sparinfer {{ data }}

# Look for random queries whose work outgrows their data and their answer.
hunt-cliffs *arguments:
    cargo run --release -p sparinfer-bench --bin hunt-cliffs -- {{ arguments }}

# Measure each stage alone.
bench-parts:
    cargo bench -p sparinfer-bench

# Install the committed code from a git URL and from its packages, and run it.
check-install:
    crates/sparinfer-cli/tests/install.sh
