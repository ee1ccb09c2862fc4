//! Chooses every track's directions: route for a valid start, then anneal.
//!
//! It minimises bends, drift from the sketch's bearings, uneven lengths and the map's extent, with
//! every leg on one of eight directions and the embedding kept. These are the criteria of
//! "Spatially Efficient Design of Annotated Metro Maps", section 4.1, which solves an integer
//! programme for them.

mod aims;
mod anneal;
mod corridors;
mod course;
mod curves;
mod inherit;
mod lift;
mod moves;
mod outlines;
mod patterns;
mod pricing;
mod rails;
mod reshape;
mod rings;
mod router;
mod search;
mod skeleton;
mod smooth;
mod surroundings;

use std::sync::atomic::AtomicBool;

use kurbo::{Point, Size};

use crate::model::Brief;
use crate::solve::chart::{Draft, SPACING};
use crate::solve::graph::PlaneGraph;
use crate::solve::junctions::Junctions;
pub(crate) use aims::{Aim, aims};
use anneal::anneal;
use corridors::ReducedGraph;
pub(crate) use corridors::{ASTRAY_BEYOND, TAIL_END};
pub(crate) use curves::{curved, faired};
use pricing::Pricing;
pub(crate) use rails::Rails;
pub(crate) use reshape::{Reshaper, ShapeEdit, ShapePin};
pub(crate) use rings::rings;
use skeleton::Skeleton;
use smooth::{railed, smooth};
pub(crate) use surroundings::{NameRoom, displacement};
use surroundings::{PageCost, Surroundings};

/// Draws shapes of one network from nothing.
pub(crate) struct Schematiser<'a> {
    brief: &'a Brief<'a>,
    graph: &'a PlaneGraph,
    aims: &'a [Aim],
    smooth: Vec<Point>,
    reduced: ReducedGraph,
    routed: Option<Skeleton>,
    is_railed: bool,
}

impl<'a> Schematiser<'a> {
    /// It does without the `rails` if there is no drawing round them.
    pub(crate) fn new(
        brief: &'a Brief,
        graph: &'a PlaneGraph,
        junctions: &Junctions,
        aims: &'a [Aim],
        rails: &Rails,
    ) -> Self {
        let drawn = |smooth: Vec<Point>, rails: &Rails| {
            let mut held: Vec<bool> = vec![false; graph.at.len()];
            rails.ends(graph).for_each(|(node, _)| held[node] = true);
            let pricing = Pricing { brief, graph, junctions, aims, at: &smooth, held: &held };
            let mut reduced = ReducedGraph::new(pricing);
            rails.mark(graph, &mut reduced);
            let (routed, is_railed) = (router::route(&reduced, graph, &smooth), !rails.is_empty());
            Self { brief, graph, aims, smooth, reduced, routed, is_railed }
        };
        let smooth = smooth(graph, aims);
        let on_rails = (!rails.is_empty()).then(|| railed(graph, aims, rails, &smooth)).flatten();
        (on_rails.map(|smooth| drawn(smooth, rails)).filter(|own| own.routed.is_some()))
            .unwrap_or_else(|| drawn(smooth, &Rails::default()))
    }

    /// Whether its shapes lie on the rails, and so have their place and size.
    pub(crate) fn is_railed(&self) -> bool {
        self.is_railed
    }

    pub(crate) fn is_routed(&self) -> bool {
        self.routed.is_some()
    }

    /// An octilinear shape for a page of some size. More `tightness` buys a smaller extent with more bends
    /// and drift. If there is none, it is the evened-out sketch, whose tracks run at any bearing.
    pub(crate) fn schematic(
        &self,
        page: Size,
        tightness: f64,
        seed: u64,
        cancelled: &AtomicBool,
    ) -> Draft {
        let Self { brief, graph, aims, reduced, .. } = self;
        let compact = tightness * brief.rules.compact;
        let page =
            Surroundings::Page(PageCost::new(page, brief.stations.len(), compact, self.is_railed));
        let annealed = |routed: Skeleton| match reduced.corridors.is_empty() {
            true => Some(routed),
            false => anneal(reduced, routed, &page, &brief.rules, seed, cancelled),
        };
        let evened = self.smooth.iter().map(|at| (SPACING * at.to_vec2()).to_point());
        let mut draft = match self.routed.clone().and_then(annealed) {
            Some(skeleton) => lift::lift(reduced, &skeleton, graph, aims, None),
            None => Draft::straight(graph, evened.collect()),
        };
        lift::place_loose_stations(&mut draft, graph, &self.smooth);
        draft
    }
}
