//! All the borders of one solve: those drawn over the sketch, those drawn over the last map, and how they ran there.

use std::collections::BTreeSet;

use kurbo::{Point, Rect};

use super::captions::Captioner;
use super::ground::{Ground, Matter, stroked};
use super::lattice::{Cell, place};
use super::outlines::Finished;
use super::routed::Pass;
use super::tracing::{Tracing, covered};
use crate::geometry::{MeasuredPolyline, Nearby, Octagon, bounds, polyline};
use crate::model::{
    Arrangement, Basis, ByFeature, ByStation, FeatureId, Lattice, Memory, Outline, Page,
    PlacedCaption, PlacedGeography, PlacedOutline, Routes, Shortfall, StationId, Track,
};
use crate::solve::borders::{Borders, Wall, Walls, wall_ranges};
use crate::solve::context::{Cancelled, Context};
use crate::solve::edit::Past;
use crate::solve::fit::Fit;
use crate::solve::fit::print::{Printer, poses, trace};

/// A border that leaves the page goes this many em beyond it, besides its width.
const BLEED: f64 = 1.0;
/// The lattice reaches this many em beyond the map, and this many more for each outline that may have to pass there.
const AROUND: (f64, f64) = (2.0, 1.3);
/// The last lattice serves while the type is within this factor of its em.
const SAME_TYPE: f64 = 1.2;
/// How far a leg may slide, in em.
const SLIDE: f64 = 6.0;
/// What has moved by less than this many em is where it was.
const STILL: f64 = 0.15;
/// An edge is in the way of a label, and of a symbol, that is nearer than this many em.
const TOO_NEAR: [f32; 2] = [0.06, 0.18];
/// Half the room that two borders need side by side, in em.
const NARROWS: f32 = 0.9;

/// How a map relates to the one before it.
#[derive(Clone, Copy)]
pub(crate) struct Last<'a> {
    pub(crate) past: &'a Past<'a>,
    /// Whether only what is near an edit has moved.
    pub(crate) is_local: bool,
}

pub(super) struct Atlas<'a> {
    pub(super) lattice: Lattice,
    /// Over the sketch, and over the last map.
    tracings: [Tracing; 2],
    last: Option<Last<'a>>,
    /// The last map as it was seen, if its borders can stay.
    seen: Option<Arrangement>,
    /// The legs that the last map had, and its shapes that stood as drawn.
    old_legs: BTreeSet<[Cell; 2]>,
    is_old: ByFeature<bool>,
}

impl<'a> Atlas<'a> {
    pub(super) fn new(fit: &Fit, last: Option<Last<'a>>) -> Self {
        let (context, brief, type_size) =
            (fit.context, fit.context.brief, fit.context.sheet.type_size(fit.scale()));
        let widest = brief
            .features
            .iter()
            .map(|wish| wish.width.0)
            .fold(0.0, f64::max)
            .min(0.1 * brief.page.size().min_side());
        let drawn =
            bounds(fit.chart().at.iter().map(|&at| context.sheet.to_page(at, fit.scale()).0));
        let around = AROUND.0 + AROUND.1 * f64::from(context.divides.deepest().max(1));
        let area = |em: f64| brief.page.union(drawn.inset(around * em)).inset(widest + BLEED * em);
        let routes = last
            .and_then(|last| last.past.plan.memory.routes.as_ref())
            .filter(|routes| routes.lattice.is_sound());
        let serves = |Routes { lattice, .. }: &&Routes| {
            last.is_some_and(|last| last.is_local && last.past.is_in_place())
                && (lattice.em.0 / Lattice::covering(area(type_size.0), type_size).em.0).ln().abs()
                    < SAME_TYPE.ln()
                && lattice.bounds().contains_rect(lattice.measure_box(area(0.5 * type_size.0)))
        };
        let kept = routes.filter(serves);
        let lattice = kept.map_or_else(
            || Lattice::covering(area(type_size.0), type_size),
            |routes| routes.lattice,
        );

        let seen = last.map_or_else(|| Arrangement::of(fit), |last| last.past.as_seen());
        let stations: Vec<Point> = seen.stations.iter().flatten().map(|at| at.0).collect();
        let mut over_map = Borders::new(brief, &stations, |wish| wish.basis != Basis::Sketch);
        // A shape that has been redrawn goes on from there.
        for border in over_map
            .borders
            .iter_mut()
            .filter(|border| brief.features[border.features[0]].basis == Basis::Redrawn)
        {
            let route = routes.zip(last).and_then(|(routes, last)| {
                let (_, corners) =
                    routes.borders.iter().find(|route| route.0 == border.fingerprint)?;
                MeasuredPolyline::new(
                    corners
                        .iter()
                        .map(|&cell| last.past.motion * routes.lattice.on_page(place(cell)))
                        .collect(),
                )
            });
            route.into_iter().for_each(|route| border.path = route);
        }
        let sketch = Walls::sketched(brief.network, &context.graph, brief.rules.rotate);
        let then = last.iter().flat_map(|last| &last.past.plan.memory.asked.features);
        Self {
            lattice,
            tracings: [
                Tracing::new(context, context.borders.clone(), sketch, kept),
                Tracing::new(context, over_map, walls(context, &seen), kept),
            ],
            last,
            seen: kept.map(|_| seen),
            old_legs: kept
                .iter()
                .flat_map(|routes| &routes.borders)
                .flat_map(|route| route.1.windows(2))
                .map(|leg| [leg[0], leg[1]])
                .collect(),
            is_old: last
                .iter()
                .flat_map(|last| &last.past.now.features)
                .map(|now| kept.is_some() && then.clone().any(|then| then == now))
                .collect(),
        }
    }

    /// Where an edit has moved something, from and to.
    pub(super) fn disturbed(&self, fit: &Fit, ground: &Ground) -> Vec<Rect> {
        let Some((seen, last)) = self.seen.as_ref().zip(self.last) else { return Vec::new() };
        let (now, (names, _), slack) = (trace(fit), poses(fit), STILL * self.lattice.em.0);
        let around =
            |points: &mut dyn Iterator<Item = Point>| self.lattice.measure_box(bounds(points));
        let mut boxes: Vec<Rect> = Vec::new();
        for (was, is) in seen.courses.iter().zip(&now.tracks) {
            if was.as_ref().is_none_or(|was| polyline::departure(&was.0, is) > slack) {
                boxes.push(around(&mut was.iter().flat_map(|was| &was.0).chain(is).copied()));
            }
        }
        let has_changed = |station: StationId| {
            seen.stations[station].is_none_or(|was| was.0.distance(now.stations[station]) > slack)
                || seen.name_poses[station] != names[station]
                || last.past.is_relabelled(station)
        };
        let has_changed: ByStation<bool> = now.stations.keys().map(has_changed).collect();
        let own = ground
            .things
            .iter()
            .filter(|thing| matches!(thing.matter, Matter::Symbol | Matter::Label));
        boxes.extend(
            own.filter(|thing| thing.station.is_some_and(|station| has_changed[station]))
                .map(|thing| thing.outline.bounds()),
        );
        boxes
    }

    /// Routes what has no route yet, and again what lies in the `open` boxes or has lost its sides.
    pub(super) fn route(
        &mut self,
        context: &Context,
        ground: &Ground,
        open: &[Rect],
        cut_price: f32,
    ) -> Result<(), Cancelled> {
        let mut areas: Vec<Octagon> = open.iter().map(|&area| Octagon::rect(area)).collect();
        // On a new map a leg can slide as a whole, which spares it a jog.
        let index = Nearby::new(open.iter().copied());
        for (tracing, border) in self.borders().filter(|_| self.seen.is_none()) {
            let edges = stroked(&tracing.routed.points(border, &self.lattice), SLIDE);
            if edges.iter().any(|edge| index.visit(edge.bounds(), 0.0).next().is_some()) {
                areas.extend(edges);
            }
        }
        let pass = Pass { context, ground, open: &covered(&self.lattice, &areas), cut_price };
        let has_captions = |is_sketched: bool| {
            context
                .brief
                .captions
                .iter()
                .any(|caption| (caption.basis == Basis::Sketch) == is_sketched)
        };
        let mut wanted =
            self.tracings.iter_mut().zip([true, false]).filter(|(own, is_sketched)| {
                !own.routed.routes.is_empty() || has_captions(*is_sketched)
            });
        wanted.try_for_each(|(tracing, _)| tracing.route(pass))
    }

    fn borders(&self) -> impl Iterator<Item = (&Tracing, usize)> {
        self.tracings
            .iter()
            .flat_map(|own| (0..own.routed.routes.len()).map(move |border| (own, border)))
    }

    /// Each piece of each border, with whether the last map had it too.
    fn pieces(&self) -> Vec<(Octagon, bool)> {
        let mut pieces: Vec<(Octagon, bool)> = Vec::new();
        for (tracing, border) in self.borders() {
            let edges = stroked(
                &tracing.routed.points(border, &self.lattice),
                tracing.routed.half_width(border, &self.lattice),
            );
            match tracing.routed.routes[border].as_ref().filter(|_| !tracing.routed.stands[border])
            {
                Some(corners) => {
                    pieces.extend(edges.into_iter().zip(
                        corners.windows(2).map(|leg| self.old_legs.contains(&[leg[0], leg[1]])),
                    ))
                }
                None => {
                    let is_old =
                        self.is_old.get(tracing.routed.borders.borders[border].features[0])
                            == Some(&true);
                    pieces.extend(edges.into_iter().map(|edge| (edge, is_old)));
                }
            }
        }
        pieces
    }

    pub(super) fn edges(&self) -> Vec<Octagon> {
        self.pieces().into_iter().map(|piece| piece.0).collect()
    }

    /// The room that is wanted at each place where two borders have had to cross.
    pub(super) fn narrows(&self) -> Vec<Octagon> {
        let trespasses = self.tracings.iter().flat_map(|own| own.routed.trespasses(&self.lattice));
        trespasses.map(|(_, at)| Octagon::point(at.to_vec2()) + Octagon::disc(NARROWS)).collect()
    }

    /// The labels and symbols that a border is in the way of, and the narrows. What the last map had counts only in the `open` boxes.
    pub(super) fn trouble(&self, ground: &Ground, open: &[Rect]) -> Vec<Rect> {
        let open = Nearby::new(open.iter().copied());
        let in_the_way = |(edge, is_old): (Octagon, bool)| {
            let near = ground
                .obstacles(edge, TOO_NEAR[1])
                .filter(|(thing, gap)| thing.matter == Matter::Symbol || *gap < TOO_NEAR[0]);
            let open = &open;
            near.map(|(thing, _)| thing.outline.bounds())
                .filter(move |&area| !is_old || open.visit(area, 0.0).next().is_some())
        };
        let mut boxes: Vec<Rect> = self.pieces().into_iter().flat_map(in_the_way).collect();
        let narrows = self.narrows().into_iter().map(Octagon::bounds);
        boxes.extend(
            narrows.filter(|&area| self.seen.is_none() || open.visit(area, 0.0).next().is_some()),
        );
        boxes.sort_by(|a, b| a.x0.total_cmp(&b.x0).then(a.y0.total_cmp(&b.y0)));
        boxes.dedup();
        boxes
    }

    /// Whether no border touches a symbol, or crosses what it should not.
    pub(super) fn is_sound(&self, ground: &Ground) -> bool {
        let touches =
            |edge: Octagon| ground.near(edge, 0.0).any(|(thing, _)| thing.matter == Matter::Symbol);
        !self.edges().into_iter().any(touches)
            && self.tracings.iter().all(|own| own.routed.trespasses(&self.lattice).is_empty())
    }

    /// The shapes and their captions on the page. `memory` gets the routes.
    pub(super) fn finished(
        &self,
        fit: &Fit,
        ground: &Ground,
        memory: &mut Memory,
    ) -> (PlacedGeography, Vec<Shortfall>) {
        let (context, lattice, printer) = (fit.context, self.lattice, Printer::new(fit));
        let (wishes, on_page) =
            (&context.brief.features, |at: Point| printer.rounded(lattice.on_page(at)));
        let mut features: ByFeature<Option<Vec<PlacedOutline>>> =
            wishes.iter().map(|wish| (wish.basis != Basis::AsDrawn).then(Vec::new)).collect();
        let mut shortfalls: Vec<Shortfall> = Vec::new();
        for tracing in &self.tracings {
            let finished =
                Finished::new(context, tracing, ground, context.pen(fit.scale()).corner_radius.0);
            for own in tracing.routed.borders.circuits.chunk_by(|a, b| a.feature == b.feature) {
                let feature = &mut features[own[0].feature];
                if own.iter().any(|circuit| finished.stands(circuit) == Some(false))
                    || feature.is_some()
                {
                    let outlines = own
                        .iter()
                        .map(|circuit| (circuit.is_closed, finished.outline(circuit)))
                        .filter(|(_, outline)| outline.len() > 1);
                    *feature = Some(
                        outlines
                            .map(|(is_closed, rounded)| PlacedOutline {
                                outline: Outline {
                                    points: rounded
                                        .iter()
                                        .map(|corner| on_page(corner.0))
                                        .collect(),
                                    is_closed,
                                },
                                radii: rounded
                                    .iter()
                                    .map(|corner| Page(f64::from((corner.1 * lattice.em.0) as f32)))
                                    .collect(),
                            })
                            .collect(),
                    );
                }
            }
            let faults = finished.faults(context).into_iter();
            shortfalls.extend(faults.map(|(feature, at, fault)| Shortfall::ShapeMissed {
                feature,
                at: on_page(at),
                fault,
            }));
        }
        let captions = self.captions(context, ground, &features, &mut shortfalls);

        let placed =
            features.iter().map(Option::is_some).chain(captions.iter().map(Option::is_some));
        for (asked, is_placed) in
            memory.asked.features.iter_mut().chain(&mut memory.asked.captions).zip(placed)
        {
            if is_placed && asked.basis == Basis::AsDrawn {
                asked.basis = Basis::Redrawn;
            }
        }
        let routes = self.tracings.iter().flat_map(|own| {
            own.routed.borders.borders.iter().zip(&own.routed.routes).zip(&own.routed.stands)
        });
        let borders = routes
            .filter_map(|((border, route), stands)| {
                Some((border.fingerprint, route.clone().filter(|_| !stands)?))
            })
            .collect();
        memory.routes = Some(Routes { lattice, borders });
        (PlacedGeography { features, captions }, shortfalls)
    }

    fn captions(
        &self,
        context: &Context,
        ground: &Ground,
        placed: &ByFeature<Option<Vec<PlacedOutline>>>,
        shortfalls: &mut Vec<Shortfall>,
    ) -> Vec<Option<PlacedCaption>> {
        let (brief, lattice) = (context.brief, self.lattice);
        if brief.captions.is_empty() {
            return Vec::new();
        }
        let measured = |outline: &Outline| Outline {
            points: outline.points.iter().map(|&at| lattice.measure(at)).collect(),
            ..*outline
        };
        let outlines = |feature: FeatureId| match &placed[feature] {
            Some(placed) => placed.iter().map(|placed| measured(&placed.outline)).collect(),
            None => brief.features[feature].outlines.iter().map(measured).collect(),
        };
        let outlines: ByFeature<Vec<Outline>> = placed.keys().map(outlines).collect();
        let (mut captioner, mut captions) = (Captioner::new(brief, ground, &outlines), Vec::new());
        for (caption, wish) in brief.captions.iter().enumerate() {
            let guide = self.tracings[usize::from(wish.basis != Basis::Sketch)].guide.as_ref();
            let Some(guide) = guide.filter(|_| {
                wish.basis != Basis::AsDrawn || wish.host.is_some_and(|host| placed[host].is_some())
            }) else {
                captions.push(None);
                continue;
            };
            let before = self.last.and_then(|Last { past, .. }| {
                let was = past
                    .plan
                    .memory
                    .asked
                    .captions
                    .iter()
                    .position(|then| *then == past.now.captions[caption])?;
                *past.plan.geography.captions.get(was)?
            });
            let wanted = guide.warp(
                before
                    .filter(|_| wish.basis == Basis::Redrawn)
                    .map_or(wish.centre, |before| before.centre),
            );
            let staying = before
                .filter(|_| self.seen.is_some())
                .map(|before| PlacedCaption { centre: lattice.measure(before.centre), ..before });
            let (place, covers) = captioner.place(wish, wanted, staying);
            captions.push(if Some(place) == staying {
                before
            } else {
                Some(PlacedCaption { centre: lattice.on_page(place.centre), ..place })
            });
            shortfalls.extend(covers.then_some(Shortfall::CaptionCovers { caption }));
        }
        captions
    }
}

/// As much of the last map as today's network has, with each track as one wall.
fn walls(context: &Context, seen: &Arrangement) -> Walls {
    let stations: ByStation<Option<Point>> =
        seen.stations.iter().map(|at| at.map(|at| at.0)).collect();
    let tracks =
        context.brief.network.tracks.iter().zip(&seen.courses).zip(wall_ranges(&context.graph));
    let wall = |((track, course), ids): ((&Track, &Option<Page<Vec<Point>>>), _)| {
        let mut points =
            [&[stations[track.from]?], &course.as_ref()?.0[..], &[stations[track.to]?]].concat();
        points.dedup();
        Some(Wall { ids, points, ends: [Some(track.from), Some(track.to)] })
    };
    Walls { walls: tracks.filter_map(wall).collect(), stations }
}
