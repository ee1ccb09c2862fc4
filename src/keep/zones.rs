//! The page in the three zones of the zone-based method: the content zone, which is the ink and a
//! margin round it; the internal zone beside it, which only names may use; and the external zone
//! beyond, where callouts go.
//!
//! The paper dilates a picture of the network. Here distances are measured to the outlines
//! themselves, so that a poster needs no more memory than a postcard.

use kurbo::{Line, Point, Rect};

use super::recognise::{Found, Painting, look_alike};
use crate::geometry::polyline::crossing;
use crate::geometry::{Blob, bounds_of};
use crate::labelling::{Obstacle, ObstacleKind, Obstacles};
use crate::svg::Colour;

#[derive(Debug)]
pub(super) struct Zones<'f> {
    pub(super) page: Rect,
    /// All the artwork, and the texts that are not free to move.
    obstacles: Obstacles<Blob>,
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
            outline.iter().map(move |blob| Obstacle {
                stations: [Some(station.into()); 2],
                ..Obstacle::new(ObstacleKind::Symbol, blob.clone())
            })
        });
        let texts = texts.map(|blob| Obstacle::new(ObstacleKind::Text, blob.clone()));
        let artwork = found.artwork.iter().map(|(blob, kind)| Obstacle::new(*kind, blob.clone()));
        let obstacles = symbols.chain(texts).chain(artwork).collect();
        let is_bare = found.stations.iter().map(|station| station.name.is_none()).collect();
        Self { is_bare, page: found.page, obstacles, painting: &found.painting, stations }
    }

    /// The ink that comes within `reach` of `blob`.
    pub(super) fn near(&self, blob: &Blob, reach: f64) -> impl Iterator<Item = &Obstacle<Blob>> {
        self.obstacles.near(blob, reach).map(|(ink, _)| ink)
    }

    /// Whether `outline` is on the page and clear, by `margin`, of all ink. Words need more room
    /// from each other than from a line, or they read as one: texts keep off by `berth`.
    pub(super) fn is_free(&self, outline: &[Blob], margin: f64, berth: f64) -> bool {
        let is_scenery = |ink: &Obstacle<Blob>| ink.kind == ObstacleKind::Scenery;
        let is_clear = |blob: &Blob| {
            self.obstacles.near(blob, berth.max(margin)).all(|(ink, gap)| {
                is_scenery(ink) || gap > if ink.kind == ObstacleKind::Text { berth } else { margin }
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
        let is_between = |ink: &Obstacle<Blob>| match (ink.kind, ink.outline.corners()) {
            (ObstacleKind::Line, &[from, to]) => crossing(way, Line::new(from, to), 0.0)
                .is_some_and(|(share, _)| share * way.length() > 0.55 * symbol.breadth()),
            _ => false,
        };
        self.near(&Blob::stroke(way, 0.0), 0.0).any(is_between)
    }

    /// The gap to the nearest station other than `own`, or `reach` if that is less.
    pub(super) fn rival_gap(&self, outline: &[Blob], own: usize, reach: f64) -> f64 {
        let near = outline.iter().flat_map(|row| self.obstacles.near(row, reach));
        let rivals = near.filter(|(ink, _)| ink.symbol_of().is_some_and(|at| at != own.into()));
        rivals.map(|(_, gap)| gap).fold(reach, f64::min)
    }
}

pub(super) fn is_same_ground(a: Option<Colour>, b: Option<Colour>) -> bool {
    a.zip(b).map_or(a == b, |(a, b)| look_alike(a, b))
}
