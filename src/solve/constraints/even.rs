//! The tracks of a section are equally long. A station that is held parts it, and each side is even.

use std::ops::Range;

use super::handle::miss_price;
use super::relation::{Laying, Rule, guide};
use super::section::{Lie, Section};
use crate::geometry::polyline;
use crate::model::{Page, Rival};
use crate::solve::chart::Chart;
use crate::solve::context::Context;
use crate::solve::fit::{Fit, Goal};
use crate::solve::past::{Change, Start};
use crate::solve::pin::{Hold, Pin};
use crate::solve::weights::distances::UNSEEN;

#[derive(Default)]
pub(super) struct Even {
    /// The places of the inner stations that are held.
    cuts: Vec<usize>,
    ends: Vec<Pin>,
}

impl Even {
    /// The places of each side's tracks, of `count` in all.
    fn sides(&self, count: usize) -> Vec<Range<usize>> {
        let ends: Vec<usize> = [&[0], &self.cuts[..], &[count]].concat();
        ends.windows(2).map(|pair| pair[0]..pair[1]).collect()
    }

    fn spaced(&self, lie: &Lie) -> Lie {
        let mut alongs = lie.alongs();
        for Range { start, end } in self.sides(lie.parts.len()) {
            let (first, each) =
                (alongs[start], (alongs[end] - alongs[start]) / (end - start) as f64);
            (start..end).for_each(|place| alongs[place] = first + each * (place - start) as f64);
        }
        Lie::on(&lie.path(), &alongs)
    }

    /// The ends stay where the designer saw them when they asked, unless that leaves no room.
    fn pin_ends(&mut self, laying: &Laying, start: &mut Start) {
        let stations = &laying.section.stations;
        for station in [stations[0], stations[stations.len() - 1]] {
            let is_free = start.pins.iter().chain(&start.guides).all(|pin| pin.station != station);
            if let Some(to) =
                start.last.stations[station].filter(|_| is_free && !start.carried[station])
            {
                self.ends.push(Pin { station, to, hold: Hold::Faint, is_old: true });
            }
        }
        start.pins.extend(&self.ends);
    }
}

impl Rule for Even {
    fn error(&self, lie: &Lie) -> f64 {
        let spread = |side: Range<usize>| {
            let lengths = lie.parts[side].iter().map(|part| polyline::length(part));
            lengths.clone().fold(0.0, f64::max) - lengths.fold(f64::MAX, f64::min)
        };
        self.sides(lie.parts.len()).into_iter().map(spread).fold(0.0, f64::max)
    }

    fn lay(&mut self, laying: &Laying, start: &mut Start) -> Option<Rival> {
        let (Laying { context, section, .. }, em) = (laying, start.last.type_size);
        let inner =
            || laying.fixed.iter().filter(|own| (1..section.tracks.len()).contains(&own.place));
        if laying.is_new && start.change == Change::Local {
            self.pin_ends(laying, start);
        }
        let lie = section.in_start(start).filter(|lie| lie.is_whole(em));
        let even = lie.as_ref().map(|lie| self.spaced(lie));
        let is_off = |at: kurbo::Point, place: usize| {
            even.as_ref().is_none_or(|even| Page(even.at[place].distance(at)) > UNSEEN * em)
        };
        let rival = inner().find(|own| is_off(own.at, own.place)).map(|own| own.by);
        self.cuts = inner().filter(|_| rival.is_some()).map(|own| own.place).collect();
        let Some(lie) = lie.filter(|lie| Page(self.error(lie)) > 0.5 * UNSEEN * em) else {
            return rival;
        };
        // A junction takes its other lines along, which the shape search does best.
        let spaced = self.spaced(&lie);
        let is_plain = |place: usize| {
            Page(lie.at[place].distance(spaced.at[place])) < UNSEEN * em
                || section.side_tracks(context, section.stations[place]).is_empty()
        };
        if (1..section.tracks.len()).all(is_plain) {
            section.lay(context, start, &spaced);
        } else {
            let places =
                section.stations.iter().zip(spaced.at).skip(1).take(section.tracks.len() - 1);
            places.for_each(|(&station, to)| guide(start, station, to));
        }
        rival
    }

    fn price(&self, fit: &Fit) -> f64 {
        self.ends.iter().map(|end| miss_price(fit.distance(end.station, end.to).0)).sum()
    }

    fn add_rows(&self, _: &Context, section: &Section, chart: &Chart, goal: &mut Goal) {
        for side in self.sides(section.tracks.len()) {
            let ((first, _), rest) = (section.tracks[side.start], &section.tracks[side][1..]);
            goal.targets.relations.extend(rest.iter().map(|&(track, _)| {
                Section::length_terms(chart, first, 1.0)
                    .chain(Section::length_terms(chart, track, -1.0))
                    .collect()
            }));
        }
    }
}
