//! Label placement apart from any layout: the obstacles on a map that stands still, and the search that
//! gives each label one of its candidates.
//!
//! Names, badges, callouts, the texts of the geography and the names on finished artwork are each a
//! [`Problem`] for the one [`Search`].

mod obstacles;
mod problem;
mod search;

pub(crate) use obstacles::{Obstacle, ObstacleKind, Obstacles};
pub(crate) use problem::{Choice, Problem};
pub(crate) use search::Search;
