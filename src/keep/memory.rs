//! What one run in keep mode leaves for the next, and the leaders that are drawn from it.

use std::hash::{Hash, Hasher};

use kurbo::{BezPath, PathEl, Point};
use serde::{Deserialize, Serialize};

use super::recognise::Known;
use super::tolerance::Tolerated;
use crate::map::{self, Loss, Stored};
use crate::read::{Drawing, RESCUED_ID, Warnings};
use crate::report::StateCopy;
use crate::svg::{Colour, Digits, Edits, Tag};

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(super) struct KeptMemory {
    /// Of the drawing as it was left. While that is the same, there is nothing to do.
    pub(super) digest: String,
    pub(super) stations: Vec<Known>,
    pub(super) leaders: Vec<Leader>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub(super) tolerated: Vec<Tolerated>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(super) struct Leader {
    /// Its place among the remembered stations.
    pub(super) station: usize,
    pub(super) is_for_name: bool,
    pub(super) points: Vec<Point>,
    pub(super) width: f64,
    pub(super) colour: Colour,
}

impl Stored for KeptMemory {
    const ID: &str = "metroink-kept";
    const FORMAT: u32 = 1;
    const LOSS: Loss = Loss {
        code: "record-lost",
        subject: "the record of the names and leaders in Map",
        effect: "names that stood on leaders may not be known again",
        hint: "`metroink undo` brings that version back.",
    };

    fn is_sound(&self) -> bool {
        let is_on_earth = |at: &Point| at.x.abs().max(at.y.abs()) < 1e9;
        let is_drawable = |leader: &Leader| {
            leader.station < self.stations.len()
                && (2..=3).contains(&leader.points.len())
                && leader.points.iter().all(is_on_earth)
                && (0.0..1e9).contains(&leader.width)
        };
        let is_placed =
            |known: &Known| is_on_earth(&known.at) && known.texts.iter().all(|t| is_on_earth(&t.1));
        self.leaders.iter().all(is_drawable) && self.stations.iter().all(is_placed)
    }
}

impl KeptMemory {
    /// Empty if there is none that can be used.
    pub(super) fn read(drawing: &Drawing, warnings: &mut Warnings) -> Self {
        let has_leaders = drawing.document.by_id(&leader_id(0)).is_some() && drawing.map.is_some();
        Self::recall(drawing, has_leaders, warnings).unwrap_or_default()
    }

    /// `None` if the drawing has not been seen before.
    pub(super) fn tolerated(&self) -> Option<&[Tolerated]> {
        (!self.digest.is_empty()).then_some(&self.tolerated)
    }

    pub(super) fn name_leader(&self, station: usize) -> Option<&Leader> {
        self.leaders.iter().find(|leader| leader.station == station && leader.is_for_name)
    }

    /// All that `Map` holds, and the copy of what it stores.
    pub(super) fn tags(&self, digits: Digits) -> (Vec<Tag>, StateCopy) {
        let draw = |(number, leader): (usize, &Leader)| {
            let station = &self.stations[leader.station];
            let steps = leader.points[1..].iter().map(|&point| PathEl::LineTo(point));
            let path: BezPath =
                [PathEl::MoveTo(leader.points[0])].into_iter().chain(steps).collect();
            let title = station.texts.first().map_or(&station.id, |text| &text.0);
            Tag::new("path")
                .with("id", leader_id(number))
                .with("class", "metroink-leader")
                .with("inkscape:label", format!("Leader: {title}"))
                .with("data-station", &station.id)
                .with("data-for", if leader.is_for_name { "name" } else { "callout" })
                .with("d", digits.path(&path))
                .with("fill", "none")
                .with("stroke", leader.colour)
                .with("stroke-width", digits.number(leader.width))
        };
        let leaders = Tag::layer("metroink-leaders", "Leaders")
            .children(self.leaders.iter().enumerate().map(draw));
        let (stores, state) = map::sealed(&[self.pack()]);
        ([leaders].into_iter().chain(stores).collect(), state)
    }
}

fn leader_id(number: usize) -> String {
    format!("metroink-{}-leader", number + 1)
}

/// Sums up the options and every element outside `Map` and `Rescued`, as they will be after `edits`.
pub(super) fn digest(drawing: &Drawing, edits: &Edits) -> String {
    let mut hasher = rustc_hash::FxHasher::default();
    format!("{:?}", drawing.settings).hash(&mut hasher);
    let mut waiting = vec![drawing.document.root()];
    while let Some(element) = waiting.pop() {
        let written = ["transform", "style", "display", "inkscape:label", "data-name"];
        let others = element.attributes().filter(|(name, _)| !written.contains(name));
        others.for_each(|attribute| attribute.hash(&mut hasher));
        (element.tag(), written.map(|name| edits.attribute(element, name))).hash(&mut hasher);
        if element.is_text() || element.tag() == "style" {
            element.content().hash(&mut hasher);
        }
        waiting.extend(
            element
                .children()
                .filter(|&child| Some(child) != drawing.map && child.id() != Some(RESCUED_ID)),
        );
    }
    format!("{:x}", hasher.finish())
}
