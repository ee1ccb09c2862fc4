//! The shapes of an edit: the last one, and others in which the lines near the edit step aside.

use kurbo::Point;

use super::Edit;
use crate::geometry::Octagon;
use crate::model::{Page, StationId};
use crate::solve::chart::{Chart, Draft, IN_PLACE, SPACING};
use crate::solve::context::Context;
use crate::solve::fit::stretch;
use crate::solve::junctions::{Before, charted};
use crate::solve::label::{level_outlines, put_outline, rough_outline};
use crate::solve::lengths::Anchor;
use crate::solve::pin::{Hold, Pin};
use crate::solve::problem::Problem;
use crate::solve::shape::{NameRoom, ShapeEdit, ShapePin};
use crate::solve::weights::distances::NEIGHBOURHOOD;
use crate::solve::weights::edit::{DEAR_ROOM, FREE, STIFF};
use crate::solve::weights::shape::{MOVED_FAR, MOVED_NEAR};

/// One way to search for a shape near the last one.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Reshaping {
    /// Lines may step aside within this many stops of the edit.
    pub(crate) reach: f64,
    /// From 0 to 1, how much it would rather add bends than move stations.
    pub(crate) stiffness: f64,
    /// The weight of whatever would cost type.
    pub(crate) room_weight: f64,
    pub(crate) seed: u64,
}

impl Reshaping {
    /// For when every length is free anyway.
    pub(crate) const SUPPLE: Self = Self { reach: 4.0, stiffness: 0.0, room_weight: 1.0, seed: 0 };
}

impl Edit<'_, '_> {
    /// With no direction changed. `None` if the last map lacks some of the network.
    pub(crate) fn last_shape(&self) -> Option<Chart> {
        let (Problem { context, start, .. }, draft) =
            (self.problem, &self.reshaper.inherited.draft);
        if !self.is_resketched() {
            return self.chart(draft).filter(|_| self.is_all_known() || self.reshaper.is_slanted());
        }
        let anchor = |(station, &at): (StationId, &Option<Page<Point>>)| {
            let force = STIFF.force * self.neighbourhood.stake(station.node()).max(FREE.force);
            Some(Anchor::new(station.node(), context.sheet.to_share(at?), force, IN_PLACE.0))
        };
        let anchors = start.last.stations.iter_enumerated().filter_map(anchor).collect();
        stretch::anchored(context, anchors, self.scale)
    }

    /// `None` if no valid shape was found. One with slanted tracks cannot be drawn again in part.
    pub(crate) fn reshaped(&self, reshaping: Reshaping) -> Option<Chart> {
        let Reshaping { reach, stiffness, room_weight, seed } = reshaping;
        let (Problem { context, start, .. }, neighbourhood) = (self.problem, &self.neighbourhood);
        let pin = |pin: &Pin| ShapePin {
            node: pin.station.node(),
            to: (self.scale * pin.anchor(context).to).to_point(),
            strength: pin.strength() as f32,
        };
        let [near, far] = [MOVED_NEAR, MOVED_FAR]
            .map(|price| price.supple * (price.stiff / price.supple).powf(stiffness as f32));
        let pull = |node: usize| match neighbourhood.stake(node) as f32 {
            _ if node >= context.stations() => 0.0,
            1.0 if !neighbourhood.is_shifted[node] => far,
            stake => near * stake.sqrt(),
        };
        let shape_edit = ShapeEdit {
            stops: &neighbourhood.nearness,
            // Joints move a little beyond where lines may step aside.
            reach: reach + (NEIGHBOURHOOD / SPACING),
            cuts: neighbourhood.edge(&context.graph, reach),
            pulls: (0..context.graph.at.len()).map(pull).collect(),
            rigid: &start.rigid,
            scaled: &start.scaled,
            pins: start.pins.iter().chain(&start.guides).map(pin).collect(),
            room_weight: room_weight as f32,
            names: &self.names,
            frame: context.sheet.room.scale_from_origin(self.scale),
        };
        let reshaper = Some(&self.reshaper).filter(|reshaper| !reshaper.is_slanted())?;
        self.chart(&reshaper.reshaped(&shape_edit, seed, context.cancelled)?)
    }

    fn chart(&self, draft: &Draft) -> Option<Chart> {
        let (inherited, pins) = (&self.reshaper.inherited, self.problem.start.pins.iter());
        let locked: Vec<StationId> =
            pins.filter(|pin| pin.hold == Hold::Exact).map(|pin| pin.station).collect();
        let before = Before {
            draft: &inherited.draft,
            known_pieces: &inherited.known_pieces,
            locked: &locked,
        };
        let Context { brief, graph, junctions, .. } = self.problem.context;
        Some(charted(brief, graph, junctions, draft, Some(before))).filter(Chart::is_plane)
    }

    /// About where a station's name stood in the `last` map. A new one gets the side where the lines take least of it.
    pub(super) fn name_room(&self, last: &Chart, station: StationId) -> Option<NameRoom> {
        let (Problem { context, start, .. }, node) = (self.problem, station.node());
        let wish = &context.brief.stations[station];
        let at = start.last.stations[station].map(|_| Octagon::point(last.at[node].to_vec2()))?;
        if let Some(offset) = wish.placement.offset {
            let outline = put_outline(wish, offset / start.last.type_size.0)? + at;
            let room = NameRoom { node, outline, weight: DEAR_ROOM as f32, is_new: false };
            return Some(room).filter(|_| self.neighbourhood.stops[node] > 0.0);
        }
        let depth = |outline: Octagon| -> f32 {
            let legs = last.legs.iter().map(|leg| Octagon::line(last.line(leg)));
            legs.map(|leg| (-leg.gap_to(outline)).max(0.0)).sum()
        };
        let (outline, is_new) =
            match (start.last.name_poses[station], self.neighbourhood.stops[node]) {
                (None, 0.0) => {
                    let outlines = level_outlines(wish).map(|own| (depth(own + at), own + at));
                    (outlines.min_by(|a, b| a.0.total_cmp(&b.0))?.1, true)
                }
                (Some(pose), stops) if stops > 0.0 => (rough_outline(wish, pose)? + at, false),
                _ => return None,
            };
        let weight = if is_new || start.locks[station].is_some() { DEAR_ROOM as f32 } else { 1.0 };
        Some(NameRoom { node, outline, weight, is_new })
    }
}
