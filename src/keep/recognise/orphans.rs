//! Texts that are set like names and have no station: the sign of a drawing half understood.

use super::captions::Caption;
use super::found::{Found, SET_BESIDE};
use super::naming::Bond;
use super::strands::Strand;
use super::text::FoundText;
use crate::geometry::{Blob, Nearby, gap_between};
use crate::labelling::ObstacleKind;

/// Any map has a few notes in the type of its names. Many is the first number, and one in the second number of names.
const MANY: (usize, usize) = (4, 5);
/// A piece of line no longer than this, in units, may be a sample in the key.
const SAMPLE: f64 = 8.0;
/// A key's text is this near its sample, in em.
const KEYED: f64 = 2.0;
/// Within this many em of an orphan, stations may have been missed.
const DOUBTFUL: f64 = 4.0;

/// The places of the orphans among the spare texts. Empty unless there are many.
pub(super) fn find(found: &Found, lines: &[Strand]) -> Vec<usize> {
    let names: Vec<&Caption> =
        found.stations.iter().filter_map(|station| Some(&station.name.as_ref()?.0)).collect();
    let models: Vec<&Caption> = names.iter().copied().step_by(names.len() / 100 + 1).collect();
    let is_like_a_name = |label: &Caption| {
        let is_as_large = |size: f64| (label.size() / size - 1.0).abs() < 0.1;
        let is_twin = |name: &&&Caption| {
            let (own, other) = (&label.texts[0].font, &name.texts[0].font);
            is_as_large(name.size()) && (&own.family, own.italic) == (&other.family, other.italic)
        };
        let is_usual = match models.len() < MANY.0 {
            true => is_as_large(found.unit),
            false => 10 * models.iter().filter(is_twin).count() >= models.len(),
        };
        label.is_given() || is_usual && !label.texts.iter().all(FoundText::is_like_a_code)
    };
    let samples = key_samples(found, lines);
    let is_orphan = |&place: &usize| {
        let label = &found.spare[place];
        is_like_a_name(label)
            && found.page.overlaps(label.bounds())
            && samples.visit(label.bounds(), KEYED * label.size()).next().is_none()
    };
    let orphans: Vec<usize> = (0..found.spare.len()).filter(is_orphan).collect();
    let are_many = orphans.len() >= MANY.0 && MANY.1 * orphans.len() >= orphans.len() + names.len();
    if are_many { orphans } else { Vec::new() }
}

/// The short pieces of line that lie apart from the rest of theirs.
fn key_samples(found: &Found, lines: &[Strand]) -> Nearby {
    let samples = lines.iter().flat_map(|line| {
        let is_apart = |piece: usize| {
            let ends = line.strokes[piece].ends().into_iter();
            let mut near = ends.flat_map(|(end, _)| line.pieces.passes(end, 2.0 * found.unit));
            near.all(|(spot, _)| spot.piece == piece)
        };
        let short = line.strokes.iter().enumerate().filter(move |&(piece, stroke)| {
            stroke.course.length() <= SAMPLE * found.unit && is_apart(piece)
        });
        short.flat_map(|(_, stroke)| stroke.blobs())
    });
    Nearby::new(samples.map(|blob| blob.bounds()))
}

/// Makes a guess of each name that could as well belong to a station that was missed.
pub(super) fn cast_doubt(found: &mut Found) {
    if found.orphans.is_empty() {
        return;
    }
    let orphans = Nearby::new(found.orphans.iter().map(|&place| found.spare[place].bounds()));
    let marks = found.artwork.iter().filter(|(_, kind)| *kind == ObstacleKind::Mark);
    let marks: Vec<&Blob> = marks.map(|(blob, _)| blob).collect();
    let index = Nearby::new(marks.iter().map(|mark| mark.bounds()));
    for station in &mut found.stations {
        let Some((label, bond)) = &mut station.name else { continue };
        let (em, gap) = (label.size(), gap_between(&label.outline, &station.outline));
        let reach = gap.max(SET_BESIDE * em);
        let is_rival = |mark: usize| label.outline.iter().any(|r| r.is_within(marks[mark], reach));
        let is_doubtful = orphans.visit(label.bounds(), DOUBTFUL * em).next().is_some()
            || index.visit(label.bounds(), reach).any(is_rival);
        if is_doubtful && !matches!(bond, Bond::Known(_)) && !label.is_given() {
            *bond = Bond::Unsure;
        }
    }
}
