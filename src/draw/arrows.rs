//! An arrowhead on each track that a line takes one way only.

use kurbo::{Affine, BezPath, Point};

use super::bundles::Bundles;
use super::lines::{Crossing, Paths};
use super::{Artist, Part, Trim};
use crate::bundling::DirectedTrack;
use crate::geometry::{MeasuredPolyline, polyline, turn};
use crate::model::LineId;
use crate::svg::Tag;

/// An arrowhead's length, how far it stands out from each side of a line that is alone and of one in a bundle, and the
/// paper round it, in line widths.
const LENGTH: f64 = 2.0;
const BARBS: [f64; 2] = [0.7, 0.5];
const EDGE: f64 = 0.16;
/// A bend of more radians than this is a corner, where an arrow would not lie on its line.
const CORNER: f64 = 0.3;
/// About how many em farther out the platforms lie where a line passes a station by.
const PLATFORM: f64 = 0.6;
/// The places that are tried on each side of a track's middle.
const TRIES: i32 = 10;

impl Artist<'_, '_> {
    pub(super) fn arrows(
        &mut self,
        bundles: &Bundles,
        paths: &Paths,
        crossings: &[Crossing],
    ) -> Vec<Tag> {
        let (sketch, mut tags) = (&self.wishes.sketch, Vec::new());
        for track in sketch
            .services
            .keys()
            .filter(|&track| sketch.services[track].iter().any(|own| own.forward.is_some()))
        {
            let leg = DirectedTrack { track, forward: true };
            let Some(course) = bundles.course(leg) else { continue };
            let middle = self.open_stretch(leg, bundles, &course, crossings);
            let lanes = bundles.lanes(leg).into_iter();
            let one_way = lanes.filter_map(|(line, _)| {
                let service = sketch.service(line, track)?;
                Some((line, service.livery, service.forward?))
            });
            let one_way: Vec<(LineId, usize, bool)> = one_way.collect();
            for (rank, &(line, livery, forward)) in one_way.iter().enumerate() {
                // Side by side they would overlap.
                let stagger = if one_way.len() > 1 { (rank % 2) as f64 - 0.5 } else { 0.0 };
                let along =
                    (middle + stagger * LENGTH * self.pen.line_width).clamp(0.0, course.length());
                let way = course.heading(along);
                let near = course.at(along) + bundles.offset(line, leg) * way.turn_90();
                let strokes = paths.flattened(line);
                let passes = strokes.passes(near, 2.0 * self.pen.line_width).into_iter();
                let (at, way) =
                    passes.min_by(|a, b| a.1.total_cmp(&b.1)).map_or((near, way), |(spot, _)| {
                        let drawn = strokes.courses[spot.piece].heading(spot.along);
                        (strokes.at(spot), drawn * drawn.dot(way).signum())
                    });
                let placement = Affine::translate(at.to_vec2())
                    * Affine::rotate(if forward { way } else { -way }.angle());
                let arrow = self.arrow(
                    line,
                    livery,
                    BARBS[usize::from(sketch.services[track].len() > 1)],
                    placement,
                );
                tags.push(self.dimmed(arrow, !self.is_bright_track(track)));
            }
        }
        tags
    }

    /// How far along a track the place is that is nearest its middle, and clear of symbols, forks, corners and crossings.
    fn open_stretch(
        &self,
        leg: DirectedTrack,
        bundles: &Bundles,
        course: &MeasuredPolyline,
        crossings: &[Crossing],
    ) -> f64 {
        let (ends, width) = (&self.wishes.sketch.network.tracks[leg.track], self.pen.line_width);
        let symbols = [ends.from, ends.to].map(|end| {
            let is_passed = !self.wishes.sketch.stations[end].passed_by.is_empty();
            let (placed, out) = (&self.plan.stations[end], if is_passed { PLATFORM } else { 0.0 });
            (placed.at, placed.symbol.radius.0 + out * self.plan.type_size.0)
        });
        let corners = course.points().windows(3).filter_map(|three| {
            let angle = turn(three[1] - three[0], three[2] - three[1]).abs();
            (angle > CORNER)
                .then(|| (three[1], self.pen.corner_radius * (angle / 2.0).tan().min(1.0)))
        });
        let crossed = crossings.iter().map(|crossing| (crossing.at, 2.0 * width));
        let mates = [leg, leg.reversed()].into_iter().flat_map(|leg| bundles.joins.mates(leg));
        let forks = mates
            .filter_map(|&(mate, _)| bundles.course(mate))
            .filter(|mate| mate.points().len() > 2);
        let forks = forks.map(|mate| (mate.points()[0], mate.step(0).length() + 2.0 * width));
        let obstacles: Vec<(Point, f64)> =
            symbols.into_iter().chain(forks).chain(corners).chain(crossed).collect();
        let worth = |along: &f64| {
            let gaps = obstacles.iter().map(|(at, radius)| at.distance(course.at(*along)) - radius);
            gaps.fold(1.2 * LENGTH * width, f64::min) - 1e-3 * (along - 0.5 * course.length()).abs()
        };
        let places = (-TRIES..=TRIES)
            .map(|step| course.length() * (0.5 + 0.45 * f64::from(step) / f64::from(TRIES)));
        places.max_by(|a, b| worth(a).total_cmp(&worth(b))).unwrap_or_default()
    }

    /// `placement` takes the origin to its place, and the x axis its way.
    fn arrow(&mut self, line: LineId, livery: usize, barb: f64, placement: Affine) -> Tag {
        let (sketched, width) = (&self.wishes.sketch.lines[line], self.pen.line_width);
        let half = 0.5 * sketched.profile.breadth() + barb;
        let length = LENGTH * half.max(1.0);
        let outline = [(0.6 * length, 0.0), (-0.4 * length, half), (-0.4 * length, -half)];
        let mut head: BezPath =
            polyline::path(&outline.map(|at| placement * Affine::scale(width) * Point::from(at)));
        head.close_path();
        (self.object(
            "path",
            &sketched.name,
            "arrow",
            Part::Trim(line, Trim::Arrow),
            &sketched.name,
        ))
        .with("class", "metroink-arrow")
        .with("data-line", &sketched.name)
        .with("fill", sketched.liveries[livery].colour)
        .with("stroke", self.wishes.room.paper)
        .with("stroke-width", self.digits.number(EDGE * width))
        .with("d", self.digits.path(&head))
    }
}
