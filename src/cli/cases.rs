//! `seiche cases`: list the built-in cases, or print one.

use super::session;
use crate::case::built_in;
use crate::{Error, Result};
use std::process::ExitCode;

/// List the built-in cases, or print one to start from
#[derive(clap::Args)]
pub struct Args {
    /// The case to print
    name: Option<String>,
}

pub fn main(args: Args) -> ExitCode {
    session::serial(|| args.name.as_deref().map_or_else(list, print))
}

fn list() -> Result<()> {
    let width = built_in::names().map(str::len).max().unwrap_or(0);
    built_in::names().try_for_each(|name| {
        session::print(format!("{name:width$}  {}", built_in::title(name).unwrap_or_default()))
    })
}

fn print(name: &str) -> Result<()> {
    let unknown = || Error::input(format!("no built-in case `{name}`; {}", built_in::advice(name)));
    session::print(built_in::text(name).ok_or_else(unknown)?.trim_end())
}
