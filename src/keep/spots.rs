//! The places that a piece could go to, and what each costs.

use std::f64::consts::{FRAC_PI_4, TAU};

use kurbo::{Affine, Line, Point, Rect, Vec2};

use super::gain::{LEAD, MARGIN, MoveTerms};
use super::movable::{BESIDE, Movable, MovableKind};
use super::trouble::Trouble;
use super::zones::Zones;
use crate::geometry::{Blob, bounds_of, gap_between};
use crate::labelling::{Obstacle, ObstacleKind};
use crate::model::Place;

/// The internal zone reaches this far beyond the ink, in em. Callouts stay out of it.
const INTERNAL: f64 = 0.6;
/// The gaps at which a name is tried beside its station, and on a leader, in em.
const GAPS: [f64; 3] = [0.28, 0.55, 0.9];
const NUDGES: [f64; 3] = [0.25, 0.45, 0.7];
const LEADER_GAPS: [f64; 6] = [1.5, 2.2, 3.0, 4.0, 5.5, 7.5];
const CALLOUT_GAPS: [f64; 10] = [1.5, 2.5, 4.0, 6.0, 8.5, 12.0, 16.0, 22.0, 30.0, 40.0];
pub(super) const LEADER_WIDTH: f64 = 0.06;
/// Only this many of a piece's cheapest places are weighed against its neighbours'.
const MOST_SPOTS: usize = 90;

/// With fewer places than this, a name is also tried on leaders at odd angles.
const FEW_SPOTS: usize = 8;

/// Costs. A plain place beside the station costs under 3.
const TILT: f64 = 7.0;
const LEADER: f64 = 16.0;
/// Running into a text or a station is no worse than this, so it is not traded for a long leader.
pub(super) const SHORT_LEADER: f64 = LEADER + 4.5;
const ODD_ANGLE: f64 = 10.0;
const LEADER_OVER_LINE: f64 = 5.0;
const ACROSS_A_LINE: f64 = 2.0;
const AMBIGUOUS: f64 = 1.5;
const WRONG_SIDE: f64 = 30.0;
/// Of staying on something, or away from the station. Dearer than any place on a leader.
pub(super) const STUCK: f64 = 120.0;

/// The points of a name that may face its station, from -1 to 1 across and down, and their costs.
#[rustfmt::skip]
const FACES: [(f64, f64, f64); 24] = [
    (-1.0, 0.0, 0.0), (1.0, 0.0, 0.1), (0.0, 1.0, 0.2), (0.0, -1.0, 0.3),
    (-1.0, 1.0, 0.4), (-1.0, -1.0, 0.5), (1.0, 1.0, 0.5), (1.0, -1.0, 0.6),
    (-1.0, 0.6, 0.9), (-1.0, -0.6, 0.9), (1.0, 0.6, 1.0), (1.0, -0.6, 1.0),
    (-0.3, 1.0, 1.0), (0.3, 1.0, 1.0), (-0.3, -1.0, 1.1), (0.3, -1.0, 1.1),
    (-0.6, 1.0, 1.2), (0.6, 1.0, 1.2), (-0.6, -1.0, 1.3), (0.6, -1.0, 1.3),
    (-0.88, 1.0, 1.1), (0.88, 1.0, 1.1), (-0.88, -1.0, 1.2), (0.88, -1.0, 1.2),
];

#[derive(Clone, Debug)]
pub(super) struct Spot {
    /// What takes the piece there. `None` for where it is.
    pub(super) motion: Option<Affine>,
    pub(super) outline: Vec<Blob>,
    pub(super) leader: Option<Vec<Point>>,
    pub(super) leader_steps: Vec<Blob>,
    /// Round the outline and the leader.
    pub(super) bounds: Rect,
    /// How far other names must keep off.
    pub(super) berth: f64,
    pub(super) cost: f64,
}

impl Spot {
    fn new(piece: &Movable, motion: Option<Affine>, leader: Option<Vec<Point>>, cost: f64) -> Self {
        let moved = |blob: &Blob| blob.moved(motion.unwrap_or_default());
        let outline: Vec<Blob> = piece.outline.iter().map(moved).collect();
        let step =
            |ends: &[Point]| Blob::stroke(Line::new(ends[0], ends[1]), LEADER_WIDTH * piece.em);
        let leader_steps: Vec<Blob> =
            leader.iter().flat_map(|way| way.windows(2)).map(step).collect();
        let bounds =
            leader_steps.iter().fold(bounds_of(&outline), |all, step| all.union(step.bounds()));
        Self { motion, outline, leader, leader_steps, bounds, berth: 0.0, cost }
    }

    /// Where the piece is. A name that only brushes a line is not worth a tilt or a leader.
    pub(super) fn present(piece: &Movable, trouble: Option<Trouble>) -> Self {
        let cost = match trouble {
            None => -TILT,
            Some(Trouble::Brushes(glyphs)) => (1.0 + 2.0 * glyphs as f64).min(TILT),
            Some(Trouble::Overlaps) => SHORT_LEADER,
            Some(Trouble::OnWrongSide) => WRONG_SIDE,
            Some(_) => STUCK,
        };
        Self::new(piece, None, piece.leader.clone(), cost)
    }
}

/// The free places for a piece, the cheapest first. With `is_choosy` it has a place that may be
/// the designer's, so those a little way from there are included, and the terms are stricter.
pub(super) fn free(piece: &Movable, zones: &Zones, is_choosy: bool) -> Vec<Spot> {
    let terms = MoveTerms::new(piece, zones, is_choosy);
    let search = SpotSearch { piece, zones, own: zones.stations[piece.station], terms: &terms };
    let mut spots: Vec<Spot> = Vec::new();
    match piece.kind {
        MovableKind::Name if !terms.may_leave() => spots.extend(search.nudges()),
        MovableKind::Name => {
            for (turn, cost) in turns(piece) {
                let faces = &FACES[..if cost == TILT { 12 } else { FACES.len() }];
                let tries = faces.iter().flat_map(|&face| GAPS.map(|gap| (face, gap)));
                spots.extend(tries.filter_map(|(face, gap)| search.beside(turn, cost, face, gap)));
            }
            spots.extend(search.nudges().filter(|_| is_choosy));
            spots.extend(search.on_leaders(&LEADER_GAPS));
            if spots.len() < FEW_SPOTS && !is_choosy {
                spots.extend(
                    turns(piece)
                        .into_iter()
                        .flat_map(|(turn, cost)| search.at_any_angle(turn, cost)),
                );
            }
        }
        MovableKind::Callout(Place::Near) => spots.extend(search.on_leaders(&CALLOUT_GAPS)),
        MovableKind::Callout(Place::Border) => spots.extend(search.along_the_border()),
    }
    spots.sort_by(|a, b| a.cost.total_cmp(&b.cost));
    spots.truncate(MOST_SPOTS);
    spots
}

/// The angles by which a name may be turned, and their costs: as the designer set it, level, and
/// at 45 degrees.
fn turns(piece: &Movable) -> Vec<(f64, f64)> {
    let [cos, sin, ..] = piece.frame.as_coeffs();
    let own = sin.atan2(cos);
    match own.abs() < 0.02 {
        true if piece.may_tilt => vec![(0.0, 0.0), (-FRAC_PI_4, TILT), (FRAC_PI_4, TILT)],
        true => vec![(0.0, 0.0)],
        false => vec![(0.0, 0.0), (-own, 2.0)],
    }
}

struct SpotSearch<'s, 'a> {
    piece: &'s Movable<'a>,
    zones: &'s Zones<'s>,
    own: &'s [Blob],
    terms: &'s MoveTerms<'s, 'a>,
}

impl SpotSearch<'_, '_> {
    fn middle(&self) -> Point {
        bounds_of(self.own).center()
    }

    /// The motion that turns the piece, and puts it at `gap` from its station with `face` towards
    /// it. Also the point that then faces the station, and the way out.
    fn push_out(&self, turn: f64, (across, down): (f64, f64), gap: f64) -> (Affine, Point, Vec2) {
        /// Each round closes most of what is missing of the gap.
        const ROUNDS: usize = 12;
        let Movable { frame, body, outline, em, .. } = self.piece;
        let facing =
            *frame * (body.center() + Vec2::new(across * body.width(), down * body.height()) / 2.0);
        let outwards = Affine::rotate(turn) * *frame * Point::new(-across.trunc(), -down.trunc());
        let outwards = outwards.to_vec2().normalize();
        let motion = |distance: f64| {
            Affine::translate(self.middle().to_vec2() + outwards * distance)
                * Affine::rotate(turn)
                * Affine::translate(-facing.to_vec2())
        };
        let mut distance = bounds_of(self.own).size().to_vec2().hypot() / 2.0 + (gap + 0.5) * em;
        for _ in 0..ROUNDS {
            let moved: Vec<Blob> =
                outline.iter().map(|blob| blob.moved(motion(distance))).collect();
            let spare = gap_between(&moved, self.own) - gap * em;
            if spare.abs() < 0.02 * em || spare > distance {
                break;
            }
            distance -= spare;
        }
        (motion(distance), motion(distance) * facing, outwards)
    }

    fn side_cost(&self, outwards: Vec2) -> f64 {
        let is_wrong =
            self.piece.side.is_some_and(|side| outwards.dot(side.direction().unit()) < 0.9);
        if is_wrong { 2.0 * WRONG_SIDE } else { 0.0 }
    }

    fn beside(
        &self,
        turn: f64,
        cost: f64,
        (across, down, face_cost): (f64, f64, f64),
        gap: f64,
    ) -> Option<Spot> {
        let Self { piece, zones, terms, .. } = *self;
        let (motion, _, outwards) = self.push_out(turn, (across, down), gap);
        let ragged = piece.alignment.map_or(0.0, |alignment| (alignment - across).abs());
        let cost = cost + face_cost + ragged + 2.0 * (gap - GAPS[0]) + self.side_cost(outwards);
        let mut spot = Spot::new(piece, Some(motion), None, cost);
        // Glyphs do not fill their row's box, so the ink is farther off than the outline.
        let inked: Vec<Blob> = piece.core.iter().map(|glyph| glyph.moved(motion)).collect();
        let reach = gap_between(&inked, terms.symbols);
        spot.berth = terms.berth(false);
        if reach > 1.15 * BESIDE * piece.em
            || !terms.has_room(&spot.outline, MARGIN * piece.em, spot.berth)
            || !terms.is_unmistakable(&spot.outline, reach.min(BESIDE * piece.em))
        {
            return None;
        }
        let is_cut_off = zones.is_cut_off(&spot.outline, terms.symbols);
        let lead = reach + LEAD * piece.em;
        spot.cost += AMBIGUOUS
            * f64::from(zones.rival_gap(&spot.outline, piece.station, lead) < lead)
            + ACROSS_A_LINE * f64::from(is_cut_off);
        (!(is_cut_off && terms.is_choosy)).then_some(spot)
    }

    /// A small step keeps the side and the alignment that the designer chose.
    fn nudges(&self) -> impl Iterator<Item = Spot> {
        let Self { piece, zones, own, terms } = *self;
        let was_cut_off = zones.is_cut_off(&piece.outline, terms.symbols);
        let steps =
            (0..8).flat_map(|eighth| NUDGES.map(|step| (f64::from(eighth) * FRAC_PI_4, step)));
        steps.filter_map(move |(angle, step)| {
            let motion = Affine::translate(Vec2::from_angle(angle) * step * piece.em);
            let spot = Spot::new(piece, Some(motion), None, 2.0 * step - 2.0);
            let (gap, berth) = (gap_between(&spot.outline, own), terms.berth(true));
            let is_better = (0.15..0.7).contains(&(gap / piece.em))
                && piece.side.is_none()
                && terms.has_room(&spot.outline, MARGIN * piece.em, berth)
                && terms.is_unmistakable(&spot.outline, gap)
                && (was_cut_off || !zones.is_cut_off(&spot.outline, terms.symbols));
            is_better.then_some(Spot { berth, ..spot })
        })
    }

    fn on_leaders<'g>(&'g self, gaps: &'g [f64]) -> impl Iterator<Item = Spot> + 'g {
        let faces = FACES[..8].iter().chain(&FACES[16..]);
        faces.flat_map(|face| gaps.iter().map(move |gap| (face, gap))).filter_map(
            |(&(across, down, cost), &gap)| {
                let (motion, facing, outwards) = self.push_out(0.0, (across, down), gap);
                let short = if self.piece.kind == MovableKind::Name {
                    2.5 * MARGIN * self.piece.em
                } else {
                    0.0
                };
                self.led(motion, &[facing - outwards * short], cost + self.side_cost(outwards))
            },
        )
    }

    /// The last resort: a straight leader in any direction, to either end of the name.
    fn at_any_angle(&self, turn: f64, cost: f64) -> impl Iterator<Item = Spot> {
        const DIRECTIONS: u8 = 32;
        let Movable { frame, body, em, .. } = *self.piece;
        let ways =
            (0..DIRECTIONS).map(|i| Vec2::from_angle(TAU * f64::from(i) / f64::from(DIRECTIONS)));
        ways.flat_map(|way| CALLOUT_GAPS[..7].iter().map(move |gap| (way, gap))).filter_map(
            move |(way, gap)| {
                let end = self.middle() + way * *gap * em;
                let forwards = (Affine::rotate(turn) * frame * Point::new(1.0, 0.0)).to_vec2();
                let x =
                    if way.dot(forwards) >= 0.0 { body.x0 - 0.3 * em } else { body.x1 + 0.3 * em };
                let facing = frame * Point::new(x, body.center().y);
                let motion = Affine::translate(end.to_vec2())
                    * Affine::rotate(turn)
                    * Affine::translate(-facing.to_vec2());
                self.led(motion, &[end], cost + ODD_ANGLE + self.side_cost(way))
            },
        )
    }

    /// Places in the external zone's rows and columns along the page's edges, corners included.
    fn along_the_border(&self) -> Vec<Spot> {
        /// More places on an edge than this would only be neighbours of each other.
        const MOST_ON_AN_EDGE: f64 = 60.0;
        let (body, em) = (self.piece.body, self.piece.em);
        let room = self.zones.page.inflate(-em - body.width() / 2.0, -em - body.height() / 2.0);
        let shares = |length: f64, side: f64| {
            let count = (length / (side + 1.1 * em)).floor().clamp(1.0, MOST_ON_AN_EDGE);
            (0..=count as usize).map(move |place| length * place as f64 / count)
        };
        let rows = shares(room.width(), body.width())
            .flat_map(|x| [(room.x0 + x, room.y0), (room.x0 + x, room.y1)]);
        let columns = shares(room.height(), body.height())
            .flat_map(|y| [(room.x0, room.y0 + y), (room.x1, room.y0 + y)]);
        let spot = |centre: (f64, f64)| {
            let shift = Point::from(centre) - body.center();
            let outwards = (Point::from(centre) - self.middle()).normalize();
            let way = way_to(self.middle(), body + shift);
            self.led(Affine::translate(shift), &way, self.side_cost(outwards))
        };
        rows.chain(columns).filter_map(spot).collect()
    }

    /// The piece at the end of a leader that goes `through` these points.
    fn led(&self, motion: Affine, through: &[Point], cost: f64) -> Option<Spot> {
        let Self { piece, zones, own, terms } = *self;
        let leader = leader(own, through);
        let length: f64 = leader.windows(2).map(|step| step[0].distance(step[1])).sum();
        let cost = cost + LEADER + 1.5 * (length / piece.em).powf(0.7);
        let mut spot = Spot::new(piece, Some(motion), Some(leader), cost);
        let margin = if piece.kind == MovableKind::Name { 2.0 * MARGIN } else { INTERNAL };
        spot.berth = terms.berth(false);
        // Beside another station, a name is read as that one's whatever its leader says.
        let beside = GAPS[1] * piece.em;
        if !terms.has_room(
            &spot.outline,
            margin * piece.em,
            spot.berth.max(2.0 * margin * piece.em),
        ) || !terms.is_unmistakable(&spot.outline, beside)
        {
            return None;
        }
        let is_foreign = |ink: &&Obstacle<Blob>| ink.symbol_of() != Some(piece.station.into());
        let mut crossed = Vec::new();
        for step in &spot.leader_steps {
            crossed.extend(zones.near(step, 0.0).filter(is_foreign).map(|ink| ink.kind));
        }
        let is_on_a_line = |at: Point| {
            zones
                .near(&Blob::point(at), 0.0)
                .any(|ink| matches!(ink.kind, ObstacleKind::Line | ObstacleKind::Scenery))
        };
        // A leader that runs along a line cannot be seen.
        let is_hidden = |step: &[Point]| {
            [0.4, 0.6, 0.8].into_iter().all(|share| is_on_a_line(step[0].lerp(step[1], share)))
        };
        if spot.leader.iter().flat_map(|way| way.windows(2)).any(is_hidden) {
            return None;
        }
        let is_blocked = |kind: &_| {
            matches!(kind, ObstacleKind::Symbol | ObstacleKind::Text | ObstacleKind::KeptOut)
        };
        if crossed.iter().any(is_blocked) && piece.kind != MovableKind::Callout(Place::Border) {
            return None;
        }
        let crossings = crossed.iter().filter(|&&kind| kind != ObstacleKind::Scenery).count();
        spot.cost += LEADER_OVER_LINE * crossings.min(4) as f64;
        let reach = BESIDE * piece.em;
        spot.cost +=
            AMBIGUOUS * f64::from(zones.rival_gap(&spot.outline, piece.station, reach) < reach);
        Some(spot)
    }
}

/// The bend, if one is needed, and the end of an octilinear way to the nearest point of a box.
pub(super) fn way_to(from: Point, to: Rect) -> Vec<Point> {
    let inset = 0.15 * to.size().min_side();
    let within = |at: f64, low: f64, high: f64| {
        if (low..=high).contains(&at) {
            at.max(low + inset).min(high - inset)
        } else {
            at.max(low).min(high)
        }
    };
    let end = Point::new(within(from.x, to.x0, to.x1), within(from.y, to.y0, to.y1));
    let way = end - from;
    let slant = way.x.abs().min(way.y.abs());
    let bend = from + Vec2::new(slant.copysign(way.x), slant.copysign(way.y));
    let is_straight = bend.distance(from).min(bend.distance(end)) < 1e-6 * way.hypot();
    if is_straight { vec![end] } else { vec![bend, end] }
}

/// A way from the edge of a station's symbol through some points.
pub(super) fn leader(station: &[Blob], through: &[Point]) -> Vec<Point> {
    const HALVINGS: usize = 16;
    let is_inside = |at: Point| station.iter().any(|blob| blob.contains(at));
    let mut way = [&[bounds_of(station).center()], through].concat();
    while way.len() > 2 && is_inside(way[1]) {
        way.remove(0);
    }
    let (mut inner, mut outer) = (way[0], way[1]);
    for _ in 0..HALVINGS {
        let middle = inner.midpoint(outer);
        *if is_inside(middle) { &mut inner } else { &mut outer } = middle;
    }
    way[0] = inner;
    way
}
