//! Rows of text shaped directly. Going through usvg would build every glyph's outline anew for
//! each name, which takes longer than the rest of reading.

use harfrust::{Buffer, Direction, Feature, ShapeOptions, ShapePlan, ShapePlanKey, ShaperFont};
use kurbo::{Point, Vec2};
use rustc_hash::FxHashMap;
use skrifa::font::Variation;
use skrifa::font::glyph::outline::{DrawOptions, PathSink};
use skrifa::{DrawMemory, GlyphId, Tag};
use unicode_bidi::{BidiInfo, Level};

use super::FontSpec;
use super::installed::{FaceId, Installed};

/// The eight directions, clockwise from east.
const WAYS: [(f64, f64); 8] =
    [(1., 0.), (1., 1.), (0., 1.), (-1., 1.), (-1., 0.), (-1., -1.), (0., -1.), (1., -1.)];
/// The top and bottom, in em, of a glyph that is a picture and has no outline.
const PICTURE: [f64; 2] = [-0.95, 0.25];

/// The size of the small capitals that Inkscape makes from large ones.
const SMALL_CAPITAL: f64 = 0.8;

/// A shaped row, in em from the left end of its baseline, with y down.
#[derive(Default)]
pub(super) struct Shaped {
    pub(super) width: f64,
    pub(super) ink: Vec<Point>,
}

/// Keeps what it learns about each face.
#[derive(Default)]
pub(super) struct Shaper {
    /// By face and weight.
    instances: FxHashMap<(FaceId, u16), Option<Instance>>,
}

struct Instance {
    font: skrifa::Font,
    plans: Vec<ShapePlan>,
    /// Each glyph's farthest points, in font units. `None` if it has no outline data.
    glyphs: FxHashMap<u32, Option<Vec<Point>>>,
}

impl Shaper {
    /// Each character is set in the first of `faces` that has it.
    pub(super) fn shape(
        &mut self,
        text: &str,
        faces: &[FaceId],
        spec: &FontSpec,
        installed: &mut Installed,
    ) -> Shaped {
        let base = if spec.typography.right_to_left { Level::rtl() } else { Level::ltr() };
        let (mut shaped, bidi) = (Shaped::default(), BidiInfo::new(text, Some(base)));
        for paragraph in &bidi.paragraphs {
            let (levels, runs) = bidi.visual_runs(paragraph, paragraph.range.clone());
            for run in runs {
                let is_backwards = levels[run.start].is_rtl();
                let mut parts = by_face(&text[run], faces, installed);
                if is_backwards {
                    parts.reverse();
                }
                for (face, part) in parts {
                    let instance = self.instances.entry((face, spec.weight));
                    if let Some(instance) =
                        instance.or_insert_with(|| Instance::new(face, spec.weight, installed))
                    {
                        instance.add(&part, is_backwards, spec, &mut shaped);
                    }
                }
            }
        }
        shaped
    }
}

fn by_face(text: &str, faces: &[FaceId], installed: &mut Installed) -> Vec<(FaceId, String)> {
    if let [only] = faces {
        return vec![(*only, text.to_owned())];
    }
    let mut parts: Vec<(FaceId, String)> = Vec::new();
    for c in text.chars() {
        let having = faces.iter().copied().find(|&face| installed.covers(face, [c]));
        match parts.last_mut() {
            Some((face, part)) if having.is_none_or(|having| having == *face) => part.push(c),
            _ => parts.push((having.unwrap_or(faces[0]), c.into())),
        }
    }
    parts
}

impl Instance {
    fn new(face: FaceId, weight: u16, installed: &mut Installed) -> Option<Self> {
        let data = installed.data(face)?;
        let weight = Variation::new(Tag::new(b"wght"), f32::from(weight));
        let font = skrifa::Font::new(data.data, data.index)?
            .instance_builder()
            .variations([weight])
            .build();
        Some(Self { font, plans: Vec::new(), glyphs: FxHashMap::default() })
    }

    /// Adds text that runs one way to the right end of a row.
    fn add(&mut self, text: &str, is_backwards: bool, spec: &FontSpec, row: &mut Shaped) {
        let features: Vec<Feature> =
            spec.typography.features.iter().filter_map(|feature| feature.parse().ok()).collect();
        let mut glyph_of_a =
            |features| Some(self.shaped("a", false, features)?.glyph_infos().first()?.glyph_id);
        if !spec.typography.small_caps || glyph_of_a(&features) != glyph_of_a(&[]) {
            return self.add_sized(text, is_backwards, (spec, &features), 1.0, row);
        }
        let letters: Vec<char> = text.chars().collect();
        for alike in letters.chunk_by(|a, b| a.is_lowercase() == b.is_lowercase()) {
            let size = if alike[0].is_lowercase() { SMALL_CAPITAL } else { 1.0 };
            self.add_sized(
                &String::from_iter(alike).to_uppercase(),
                is_backwards,
                (spec, &features),
                size,
                row,
            );
        }
    }

    fn shaped(&mut self, text: &str, is_backwards: bool, features: &[Feature]) -> Option<Buffer> {
        let Self { font, plans, .. } = self;
        let direction = if is_backwards { Direction::RightToLeft } else { Direction::LeftToRight };
        let mut buffer = Buffer::new();
        buffer.push_str(text);
        buffer.set_direction(direction);
        buffer.guess_segment_properties();
        let key = ShapePlanKey::new(font, buffer.script(), direction).features(features);
        let plan = plans.iter().position(|plan| key.matches(plan)).unwrap_or_else(|| {
            plans.push(ShapePlan::new(font, direction, buffer.script(), None, features));
            plans.len() - 1
        });
        let options = ShapeOptions::new().plan(Some(&plans[plan])).features(features);
        harfrust::shape(&ShaperFont::new(font), &mut buffer, options).ok().map(|_| buffer)
    }

    fn add_sized(
        &mut self,
        text: &str,
        is_backwards: bool,
        (spec, features): (&FontSpec, &[Feature]),
        size: f64,
        row: &mut Shaped,
    ) {
        let Some(buffer) = self.shaped(text, is_backwards, features) else { return };
        let Self { font, glyphs, .. } = self;
        let [tracking, word_spacing] =
            [spec.tracking, spec.typography.word_spacing].map(|gap| f64::from(gap) / 1000.0);

        let unit = size / f64::from(font.metrics().units_per_em.max(1));
        for (glyph, place) in buffer.glyph_infos().iter().zip(buffer.glyph_positions()) {
            let advance = f64::from(place.x_advance) * unit;
            let origin = Point::new(
                row.width + f64::from(place.x_offset) * unit,
                -f64::from(place.y_offset) * unit,
            );
            match glyphs.entry(glyph.glyph_id).or_insert_with(|| extremes(font, glyph.glyph_id)) {
                Some(points) => {
                    row.ink.extend(points.iter().map(|point| origin + point.to_vec2() * unit))
                }
                None => row.ink.extend(
                    PICTURE.iter().flat_map(|&y| [origin + (0.0, y), origin + (advance, y)]),
                ),
            }
            row.width += advance + if advance > 0.0 { tracking } else { 0.0 };
            if text.as_bytes().get(glyph.cluster as usize) == Some(&b' ') {
                row.width += word_spacing;
            }
        }
    }
}

fn extremes(font: &skrifa::Font, glyph: u32) -> Option<Vec<Point>> {
    let mut farthest = Farthest(None);
    let outline = font.outline_glyphs().get(GlyphId::new(glyph))?;
    outline.draw(&DrawOptions::default(), DrawMemory::Scratch, &mut farthest).ok()?;
    let mut points = farthest.0.map_or_else(Vec::new, Vec::from);
    points.dedup();
    Some(points)
}

/// Of the points seen, control points included, the farthest in each direction.
struct Farthest(Option<[Point; 8]>);

impl Farthest {
    fn see(&mut self, points: &[(f32, f32)]) {
        for &(x, y) in points {
            let point = Point::new(x.into(), (-y).into());
            for (best, way) in self.0.get_or_insert([point; 8]).iter_mut().zip(WAYS) {
                if (point - *best).dot(Vec2::from(way)) > 0.0 {
                    *best = point;
                }
            }
        }
    }
}

impl PathSink for Farthest {
    fn move_to(&mut self, x: f32, y: f32) {
        self.see(&[(x, y)]);
    }

    fn line_to(&mut self, x: f32, y: f32) {
        self.see(&[(x, y)]);
    }

    fn quad_to(&mut self, ax: f32, ay: f32, x: f32, y: f32) {
        self.see(&[(ax, ay), (x, y)]);
    }

    fn curve_to(&mut self, ax: f32, ay: f32, bx: f32, by: f32, x: f32, y: f32) {
        self.see(&[(ax, ay), (bx, by), (x, y)]);
    }

    fn close(&mut self) {}
}
