# shellcheck shell=bash
# What the scripts share. Sourcing it moves to the root of the checkout.

set -euo pipefail
cd "$(dirname "${BASH_SOURCE[0]}")/../.."
target=$(realpath -m "${CARGO_TARGET_DIR:-target}")
PATH+=:/usr/sbin:/sbin

say() { printf '\n==> %s\n' "$*"; }

fail() {
    printf 'error: %s\n' "$*" >&2
    exit 1
}

has() { command -v "$1" >/dev/null; }

# Whether as_root will work. It asks for a password only of someone at a terminal.
may_be_root() {
    ((EUID == 0)) || { has sudo && { sudo -n true 2>/dev/null || { [[ -t 0 ]] && sudo -v; }; }; }
}

as_root() { if ((EUID == 0)); then "$@"; else sudo "$@"; fi; }

# wait_until SECONDS WHAT COMMAND...: repeats the command until it succeeds.
wait_until() {
    local deadline=$((SECONDS + $1)) what=$2
    until "${@:3}"; do
        ((SECONDS < deadline)) || fail "waited $1 s in vain for $what"
        sleep 0.1
    done
}

# Every number in a result file, with enough digits to tell any two apart.
numbers_in() { ncdump -p 9,17 "$1" | sed -n '/^data:/,$p' | grep .; }

check_same_bits() {
    local first second
    first=$(numbers_in "$1" | cksum) || fail "cannot read $1"
    second=$(numbers_in "$2" | cksum) || fail "cannot read $2"
    [[ $first == "$second" ]] || fail "$1 and $2 differ"
    echo "$1 has the same bits as $2"
}

# Lets Open MPI start as root, and start more ranks than there are cores. Other MPIs just do.
relax_mpirun() {
    export OMPI_ALLOW_RUN_AS_ROOT=1 OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1
    export OMPI_MCA_rmaps_base_oversubscribe=1                 # Open MPI 4
    export PRTE_MCA_rmaps_default_mapping_policy=:oversubscribe # Open MPI 5
}

# shellcheck source=scripts/lib/needs.sh
source scripts/lib/needs.sh

# Builds the program and puts it first on the PATH.
build() {
    need_build_tools
    say "Building seiche (the first time takes several minutes)"
    cargo build --release --locked
    PATH=$target/release:$PATH
}
