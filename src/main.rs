//! The `seiche` command.

fn main() -> std::process::ExitCode {
    seiche::cli::main()
}
