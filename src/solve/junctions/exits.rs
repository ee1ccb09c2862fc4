//! The way that each track leaves a junction, so that lines run straight through it.
//!
//! A track's port is the direction of its course. Its exit may lie up to a right angle from there,
//! and be shared with its neighbours. The exits minimise the lines that turn under the symbol, and
//! the turns that this adds.

use std::collections::BTreeMap;
use std::sync::OnceLock;

use crate::geometry::Direction;
use crate::model::{Brief, LayoutStyle, LineId, TrackId};
use crate::solve::weights::shape::{CORNER, TURN, UNTIDY};

/// For each line that turns under a symbol.
const HIDDEN_LINE: f32 = 1.0;
/// The share of a turn that a line pays for a branch that turns off under the symbol, since it also runs on.
const BRANCH: f32 = 0.7;

/// For each set of directions, how many sets of its size come before it.
const RANKS: [u8; 256] = {
    let (mut ranks, mut counts, mut set) = ([0; 256], [0; 9], 0usize);
    while set < 256 {
        ranks[set] = counts[set.count_ones() as usize];
        counts[set.count_ones() as usize] += 1;
        set += 1;
    }
    ranks
};

/// For each of a junction's tracks, the eighths clockwise from its port to its exit.
pub(crate) type Shifts = [i8; 8];
const SHIFTS: [i8; 5] = [0, 1, -1, 2, -2];

/// The tracks whose shape matters more than a turnout.
pub(crate) struct Shaped {
    straight: Vec<TrackId>,
    rings: Vec<TrackId>,
}

impl Shaped {
    pub(crate) fn new(brief: &Brief, rings: impl IntoIterator<Item = TrackId>) -> Self {
        Self { straight: brief.straight_tracks(), rings: rings.into_iter().collect() }
    }
}

/// The tracks of a station with three to eight, clockwise, and the lines that pass between them.
#[derive(Clone, Debug)]
pub(crate) struct Junction {
    lines: Vec<Vec<LineId>>,
    /// The places of the tracks that some lines are on, and how many lines those are.
    passing: Vec<(Vec<usize>, f32)>,
    /// The tracks that must leave as they run.
    is_fixed: Vec<bool>,
    /// The tracks that may only turn off as their ring does.
    is_on_ring: Vec<bool>,
    is_orthogonal: bool,
    bend_weight: f32,
    /// By the set of the ports and the first of them, since a search asks for the same ones many times.
    known: Vec<OnceLock<(f32, Shifts)>>,
}

impl Junction {
    /// `None` if the style has no turnouts.
    pub(crate) fn new(brief: &Brief, tracks: &[TrackId], shaped: &Shaped) -> Option<Self> {
        if !matches!(brief.rules.style, LayoutStyle::Octilinear | LayoutStyle::Orthogonal) {
            return None;
        }
        let lines: Vec<Vec<LineId>> =
            tracks.iter().map(|&track| brief.network.tracks[track].lines.clone()).collect();
        let mut places: BTreeMap<LineId, Vec<usize>> = BTreeMap::new();
        for (place, own) in lines.iter().enumerate() {
            own.iter().for_each(|&line| places.entry(line).or_default().push(place));
        }
        let mut passing: BTreeMap<Vec<usize>, f32> = BTreeMap::new();
        for places in places.into_values().filter(|places| places.len() > 1) {
            *passing.entry(places).or_default() += 1.0;
        }
        Some(Self {
            lines,
            passing: passing.into_iter().collect(),
            is_fixed: tracks.iter().map(|track| shaped.straight.contains(track)).collect(),
            is_on_ring: tracks.iter().map(|track| shaped.rings.contains(track)).collect(),
            is_orthogonal: brief.rules.style == LayoutStyle::Orthogonal,
            bend_weight: brief.rules.bend_weight() as f32,
            known: vec![
                OnceLock::new();
                8 * usize::from(RANKS[(u8::MAX << (8 - tracks.len().min(8))) as usize] + 1)
            ],
        })
    }

    /// The best exits, and what they cost beyond the turns between the ports. The ports must be
    /// distinct and in order.
    pub(crate) fn best(&self, ports: &[Direction]) -> (f32, Shifts) {
        let set = ports.iter().fold(0, |set, port| set | 1 << port.index());
        *self.known[8 * usize::from(RANKS[set]) + ports[0].index()].get_or_init(|| {
            let mut best = (self.cost(ports, [0; 8]), [0; 8]);
            let is_open = |place: usize, shift: i8| {
                shift == 0 || place < ports.len() && self.straightens(ports, place, shift)
            };
            let open = std::array::from_fn(|place| SHIFTS.map(|shift| is_open(place, shift)));
            self.search(ports, &open, 0, [0; 8], &mut best);
            (best.0 - self.bend_weight * TURN[1] * self.eighths(ports), best.1)
        })
    }

    /// `open` says which of the shifts each track may take.
    fn search(
        &self,
        ports: &[Direction],
        open: &[[bool; SHIFTS.len()]; 8],
        place: usize,
        mut shifts: Shifts,
        best: &mut (f32, Shifts),
    ) {
        if place == ports.len() {
            let cost = self.cost(ports, shifts);
            if cost < best.0 - 1e-3 && self.allows(ports, shifts) {
                *best = (cost, shifts);
            }
            return;
        }
        for (shift, is_open) in SHIFTS.into_iter().zip(open[place]) {
            let keeps_order = place == 0
                || ports[place - 1].clockwise_to(ports[place]) as i8 + shift >= shifts[place - 1];
            if is_open && keeps_order {
                shifts[place] = shift;
                self.search(ports, open, place + 1, shifts, best);
            }
        }
    }

    /// Whether a track may take an exit, and some line through it gains all that it turns there.
    fn straightens(&self, ports: &[Direction], place: usize, shift: i8) -> bool {
        let (port, exit) = (ports[place], ports[place].turned(shift.into()));
        let gains = |&other: &usize| {
            let onward = ports[other].opposite();
            other != place
                && (self.is_on_ring[other] || !self.is_on_ring[place])
                && onward.turn_to(exit) + exit.turn_to(port) == onward.turn_to(port)
        };
        let mut own = self.passing.iter().filter(|(places, _)| places.contains(&place));
        let is_off_style = self.is_orthogonal && exit.is_diagonal();
        !self.is_fixed[place] && !is_off_style && own.any(|(places, _)| places.iter().any(gains))
    }

    /// Whether the exits keep the order, and every track can turn off without meeting another.
    fn allows(&self, ports: &[Direction], shifts: Shifts) -> bool {
        let count = ports.len();
        let gap = |place: usize| {
            let next = (place + 1) % count;
            ports[place].clockwise_to(ports[next]) as i8 + shifts[next] - shifts[place]
        };
        (0..count).all(|place| {
            let [next, after] = [1, 2].map(|step| (place + step) % count);
            let (apart, own, theirs) =
                (ports[place].clockwise_to(ports[next]) as i8, shifts[place], shifts[next]);
            let turn_alike =
                own * theirs > 0 && (gap(place) == 0 || own >= apart || -theirs >= apart);
            // A line on both outer tracks of three would have to cross those between them.
            let is_split = gap(place) == 0
                && gap(next) == 0
                && self.lines[place].iter().any(|line| self.lines[after].contains(line))
                && (self.lines[place] != self.lines[next] || self.lines[next] != self.lines[after]);
            let hides_a_walk =
                gap(place) == 0 && (self.lines[place].is_empty() || self.lines[next].is_empty());
            gap(place) >= 0 && !hides_a_walk && !turn_alike && !is_split
        })
    }

    /// How far the lines turn at the station in all, if the tracks leave it these ways.
    fn eighths(&self, ways: &[Direction]) -> f32 {
        let turning = |(places, count): &(Vec<usize>, f32)| {
            let [trunk, branches] = turns(places, ways);
            count * (trunk as f32 + BRANCH * branches as f32)
        };
        self.passing.iter().map(turning).sum()
    }

    fn cost(&self, ports: &[Direction], shifts: Shifts) -> f32 {
        let exits = exits(ports, shifts);
        let (mut eighths, mut hidden, mut cost) = (0.0, 0.0, 0.0);
        for (places, count) in &self.passing {
            let [trunk, branches] = turns(places, &exits);
            eighths += count * (trunk as f32 + BRANCH * branches as f32);
            hidden += if trunk > 0 { *count } else { 0.0 };
            cost += if branches > 0 { HIDDEN_LINE * count } else { 0.0 };
        }
        for (place, port) in ports.iter().enumerate().filter(|(place, _)| shifts[*place] != 0) {
            let turn = shifts[place].unsigned_abs();
            eighths += self.lines[place].len() as f32 * f32::from(turn);
            cost += CORNER + if turn == 2 && port.is_diagonal() { UNTIDY } else { 0.0 };
        }
        let hiding = if hidden > 0.0 { UNTIDY + HIDDEN_LINE * hidden } else { 0.0 };
        cost + hiding + self.bend_weight * TURN[1] * eighths
    }
}

fn exits(ports: &[Direction], shifts: Shifts) -> [Direction; 8] {
    std::array::from_fn(|place| {
        ports.get(place).map_or(Direction::EAST, |port| port.turned(shifts[place].into()))
    })
}

/// How far a line on these tracks turns at the station, in eighths: on its straightest way through,
/// and into all its other branches.
fn turns(places: &[usize], ways: &[Direction]) -> [usize; 2] {
    if let &[a, b] = places {
        return [ways[a].opposite().turn_to(ways[b]), 0];
    }
    let onward = |&own: &usize| {
        let others = places.iter().filter(|&&other| other != own);
        others.map(|&other| ways[own].opposite().turn_to(ways[other])).min().unwrap_or(0)
    };
    let (trunk, all) = places
        .iter()
        .map(onward)
        .fold((usize::MAX, 0), |(least, all), own| (least.min(own), all + own));
    [trunk, all - 2 * trunk]
}
