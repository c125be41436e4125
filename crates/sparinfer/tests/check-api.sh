#!/usr/bin/env bash
# Fails if an item of the released API is gone or has changed. Needs cargo-public-api.
set -euo pipefail
released=28c8109
cd "$(dirname "$0")/../../.."
if ! git cat-file -e "$released^{commit}" 2>/dev/null; then
    echo "The released commit $released is not in this clone, so the API is not checked."
    exit
fi
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
mkdir "$scratch/released"
git archive "$released" | tar -x -m -C "$scratch/released" -f -
export CARGO_TARGET_DIR=${CARGO_TARGET_DIR:-$PWD/target}

# rustdoc's JSON is unstable. Only rustdoc is let off, so that nothing is compiled anew.
printf '#!/bin/sh\nRUSTC_BOOTSTRAP=1 exec rustdoc "$@"\n' >"$scratch/rustdoc"
chmod +x "$scratch/rustdoc"

# One line for each item, without the paths of private modules, which may change.
items() {
    cargo-public-api --omit blanket-impls --rustdoc-json "$CARGO_TARGET_DIR/doc/$1.json" |
        sed -E 's/\bsparinfer(_[a-z]+)?(::[a-z_0-9]+)*::([A-Z])/\3/g'
}

# The tool does not look into what is exported from another crate, so those types are picked by name.
api() {
    cd "$1"
    rm -f "$CARGO_TARGET_DIR"/doc/sparinfer*.json
    RUSTDOC=$scratch/rustdoc RUSTDOCFLAGS='-Z unstable-options --output-format json' \
        cargo doc --quiet --no-deps -p sparinfer -p sparinfer-proof -p sparinfer-remote -p sparinfer-syntax \
        --features sparinfer/endpoint
    items sparinfer | tee "$scratch/own"
    exported=$(sed -n 's/^pub use \([A-Z][A-Za-z]*\)$/\1/p' "$scratch/own" | paste -s -d '|')
    for crate in sparinfer_proof sparinfer_remote sparinfer_syntax; do
        items $crate | grep -E "(pub ((const )?fn |struct |enum |type )?| for |^impl(<[^>]*>)? )($exported)\b"
    done
}

# Cargo would take the crates of one version for those of the other, if they shared a folder.
(CARGO_TARGET_DIR+=/released && api "$scratch/released") >"$scratch/before"
(api .) >"$scratch/now"
if grep -vxFf "$scratch/now" "$scratch/before"; then
    echo "These items of the released API are gone or have changed."
    exit 1
fi
echo "All $(wc -l <"$scratch/before") items of the released API stand."
