//! Sets each text on the shape that it lay on, at the clear place that is nearest to where it would be.

use std::f64::consts::{FRAC_PI_2, PI};

use kurbo::{Affine, Point, Rect, Size, Vec2};

use super::ground::{Ground, Matter, stroked};
use crate::geometry::{MeasuredPolyline, Nearby, Octagon, corners_of, polyline, turn_between};
use crate::model::{Brief, ByFeature, CaptionWish, FeatureId, Outline, PlacedCaption};

/// A text looks for its place within so many em, in steps of so many.
const WITHIN: f64 = 40.0;
const STEP: f64 = 1.0;
/// What it keeps from other things, in em.
const CLEAR: f32 = 0.4;
/// For covering a label or a symbol, a track or an edge, and for lying in the wrong area, where an em
/// from where it would be costs 1.
const COVERING: f64 = 400.0;
const CROSSING: f64 = 60.0;
const WRONG_AREA: f64 = 2000.0;
/// For each eighth of a circle that a river's name is turned.
const TURNED: f64 = 8.0;
/// A river that is this share of a text's height wide has room for it.
const ROOMY: f64 = 0.9;

/// All is in the lattice's measure.
pub(super) struct Captioner<'a> {
    brief: &'a Brief<'a>,
    ground: &'a Ground,
    features: &'a ByFeature<Vec<Outline>>,
    edges: Vec<(FeatureId, Octagon)>,
    index: Nearby,
    placed: Vec<Octagon>,
}

impl<'a> Captioner<'a> {
    pub(super) fn new(
        brief: &'a Brief,
        ground: &'a Ground,
        features: &'a ByFeature<Vec<Outline>>,
    ) -> Self {
        let mut edges: Vec<(FeatureId, Octagon)> = Vec::new();
        for (feature, outline) in features
            .iter_enumerated()
            .flat_map(|(id, own)| own.iter().map(move |outline| (id, outline)))
        {
            let half_width = 0.5 * brief.features[feature].width.0 / ground.lattice.em.0;
            edges.extend(
                stroked(&outline.polyline(), half_width).into_iter().map(|edge| (feature, edge)),
            );
        }
        Self {
            brief,
            ground,
            features,
            index: Nearby::new(edges.iter().map(|edge| edge.1.bounds())),
            edges,
            placed: Vec::new(),
        }
    }

    /// Its place, and whether it covers a label there. It stays where it was `before` while that is clear.
    pub(super) fn place(
        &mut self,
        wish: &CaptionWish,
        wanted: Point,
        before: Option<PlacedCaption>,
    ) -> (PlacedCaption, bool) {
        let size = wish.size / self.ground.lattice.em.0;
        let river =
            wish.host.filter(|&host| self.features[host].iter().any(|outline| !outline.is_closed));
        let mut places = river.map_or_else(Vec::new, |river| self.along(river, size));
        if let Some(before) = before {
            let is_on_river = |place: &PlacedCaption| {
                place.centre.distance(before.centre) < STEP
                    && (place.turn - before.turn).abs() < 0.05
            };
            if (river.is_none() || places.iter().any(is_on_river))
                && self.cost(wish, river, before, size) == 0.0
            {
                self.placed.push(outline(before, size));
                return (before, false);
            }
        }
        if places.is_empty() {
            let steps = -((WITHIN / STEP) as i32)..=(WITHIN / STEP) as i32;
            let grid = steps.clone().flat_map(|x| {
                steps.clone().map(move |y| STEP * Vec2::new(f64::from(x), f64::from(y)))
            });
            places.extend(
                grid.map(|shift| PlacedCaption { centre: wanted + shift, turn: wish.turn }),
            );
        }
        let away = |place: &PlacedCaption| {
            place.centre.distance(wanted)
                + if river.is_some() { TURNED * place.turn.abs() / (PI / 4.0) } else { 0.0 }
        };
        places.sort_by(|a, b| away(a).total_cmp(&away(b)));
        let mut best: (f64, PlacedCaption) = (f64::MAX, places[0]);
        for place in places {
            if away(&place) >= best.0 {
                break;
            }
            let cost = away(&place) + self.cost(wish, river, place, size);
            best = if cost < best.0 { (cost, place) } else { best };
        }
        let own = outline(best.1, size);
        self.placed.push(own);
        (best.1, self.ground.obstacles(own, 0.0).next().is_some())
    }

    /// Every place on a straight reach of a river, or beside one that is too narrow.
    fn along(&self, river: FeatureId, size: Size) -> Vec<PlacedCaption> {
        let width = self.brief.features[river].width.0 / self.ground.lattice.em.0;
        let aside = 0.5 * (width + size.height) + 0.15;
        let offsets: &[f64] = if width > ROOMY * size.height { &[0.0] } else { &[-aside, aside] };
        let mut places: Vec<PlacedCaption> = Vec::new();
        for course in self.features[river]
            .iter()
            .filter_map(|outline| MeasuredPolyline::new(outline.polyline()))
        {
            let span = size.width + STEP;
            for start in (0..((course.length() - span) / STEP).max(0.0) as u32)
                .map(|step| STEP * f64::from(step))
            {
                let reach = course.part(start, start + span);
                let (from, to) = (reach[0], reach[reach.len() - 1]);
                if polyline::departure(&reach, &[from, to]) < 0.25 * size.height {
                    // It reads from the left, or upwards.
                    let turn = 0.5 * turn_between(0.0, 2.0 * (to - from).atan2());
                    let turn = if turn > FRAC_PI_2 - 1e-6 { turn - PI } else { turn };
                    let across = Vec2::from_angle(turn).turn_90();
                    places.extend(offsets.iter().map(|&offset| PlacedCaption {
                        centre: from.midpoint(to) + offset * across,
                        turn,
                    }));
                }
            }
        }
        places
    }

    fn cost(
        &self,
        wish: &CaptionWish,
        river: Option<FeatureId>,
        place: PlacedCaption,
        size: Size,
    ) -> f64 {
        let own = outline(place, size);
        let things = self.ground.near(own, CLEAR).map(|(thing, gap)| match thing.matter {
            Matter::Track(_) => CROSSING,
            _ if gap > 0.0 => CROSSING,
            _ => COVERING,
        });
        let edges = self
            .index
            .within(own.bounds(), f64::from(CLEAR))
            .into_iter()
            .map(|edge| self.edges[edge]);
        let is_crossed =
            edges.filter(|edge| Some(edge.0) != river).any(|edge| edge.1.gap_to(own) < CLEAR);
        let holds = |outlines: &[Outline], at: Point| {
            outlines
                .iter()
                .filter(|ring| ring.is_closed && polyline::encloses(&ring.points, at))
                .count()
                % 2
                == 1
        };
        // It is in its host, and in nothing that is painted over that unless it was.
        let is_astray = |(feature, outlines): (FeatureId, &Vec<Outline>)| {
            wish.host.is_none_or(|host| feature >= host)
                && holds(outlines, place.centre) != (Some(feature) == wish.host)
        };
        let is_astray = river.is_none() && self.features.iter_enumerated().any(is_astray);
        things.sum::<f64>()
            + CROSSING * f64::from(u8::from(is_crossed))
            + COVERING * self.placed.iter().filter(|other| other.gap_to(own) < CLEAR).count() as f64
            + WRONG_AREA
                * f64::from(
                    u8::from(is_astray) + u8::from(!self.ground.page.contains_rect(own.bounds())),
                )
    }
}

fn outline(place: PlacedCaption, size: Size) -> Octagon {
    let corners = corners_of(Rect::from_center_size(Point::ORIGIN, size));
    let placement = Affine::rotate(place.turn).then_translate(place.centre.to_vec2());
    Octagon::hull(corners.map(|corner| (placement * corner).to_vec2()))
}
