//! Cards that stand away from the map on long leaders: along the frame's edges, or in rows above and
//! below a route.
//!
//! `border` and `rows` each offer places and leaders for a card, and a start in which no cards overlap.
//! `passing` prices what a leader passes, and `choose` picks those that keep off each other. The border follows
//! "A Zone-Based Approach for Placing Annotation Labels on Metro Maps", and the rows are two-sided boundary
//! labelling.

mod border;
mod choose;
mod passing;
mod rows;
mod strip;

use kurbo::{Point, Rect};

use crate::geometry::Direction;
use crate::model::{Brief, ByCallout, ByStation, CalloutId, PlacedCallout, Shortfall, StationId};
use border::Border;
pub(crate) use passing::FixedMap;
use rows::Rows;

/// The gap between cards, and between them and the map, as a share of the frame's shorter side.
const GAP: f64 = 0.015;

/// Which cards stand where, as far as that is known before there is a map.
pub(crate) struct Lining {
    border: Option<Border>,
    rows: Option<Rows>,
    /// The part of the frame that they leave for the map, if there are any.
    pub(crate) inside: Option<Rect>,
}

#[derive(Clone)]
pub(crate) struct LinedCard {
    pub(crate) callout: CalloutId,
    pub(crate) placed: PlacedCallout,
    /// Whether it stands in a route's row, and so its leader may cross the rest of the network.
    pub(crate) is_in_row: bool,
    pub(crate) is_tangled: bool,
    /// Whether it is not on the side that was asked for.
    pub(crate) is_moved: bool,
}

impl Lining {
    pub(crate) fn new(brief: &Brief) -> Self {
        let border = Border::new(brief);
        let inside = border.as_ref().map(|border| border.inside);
        let rows = Rows::new(brief, inside.unwrap_or(brief.frame));
        Self { inside: rows.as_ref().map(|rows| rows.inside).or(inside), border, rows }
    }

    pub(crate) fn has_rows(&self) -> bool {
        self.rows.is_some()
    }

    /// The side of the route on which each station's first card would best stand.
    pub(crate) fn rows_by_station(&self, brief: &Brief) -> ByStation<Option<Direction>> {
        let mut sides: ByStation<Option<Direction>> = brief.stations.iter().map(|_| None).collect();
        for (wish, &side) in
            self.rows.iter().flat_map(|rows| brief.callouts.iter().zip(&rows.sides))
        {
            sides[wish.station] = sides[wish.station].or(side);
        }
        sides
    }

    /// A place and a leader for each card that has room. Those of the stations that are `turned` stand in the
    /// other row if they can, and all stay as they were `before` unless another place is clearly better.
    pub(crate) fn line_up(
        &self,
        brief: &Brief,
        map: &FixedMap,
        turned: &[StationId],
        before: &ByCallout<Option<PlacedCallout>>,
    ) -> Vec<LinedCard> {
        let in_rows = self.rows.iter().flat_map(|rows| rows.candidates(brief, map, turned));
        let at_border = self.border.iter().flat_map(|own| own.candidates(brief, map, before));
        choose::chosen(in_rows.chain(at_border).collect(), map, before)
    }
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
        PlacedCallout { bounds, leader: Vec::new(), is_lined: false }
    };
    placed
        .into_iter_enumerated()
        .map(|(callout, placed)| placed.unwrap_or_else(|| parked(callout)))
        .collect()
}
