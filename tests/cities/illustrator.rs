//! Any save of a generated city, made in Illustrator instead.

use std::collections::BTreeMap;

use kurbo::Point;

use crate::map::Map;
use crate::rewriting::{Writer, saved};

/// The cities' names are in `data-name`, and only Inkscape's labels get through.
fn labelled(svg: &str) -> String {
    let tags = svg.split_inclusive('<').map(|tag| match tag.contains("inkscape:label=") {
        true => tag.to_owned(),
        // Nor was an empty layer of settings noted, to be brought back.
        false if tag.contains("\"Settings") => {
            tag.replace(" data-name=", " inkscape:label=") + "path d='M0,0'/><"
        }
        false => tag.replace(" data-name=", " inkscape:label="),
    });
    let namespace = "<svg xmlns:inkscape='http://www.inkscape.org/namespaces/inkscape' ";
    tags.collect::<String>().replacen("<svg ", namespace, 1)
}

fn places(map: &Map) -> BTreeMap<&str, Point> {
    map.report.stations.iter().map(|own| (&*own.name, Point::new(own.x, own.y))).collect()
}

/// The share of the stations that are within so many em of where the other map has them.
fn agreement(map: &Map, other: &Map, slack: f64) -> f64 {
    let (own, others) = (places(map), places(other));
    let is_near = |(name, at): &(&&str, &Point)| {
        others.get(*name).is_some_and(|other| other.distance(**at) <= slack * map.em())
    };
    own.iter().filter(is_near).count() as f64 / own.len().max(others.len()) as f64
}

/// What goes otherwise if `save`, which gave `map`, is made in Illustrator and then made again unchanged.
pub fn faults(save: &str, map: &Map, turn: usize) -> Vec<String> {
    let writer = [Writer::Older, Writer::Newer][turn % 2];
    let answer = Map::solve(&saved(&labelled(save), writer));
    let again = Map::solve(&saved(&answer.svg, writer));
    let is_lossless =
        |map: &Map| !["rescued", "record-lost", "layout-lost"].iter().any(|code| map.warns(code));
    let counts =
        |map: &Map| [map.report.stations.len(), map.report.tracks.len(), map.report.lines.len()];
    let checks = [
        (is_lossless(&answer) && is_lossless(&again), "something is lost or rescued"),
        (counts(&answer) == counts(map), "it gives another network"),
        // Rounding may tip the search another way near the edit.
        (agreement(&answer, map, 1.0) > 0.7, "it gives another map"),
        (
            agreement(&again, &answer, 0.02) == 1.0 && again.report.decisions.is_empty(),
            "an idle save changes it",
        ),
    ];
    let failed = checks.into_iter().filter(|check| !check.0);
    failed.map(|check| format!("through the {writer:?} Illustrator, {}", check.1)).collect()
}
