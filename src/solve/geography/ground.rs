//! The fitted map as the geography meets it, in the lattice's measure.

use kurbo::{Point, Rect, Vec2};

use crate::geometry::{Direction, Nearby, Octagon};
use crate::model::{Lattice, StationId};
use crate::solve::borders::Walls;
use crate::solve::fit::Fit;
use crate::solve::lengths::{Body, BodyKind};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Matter {
    Symbol,
    Label,
    /// With the way that it runs.
    Track(Direction),
    KeptOut,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Thing {
    pub(super) matter: Matter,
    pub(super) outline: Octagon,
    pub(super) station: Option<StationId>,
}

pub(super) struct Ground {
    pub(super) lattice: Lattice,
    pub(super) page: Rect,
    pub(super) things: Vec<Thing>,
    index: Nearby,
    pub(super) walls: Walls,
}

impl Ground {
    pub(super) fn new(fit: &Fit, lattice: Lattice) -> Self {
        let (context, chart, scale) = (fit.context, fit.chart(), fit.scale());
        let measure = |at: Point| lattice.measure(context.sheet.to_page(at, scale).0);
        let (factor, origin) = (
            (context.sheet.type_size(scale).0 / lattice.em.0) as f32,
            Octagon::point(measure(Point::ORIGIN).to_vec2()),
        );
        let thing = |body: Body| {
            let matter = match body.kind {
                BodyKind::Symbol => Matter::Symbol,
                BodyKind::Name | BodyKind::Badge | BodyKind::Card => Matter::Label,
                // The only such fixtures are cards.
                BodyKind::Wall => Matter::Label,
                BodyKind::Track => Matter::Track(body.reads),

                _ => return None,
            };
            Some(Thing {
                matter,
                outline: body.placed(&chart.at, scale).outline * factor + origin,
                station: body.stations[0],
            })
        };
        let own = fit
            .scene
            .bodies
            .iter()
            .copied()
            .chain(fit.labels.bodies())
            .chain(fit.goal.fixtures.iter().copied());
        let kept_out = context.brief.keep_out.iter().map(|piece| Thing {
            matter: Matter::KeptOut,
            outline: Octagon::hull(piece.hull.iter().map(|&at| lattice.measure(at).to_vec2())),
            station: None,
        });
        let things: Vec<Thing> = own.filter_map(thing).chain(kept_out).collect();
        let vertex = |vertex: usize| (measure(chart.at[vertex]), chart.kinds[vertex]);
        let courses = chart.tracks.iter().map(|legs| {
            let legs = &chart.legs[legs.clone()];
            [legs[0].ends[0]]
                .into_iter()
                .chain(legs.iter().map(|leg| leg.ends[1]))
                .map(vertex)
                .collect()
        });
        let stations = chart.at[..context.stations()].iter().map(|&at| measure(at)).collect();
        Self {
            lattice,
            page: lattice.measure_box(context.brief.page),
            index: Nearby::new(things.iter().map(|thing| thing.outline.bounds())),
            things,
            walls: Walls::new(context.brief.network, stations, courses),
        }
    }

    /// All that comes within `reach` of an outline, each with its gap.
    pub(super) fn near(&self, outline: Octagon, reach: f32) -> impl Iterator<Item = (&Thing, f32)> {
        let near = self.index.within(outline.bounds(), f64::from(reach)).into_iter();
        near.map(move |thing| (&self.things[thing], self.things[thing].outline.gap_to(outline)))
            .filter(move |near| near.1 < reach)
    }

    /// The same for symbols and labels alone.
    pub(super) fn obstacles(
        &self,
        outline: Octagon,
        reach: f32,
    ) -> impl Iterator<Item = (&Thing, f32)> {
        self.near(outline, reach)
            .filter(|(thing, _)| matches!(thing.matter, Matter::Symbol | Matter::Label))
    }
}

/// A stroke along some points, in pieces that octagons fit closely.
pub(super) fn stroked(points: &[Point], half_width: f64) -> Vec<Octagon> {
    /// The longest piece at a slant.
    const SLANTED: f64 = 1.5;
    let pieces = |leg: &[Point]| {
        let (from, way): (Vec2, Vec2) = (leg[0].to_vec2(), leg[1] - leg[0]);
        let count = if Direction::matching(way, 1e-3).is_some() {
            1.0
        } else {
            (way.hypot() / SLANTED).ceil().clamp(1.0, 200.0)
        };
        (0..count as u32).map(move |piece| {
            let [start, end] =
                [piece, piece + 1].map(|place| from + way * f64::from(place) / count);
            Octagon::segment(start, end) + Octagon::disc(half_width as f32)
        })
    };
    points.windows(2).flat_map(pieces).collect()
}
