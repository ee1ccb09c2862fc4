//! A section lies on one straight leg. It is turned into line about its busiest station, and is rigid
//! from then on.

use kurbo::{Line, Point, Vec2};

use super::relation::{Fixed, Laying, Rule, shared};
use super::section::Lie;
use crate::geometry::polyline;
use crate::model::{LayoutStyle, Page, RelationKind, Rival, StationId};
use crate::solve::context::Context;
use crate::solve::past::Start;
use crate::solve::weights::fit::TRACK;

/// A section that doubles back has a short chord, so it keeps at least this share of its length.
const KEPT_LENGTH: f64 = 0.8;

pub(super) struct Straight;

fn in_style(style: LayoutStyle, way: Vec2) -> Vec2 {
    Vec2::from_angle((way.atan2() / style.step()).round() * style.step())
}

impl Straight {
    /// That between its held stations, that which they are aligned in, or the nearest to `chord`.
    fn way(Laying { context, section, fixed, .. }: &Laying, chord: Vec2) -> Vec2 {
        let relations = context.brief.relations.iter().rev();
        let mut others = relations.filter(|other| shared(&section.stations, other).len() > 1);
        let aligned = others.find_map(|other| match other.kind {
            RelationKind::Level => Some(Vec2::new(chord.x.signum(), 0.0)),
            RelationKind::Upright => Some(Vec2::new(0.0, chord.y.signum())),
            _ => None,
        });
        let way = if let [first, .., last] = fixed[..] {
            last.at - first.at
        } else {
            aligned.unwrap_or(chord)
        };
        in_style(context.brief.rules.style, way)
    }

    fn straightened(laying: &Laying, start: &Start) -> Option<Lie> {
        let Laying { context, section, fixed, .. } = laying;
        let place =
            |(place, &station): (usize, &StationId)| Some((place, start.last.stations[station]?.0));
        let known: Vec<(usize, Point)> =
            section.stations.iter().enumerate().filter_map(place).collect();
        let [(first, from), .., (last, to)] = known[..] else { return None };
        let mut alongs: Vec<f64> = vec![0.0];
        for &(track, _) in &section.tracks {
            let length = start.last.courses[track].as_ref().map(|Page(own)| polyline::length(own));
            alongs.push(
                alongs[alongs.len() - 1] + length.unwrap_or(TRACK.wanted * start.last.type_size.0),
            );
        }
        let factor = match fixed[..] {
            [a, .., b] => a.at.distance(b.at) / (alongs[b.place] - alongs[a.place]),
            _ => (from.distance(to) / (alongs[last] - alongs[first])).max(KEPT_LENGTH),
        };
        alongs.iter_mut().for_each(|along| *along *= factor);
        let ties =
            |own: &(usize, Point)| section.side_tracks(context, section.stations[own.0]).len();
        let held = fixed.first().map(|own| (own.place, own.at));
        let (hinge, pivot) = held.or(known.into_iter().max_by_key(ties))?;
        let way = Self::way(laying, to - from);
        let ends =
            [0.0, alongs[alongs.len() - 1]].map(|along| pivot + (along - alongs[hinge]) * way);
        Some(Lie::on(&ends, &alongs))
    }
}

impl Rule for Straight {
    fn error(&self, lie: &Lie) -> f64 {
        let path = lie.path();
        let chord = Line::new(path[0], path[path.len() - 1]);
        path.iter().map(|&at| polyline::distance_to(chord, at)).fold(0.0, f64::max)
    }

    fn rival(&self, context: &Context, fixed: &[Fixed], slack: f64) -> Option<Rival> {
        let [first, .., last] = fixed else { return None };
        let way = in_style(context.brief.rules.style, last.at - first.at);
        let is_off = |pair: &[Fixed]| {
            way.cross(pair[1].at - first.at).abs() > slack
                || way.dot(pair[1].at - pair[0].at) < slack
        };
        let lock = fixed.iter().map(|own| own.by).find(|by| matches!(by, Rival::Lock(_)));
        fixed.windows(2).find(|pair| is_off(pair)).map(|pair| lock.unwrap_or(pair[1].by))
    }

    fn lay(&mut self, laying: &Laying, start: &mut Start) -> Option<Rival> {
        let section = laying.section;
        section.tracks.iter().for_each(|&(track, _)| start.rigid[track] = true);
        let lie = Self::straightened(laying, start)?;
        let is_turned = section.in_start(start).is_none_or(|now| {
            let chord = |lie: &Lie| lie.at[lie.at.len() - 1] - lie.at[0];
            in_style(LayoutStyle::Octilinear, chord(&now)).dot(chord(&lie).normalize()) < 0.99
        });
        if !laying.holds || is_turned {
            section.lay(laying.context, start, &lie);
            section.stations.iter().for_each(|&station| start.carried[station] = true);
        }
        None
    }
}
