//! What the map repeats is stored once, and stays the designer's to use.

use base64::Engine;
use base64::prelude::BASE64_STANDARD;
use kurbo::{Point, Vec2};
use metroink::Options;
use resvg::tiny_skia::{Color, Pixmap};

use crate::appearance::colours;
use crate::canvas::{Canvas, placement};
use crate::services::trunk;

const MAGENTA: [u8; 3] = [255, 0, 255];

/// The link of an embedded picture that is all magenta.
fn photograph() -> String {
    let mut picture = Pixmap::new(8, 8).unwrap();
    picture.fill(Color::from_rgba8(255, 0, 255, 255));
    format!("data:image/png;base64,{}", BASE64_STANDARD.encode(picture.encode_png().unwrap()))
}

fn picture(attributes: &str) -> String {
    format!("<image {attributes} width='20' height='20' href='{}'/>", photograph())
}

/// A magenta square of so many strips, the first of which alone is `#ff01ff`.
fn strips(attributes: &str, count: usize) -> String {
    let strip = |n: usize| {
        let (colour, y) =
            (if n == 0 { "#ff01ff" } else { "#ff00ff" }, 20.0 * n as f64 / count as f64);
        format!("<path d='M0,{y}H20V20H0Z' fill='{colour}'/>")
    };
    format!("<g {attributes}>{}</g>", (0..count).map(strip).collect::<String>())
}

/// It is at every station, and is a line's badge, in the legend and the index too.
fn with_icon(icon: impl Fn(&str) -> String) -> Canvas {
    let icons =
        icon("id='lift' inkscape:label='lift'") + &icon("inkscape:label='A' transform='scale(2)'");
    (trunk([""; 4], [""; 5]).with_settings("icons=lift").with_layer("Icons", &icons))
        .with_layer("Legend", "<rect x='50' y='600' width='400' height='170'/>")
        .with_layer("Index", "<rect x='500' y='600' width='600' height='170'/>")
        .solved()
}

impl Canvas {
    fn in_map(&self, words: &str) -> usize {
        self.markup("metroink-map").matches(words).count()
    }

    /// In the middle of the first clone in an object, all of which show a square of 20.
    fn colour_of(&self, id: &str) -> [u8; 3] {
        let middle = self.read(id, |object| {
            let clone = object.descendants().find(|part| part.has_tag_name("use")).unwrap();
            placement(clone) * Point::new(10.0, 10.0)
        });
        colours(self, [middle])[0]
    }

    /// As editors do that have no clones, and as Unlink Clone does.
    fn unlinked(self, id: &str) -> Self {
        let symbol = self.read(id, |group| {
            let clone = group.first_element_child().unwrap();
            clone.attributes().find(|own| own.name() == "href").unwrap().value()[1..].to_owned()
        });
        let markup = self.markup(&symbol);
        let content = markup[markup.find('>').unwrap() + 1..markup.rfind('<').unwrap()].to_owned();
        self.editing(id, |old| {
            let group = old.replace(&format!("<use xlink:href=\"#{symbol}\""), "<g");
            group.replacen("/>", &format!(">{content}</g>"), 1)
        })
    }
}

#[test]
fn a_picture_and_a_heavy_drawing_are_stored_once_and_show_everywhere() {
    for (map, mark) in [
        (with_icon(picture), photograph()),
        (with_icon(|attributes| strips(attributes, 100)), "#ff01ff".to_owned()),
    ] {
        assert_eq!((map.in_map(&mark), map.warnings()), (1, vec![]));
        assert!(map.in_map("<use") > 12);
        assert_eq!(
            ["metroink-Mill-icon", "metroink-WestA-badge"].map(|id| map.colour_of(id)),
            [MAGENTA; 2]
        );
    }
}

#[test]
fn the_record_does_not_grow_with_an_icon() {
    let record = |count: usize| {
        with_icon(|attributes| strips(attributes, count)).markup("metroink-record").len()
    };
    assert!(record(2000) < record(100) + 200);
}

#[test]
fn own_symbols_and_pictures_of_the_geography_that_are_clones_stay_so() {
    let clone = |x: u32, y: u32| format!("<use href='#tree' x='{}' y='{}'/>", x - 10, y - 10);
    let stations: String = (1..6).map(|n| clone(200 * n, 400)).collect();
    let map = Canvas::sketch("<path d='M200,400H1000'/>", &stations)
        .with("<g id='Lines'", &format!("<defs>{}</defs><g id='Lines'", picture("id='tree'")))
        .with_layer("Geography", &(1..6).map(|n| clone(200 * n, 100)).collect::<String>())
        .with_settings("symbol=own")
        .solved();
    assert_eq!((map.in_map(&photograph()), map.in_map("<use")), (1, 10));
    let station = &map.report().stations[2];
    assert_eq!(colours(&map, [(station.x, station.y).into()]), [MAGENTA]);
}

#[test]
fn a_clone_that_is_unlinked_is_no_change_but_one_that_is_then_repainted_is() {
    assert_eq!(with_icon(picture).unlinked("metroink-Mill-icon").solved().warnings(), [""; 0]);
    let map = with_icon(|attributes| strips(attributes, 100)).unlinked("metroink-Mill-icon");
    assert_eq!(map.solved().warnings(), [""; 0]);
    let repainted = map.editing("metroink-Mill-icon", |old| old.replace("#ff01ff", "#123456"));
    assert!(repainted.solved().layer("Rescued").unwrap().contains("#123456"));
}

#[test]
fn a_clone_that_is_rescued_or_copied_out_outlives_its_icon_and_the_map() {
    let map = with_icon(picture);
    let faded = map.clone().editing("metroink-Mill-icon", |old| {
        old.replace("<use", "<use id='mine' opacity='0.999' filter='blur(0)'")
    });
    let copy = map.markup("metroink-Mill-icon").replace("metroink-Mill-icon", "mine");
    let copied = map.clone().with_layer(
        "Artwork",
        &format!("<g xmlns:xlink='http://www.w3.org/1999/xlink'>{copy}</g>"),
    );
    for saved in [faded, copied] {
        let solved = saved.dragging("mine", Vec2::new(0.0, -200.0)).solved();
        assert_eq!(solved.svg.matches(&photograph()).count(), 3);
        assert_eq!(solved.colour_of("metroink-Mill-icon"), MAGENTA);
        let bare = solved.without("lift").solved().without("metroink-map");
        assert_eq!(bare.colour_of("mine"), MAGENTA);
    }
}

#[test]
fn a_map_that_could_not_be_opened_again_is_not_written() {
    // Nested nearly as deep as a file may be, which the layers of Map then add to.
    let depth = 197;
    let icon = format!(
        "<g inkscape:label='lift'>{}<rect width='9' height='9'/>{}</g>",
        "<g opacity='0.999'>".repeat(depth),
        "</g>".repeat(depth)
    );
    let sketch = trunk([""; 4], [""; 5]).with_layer("Icons", &icon);
    assert_eq!(sketch.solved().warnings(), [""; 0]);
    let refusal = sketch.with_settings("icons=lift").try_solve(&Options::default()).err().unwrap();
    assert_eq!(refusal.code, "too-large");
    assert!(refusal.message.contains("with its map"), "{}", refusal.message);
}
