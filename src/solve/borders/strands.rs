//! Finds where the outlines on the page run together, and where one ends on another.

use kurbo::{Line, Point, Rect, Shape as _};

use super::SLIP;
use crate::geometry::{MeasuredPolyline, Nearby, bounds, polyline};
use crate::model::FeatureWish;

/// Two outlines share a border if they run together for this many snaps, or this share of the later one.
/// Less than a slip is chance, as where a small park lies across a river.
const SHARED: (f64, f64) = (20.0, 0.15);
const MOST_SAMPLES: f64 = 20_000.0;
/// Colours that differ by no more than this in each channel are one water.
const ALIKE: u8 = 24;

/// One outline's stretch on the page.
pub(super) struct Strand<'a> {
    pub(super) wish: &'a FeatureWish,
    pub(super) path: MeasuredPolyline,
    pub(super) is_ring: bool,
    /// Whether each end is at the page's edge.
    pub(super) leaves: [bool; 2],
}

/// A stretch of one strand, either way. On a ring the distances may go round.
#[derive(Clone, Copy)]
pub(super) struct Stretch {
    pub(super) strand: usize,
    pub(super) from: f64,
    pub(super) to: f64,
}

pub(super) struct Strands<'s, 'a> {
    all: &'s [Strand<'a>],
    /// Each step, as its strand and its place there.
    steps: Vec<(usize, usize)>,
    index: Nearby,
    /// Outlines that are this near each other were meant to be one.
    snap: f64,
    widest: f64,
}

impl Strand<'_> {
    /// The point so far along, which on a ring may be more than once round.
    pub(super) fn at(&self, along: f64) -> Point {
        self.path.at(if self.is_ring { along.rem_euclid(self.path.length()) } else { along })
    }

    /// A river that runs on into water of its own colour ends at the shore. `index` has the boxes of `all`.
    pub(super) fn end_at_shores(&mut self, all: &[&FeatureWish], index: &Nearby) {
        if self.is_ring {
            return;
        }
        let near = index.within(bounds(self.path.points().iter().copied()), 0.0);
        let is_alike = |other: &&FeatureWish| {
            other.is_filled
                && other.colour.iter().zip(self.wish.colour).all(|(a, b)| a.abs_diff(b) <= ALIKE)
        };
        for water in near.into_iter().map(|other| all[other]).filter(is_alike) {
            let shores = || water.outlines.iter().filter(|outline| outline.is_closed);
            for end in (0..2).filter(|&end| !self.leaves[end]) {
                let tip = self.path.at(self.path.length() * end as f64);
                if shores().filter(|shore| polyline::encloses(&shore.points, tip)).count() % 2 == 0
                {
                    continue;
                }
                let shores: Vec<Line> = shores()
                    .flat_map(|shore| polyline::segments(&shore.polyline()).collect::<Vec<_>>())
                    .collect();
                let mouth = |(place, step): (usize, Line)| {
                    let (share, _) =
                        shores.iter().find_map(|&shore| polyline::crossing(step, shore, 0.0))?;
                    Some(self.path.along(place, step.p0.lerp(step.p1, share)))
                };
                let mouths: Vec<f64> = self.path.steps().enumerate().filter_map(mouth).collect();
                let rest = match end {
                    0 => mouths.first().map(|&from| self.path.part(from, self.path.length())),
                    _ => mouths.last().map(|&to| self.path.part(0.0, to)),
                };
                if let Some(rest) = rest.and_then(MeasuredPolyline::new) {
                    self.path = rest;
                }
            }
        }
    }
}

impl<'s, 'a> Strands<'s, 'a> {
    pub(super) fn new(all: &'s [Strand<'a>], snap: f64) -> Self {
        let places = |(strand, own): (usize, &Strand)| {
            (0..own.path.points().len() - 1).map(move |step| (strand, step))
        };
        let steps: Vec<(usize, usize)> = all.iter().enumerate().flat_map(places).collect();
        let index = Nearby::new(
            steps.iter().map(|&(strand, step)| all[strand].path.step(step).bounding_box()),
        );
        let widest = all.iter().map(|strand| strand.wish.width.0).fold(0.0, f64::max);
        Self { all, steps, index, snap, widest }
    }

    /// Each step within `reach` of a place: its strand, how far along that its nearest point is, and the gap.
    fn around(&self, at: Point, reach: f64) -> impl Iterator<Item = (usize, f64, f64)> {
        let near = self.index.around(at, reach).into_iter().map(move |step| {
            let (strand, step) = self.steps[step];
            let path = &self.all[strand].path;
            let foot = polyline::foot(path.step(step), at);
            (strand, path.along(step, foot), foot.distance(at))
        });
        near.filter(move |near| near.2 <= reach)
    }

    /// The place on another strand where an open end meets it.
    pub(super) fn mouth(&self, strand: usize, tip: Point) -> Option<(usize, f64)> {
        let reach = |width: f64| 0.5 * (self.all[strand].wish.width.0 + width) + 3.0 * self.snap;
        let near = self.around(tip, reach(self.widest));
        // Of two that run together, the earlier has the border.
        let rank = |&(other, _, gap): &(usize, f64, f64)| {
            gap + 2.0 * self.snap * other as f64 / self.all.len() as f64
        };
        near.filter(|&(other, _, gap)| {
            other != strand && gap <= reach(self.all[other].wish.width.0)
        })
        .min_by(|a, b| rank(a).total_cmp(&rank(b)))
        .map(|(other, along, _)| (other, along))
    }

    /// A strand as stretches of itself and of the earlier ones that it runs along, unless one of the
    /// `stations` may lie between the two.
    pub(super) fn stretches(&self, strand: usize, stations: &Nearby) -> Vec<Stretch> {
        let (own, length) = (&self.all[strand], self.all[strand].path.length());
        let count = (length / self.snap).clamp(8.0, MOST_SAMPLES) as usize;
        let spacing = length / count as f64;
        let lender = |sample: usize| {
            let at = own.at(spacing * sample as f64);
            let earlier = self.around(at, self.snap).filter(|near| near.0 < strand);
            let (other, along, gap) =
                earlier.min_by(|a, b| a.0.cmp(&b.0).then(a.2.total_cmp(&b.2)))?;
            stations
                .visit(Rect::from_points(at, at), gap)
                .next()
                .is_none()
                .then_some((other, along))
        };
        let mut samples: Vec<(usize, Option<(usize, f64)>)> =
            (0..count + usize::from(!own.is_ring)).map(|sample| (sample, lender(sample))).collect();
        if own.is_ring {
            let start = samples.iter().position(|sample| sample.1.is_none()).unwrap_or(0);
            samples.rotate_left(start);
            samples.push(samples[0]);
            samples.iter_mut().zip(start..).for_each(|(sample, place)| sample.0 = place);
        }
        let least = (SHARED.1 * length).clamp(SLIP * self.snap, SHARED.0 * self.snap);
        for run in samples.chunk_by_mut(|a, b| a.1.is_some() == b.1.is_some()) {
            if spacing * ((run.len() - 1) as f64) < least {
                run.iter_mut().for_each(|sample| sample.1 = None);
            }
        }
        self.joined(strand, &samples, spacing)
    }

    fn joined(
        &self,
        strand: usize,
        samples: &[(usize, Option<(usize, f64)>)],
        spacing: f64,
    ) -> Vec<Stretch> {
        let mut stretches: Vec<Stretch> = Vec::new();
        for pair in samples.windows(2) {
            let own = Stretch {
                strand,
                from: spacing * pair[0].0 as f64,
                to: spacing * pair[1].0 as f64,
            };
            let borrowed = pair[0].1.zip(pair[1].1).map(|((lender, from), (next, to))| {
                let (other, step) = (&self.all[lender], to - from);
                let rounds = if other.is_ring { (step / other.path.length()).round() } else { 0.0 };
                let step = step - rounds * other.path.length();
                // From one lender to the next is no stretch at all.
                (lender == next && step.abs() < spacing + 4.0 * self.snap).then_some(Stretch {
                    strand: lender,
                    from,
                    to: from + step,
                })
            });
            let Some(next) = borrowed.unwrap_or(Some(own)) else { continue };
            let other = &self.all[next.strand];
            match stretches.last_mut() {
                Some(last)
                    if last.strand == next.strand
                        && other.at(last.to).distance(other.at(next.from)) < 1e-3 * self.snap =>
                {
                    last.to += next.to - next.from
                }
                _ => stretches.push(next),
            }
        }
        stretches
    }
}
