//! What every command shares: who prints, and the exit status.

use std::process::ExitCode;

/// Prints help, the version or a mistake in the arguments.
pub fn usage(usage: &clap::Error) -> ExitCode {
    usage.exit()
}
