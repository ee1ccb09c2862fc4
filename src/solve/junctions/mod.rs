//! Makes a draft into a chart in which lines run straight through junctions, and fork beyond them.
//!
//! Each turnout moves its track sideways, so the chart's lengths then minimise their squared change
//! while every leg keeps its direction. A junction that has no room for that stays as it was drawn.

mod exits;

use std::sync::Arc;

use crate::geometry::Direction;
use crate::model::{Brief, LayoutStyle, Run, StationId, TrackId};
use crate::solve::chart::{Chart, Draft};
use crate::solve::graph::{NodeKind, PlaneGraph, Turnout, Turnouts};
use crate::solve::lengths::{SHORTEST_LEG, squared_up};
pub(crate) use exits::Junction;
use exits::Shaped;

/// How often the junctions that have no room are given up, before all are.
const ATTEMPTS: usize = 4;

/// For each node, its junction if it is a station that may have turnouts.
pub(crate) type Junctions = Vec<Option<Arc<Junction>>>;

pub(crate) fn junctions(brief: &Brief, graph: &PlaneGraph, rings: &[Run]) -> Junctions {
    let shaped = Shaped::new(brief, rings.iter().flat_map(|ring| ring.tracks.iter().copied()));
    let junction = |(kind, pieces): (&NodeKind, &Vec<usize>)| {
        let pieces = Some(pieces)
            .filter(|pieces| matches!(kind, NodeKind::Station(_)) && pieces.len() > 2)?;
        let tracks: Vec<TrackId> =
            pieces.iter().map(|&piece| graph.pieces[piece].track).collect::<Option<_>>()?;
        Junction::new(brief, &tracks, &shaped).map(Arc::new)
    };
    graph.kinds.iter().zip(&graph.around).map(junction).collect()
}

/// A drawing of the same graph from before an edit, and which of its pieces are as they were then.
#[derive(Clone, Copy)]
pub(crate) struct Before<'a> {
    pub(crate) draft: &'a Draft,
    pub(crate) known_pieces: &'a [bool],
    pub(crate) locked: &'a [StationId],
}

/// One junction's turnouts, in the order of its pieces.
struct Layout {
    node: usize,
    turnouts: Vec<Option<Turnout>>,
    is_new: bool,
}

/// A junction whose tracks run as they did `before` keeps its exits.
pub(crate) fn charted(
    brief: &Brief,
    graph: &PlaneGraph,
    junctions: &Junctions,
    draft: &Draft,
    before: Option<Before>,
) -> Chart {
    let as_drawn = Chart::new(graph, draft, &draft.turnouts);
    let layout = |node: usize| {
        let ports = ports(graph, draft, node);
        let kept = before
            .filter(|_| brief.rules.style != LayoutStyle::Curvilinear)
            .and_then(|before| Layout::kept(graph, before, node, &ports));
        let layout = kept.or_else(|| Layout::new(junctions[node].as_ref()?, node, &ports))?;
        layout.turnouts.iter().any(Option::is_some).then_some(layout)
    };
    let nodes = (0..graph.at.len()).filter(|&node| graph.around[node].len() > 2);
    let mut layouts: Vec<Layout> = nodes.filter_map(layout).collect();
    for _ in 0..ATTEMPTS {
        let mut turnouts: Turnouts = vec![[None; 2]; graph.pieces.len()];
        for Layout { node, turnouts: own, .. } in &layouts {
            for (&piece, &turnout) in graph.around[*node].iter().zip(own) {
                turnouts[piece][graph.pieces[piece].end_at(*node)] = turnout;
            }
        }
        if turnouts == draft.turnouts || !as_drawn.is_octilinear() {
            break;
        }
        let mut chart = Chart::new(graph, draft, &turnouts);
        let Ok(crushed) = squared_up(&mut chart, before.map_or(&[], |before| before.locked)) else {
            break;
        };
        let trouble = if crushed.is_empty() { chart.tangles() } else { crushed };
        if trouble.is_empty() {
            return chart;
        }

        for vertex in trouble {
            let distance = |layout: &&mut Layout| draft.at[layout.node].distance(chart.at[vertex]);
            let new = layouts.iter_mut().filter(|layout| layout.is_new);
            let nearest = new.min_by(|a, b| distance(a).total_cmp(&distance(b)));
            if let Some(layout) = nearest {
                layout.turnouts.fill(None);
            }
        }
        layouts.retain(|layout| layout.turnouts.iter().any(Option::is_some));
    }
    as_drawn
}

/// The direction of each piece's course at a node, clockwise.
fn ports(graph: &PlaneGraph, draft: &Draft, node: usize) -> Vec<Direction> {
    let port = |&piece: &usize| {
        let course = draft.course_from(graph, piece, node);
        Direction::nearest(course[1] - course[0])
    };
    graph.around[node].iter().map(port).collect()
}

impl Layout {
    fn new(junction: &Junction, node: usize, ports: &[Direction]) -> Option<Self> {
        let (_, shifts) = Direction::widest_gap(ports).map(|_| junction.best(ports))?;
        let turnout = |(port, shift): (&Direction, i8)| {
            (shift != 0).then(|| Turnout { exit: port.turned(shift.into()), stem: SHORTEST_LEG })
        };
        Some(Self { node, turnouts: ports.iter().zip(shifts).map(turnout).collect(), is_new: true })
    }

    /// `None` if the junction has changed.
    fn kept(graph: &PlaneGraph, before: Before, node: usize, now: &[Direction]) -> Option<Self> {
        let pieces = &graph.around[node];
        let is_same = pieces.iter().all(|&piece| before.known_pieces[piece])
            && ports(graph, before.draft, node) == now;
        let turnout =
            |&piece: &usize| before.draft.turnouts[piece][graph.pieces[piece].end_at(node)];
        is_same.then(|| Self {
            node,
            turnouts: pieces.iter().map(turnout).collect(),
            is_new: false,
        })
    }
}
