//! What was recognised.

use std::collections::{BTreeMap, BTreeSet};

use kurbo::{Point, Rect};

use super::captions::{self, Caption};
use super::naming::{self, Bond};
use super::orphans;
use super::painting::Painting;
use super::scene::{Given, MARK_BREADTH, Mark, SortedInk, Stroke};
use super::strands::Strand;
use super::text::FoundText;
use super::verdict::{self, Named};
use crate::geometry::polyline::simplified;
use crate::geometry::{Blob, Hop, Nearby, bounds, median};
use crate::labelling::ObstacleKind;
use crate::read;
use crate::report::{Report, ReportedLine, ReportedStation, ReportedTrack};
use crate::svg::{Colour, Element};

/// Designers set a text this near, in em, to the thing that it names.
pub(super) const SET_BESIDE: f64 = 0.7;

/// The network in a finished drawing, and everything round it.
#[derive(Debug)]
pub(crate) struct Found<'a> {
    /// The usual size of the lettering.
    pub(crate) unit: f64,
    pub(crate) page: Rect,
    pub(crate) lines: Vec<FoundLine>,
    pub(crate) stations: Vec<FoundStation<'a>>,
    /// Texts that are no station's name.
    pub(crate) spare: Vec<Caption<'a>>,
    /// All other ink.
    pub(crate) artwork: Vec<(Blob, ObstacleKind)>,
    pub(crate) painting: Painting,
    /// The places among `spare` of the texts that are set like names, if there are enough that
    /// a part of the network must have been missed.
    pub(crate) orphans: Vec<usize>,
    /// How many small filled shapes look like letters.
    pub(crate) letter_shapes: usize,
}

#[derive(Clone, Debug)]
pub(crate) struct FoundLine {
    /// No two are the same.
    pub(crate) name: String,
    pub(crate) is_name_made_up: bool,
    pub(crate) colour: Colour,
    pub(crate) is_dashed: bool,
    pub(crate) links: Vec<Hop>,
}

#[derive(Clone, Debug)]
pub(crate) struct FoundStation<'a> {
    /// The id of its object, made up if that has none. No two are the same.
    pub(crate) id: String,
    pub(crate) object: Element<'a>,
    pub(crate) at: Point,
    pub(crate) outline: Vec<Blob>,
    pub(crate) name: Option<(Caption<'a>, Bond)>,
}

impl FoundStation<'_> {
    /// Its name on one line. Without a text, that is what the designer called its object.
    pub(crate) fn words(&self) -> String {
        let called = || Some(read::ObjectName::of(self.object)).filter(|label| !label.is_id);
        match &self.name {
            Some((label, _)) => label.words(),
            None => called().map(|label| label.name.replace('\n', " ")).unwrap_or_default(),
        }
    }
}

/// What is neither a line, a station nor a label.
pub(super) struct Rest<'a> {
    pub(super) scene: SortedInk<'a>,
    pub(super) marks: Vec<Mark<'a>>,
    pub(super) strokes: Vec<Stroke<'a>>,
    pub(super) codes: Vec<FoundText<'a>>,
}

impl<'a> Found<'a> {
    pub(super) fn new(
        strands: &[Strand],
        named: Vec<Named<'a>>,
        labels: Vec<Caption<'a>>,
        mut rest: Rest<'a>,
    ) -> Self {
        let unit = rest.scene.unit;
        let mut links: Vec<Vec<Hop>> = strands
            .iter()
            .enumerate()
            .map(|(number, s)| verdict::links(number, s, &named))
            .collect();
        let linked: BTreeSet<usize> = links.iter().flatten().flat_map(|l| [l.from, l.to]).collect();

        // A symbol that no line leads to or from is a legend's sample.
        let mut labels: Vec<Option<Caption>> = labels.into_iter().map(Some).collect();
        let (mut stations, mut numbers, mut ids) = (Vec::new(), Vec::new(), BTreeSet::new());
        for (number, (symbol, name)) in named.into_iter().enumerate() {
            numbers.push(stations.len());
            if !linked.contains(&number) && !symbol.stands_alone() {
                rest.marks.extend(symbol.marks);
                continue;
            }
            let object = symbol.marks[0].object;
            let made_up = (stations.len() + 1..).map(|number| format!("station-{number}"));
            let mut choices = object.id().map(str::to_owned).into_iter().chain(made_up);
            stations.push(FoundStation {
                id: choices.find(|id| ids.insert(id.clone())).unwrap_or_default(),
                object,
                at: symbol.centre(),
                outline: symbol.outline,
                name: name.and_then(|(label, bond)| Some((labels[label].take()?, bond))),
            });
        }
        for link in links.iter_mut().flatten() {
            (link.from, link.to) = (numbers[link.from], numbers[link.to]);
            link.course = simplified(&link.course, 0.1 * unit);
        }

        let is_letter = |mark: &&Mark| mark.outline.is_none() && mark.blob.breadth() < unit;
        let mut found = Self {
            unit,
            page: rest.scene.page,
            lines: lines(strands, links),
            stations,
            spare: labels.into_iter().flatten().collect(),
            artwork: artwork(strands, &rest),
            letter_shapes: rest.marks.iter().filter(is_letter).count(),
            painting: std::mem::take(&mut rest.scene.painting),
            orphans: Vec::new(),
        };
        found.reunite();
        found.gather_rows();
        found.orphans = orphans::find(&found, strands);
        orphans::cast_doubt(&mut found);
        found.find_adornments(&rest);
        found.spare.extend(rest.codes.into_iter().map(|code| Caption::new(vec![code])));
        found
    }

    fn find_adornments(&mut self, rest: &Rest) {
        let is_a_sign = |text: &&FoundText| !text.words().contains(char::is_alphanumeric);
        let signs = rest.codes.iter().filter(is_a_sign).map(|sign| bounds(sign.glyph_centres()));
        let small: Vec<Rect> =
            signs.chain(rest.marks.iter().map(|mark| mark.blob.bounds())).collect();
        let index = Nearby::new(small.iter().copied());
        let marks = Nearby::new(rest.marks.iter().map(|mark| mark.blob.bounds()));
        let strokes = Nearby::points(rest.strokes.iter().map(|stroke| stroke.ends()[0].0));
        for (label, _) in self.stations.iter_mut().flat_map(|station| &mut station.name) {
            let em = label.size();
            let is_on_it = |thing: Rect| {
                let middle = Blob::point(thing.center());
                thing.size().min_side() < 0.8 * em
                    && label.outline.iter().any(|row| row.is_within(&middle, 0.3 * em))
            };
            let (mut marks, mut strokes) =
                (marks.visit(label.bounds(), 0.0), strokes.visit(label.bounds(), 2.0 * em));
            label.is_adorned = index.visit(label.bounds(), em).any(|thing| is_on_it(small[thing]))
                || marks.any(|mark| captions::is_patch(label, &rest.marks[mark]))
                || strokes.any(|stroke| captions::is_stroked_patch(label, &rest.strokes[stroke]));
        }
    }

    /// Gives each name the spare texts that are rows of it, wherever they are in the file.
    fn gather_rows(&mut self) {
        let index = Nearby::new(self.spare.iter().map(Caption::bounds));
        let mut spare: Vec<Option<Caption>> = self.spare.drain(..).map(Some).collect();
        for (name, _) in self.stations.iter_mut().flat_map(|station| &mut station.name) {
            while let Some(row) = (index.within(name.bounds(), name.size()).into_iter())
                .find_map(|row| spare[row].take_if(|row| name.has_row(row)))
            {
                name.extend(row);
            }
        }
        self.spare = spare.into_iter().flatten().collect();
    }

    fn reunite(&mut self) {
        let is_bare = |&station: &usize| self.stations[station].name.is_none();
        let bare: Vec<usize> = (0..self.stations.len()).filter(is_bare).collect();
        let outlines: Vec<&[Blob]> = bare.iter().map(|&s| &self.stations[s].outline[..]).collect();
        let named: Vec<&Caption> =
            self.stations.iter().filter_map(|s| Some(&s.name.as_ref()?.0)).collect();
        let mut pairs = naming::reunite(&Vec::from_iter(&self.spare), &outlines, &named);
        // A text that is right beside something else was set for that, and not left behind.
        pairs.retain(|&(label, station)| {
            let (label, own) = (&self.spare[label], bare[station]);
            let others = self.stations.iter().enumerate().filter(|&(other, _)| other != own);
            let marks = self.artwork.iter().filter(|(_, kind)| *kind == ObstacleKind::Mark);
            let mut things = others.flat_map(|(_, s)| &s.outline).chain(marks.map(|mark| &mark.0));
            let is_beside = |thing: &Blob| {
                label.outline.iter().any(|row| row.is_within(thing, SET_BESIDE * label.size()))
            };
            label.is_given() || !things.any(is_beside)
        });
        for (label, station) in pairs.into_iter().rev() {
            self.stations[bare[station]].name = Some((self.spare.remove(label), Bond::LeftBehind));
        }
    }

    /// For each station, whether several lines stop there or one ends.
    pub(crate) fn interchanges_and_termini(&self) -> Vec<bool> {
        let mut lines: Vec<Vec<usize>> = vec![Vec::new(); self.stations.len()];
        for (line, FoundLine { links, .. }) in self.lines.iter().enumerate() {
            links.iter().flat_map(|hop| [hop.from, hop.to]).for_each(|end| lines[end].push(line));
        }
        lines.iter().map(|own| own.len() == 1 || own.first() != own.last()).collect()
    }

    /// Fills in the report's network.
    pub(crate) fn describe(&self, report: &mut Report) {
        let station = |s: &FoundStation| ReportedStation {
            passed_by: Vec::new(),
            id: s.id.clone(),
            name: s.words(),
            x: s.at.x,
            y: s.at.y,
        };
        report.stations = self.stations.iter().map(station).collect();
        let line = |line: &FoundLine| ReportedLine {
            name: line.name.clone(),
            colour: line.colour.to_string(),
        };
        report.lines = self.lines.iter().map(line).collect();
        let mut tracks: BTreeMap<(usize, usize), ReportedTrack> = BTreeMap::new();
        for line in &self.lines {
            for Hop { from, to, course } in &line.links {
                let track = tracks.entry((*from, *to)).or_insert_with(|| ReportedTrack {
                    from: self.stations[*from].id.clone(),
                    to: self.stations[*to].id.clone(),
                    lines: Vec::new(),
                    order: Vec::new(),
                    points: course.iter().map(|point| [point.x, point.y]).collect(),
                });
                track.lines.push(line.name.clone());
            }
        }
        report.tracks = tracks.into_values().collect();
        let sizes = self.stations.iter().filter_map(|s| Some(s.name.as_ref()?.0.size()));
        report.type_size = median(sizes);
    }
}

fn lines(strands: &[Strand], links: Vec<Vec<Hop>>) -> Vec<FoundLine> {
    let mut lines: Vec<FoundLine> = Vec::new();
    for (strand, links) in strands.iter().zip(links).filter(|(_, links)| !links.is_empty()) {
        let made_up = (lines.len() + 1..).map(|number| format!("Line {number}"));
        let mut choices = name_of(strand).into_iter().chain(made_up);
        let name =
            choices.find(|name| lines.iter().all(|line| line.name != *name)).unwrap_or_default();
        let dashed = strand.strokes.iter().filter(|stroke| stroke.is_dashed);
        let is_dashed =
            2.0 * dashed.map(|stroke| stroke.course.length()).sum::<f64>() > strand.length();
        let is_name_made_up = name_of(strand).as_ref() != Some(&name);
        lines.push(FoundLine { name, is_name_made_up, colour: strand.colour, is_dashed, links });
    }
    lines
}

/// What the designer called all its pieces. Ids on a finished map are seldom meant to be read.
fn name_of(strand: &Strand) -> Option<String> {
    let name = |stroke: &Stroke| {
        let label = read::ObjectName::of(stroke.object);
        (!label.name.is_empty() && (!label.is_id || stroke.given == Given::Line))
            .then_some(label.name)
    };
    name(&strand.strokes[0])
        .filter(|first| strand.strokes.iter().all(|s| name(s).as_ref() == Some(first)))
}

fn artwork(lines: &[Strand], rest: &Rest) -> Vec<(Blob, ObstacleKind)> {
    // Names are set across the dashed hairlines of ferries and walks on purpose.
    let inked =
        |stroke: &'_ Stroke| {
            let is_faint = stroke.is_dashed && stroke.width < 0.2 * rest.scene.unit;
            Vec::from_iter(stroke.blobs().map(|blob| {
                (blob, if is_faint { ObstacleKind::Scenery } else { ObstacleKind::Line })
            }))
        };
    let lines = lines.iter().flat_map(|line| &line.strokes).flat_map(inked);
    let shores = rest.scene.shores.iter().flat_map(|shore| shore.steps());
    let scenery =
        rest.strokes.iter().flat_map(Stroke::blobs).chain(shores.map(|s| Blob::stroke(s, 0.0)));
    let is_small = |mark: &Mark| mark.blob.breadth() <= MARK_BREADTH * rest.scene.unit;
    let cover =
        |mark: &Mark| if is_small(mark) { ObstacleKind::Mark } else { ObstacleKind::Scenery };
    lines
        .chain(scenery.map(|blob| (blob, ObstacleKind::Scenery)))
        .chain(rest.marks.iter().map(|mark| (mark.blob.clone(), cover(mark))))
        .chain(rest.scene.markers.iter().map(|blob| (blob.clone(), ObstacleKind::Mark)))
        .chain(rest.scene.solids.iter().map(|blob| (blob.clone(), ObstacleKind::KeptOut)))
        .collect()
}
