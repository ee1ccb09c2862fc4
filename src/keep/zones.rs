//! The page in the three zones of the zone-based method: the content zone, which is the ink and a
//! margin round it; the internal zone beside it, which only names may use; and the external zone
//! beyond, where callouts go.
//!
//! The paper dilates a picture of the network. Here distances are measured to the outlines
//! themselves, so that a poster needs no more memory than a postcard.

use kurbo::Rect;

use super::recognise::blob::{Blob, bounds_of};
use super::recognise::{Cover, Found};
use crate::geometry::Nearby;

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
    /// The outline of each station.
    pub(super) stations: Vec<&'f [Blob]>,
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
        Self { page: found.page, ink, index, stations }
    }

    /// The ink that comes within `reach` of `blob`.
    pub(super) fn near<'z>(&'z self, blob: &'z Blob, reach: f64) -> impl Iterator<Item = Ink> + 'z {
        let near = self.index.visit(blob.bounds(), reach).map(|number| self.ink[number]);
        near.filter(move |(other, _)| other.is_within(blob, reach)).map(|(_, ink)| ink)
    }

    /// Whether `outline` is on the page and clear, by `margin`, of all ink that it must not cover.
    pub(super) fn is_free(&self, outline: &[Blob], margin: f64) -> bool {
        let is_clear = |blob: &Blob| {
            // Words need more room from each other than from a line, or they read as one.
            let near = self.index.visit(blob.bounds(), 2.0 * margin).map(|number| self.ink[number]);
            !near.into_iter().any(|(other, ink)| match ink {
                Ink::Artwork(Cover::Scenery) => false,
                Ink::Text => other.is_within(blob, 2.0 * margin),
                _ => other.is_within(blob, margin),
            })
        };
        self.page.contains_rect(bounds_of(outline).inflate(margin, margin))
            && outline.iter().all(is_clear)
    }

    pub(super) fn is_on_scenery(&self, outline: &[Blob]) -> bool {
        outline
            .iter()
            .any(|blob| self.near(blob, 0.0).any(|ink| ink == Ink::Artwork(Cover::Scenery)))
    }

    /// Whether some station other than `own` is within `reach`.
    pub(super) fn has_rival(&self, outline: &[Blob], own: usize, reach: f64) -> bool {
        let is_rival = |blob: &Blob| {
            let mut near = self.index.visit(blob.bounds(), reach).map(|number| self.ink[number]);
            near.any(|(other, ink)| {
                matches!(ink, Ink::Station(s) if s != own) && other.is_within(blob, reach)
            })
        };
        outline.iter().any(is_rival)
    }
}
