//! The free stretches of a strip of the page, and cards packed along them in a given order.
//!
//! Packing minimises the squared distances from where the cards want to be. On a line that is the
//! matching of least cost, since any two cards that are out of order gain by changing places.

use std::ops::Range;

use kurbo::Rect;

use crate::geometry::{Direction, Octagon};

/// Packing tells apart this many places along a strip.
const PLACES: usize = 2000;

/// Ascending, and apart from each other.
pub(super) struct Strip(pub(super) Vec<Range<f64>>);

impl Strip {
    /// What these outlines leave of a strip that runs `along` east or south.
    pub(super) fn new(strip: Rect, along: Direction, taken: impl Iterator<Item = Octagon>) -> Self {
        let whole = Octagon::rect(strip);
        let span = |shape: Octagon| -f64::from(shape[along.opposite()])..f64::from(shape[along]);
        // Of a diagonal outline, only the part that lies within the strip counts.
        let within = |shape: Octagon| {
            let reach = |way: Direction| {
                let by_corner = |turn: i32| {
                    std::f32::consts::SQRT_2 * shape[way.turned(turn)]
                        + whole[way.turned(-2 * turn)]
                };
                f64::from(shape[way].min(by_corner(1)).min(by_corner(-1)))
            };
            -reach(along.opposite())..reach(along)
        };
        let mut blocked: Vec<Range<f64>> =
            taken.filter(|shape| shape.gap_to(whole) < 0.0).map(within).collect();
        blocked.sort_by(|a, b| a.start.total_cmp(&b.start));
        let (mut free, Range { mut start, end }) = (Vec::new(), span(whole));
        for blocked in blocked {
            free.extend((blocked.start > start).then_some(start..blocked.start));
            start = start.max(blocked.end);
        }
        free.extend((end > start).then_some(start..end));
        Self(free)
    }

    pub(super) fn holds(&self, span: Range<f64>) -> bool {
        let slack = 1e-3 * (span.end - span.start);
        self.0.iter().any(|free| free.start <= span.start + slack && span.end - slack <= free.end)
    }

    /// Where each item starts, or `None` if they do not fit.
    pub(super) fn packed(&self, items: &[Item]) -> Option<Vec<f64>> {
        let (first, last) = (self.0.first()?.start, self.0.last()?.end);
        let step = (last - first) / PLACES as f64;
        let at = |place: usize| first + step * place as f64;
        // For each item and place: the least cost with that item no farther on, and where it then is.
        let mut tables: Vec<Vec<(f64, usize)>> = Vec::with_capacity(items.len());
        let steps = |item: &Item| (item.pitch / step) as usize;
        for (index, item) in items.iter().enumerate() {
            let mut least = (f64::INFINITY, 0);
            let entry = |place: usize| {
                let earlier = match tables.last() {
                    Some(table) => place
                        .checked_sub(steps(&items[index - 1]))
                        .map_or(f64::INFINITY, |place| table[place].0),
                    None => 0.0,
                };
                let cost = earlier + (at(place) - item.wanted).powi(2);
                if cost < least.0 && self.holds(at(place)..at(place) + item.length) {
                    least = (cost, place);
                }
                least
            };
            let table = (0..PLACES).map(entry).collect();
            tables.push(table);
        }
        let (mut starts, mut next) = (vec![0.0; items.len()], None::<usize>);
        for (index, table) in tables.iter().enumerate().rev() {
            let (_, place) =
                Some(table[next.map_or(PLACES - 1, |next| next - steps(&items[index]))])
                    .filter(|entry| entry.0.is_finite())?;
            (starts[index], next) = (at(place), Some(place));
        }
        Some(starts)
    }
}

/// Something to pack.
#[derive(Clone, Copy)]
pub(super) struct Item {
    /// Where it would best start.
    pub(super) wanted: f64,
    /// How much of the strip must be free from its start on.
    pub(super) length: f64,
    /// How far from its start the next may start.
    pub(super) pitch: f64,
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn items_keep_their_order_and_step_round_what_is_taken() {
        let taken = [Octagon::rect(Rect::new(40.0, 5.0, 60.0, 30.0))];
        let strip =
            Strip::new(Rect::new(0.0, 0.0, 100.0, 10.0), Direction::EAST, taken.into_iter());
        let item = Item { wanted: 35.0, length: 15.0, pitch: 20.0 };
        let starts = strip.packed(&[item; 3]).unwrap();
        assert_eq!(starts.iter().map(|start| start.round()).collect::<Vec<_>>(), [5.0, 25.0, 60.0]);
        assert!(strip.packed(&[item; 5]).is_none());
    }
}
