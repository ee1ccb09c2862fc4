//! All the style that something is drawn with, in one spelling whichever editor wrote it.
//!
//! No property is left out for being unknown: only those that editors write for their own use, that
//! have their initial value, or that cannot show on such an object.

use std::collections::BTreeMap;
use std::str::FromStr;
use std::sync::LazyLock;

use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};
use svgtypes::LengthListParser;

use super::element::Element;
use super::fonts::{FontSpec, Typography};
use super::markup::{Digits, Tag};
use super::property::is_inherited;
use super::shape::Shape;
use super::style::{self, Colour, Style};
use super::words::Words;
use crate::geometry::growth;

/// What editors write for their own use, and what only places text that is placed anyway.
static BOOKKEEPING: Words = Words::new(
    "color enable-background isolation line-height marker overflow solid-color \
    solid-opacity stop-color stop-opacity text-align text-anchor white-space",
);
const LENGTHS: [&str; 6] = [
    "stroke-width",
    "stroke-dasharray",
    "stroke-dashoffset",
    "letter-spacing",
    "word-spacing",
    "baseline-shift",
];
/// The initial values other than `normal`. A property is absent if it has one of its own.
const INITIAL_VALUES: [(&str, &str); 18] = [
    (
        "auto",
        "alignment-baseline color-rendering cursor dominant-baseline font-kerning image-rendering inline-size pointer-events shape-rendering text-rendering",
    ),
    (
        "none",
        "clip-path filter font-size-adjust marker-end marker-mid marker-start mask shape-inside stroke stroke-dasharray text-decoration text-decoration-line text-shadow text-transform vector-effect",
    ),
    (
        "0",
        "baseline-shift inline-size letter-spacing shape-margin shape-padding stroke-dashoffset text-indent word-spacing",
    ),
    ("1", "fill-opacity opacity stroke-opacity"),
    ("#000000", "fill text-decoration-color"),
    ("400", "font-weight"),
    ("baseline", "alignment-baseline baseline-shift"),
    ("butt", "stroke-linecap"),
    ("miter", "stroke-linejoin"),
    // Illustrator writes its own usual limit on every stroke.
    ("4", "stroke-miterlimit"),
    ("10", "stroke-miterlimit"),
    ("nonzero", "clip-rule fill-rule"),
    ("inline", "display"),
    ("visible", "visibility"),
    ("ltr", "direction"),
    ("horizontal-tb", "writing-mode"),
    ("mixed", "text-orientation"),
    ("solid", "text-decoration-style"),
];
/// Inkscape's rise of a superscript and of a subscript, in the em of the text round it.
const SUPERSCRIPT: f64 = 0.4;
const SUBSCRIPT: f64 = -0.2;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(untagged)]
pub(crate) enum PropertyValue {
    Words(String),
    Lengths(Vec<f64>),
}

/// By name. Lengths are in the root's user units until they are [scaled](Self::scaled).
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Properties(BTreeMap<String, PropertyValue>);

impl PropertyValue {
    /// As it is written, with lengths multiplied by `unit`.
    pub(crate) fn written(&self, unit: f64, digits: Digits) -> String {
        match self {
            Self::Words(words) => words.clone(),
            Self::Lengths(all) => {
                all.iter().map(|length| digits.number(length * unit)).collect::<Vec<_>>().join(",")
            }
        }
    }

    fn is_like(&self, other: &Self, slack: f64) -> bool {
        match (self, other) {
            (Self::Lengths(a), Self::Lengths(b)) => {
                a.len() == b.len() && a.iter().zip(b).all(|(a, b)| (a - b).abs() <= slack)
            }
            _ => self == other,
        }
    }
}

fn initial_values(name: &str) -> impl Iterator<Item = &'static str> {
    static BY_NAME: LazyLock<FxHashMap<&str, Vec<&str>>> = LazyLock::new(|| {
        let mut all: FxHashMap<&str, Vec<&str>> = FxHashMap::default();
        for (value, names) in INITIAL_VALUES {
            names.split(' ').for_each(|name| all.entry(name).or_default().push(value));
        }
        all
    });
    BY_NAME.get(name).into_iter().flatten().copied().chain([if name == "font-family" {
        "sans-serif"
    } else {
        "normal"
    }])
}

fn is_bookkeeping(name: &str) -> bool {
    name.starts_with("-inkscape")
        || name.starts_with("color-interpolation")
        || BOOKKEEPING.has(name)
}

impl<'a> Shape<'a> {
    /// Those of its element, through the clone that shows it.
    pub(crate) fn properties(&self, object: Element<'a>, top: Element<'a>) -> Properties {
        let (element, clone) = (self.element, Some(self.object).filter(|&own| own != self.element));
        // A clone stands in for what is round its original.
        let round = clone.and_then(Element::original).and_then(Element::parent);
        let holders = (element.ancestors().take_while(|&up| Some(up) != round))
            .chain(clone.into_iter().flat_map(Element::ancestors));
        element.properties_from(holders, [object, top], self.scale(), &self.style)
    }
}

impl<'a> Element<'a> {
    /// What it is drawn with, as a part of `object`. Nothing is inherited from above `top`.
    pub(crate) fn properties(self, object: Self, top: Self) -> Properties {
        self.properties_from(self.ancestors(), [object, top], self.scale(), self.style())
    }

    fn scale(self) -> f64 {
        growth(self.transform())
    }

    fn properties_from(
        self,
        holders: impl Iterator<Item = Self>,
        [object, top]: [Self; 2],
        scale: f64,
        style: &Style,
    ) -> Properties {
        let (mut found, mut is_inside) = (BTreeMap::new(), true);
        for holder in holders {
            for (name, value) in holder.declarations().rev() {
                if value != "inherit" && (is_inside || is_inherited(name)) {
                    found.entry(name).or_insert((value, holder));
                }
            }
            is_inside &= holder != object;
            if holder == top {
                break;
            }
        }
        let is_text = self.ancestors().any(Self::is_text);
        let values = found.into_iter().filter_map(|(name, (value, holder))| {
            Some((name.to_owned(), self.canonical(name, value, holder, scale)?))
        });
        let mut properties = Properties(values.collect());
        properties.set_length("font-size", style.font_size() * scale);
        properties.set_length("stroke-width", style.stroke_width() * scale);
        properties.drop_what_cannot_show(is_text || self.is_group());
        properties
    }

    /// Its own declarations that are neither bookkeeping nor initial, each once, as written.
    pub(crate) fn telling_declarations(self) -> BTreeMap<&'a str, &'a str> {
        let mut own: BTreeMap<_, _> = self.declarations().collect();
        own.retain(|name, value| self.canonical(name, value, self, self.scale()).is_some());
        own
    }

    /// `None` for bookkeeping and for an initial value.
    fn canonical(self, name: &str, value: &str, holder: Self, scale: f64) -> Option<PropertyValue> {
        if is_bookkeeping(name) {
            return None;
        }
        let number = || {
            Some(
                f64::from_str(value.trim_end_matches(['%', 'p', 'x'])).ok()?
                    / if value.ends_with('%') { 100.0 } else { 1.0 },
            )
        };
        let words = match name {
            _ if LENGTHS.contains(&name) => return holder.lengths(name, value, scale),
            "fill" | "stroke" | "text-decoration-color" => self.paint(value),
            "font-weight" => {
                FontSpec::parse_weight(value).map_or(value.into(), |weight| weight.to_string())
            }
            "writing-mode" if value.starts_with("tb") => "vertical-rl".into(),
            "writing-mode" if !value.starts_with("vertical") => return None,
            // Editors keep an opacity in 256ths.
            _ => number()
                .filter(|_| !name.starts_with("font"))
                .map_or(value.into(), |number| ((100.0 * number).round() / 100.0).to_string()),
        };
        let is_initial =
            name != "font-family" && initial_values(name).any(|initial| initial == words);
        (!is_initial).then_some(PropertyValue::Words(words))
    }

    fn paint(self, value: &str) -> String {
        let value = if value == "currentColor" {
            self.style().get("color").unwrap_or("black")
        } else {
            value
        };
        let opaque = svgtypes::Color::from_str(value).ok().filter(|colour| colour.alpha == u8::MAX);
        opaque.map_or(value.into(), |c| Colour([c.red, c.green, c.blue]).to_string())
    }

    fn lengths(self, name: &str, value: &str, scale: f64) -> Option<PropertyValue> {
        let own = self.style().font_size();
        let outer = self.parent().map_or(own, |parent| parent.style().font_size());
        let lengths: Vec<f64> = match (name, value) {
            ("baseline-shift", "super") => vec![SUPERSCRIPT * outer],
            ("baseline-shift", "sub") => vec![SUBSCRIPT * outer],
            _ => LengthListParser::from(value)
                .map_while(Result::ok)
                .map(|length| style::resolve(length, own, outer))
                .collect(),
        };
        let lengths: Vec<f64> = lengths.into_iter().map(|length| length * scale).collect();
        let tells = lengths.iter().all(|length| length.is_finite())
            && lengths.iter().any(|&length| length != 0.0);
        tells.then_some(PropertyValue::Lengths(lengths))
    }
}

impl Properties {
    fn drop_what_cannot_show(&mut self, has_text: bool) {
        let has_stroke = self.words("stroke").is_some() && self.length("stroke-width") > Some(0.0);
        let (has_fill, is_dashed) =
            (self.words("fill") != Some("none"), self.0.contains_key("stroke-dasharray"));
        let is_of_text = |name: &str| {
            ["font", "text-", "letter-", "word-", "writing-", "direction"]
                .iter()
                .any(|start| name.starts_with(start))
        };
        self.0.retain(|name, _| match name.as_str() {
            "stroke-dashoffset" => has_stroke && is_dashed,
            "fill-opacity" | "fill-rule" => has_fill,
            "clip-rule" => false,
            name if name.starts_with("stroke") || name == "paint-order" => has_stroke,
            name => has_text || !is_of_text(name),
        });
    }

    pub(crate) fn get(&self, name: &str) -> Option<&PropertyValue> {
        self.0.get(name)
    }

    pub(crate) fn words(&self, name: &str) -> Option<&str> {
        match self.0.get(name)? {
            PropertyValue::Words(words) => Some(words),
            PropertyValue::Lengths(_) => None,
        }
    }

    pub(crate) fn lengths(&self, name: &str) -> &[f64] {
        match self.0.get(name) {
            Some(PropertyValue::Lengths(lengths)) => lengths,
            _ => &[],
        }
    }

    pub(crate) fn length(&self, name: &str) -> Option<f64> {
        self.lengths(name).first().copied()
    }

    pub(crate) fn set_words(&mut self, name: &str, words: impl Into<String>) {
        self.set(name, PropertyValue::Words(words.into()));
    }

    pub(crate) fn set_length(&mut self, name: &str, length: f64) {
        self.set(name, PropertyValue::Lengths(vec![length]));
    }

    pub(crate) fn set(&mut self, name: &str, value: PropertyValue) {
        let is_initial = matches!(&value, PropertyValue::Words(words) if name != "font-family" && initial_values(name).any(|own| own == words));
        if is_initial {
            self.0.remove(name)
        } else {
            self.0.insert(name.to_owned(), value)
        };
    }

    pub(crate) fn retain(&mut self, mut keeps: impl FnMut(&str, &PropertyValue) -> bool) {
        self.0.retain(|name, value| keeps(name, value));
    }

    pub(crate) fn iter(&self) -> impl Iterator<Item = (&str, &PropertyValue)> {
        self.0.iter().map(|(name, value)| (name.as_str(), value))
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// With every length multiplied by `factor`, and rounded.
    #[must_use]
    pub(crate) fn scaled(mut self, factor: f64, digits: Digits) -> Self {
        for value in self.0.values_mut() {
            if let PropertyValue::Lengths(lengths) = value {
                lengths.iter_mut().for_each(|length| *length = digits.round(*length * factor));
            }
        }
        self
    }

    /// What must be set on something with the properties `old` to give it these. Lengths that differ
    /// by no more than `slack` count as the same.
    pub(crate) fn changes_from(&self, old: &Self, slack: f64) -> Self {
        if self == old {
            return Self::default();
        }
        let new = self.respelt_as(old);
        let zero = PropertyValue::Lengths(vec![0.0]);
        let differs = |name: &&String| {
            let [new, old] = [&new, old].map(|all| all.0.get(*name).unwrap_or(&zero));
            !new.is_like(old, slack)
        };
        let value = |name: &String| {
            let initial =
                || PropertyValue::Words(initial_values(name).next().unwrap_or_default().into());
            (name.clone(), new.0.get(name).cloned().unwrap_or_else(initial))
        };
        let has_stroke = new.0.contains_key("stroke");
        let names = new
            .0
            .keys()
            .chain(old.0.keys().filter(|name| has_stroke || !name.starts_with("stroke-")));
        Self(names.filter(differs).map(value).collect())
    }

    /// With the changes of [`Self::changes_from`] made.
    #[must_use]
    pub(crate) fn changed(mut self, changes: &Self) -> Self {
        changes.iter().for_each(|(name, value)| self.set(name, value.clone()));
        self
    }

    /// With a font that an editor has only spelt another way as it was in `old`.
    fn respelt_as(&self, old: &Self) -> Self {
        let fold = |all: &Self| {
            all.words("font-family")
                .unwrap_or("sans-serif")
                .to_lowercase()
                .replace(['\'', '"', ' '], "")
        };
        let (mut new, families, known) = (self.clone(), fold(self), fold(old));
        let first = families.split(',').next().unwrap_or("");
        // Illustrator writes PostScript names, such as ArialMT and Arial-BoldMT.
        let (stem, face) =
            first.split_once('-').filter(|_| first != "sans-serif").unwrap_or((first, ""));
        let is_known = |old: &str| old == stem.trim_end_matches("mt") || old == first;
        // The generic family that ends every list is another font than those before it.
        let (named, _) = known.rsplit_once(',').unwrap_or((&known, ""));
        if named.split(',').any(is_known) || first == known.split(',').next().unwrap_or("") {
            new.0.remove("font-family");
            new.0.extend(
                old.0
                    .get_key_value("font-family")
                    .map(|(name, value)| (name.clone(), value.clone())),
            );
            if face.contains("bold") && first != known.split(',').next().unwrap_or("") {
                new.set_words("font-weight", "700");
            }
            if face.contains("italic") {
                new.set_words("font-style", "italic");
            }
        }
        new
    }

    /// Sets them all on `tag`, with lengths multiplied by `unit`.
    pub(crate) fn apply(&self, tag: Tag, unit: f64, digits: Digits) -> Tag {
        self.iter()
            .fold(tag, |tag, (name, value)| tag.with_property(name, value.written(unit, digits)))
    }

    /// All that decides how wide its letters are set.
    pub(crate) fn font(&self) -> FontSpec {
        let size = self.length("font-size").unwrap_or(1.0);
        let thousandths = |name| (1000.0 * self.length(name).unwrap_or(0.0) / size).round() as i16;
        let says = |name, word| self.words(name).is_some_and(|words| words.contains(word));
        FontSpec {
            family: self.words("font-family").unwrap_or("").to_owned(),
            weight: self.words("font-weight").and_then(FontSpec::parse_weight).unwrap_or(400),
            italic: says("font-style", "italic") || says("font-style", "oblique"),
            condensed: says("font-stretch", "condensed"),
            tracking: thousandths("letter-spacing"),
            typography: Typography {
                word_spacing: thousandths("word-spacing"),
                small_caps: says("font-variant", "small-caps"),
                features: self.features(),
                right_to_left: says("direction", "rtl"),
            },
        }
    }

    /// The OpenType features that are switched, as in `smcp=1`.
    fn features(&self) -> Vec<String> {
        const SWITCHES: [(&str, &str); 12] = [
            ("small-caps", "smcp=1"),
            ("all-small-caps", "smcp=1,c2sc=1"),
            ("oldstyle-nums", "onum=1"),
            ("lining-nums", "lnum=1"),
            ("tabular-nums", "tnum=1"),
            ("proportional-nums", "pnum=1"),
            ("diagonal-fractions", "frac=1"),
            ("ordinal", "ordn=1"),
            ("super", "sups=1"),
            ("sub", "subs=1"),
            ("no-common-ligatures", "liga=0,clig=0"),
            ("discretionary-ligatures", "dlig=1"),
        ];
        let variants = self
            .0
            .keys()
            .filter(|name| name.starts_with("font-variant"))
            .filter_map(|name| self.words(name));
        let switched = variants
            .flat_map(str::split_whitespace)
            .filter_map(|word| Some(SWITCHES.iter().find(|own| own.0 == word)?.1));
        let lists = switched.chain(self.words("font-feature-settings"));
        lists.flat_map(|list| list.split(',')).map(|feature| feature.trim().to_owned()).collect()
    }
}
