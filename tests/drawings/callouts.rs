//! Pictures and cards: whose they are, and how they are moved.

use kurbo::{ParamCurve, Rect, Vec2};
use metroink::Options;

use crate::canvas::{Canvas, assert_near};

fn card(id: &str, name: &str, size: (u32, u32)) -> String {
    format!(
        "<rect id='{id}' inkscape:label='{name}' x='-300' width='{}' height='{}'/>",
        size.0, size.1
    )
}

fn with_card(layer: &str, name: &str) -> Canvas {
    Canvas::town().with_layer(layer, &card("card", name, (90, 60))).solved()
}

#[test]
fn cards_of_mixed_sizes_are_moved_whole_onto_the_page_with_a_leader_each() {
    let cards = [
        ("a", "Zoo", (160, 110)),
        ("b", "Central", (40, 90)),
        ("c", "Central", (70, 24)),
        ("d", "Pier", (100, 100)),
    ];
    let body: String = cards.iter().map(|&(id, name, size)| card(id, name, size)).collect();
    let solved = Canvas::town()
        .with_layer("Callouts", &format!("<g transform='scale(1.25)'>{body}</g>"))
        .solved();
    assert_eq!(
        (solved.svg.matches("data-for=\"callout\"").count(), solved.warnings()),
        (4, vec![])
    );
    for (id, _, (width, _)) in cards {
        let bounds = solved.rect(id);
        assert!(
            Rect::new(0., 0., 1200., 800.).contains_rect(bounds)
                && (bounds.width() - 1.25 * f64::from(width)).abs() < 1e-6
        );
        assert!(cards.iter().all(|other| other.0 == id || !solved.rect(other.0).overlaps(bounds)));
    }
    let leader = solved.path("metroink-s8-leader");
    assert!(solved.rect("a").inset(1.0).contains(leader.segments().last().unwrap().end()));
}

#[test]
fn a_dropped_card_is_given_its_station_and_keeps_a_name_of_its_own() {
    let town = Canvas::town().solved();
    let over = |name: &str| {
        format!(
            "transform='translate({},{})' width='30' height='20'",
            town.at(name).x - 9.0,
            town.at(name).y - 9.0
        )
    };
    let cards = format!(
        "<rect id='rect1' {}/><rect id='rect2' inkscape:label='Crane' {}/>",
        over("Zoo"),
        over("Pier")
    );
    let solved = town.clone().with_layer("Callouts", &cards).solved();
    assert_eq!([solved.label("rect1"), solved.label("rect2")], ["Zoo", "Crane [station=Pier]"]);
    assert_eq!(solved.solved_from_scratch().svg.matches("data-for=\"callout\"").count(), 2);
}

#[test]
fn a_card_that_belongs_nowhere_is_left_where_it_is() {
    let solved = with_card("Callouts", "Zooo");
    assert!(solved.warning("unknown-station").hint.contains("\"Zoo\""));
    assert_eq!(solved.attribute("card", "transform"), None);
}

#[test]
fn a_moved_card_keeps_its_place_beside_its_station() {
    let placed = with_card("Callouts", "Mill [side=s]");
    let offset = |map: &Canvas| (map.rect("card").center() - map.at("Mill")).to_point();
    let shift = Vec2::new(-15.0, 45.0);
    let solved = placed.clone().dragging("card", shift).solved();
    assert!(solved.label("card").starts_with("Mill [side=s dx="));
    assert_near(offset(&solved.solved_from_scratch()), offset(&placed) + shift, 1.0);
}

#[test]
fn resizing_a_card_does_not_fix_its_place() {
    assert_eq!(
        with_card("Callouts", "Mill").setting("card", "width", "140").solved().label("card"),
        "Mill"
    );
}

#[test]
fn side_and_place_say_where_a_card_goes() {
    let [north, south] = ["Mill [side=n]", "Mill [side=s]"].map(|name| with_card("Callouts", name));
    assert!(
        north.rect("card").y1 < north.at("Mill").y && south.rect("card").y0 > south.at("Mill").y
    );
    let border = with_card("Callouts [place=border]", "Central").rect("card");
    assert!(
        [border.x0, border.y0, 1200.0 - border.x1, 800.0 - border.y1].iter().any(|&gap| gap < 40.0)
    );
}

#[test]
fn under_overflow_drop_the_lowest_priority_is_parked_beside_the_page() {
    let cards = card("kept", "Zoo [priority=5]", (640, 420)) + &card("parked", "Pier", (640, 420));
    let solved = Canvas::town()
        .with_layer("Callouts", &cards)
        .with_settings("overflow=drop size=14")
        .solved();
    assert_eq!(solved.warning("callout-parked").object.as_deref(), Some("parked"));
    assert!(!Rect::new(0., 0., 1200., 800.).overlaps(solved.rect("parked")));
}

#[test]
fn a_missing_picture_keeps_its_box_and_is_warned_of() {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("a b.png"), b"").unwrap();
    let picture = |name: &str, link: &str| {
        format!("<image inkscape:label='{name}' href='{link}' width='60' height='40'/>")
    };
    let pictures = picture("Zoo", "a%20b.png")
        + &picture("Pier", "gone.png")
        + &picture("Mill", "data:image/png;base64,");
    let mut options = Options::default();
    options.folder = Some(folder.path().to_owned());
    let solved = Canvas::town().with_layer("Callouts", &pictures).try_solve(&options).unwrap();
    assert_eq!(
        (solved.warnings(), solved.svg.matches("data-for=\"callout\"").count()),
        (vec!["missing-picture"], 3)
    );
    assert!(solved.warning("missing-picture").message.contains("gone.png"));
}

#[test]
fn a_text_and_a_group_are_callouts_too_and_their_leaders_start_at_the_station() {
    let objects = "<text id='words' inkscape:label='Zoo' x='-300' font-size='14'>Open daily</text>\
        <g id='group' inkscape:label='Pier'><rect x='-300' y='50' width='60' height='40'/><text x='-295' y='70'>Boats</text></g>";
    let solved = Canvas::town().with_layer("Callouts", objects).solved();
    for (object, id, name) in [("words", "s8", "Zoo"), ("group", "s15", "Pier")] {
        let leader = format!("metroink-{id}-leader");
        assert!(solved.attribute(object, "transform").is_some());
        assert_eq!(
            ["class", "data-station", "data-for"]
                .map(|key| solved.attribute(&leader, key).unwrap()),
            ["metroink-leader", id, "callout"]
        );
        let start = solved.path(&leader).segments().next().unwrap().start();
        assert_near(start, solved.at(name), 0.6 * solved.em());
    }
}

#[test]
fn a_card_keeps_off_an_object_that_is_kept_out() {
    let placed = with_card("Callouts", "Mill");
    let taken = placed.rect("card");
    let logo = format!("<rect x='{}' y='{}' width='90' height='60'/>", taken.x0, taken.y0);
    assert!(!placed.with_layer("Keep out", &logo).solved().rect("card").overlaps(taken));
}
