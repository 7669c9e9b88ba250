#!/bin/bash
# Submits the fine-grid studies in 1D: Tests 1 and 2 of Elizarova and Ivanov (2018), and problem 3.2
# of Elizarova and Ivanov (2020).
#
#   jobs/fine-1d-studies.sh [N,N,...]

set -eu
for case in two-layer-test1 two-layer-test2 pollutant-dam-break; do
    jobs/study.sh "$case-study" "$case" --cells "${1:-10000,20000,40000,80000,160000}"
done
