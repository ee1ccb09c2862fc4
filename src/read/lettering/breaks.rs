//! Where to break a text into rows, and where to cut it short.

use serde::{Deserialize, Serialize};
use unicode_linebreak::{BreakClass, break_property, linebreaks};

use crate::svg::SOFT_HYPHEN;

/// A break between two letters must make a name this many em narrower than one at a space.
const MID_WORD: f64 = 1.5;

/// How a row follows the one above it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) enum Break {
    /// The designer typed it, or it is the first.
    Typed,
    AtSpace,
    InWord,
    /// At a soft hyphen, which shows at the end of the row above.
    Hyphenated,
}

pub(super) fn shortened(text: &str, longest: usize) -> String {
    match text.char_indices().nth(longest) {
        Some((cut, _)) => format!("{}…", &text[..cut]),
        None => text.to_owned(),
    }
}

/// Only for choosing where to break. The rows that result are measured.
pub(super) fn rough_width(text: &str) -> f64 {
    let width = |c: char| match c {
        SOFT_HYPHEN => 0.0,
        'i' | 'j' | 'l' | 't' | 'f' | 'r' | 'I' | ' ' | '.' | ',' | '\'' | '-' => 0.3,
        'm' | 'w' | 'M' | 'W' => 0.85,
        '\u{2e80}'.. => 1.0,
        _ if c.is_uppercase() => 0.7,
        _ => 0.55,
    };
    text.chars().map(width).sum()
}

/// Where a row may start. Scripts without spaces, and soft hyphens, follow the Unicode line breaking
/// algorithm. Elsewhere that allows more than reads well in a name.
fn cuts(text: &str) -> Vec<usize> {
    let joins = |c: char| matches!(c, '-' | '–' | '—' | '/' | '・');
    let is_unspaced = |c: char| {
        matches!(
            break_property(c.into()),
            BreakClass::Ideographic | BreakClass::ConditionalJapaneseStarter
        )
    };
    let allowed: Vec<usize> = linebreaks(text).map(|(at, _)| at).collect();
    let is_cut = |&((start, before), (at, after)): &((usize, char), (usize, char))| {
        let is_plain = start > 0 && (before == ' ' || joins(before));
        let is_unicodes =
            matches!(before, SOFT_HYPHEN | '\u{200b}') || is_unspaced(before) || is_unspaced(after);
        // A dash stays at the end of its row.
        after != ' ' && !joins(after) && (is_plain || is_unicodes && allowed.contains(&at))
    };
    text.char_indices()
        .zip(text.char_indices().skip(1))
        .filter(is_cut)
        .map(|(_, (at, _))| at)
        .collect()
}

/// A row as it shows. Only a soft hyphen that it was broken at does.
pub(super) fn shown(row: &str) -> String {
    let hyphen = if row.ends_with(SOFT_HYPHEN) { "-" } else { "" };
    row.replace(SOFT_HYPHEN, "") + hyphen
}

/// The text in two or three rows, broken so that the widest is least.
pub(super) fn balanced(text: &str, count: usize) -> Option<Vec<(Break, &str)>> {
    let cuts = cuts(text);
    let choices: Vec<Vec<usize>> = match count {
        2 => cuts.iter().map(|&cut| vec![0, cut, text.len()]).collect(),
        _ => (cuts.iter().enumerate())
            .flat_map(|(n, &a)| cuts[n + 1..].iter().map(move |&b| vec![0, a, b, text.len()]))
            .collect(),
    };
    let is_mid_word =
        |&&at: &&usize| text[..at].ends_with(|c: char| c.is_alphanumeric() || c == SOFT_HYPHEN);
    let widest = |ends: &[usize]| {
        ends.windows(2).map(|e| rough_width(text[e[0]..e[1]].trim_end())).fold(0.0, f64::max)
            + MID_WORD * ends[1..ends.len() - 1].iter().filter(is_mid_word).count() as f64
    };
    let best = choices.into_iter().min_by(|a, b| widest(a).total_cmp(&widest(b)))?;
    let row = |ends: &[usize]| {
        let after = match ends[0] {
            0 => Break::Typed,
            start if text[..start].ends_with(' ') => Break::AtSpace,
            start if text[..start].ends_with(SOFT_HYPHEN) => Break::Hyphenated,
            _ => Break::InWord,
        };
        (after, text[ends[0]..ends[1]].trim_end())
    };
    Some(best.windows(2).map(row).collect())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn rows_are_balanced_and_keep_their_dashes() {
        let rows = |text, count| {
            balanced(text, count).map(|rows| rows.iter().map(|r| r.1).collect::<Vec<_>>())
        };
        assert_eq!(rows("Hill of the Seven Winds", 2), Some(vec!["Hill of the", "Seven Winds"]));
        assert_eq!(rows("Harbour - Ferries", 2), Some(vec!["Harbour -", "Ferries"]));
        assert_eq!(rows("Stoke-upon-Water", 3), Some(vec!["Stoke-", "upon-", "Water"]));
        assert_eq!(rows("Observatory", 2), None);
        assert_eq!(rows("Haupt\u{ad}bahn\u{ad}hof", 2), Some(vec!["Haupt\u{ad}", "bahn\u{ad}hof"]));
        // No row starts with a small kana, a long vowel or a closing bracket.
        assert_eq!(rows("港町ショッピング", 2), Some(vec!["港町ショッ", "ピング"]));
        assert_eq!(rows("空港（北口）", 2), Some(vec!["空港", "（北口）"]));
    }
}
