//! What names touched when a drawing was first seen may be meant, and so is left as it is.
//!
//! A name is held for as long as it touches nothing else.

use kurbo::{Point, Vec2};
use serde::{Deserialize, Serialize};

use super::choose;
use super::movable::{Movable, MovableKind};
use super::recognise::Found;
use super::trouble::{self, Trouble};
use super::zones::Zones;
use crate::geometry::bounds_of;
use crate::labelling::ObstacleKind;

/// Touches this near each other along a name, in em, are the same one, whatever the font or the rounding.
const SAME_TOUCH: f64 = 0.8;

/// A name that was in trouble at first contact.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(super) struct Tolerated {
    words: String,
    touches: Vec<Touch>,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
struct Touch {
    with: Touched,
    /// From the name's anchor, in em, so that it holds when the whole drawing is moved or scaled.
    at: Vec2,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
enum Touched {
    Artwork,
    Solid,
    Station,
    Text,
    PageEdge,
    /// It is not beside its station, which is at that place.
    Distance,
}

/// Holds each name whose trouble is no news, and returns what to remember of them.
/// With nothing `before`, this is first contact.
pub(super) fn hold(
    pieces: &mut [Movable],
    troubles: &[Option<Trouble>],
    (found, zones): (&Found, &Zones),
    before: Option<&[Tolerated]>,
) -> Vec<Tolerated> {
    let words: Vec<String> = pieces.iter().map(|own| found.stations[own.station].words()).collect();
    let could_be_held = |own: usize| {
        pieces[own].kind == MovableKind::Name
            && match before {
                None => !trouble::is_on_its_station(&pieces[own], zones),
                Some(before) => before.iter().any(|old| old.words == words[own]),
            }
            && !trouble::is_on_the_wrong_side(&pieces[own], zones)
    };
    let collisions = choose::collisions(pieces);
    let judge = |own: usize| {
        let name = &pieces[own];
        // Whatever else runs into a held name gives way to it.
        let others = collisions[own].iter().filter(|&&other| could_be_held(other));
        let touches = touches(name, troubles[own], others.map(|&other| &pieces[other]), zones);
        let covers = |old: &&Tolerated| {
            let is_known = |new: &Touch| {
                old.touches
                    .iter()
                    .any(|t| t.with == new.with && (t.at - new.at).hypot() < SAME_TOUCH)
            };
            old.words == words[own] && touches.iter().all(is_known)
        };
        match before {
            Some(before) => before.iter().find(covers).cloned(),
            None => Some(Tolerated { words: words[own].clone(), touches }),
        }
    };
    let held: Vec<Option<Tolerated>> =
        (0..pieces.len()).map(|own| could_be_held(own).then(|| judge(own)).flatten()).collect();
    pieces.iter_mut().zip(&held).for_each(|(piece, held)| piece.is_held = held.is_some());
    held.into_iter().flatten().filter(|held| !held.touches.is_empty()).collect()
}

fn touches<'m>(
    name: &Movable,
    trouble: Option<Trouble>,
    others: impl Iterator<Item = &'m Movable<'m>>,
    zones: &Zones,
) -> Vec<Touch> {
    let touch =
        |with, at: Point| Touch { with, at: (10.0 * (at - name.anchor) / name.em).round() / 10.0 };
    let mut touches = Vec::new();
    for other in others {
        let is_hit = |glyph: &&_| other.outline.iter().any(|row| row.is_within(glyph, 0.0));
        touches.extend(name.core.iter().filter(is_hit).map(|g| touch(Touched::Text, g.centre())));
    }
    for glyph in name.core.iter().filter(|_| trouble.is_some()) {
        let inks = zones.near(glyph, 0.0).filter(|ink| trouble::harms(name, ink));
        touches.extend(inks.map(|ink| match ink.kind {
            ObstacleKind::KeptOut => touch(Touched::Solid, glyph.centre()),
            ObstacleKind::Symbol => touch(Touched::Station, glyph.centre()),
            ObstacleKind::Text => touch(Touched::Text, glyph.centre()),
            _ => touch(Touched::Artwork, glyph.centre()),
        }));
    }
    touches.dedup();
    touches.extend(match trouble {
        Some(Trouble::OffPage) => Some(touch(Touched::PageEdge, name.anchor)),
        Some(Trouble::Astray) => {
            Some(touch(Touched::Distance, bounds_of(zones.stations[name.station]).center()))
        }
        _ => None,
    });
    touches
}
