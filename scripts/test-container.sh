#!/usr/bin/env bash
# Verifies the container image under mpirun. Then two containers on a private network run one MPI
# job over TCP, which must give one rank's bits, also when a container is killed half way.
#
#   scripts/test-container.sh [IMAGE]      by default it builds one, and removes it afterwards

# shellcheck source=scripts/lib/common.sh
source "$(dirname "$0")/lib/common.sh"

if ! docker info &>/dev/null; then
    echo "SKIPPED: no Docker engine answers here, so the image was neither built nor tested."
    exit 0
fi
need netcdf-bin

# The name of everything that this script makes.
name=seiche-test-$$
image=${1:-$name}
work=$(mktemp -d)

finish() {
    (($? == 0)) || find "$work" -name '*.log' -exec tail -n 20 {} + >&2
    docker rm --force "$name"-{alone,a,b} &>/dev/null || true
    for kind in network volume image; do docker $kind rm $name &>/dev/null || true; done
    rm -rf "$work"
}
trap finish EXIT

alone() { docker run --rm --init --pull never --name $name-alone --network $name --volume $name:/data "$@"; }

# The image has no ssh server. In its place a node runs the commands that arrive in a named pipe
# on the shared volume, which is how mpirun starts its daemon there. All else goes over TCP.
# shellcheck disable=SC2016 # for the container's shell
start_node() {
    docker run --detach --init --pull never --name "$name-$1" --hostname "node-$1" \
        --network $name --network-alias "node-$1" --volume $name:/data "$image" \
        sh -c 'p=$(hostname).pipe; [ -p $p ] || mkfifo $p; while :; do sh -c "$(cat $p)"; done' >/dev/null
    wait_until 60 "node $1 to start" on_a test -p "node-$1.pipe"
}

on_a() { docker exec $name-a "$@"; }

on_both() {
    on_a timeout --kill-after=10 300 mpirun --host node-a,node-b --bind-to none \
        --mca plm_rsh_agent /data/remote-shell --mca pml ob1 --mca btl self,tcp \
        --mca mpi_yield_when_idle 1 "$@"
}

check_against_one_rank() {
    docker cp --quiet "$name-a:/data/$1" "$work"
    check_same_bits "$work/$1" "$work/one-rank.nc"
}

(($#)) || scripts/build-image.sh "$image"
docker image ls "$image" --format 'The image holds {{.Size}}.'
docker volume create $name >/dev/null
docker network create --internal $name >/dev/null

say "mpirun -np 2 seiche verify"
(($(alone "$image" id -u) != 0)) || fail "the image runs as root"
alone "$image" mpirun -np 2 seiche verify

say "One rank, in one container"
run=(seiche run dam-breach --threads 1 --set time.end=100 --set output.every=50)
alone "$image" "${run[@]}" -o one-rank.nc

say "Two ranks, in two containers"
start_node a
start_node b
docker cp --quiet $name-a:/data/one-rank.nc "$work"
docker exec --interactive $name-a sh -c 'cat >remote-shell && chmod +x remote-shell' <<'END'
#!/bin/sh
node=$1
shift
echo "$*" >"/data/$node.pipe"
END
[[ $(on_both hostname | sort | xargs) == "node-a node-b" ]] || fail "the ranks are not on both nodes"
on_both "${run[@]}" -o two-nodes.nc
check_against_one_rank two-nodes.nc

say "Killing a container after the first checkpoint"
run+=(-o resumed.nc --resume)
on_both "${run[@]}" --set output.checkpoint_every=0.1 &>"$work/killed.log" &
wait_until 120 "a checkpoint" on_a test -s resumed.nc.checkpoint
docker rm --force $name-b >/dev/null
if wait $!; then fail "the job ended before its node was killed"; fi

say "Resuming with a new container"
start_node b
on_both "${run[@]}" --json | tee "$work/resumed.log"
grep -q '"first_step":[1-9]' "$work/resumed.log" || fail "the job did not go on from its checkpoint"
check_against_one_rank resumed.nc
say "The image passed"
