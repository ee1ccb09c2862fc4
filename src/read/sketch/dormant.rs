//! The stations and lines that are switched off. What refers to one waits for it, and is no mistake.

use kurbo::Point;

use super::lines::{self, SketchedLine};
use super::stations::SketchedStation;
use super::texts::NameText;
use crate::model::{ByLine, ByStation};
use crate::read::document::{Bearer, Directory, Drawing, Kind, ObjectName, Role};
use crate::svg::{Element, Shape};

#[derive(Clone, Debug)]
pub(crate) struct Dormant {
    stations: Directory,
    lines: Directory,
}

impl Dormant {
    /// Takes out the stations that are served by no line but one that is switched off.
    pub(super) fn take(
        drawing: &Drawing,
        lines: &ByLine<SketchedLine>,
        stations: &mut ByStation<SketchedStation>,
    ) -> Self {
        let off = |role| drawing.switched_off(role).flat_map(Element::descendants);
        let texts = off(Role::Names).chain(off(Role::Stations)).filter(|text| text.is_text());
        let texts = NameText::gather(texts, drawing.fonts).into_iter();
        let mut bearers: Vec<Bearer> = off(Role::Stations)
            .filter_map(|object| Some(bearer(object, Shape::bounds_of(&object.shapes())?.center())))
            .chain(texts.map(|text| Bearer {
                key: String::new(),
                has_id: false,
                name: text.words(),
                sketched: text.bounds.center(),
            }))
            .collect();
        let pieces: Vec<Shape> =
            drawing.switched_off(Role::Lines).flat_map(Element::shapes).collect();
        if !pieces.is_empty() {
            let was_served = lines::touched([&pieces[..]], stations);
            let is_served = lines::touched(lines.iter().map(|line| &line.pieces[..]), stations);
            let mut goes = was_served.iter().zip(&is_served).map(|(was, is)| *was && !is);
            let gone = stations.raw.extract_if(.., |_| goes.next() == Some(true));
            bearers.extend(gone.map(|station| station.bearer()));
        }
        // A piece may have its name from a group that is not switched off.
        let holders = pieces.iter().flat_map(|piece| piece.object.ancestors());
        Self {
            stations: Directory::new(Kind::Station, bearers),
            lines: Directory::new(
                Kind::Line,
                holders.map(|holder| bearer(holder, Point::ZERO)).collect(),
            ),
        }
    }

    pub(crate) fn stations(&self) -> usize {
        self.stations.bearers().len()
    }

    pub(crate) fn has_station(&self, name: &str) -> bool {
        !name.is_empty() && !self.stations.find(name).is_empty()
    }

    pub(crate) fn has_station_near(&self, at: Point, reach: f64) -> bool {
        self.stations.bearers().iter().any(|station| station.sketched.distance(at) <= reach)
    }

    pub(crate) fn has_line(&self, name: &str) -> bool {
        self.lines.called(name).is_some()
    }
}

fn bearer(object: Element, sketched: Point) -> Bearer {
    Bearer::of(object, ObjectName::of(object).name, sketched)
}
