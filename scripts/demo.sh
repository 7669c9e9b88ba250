#!/usr/bin/env bash
# Builds seiche, runs the 500 x 500 dam breach on two ranks, and draws it.

# shellcheck source=scripts/lib/common.sh
source "$(dirname "$0")/lib/common.sh"

show_and_run() {
    say "$*"
    "$@"
}

build
relax_mpirun
mkdir -p results
show_and_run mpirun -np 2 seiche run dam-breach -o results/dam-breach.nc --overwrite
show_and_run seiche plot results/dam-breach.nc -o results/dam-breach.png

cat <<END

Program  $target/release/seiche
Result   $PWD/results/dam-breach.nc
Picture  $PWD/results/dam-breach.png
END
