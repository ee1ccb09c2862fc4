//! What is deleted on the map stays deleted, and what is switched off takes its own along.

use metroink::templates;

use crate::acts::stroke;
use crate::canvas::{Canvas, assert_near, dot};
use crate::geography::{area, city};

fn services() -> Canvas {
    Canvas::new(templates::named("services").unwrap().svg).solved()
}

impl Canvas {
    /// How many of a kind are drawn after a solve, which must hold without `Map` too.
    fn left(&self, kind: &str, label: &str) -> usize {
        let solved = self.solved();
        assert_eq!((solved.warnings(), solved.layer("Rescued")), (vec![], None));
        assert!(!solved.report().decisions.is_empty());
        let count = solved.drawn(kind, label).len();
        assert_eq!(solved.solved_from_scratch().drawn(kind, label).len(), count);
        count
    }
}

#[test]
fn a_deleted_icon_badge_casing_legend_or_index_stays_deleted_and_its_like_stay() {
    let map = services();
    let cases = [
        ("icon", "Flights at Airfield"),
        ("casing", "G: Garden"),
        ("core", "Coast railway"),
        ("badge", "L: Local"),
        ("legend", ""),
    ];
    for (kind, label) in cases {
        let others = map.drawn(kind, "").len() - map.drawn(kind, label).len();
        assert_eq!(map.clone().deleting(kind, label).left(kind, ""), others, "{kind}");
    }
    assert_eq!(map.clone().deleting("index", "Index").left("index", ""), 0);
    let badges = map.drawn("badge", "X: Express");
    assert_eq!(map.without(&badges[0]).left("badge", "X: Express"), badges.len() - 1);
}

#[test]
fn a_deleted_arrow_makes_its_track_two_way() {
    let map = services();
    let arrows = map.drawn("arrow", "");
    assert_eq!(map.clone().without(&arrows[1]).left("arrow", ""), arrows.len() - 1);
    assert_eq!(map.clone().without(&arrows[1]).solved().links(), map.links());
    assert_eq!(map.deleting("arrow", "").left("arrow", ""), 0);
}

#[test]
fn a_deleted_stretch_goes_with_the_stations_that_only_it_served() {
    let map = services();
    let dashed = map.drawn("line", "G: Garden").pop().unwrap();
    let deleted = map.clone().without(&dashed);
    assert_eq!(deleted.left("line", "G: Garden"), 1);
    let solved = deleted.solved();
    let gone: Vec<&str> = map.names().into_iter().filter(|n| !solved.names().contains(n)).collect();
    assert_eq!(gone, ["Highfield", "New Acres"]);
}

#[test]
fn a_deleted_lake_text_or_walk_stays_deleted() {
    let shapes = [
        area("lake", "M100,560 h300 v160 h-300Z"),
        area("", "M800,560 h300 v160 h-300Z").replace("id='' ", ""),
        "<text id='words' x='200' y='640' font-size='20'>Mere</text>".to_owned(),
    ];
    let walks = "<path stroke='black' d='M450,400L600,250 M750,400L600,550'/>";
    let map = city().with_geography(&shapes).with_layer("Links", walks).solved();
    for kind in ["shape", "caption", "link"] {
        let drawn = map.drawn(kind, "");
        for id in &drawn {
            assert_eq!(map.clone().without(id).left(kind, ""), drawn.len() - 1, "{id}");
        }
    }
}

#[test]
fn a_cleared_sublayer_or_an_ungrouped_legend_switches_nothing_off() {
    let map = services();
    assert!(map.clone().without("metroink-names").solved().svg == map.svg);
    let ungrouped = map.editing("metroink-key-legend", |old| {
        old[old.find('>').unwrap() + 1..old.rfind("</g>").unwrap()].to_owned()
    });
    assert_eq!(ungrouped.solved().drawn("legend", "").len(), 1);
}

#[test]
fn a_line_that_is_switched_off_takes_its_stations_and_what_refers_to_them_waits() {
    let town = Canvas::town().solved();
    let card = "<rect id='card' inkscape:label='Heath' width='60' height='40'/>";
    let walk = stroke("[from=College to=Harbour]", "black", &[town.at("Mill"), town.at("Zoo")]);
    let map = (town.clone().with_layer("Handles", &dot("Pier", town.at("Pier"))))
        .with_layer("Callouts", card)
        .with_layer("Links", &walk)
        .with("\"Mill\"", "\"Mill [unbadged=Green]\"")
        .solved();
    let off = map.clone().deleting("line", "Green").solved();
    assert_eq!((off.names().len(), off.warnings()), (11, vec![]));
    assert!(off.rect("card").y1 < 0.0);
    assert_near(off.at("Zoo"), map.at("Zoo"), map.em());

    let on = off.with("Green [off=true]", "Green").solved();
    assert_eq!((on.links(), on.report().links.len(), on.warnings()), (map.links(), 1, vec![]));
    assert_near(on.at("Pier"), town.at("Pier"), on.em());
    assert!(on.rect("card").y0 > 0.0);
}
