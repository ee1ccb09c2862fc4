//! One type for everything that is wrong, shown by the terminal, the report and the preview.

use std::fmt;

use serde::{Deserialize, Serialize};

/// A warning, or the reason why a file was refused.
///
/// Its text may quote the designer's own, control characters included. [`Display`](fmt::Display)
/// is safe for a terminal; anything that prints the fields must escape them itself.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Diagnostic {
    /// The kind of problem, such as `loose-station`. Scripts may depend on it.
    pub code: String,
    /// The id of the object concerned.
    pub object: Option<String>,
    /// What is wrong.
    pub message: String,
    /// What to do about it.
    pub hint: String,
    /// The line of the file, counted from 1.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub line: Option<u32>,
}

/// The code of the error that a cancelled solve returns.
const CANCELLED: &str = "cancelled";

impl Diagnostic {
    /// A problem of the kind `code`, with what to do about it.
    pub fn new(code: &str, message: impl Into<String>, hint: impl Into<String>) -> Self {
        Self {
            code: code.to_owned(),
            object: None,
            message: message.into(),
            hint: hint.into(),
            line: None,
        }
    }

    /// Names the object concerned.
    #[must_use]
    pub fn about(mut self, object: impl Into<String>) -> Self {
        self.object = Some(object.into());
        self
    }

    /// Gives the line of the file.
    #[must_use]
    pub fn at_line(mut self, line: u32) -> Self {
        self.line = Some(line);
        self
    }

    /// Whether this is only the answer to [`Options::cancel`](crate::Options::cancel).
    pub fn is_cancelled(&self) -> bool {
        self.code == CANCELLED
    }

    pub(crate) fn cancelled() -> Self {
        Self::new(CANCELLED, "the solve was cancelled", "Nothing was changed.")
    }
}

/// The line and the message, without the hint.
impl fmt::Display for Diagnostic {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(line) = self.line {
            write!(f, "line {line}: ")?;
        }
        self.message.chars().try_for_each(|c| match c.is_control() {
            true => write!(f, "{}", c.escape_default()),
            false => write!(f, "{c}"),
        })
    }
}

impl std::error::Error for Diagnostic {}

/// The designer's text in quotes, on one line, and cut short if it is very long.
pub(crate) fn quoted(text: &str) -> String {
    const LONGEST: usize = 60;
    let words = text.split_whitespace().collect::<Vec<_>>().join(" ");
    match words.char_indices().nth(LONGEST) {
        Some((cut, _)) => format!("\"{}…\"", &words[..cut]),
        None => format!("\"{words}\""),
    }
}
