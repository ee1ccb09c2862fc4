//! The ways to set each name, and each line's badge, measured in the real font.

use std::collections::BTreeSet;
use std::sync::Arc;

use kurbo::Size;
use serde::{Deserialize, Serialize};

use super::{Drawing, Line, Sketch, Station, Warnings};
use crate::Diagnostic;
use crate::diagnostic::quoted;
use crate::plan::{Row, Setting};
use crate::svg::{Colour, FontSpec, Measured};

/// A row wider than this many em is also offered in two rows, and in three.
const WRAP_OVER: [f64; 2] = [4.5, 7.0];
/// From baseline to baseline, in em.
const LEADING: f64 = 1.1;
/// Longer names are cut short on the map: nobody reads them, and they would shrink all the rest.
const LONGEST_NAME: usize = 200;
/// The size of a badge's letters, its height, and the room beside its letters, in em.
const BADGE_TYPE: f64 = 0.78;
const BADGE_HEIGHT: f64 = 1.15;
const BADGE_PADDING: f64 = 0.28;
/// The characters of a line's name that a badge holds, and an entry of the legend.
const LONGEST_BADGE: usize = 28;
const LONGEST_ENTRY: usize = 80;

/// How a row follows the one above it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) enum Break {
    /// The designer typed it, or it is the first.
    Typed,
    AtSpace,
    InWord,
}

/// A row of a name, ready to be written.
#[derive(Clone, Debug)]
pub(crate) struct SetRow {
    pub(crate) text: String,
    pub(crate) after: Break,
    /// Its size over that of the name's first row.
    pub(crate) scale: f64,
    /// In em below the first row's.
    pub(crate) baseline: f64,
    /// `None` for the map's own.
    pub(crate) colour: Option<Colour>,
    pub(crate) measured: Arc<Measured>,
}

/// A line's name as its badges and the legend show it.
#[derive(Clone, Debug)]
pub(crate) struct LineName {
    pub(crate) short: String,
    pub(crate) bold: Arc<Measured>,
    pub(crate) long: String,
    pub(crate) plain: Arc<Measured>,
}

impl LineName {
    /// The size of its letters in a badge, in em.
    pub(crate) fn type_size(&self) -> f64 {
        if self.bold.width > 3.0 { 0.85 * BADGE_TYPE } else { BADGE_TYPE }
    }

    /// In em.
    pub(crate) fn badge_size(&self) -> Size {
        let width = self.bold.width * self.type_size() + 2.0 * BADGE_PADDING;
        Size::new(width.max(BADGE_HEIGHT), BADGE_HEIGHT)
    }
}

/// All the text of a map.
#[derive(Clone, Debug)]
pub(crate) struct Lettering {
    /// By station: its name as typed, then in more rows.
    pub(crate) names: Vec<Vec<Vec<SetRow>>>,
    /// By line.
    pub(crate) lines: Vec<LineName>,
}

/// A row before it is measured.
#[derive(Clone)]
struct Draft {
    text: String,
    after: Break,
    font: FontSpec,
    scale: f64,
    colour: Option<Colour>,
}

impl Lettering {
    pub(crate) fn set(drawing: &Drawing, sketch: &Sketch, warnings: &mut Warnings) -> Self {
        let measure = |settings: Vec<Vec<Draft>>| {
            let rows: Vec<_> =
                settings.iter().flatten().map(|r| (r.font.clone(), r.text.clone())).collect();
            let mut measures = drawing.fonts.measure(&rows).into_iter();
            settings.into_iter().map(|rows| stack(rows, &mut measures)).collect::<Vec<_>>()
        };
        let typed: Vec<Vec<Draft>> =
            sketch.stations.iter().map(|s| as_typed(s, warnings)).collect();
        let mut names: Vec<Vec<Vec<SetRow>>> = (measure(typed.clone()).into_iter())
            .map(|rows| if rows.is_empty() { Vec::new() } else { vec![rows] })
            .collect();

        let (mut owners, mut wrapped) = (Vec::new(), Vec::new());
        for (number, station) in sketch.stations.iter().enumerate() {
            if let Some(rows) =
                names[number].first().filter(|_| station.options.wrap != Some(false))
            {
                wrapped.extend(wrappings(&typed[number], rows));
                owners.resize(wrapped.len(), number);
            }
        }
        for (owner, rows) in owners.into_iter().zip(measure(wrapped)) {
            names[owner].push(rows);
        }

        let family = drawing.settings.font.clone().or_else(|| {
            sketch.stations.iter().find_map(|s| Some(s.text.as_ref()?.rows[0].font.family.clone()))
        });
        let lettering =
            Self { names, lines: line_names(drawing, &sketch.lines, family.unwrap_or_default()) };
        lettering.warn_of_fonts(sketch, warnings);
        lettering
    }

    /// A station's settings as the solver takes them.
    pub(crate) fn settings(&self, station: usize) -> Vec<Setting> {
        let row = |row: &SetRow| Row {
            width: row.measured.width * row.scale,
            baseline: row.baseline,
            ink: row.measured.ink.iter().map(|p| (p.to_vec2() * row.scale).to_point()).collect(),
        };
        self.names[station]
            .iter()
            .map(|rows| Setting { rows: rows.iter().map(row).collect() })
            .collect()
    }

    fn warn_of_fonts(&self, sketch: &Sketch, warnings: &mut Warnings) {
        let mut substitutions = BTreeSet::new();
        for (station, settings) in sketch.stations.iter().zip(&self.names) {
            let rows = || settings.iter().take(1).flatten().map(|row| &row.measured);
            substitutions.extend(rows().filter_map(|row| row.substitution.as_ref()));
            if let Some(c) = rows().find_map(|row| row.lacking) {
                let message =
                    format!("no installed font has U+{:04X} of {}", u32::from(c), station.title());
                station.warn(warnings, "missing-glyph", message, "Install a font for that script.");
            }
        }
        for (asked, used) in substitutions {
            let message = format!(
                "the font {} is not installed, so names were measured in {}",
                quoted(asked),
                quoted(used)
            );
            warnings.push(Diagnostic::new(
                "missing-font",
                message,
                "Install it, or choose another with the font option.",
            ));
        }
    }
}

fn as_typed(station: &Station, warnings: &mut Warnings) -> Vec<Draft> {
    let (options, typed) =
        (&station.options, station.text.as_ref().map_or(&[][..], |text| &text.rows));
    let name = shortened(&station.name, LONGEST_NAME);
    if name != station.name {
        let message = format!("{} is cut to {LONGEST_NAME} characters on the map", station.title());
        station.warn(warnings, "long-name", message, "Put long texts in Callouts.");
    }
    let draft = |(number, text): (usize, &str)| {
        let row = typed.get(number);
        let own = row.map(|row| row.font.clone()).unwrap_or_default();
        let font = FontSpec {
            family: options.font.clone().unwrap_or(own.family),
            weight: options.weight.unwrap_or(own.weight),
            italic: options.italic.unwrap_or(own.italic),
            ..own
        };
        // Hundredths, so that an editor's rounding does not make rows differ.
        let scale = row.map_or(1.0, |row| (100.0 * row.size() / typed[0].size()).round() / 100.0);
        let colour =
            options.colour.or(row.and_then(|row| row.colour).filter(|&c| c != Colour::BLACK));
        Draft {
            text: text.to_owned(),
            after: Break::Typed,
            font,
            scale: scale.clamp(0.3, 3.0),
            colour,
        }
    };
    name.lines().enumerate().map(draft).collect()
}

fn shortened(text: &str, longest: usize) -> String {
    match text.char_indices().nth(longest) {
        Some((cut, _)) => format!("{}…", &text[..cut]),
        None => text.to_owned(),
    }
}

/// Puts measured rows below each other, farther apart where their glyphs are tall.
fn stack(rows: Vec<Draft>, measures: &mut impl Iterator<Item = Arc<Measured>>) -> Vec<SetRow> {
    let reach =
        |measured: &Measured, way: f64| measured.ink.iter().map(|p| way * p.y).fold(0.0, f64::max);
    let mut set: Vec<SetRow> = Vec::new();
    for (Draft { text, after, scale, colour, .. }, measured) in rows.into_iter().zip(measures) {
        let baseline = set.last().map_or(0.0, |above| {
            let clear = above.scale * reach(&above.measured, 1.0) + scale * reach(&measured, -1.0);
            above.baseline + (LEADING * (0.25 * above.scale + 0.75 * scale)).max(clear + 0.1)
        });
        set.push(SetRow { text, after, scale, baseline, colour, measured });
    }
    set
}

/// The name with its widest row broken in two, and in three.
fn wrappings(typed: &[Draft], set: &[SetRow]) -> Vec<Vec<Draft>> {
    let widths = set.iter().map(|row| row.measured.width * row.scale).enumerate();
    let Some((widest, width)) = widths.max_by(|a, b| a.1.total_cmp(&b.1)) else {
        return Vec::new();
    };
    let row = &typed[widest];
    let mut narrowest = 0.9 * rough_width(&row.text);
    let mut settings = Vec::new();
    for (count, _) in (2..).zip(WRAP_OVER).filter(|&(_, least)| width > least) {
        let Some(parts) = balanced(&row.text, count) else { continue };
        let longest = parts.iter().map(|(_, text)| rough_width(text)).fold(0.0, f64::max);
        if longest < narrowest {
            narrowest = 0.9 * longest;
            let parts = parts.into_iter().map(|(after, text)| Draft {
                text: text.into(),
                after,
                ..row.clone()
            });
            settings.push(
                [&typed[..widest], &parts.collect::<Vec<_>>(), &typed[widest + 1..]].concat(),
            );
        }
    }
    settings
}

/// Only for choosing where to break. The rows that result are measured.
fn rough_width(text: &str) -> f64 {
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
fn balanced(text: &str, count: usize) -> Option<Vec<(Break, &str)>> {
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

/// Of `1: Harbour line`, badges show the `1` and the legend adds the rest.
fn line_names(drawing: &Drawing, lines: &[Line], family: String) -> Vec<LineName> {
    let font = |weight| FontSpec { family: family.clone(), weight, ..FontSpec::default() };
    let parts = |line: &Line| {
        let parts = line.name.split_once(": ").filter(|(short, _)| !short.is_empty());
        let (short, long) = parts.unwrap_or((&line.name, &line.name));
        [(font(700), shortened(short, LONGEST_BADGE)), (font(400), shortened(long, LONGEST_ENTRY))]
    };
    let rows: Vec<_> = lines.iter().flat_map(parts).collect();
    let measures = drawing.fonts.measure(&rows);
    let name = |(texts, both): (&[(FontSpec, String)], &[Arc<Measured>])| LineName {
        short: texts[0].1.clone(),
        bold: both[0].clone(),
        long: texts[1].1.clone(),
        plain: both[1].clone(),
    };
    rows.chunks(2).zip(measures.chunks(2)).map(name).collect()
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
