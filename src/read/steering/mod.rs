//! Everything by which the designer steers the map from the canvas.

mod areas;
mod callouts;
mod coarse;
mod courses;
mod markers;
mod muting;
mod relations;
mod room;
mod schematic;
mod seen;
mod stretches;

use kurbo::{Point, Rect};

use crate::model::{ByCallout, ByStation, Lens, Region, StationId};
use crate::read::document::{Directory, Drawing, Others, Warnings};
use crate::read::sketch::Sketch;
use crate::svg::{Edits, Element};
pub(crate) use callouts::{
    Callout, check_count, check_links, linked_file, local_path, percent_decoded,
};
use courses::Course;
use markers::Marker;
pub(crate) use relations::StatedRelation;
pub(crate) use room::{Room, page};
pub(crate) use seen::{Binding, KnownShape, Seen};

#[derive(Debug, Default)]
pub(crate) struct Steering<'a> {
    /// From the bottom up.
    pub(crate) courses: Vec<Course<'a>>,
    pub(crate) handles: Vec<Marker<'a>>,
    pub(crate) lenses: Vec<Lens>,
    pub(crate) regions: Vec<Region>,
    /// From the bottom up, with the exact courses first.
    pub(crate) relations: Vec<StatedRelation<'a>>,
    pub(crate) route: Option<Route>,
    /// Which stations go without names and callouts under `names=focus`. Empty otherwise.
    pub(crate) muted: ByStation<bool>,
    pub(crate) callouts: ByCallout<Callout<'a>>,
    /// The callouts of stations that are switched off, and where they are.
    pub(crate) waiting: Vec<(Element<'a>, Rect)>,
    /// The stations of each shape and marker, to remember for the next run.
    pub(crate) bindings: Vec<Binding>,
    /// Names for markers, and the places of callouts that were moved.
    pub(crate) edits: Edits,
    /// Those edits, a sentence each.
    pub(crate) decisions: Vec<String>,
}

/// A journey to draw straight.
#[derive(Debug)]
pub(crate) struct Route {
    /// Two or more, none twice.
    pub(crate) stations: Vec<StationId>,
    pub(crate) others: Others,
}

/// What the readers of the steering layers share.
pub(super) struct SteeringReader<'r, 'a> {
    pub(super) drawing: &'r Drawing<'a>,
    pub(super) sketch: &'r Sketch<'a>,
    pub(super) seen: &'r Seen,
    pub(super) directory: &'r Directory<StationId>,
    pub(super) warnings: &'r mut Warnings,
    pub(super) steering: Steering<'a>,
}

impl<'a> Steering<'a> {
    pub(crate) fn read(
        drawing: &Drawing<'a>,
        sketch: &Sketch<'a>,
        seen: &Seen,
        warnings: &mut Warnings,
    ) -> Self {
        let (directory, steering) = (&sketch.station_names, Self::default());
        let mut reader = SteeringReader { drawing, sketch, seen, directory, warnings, steering };
        reader.read_handles();
        reader.read_courses();
        reader.read_areas();
        reader.read_groups_of_stations();
        reader.read_route();
        reader.read_muting();
        reader.read_callouts();
        reader.steering
    }

    /// Where a handle wants the station, or else the topmost course.
    pub(crate) fn pin(&self, station: StationId) -> Option<Point> {
        let handle = self.handles.iter().find(|handle| handle.station == station);
        handle.map(|handle| handle.point).or_else(|| self.course_of(station)?.place(station))
    }
}
