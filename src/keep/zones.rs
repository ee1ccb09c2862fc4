//! The page in the three zones of the zone-based method: the content zone, which is the ink and a
//! margin round it; the internal zone beside it, which only names may use; and the external zone
//! beyond, where callouts go.
//!
//! The paper dilates a picture of the network. Here distances are measured to the outlines
//! themselves, so that a poster needs no more memory than a postcard.

use kurbo::{Line, Point, Rect};

use super::recognise::blob::{Blob, bounds_of};
use super::recognise::{Cover, Found, Painting, look_alike};
use crate::geometry::Nearby;
use crate::geometry::polyline::crossing;
use crate::svg::Colour;

/// What a piece of ink belongs to.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Ink {
    Artwork(Cover),
    Station(usize),
    /// A text that is not free to move.
    Text,
}

#[derive(Debug)]
pub(super) struct Zones<'f> {
    pub(super) page: Rect,
    ink: Vec<(&'f Blob, Ink)>,
    index: Nearby,
    painting: &'f Painting,
    /// The outline of each station.
    pub(super) stations: Vec<&'f [Blob]>,
    /// Whether each station lacks a name.
    pub(super) is_bare: Vec<bool>,
}

impl<'f> Zones<'f> {
    /// `texts` are the outlines of the texts that stay where they are.
    pub(super) fn new(found: &'f Found, texts: impl Iterator<Item = &'f Blob>) -> Self {
        let stations: Vec<&[Blob]> = found.stations.iter().map(|s| &s.outline[..]).collect();
        let symbols = stations.iter().enumerate().flat_map(|(station, outline)| {
            outline.iter().map(move |blob| (blob, Ink::Station(station)))
        });
        let artwork = found.artwork.iter().map(|(blob, cover)| (blob, Ink::Artwork(*cover)));
        let ink: Vec<_> =
            symbols.chain(texts.map(|blob| (blob, Ink::Text))).chain(artwork).collect();
        let index = Nearby::new(ink.iter().map(|(blob, _)| blob.bounds()));
        let is_bare = found.stations.iter().map(|station| station.name.is_none()).collect();
        Self { is_bare, page: found.page, ink, index, painting: &found.painting, stations }
    }

    /// The ink that comes within `reach` of `blob`.
    pub(super) fn near<'z>(&'z self, blob: &'z Blob, reach: f64) -> impl Iterator<Item = Ink> + 'z {
        self.pieces_near(blob, reach).map(|(_, ink)| ink)
    }

    /// The same, with the outline of each piece.
    pub(super) fn pieces_near<'z>(
        &'z self,
        blob: &'z Blob,
        reach: f64,
    ) -> impl Iterator<Item = (&'f Blob, Ink)> + 'z {
        let near = self.index.visit(blob.bounds(), reach).map(|number| self.ink[number]);
        near.filter(move |(other, _)| other.is_within(blob, reach))
    }

    /// Whether `outline` is on the page and clear, by `margin`, of all ink. Words need more room
    /// from each other than from a line, or they read as one: texts keep off by `berth`.
    pub(super) fn is_free(&self, outline: &[Blob], margin: f64, berth: f64) -> bool {
        let is_scenery = |ink: Ink| ink == Ink::Artwork(Cover::Scenery);
        let is_clear = |blob: &Blob| {
            let near = self.index.visit(blob.bounds(), berth.max(margin));
            !near.map(|number| self.ink[number]).any(|(other, ink)| {
                !is_scenery(ink)
                    && other.is_within(blob, if ink == Ink::Text { berth } else { margin })
            })
        };
        // Casings, and the seams between areas of one colour, are scenery that does not show.
        let is_off_scenery =
            |blob: &Blob| !self.near(blob, margin).any(is_scenery) || self.is_blank(blob, margin);
        self.page.contains_rect(bounds_of(outline).inflate(margin, margin))
            && outline.iter().all(is_clear)
            && outline.iter().all(is_off_scenery)
    }

    /// Whether no artwork can be seen on `blob`, or within `margin` of it.
    pub(super) fn is_blank(&self, blob: &Blob, margin: f64) -> bool {
        self.painting.plain_colour(blob, margin).is_some()
    }

    /// The colour that most of these points have. `None` stands for a picture or a gradient.
    pub(super) fn ground(&self, points: impl Iterator<Item = Point>) -> Option<Colour> {
        /// More points than this tell nothing new.
        const MOST: usize = 32;
        let all: Vec<_> = points.take(MOST).map(|at| self.painting.colour_at(at)).collect();
        let count = |&own: &Option<Colour>| all.iter().filter(|&&o| is_same_ground(own, o)).count();
        all.iter().copied().max_by_key(count).flatten()
    }

    /// Whether a line runs between the nearest of `symbols` and the nearest row of `outline`.
    pub(super) fn is_cut_off(&self, outline: &[Blob], symbols: &[Blob]) -> bool {
        let ways = symbols.iter().flat_map(|symbol| {
            let middle = symbol.centre();
            outline.iter().map(move |row| (Line::new(middle, row.nearest(middle)), symbol))
        });
        let Some((way, symbol)) = ways.min_by(|a, b| a.0.length().total_cmp(&b.0.length())) else {
            return false;
        };
        let is_between = |(step, ink): (&Blob, Ink)| match (ink, step.corners()) {
            (Ink::Artwork(Cover::Line), &[from, to]) => crossing(way, Line::new(from, to), 0.0)
                .is_some_and(|(share, _)| share * way.length() > 0.55 * symbol.breadth()),
            _ => false,
        };
        self.pieces_near(&Blob::stroke(way, 0.0), 0.0).any(is_between)
    }

    /// The gap to the nearest station other than `own`, or `reach` if that is less.
    pub(super) fn rival_gap(&self, outline: &[Blob], own: usize, reach: f64) -> f64 {
        let gaps = outline.iter().flat_map(|row| {
            let near = self.pieces_near(row, reach);
            let rivals = near.filter(|(_, ink)| matches!(ink, Ink::Station(s) if *s != own));
            rivals.map(|(rival, _)| rival.gap(row))
        });
        gaps.fold(reach, f64::min)
    }
}

pub(super) fn is_same_ground(a: Option<Colour>, b: Option<Colour>) -> bool {
    a.zip(b).map_or(a == b, |(a, b)| look_alike(a, b))
}
