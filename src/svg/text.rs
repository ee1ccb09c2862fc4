//! The words of a text element, row by row.

use kurbo::{Point, Vec2};
use svgtypes::LengthListParser;

use super::element::Element;
use super::fonts::FontSpec;
use super::style::{self, Colour};

/// One row of a text, in the root's user units. Its style is that of its longest span.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct TextRow {
    /// Trimmed, with runs of white space as one space. Never empty.
    pub(crate) text: String,
    /// The point on its baseline that it is aligned to.
    pub(crate) origin: Point,
    /// The share of its width that lies left of `origin`: 0, 0.5 or 1.
    pub(crate) anchor: f64,
    /// Along its baseline, one em long.
    pub(crate) em: Vec2,
    pub(crate) font: FontSpec,
    pub(crate) colour: Option<Colour>,
}

impl TextRow {
    pub(crate) fn size(&self) -> f64 {
        self.em.hypot()
    }
}

/// A row being gathered, in the text's own coordinates.
struct OpenRow<'a> {
    origin: Point,
    first: Element<'a>,
    /// The element that holds most of the row, and how many characters that is.
    longest: (Element<'a>, usize),
    text: String,
    nodes: Vec<roxmltree::Node<'a, 'a>>,
    pieces: Vec<RowPiece<'a>>,
}

/// The characters of one text node that fall in one row.
pub(super) struct RowPiece<'a> {
    pub(super) span: Element<'a>,
    pub(super) text: &'a str,
    /// How far above the row's baseline it is placed, in the text's own coordinates.
    pub(super) rise: f64,
}

#[derive(Default)]
struct RowReader<'a> {
    pen: Point,
    rows: Vec<OpenRow<'a>>,
    /// Whether the next characters start a row.
    broken: bool,
}

impl<'a> Element<'a> {
    /// The rows of a `text`. Spans that share a baseline are one row.
    pub(crate) fn text_rows(self) -> Vec<TextRow> {
        let transform = self.transform();
        let finish = |row: OpenRow| {
            let (style, first) = (row.longest.0.style(), row.first.style());
            let anchor = match (first.get("text-anchor"), first.get("direction") == Some("rtl")) {
                (Some("middle"), _) => 0.5,
                (anchor, backwards) => f64::from((anchor == Some("end")) != backwards),
            };
            let origin = transform * row.origin;
            TextRow {
                text: row.text.split_ascii_whitespace().collect::<Vec<_>>().join(" "),
                origin,
                anchor,
                em: transform * (row.origin + (style.font_size(), 0.0)) - origin,
                font: style.font(),
                colour: style.fill(),
            }
        };
        let is_sound = |row: &TextRow| row.origin.is_finite() && row.size().is_normal();
        self.open_rows().into_iter().map(finish).filter(is_sound).collect()
    }

    /// For each row, the elements that hold its characters.
    pub(crate) fn row_spans(self) -> Vec<Vec<Self>> {
        let spans = |nodes: Vec<roxmltree::Node<'a, 'a>>| {
            nodes.iter().filter_map(|node| Some(self.with_node(node.parent()?))).collect()
        };
        self.row_nodes().into_iter().map(spans).collect()
    }

    /// For each row, the text nodes that hold its characters.
    pub(super) fn row_nodes(self) -> Vec<Vec<roxmltree::Node<'a, 'a>>> {
        self.open_rows().into_iter().map(|row| row.nodes).collect()
    }

    pub(super) fn row_pieces(self) -> Vec<Vec<RowPiece<'a>>> {
        self.open_rows().into_iter().map(|row| row.pieces).collect()
    }

    fn open_rows(self) -> Vec<OpenRow<'a>> {
        let mut reader = RowReader { broken: true, ..RowReader::default() };
        if let Some(region) = self.descendants().find(|part| part.tag() == "rect") {
            // Flowed text starts in the corner of its region.
            reader.pen = region.offset() * Point::ZERO;
        }
        reader.read(self);
        reader.rows.retain(|row| !row.text.trim().is_empty());
        reader.rows
    }

    /// The first of a list of lengths.
    fn first_length(self, name: &str) -> Option<f64> {
        let length = LengthListParser::from(self.attribute(name)?).next()?.ok()?;
        Some(style::resolve(length, self.style().font_size(), 0.0))
    }
}

impl<'a> RowReader<'a> {
    fn read(&mut self, element: Element<'a>) {
        self.move_to(element);
        for node in element.node.children() {
            let child = element.with_node(node);
            if node.is_text() {
                self.write(element, node);
            } else if matches!(
                child.tag(),
                "tspan" | "textPath" | "a" | "flowPara" | "flowSpan" | "flowDiv"
            ) {
                self.read(child);
            }
        }
    }

    fn move_to(&mut self, element: Element<'a>) {
        /// A shift of less than this share of the size is a superscript or a nudge.
        const LEAST_ROW_STEP: f64 = 0.6;
        let style = element.style();
        let is_line = element.attribute("sodipodi:role") == Some("line");
        let (y, dy) = (element.first_length("y"), element.first_length("dy"));
        let feeds = element.tag() == "flowPara" || is_line && !self.rows.is_empty();
        let feed = if feeds && y.or(dy).is_none() { style.line_height() } else { 0.0 };
        let x = element.first_length("x").unwrap_or(self.pen.x);
        self.pen = Point::new(x, y.unwrap_or(self.pen.y) + dy.unwrap_or(feed));
        if let Some(path) = element.original().filter(|_| element.tag() == "textPath") {
            let start = path.own_path().and_then(|path| path.elements().first()?.end_point());
            self.pen = start.map_or(self.pen, |start| path.own_transform() * start);
        }
        let across = |step: Vec2| if style.is_vertical() { step.x } else { step.y };
        let step = self.rows.last().map_or(0.0, |row| across(self.pen - row.origin).abs());
        // A superscript may be set much smaller than the row that it belongs to.
        let size = self.rows.last().map_or(0.0, |row| row.longest.0.style().font_size());
        let is_raised = self.rows.last().is_some_and(|row| self.pen.y < row.origin.y)
            && element.attribute("x").is_none();
        let size = if is_raised { size.max(style.font_size()) } else { style.font_size() };
        self.broken |= feeds || step > LEAST_ROW_STEP * size;
    }

    fn write(&mut self, element: Element<'a>, node: roxmltree::Node<'a, 'a>) {
        let text = node.text().unwrap_or("");
        let keeps_breaks = element.style().get("white-space").is_some_and(|v| v.starts_with("pre"));
        for (index, part) in text.split(|c| keeps_breaks && c == '\n').enumerate() {
            if index > 0 {
                self.pen.y += element.style().line_height();
                self.broken = true;
            }
            let length = part.trim().chars().count();
            if self.broken && length > 0 {
                self.broken = false;
                let (origin, text, nodes) = (self.pen, String::new(), Vec::new());
                self.rows.push(OpenRow {
                    origin,
                    first: element,
                    longest: (element, 0),
                    text,
                    nodes,
                    pieces: Vec::new(),
                });
            }
            let Some(row) = self.rows.last_mut().filter(|_| !self.broken) else { continue };
            row.text.push_str(part);
            let rise = if element.style().is_vertical() { 0.0 } else { row.origin.y - self.pen.y };
            row.pieces.push(RowPiece { span: element, text: part, rise });
            if length > 0 {
                row.nodes.push(node);
            }
            if length > row.longest.1 {
                row.longest = (element, length);
            }
        }
    }
}
