//! Room for rivers and the edges of areas: along each track that they cross, and across each gap
//! that they must pass through.

use crate::solve::borders::{APART, WIDEST_BORDER};
use kurbo::{Rect, Shape as _};

use crate::geometry::{bounds, near_pairs, polyline, unit};
use crate::model::{Page, StationId};
use crate::solve::chart::{Chart, Leg};
use crate::solve::context::Context;
use crate::solve::graph::NodeKind;
use crate::solve::lengths::Strut;
use crate::solve::weights::distances::{CLEAR, SYMBOL_REACH};
use crate::solve::weights::fit::PASSAGE;

/// What a border needs beside its own width, in em.
const BESIDE_BORDER: f64 = 1.0;

/// The struts that keep that room in a chart as it lies now.
pub(crate) fn passages(context: &Context, chart: &Chart) -> Vec<Strut> {
    if context.divides.crossings.is_empty() {
        return Vec::new();
    }
    along_tracks(context, chart).chain(across_gaps(context, chart)).collect()
}

fn room(context: &Context, widths: impl Iterator<Item = Page>) -> f64 {
    let em = context.sheet.type_size(context.least_scale());
    widths.map(|width| width.in_em(em).0.min(WIDEST_BORDER) + BESIDE_BORDER).sum()
}

fn along_tracks(context: &Context, chart: &Chart) -> impl Iterator<Item = Strut> {
    let is_crossing = |vertex: usize| chart.kinds[vertex] == NodeKind::Crossing;
    let walls = chart.tracks.iter().flat_map(move |legs| {
        chart.legs[legs.clone()].split_inclusive(move |leg| is_crossing(leg.ends[1]))
    });
    let passage = move |(legs, widths): (&[Leg], &Vec<Page>)| {
        let ends = [legs[0].ends[0], legs[legs.len() - 1].ends[1]];
        let taken = ends.map(|end| if is_crossing(end) { CLEAR } else { SYMBOL_REACH });
        let least = taken[0] + taken[1] + room(context, widths.iter().copied());
        Strut { ends, along: None, least, weight: PASSAGE }
    };
    walls.zip(&context.divides.crossings).filter(|(_, widths)| !widths.is_empty()).map(passage)
}

/// From each station to each leg that borders part it from, such as where a line ends beside a far zone.
fn across_gaps(context: &Context, chart: &Chart) -> Vec<Strut> {
    let (divides, stations) = (&context.divides, context.stations());
    let places = chart.at[..stations].iter().map(|&at| bounds([at]).inset(WIDEST_BORDER + APART));
    let boxes: Vec<Rect> =
        places.chain(chart.legs.iter().map(|leg| chart.line(leg).bounding_box())).collect();
    let strut = |station: StationId, leg: &Leg| {
        let track = &context.brief.network.tracks[leg.track?];
        let [own, from, to] = [station, track.from, track.to].map(|end| divides.sides[end]);
        // A border that crosses the track may lie on either side of this leg.
        let parting = Some((own ^ from) & (own ^ to)).filter(|&parting| parting != 0)?;
        let least = SYMBOL_REACH + CLEAR + room(context, divides.widths(parting));
        let (at, line) = (chart.station(station), chart.line(leg));
        let gap = polyline::foot(line, at) - at;
        let nearer = leg.ends[usize::from(polyline::nearest_share(line, at) > 0.5)];
        (gap.hypot() < least + APART).then(|| Strut {
            ends: [station.node(), nearer],
            along: Some(unit(gap)),
            least,
            weight: PASSAGE,
        })
    };
    let mut struts: Vec<Strut> = Vec::new();
    near_pairs(&boxes, 0.0, |a, b| {
        if a < stations && b >= stations {
            struts.extend(strut(StationId::from(a), &chart.legs[b - stations]));
        }
    });
    struts
}
