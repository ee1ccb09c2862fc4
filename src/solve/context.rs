//! What every stage of one solve works from. It is made once from the brief, and optimises nothing.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Mutex, PoisonError};
use std::time::{Duration, Instant};
use typed_index_collections::ti_vec;

use kurbo::{Affine, Rect};

use super::borders::{Borders, Divides, Walls};
use super::graph::{NodeKind, Passage, PlaneGraph, open_passage};
use super::junctions::{Junctions, junctions};
use super::label::lined::Lining;
use super::label::{Card, Put, Request, Subject};
use super::shape::{Aim, aims, rings};
use super::sheet::Sheet;
use crate::model::{
    Arrangement, Asked, Basis, Brief, ByStation, CalloutId, Em, LayoutStyle, Lens, Network, PITCH,
    Page, Pen, Place, RelationKind, Run, StationId, StationWish, TrackId,
};

/// Type size in thousandths of the frame, times the root of the number of stations. Past this
/// legibility, room is spent on calm. Maps drawn by hand measure 105 to 125.
const AMPLE_LEGIBILITY: f64 = 160.0;
/// A small map's type is no larger than that of one with this many stations.
const FEWEST_STATIONS: f64 = 36.0;
/// A station that goes without its name needs this share of the room.
const MUTED_WORTH: f64 = 0.3;
/// Past this many em across the frame, a fixed type size is too small to mean anything.
const LARGEST_SCALE: f64 = 5000.0;
/// Type this many times smaller than ample is a failure of the layout or of the frame, and callouts give way.
pub(crate) const COLLAPSED: f64 = 2.4;
/// A fixed size counts as met within this share.
const SIZE_SLACK: f64 = 0.004;
/// The rounds of new shapes that a map gets, times the root of its size. So the work grows with the map,
/// but more slowly: a large one varies less from shape to shape.
const BUDGET: f64 = 60.0;
/// The most callouts that find places round one station.
const MOST_AROUND: usize = 6;
/// The default pen in em, and the boldest that leaves room for a map.
const USUAL_PEN: Pen<f64> = Pen { line_width: 0.3, line_pitch: PITCH * 0.3, corner_radius: 0.8 };
const BOLDEST_PEN: Pen<f64> = Pen { line_width: 2.0, line_pitch: PITCH * 2.0, corner_radius: 4.0 };
/// The share of a lens's magnification, as a power, that its rim still has.
const RIM: f64 = 0.45;
/// Names grow with this power of the magnification.
const NAME_GROWTH: f64 = 0.3;

pub(crate) struct Context<'a> {
    pub(super) brief: &'a Brief<'a>,
    /// What of the brief is stored, to tell the next one from it.
    pub(super) asked: Asked,
    /// Set from another thread to abandon the solve.
    pub(super) cancelled: &'a AtomicBool,
    /// Turned by the map's rotation.
    pub(super) graph: PlaneGraph,
    /// One for each piece of the graph.
    pub(super) aims: Vec<Aim>,
    pub(super) runs: Vec<Run>,
    /// The lines that are drawn as rings, each clockwise.
    pub(super) rings: Vec<Run>,
    pub(super) junctions: Junctions,
    /// Those of the shapes that were drawn over the sketch.
    pub(super) borders: Borders,
    pub(super) divides: Divides,
    pub(super) lining: Lining,
    pub(super) sheet: Sheet,
    /// How much lenses and regions magnify each station.
    pub(super) zoom: ByStation<f64>,
    /// Time spent on labels, summed over the threads. It is reported, and decides nothing.
    labelling: Mutex<Duration>,
}

impl<'a> Context<'a> {
    pub(super) fn new(brief: &'a Brief<'a>, cancelled: &'a AtomicBool) -> Self {
        Self::of_sketch(brief, turned(brief.network, brief.rules.rotate), cancelled)
    }

    /// The same with each stop on the side of each crossing that it has in a map. `None` if it has that.
    pub(super) fn threaded(&self, map: &Arrangement) -> Option<Self> {
        let network = turned(self.brief.network, self.brief.rules.rotate);
        let network = self.graph.threaded(&network, &self.runs, &map.courses)?;
        Some(Self::of_sketch(self.brief, network, self.cancelled))
    }

    fn of_sketch(brief: &'a Brief<'a>, network: Network, cancelled: &'a AtomicBool) -> Self {
        let route = network.tracks_along(&brief.route);
        let mut graph = match brief.rules.style {
            LayoutStyle::Stretch => PlaneGraph::of_schematic(&network, &route),
            _ => PlaneGraph::of_rough(&network, &route),
        };
        for (tracks, &station) in route.windows(2).zip(brief.route.iter().skip(1)) {
            open_passage(&mut graph, station, [tracks[0], tracks[1]], Passage::Route);
        }
        for (station, mut tracks) in network.tracks_by_station().into_iter_enumerated() {
            tracks.retain(|&track| brief.courses[track].is_some());
            if let [one, other] = tracks[..] {
                open_passage(&mut graph, station, [one, other], Passage::Course);
            }
        }
        let rings = rings(brief, &graph);
        let borders =
            Borders::new(brief, &brief.network.stations.raw, |wish| wish.basis == Basis::Sketch);
        let lining = Lining::new(brief);
        let sheet = Sheet::new(brief, Page(room(brief, lining.inside.unwrap_or(brief.frame))));
        let zoom = zoom(brief);
        Self {
            brief,
            cancelled,
            asked: Asked::new(brief, &zoom),
            aims: aims(brief, &graph, &rings),
            divides: Divides::new(&Walls::sketched(brief, &graph), &borders),
            junctions: junctions(brief, &graph, &rings),
            borders,
            graph,
            rings,
            runs: network.runs(),
            lining,
            sheet,
            zoom,
            labelling: Mutex::default(),
        }
    }

    pub(super) fn check_cancelled(&self) -> Result<(), Cancelled> {
        if self.cancelled.load(Ordering::Relaxed) { Err(Cancelled) } else { Ok(()) }
    }

    pub(super) fn labelling<T>(&self, work: impl FnOnce() -> T) -> T {
        let (start, done) = (Instant::now(), work());
        *self.labelling.lock().unwrap_or_else(PoisonError::into_inner) += start.elapsed();
        done
    }

    pub(super) fn time_on_labels(&self) -> Duration {
        *self.labelling.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub(super) fn stations(&self) -> usize {
        self.brief.stations.len()
    }

    /// How much work a map of it is, in stations. A callout is as much as one, and a crossing as several.
    pub(super) fn size(&self) -> f64 {
        let hidden = self.graph.kinds.iter().filter(|&&kind| kind == NodeKind::Crossing).count();
        (1 + self.stations() + self.brief.callouts.len() + 4 * hidden) as f64
    }

    /// How many rounds of a search the budget pays for, if each is this share of the work of a round of new shapes.
    pub(super) fn rounds(&self, cost: f64) -> usize {
        (BUDGET / self.size().sqrt() / cost).ceil() as usize
    }

    pub(super) fn aim(&self, track: TrackId) -> &Aim {
        &self.aims[self.graph.tracks[track].start]
    }

    /// The bearing from one station to another that is wanted where a track lies.
    pub(super) fn bearing(&self, track: TrackId, from: StationId, to: StationId) -> f64 {
        (self.graph.at[to.node()] - self.graph.at[from.node()]).atan2() + self.aim(track).twist
    }

    /// The scale at which the type is as large as anyone wants, if no size is asked for.
    pub(super) fn ample_scale(&self) -> f64 {
        let worth = |wish: &StationWish| if wish.is_muted { MUTED_WORTH } else { 1.0 };
        let ample = 1000.0
            * self.brief.stations.iter().map(worth).sum::<f64>().max(FEWEST_STATIONS).sqrt()
            / AMPLE_LEGIBILITY;
        ample / self.brief.rules.compact.clamp(0.05, 4.0).powf(0.3)
    }

    /// The scale of the largest type that is wanted.
    pub(super) fn least_scale(&self) -> f64 {
        self.brief
            .rules
            .size
            .map_or(self.ample_scale(), |size| self.sheet.scale_for(size).clamp(1.0, LARGEST_SCALE))
    }

    /// Beyond this scale the type is smaller than was asked for.
    pub(crate) fn tolerable_scale(&self) -> f64 {
        match self.brief.rules.size {
            Some(_) => self.least_scale() * (1.0 + SIZE_SLACK),
            None if self.brief.callouts.is_empty() => f64::INFINITY,
            None => self.least_scale() * COLLAPSED,
        }
    }

    pub(super) fn pen(&self, scale: f64) -> Pen<Em> {
        let (rules, em) = (&self.brief.rules, self.sheet.type_size(scale));
        let line_width = rules
            .line_width
            .map_or(USUAL_PEN.line_width, |width| width.in_em(em).0.min(BOLDEST_PEN.line_width));
        let corner_radius = rules.corner_radius.map_or(USUAL_PEN.corner_radius, |radius| {
            radius.in_em(em).0.min(BOLDEST_PEN.corner_radius)
        });
        Pen { line_width, line_pitch: PITCH * line_width, corner_radius }.map(Em)
    }

    /// Every name, and then every callout that stands near its station.
    pub(super) fn requests(&self, is_magnified: bool) -> Vec<Request> {
        let brief = self.brief;
        let names =
            brief.stations.iter_enumerated().zip(&self.zoom).map(|((station, wish), zoom)| {
                let growth = if is_magnified { zoom.powf(NAME_GROWTH) } else { 1.0 };
                (
                    station,
                    Subject::Name(
                        (!wish.is_muted).then(|| wish.emphasis.clamp(0.1, 10.0) * growth),
                    ),
                )
            });
        let near = near_callouts(brief).into_iter().map(|index| (index, &brief.callouts[index]));
        let callouts = near.map(|(index, callout)| {
            let card = Card {
                size: callout.size / self.sheet.unit.0,
                offset: callout.offset.map(|offset| offset / self.sheet.unit.0),
                side: callout.side,

                leader_weight: brief.rules.leaders.min(50.0),
            };
            (callout.station, Subject::Callout(index, card))
        });
        let rows = self.lining.rows_by_station(brief);
        names
            .chain(callouts)
            .map(|(station, subject)| Request {
                station,
                subject,
                last_pose: None,
                is_settled: false,
                is_pressed: false,
                put: (brief.stations[station].placement.offset)
                    .filter(|_| matches!(subject, Subject::Name(_)))
                    .map(|offset| Put {
                        offset: offset / self.sheet.unit.0,
                        gaps: [f32::INFINITY; 2],
                    }),
                level_bias: 0.0,
                row: rows[station].filter(|_| matches!(subject, Subject::Name(_))),
            })
            .collect()
    }
}

/// Those that stand near their stations, as far as there could be room round each.
fn near_callouts(brief: &Brief) -> Vec<CalloutId> {
    let is_near = |&callout: &CalloutId| {
        let (wish, frame) = (&brief.callouts[callout], brief.frame);
        (wish.place == Place::Near && !wish.is_in_row(&brief.route) || wish.offset.is_some())
            && wish.size.width < frame.width()
            && wish.size.height < frame.height()
    };
    let mut near: Vec<CalloutId> = brief.callouts.keys().filter(is_near).collect();
    near.sort_by(|&a, &b| brief.callouts[b].priority.total_cmp(&brief.callouts[a].priority));
    let mut counts: ByStation<usize> = ti_vec![0; brief.stations.len()];
    near.retain(|&callout| {
        let wish = &brief.callouts[callout];
        counts[wish.station] += usize::from(wish.offset.is_none());
        wish.offset.is_some() || counts[wish.station] <= MOST_AROUND
    });
    near.sort();
    near
}

fn turned(network: &Network, degrees: f64) -> Network {
    let (mut network, turn) = (network.clone(), Affine::rotate((degrees % 360.0).to_radians()));
    let waypoints = network.tracks.iter_mut().flat_map(|track| &mut track.via);
    network.stations.iter_mut().chain(waypoints).for_each(|point| *point = turn * *point);
    network
}

/// What is `inside` the border and the rows, but reaching to any handle or exact corner that is on the page.
fn room(brief: &Brief, inside: Rect) -> Rect {
    let margin = 0.02 * inside.size().min_side();
    let corners = brief.relations.iter().flat_map(|own| match &own.kind {
        RelationKind::Course(points) => &points[..],
        _ => &[],
    });
    let pins = brief.stations.iter().filter_map(|wish| Some(wish.pin?.0)).chain(corners.copied());
    let pins = pins.filter(|&pin| brief.page.contains(pin));
    let around = pins
        .map(|pin| Rect::from_center_size(pin, (2.0 * margin, 2.0 * margin)).intersect(brief.page));
    around.fold(inside, |room, pin| room.union(pin))
}

/// A fisheye by depth under each lens, after "Focus+Context Metro Map Layout and Annotation". That
/// falls to 1 at the rim; this keeps some power there, so every station under the shape gains.
fn zoom(brief: &Brief) -> ByStation<f64> {
    let mut zoom: ByStation<f64> = ti_vec![1.0; brief.stations.len()];
    for Lens { stations, scale } in &brief.lenses {
        for &(station, depth) in stations {
            let own = scale.powf(RIM + (1.0 - RIM) * depth.clamp(0.0, 1.0));
            if own.ln().abs() > zoom[station].ln().abs() {
                zoom[station] = own;
            }
        }
    }
    for region in &brief.regions {
        region.stations.iter().for_each(|&station| zoom[station] *= region.scale);
    }
    zoom.into_iter().map(|zoom| zoom.clamp(0.2, 8.0)).collect()
}

/// The solve was abandoned on request.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Cancelled;
