//! What keeps a chart plane, although the stems of a turnout lie on top of each other.

use kurbo::{Line, Point, Vec2};

use super::{Chart, TOGETHER};
use crate::geometry::{Face, crossings, faces, unit};
use crate::solve::squares::Embedding;

impl Chart {
    pub(crate) fn is_plane(&self) -> bool {
        self.tangles().is_empty()
    }

    /// The vertices at which a leg is empty, crosses another, or leaves together with one.
    pub(crate) fn tangles(&self) -> Vec<usize> {
        let edges = self.edges();
        let mut ways: Vec<Vec<Vec2>> = vec![Vec::new(); self.at.len()];
        for &[a, b] in &edges {
            ways[a].push(unit(self.at[b] - self.at[a]));
            ways[b].push(unit(self.at[a] - self.at[b]));
        }
        let is_bunched = |&vertex: &usize| {
            let ways = &ways[vertex];
            (0..ways.len()).any(|b| ways[..b].iter().any(|a| a.dot(ways[b]) > TOGETHER))
        };
        let is_empty =
            |&([from, to], way): &([usize; 2], Vec2)| way.dot(self.at[to] - self.at[from]) < 1e-3;
        let mut found = Embedding::new(&self.at, edges).tangles(&self.at, |_| true);
        found.extend(self.crossed_turnouts(&self.at, |_| true));
        found.extend((0..ways.len()).filter(is_bunched));
        found.extend(self.orders().filter(is_empty).map(|(ends, _)| ends[0]));
        found
    }

    /// A vertex of each turnout that something would cross at `at`. An edge cuts the corner of its
    /// turnout, so the edges alone do not show that. Only legs with a vertex that `moves` can have come to.
    pub(crate) fn crossed_turnouts(
        &self,
        at: &[Point],
        moves: impl Fn(usize) -> bool,
    ) -> Vec<usize> {
        if !self.legs.iter().any(|leg| leg.is_stem) {
            return Vec::new();
        }
        let is_turnout = |leg: usize| self.legs[leg].ends.iter().any(|&end| self.roots[end] != end);
        let lines: Vec<Line> =
            self.legs.iter().map(|leg| Line::new(at[leg.ends[0]], at[leg.ends[1]])).collect();
        let moving: Vec<bool> =
            self.legs.iter().map(|leg| leg.ends.into_iter().any(&moves)).collect();
        // Either kind is in every pair that counts, and the rarer is the quicker to look round.
        let are_few = 4 * moving.iter().filter(|&&moves| moves).count() < moving.len();
        let crossed = |(mut pair, _): ([usize; 2], _)| {
            pair.sort_by_key(|&leg| !is_turnout(leg));
            let [own, other] = pair.map(|leg| self.legs[leg].ends.map(|end| self.roots[end]));
            (is_turnout(pair[0]) && !own.iter().any(|root| other.contains(root))).then_some(own[0])
        };
        let matters = |leg: usize| if are_few { moving[leg] } else { is_turnout(leg) };
        crossings(&lines, matters).into_iter().filter_map(crossed).collect()
    }

    /// From the end of each stem to the next vertex of the track that runs straight on beside it, and
    /// the way that they run. A track must turn off before it gets there.
    pub(crate) fn forks(&self) -> Vec<([usize; 2], Vec2)> {
        let mut forks: Vec<([usize; 2], Vec2)> = Vec::new();
        for (stem, leg) in self.legs.iter().enumerate().filter(|(_, leg)| leg.is_stem) {
            let station = self.roots[leg.ends[0]];
            let way = self.leaving(station, stem);
            let runs_on = |leg: &&usize| {
                !self.legs[**leg].is_stem && self.leaving(station, **leg).dot(way) > TOGETHER
            };
            let fork =
                |&onward: &usize| ([stem, onward].map(|leg| self.far_end(station, leg)), way);
            forks.extend(self.around[station].iter().filter(runs_on).map(fork));
        }
        forks
    }

    /// Each two vertices of which the second must stay ahead of the first, and along what.
    pub(crate) fn orders(&self) -> impl Iterator<Item = ([usize; 2], Vec2)> + '_ {
        self.legs.iter().map(|leg| (leg.ends, leg.heading)).chain(self.forks())
    }

    /// Each leg's ends as its roots, which for a stem are the same.
    fn rooted_legs(&self) -> impl Iterator<Item = [usize; 2]> {
        self.legs.iter().map(|leg| leg.ends.map(|end| self.roots[end]))
    }

    /// The regions that its legs enclose.
    pub(crate) fn faces(&self) -> Vec<Face> {
        faces(&self.at, &self.rooted_legs().collect::<Vec<[usize; 2]>>())
    }

    /// What may not cross. A stem and the leg after it count as one edge.
    pub(crate) fn edges(&self) -> Vec<[usize; 2]> {
        self.rooted_legs().filter(|[from, to]| from != to).collect()
    }
}
