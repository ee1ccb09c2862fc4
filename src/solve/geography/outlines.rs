//! Puts each shape together from its borders, and checks what has become of it.

use std::f64::consts::{FRAC_PI_2, FRAC_PI_4, TAU};

use kurbo::{Point, Rect, Vec2};

use super::fences::on_edge;
use super::ground::{Ground, Matter, stroked};
use super::rounding;
use super::tracing::Tracing;
use crate::geometry::{Octagon, polyline, turn, unit};
use crate::model::{Basis, FeatureId, LayoutStyle, Outline, ShapeFault};
use crate::solve::borders::{Circuit, Step, squared};
use crate::solve::context::Context;

/// A border's corners are this many times as round as a line's, besides half its width.
const ROUNDER: f64 = 2.5;
/// A curve's points are thinned to within this many em, and drawn through with this radius.
const CURVE: (f64, f64) = (0.02, 200.0);

/// Points, each with the radius of its corner, in the lattice's measure.
pub(super) type Rounded = Vec<(Point, f64)>;

pub(super) struct Finished<'a> {
    tracing: &'a Tracing,
    ground: &'a Ground,
    /// For each border. A ring does not repeat its first point.
    borders: Vec<Rounded>,
}

impl<'a> Finished<'a> {
    /// `corner_radius` is that of the lines.
    pub(super) fn new(
        context: &Context,
        tracing: &'a Tracing,
        ground: &'a Ground,
        corner_radius: f64,
    ) -> Self {
        let (lattice, count) = (&ground.lattice, tracing.routed.routes.len());
        let mut courses: Vec<Vec<Point>> =
            (0..count).map(|border| tracing.routed.points(border, lattice)).collect();
        let mut borders: Vec<Rounded> = Vec::new();
        for (number, border) in tracing.routed.borders.borders.iter().enumerate() {
            let (is_ring, half_width) =
                (border.joints.is_none(), tracing.routed.half_width(number, lattice));
            let is_curved = context.brief.rules.style == LayoutStyle::Curvilinear
                && !tracing.routed.stands[number];
            if is_curved {
                let strangers = (0..count).filter(|&other| {
                    other != number && !tracing.routed.borders.may_cross(number, other)
                });
                let others: Vec<Octagon> = strangers
                    .flat_map(|other| {
                        stroked(&courses[other], tracing.routed.half_width(other, lattice))
                    })
                    .collect();
                let mut curve =
                    rounding::faired(ground, &courses[number], is_ring, half_width, &others);
                curve.extend(is_ring.then_some(curve[0]));
                courses[number] = polyline::simplified(&curve, CURVE.0);
            }
            let points = &courses[number][..courses[number].len() - usize::from(is_ring)];
            let radii = match is_curved {
                true => (0..points.len())
                    .map(|place| {
                        if is_ring || (1..points.len() - 1).contains(&place) {
                            CURVE.1
                        } else {
                            0.0
                        }
                    })
                    .collect(),
                false => rounding::radii(
                    ground,
                    points,
                    is_ring,
                    half_width,
                    ROUNDER * corner_radius + half_width,
                ),
            };
            borders.push(points.iter().copied().zip(radii).collect());
        }
        Self { tracing, ground, borders }
    }

    /// Whether a circuit stays as it was drawn.
    pub(super) fn stands(&self, circuit: &Circuit) -> Option<bool> {
        circuit.steps.iter().find_map(|step| match *step {
            Step::Along(border, _) => Some(self.tracing.routed.stands[border]),
            Step::Round(_) => None,
        })
    }

    pub(super) fn outline(&self, circuit: &Circuit) -> Rounded {
        let along = |step: &Step| {
            let Step::Along(border, is_forward) = *step else { return None };
            let mut points = self.borders[border].clone();
            // A river runs on under what it meets, so that no notch shows beside its mouth.
            for is_a_mouth in self.tracing.routed.borders.borders[border].mouths {
                if let (true, [tip, next, ..]) = (is_a_mouth, &mut points[..]) {
                    tip.0 += self.overrun(border) * unit(tip.0 - next.0);
                }
                points.reverse();
            }
            Some(if is_forward { points } else { points.into_iter().rev().collect() })
        };
        let (rim, mut outline) = (self.ground.lattice.bounds(), Rounded::new());
        for (place, step) in circuit.steps.iter().enumerate() {
            match *step {
                Step::Along(..) => outline.extend(along(step).unwrap_or_default()),
                Step::Round(sweep) => {
                    let next = along(&circuit.steps[(place + 1) % circuit.steps.len()])
                        .map(|next| next[0].0);
                    let ends = [outline.last().map(|last| last.0), next]
                        .map(|at| at.map_or(0.0, |at| squared(rim, at).atan2()));
                    outline.extend(round_the_page(rim, ends, sweep).map(|at| (at, 0.0)));
                }
            }
        }
        outline.dedup_by(|a, b| a.0 == b.0);
        if circuit.is_closed && outline.len() > 1 && outline[0].0 == outline[outline.len() - 1].0 {
            outline.pop();
        }
        // A joint in a straight line is no corner.
        let count = outline.len();
        let is_corner = |place: usize| {
            let [before, at, after] =
                [count - 1, 0, 1].map(|step| outline[(place + step) % count].0);
            !circuit.is_closed && (place == 0 || place + 1 == count)
                || turn(at - before, after - at).abs() > 1e-6
        };
        let mut is_corner = (0..count).map(is_corner).collect::<Vec<bool>>().into_iter();
        outline.retain(|_| is_corner.next() == Some(true));
        outline
    }

    /// Its half width into an area, and no more than a stroke's own into that.
    fn overrun(&self, border: usize) -> f64 {
        let (borders, half_width) = (&self.tracing.routed.borders.borders, |border: usize| {
            self.tracing.routed.half_width(border, &self.ground.lattice)
        });
        let meets = |other: &usize| {
            borders[*other]
                .joints
                .into_iter()
                .flatten()
                .any(|joint| borders[border].joints.is_some_and(|own| own.contains(&joint)))
        };
        let strokes = (0..borders.len()).filter(meets).map(half_width).filter(|&half| half > 0.0);
        strokes.fold(f64::MAX, f64::min).min(half_width(border))
    }

    /// Every way in which a shape is not as it should be, with the place.
    pub(super) fn faults(&self, context: &Context) -> Vec<(FeatureId, Point, ShapeFault)> {
        let (tracing, borders, ground) = (self.tracing, &self.tracing.routed.borders, self.ground);
        let Some(guide) = &tracing.guide else { return Vec::new() };
        let courses: Vec<Vec<Point>> = (self.borders.iter().zip(&borders.borders))
            .map(|(rounded, border)| {
                Outline {
                    points: rounded.iter().map(|corner| corner.0).collect(),
                    is_closed: border.joints.is_none(),
                }
                .polyline()
            })
            .collect();
        let mut faults: Vec<(FeatureId, Point, ShapeFault)> = Vec::new();
        for &(feature, at) in &borders.knots {
            let own = courses
                .iter()
                .zip(&borders.borders)
                .filter(|(_, border)| border.features.contains(&feature));
            let (at, feet) =
                (guide.warp(at), own.map(|(course, _)| polyline::nearest(course, guide.warp(at))));
            faults.push((
                feature,
                feet.min_by(|a, b| a.distance(at).total_cmp(&b.distance(at))).unwrap_or(at),
                ShapeFault::CrossesItself,
            ));
        }
        for circuit in borders
            .circuits
            .chunk_by(|a, b| a.feature == b.feature)
            .filter(|own| self.stands(&own[0]) == Some(false))
        {
            faults.extend(self.wrong_side(context, circuit));
        }
        for (number, border) in
            borders.borders.iter().enumerate().filter(|&(number, _)| !tracing.routed.stands[number])
        {
            let course = &courses[number];
            let is_open = borders
                .circuits
                .iter()
                .any(|own| !own.is_closed && border.features.contains(&own.feature));
            let is_checked =
                !is_open && context.brief.features[border.features[0]].basis == Basis::Sketch;
            faults.extend((tracing.routed.is_lost[number] && !is_checked).then(|| {
                (border.features[0], course[course.len() / 2], ShapeFault::WrongSide(None))
            }));
            let legs = stroked(course, tracing.routed.half_width(number, &ground.lattice));
            let mut touched = legs
                .into_iter()
                .flat_map(|leg| ground.near(leg, -0.03))
                .filter(|(thing, _)| thing.matter == Matter::Symbol);
            faults.extend(touched.find_map(|(thing, _)| {
                Some((
                    border.features[0],
                    thing.outline.centre(),
                    ShapeFault::Touches(thing.station?),
                ))
            }));
        }
        for (pair, at) in tracing.routed.trespasses(&ground.lattice) {
            let [one, other] = pair.map(|border| borders.borders[border].features[0]);
            faults.push((one, at, ShapeFault::Crosses(other)));
        }
        // The gravest fault of each shape is enough.
        faults.sort_by_key(|fault| fault.0);
        faults.dedup_by_key(|fault| fault.0);
        faults
    }

    /// The first station that is in an area but was not, or the other way round.
    fn wrong_side(
        &self,
        context: &Context,
        circuits: &[Circuit],
    ) -> Option<(FeatureId, Point, ShapeFault)> {
        let (guide, feature) = (self.tracing.guide.as_ref()?, circuits[0].feature);
        let is_sketched = context.brief.features[feature].basis == Basis::Sketch;
        let before = context.brief.features[feature]
            .outlines
            .iter()
            .filter(|outline| outline.is_closed && is_sketched);
        let now = circuits
            .iter()
            .filter(|circuit| circuit.is_closed && is_sketched)
            .map(|circuit| self.outline(circuit));
        let now: Vec<Vec<Point>> =
            now.map(|ring| ring.into_iter().map(|corner| corner.0).collect()).collect();
        guide.from.stations.iter_enumerated().zip(&guide.to.stations).find_map(
            |((station, &was), &is)| {
                let (was, is) = was.zip(is)?;
                let rings =
                    before.clone().filter(|ring| polyline::encloses(&ring.points, was)).count()
                        + now.iter().filter(|ring| polyline::encloses(ring, is)).count();
                (rings % 2 == 1).then_some((feature, is, ShapeFault::WrongSide(Some(station))))
            },
        )
    }
}

/// The page's corners between two bearings, the way round that comes nearest to `sweep`.
fn round_the_page(rim: Rect, [from, to]: [f64; 2], sweep: f64) -> impl Iterator<Item = Point> {
    let to = to + TAU * ((from + sweep - to) / TAU).round();
    let [first, last] =
        [from, to].map(|bearing| ((bearing - FRAC_PI_4) / FRAC_PI_2).floor() as i32);
    let corners = (0..(last - first).abs())
        .map(move |step| if last > first { first + 1 + step } else { first - step });
    corners.map(move |corner| {
        let way = Vec2::from_angle(FRAC_PI_4 + FRAC_PI_2 * f64::from(corner));
        on_edge(rim, Vec2::new(way.x.signum(), way.y.signum()))
    })
}
