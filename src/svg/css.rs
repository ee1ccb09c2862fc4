//! Today's CSS, put in the terms that SVG 1.1 has: variables and wide colours.

use std::borrow::Cow;
use std::sync::Arc;

use svgtypes::Paint;

/// The properties set on one element, weakest first.
pub(super) type Declarations = Vec<(Cow<'static, str>, Arc<str>)>;

/// Variables may name each other, and in a loop.
const MOST_SUBSTITUTIONS: usize = 8;
const LONGEST_VALUE: usize = 1000;

/// Puts in the values of variables, which `lookup` finds on the ancestors, and passes over the paints that cannot
/// be read, so that the one before counts. Returns whether anything has changed.
pub(super) fn mend(declared: &mut Declarations, lookup: impl Fn(&str) -> Option<Arc<str>>) -> bool {
    let mut has_changed = false;
    for place in (0..declared.len()).rev() {
        let (name, written) = declared[place].clone();
        let mut value = Some(Arc::clone(&written));
        if written.contains("var(") && !name.starts_with("--") {
            let own = |wanted: &str| {
                declared.iter().rev().find(|(name, _)| name == wanted).map(|own| Arc::clone(&own.1))
            };
            value = substituted(&written, |wanted| own(wanted).or_else(|| lookup(wanted)))
                .map(Arc::from);
        }
        if matches!(&*name, "fill" | "stroke" | "color" | "stop-color") {
            let has_fallback = declared[..place].iter().any(|(other, _)| *other == name);
            value = value.and_then(|value| readable(value, has_fallback));
        }
        has_changed |= value.as_ref() != Some(&written);
        match value {
            Some(value) => declared[place].1 = value,
            None => drop(declared.remove(place)),
        }
    }
    has_changed
}

fn substituted(value: &str, lookup: impl Fn(&str) -> Option<Arc<str>>) -> Option<String> {
    let mut value = value.to_owned();
    for _ in 0..MOST_SUBSTITUTIONS {
        let Some((before, rest)) = value.rsplit_once("var(") else { return Some(value) };
        let (inside, after) = rest.split_once(')')?;
        let (name, fallback) = inside
            .split_once(',')
            .map_or((inside, None), |(name, fallback)| (name, Some(fallback.trim())));
        let found = lookup(name.trim());
        value = Some(format!("{before}{}{after}", found.as_deref().or(fallback)?))
            .filter(|value| value.len() < LONGEST_VALUE)?;
    }
    None
}

/// A paint without its colour for the press, or a wide colour as the nearest that sRGB has.
fn readable(paint: Arc<str>, has_fallback: bool) -> Option<Arc<str>> {
    let press = ["icc-color(", "icc-named-color(", "device-cmyk(", "cielab("]
        .iter()
        .find_map(|word| paint.find(word));
    let paint = press.map_or(Arc::clone(&paint), |start| paint[..start].trim().into());
    match Paint::from_str(&paint) {
        Ok(_) => Some(paint),
        Err(_) if has_fallback => None,
        Err(_) => wide(&paint).map(Arc::from),
    }
}

/// `color(display-p3 1 0.5 0)` or `color(srgb …)`.
fn wide(colour: &str) -> Option<String> {
    const FROM_P3: [[f64; 3]; 3] =
        [[1.2249, -0.2249, 0.0], [-0.0421, 1.0421, 0.0], [-0.0196, -0.0786, 1.0982]];
    const GAMMA: f64 = 2.2;
    let mut words =
        colour.strip_prefix("color(")?.split([' ', ')', '/']).filter(|word| !word.is_empty());
    let is_p3 = words.next()? == "display-p3";
    let mut channel = || Some(words.next()?.parse::<f64>().ok()?.clamp(0.0, 1.0).powf(GAMMA));
    let linear = [channel()?, channel()?, channel()?];
    let mixed = if is_p3 {
        FROM_P3.map(|row| row.iter().zip(linear).map(|(share, own)| share * own).sum())
    } else {
        linear
    };
    let [red, green, blue] =
        mixed.map(|channel: f64| (255.0 * channel.clamp(0.0, 1.0).powf(1.0 / GAMMA)).round() as u8);
    Some(format!("#{red:02x}{green:02x}{blue:02x}"))
}
