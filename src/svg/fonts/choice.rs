//! From the font that is asked for to the face that is used.

use svgtypes::FontFamily;
use usvg::fontdb::Style;
use usvg::{FontData, FontKey, FontResolver};

use super::installed::{EMBEDDED, FaceId, FontSearch, Installed, fold};
use super::{FontSpec, Fonts, lock};

/// Families with the same widths, so that one can be measured in another's place.
const SANS: &[&str] = &["Arial", "Liberation Sans", "Arimo", "Helvetica", "ArialMT"];
const SERIF: &[&str] =
    &["Times New Roman", "Liberation Serif", "Tinos", "Times", "TimesNewRomanPSMT"];
const MONO: &[&str] = &["Courier New", "Liberation Mono", "Cousine", "Courier", "CourierNewPSMT"];
const TWINS: [&[&str]; 6] = [
    SANS,
    SERIF,
    MONO,
    &["Arial Narrow", "Liberation Sans Narrow"],
    &["Calibri", "Carlito"],
    &["Cambria", "Caladea"],
];

/// Tried in order for characters that a font lacks, before every other file is opened.
const FALLBACKS: [&str; 9] = [
    EMBEDDED,
    "Noto Sans CJK JP",
    "Hiragino Sans",
    "PingFang SC",
    "Yu Gothic",
    "Microsoft YaHei",
    "Malgun Gothic",
    "Apple SD Gothic Neo",
    "Noto Sans",
];

/// The face chosen for a row of text.
#[derive(Clone)]
pub(super) struct FaceChoice {
    /// The font to write so that editors draw what was measured.
    pub(super) written: FontSpec,
    /// The face, then those for the characters that it lacks. Never empty.
    pub(super) faces: Vec<FaceId>,
    /// The family that was asked for and is not installed, and the one used in its place.
    pub(super) substitution: Option<(String, String)>,
    /// A character that no installed font has.
    pub(super) lacking: Option<char>,
}

/// A face for a font, and whether it is the family asked for or a twin of it.
struct FaceMatch {
    face: FaceId,
    /// The weight and slant, with any that a PostScript name implies.
    spec: FontSpec,
    is_substitute: bool,
}

impl Installed {
    pub(super) fn choose(&mut self, spec: &FontSpec, text: &str) -> FaceChoice {
        let letters = || text.chars().filter(|&c| is_drawn(c));
        let usual = self.choices.get(spec).cloned().unwrap_or_else(|| {
            let usual = self.choose_for(spec, "");
            self.choices.entry(spec.clone()).or_insert(usual).clone()
        });
        if self.covers(usual.faces[0], letters()) { usual } else { self.choose_for(spec, text) }
    }

    fn choose_for(&mut self, spec: &FontSpec, text: &str) -> FaceChoice {
        let asked = families(&spec.family);
        let FaceMatch { face, spec, is_substitute } = self.find(&asked, spec);
        let letters = || text.chars().filter(|&c| is_drawn(c));
        let family = self.faces[face].family().to_owned();
        let mut names: Vec<String> = asked.iter().filter_map(named).collect();
        let substitution =
            names.first().filter(|_| is_substitute).map(|asked| (asked.clone(), family.clone()));
        if names.is_empty() && SANS.contains(&family.as_str()) {
            names.extend(SANS[..3].iter().map(|&twin| twin.to_owned()));
        }
        names.push(family);

        let (mut faces, mut lacking) = (vec![face], None);
        if !self.covers(face, letters()) {
            let absent: Vec<char> = letters().filter(|&c| !self.covers(face, [c])).collect();
            let mut others = Vec::new();
            for c in absent {
                if !others.iter().any(|&other| self.covers(other, [c])) {
                    let other = self.fallback(c, &spec, &[]);
                    lacking = lacking.or(other.is_none().then_some(c));
                    others.extend(other);
                }
            }
            // One face for the whole row reads better, and every program then draws it alike.
            if let Some(whole) = others.iter().copied().find(|&other| self.covers(other, letters()))
            {
                faces = vec![whole];
                names.insert(0, self.faces[whole].family().to_owned());
            } else {
                faces.extend(&others);
            }
            names.extend(others.iter().map(|&other| self.faces[other].family().to_owned()));
        }
        let generic = asked.iter().find(|family| named(family).is_none());
        let generic = generic.unwrap_or(&FontFamily::SansSerif);
        FaceChoice {
            written: FontSpec { family: format!("{}, {generic}", css_list(&names)), ..spec },
            faces,
            substitution,
            lacking,
        }
    }

    fn find(&mut self, families: &[FontFamily], spec: &FontSpec) -> FaceMatch {
        let mut spec = spec.clone();
        let mut is_substitute = false;
        for (place, family) in families.iter().chain([&FontFamily::SansSerif]).enumerate() {
            // A generic family that only stands in for a missing one is the same on every machine.
            let is_asked = place == 0 && !families.is_empty() && named(family).is_none();
            let generic = if matches!(family, FontFamily::Named(_)) {
                &FontFamily::SansSerif
            } else {
                family
            };
            let preferred =
                if is_asked { self.preferred(&generic.to_string()) } else { Vec::new() };
            let faces = match family {
                _ if !preferred.is_empty() => preferred,
                FontFamily::Named(name) => self.named_or_twin(name, &mut spec),
                FontFamily::Serif => self.first_of(SERIF),
                FontFamily::Monospace => self.first_of(MONO),
                _ => self.first_of(SANS),
            };
            if let Some(face) = self.closest(&faces, &spec) {
                return FaceMatch {
                    face,
                    spec,
                    is_substitute: is_substitute && named(family).is_none(),
                };
            }
            is_substitute = true;
        }
        let face = self.closest(&self.embedded(), &spec).expect("the embedded font is sound");
        FaceMatch { face, spec, is_substitute }
    }

    /// A PostScript name, such as `Arial-BoldMT`, also sets the weight and slant in `spec`.
    fn named_or_twin(&mut self, name: &str, spec: &mut FontSpec) -> Vec<FaceId> {
        let (family, style) = name.rsplit_once('-').unwrap_or((name, ""));
        let style = style.to_lowercase();
        let weights =
            [("black", 900), ("semibold", 600), ("bold", 700), ("medium", 500), ("light", 300)];
        if let Some((_, weight)) = weights.iter().find(|(word, _)| style.contains(word)) {
            spec.weight = *weight;
        }
        spec.italic |=
            style.contains("italic") || style.contains("oblique") || style.ends_with("it");

        // Monotype's names end in MT, or have it after the style: `TimesNewRomanPS-ItalicMT`.
        let spellings = [name, family, &format!("{family}MT")].map(fold);
        let is_it = |twin: &&str| spellings.contains(&fold(twin));
        let twins = TWINS.iter().find(|twins| twins.iter().any(is_it)).copied().unwrap_or_default();
        self.first_of(&[&[name, family], twins].concat())
    }

    fn first_of(&mut self, names: &[&str]) -> Vec<FaceId> {
        let tries = [FontSearch::LikelyFiles, FontSearch::LikelyRegistered, FontSearch::AllFiles]
            .into_iter();
        (tries.flat_map(|search| names.iter().map(move |name| (name, search))))
            .map(|(name, search)| self.named(name, search))
            .find(|faces| !faces.is_empty())
            .unwrap_or_default()
    }

    fn closest(&self, faces: &[FaceId], spec: &FontSpec) -> Option<FaceId> {
        faces.iter().copied().min_by_key(|&face| {
            let info = &self.faces[face].info;
            let width = info.stretch.to_number().abs_diff(if spec.condensed { 3 } else { 5 });
            let slant = (info.style != Style::Normal) != spec.italic;
            (width, slant, info.weight.0.abs_diff(spec.weight))
        })
    }

    fn fallback(&mut self, c: char, spec: &FontSpec, used: &[FaceId]) -> Option<FaceId> {
        let of_family = |fonts: &mut Self, name: &str, search| {
            let faces = fonts.named(name, search);
            fonts
                .closest(&faces, spec)
                .filter(|face| !used.contains(face) && fonts.covers(*face, [c]))
        };
        FALLBACKS.iter().find_map(|name| of_family(self, name, FontSearch::LikelyFiles)).or_else(
            || {
                let any = self.any_having(c)?;
                let family = self.faces[any].family().to_owned();
                of_family(self, &family, FontSearch::AllFiles).or(Some(any))
            },
        )
    }
}

/// Whether a font needs a glyph for it, unlike for joiners and marks of direction.
fn is_drawn(c: char) -> bool {
    !c.is_control()
        && !matches!(c, '\u{ad}' | '\u{200b}'..='\u{200f}' | '\u{202a}'..='\u{202e}' | '\u{2060}'..='\u{2069}')
        && !matches!(c, '\u{fe00}'..='\u{fe0f}' | '\u{feff}')
}

fn families(list: &str) -> Vec<FontFamily> {
    // A name that starts with a digit is not CSS unless it is quoted, but people type it so.
    svgtypes::parse_font_families(list).unwrap_or_else(|_| {
        let names = list.split(',').map(|name| name.trim_matches([' ', '"', '\'']));
        names
            .filter(|name| !name.is_empty())
            .map(|name| FontFamily::Named(name.to_owned()))
            .collect()
    })
}

fn named(family: &FontFamily) -> Option<String> {
    match family {
        FontFamily::Named(name) if !matches!(&*name.to_lowercase(), "sans" | "sans-serif") => {
            Some(name.clone())
        }
        _ => None,
    }
}

/// The names in order, each once.
fn css_list(names: &[String]) -> String {
    let first = |&(index, name): &(usize, &String)| !names[..index].contains(name);
    let quote = |(_, name): (usize, &String)| match name.chars().all(|c| c.is_ascii_alphabetic()) {
        true => name.clone(),
        false => format!("'{}'", name.replace(['\'', '"', '\\', ';'], "")),
    };
    names.iter().enumerate().filter(first).map(quote).collect::<Vec<_>>().join(", ")
}

fn spec_of(font: &usvg::Font) -> FontSpec {
    FontSpec {
        weight: font.weight(),
        italic: font.style() != usvg::FontStyle::Normal,
        condensed: font.stretch() < usvg::FontStretch::Normal,
        ..FontSpec::default()
    }
}

impl FontResolver for Fonts {
    fn select_font(&self, font: &usvg::Font) -> Option<FontKey> {
        Some(FontKey(lock(&self.installed).find(font.families(), &spec_of(font)).face as u64))
    }

    fn select_fallback(&self, c: char, font: &usvg::Font, used: &[FontKey]) -> Option<FontKey> {
        let used: Vec<FaceId> = used.iter().map(|key| key.0 as FaceId).collect();
        lock(&self.installed).fallback(c, &spec_of(font), &used).map(|face| FontKey(face as u64))
    }

    fn load(&self, key: FontKey) -> Option<FontData> {
        lock(&self.installed).data(key.0 as FaceId)
    }
}
