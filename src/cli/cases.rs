//! `seiche cases`.

use std::process::ExitCode;

#[derive(clap::Args)]
pub struct Args {}

pub fn main(_: Args) -> ExitCode {
    eprintln!("error: `cases` is not built yet");
    ExitCode::FAILURE
}
