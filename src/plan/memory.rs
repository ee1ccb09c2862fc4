//! What a plan remembers for the next solve: what was asked, and how each label stood.

use kurbo::{Point, Rect, Size};
use serde::{Deserialize, Serialize};

use super::fit::Fit;
use super::job::Job;
use super::past::Past;
use super::pins::{Pin, homes};
use super::start::Start;
use super::{CalloutWish, Rules, Side};
use crate::geometry::bounds;
use crate::label::Pose;
use crate::network::{LineId, StationId};

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Memory {
    pub(super) asked: Asked,
    /// By station, and by callout.
    pub(super) name_poses: Vec<Option<Pose>>,
    pub(super) callout_poses: Vec<Option<Pose>>,
    /// Where each pinned station was before it had a handle.
    pub(super) homes: Vec<(StationId, Point)>,
    /// The type size when the map was last fitted freely, times the root of its number of stations.
    pub(super) legibility: f64,
    /// The octilinear map that a curvilinear one was drawn from.
    pub(super) base: Option<Trace>,
}

/// Where the network lies on the page.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(super) struct Trace {
    pub(super) type_size: f64,
    pub(super) stations: Vec<Point>,
    pub(super) tracks: Vec<Vec<Point>>,
}

/// A brief, cut down to what shows whether it has changed.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(super) struct Asked {
    pub(super) rules: Rules,
    pub(super) page: Rect,
    pub(super) frame: Rect,
    pub(super) stations: Vec<AskedStation>,
    pub(super) tracks: Vec<AskedTrack>,
    pub(super) callouts: Vec<CalloutWish>,
    /// Each piece's box, and whether lines avoid it.
    pub(super) keep_out: Vec<(Rect, bool)>,
    pub(super) route: Vec<StationId>,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub(super) struct AskedStation {
    pub(super) at: Point,
    /// The ink of each setting of its name, in em.
    pub(super) settings: Vec<Size>,
    #[serde(skip_serializing_if = "is_default")]
    pub(super) options: StationOptions,
    #[serde(skip_serializing_if = "is_default")]
    pub(super) badges: Vec<(LineId, Size)>,
    #[serde(skip_serializing_if = "is_default")]
    pub(super) pin: Option<Point>,
    #[serde(skip_serializing_if = "is_default")]
    pub(super) is_locked: bool,
    /// The logarithm of its magnification.
    #[serde(skip_serializing_if = "is_default")]
    pub(super) zoom: f64,
    /// How far regions turn it, in degrees.
    #[serde(skip_serializing_if = "is_default")]
    pub(super) twist: f64,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub(super) struct StationOptions {
    side: Option<Side>,
    may_tilt: bool,
    priority: f64,
    emphasis: f64,
    symbol_radius: f64,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(super) struct AskedTrack {
    pub(super) ends: [StationId; 2],
    pub(super) lines: Vec<LineId>,
    /// The length of its sketched course.
    pub(super) length: f64,
}

impl Memory {
    /// What carries over from the last solve. The poses are added when the plan is finished.
    pub(super) fn new(
        asked: &Asked,
        past: Option<&Past>,
        pins: &[Pin],
        start: Option<&Start>,
    ) -> Self {
        Self {
            asked: asked.clone(),
            name_poses: Vec::new(),
            callout_poses: Vec::new(),
            homes: start.map(|start| homes(pins, past, &start.stations)).unwrap_or_default(),
            legibility: past.map_or(1.0, |past| past.plan.memory.legibility),
            base: None,
        }
    }

    /// The scale that a free fit of today's network would probably reach.
    pub(super) fn free_scale(&self, job: &Job) -> f64 {
        (job.sheet.unit * (job.stations() as f64).sqrt() / self.legibility).max(job.least_scale())
    }

    pub(super) fn note_scale(&mut self, job: &Job, scale: f64) {
        self.legibility =
            f64::from((job.sheet.unit * (job.stations().max(1) as f64).sqrt() / scale) as f32);
    }

    /// `past` is the solve whose shape the free fit has, if any.
    pub(super) fn note_free_fit(&mut self, free: &Fit, pins: &[Pin], past: Option<&Past>) {
        self.note_scale(free.job, free.scale());
        self.homes = homes(pins, past, &Start::of(free).stations);
    }
}

fn is_default<T: Default + PartialEq>(value: &T) -> bool {
    *value == T::default()
}

/// A measure in em, to as many places as matter.
fn rounded(value: f64) -> f64 {
    (value * 1e3).round() / 1e3
}

impl Default for StationOptions {
    fn default() -> Self {
        Self { side: None, may_tilt: true, priority: 1.0, emphasis: 1.0, symbol_radius: 0.0 }
    }
}

impl StationOptions {
    pub(super) fn is_like(&self, other: &Self) -> bool {
        *self == Self { symbol_radius: self.symbol_radius, ..other.clone() }
            && (self.symbol_radius - other.symbol_radius).abs() < 0.02
    }
}

impl Asked {
    pub(super) fn new(job: &Job) -> Self {
        let (brief, network) = (job.brief, job.brief.network);
        let size = |size: Size| Size::new(rounded(size.width), rounded(size.height));
        let ink = |setting: &super::Setting| {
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
        let stations = brief.stations.iter().zip(&network.stations).zip(&job.zoom).map(
            |((wish, &at), zoom)| AskedStation {
                at,
                settings: wish.settings.iter().map(ink).collect(),
                options: StationOptions {
                    side: wish.side,
                    may_tilt: wish.may_tilt,
                    // Priority decides nothing unless something may be dropped.
                    priority: if brief.rules.overflow == super::Overflow::Drop {
                        wish.priority
                    } else {
                        1.0
                    },
                    emphasis: wish.emphasis,
                    symbol_radius: rounded(wish.symbol_radius),
                },
                badges: wish.badges.iter().map(|&(line, badge)| (line, size(badge))).collect(),
                pin: wish.pin,
                zoom: rounded(zoom.ln()),
                ..AskedStation::default()
            },
        );
        let mut stations: Vec<AskedStation> = stations.collect();
        for region in &brief.regions {
            for station in &region.stations {
                stations[station.0].is_locked |= region.lock;
                stations[station.0].twist += region.rotate % 360.0;
            }
        }
        let tracks = network.tracks.iter().map(|track| AskedTrack {
            ends: [track.from, track.to],
            lines: track.lines.clone(),
            length: f64::from(crate::geometry::polyline::length(&network.course(track)) as f32),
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
