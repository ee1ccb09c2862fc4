//! The ways to set each name, measured in the real font.

mod badges;
mod breaks;
mod names;

use std::collections::BTreeSet;

use crate::diagnostic::{Diagnostic, quoted};
use crate::model::{ByLine, ByStation, Setting, StationId};
use crate::read::document::{Drawing, Warnings};
use crate::read::links::{Connector, Link};
use crate::read::sketch::Sketch;
pub(crate) use badges::MeasuredText;
use badges::{LineName, entry};
pub(crate) use breaks::Break;
pub(crate) use names::{SetName, carries_over, overruled};

/// All the text of a map.
#[derive(Clone, Debug)]
pub(crate) struct Lettering {
    /// Each name as typed, then in more rows.
    pub(crate) names: ByStation<Vec<SetName>>,
    pub(crate) lines: ByLine<LineName>,

    /// The words for each kind of connector.
    pub(crate) connectors: Vec<(Connector, MeasuredText)>,
}

impl Lettering {
    pub(crate) fn set(
        drawing: &Drawing,
        sketch: &Sketch,
        links: &[Link],
        warnings: &mut Warnings,
    ) -> Self {
        let names = sketch
            .stations
            .iter()
            .map(|station| match station.options.name {
                Some(false) => Vec::new(),
                _ => SetName::all(station, drawing.fonts, warnings),
            })
            .collect();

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
        let lettering = Self {
            names,
            lines: LineName::of_all(&sketch.lines, &family, drawing.fonts),
            connectors,
        };
        lettering.warn_of_fonts(sketch, warnings);
        lettering
    }

    /// A station's settings as the solver takes them.
    pub(crate) fn settings(&self, station: StationId) -> Vec<Setting> {
        self.names[station].iter().map(SetName::setting).collect()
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
