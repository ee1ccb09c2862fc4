//! Gives each line a name that a rider could read, and a colour of its own.

use svgtypes::Color;

use super::atlas::{Atlas, AtlasLine};

/// For lines that come without a colour: distinct side by side, and all dark enough for white paper.
const PALETTE: [u32; 12] = [
    0xd7263d, 0x1b6ac9, 0x1e9e4a, 0xf08c00, 0x8e44ad, 0x00a3b4, 0x8b5a2b, 0xe8579c, 0x9aa800,
    0x24357a, 0x6b7280, 0x0b6b57,
];
/// Colours that are farther apart than this can be told apart as thin lines.
const DISTINCT: f64 = 110.0;
/// A colour this close to white would vanish on the page. Feeds give white when they have none.
const NEARLY_WHITE: u8 = 240;
/// The most lines that may share the colour of their trunk and still be told apart.
const FAMILY: usize = 3;

/// Whether it is a key of some database, such as `0x1785cd0`, `de:08111:6118` or `1048576`.
pub(super) fn is_raw_id(name: &str) -> bool {
    let digits = name.chars().filter(char::is_ascii_digit).count();
    let is_one_word = name.is_ascii() && !name.contains(' ');
    is_one_word
        && (name.starts_with("0x")
            || digits > 5
            || digits > 0 && name.len() > 6 && name.contains([':', '_']))
}

/// Names a line that has only an id after its two farthest ends.
pub(super) fn name(atlas: &mut Atlas) {
    let Atlas { lines, stations, .. } = atlas;
    let mut renamed = Vec::new();
    for line in lines.iter_mut().filter(|line| is_raw_id(&line.name)) {
        let around = line.neighbours();
        let ends: Vec<usize> =
            around.iter().filter(|(_, next)| next.len() == 1).map(|(end, _)| *end).collect();
        let pairs = ends
            .iter()
            .enumerate()
            .flat_map(|(place, &b)| ends[..place].iter().map(move |&a| [a, b]));
        let span = |ends: &[usize; 2]| stations[ends[0]].at.distance(stations[ends[1]].at);
        let name = match pairs.max_by(|a, b| span(a).total_cmp(&span(b))) {
            Some([from, to]) => format!("{} – {}", stations[from].name, stations[to].name),
            None => ends
                .iter()
                .chain(around.keys())
                .take(1)
                .map(|&stop| format!("{} loop", stations[stop].name))
                .collect(),
        };
        renamed.push(std::mem::replace(&mut line.name, name));
        line.is_name_made_up = true;
    }
    let what = "these lines have only an id, and are named after their ends";
    atlas.warn(
        "unnamed-line",
        what,
        renamed.iter().map(String::as_str),
        "Rename them as you like.",
    );
}

/// A colour that most lines share is their operator's, and tells none from another.
pub(super) fn paint(lines: &mut [AtlasLine]) {
    let stated: Vec<Option<Color>> = lines.iter().map(|line| line.colour).collect();
    for line in lines.iter_mut() {
        let sharing = stated.iter().filter(|&&other| other == line.colour).count();
        let is_common = sharing > 1 && sharing == stated.len()
            || sharing > FAMILY && 2 * sharing > stated.len();
        line.colour =
            line.colour.filter(|c| !is_common && c.red.min(c.green).min(c.blue) < NEARLY_WHITE);
    }
    let mut used: Vec<Color> = lines.iter().filter_map(|line| line.colour).collect();
    let palette =
        PALETTE.map(u32::to_be_bytes).map(|[_, red, green, blue]| Color::new_rgb(red, green, blue));
    let levels = || (0..7).map(|level| 20 + 34 * level);
    let cube = levels().flat_map(|red| {
        levels().flat_map(move |green| levels().map(move |blue| Color::new_rgb(red, green, blue)))
    });
    let spare: Vec<Color> =
        cube.filter(|c| u32::from(c.red) + 2 * u32::from(c.green) < 560).collect();
    for line in lines.iter_mut().filter(|line| line.colour.is_none()) {
        let gap = |colour: &Color| {
            used.iter().map(|other| difference(*colour, *other)).fold(f64::MAX, f64::min)
        };
        let farthest = || spare.iter().copied().max_by(|a, b| gap(a).total_cmp(&gap(b)));
        line.colour = palette.into_iter().find(|colour| gap(colour) > DISTINCT).or_else(farthest);
        used.extend(line.colour);
    }
}

/// With each channel weighed roughly as the eye does.
fn difference(a: Color, b: Color) -> f64 {
    let squared = |a: u8, b: u8| f64::from(a.abs_diff(b)).powi(2);
    (3.0 * squared(a.red, b.red) + 4.0 * squared(a.green, b.green) + 2.0 * squared(a.blue, b.blue))
        .sqrt()
}
