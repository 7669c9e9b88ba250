#!/usr/bin/env bash
# Times seiche beside PyClaw and prints the ratios: scripts/bench.sh [PART]... [--rounds N]

# shellcheck source=scripts/lib/common.sh
source "$(dirname "$0")/lib/common.sh"

build
need gfortran
need_venv bench-venv numpy clawpack==5.14.0
relax_mpirun
"$target/bench-venv/bin/python" benches/compare.py "$@"
