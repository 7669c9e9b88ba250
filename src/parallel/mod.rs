//! MPI ranks and threads.
