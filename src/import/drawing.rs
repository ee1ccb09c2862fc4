//! The network that is recognised in a finished drawing.

use super::atlas::{Atlas, AtlasLine, AtlasStation};
use super::filter::{Filter, LineFacts};
use crate::diagnostic::Diagnostic;
use crate::read::{Drawing, Warnings};
use crate::svg::{Document, Edits, Fonts, Source};
use crate::{keep, map};

/// A drawn map whose sketch is gone is all there is to read. `None` for any other drawing.
fn with_map_as_artwork(source: &Source, fonts: &Fonts) -> Result<Option<Source>, Diagnostic> {
    let document = Document::parse(source)?;
    let drawing = Drawing::read(&document, fonts, &[], &mut Warnings::default());
    Ok((map::holds_network(&drawing) && !drawing.has_sketch()).then(|| {
        let mut edits = Edits::default();
        map::release(&drawing, &mut edits);
        source.edited(edits)
    }))
}

pub(super) fn read(svg: &[u8], fonts: &Fonts, filter: &Filter) -> Result<Atlas, Diagnostic> {
    if !filter.modes.is_empty()
        || filter.encoding.is_some()
        || filter.join.is_some()
        || filter.all_trips
    {
        let hint = "Choose with --route, or with --area in the drawing's own units.";
        return Err(Diagnostic::new(
            "import-filter",
            "--mode, --encoding, --join and --all-trips mean nothing for a drawing",
            hint,
        ));
    }
    let source = Source::decode(svg)?;
    let source = with_map_as_artwork(&source, fonts)?.unwrap_or(source);
    let document = Document::parse(&source)?;
    let found = keep::recognised(&Drawing::read(&document, fonts, &[], &mut Warnings::default()));
    let mut warnings = Warnings::default();
    keep::warn_of_gaps(&found, &mut warnings);
    let mut atlas = Atlas { warnings: warnings.into_vec(), ..Atlas::default() };

    for station in &found.stations {
        let name =
            station.name.as_ref().map_or_else(|| station.words(), |name| name.0.rows().join("\n"));
        atlas.stations.push(AtlasStation {
            name,
            at: station.at,
            source: station.at,
            ..AtlasStation::default()
        });
    }
    let colours: Vec<String> = found.lines.iter().map(|line| line.colour.to_string()).collect();
    let offers: Vec<LineFacts> = (found.lines.iter().zip(&colours))
        .map(|(line, colour)| LineFacts { names: vec![&line.name, colour], mode: None })
        .collect();
    let chosen = filter.choose(&offers, &mut atlas.warnings)?;
    for (line, _) in found.lines.iter().zip(chosen).filter(|(_, is_chosen)| *is_chosen) {
        let [red, green, blue] = line.colour.0;
        atlas.lines.push(AtlasLine {
            name: if line.is_name_made_up { String::new() } else { line.name.clone() },
            colour: Some(svgtypes::Color::new_rgb(red, green, blue)),
            dashed: line.is_dashed,
            links: line.links.iter().map(|link| (link.from, link.to)).collect(),
            ..AtlasLine::default()
        });
        for link in &line.links {
            // A corner under a station's symbol would only be a kink beside the new dot.
            let ends = [link.from, link.to].map(|end| found.stations[end].at);
            let is_clear =
                |at: &kurbo::Point| ends.iter().all(|end| end.distance(*at) > 2.0 * found.unit);
            let inner = link.course.iter().skip(1).take(link.course.len().saturating_sub(2));
            atlas
                .bends
                .entry((link.from, link.to))
                .or_insert_with(|| inner.copied().filter(is_clear).collect());
        }
    }
    atlas.keep_served();
    Ok(atlas)
}
