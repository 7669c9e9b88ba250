//! `seiche plot`.

use std::process::ExitCode;

#[derive(clap::Args)]
pub struct Args {}

pub fn main(_: Args) -> ExitCode {
    eprintln!("error: `plot` is not built yet");
    ExitCode::FAILURE
}
