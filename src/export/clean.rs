//! Writes an excerpt as a new drawing. Nothing gets into it that is not listed here.

use std::collections::{BTreeMap, BTreeSet};

use super::excerpt::Excerpt;
use super::omissions;
use super::pictures::Pictures;
use super::styles;
use crate::read::{ObjectName, Role, Warnings, folded};
use crate::svg::{Content, Digits, Edits, Element, Fonts, SVG, Tag, Words, XLINK, is_property};

/// The attributes that SVG draws by, other than properties and links, and those for screen readers.
static ATTRIBUTES: Words = Words::new(
    "d points x y z x1 y1 x2 y2 cx cy r rx ry fx fy fr dx dy width height rotate transform viewBox \
    preserveAspectRatio pathLength textLength lengthAdjust startOffset method spacing side path \
    systemLanguage offset gradientUnits gradientTransform spreadMethod patternUnits patternContentUnits \
    patternTransform clipPathUnits maskUnits maskContentUnits mask-type markerUnits markerWidth markerHeight \
    refX refY orient hatchUnits hatchContentUnits pitch filterUnits primitiveUnits in in2 result mode type \
    values tableValues slope intercept amplitude exponent operator k1 k2 k3 k4 order kernelMatrix divisor \
    bias targetX targetY edgeMode kernelUnitLength preserveAlpha surfaceScale diffuseConstant \
    specularConstant specularExponent scale xChannelSelector yChannelSelector azimuth elevation pointsAtX \
    pointsAtY pointsAtZ limitingConeAngle stdDeviation radius baseFrequency numOctaves seed stitchTiles \
    transform-origin font-kerning glyph-orientation-vertical target lang xml:lang xml:space role aria-label",
);
/// What the manual promises of the program's own objects, beside their classes.
static DATA: Words = Words::new("data-line data-station data-for data-source data-from data-to");

pub(super) struct Writer<'w, 'a> {
    pub(super) excerpt: &'w Excerpt<'a>,
    pub(super) fonts: &'w Fonts,
    /// Has the ids that the program's layers get as plain artwork.
    pub(super) released: &'w Edits,
    /// Starts each id that is made up, so that several drawings can share a file.
    pub(super) prefix: &'w str,
    /// Whether it is for a PNG or a PDF, which need stand-ins for some paints.
    pub(super) is_rendered: bool,
    pub(super) pictures: Pictures<'w>,
    pub(super) warnings: &'w mut Warnings,
}

/// What the texts of an excerpt say, and are set in.
#[derive(Default)]
struct Lettering {
    words: BTreeSet<String>,
    families: BTreeSet<String>,
}

impl<'a> Writer<'_, 'a> {
    /// The new root, with `paper` under all else.
    pub(super) fn drawing(mut self, root: Element<'a>, paper: Vec<Tag>) -> Tag {
        let mut lettering = Lettering::default();
        let is_written = |e: &Element| self.excerpt.is_nested(*e) || self.excerpt.is_target(*e);
        for element in root.descendants().filter(is_written) {
            let families = element.style().get("font-family").unwrap_or("").split(',');
            lettering.families.extend(families.map(styles::family));
            let words = element.is_text().then(|| folded(&element.content()));
            lettering.words.extend(words.filter(|words| !words.is_empty()));
        }
        let rules = styles::font_rules(root.document(), &lettering.families);
        let mut defs = Vec::from_iter((!rules.is_empty()).then(|| Tag::new("style").text(rules)));
        for element in self.excerpt.definitions() {
            defs.extend(self.element(element, &lettering).map(|tag| rehoused(tag, element)));
        }
        let tag = Tag::new("svg").with("xmlns", SVG).with("xmlns:xlink", XLINK);
        let tag = (self.with_attributes(tag, root))
            .children((!defs.is_empty()).then(|| Tag::new("defs").children(defs)))
            .children(paper);
        self.with_content(tag, root, &lettering)
    }

    fn element(&mut self, element: Element<'a>, lettering: &Lettering) -> Option<Tag> {
        omissions::report(element, self.is_rendered, self.warnings);
        let tag = match element.tag() {
            "foreignObject" => return None,
            "flowRoot" => Tag::new("text").children(element.wrapped(self.fonts)?),
            name => Tag::new(name.to_owned()),
        };
        let link = match (element.tag(), element.href(), element.original()) {
            (_, None, _) => None,
            ("a", Some(link), _) => styles::is_public(link).then(|| link.to_owned()),
            ("image", Some(_), _) | ("feImage", Some(_), None) => {
                Some(self.pictures.embedded(element, self.fonts, self.warnings)?)
            }
            (_, Some(_), Some(original)) => Some(format!("#{}", self.id(original)?)),
            ("use", Some(_), None) => return None,
            (_, Some(_), None) => None,
        };
        // A name that can be read on the map is no secret, and lets the export be read as a map again.
        let name = Some(ObjectName::of(element).name).filter(|name| {
            !element.is_text()
                && Role::named(name).is_none()
                && lettering.words.contains(&folded(name))
        });
        let tag = (self.with_attributes(tag.with_some("id", self.id(element)), element))
            .with_some("data-name", name)
            .with_some("xlink:href", link);
        Some(self.with_content(tag, element, lettering))
    }

    /// Some editors keep an object's name in its id, so only the program's own ids stay.
    fn id(&self, element: Element) -> Option<String> {
        let is_ours = |id: &&str| id.starts_with("metroink-") || id.starts_with("exported-");
        let own =
            self.released.attribute(element, "id").filter(is_ours).filter(|id| !id.contains("x5B"));
        match self.excerpt.is_target(element) {
            true => Some(format!("{}{}", self.prefix, element.index())),
            false => own.map(str::to_owned),
        }
    }

    fn with_attributes(&self, mut tag: Tag, element: Element) -> Tag {
        let classes = element.attribute("class").unwrap_or("").split_whitespace();
        let classes: Vec<&str> = classes.filter(|class| class.starts_with("metroink-")).collect();
        tag = tag.with_some("class", (!classes.is_empty()).then(|| classes.join(" ")));
        for (name, _, value) in element.written_attributes() {
            if ATTRIBUTES.has(name) {
                tag = tag.with(name.to_owned(), value);
            } else if DATA.has(name) && !classes.is_empty() {
                tag = tag.with(name.to_owned(), without_options(value));
            }
        }
        let mut properties = styles::of(element);
        // Only what is displayed is written, and a definition is never displayed itself.
        properties.remove("display");
        properties.into_iter().fold(tag, |tag, (name, value)| {
            match self.relinked(element, name, value) {
                Some(new) if is_property(name) && element.attribute(name) == Some(value) => {
                    tag.with(name.to_owned(), new)
                }
                Some(new) => tag.with_style(name, new),
                None => tag,
            }
        })
    }

    /// A property's value with the new ids. `None` if it leads out of the drawing.
    fn relinked(&self, element: Element, property: &str, value: &str) -> Option<String> {
        if let Some(colour) = omissions::mesh_colour(element, property).filter(|_| self.is_rendered)
        {
            return Some(colour.to_string());
        }
        let mut parts = value.split("url(");
        let mut relinked = parts.next()?.to_owned();
        for (part, url) in parts.zip(styles::urls(value)) {
            let target = element.document().by_id(url.strip_prefix('#')?);
            let id =
                target.filter(|&target| self.excerpt.is_target(target)).and_then(|t| self.id(t));
            let rest = part.split_once(')')?.1;
            relinked += &format!("url(#{}){rest}", id.as_deref().unwrap_or("missing"));
        }
        Some(relinked)
    }

    fn with_content(&mut self, tag: Tag, element: Element<'a>, lettering: &Lettering) -> Tag {
        let text = element.ancestors().find(|outer| outer.tag() == "text");
        element.contents().fold(tag, |tag, content| match (content, text) {
            (Content::Element(child), _) if self.excerpt.is_nested(child) => {
                tag.children(self.element(child, lettering))
            }
            (Content::Words(words), Some(text)) if is_unseen(element, text) => {
                tag.child(blank(element, words, self.fonts))
            }
            (Content::Words(words), Some(_)) => tag.text(words),
            _ => tag,
        })
    }
}

/// An id may spell options, with its bracket as it is or as Illustrator's code for one.
fn without_options(id: &str) -> &str {
    let start = id.find("_x5B_").or(id.find('[').filter(|_| id.contains('=')));
    start.map_or(id, |start| id[..start].trim_end_matches([' ', '_']))
}

/// A definition with what it inherited where it was. A clone's original inherits from the clone instead.
fn rehoused(tag: Tag, element: Element) -> Tag {
    let spaces = element.ancestors().find_map(|outer| {
        outer
            .written_attributes()
            .find_map(|(name, _, value)| (name == "xml:space").then_some(value))
    });
    let tag = tag.with_some("xml:space", spaces);
    if element.is_object() || element.tag() == "symbol" {
        return tag;
    }
    let root = element.document().root().style();
    let inherited: BTreeMap<&str, &str> = element.style().properties().collect();
    let is_lost = |&(name, value): &(&str, &str)| {
        element.declared(name).is_none() && root.get(name) != Some(value) && !value.contains("url(")
    };
    inherited
        .into_iter()
        .filter(is_lost)
        .fold(tag, |tag, (name, value)| tag.with_style(name, value))
}

/// Whether the words directly in a span have no paint, in a text that has some.
fn is_unseen(span: Element, text: Element) -> bool {
    let mut spans = span.ancestors().take_while(|&outer| outer != text);
    spans.any(|span| span.declared("opacity").is_some_and(|value| value.parse() == Ok(0.0)))
        || !span.style().is_painted() && text.descendants().any(|part| part.style().is_painted())
}

/// A space as wide as some words, so that those beside them stay where they are.
fn blank(span: Element, words: &str, fonts: &Fonts) -> Tag {
    const EM_SPACE: &str = "\u{2003}";
    if words.trim().is_empty() {
        return Tag::new("tspan").text(words);
    }
    let width = fonts.measure(&[(span.style().font(), words.to_owned())])[0].width;
    let size = Digits::FINE.number(width * span.style().font_size());
    Tag::new("tspan").with("font-size", size).text(EM_SPACE)
}
