//! The ways to set each name, measured in the real font.

mod badges;
mod breaks;
mod icons;
mod index;
mod names;
mod signs;

use std::collections::BTreeSet;

use crate::diagnostic::{Diagnostic, quoted};
use crate::model::{ByLine, ByStation, Row, Setting, StationId};
use crate::read::document::{Drawing, Warnings};
use crate::read::links::{Connector, Link};
use crate::read::sketch::{Sketch, SketchedStation};
pub(crate) use badges::MeasuredText;
use badges::{LineName, entry};
pub(crate) use breaks::Break;
pub(crate) use icons::Icon;
pub(crate) use index::{Index, IndexEntry};
pub(crate) use names::{SetName, carries_over, overruled};
use signs::Signs;
pub(crate) use signs::{CODE_OUTLINE, CODE_SIZE, Sign};

/// All the text of a map.
#[derive(Clone, Debug)]
pub(crate) struct Lettering<'a> {
    /// Each name as typed, then in more rows.
    pub(crate) names: ByStation<Vec<SetName>>,
    pub(crate) signs: ByStation<Signs>,
    pub(crate) lines: ByLine<LineName>,
    /// All that are in `Icons`, each with its words for the legend.
    pub(crate) icons: Vec<(Icon<'a>, MeasuredText)>,
    /// The words for each kind of connector.
    pub(crate) connectors: Vec<(Connector, MeasuredText)>,
    /// The font of all but the names. Empty for the usual one.
    pub(crate) family: String,
}

/// The stations' names. They take longest to measure, and need nothing but the sketch.
#[derive(Debug)]
pub(crate) struct Names(ByStation<Vec<SetName>>, Warnings);

impl Names {
    pub(crate) fn set(drawing: &Drawing, sketch: &Sketch) -> Self {
        let mut warnings = Warnings::default();
        let set = |station: &SketchedStation| match station.options.name {
            Some(false) => Vec::new(),
            _ => SetName::all(station, drawing.fonts, &mut warnings),
        };
        Self(sketch.stations.iter().map(set).collect(), warnings)
    }
}

impl<'a> Lettering<'a> {
    pub(crate) fn set(
        drawing: &Drawing<'a>,
        sketch: &Sketch,
        Names(names, of_names): Names,
        links: &[Link],
        warnings: &mut Warnings,
    ) -> Self {
        warnings.extend(of_names);
        let family = drawing.settings.font.clone().or_else(|| {
            sketch.stations.iter().find_map(|s| Some(s.text.as_ref()?.rows[0].font.family.clone()))
        });
        let family = family.unwrap_or_default();
        let mut connectors: Vec<(Connector, MeasuredText)> = Vec::new();
        for Link { connector, .. } in links {
            if connectors.iter().all(|known| known.0.name != connector.name) {
                connectors
                    .push((connector.clone(), entry(&connector.name, &family, drawing.fonts)));
            }
        }
        let icons = Icon::all(drawing);
        let signs = sketch.stations.iter().zip(icons::by_station(&icons, sketch, warnings));
        let signs = signs
            .map(|(station, own)| Signs::new(station, &own, &icons, &family, drawing.fonts))
            .collect();
        let lines = LineName::of_all(sketch, &icons, &family, drawing.fonts);
        let worded = |icon: Icon<'a>| {
            let words = entry(&icon.words(), &family, drawing.fonts);
            (icon, words)
        };
        let icons = icons.into_iter().map(worded).collect();
        let lettering = Self { names, signs, lines, icons, connectors, family };
        lettering.warn_of_fonts(sketch, warnings);
        lettering
    }

    /// A station's settings as the solver takes them. Icons without a name follow an empty row.
    pub(crate) fn settings(&self, station: StationId) -> Vec<Setting> {
        let signs = self.signs[station].width();
        match &self.names[station][..] {
            [] if signs > 0.0 => {
                vec![Setting { rows: vec![Row::default()], has_stub: false, signs }]
            }
            names => names.iter().map(|name| name.setting(signs)).collect(),
        }
    }

    fn warn_of_fonts(&self, sketch: &Sketch, warnings: &mut Warnings) {
        let mut substitutions = BTreeSet::new();
        for (station, settings) in sketch.stations.iter().zip(&self.names) {
            let rows = || {
                settings.iter().take(1).flat_map(|name| &name.rows).flat_map(|row| &row.measures)
            };
            substitutions.extend(rows().filter_map(|row| row.substitution.as_ref()));
            if let Some(c) = rows().find_map(|row| row.lacking) {
                let message =
                    format!("no installed font has U+{:04X} of {}", u32::from(c), station.title());
                station.warn(warnings, "missing-glyph", message, "Install a font for that script.");
            }
        }
        for (asked, used) in substitutions {
            let message = format!(
                "the font {} is not installed, so names were measured in {}",
                quoted(asked),
                quoted(used)
            );
            warnings.push(Diagnostic::new(
                "missing-font",
                message,
                "Install it, or choose another with the font option.",
            ));
        }
    }
}
