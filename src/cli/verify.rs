//! `seiche verify`: run cases against their references.

mod table;

use super::session::{self, ThreadArgs};
use crate::analysis::verify::{self, Folder, Trial};
use crate::parallel::{Threads, World};
use crate::{Error, Result, simulation};
use std::path::PathBuf;
use std::process::ExitCode;
use table::Table;

/// Run cases, and compare the results with exact solutions and published values
#[derive(clap::Args)]
pub struct Args {
    /// Built-in cases, or case files with [[check]] tables [default: all built-in cases]
    #[arg(value_name = "CASE")]
    cases: Vec<String>,
    /// Add the long runs, on the papers' grids and to their times
    #[arg(long)]
    full: bool,
    /// Change a key in every run, as in physics.gravity=9
    #[arg(long = "set", value_name = "KEY=VALUE")]
    settings: Vec<String>,
    /// Keep the results of the runs in this folder
    #[arg(short, long, value_name = "DIR")]
    output: Option<PathBuf>,
    /// Replace results that are already in that folder
    #[arg(long, requires = "output")]
    overwrite: bool,
    #[command(flatten)]
    threads: ThreadArgs,
}

pub fn main(args: Args) -> ExitCode {
    simulation::catch_signals();
    session::parallel(args.threads.threads, |world, threads| {
        let trials = world.agree(verify::plan(&args.cases, &args.settings, args.full))?;
        let folder = match &args.output {
            Some(path) => {
                let files = trials.iter().flat_map(Trial::files).map(|(_, name)| name);
                Folder::kept(path, files, args.overwrite, world)?
            }
            None => Folder::temporary(world)?,
        };
        judge_all(&trials, &folder, world, threads)
    })
}

fn judge_all(
    trials: &[Trial],
    folder: &Folder,
    world: World,
    threads: &Threads,
) -> Result<ExitCode> {
    let mut table = Table::new(trials);
    world.agree(session::print(table.heading()))?;
    for trial in trials {
        let findings = match trial.judge(folder, world, threads) {
            Ok(Some(findings)) => findings,
            Ok(None) => {
                session::note("stopped by a signal");
                return Ok(ExitCode::from(session::STOPPED));
            }
            Err(error) => vec![Err(error); trial.expectations.len()],
        };
        folder.clear();
        world.on_root(|| session::print(table.rows(trial, &findings)))?;
    }
    world.on_root(|| {
        session::print(table.conclusion())?;
        if table.has_misses() { Err(Error::run("the verification failed")) } else { Ok(()) }
    })?;
    Ok(ExitCode::SUCCESS)
}
