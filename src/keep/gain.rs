//! What a place must offer before a name is moved there.
//!
//! No name goes onto ink, onto another colour, or nearer to another station than to its own. One
//! that is only in mild trouble was placed by the designer, and leaves for nothing but a clear gain.

use std::f64::consts::FRAC_PI_8;

use kurbo::Vec2;

use super::movable::{BESIDE, Movable, MovableKind};
use super::zones::{Zones, is_same_ground};
use crate::geometry::{Blob, bounds_of, gap_between};
use crate::labelling::{Obstacle, ObstacleKind};
use crate::svg::Colour;

/// The content zone reaches this far beyond the ink, in em.
pub(super) const MARGIN: f64 = 0.1;
/// A name is plainly its station's if every other one is this much farther off, in em.
pub(super) const LEAD: f64 = 0.4;
/// Texts that are nearer than this, in em, read as rows of one name.
const OWN_ROW: f64 = 0.45;
/// A badge or a note this near a name, in em, goes with it.
const COMPANION: f64 = 0.4;
/// Lettering cannot be read on a colour whose lightness is nearer to its own than this.
const LEAST_CONTRAST: f64 = 0.15;

/// The terms on which one piece may move.
pub(super) struct MoveTerms<'s, 'a> {
    piece: &'s Movable<'a>,
    zones: &'s Zones<'s>,
    /// Whether the place that it has may well be the designer's choice.
    pub(super) is_choosy: bool,
    /// What it must stay beside: its station, or just the symbol of it that the designer set it by.
    pub(super) symbols: &'s [Blob],
    /// The colours that it may stand on.
    grounds: Vec<Option<Colour>>,
    /// How near it is to another station now, as far as that matters.
    rival_gap: f64,
}

impl<'s, 'a> MoveTerms<'s, 'a> {
    pub(super) fn new(piece: &'s Movable<'a>, zones: &'s Zones<'s>, is_choosy: bool) -> Self {
        let own = zones.stations[piece.station];
        let gap = |symbol: &&[Blob]| gap_between(&piece.outline, symbol);
        let nearest = own.chunks(1).min_by(|a, b| gap(a).total_cmp(&gap(b)));
        let is_clear =
            |glyph: &&Blob| zones.near(glyph, 0.0).all(|ink| ink.kind == ObstacleKind::Scenery);
        let corners = piece.outline.iter().flat_map(|row| row.corners().iter().copied());
        let present =
            zones.ground(piece.core.iter().filter(is_clear).map(Blob::centre).chain(corners));
        Self {
            piece,
            zones,
            is_choosy,
            symbols: nearest.filter(|_| is_choosy).unwrap_or(own),
            grounds: if is_choosy { vec![present] } else { grounds(piece, zones, present) },
            rival_gap: zones.rival_gap(&piece.outline, piece.station, BESIDE * piece.em),
        }
    }

    /// How far from other texts it keeps in a new place. After a nudge it is still seen as itself.
    pub(super) fn berth(&self, is_nudge: bool) -> f64 {
        self.piece.em * if self.is_choosy && !is_nudge { OWN_ROW } else { 2.0 * MARGIN }
    }

    /// Whether `outline` is clear of ink by `margin` and of texts by `berth`, and shows well there.
    pub(super) fn has_room(&self, outline: &[Blob], margin: f64, berth: f64) -> bool {
        let Self { piece, zones, .. } = *self;
        let is_on_its_ground = |row: &Blob| {
            let ground = zones.ground([row.centre()].into_iter());
            self.grounds.iter().any(|&allowed| is_same_ground(allowed, ground))
        };
        zones.is_free(outline, margin, berth)
            && piece.clip.is_none_or(|clip| clip.contains_rect(bounds_of(outline)))
            && (piece.kind != MovableKind::Name || outline.iter().all(is_on_its_ground))
    }

    /// Whether a name that is `gap` from its station would be taken for that station's.
    pub(super) fn is_unmistakable(&self, outline: &[Blob], gap: f64) -> bool {
        let Self { piece, zones, .. } = *self;
        let least = match self.is_choosy {
            true => (gap + LEAD * piece.em).max(self.rival_gap),
            false => gap,
        };
        zones.rival_gap(outline, piece.station, least) >= least
    }

    /// Whether it may go to another side. It must not leave a badge or a note behind, nor a
    /// station without a name, which it may stand for as well.
    pub(super) fn may_leave(&self) -> bool {
        let Self { piece, zones, .. } = *self;
        let is_companion = |ink: &Obstacle<Blob>| match ink.kind {
            ObstacleKind::Mark | ObstacleKind::Text => {
                !piece.core.iter().any(|glyph| glyph.is_within(&ink.outline, 0.0))
                    && !zones.near(&ink.outline, 0.0).any(|own| own.kind == ObstacleKind::Symbol)
            }
            _ => ink.symbol_of().is_some_and(|station| zones.is_bare[usize::from(station)]),
        };
        let near = |row| zones.near(row, COMPANION * piece.em);
        !self.is_choosy || !piece.outline.iter().flat_map(near).any(is_companion)
    }
}

/// Of the colours round a piece's station and the `present` one, those that it can be read on.
fn grounds(piece: &Movable, zones: &Zones, present: Option<Colour>) -> Vec<Option<Colour>> {
    /// How far from the station the colour is looked at, in em.
    const RINGS: [f64; 2] = [1.0, 3.0];
    let station = bounds_of(zones.stations[piece.station]);
    let around = |distance: f64| {
        let radius = station.size().max_side() / 2.0 + distance * piece.em;
        let way = |step: u8| Vec2::from_angle((f64::from(step) + 0.5) * FRAC_PI_8);
        zones.ground((0..16).map(|step| station.center() + way(step) * radius))
    };
    let all: Vec<_> = RINGS.map(around).into_iter().chain([present]).collect();
    let is_legible = |ground: &Option<Colour>| {
        let both = ground.zip(piece.colour).filter(|_| !piece.has_halo);
        both.is_none_or(|(a, b)| (a.lightness() - b.lightness()).abs() >= LEAST_CONTRAST)
    };
    let legible: Vec<_> = all.iter().copied().filter(is_legible).collect();
    // Lettering that is pale on every ground is meant to be.
    if legible.is_empty() { all } else { legible }
}
