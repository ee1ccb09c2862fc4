//! The one measure by which every choice between whole maps is made. Less is better.
//!
//! Broken constraints are counted by their rank, and no gain in the rest makes up for one. The rest
//! are priced in one unit: a line that turns by 45 degrees costs 1.

use std::cmp::Ordering;
use std::iter::Sum;

use kurbo::Rect;

use super::chart::Chart;
use super::context::Context;
use super::flaws;
use super::label::Labels;
use super::weights::score::{
    ADDED_BEND, DRIFT, EMPTINESS, LETTERING, OBSTRUCTION, SHRINKAGE, SMALL_TYPE, UNEVENNESS, WALK,
};
use crate::geometry::{mean, turn_between};

/// Type that is smaller by the first of these factors is noticed. The second makes another map clearly better.
pub(crate) const NOTICED: f64 = 1.05;
pub(crate) const CLEARLY: f64 = 1.1;

/// The order in which constraints give way: to break the first is the worst.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Rank {
    /// A map that is not magnified yet is only a step on the way.
    Focus,
    Overlap,
    Style,
    Lock,
    Handle,
    Route,
    Region,
    Size,
    /// A river or an edge touches a symbol, or crosses another.
    Border,
}

/// How far a map is from meeting a constraint.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Miss {
    /// How often it is broken.
    pub(crate) count: usize,
    pub(crate) price: f64,
}

impl Miss {
    pub(crate) fn new(is_broken: bool, price: f64) -> Self {
        Self { count: is_broken.into(), price }
    }
}

impl Sum for Miss {
    fn sum<All: Iterator<Item = Self>>(all: All) -> Self {
        all.fold(Self::default(), |a, b| Self {
            count: a.count + b.count,
            price: a.price + b.price,
        })
    }
}

/// What an edit has cost that the designer did not ask for.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Regret {
    pub(crate) misses: f64,
    pub(crate) bends: f64,
    pub(crate) movement: f64,
    pub(crate) type_size: f64,
}

impl Regret {
    pub(crate) fn total(self) -> f64 {
        self.misses + self.bends + self.movement + self.type_size
    }
}

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Score {
    breaches: [usize; Rank::Border as usize + 1],
    /// What the map has paid for want of room, for its bends, and for all else in how it looks.
    pub(crate) cramping: f64,
    pub(crate) bends: f64,
    pub(crate) looks: f64,
    pub(crate) regret: Regret,
}

impl Score {
    /// That of a map by itself. `extent` is the box round all that is drawn.
    pub(crate) fn of(
        context: &Context,
        chart: &Chart,
        labels: &Labels,
        scale: f64,
        extent: Rect,
    ) -> Self {
        let (network, stations) = (context.brief.network, context.stations() as f64);
        let fill = extent.area() / (context.sheet.room.area() * scale.powi(2));
        let lengths = chart.track_lengths().raw;
        let (ridden, walks) =
            lengths.split_at(network.tracks.raw.partition_point(|track| !track.is_walk()));
        let small_type = SMALL_TYPE.of((scale / context.least_scale()).ln());
        Self {
            cramping: stations * (small_type + UNEVENNESS.of(relative_variance(ridden))),
            bends: bends(context, chart),
            looks: DRIFT * context.brief.rules.drift_weight() * drift(context, chart)
                + walks.iter().map(|&length| WALK.of(length)).sum::<f64>()
                - EMPTINESS * stations * fill.clamp(0.01, 1.0).ln()
                + LETTERING * labels.cost()
                + flaws::price(context, chart, labels),
            ..Self::default()
        }
    }

    pub(crate) fn with_miss(mut self, rank: Rank, miss: Miss) -> Self {
        self.breaches[rank as usize] += miss.count;
        self.regret.misses += miss.price;
        self
    }

    /// With this many things in the way of long leaders.
    pub(crate) fn with_leaders(self, obstructions: usize, stations: usize) -> Self {
        Self { looks: self.looks + OBSTRUCTION * (obstructions * stations) as f64, ..self }
    }

    /// With the scale grown by some factor to make room.
    pub(crate) fn with_shrinkage(mut self, factor: f64, stations: usize) -> Self {
        self.regret.type_size += stations as f64 * SHRINKAGE.of(factor.ln().max(0.0));
        self
    }

    /// With every station moved, which is worth it only for what clearly larger type would gain.
    pub(crate) fn with_jump(mut self, stations: usize) -> Self {
        self.regret.movement = stations as f64 * SMALL_TYPE.of(CLEARLY.ln() + NOTICED.ln());
        self
    }

    pub(crate) fn breaches(&self, rank: Rank) -> usize {
        self.breaches[rank as usize]
    }

    /// Whether it breaks nothing that another try near the last map could mend.
    pub(crate) fn is_sound(&self) -> bool {
        let mendable = [Rank::Overlap, Rank::Lock, Rank::Handle, Rank::Region];
        mendable.into_iter().all(|rank| self.breaches(rank) == 0)
    }

    fn total(&self) -> f64 {
        let Regret { misses, bends, movement, type_size } = self.regret;
        let edit = misses + ADDED_BEND * bends.max(0.0) + movement + type_size;
        self.cramping + self.bends + self.looks + edit
    }

    pub(crate) fn compare(&self, other: &Self) -> Ordering {
        self.breaches.cmp(&other.breaches).then(self.total().total_cmp(&other.total()))
    }
}

/// The map with the least score, and of equals the first.
pub(crate) fn best<Map>(maps: impl IntoIterator<Item = (Score, Map)>) -> Option<(Score, Map)> {
    maps.into_iter().min_by(|a, b| a.0.compare(&b.0))
}

/// What the lines' turns cost.
pub(crate) fn bends(context: &Context, chart: &Chart) -> f64 {
    context.brief.rules.bend_weight() * chart.turns(context.brief.network)
}

/// The sum of the squared angles, in eighths, between the tracks and the bearings wanted of them.
fn drift(context: &Context, chart: &Chart) -> f64 {
    let tracks = context.brief.network.tracks.iter_enumerated();
    let each = tracks.map(|(id, track)| {
        let drawn = (chart.station(track.to) - chart.station(track.from)).atan2();
        let off = turn_between(context.bearing(id, track.from, track.to), drawn);
        context.aim(id).weight() * (off / std::f64::consts::FRAC_PI_4).powi(2)
    });
    each.sum()
}

fn relative_variance(values: &[f64]) -> f64 {
    let usual = mean(values.iter().copied()).max(1e-9);
    mean(values.iter().map(|value| (value / usual - 1.0).powi(2)))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn no_gain_makes_up_for_a_breach_and_the_earlier_breach_is_worse() {
        let breaking = |rank, count| Score::default().with_miss(rank, Miss { count, price: 0.0 });
        let ugly = Score { looks: 1e9, ..Score::default() };
        assert!(ugly.compare(&breaking(Rank::Handle, 5)).is_lt());
        assert!(breaking(Rank::Handle, 5).compare(&breaking(Rank::Overlap, 1)).is_lt());
    }

    #[test]
    fn the_first_tenth_of_the_type_costs_least() {
        let tenth = |from: f64| SMALL_TYPE.of(from + 0.1) - SMALL_TYPE.of(from);
        assert!(tenth(0.0) < tenth(0.1) && (tenth(0.1) - tenth(0.3)).abs() < 1e-9);
    }
}
