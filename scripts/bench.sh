#!/usr/bin/env bash
# Times seiche beside its first release and PyClaw, and prints the ratios.
#
#   scripts/bench.sh [PART]... [--rounds N]
#
#   SEICHE_DATA              the folder with monai/ and gibraltar/; without it those parts are left out
#   SEICHE_RELEASED          a program to compare with; by default the first release is built
#   SEICHE_BENCH_COARSENING  divides the cells of basin, monai and lake each way, for a quick trial

# Relative paths are the caller's, so these come before the move to the root of the checkout.
[[ ! ${SEICHE_DATA:-} ]] || SEICHE_DATA=$(realpath "$SEICHE_DATA")
[[ ${SEICHE_RELEASED:-} != */* ]] || SEICHE_RELEASED=$(realpath "$SEICHE_RELEASED")

# shellcheck source=scripts/lib/common.sh
source "$(dirname "$0")/lib/common.sh"

readonly release=0905391

build_release() {
    need git
    say "Building commit $release"
    mkdir -p "$target/$release"
    git archive $release | tar --extract --directory "$target/$release"
    (cd "$target/$release" && cargo build --release --locked --target-dir target)
}

build
if [[ ! ${SEICHE_RELEASED:-} ]]; then
    export SEICHE_RELEASED=$target/$release/target/release/seiche
    [[ -x $SEICHE_RELEASED ]] || build_release
fi
need gfortran
need_venv bench-venv numpy clawpack==5.14.0
relax_mpirun
"$target/bench-venv/bin/python" benches/compare.py "$@"
