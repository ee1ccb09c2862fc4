//! Typed indices, and the lists that only they can index.

use serde::{Deserialize, Serialize};
use typed_index_collections::TiVec;

macro_rules! index_type {
    ($(#[$doc:meta])* $name:ident, $list:ident) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
        pub(crate) struct $name(usize);

        /// One value for each.
        pub(crate) type $list<T> = TiVec<$name, T>;

        impl From<usize> for $name {
            fn from(index: usize) -> Self {
                Self(index)
            }
        }

        impl From<$name> for usize {
            fn from(id: $name) -> Self {
                id.0
            }
        }
    };
}

index_type!(
    /// A station's place in the network.
    StationId,
    ByStation
);
index_type!(
    /// A track's place in the network.
    TrackId,
    ByTrack
);
index_type!(
    /// A line's place among the sketch's.
    LineId,
    ByLine
);
index_type!(
    /// A callout's place among the brief's.
    CalloutId,
    ByCallout
);

index_type!(
    /// A river's, coast's or area's place among the brief's.
    FeatureId,
    ByFeature
);

impl StationId {
    /// Its node in any graph of the solver. Those all start with the stations, in their order.
    pub(crate) fn node(self) -> usize {
        self.0
    }
}
