//! The `metroink` command.

fn main() -> std::process::ExitCode {
    metroink::cli::run()
}
