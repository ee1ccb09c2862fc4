//! A small map for each behaviour is compared with its picture, so that any change in the drawing is seen.
//!
//! `METROINK_RENEW=1` writes the pictures instead.

use std::fs::{self, File};
use std::path::{Path, PathBuf};

use image::RgbImage;
use image::codecs::png::{CompressionType, FilterType, PngEncoder};
use kurbo::Vec2;
use metroink::{Format, Options, Raster, Resolution, Solver};

use crate::canvas::Canvas;

const WIDTH: u32 = 480;
/// Sixteen levels of each colour halve the files, and still show every edge.
const LEVEL_STEP: u8 = 17;
/// Anti-aliasing may differ by this much in a colour. A shift by half a pixel differs by more.
const TOLERANCE: u8 = 3 * LEVEL_STEP;
/// What follows this in a drawing is added once the rest has been solved, as an edit.
const THEN: &str = "<!-- then -->";

fn file(name: &str, ending: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(format!("tests/drawings/golden/{name}.{ending}"))
}

fn solved(name: &str) -> Canvas {
    let svg = fs::read_to_string(file(name, "svg")).unwrap();
    let Some((first, edit)) = svg.split_once(THEN) else { return Canvas::new(svg).solved() };
    Canvas::new(format!("{first}</svg>")).solved().with("</svg>", edit).solved()
}

fn picture(map: &Canvas) -> RgbImage {
    let format = Format::Png(Raster::new(Resolution::Width(WIDTH)));
    let png = Solver::with_embedded_fonts().export(map.svg.as_bytes(), format, &Options::default());
    let mut picture = image::load_from_memory(&png.unwrap()).unwrap().into_rgb8();
    for level in picture.iter_mut() {
        *level = level.saturating_add(LEVEL_STEP / 2) / LEVEL_STEP * LEVEL_STEP;
    }
    picture
}

fn save(picture: &RgbImage, path: &Path) {
    let file = File::create(path).unwrap();
    let encoder = PngEncoder::new_with_quality(file, CompressionType::Best, FilterType::NoFilter);
    picture.write_with_encoder(encoder).unwrap();
}

fn are_alike(a: &RgbImage, b: &RgbImage) -> bool {
    a.dimensions() == b.dimensions()
        && a.iter().zip(b.iter()).all(|(a, b)| a.abs_diff(*b) <= TOLERANCE)
}

fn assert_looks_like(name: &str, map: &Canvas) {
    assert_eq!(map.warnings(), [""; 0]);
    let (new, golden) = (picture(map), file(name, "png"));
    if image::open(&golden).is_ok_and(|old| are_alike(&old.into_rgb8(), &new)) {
        return;
    }
    if std::env::var_os("METROINK_RENEW").is_some() {
        return save(&new, &golden);
    }
    let changed = Path::new(env!("CARGO_TARGET_TMPDIR")).join(format!("golden-{name}.png"));
    save(&new, &changed);
    panic!(
        "{} differs from {}. If it is as good, renew it with METROINK_RENEW=1.",
        changed.display(),
        golden.display()
    );
}

macro_rules! goldens {
    ($($name:ident),*) => {$(
        #[test]
        fn $name() {
            assert_looks_like(stringify!($name), &solved(stringify!($name)));
        }
    )*};
}

goldens!(octilinear, orthogonal, curvilinear, stretch, size, kept);
goldens!(ring, bundle, hub, services, names, geography, walk);
goldens!(handle, relations, lock, region, focus, course, route, callouts, border, keep_out);

#[test]
fn junction() {
    let dragged = solved("junction").dragging("metroink-foundry-station", Vec2::new(-20.0, 45.0));
    assert_looks_like("junction", &dragged.solved());
}

#[test]
fn a_name_that_moves_by_a_pixel_is_seen() {
    let map = solved("junction");
    let nudged = map.clone().dragging("metroink-foundry-name", Vec2::new(1.0, 0.0));
    assert!(!are_alike(&picture(&map), &picture(&nudged)));
}
