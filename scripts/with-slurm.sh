#!/usr/bin/env bash
# Runs a command, as root, beside a real Slurm of one node that ends with it.
#
#   scripts/with-slurm.sh bash
#
# Slurm gets its own network, processes and host name, so it disturbs no other Slurm on the machine.
# The node claims 16 CPUs, whatever it has, so that the files in jobs/ fit as they are.

caller=$PWD
script=$(realpath "$0")
# shellcheck source=scripts/lib/common.sh
source "$(dirname "$0")/lib/common.sh"

(($#)) || fail "usage: scripts/with-slurm.sh COMMAND..."
if [[ $1 != --inside ]]; then
    need slurmctld slurmd slurm-client munge iproute2
    may_be_root || fail "starting Slurm takes root"
    cd "$caller"
    as_root env PATH="$PATH" unshare --net --uts --pid --mount-proc --kill-child "$script" --inside "$@"
    exit
fi
shift

configure() {
    cat <<END
ClusterName=seiche
SlurmctldHost=localhost(127.0.0.1)
SlurmUser=root
AuthInfo=socket=$state/munge.socket
StateSaveLocation=$state/controller
SlurmdSpoolDir=$state/node
SlurmctldPidFile=$state/slurmctld.pid
SlurmdPidFile=$state/slurmd.pid
SlurmctldLogFile=$state/slurmctld.log
SlurmdLogFile=$state/slurmd.log
TmpFS=$state
MailProg=/bin/true
MessageTimeout=60
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
SchedulerParameters=batch_sched_delay=0,sched_interval=1
SlurmdParameters=config_overrides
MinJobAge=3600
NodeName=localhost NodeAddr=127.0.0.1 CPUs=16 RealMemory=32768
PartitionName=test Nodes=localhost Default=YES
END
}

node_is_idle() { [[ $(sinfo --noheader --format=%t 2>/dev/null) == idle ]]; }

hostname localhost
ip link set lo up
# Slurm resolves no name unless the machine has some address other than 127.0.0.1.
ip address add 127.0.0.2/8 dev lo

# A private /run: its files go when the namespace does.
mount -t tmpfs -o mode=755 tmpfs /run
# Open MPI names shared memory after the host and the job, which two such Slurms have in common.
mount -t tmpfs tmpfs /dev/shm
state=/run/slurm
mkdir -p $state/{controller,node}
trap '(($? == 0)) || tail -n 15 $state/*.log >&2' EXIT
export SLURM_CONF=$state/slurm.conf
configure >$SLURM_CONF

mungekey --create --keyfile=$state/munge.key
munged --key-file=$state/munge.key --socket=$state/munge.socket --pid-file=$state/munged.pid \
    --log-file=$state/munged.log --seed-file=$state/munged.seed
slurmctld
slurmd
wait_until 60 "Slurm to start" node_is_idle
trap - EXIT

relax_mpirun
export OMPI_MCA_orte_tmpdir_base=$state
export OMPI_MCA_mpi_yield_when_idle=1  # the CPUs are fewer than they seem
export OMPI_MCA_oob_tcp_if_include=lo  # Open MPI would not use the only interface here
cd "$caller"
"$@"
