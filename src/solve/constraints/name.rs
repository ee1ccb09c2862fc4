//! A name stands where the designer put it. That is its only candidate, so this just notes the way
//! back for the names that gave way to it.

use super::Constraint;
use crate::model::Steer;
use crate::solve::context::Context;
use crate::solve::past::{Start, Wish};
use crate::solve::score::Rank;

pub(super) struct Names;

impl Constraint for Names {
    fn rank(&self) -> Rank {
        Rank::Handle
    }

    fn wishes(&self, context: &Context) -> Vec<Wish> {
        let stations = context.brief.stations.iter_enumerated();
        let put = stations.filter(|(_, wish)| wish.placement.offset.is_some());
        put.map(|(station, _)| (station, Steer::Name)).collect()
    }

    fn lay(&mut self, context: &Context, start: &mut Start) {
        let new = self.wishes(context).into_iter().filter(|wish| start.moved_names[wish.0]);
        start.reversals.new.extend(new);
    }
}
