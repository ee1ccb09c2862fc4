//! A parsed file: its elements, their styles and transforms, and the page.

use std::collections::HashMap;
use std::str::FromStr;
use std::sync::Arc;

use kurbo::{Affine, Point, Rect};
use roxmltree::NodeId;
use svgtypes::{Length, LengthUnit};

use super::css::Declarations;
use super::element::Element;
use super::markup::{Digits, Tag};
use super::namespace::{PREFIXES, SVG};
use super::source::Source;
use super::style::{self, Cascade, Colour, Style};
use super::{limits, line_at, servers};
use crate::diagnostic::Diagnostic;

/// A drawing that is within the limits, with every element's style worked out.
#[derive(Debug)]
pub(crate) struct Document<'a> {
    pub(super) source: &'a Source,
    pub(super) xml: roxmltree::Document<'a>,
    /// The first element with each id.
    ids: HashMap<String, NodeId>,
    /// By node.
    pub(super) declared: Vec<Declarations>,
    /// By node.
    pub(super) computed: Vec<Computed>,
    page: Option<Rect>,
    pub(super) pixels_per_unit: f64,
    is_illustrators: bool,
    /// What style rules set that could match elements which this program adds.
    pub(super) broad: Declarations,
    /// The nodes whose declarations a renderer would not read as they are written.
    pub(super) mended: Vec<NodeId>,
}

/// What an element has from its ancestors and itself.
#[derive(Clone, Debug)]
pub(super) struct Computed {
    pub(super) transform: Affine,
    pub(super) style: Arc<Style>,
    pub(super) displayed: bool,
}

impl<'a> Document<'a> {
    /// Parses the text, or says where and why it cannot be used.
    pub(crate) fn parse(source: &'a Source) -> Result<Self, Diagnostic> {
        let xml = parse_xml(source.parsable())?;
        let mut ids = HashMap::new();
        for node in xml.descendants() {
            if let Some(id) =
                node.attributes().find(|a| a.name() == "id" && a.namespace().is_none())
            {
                ids.entry(id.value().to_owned()).or_insert(node.id());
            }
        }
        limits::check_tree(&xml, &ids)?;
        let Cascade { declared, mended, broad } = style::cascade(&xml)?;
        let mut outermost = xml.root().children().chain(xml.root_element().children());
        let is_illustrators = outermost.any(|node| {
            node.is_comment()
                && node.text().is_some_and(|own| own.contains("Generator: Adobe Illustrator"))
        });
        let (page, pixels_per_unit) = page_of(xml.root_element(), is_illustrators);
        let computed = Vec::new();
        let mut document = Self {
            source,
            xml,
            ids,
            declared,
            computed,
            page,
            pixels_per_unit,
            is_illustrators,
            broad,
            mended,
        };
        document.computed = document.inherit();
        Ok(document)
    }

    fn inherit(&self) -> Vec<Computed> {
        let top = Computed {
            transform: Affine::IDENTITY,
            style: Arc::new(Style::with_servers(servers::of(self))),
            displayed: true,
        };
        let mut all: Vec<Computed> = Vec::with_capacity(self.declared.len());
        for node in self.xml.descendants() {
            let mut own = node.parent().map_or(&top, |up| &all[up.id().get_usize()]).clone();
            if node.is_element() {
                let element = Element { node, document: self };
                own.transform *= element.own_transform();
                own.style = Style::inherited(&own.style, &self.declared[node.id().get_usize()]);
                own.displayed &= element.declared("display") != Some("none");
            }
            all.push(own);
        }
        all
    }

    pub(crate) fn source(&self) -> &'a Source {
        self.source
    }

    /// Whether Illustrator has saved it, which says so in a comment that other editors keep.
    pub(crate) fn is_illustrators(&self) -> bool {
        self.is_illustrators
    }

    /// The `svg` element.
    pub(crate) fn root(&self) -> Element<'_> {
        Element { node: self.xml.root_element(), document: self }
    }

    /// The first element with this id.
    pub(crate) fn by_id(&self, id: &str) -> Option<Element<'_>> {
        Some(Element { node: self.xml.get_node(*self.ids.get(id)?)?, document: self })
    }

    /// The page in user units, if the file gives a view box or a size.
    pub(crate) fn page(&self) -> Option<Rect> {
        self.page
    }

    /// Inkscape's pages, or else the one.
    pub(crate) fn pages(&self) -> Vec<Rect> {
        let page = |page: Element| {
            let [x, y, width, height] = ["x", "y", "width", "height"].map(|name| page.length(name));
            Some(Rect::from_origin_size((x?, y?), (width?, height?)))
                .filter(|page| page.area().is_normal())
        };
        let pages: Vec<Rect> = self
            .views()
            .flat_map(Element::children)
            .filter(|child| child.local_name() == "page")
            .filter_map(page)
            .collect();
        if pages.len() > 1 { pages } else { Vec::from_iter(self.page) }
    }

    /// The page that a place is on, or else the first.
    pub(crate) fn page_at(&self, at: Point) -> Option<Rect> {
        self.pages().into_iter().skip(1).find(|page| page.contains(at)).or(self.page)
    }

    /// The colour that an editor shows behind the drawing.
    pub(crate) fn page_colour(&self) -> Option<Colour> {
        let stated = |name: &&str| {
            Colour::parse(self.root().declared(name).filter(|&value| value != "transparent")?)
        };
        ["background-color", "background"]
            .iter()
            .find_map(stated)
            .or_else(|| self.views().find_map(|view| Colour::parse(view.attribute("pagecolor")?)))
    }

    /// Inkscape's notes on how the drawing is shown.
    pub(crate) fn views(&self) -> impl Iterator<Item = Element<'_>> {
        self.root().children().filter(|child| child.local_name() == "namedview")
    }

    /// A drawing with this page and these style sheets that holds only `content`.
    pub(crate) fn alone(&self, content: Tag) -> Option<Source> {
        let view = self
            .page
            .map(|page| format!("{} {} {} {}", page.x0, page.y0, page.width(), page.height()));
        let sheets = self.root().descendants().filter(|element| element.tag() == "style");
        let root =
            PREFIXES.iter().fold(Tag::new("svg").with("xmlns", SVG), |root, (prefix, uri)| {
                root.with(format!("xmlns:{prefix}"), uri)
            });
        let root = root
            .with_some("viewBox", view)
            .children(sheets.map(|sheet| Tag::new("style").text(sheet.content())));
        Source::decode(root.child(self.root().fit(content)).render("").as_bytes()).ok()
    }

    /// How many decimals coordinates on this page deserve.
    pub(crate) fn digits(&self) -> Digits {
        Digits::for_extent(self.page.map_or(1000.0, |page| page.size().max_side()))
    }

    /// A length as it measures on the printed page, such as `9pt`, in user units.
    /// A plain number is in user units already.
    pub(crate) fn printed_length(&self, text: &str) -> Option<f64> {
        let length = Length::from_str(text).ok()?;
        match length.unit {
            LengthUnit::None => Some(length.number),
            LengthUnit::Em | LengthUnit::Ex | LengthUnit::Percent => None,
            _ => Some(style::resolve(length, 0.0, 0.0) / self.pixels_per_unit),
        }
    }
}

fn parse_xml(text: &str) -> Result<roxmltree::Document<'_>, Diagnostic> {
    const SAVE_AGAIN: &str = "Save the drawing again from your editor, as SVG.";
    if text.trim().is_empty() {
        return Err(Diagnostic::new("broken-file", "the file is empty", SAVE_AGAIN));
    }
    limits::check_entities(text)?;
    let options = roxmltree::ParsingOptions {
        allow_dtd: true,
        nodes_limit: limits::MOST_NODES,
        ..Default::default()
    };
    let xml = roxmltree::Document::parse_with_options(text, options).map_err(|error| {
        use roxmltree::Error::{NodesLimitReached, UnclosedRootNode, UnexpectedEndOfStream};
        if let Some(conflict) = merge_conflict(text) {
            return conflict;
        }
        let last_line = line_at(text.as_bytes(), text.len());
        match error {
            NodesLimitReached => {
                limits::exceeded(format!("it has over {} elements and texts", limits::MOST_NODES))
            }
            UnclosedRootNode | UnexpectedEndOfStream => {
                Diagnostic::new("broken-file", "the file ends before the drawing does", SAVE_AGAIN)
                    .at_line(last_line)
            }
            _ => {
                Diagnostic::new("broken-file", format!("it is not sound XML: {error}"), SAVE_AGAIN)
                    .at_line(error.pos().row)
            }
        }
    })?;
    let root = xml.root_element();
    if root.tag_name().name() != "svg" || root.tag_name().namespace().is_some_and(|ns| ns != SVG) {
        let message =
            format!("it is not an SVG drawing: it starts with <{}>", root.tag_name().name());
        let line = line_at(text.as_bytes(), root.range().start);
        return Err(Diagnostic::new("not-svg", message, SAVE_AGAIN).at_line(line));
    }
    Ok(xml)
}

/// The refusal of a file in which Git has marked where two versions differ.
fn merge_conflict(text: &str) -> Option<Diagnostic> {
    const HINT: &str = "In a text editor, keep the edits of both sides at each mark outside the group \
        metroink-map, and the first side at each mark inside it. Then open the drawing, delete the layer Map, \
        which is a mixture of the two, and save. It is drawn again with both sides' edits.";
    let mut rows = (1..).zip(text.lines());
    let (line, _) = rows.find(|(_, row)| row.starts_with("<<<<<<<"))?;
    let message = "it holds the conflict marks of an unfinished Git merge";
    rows.any(|(_, row)| row.starts_with(">>>>>>>"))
        .then(|| Diagnostic::new("merge-conflict", message, HINT).at_line(line))
}

/// The page in user units, and how many CSS pixels one of those is.
fn page_of(root: roxmltree::Node, is_illustrators: bool) -> (Option<Rect>, f64) {
    let length = |name| Length::from_str(root.attribute(name)?.trim()).ok();
    let side = |name| {
        Some(style::resolve(length(name)?, 16.0, 0.0))
            .filter(|side| side.is_normal() && *side > 0.0)
    };
    // Illustrator works in points, and calls them px.
    let is_in_px =
        |own: Length| matches!(own.unit, LengthUnit::None | LengthUnit::Px | LengthUnit::Percent);
    let px =
        if is_illustrators && length("width").is_none_or(is_in_px) { 96.0 / 72.0 } else { 1.0 };
    let (width, height) = (side("width"), side("height"));
    let view = view_box(root);
    let scale = view.and_then(|view| {
        let scales = [width.map(|w| w / view.width()), height.map(|h| h / view.height())];
        scales.into_iter().flatten().reduce(f64::min)
    });
    let sized = width.zip(height).map(|size| Rect::from_origin_size((0.0, 0.0), size));
    (view.or(sized), px * scale.filter(|scale| scale.is_normal()).unwrap_or(1.0))
}

pub(super) fn view_box(node: roxmltree::Node) -> Option<Rect> {
    let view = svgtypes::ViewBox::from_str(node.attribute("viewBox")?).ok()?;
    Some(Rect::from_origin_size((view.x, view.y), (view.w, view.h)))
        .filter(|view| view.is_finite() && view.area().is_normal())
}
