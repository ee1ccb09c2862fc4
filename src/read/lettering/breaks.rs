//! Where to break a text into rows, and where to cut it short.

use serde::{Deserialize, Serialize};

/// How a row follows the one above it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) enum Break {
    /// The designer typed it, or it is the first.
    Typed,
    AtSpace,
    InWord,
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
        'i' | 'j' | 'l' | 't' | 'f' | 'r' | 'I' | ' ' | '.' | ',' | '\'' | '-' => 0.3,
        'm' | 'w' | 'M' | 'W' => 0.85,
        '\u{2e80}'.. => 1.0,
        _ if c.is_uppercase() => 0.7,
        _ => 0.55,
    };
    text.chars().map(width).sum()
}

/// The text in two or three rows, broken at spaces and hyphens so that the widest is least.
pub(super) fn balanced(text: &str, count: usize) -> Option<Vec<(Break, &str)>> {
    let joins = |c: char| matches!(c, '-' | '–' | '—' | '/' | '・');
    let cuts = text.char_indices().filter(|&(at, c)| at > 0 && (c == ' ' || joins(c)));
    let cuts = cuts.map(|(at, c)| at + c.len_utf8());
    // A dash stays at the end of its row.
    let cuts: Vec<usize> =
        cuts.filter(|&at| text[at..].starts_with(|c| c != ' ' && !joins(c))).collect();
    let choices: Vec<Vec<usize>> = match count {
        2 => cuts.iter().map(|&cut| vec![0, cut, text.len()]).collect(),
        _ => (cuts.iter().enumerate())
            .flat_map(|(n, &a)| cuts[n + 1..].iter().map(move |&b| vec![0, a, b, text.len()]))
            .collect(),
    };
    let widest = |ends: &[usize]| {
        ends.windows(2).map(|e| rough_width(text[e[0]..e[1]].trim_end())).fold(0.0, f64::max)
    };
    let best = choices.into_iter().min_by(|a, b| widest(a).total_cmp(&widest(b)))?;
    let row = |ends: &[usize]| {
        let after = match ends[0] {
            0 => Break::Typed,
            start if text[..start].ends_with(' ') => Break::AtSpace,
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
    }
}
