//! Where a station's symbol lies if some lines pass it by: over the lines that stop, and off the others.

use kurbo::{Line, Point, Vec2};

use super::Artist;
use super::bundles::Bundles;
use super::lines::Paths;
use crate::bundling::DirectedTrack;
use crate::geometry::{Direction, Octagon, polyline};
use crate::model::{LineId, StationId, TrackId};

/// The largest radius of a platform, how far it reaches beyond a bundle's edge, and that of one beside the lines, in em.
const RADIUS: f64 = 0.34;
const LIP: f64 = 0.15;
const ASIDE: f64 = 0.24;
/// The step in em by which it moves out along a track, and the most steps. Finer ones stop nearer to the station.
const STEP: f64 = 0.12;
const STEPS: u32 = 16;
const FARTHEST: f64 = 0.4;
/// A name that is more em than this from every platform seems to have none.
const STRAY: f32 = 1.4;

/// A part of a symbol: all within `radius` of the spine.
#[derive(Clone, Copy, Debug)]
pub(super) struct Platform {
    pub(super) spine: Line,
    pub(super) radius: f64,
}

impl Platform {
    /// How far it lies from the middle of a line, if that is within `reach`.
    fn distance(&self, line: LineId, paths: &Paths, reach: f64) -> Option<f64> {
        let count = (2.0 * self.spine.length() / self.radius).ceil().clamp(1.0, 64.0);
        let points = (0..=count as u32)
            .map(|step| self.spine.p0.lerp(self.spine.p1, f64::from(step) / count));
        points
            .flat_map(|at| paths.flattened(line).passes(at, reach))
            .map(|pass| pass.1)
            .min_by(f64::total_cmp)
    }
}

impl Artist<'_, '_> {
    /// As few and as near the station as serve all the lines that are `stopping`. Never empty.
    pub(super) fn platforms(
        &self,
        id: StationId,
        tracks: &[TrackId],
        stopping: &[LineId],
        bundles: &Bundles,
        paths: &Paths,
    ) -> Vec<Platform> {
        let (sketch, width) = (&self.wishes.sketch, self.pen.line_width);
        // In steps, how near it is to the middle of a passing line that it touches.
        let touch = |platform: &Platform| {
            let distances = sketch.stations[id].passed_by.iter().filter_map(|&line| {
                let reach = platform.radius + 0.48 * sketch.network.breadths[line] * width;
                platform.distance(line, paths, reach)
            });
            distances.map(|distance| (distance / (STEP * self.plan.type_size.0)) as u32).min()
        };
        let mut offered: Vec<Platform> = Vec::new();
        for step in 0..=STEPS {
            let legs = tracks.iter().map(|&track| DirectedTrack {
                track,
                forward: sketch.network.tracks[track].from == id,
            });
            let out = f64::from(step) * STEP * self.plan.type_size.0;
            offered.extend(legs.flat_map(|leg| self.across(leg, out, stopping, bundles)));
        }
        let offered: Vec<(Platform, Option<u32>)> =
            offered.into_iter().map(|platform| (platform, touch(&platform))).collect();

        let (mut chosen, mut waiting): (Vec<Platform>, Vec<LineId>) =
            (Vec::new(), stopping.to_vec());
        let serves = |platform: &Platform, line: LineId| {
            platform.distance(line, paths, 0.7 * platform.radius).is_some()
        };
        let name = self.name_outline(id);
        loop {
            // The tie between two platforms cuts the corner that the name may stand in.
            let spares_name = |platform: &Platform| {
                let whole = chosen.iter().map(|other| self.outline(id, other));
                let whole = whole.fold(self.outline(id, platform), Octagon::union);
                chosen.is_empty() || name.is_none_or(|name| whole.gap_to(name) > 0.0)
            };
            let served = |platform: &Platform| {
                waiting.iter().filter(|&&line| serves(platform, line)).count()
            };
            let useful = offered.iter().rev().map(|(platform, touch)| {
                (platform, (touch.is_none(), served(platform), *touch, spares_name(platform)))
            });
            let Some((&best, _)) =
                useful.filter(|(_, (_, served, ..))| *served > 0).max_by_key(|rated| rated.1)
            else {
                break;
            };
            waiting.retain(|&line| !serves(&best, line));
            chosen.push(best);
        }
        // A hub is long, and its name may stand at the other end.
        if let Some(name) = name {
            let gap = |platform: &Platform| self.outline(id, platform).gap_to(name);
            let mut clear =
                offered.iter().filter(|(_, touch)| touch.is_none()).map(|offer| offer.0);
            if chosen.iter().all(|platform| gap(platform) > STRAY) {
                chosen.extend(clear.find(|platform| gap(platform) < 0.5 * STRAY));
            }
        }
        if chosen.is_empty() {
            chosen.push(self.aside(id, |platform| touch(platform).is_none()));
        }
        chosen
    }

    /// In em from its station.
    fn outline(&self, id: StationId, &Platform { spine, radius }: &Platform) -> Octagon {
        let (at, em) = (self.plan.stations[id].at, self.plan.type_size.0);
        Octagon::segment((spine.p0 - at) / em, (spine.p1 - at) / em)
            + Octagon::disc((radius / em) as f32)
    }

    /// One over each row of stopping lines, so far `out` along a leg.
    fn across(
        &self,
        leg: DirectedTrack,
        out: f64,
        stopping: &[LineId],
        bundles: &Bundles,
    ) -> Vec<Platform> {
        let Some(course) = bundles.course(leg).filter(|course| out <= FARTHEST * course.length())
        else {
            return Vec::new();
        };
        let (at, across, lanes) =
            (course.at(out), course.heading(out).turn_90(), bundles.lanes(leg));
        let (em, gap) = (self.plan.type_size.0, (self.pen.line_pitch - self.pen.line_width) / 2.0);
        let is_outermost = |lane: &(LineId, [f64; 2]), end: Option<&(LineId, [f64; 2])>| {
            end.is_some_and(|end| end.0 == lane.0)
        };
        let platform = |row: &[(LineId, [f64; 2])]| {
            let (first, last) = (&row[0], &row[row.len() - 1]);
            let left =
                first.1[0] - if is_outermost(first, lanes.first()) { LIP * em } else { 0.6 * gap };
            let right =
                last.1[1] + if is_outermost(last, lanes.last()) { LIP * em } else { 0.6 * gap };
            let radius = (0.5 * (right - left)).min(RADIUS * em);
            Platform {
                spine: Line::new(at + (left + radius) * across, at + (right - radius) * across),
                radius,
            }
        };
        let rows = lanes.chunk_by(|a, b| stopping.contains(&a.0) == stopping.contains(&b.0));
        rows.filter(|row| stopping.contains(&row[0].0)).map(platform).collect()
    }

    /// Beside the lines, towards its name if there is room.
    fn aside(&self, id: StationId, is_clear: impl Fn(&Platform) -> bool) -> Platform {
        let (placed, radius) = (&self.plan.stations[id], ASIDE * self.plan.type_size.0);
        let to_name =
            placed.name.as_ref().map_or(Vec2::ZERO, |name| self.name_centre(id, name) - placed.at);
        let ring = |way: Direction| {
            let at = placed.at + (placed.symbol.radius.0 - radius) * way.unit();
            let platform = Platform { spine: Line::new(at, at), radius };
            (platform, (is_clear(&platform), way.unit().dot(to_name)))
        };
        let best = Direction::all()
            .map(ring)
            .max_by(|(_, a), (_, b)| a.0.cmp(&b.0).then(a.1.total_cmp(&b.1)));
        best.map_or(Platform { spine: Line::new(placed.at, placed.at), radius }, |best| best.0)
    }
}

/// The way from each platform to the nearest of those before it, so that they read as one station.
pub(super) fn ties(platforms: &[Platform]) -> Vec<[Point; 2]> {
    let tie = |(place, platform): (usize, &Platform)| {
        let to = |other: &Platform| {
            let far = polyline::foot(other.spine, platform.spine.midpoint());
            [polyline::foot(platform.spine, far), far]
        };
        platforms[..place]
            .iter()
            .map(to)
            .min_by(|a, b| a[0].distance(a[1]).total_cmp(&b[0].distance(b[1])))
    };
    platforms.iter().enumerate().filter_map(tie).collect()
}
