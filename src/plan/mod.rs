//! The solver's two ends: a [`Brief`] goes in and a [`Plan`] comes out. Nothing here knows SVG.

mod brief;
mod placed;

pub(crate) use brief::*;
pub(crate) use placed::*;

#[derive(Clone, Debug, Default, PartialEq, serde::Serialize, serde::Deserialize)]
pub(crate) struct Memory {}

/// The solve was abandoned because [`Brief::cancelled`] was set.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Cancelled;

/// How long the solver's two halves took.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Timings {
    pub(crate) layout: std::time::Duration,
    pub(crate) label: std::time::Duration,
}

/// Leaves every station where it was sketched, with its name to the right.
pub(crate) fn make(brief: &Brief) -> Result<(Plan, Timings), Cancelled> {
    let (network, em) = (brief.network, brief.frame.width() / 120.0);
    let stations = network.stations.iter().zip(&brief.stations).map(|(&at, wish)| PlacedStation {
        at,
        symbol: Symbol { spine: vec![at], radius: 0.4 * em },
        name: wish.settings.first().map(|_| PlacedName {
            setting: 0,
            anchor: at + (0.6 * em, 0.3 * em),
            align: Align::Left,
            tilt: 0.0,
            size: em,
            leader: Vec::new(),
            halo: false,
        }),
        badges: Vec::new(),
    });
    let tracks =
        network.tracks.iter().map(|t| vec![network.stations[t.from.0], network.stations[t.to.0]]);
    let callouts = brief.callouts.iter().map(|callout| {
        let at = network.stations[callout.station.0];
        let bounds = kurbo::Rect::from_origin_size(at + (em, em), callout.size);
        PlacedCallout { bounds, leader: vec![at, bounds.origin()] }
    });
    let plan = Plan {
        type_size: em,
        pen: Pen { line_width: 0.3 * em, line_pitch: 0.34 * em, corner_radius: 0.8 * em },
        stations: stations.collect(),
        tracks: tracks.collect(),
        callouts: callouts.collect(),
        shortfalls: Vec::new(),
        memory: Memory {},
    };
    Ok((plan, Timings::default()))
}
