//! The cascade: attributes, style sheets and `style`, and what children inherit.

use std::collections::HashMap;
use std::fmt;
use std::str::FromStr;
use std::sync::Arc;

use serde::{Deserialize, Serialize};
use simplecss::{AttributeOperator, PseudoClass, Selector};
use svgtypes::{Length, LengthListParser, LengthUnit, Paint, PaintFallback};

use super::css::{self, Declarations};
use super::fonts::FontSpec;
use super::limits;
use super::property::{INHERITED, inherited_place, is_property, known_property};
use super::stylesheet::{self, Declaration, Rule};
use crate::diagnostic::Diagnostic;

/// An opaque colour. It displays as `#rrggbb`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub(crate) struct Colour(pub(crate) [u8; 3]);

impl Colour {
    pub(crate) const BLACK: Self = Self([0; 3]);
    pub(crate) const WHITE: Self = Self([255; 3]);

    pub(crate) fn parse(text: &str) -> Option<Self> {
        svgtypes::Color::from_str(text).ok().map(|c| Self([c.red, c.green, c.blue]))
    }

    /// How light it looks, from 0 to 1.
    pub(crate) fn lightness(self) -> f64 {
        let [red, green, blue] = self.0.map(f64::from);
        (0.299 * red + 0.587 * green + 0.114 * blue) / 255.0
    }
}

impl fmt::Display for Colour {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let [red, green, blue] = self.0;
        write!(f, "#{red:02x}{green:02x}{blue:02x}")
    }
}

/// An element's inherited properties. Lengths are in its own coordinates.
#[derive(Clone, Debug)]
pub(crate) struct Style {
    values: [Option<Arc<str>>; INHERITED.len()],
    font_size: f64,
    /// By id. It is the same for every style of a drawing.
    servers: Arc<HashMap<String, Server>>,
}

/// What a gradient comes to.
#[derive(Clone, Copy, Debug)]
pub(super) struct Server {
    pub(super) mean: Colour,
    /// Whether all its stops have that colour, as a swatch's do.
    pub(super) is_flat: bool,
}

impl Default for Style {
    fn default() -> Self {
        Self::with_servers(HashMap::new())
    }
}

impl Style {
    pub(super) fn with_servers(servers: HashMap<String, Server>) -> Self {
        Self { values: Default::default(), font_size: 12.0, servers: servers.into() }
    }

    /// Whether a paint is one colour all over.
    pub(crate) fn is_flat(&self, property: &str) -> bool {
        match self.get(property).map(Paint::from_str) {
            Some(Ok(Paint::FuncIRI(id, _))) => {
                self.servers.get(id).is_some_and(|server| server.is_flat)
            }
            _ => true,
        }
    }

    pub(super) fn inherited(parent: &Arc<Self>, declared: &Declarations) -> Arc<Self> {
        let mut style = Arc::clone(parent);
        for (name, value) in declared.iter().filter(|(_, value)| &**value != "inherit") {
            if let Some(index) = inherited_place(name) {
                Arc::make_mut(&mut style).values[index] = Some(Arc::clone(value));
            } else if let ("font-size", Ok(size)) = (&**name, Length::from_str(value)) {
                let size = resolve(size, parent.font_size, parent.font_size);
                if size.is_finite() && size >= 0.0 {
                    Arc::make_mut(&mut style).font_size = size;
                }
            }
        }
        style
    }

    /// An inherited property as it was written.
    pub(crate) fn get(&self, property: &str) -> Option<&str> {
        self.values[inherited_place(property)?].as_deref()
    }

    /// Every inherited property that is set, but for the font size.
    pub(crate) fn properties(&self) -> impl Iterator<Item = (&'static str, &str)> {
        INHERITED.into_iter().zip(&self.values).filter_map(|(name, v)| Some((name, v.as_deref()?)))
    }

    /// The colour inside, if it is filled. A gradient counts as its mean, and a pattern as grey.
    pub(crate) fn fill(&self) -> Option<Colour> {
        self.paint(self.get("fill").unwrap_or("black"))
    }

    /// The colour of the outline, if it has one, in the same way.
    pub(crate) fn stroke(&self) -> Option<Colour> {
        self.paint(self.get("stroke")?).filter(|_| self.stroke_width() > 0.0)
    }

    fn paint(&self, value: &str) -> Option<Colour> {
        match Paint::from_str(value).ok()? {
            Paint::Color(c) => (c.alpha > 0).then_some(Colour([c.red, c.green, c.blue])),
            Paint::CurrentColor => {
                self.get("color").and_then(Colour::parse).or(Some(Colour::BLACK))
            }
            Paint::FuncIRI(id, fallback) => match (self.servers.get(id), fallback) {
                (Some(server), _) => Some(server.mean),
                (None, Some(PaintFallback::Color(c))) => Some(Colour([c.red, c.green, c.blue])),
                (None, _) => Some(Colour([128; 3])),
            },
            _ => None,
        }
    }

    fn length(&self, property: &str) -> Option<f64> {
        let length = Length::from_str(self.get(property)?).ok()?;
        Some(resolve(length, self.font_size, self.font_size)).filter(|length| length.is_finite())
    }

    pub(crate) fn stroke_width(&self) -> f64 {
        self.length("stroke-width").unwrap_or(1.0).max(0.0)
    }

    /// The lengths of dashes and gaps. Empty for a solid stroke.
    pub(crate) fn dashes(&self) -> Vec<f64> {
        let lengths = LengthListParser::from(self.get("stroke-dasharray").unwrap_or(""));
        let dashes: Vec<f64> =
            lengths.map_while(Result::ok).map(|dash| resolve(dash, self.font_size, 0.0)).collect();
        let sound = dashes.iter().all(|dash| dash.is_finite() && *dash >= 0.0);
        if sound && dashes.iter().any(|dash| *dash > 0.0) { dashes } else { Vec::new() }
    }

    pub(crate) fn is_visible(&self) -> bool {
        !matches!(self.get("visibility"), Some("hidden" | "collapse"))
    }

    pub(crate) fn font_size(&self) -> f64 {
        self.font_size
    }

    pub(crate) fn font(&self) -> FontSpec {
        let spacing = self.length("letter-spacing").unwrap_or(0.0) / self.font_size;
        FontSpec {
            family: self.get("font-family").unwrap_or("").to_owned(),
            weight: self.get("font-weight").and_then(FontSpec::parse_weight).unwrap_or(400),
            italic: matches!(self.get("font-style"), Some("italic" | "oblique")),
            condensed: self.get("font-stretch").is_some_and(|value| value.contains("condensed")),
            tracking: (1000.0 * spacing).round() as i16,
            ..FontSpec::default()
        }
    }

    /// Whether its text runs from top to bottom.
    pub(crate) fn is_vertical(&self) -> bool {
        self.get("writing-mode")
            .is_some_and(|mode| mode.starts_with("tb") || mode.starts_with("vertical"))
    }

    /// From one row's baseline to the next, where the text does not place its rows itself.
    pub(super) fn line_height(&self) -> f64 {
        match self.get("line-height").map(f64::from_str) {
            Some(Ok(factor)) if factor.is_finite() => factor * self.font_size,
            _ => self.length("line-height").unwrap_or(1.25 * self.font_size),
        }
        .max(self.font_size)
    }
}

/// A length in user units, given the font size and what 100% is.
pub(super) fn resolve(length: Length, em: f64, whole: f64) -> f64 {
    length.number
        * match length.unit {
            LengthUnit::None | LengthUnit::Px => 1.0,
            LengthUnit::Em => em,
            LengthUnit::Ex => em / 2.0,
            LengthUnit::In => 96.0,
            LengthUnit::Cm => 96.0 / 2.54,
            LengthUnit::Mm => 96.0 / 25.4,
            LengthUnit::Pt => 96.0 / 72.0,
            LengthUnit::Pc => 16.0,
            LengthUnit::Percent => whole / 100.0,
        }
}

/// What the cascade comes to.
#[derive(Debug)]
pub(super) struct Cascade {
    /// By node.
    pub(super) declared: Vec<Declarations>,
    /// The nodes whose declarations a renderer would not read as they are written.
    pub(super) mended: Vec<roxmltree::NodeId>,
    /// What is set by rules with no class or id.
    pub(super) broad: Declarations,
}

/// Whether the cascade follows the rules that have this selector.
pub(crate) fn is_followed(selector: &str) -> bool {
    followed(selector).is_some()
}

/// Matching backtracks at each step to a descendant, so a selector with more than any editor writes is passed over.
fn followed(selector: &str) -> Option<Selector<'_>> {
    const MOST_STEPS: usize = 4;
    Selector::parse(selector).filter(|own| {
        own.to_string().replace(" > ", ">").replace(" + ", "+").split(' ').count() <= MOST_STEPS
    })
}

/// The renderer reads nothing from a variable or a `font` with a line height onwards.
fn stops_renderer(Declaration { name, value, .. }: &Declaration) -> bool {
    name.starts_with("--") || value.contains("var(") || *name == "font" && value.contains('/')
}

pub(super) fn cascade(xml: &roxmltree::Document) -> Result<Cascade, Diagnostic> {
    let styles = xml.descendants().filter(|node| node.tag_name().name() == "style");
    let texts = styles.flat_map(|style| style.children()).filter_map(|node| node.text());
    let sheet: Vec<Rule> = texts.flat_map(stylesheet::rules).collect();
    let mut rules: Vec<(Selector, &[Declaration])> = Vec::new();
    for rule in sheet.iter().filter(|rule| rule.at.is_none()) {
        let Some(own) = rule.declarations.as_deref().filter(|own| !own.is_empty()) else {
            continue;
        };
        rules.extend(rule.prelude.iter().filter_map(|selector| Some((followed(selector)?, own))));
    }
    rules.sort_by_cached_key(|(selector, _)| selector.specificity());
    limits::check_rules(rules.len(), xml.descendants().count())?;
    let is_sheet_misread = rules.iter().flat_map(|rule| rule.1).any(stops_renderer);

    let (mut declared, mut mended) = (Vec::<Declarations>::new(), Vec::new());
    for node in xml.descendants() {
        if !node.is_element() {
            declared.push(Vec::new());
            continue;
        }
        let attributes = (node.attributes().filter(|a| a.namespace().is_none()))
            .filter(|a| is_property(a.name()))
            .map(|a| Declaration { name: a.name(), value: a.value(), is_important: false });
        let ruled = (rules.iter().filter(|(selector, _)| selector.matches(&Selectable(node))))
            .flat_map(|(_, declarations)| declarations.iter().copied());
        let inline = node.attribute("style").map(stylesheet::declarations).unwrap_or_default();
        let is_misread = inline.iter().any(stops_renderer);
        let (mut plain, mut important) = (Vec::new(), Vec::new());
        for declaration in attributes.chain(ruled).chain(inline) {
            declare(
                declaration,
                if declaration.is_important { &mut important } else { &mut plain },
            );
        }
        plain.append(&mut important);
        let inherited = |wanted: &str| {
            let mut outer = node
                .ancestors()
                .skip(1)
                .flat_map(|outer| declared[outer.id().get_usize()].iter().rev());
            outer.find(|(name, _)| name == wanted).map(|own| Arc::clone(&own.1))
        };
        let is_mended = css::mend(&mut plain, inherited) || is_misread;
        mended.extend((is_mended || is_sheet_misread && !plain.is_empty()).then_some(node.id()));
        declared.push(plain);
    }
    let mut broad = Vec::new();
    for (_, declarations) in rules.iter().filter(|rule| rule.0.specificity()[..2] == [0, 0]) {
        declarations.iter().for_each(|&declaration| declare(declaration, &mut broad));
    }
    Ok(Cascade { declared, mended, broad })
}

fn declare(declaration: Declaration, all: &mut Declarations) {
    if let Some(name) = known_property(declaration.name) {
        all.push((name.into(), declaration.value.trim().into()));
    } else if declaration.name == "font"
        && let Ok(font) = svgtypes::FontShorthand::from_str(declaration.value)
    {
        all.push(("font-style".into(), font.font_style.unwrap_or("normal").into()));
        all.push(("font-weight".into(), font.font_weight.unwrap_or("normal").into()));
        all.push(("font-size".into(), font.font_size.into()));
        all.push(("font-family".into(), font.font_family.into()));
        let height = stylesheet::line_height(declaration.value);
        all.extend(height.map(|height| ("line-height".into(), height.into())));
    } else {
        all.push((declaration.name.to_owned().into(), declaration.value.trim().into()));
    }
}

struct Selectable<'a>(roxmltree::Node<'a, 'a>);

impl simplecss::Element for Selectable<'_> {
    fn parent_element(&self) -> Option<Self> {
        self.0.parent_element().map(Self)
    }

    fn prev_sibling_element(&self) -> Option<Self> {
        self.0.prev_sibling_element().map(Self)
    }

    fn has_local_name(&self, name: &str) -> bool {
        self.0.tag_name().name() == name
    }

    fn attribute_matches(&self, name: &str, operator: AttributeOperator) -> bool {
        self.0.attribute(name).is_some_and(|value| operator.matches(value))
    }

    fn pseudo_class_matches(&self, class: PseudoClass) -> bool {
        matches!(class, PseudoClass::FirstChild) && self.0.prev_sibling_element().is_none()
    }
}
