//! A text as runs of letters, each with its whole style.

use serde::{Deserialize, Serialize};

use super::element::Element;
use super::markup::{Digits, Tag};
use super::properties::Properties;
use crate::geometry::growth;

/// Letters that are set alike. White space may be part of a run, and a line feed ends a row.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct TextRun {
    pub(crate) text: String,
    pub(crate) style: Properties,
}

impl Element<'_> {
    /// The runs of a text that is a part of `object`. Nothing is inherited from above `top`.
    pub(crate) fn runs(self, object: Self, top: Self) -> Vec<TextRun> {
        let (scale, mut runs) = (growth(self.transform()), Vec::new());
        for row in self.row_pieces() {
            for piece in row {
                let mut style = piece.span.properties(object, top);
                if piece.rise != 0.0 {
                    style.set_length(
                        "baseline-shift",
                        style.length("baseline-shift").unwrap_or(0.0) + piece.rise * scale,
                    );
                }
                runs.push(TextRun { text: piece.text.to_owned(), style });
            }
            runs.last_mut().into_iter().for_each(|last: &mut TextRun| last.text.push('\n'));
        }
        runs
    }
}

impl TextRun {
    /// Each character with its style.
    fn letters(runs: &[Self]) -> impl Iterator<Item = (char, &Properties)> + Clone {
        runs.iter().flat_map(|run| run.text.chars().map(move |letter| (letter, &run.style)))
    }

    /// The styles of the letters of two texts, letter by letter, with each stretch of one pair once.
    pub(crate) fn pairs<'r>(a: &'r [Self], b: &'r [Self]) -> Vec<(&'r Properties, &'r Properties)> {
        let styles = |runs| {
            Self::letters(runs).filter(|letter| !letter.0.is_whitespace()).map(|letter| letter.1)
        };
        let mut pairs: Vec<_> = styles(a).zip(styles(b)).collect();
        pairs.dedup_by(|next, last| std::ptr::eq(next.0, last.0) && std::ptr::eq(next.1, last.1));
        pairs
    }

    /// With every length in the em of the given size.
    pub(crate) fn in_em(self, size: f64) -> Self {
        Self { style: self.style.scaled(1.0 / size, Digits::IN_EM), ..self }
    }

    /// The style that most letters have, and of equals the first.
    pub(crate) fn main_style(runs: &[Self]) -> Properties {
        let count = |run: &&Self| {
            let alike = runs.iter().filter(|other| other.style == run.style);
            alike.map(|other| other.text.trim().chars().count()).sum::<usize>()
        };
        runs.iter().rev().max_by_key(count).map(|run| run.style.clone()).unwrap_or_default()
    }

    /// The runs of each of `rows`, which spell the same words but may be spaced and broken
    /// otherwise, leave some out, or add a mark.
    pub(crate) fn styled(rows: &[&str], runs: &[Self]) -> Vec<Vec<Self>> {
        let plain = Properties::default();
        let (mut source, mut style) =
            (Self::letters(runs), runs.first().map_or(&plain, |run| &run.style));
        let mut style_of = |letter: char| {
            let mut ahead = source.clone();
            let found = match letter.is_whitespace() {
                true => ahead.next().filter(|next| next.0.is_whitespace()),
                false => {
                    ahead.find(|next| next.0 == letter || (next.0, letter) == (SOFT_HYPHEN, '-'))
                }
            };
            if let Some((_, own)) = found {
                (source, style) = (ahead, own);
            }
            style
        };
        let row = |row: &&str| {
            let mut runs: Vec<Self> = Vec::new();
            for letter in row.chars() {
                match (style_of(letter), runs.last_mut()) {
                    (style, Some(last)) if last.style == *style => last.text.push(letter),
                    (style, _) => runs.push(Self { text: letter.into(), style: style.clone() }),
                }
            }
            runs
        };
        rows.iter().map(row).collect()
    }

    /// The properties that all of these runs have with one value.
    pub(crate) fn shared<'r>(runs: impl IntoIterator<Item = &'r Self>) -> Properties {
        let mut runs = runs.into_iter();
        let mut shared = runs.next().map(|first| first.style.clone()).unwrap_or_default();
        runs.for_each(|run| shared.retain(|name, value| run.style.get(name) == Some(value)));
        shared
    }

    /// Writes a row into `holder`, which already has `inherited`. Lengths are multiplied by `unit`.
    pub(crate) fn write(
        row: &[Self],
        holder: Tag,
        inherited: &Properties,
        unit: f64,
        digits: Digits,
    ) -> Tag {
        row.iter().fold(holder, |holder, run| match run.style.changes_from(inherited, 0.0) {
            own if own.is_empty() => holder.text(&run.text),
            own => holder.child(own.apply(Tag::new("tspan"), unit, digits).text(&run.text)),
        })
    }
}

/// Shows as a hyphen where a row breaks at it, and else not at all.
pub(crate) const SOFT_HYPHEN: char = '\u{ad}';
