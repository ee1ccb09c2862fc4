//! The ways to set each name, measured in the real font.

mod badges;
mod breaks;

use std::collections::BTreeSet;
use std::sync::Arc;

use crate::diagnostic::{Diagnostic, quoted};
use crate::model::{ByLine, ByStation, Row, Setting, StationId};
use crate::read::document::{Drawing, Warnings};
use crate::read::sketch::{Sketch, SketchedStation};
use crate::svg::{Colour, FontSpec, Measured};
use badges::LineName;
pub(crate) use breaks::Break;
use breaks::{balanced, rough_width, shortened};

/// A row wider than this many em is also offered in two rows, and in three.
const WRAP_OVER: [f64; 2] = [4.5, 7.0];
/// From baseline to baseline, in em.
const LEADING: f64 = 1.1;
/// Longer names are cut short on the map: nobody reads them, and they would shrink all the rest.
const LONGEST_NAME: usize = 200;

/// A row of a name, ready to be written.
#[derive(Clone, Debug)]
pub(crate) struct SetRow {
    pub(crate) text: String,
    pub(crate) after: Break,
    /// Its size over that of the name's first row.
    pub(crate) scale: f64,
    /// In em below the first row's.
    pub(crate) baseline: f64,
    /// `None` for the map's own.
    pub(crate) colour: Option<Colour>,
    pub(crate) measured: Arc<Measured>,
}

/// All the text of a map.
#[derive(Clone, Debug)]
pub(crate) struct Lettering {
    /// Each name as typed, then in more rows.
    pub(crate) names: ByStation<Vec<Vec<SetRow>>>,

    pub(crate) lines: ByLine<LineName>,
}

/// A row before it is measured.
#[derive(Clone)]
struct UnmeasuredRow {
    text: String,
    after: Break,
    font: FontSpec,
    scale: f64,
    colour: Option<Colour>,
}

impl Lettering {
    pub(crate) fn set(drawing: &Drawing, sketch: &Sketch, warnings: &mut Warnings) -> Self {
        let measure = |settings: Vec<Vec<UnmeasuredRow>>| {
            let rows: Vec<_> =
                settings.iter().flatten().map(|r| (r.font.clone(), r.text.clone())).collect();
            let mut measures = drawing.fonts.measure(&rows).into_iter();
            settings.into_iter().map(|rows| stack(rows, &mut measures)).collect::<Vec<_>>()
        };
        let typed: ByStation<Vec<UnmeasuredRow>> =
            sketch.stations.iter().map(|s| as_typed(s, warnings)).collect();
        let mut names: ByStation<Vec<Vec<SetRow>>> = (measure(typed.raw.clone()).into_iter())
            .map(|rows| if rows.is_empty() { Vec::new() } else { vec![rows] })
            .collect();

        let (mut owners, mut wrapped) = (Vec::new(), Vec::new());
        for (number, station) in sketch.stations.iter_enumerated() {
            if let Some(rows) =
                names[number].first().filter(|_| station.options.wrap != Some(false))
            {
                wrapped.extend(wrappings(&typed[number], rows));
                owners.resize(wrapped.len(), number);
            }
        }
        for (owner, rows) in owners.into_iter().zip(measure(wrapped)) {
            names[owner].push(rows);
        }

        let family = drawing.settings.font.clone().or_else(|| {
            sketch.stations.iter().find_map(|s| Some(s.text.as_ref()?.rows[0].font.family.clone()))
        });
        let lettering = Self {
            names,
            lines: LineName::of_all(&sketch.lines, &family.unwrap_or_default(), drawing.fonts),
        };
        lettering.warn_of_fonts(sketch, warnings);
        lettering
    }

    /// A station's settings as the solver takes them.
    pub(crate) fn settings(&self, station: StationId) -> Vec<Setting> {
        let row = |row: &SetRow| Row {
            width: row.measured.width * row.scale,
            baseline: row.baseline,
            ink: row.measured.ink.iter().map(|p| (p.to_vec2() * row.scale).to_point()).collect(),
        };
        self.names[station]
            .iter()
            .map(|rows| Setting { rows: rows.iter().map(row).collect() })
            .collect()
    }

    fn warn_of_fonts(&self, sketch: &Sketch, warnings: &mut Warnings) {
        let mut substitutions = BTreeSet::new();
        for (station, settings) in sketch.stations.iter().zip(&self.names) {
            let rows = || settings.iter().take(1).flatten().map(|row| &row.measured);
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

fn as_typed(station: &SketchedStation, warnings: &mut Warnings) -> Vec<UnmeasuredRow> {
    let (options, typed) =
        (&station.options, station.text.as_ref().map_or(&[][..], |text| &text.rows));
    let name = shortened(&station.name, LONGEST_NAME);
    if name != station.name {
        let message = format!("{} is cut to {LONGEST_NAME} characters on the map", station.title());
        station.warn(warnings, "long-name", message, "Put long texts in Callouts.");
    }
    let draft = |(number, text): (usize, &str)| {
        let row = typed.get(number);
        let own = row.map(|row| row.font.clone()).unwrap_or_default();
        let font = FontSpec {
            family: options.font.clone().unwrap_or(own.family),
            weight: options.weight.unwrap_or(own.weight),
            italic: options.italic.unwrap_or(own.italic),
            ..own
        };
        // Hundredths, so that an editor's rounding does not make rows differ.
        let scale = row.map_or(1.0, |row| (100.0 * row.size() / typed[0].size()).round() / 100.0);
        let colour =
            options.colour.or(row.and_then(|row| row.colour).filter(|&c| c != Colour::BLACK));
        UnmeasuredRow {
            text: text.to_owned(),
            after: Break::Typed,
            font,
            scale: scale.clamp(0.3, 3.0),
            colour,
        }
    };
    name.lines().enumerate().map(draft).collect()
}

/// Puts measured rows below each other, farther apart where their glyphs are tall.
fn stack(
    rows: Vec<UnmeasuredRow>,
    measures: &mut impl Iterator<Item = Arc<Measured>>,
) -> Vec<SetRow> {
    let reach =
        |measured: &Measured, way: f64| measured.ink.iter().map(|p| way * p.y).fold(0.0, f64::max);
    let mut set: Vec<SetRow> = Vec::new();
    for (UnmeasuredRow { text, after, scale, colour, .. }, measured) in
        rows.into_iter().zip(measures)
    {
        let baseline = set.last().map_or(0.0, |above| {
            let clear = above.scale * reach(&above.measured, 1.0) + scale * reach(&measured, -1.0);
            above.baseline + (LEADING * (0.25 * above.scale + 0.75 * scale)).max(clear + 0.1)
        });
        set.push(SetRow { text, after, scale, baseline, colour, measured });
    }
    set
}

/// The name with its widest row broken in two, and in three.
fn wrappings(typed: &[UnmeasuredRow], set: &[SetRow]) -> Vec<Vec<UnmeasuredRow>> {
    let widths = set.iter().map(|row| row.measured.width * row.scale).enumerate();
    let Some((widest, width)) = widths.max_by(|a, b| a.1.total_cmp(&b.1)) else {
        return Vec::new();
    };
    let row = &typed[widest];
    let mut narrowest = 0.9 * rough_width(&row.text);
    let mut settings = Vec::new();
    for (count, _) in (2..).zip(WRAP_OVER).filter(|&(_, least)| width > least) {
        let Some(parts) = balanced(&row.text, count) else { continue };
        let longest = parts.iter().map(|(_, text)| rough_width(text)).fold(0.0, f64::max);
        if longest < narrowest {
            narrowest = 0.9 * longest;
            let parts = parts.into_iter().map(|(after, text)| UnmeasuredRow {
                text: text.into(),
                after,
                ..row.clone()
            });
            settings.push(
                [&typed[..widest], &parts.collect::<Vec<_>>(), &typed[widest + 1..]].concat(),
            );
        }
    }
    settings
}
