//! Everything that is printed. Results go to standard output, problems to standard error.
//!
//! A closed pipe is no reason to abandon a write or to stop a daemon, so printing never fails.

use std::io::{self, Write};
use std::path::Path;
use std::time::Duration;

use anstyle::{AnsiColor, Style};

use super::failure::Failure;
use crate::diagnostic::Diagnostic;
use crate::report::Report;

const ERROR: Style = AnsiColor::Red.on_default().bold();
const WARNING: Style = AnsiColor::Yellow.on_default().bold();
const HINT: Style = AnsiColor::Cyan.on_default();
/// More than a screenful helps nobody; `check` and the report list them all.
const MAX_WARNINGS: usize = 12;

/// One line of output.
pub(super) fn say(text: impl AsRef<str>) {
    let _ = writeln!(io::stdout(), "{}", harmless(text.as_ref()));
}

/// One line about a file.
pub(super) fn tell(file: &Path, text: impl AsRef<str>) {
    say(format!("{}: {}", file.display(), text.as_ref()));
}

/// Output that is meant for another program.
pub(super) fn raw(bytes: &[u8]) -> io::Result<()> {
    let mut out = io::stdout().lock();
    out.write_all(bytes).and_then(|()| out.flush())
}

pub(super) fn error(failure: &Failure) {
    problem(ERROR, "error", &failure.message, &failure.hint);
}

pub(super) fn warning(file: &Path, warning: &Diagnostic) {
    problem(WARNING, "warning", &format!("{}: {warning}", file.display()), &warning.hint);
}

/// The first few warnings, and how to see the rest.
pub(super) fn warnings(file: &Path, warnings: &[Diagnostic]) {
    warnings.iter().take(MAX_WARNINGS).for_each(|each| warning(file, each));
    if warnings.len() > MAX_WARNINGS {
        let more = format!("{}: and {} more", file.display(), warnings.len() - MAX_WARNINGS);
        problem(WARNING, "warning", &more, "`metroink check FILE` or --report R.json lists them");
    }
}

fn problem(style: Style, kind: &str, message: &str, hint: &str) {
    let mut text = format!("{style}{kind}:{style:#} {}\n", harmless(message));
    if !hint.is_empty() {
        text += &format!("  {HINT}hint:{HINT:#} {}\n", harmless(hint));
    }
    let _ = anstream::stderr().write_all(text.as_bytes());
}

/// Names come from other people's files, and must not be able to steer the terminal.
pub(super) fn harmless(text: &str) -> String {
    let mut shown = String::with_capacity(text.len());
    for c in text.chars() {
        match c.is_control() {
            true => shown.extend(c.escape_default()),
            false => shown.push(c),
        }
    }
    shown
}

/// "1 line", "2 lines".
pub(super) fn count(number: usize, noun: &str) -> String {
    format!("{number} {noun}{}", if number == 1 { "" } else { "s" })
}

/// "98 stations on 5 lines".
pub(super) fn network(stations: usize, lines: usize) -> String {
    format!("{} on {}", count(stations, "station"), count(lines, "line"))
}

/// The line that sums up one solve.
pub(super) fn summary(report: &Report, outcome: &str, took: Duration) -> String {
    let time = match took.as_millis() {
        millis @ ..1000 => format!("{millis} ms"),
        _ => format!("{:.1} s", took.as_secs_f64()),
    };
    let network = network(report.stations.len(), report.lines.len());
    let warnings = match report.warnings.len() {
        0 => String::new(),
        number => format!(", {}", count(number, "warning")),
    };
    format!("{outcome}: {network}, {}, {time}{warnings}", report.layout)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn control_characters_are_spelt_out() {
        assert_eq!(harmless("Süd\u{1b}[2J\n"), "Süd\\u{1b}[2J\\n");
    }
}
