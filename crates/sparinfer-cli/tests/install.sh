#!/bin/sh
# Installs the committed code as users would, and runs it outside the checkout:
# from a git URL, from the output of `cargo package`, and as a library.
# The builds share one target directory and the debug profile, so that this takes minutes.
set -eu

repository=$(git -C "$(dirname "$0")" rev-parse --show-toplevel)
scratch=$(mktemp -d)
server=
trap '[ -z "$server" ] || kill "$server"; rm -rf "$scratch"' EXIT

# Start from the dependencies that the tests have compiled. Our own crates are left out: cargo takes
# a git checkout for unchanging, and would reuse them whatever they were built from.
built="${CARGO_TARGET_DIR:-$repository/target}/debug"
export CARGO_TARGET_DIR="$scratch/target" CARGO_PROFILE_DEV_DEBUG=false CARGO_INCREMENTAL=0
mkdir -p "$CARGO_TARGET_DIR/debug"
if [ -d "$built/deps" ]; then
    tar -c --format=pax -C "$built" --exclude='*sparinfer*' --exclude='it-*' --exclude='*rocksdb*' \
        -f - .fingerprint build deps | tar -x -C "$CARGO_TARGET_DIR/debug" -f -
fi

# A new repository, since cargo cannot fetch from a shallow one.
git init --quiet "$scratch/clone"
git -C "$repository" archive HEAD | tar -x -C "$scratch/clone" -f -
git -C "$scratch/clone" add --all --force
git -C "$scratch/clone" -c user.name=test -c user.email=test@example.org -c commit.gpgsign=false commit --quiet -m Install
url="file://$scratch/clone"
cp -R "$scratch/clone/fixtures/customers" "$scratch/customers"
cd "$scratch/customers"

# Runs the main job and fetches the workbench with the binary installed under $1.
check_binary() {
    "$1/bin/sparinfer" query --data data.ttl --context crm=ontology.ttl --query-file spend.rq | diff spend.tsv -
    "$1/bin/sparinfer" serve --bind 127.0.0.1:0 --data data.ttl >"$scratch/log" 2>&1 &
    server=$!
    address=
    for _ in $(seq 100); do
        address=$(grep -Eo 'http://127\.0\.0\.1:[0-9]+' "$scratch/log" | head -n 1)
        [ -z "$address" ] || break
        sleep 0.2
    done
    [ -n "$address" ] || { cat "$scratch/log"; exit 1; }
    curl --silent --show-error --fail --noproxy '*' -H 'Accept: text/html' "$address/" | grep -i '<script' >/dev/null
    kill "$server"
    server=
}

echo "== cargo install --git"
cargo install --quiet --debug --locked --root "$scratch/from-git" --git "$url" sparinfer-cli
check_binary "$scratch/from-git"

echo "== cargo package"
(cd "$scratch/clone" && cargo package --quiet --workspace --exclude sparinfer-bench --no-verify --target-dir "$scratch/packed")
mkdir "$scratch/crates"
echo '[patch.crates-io]' >"$scratch/patch.toml"
for archive in "$scratch"/packed/package/*.crate; do
    tar -xzf "$archive" -C "$scratch/crates"
    name=$(basename "$archive" .crate)
    # The crates are on no registry, so each stands in for its published self.
    case $name in
    sparinfer-cli-*) binary="$scratch/crates/$name" ;;
    *) echo "${name%-*} = { path = \"$scratch/crates/$name\" }" >>"$scratch/patch.toml" ;;
    esac
done
# This enters the stand-ins in the package's lock file, and keeps its other versions.
(cd "$binary" && cargo metadata --quiet --format-version 1 --config "$scratch/patch.toml" >/dev/null)
cargo install --quiet --debug --locked --root "$scratch/from-package" --path "$binary" --config "$scratch/patch.toml"
check_binary "$scratch/from-package"

echo "== the README's example, in a crate of its own"
cargo new --quiet --vcs none "$scratch/example"
echo "sparinfer = { git = \"$url\" }" >>"$scratch/example/Cargo.toml"
example=$(awk '/^```/ { if (inside) exit; inside = /^```rust/; next } inside' "$scratch/clone/README.md" | sed 's/^# //')
case $example in
'') echo "README.md has no Rust example" && exit 1 ;;
*'fn main'*) ;;
*'Ok::<'*) example="fn main() -> Result<(), Box<dyn std::error::Error>> { $example
}" ;;
*) example="fn main() -> Result<(), Box<dyn std::error::Error>> { $example
Ok(()) }" ;;
esac
printf '%s\n' "$example" >"$scratch/example/src/main.rs"
cp -R "$scratch/clone/fixtures" "$scratch/clone/Cargo.lock" "$scratch/example"
(cd "$scratch/example" && cargo run --quiet)

echo "All three work."
