//! A section runs on a polyline whose corners are exact. Its stations may slide along that, and its ends
//! beyond it.

use kurbo::{Line, Point};

use super::relation::{Fixed, Laying, Rule, guide};
use super::section::{Lie, Section, ways_out};
use crate::geometry::{polyline, unit};
use crate::model::{Page, Rival};
use crate::solve::chart::Chart;
use crate::solve::context::Context;
use crate::solve::fit::Goal;
use crate::solve::lengths::Anchor;
use crate::solve::past::Start;
use crate::solve::weights::distances::{SYMBOL_REACH, UNSEEN};
use crate::solve::weights::edit::PIN_FORCE;
use crate::solve::weights::fit::TRACK;

pub(super) struct Exact(pub(super) Vec<Point>);

/// Whether a path has a corner between the places on it that are nearest to two others.
pub(super) fn turns_between(path: &[Point], a: Point, b: Point) -> bool {
    let [a, b] = [a, b].map(|at| polyline::distance_along(path, at));
    !polyline::corners_between(path, a.min(b), a.max(b)).is_empty()
}

impl Exact {
    /// With its first and last leg run on or cut back to beside two places.
    fn between(&self, ends: [Point; 2]) -> Vec<Point> {
        let (mut path, last) = (self.0.clone(), self.0.len() - 1);
        for ([end, next], at) in [[0, 1], [last, last - 1]].into_iter().zip(ends) {
            let way = unit(self.0[end] - self.0[next]);
            path[end] = self.0[end] + way.dot(at - self.0[end]) * way;
        }
        path
    }

    /// A stop that is on the path stays, and a junction slides there along its other line. Those between them
    /// come to its nearest places, or where that crowds them keep their proportions.
    fn spread(laying: &Laying, start: &Start, path: &[Point]) -> Vec<f64> {
        let (section, Page(em)) = (laying.section, start.last.type_size);
        let (count, corners) = (section.tracks.len(), polyline::corner_distances(path));
        let clear = |along: f64| {
            let room = 1.2 * SYMBOL_REACH * em;
            let corner = corners.iter().find(|&&corner| (corner - along).abs() < room);
            corner.map_or(along, |corner| corner + room.copysign(along - corner))
        };
        let evenly = || (0..=count).map(|place| place as f64 * TRACK.wanted * em).collect();
        let old: Vec<f64> = section.in_start(start).map_or_else(evenly, |lie| lie.alongs());
        let mut alongs: Vec<f64> = vec![0.0; count + 1];
        let mut sure: Vec<usize> = vec![0];
        alongs[count] = polyline::length(path);
        for place in 1..count {
            let fixed = laying.fixed.iter().find(|own| own.place == place).map(|own| own.at);
            let Some(at) = fixed.or(start.last.stations[section.stations[place]].map(|at| at.0))
            else {
                continue;
            };
            let is_on = polyline::nearest(path, at).distance(at) < UNSEEN * em;
            let ways = ways_out(laying.context, start, section.stations[place], &section.tracks);
            let exact = if is_on { Some(at) } else { polyline::meeting(path, at, &ways) };
            let along = polyline::distance_along(path, exact.unwrap_or(at));
            let is_in_order = alongs[sure[sure.len() - 1]] + UNSEEN * em < along
                && along < alongs[count] - UNSEEN * em;
            sure.extend(exact.filter(|_| is_in_order).map(|_| place));
            alongs[place] = if exact.is_some() { along } else { clear(along) };
        }
        sure.push(count);
        for pair in sure.windows(2) {
            let (first, last) = (pair[0], pair[1]);
            let factor = (alongs[last] - alongs[first]) / (old[last] - old[first]);
            let has_room = |place: usize| {
                alongs[place + 1] - alongs[place]
                    > (factor * (old[place + 1] - old[place])).min(TRACK.wanted * em) - UNSEEN * em
            };
            if !(first..last).all(has_room) {
                for place in first + 1..last {
                    let along = alongs[first] + factor * (old[place] - old[first]);
                    let is_roomy = factor
                        * (old[place + 1] - old[place]).min(old[place] - old[place - 1])
                        > TRACK.wanted * em;
                    alongs[place] = if is_roomy { clear(along) } else { along };
                }
            }
        }
        alongs
    }
}

impl Rule for Exact {
    fn error(&self, lie: &Lie) -> f64 {
        let drawn = lie.path();
        let path = self.between([drawn[0], drawn[drawn.len() - 1]]);
        polyline::departure(&path, &drawn)
    }

    fn rival(&self, _: &Context, fixed: &[Fixed], slack: f64) -> Option<Rival> {
        let (first, last) = (self.0[0], self.0[self.0.len() - 1]);
        let is_off = |own: &&Fixed| {
            let paths =
                [[first, last], [own.at, last], [first, own.at]].map(|ends| self.between(ends));
            paths.iter().all(|path| polyline::nearest(path, own.at).distance(own.at) > slack)
        };
        fixed.iter().find(is_off).map(|own| own.by)
    }

    fn lay(&mut self, laying: &Laying, start: &mut Start) -> Option<Rival> {
        let section = laying.section;
        if !laying.holds {
            let end = |place: usize, own: Point| {
                laying.fixed.iter().find(|fixed| fixed.place == place).map_or(own, |fixed| fixed.at)
            };
            let path = self
                .between([end(0, self.0[0]), end(section.tracks.len(), self.0[self.0.len() - 1])]);
            section.lay(
                laying.context,
                start,
                &Lie::on(&path, &Self::spread(laying, start, &path)),
            );
        }
        section.tracks.iter().for_each(|&(track, _)| start.rigid[track] = true);
        for &station in &section.stations {
            guide(start, station, start.last.stations[station]?.0);
        }
        None
    }

    /// Each leg is held on the line of the course's next one that runs its way.
    fn add_rows(&self, context: &Context, section: &Section, chart: &Chart, goal: &mut Goal) {
        let mut passed = 0;
        let lines: Vec<Line> = polyline::segments(&self.0).collect();
        for &(track, is_forward) in &section.tracks {
            let mut legs = chart.legs_of(track).to_vec();
            if !is_forward {
                legs.reverse();
            }
            for leg in legs {
                let way = if is_forward { leg.heading } else { -leg.heading };
                let runs_alike = |line: &Line| unit(line.p1 - line.p0).dot(way) > 0.99;
                let Some(ahead) = lines[passed..].iter().position(runs_alike) else { continue };
                passed += ahead;
                let (to, across) =
                    (context.sheet.to_share(Page(lines[passed].p0)), Some(way.turn_90()));
                let anchor =
                    Anchor { across, ..Anchor::new(leg.ends[0], to, PIN_FORCE, 0.2 * UNSEEN) };
                goal.pin([anchor].into_iter());
            }
        }
    }
}
