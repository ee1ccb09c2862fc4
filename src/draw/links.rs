//! The connectors between stations that a walk joins.

use kurbo::Point;

use super::bundles::Bundles;
use super::dashes::Dashes;
use super::{Artist, Part};
use crate::geometry::{polyline, unit};
use crate::read::Connector;
use crate::svg::Tag;

impl Artist<'_, '_> {
    pub(super) fn links(&mut self, bundles: &Bundles) -> Vec<Tag> {
        let (wishes, plan, mut tags) = (self.wishes, self.plan, Vec::new());
        for link in &wishes.links {
            let mut tracks = plan.memory.asked.tracks.iter_enumerated().zip(&plan.tracks);
            let Some(((track, _), course)) =
                tracks.find(|((_, track), _)| link.ends.iter().all(|end| track.ends.contains(end)))
            else {
                continue;
            };
            // Between two stations that a track joins too, it runs beside the lines.
            let course = match bundles.courses.get(track) {
                Some(ridden) => beside(ridden, bundles.half_width(track) + self.pen.line_pitch),
                None => course.clone(),
            };
            let [from, to] = link.ends.map(|end| &wishes.sketch.stations[end]);
            let label = format!("Walk from {} to {}", from.plain_name(), to.plain_name());
            let tag = (self.object(
                "path",
                &format!("{}-{}", from.key, to.key),
                "link",
                Part::Walk(link.ends),
                &label,
            ))
            .with("class", "metroink-link")
            .with("data-from", &from.key)
            .with("data-to", &to.key)
            .with("d", self.digits.path(&polyline::path(&course)));
            let is_dim = !link.ends.iter().all(|&end| self.is_bright(end));
            tags.push(self.dimmed(self.connected(tag, &link.connector, f64::MAX), is_dim));
        }
        tags
    }

    /// Gives a path a connector's width, colour and dashes, which must show within `length`.
    pub(super) fn connected(&self, tag: Tag, connector: &Connector, length: f64) -> Tag {
        let width = connector.thickness * self.pen.line_width;
        (Dashes::new(&connector.dashes).within(length / width))
            .apply(tag.with("stroke", connector.colour), width, self.digits)
            .with("stroke-width", self.digits.number(width))
    }
}

/// The parallel to the left of a polyline.
fn beside(points: &[Point], distance: f64) -> Vec<Point> {
    let left = |step: usize| {
        let step = step.min(points.len().saturating_sub(2));
        -unit(points[(step + 1).min(points.len() - 1)] - points[step]).turn_90()
    };
    let shifted = |(place, &at): (usize, &Point)| {
        let (before, after) = (left(place.saturating_sub(1)), left(place));
        at + distance * (before + after) / (1.0 + before.dot(after)).max(0.5)
    };
    points.iter().enumerate().map(shifted).collect()
}
