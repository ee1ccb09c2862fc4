//! New elements, written with everything escaped.

use std::borrow::Cow;
use std::fmt::{Display, Write};

use kurbo::{Affine, BezPath, PathEl, Point, Rect};

use super::property::{INHERITED, is_presentation_attribute, known_property};

/// An element to be written.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Tag {
    name: Cow<'static, str>,
    attributes: Vec<(Cow<'static, str>, String)>,
    content: Vec<Child>,
}

#[derive(Clone, Debug, PartialEq)]
enum Child {
    Tag(Tag),
    Text(String),
    /// Markup taken from the file.
    Verbatim(String),
}

impl Tag {
    pub(crate) fn new(name: impl Into<Cow<'static, str>>) -> Self {
        Self { name: name.into(), attributes: Vec::new(), content: Vec::new() }
    }

    /// An Inkscape layer, which other editors see as a group.
    pub(crate) fn layer(id: &str, label: &str) -> Self {
        Self::new("g")
            .with("id", id)
            .with("inkscape:groupmode", "layer")
            .with("inkscape:label", label)
    }

    pub(crate) fn rect(bounds: Rect, digits: Digits) -> Self {
        let measures = [
            ("x", bounds.x0),
            ("y", bounds.y0),
            ("width", bounds.width()),
            ("height", bounds.height()),
        ];
        measures
            .into_iter()
            .fold(Self::new("rect"), |tag, (name, value)| tag.with(name, digits.number(value)))
    }

    /// Sets an attribute.
    #[must_use]
    pub(crate) fn with(mut self, name: impl Into<Cow<'static, str>>, value: impl Display) -> Self {
        let (name, value) = (name.into(), value.to_string());
        match self.attributes.iter_mut().find(|(known, _)| *known == name) {
            Some((_, old)) => *old = value,
            None => self.attributes.push((name, value)),
        }
        self
    }

    /// Sets an attribute if there is a value for it.
    #[must_use]
    pub(crate) fn with_some(self, name: &'static str, value: Option<impl Display>) -> Self {
        match value {
            Some(value) => self.with(name, value),
            None => self,
        }
    }

    /// Sets a style property: as an attribute if SVG has one for it, and else in `style`.
    #[must_use]
    pub(crate) fn with_property(self, name: &str, value: impl Display) -> Self {
        match is_presentation_attribute(name) {
            true => self.with(name.to_owned(), value),
            false => self.with_style(name, value),
        }
    }

    /// Adds a declaration to `style`.
    #[must_use]
    pub(crate) fn with_style(self, name: &str, value: impl Display) -> Self {
        let before = self.attribute("style").map(|style| format!("{style};")).unwrap_or_default();
        self.with("style", before + &format!("{name}:{value}").replace(';', ""))
    }

    #[must_use]
    pub(crate) fn child(self, child: Self) -> Self {
        self.children([child])
    }

    #[must_use]
    pub(crate) fn children(mut self, children: impl IntoIterator<Item = Self>) -> Self {
        self.content.extend(children.into_iter().map(Child::Tag));
        self
    }

    #[must_use]
    pub(crate) fn text(mut self, text: impl Into<String>) -> Self {
        self.content.push(Child::Text(text.into()));
        self
    }

    /// Adds markup that is already escaped, because it comes from the file.
    #[must_use]
    pub(crate) fn verbatim(mut self, markup: String) -> Self {
        self.content.push(Child::Verbatim(markup));
        self
    }

    /// Puts such markup before all other content.
    #[must_use]
    pub(crate) fn led_by<'m>(mut self, markup: impl Iterator<Item = &'m str>) -> Self {
        self.content.splice(..0, markup.map(|markup| Child::Verbatim(markup.to_owned())));
        self
    }

    pub(crate) fn attribute(&self, name: &str) -> Option<&str> {
        self.attributes.iter().find(|(known, _)| known == name).map(|(_, value)| value.as_str())
    }

    /// Gives it and each element in it the id that `free` has for the one that it asks for.
    pub(super) fn claim_ids(&mut self, free: &mut impl FnMut(&str) -> String) {
        self.attributes
            .iter_mut()
            .filter(|(name, _)| name == "id")
            .for_each(|(_, id)| *id = free(id));
        for content in &mut self.content {
            if let Child::Tag(tag) = content {
                tag.claim_ids(free);
            }
        }
    }

    pub(super) fn is_text(&self) -> bool {
        self.name == "text"
    }

    fn tags(&self) -> impl Iterator<Item = &Self> {
        self.content.iter().filter_map(|content| match content {
            Child::Tag(tag) => Some(tag),
            _ => None,
        })
    }

    pub(super) fn uses_prefix(&self, prefix: &str) -> bool {
        let has_it = |name: &str| name.split_once(':').is_some_and(|(own, _)| own == prefix);
        has_it(&self.name)
            || self.attributes.iter().any(|(name, _)| has_it(name))
            || self.tags().any(|tag| tag.uses_prefix(prefix))
    }

    /// Repeats every property, inherited ones too, in `style`, which no style sheet overrides.
    pub(super) fn insist(&mut self, inherited: &[(&'static str, String)]) {
        let mut own: Vec<_> = (self.attributes.iter())
            .filter_map(|(name, value)| Some((known_property(name)?, value.replace(';', ""))))
            .collect();
        let passed: Vec<_> = (inherited.iter())
            .filter(|(name, _)| own.iter().all(|(other, _)| other != name))
            .cloned()
            .collect();
        own.extend(passed);
        let written = own.iter().map(|(name, value)| format!("{name}:{value}"));
        let style: Vec<String> =
            written.chain(self.attribute("style").map(str::to_owned)).collect();
        self.attributes.retain(|(name, _)| name != "style");
        if !style.is_empty() {
            self.attributes.push(("style".into(), style.join(";")));
        }
        own.retain(|(name, _)| *name == "font-size" || INHERITED.contains(name));
        for content in &mut self.content {
            if let Child::Tag(tag) = content {
                tag.insist(&own);
            }
        }
    }

    /// The markup, with each child on a line of its own, indented further than `indent`.
    pub(crate) fn render(&self, indent: &str) -> String {
        let mut out = String::new();
        self.write(&mut out, Some(indent));
        out
    }

    fn write(&self, out: &mut String, indent: Option<&str>) {
        out.extend(["<", &self.name]);
        for (name, value) in &self.attributes {
            out.extend([" ", name, "=\"", &escape(value, Some('"')), "\""]);
        }
        if self.content.is_empty() {
            return out.push_str("/>");
        }
        out.push('>');
        // White space inside text would be drawn.
        let holds_text = self.is_text()
            || self.name == "tspan"
            || self.content.iter().any(|c| matches!(c, Child::Text(_)));
        let indent = indent.filter(|_| !holds_text);
        let inner = indent.map(|indent| format!("{indent}  "));
        for content in &self.content {
            out.extend(inner.iter().flat_map(|inner| ["\n", inner]));
            match content {
                Child::Tag(tag) => tag.write(out, inner.as_deref()),
                Child::Text(text) => out.push_str(&escape(text, None)),
                Child::Verbatim(markup) => out.push_str(markup),
            }
        }
        out.extend(indent.into_iter().flat_map(|indent| ["\n", indent]));
        out.extend(["</", &self.name, ">"]);
    }
}

/// Text as it is written between tags, or inside an attribute's `quote` marks.
pub(super) fn escape(text: &str, quote: Option<char>) -> Cow<'_, str> {
    let is_plain = |c: char| {
        !matches!(c, '&' | '<' | '>' | ..' ' | '\u{fffe}' | '\u{ffff}') && Some(c) != quote
    };
    // Only U+FFFE and U+FFFF are special beyond ASCII, and both begin with this byte.
    if text.bytes().all(|byte| is_plain(byte.into()) && byte != 0xef) || text.chars().all(is_plain)
    {
        return text.into();
    }
    let mut out = String::with_capacity(text.len() + 16);
    for c in text.chars() {
        match c {
            _ if is_plain(c) => out.push(c),
            '&' => out.push_str("&amp;"),
            '<' => out.push_str("&lt;"),
            '>' => out.push_str("&gt;"),
            '"' => out.push_str("&quot;"),
            '\'' | '\t' | '\n' | '\r' => out.push_str(&format!("&#{};", u32::from(c))),
            // XML has no way to write the rest.
            _ => out.push(char::REPLACEMENT_CHARACTER),
        }
    }
    out.into()
}

/// How many decimals to write.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Digits(usize);

impl Digits {
    /// For factors and angles, whose errors grow with what they multiply.
    pub(crate) const FINE: Self = Self(8);

    /// For lengths in em.
    pub(crate) const IN_EM: Self = Self(3);

    /// Six figures across a page of this size.
    pub(super) fn for_extent(extent: f64) -> Self {
        Self((5.0 - extent.log10().floor()).clamp(0.0, 15.0) as usize)
    }

    /// The number without trailing zeros.
    pub(crate) fn number(self, value: f64) -> String {
        self.round(value).to_string()
    }

    /// The number as it will be read back.
    pub(crate) fn round(self, value: f64) -> f64 {
        let scale = 10f64.powi(self.0 as i32);
        // Adding zero turns a negative zero into a plain one.
        (value * scale).round() / scale + 0.0
    }

    /// Path data.
    pub(crate) fn path(self, path: &BezPath) -> String {
        let mut data = String::new();
        for step in path {
            let (verb, points): (char, &[Point]) = match step {
                PathEl::MoveTo(to) => ('M', &[to]),
                PathEl::LineTo(to) => ('L', &[to]),
                PathEl::QuadTo(a, to) => ('Q', &[a, to]),
                PathEl::CurveTo(a, b, to) => ('C', &[a, b, to]),
                PathEl::ClosePath => ('Z', &[]),
            };
            data.extend((!data.is_empty()).then_some(' ').into_iter().chain([verb]));
            for point in points {
                let _ = write!(data, " {},{}", self.number(point.x), self.number(point.y));
            }
        }
        data
    }

    /// The value of a `transform` attribute, or `None` if it would do nothing.
    pub(crate) fn transform(self, transform: Affine) -> Option<String> {
        let [a, b, c, d, x, y] = transform.as_coeffs();
        let linear = [a, b, c, d].map(|factor| Self::FINE.number(factor));
        let shift = format!("{},{}", self.number(x), self.number(y));
        match linear == ["1", "0", "0", "1"] {
            true => (shift != "0,0").then(|| format!("translate({shift})")),
            false => Some(format!("matrix({},{shift})", linear.join(","))),
        }
    }
}
