//! A line's name as its badges and the legend show it.

use std::sync::Arc;

use kurbo::Size;

use super::breaks::{balanced, rough_width, shortened, shown};
use super::icons::Icon;
use crate::model::{ByLine, LineId, StationId};
use crate::read::document::split_code;
use crate::read::sketch::{Sketch, SketchedLine};
use crate::svg::{FontSpec, Fonts, Measured};

/// The size of a badge's letters, for a code and for a longer name, in em.
const CODE_TYPE: f64 = 0.78;
const NAME_TYPE: f64 = 0.64;
/// The height of a badge with one row, and the room beside its letters, in em.
const HEIGHT: f64 = 1.15;
const PADDING: f64 = 0.28;
/// A shape of the designer's fills less of its box than a plate does.
const EMBLEM_HEIGHT: f64 = 1.4;
/// A name wider than this many em of its own letters is no code, and over this, takes two rows.
const WIDEST_CODE: f64 = 3.0;
const WIDEST_ROW: f64 = 6.5;
/// The characters of a name that a badge holds, and an entry of the legend.
const LONGEST_BADGE: usize = 36;
const LONGEST_ENTRY: usize = 80;

/// A text and its measures.
pub(crate) type MeasuredText = (String, Arc<Measured>);

#[derive(Clone, Debug)]
pub(crate) struct LineName {
    /// The one or two rows of its badge.
    pub(crate) badge: Vec<MeasuredText>,
    pub(crate) entry: MeasuredText,
    /// Whether the badge shows a code that the entry does not.
    pub(crate) has_code: bool,
    /// The icon that is its badge, and the size of that in em.
    pub(crate) emblem: Option<(usize, Size)>,
    /// The legend's words for each livery after its own.
    pub(crate) stretches: Vec<MeasuredText>,
}

impl LineName {
    /// Of `1: Harbour line`, badges show the `1` and the legend adds the rest.
    pub(super) fn of_all(
        sketch: &Sketch,
        icons: &[Icon],
        family: &str,
        fonts: &Fonts,
    ) -> ByLine<Self> {
        let lines = &sketch.lines;
        let codes: Vec<&str> = lines
            .iter()
            .map(|line| split_code(&line.name).map_or(&*line.name, |(code, _)| code))
            .collect();
        let font = |weight| FontSpec { family: family.to_owned(), weight, ..FontSpec::default() };
        let (mut rows, mut counts) = (Vec::new(), Vec::new());
        for (line, code) in lines.iter().zip(without_common_word(&codes)) {
            let code = shortened(code, LONGEST_BADGE);
            let broken = balanced(&code, 2).filter(|_| rough_width(&code) > WIDEST_ROW);
            let parts =
                broken.map_or(vec![&*code], |parts| parts.iter().map(|part| part.1).collect());
            counts.push(parts.len());
            rows.extend(parts.iter().map(|&part| (font(700), shown(part))));
            let name = split_code(&line.name).map_or(&*line.name, |(_, rest)| rest);
            let entry = line.liveries[0]
                .note
                .as_ref()
                .map_or_else(|| name.to_owned(), |note| format!("{name} ({note})"));
            rows.push((font(400), shortened(&entry, LONGEST_ENTRY)));
        }
        let measures = fonts.measure(&rows);
        let mut words = rows.into_iter().map(|(_, text)| text).zip(measures);
        let owners: Vec<Option<LineId>> =
            icons.iter().map(|icon| sketch.line_names.called(&icon.name)).collect();
        let name = |((id, line), count): ((LineId, &SketchedLine), usize)| {
            let (badge, has_code) =
                (words.by_ref().take(count).collect(), line.name.contains(": "));
            let emblem = owners.iter().rposition(|&owner| owner == Some(id));
            let emblem = emblem.map(|icon| (icon, icons[icon].size() * EMBLEM_HEIGHT));
            let stretches = (1..line.liveries.len())
                .map(|livery| entry(&stretch_words(sketch, id, livery), family, fonts));
            Some(Self {
                badge,
                entry: words.next()?,
                has_code,
                emblem,
                stretches: stretches.collect(),
            })
        };
        lines.iter_enumerated().zip(counts).filter_map(name).collect()
    }

    fn width(&self) -> f64 {
        self.badge.iter().map(|(_, measured)| measured.width).fold(0.0, f64::max)
    }

    /// The size of its letters in a badge, which is also the step from row to row, in em.
    pub(crate) fn type_size(&self) -> f64 {
        if self.width() > WIDEST_CODE { NAME_TYPE } else { CODE_TYPE }
    }

    /// In em.
    pub(crate) fn badge_size(&self) -> Size {
        if let Some((_, size)) = self.emblem {
            return size;
        }
        let width = self.width() * self.type_size() + 2.0 * PADDING;
        Size::new(width.max(HEIGHT), HEIGHT + (self.badge.len() - 1) as f64 * self.type_size())
    }
}

/// A stretch's note, or else the stations between which it runs.
fn stretch_words(sketch: &Sketch, line: LineId, livery: usize) -> String {
    let tracks = sketch.stretch(line, livery).map(|track| &sketch.network.tracks[track]);
    let mut stops: Vec<StationId> = tracks.flat_map(|track| [track.from, track.to]).collect();
    stops.sort_unstable();
    let ends = stops.chunk_by(|a, b| a == b).filter(|same| same.len() == 1);
    let ends: Vec<String> = ends.map(|end| sketch.stations[end[0]].plain_name()).collect();
    sketch.lines[line].liveries[livery].note.clone().unwrap_or_else(|| match &ends[..] {
        [from, to] => format!("{from} – {to}"),
        _ => sketch.lines[line].name.clone(),
    })
}

/// Any words as an entry of the legend.
pub(super) fn entry(words: &str, family: &str, fonts: &Fonts) -> MeasuredText {
    let row = (
        FontSpec { family: family.to_owned(), ..FontSpec::default() },
        shortened(words, LONGEST_ENTRY),
    );
    let measured = fonts.measure(std::slice::from_ref(&row)).remove(0);
    (row.1, measured)
}

/// The names without a first or last word, such as "Line", that most of them share.
fn without_common_word<'n>(names: &[&'n str]) -> Vec<&'n str> {
    type Cut = fn(&str) -> Option<(&str, &str)>;
    let last: Cut = |name| {
        let word = name.rsplit_once(' ').map(|(rest, word)| (word, rest));
        word.or_else(|| {
            ["線", "线", "선"].iter().find_map(|&word| Some((word, name.strip_suffix(word)?)))
        })
    };
    let first: Cut = |name| name.split_once(' ');
    let mut names = names.to_vec();
    for cut in [last, first] {
        let mut words: Vec<String> =
            names.iter().filter_map(|name| Some(cut(name)?.0.to_lowercase())).collect();
        words.sort();
        // A letter or two, as in "U 1", is part of a code.
        let is_word = |word: &String| word.len() > 2 && word.chars().all(char::is_alphabetic);
        let is_common =
            |same: &&[String]| same.len() > 1 && 2 * same.len() > names.len() && is_word(&same[0]);
        let Some([common, ..]) = words.chunk_by(|a, b| a == b).find(is_common) else { continue };
        for name in &mut names {
            let rest =
                cut(name).filter(|(word, rest)| word.to_lowercase() == *common && !rest.is_empty());
            *name = rest.map_or(name, |(_, rest)| rest);
        }
    }
    names
}

#[cfg(test)]
mod tests {
    use super::without_common_word;

    #[test]
    fn only_a_word_that_most_lines_share_is_dropped() {
        assert_eq!(
            without_common_word(&["Hill Line", "Bay line", "Dock Railway"]),
            ["Hill", "Bay", "Dock Railway"]
        );
        assert_eq!(without_common_word(&["Linie 1", "Linie 2"]), ["1", "2"]);
        assert_eq!(without_common_word(&["山手線", "中央線"]), ["山手", "中央"]);
        assert_eq!(without_common_word(&["U 1", "U 2"]), ["U 1", "U 2"]);
        assert_eq!(without_common_word(&["Hill Line"]), ["Hill Line"]);
    }
}
