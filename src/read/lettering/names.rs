//! One name in rows of styled runs, measured as Inkscape draws it.

use std::sync::Arc;

use kurbo::{Point, Rect, Vec2};
use unicode_width::UnicodeWidthChar;

use super::breaks::{Break, balanced, rough_width, shortened, shown};
use crate::geometry::corners_of;
use crate::model::{Align, Row, Setting};
use crate::read::document::{OptionSet, Warnings};
use crate::read::sketch::{NameText, SketchedStation};
use crate::svg::{Fonts, Measured, Properties, TextRun};

/// A row wider than this many em is also offered in two rows, and in three.
const WRAP_OVER: [f64; 2] = [4.5, 7.0];
/// From baseline to baseline, in em.
const LEADING: f64 = 1.1;
/// Longer names are cut short on the map: nobody reads them, and they would shrink all the rest.
const LONGEST_NAME: usize = 200;
/// A row of no more letters than this looks lost.
const STUB: usize = 2;
/// A column starts this far above the name's anchor, as a row's capitals do.
const COLUMN_TOP: f64 = -0.72;
/// The room that a Latin letter takes in a column when it is set upright, in em.
const UPRIGHT_LETTER: f64 = 1.15;
/// How far an underline reaches below the baseline, and an overline above it.
const DECORATED: [f64; 2] = [0.2, -0.95];
/// Properties that say where or whether a text shows. On the map, that is the solver's to say.
const PLACING: [&str; 12] = [
    "alignment-baseline",
    "clip-path",
    "display",
    "dominant-baseline",
    "inline-size",
    "mask",
    "shape-inside",
    "shape-subtract",
    "text-indent",
    "transform",
    "transform-origin",
    "visibility",
];

/// Whether a property of a text goes from the sketch to the map.
pub(crate) fn carries_over(property: &str) -> bool {
    !PLACING.contains(&property)
}

/// One way to set a name. Lengths are in the em of its first row.
#[derive(Clone, Debug)]
pub(crate) struct SetName {
    /// Never empty. If the name is vertical, they are its columns.
    pub(crate) rows: Vec<SetRow>,
}

/// A row of a name, ready to be written.
#[derive(Clone, Debug)]
pub(crate) struct SetRow {
    /// Never empty. Their fonts name the families that were measured.
    pub(crate) runs: Vec<TextRun>,
    pub(crate) after: Break,
    /// How far it lies from the first row.
    pub(crate) baseline: f64,
    pub(crate) width: f64,
    /// One for each run.
    pub(super) measures: Vec<Arc<Measured>>,
    ink: Vec<Point>,
    /// The size of most of its letters.
    size: f64,
}

impl SetName {
    /// The name as typed, then in more rows. Empty if the station has none.
    pub(super) fn all(
        station: &SketchedStation,
        fonts: &Fonts,
        warnings: &mut Warnings,
    ) -> Vec<Self> {
        let name = shortened(&station.name, LONGEST_NAME);
        if name != station.name {
            let message =
                format!("{} is cut to {LONGEST_NAME} characters on the map", station.title());
            station.warn(warnings, "long-name", message, "Put long texts in Callouts.");
        }
        let typed: Vec<(Break, &str)> = name.lines().map(|row| (Break::Typed, row)).collect();
        let runs = styles(station);
        let Some(first) = Self::new(&typed, &runs, fonts) else { return Vec::new() };
        // A name that the designer has placed or broken is set in that one way.
        let (options, is_put) = (&station.options, station.options.offset().is_some());
        if let Some(rows) = options.rows.flatten().or(is_put.then_some(1)) {
            let added = (rows as usize).saturating_sub(typed.len()).min(WRAP_OVER.len());
            let broken = (added > 0).then(|| first.broken(&typed, 1 + added)).flatten();
            return vec![broken.and_then(|rows| Self::new(&rows, &runs, fonts)).unwrap_or(first)];
        }
        let wrapped =
            if options.wrap == Some(false) { Vec::new() } else { first.wrappings(&typed) };
        [first]
            .into_iter()
            .chain(wrapped.iter().filter_map(|rows| Self::new(rows, &runs, fonts)))
            .collect()
    }

    /// Puts rows below each other, farther apart where their glyphs are tall.
    fn new(rows: &[(Break, &str)], runs: &[TextRun], fonts: &Fonts) -> Option<Self> {
        let texts: Vec<String> = rows.iter().map(|row| shown(row.1)).collect();
        let styled = TextRun::styled(&texts.iter().map(String::as_str).collect::<Vec<_>>(), runs);
        let reach =
            |row: &SetRow, way: f64| row.ink.iter().map(|at| way * at.y).fold(0.0, f64::max);
        let mut set: Vec<SetRow> = Vec::new();
        for (&(after, _), runs) in rows.iter().zip(styled).filter(|(_, runs)| !runs.is_empty()) {
            let mut row = SetRow::measured(runs, after, fonts);
            row.baseline = set.last().map_or(0.0, |above| {
                let usual = LEADING * (0.25 * above.size + 0.75 * row.size);
                above.baseline + usual.max(reach(above, 1.0) + reach(&row, -1.0) + 0.1)
            });
            set.push(row);
        }
        (!set.is_empty()).then_some(Self { rows: set })
    }

    /// A text in `Map` as it stands: how its rows are aligned, and its middle on the page. Where the rows
    /// do not tell, they are aligned as is `usual`.
    pub(crate) fn locate(text: &NameText, usual: Align, fonts: &Fonts) -> Option<(Align, Point)> {
        let rows: Vec<(Break, &str)> =
            text.rows.iter().map(|row| (Break::Typed, &*row.text)).collect();
        let (set, first) = (Self::new(&rows, &text.runs(), fonts)?, &text.rows[0]);
        let on_page = |step: Vec2| first.origin + step.x * first.em + step.y * first.em.turn_90();
        if set.is_vertical() {
            let middle = set.setting(0.0).middle(Align::Left);
            return Some((usual, on_page(middle - set.column_top(&set.rows[0]).to_vec2())));
        }
        let anchors = |align: Align| {
            text.rows.iter().zip(&set.rows).map(move |(drawn, row)| {
                (drawn.origin - first.origin).dot(first.em) / first.em.hypot2()
                    + (align.share() - drawn.anchor) * row.width
            })
        };
        let raggedness = |align: Align| {
            anchors(align).fold(f64::MIN, f64::max) - anchors(align).fold(f64::MAX, f64::min)
        };
        let aligns = [usual, Align::Left, Align::Centre, Align::Right].into_iter();
        let align = aligns.min_by(|&a, &b| raggedness(a).total_cmp(&raggedness(b)))?;
        let anchor = Vec2::new(anchors(align).next()?, 0.0);
        Some((align, on_page(anchor + set.setting(0.0).middle(align))))
    }

    /// Its place and its width.
    fn widest_row(&self) -> (usize, f64) {
        let widths = self.rows.iter().map(|row| row.width).enumerate();
        widths.max_by(|a, b| a.1.total_cmp(&b.1)).unwrap_or_default()
    }

    /// The rows with the widest broken into this many.
    fn broken<'t>(
        &self,
        typed: &[(Break, &'t str)],
        count: usize,
    ) -> Option<Vec<(Break, &'t str)>> {
        let (widest, _) = self.widest_row();
        Some([&typed[..widest], &balanced(typed[widest].1, count)?, &typed[widest + 1..]].concat())
    }

    /// The same into two and into three, where that makes the name clearly narrower.
    fn wrappings<'t>(&self, typed: &[(Break, &'t str)]) -> Vec<Vec<(Break, &'t str)>> {
        let (widest, width) = self.widest_row();
        let (mut narrowest, mut settings) = (0.9 * rough_width(typed[widest].1), Vec::new());
        for (count, _) in (2..).zip(WRAP_OVER).filter(|&(_, least)| width > least) {
            let Some(rows) = self.broken(typed, count) else { continue };
            let parts = rows[widest..widest + count].iter();
            let longest = parts.map(|(_, text)| rough_width(text)).fold(0.0, f64::max);
            if longest < narrowest {
                narrowest = 0.9 * longest;
                settings.push(rows);
            }
        }
        settings
    }

    fn writing_mode(&self) -> Option<&str> {
        self.rows[0].runs[0].style.words("writing-mode")
    }

    pub(crate) fn is_vertical(&self) -> bool {
        self.writing_mode().is_some()
    }

    /// From its left edge to its right.
    pub(crate) fn width(&self) -> f64 {
        let (first, last) = (&self.rows[0], &self.rows[self.rows.len() - 1]);
        match self.is_vertical() {
            true => last.baseline + 0.5 * (first.size + last.size),
            false => self.rows.iter().map(|row| row.width).fold(0.0, f64::max),
        }
    }

    /// The middle of a column's top, from the left end of the name's baseline.
    pub(crate) fn column_top(&self, column: &SetRow) -> Point {
        let across = 0.5 * self.rows[0].size + column.baseline;
        Point::new(
            if self.writing_mode() == Some("vertical-lr") { across } else { self.width() - across },
            COLUMN_TOP,
        )
    }

    /// A row that the designer typed is as they want it, and one ideograph is a whole word.
    fn has_stub(&self) -> bool {
        let is_stub = |(place, row): (usize, &SetRow)| {
            let text: String = row.runs.iter().map(|run| run.text.as_str()).collect();
            let is_typed = row.after == Break::Typed
                && self.rows.get(place + 1).is_none_or(|next| next.after == Break::Typed);
            !is_typed
                && text.trim().chars().count() <= STUB
                && !text.chars().any(|letter| letter.width() == Some(2))
        };
        self.rows.iter().enumerate().any(is_stub)
    }

    /// As the solver takes it. Columns make one block, which it places as it would a row.
    pub(super) fn setting(&self, signs: f64) -> Setting {
        if !self.is_vertical() {
            let row = |row: &SetRow| Row {
                width: row.width,
                baseline: row.baseline,
                ink: row.ink.clone(),
            };
            return Setting {
                rows: self.rows.iter().map(row).collect(),
                signs,
                has_stub: self.has_stub(),
            };
        }
        let corners = |column: &SetRow| {
            let (top, half) = (self.column_top(column), 0.5 * column.size);
            corners_of(Rect::new(top.x - half, top.y, top.x + half, top.y + column.width))
        };
        Setting {
            rows: vec![Row {
                width: self.width(),
                baseline: 0.0,
                ink: self.rows.iter().flat_map(corners).collect(),
            }],
            signs,
            has_stub: self.has_stub(),
        }
    }
}

impl SetRow {
    fn measured(mut runs: Vec<TextRun>, after: Break, fonts: &Fonts) -> Self {
        let size_of = |style: &Properties| style.length("font-size").unwrap_or(1.0);
        let asked: Vec<_> = runs.iter().map(|run| (run.style.font(), run.text.clone())).collect();
        let (measures, size) = (fonts.measure(&asked), size_of(&TextRun::main_style(&runs)));
        let mut from_the_left: Vec<_> = runs.iter().zip(&measures).collect();
        if runs[0].style.words("direction") == Some("rtl") {
            from_the_left.reverse();
        }
        let (mut width, mut ink) = (0.0, Vec::new());
        for (run, measured) in from_the_left {
            let (size, start) = (
                size_of(&run.style),
                Point::new(width, -run.style.length("baseline-shift").unwrap_or(0.0)),
            );
            ink.extend(ink_of(&run.style, measured, size).into_iter().map(|at| start + at));
            width += size * length_of(run, measured);
        }
        for (run, measured) in runs.iter_mut().zip(&measures) {
            run.style.set_words("font-family", &measured.font.family);
            run.style.set_words("font-weight", measured.font.weight.to_string());
            if measured.font.italic && run.style.words("font-style").is_none() {
                run.style.set_words("font-style", "italic");
            }
        }
        Self { runs, after, baseline: 0.0, width, measures, ink, size }
    }
}

/// How far a run advances, in its own em.
fn length_of(run: &TextRun, measured: &Measured) -> f64 {
    let is_upright = run.style.words("writing-mode").is_some()
        && run.style.words("text-orientation") == Some("upright");
    let room = |letter: char| if letter >= '\u{2e80}' { 1.0 } else { UPRIGHT_LETTER };
    if is_upright { run.text.chars().map(room).sum() } else { measured.width }
}

/// The outermost points of a run, with its outline and underline, from the start of its baseline.
fn ink_of(style: &Properties, measured: &Measured, size: f64) -> Vec<Vec2> {
    let decoration = style.words("text-decoration-line").or(style.words("text-decoration"));
    let rules = ["under", "over"]
        .into_iter()
        .zip(DECORATED)
        .filter(|(word, _)| decoration.is_some_and(|own| own.contains(word)));
    let ends = rules.flat_map(|(_, y)| [Vec2::new(0.0, y), Vec2::new(measured.width, y)]);
    let points = measured.ink.iter().map(|at| at.to_vec2()).chain(ends).map(|at| at * size);
    match style.length("stroke-width").map(|width| 0.5 * width) {
        None => points.collect(),
        Some(half) => points
            .flat_map(|at| {
                [(half, 0.0), (0.0, half), (-half, 0.0), (0.0, -half)]
                    .map(|out| at + Vec2::from(out))
            })
            .collect(),
    }
}

/// The runs of a station's text, or one plain run, with the station's options over their own style.
fn styles(station: &SketchedStation) -> Vec<TextRun> {
    let plain = || vec![TextRun { text: station.name.clone(), style: Properties::default() }];
    let mut runs = station.text.as_ref().map_or_else(plain, |text| text.runs());
    for TextRun { style, .. } in &mut runs {
        style.retain(|name, _| carries_over(name));
        // Hundredths, so that an editor's rounding does not make runs differ.
        let size = (100.0 * style.length("font-size").unwrap_or(1.0)).round() / 100.0;
        style.set_length("font-size", size.clamp(0.3, 3.0));
        for (name, value) in overruled(&station.options) {
            style.set_words(name, value);
        }
    }
    runs
}

/// The properties that options set for a whole name, with their values.
pub(crate) fn overruled(options: &OptionSet) -> impl Iterator<Item = (&'static str, String)> {
    let set = [
        ("font-family", options.font.clone()),
        ("font-weight", options.weight.map(|weight| weight.to_string())),
        (
            "font-style",
            options.italic.map(|italic| if italic { "italic" } else { "normal" }.into()),
        ),
        ("fill", options.colour.map(|colour| colour.to_string())),
    ];
    set.into_iter().filter_map(|(name, value)| Some((name, value?)))
}
