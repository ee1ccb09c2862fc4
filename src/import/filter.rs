//! Which part of a source to import.

use std::fmt;
use std::str::FromStr;

use encoding_rs::{Encoding, UTF_8};

use crate::diagnostic::{Diagnostic, quoted};

/// Which part of a source to import, and how to read it. The default takes the rail network.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Filter {
    /// Only these modes. Without modes or routes: rail, metro and tram, or else everything.
    pub modes: Vec<Mode>,
    /// Only the lines with one of these names or ids, in any letter case.
    pub routes: Vec<String>,
    /// Only the stations in this area.
    pub area: Option<Area>,
    /// The encoding of text that is not Unicode, such as `windows-1252`.
    pub encoding: Option<String>,
    /// Stops that are no more than these metres apart are one station, whatever their names.
    pub join: Option<f64>,
    /// Whether a feed's rare trips are drawn too.
    pub all_trips: bool,
}

/// What a line says about itself, for choosing it.
pub(super) struct LineFacts<'a> {
    /// The name to show first, then others that it answers to.
    pub(super) names: Vec<&'a str>,
    pub(super) mode: Option<Mode>,
}

impl Filter {
    /// Which of the offered lines to take. Says which modes the default left out.
    pub(super) fn choose(
        &self,
        offers: &[LineFacts],
        warnings: &mut Vec<Diagnostic>,
    ) -> Result<Vec<bool>, Diagnostic> {
        let answers = |offer: &LineFacts, route: &str| {
            offer.names.iter().any(|name| name.to_lowercase() == route.trim().to_lowercase())
        };
        if let Some(route) = self.routes.iter().find(|r| !offers.iter().any(|o| answers(o, r))) {
            let names = listed(offers.iter().filter_map(|offer| offer.names.first().copied()));
            let message = format!("there is no route {}", quoted(route));
            return Err(Diagnostic::new("import-filter", message, format!("It has {names}.")));
        }
        let on_rails = |offer: &LineFacts| offer.mode.is_some_and(Mode::is_default);
        let by_default =
            self.modes.is_empty() && self.routes.is_empty() && offers.iter().any(on_rails);
        let wanted = |offer: &LineFacts| {
            (self.routes.is_empty() || self.routes.iter().any(|route| answers(offer, route)))
                && (self.modes.is_empty() || offer.mode.is_some_and(|m| self.modes.contains(&m)))
                && (!by_default || offer.mode.is_none() || on_rails(offer))
        };
        let chosen: Vec<bool> = offers.iter().map(wanted).collect();

        let has =
            |mode: &Mode| offers.iter().any(|offer| !wanted(offer) && offer.mode == Some(*mode));
        let others: Vec<&str> = Mode::ALL.iter().filter(|m| has(m)).map(|m| m.name()).collect();
        if !self.modes.is_empty() && !chosen.contains(&true) {
            let hint = match others.is_empty() {
                true => "It does not say what mode its lines are; leave out --mode.".to_owned(),
                false => format!("It has --mode {}.", others.join(",")),
            };
            return Err(Diagnostic::new("import-filter", "no line has the mode asked for", hint));
        }
        if by_default && !others.is_empty() {
            let message = format!("routes by {} were left out", others.join(", "));
            warnings.push(Diagnostic::new("modes-left-out", message, "--mode chooses others."));
        }
        Ok(chosen)
    }

    /// The encoding of text that has no byte-order mark.
    pub(super) fn encoding(&self) -> Result<&'static Encoding, Diagnostic> {
        let Some(label) = &self.encoding else { return Ok(UTF_8) };
        Encoding::for_label_no_replacement(label.as_bytes()).ok_or_else(|| {
            Diagnostic::new("import-filter", format!("{} is no encoding", quoted(label)), ENCODINGS)
        })
    }
}

pub(super) const ENCODINGS: &str = "Save it as UTF-8, or name its encoding, as in --encoding windows-1252 or --encoding shift_jis.";

/// The first few different names, in quotes.
pub(super) fn listed<'a>(names: impl IntoIterator<Item = &'a str>) -> String {
    const SHOWN: usize = 12;
    let mut seen = std::collections::BTreeSet::new();
    let names: Vec<&str> = names.into_iter().filter(|name| seen.insert(*name)).collect();
    let shown = Vec::from_iter(names.iter().take(SHOWN).map(|name| quoted(name))).join(", ");
    match names.len().saturating_sub(SHOWN) {
        0 if names.is_empty() => "none".to_owned(),
        0 => shown,
        more => format!("{shown} and {more} more"),
    }
}

/// A way of travelling.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Mode {
    /// Suburban and long-distance trains.
    Rail,
    /// Underground railways and monorails.
    Metro,
    /// Trams and light rail.
    Tram,
    /// Buses, coaches and trolleybuses.
    Bus,
    /// Boats.
    Ferry,
    /// Funiculars and aerial lifts.
    Cable,
    /// Aircraft, taxis and the rest.
    Other,
}

impl Mode {
    /// Every mode.
    pub const ALL: &[Self] =
        &[Self::Rail, Self::Metro, Self::Tram, Self::Bus, Self::Ferry, Self::Cable, Self::Other];

    /// What `--mode` calls it.
    pub fn name(self) -> &'static str {
        match self {
            Self::Rail => "rail",
            Self::Metro => "metro",
            Self::Tram => "tram",
            Self::Bus => "bus",
            Self::Ferry => "ferry",
            Self::Cable => "cable",
            Self::Other => "other",
        }
    }

    fn is_default(self) -> bool {
        matches!(self, Self::Rail | Self::Metro | Self::Tram)
    }

    /// From a GTFS `route_type`, basic or extended.
    pub(super) fn of_route_type(code: u32) -> Self {
        match code {
            2 | 100..=199 | 300..=399 => Self::Rail,
            1 | 12 | 400..=699 => Self::Metro,
            0 | 5 | 900..=999 => Self::Tram,
            3 | 11 | 200..=299 | 700..=899 => Self::Bus,
            4 | 1000..=1099 | 1200..=1299 => Self::Ferry,
            6 | 7 | 1300..=1499 => Self::Cable,
            _ => Self::Other,
        }
    }
}

/// Reads a mode's name, or OpenStreetMap's word for it.
impl FromStr for Mode {
    type Err = String;

    fn from_str(word: &str) -> Result<Self, String> {
        Ok(match word.trim().to_ascii_lowercase().as_str() {
            "rail" | "train" | "railway" => Self::Rail,
            "metro" | "subway" | "underground" | "monorail" => Self::Metro,
            "tram" | "light_rail" | "streetcar" => Self::Tram,
            "bus" | "coach" | "trolleybus" => Self::Bus,
            "ferry" => Self::Ferry,
            "cable" | "funicular" | "aerialway" => Self::Cable,
            "other" => Self::Other,
            _ => {
                let names: Vec<&str> = Self::ALL.iter().map(|mode| mode.name()).collect();
                return Err(format!("the modes are {}", names.join(", ")));
            }
        })
    }
}

/// A box in the source's own coordinates: degrees for a feed, user units for a drawing.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Area {
    west: f64,
    south: f64,
    east: f64,
    north: f64,
}

impl Area {
    /// An area whose west is greater than its east lies across the 180th meridian.
    pub(super) fn contains(&self, at: kurbo::Point) -> bool {
        let (after, before) = (self.west <= at.x, at.x <= self.east);
        let across = if self.west <= self.east { after && before } else { after || before };
        across && (self.south..=self.north).contains(&at.y)
    }
}

/// Reads `WEST,SOUTH,EAST,NORTH`.
impl FromStr for Area {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let number = |part: &str| part.trim().parse().ok().filter(|n: &f64| n.is_finite());
        match text.split(',').map(number).collect::<Option<Vec<f64>>>().as_deref() {
            Some(&[west, a, east, b]) => Ok(Self { west, south: a.min(b), east, north: a.max(b) }),
            _ => Err("write it as WEST,SOUTH,EAST,NORTH, such as 16.2,48.1,16.5,48.3"),
        }
    }
}

impl fmt::Display for Area {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{},{},{},{}", self.west, self.south, self.east, self.north)
    }
}
