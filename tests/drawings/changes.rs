//! Whatever the solver was asked, a change to it is answered.

use kurbo::{Point, Shape, Vec2};

use crate::canvas::{Canvas, dot};

#[test]
fn a_parked_callout_follows_the_edge_of_a_widened_page() {
    let town = Canvas::town()
        .with_layer("Frame", "<rect x='40' y='40' width='1120' height='720'/>")
        .with_layer("Callouts", "<rect id='card' inkscape:label='Zoo' width='1150' height='90'/>")
        .solved();
    assert!(town.rect("card").x0 > 1200.0);
    let page = "width=\"1200\" height=\"800\" viewBox=\"0 0 1200 800\"";
    let wider = town.clone().with(page, "viewBox='0 0 1600 800'").solved();
    assert!(wider.rect("card").x0 > 1600.0);
    assert!(wider.at("Zoo").distance(town.at("Zoo")) < 0.2 * town.em());
}

#[test]
fn a_page_that_grows_to_the_left_takes_a_framed_map_along_unchanged() {
    let town = Canvas::town()
        .with_layer("Frame", "<rect id='frame' x='40' y='40' width='1120' height='720'/>")
        .solved();
    // A handle leaves a map that a new fit would not repeat.
    let town = town.dragging("metroink-s8-station", Vec2::new(60.0, 0.0)).solved();
    let by = Vec2::new(400.0, 0.0);
    let layers: Vec<String> = town.read("layer1", |lines| {
        let layers = lines.parent().unwrap().children().filter(|node| node.has_tag_name("g"));
        layers.filter_map(|layer| layer.attribute("id").map(str::to_owned)).collect()
    });
    let wider = layers.iter().fold(town.clone(), |map, layer| map.dragging(layer, by));
    let page = "width=\"1200\" height=\"800\" viewBox=\"0 0 1200 800\"";
    let wider = wider.dragging("frame", by).with(page, "viewBox='0 0 1600 800'").solved();
    assert!((wider.em() / town.em() - 1.0).abs() < 0.002);
    for name in town.names() {
        assert!(wider.at(name).distance(town.at(name) + by) < 0.1 * town.em(), "{name}");
    }
}

#[test]
fn a_course_of_the_same_length_round_the_other_side_is_followed() {
    let stations =
        ["A", "B", "C", "D", "E", "F"].into_iter().zip([50., 200., 500., 700., 1000., 1150.]);
    let dots: String = stations.map(|(name, x)| dot(name, (x, 400.))).collect();
    let lines = "<path id='Outer' stroke='red' d='M 200,400 L 600,100 L 1000,400'/>\
        <path id='Inner' stroke='blue' d='M 50,400 H 1150'/>";
    let rise = |map: &Canvas| {
        let middle = |id| map.path(id).bounding_box().center().y;
        middle("metroink-Inner-line") - middle("metroink-Outer-line")
    };
    let above = Canvas::sketch(lines, &dots).solved();
    let below = above.clone().with("L 600,100", "L 600,700").solved();
    assert!(rise(&above) > 0.0 && rise(&below) < 0.0, "{} {}", rise(&above), rise(&below));
}

#[test]
fn a_kept_out_shape_that_is_reshaped_within_its_box_is_kept_clear() {
    let town = Canvas::town().solved();
    let name = |map: &Canvas| {
        Point::new(map.number("metroink-s8-name", "x"), map.number("metroink-s8-name", "y"))
    };
    // A box with a corner on the name, and first the half of it that is away from there.
    let (near, away) = (name(&town), name(&town) - town.at("Zoo"));
    let far = near + 6.0 * town.em() * Vec2::new(away.x.signum(), away.y.signum());
    let half = |tip: Point| {
        format!("M {},{} L {},{} L {},{} Z", tip.x, tip.y, near.x, far.y, far.x, near.y)
    };
    let clear = town.with_layer("Keep out", &format!("<path d='{}'/>", half(far))).solved();
    let covered = clear.clone().with(&half(far), &half(near)).solved();
    assert!(name(&covered).distance(name(&clear)) > 0.2 * clear.em());
}
