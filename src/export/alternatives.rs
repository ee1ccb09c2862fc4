//! Several maps of one sketch, numbered, on one sheet.

use kurbo::{Point, Rect};

use super::pictures::Pictures;
use super::sheets::Sheets;
use super::{Exported, Format, Purpose};
use crate::diagnostic::Diagnostic;
use crate::options::Options;
use crate::read::Warnings;
use crate::solver::Solver;
use crate::svg::{Digits, SVG, Source, Tag};

const COLUMNS: u32 = 3;
const ROWS: u32 = 2;
/// The width of a map on the sheet, the gap round it, and the size of its caption.
const WIDTH: f64 = 600.0;
const GAP: f64 = 24.0;
const CAPTION: f64 = 20.0;
const HOW_TO_TAKE_ONE: &str =
    "To take one, add its number to the name of the Settings layer: Settings [variant=2]";

impl Solver {
    /// The first variants of a drawing. `progress` hears how many of how many are done.
    pub(crate) fn alternatives(
        &mut self,
        svg: &[u8],
        format: Format,
        options: &Options,
        progress: impl Fn(u64, u64),
    ) -> Result<Exported, Diagnostic> {
        let (mut maps, mut warnings) = (Vec::new(), Vec::new());
        for variant in 1..=COLUMNS * ROWS {
            progress((variant - 1).into(), (COLUMNS * ROWS).into());
            let mut options = options.clone();
            options.set.push(("variant".to_owned(), variant.to_string()));
            let solved = self.solve(svg, &options)?;
            let is_idle = |warning: &Diagnostic| {
                warning.code == "idle-option" && warning.message.starts_with("variant")
            };
            if solved.report.layout == "keep" || solved.report.warnings.iter().any(is_idle) {
                let message =
                    format!("under layout={} there is only one map", solved.report.layout);
                return Err(Diagnostic::new(
                    "no-alternatives",
                    message,
                    "Add --set layout=octilinear, or another style that draws the lines anew.",
                ));
            }
            let (prefix, mut own) = (&*format!("v{variant}-"), Warnings::default());
            let purpose = Purpose { format, has_paper: true, prefix };
            let pictures = Pictures::new(options.folder.as_deref(), 0);
            let (map, sheets) =
                super::cleaned(&solved.svg, self.fonts(), pictures, purpose, &mut own)?;
            maps.push((map, sheets));
            for warning in own.into_vec() {
                if !warnings.contains(&warning) {
                    warnings.push(warning);
                }
            }
        }
        let bytes = self.written(&Source::of(&sheet(maps)), &Sheets::default(), format)?;
        Ok(Exported { bytes, warnings })
    }
}

fn sheet(maps: Vec<(Tag, Sheets)>) -> Tag {
    let page = maps[0].1.first().unwrap_or(Rect::new(0.0, 0.0, 1.0, 1.0));
    let (height, number) =
        (WIDTH / page.aspect_ratio_width(), |value: f64| Digits::FINE.number(value));
    let corner = |column: u32, row: u32| {
        Point::new(
            GAP + f64::from(column) * (WIDTH + GAP),
            GAP + 1.5 * CAPTION + f64::from(row) * (height + GAP + 1.5 * CAPTION),
        )
    };
    let boxed = |Rect { x0, y0, x1, y1 }: Rect| {
        [("x", x0), ("y", y0), ("width", x1 - x0), ("height", y1 - y0)]
    };
    let rectangle = |bounds: Rect, fill: &str| {
        boxed(bounds)
            .into_iter()
            .fold(Tag::new("rect").with_property("fill", fill), |tag, (name, value)| {
                tag.with(name, number(value))
            })
    };
    let text = |at: Point, words: &str| {
        let tag = Tag::new("text").with("x", number(at.x)).with("y", number(at.y - 0.5 * CAPTION));
        tag.with_style("font-family", "Arial, sans-serif")
            .with_style("font-size", format!("{CAPTION}px"))
            .with_style("fill", "#222")
            .text(words)
    };
    let whole = Rect::from_points(Point::ORIGIN, corner(COLUMNS, ROWS));
    let mut root = (Tag::new("svg")
        .with("xmlns", SVG)
        .with("width", number(whole.x1))
        .with("height", number(whole.y1)))
    .with("viewBox", format!("0 0 {} {}", number(whole.x1), number(whole.y1)))
    .child(rectangle(whole, "#e4e6ea"))
    .child(text(corner(0, ROWS) - (0.0, 0.5 * CAPTION), HOW_TO_TAKE_ONE));
    for (index, (map, _)) in (0..).zip(maps) {
        let cell =
            Rect::from_origin_size(corner(index % COLUMNS, index / COLUMNS), (WIDTH, height));
        let view = format!("{} {} {} {}", page.x0, page.y0, page.width(), page.height());
        let nested = (boxed(cell).into_iter())
            .fold(map.with("viewBox", view), |map, (name, value)| map.with(name, number(value)));
        root = root.children([
            text(cell.origin(), &format!("variant={}", index + 1)),
            rectangle(cell, "#fff"),
            nested,
        ]);
    }
    root
}
