//! The two units of length.
//!
//! The solver works in em, so that a name keeps its size while the map grows round it. All else
//! works in the page's user units. A bare point, size or rectangle in the model is on the page,
//! and one inside the solver is in em. Whatever breaks that rule says so by its type.

use std::ops::Mul;

use kurbo::Point;
use serde::{Deserialize, Serialize};

/// Measured in the type size of an ordinary name.
#[derive(Clone, Copy, Debug, Default, PartialEq, PartialOrd, Serialize, Deserialize)]
pub(crate) struct Em<T = f64>(pub(crate) T);

/// Measured in the user units of the drawing's root.
#[derive(Clone, Copy, Debug, Default, PartialEq, PartialOrd, Serialize, Deserialize)]
pub(crate) struct Page<T = f64>(pub(crate) T);

impl Em {
    pub(crate) fn on_page(self, type_size: Page) -> Page {
        Page(self.0 * type_size.0)
    }
}

impl Page {
    pub(crate) fn in_em(self, type_size: Self) -> Em {
        Em(self.0 / type_size.0)
    }
}

impl Page<Point> {
    pub(crate) fn distance(self, other: Self) -> Page {
        Page(self.0.distance(other.0))
    }
}

impl Mul<Page> for f64 {
    type Output = Page;

    fn mul(self, length: Page) -> Page {
        Page(self * length.0)
    }
}
