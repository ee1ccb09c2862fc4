//! The network as a graph: stations, the tracks between them, and the lines on each track.

use kurbo::Point;
use serde::{Deserialize, Serialize};

/// Declares a typed index into one kind of list.
macro_rules! index_type {
    ($(#[$doc:meta])* $name:ident) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
        pub(crate) struct $name(pub(crate) usize);
    };
}

index_type!(
    /// A station's place in [`Network::stations`].
    StationId
);
index_type!(
    /// A track's place in [`Network::tracks`].
    TrackId
);
index_type!(
    /// A line's place in the sketch's list of lines.
    LineId
);

/// The stretch between two neighbouring stations. No two tracks join the same pair.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Track {
    pub(crate) from: StationId,
    /// Never the same as `from`.
    pub(crate) to: StationId,
    /// Ascending, and never empty.
    pub(crate) lines: Vec<LineId>,
    /// The sketched course between the two stations, without them. Empty if it is straight.
    pub(crate) via: Vec<Point>,
}

impl Track {
    /// The end that is not `station`.
    pub(crate) fn other(&self, station: StationId) -> StationId {
        if self.from == station { self.to } else { self.from }
    }
}

/// The network as sketched, in page units. Every coordinate is finite.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Network {
    pub(crate) stations: Vec<Point>,
    pub(crate) tracks: Vec<Track>,
}

impl Network {
    /// The tracks that end at each station.
    pub(crate) fn tracks_by_station(&self) -> Vec<Vec<TrackId>> {
        let mut around: Vec<Vec<TrackId>> = vec![Vec::new(); self.stations.len()];
        for (index, track) in self.tracks.iter().enumerate() {
            around[track.from.0].push(TrackId(index));
            around[track.to.0].push(TrackId(index));
        }
        around
    }

    /// The lines that end at each station.
    pub(crate) fn termini(&self) -> Vec<Vec<LineId>> {
        let ending = |tracks: Vec<TrackId>| {
            let mut lines: Vec<LineId> =
                tracks.iter().flat_map(|track| self.tracks[track.0].lines.clone()).collect();
            lines.sort_unstable();
            lines
                .chunk_by(|a, b| a == b)
                .filter(|same| same.len() == 1)
                .map(|same| same[0])
                .collect()
        };
        self.tracks_by_station().into_iter().map(ending).collect()
    }
}
