#!/bin/bash
# The tables and pictures of a study whose runs have ended. jobs/study.sh submits it.
#SBATCH --ntasks=1 --mem-per-cpu=2G
#SBATCH --time=0:15:00
#SBATCH --output=%x-%j.log

source jobs/launch.sh || exit
launch converge "$@" --gather
