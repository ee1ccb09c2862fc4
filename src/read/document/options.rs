//! Every option: its values, and where it has a meaning.

use icu_locale_core::Locale;
use kurbo::Vec2;

use super::label::split_list;
use super::layers::Role::{
    self, Callouts, Courses, Focus, Geography, Index, KeepOut, Lines, Links, Names, Regions, Route,
    Settings, Stations,
};
use crate::diagnostic::{Diagnostic, quoted};
use crate::model::{Align, LayoutStyle, Overflow, Place, Side};
use crate::svg::{Colour, Document, FontSpec};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Layout {
    Redraw(LayoutStyle),
    Keep,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum SymbolKind {
    Dot,
    Tick,
    Own,
}

/// What becomes of the network off a route.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Others {
    Dim,
    Show,
    Hide,
}

/// Which way trains run on a piece of a line.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Traffic {
    BothWays,
    AsDrawn,
    Reversed,
}

/// The stations that a further `Settings` layer is for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum StationClass {
    Interchanges,
    Termini,
    Stops,
}

/// Which names of a finished drawing are placed again.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Relabel {
    Auto,
    Touching,
    All,
}

/// What aligned stations share.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Axis {
    Level,
    Upright,
}

/// The options that make a group of stations a region.
pub(crate) const REGION_KEYS: [&str; 7] =
    ["rotate", "scale", "lock", "align", "straight", "even", "order"];

type Words<T> = &'static [(&'static str, T)];

pub(crate) const LAYOUTS: Words<Layout> = &[
    ("octilinear", Layout::Redraw(LayoutStyle::Octilinear)),
    ("orthogonal", Layout::Redraw(LayoutStyle::Orthogonal)),
    ("curvilinear", Layout::Redraw(LayoutStyle::Curvilinear)),
    ("stretch", Layout::Redraw(LayoutStyle::Stretch)),
    ("keep", Layout::Keep),
];
/// Clockwise from east, then the word for no side.
pub(crate) const SIDES: Words<Option<Side>> = &[
    ("e", Some(Side::East)),
    ("se", Some(Side::SouthEast)),
    ("s", Some(Side::South)),
    ("sw", Some(Side::SouthWest)),
    ("w", Some(Side::West)),
    ("nw", Some(Side::NorthWest)),
    ("n", Some(Side::North)),
    ("ne", Some(Side::NorthEast)),
    ("auto", None),
];
pub(crate) const JUSTIFIED: Words<Option<Align>> = &[
    ("left", Some(Align::Left)),
    ("centre", Some(Align::Centre)),
    ("center", Some(Align::Centre)),
    ("right", Some(Align::Right)),
    ("auto", None),
];
const AXES: Words<Axis> = &[("level", Axis::Level), ("upright", Axis::Upright)];
const OVERFLOWS: Words<Overflow> = &[("shrink", Overflow::Shrink), ("drop", Overflow::Drop)];
const SYMBOLS: Words<SymbolKind> =
    &[("dot", SymbolKind::Dot), ("tick", SymbolKind::Tick), ("own", SymbolKind::Own)];
const PLACES: Words<Place> = &[("near", Place::Near), ("border", Place::Border)];
const OTHERS: Words<Others> =
    &[("dim", Others::Dim), ("show", Others::Show), ("hide", Others::Hide)];
const TRAFFIC: Words<Traffic> = &[
    ("true", Traffic::AsDrawn),
    ("false", Traffic::BothWays),
    ("reverse", Traffic::Reversed),
    ("yes", Traffic::AsDrawn),
    ("no", Traffic::BothWays),
];
const CLASSES: Words<StationClass> = &[
    ("interchanges", StationClass::Interchanges),
    ("termini", StationClass::Termini),
    ("stops", StationClass::Stops),
];
const RELABELS: Words<Relabel> =
    &[("auto", Relabel::Auto), ("touching", Relabel::Touching), ("all", Relabel::All)];
const AUTO: Words<bool> = &[("auto", true), ("off", false)];
const TRUTHS: Words<bool> = &[("true", true), ("false", false), ("yes", true), ("no", false)];

/// A value as typed. Each way to read it fails with what was expected.
struct Typed<'a> {
    text: &'a str,
    document: &'a Document<'a>,
}

impl Typed<'_> {
    fn word<T: Copy>(&self, words: Words<T>) -> Result<T, String> {
        let found = words.iter().find(|(word, _)| word.eq_ignore_ascii_case(self.text));
        found.map(|&(_, value)| value).ok_or_else(|| {
            format!("one of {}", words.iter().map(|w| w.0).collect::<Vec<_>>().join(", "))
        })
    }

    fn decimal(&self) -> String {
        self.text.replace(',', ".").replace('−', "-").replace([' ', '°'], "").to_lowercase()
    }

    fn number(&self, least: f64, most: f64) -> Result<f64, String> {
        let number = self.decimal().parse().ok().filter(|number| (least..=most).contains(number));
        number.ok_or_else(|| format!("a number from {least} to {most}"))
    }

    fn count(&self, most: u32) -> Result<u32, String> {
        let count = self.text.parse().ok().filter(|count| (1..=most).contains(count));
        count.ok_or_else(|| format!("a whole number from 1 to {most}"))
    }

    fn whole_number(&self, most: i32) -> Result<i32, String> {
        let number = self.decimal().parse().ok().filter(|number| (-most..=most).contains(number));
        number.ok_or_else(|| format!("a whole number from -{most} to {most}"))
    }

    /// `None` for `auto`, which clears what is inherited.
    fn auto_or<T>(&self, read: fn(&Self) -> Result<T, String>) -> Result<Option<T>, String> {
        match self.text.eq_ignore_ascii_case("auto") {
            true => Ok(None),
            false => read(self).map(Some).map_err(|expected| format!("auto, or {expected}")),
        }
    }

    /// `None` for `auto`.
    fn length(&self, may_be_zero: bool) -> Result<Option<f64>, String> {
        /// Shares of the page between which a length can be drawn.
        const SOUND: std::ops::RangeInclusive<f64> = 1e-5..=1.0;
        if self.text.eq_ignore_ascii_case("auto") {
            return Ok(None);
        }
        let page = self.document.page().map_or(1000.0, |page| page.size().max_side());
        let is_sound =
            |&length: &f64| SOUND.contains(&(length / page)) || may_be_zero && length == 0.0;
        let length = self.document.printed_length(&self.decimal()).filter(is_sound);
        length.map(Some).ok_or_else(|| "auto, or a length that fits the page, such as 9pt".into())
    }

    fn colour(&self) -> Result<Colour, String> {
        Colour::parse(self.text).ok_or_else(|| "a colour such as #1b6ac9 or navy".into())
    }

    /// `None` for `none`.
    fn colour_or_none(&self) -> Result<Option<Colour>, String> {
        match self.is_none() {
            true => Ok(None),
            false => self.colour().map(Some).map_err(|expected| format!("none, or {expected}")),
        }
    }

    fn is_none(&self) -> bool {
        self.text.eq_ignore_ascii_case("none")
    }

    /// Up to `most` items, each of up to `longest` characters. `none` clears what is inherited.
    fn list(&self, most: usize, longest: usize) -> Result<Vec<String>, String> {
        let items = split_list(self.text);
        let fits = items.len() <= most && items.iter().all(|item| item.chars().count() <= longest);
        fits.then_some(items).ok_or_else(|| {
            format!("up to {most} items of up to {longest} characters, with ; between them")
        })
    }

    fn language(&self) -> Result<Locale, String> {
        self.text
            .replace('_', "-")
            .parse()
            .map_err(|_| "a language tag such as sv or zh-Hant".into())
    }

    fn weight(&self) -> Result<u16, String> {
        FontSpec::parse_weight(self.text).ok_or_else(|| "normal, bold, or 100 to 900".into())
    }

    fn name(&self) -> Result<String, String> {
        Some(self.text.to_owned()).filter(|text| !text.is_empty()).ok_or_else(|| "a name".into())
    }
}

/// A field's name without the mark that lets it be a keyword.
const fn key_of(field: &str) -> &str {
    if matches!(field.as_bytes(), [b'r', b'#', ..]) { field.split_at(2).1 } else { field }
}

macro_rules! options {
    ($($(#[$doc:meta])* $key:ident: $type:ty = $read:ident($($with:expr),*) in $roles:expr;)*) => {
        /// The options that are set on an object, or for the whole map.
        #[derive(Clone, Debug, Default, PartialEq)]
        pub(crate) struct OptionSet {
            $($(#[$doc])* pub(crate) $key: Option<$type>,)*
        }

        /// Each key, and the roles of the layers in which it has a meaning.
        const KEYS: &[(&str, &[Role])] = &[$((key_of(stringify!($key)), &$roles)),*];

        impl OptionSet {
            /// These options, with those of `outer` where they are not set.
            pub(crate) fn or(self, outer: &Self) -> Self {
                Self { $($key: self.$key.or_else(|| outer.$key.to_owned()),)* }
            }

            fn store(&mut self, key: &str, typed: &Typed) -> Result<(), String> {
                $(if key == key_of(stringify!($key)) {
                    self.$key = Some(typed.$read($($with),*)?);
                })*
                Ok(())
            }
        }
    };
}

options! {
    layout: Layout = word(LAYOUTS) in [Settings];
    /// Whether keep mode places every name afresh.
    relabel: Relabel = word(RELABELS) in [Settings];
    rotate: f64 = number(-360.0, 360.0) in [Settings, Regions, Stations];
    aspect: f64 = number(0.0, 100.0) in [Settings];
    size: Option<f64> = length(false) in [Settings];
    overflow: Overflow = word(OVERFLOWS) in [Settings];
    width: Option<f64> = length(false) in [Settings];
    corners: Option<f64> = length(true) in [Settings];
    bends: f64 = number(0.0, 100.0) in [Settings];
    geography: f64 = number(0.0, 100.0) in [Settings];
    compact: f64 = number(0.0, 100.0) in [Settings];
    leaders: f64 = number(0.0, 100.0) in [Settings];
    variant: u32 = count(1000) in [Settings];
    paper: Colour = colour() in [Settings];
    /// The one whose alphabet orders the index.
    language: Locale = language() in [Settings, Index];
    r#for: StationClass = word(CLASSES) in [Settings];
    badges: bool = word(AUTO) in [Settings, Lines];
    /// In usual line widths.
    thickness: f64 = number(0.1, 5.0) in [Settings, Lines];
    casing: Option<Colour> = colour_or_none() in [Settings, Lines];
    hollow: bool = word(TRUTHS) in [Settings, Lines];
    stack: i32 = whole_number(1000) in [Lines];
    oneway: Traffic = word(TRAFFIC) in [Lines];
    /// What the legend says of a stretch.
    note: String = name() in [Lines];
    /// The lines that pass without stopping.
    skip: Vec<String> = list(100, 200) in [Settings, Stations, Names];
    /// The lines that show no badge there.
    unbadged: Vec<String> = list(100, 200) in [Stations, Names];
    icons: Vec<String> = list(12, 200) in [Settings, Stations, Names];
    code: Vec<String> = list(3, 10) in [Stations, Names];
    /// What its name is sorted as in the index.
    sort: String = name() in [Stations, Names];
    symbol: SymbolKind = word(SYMBOLS) in [Settings, Stations];
    font: String = name() in [Settings, Stations, Names];
    weight: u16 = weight() in [Settings, Stations, Names];
    italic: bool = word(TRUTHS) in [Settings, Stations, Names];
    colour: Colour = colour() in [Settings, Stations, Names];
    tilt: bool = word(AUTO) in [Settings, Stations, Names];
    wrap: bool = word(AUTO) in [Settings, Stations, Names];
    rows: Option<u32> = auto_or(|typed| typed.count(20)) in [Stations, Names];
    justify: Option<Align> = word(JUSTIFIED) in [Stations, Names];
    /// Degrees clockwise.
    angle: Option<f64> = auto_or(|typed| typed.number(-360.0, 360.0)) in [Stations, Names];
    emphasis: f64 = number(0.2, 10.0) in [Settings, Stations, Names];
    side: Option<Side> = word(SIDES) in [Settings, Stations, Names, Callouts];
    priority: f64 = number(-1000.0, 1000.0) in [Settings, Stations, Names, Callouts];
    place: Place = word(PLACES) in [Settings, Callouts];
    /// Whether its name is shown.
    name: bool = word(AUTO) in [Stations, Names];
    /// The side of its station on which badges stand.
    badge: Option<Side> = word(SIDES) in [Stations, Names];
    /// The stations between which a course or a link runs, whatever its ends are near.
    from: String = name() in [Courses, Links];
    to: String = name() in [Courses, Links];
    /// Whether a course's corners are held to the point, and its stops left where they are.
    exact: bool = word(TRUTHS) in [Courses];
    /// Whether a shape was drawn over the map, and not over the sketch.
    on: bool = word(&[("sketch", false), ("map", true)]) in [Geography];
    /// The station of a callout that has a name of its own.
    station: String = name() in [Callouts];
    /// From its station to the centre of a callout or a name that the designer placed.
    dx: Option<f64> = auto_or(|typed| typed.number(-1e9, 1e9)) in [Callouts, Stations, Names];
    dy: Option<f64> = auto_or(|typed| typed.number(-1e9, 1e9)) in [Callouts, Stations, Names];
    scale: f64 = number(0.1, 10.0) in [Focus, Regions, Stations];
    lock: bool = word(TRUTHS) in [Regions, Stations];
    align: Axis = word(AXES) in [Regions, Stations];
    straight: bool = word(TRUTHS) in [Regions, Stations];
    even: bool = word(TRUTHS) in [Regions, Stations];
    /// The names of lines, as they are to run side by side.
    order: Vec<String> = list(100, 200) in [Regions, Stations];
    others: Others = word(OTHERS) in [Settings, Route];
    /// Whether only the stations in a focus or on the route have names and callouts.
    names: bool = word(&[("all", false), ("focus", true)]) in [Settings, Focus, Route, Stations];
    /// Whether the network keeps off the object too.
    lines: bool = word(&[("cross", false), ("avoid", true)]) in [Settings, KeepOut];
    off: bool = word(TRUTHS) in Role::ALL;
}

impl OptionSet {
    /// Whether any of the [`REGION_KEYS`] is set.
    pub(crate) fn makes_a_region(&self) -> bool {
        self.rotate.or(self.scale).is_some()
            || self.lock.or(self.straight).or(self.even).is_some()
            || self.align.is_some()
            || self.order.is_some()
    }

    /// What `dx` and `dy` say, if either does.
    pub(crate) fn offset(&self) -> Option<Vec2> {
        let [dx, dy] = [self.dx, self.dy].map(Option::flatten);
        dx.or(dy).map(|_| Vec2::new(dx.unwrap_or(0.0), dy.unwrap_or(0.0)))
    }

    /// Reads the options of an object in a layer with this role. What is wrong with one goes to
    /// `complain`, worded to follow the object's name.
    pub(crate) fn read(
        pairs: &[(String, String)],
        role: Role,
        document: &Document,
        mut complain: impl FnMut(Diagnostic),
    ) -> Self {
        let mut options = Self::default();
        for (key, text) in pairs {
            let key = if key.eq_ignore_ascii_case("color") {
                "colour".into()
            } else {
                key.to_lowercase()
            };
            match KEYS.iter().find(|(known, _)| *known == key) {
                None => complain(unknown(&key, role)),
                Some((_, roles)) if !roles.contains(&role) => complain(misplaced(&key, roles)),
                Some(_) => {
                    if let Err(expected) = options.store(&key, &Typed { text, document }) {
                        let message = format!("has {} for {key}, which is ignored", quoted(text));
                        let hint = format!("{key} takes {expected}.");
                        complain(Diagnostic::new("bad-option", message, hint));
                    }
                }
            }
        }
        options
    }
}

/// Whether a key is one of a `Settings` layer that says nothing of single stations.
pub(super) fn is_map_wide(key: &str) -> bool {
    // On a group of stations, these two steer a region.
    let is_for_stations =
        |roles: &[Role]| roles.contains(&Stations) && !matches!(key, "rotate" | "names");
    key != "for"
        && KEYS.iter().any(|(known, roles)| {
            *known == key && roles.contains(&Settings) && !is_for_stations(roles)
        })
}

fn unknown(key: &str, role: Role) -> Diagnostic {
    let start: String = key.chars().take(20).collect();
    let nearest = KEYS.iter().min_by_key(|(known, roles)| {
        (strsim::damerau_levenshtein(known, &start), !roles.contains(&role))
    });
    let hint = format!("The nearest option is {}.", nearest.map_or("", |(known, _)| known));
    Diagnostic::new("unknown-option", format!("has the unknown option {}", quoted(key)), hint)
}

fn misplaced(key: &str, roles: &[Role]) -> Diagnostic {
    let places: Vec<&str> = roles.iter().map(|role| role.word()).collect();
    let message = format!("has the option {key}, which means nothing there");
    Diagnostic::new("misplaced-option", message, format!("It belongs in {}.", places.join(" or ")))
}

/// The word for a value.
pub(crate) fn word_for<T: PartialEq>(words: Words<T>, value: &T) -> &'static str {
    words.iter().find(|(_, known)| known == value).map_or("", |(word, _)| word)
}
