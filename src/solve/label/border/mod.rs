//! Cards lined up along the frame's edges, assigned to their places by matching.
//!
//! The least total length leaves few crossings, and a local search takes out the rest.

mod band;
mod search;

use kurbo::{Point, Rect};

use crate::geometry::Octagon;
use crate::model::{
    Brief, ByCallout, ByStation, CalloutId, Page, PlacedCallout, Shortfall, StationId,
};
use crate::solve::lengths::BodyKind;
use band::Band;
use search::{Assignment, Obstructions, TANGLE, WRONG_EDGE};

/// The gap between cards, and between them and the map, as a share of the frame's shorter side.
const GAP: f64 = 0.015;
/// Places for each card, in the order tried. Fewer places make fuller, more even rows.
const PLACES_A_CARD: [f64; 4] = [1.0, 1.4, 2.0, 4.0];

/// Something drawn, in page units.
pub(crate) struct DrawnBody {
    pub(crate) kind: BodyKind,
    pub(crate) station: Option<StationId>,
    pub(crate) outline: Octagon,
}

pub(crate) struct BorderCard {
    pub(crate) callout: CalloutId,
    pub(crate) placed: PlacedCallout,
    pub(crate) is_tangled: bool,
    pub(crate) is_moved: bool,
}

/// The part of the frame that the border's cards leave for the map.
pub(crate) fn room_inside(brief: &Brief) -> Rect {
    Band::new(brief).map_or(brief.frame, |band| {
        let taken = |is_lined: bool, size: f64| if is_lined { -size - 2.0 * band.gap } else { 0.0 };
        brief.frame.inflate(
            taken(band.has_columns, band.cell.width),
            taken(band.has_rows, band.cell.height),
        )
    })
}

/// A place for as many of the border's cards as there is room for.
pub(crate) fn line_up(
    brief: &Brief,
    stations: &ByStation<Point>,
    ink: &[DrawnBody],
    Page(em): Page,
) -> Vec<BorderCard> {
    let Some(band) = Band::new(brief) else { return Vec::new() };
    let kept_out: Vec<Octagon> = brief
        .keep_out
        .iter()
        .map(|piece| Octagon::hull(piece.hull.iter().map(|at| at.to_vec2())))
        .collect();
    let mut best: Option<(f64, Vec<BorderCard>)> = None;
    for each in PLACES_A_CARD {
        let mut cells = band.cells((each * band.callouts.len() as f64) as usize);
        let mut taken = kept_out.clone();
        taken.extend(ink.iter().map(|ink| ink.outline));
        cells.retain(|cell| {
            taken.iter().all(|taken| {
                taken.gap_to(Octagon::rect(Rect::from_center_size(cell.0, band.cell))) > 0.0
            })
        });
        let callouts = &band.callouts[..band.callouts.len().min(cells.len())];
        let search =
            Assignment::new(brief, &band, callouts, &cells, Obstructions { stations, ink, em });
        let (cost, lined) = search.untangled();
        let cost = cost + 10.0 * TANGLE * (band.callouts.len() - lined.len()) as f64;
        // Even rows are worth a few crossed names.
        if best.as_ref().is_none_or(|best| cost < 0.8 * best.0) {
            best = Some((cost, lined));
        } else if best.as_ref().is_some_and(|best| best.0 < WRONG_EDGE) {
            break;
        }
    }
    best.map(|best| best.1).unwrap_or_default()
}

/// Stacks the callouts that have no place in columns beside the page.
pub(crate) fn park(
    brief: &Brief,
    placed: ByCallout<Option<PlacedCallout>>,
    shortfalls: &mut Vec<Shortfall>,
) -> ByCallout<PlacedCallout> {
    let (page, gap) = (brief.page.union(brief.frame), GAP * brief.page.size().min_side());
    let (mut corner, mut right) = (Point::new(page.x1 + 2.0 * gap, page.y0), page.x1);
    let mut parked = |callout: CalloutId| {
        let size = brief.callouts[callout].size;
        if corner.y > page.y0 && corner.y + size.height > page.y1 {
            corner = Point::new(right + gap, page.y0);
        }
        let bounds = Rect::from_origin_size(corner, size);
        (corner.y, right) = (bounds.y1 + gap, right.max(bounds.x1));
        shortfalls.push(Shortfall::CalloutParked { callout });
        PlacedCallout { bounds, leader: Vec::new() }
    };
    placed
        .into_iter_enumerated()
        .map(|(callout, placed)| placed.unwrap_or_else(|| parked(callout)))
        .collect()
}
