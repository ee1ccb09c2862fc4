//! The lines of a sketch, and the tracks that they make between its stations.

use std::cmp::Reverse;
use std::collections::{BTreeMap, HashMap, HashSet};

use kurbo::{Point, Shape as _};

use super::services::{self, Cover, Livery, Profile, Service};
use super::stations::SketchedStation;
use crate::diagnostic::quoted;
use crate::geometry::polyline::simplified;
use crate::geometry::{Hop, MeasuredPolyline, Nearby, OnStroke, Strokes, median};
use crate::model::{ByLine, ByStation, ByTrack, Network, StationId, Track};
use crate::read::document::{Bearer, Drawing, ObjectName, OptionSet, Role, Warnings, folded};
use crate::svg::{Colour, Element, Shape};

/// A line as the designer drew it.
#[derive(Clone, Debug)]
pub(crate) struct SketchedLine<'a> {
    /// Made up if it has none. No two are the same.
    pub(crate) name: String,
    /// Whether its ends show its name.
    pub(crate) has_badge: bool,
    /// Its own, and then those of its stretches. Never empty.
    pub(crate) liveries: Vec<Livery>,
    pub(crate) profile: Profile,
    /// It passes over the lines that have a lower one.
    pub(crate) stack: i32,
    /// Never empty.
    pub(crate) pieces: Vec<Shape<'a>>,
}

impl SketchedLine<'_> {
    pub(crate) fn colour(&self) -> Colour {
        self.liveries[0].colour
    }

    /// Whether its name is the designer's. If not, its pieces are one line by their style.
    pub(crate) fn is_named(&self) -> bool {
        self.pieces[0]
            .object
            .ancestors()
            .any(|holder| folded(&ObjectName::of(holder).name) == folded(&self.name))
    }

    /// Without an id, its colour helps to know it again.
    pub(crate) fn bearer(&self) -> Bearer {
        let id = self.pieces[0].object.id();
        Bearer {
            key: id.map_or_else(|| self.colour().to_string(), str::to_owned),
            has_id: id.is_some(),
            name: self.name.clone(),
            sketched: Shape::bounds_of(&self.pieces).unwrap_or_default().center(),
        }
    }
}

/// What makes pieces one line.
#[derive(PartialEq, Eq, Hash)]
enum Kinship {
    Name(String),
    /// Colour, dashes, and which of the widths in use it has.
    Stroke(Option<Colour>, Vec<i64>, usize),
}

pub(super) fn read<'a>(drawing: &Drawing<'a>, warnings: &mut Warnings) -> ByLine<SketchedLine<'a>> {
    let mut pieces = Vec::new();
    drawing.layers(Role::Lines).for_each(|layer| gather(drawing, layer, "", &mut pieces, warnings));

    let (mut numbers, mut widths) = (HashMap::new(), Vec::new());
    let mut families: Vec<(String, Vec<Shape>)> = Vec::new();
    for (name, piece) in pieces {
        let kinship = match name.is_empty() {
            true => {
                let dashes = piece.dashes().iter().map(|dash| dash.round() as i64).collect();
                Kinship::Stroke(piece.style.stroke(), dashes, width_class(&piece, &mut widths))
            }
            false => Kinship::Name(folded(&name)),
        };
        let number = *numbers.entry(kinship).or_insert(families.len());
        match families.get_mut(number) {
            Some((_, family)) => family.push(piece),
            None => families.push((name.replace('\n', " "), vec![piece])),
        }
    }

    let taken: HashSet<String> = families.iter().map(|(name, _)| name.clone()).collect();
    let mut made_up = (1..).map(|number| format!("Line {number}")).filter(|n| !taken.contains(n));
    let line = |(name, pieces): (String, Vec<Shape<'a>>)| {
        // Of a stroke and its casing, which are as long as each other, the upper one counts.
        let length = |piece: &&Shape| (piece.path.perimeter(0.1) as f32).to_bits() >> 16;
        let main = pieces.iter().max_by_key(length).unwrap_or(&pieces[0]);
        let own = pieces.iter().rev().map(|piece| drawing.local_options(piece.object));
        let options = own.fold(OptionSet::default(), |all, own| all.or(&own));
        SketchedLine {
            has_badge: !name.is_empty() && drawing.options(main.object).badges != Some(false),
            name: if name.is_empty() { made_up.next().unwrap_or_default() } else { name },
            liveries: vec![Livery::of(main, None)],
            stack: options.stack.unwrap_or(0),
            profile: Profile::of(&options.or(&drawing.settings)),
            pieces,
        }
    };
    families.into_iter().map(line).collect()
}

/// Which of the widths met so far a piece has. Editors round, and scale strokes with their paths.
fn width_class(piece: &Shape, widths: &mut Vec<f64>) -> usize {
    const ALIKE: std::ops::Range<f64> = 0.75..1.33;
    let width = piece.stroke_width();
    widths.iter().position(|known| ALIKE.contains(&(width / known))).unwrap_or_else(|| {
        widths.push(width);
        widths.len() - 1
    })
}

/// Finds the stroked shapes, each with its own name or else that of its group.
fn gather<'a>(
    drawing: &Drawing<'a>,
    parent: Element<'a>,
    outer: &str,
    pieces: &mut Vec<(String, Shape<'a>)>,
    warnings: &mut Warnings,
) {
    for object in drawing.objects(parent).filter(|object| !object.is_text()) {
        let own = ObjectName::of(object).name;
        let name =
            if own.is_empty() || object.is_group() && !is_one_line(object) { outer } else { &own };
        if object.is_group() {
            gather(drawing, object, name, pieces, warnings);
            continue;
        }
        let mut shapes = object.shapes();
        shapes.retain(|shape| shape.stroke_width() > 0.0);
        if shapes.is_empty() {
            let message = "a shape in Lines has no stroke or no length, so it is not a line";
            warnings.add(
                object,
                "not-a-line",
                message,
                "Give it a stroke, or move it to a layer of artwork.",
            );
        }
        pieces.extend(shapes.into_iter().map(|shape| (name.to_owned(), shape)));
    }
}

/// Whether a group's strokes have one colour, but for a white or black casing.
fn is_one_line(group: Element) -> bool {
    let shapes = group.shapes();
    let colours = shapes.iter().filter_map(|shape| shape.style.stroke());
    let colours = colours.filter(|colour| ![Colour::WHITE, Colour::BLACK].contains(colour));
    colours.collect::<HashSet<_>>().len() <= 1
}

/// Follows every line from station to station, and gives it the liveries that it has on the way.
pub(super) fn network(
    drawing: &Drawing,
    lines: &mut ByLine<SketchedLine>,
    stations: &ByStation<SketchedStation>,
    warnings: &mut Warnings,
) -> (Network, ByTrack<Vec<Service>>) {
    let centres: ByStation<Point> =
        stations.iter().map(|station| station.symbol.centre()).collect();
    let platforms = Platforms::new(stations);
    let radius = platforms.radius;
    let mut tracks: BTreeMap<(StationId, StationId), (Track, Vec<Service>)> = BTreeMap::new();
    for (number, line) in lines.iter_mut_enumerated() {
        let (links, covers) = platforms.follow(&line.pieces).hops();
        if links.is_empty() {
            let message = format!("the line {} does not join two stations", quoted(&line.name));
            let hint = "Draw it through the stations' dots, or move it to a layer of artwork.";
            warnings.add(line.pieces[0].object, "loose-line", message, hint);
        }
        for (Hop { from, to, course }, service) in
            links.into_iter().zip(dress(drawing, line, &covers))
        {
            let [from, to] = [from, to].map(StationId::from);
            let (track, services) = tracks.entry((from, to)).or_insert_with(|| {
                let is_clear = |point: &Point| {
                    let spot = kurbo::Rect::from_points(*point, *point);
                    [from, to].iter().all(|&end| stations[end].symbol.distance(spot) > 0.0)
                };
                let corners = simplified(&course, radius / 4.0);
                let inner = corners.get(1..corners.len().saturating_sub(1)).unwrap_or_default();
                let via = inner.iter().copied().filter(is_clear).collect();
                (Track { from, to, lines: Vec::new(), via }, Vec::new())
            });
            track.lines.push(number);
            services.push(service);
        }
    }
    let (tracks, services): (Vec<_>, Vec<_>) = tracks.into_values().unzip();
    let breadths = lines.iter().map(|line| line.profile.breadth()).collect();
    (Network { stations: centres, tracks: tracks.into(), breadths }, services.into())
}

/// Gives a line the liveries of the topmost piece on each hop, and returns its service there.
fn dress(drawing: &Drawing, line: &mut SketchedLine, covers: &[Vec<Cover>]) -> Vec<Service> {
    let options: Vec<OptionSet> =
        line.pieces.iter().map(|piece| drawing.local_options(piece.object)).collect();
    let worn = |covers: &Vec<Cover>| match covers.last() {
        Some(top) => Livery::of(&line.pieces[top.piece], options[top.piece].note.clone()),
        None => line.liveries[0].clone(),
    };
    let worn: Vec<Livery> = covers.iter().map(worn).collect();
    let is_same = |a: &Livery, b: &Livery| a.looks_like(b) && a.note == b.note;
    let mut liveries: Vec<Livery> = Vec::new();
    for livery in &worn {
        if !liveries.iter().any(|known| is_same(known, livery)) {
            liveries.push(livery.clone());
        }
    }
    // A line that is mostly yet to be built is still the solid one.
    liveries.sort_by_cached_key(|own| {
        let in_colour = worn.iter().filter(|other| other.colour == own.colour).count();
        let alike = worn.iter().filter(|other| is_same(own, other)).count();
        Reverse((own.note.is_none(), in_colour, own.dashes.is_empty(), alike))
    });
    let service = |(own, covers): (&Livery, &Vec<Cover>)| Service {
        livery: liveries.iter().position(|known| is_same(known, own)).unwrap_or(0),
        forward: services::direction(covers, &options),
    };
    let services = worn.iter().zip(covers).map(service).collect();
    if !liveries.is_empty() {
        line.liveries = liveries;
    }
    services
}

/// For each station, whether any of these lines stops there.
pub(super) fn touched<'p, 'a: 'p>(
    lines: impl IntoIterator<Item = &'p [Shape<'a>]>,
    stations: &ByStation<SketchedStation>,
) -> Vec<bool> {
    let (platforms, mut is_touched) = (Platforms::new(stations), vec![false; stations.len()]);
    let halts = lines.into_iter().flat_map(|pieces| platforms.follow(pieces).halts);
    halts.for_each(|(station, _)| is_touched[station] = true);
    is_touched
}

/// The stations, to be found along strokes.
struct Platforms<'s, 'a> {
    stations: &'s ByStation<SketchedStation<'a>>,
    index: Nearby,
    /// That of a usual station.
    radius: f64,
}

/// A line's strokes, and where they stop.
struct Followed {
    strokes: Strokes,
    /// Each stroke's piece.
    owners: Vec<usize>,
    halts: Vec<(usize, OnStroke)>,
    /// How near the ends of two strokes are to meet.
    reach: f64,
}

impl<'s, 'a> Platforms<'s, 'a> {
    fn new(stations: &'s ByStation<SketchedStation<'a>>) -> Self {
        let symbols = || stations.iter().map(|station| &station.symbol);
        Self {
            stations,
            index: Nearby::new(symbols().map(|symbol| symbol.bounds().inset(symbol.radius()))),
            radius: median(symbols().map(|symbol| symbol.radius())).unwrap_or(1.0),
        }
    }

    fn follow(&self, pieces: &[Shape]) -> Followed {
        let (mut courses, mut widths, mut owners) = (Vec::new(), Vec::new(), Vec::new());
        for (number, piece) in pieces.iter().enumerate() {
            let polylines = piece.polylines(self.radius / 10.0).into_iter();
            courses.extend(polylines.filter_map(|polyline| MeasuredPolyline::new(polyline.points)));
            widths.resize(courses.len(), piece.stroke_width());
            owners.resize(courses.len(), number);
        }
        let widest = widths.iter().copied().fold(0.0, f64::max);
        let steps = courses.iter().flat_map(MeasuredPolyline::steps);
        let mut near: Vec<usize> =
            steps.flat_map(|step| self.index.within(step.bounding_box(), widest)).collect();
        near.sort_unstable();
        near.dedup();

        let strokes = Strokes::new(courses);
        let mut halts = Vec::new();
        for station in near {
            for disc in &self.stations[StationId::from(station)].symbol.discs {
                let reach = |width: f64| disc.radius + disc.radius.max(width / 2.0);
                let passes = strokes.passes(disc.center, reach(widest)).into_iter();
                let stops = passes.filter(|(spot, gap)| *gap <= reach(widths[spot.piece]));
                halts.extend(stops.map(|(spot, _)| (station, spot)));
            }
        }
        Followed { strokes, owners, halts, reach: widest.max(self.radius) }
    }
}

impl Followed {
    fn hops(&self) -> (Vec<Hop>, Vec<Vec<Cover>>) {
        let hops = self.strokes.links(&self.halts, self.reach);
        let covers = services::covers(&self.strokes, &self.owners, &self.halts, &hops, self.reach);
        (hops, covers)
    }
}
