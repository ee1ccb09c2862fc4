//! Puts each shape together from its borders, and checks what has become of it.

use std::f64::consts::{FRAC_PI_2, FRAC_PI_4, TAU};

use kurbo::{Point, Rect, Vec2};

use super::fences::on_edge;
use super::ground::{Ground, stroked};
use super::guide::Guide;
use super::lattice::PITCH;
use super::rounding;
use super::tracing::{Course, Tracing};
use crate::geometry::{Nearby, Octagon, bounds, polyline, turn, unit};
use crate::model::{
    ByFeature, FeatureId, LayoutStyle, Outline, Page, PlacedOutline, ShapeFault, Shortfall,
    StationId,
};
use crate::solve::borders::{Circuit, Step, squared};
use crate::solve::fit::Fit;
use crate::solve::fit::print::Printer;
use crate::solve::weights::distances::UNSEEN;

/// A border's corners are this many times as round as a line's, besides half its width.
const ROUNDER: f64 = 2.5;
/// A curve is drawn through its points with this radius, which is more than any two of them leave room for.
const CURVE_RADIUS: f64 = 200.0;

/// Points, each with the radius of its corner, in the lattice's measure.
type Rounded = Vec<(Point, f64)>;

pub(super) struct Finished<'a> {
    fit: &'a Fit<'a>,
    tracing: &'a Tracing,
    ground: &'a Ground,
    /// For each border. A ring's last point is its first.
    borders: Vec<Rounded>,
}

impl<'a> Finished<'a> {
    pub(super) fn new(fit: &'a Fit, tracing: &'a Tracing, ground: &'a Ground) -> Self {
        let (context, numbers) = (fit.context, 0..tracing.courses.len());
        let mut courses: Vec<Vec<Point>> = numbers.clone().map(|own| tracing.points(own)).collect();
        let extent = |own: usize| bounds(tracing.points(own)).inset(tracing.half_width(own));
        let index = Nearby::new(numbers.clone().map(extent));
        let mut borders: Vec<Rounded> = Vec::new();
        for number in numbers {
            let (is_ring, half_width) =
                (tracing.borders[number].is_ring(), tracing.half_width(number));
            let is_curved = context.brief.rules.style == LayoutStyle::Curvilinear
                && matches!(tracing.courses[number], Course::Routed(_));
            if is_curved {
                let mut near = index.within(extent(number), 2.5 * PITCH * rounding::ROUNDS as f64);
                near.retain(|&other| other != number && !tracing.borders.may_cross(number, other));
                let edges = |other: usize| stroked(&courses[other], tracing.half_width(other));
                let others: Vec<Octagon> = near.into_iter().flat_map(edges).collect();
                let curve =
                    rounding::faired(ground, &courses[number], is_ring, half_width, &others);
                courses[number] = polyline::simplified(&curve, 0.5 * UNSEEN);
            }
            let (points, last) = (&courses[number], courses[number].len() - 1);
            let usual = ROUNDER * context.pen(fit.scale()).corner_radius.0 + half_width;
            let radius = |place: usize| match &tracing.courses[number] {
                _ if !is_ring && (place == 0 || place == last) => 0.0,
                _ if is_curved => CURVE_RADIUS,
                Course::Placed(placed) if !placed.is_hull => 0.0,
                _ => {
                    let corner = [(place + last - 1) % last, place, place % last + 1];
                    rounding::radius(ground, corner.map(|own| points[own]), half_width, usual)
                }
            };
            borders.push(points.iter().copied().zip((0..).map(radius)).collect());
        }
        Self { fit, tracing, ground, borders }
    }

    fn on_page(&self, at: Point) -> Point {
        Printer::new(self.fit).rounded(self.ground.lattice.on_page(at))
    }

    /// The circuits of each shape.
    fn shapes(&self) -> impl Iterator<Item = &[Circuit]> {
        self.tracing.borders.circuits.chunk_by(|a, b| a.feature == b.feature)
    }

    /// Gives each shape its outlines on the page, unless it stays as it was drawn.
    pub(super) fn put_into(&self, features: &mut ByFeature<Option<Vec<PlacedOutline>>>) {
        let placed = |circuit: &Circuit| {
            let radius = |radius: f64| Page(f64::from((radius * self.ground.lattice.em.0) as f32));
            let corners = self.outline(circuit).into_iter();
            let (points, radii): (Vec<Point>, _) =
                corners.map(|(at, own)| (self.on_page(at), radius(own))).unzip();
            let outline = Outline { points, is_closed: circuit.is_closed };
            (outline.points.len() > 1).then_some(PlacedOutline { outline, radii })
        };
        for circuits in self.shapes() {
            let feature = &mut features[circuits[0].feature];
            let mut borders = circuits.iter().flat_map(Circuit::borders);
            if feature.is_some() || borders.any(|border| !self.tracing.is_as_drawn(border)) {
                *feature = Some(circuits.iter().filter_map(placed).collect());
            }
        }
    }

    fn outline(&self, circuit: &Circuit) -> Rounded {
        let along = |step: &Step| {
            let Step::Along(border, is_forward) = *step else { return None };
            let mut points = self.borders[border].clone();
            // A river runs on under what it meets, so that no notch shows beside its mouth.
            for is_a_mouth in self.tracing.borders[border].mouths {
                if let (true, [tip, next, ..]) = (is_a_mouth, &mut points[..]) {
                    tip.0 += self.overrun(border) * unit(tip.0 - next.0);
                }
                points.reverse();
            }
            Some(if is_forward { points } else { points.into_iter().rev().collect() })
        };
        let (rim, mut outline) = (self.ground.lattice.bounds(), Rounded::new());
        for (step, next) in circuit.steps.iter().zip(circuit.steps.iter().cycle().skip(1)) {
            outline.extend(along(step).unwrap_or_default());
            if let Step::Round(sweep) = *step {
                let ends = [outline.last().copied(), along(next).map(|next| next[0])];
                let ends = ends.map(|end| end.map_or(0.0, |(at, _)| squared(rim, at).atan2()));
                outline.extend(round_the_page(rim, ends, sweep).map(|at| (at, 0.0)));
            }
        }
        outline.dedup_by(|a, b| a.0 == b.0);
        if circuit.is_closed && outline.len() > 1 && outline[0].0 == outline[outline.len() - 1].0 {
            outline.pop();
        }
        // A joint in a straight line is no corner.
        let count = outline.len();
        let is_corner = |&place: &usize| {
            let [before, at, after] = [count - 1, 0, 1].map(|by| outline[(place + by) % count].0);
            !circuit.is_closed && (place == 0 || place + 1 == count)
                || turn(at - before, after - at).abs() > 1e-6
        };
        (0..count).filter(is_corner).map(|place| outline[place]).collect()
    }

    /// Its half width into an area, and no more than a stroke's own into that.
    fn overrun(&self, border: usize) -> f64 {
        let Tracing { borders, courses, .. } = self.tracing;
        let meets = |&other: &usize| {
            borders[other].ends().any(|its| borders[border].ends().any(|own| own == its))
        };
        let met = (0..courses.len()).filter(meets).map(|other| self.tracing.half_width(other));
        met.filter(|&half| half > 0.0).fold(self.tracing.half_width(border), f64::min)
    }

    /// The gravest way in which each shape is not as it should be.
    pub(super) fn shortfalls(&self, guide: &Guide) -> impl Iterator<Item = Shortfall> {
        let (tracing, borders) = (self.tracing, &self.tracing.borders);
        let course = |border: usize| -> Vec<Point> {
            self.borders[border].iter().map(|own| own.0).collect()
        };
        let mut faults: Vec<(FeatureId, Point, ShapeFault)> = Vec::new();
        for circuits in self.shapes() {
            let feature = circuits[0].feature;
            let own = || circuits.iter().flat_map(Circuit::borders);
            if let Some(at) =
                borders.knots.iter().find(|knot| knot.0 == feature).map(|knot| guide.warp(knot.1))
            {
                let points: Vec<Point> = own().flat_map(course).collect();
                faults.push((feature, polyline::nearest(&points, at), ShapeFault::CrossesItself));
            }
            // An area of the sketch can be checked by its stations, and any other shape by its gates.
            let is_checked =
                tracing.is_sketched && circuits.iter().all(|circuit| circuit.is_closed);
            let stray = is_checked.then(|| self.on_wrong_side(guide, circuits)).flatten();
            faults.extend(
                stray.map(|(station, at)| (feature, at, ShapeFault::WrongSide(Some(station)))),
            );
            for border in own().filter(|&border| !tracing.is_as_drawn(border)) {
                let points = course(border);
                if !is_checked && !tracing.is_small(border) && !guide.is_met(tracing, border) {
                    faults.push((feature, points[points.len() / 2], ShapeFault::WrongSide(None)));
                }
                let legs = stroked(&points, tracing.half_width(border)).into_iter();
                let mut met = legs.flat_map(|leg| self.ground.obstacles.near(leg, -UNSEEN as f32));
                faults.extend(met.find_map(|(thing, _)| {
                    Some((feature, thing.outline.centre(), ShapeFault::Touches(thing.symbol_of()?)))
                }));
            }
        }
        for (pair, at) in tracing.trespasses() {
            let [one, other] = pair.map(|border| borders[border].features[0]);
            faults.push((one, at, ShapeFault::Crosses(other)));
        }
        faults.sort_by_key(|fault| fault.0);
        faults.dedup_by_key(|fault| fault.0);
        let missed =
            |(feature, at, fault)| Shortfall::ShapeMissed { feature, at: self.on_page(at), fault };
        faults.into_iter().map(missed)
    }

    /// The first station that is in an area but was not, or the other way round, and where it is.
    fn on_wrong_side(&self, guide: &Guide, circuits: &[Circuit]) -> Option<(StationId, Point)> {
        let boxed = |ring: Vec<Point>| (bounds(ring.iter().copied()), ring);
        let drawn = self.fit.context.brief.features[circuits[0].feature].outlines.iter();
        let before: Vec<(Rect, Vec<Point>)> = drawn.map(|own| boxed(own.points.clone())).collect();
        let ring = |circuit: &Circuit| self.outline(circuit).into_iter().map(|own| own.0).collect();
        let now: Vec<(Rect, Vec<Point>)> = circuits.iter().map(ring).map(boxed).collect();
        let holds = |rings: &[(Rect, Vec<Point>)], at: Point| {
            let around =
                rings.iter().filter(|own| own.0.contains(at) && polyline::encloses(&own.1, at));
            around.count() % 2 == 1
        };
        guide.from.stations.iter_enumerated().find_map(|(station, &was)| {
            let is = guide.to.stations[station]?;
            (holds(&before, was?) != holds(&now, is)).then_some((station, is))
        })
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
