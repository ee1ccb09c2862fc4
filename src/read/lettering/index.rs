//! The index: every station in the order of its language's alphabet, in columns that fill its rectangles.

use std::cmp::Ordering;
use std::ops::Range;

use icu_collator::options::{CollatorOptions, Strength};
use icu_collator::preferences::CollationNumericOrdering;
use icu_collator::{Collator, CollatorBorrowed, CollatorPreferences};
use icu_locale_core::Locale;
use kurbo::{Rect, Size};

use super::Lettering;
use super::badges::{MeasuredText, entry};
use crate::model::{LineId, StationId};
use crate::read::document::{Drawing, Role};
use crate::read::sketch::{Sketch, SketchedStation};

/// The measures of an entry, in its own em.
const ROW: f64 = 1.35;
const GAP: f64 = 0.35;
const GUTTER: f64 = 1.2;
const PADDING: f64 = 0.6;
/// The room for a square's letter and number.
const SQUARE: f64 = 2.2;
/// A badge's height, and the mark that stands in for one.
const BADGE: f64 = 0.95;
const SWATCH: Size = Size::new(0.9, 0.45);
/// Badges that are wider than this, for their height, would take more room than the names.
const WIDEST_BADGE: f64 = 2.0;
/// Its type as a share of the map's: at most, and the least that can be read unless it prints at [`LEGIBLE`].
const SHARES: Range<f64> = 0.5..0.9;
const LEGIBLE: &str = "6pt";
/// The steps of 3% by which its type may shrink to give columns of one length.
const FOR_EVENNESS: usize = 3;
/// A shorter list is read at a glance, and needs no initials.
const FEWEST_FOR_INITIALS: usize = 60;

#[derive(Clone, Debug)]
pub(crate) struct Index {
    /// The size of its letters on the page.
    pub(crate) size: f64,
    /// The least that could be read.
    pub(crate) legible: f64,
    /// Each with its row on the page.
    pub(crate) rows: Vec<(IndexEntry, Rect)>,
    pub(crate) has_badges: bool,
    pub(crate) is_right_to_left: bool,
}

/// A station, or else the initial of those that follow. Places are in em from where its row starts.
#[derive(Clone, Debug)]
pub(crate) struct IndexEntry {
    pub(crate) station: Option<StationId>,
    /// Its name, and then its codes.
    pub(crate) words: Vec<(MeasuredText, f64)>,
    pub(crate) lines: Vec<(LineId, f64, Size)>,
    width: f64,
}

impl Index {
    /// `None` without a rectangle or a name. `em` is the map's type size.
    pub(crate) fn set(
        drawing: &Drawing,
        sketch: &Sketch,
        lettering: &Lettering,
        boxes: &[Rect],
        em: f64,
    ) -> Option<Self> {
        boxes.first()?;
        let (locale, stopping) = (language(drawing, sketch), sketch.lines_by_station());
        let (exact, rough) =
            (collator(&locale, Strength::Tertiary)?, collator(&locale, Strength::Primary)?);
        let key = |station: &SketchedStation| {
            station.options.sort.clone().unwrap_or_else(|| station.plain_name())
        };
        let named =
            sketch.stations.iter_enumerated().filter(|(_, station)| !station.name.is_empty());
        let mut sorted: Vec<(String, StationId)> =
            named.map(|(id, station)| (trimmed(&key(station)), id)).collect();
        sorted.sort_by(|a, b| exact.compare(&a.0, &b.0));

        let badge = |line: LineId| {
            let size = lettering.lines[line].badge_size();
            size * (BADGE / size.height)
        };
        let has_badges = stopping.iter().flatten().all(|&line| {
            let name = &lettering.lines[line];
            name.emblem.is_some()
                || sketch.lines[line].has_badge
                    && name.badge.len() == 1
                    && badge(line).width <= WIDEST_BADGE * BADGE
        });
        let measured = |words: &str| entry(words, &lettering.family, drawing.fonts);
        let (mut entries, mut initial): (Vec<IndexEntry>, String) = (Vec::new(), String::new());
        for (key, id) in &sorted {
            let first = key.chars().next().filter(|c| c.is_lowercase() || c.is_uppercase());
            let first: String = first.into_iter().flat_map(char::to_uppercase).collect();
            let is_new = !first.is_empty() && rough.compare(&first, &initial) == Ordering::Greater;
            if is_new && sorted.len() >= FEWEST_FOR_INITIALS {
                entries.push(IndexEntry::new(None, [measured(&first)], []));
                initial = first;
            }
            let station = &sketch.stations[*id];
            let codes = station
                .options
                .code
                .iter()
                .filter(|codes| !codes.is_empty())
                .map(|codes| codes.join(" "));
            let words =
                [station.plain_name()].into_iter().chain(codes).map(|words| measured(&words));
            let lines = stopping[*id]
                .iter()
                .map(|&line| (line, if has_badges { badge(line) } else { SWATCH }));
            entries.push(IndexEntry::new(Some(*id), words, lines));
        }

        let is_backwards = |key: &&(String, StationId)| {
            unicode_bidi::get_base_direction(&*sketch.stations[key.1].name)
                == unicode_bidi::Direction::Rtl
        };
        let is_right_to_left = 2 * sorted.iter().filter(is_backwards).count() > sorted.len();
        let sizes =
            std::iter::successors(Some(SHARES.end * em), |size| Some(0.97 * size)).take(400);
        let mut fitting = sizes.filter_map(|size| flow(&entries, boxes, size, is_right_to_left));
        let largest = fitting.next().filter(|_| !entries.is_empty())?;
        let legible =
            drawing.document.printed_length(LEGIBLE).unwrap_or(f64::MAX).min(SHARES.start * em);
        let is_better =
            |smaller: &Flow| !largest.is_even && smaller.is_even && smaller.size >= legible;
        let Flow { size, rows, .. } = fitting.take(FOR_EVENNESS).find(is_better).unwrap_or(largest);
        Some(Self {
            size,
            legible,
            rows: entries.into_iter().zip(rows).collect(),
            has_badges,
            is_right_to_left,
        })
    }
}

impl IndexEntry {
    fn new(
        station: Option<StationId>,
        words: impl IntoIterator<Item = MeasuredText>,
        lines: impl IntoIterator<Item = (LineId, Size)>,
    ) -> Self {
        let mut next = SQUARE;
        let mut take = |width: f64| {
            next += width;
            next - width
        };
        let words = words
            .into_iter()
            .map(|words| {
                let start = take(words.1.width + GAP);
                (words, start)
            })
            .collect();
        let lines = lines
            .into_iter()
            .map(|(line, size)| (line, take(size.width + 0.4 * GAP), size))
            .collect();
        Self { station, words, lines, width: next }
    }
}

/// A quotation mark before a name does not sort it.
fn trimmed(key: &str) -> String {
    key.trim_start_matches(|c: char| !c.is_alphanumeric()).to_owned()
}

/// The one that is asked for or that the file states, or else one that the script gives away.
fn language(drawing: &Drawing, sketch: &Sketch) -> Locale {
    let asked = drawing.layers(Role::Index).find_map(|layer| drawing.options(layer).language);
    let root = drawing.document.root();
    let stated = || root.attribute("xml:lang").or(root.attribute("lang"))?.parse().ok();
    let has = |script: Range<char>| {
        sketch.stations.iter().any(|station| station.name.chars().any(|c| script.contains(&c)))
    };
    let scripts = [
        ('\u{3040}'..'\u{3100}', "ja"),
        ('\u{ac00}'..'\u{d7a4}', "ko"),
        ('\u{4e00}'..'\u{a000}', "zh"),
    ];
    let guessed = || scripts.into_iter().find(|(script, _)| has(script.clone()))?.1.parse().ok();
    asked.or_else(stated).or_else(guessed).unwrap_or(Locale::UNKNOWN)
}

/// "9 Street" comes before "14 Street".
fn collator(locale: &Locale, strength: Strength) -> Option<CollatorBorrowed<'static>> {
    let (mut preferences, mut options) =
        (CollatorPreferences::from(locale), CollatorOptions::default());
    preferences.numeric_ordering = Some(CollationNumericOrdering::True);
    options.strength = Some(strength);
    Collator::try_new(preferences, options)
        .or_else(|_| Collator::try_new(Default::default(), options))
        .ok()
}

/// The entries at one size, through one box after another.
struct Flow {
    size: f64,
    rows: Vec<Rect>,
    /// Whether the columns of the last box are about as long as each other.
    is_even: bool,
}

/// `None` if they do not fit at this size.
fn flow(
    mut entries: &[IndexEntry],
    boxes: &[Rect],
    size: f64,
    is_right_to_left: bool,
) -> Option<Flow> {
    let (mut rows, mut is_even): (Vec<Rect>, bool) = (Vec::new(), true);
    for inner in boxes.iter().map(|outer| outer.inset(-PADDING * size)) {
        let (room, most) = (inner.width() / size, (inner.height() / (ROW * size)) as usize);
        let taken =
            |columns: &[&[IndexEntry]]| columns.iter().map(|column| column.len()).sum::<usize>();
        let mut chosen = columns(entries, most, room);
        if taken(&chosen) == entries.len() && !chosen.is_empty() {
            // The last box gets columns of one length.
            let mut even = (entries.len().div_ceil(chosen.len())..most)
                .map(|rows| columns(entries, rows, room));
            chosen = even
                .find(|even| taken(even) == entries.len() && even.len() <= chosen.len())
                .unwrap_or(chosen);
            is_even = chosen[0].len() <= entries.len().div_ceil(chosen.len()) + 1;
        }
        let used: f64 = chosen.iter().map(|column| width_of(column)).sum();
        let (slack, mut start) = ((room - used) / chosen.len() as f64, 0.0);
        let gutter = slack.max(GUTTER);
        for column in &chosen {
            let (from, to) = (start * size, (start + width_of(column)) * size);
            let [x0, x1] = if is_right_to_left {
                [inner.x1 - to, inner.x1 - from]
            } else {
                [inner.x0 + from, inner.x0 + to]
            };
            let top = |row: usize| inner.y0 + row as f64 * ROW * size;
            rows.extend((0..column.len()).map(|row| Rect::new(x0, top(row), x1, top(row + 1))));
            start += width_of(column) + gutter;
        }
        entries = &entries[taken(&chosen)..];
    }
    entries.is_empty().then_some(Flow { size, rows, is_even })
}

/// As many columns of up to `rows` entries as there is room for. None ends with an initial.
fn columns(mut entries: &[IndexEntry], rows: usize, mut room: f64) -> Vec<&[IndexEntry]> {
    let mut columns = Vec::new();
    while !entries.is_empty() && rows > 0 {
        let count = rows.min(entries.len());
        let (column, rest) = entries
            .split_at(count - usize::from(count > 1 && entries[count - 1].station.is_none()));
        if width_of(column) > room {
            break;
        }
        room -= width_of(column) + GUTTER;
        columns.push(column);
        entries = rest;
    }
    columns
}

fn width_of(column: &[IndexEntry]) -> f64 {
    column.iter().map(|entry| entry.width).fold(0.0, f64::max)
}
