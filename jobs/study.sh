#!/bin/bash
# Submits a convergence study: an array of its unfinished runs, and a job that gathers them.
#
#   jobs/study.sh NAME CASE --cells N,N,... [other options of `seiche converge`]

source jobs/site.sh || exit
set -euo pipefail

name=${1:?usage: jobs/study.sh NAME CASE --cells N,N,...}
study=("${@:2}" -o "$SEICHE_RESULTS/$name")
pending=$(seiche converge "${study[@]}" --list | awk -F '\t' '$3 == "pending" { print $1 }' | paste -sd ,)

gather=(--job-name="$name-gather")
if [[ $pending ]]; then
    array=$(sbatch --parsable --job-name="$name" --array="$pending" jobs/study-member.sbatch "${study[@]}")
    echo "Submitted array $array: members $pending of $name"
    # Not afterok: if a run fails, the gathering job names it, rather than wait for ever.
    gather+=(--dependency="afterany:${array%;*}")
fi
sbatch "${gather[@]}" jobs/study-gather.sbatch "${study[@]}"
