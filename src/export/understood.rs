//! Marks on a drawing what was read in it, so that a designer can see what to correct.

use kurbo::Point;

use crate::geometry::Blob;
use crate::geometry::{bounds, median, polyline};
use crate::keep::{self, Bond, Caption, Found};
use crate::map;
use crate::read::Drawing;
use crate::report::{Report, ReportedStation, ReportedTrack};
use crate::svg::{Digits, Edits, Tag};

const SURE: &str = "#087f3a";
const UNSURE: &str = "#e8850c";
const MISSING: &str = "#e01b24";
/// Names can be read at this many pixels an em. The picture's width stays within the bounds.
const PIXELS_AN_EM: f64 = 11.0;
const WIDTH: (f64, f64) = (1400.0, 5000.0);

/// The changes that make the picture, and how many pixels wide it should be.
pub(super) fn edits(drawing: &Drawing, report: &Report) -> (Edits, u32) {
    let mut edits = Edits::default();
    let found = (report.layout == "keep").then(|| keep::recognised(drawing));
    let place = |station: &ReportedStation| Point::new(station.x, station.y);
    let stations = bounds(report.stations.iter().map(place));
    let page = drawing.document.page_at(stations.center()).unwrap_or(stations);
    let span = |track: &ReportedTrack| {
        Some(
            Point::from(<(f64, f64)>::from(*track.points.first()?))
                .distance(<(f64, f64)>::from(*track.points.last()?).into()),
        )
    };
    let sketched = median(report.tracks.iter().filter_map(span)).map(|span| span / 4.0);
    let em = found.as_ref().map(|found| found.unit).or(sketched).filter(|em| em.is_normal());
    let em = em.unwrap_or(page.width() / 100.0).min(page.size().max_side() / 60.0);
    if found.is_none() {
        map::show_sketch(drawing, true, &mut edits);
        drawing.map.into_iter().for_each(|map| edits.remove(map));
    }

    let stroke = |points: &[Point], colour: &str, width: f64| {
        let data = Digits::FINE.path(&polyline::path(points));
        Tag::new("path")
            .with("d", data)
            .with("fill", "none")
            .with("stroke", colour)
            .with("stroke-width", width * em)
    };
    let mut marks = vec![Tag::rect(page, Digits::FINE).with("fill", "white").with("opacity", 0.6)];
    for track in &report.tracks {
        let points: Vec<Point> = track.points.iter().map(|&[x, y]| Point::new(x, y)).collect();
        let lines = report.lines.iter().filter(|line| track.lines.contains(&line.name));
        let widths = (1..=track.lines.len()).rev().map(|rank| 0.2 * rank as f64);
        marks.extend(lines.zip(widths).map(|(line, width)| stroke(&points, &line.colour, width)));
    }
    for (points, colour) in found.iter().flat_map(name_marks) {
        marks.push(stroke(&points, colour, 0.09));
    }
    for station in &report.stations {
        let dot =
            Tag::new("circle").with("cx", station.x).with("cy", station.y).with("r", 0.35 * em);
        let colour = if station.name.is_empty() { MISSING } else { SURE };
        marks
            .push(dot.with("fill", colour).with("stroke", "white").with("stroke-width", 0.08 * em));
        if found.is_none() {
            let name =
                Tag::new("text").with("x", station.x + 0.6 * em).with("y", station.y - 0.3 * em);
            marks.push(name.with("font-size", em).with("fill", SURE).text(&station.name));
        }
    }
    edits.append(drawing.document.root(), Tag::new("g").children(marks));
    (edits, (PIXELS_AN_EM * page.width() / em).clamp(WIDTH.0, WIDTH.1) as u32)
}

/// A box round each row of each name, and a thread from the name to its station if it has one.
fn name_marks(found: &Found) -> Vec<(Vec<Point>, &'static str)> {
    let boxed = |row: &Blob, colour| ([row.corners(), &row.corners()[..1]].concat(), colour);
    let orphans = found.orphans.iter().flat_map(|&text| &found.spare[text].outline);
    let mut marks: Vec<_> = orphans.map(|row| boxed(row, MISSING)).collect();
    for station in &found.stations {
        let Some((Caption { outline, .. }, bond)) = &station.name else { continue };
        let colour = if *bond == Bond::Unsure { UNSURE } else { SURE };
        marks.extend(outline.iter().map(|row| boxed(row, colour)));
        let corners = outline.iter().flat_map(|row| row.corners().iter().copied());
        let nearest =
            corners.min_by(|a, b| a.distance(station.at).total_cmp(&b.distance(station.at)));
        marks.extend(nearest.map(|corner| (vec![station.at, corner], colour)));
    }
    marks
}
