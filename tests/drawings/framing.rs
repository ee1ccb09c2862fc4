//! The page gets other units or margins, or the map is moved on it, and all on the map stays together.

use kurbo::{Affine, Vec2};

use crate::canvas::{Canvas, assert_near};
use crate::geography::{area, zoned};

/// The town with two handles, a lake, a placed card and a fixed size.
fn steered() -> Canvas {
    let lake = area("lake", "M100,600 h200 v120 h-200Z").replace("id='lake' ", "");
    let card = "<rect id='card' inkscape:label='Mill [dx=10 dy=70]' width='60' height='40'/>";
    let town = Canvas::town().with_layer("Geography", &lake).with_layer("Callouts", card);
    let town = town.with_settings("size=16").solved();
    let town = town.dragging("metroink-s8-station", Vec2::new(50.0, 30.0)).solved();
    town.dragging("metroink-s11-station", Vec2::new(-40.0, -30.0)).solved()
}

impl Canvas {
    /// As Inkscape leaves a drawing whose layers were all moved, on a page of this size.
    fn repaged(self, motion: Affine, width: f64, height: f64) -> Self {
        let matrix = motion.as_coeffs().map(|factor| factor.to_string()).join(",");
        let document = roxmltree::Document::parse(&self.svg).unwrap();
        let layers = document.root_element().children().filter(|node| node.has_tag_name("g"));
        let mut svg = self.svg.clone();
        for start in layers.map(|layer| layer.range().start).rev() {
            svg.insert_str(start + "<g".len(), &format!(" transform='matrix({matrix})'"));
        }
        Self::new(svg.replacen("0 0 1200 800", &format!("0 0 {width} {height}"), 1))
    }

    fn assert_follows(&self, before: &Self, motion: Affine) {
        for name in before.names() {
            assert_near(self.at(name), motion * before.at(name), 0.02 * self.em());
        }
        assert_eq!((self.warnings(), self.layer("Rescued")), (vec![], None));
    }
}

#[test]
fn other_units_change_nothing_on_paper() {
    let (map, factor) = (steered(), 25.4 / 96.0);
    let motion = Affine::scale(factor);
    let solved = map.clone().repaged(motion, 1200.0 * factor, 800.0 * factor).solved();
    solved.assert_follows(&map, motion);
    assert!((solved.em() / map.em() - factor).abs() < 1e-4);
    assert_near(solved.rect("card").center(), motion * map.rect("card").center(), 0.1);
    let corners = |map: &Canvas| map.report().geography[0].points.clone();
    for ([x, y], [old_x, old_y]) in corners(&solved).into_iter().zip(corners(&map)) {
        assert_near((x, y).into(), motion * kurbo::Point::new(old_x, old_y), 0.1);
    }
    assert!(solved.layer("Frame").is_none() && !solved.svg.contains("on=map"));
}

#[test]
fn a_drag_in_the_same_save_as_new_units_is_still_a_drag() {
    let (map, motion, by) = (steered(), Affine::scale(3.0), Vec2::new(0.0, 50.0));
    let dragged = map.clone().dragging("metroink-s1-station", by);
    let solved = dragged.repaged(motion, 3600.0, 2400.0).solved();
    assert_near(solved.at("Westgate"), motion * (map.at("Westgate") + by), 0.5 * solved.em());
    assert_near(solved.at("Heath"), motion * map.at("Heath"), 0.5 * solved.em());
}

#[test]
fn another_margin_leaves_a_steered_map_as_it_is() {
    let map = steered();
    for (left, top) in [(90.0, 40.0), (0.0, 0.0), (-10.0, -10.0)] {
        let motion = Affine::translate((left, top));
        let (width, height) = (1200.0 + left + 60.0_f64.copysign(left) / 6.0, 800.0 + 2.0 * top);
        map.clone().repaged(motion, width, height).solved().assert_follows(&map, motion);
    }
}

#[test]
fn a_map_that_nobody_steered_fills_a_larger_page() {
    let town = Canvas::town().solved();
    assert!(town.clone().repaged(Affine::IDENTITY, 2400.0, 1600.0).solved().em() > 1.5 * town.em());
}

#[test]
fn a_zone_over_the_map_keeps_its_stations_however_the_map_is_moved() {
    let standing = zoned();
    let redrawn = standing.clone().setting("zone", "display", "none").solved();
    for map in [standing, redrawn] {
        let held = map.held("zone");
        for motion in ["translate(290,130) scale(0.6)", "translate(-30,20)", "scale(0.6,0.9)"] {
            let moved = map.clone().setting("metroink-map", "transform", motion).solved();
            assert_eq!(moved.held("zone"), held, "{motion}");
        }
        let shifted = map.clone().repaged(Affine::translate((300.0, 200.0)), 1800.0, 1200.0);
        assert_eq!(shifted.solved().held("zone"), held);
        assert_eq!(map.repaged(Affine::scale(0.25), 300.0, 200.0).solved().held("zone"), held);
    }
}
