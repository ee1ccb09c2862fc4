//! Notes what a solve was asked and what it reached, for the next one to compare with.

use kurbo::Size;

use super::past::Past;
use super::pins::{Pin, homes};
use super::start::Start;
use crate::geometry::{bounds, polyline};
use crate::model::{
    Asked, AskedStation, AskedTrack, ByCallout, ByStation, Em, Memory, Overflow, Page, Setting,
    StationOptions,
};
use crate::solve::context::Context;
use crate::solve::fit::Fit;

impl Memory {
    /// What carries over from the last solve. The poses are added when the plan is finished.
    pub(crate) fn new(
        asked: &Asked,
        past: Option<&Past>,
        pins: &[Pin],
        start: Option<&Start>,
    ) -> Self {
        Self {
            asked: asked.clone(),
            name_poses: ByStation::new(),
            callout_poses: ByCallout::new(),
            homes: start.map(|start| homes(pins, past, &start.stations)).unwrap_or_default(),
            legibility: past.map_or(1.0, |past| past.plan.memory.legibility),
            base: None,
        }
    }

    /// The scale that a free fit of today's network would probably reach.
    pub(crate) fn free_scale(&self, context: &Context) -> f64 {
        (context.sheet.unit.0 * (context.stations() as f64).sqrt() / self.legibility)
            .max(context.least_scale())
    }

    pub(crate) fn note_scale(&mut self, context: &Context, scale: f64) {
        self.legibility = f64::from(
            (context.sheet.unit.0 * (context.stations().max(1) as f64).sqrt() / scale) as f32,
        );
    }

    /// `past` is the solve whose shape the free fit has, if any.
    pub(crate) fn note_free_fit(&mut self, free: &Fit, pins: &[Pin], past: Option<&Past>) {
        self.note_scale(free.context, free.scale());
        self.homes = homes(pins, past, &Start::of(free).stations);
    }
}

impl Asked {
    pub(crate) fn new(context: &Context) -> Self {
        let (brief, network) = (context.brief, context.brief.network);
        let size = |size: Size| Em(Size::new(rounded(size.width), rounded(size.height)));
        let ink = |setting: &Setting| {
            size(
                bounds(
                    setting
                        .rows
                        .iter()
                        .flat_map(|row| row.ink.iter().map(|&at| at + (0.0, row.baseline))),
                )
                .size(),
            )
        };
        let stations = brief.stations.iter().zip(&network.stations).zip(&context.zoom).map(
            |((wish, &at), zoom)| AskedStation {
                at,
                settings: wish.settings.iter().map(ink).collect(),
                options: StationOptions {
                    side: wish.side,
                    may_tilt: wish.may_tilt,
                    // Priority decides nothing unless something may be dropped.
                    priority: if brief.rules.overflow == Overflow::Drop {
                        wish.priority
                    } else {
                        1.0
                    },
                    emphasis: wish.emphasis,
                    symbol_radius: Em(rounded(wish.symbol_radius.0)),
                },
                badges: wish.badges.iter().map(|&(line, badge)| (line, size(badge.0))).collect(),
                pin: wish.pin,
                zoom: rounded(zoom.ln()),
                ..AskedStation::default()
            },
        );
        let mut stations: ByStation<AskedStation> = stations.collect();
        for region in &brief.regions {
            for &station in &region.stations {
                stations[station].is_locked |= region.lock;
                stations[station].twist += region.rotate % 360.0;
            }
        }
        let tracks = network.tracks.iter().map(|track| AskedTrack {
            ends: [track.from, track.to],
            lines: track.lines.clone(),
            length: Page(f64::from(polyline::length(&network.course(track)) as f32)),
        });
        Self {
            rules: brief.rules.clone(),
            page: brief.page,
            frame: brief.frame,
            stations,
            tracks: tracks.collect(),
            callouts: brief.callouts.clone(),
            keep_out: brief
                .keep_out
                .iter()
                .map(|piece| (bounds(piece.hull.iter().copied()), piece.repels_lines))
                .collect(),
            route: brief.route.clone(),
        }
    }
}

/// A measure in em, to as many places as matter.
fn rounded(value: f64) -> f64 {
    (value * 1e3).round() / 1e3
}
