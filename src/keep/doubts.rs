//! Says what was not understood in a finished drawing, and what could not be mended.

use std::collections::BTreeSet;

use super::choose;
use super::movable::{Movable, MovableKind};
use super::recognise::{Bond, Caption, Found};
use super::spots::Spot;
use super::trouble::Trouble;
use crate::diagnostic::{Diagnostic, quoted};
use crate::read::{Drawing, Role, Warnings};
use crate::svg::FontSpec;

/// How many examples a warning about many things gives.
const EXAMPLES: usize = 5;
const SEE_PICTURE: &str = "`metroink check FILE --picture P.png` shows what was understood.";

/// The fonts of the names that are not installed, each of which gets a warning.
pub(super) fn missing_fonts(
    drawing: &Drawing,
    found: &Found,
    warnings: &mut Warnings,
) -> Vec<FontSpec> {
    let mut samples: Vec<(FontSpec, String)> = Vec::new();
    for text in found.stations.iter().flat_map(|s| &s.name).flat_map(|(label, _)| &label.texts) {
        if samples.iter().all(|(font, _)| *font != text.font) {
            samples.push((text.font.clone(), text.words()));
        }
    }
    let (mut missing, mut families) = (Vec::new(), Vec::new());
    for ((font, _), measured) in samples.iter().zip(drawing.fonts.measure(&samples)) {
        let Some((asked, used)) = &measured.substitution else { continue };
        missing.push(font.clone());
        if !families.contains(asked) {
            families.push(asked.clone());
            let message = format!(
                "the font {} is not installed, so names were measured in {used}",
                quoted(asked)
            );
            let hint = "Install it. Until then, only names that clearly collide are moved.";
            warnings.push(Diagnostic::new("missing-font", message, hint));
        }
    }
    missing
}

/// A layer of artwork may happen to have the name of one that steers, and exports leave those out.
pub(super) fn about_steering(drawing: &Drawing, warnings: &mut Warnings) {
    for role in [Role::Handles, Role::Focus, Role::Regions, Role::Route, Role::Courses] {
        for layer in drawing.layers(role).filter(|&layer| drawing.objects(layer).next().is_some()) {
            let message = format!(
                "the layer {} does nothing under layout=keep, and is not exported",
                role.word()
            );
            let hint = "If it is artwork, rename it. To steer the map, make a sketch of it with `metroink import`.";
            warnings.add(layer, "idle-option", message, hint);
        }
    }
}

/// Warns of what was not found, and of what was only guessed.
pub(crate) fn warn_of_gaps(found: &Found, warnings: &mut Warnings) {
    about_orphans(found, warnings);
    about_bare_stations(found, warnings);
    about_loose_stations(found, warnings);
    about_guesses(found, warnings);
}

fn about_orphans(found: &Found, warnings: &mut Warnings) {
    let Some(&first) = found.orphans.first().filter(|_| !found.stations.is_empty()) else { return };
    let texts = some("text", found.orphans.iter().map(|&text| quoted(&found.spare[text].words())));
    let message = format!(
        "the drawing was only partly understood: {texts} are set like names, but have no station"
    );
    let hint = format!(
        "Put the lines and stations that were missed in layers called Lines and Stations, and other texts in Keep out. {SEE_PICTURE}"
    );
    warnings.add(found.spare[first].element(), "partly-understood", message, hint);
}

fn about_bare_stations(found: &Found, warnings: &mut Warnings) {
    let named = found.stations.iter().filter(|station| station.name.is_some()).count();
    let bare: Vec<_> = found.stations.iter().filter(|station| station.name.is_none()).collect();
    if found.stations.is_empty() {
        let hint = "Draw stroked lines with dots on them, or put them in layers called Lines and Stations.";
        warnings.push(Diagnostic::new(
            "no-network",
            "no lines with stations on them were found",
            hint,
        ));
    } else if 4 * named < found.stations.len() && found.letter_shapes > 3 * bare.len() {
        let message = "the names seem to be outlines, not text, so they cannot be read or moved";
        let hint = "Save the drawing with live text (in Illustrator, Font: SVG).";
        warnings.push(Diagnostic::new("outlined-names", message, hint));
    } else if let Some(first) = bare.first() {
        let message = format!(
            "no name was found for {}",
            some("station", bare.iter().map(|s| quoted(&s.id)))
        );
        let hint = format!("Give a station's object the name that its text has. {SEE_PICTURE}");
        warnings.add_as(
            first.object,
            Some(&first.id),
            Diagnostic::new("unnamed-station", message, hint),
        );
    }
}

fn about_loose_stations(found: &Found, warnings: &mut Warnings) {
    let linked: BTreeSet<usize> =
        found.lines.iter().flat_map(|line| &line.links).flat_map(|l| [l.from, l.to]).collect();
    for (_, station) in
        found.stations.iter().enumerate().filter(|(number, _)| !linked.contains(number))
    {
        let name =
            Some(station.words()).filter(|words| !words.is_empty()).unwrap_or(station.id.clone());
        let hint = "Move its symbol onto a line. If it is no station, put it in Keep out.";
        let warning =
            Diagnostic::new("loose-station", format!("{} is on no line", quoted(&name)), hint);
        warnings.add_as(station.object, Some(&station.id), warning);
    }
}

fn about_guesses(found: &Found, warnings: &mut Warnings) {
    let names = found.stations.iter().flat_map(|station| &station.name);
    let unsure: Vec<&Caption> =
        names.filter(|name| name.1 == Bond::Unsure).map(|name| &name.0).collect();
    if let Some(first) = unsure.first() {
        let texts = some("text", unsure.iter().map(|label| quoted(&label.words())));
        let message = format!("what may not be a station's name is never moved: {texts}");
        warnings.add(
            first.element(),
            "unsure-name",
            message,
            format!("Put names in a layer called Names. {SEE_PICTURE}"),
        );
    }
}

/// "7 stations (a, b, …)".
fn some(noun: &str, all: impl ExactSizeIterator<Item = String>) -> String {
    let count = all.len();
    let examples = all.take(EXAMPLES).collect::<Vec<_>>().join(", ");
    match count {
        1 => format!("the {noun} {examples}"),
        ..=EXAMPLES => format!("{count} {noun}s ({examples})"),
        _ => format!("{count} {noun}s ({examples}, …)"),
    }
}

/// Warns of each piece that stays in a bad place.
pub(super) fn about_places(
    found: &Found,
    pieces: &[Movable],
    troubles: &[Option<Trouble>],
    spots: &[Spot],
    warnings: &mut Warnings,
) {
    let is_left = |&piece: &usize| spots[piece].motion.is_none();
    let collisions = choose::collisions(pieces);
    for own in (0..pieces.len()).filter(is_left) {
        let overlap = collisions[own].iter().copied().find(is_left).map(|_| Trouble::Overlaps);
        if let Some(trouble) = overlap.or(troubles[own]) {
            about_place(found, &pieces[own], trouble, warnings);
        }
    }
}

fn about_place(found: &Found, piece: &Movable, trouble: Trouble, warnings: &mut Warnings) {
    let station = &found.stations[piece.station];
    let (code, subject) = match piece.kind {
        MovableKind::Name => ("name-collides", format!("the name {}", quoted(&station.words()))),
        MovableKind::Callout(_) => {
            ("callout-collides", format!("a callout of {}", quoted(&station.words())))
        }
    };
    let fault = match trouble {
        Trouble::Brushes(_) => "touches the artwork",
        Trouble::OnWrongSide => "is not on the side that it asks for",
        Trouble::Astray => "is not beside its station",
        Trouble::OffPage => "runs off the page",
        Trouble::Overlaps | Trouble::Buried => "covers something",
    };
    let hint = match piece.is_held {
        true => {
            "It was drawn so, and may be meant. To have such names moved, set relabel=touching."
        }
        false => "No better place is free. Make room near its station, or make it smaller.",
    };
    warnings.add(piece.handles[0].0, code, format!("{subject} {fault}"), hint);
}
