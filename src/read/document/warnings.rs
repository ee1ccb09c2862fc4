//! The warnings of one run.

use crate::diagnostic::Diagnostic;
use crate::svg::Element;

/// Finding an object's line means counting through the file, so only this many warnings get one.
const MOST_WITH_A_LINE: usize = 200;

#[derive(Clone, Debug, Default)]
pub(crate) struct Warnings(Vec<Diagnostic>);

impl Warnings {
    /// Warns about an object of the drawing.
    pub(crate) fn add(
        &mut self,
        object: Element,
        code: &str,
        message: impl Into<String>,
        hint: impl Into<String>,
    ) {
        self.add_as(object, object.id(), Diagnostic::new(code, message, hint));
    }

    /// The same for an object that the report knows by `id`.
    pub(crate) fn add_as(&mut self, object: Element, id: Option<&str>, mut warning: Diagnostic) {
        warning.object = id.map(str::to_owned);
        warning.line = (self.0.len() < MOST_WITH_A_LINE).then(|| object.line());
        self.0.push(warning);
    }

    pub(crate) fn push(&mut self, warning: Diagnostic) {
        self.0.push(warning);
    }

    pub(crate) fn extend(&mut self, more: Self) {
        self.0.extend(more.0);
    }

    pub(crate) fn into_vec(self) -> Vec<Diagnostic> {
        self.0
    }
}
