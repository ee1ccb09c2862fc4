//! Puts texts together into labels: editors split a name at kerning pairs and line breaks, and a
//! second language is often a text of its own.

use kurbo::{Point, Rect};

use super::scene::{Given, Mark, Stroke};
use super::text::FoundText;
use crate::geometry::{Blob, Nearby, bounds_of};
use crate::svg::{Colour, Element};

/// Rows of one label follow each other at this many em, at least and at most.
const ROW_STEP: (f64, f64) = (0.7, 1.5);
/// A group of more texts than this is a layer, and not one name.
const MOST_PARTS: usize = 12;

/// Texts that are read, and moved, as one.
#[derive(Clone, Debug)]
pub(crate) struct Caption<'a> {
    /// Never empty. All have the frame of the first.
    pub(crate) texts: Vec<FoundText<'a>>,
    /// A box for each row of each text.
    pub(crate) outline: Vec<Blob>,
    /// The shape that it is printed on, if any.
    pub(crate) plate: Option<Blob>,
    /// Whether something small belongs to it, such as an accent that was added by hand or a pale patch.
    pub(crate) is_adorned: bool,
}

impl<'a> Caption<'a> {
    pub(super) fn new(texts: Vec<FoundText<'a>>) -> Self {
        Self {
            outline: texts.iter().flat_map(FoundText::outline).collect(),
            texts,
            plate: None,
            is_adorned: false,
        }
    }

    pub(crate) fn size(&self) -> f64 {
        self.texts.iter().map(|text| text.size).fold(0.0, f64::max)
    }

    pub(crate) fn bounds(&self) -> Rect {
        bounds_of(&self.outline)
    }

    pub(crate) fn anchor(&self) -> Point {
        self.texts[0].anchor()
    }

    pub(crate) fn element(&self) -> Element<'a> {
        self.texts[0].element
    }

    pub(super) fn is_given(&self) -> bool {
        self.texts[0].given == Given::Name
    }

    /// Its rows from the top, with the fragments of each joined.
    pub(crate) fn rows(&self) -> Vec<String> {
        /// A wider gap between fragments, in em, is a space.
        const SPACE: f64 = 0.24;
        let mut rows: Vec<(Rect, String)> = Vec::new();
        for row in self.texts.iter().flat_map(|text| &text.rows) {
            match rows.last_mut() {
                Some((body, words)) if (body.y1 - row.body.y1).abs() < 0.3 * body.height() => {
                    let is_spaced = row.body.x0 - body.x1 > SPACE * self.size();
                    words.extend([if is_spaced { " " } else { "" }, &row.words]);
                    *body = row.body;
                }
                _ => rows.push((row.body, row.words.clone())),
            }
        }
        rows.sort_by(|a, b| a.0.y1.total_cmp(&b.0.y1));
        rows.into_iter().map(|(_, words)| words).collect()
    }

    /// Its words on one line.
    pub(crate) fn words(&self) -> String {
        self.rows().join(" ")
    }

    /// The parts of it that could each be a name.
    pub(super) fn parts(&self) -> Vec<Self> {
        let runs = self.texts.chunk_by(|a, b| continues(a, b) || reads_on(a, b));
        runs.map(|run| Self::new(run.to_vec())).collect()
    }

    /// Whether `other` is set as a further row of it, flush with one of its sides or centred.
    pub(super) fn has_row(&self, other: &Self) -> bool {
        /// In em.
        const FLUSH: f64 = 0.3;
        let (a, b) = (self.body(), other.body());
        let offsets = [a.x0 - b.x0, a.center().x - b.center().x, a.x1 - b.x1];
        is_stacked(self, other)
            && own_group(&self.texts[0]) == own_group(&other.texts[0])
            && other.plate.is_none()
            && offsets.iter().any(|offset| offset.abs() < FLUSH * self.size())
    }

    pub(super) fn extend(&mut self, more: Self) {
        self.outline.extend(more.outline);
        self.texts.extend(more.texts);
    }

    /// Whether the designer grouped just these texts, which makes them one name.
    pub(super) fn is_grouped(&self) -> bool {
        let (first, group) = (&self.texts[0], own_group(&self.texts[0]));
        let members = object_of(first).parent().map_or(0, |parent| parent.objects().count());
        group.is_some()
            && members == self.texts.len()
            && self.texts.iter().all(|text| own_group(text) == group)
    }

    fn body(&self) -> Rect {
        let bodies = self.texts.iter().flat_map(|text| &text.rows).map(|row| row.body);
        bodies.reduce(|all, next| all.union(next)).unwrap_or_default()
    }

    /// The share of its glyphs that lie on `blob`.
    fn share_on(&self, blob: &Blob) -> f64 {
        let centres = || self.texts.iter().flat_map(FoundText::glyph_centres);
        centres().filter(|&at| blob.contains(at)).count() as f64 / centres().count() as f64
    }
}

/// Joins neighbours in the drawing order. A text for which `stands_alone` holds joins none.
pub(super) fn join<'a>(
    texts: Vec<FoundText<'a>>,
    stands_alone: impl Fn(&FoundText) -> bool,
) -> Vec<Caption<'a>> {
    let may_join = |a: &FoundText, b: &FoundText| {
        let (own, other) = (own_group(a), own_group(b));
        (own.is_some() && own == other || !stands_alone(a) && !stands_alone(b))
            && own.zip(other).is_none_or(|(own, other)| own == other)
    };
    let runs = texts.chunk_by(|a, b| continues(a, b) && may_join(a, b));
    let mut labels: Vec<Caption> = Vec::new();
    for run in runs.flat_map(|run| run.chunks(4 * MOST_PARTS)).map(|run| Caption::new(run.to_vec()))
    {
        match labels.last_mut() {
            Some(last)
                if last.texts.len() < 4 * MOST_PARTS
                    && is_stacked(last, &run)
                    && may_join(&last.texts[last.texts.len() - 1], &run.texts[0]) =>
            {
                last.extend(run);
            }
            _ => labels.push(run),
        }
    }
    labels
}

/// Whether a group only wraps one object, as a `switch` does a text with its translations.
fn is_wrapper(group: Element) -> bool {
    matches!(group.tag(), "g" | "switch") && group.objects().nth(1).is_none()
}

/// The text with its wrappers.
fn object_of<'a>(text: &FoundText<'a>) -> Element<'a> {
    text.element.ancestors().skip(1).take_while(|&up| is_wrapper(up)).last().unwrap_or(text.element)
}

/// The small group of nothing but texts that it is in.
fn own_group(text: &FoundText) -> Option<usize> {
    fn is_text(object: Element) -> bool {
        object.is_text() || is_wrapper(object) && object.objects().all(is_text)
    }
    let object = object_of(text);
    let is_of_texts = |group: &Element| {
        group.tag() == "g"
            && group.children().nth(MOST_PARTS).is_none()
            && group.objects().all(is_text)
    };
    object.parent().filter(is_of_texts).or(Some(object).filter(is_of_texts)).map(Element::index)
}

fn is_parallel(a: &FoundText, b: &FoundText) -> bool {
    let ([a0, a1, ..], [b0, b1, ..]) = (a.frame.as_coeffs(), b.frame.as_coeffs());
    a.given == b.given && (a0 - b0).hypot(a1 - b1) < 1e-4
}

/// Whether `next` goes on where `text` leaves off, on the same baseline.
fn continues(text: &FoundText, next: &FoundText) -> bool {
    let (last, first) = (text.rows[text.rows.len() - 1].body, next.rows[0].body);
    // The face at hand may be wider than the one in which the fragments were set.
    let overrun = 0.25 * (text.size + last.width());
    is_parallel(text, next)
        && (text.size - next.size).abs() < 0.1 * text.size
        && (last.y1 - first.y1).abs() < 0.1 * text.size
        && first.x0 > last.x0
        && (-overrun..0.45 * text.size).contains(&(first.x0 - last.x1))
}

/// Whether a row can only be the rest of the one before: it is set too tightly for another name, it starts
/// with a small letter after a capital, or it follows a hyphen.
fn reads_on(text: &FoundText, next: &FoundText) -> bool {
    /// In em, from baseline to baseline.
    const TIGHT: f64 = 0.95;
    let (last, first) = (&text.rows[text.rows.len() - 1], &next.rows[0]);
    let step = (first.body.y1 - last.body.y1) / text.size.max(next.size);
    let has_no_capital =
        first.words.starts_with(char::is_lowercase) && last.words.starts_with(char::is_uppercase);
    step.abs() < TIGHT
        || step > 0.0 && (has_no_capital || last.words.ends_with(['-', '‐', '–', '/']))
}

/// Whether `next` is a further row above or below `label`.
fn is_stacked(label: &Caption, next: &Caption) -> bool {
    let baselines = |label: &Caption| {
        let all = label.texts.iter().flat_map(|text| &text.rows).map(|row| row.body.y1);
        all.fold((f64::INFINITY, f64::NEG_INFINITY), |(top, low), y| (top.min(y), low.max(y)))
    };
    let (own, other) = (baselines(label), baselines(next));
    let (large, small) = (label.size().max(next.size()), label.size().min(next.size()));
    let step = (other.0 - own.1).max(own.0 - other.1) / large;
    let (a, b) = (label.body(), next.body());
    let shared = a.x1.min(b.x1) - a.x0.max(b.x0);
    is_parallel(&label.texts[0], &next.texts[0])
        && small > 0.45 * large
        && (ROW_STEP.0..ROW_STEP.1).contains(&step)
        && shared > 0.45 * a.width().min(b.width())
}

/// Parts the texts that may be names from the rest, such as codes in symbols and badges.
/// A mark that a name is printed on is no symbol, and loses `is_plain`.
pub(super) fn sift<'a>(
    texts: Vec<FoundText<'a>>,
    marks: &mut [Mark],
) -> (Vec<FoundText<'a>>, Vec<FoundText<'a>>) {
    let index = Nearby::new(marks.iter().map(|mark| mark.blob.bounds()));
    texts.into_iter().partition(|text| {
        let label = Caption::new(vec![text.clone()]);
        let mut under = index.within(label.bounds(), 0.0).into_iter();
        if text.given != Given::Name && text.is_like_a_code() {
            let is_on_mark = under.any(|mark| {
                let blob = &marks[mark].blob;
                label.share_on(blob) > 0.6 && blob.contains(label.bounds().center())
            });
            if is_on_mark || !text.words().contains(char::is_alphabetic) {
                return false;
            }
        }
        for mark in index.within(label.bounds(), 0.0) {
            let mark = &mut marks[mark];
            // A plain white dot may be a station, though a name runs over it.
            let is_a_box = mark.blob.area() > 0.9 * mark.blob.bounds().area();
            mark.is_plain &= !(mark.order < text.order && is_plate(&label, mark, 0.8)
                || (mark.is_faded || is_a_box) && is_patch(&label, mark));
        }
        !matches!(text.given, Given::KeepOut | Given::Artwork)
    })
}

fn is_plate(label: &Caption, mark: &Mark, share: f64) -> bool {
    mark.fill.is_some()
        && mark.blob.bounds().size().max_side() > 1.5 * label.size()
        && label.share_on(&mark.blob) >= share
}

/// Whether a mark was put under some letters to fade the line that they cross.
pub(super) fn is_patch(label: &Caption, mark: &Mark) -> bool {
    let paint = mark.fill.xor(mark.outline);
    mark.order < label.texts[0].order
        && paint.is_some_and(|paint| mark.is_faded || is_pale(paint))
        && mark.given != Given::Station
        && label.share_on(&mark.blob) > 0.0
        // A name that was dropped on a station starts at its middle.
        && label.anchor().distance(mark.blob.centre()) > 0.15 * label.size()
}

/// The same for a stroke.
pub(super) fn is_stroked_patch(label: &Caption, stroke: &Stroke) -> bool {
    let room = label.bounds().inset(1.5 * label.size());
    stroke.order < label.texts[0].order
        && is_pale(stroke.colour)
        && stroke.ends().iter().all(|&(end, _)| room.contains(end))
        && stroke.blobs().any(|blob| label.share_on(&blob) > 0.0)
}

fn is_pale(colour: Colour) -> bool {
    colour.lightness() > 0.85
}

/// Gives each label the mark that it is printed on, wholly or to get across a line.
pub(super) fn find_plates(labels: &mut [Caption], marks: &[Mark]) {
    let index = Nearby::new(marks.iter().map(|mark| mark.blob.bounds()));
    for label in labels {
        let mut under = index.within(label.bounds(), 0.0).into_iter().map(|mark| &marks[mark]);
        let plate =
            under.find(|mark| mark.order < label.texts[0].order && is_plate(label, mark, 0.2));
        label.plate = plate.map(|mark| mark.blob.clone());
    }
}
