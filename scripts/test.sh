#!/usr/bin/env bash
# Runs the tests. Arguments go to `cargo test`, as in: scripts/test.sh --test restart
#
#   SEICHE_PYTHON  a Python with xarray and netCDF4; by default one is found or made
#   SEICHE_DATA    the folder of measured data; without it, the tests that read it are skipped

# shellcheck source=scripts/lib/common.sh
source "$(dirname "$0")/lib/common.sh"

reads_netcdf() { "$1" -c 'import netCDF4, xarray' 2>/dev/null; }

need_build_tools
need netcdf-bin
if [[ ! ${SEICHE_PYTHON:-} ]] && ! reads_netcdf python3; then
    need_venv test-venv xarray netCDF4
    SEICHE_PYTHON=$target/test-venv/bin/python
fi
export SEICHE_PYTHON=${SEICHE_PYTHON:-python3}
reads_netcdf "$SEICHE_PYTHON" || fail "$SEICHE_PYTHON cannot import xarray and netCDF4"

say "Building and running the tests"
cargo test --release --locked --no-fail-fast "$@"
say "The tests passed"
[[ ${SEICHE_DATA:-} ]] || echo "Those on measured data were skipped: SEICHE_DATA is not set."
