//! Sets each text on the shape that it lay on, at the clear place that is nearest to where it would be.
//!
//! All is in the lattice's measure.

use std::f64::consts::{FRAC_PI_2, FRAC_PI_4, PI};

use kurbo::{Affine, Point, Rect, Size, Vec2};

use super::ground::{Ground, stroked};
use super::guide::Guide;
use super::tracing::Tracing;
use crate::geometry::{
    MeasuredPolyline, Nearby, Octagon, bounds, corners_of, polyline, turn_between,
};
use crate::labelling::{Choice, Obstacle, ObstacleKind, Obstacles, Problem, Search};
use crate::model::{
    Basis, Brief, ByFeature, CaptionWish, FeatureId, Lattice, Outline, PlacedCaption,
    PlacedOutline, Shortfall,
};
use crate::solve::past::Past;
use crate::solve::weights::distances::SNUG;
use crate::solve::weights::labels::{
    BROKEN_RULE, STAYING, TEXT_COVERING, TEXT_CROSSING, TEXT_TURN,
};

/// A text tries every whole em up to this far from where it would be.
const REACH: i32 = 40;

/// A text that is to be placed.
pub(super) struct CaptionRequest<'a> {
    number: usize,
    wish: &'a CaptionWish,
    /// Where it would be, were nothing in its way.
    wanted: Point,
    /// Where it was on the page. It stays there while that is clear.
    before: Option<PlacedCaption>,
}

impl Tracing {
    /// Those of its texts that do not stay as they were drawn. They may stay where they were if the map `is_kept`.
    pub(super) fn captions<'a>(
        &self,
        brief: &'a Brief,
        guide: &Guide,
        placed: &ByFeature<Option<Vec<PlacedOutline>>>,
        past: Option<&Past>,
        is_kept: bool,
    ) -> Vec<CaptionRequest<'a>> {
        let request = |(number, wish): (usize, &'a CaptionWish)| {
            let before = past.and_then(|Past { plan, then, now, .. }| {
                let was = then.captions.iter().position(|then| *then == now.captions[number])?;
                *plan.geography.captions.get(was)?
            });
            let redrawn = before.filter(|_| wish.basis == Basis::Redrawn);
            let drawn = redrawn.map_or(wish.centre, |before| before.centre);
            let host = wish.host.filter(|&host| brief.features[host].outlines.len() == 1);
            let is_host = |&border: &usize| {
                host.is_some_and(|own| self.borders[border].features.contains(&own))
            };
            let shape = self.small.iter().find(|shape| shape.borders.iter().any(is_host));
            let motion = shape.and_then(|shape| self.motion_of(shape.borders[0]));
            let wanted = motion.map_or_else(|| guide.warp(drawn), |motion| motion * drawn);
            let stays =
                wish.basis == Basis::AsDrawn && wish.host.is_none_or(|own| placed[own].is_none());
            ((wish.basis == Basis::Sketch) == self.is_sketched && !stays).then_some(
                CaptionRequest { number, wish, wanted, before: before.filter(|_| is_kept) },
            )
        };
        brief.captions.iter().enumerate().filter_map(request).collect()
    }
}

struct Caption<'a> {
    request: &'a CaptionRequest<'a>,
    size: Size,
    river: Option<FeatureId>,
    /// Its first candidates with their prices: where it was, and the places along its river.
    listed: Vec<(PlacedCaption, f32)>,
    /// Whether the places all round follow those.
    is_free: bool,
}

struct Captions<'a> {
    ground: &'a Ground,
    features: &'a ByFeature<Vec<Outline>>,
    edges: Obstacles,
    /// The shape that each edge belongs to.
    owners: Vec<FeatureId>,
    /// The box of each closed outline, by its shape.
    areas: Nearby,
    /// From where a text would be to each place all round, the shortest first.
    shifts: Vec<Vec2>,
    captions: Vec<Caption<'a>>,
}

/// The place on the page of each text that is requested.
pub(super) fn place_captions(
    brief: &Brief,
    ground: &Ground,
    placed: &ByFeature<Option<Vec<PlacedOutline>>>,
    requests: &[CaptionRequest],
    shortfalls: &mut Vec<Shortfall>,
) -> Vec<Option<PlacedCaption>> {
    let (lattice, em, mut places) =
        (ground.lattice, ground.lattice.em.0, vec![None; brief.captions.len()]);
    if requests.is_empty() {
        return places;
    }
    let measured = |outline: &Outline| Outline {
        points: outline.points.iter().map(|&at| lattice.measure(at)).collect(),
        ..*outline
    };
    let outlines = |feature: FeatureId| match &placed[feature] {
        Some(placed) => placed.iter().map(|placed| measured(&placed.outline)).collect(),
        None => brief.features[feature].outlines.iter().map(measured).collect(),
    };
    let features: &ByFeature<Vec<Outline>> = &placed.keys().map(outlines).collect();
    let outlines =
        || features.iter_enumerated().flat_map(|(id, own)| own.iter().map(move |own| (id, own)));
    let edges = outlines().flat_map(|(id, outline)| {
        let pieces = stroked(&outline.polyline(), 0.5 * brief.features[id].width.0 / em);
        pieces.into_iter().map(move |piece| (id, Obstacle::new(ObstacleKind::Scenery, piece)))
    });
    let (owners, edges): (Vec<FeatureId>, Vec<Obstacle>) = edges.unzip();
    let rings = outlines().filter(|(_, outline)| outline.is_closed);
    let steps = || (-REACH..=REACH).map(f64::from);
    let mut shifts: Vec<Vec2> =
        steps().flat_map(|x| steps().map(move |y| Vec2::new(x, y))).collect();
    shifts.sort_by(|a, b| a.hypot2().total_cmp(&b.hypot2()));
    let problem = Captions {
        ground,
        features,
        edges: edges.into_iter().collect(),
        owners,
        areas: Nearby::numbered(rings.map(|(id, ring)| (id.into(), bounds(ring.points.clone())))),
        shifts,
        captions: requests.iter().map(|own| Caption::new(brief, features, own, lattice)).collect(),
    };
    let picks = Search::new(&problem, vec![0; requests.len()]).solve();
    for (label, (candidate, &CaptionRequest { number, before, .. })) in
        picks.into_iter().zip(requests).enumerate()
    {
        let (place, price) = problem.place(Choice { label, candidate });
        let moved = PlacedCaption { centre: lattice.on_page(place.centre), ..place };
        places[number] = if price < 0.0 { before } else { Some(moved) };
        let mut covered =
            ground.symbols_and_labels(problem.shape(Choice { label, candidate }), 0.0);
        shortfalls.extend(covered.next().map(|_| Shortfall::CaptionCovers { caption: number }));
    }
    places
}

impl<'a> Caption<'a> {
    fn new(
        brief: &Brief,
        features: &ByFeature<Vec<Outline>>,
        request: &'a CaptionRequest<'a>,
        lattice: Lattice,
    ) -> Self {
        let (size, em) = (request.wish.size / lattice.em.0, lattice.em.0);
        let river =
            request.wish.host.filter(|&host| features[host].iter().any(|own| !own.is_closed));
        let along = |river: FeatureId| {
            along_river(&features[river], brief.features[river].width.0 / em, size)
        };
        let places = river.map_or_else(Vec::new, along);
        let is_on_river = |before: &PlacedCaption| {
            places.iter().any(|place| {
                place.centre.distance(before.centre) < 1.0
                    && (place.turn - before.turn).abs() < 0.05
            })
        };
        let before =
            request.before.map(|own| PlacedCaption { centre: lattice.measure(own.centre), ..own });
        let before = before.filter(|before| river.is_none() || is_on_river(before));
        let priced = |&place: &PlacedCaption| {
            let eighths = (place.turn.abs() / FRAC_PI_4) as f32;
            (place, place.centre.distance(request.wanted) as f32 + TEXT_TURN * eighths)
        };
        let mut listed: Vec<(PlacedCaption, f32)> =
            places.iter().map(priced).chain(before.map(|place| (place, -STAYING))).collect();
        listed.sort_by(|a, b| a.1.total_cmp(&b.1));
        Self { request, size, river, listed, is_free: places.is_empty() }
    }
}

/// Every place on a straight reach of a river, or beside one that is too narrow.
fn along_river(outlines: &[Outline], width: f64, size: Size) -> Vec<PlacedCaption> {
    let aside = 0.5 * (width + size.height) + 0.15;
    let offsets: &[f64] = if width > size.height - 0.5 * SNUG { &[0.0] } else { &[-aside, aside] };
    let (span, mut places) = (size.width + 1.0, Vec::new());
    for course in outlines.iter().filter_map(|outline| MeasuredPolyline::new(outline.polyline())) {
        for start in (0..(course.length() - span) as u32).map(f64::from) {
            let reach = course.part(start, start + span);
            let (from, to) = (reach[0], reach[reach.len() - 1]);
            if polyline::departure(&reach, &[from, to]) < 0.25 * size.height {
                // It reads from the left, or upwards.
                let turn = 0.5 * turn_between(0.0, 2.0 * (to - from).atan2());
                let turn = if turn > FRAC_PI_2 - 1e-6 { turn - PI } else { turn };
                let centre = |offset| from.midpoint(to) + Vec2::from_angle(turn).turn_90() * offset;
                places.extend(offsets.iter().map(|&by| PlacedCaption { centre: centre(by), turn }));
            }
        }
    }
    places
}

impl Captions<'_> {
    /// With its base price.
    fn place(&self, choice: Choice) -> (PlacedCaption, f32) {
        let Caption { request, listed, .. } = &self.captions[choice.label];
        listed.get(choice.candidate).copied().unwrap_or_else(|| {
            let shift = self.shifts[choice.candidate - listed.len()];
            let place = PlacedCaption { centre: request.wanted + shift, turn: request.wish.turn };
            (place, shift.hypot() as f32)
        })
    }

    fn shape(&self, choice: Choice) -> Octagon {
        let (place, size) = (self.place(choice).0, self.captions[choice.label].size);
        let corners = corners_of(Rect::from_center_size(Point::ORIGIN, size));
        let placement = Affine::rotate(place.turn).then_translate(place.centre.to_vec2());
        Octagon::hull(corners.map(|corner| (placement * corner).to_vec2()))
    }

    /// Whether a point is outside its host, or in a shape that is painted over that.
    fn is_astray(&self, at: Point, host: Option<FeatureId>) -> bool {
        let holds = |feature: FeatureId| {
            let rings = self.features[feature].iter().filter(|outline| outline.is_closed);
            rings.filter(|ring| polyline::encloses(&ring.points, at)).count() % 2 == 1
        };
        let mut around = self.areas.visit(bounds([at]), 0.0).map(FeatureId::from);
        host.is_some_and(|host| !holds(host)) || around.any(|own| Some(own) > host && holds(own))
    }
}

impl Problem for Captions<'_> {
    fn labels(&self) -> usize {
        self.captions.len()
    }

    fn candidates(&self, label: usize) -> usize {
        let caption = &self.captions[label];
        caption.listed.len() + if caption.is_free { self.shifts.len() } else { 0 }
    }

    fn base_price(&self, choice: Choice) -> f32 {
        self.place(choice).1
    }

    fn obstacle_price(&self, choice: Choice) -> f32 {
        let (Caption { request, river, .. }, shape) =
            (&self.captions[choice.label], self.shape(choice));
        let on_the_map = self.ground.obstacles.near(shape, SNUG as f32).map(|(obstacle, gap)| {
            if obstacle.kind == ObstacleKind::Line || gap > 0.0 {
                TEXT_CROSSING
            } else {
                TEXT_COVERING
            }
        });
        let is_crossed = self
            .edges
            .numbers_near(shape, SNUG as f32)
            .any(|(edge, _)| Some(self.owners[edge]) != *river);
        let is_astray =
            river.is_none() && self.is_astray(self.place(choice).0.centre, request.wish.host);
        let is_off_page = !self.ground.page.contains_rect(shape.bounds());
        on_the_map.sum::<f32>()
            + TEXT_CROSSING * f32::from(is_crossed)
            + BROKEN_RULE * (f32::from(is_astray) + f32::from(is_off_page))
    }

    fn outline(&self, choice: Choice) -> Octagon {
        self.shape(choice) + Octagon::disc(0.5 * SNUG as f32)
    }

    fn conflict(&self, _: Choice, _: Choice) -> f32 {
        TEXT_COVERING
    }
}
