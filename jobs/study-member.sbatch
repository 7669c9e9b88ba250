#!/bin/bash
# One run of a convergence study, as a task of an array. jobs/study.sh submits it.
#SBATCH --nodes=1 --ntasks=2 --cpus-per-task=2 --mem-per-cpu=1G
#SBATCH --time=2:00:00
#SBATCH --signal=B:USR1@300 --requeue
#SBATCH --output=%x-%A_%a.log --open-mode=append

source jobs/launch.sh || exit
launch converge "$@" --member "$SLURM_ARRAY_TASK_ID"
