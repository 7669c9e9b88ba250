#!/bin/bash
# The source problem of Elizarova and Ivanov (2020), 5, on a grid four times as fine as the paper's.
#SBATCH --job-name=dam-break-source
#SBATCH --ntasks=4 --cpus-per-task=4 --mem-per-cpu=1G
#SBATCH --time=0:30:00
#SBATCH --signal=B:USR1@300 --requeue
#SBATCH --output=%x-%j.log --open-mode=append

source jobs/launch.sh || exit
run_case dam-break-source --set 'grid.cells=[2000,2000]' "$@"
