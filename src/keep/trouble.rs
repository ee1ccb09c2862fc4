//! What is wrong with the place that a name or a callout is in.

use kurbo::Vec2;

use super::movable::{Movable, MovableKind};
use super::zones::{Zones, is_same_ground};
use crate::geometry::{Blob, bounds_of, gap_between};
use crate::labelling::{Obstacle, ObstacleKind};

/// Ink strikes a glyph if it reaches this middle share of it. Otherwise it only grazes it.
const HEART: f64 = 0.5;
/// A contour whose core is smaller than this, in em, is a dot, an accent or a counter.
const LEAST_LETTER: f64 = 0.12;
/// Fewer grazes than this are not worth a move.
const GRAZES: usize = 3;
/// A name that is anchored this near the middle of its station, in em, was dropped on it.
const DROPPED: f64 = 0.15;
/// A symbol that is narrower than this, in em, is a tick. Names are set right up against those.
const TICK: f64 = 0.4;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Trouble {
    /// A line or a small shape touches this number of its letters.
    Brushes(usize),
    /// It runs into another station or a text, or half its letters are struck.
    Overlaps,
    OnWrongSide,
    Astray,
    OffPage,
    /// It is on its station or on what must be kept clear, or nearly all its letters are struck.
    Buried,
}

impl Trouble {
    /// Whether the place may well be one that the designer chose.
    pub(super) fn is_mild(self) -> bool {
        matches!(self, Self::Brushes(_) | Self::Overlaps)
    }
}

/// What is wrong with a piece's place, other pieces apart.
pub(super) fn of(piece: &Movable, zones: &Zones) -> Option<Trouble> {
    let own = zones.stations[piece.station];
    let is_inscribed = |glyph: &Blob| own.iter().any(|symbol| symbol.contains(glyph.centre()));
    let collision = match piece.kind {
        MovableKind::Name if piece.core.iter().all(is_inscribed) => return None,
        MovableKind::Name => collision(piece, zones),
        MovableKind::Callout(_) => {
            let mut under = piece.core.iter().flat_map(|body| zones.near(body, 0.0));
            under.any(|ink| ink.kind != ObstacleKind::Scenery).then_some(Trouble::Buried)
        }
    };
    if collision == Some(Trouble::Buried) {
        collision
    } else if !zones.page.contains_rect(bounds_of(&piece.core)) {
        Some(Trouble::OffPage)
    } else if is_on_the_wrong_side(piece, zones) {
        Some(Trouble::OnWrongSide)
    } else {
        collision
    }
}

pub(super) fn is_on_the_wrong_side(piece: &Movable, zones: &Zones) -> bool {
    let (extent, station) = (bounds_of(&piece.core), bounds_of(zones.stations[piece.station]));
    let way = piece.frame * piece.body.center() - station.center();
    let way = Vec2::new(
        way.x / (extent.width() + station.width()),
        way.y / (extent.height() + station.height()),
    );
    piece.side.is_some_and(|side| way.normalize().dot(side.direction().unit()) < 0.6)
}

/// What the ink under a name does to it.
fn collision(name: &Movable, zones: &Zones) -> Option<Trouble> {
    let is_solid = |glyph| zones.near(glyph, 0.0).any(|ink| ink.kind == ObstacleKind::KeptOut);
    if name.core.iter().any(is_solid) || is_on_its_station(name, zones) {
        return Some(Trouble::Buried);
    }
    let is_letter = |glyph: &&Blob| glyph.bounds().size().max_side() >= LEAST_LETTER * name.em;
    let letters: Vec<&Blob> = name.core.iter().filter(is_letter).collect();
    let (mut touched, mut struck, mut overlaps) = (0, 0, false);
    let mut last_touched: Option<&Blob> = None;
    for &letter in &letters {
        let inks: Vec<&Obstacle<Blob>> =
            zones.near(letter, 0.0).filter(|ink| harms(name, ink)).collect();
        let before = last_touched.take();
        let is_text = |ink: &&Obstacle<Blob>| ink.kind == ObstacleKind::Text;
        if inks.is_empty() || !inks.iter().any(is_text) && is_in_the_clear(name, letter, zones) {
            continue;
        }
        let heart = letter.shrunk(HEART);
        let strikes = || inks.iter().filter(|ink| ink.outline.is_within(&heart, 0.0));
        touched += 1;
        // A line that runs between two letters and takes a part of each cuts the name in two.
        let between = before.map(|before| before.centre().midpoint(letter.centre()));
        let is_cut = inks.iter().any(|ink| {
            ink.kind == ObstacleKind::Line && between.is_some_and(|at| ink.outline.contains(at))
        });
        struck += usize::from(strikes().next().is_some() || is_cut && struck == 0);
        last_touched = Some(letter);
        overlaps |= strikes()
            .any(|ink| is_text(ink) || ink.symbol_of().is_some_and(|at| at != name.station.into()));
    }
    if 4 * struck > 3 * letters.len() {
        Some(Trouble::Buried)
    } else if overlaps || 2 * struck > letters.len() {
        Some(Trouble::Overlaps)
    } else {
        (struck > 0 || touched >= GRAZES).then_some(Trouble::Brushes(touched))
    }
}

/// A halo shows that a name is meant to be read across lines.
pub(super) fn harms(name: &Movable, ink: &Obstacle<Blob>) -> bool {
    match ink.kind {
        ObstacleKind::Scenery => false,
        ObstacleKind::Line | ObstacleKind::Mark => !name.has_halo,
        _ => !name.has_halo || ink.symbol_of() != Some(name.station.into()),
    }
}

/// Whether what lies under a letter is covered or clipped there, so that it stands on the same
/// plain ground as the ends of its name.
fn is_in_the_clear(name: &Movable, letter: &Blob, zones: &Zones) -> bool {
    let corners = name.outline.iter().flat_map(|row| row.corners().iter().copied());
    zones.is_blank(letter, 0.0)
        && is_same_ground(zones.ground([letter.centre()].into_iter()), zones.ground(corners))
}

pub(super) fn is_on_its_station(name: &Movable, zones: &Zones) -> bool {
    zones.stations[name.station].iter().any(|symbol| {
        let (middle, reach) = (symbol.centre(), DROPPED * name.em);
        let gap = gap_between(&name.outline, &[Blob::point(middle)]);
        // Spaces or `dx` may set a name well off the point that it is anchored to.
        gap <= 0.0 && symbol.breadth() >= TICK * name.em
            || gap <= 2.0 * reach && name.anchor.distance(middle) <= reach
    })
}
