//! A plan moved or scaled as a whole: the one list of all in it that lies on the page.
//!
//! Each type is taken apart without `..`, so that a new field must be dealt with here.

use std::f64::consts::FRAC_PI_4;

use kurbo::{Affine, Point, Rect, Size, Vec2};
use typed_index_collections::TiVec;

use super::brief::{CalloutWish, Rules};
use super::fingerprint::Fingerprint;
use super::geography::{
    Basis, Lattice, Outline, PlacedCaption, PlacedGeography, PlacedOutline, Routes,
};
use super::ids::LineId;
use super::memory::{
    Arrangement, Asked, AskedKeepOut, AskedStation, AskedTrack, Memory, Reversal, Trace,
};
use super::plan::{Pen, PlacedCallout, PlacedName, PlacedStation, PlacedSymbol, Plan, Shortfall};
use super::relation::{Placement, Relation, RelationKind};
use super::units::Page;
use crate::geometry::growth;

impl Plan {
    /// Moves the map, and the page, the frame and the wishes that it was made for. The motion must
    /// only shift and scale evenly.
    pub(crate) fn move_map(&mut self, motion: Affine) {
        self.follow(motion);
    }

    /// The same for the sketch that it was made from.
    pub(crate) fn move_sketch(&mut self, motion: Affine) {
        let Asked { stations, tracks, features, captions, .. } = &mut self.memory.asked;
        stations.iter_mut().for_each(|station| station.at.follow(motion));
        for AskedTrack { length, course, .. } in tracks {
            length.follow(motion);
            course.0.follow(motion);
        }
        let sketched = features.iter_mut().chain(captions).filter(|own| own.basis == Basis::Sketch);
        sketched.for_each(|shape| shape.fingerprint.follow(motion));
        for (figure, placing) in self.memory.routes.iter_mut().flat_map(|own| &mut own.motions) {
            figure.follow(motion);
            *placing *= motion.inverse();
        }
    }
}

impl Arrangement {
    /// Any motion will do for this.
    pub(crate) fn transform(&mut self, motion: Affine) {
        self.follow(motion);
    }
}

trait OnPage {
    fn follow(&mut self, motion: Affine);
}

macro_rules! values {
    ($($type:ty => |$own:ident, $motion:ident| $followed:expr;)+) => {$(
        impl OnPage for $type {
            fn follow(&mut self, $motion: Affine) {
                let $own = self;
                $followed;
            }
        }
    )+};
}

values! {
    Point => |at, motion| *at = motion * *at;
    Rect => |bounds, motion| *bounds = motion.transform_rect_bbox(*bounds);
    f64 => |length, motion| *length *= growth(motion);
    Vec2 => |step, motion| *step *= growth(motion);
    Size => |size, motion| *size *= growth(motion);
    (LineId, Rect) => |badge, motion| badge.1.follow(motion);
    Fingerprint => |figure, motion| figure.transform(motion);
    Routes => |routes, motion| {
        routes.lattice.follow(motion);
        routes.borders.iter_mut().for_each(|border| border.0.follow(motion))
    };
    Shortfall => |shortfall, motion| match shortfall {
        Shortfall::HandleMissed { wanted: at, .. } | Shortfall::ShapeMissed { at, .. } => at.follow(motion),
        Shortfall::LockBroken { by, .. } => by.follow(motion),
        _ => {}
    };
    RelationKind => |kind, motion| if let RelationKind::Course(points) = kind {
        points.follow(motion)
    };
    AskedKeepOut => |piece, motion| {
        let turn = Affine::rotate(FRAC_PI_4);
        piece.bounds.follow(motion);
        piece.turned_bounds.0.follow(turn * motion * turn.inverse())
    };
}

/// The fields before the semicolon follow, and those after it do not.
macro_rules! fields {
    ($($name:ident $(<$of:ty>)? { $($field:ident),+; $($other:ident),* })+) => {$(
        impl OnPage for $name $(<$of>)? {
            fn follow(&mut self, motion: Affine) {
                let $name { $($field,)+ $($other: _,)* } = self;
                $($field.follow(motion);)+
            }
        }
    )+};
}

fields! {
    Plan { type_size, pen, stations, tracks, callouts, geography, shortfalls, memory; orders }
    Pen<Page> { line_width, line_pitch, corner_radius; }
    PlacedStation { at, symbol, name, badges; }
    PlacedSymbol { spine, radius; }
    PlacedName { anchor, size, leader; setting, align, tilt, halo }
    PlacedCallout { bounds, leader; is_lined }
    PlacedGeography { features, captions; }
    PlacedOutline { outline, radii; }
    PlacedCaption { centre; turn }
    Outline { points; is_closed }
    Lattice { origin, em; size }
    Memory { asked, reversals, legibility, base, curves, inside, routes; name_poses, callout_poses, obstructions }
    Trace { type_size, stations, tracks; }
    Arrangement { type_size, stations, courses; name_poses, callout_poses }
    Reversal { before; wishes }
    Rules { size, line_width, corner_radius; style, rotate, aspect, overflow, bends, geography, compact, leaders, variant }
    Relation { kind; stations }
    Placement { offset; angle, align }
    AskedStation { pin, placement; at, settings, options, badges, is_locked, zoom, twist, is_in_focus, is_muted }
    AskedTrack { wished; ends, lines, length, course }
    CalloutWish { size, offset; station, place, side, priority }
}

impl OnPage for Asked {
    fn follow(&mut self, motion: Affine) {
        #[rustfmt::skip]
        let Self {
            rules, page, frame, stations, tracks, callouts, keep_out, relations, features, captions,
            route: _, escorted: _,
        } = self;
        let own: [&mut dyn OnPage; 8] =
            [rules, page, frame, stations, tracks, callouts, keep_out, relations];
        own.into_iter().for_each(|field| field.follow(motion));
        let over_map = features.iter_mut().chain(captions).filter(|own| own.basis != Basis::Sketch);
        over_map.for_each(|shape| shape.fingerprint.follow(motion));
    }
}

impl<T: OnPage> OnPage for Page<T> {
    fn follow(&mut self, motion: Affine) {
        self.0.follow(motion);
    }
}

impl<T: OnPage> OnPage for Option<T> {
    fn follow(&mut self, motion: Affine) {
        self.iter_mut().for_each(|own| own.follow(motion));
    }
}

impl<T: OnPage> OnPage for Vec<T> {
    fn follow(&mut self, motion: Affine) {
        self.iter_mut().for_each(|own| own.follow(motion));
    }
}

impl<K, T: OnPage> OnPage for TiVec<K, T> {
    fn follow(&mut self, motion: Affine) {
        self.raw.follow(motion);
    }
}
