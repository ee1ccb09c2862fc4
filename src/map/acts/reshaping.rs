//! A line whose nodes were moved gets a course, which is exact for a corner or a leg. A badge that was moved
//! keeps its side.

use kurbo::Point;

use super::legs::{self, Shifted, Stretch};
use super::twin::Twin;
use crate::diagnostic::quoted;
use crate::geometry::{Direction, MeasuredPolyline, Strokes, polyline};
use crate::map::carry::{Carrier, HANDLE_COLOUR};
use crate::map::record::Record;
use crate::map::revision::Revision;
use crate::model::{LineId, Plan, StationId};
use crate::read::{self, Role, SIDES, Steering, Warnings};
use crate::svg::{Element, Tag};

/// How many em from its tracks' middles a line may be drawn, and how many more for each line beside it.
const DRAWN_WITHIN: [f64; 2] = [0.5, 0.18];
/// A badge that is farther than this many em from its station is no longer beside it.
const BESIDE: f64 = 8.0;

impl<'a> Carrier<'_, 'a> {
    pub(super) fn keep_badges(&mut self, revision: &mut Revision<'a>, plan: &Plan) {
        let em = plan.type_size.0;
        for badge in std::mem::take(&mut revision.badges) {
            let mut stations = plan.stations.iter_enumerated();
            let own = stations.find(|(_, placed)| {
                placed.badges.iter().any(|(_, bounds)| bounds.contains(badge.from))
            });
            let Some((station, placed)) =
                own.filter(|(_, placed)| placed.at.distance(badge.to) < BESIDE * em)
            else {
                revision.strays.objects.push(badge.object);
                continue;
            };
            let change = revision.stations.entry(station).or_default();
            let way = Direction::nearest(badge.to - placed.at - change.shift.unwrap_or_default());
            change.options.push(("badge".to_owned(), SIDES[way.index()].0.to_owned()));
        }
    }

    pub(super) fn make_courses(
        &mut self,
        revision: &mut Revision<'a>,
        record: &Record,
        twin: &Twin,
    ) {
        let mut tags: Vec<Tag> = Vec::new();
        let steering = (!revision.reshaped.is_empty()).then(|| {
            Steering::read(self.drawing, self.sketch, &self.seen, &mut Warnings::default())
        });
        for (was, object, steps) in &revision.reshaped {
            let Some((line, steering)) = record.line_now(*was, self.sketch).zip(steering.as_ref())
            else {
                revision.strays.objects.push(*object);
                continue;
            };
            if let Some(all) = legs::shifted(twin, line, steps, self.seen.moved, steering) {
                for Shifted { stretch, replaces, handles } in all {
                    replaces.into_iter().for_each(|stroke| self.edits.remove(stroke));
                    handles.into_iter().for_each(|(marker, by)| self.edits.translate(marker, by));
                    tags.push(self.course(line, &stretch, true));
                }
            } else if let Some(all) = changed_stretches(twin, line, *object) {
                tags.extend(all.iter().map(|stretch| self.course(line, stretch, false)));
            } else {
                revision.strays.objects.push(*object);
            }
        }
        self.add(Role::Courses, tags);
    }

    fn course(&mut self, line: LineId, stretch: &Stretch, is_exact: bool) -> Tag {
        let (name, ends) = (&self.sketch.lines[line].name, stretch.ends.map(StationId::from));
        let [from, to] = ends.map(|end| self.sketch.stations[end].title());
        self.decisions.push(format!(
            "The line {} follows its new course from {from} to {to}, a stroke in Courses.",
            quoted(name)
        ));
        let options = ["from", "to"].into_iter().zip(ends.map(|end| self.directory.address(end)));
        let options = options.chain(is_exact.then(|| ("exact", "true".to_owned())));
        let options: Vec<(String, String)> =
            options.map(|(key, value)| (key.to_owned(), value)).collect();
        let data = self.drawing.document.digits().path(&polyline::path(&stretch.points));
        self.guide(
            self.named(Tag::new("path").with("d", data), &read::join_label(name, &options)),
            HANDLE_COLOUR,
        )
    }
}

/// `None` if there are none, or one of them does not lie between two of the line's stations.
fn changed_stretches(twin: &Twin, line: LineId, object: Element) -> Option<Vec<Stretch>> {
    let links = || twin.links.iter().filter(|link| link.lines.contains(&line));
    let widest = links().map(|link| link.lines.len() - 1).max()?;
    let slack = twin.em * (DRAWN_WITHIN[0] + DRAWN_WITHIN[1] * widest as f64);
    let old = Strokes::new(
        links().filter_map(|link| MeasuredPolyline::new(link.on_map.clone())).collect(),
    );
    let polylines = object.shapes().into_iter().flat_map(|shape| shape.polylines(0.02 * twin.em));
    let new = Strokes::new(
        polylines.filter_map(|polyline| MeasuredPolyline::new(polyline.points)).collect(),
    );
    let tracks_at = |stop: usize| links().filter(|link| link.ends.contains(&stop)).count();
    let stops = || twin.on_map().filter(|&(stop, _)| tracks_at(stop) > 0);
    let mut stretches: Vec<Stretch> = Vec::new();
    for (piece, course) in new.courses.iter().enumerate() {
        // Where it still passes a station, and its two ends.
        let passes = stops().flat_map(|(stop, at)| {
            new.passes(at, slack).into_iter().map(move |(spot, _)| (spot, stop))
        });
        let mut marks: Vec<(f64, Option<usize>)> = passes
            .filter(|pass| pass.0.piece == piece)
            .map(|(spot, stop)| (spot.along, Some(stop)))
            .collect();
        marks.extend([(-1e-9, None), (course.length() + 1e-9, None)]);
        marks.sort_by(|a, b| a.0.total_cmp(&b.0));
        for pair in marks.windows(2) {
            let (from, to) = (pair[0].0.max(0.0), pair[1].0.min(course.length()));
            let samples =
                (0..=32).map(|step| course.at(from + (to - from) * f64::from(step) / 32.0));
            if samples.into_iter().all(|at| !old.passes(at, slack).is_empty()) {
                continue;
            }
            // A free end is the terminus that the line has left.
            let end = |(along, stop): (f64, Option<usize>)| {
                let left = stops()
                    .filter(|&(stop, at)| tracks_at(stop) == 1 && new.passes(at, slack).is_empty());
                let gap = |at: Point| at.distance(course.at(along.clamp(0.0, course.length())));
                stop.or_else(|| Some(left.min_by(|a, b| gap(a.1).total_cmp(&gap(b.1)))?.0))
            };
            let ends = Some([end(pair[0])?, end(pair[1])?]).filter(|ends| ends[0] != ends[1])?;
            stretches.push(Stretch {
                ends,
                points: polyline::simplified(&course.part(from, to), 0.05 * twin.em),
            });
        }
    }
    Some(stretches).filter(|stretches| !stretches.is_empty())
}
