//! The command line: one file a command.

mod alternatives;
mod check;
mod export;
mod extension;
mod failure;
mod import;
mod install;
mod job;
mod launcher;
mod new;
mod progress;
mod solve;
mod terminal;
mod undo;
mod watch;

use std::process::ExitCode;

use clap::{CommandFactory, Parser, Subcommand};

use crate::editor::illustrator::Launcher;
use crate::watch::WORKER_STACK;
use failure::Failure;

const EXAMPLES: &str = "\
Examples:
  metroink watch --new my-map.svg    start from an example city, and redraw it on every save
  metroink solve my-map.svg --set layout=orthogonal -o square.svg
  metroink import feed.zip -o city.svg
  metroink export my-map.svg -o poster.pdf

Exit codes: 0 done, with or without warnings; 1 refused, nothing written; 2 bad usage.";

/// Turns a rough SVG sketch into a finished, fully named metro map, in the same file.
#[derive(Parser)]
#[command(name = "metroink", version, after_help = EXAMPLES)]
struct Cli {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    /// Solve now, and again on every save
    Watch(watch::WatchArgs),
    /// Solve once
    Solve(solve::SolveArgs),
    /// Say what is read in a drawing and what is wrong, and leave it alone
    Check(check::CheckArgs),
    /// Start a drawing from a template
    New(new::NewArgs),
    /// Make a sketch from a GTFS feed, GeoJSON or a finished drawing
    Import(import::ImportArgs),
    /// Write the map as PNG, PDF or clean SVG, without the sketch, markers and notes
    Export(export::ExportArgs),
    /// Draw six different maps of a sketch on one sheet, to choose from
    Alternatives(alternatives::AlternativesArgs),
    /// Add metroink to the menus of Inkscape and Illustrator
    Install(install::InstallArgs),
    /// Put back the version before the present one
    Undo(undo::UndoArgs),
    /// Take back an undo
    Redo(undo::UndoArgs),
    /// Print the script that completes metroink's commands in a shell
    Completions {
        /// The shell to write it for
        shell: clap_complete::Shell,
    },
}

/// Runs the command that the process was started with.
pub fn run() -> ExitCode {
    if !cfg!(windows) {
        return answer();
    }
    // Windows gives the main thread an eighth of the stack that deeply nested drawings need.
    let worker = std::thread::Builder::new().stack_size(WORKER_STACK).spawn(answer);
    worker.map_or_else(
        |_| answer(),
        |worker| worker.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)),
    )
}

fn answer() -> ExitCode {
    let arguments: Vec<_> = std::env::args_os().skip(1).collect();
    let launcher = std::env::current_exe().ok().and_then(|program| Launcher::that_is(&program));
    let outcome = match (launcher, extension::Call::from_arguments(&arguments)) {
        (Some(launcher), _) => launcher::run(&launcher),
        (None, Some(call)) => call.run(),
        (None, None) => obey(Cli::parse().command),
    };
    outcome.map_or_else(
        |failure| {
            terminal::error(&failure);
            failure.exit_code()
        },
        |()| ExitCode::SUCCESS,
    )
}

fn obey(command: Command) -> Result<(), Failure> {
    match command {
        Command::Watch(args) => watch::run(args),
        Command::Solve(args) => solve::run(&args),
        Command::Check(args) => check::run(&args),
        Command::New(args) => new::run(&args),
        Command::Import(args) => import::run(args),
        Command::Export(args) => export::run(&args),
        Command::Alternatives(args) => alternatives::run(&args),
        Command::Install(args) => install::run(args),
        Command::Undo(args) => undo::undo(&args),
        Command::Redo(args) => undo::redo(&args),
        Command::Completions { shell } => completions(shell),
    }
}

fn completions(shell: clap_complete::Shell) -> Result<(), Failure> {
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Cli::command(), "metroink", &mut script);
    terminal::raw(&script).map_err(|error| Failure::refused(format!("cannot print: {error}")))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_arguments_are_consistent() {
        Cli::command().debug_assert();
    }
}
