//! All that works from Inkscape works through Illustrator.

use kurbo::Vec2;
use metroink::templates;

use crate::canvas::{Canvas, assert_near, dot};
use crate::rewriting::{Writer, id_for, saved};

pub const WRITERS: [Writer; 2] = [Writer::Older, Writer::Newer];

impl Canvas {
    pub fn through(&self, writer: Writer) -> Self {
        Self::new(saved(&self.svg, writer))
    }

    /// As the Layers panel renames an object.
    fn calling(self, id: &str, name: &str) -> Self {
        self.setting(id, "id", &id_for(name))
    }

    fn assert_shows(&self, name: &str) {
        assert!(
            self.has(&id_for(name)),
            "no object shows as {name}: {:?}",
            self.report().decisions
        );
    }

    fn assert_clean(&self) {
        assert_eq!(self.warnings(), [""; 0], "{:?}", self.report().warnings);
    }
}

#[test]
fn an_unchanged_save_changes_nothing_on_any_template_or_page() {
    for template in templates::ALL.iter().filter(|own| own.name != "blank") {
        for (writer, unit) in WRITERS.into_iter().zip(["mm", ""]) {
            let (head, rest) = template.svg.split_once("\" height=\"").unwrap();
            let sized =
                format!("{head}{unit}\" height=\"{}", rest.replacen('"', &format!("{unit}\""), 1));
            let map = Canvas::new(sized).solved();
            let lens = format!(
                "<g>{}</g>",
                dot(map.names()[3], (0.0, 0.0)) + &dot(map.names()[4], (0.0, 0.0))
            );
            let map = map.with_layer("Focus", &lens).solved();
            let dragged =
                map.clone().dragging(&map.drawn("station", "")[0], Vec2::new(0.0, 25.0)).solved();
            let back = dragged.through(writer).solved().through(writer).solved();
            assert_eq!(back.warnings(), dragged.warnings());
            let scale = if unit == "mm" { 72.0 / 25.4 } else { 1.0 };
            for name in dragged.names() {
                assert_near(
                    back.at(name),
                    (scale * dragged.at(name).to_vec2()).to_point(),
                    0.02 * back.em(),
                );
            }
            assert_eq!(back.report().decisions, [""; 0]);
        }
    }
}

#[test]
fn each_act_counts_and_shows_in_the_layers_panel() {
    for writer in WRITERS {
        let town = Canvas::town().solved();
        let (by, stop) = (Vec2::new(50.0, 20.0), town.at("Heath").midpoint(town.at("College")));
        let mut map = town.clone().dragging("metroink-s8-station", by).through(writer).solved();
        assert_near(map.at("Zoo"), town.at("Zoo") + by, 0.5 * map.em());
        ["Stations", "Handles", "Zoo", "Zoo_1_", "Red"]
            .iter()
            .for_each(|id| assert!(map.has(id), "{id}"));

        map = map
            .editing("metroink-Mill-name", |old| old.replace(">Mill<", ">Weir 2<"))
            .through(writer)
            .solved();
        map.assert_shows("Weir 2");
        map = map
            .drawing(&dot("", stop).replace("<circle", "<circle id='Newtown'"))
            .through(writer)
            .solved();
        map = map
            .without("metroink-Baths-station")
            .without("metroink-Baths-name")
            .through(writer)
            .solved();
        map.assert_shows("Baths [off=true]");
        let above = map.at("Harbour") - (0.0, 1.5 * map.em());
        let name = map.number("metroink-Harbour-name", "y");
        let shift = Vec2::new(
            map.at("Harbour").x - map.number("metroink-Harbour-name", "x"),
            above.y - name - map.em(),
        );
        map = map.dragging("metroink-Harbour-name", shift).through(writer).solved();
        assert!(map.svg.contains(&format!("id=\"{}", id_for("Harbour [dx="))));

        let last = map.through(writer).solved();
        last.assert_clean();
        let has = |name: &str| last.names().contains(&name);
        assert!(has("Weir 2") && has("Newtown") && !has("Mill") && !has("Baths"));
        assert_near(last.at("Zoo"), town.at("Zoo") + by, 0.5 * last.em());
    }
}

#[test]
fn a_rename_in_either_editor_counts() {
    for writer in WRITERS {
        let town = Canvas::town().with("\"Market\"", "\"Market [skip=Blue]\"");
        let map = town.with_settings("rotate=0").solved();
        // The first save still shows the ids that Inkscape made up, and no options.
        let renamed =
            map.through(writer).calling("s3", "Corn Hall").calling("path2", "Navy").solved();
        renamed.assert_shows("Corn Hall [skip=Navy]");
        assert_eq!(renamed.report().stations[2].passed_by, ["Navy"]);

        let drawn = renamed.through(writer).calling("metroink-Navy-line", "Teal");
        let drawn = drawn.calling("metroink-Zoo-station", "metroink-Zoo-station [weight=bold]");
        let settings = id_for("Settings [rotate=0]");
        let solved =
            drawn.calling(&settings, "Settings [layout=orthogonal]").through(writer).solved();
        solved.assert_clean();
        assert_eq!(
            (&*solved.report().layout, &*solved.report().lines[1].name),
            ("orthogonal", "Teal")
        );
        solved.assert_shows("Zoo [weight=bold]");

        let in_inkscape = solved.renaming("Mill", "Weir").through(writer).solved();
        assert_eq!(in_inkscape.names()[1], "Weir");
        in_inkscape.assert_shows("Weir");
    }
}

#[test]
fn a_template_shows_every_name_and_can_be_renamed_before_its_first_solve() {
    for template in templates::ALL {
        let document = roxmltree::Document::parse(template.svg).unwrap();
        for node in document.descendants() {
            let label = node.attributes().find(|own| own.name() == "label");
            let spelt = label.is_none_or(|label| {
                node.attribute("id").unwrap().starts_with(&id_for(label.value()))
            });
            assert!(spelt, "{node:?}");
        }
    }
    let starter = Canvas::new(templates::STARTER.svg).through(Writer::Newer);
    assert!(
        starter
            .calling("Zoo", "Aviary")
            .through(Writer::Newer)
            .solved()
            .names()
            .contains(&"Aviary")
    );
}

#[test]
fn a_copy_is_no_rename_until_it_is_given_a_name() {
    let map = Canvas::town().solved().through(Writer::Older).solved();
    let copy = |id: &str| {
        let moved = |old: &str| {
            old.replace("id=\"Mill\"", &format!("id=\"{id}\""))
                .replace("cx=\"280\" cy=\"390\"", "cx=\"190\" cy=\"405\"")
        };
        map.clone().editing("Mill", |old| format!("{old}{}", moved(old))).solved()
    };
    for (id, name) in [("Mill_1_", "Mill"), ("Mill1", "Mill"), ("Lock_Lane", "Lock Lane")] {
        assert_eq!(copy(id).names()[1..3], ["Mill", name]);
    }
}

#[test]
fn a_px_is_a_point_and_a_map_that_was_made_in_px_keeps_its_look() {
    let town = Canvas::town().with_settings("size=9pt");
    assert!((town.through(Writer::Older).solved().em() - 9.0).abs() < 0.01);
    let map = town.solved();
    let back = map.through(Writer::Newer).solved();
    assert!((back.em() - map.em()).abs() < 0.01);
    back.assert_shows("Settings [size=12pt]");
}

#[test]
fn without_any_state_what_differs_is_rescued() {
    let town = Canvas::town().solved();
    let retyped = town.clone().editing("metroink-s2-name", |old| old.replace(">Mill<", ">Weir<"));
    let solved = retyped
        .dragging("metroink-s8-station", Vec2::new(40.0, 0.0))
        .through(Writer::Forgetful)
        .solved();
    assert_eq!(solved.warnings(), ["record-lost", "layout-lost", "rescued", "rescued"]);
    assert!(solved.layer("Rescued").unwrap().contains(">Weir<"));

    let turned = town.with_settings("rotate=90").through(Writer::Older);
    let solved = turned.without("metroink-record").without("metroink-plan").solved();
    assert_eq!(solved.warnings(), ["record-lost", "layout-lost", "rescued"]);
    assert_eq!(solved.attribute("Former_map", "display").unwrap(), "none");
    assert!(solved.markup("Former_map").contains(">Mill<"));
}

#[test]
fn what_is_drawn_in_illustrator_has_the_name_that_it_is_given_there() {
    let map = Canvas::town().solved().through(Writer::Older).solved();
    let (stop, ends) =
        (map.at("Zoo").midpoint(map.at("Abbey")), [map.at("Abbey"), map.at("College")]);
    let objects = dot("", stop).replace("<circle", "<circle id='Owl_Wood'")
        + &crate::acts::stroke("", "teal", &ends).replace("inkscape:label=''", "id='Shuttle'");
    let solved =
        map.drawing(&objects).calling("metroink-Mill-name", "metroink-Mill-name [weight=bold]");
    let solved = solved.through(Writer::Older).solved();
    solved.assert_clean();
    assert!(solved.names().contains(&"Owl Wood") && solved.report().lines[3].name == "Shuttle");
    solved.assert_shows("Mill [weight=bold]");
}
