//! A name or a callout that may be moved.

use kurbo::{Affine, Point, Rect};

use super::recognise::Caption;
use super::zones::Zones;
use crate::geometry::{Blob, gap_between};
use crate::model::{Place, Side};
use crate::read::OptionSet;
use crate::svg::{Colour, Element};

/// A name is beside its station up to this gap, in em.
pub(super) const BESIDE: f64 = 1.1;
/// Ink must reach this far into a glyph's box, in em, to touch the glyph.
const GRAZE: f64 = 0.13;
/// A stand-in face may be this much wider than the one that the designer sees.
const STAND_IN: f64 = 0.8;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum MovableKind {
    Name,
    Callout(Place),
}

#[derive(Clone, Debug)]
pub(super) struct Movable<'a> {
    pub(super) kind: MovableKind,
    pub(super) station: usize,
    /// The objects to move, each with the transform from its parent's coordinates to the page's.
    pub(super) handles: Vec<(Element<'a>, Affine)>,
    /// The length that its margins are measured in.
    pub(super) em: f64,
    pub(super) outline: Vec<Blob>,
    /// The least that it surely covers.
    pub(super) core: Vec<Blob>,
    /// From coordinates along its baseline to the page's.
    pub(super) frame: Affine,
    /// What it is lined up by, in its frame.
    pub(super) body: Rect,
    /// The point of the page that it is aligned to.
    pub(super) anchor: Point,
    /// Where its rows line up, from -1 at the left to 1 at the right. `None` for a single row.
    pub(super) alignment: Option<f64>,
    /// Whether a halo shows that it is meant to be read across a line.
    pub(super) has_halo: bool,
    pub(super) colour: Option<Colour>,
    /// The box that it is clipped to.
    pub(super) clip: Option<Rect>,
    pub(super) side: Option<Side>,
    pub(super) may_tilt: bool,
    pub(super) priority: f64,
    /// Whether it stays whatever it touches, since that may be meant.
    pub(super) is_held: bool,
    /// From its station, as it stands now.
    pub(super) leader: Option<Vec<Point>>,
}

impl<'a> Movable<'a> {
    /// `is_stand_in` says that its font is not installed, so that its true width is unknown.
    pub(super) fn name(
        label: &Caption<'a>,
        station: usize,
        options: &OptionSet,
        is_stand_in: bool,
    ) -> Self {
        let (em, frame) = (label.size(), label.texts[0].frame);
        let rows = || label.texts.iter().flat_map(|text| &text.rows);
        let body = rows().map(|row| row.body).reduce(|a, b| a.union(b)).unwrap_or_default();
        let spread = |edge: fn(Rect) -> f64| {
            let firsts = label.texts.iter().flat_map(|text| &text.rows).map(|row| edge(row.body));
            firsts.clone().fold(f64::MIN, f64::max) - firsts.fold(f64::MAX, f64::min)
        };
        let spreads =
            [(-1.0, spread(|r| r.x0)), (0.0, spread(|r| r.center().x)), (1.0, spread(|r| r.x1))];
        let neatest = spreads.into_iter().min_by(|a, b| a.1.total_cmp(&b.1));
        let is_ragged =
            label.rows().len() > 1 && spreads.iter().any(|(_, spread)| *spread > em / 2.0);
        Self {
            kind: MovableKind::Name,
            station,
            handles: label.texts.iter().flat_map(|text| text.handles.iter().copied()).collect(),
            em,
            outline: label.outline.clone(),
            core: core_of(label, is_stand_in),
            frame,
            body,
            anchor: label.anchor(),
            alignment: neatest.filter(|_| is_ragged).map(|(alignment, _)| alignment),
            has_halo: label.texts.iter().any(|text| text.has_halo),
            colour: label.texts[0].colour,
            clip: label.texts[0].clip,
            side: options.side.flatten(),
            may_tilt: options.tilt.unwrap_or(true),
            priority: options.priority.unwrap_or(1.0),
            is_held: false,
            leader: None,
        }
    }

    pub(super) fn callout(
        object: Element<'a>,
        body: Rect,
        station: usize,
        options: &OptionSet,
        em: f64,
    ) -> Self {
        Self {
            kind: MovableKind::Callout(options.place.unwrap_or(Place::Near)),
            station,
            handles: vec![(object, object.parent_transform())],
            em,
            outline: vec![Blob::rect(body)],
            core: vec![Blob::rect(body)],
            frame: Affine::IDENTITY,
            body,
            anchor: body.center(),
            alignment: None,
            has_halo: false,
            colour: None,
            clip: None,
            side: options.side.flatten(),
            may_tilt: false,
            priority: options.priority.unwrap_or(1.0),
            is_held: false,
            leader: None,
        }
    }

    pub(super) fn is_beside(&self, zones: &Zones) -> bool {
        let gap = gap_between(&self.outline, zones.stations[self.station]);
        let reach = BESIDE * self.em;
        gap <= reach && zones.rival_gap(&self.outline, self.station, reach) > gap - GRAZE * self.em
    }
}

/// The glyphs' boxes, a little smaller, and drawn in towards where each row is anchored if the
/// face is a stand-in.
pub(super) fn core_of(label: &Caption, is_stand_in: bool) -> Vec<Blob> {
    let (graze, share) = (GRAZE * label.size(), if is_stand_in { STAND_IN } else { 1.0 });
    let mut core = Vec::new();
    for text in &label.texts {
        for row in &text.rows {
            let narrowed = |x: f64| row.origin.x + share * (x - row.origin.x);
            core.extend(row.glyphs.iter().map(|glyph| {
                let glyph = Rect { x0: narrowed(glyph.x0), x1: narrowed(glyph.x1), ..*glyph };
                let inset = |side: f64| -graze.min(0.45 * side);
                Blob::rect(glyph.inflate(inset(glyph.width()), inset(glyph.height())))
                    .moved(text.frame)
            }));
        }
    }
    core
}
