//! Keep mode: the artwork is the map already, and only the designer's names and callouts move.

mod callouts;
mod choose;
mod doubts;
mod gain;
mod memory;
mod movable;
mod recognise;
mod spots;
mod tolerance;
mod trouble;
mod zones;

use std::time::Instant;

use kurbo::{Affine, Point};

use crate::diagnostic::Diagnostic;
use crate::geometry::{Blob, bounds_of, gap_between, growth};
use crate::map;
use crate::model::NOTABLE_PRIORITY;
use crate::options::Options;
use crate::read::{self, Drawing, OptionSet, Relabel, Role, Warnings};
use crate::report::Report;
use crate::svg::{Colour, Digits, Edits, Element, FontSpec};
pub(crate) use doubts::warn_of_gaps;
use memory::{KeptMemory, Leader};
use movable::{BESIDE, Movable, MovableKind};
pub(crate) use recognise::{Bond, Caption, Found};
use recognise::{Known, STILL};
use spots::{LEADER_WIDTH, Spot};
use trouble::Trouble;
use zones::Zones;

/// Recognises the drawing, with the help of what the last run left in it.
pub(crate) fn recognised<'a>(drawing: &Drawing<'a>) -> Found<'a> {
    recognise::find(drawing, &KeptMemory::read(drawing, &mut Warnings::default()).stations)
}

/// Places again whatever collides or was left behind, and fills in the report.
pub(crate) fn solve(
    drawing: &Drawing,
    options: &Options,
    began: Instant,
    report: &mut Report,
    mut warnings: Warnings,
) -> Result<Edits, Diagnostic> {
    let memory = KeptMemory::read(drawing, &mut warnings);
    // Without the memory, a name on a leader would not be known for a name at all.
    let found = recognise::find(drawing, &memory.stations);
    found.describe(report);
    warn_of_gaps(&found, &mut warnings);
    let stand_ins = doubts::missing_fonts(drawing, &found, &mut warnings);
    let is_settled = !options.fresh && memory.digest == memory::digest(drawing, &Edits::default());
    report.timings_ms.read += 1e3 * began.elapsed().as_secs_f64();

    let began = Instant::now();
    let mut edits = Edits::default();
    let mut pieces = names(drawing, &found, &stand_ins, &mut warnings);
    pieces.extend(callouts::read(drawing, &found, &mut edits, &mut warnings));
    let zones = Zones::new(&found, fixed_texts(&found));
    let troubles: Vec<_> =
        pieces.iter_mut().map(|piece| assess(piece, &found, &zones, &memory)).collect();
    read::check_idle_options(&drawing.settings, || false, &mut warnings);
    for (layer, _) in &drawing.classes {
        let hint = "Under layout=keep, names keep their own style. Choose another layout to redraw the map.";
        warnings.add(*layer, "idle-option", "for does nothing in this layout", hint);
    }
    doubts::about_steering(drawing, &mut warnings);
    let relabel = drawing.settings.relabel.unwrap_or(Relabel::Auto);
    let tolerated = match relabel {
        Relabel::Auto => {
            tolerance::hold(&mut pieces, &troubles, (&found, &zones), memory.tolerated())
        }
        Relabel::Touching | Relabel::All => Vec::new(),
    };
    let spots = match is_settled {
        true => pieces.iter().map(|piece| Spot::present(piece, None)).collect(),
        false => {
            choose::places(&pieces, &troubles, &zones, relabel == Relabel::All, &options.cancel)
                .map_err(|_| Diagnostic::cancelled())?
        }
    };
    pieces.iter().zip(&spots).for_each(|(piece, spot)| shift(piece, spot, &mut edits));
    doubts::about_places(&found, &pieces, &troubles, &spots, &mut warnings);
    report.decisions.extend(summary(&pieces, &spots));
    report.timings_ms.label += 1e3 * began.elapsed().as_secs_f64();

    // The digest must see the sketch as it will be once `Map` no longer stands in for it.
    if map::holds_network(drawing) {
        map::show_sketch(drawing, true, &mut edits);
    }
    let digits = drawing.document.digits();
    let (last, _) = memory.tags(digits);
    let memory = match is_settled {
        true => memory,
        false => KeptMemory {
            digest: memory::digest(drawing, &edits),
            tolerated,
            ..remember(&found, &pieces, &troubles, &spots, digits)
        },
    };
    if !pieces.is_empty() || drawing.map.is_some() {
        let (sublayers, state) = memory.tags(digits);
        report.state = Some(state);
        map::install(drawing, sublayers, last, &mut edits, &mut warnings);
    }
    options.folder.iter().for_each(|folder| read::check_links(drawing, folder, &mut warnings));
    (report.layers, report.warnings) = (drawing.reported_layers(), warnings.into_vec());
    Ok(edits)
}

/// A name would leave its plate or its accents behind, and a clone's text is shown elsewhere too.
fn is_movable(label: &Caption, bond: Bond) -> bool {
    bond != Bond::Unsure
        && label.plate.is_none()
        && !label.is_adorned
        && label.texts.iter().all(|text| !text.handles.is_empty())
}

/// The rows of the texts that stay where they are.
fn fixed_texts<'f>(found: &'f Found) -> impl Iterator<Item = &'f Blob> {
    let named = found.stations.iter().flat_map(|station| &station.name);
    let fixed = named.filter(|(label, bond)| !is_movable(label, *bond)).map(|(label, _)| label);
    fixed.chain(&found.spare).flat_map(|label| &label.outline)
}

fn names<'a>(
    drawing: &Drawing<'a>,
    found: &Found<'a>,
    stand_ins: &[FontSpec],
    warnings: &mut Warnings,
) -> Vec<Movable<'a>> {
    let is_notable = found.interchanges_and_termini();
    let piece = |(number, station): (usize, &recognise::FoundStation<'a>)| {
        let (label, _) = station.name.as_ref().filter(|(label, bond)| is_movable(label, *bond))?;
        let mut own = |object| options_of(drawing, object, warnings);
        let mut options = own(label.element()).or(&own(station.object)).or(&drawing.settings);
        options.priority = options.priority.or(is_notable[number].then_some(NOTABLE_PRIORITY));
        let is_stand_in = label.texts.iter().any(|text| stand_ins.contains(&text.font));
        Some(Movable::name(label, number, &options, is_stand_in))
    };
    found.stations.iter().enumerate().filter_map(piece).collect()
}

/// The options of a name or a station, which on a finished map need not be in a layer with a role.
fn options_of(drawing: &Drawing, object: Element, warnings: &mut Warnings) -> OptionSet {
    let is_in_a_layer =
        object.ancestors().any(|outer| drawing.layers.iter().any(|l| l.element == outer));
    if is_in_a_layer {
        return drawing.local_options(object);
    }
    let read = |outer: Element| {
        let complain = |problem: Diagnostic| {
            if outer == object {
                warnings.add(
                    object,
                    &problem.code,
                    format!("an object {}", problem.message),
                    problem.hint,
                );
            }
        };
        OptionSet::read(
            &read::ObjectName::of(outer).options,
            Role::Names,
            drawing.document,
            complain,
        )
    };
    let groups = object.ancestors().filter(|outer| outer.parent().is_some());
    groups.map(read).fold(OptionSet::default(), |own, outer| own.or(&outer))
}

/// Gives a name the leader that it has, and says what is wrong with the piece's place.
fn assess(
    piece: &mut Movable,
    found: &Found,
    zones: &Zones,
    memory: &KeptMemory,
) -> Option<Trouble> {
    let station = &found.stations[piece.station];
    let bond = station.name.as_ref().map(|name| name.1).filter(|_| piece.kind == MovableKind::Name);
    let is_still = |a: Point, b: Point| a.distance(b) <= STILL * found.unit;
    let is_here = |leader: &Leader| is_still(memory.stations[leader.station].at, station.at);
    let was_led = || memory.leaders.iter().any(|leader| leader.is_for_name && is_here(leader));
    let is_far = || gap_between(&piece.outline, &station.outline) > BESIDE * piece.em;
    // An interchange of several symbols is remembered by its middle, where recognition looks for one in vain.
    let is_as_it_was = |known: &Known| {
        is_still(known.at, station.at)
            && known.texts.first().is_some_and(|t| is_still(t.1, piece.anchor))
    };
    match bond.map(|bond| memory.stations.iter().position(is_as_it_was).map_or(bond, Bond::Known)) {
        Some(Bond::Known(known)) => {
            piece.leader = memory.name_leader(known).map(|l| l.points.clone())
        }
        // The designer has moved a name that is on a leader, and the leader follows.
        Some(_) if was_led() && is_far() => {
            let room = bounds_of(&piece.outline).inflate(piece.em / 4.0, piece.em / 4.0);
            piece.leader = Some(spots::leader(&station.outline, &spots::way_to(station.at, room)));
        }
        Some(Bond::LeftBehind) if !piece.is_beside(zones) => return Some(Trouble::Astray),
        _ => {}
    }
    trouble::of(piece, zones)
}

fn shift(piece: &Movable, spot: &Spot, edits: &mut Edits) {
    let Some(motion) = spot.motion else { return };
    for &(object, onto_page) in &piece.handles {
        let moved = onto_page.inverse() * motion * onto_page * object.own_transform();
        if moved.is_finite() {
            // A ten-thousandth of an em is finer than any press.
            let [a, b, c, d, x, y] = moved.as_coeffs();
            let grain = 10f64.powf((1e-4 * piece.em / growth(onto_page)).log10().floor());
            let rounded =
                Affine::new([a, b, c, d, (x / grain).round() * grain, (y / grain).round() * grain]);
            edits.set_attribute(object, "transform", Digits::FINE.transform(rounded).as_deref());
        }
    }
}

fn summary(pieces: &[Movable], spots: &[Spot]) -> Option<String> {
    let moved = |names: bool| {
        let all = pieces.iter().zip(spots);
        all.filter(|(piece, spot)| {
            spot.motion.is_some() && (piece.kind == MovableKind::Name) == names
        })
        .count()
    };
    let counted = [(moved(true), "name"), (moved(false), "callout")]
        .into_iter()
        .filter(|(count, _)| *count > 0);
    let parts: Vec<String> =
        counted.map(|(n, noun)| format!("{n} {noun}{}", if n == 1 { "" } else { "s" })).collect();
    (!parts.is_empty()).then(|| format!("Moved {}.", parts.join(" and ")))
}

fn remember(
    found: &Found,
    pieces: &[Movable],
    troubles: &[Option<Trouble>],
    spots: &[Spot],
    digits: Digits,
) -> KeptMemory {
    let round = |at: Point| Point::new(digits.round(at.x), digits.round(at.y));
    let known = |station: &recognise::FoundStation| Known {
        id: station.id.clone(),
        at: round(station.at),
        texts: Vec::new(),
    };
    let mut stations: Vec<Known> = found.stations.iter().map(known).collect();
    let mut leaders = Vec::new();
    for ((piece, spot), trouble) in pieces.iter().zip(spots).zip(troubles) {
        let is_for_name = piece.kind == MovableKind::Name;
        let texts =
            found.stations[piece.station].name.as_ref().map_or(&[][..], |name| &name.0.texts);
        // A name that is known to be its station's is no longer astray, and could never be brought along.
        if is_for_name && !(piece.is_held && *trouble == Some(Trouble::Astray)) {
            let moved = |at: Point| round(spot.motion.unwrap_or_default() * at);
            stations[piece.station].texts =
                texts.iter().map(|t| (t.words(), moved(t.anchor()))).collect();
        }
        leaders.extend(spot.leader.as_ref().map(|points| Leader {
            station: piece.station,
            is_for_name,
            points: points.iter().copied().map(round).collect(),
            width: digits.round(LEADER_WIDTH * piece.em),
            colour: texts.first().and_then(|text| text.colour).unwrap_or(Colour::BLACK),
        }));
    }
    KeptMemory { stations, leaders, ..KeptMemory::default() }
}
