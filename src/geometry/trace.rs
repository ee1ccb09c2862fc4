//! Follows one line, drawn in any number of pieces, from station to station.
//!
//! The pieces are cut wherever the line halts or another piece joins, which makes a small graph.
//! Every cut then goes to its nearest station along the line, and two stations are neighbours
//! where their shares meet.

use std::collections::BTreeMap;

use kurbo::{Line, Point, Rect};
use pathfinding::prelude::dijkstra_all;

use super::measured::MeasuredPolyline;
use super::nearby::Nearby;
use super::polyline::foot;

/// A branch that meets its trunk at under 50 degrees runs into it; it does not end there.
const MERGING: f64 = 0.64;
/// Lengths are compared as whole numbers of this much of the line's whole length.
const GRAIN: f64 = 1e-9;

/// A place on a piece.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct OnStroke {
    pub(crate) piece: usize,
    pub(crate) along: f64,
}

/// Two neighbouring stations, the lower number first, and the line's course between them.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Hop {
    pub(crate) from: usize,
    pub(crate) to: usize,
    pub(crate) course: Vec<Point>,
}

/// Pieces of line, ready to be searched.
#[derive(Debug)]
pub(crate) struct Strokes {
    pub(crate) courses: Vec<MeasuredPolyline>,
    /// The piece and step that each box of the index stands for.
    steps: Vec<(usize, usize)>,
    index: Nearby,
}

impl Strokes {
    pub(crate) fn new(courses: Vec<MeasuredPolyline>) -> Self {
        let numbered = |(piece, course): (usize, &MeasuredPolyline)| {
            (0..course.points().len() - 1).map(move |step| (piece, step))
        };
        let steps: Vec<_> = courses.iter().enumerate().flat_map(numbered).collect();
        let boxes =
            courses.iter().flat_map(MeasuredPolyline::steps).map(|s| Rect::from_points(s.p0, s.p1));
        Self { index: Nearby::new(boxes), steps, courses }
    }

    pub(crate) fn at(&self, spot: OnStroke) -> Point {
        self.courses[spot.piece].at(spot.along)
    }

    /// The nearest spot of each pass that a piece makes within `reach` of `at`, and its distance.
    pub(crate) fn passes(&self, at: Point, reach: f64) -> Vec<(OnStroke, f64)> {
        let mut passes: Vec<(OnStroke, f64)> = Vec::new();
        let mut last_step = None;
        for number in self.index.around(at, reach) {
            let (piece, step) = self.steps[number];
            let line: Line = self.courses[piece].step(step);
            let nearest = foot(line, at);
            let distance = nearest.distance(at);
            if distance > reach {
                continue;
            }
            let pass =
                (OnStroke { piece, along: self.courses[piece].along(step, nearest) }, distance);
            let continues =
                step > 0 && last_step == Some(number - 1) && line.p0.distance(at) <= reach;
            match passes.last_mut() {
                Some(last) if continues && last.1 <= distance => {}
                Some(last) if continues => *last = pass,
                _ => passes.push(pass),
            }
            last_step = Some(number);
        }
        passes
    }

    /// The neighbours among the stations that the line halts at. A piece's loose end is joined to
    /// the pieces within `gap` of it.
    pub(crate) fn links(&self, halts: &[(usize, OnStroke)], gap: f64) -> Vec<Hop> {
        let mut stops: Vec<Vec<f64>> = vec![Vec::new(); self.courses.len()];
        halts.iter().for_each(|(_, spot)| stops[spot.piece].push(spot.along));
        let joins = self.joins(&stops, gap);

        let spots = halts.iter().map(|halt| halt.1).chain(joins.iter().flatten().copied());
        let mut cuts: Vec<OnStroke> = spots.collect();
        let order =
            |a: &OnStroke, b: &OnStroke| a.piece.cmp(&b.piece).then(a.along.total_cmp(&b.along));
        cuts.sort_by(order);
        cuts.dedup();
        let cut_at =
            |spot: OnStroke| cuts.partition_point(|cut| order(cut, &spot).is_lt() && *cut != spot);

        let along = (1..cuts.len()).filter(|&cut| cuts[cut - 1].piece == cuts[cut].piece);
        let edges: Vec<[usize; 2]> = along
            .map(|cut| [cut - 1, cut])
            .chain(joins.iter().map(|join| join.map(cut_at)))
            .collect();
        let halts: Vec<(usize, usize)> = halts.iter().map(|&(s, spot)| (s, cut_at(spot))).collect();
        self.neighbours(&cuts, &edges, &halts)
    }

    fn joins(&self, stops: &[Vec<f64>], gap: f64) -> Vec<[OnStroke; 2]> {
        let mut joins = Vec::new();
        for (piece, course) in self.courses.iter().enumerate() {
            for (along, outwards) in [(0.0, -1.0), (course.length(), 1.0)] {
                let end = OnStroke { piece, along };
                let is_halt = stops[piece].iter().any(|stop| (stop - along).abs() <= gap);
                for (mut met, _) in self.passes(course.at(along), gap) {
                    let host = &self.courses[met.piece];
                    let end_to_end = met.along.min(host.length() - met.along) <= gap;
                    let itself = met.piece == piece && (met.along - along).abs() <= 2.0 * gap;
                    if itself || (is_halt && !end_to_end) {
                        continue;
                    }
                    // Trains from a merging branch next halt at the station ahead of them,
                    // however near the one behind is.
                    let drift = outwards * course.heading(along).dot(host.heading(met.along));
                    let ahead =
                        stops[met.piece].iter().map(|stop| (stop - met.along) * drift.signum());
                    let next = ahead.filter(|&ahead| ahead > -gap).min_by(f64::total_cmp);
                    if let Some(next) = next.filter(|_| !end_to_end && drift.abs() > MERGING) {
                        met.along += next * drift.signum();
                    }
                    joins.push([end, met]);
                }
            }
        }
        joins
    }

    /// The way between two cuts: along their piece if they follow each other, else straight.
    fn way(&self, cuts: &[OnStroke], from: usize, to: usize) -> Vec<Point> {
        let (a, b) = (cuts[from], cuts[to]);
        let straight = vec![self.at(a), self.at(b)];
        let follows = a.piece == b.piece && from.abs_diff(to) == 1;
        if follows { self.courses[a.piece].part(a.along, b.along) } else { straight }
    }

    fn neighbours(
        &self,
        cuts: &[OnStroke],
        edges: &[[usize; 2]],
        halts: &[(usize, usize)],
    ) -> Vec<Hop> {
        let grain = GRAIN * self.courses.iter().map(MeasuredPolyline::length).sum::<f64>();
        let length = |&[a, b]: &[usize; 2]| {
            let way = self.way(cuts, a, b);
            let length: f64 = way.windows(2).map(|pair| pair[0].distance(pair[1])).sum();
            1 + (length / grain).min(1.0 / GRAIN) as u64
        };
        // One more node, which leads to every halt, makes this a search from all stations at once.
        let start = cuts.len();
        let mut around: Vec<Vec<(usize, u64)>> = vec![Vec::new(); start + 1];
        around[start].extend(halts.iter().map(|&(_, cut)| (cut, 0)));
        for edge in edges {
            around[edge[0]].push((edge[1], length(edge)));
            around[edge[1]].push((edge[0], length(edge)));
        }
        let reached = dijkstra_all(&start, |&cut| around[cut].iter().copied());
        let station_at: BTreeMap<usize, usize> = halts.iter().map(|&(s, cut)| (cut, s)).collect();
        let homewards = |cut: usize| {
            let back = |cut: &usize| reached.get(cut).map(|step| step.0).filter(|&to| to != start);
            std::iter::successors(Some(cut), back).collect::<Vec<usize>>()
        };

        let mut shortest: BTreeMap<(usize, usize), (u64, Vec<usize>)> = BTreeMap::new();
        for edge in edges {
            let (Some(a), Some(b)) = (reached.get(&edge[0]), reached.get(&edge[1])) else {
                continue;
            };
            let mut path: Vec<usize> = homewards(edge[0]).into_iter().rev().collect();
            path.extend(homewards(edge[1]));
            let (from, to) = (station_at[&path[0]], station_at[&path[path.len() - 1]]);
            if from > to {
                path.reverse();
            }
            let (pair, total) = ((from.min(to), from.max(to)), a.1 + b.1 + length(edge));
            if from != to && shortest.get(&pair).is_none_or(|best| total < best.0) {
                shortest.insert(pair, (total, path));
            }
        }
        let link = |((from, to), (_, path)): ((usize, usize), (u64, Vec<usize>))| {
            let ways = path.windows(2).flat_map(|pair| self.way(cuts, pair[0], pair[1]));
            Hop { from, to, course: ways.collect() }
        };
        shortest.into_iter().map(link).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn neighbours(pieces: &[&[(f64, f64)]], stations: &[(f64, f64)]) -> Vec<(usize, usize)> {
        let course = |piece: &&[(f64, f64)]| {
            MeasuredPolyline::new(piece.iter().map(|&p| p.into()).collect())
        };
        let pieces = Strokes::new(pieces.iter().filter_map(course).collect());
        let mut halts = Vec::new();
        for (station, &at) in stations.iter().enumerate() {
            halts
                .extend(pieces.passes(at.into(), 2.0).into_iter().map(|(spot, _)| (station, spot)));
        }
        pieces.links(&halts, 1.0).iter().map(|link| (link.from, link.to)).collect()
    }

    #[test]
    fn pieces_join_across_small_gaps_whichever_way_they_were_drawn() {
        let pieces: &[&[_]] = &[&[(0., 0.), (15., 0.)], &[(60., 0.), (15.5, 0.)]];
        assert_eq!(neighbours(pieces, &[(0., 0.), (30., 1.), (60., 0.)]), [(0, 1), (1, 2)]);
    }

    #[test]
    fn a_ring_closes_between_stations() {
        let ring: &[_] = &[(0., 0.), (40., 0.), (40., 40.), (0., 40.), (0., 0.)];
        let links = neighbours(&[ring], &[(20., 0.), (40., 20.), (0., 20.)]);
        assert_eq!(links, [(0, 1), (0, 2), (1, 2)]);
    }

    #[test]
    fn a_branch_belongs_to_the_station_it_runs_towards() {
        let pieces: &[&[_]] = &[&[(0., 0.), (100., 0.)], &[(90., 0.), (130., 20.)]];
        assert_eq!(neighbours(pieces, &[(0., 0.), (100., 0.), (130., 20.)]), [(0, 1), (0, 2)]);
    }

    #[test]
    fn pieces_that_only_cross_do_not_join() {
        let pieces: &[&[_]] = &[&[(0., 0.), (40., 0.)], &[(20., -20.), (20., 20.)]];
        let links = neighbours(pieces, &[(0., 0.), (40., 0.), (20., -20.), (20., 20.)]);
        assert_eq!(links, [(0, 1), (2, 3)]);
    }
}
