//! Several maps of one sketch, numbered, on one sheet.

use kurbo::{Point, Rect};

use super::Format;
use super::sheets::Sheets;
use crate::diagnostic::Diagnostic;
use crate::options::Options;
use crate::solver::Solver;
use crate::svg::{Digits, Document, Edits, SVG, Source, Tag};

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
    ) -> Result<Vec<u8>, Diagnostic> {
        let mut maps: Vec<Source> = Vec::new();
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
            maps.push(self.cleaned(&solved.svg, &options, true)?.0);
        }
        self.written(&sheet(&maps)?, &Sheets::default(), format)
    }
}

/// It takes the place of the first map's root, so that any entities in the maps stay declared.
fn sheet(maps: &[Source]) -> Result<Source, Diagnostic> {
    let first = Document::parse(&maps[0])?;
    let page = first.page().unwrap_or(Rect::new(0.0, 0.0, 1.0, 1.0));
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
    for (index, map) in (0..).zip(maps) {
        let (document, mut edits) = (Document::parse(map)?, Edits::default());
        let cell =
            Rect::from_origin_size(corner(index % COLUMNS, index / COLUMNS), (WIDTH, height));
        let view = format!("{} {} {} {}", page.x0, page.y0, page.width(), page.height());
        edits.set_attribute(document.root(), "viewBox", Some(&view));
        boxed(cell).into_iter().for_each(|(name, value)| {
            edits.set_attribute(document.root(), name, Some(&number(value)))
        });
        let nested = Tag::new("g").verbatim(edits.markup_of(document.root()));
        root = root.children([
            text(cell.origin(), &format!("variant={}", index + 1)),
            rectangle(cell, "#fff"),
            nested,
        ]);
    }
    let mut edits = Edits::default();
    edits.replace(first.root(), root);
    Ok(maps[0].edited(edits))
}
