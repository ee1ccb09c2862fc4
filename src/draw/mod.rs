//! A solved plan as ordinary, editable SVG. Nothing here moves anything that the plan placed.

mod arrows;
mod bundles;
mod dashes;
mod geography;
mod index;
mod legend;
mod lines;
mod links;
mod names;
mod notes;
mod platforms;
mod rounded;
mod signs;
mod stations;

use std::cell::RefCell;
use std::collections::{BTreeSet, HashMap};

use serde::{Deserialize, Serialize};

use crate::model::{LayoutStyle, LineId, Pen, Plan, StationId, TrackId};
use crate::read::{Index, Others, Wishes};
use crate::svg::{Colour, Copier, Digits, Document, Tag};
use bundles::Bundles;
use lines::Paths;
pub(crate) use notes::Note;

/// The opacity of all that is off a route.
const DIM: f64 = 0.35;
/// The widths of leaders and of notes' strokes, in em.
const LEADER: f64 = 0.07;
const NOTE: f64 = 0.1;

/// What a drawn object stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) enum Part {
    /// A line in one of its liveries.
    Line(LineId, usize),
    Trim(LineId, Trim),
    Station(StationId),
    Name(StationId),
    Badge(StationId, LineId),
    /// Each by its place among the icons, and among the station's codes.
    Icon(StationId, usize),
    Plate(StationId, usize),
    Walk([StationId; 2]),
    /// Each by its place among the known shapes.
    Feature(usize),
    Caption(usize),
    Legend,
    Index,
    Other,
}

/// What a line has besides its stroke.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) enum Trim {
    Casing,
    /// The paper that shows between dashes inside a casing.
    Bed,
    Core,
    Arrow,
}

/// The content of `Map`.
#[derive(Debug)]
pub(crate) struct Artwork {
    /// From the bottom up.
    pub(crate) sublayers: Vec<Tag>,
    /// What their clones show.
    pub(crate) symbols: Vec<Tag>,
    /// The id of every object in them.
    pub(crate) parts: Vec<(String, Part)>,
}

struct Artist<'s, 'a> {
    wishes: &'s Wishes<'a>,
    plan: &'s Plan,
    /// The plan's, as bare numbers: all here is on the page.
    pen: Pen<f64>,
    digits: Digits,
    /// Illustrator saves every row by its left end, as it has measured it. That would hide a small move.
    sets_from_the_left: bool,
    /// The colour of names and interchanges.
    ink: Colour,
    /// The route's steps in both directions, if all else is dimmed.
    journey: Option<BTreeSet<(StationId, StationId)>>,
    parts: Vec<(String, Part)>,
    /// How often each id has been asked for.
    taken: HashMap<String, usize>,
    copier: RefCell<Copier>,
}

pub(crate) fn artwork(
    wishes: &Wishes,
    plan: &Plan,
    index: Option<&Index>,
    notes: &[Note],
    document: &Document,
) -> Artwork {
    let digits = document.digits();
    let dimming = wishes.steering.route.as_ref().filter(|route| route.others == Others::Dim);
    let journey = dimming.map(|route| {
        route.stations.windows(2).flat_map(|s| [(s[0], s[1]), (s[1], s[0])]).collect()
    });
    let ink = ink_on(wishes.room.paper);
    let pen = plan.pen.map(|length| length.0);
    let mut artist = Artist {
        wishes,
        plan,
        pen,
        digits,
        sets_from_the_left: document.is_illustrators(),
        ink,
        journey,
        parts: Vec::new(),
        taken: HashMap::new(),
        copier: RefCell::default(),
    };
    let bundles =
        Bundles::new(&wishes.sketch.network, plan, wishes.rules.style == LayoutStyle::Curvilinear);

    let layer = |word: &str| Tag::layer(&format!("metroink-{word}"), &format!("Drawn {word}"));
    let strokes = |word: &str, width: f64| {
        layer(word)
            .with("fill", "none")
            .with("stroke-width", digits.number(width))
            .with("stroke-linejoin", "round")
    };
    let em = plan.type_size.0;
    let family = artist.usual_family();
    let geography = Some(artist.geography()).filter(|shapes| !shapes.is_empty());
    let index = index.map(|index| {
        layer("index")
            .with("fill", ink)
            .with_some("font-family", family)
            .children(artist.index(index))
    });
    let paths = Paths::new(
        wishes.sketch.lines.keys().map(|line| bundles.path(line, |_| true)),
        pen.line_width,
    );
    let (stations, ties) = artist.stations(&bundles, &paths);
    let others = [
        strokes("leaders", LEADER * em).with("stroke", ink).children(artist.leaders()),
        strokes("lines", pen.line_width)
            .children(ties)
            .children(artist.lines(&bundles, &paths))
            .children(artist.links(&bundles)),
        (layer("stations").with("stroke-width", digits.number(artist.outline_width())))
            .children(stations),
        (layer("names").with("fill", ink).with_some("font-family", family))
            .children(artist.names())
            .children(artist.legends()),
        (strokes("notes", NOTE * em).with("stroke", notes::COLOUR))
            .children(notes.iter().map(|note| artist.note(note))),
    ];
    let sublayers = geography
        .map(|shapes| layer("geography").children(shapes))
        .into_iter()
        .chain(index)
        .chain(others)
        .collect();
    let symbols = artist.copier.into_inner().into_symbols().collect();
    Artwork { sublayers, symbols, parts: artist.parts }
}

/// A colour that can be read on `ground`.
fn ink_on(ground: Colour) -> Colour {
    if ground.lightness() > 0.6 { Colour::BLACK } else { Colour::WHITE }
}

impl Artist<'_, '_> {
    /// Starts an object. Its id ends in `kind`, so that the number an editor puts after the id of
    /// a duplicate gives the duplicate away.
    fn object(
        &mut self,
        tag: &'static str,
        subject: &str,
        kind: &str,
        part: Part,
        label: &str,
    ) -> Tag {
        // An id may spell out options, which change.
        let (name, rest) = subject.split_once("_x5B_").unwrap_or((subject, ""));
        let rest = rest.rsplit_once("_x5D_").map_or("", |(_, rest)| rest);
        let slug: String =
            name.chars().chain(rest.chars()).filter(char::is_ascii_alphanumeric).take(40).collect();
        let count =
            self.taken.entry(format!("{slug}-{kind}")).and_modify(|count| *count += 1).or_insert(1);
        let id = match *count {
            1 => format!("metroink-{slug}-{kind}"),
            count => format!("metroink-{slug}-{count}-{kind}"),
        };
        let tag = Tag::new(tag)
            .with("id", &id)
            .with_some("inkscape:label", Some(label).filter(|l| !l.is_empty()));
        self.parts.push((id, part));
        tag
    }

    fn is_bright(&self, station: StationId) -> bool {
        let steps = (station, StationId::from(0))..=(station, StationId::from(usize::MAX));
        self.journey.as_ref().is_none_or(|journey| journey.range(steps).next().is_some())
    }

    fn is_bright_track(&self, track: TrackId) -> bool {
        let track = &self.wishes.sketch.network.tracks[track];
        self.journey.as_ref().is_none_or(|journey| journey.contains(&(track.from, track.to)))
    }

    fn dimmed(&self, tag: Tag, is_dim: bool) -> Tag {
        tag.with_some("opacity", is_dim.then_some(DIM))
    }

    /// A colour as a station shows it. A dimmed symbol stays opaque, to hide the line under it.
    fn tint(&self, colour: Colour, station: StationId) -> Colour {
        if self.is_bright(station) { colour } else { self.faded(colour, DIM) }
    }

    /// A share of a colour, and the rest paper.
    fn faded(&self, colour: Colour, share: f64) -> Colour {
        let paper = self.wishes.room.paper;
        Colour([0, 1, 2].map(|n| {
            (share * f64::from(colour.0[n]) + (1.0 - share) * f64::from(paper.0[n])) as u8
        }))
    }
}
