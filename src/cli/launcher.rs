//! The program as Illustrator's script opens it: it solves the drawings that are asked for, and answers in a file.

use std::panic::catch_unwind;
use std::path::Path;

use super::failure::Failure;
use super::terminal::harmless;
use super::{job, solve};
use crate::diagnostic::Diagnostic;
use crate::editor::illustrator::{Launcher, Request};

/// More would not fit in a dialog.
const MAX_WARNINGS: usize = 6;

pub(super) fn run(launcher: &Launcher) -> Result<(), Failure> {
    while let Some(request) = Request::take(&launcher.mailbox()) {
        // Illustrator stands still until it has an answer.
        let outcome = catch_unwind(|| solved(&request.drawing)).unwrap_or_else(|_| {
            Err(Failure::refused("metroink failed on this save")
                .hint("Please report this as a bug."))
        });
        match outcome {
            Ok(warnings) => request.answer(true, &listed(&warnings))?,
            Err(Failure { message, hint, .. }) => {
                let words = format!(
                    "The drawing is saved, but has no new map.\n\n{}",
                    paragraph(&message, &hint)
                );
                request.answer(false, &words)?;
            }
        }
    }
    Ok(())
}

/// The warnings of every attempt, since a `watch` that is quicker leaves nothing more to warn of.
fn solved(file: &Path) -> Result<Vec<Diagnostic>, Failure> {
    let mut warnings: Vec<Diagnostic> = Vec::new();
    solve::settle(file, None, &job::options_for(file), |report| {
        let earlier = warnings.len();
        for new in &report.warnings {
            if warnings[..earlier].iter().all(|old| old.message != new.message) {
                warnings.push(new.clone());
            }
        }
        Ok(())
    })?;
    Ok(warnings)
}

fn listed(warnings: &[Diagnostic]) -> String {
    let shown = warnings.iter().take(MAX_WARNINGS).map(|each| paragraph(&each.message, &each.hint));
    let more = (warnings.len() > MAX_WARNINGS)
        .then(|| format!("And {} more.", warnings.len() - MAX_WARNINGS));
    shown.chain(more).collect::<Vec<_>>().join("\n\n")
}

fn paragraph(message: &str, hint: &str) -> String {
    format!("\u{2022} {}\n{}", harmless(message), harmless(hint))
}
