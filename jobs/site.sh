# shellcheck shell=bash
# Everything that depends on your cluster. Source this file before building and before sbatch;
# each job sources it again.

# The same modules must serve the build and the jobs.
# module load gcc openmpi hdf5 llvm
# export HDF5_DIR=/path/to/parallel/hdf5

# export SBATCH_ACCOUNT=my-project
# export SBATCH_PARTITION=compute

# Where `cargo install` puts seiche.
export PATH=$PATH:${CARGO_HOME:-$HOME/.cargo}/bin

# What starts the ranks. If `srun --mpi=list` has no pmix, try "mpirun --bind-to none".
export SEICHE_LAUNCHER=${SEICHE_LAUNCHER:-srun --mpi=pmix}

# A folder that all nodes share, best on the parallel file system.
export SEICHE_RESULTS=${SEICHE_RESULTS:-results}
