//! Every wish is a constraint with a rank. It gives prices to the shape search, rows to the lengths
//! and a miss to the score, and suggests what to try when it is broken. Each kind is one file.

mod align;
mod course;
mod even;
mod exact;
mod focus;
mod handle;
mod lock;
mod name;
mod order;
mod region;
mod relation;
mod route;
mod section;
mod size;
mod straight;
mod style;

use super::chart::Chart;
use super::context::{Cancelled, Context};
use super::fit::{Fit, Goal, Proposal};
use super::past::{Start, Wish};
use super::score::{Miss, Rank};
use crate::model::Shortfall;
pub(crate) use course::{LOOSELY, are_rails};
pub(crate) use focus::{can_magnify_as_seen, focus_wishes};
pub(crate) use order::line_orders;
pub(crate) use region::missed_on_new_map;
pub(crate) use size::by_importance;

pub(crate) trait Constraint: Sync {
    fn rank(&self) -> Rank;

    /// What it keeps from being taken back.
    fn wishes(&self, _: &Context) -> Vec<Wish> {
        Vec::new()
    }

    /// Moves the start towards what it asks, and adds its pins and the tracks that it makes rigid.
    /// The shape search prices both, and the lengths hold them.
    fn lay(&mut self, _: &Context, _: &mut Start) {}

    /// What it asks of the lengths and labels besides.
    fn add_rows(&self, _: &Context, _: &Chart, _: &mut Goal) {}

    fn miss(&self, _: &Fit) -> Miss {
        Miss::default()
    }

    /// Whether coming near it is of no use.
    fn is_all_or_nothing(&self) -> bool {
        false
    }

    /// Other fits of a map that may break it less.
    fn remedies(&self, _: &Fit) -> Result<Vec<Proposal>, Cancelled> {
        Ok(Vec::new())
    }

    /// What to tell the designer about the finished map.
    fn shortfalls(&self, _: &Fit) -> Vec<Shortfall> {
        Vec::new()
    }
}

/// Those that bear on a search from `start`, in the order in which they are laid and remedied.
pub(crate) fn of(context: &Context, start: &Start) -> Vec<Box<dyn Constraint>> {
    fn boxed(constraint: impl Constraint + 'static) -> Box<dyn Constraint> {
        Box::new(constraint)
    }
    let mut all = vec![boxed(route::Route), boxed(style::Style)];
    let courses = course::Course::all(context, start).into_iter().map(boxed);
    // Handles come after a new shape, so that a map with one differs from a map without only near it.
    if start.is_blank() {
        all.extend(courses.filter(|_| are_rails(context)));
    } else {
        all.extend([boxed(region::Regions::default()), boxed(lock::Locks::new(start))]);
        all.extend(courses.chain(handle::Handles::all(context, start).into_iter().map(boxed)));
        all.extend(relation::Related::all(context).into_iter().map(boxed));
        all.extend([boxed(order::Crossings), boxed(name::Names)]);
    }
    all.extend([boxed(focus::Focus::new(start)), boxed(size::Size)]);
    all
}
