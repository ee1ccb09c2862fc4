//! The one measure by which every choice between whole maps is made. Less is better.
//!
//! What must not happen is counted apart, and no gain in the rest makes up for it. The rest are
//! named terms in one unit: a line that turns by 45 degrees costs 1.

use std::cmp::Ordering;

use kurbo::Rect;

use super::chart::Chart;
use super::context::Context;
use super::flaws::{DENT, Flaws};
use super::label::Labels;
use crate::geometry::{Direction, mean, turn_between};
use crate::model::{LayoutStyle, Rules};

/// For each station, and each unit of the logarithm by which the type is smaller than anyone wants.
/// The first tenth matters least: the price rises from the one to the other over `TYPE_RISE`.
const TYPE: [f64; 2] = [1.0, 8.0];
const TYPE_RISE: f64 = 0.2;
/// For a track that is 45 degrees off its sketched bearing. It grows with the angle's square.
const DRIFT: f64 = 0.9;
/// For each station, times the square of the relative variance of the tracks' lengths; and times
/// the part of that variance at which some tracks are several times as long as others.
const UNEVENNESS: [f64; 2] = [3.0, 10.0];
const GLARING: f64 = 0.32;
/// For each station, and each unit of the logarithm of the share of the frame that is empty.
const EMPTINESS: f64 = 0.2;
/// What the labels' own prices count.
const LETTERING: f64 = 0.12;
const FLAW: f64 = 1.0;
/// For each em by which a walk is longer than this many.
const LONG_WALK: f64 = 6.0;
const SHORT_WALK: f64 = 3.5;
/// For a diagonal leg in the orthogonal style.
const DIAGONAL: f64 = 8.0;
/// For each em by which a held station misses its place.
const MISS: f64 = 70.0;
/// For each station that an edit moves needlessly, and more for each beyond the share of the map at
/// which that reads as a jump.
const MOVEMENT: [f64; 2] = [0.4, 8.0];
const JUMP: f64 = 0.1;
/// A bend that an edit adds catches the eye, and counts this much more than any other.
const KINK: f64 = 3.5;
/// An edit is spared this share of what a dent in a ring costs.
const EXCUSED: f64 = 0.85;
/// For each station, and each unit of the logarithm by which edits have made the type smaller; and
/// more beyond the loss that goes unnoticed. A small map pays as one of this many stations.
const SHRINKAGE: [f64; 2] = [1.2, 6.0];
const UNNOTICED: f64 = 0.04;
const FEWEST_STATIONS: usize = 100;
/// For a region that is only just as it was asked to be. It grows with the square of the miss.
const DISTORTION: f64 = 25.0;
/// For each station, and each name that a long leader crosses. That is about a twentieth of the type.
const OBSTRUCTION: f64 = 0.4;
/// Moving every station is worth it only for what this much larger type would gain.
const CLEAR_GAIN: f64 = 1.1;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Score {
    pub(crate) breaches: Breaches,
    pub(crate) terms: Terms,
}

/// What must not happen, in the order in which wishes give way: the first is the worst.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Breaches {
    pub(crate) overlaps: usize,
    pub(crate) broken_locks: usize,
    pub(crate) missed_handles: usize,
    pub(crate) is_route_bent: bool,
    pub(crate) missed_regions: usize,
    /// The type is smaller than the size that was asked for.
    pub(crate) is_shrunk: bool,
}

impl Breaches {
    /// Whether there are none that another try near the last map could mend.
    pub(crate) fn are_slight(self) -> bool {
        Self { is_shrunk: false, is_route_bent: false, ..self } == Self::default()
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Terms {
    type_size: f64,
    bends: f64,
    drift: f64,
    unevenness: f64,
    walks: f64,
    emptiness: f64,
    lettering: f64,
    flaws: f64,
    diagonals: f64,
    miss: f64,
    movement: f64,
    shrinkage: f64,
    distortion: f64,
    added_bends: f64,
    obstructions: f64,
}

/// A map as far as the score looks at it.
#[derive(Clone, Copy)]
pub(crate) struct Scored<'a> {
    pub(crate) context: &'a Context<'a>,
    pub(crate) chart: &'a Chart,
    pub(crate) labels: &'a Labels,
    pub(crate) scale: f64,
    /// The box round all that is drawn.
    pub(crate) extent: Rect,
}

impl Score {
    /// The score of a map by itself, but for its overlaps, which a rough fit still has.
    pub(crate) fn of(Scored { context, chart, labels, scale, extent }: Scored) -> Self {
        let (brief, stations) = (context.brief, context.stations() as f64);
        let fill = extent.area() / (context.sheet.room.area() * scale.powi(2));
        let diagonals =
            chart.legs.iter().filter(|leg| leg.direction.is_some_and(Direction::is_diagonal));
        let lengths = chart.track_lengths().raw;
        let (ridden, walks) =
            lengths.split_at(brief.network.tracks.raw.partition_point(|track| !track.is_walk()));
        let terms = Terms {
            type_size: stations * small_type(scale / context.least_scale()),
            bends: bend_price(&brief.rules) * chart.turns(brief.network),
            drift: DRIFT * brief.rules.geography.min(20.0) * drift(context, chart),
            unevenness: stations * unevenness(relative_variance(ridden)),
            walks: LONG_WALK
                * walks.iter().map(|length| (length - SHORT_WALK).max(0.0)).sum::<f64>(),
            emptiness: -EMPTINESS * stations * fill.clamp(0.01, 1.0).ln(),
            lettering: LETTERING * labels.cost(),
            flaws: FLAW * Flaws::of(context, chart, labels).weighed(stations),
            diagonals: match brief.rules.style {
                LayoutStyle::Orthogonal => DIAGONAL * diagonals.count() as f64,
                _ => 0.0,
            },
            miss: 0.0,
            movement: 0.0,
            shrinkage: 0.0,
            distortion: 0.0,
            added_bends: 0.0,
            obstructions: 0.0,
        };
        let breaches = Breaches {
            is_route_bent: !chart.is_level(&brief.route),
            is_shrunk: brief.rules.size.is_some() && scale > context.tolerable_scale(),
            ..Breaches::default()
        };
        Self { breaches, terms }
    }

    /// With held stations missing their places by so many em in all.
    pub(crate) fn with_miss(self, em: f64) -> Self {
        Self { terms: Terms { miss: MISS * em, ..self.terms }, ..self }
    }

    /// With so many stations moved, and so many of the `bystanders` that are far from the edit.
    pub(crate) fn with_movement(self, moved: f64, far: f64, bystanders: usize) -> Self {
        let jump = MOVEMENT[1] * (far - JUMP * bystanders as f64).max(0.0);
        let movement = MOVEMENT[0] * moved + jump;
        Self { terms: Terms { movement, ..self.terms }, ..self }
    }

    /// With the type smaller than the largest that the map has had by the first factor before an edit,
    /// and by the second after it.
    pub(crate) fn with_shrinkage(self, factors: [f64; 2], stations: usize) -> Self {
        let [before, after] = factors.map(|factor| {
            let loss = factor.ln().max(0.0);
            SHRINKAGE[0] * loss + SHRINKAGE[1] * (loss - UNNOTICED).max(0.0)
        });
        let shrinkage = stations.max(FEWEST_STATIONS) as f64 * (after - before);
        Self { terms: Terms { shrinkage, ..self.terms }, ..self }
    }

    /// With the turns and sizes of regions missed by these shares of what is let pass.
    pub(crate) fn with_regions(self, misses: &[f64]) -> Self {
        let missed_regions = misses.iter().filter(|&&miss| miss > 1.0).count();
        let distortion = DISTORTION * misses.iter().map(|miss| miss * miss).sum::<f64>();
        Self {
            breaches: Breaches { missed_regions, ..self.breaches },
            terms: Terms { distortion, ..self.terms },
        }
    }

    /// With so many things in the way of long leaders.
    pub(crate) fn with_leaders(self, obstructions: usize, stations: usize) -> Self {
        let obstructions = OBSTRUCTION * (obstructions * stations) as f64;
        Self { terms: Terms { obstructions, ..self.terms }, ..self }
    }

    /// For an edit of a map whose lines turned by so many eighths.
    pub(crate) fn with_turns_before(self, rules: &Rules, turns: f64) -> Self {
        let added_bends = self.terms.bends - bend_price(rules) * turns;
        Self { terms: Terms { added_bends, ..self.terms }, ..self }
    }

    /// For an edit that leaves so many dents in rings. Keeping a ring regular would move its far side.
    pub(crate) fn with_dents_excused(self, dents: usize) -> Self {
        let flaws = self.terms.flaws - FLAW * EXCUSED * DENT * dents as f64;
        Self { terms: Terms { flaws, ..self.terms }, ..self }
    }

    /// What it has paid for want of room.
    pub(crate) fn cramping(&self) -> f64 {
        self.terms.type_size + self.terms.unevenness
    }

    /// What an edit has cost that the designer did not ask for.
    pub(crate) fn regret(&self) -> f64 {
        let Terms { added_bends, miss, movement, shrinkage, distortion, .. } = self.terms;
        match self.breaches.are_slight() {
            true => added_bends + miss + movement + shrinkage + distortion,
            false => f64::INFINITY,
        }
    }

    /// With every station moved, as in a map that is laid out anew.
    pub(crate) fn with_jump(self, stations: usize) -> Self {
        let movement = stations as f64 * small_type(CLEAR_GAIN);
        Self { terms: Terms { movement, ..self.terms }, ..self }
    }

    fn total(&self) -> f64 {
        let Terms {
            type_size,
            bends,
            drift,
            unevenness,
            walks,
            emptiness,
            lettering,
            flaws,
            diagonals,
            miss,
            movement,
            shrinkage,
            distortion,
            added_bends,
            obstructions,
        } = self.terms;
        type_size
            + bends
            + KINK * added_bends.max(0.0)
            + drift
            + unevenness
            + walks
            + emptiness
            + lettering
            + flaws
            + diagonals
            + miss
            + movement
            + shrinkage
            + distortion
            + obstructions
    }

    fn compare(&self, other: &Self) -> Ordering {
        self.breaches.cmp(&other.breaches).then(self.total().total_cmp(&other.total()))
    }
}

/// The map with the least score, and of equals the first.
pub(crate) fn best<Map>(maps: impl IntoIterator<Item = (Score, Map)>) -> Option<(Score, Map)> {
    maps.into_iter().min_by(|a, b| a.0.compare(&b.0))
}

/// The maps from the least score up.
pub(crate) fn ranked<Map>(mut maps: Vec<(Score, Map)>) -> Vec<(Score, Map)> {
    maps.sort_by(|a, b| a.0.compare(&b.0));
    maps
}

/// The second map if its score is less, else the first.
pub(crate) fn better<Map>(first: (Score, Map), second: (Score, Map)) -> Map {
    if second.0.compare(&first.0).is_lt() { second.1 } else { first.1 }
}

fn bend_price(rules: &Rules) -> f64 {
    rules.bends.min(8.0)
}

/// What it costs each station that the type is smaller than it could be by this factor.
fn small_type(factor: f64) -> f64 {
    let shortfall = factor.ln();
    let rising = shortfall.clamp(0.0, TYPE_RISE);
    let steeper = rising * (shortfall - 0.5 * rising) / TYPE_RISE;
    TYPE[0] * shortfall + (TYPE[1] - TYPE[0]) * steeper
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

fn unevenness(variance: f64) -> f64 {
    UNEVENNESS[0] * variance.powi(2) + UNEVENNESS[1] * (variance - GLARING).max(0.0)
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
        let with = |breaches| Score { breaches, ..Score::default() };
        let ugly = Score::default().with_movement(1e9, 0.0, 1);
        let missed = with(Breaches { missed_handles: 5, ..Breaches::default() });
        let overlapping = with(Breaches { overlaps: 1, ..Breaches::default() });
        assert_eq!(better((missed, "missed"), (ugly, "ugly")), "ugly");
        assert_eq!(better((overlapping, "overlapping"), (missed, "missed")), "missed");
    }

    #[test]
    fn each_further_tenth_of_the_type_costs_more_up_to_a_limit() {
        let tenth = |from: f64| small_type((from + 0.1).exp()) - small_type(from.exp());
        assert!(tenth(0.0) < tenth(0.1) && tenth(0.1) < tenth(0.3));
        assert!((tenth(0.3) - 0.1 * TYPE[1]).abs() < 1e-9);
    }
}
