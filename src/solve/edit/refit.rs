//! The last shape as the start of a fit in which every length and label is free again.

use super::Edit;
use super::tries::Attempt;
use crate::solve::chart::{Chart, Draft};
use crate::solve::context::Cancelled;
use crate::solve::fit::{Fit, Goal, framed, fresh, slackened};
use crate::solve::lengths::Lengths;
use crate::solve::shape::Persistence;

impl<'a> Edit<'a, '_> {
    /// The last shape with the edit made, in the middle of the frame and with no regard to pins.
    pub(crate) fn refitted(&self) -> Result<Option<Fit<'a>>, Cancelled> {
        let Some(chart) = self.last_shape(false) else { return Ok(None) };
        let lengths = framed(self.context, slackened(self.context, chart, self.scale));
        let goal = Goal::plain(self.context, &lengths.chart);
        finished(Fit::new(self.context, lengths, goal)).map(Some)
    }

    /// The same where it lies, and held by its handles and locks all the while.
    pub(crate) fn refitted_in_place(&self) -> Result<Option<Fit<'a>>, Cancelled> {
        self.loosened().map(finished).transpose()
    }

    /// The same with no direction changed. `None` if the last map lacks some of the network.
    pub(crate) fn refitted_as_it_is(&self) -> Result<Option<Fit<'a>>, Cancelled> {
        let chart = self.chart(&self.reshaper.inherited.draft).filter(|_| self.is_all_known());
        chart.map(|chart| finished(self.pinned(chart))).transpose()
    }

    /// The last map itself, with nothing but its pins to hold it.
    pub(crate) fn loosened(&self) -> Option<Fit<'a>> {
        Some(self.pinned(self.last_shape(true)?))
    }

    fn pinned(&self, chart: Chart) -> Fit<'a> {
        let mut lengths = Lengths::new(chart, self.scale);
        let mut goal = Goal::plain(self.context, &lengths.chart);
        if !self.pins.is_empty() {
            self.fix(&mut lengths, None);
            self.pin(&mut goal);
        }
        Fit::new(self.context, lengths, goal)
    }

    fn last_shape(&self, heeds_pins: bool) -> Option<Chart> {
        if self.is_all_known() && (!heeds_pins || self.neighbourhood.is_empty()) {
            return self.chart(&self.reshaper.inherited.draft);
        }
        let mut shape_edit = self.shape_edit(Attempt::SUPPLE);
        shape_edit.pins.retain(|_| heeds_pins);
        let released = self.start.released.iter().filter(|&&is_released| is_released).count();
        if released > self.context.stations() / 2 {
            shape_edit.persistence = Persistence::Thorough;
        }
        let draft: Draft = self.reshaper.reshaped(&shape_edit, 0, self.context.cancelled)?;
        self.chart(&draft)
    }
}

fn finished(mut fit: Fit) -> Result<Fit, Cancelled> {
    fit.try_out()?;
    fresh::polished(&fit)
}
