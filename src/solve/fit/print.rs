//! Reads a fitted map off in page units.

use kurbo::{Point, Rect, Vec2};
use typed_index_collections::ti_vec;

use super::Fit;
use crate::geometry::polyline;
use crate::model::{
    Arrangement, ByCallout, ByStation, CalloutId, Em, Page, PlacedCallout, PlacedName,
    PlacedStation, PlacedSymbol, Pose, StationId, Trace, TrackId,
};
use crate::solve::label::{self, Candidate, Content, Subject};

/// Maps em to the page, rounded to a ten-thousandth of the type size or finer.
pub(crate) struct Printer<'a> {
    fit: &'a Fit<'a>,
    type_size: Page,
    grain: f64,
}

impl<'a> Printer<'a> {
    pub(crate) fn new(fit: &'a Fit<'a>) -> Self {
        let type_size = fit.type_size();
        Self { fit, type_size, grain: 10f64.powi(4 - type_size.0.log10().floor() as i32) }
    }

    fn round(&self, value: f64) -> f64 {
        (value * self.grain).round() / self.grain
    }

    pub(crate) fn length(&self, length: Em) -> Page {
        Page(self.round(length.on_page(self.type_size).0))
    }

    fn point(&self, at: Point) -> Point {
        self.rounded(self.fit.context.sheet.to_page(at, self.fit.scale()).0)
    }

    pub(crate) fn rounded(&self, on_page: Point) -> Point {
        Point::new(self.round(on_page.x), self.round(on_page.y))
    }

    fn beside(&self, station: StationId, offset: Vec2) -> Point {
        self.point(self.fit.chart().station(station) + offset)
    }

    pub(crate) fn station(&self, station: StationId) -> PlacedStation {
        let site = &self.fit.scene.sites[station];
        let spine = site.spine.iter().map(|&offset| self.beside(station, offset)).collect();
        let symbol = PlacedSymbol { spine, radius: self.length(Em(site.radius)) };
        PlacedStation {
            at: self.beside(station, Vec2::ZERO),
            symbol,
            name: None,
            badges: Vec::new(),
        }
    }

    pub(crate) fn letter(
        &self,
        placed: &mut PlacedStation,
        station: StationId,
        size: Option<f64>,
        candidate: &Candidate,
        halo: bool,
    ) {
        let Content::Name { text, badges } = &candidate.content else { return };
        placed.name = text.as_ref().zip(size).map(|(text, size)| PlacedName {
            setting: candidate.pose.style.into(),
            anchor: self.beside(station, text.anchor + self.fit.scale() * text.offset),
            align: text.align,
            tilt: text.tilt,
            size: self.length(Em(size)),
            leader: text.leader.iter().map(|&offset| self.beside(station, offset)).collect(),
            halo,
        });
        if let Some(corner) = *badges {
            let on_page = |at: Point| self.beside(station, corner + at.to_vec2());
            let boxes =
                label::arranged(&self.fit.context.brief.stations[station].badges).into_iter();
            placed.badges = boxes
                .map(|(line, at)| {
                    (
                        line,
                        Rect::from_points(on_page(at.origin()), on_page(Point::new(at.x1, at.y1))),
                    )
                })
                .collect();
        }
    }

    pub(crate) fn callout(&self, index: CalloutId, candidate: &Candidate) -> Option<PlacedCallout> {
        let (wish, scale) = (&self.fit.context.brief.callouts[index], self.fit.scale());
        let (leader, corner): (Vec<Vec2>, Vec2) = match &candidate.content {
            Content::Name { .. } => return None,
            Content::Callout { leader, card } => {
                (leader.clone(), *leader.last()? + scale * card.origin().to_vec2())
            }
            Content::PutCallout { leader, card } => {
                (leader.iter().map(|&at| scale * at).collect(), scale * card.origin().to_vec2())
            }
        };
        Some(PlacedCallout {
            bounds: Rect::from_origin_size(self.beside(wish.station, corner), wish.size),
            leader: leader.into_iter().map(|offset| self.beside(wish.station, offset)).collect(),
            is_lined: false,
        })
    }
}

impl Arrangement {
    pub(crate) fn of(fit: &Fit) -> Self {
        Self::whole(trace(fit), poses(fit))
    }
}

pub(crate) fn trace(fit: &Fit) -> Trace {
    let (printer, chart) = (Printer::new(fit), fit.chart());
    let track = |track: TrackId| {
        let points = chart.points(track);
        let is_sharp = chart.tracks[track].clone().all(|leg| chart.legs[leg].direction.is_some());
        // A crossing is no corner.
        let points = if is_sharp { polyline::simplified(&points, 1e-4) } else { points };
        points.into_iter().map(|at| printer.point(at)).collect()
    };
    Trace {
        type_size: printer.length(Em(1.0)),
        stations: chart.at[..fit.context.stations()].iter().map(|&at| printer.point(at)).collect(),
        tracks: chart.tracks.keys().map(track).collect(),
    }
}

/// The pose of each station's name, and of each callout.
pub(crate) fn poses(fit: &Fit) -> (ByStation<Option<Pose>>, ByCallout<Option<Pose>>) {
    let (mut names, mut callouts) =
        (ti_vec![None; fit.context.stations()], ti_vec![None; fit.context.brief.callouts.len()]);
    for (request, candidate) in fit.labels.chosen() {
        match request.subject {
            Subject::Name(_) => names[request.station] = Some(candidate.pose),
            Subject::Callout(callout, _) => callouts[callout] = Some(candidate.pose),
        }
    }
    (names, callouts)
}
