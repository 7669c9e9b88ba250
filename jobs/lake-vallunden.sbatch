#!/bin/bash
# Fifteen hours of tide in Lake Vallunden, Elizarova and Ivanov (2020), 6, on the paper's grid.
#SBATCH --job-name=lake-vallunden
#SBATCH --nodes=1 --ntasks=2 --cpus-per-task=4 --mem-per-cpu=1G
#SBATCH --time=1:00:00
#SBATCH --signal=B:USR1@300 --requeue
#SBATCH --output=%x-%j.log --open-mode=append

source jobs/launch.sh || exit
run_case lake-vallunden "$@"
