//! The band along the frame's edges, and the evenly spaced cells in it.

use kurbo::{Point, Rect, Size, Vec2};

use super::GAP;
use crate::model::{Brief, CalloutId, CalloutWish, Place};
use crate::solve::label::candidate::direction_of;

/// With fewer cards than this, only two edges are lined.
const ALL_ROUND_FROM: usize = 7;

/// The band that the cards stand in.
pub(super) struct Band {
    pub(super) frame: Rect,
    /// The room that each card gets.
    pub(super) cell: Size,
    pub(super) gap: f64,
    pub(super) has_rows: bool,
    pub(super) has_columns: bool,
    /// The callouts that stand here, most important first.
    pub(super) callouts: Vec<CalloutId>,
}

impl Band {
    pub(super) fn new(brief: &Brief) -> Option<Self> {
        let frame = brief.frame;
        let fits = |callout: &CalloutWish| {
            callout.size.width < 0.35 * frame.width() && callout.size.height < 0.35 * frame.height()
        };
        let is_lined = |callout: &CalloutWish| {
            callout.place == Place::Border && callout.offset.is_none() && fits(callout)
        };
        let mut callouts: Vec<CalloutId> =
            brief.callouts.keys().filter(|&index| is_lined(&brief.callouts[index])).collect();
        callouts
            .sort_by(|&a, &b| brief.callouts[b].priority.total_cmp(&brief.callouts[a].priority));
        let cell = callouts.iter().map(|&index| brief.callouts[index].size).reduce(Size::max)?;
        let gap = GAP * frame.size().min_side();
        let asks = |axis: usize| {
            callouts.iter().any(|&i| {
                brief.callouts[i].side.is_some_and(|side| direction_of(side).axis() == axis)
            })
        };
        let prefers_rows =
            !brief.route.is_empty() || cell.height * frame.width() <= cell.width * frame.height();
        let (has_rows, has_columns) = (prefers_rows || asks(2), !prefers_rows || asks(0));
        let band = Self { frame, cell, gap, has_rows, has_columns, callouts };
        let is_all_round = band.callouts.len() >= ALL_ROUND_FROM && brief.route.is_empty()
            || band.cells(usize::MAX).len() < band.callouts.len();
        Some(if is_all_round { Self { has_rows: true, has_columns: true, ..band } } else { band })
    }

    /// At least `wanted` evenly spaced cells, or as many as there is room for, and the edge of each.
    pub(super) fn cells(&self, wanted: usize) -> Vec<(Point, Vec2)> {
        let centres = self.frame.inflate(-0.5 * self.cell.width, -0.5 * self.cell.height);
        let most = |length: f64, each: f64| ((length / (each + self.gap)) as usize).clamp(1, 100);
        let (most_across, most_down) =
            (most(centres.width(), self.cell.width), most(centres.height(), self.cell.height));
        let (mut across, mut down) = (1, 1);
        let count = |across: usize, down: usize| match (self.has_rows, self.has_columns) {
            (true, true) => 2 * (across + down),
            (true, false) => 2 * (across + 1),
            _ => 2 * (down + 1),
        };
        while count(across, down) < wanted {
            let is_wider = centres.width() / across as f64 > centres.height() / down as f64;
            match (self.has_rows && across < most_across, self.has_columns && down < most_down) {
                (true, more_down) if is_wider || !more_down => across += 1,
                (_, true) => down += 1,
                _ => break,
            }
        }
        let outwards = |index: usize, last: usize| f64::from(index == last) - f64::from(index == 0);
        let grid = (0..=across).flat_map(|column| (0..=down).map(move |row| (column, row)));
        let cell = |(column, row): (usize, usize)| {
            let centre = centres.origin()
                + (
                    centres.width() * column as f64 / across as f64,
                    centres.height() * row as f64 / down as f64,
                );
            let edge = Vec2::new(
                f64::from(self.has_columns) * outwards(column, across),
                f64::from(self.has_rows) * outwards(row, down),
            );
            (edge != Vec2::ZERO).then_some((centre, edge))
        };
        grid.filter_map(cell).collect()
    }
}
