//! Moves a region, or a group of handles, as one piece of the last map.
//!
//! It turns by whole steps of the style, so every track in it stays exact. What joins it to the rest
//! is drawn again.

use kurbo::{Affine, Line, Point, Vec2};
use typed_index_collections::ti_vec;

use super::pins::{Hold, Pin};
use super::start::Start;
use crate::geometry::{Groups, Similarity, centre, polyline, turn_between};
use crate::model::{
    Brief, ByStation, LayoutStyle, Network, Page, Shortfall, StationId, WishedCourse,
};
use crate::solve::context::Context;
use crate::solve::fit::Fit;

/// It takes this many neighbouring handles to show a straight line.
const FEWEST_HANDLES: usize = 3;
/// Tracks agree on a slant within this many radians, and markers with a figure within this many em.
const SAME_SLANT: f64 = 0.03;
const SAME_FIGURE: f64 = 0.3;

/// Within this, a region has done as asked.
const AS_ASKED: Warp = Warp { turn: 19.0, spread: 0.2 };

/// What regions ask of a station beyond what the last map has done.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Warp {
    /// In degrees.
    pub(crate) turn: f64,
    /// The logarithm of a factor.
    pub(crate) spread: f64,
}

/// Stations that are to be turned and scaled together, and where they were.
#[derive(Clone, Debug)]
pub(crate) struct Figure {
    pub(crate) stations: Vec<(StationId, Point)>,
    pub(crate) warp: Warp,
}

impl Figure {
    /// How far it has been turned and scaled against the rest of the page.
    fn reached(&self, fit: &Fit) -> Option<Warp> {
        let pair = |&(station, was): &(StationId, Point)| {
            (was, fit.context.sheet.to_page(fit.chart().station(station), fit.scale()).0)
        };
        let Similarity { turn, scale, .. } =
            Similarity::fitted(&self.stations.iter().map(pair).collect::<Vec<_>>())?;
        let off = turn_between(self.warp.turn.to_radians(), turn).to_degrees();
        Some(Warp { turn: self.warp.turn + off, spread: scale.ln() })
    }

    /// How far its turn and its size are off what was asked, as shares of what is let pass.
    pub(super) fn misses(&self, fit: &Fit) -> [f64; 2] {
        let (Some(reached), asked) = (self.reached(fit), self.warp) else { return [0.0; 2] };
        [
            if asked.turn == 0.0 { 0.0 } else { (reached.turn - asked.turn).abs() / AS_ASKED.turn },
            if asked.spread == 0.0 {
                0.0
            } else {
                (reached.spread - asked.spread).abs() / AS_ASKED.spread
            },
        ]
    }

    pub(crate) fn shortfall(&self, fit: &Fit) -> Option<Shortfall> {
        let (reached, station) = (self.reached(fit)?, self.stations[0].0);
        match self.misses(fit).map(|miss| miss > 1.0) {
            [true, _] => Some(Shortfall::RegionNotTurned {
                station,
                asked: self.warp.turn,
                turned: reached.turn,
            }),
            [_, true] => Some(Shortfall::RegionNotScaled {
                station,
                asked: self.warp.spread.exp(),
                scaled: reached.spread.exp(),
            }),
            _ => None,
        }
    }
}

/// The angle between the directions that the style has.
fn step(brief: &Brief) -> f64 {
    f64::to_radians(if brief.rules.style == LayoutStyle::Orthogonal { 90.0 } else { 45.0 })
}

/// The sets of chosen stations that tracks between alike ones hold together.
fn pieces(
    network: &Network,
    is_chosen: impl Fn(StationId) -> bool,
    are_alike: impl Fn(StationId, StationId) -> bool,
) -> Vec<Vec<StationId>> {
    let mut groups = Groups::new(network.stations.len());
    for track in &network.tracks {
        if is_chosen(track.from) && is_chosen(track.to) && are_alike(track.from, track.to) {
            groups.join(track.from.node(), track.to.node());
        }
    }
    let lists =
        groups.into_lists().into_iter().map(|list| list.into_iter().map(StationId::from).collect());
    lists.filter(|list: &Vec<StationId>| is_chosen(list[0])).collect()
}

/// Each track from a member to another station, as those two.
fn ties(network: &Network, members: &[StationId]) -> Vec<[StationId; 2]> {
    let both_ways =
        network.tracks.iter().flat_map(|track| [[track.from, track.to], [track.to, track.from]]);
    both_ways.filter(|[from, to]| members.contains(from) && !members.contains(to)).collect()
}

/// The first bend of a branch, and the stations between it and the junction.
struct Elbow {
    at: Point,
    stem: Vec<StationId>,
}

impl Elbow {
    /// Where to turn a branch whose stem would come to lie on another line, if it looks turned even so.
    fn of(
        context: &Context,
        start: &Start,
        hinge: StationId,
        members: &[StationId],
        angle: f64,
    ) -> Option<Self> {
        let network = context.brief.network;
        let around = network.tracks_by_station();
        // Each course from a station, with the station at its other end.
        let ways = |station: StationId| {
            around[station].iter().filter_map(move |&id| {
                let (track, mut course) = (&network.tracks[id], start.last.courses[id].clone()?.0);
                if track.to == station {
                    course.reverse();
                }
                Some((track.other(station), course))
            })
        };
        let heading = |leg: Line| (leg.p1 - leg.p0).atan2();
        let leaves = |course: &[Point]| polyline::segments(course).next().map(heading);
        let agree = |a: f64, b: f64| turn_between(a, b).abs() < SAME_SLANT;
        let (mut next, mut course) = ways(hinge).find(|(to, _)| members.contains(to))?;
        let out = leaves(&course)?;
        ways(hinge).find(|(to, course)| {
            *to != next && leaves(course).is_some_and(|other| agree(other, out + angle))
        })?;

        let mut stem: Vec<StationId> = Vec::new();
        let at = loop {
            if let Some(leg) = polyline::segments(&course).find(|&leg| !agree(heading(leg), out)) {
                break leg.p0;
            }
            stem.push(next);
            let onward = ways(next).filter(|(to, _)| *to != hinge && !stem.contains(to));
            [(next, course)] = onward.collect::<Vec<_>>().try_into().ok()?;
        };
        let pair = |station: &StationId| {
            let Page(was) = start.last.stations[*station]?;
            Some((
                was,
                if stem.contains(station) { was } else { Affine::rotate_about(angle, at) * was },
            ))
        };
        let seen = Similarity::fitted(&members.iter().filter_map(pair).collect::<Vec<_>>())?.turn;
        (turn_between(angle, seen).abs().to_degrees() < AS_ASKED.turn).then_some(Self { at, stem })
    }
}

/// Turns and scales each region about where it joins the rest. Returns them as they were.
pub(super) fn warp_regions(
    context: &Context,
    start: &mut Start,
    warps: &ByStation<Warp>,
) -> Vec<Figure> {
    let (brief, network, mut figures) = (context.brief, context.brief.network, Vec::new());
    let is_chosen = |station: StationId| {
        warps[station] != Warp::default() && start.last.stations[station].is_some()
    };
    for mut members in pieces(network, is_chosen, |a, b| warps[a] == warps[b]) {
        let Warp { turn, spread } = warps[members[0]];
        let ties = ties(network, &members);
        let place = |station: StationId| Some(start.last.stations[station]?.0);
        // A branch hinges on the station that it hangs from, and a lone station is measured from there.
        let hinge = match ties[..] {
            [[_, hinge]] => Some(hinge).filter(|&hinge| place(hinge).is_some()),
            _ => None,
        };
        let roots: Vec<StationId> = match ties.is_empty() {
            true => members.clone(),
            false => ties.iter().map(|tie| tie[0]).collect(),
        };
        let pivot =
            hinge.and_then(place).unwrap_or_else(|| centre(roots.into_iter().filter_map(place)));
        let measured = members.iter().copied().chain(hinge.filter(|_| members.len() == 1));
        let stations = measured.filter_map(|station| Some((station, place(station)?))).collect();
        figures.push(Figure { stations, warp: warps[members[0]] });
        let angle = (turn.to_radians() / step(brief)).round() * step(brief);
        let elbow = hinge.filter(|_| spread == 0.0 && brief.rules.style != LayoutStyle::Stretch);
        if let Some(Elbow { stem, at }) =
            elbow.and_then(|hinge| Elbow::of(context, start, hinge, &members, angle))
        {
            members.retain(|station| !stem.contains(station));
            carry(context, start, &members, Affine::rotate_about(angle, at), false);
            continue;
        }
        let motion = Affine::scale_about(spread.exp(), pivot).then_rotate_about(angle, pivot);
        let hinged = hinge.filter(|_| {
            angle == 0.0 || members.len() == 1 || brief.rules.style == LayoutStyle::Stretch
        });
        members.extend(hinged);
        carry(context, start, &members, motion, spread != 0.0);
        hinged.into_iter().for_each(|hinge| start.carried[hinge] = false);
    }
    figures
}

/// A station that has slid along its course is held where it is.
pub(super) fn keep_slid(context: &Context, start: &Start, pins: &mut [Pin]) {
    for pin in pins.iter_mut().filter(|pin| pin.hold == Hold::Handle && pin.is_old) {
        if let Some((way, at)) =
            context.courses.slide(pin.station).zip(start.last.stations[pin.station])
            && way.cross(at.0 - pin.to.0).abs()
                < context.courses.leeway().on_page(start.last.type_size).0
        {
            pin.to = at;
        }
    }
}

/// Lays each track on the course that is wished for it, with its stations at their pins.
pub(super) fn lay_courses(context: &Context, start: &mut Start, pins: &[Pin]) {
    let brief = context.brief;
    let pin = |station: StationId| {
        pins.iter().find(|pin| pin.station == station && pin.hold == Hold::Handle)
    };
    for ((id, track), course) in brief.network.tracks.iter_enumerated().zip(&brief.courses) {
        let (Some(WishedCourse { straight: course, .. }), Some(from), Some(to)) =
            (course, pin(track.from), pin(track.to))
        else {
            continue;
        };
        // One that could not be met is tried again only with its pins.
        let is_there =
            |last: &Page<Vec<Point>>| polyline::departure(&last.0, course) < start.last.type_size.0;
        let is_missed = |pin: &Pin| brief.stations[pin.station].pin != Some(pin.to);
        if from.is_old
            && to.is_old
            && (is_missed(from)
                || is_missed(to)
                || start.last.courses[id].as_ref().is_some_and(is_there))
        {
            start.rigid[id] = true;
            continue;
        }
        for pin in [from, to] {
            start.last.stations[pin.station] = Some(pin.to);
            (start.carried[pin.station], start.relabelled[pin.station]) = (true, true);
        }
        (start.last.courses[id], start.rigid[id]) = (Some(Page(course.clone())), true);
    }
    if brief.courses.iter().any(Option::is_some) {
        start.last.forget_torn_courses(context);
    }
}

/// Takes the slant out of each group of new handles, and carries the last map's figure to them.
///
/// Markers in a row at an angle that the style lacks could only be met by a staircase. As in figure 9
/// of "Interactive Metro Map Editing", the line stays straight and they are missed.
pub(super) fn square_handles(context: &Context, start: &mut Start, pins: &mut [Pin]) {
    let (brief, network) = (context.brief, context.brief.network);
    let mut wanted: ByStation<Option<Point>> = ti_vec![None; network.stations.len()];
    for pin in pins
        .iter()
        .filter(|pin| pin.hold == Hold::Handle && !pin.is_old && !start.carried[pin.station])
    {
        wanted[pin.station] = Some(pin.to.0);
    }
    let groups = pieces(network, |station| wanted[station].is_some(), |_, _| true);
    for members in groups.into_iter().filter(|members| members.len() >= FEWEST_HANDLES) {
        let squaring = squaring(brief, start, &members, &wanted);
        let marker = |station: StationId| Some(squaring * wanted[station]?);
        let pair = |&station: &StationId| Some((start.last.stations[station]?.0, marker(station)?));
        let pairs: Vec<(Point, Point)> = members.iter().filter_map(pair).collect();
        let motion = Similarity::fitted(&pairs)
            .map(|fitted| {
                Similarity { turn: (fitted.turn / step(brief)).round() * step(brief), ..fitted }
                    .affine()
            })
            .filter(|&motion| {
                let is_met = |&(was, to): &(Point, Point)| {
                    (motion * was).distance(to) < SAME_FIGURE * start.last.type_size.0
                };
                pairs.len() == members.len() && pairs.iter().all(is_met)
            });
        let is_move = |&motion: &Affine| {
            pairs.iter().any(|&(was, _)| {
                (motion * was).distance(was) > SAME_FIGURE * start.last.type_size.0
            })
        };
        if let Some(motion) = motion.filter(is_move) {
            carry(context, start, &members, motion, true);
        }
        for pin in pins.iter_mut().filter(|pin| members.contains(&pin.station)) {
            pin.to =
                motion.and(start.last.stations[pin.station]).unwrap_or(Page(squaring * pin.to.0));
        }
    }
}

/// The least turn that gives most tracks between these markers a direction of the style.
fn squaring(
    brief: &Brief,
    start: &Start,
    members: &[StationId],
    wanted: &ByStation<Option<Point>>,
) -> Affine {
    let step = step(brief);
    let slant = |way: Vec2| way.atan2() - (way.atan2() / step).round() * step;
    let inner = brief.network.tracks.iter().filter(|track| members.contains(&track.from));
    let slants: Vec<f64> =
        inner.filter_map(|track| Some(slant(wanted[track.to]? - wanted[track.from]?))).collect();
    let agreeing =
        |with: f64| slants.iter().filter(|&&slant| (slant - with).abs() < SAME_SLANT).count();
    let common = slants.iter().copied().max_by_key(|&slant| agreeing(slant));
    let Some(common) = common.filter(|&slant| {
        agreeing(slant) > 1
            && 2 * agreeing(slant) >= slants.len()
            && brief.rules.style != LayoutStyle::Curvilinear
    }) else {
        return Affine::IDENTITY;
    };
    // It was turned about a station that it hangs from, if that is as far from each marker as it was.
    let markers = members.iter().filter_map(|&station| wanted[station]);
    let pairs: Vec<(Point, Point)> = members
        .iter()
        .filter_map(|&station| Some((start.last.stations[station]?.0, wanted[station]?)))
        .collect();
    let motion = Similarity::fitted(&pairs).map(Similarity::affine);
    let is_still = |at: &Point| {
        motion.is_some_and(|motion| (motion * *at).distance(*at) < start.last.type_size.0)
    };
    let ties = ties(brief.network, members).into_iter().flatten();
    let moved = |at: &Point| motion.map_or(0.0, |motion| (motion * *at).distance(*at));
    let hinge = ties
        .filter_map(|station| Some(start.last.stations[station]?.0))
        .filter(is_still)
        .min_by(|a, b| moved(a).total_cmp(&moved(b)));
    Affine::rotate_about(-common, hinge.unwrap_or_else(|| centre(markers)))
}

/// Moves some stations and the tracks between them, which then keep their directions.
fn carry(
    context: &Context,
    start: &mut Start,
    members: &[StationId],
    motion: Affine,
    keeps_lengths: bool,
) {
    for &station in members {
        start.last.stations[station] = start.last.stations[station].map(|at| Page(motion * at.0));
        (start.carried[station], start.relabelled[station]) = (true, true);
    }
    for (id, track) in context.brief.network.tracks.iter_enumerated() {
        if members.contains(&track.from) && members.contains(&track.to) {
            let course = start.last.courses[id].iter_mut().flat_map(|course| &mut course.0);
            course.for_each(|at| *at = motion * *at);
            (start.rigid[id], start.scaled[id]) = (true, keeps_lengths);
        }
    }
    start.last.forget_torn_courses(context);
}
