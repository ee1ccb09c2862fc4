//! The room that the drawn network takes: its lines, its symbols and its corners, in em.

use kurbo::Vec2;
use typed_index_collections::ti_vec;

use super::site::{Ray, Site};
use super::symbol::{SYMBOL_LIP, capsule, spine_vertices};
use crate::geometry::{Direction, Octagon, polyline};
use crate::model::{
    Brief, ByStation, ByTrack, Em, Exit, LayoutStyle, LineId, Pen, Run, StationId, bundled,
};
use crate::solve::chart::{Chart, Leg, TOGETHER};
use crate::solve::graph::NodeKind;
use crate::solve::lengths::{Body, BodyKind, SHORTEST_LEG, Tie};
use crate::solve::weights::distances::SYMBOL_REACH;

/// The least radius of a symbol in em, at a stop and at an interchange.
const STOP_RADIUS: f64 = 0.34;
const INTERCHANGE_RADIUS: f64 = 0.46;

/// The straight part that a leg keeps between what stands at its ends, in em.
const STRAIGHT: f64 = 0.12;

#[derive(Clone, Debug)]
pub(crate) struct Scene {
    pub(crate) sites: ByStation<Site>,
    pub(crate) bodies: Vec<Body>,
    /// The least length of each leg.
    pub(crate) least_legs: Vec<f64>,
}

impl Scene {
    pub(crate) fn new(brief: &Brief, chart: &Chart, runs: &[Run], pen: Pen<Em>) -> Self {
        let mut run_bits: ByTrack<u64> = ti_vec![0; chart.tracks.len()];
        for (index, run) in runs.iter().enumerate() {
            run.tracks.iter().for_each(|track| run_bits[*track] = 1 << (index % 64));
        }
        let mut enclosed: Vec<[f64; 2]> = vec![[f64::INFINITY; 2]; chart.legs.len()];
        for face in chart.faces() {
            face.sides.into_iter().for_each(|(leg, end)| enclosed[leg][end] = face.area);
        }
        let (lanes, pen) = (lanes(brief, chart, pen.line_pitch.0), pen.map(|length| length.0));
        let builder = SceneBuilder { brief, chart, pen, run_bits, enclosed, lanes };
        let sites: ByStation<Site> =
            brief.stations.keys().map(|station| builder.site(station)).collect();
        let mut bodies: Vec<Body> =
            sites.iter().flat_map(|site| builder.symbol_bodies(site)).collect();
        bodies.extend((0..chart.legs.len()).filter_map(|leg| builder.leg_body(leg)));
        bodies.extend((0..chart.at.len()).filter_map(|vertex| builder.corner_body(vertex)));
        let least_legs =
            (0..chart.legs.len()).map(|leg| builder.least_length(leg, &sites)).collect();
        Self { sites, bodies, least_legs }
    }

    /// Whether a port has moved, or a slanted track has turned, by more than `tolerance` since it was made.
    pub(crate) fn is_stale(&self, chart: &Chart, tolerance: f64) -> bool {
        let has_changed = |site: &Site, ray: &Ray| {
            let moved = chart.at[ray.vertex] - chart.station(site.station) - ray.from;
            moved.hypot().max((chart.leaving(ray.vertex, ray.leg) - ray.along).hypot()) > tolerance
        };
        self.sites.iter().any(|site| site.rays.iter().any(|ray| has_changed(site, ray)))
    }
}

struct SceneBuilder<'a> {
    brief: &'a Brief<'a>,
    chart: &'a Chart,
    pen: Pen<f64>,
    run_bits: ByTrack<u64>,
    /// About the area of the region clockwise of each leg, as it leaves either end.
    enclosed: Vec<[f64; 2]>,
    /// How far beside its centre line each leg is drawn.
    lanes: Vec<Vec2>,
}

fn lanes(brief: &Brief, chart: &Chart, pitch: f64) -> Vec<Vec2> {
    let mut lanes: Vec<Vec2> = vec![Vec2::ZERO; chart.legs.len()];
    for station in brief.stations.keys() {
        let legs = &chart.around[station.node()];
        if !legs.iter().any(|&leg| chart.legs[leg].is_stem) {
            continue;
        }
        let exit = |track| {
            Exit::new(
                brief.network,
                station,
                track,
                &polyline::simplified(&chart.points(track), 1e-4),
            )
        };
        let exits = legs.iter().filter_map(|&leg| exit(chart.legs[leg].track?));
        for exit in bundled(brief.network, exits).into_iter().flatten() {
            let legs = &chart.tracks[exit.track];
            lanes[[legs.start, legs.end - 1][exit.end]] += exit.lane * pitch * exit.way.turn_90();
        }
    }
    lanes
}

impl SceneBuilder<'_> {
    fn half_width(&self, leg: usize) -> f64 {
        let (network, escorted) = (self.brief.network, &self.brief.escorted);
        let span = self.chart.legs[leg]
            .track
            .filter(|&track| !network.tracks[track].is_walk())
            .map_or(1.0, |track| {
                // A connector beside a bundle is one more lane, on either side.
                network.span(&network.tracks[track].lines)
                    + if escorted.contains(&track) { 2.0 } else { 0.0 }
            });
        0.5 * (self.pen.line_width + (span - 1.0) * self.pen.line_pitch)
    }

    fn is_placed(&self, vertex: usize) -> bool {
        self.chart.kinds[vertex].station().is_some_and(|station| self.brief.is_placed(station))
    }

    fn site(&self, station: StationId) -> Site {
        let chart = self.chart;
        let covered = spine_vertices(chart, station);
        let offset = |vertex: usize| chart.at[vertex] - chart.station(station);
        let (mut rays, mut runs): (Vec<Ray>, u64) = (Vec::new(), 0);
        let mut lines = Vec::new();
        let exits = chart.exits(station);
        for &(vertex, leg) in &exits {
            let Some(track) = chart.legs[leg].track else { continue };
            runs |= self.run_bits[track];
            lines.extend(&self.brief.network.tracks[track].lines);
            let ray = self.ray(station, vertex, leg);
            match rays
                .iter_mut()
                .find(|other| other.vertex == vertex && other.along.dot(ray.along) > TOGETHER)
            {
                Some(mate) => mate.widen(&ray),
                None => rays.push(ray),
            }
        }
        rays.sort_by(|a, b| a.along.atan2().total_cmp(&b.along.atan2()));
        let is_ridden = |exit: &&(usize, usize)| {
            chart.legs[exit.1]
                .track
                .is_some_and(|track| !self.brief.network.tracks[track].is_walk())
        };
        let is_interchange = exits.iter().filter(is_ridden).count() > 2
            && lines.iter().any(|&line: &LineId| line != lines[0]);
        let least = self.brief.stations[station]
            .symbol_radius
            .0
            .max(0.5 * self.pen.line_width + SYMBOL_LIP);
        let least = least.max(if is_interchange { INTERCHANGE_RADIUS } else { STOP_RADIUS });
        let (spine, radius) = match covered[..] {
            [_] => capsule(&rays, least),
            _ => (
                covered.iter().copied().map(offset).collect(),
                rays.iter().map(|r| r.half_width + SYMBOL_LIP).fold(least, f64::max),
            ),
        };
        let mut site = Site::new(station, spine, radius, rays, exits.len(), runs);
        site.is_pinned = self.brief.stations[station].pin.is_some();
        site.is_on_route = self.brief.route.contains(&station);
        site
    }

    fn ray(&self, station: StationId, vertex: usize, leg: usize) -> Ray {
        let chart = self.chart;
        let far_end = chart.far_end(vertex, leg);
        // A stem has no sides of its own.
        let (edge, start) = match chart.legs[leg].is_stem {
            true => (chart.next_leg(far_end, leg), far_end),
            false => (leg, vertex),
        };
        Ray {
            vertex,
            leg,
            from: chart.at[vertex] - chart.station(station),
            along: chart.leaving(vertex, leg),
            length: chart.at[vertex].distance(chart.at[far_end]),
            aside: self.lanes[leg],
            half_width: self.half_width(leg),
            is_slanted: chart.legs[leg].direction.is_none(),
            enclosed: self.enclosed[edge][usize::from(chart.legs[edge].ends[0] != start)],
        }
    }

    /// A hub's symbol follows its ports, so it is known by the edges between them.
    fn symbol_bodies(&self, site: &Site) -> Vec<Body> {
        let covered = spine_vertices(self.chart, site.station);
        if covered.len() == 1 {
            return vec![site.body(BodyKind::Symbol, site.symbol)];
        }
        let edge = |ends: [usize; 2]| Body {
            tie: Tie::Slant(ends),
            ..site.body(BodyKind::Symbol, Octagon::disc(site.radius as f32))
        };
        (1..covered.len())
            .flat_map(|b| (0..b).map(move |a| [a, b]))
            .map(|pair| edge(pair.map(|place| covered[place])))
            .collect()
    }

    fn leg_body(&self, index: usize) -> Option<Body> {
        let leg = &self.chart.legs[index];
        let tie = if leg.direction.is_some() { Tie::Leg(leg.ends) } else { Tie::Slant(leg.ends) };
        let is_wide_curve = self.brief.rules.style == LayoutStyle::Curvilinear
            && self.half_width(index) > self.pen.line_width;
        let beyond = |end: usize| {
            let next = (self.chart.around[end].len() == 2)
                .then(|| self.chart.far_end(end, self.chart.next_leg(end, index)));
            let is_placed =
                |next: usize| self.chart.kinds[end] == NodeKind::Waypoint && self.is_placed(next);
            next.filter(|&next| is_wide_curve || is_placed(next))
                .map_or(u32::MAX, |next| next as u32)
        };
        Some(Body {
            beyond: leg.ends.map(beyond),
            stations: leg.ends.map(|end| self.chart.kinds[end].station()),
            roots: leg.ends.map(|end| self.chart.roots[end] as u32),
            runs: self.run_bits[leg.track?],
            reads: Direction::nearest(leg.heading),
            ..Body::new(
                BodyKind::Track,
                tie,
                Octagon::point(self.lanes[index]) + Octagon::disc(self.half_width(index) as f32),
            )
        })
    }

    /// The two ways out of a bend, and how far along them its rounding starts.
    fn rounding(&self, vertex: usize) -> Option<([Vec2; 2], f64)> {
        let (NodeKind::Waypoint, &[a, b]) =
            (self.chart.kinds[vertex], &self.chart.around[vertex][..])
        else {
            return None;
        };
        self.chart.legs[a].direction?;
        let ways = [a, b].map(|leg| self.chart.leaving(vertex, leg));
        let half_turn = 0.5 * (-ways[0].dot(ways[1])).clamp(-0.5, 1.0).acos();
        Some((
            ways,
            (self.pen.corner_radius + self.half_width(a) - 0.5 * self.pen.line_width)
                * half_turn.tan(),
        ))
    }

    /// A rounded right angle cuts into the room inside it.
    fn corner_body(&self, vertex: usize) -> Option<Body> {
        let (ways, tangent) =
            self.rounding(vertex).filter(|(ways, _)| ways[0].dot(ways[1]) > -0.5)?;
        let chord = Octagon::segment(0.55 * tangent * ways[0], 0.55 * tangent * ways[1]);
        let half_width = self.half_width(self.chart.around[vertex][0]) as f32;
        Some(Body::new(
            BodyKind::Reserved,
            Tie::Vertex(vertex),
            chord + Octagon::disc(half_width - 0.1),
        ))
    }

    fn least_length(&self, leg: usize, sites: &ByStation<Site>) -> f64 {
        let chart = self.chart;
        let taken = |vertex: usize| match chart.kinds[vertex] {
            NodeKind::Station(station) | NodeKind::Port(station) => sites[station].radius,
            NodeKind::Crossing => {
                chart.around[vertex].iter().map(|&leg| self.half_width(leg)).fold(0.0, f64::max)
                    + 0.2
            }
            NodeKind::Waypoint => self.rounding(vertex).map_or(0.0, |(_, tangent)| tangent),
        };
        // A lane moves a corner along the leg that follows.
        let lane = |vertex: usize| match chart.kinds[vertex] {
            NodeKind::Waypoint => {
                let aside = self.lanes[chart.next_leg(vertex, leg)];
                let rate = chart.leaving(vertex, leg).dot(aside);
                if rate > 1e-6 { aside.hypot2() / rate } else { 0.0 }
            }
            _ => 0.0,
        };
        // A bend stands clear of the whole symbol, however that lies.
        let before_bend = |[from, to]: [usize; 2]| {
            let site = &sites
                [chart.kinds[from].station().filter(|_| chart.kinds[to] == NodeKind::Waypoint)?];
            let way = chart.leaving(from, leg);
            let symbol =
                site.symbol.reach(way) - way.dot(chart.at[from] - chart.station(site.station));
            Some((symbol + taken(to) + STRAIGHT).max(SYMBOL_REACH))
        };
        match chart.legs[leg] {
            Leg { track: None, .. } => SHORTEST_LEG,
            Leg { direction: None, .. } => 0.5 * SHORTEST_LEG,
            Leg { ends: [a, b], .. } => {
                let plain = (taken(a) + taken(b) + STRAIGHT).max(SHORTEST_LEG);
                before_bend([a, b]).or(before_bend([b, a])).unwrap_or(plain) + lane(a) + lane(b)
            }
        }
    }
}
