//! What no command can be made to do on purpose. Each test starts itself again under `mpirun`.

use super::{Job, World};
use crate::{Error, Result};
use std::process::Command;

/// Runs `work` on three ranks, and returns the exit status and the error messages.
fn on_three_ranks(work: fn(World) -> Result<()>) -> (i32, Vec<String>) {
    if std::env::var_os("OMPI_COMM_WORLD_RANK").is_some() {
        let job = Job::start().unwrap();
        let outcome = job.conclude(work(job.world()));
        drop(job);
        std::process::exit(outcome.map_or_else(|error| error.exit_status().into(), |()| 0));
    }
    let (this_test, session) = (std::thread::current(), tempfile::tempdir().unwrap());
    let output = Command::new("mpirun")
        .args("--allow-run-as-root --oversubscribe --timeout 120 -np 3".split(' '))
        .args("--mca pml ob1 --mca btl self,vader --mca mpi_yield_when_idle 1".split(' '))
        .arg(std::env::current_exe().unwrap())
        .args(["--exact", this_test.name().unwrap(), "--nocapture"])
        .env("TMPDIR", session.path())
        .output()
        .unwrap();
    let stderr = String::from_utf8_lossy(&output.stderr);
    let errors = stderr.lines().filter(|line| line.starts_with("error: "));
    (output.status.code().unwrap(), errors.map(String::from).collect())
}

#[test]
fn reductions_leave_nothing_to_the_order_of_the_ranks() {
    let outcome = on_three_ranks(|world| {
        let rank = world.rank();
        let mut values =
            [[1.0, -f64::NAN, 3.0], [-0.0, 0.0, -0.0], [-3.0, -1.0, -2.0]].map(|of| of[rank]);
        world.max(&mut values);
        assert!(values[0].is_nan() && values[1].to_bits() == 0 && values[2] == -1.0);
        let mut sums = vec![[[1e300, 0.1, -1e300][rank]].into_iter().collect(); 40];
        world.sum(&mut sums);
        assert!(sums.iter().all(|sum| sum.value() == 0.1));
        let outcomes = [Ok(()), Err(Error::input("first")), Err(Error::run("second"))];
        assert_eq!(world.agree(outcomes[rank].clone()), outcomes[1]);
        Ok(())
    });
    assert_eq!(outcome, (0, vec![]));
}

#[test]
fn a_panic_on_one_rank_ends_all() {
    let (status, errors) = on_three_ranks(|world| {
        assert_ne!(world.rank(), 1);
        world.agree(Ok(()))
    });
    assert!(status == 1 && errors.len() == 1, "{status} {errors:?}");
    assert!(errors[0].starts_with("error: rank 1: panicked"));
}

#[test]
fn an_error_that_the_others_never_hear_of_ends_all() {
    let outcome = on_three_ranks(|world| match world.rank() {
        0 => Err(Error::input("alone")),
        _ => world.agree(Ok(())),
    });
    assert_eq!(outcome, (2, vec!["error: rank 0: alone".to_owned()]));
}
