//! What the designer changes in `Map` is carried back to their own objects, or rescued.

use kurbo::Vec2;
use metroink::Options;

use crate::canvas::{Canvas, assert_near, dot};

const ZOO: &str = "metroink-s8-station";
const ASIDE: Vec2 = Vec2::new(-60.0, 25.0);

pub fn retyped(canvas: Canvas, id: &str, words: &str) -> Canvas {
    canvas.editing(id, |old| format!("{}{words}</text>", &old[..=old.find('>').unwrap()]))
}

/// The town with Mill named by a text.
pub fn lettered() -> Canvas {
    let text = "<text id='t' x='288' y='380' font-size='12'>Mill</text>";
    Canvas::town().with("inkscape:label=\"Mill\"", "").with_layer("Names", text).solved()
}

#[test]
fn a_dragged_station_becomes_a_marker_however_the_editor_records_the_move() {
    let town = Canvas::town().solved();
    let wanted = town.at("Zoo") + ASIDE;
    let rewritten = town.clone().setting(ZOO, "cx", &wanted.x.to_string()).setting(
        ZOO,
        "cy",
        &wanted.y.to_string(),
    );
    let wrapped =
        town.clone().editing(ZOO, |old| format!("<g transform='translate(-60,25)'>{old}</g>"));
    let renamed = town.clone().dragging(ZOO, ASIDE).setting(ZOO, "id", "circle99");
    for dragged in [town.clone().dragging(ZOO, ASIDE), rewritten, wrapped, renamed] {
        let solved = dragged.solved();
        assert_eq!(solved.layer("Handles").unwrap().matches("inkscape:label=\"Zoo\"").count(), 1);
        assert_eq!(solved.warnings(), [""; 0]);
        assert_near(solved.at("Zoo"), wanted, solved.em() / 2.0);
    }
}

#[test]
fn a_drag_outlives_a_deleted_map() {
    let town = Canvas::town().solved();
    let anew = town.clone().dragging(ZOO, ASIDE).solved().solved_from_scratch();
    assert_near(anew.at("Zoo"), town.at("Zoo") + ASIDE, anew.em() / 2.0);
}

#[test]
fn dragging_a_pinned_station_moves_its_marker() {
    let once = Canvas::town().solved().dragging(ZOO, ASIDE).solved();
    let twice = once.clone().dragging(ZOO, Vec2::new(90.0, 0.0)).solved();
    assert_eq!(twice.layer("Handles").unwrap().matches("<circle").count(), 1);
    assert_near(twice.at("Zoo"), once.at("Zoo") + Vec2::new(90.0, 0.0), twice.em() / 2.0);
}

#[test]
fn stations_dragged_together_with_their_names_become_one_group_and_nothing_else() {
    let ids = [
        ZOO,
        "metroink-s8-name",
        "metroink-s8Blue-badge",
        "metroink-s9-station",
        "metroink-s9-name",
    ];
    let solved =
        ids.iter().fold(Canvas::town().solved(), |town, id| town.dragging(id, ASIDE)).solved();
    let handles = solved.layer("Handles").unwrap();
    assert_eq!((handles.matches("<g>").count(), handles.matches("<circle").count()), (1, 2));
    assert_eq!((solved.label("s8"), solved.layer("Rescued")), ("Zoo".into(), None));
}

#[test]
fn an_editors_rounding_is_no_drag() {
    let town = Canvas::town().solved();
    let nudge = Vec2::new(0.05, -0.05);
    let rounded = town
        .clone()
        .dragging(ZOO, nudge)
        .dragging("metroink-s2-name", nudge)
        .dragging("metroink-Red-line", nudge);
    assert!(rounded.solved().svg == town.svg);
}

#[test]
fn a_retyped_name_renames_the_station_and_what_is_bound_to_it() {
    let town = Canvas::town().solved();
    let card = "<rect id='card' inkscape:label='Zoo [priority=2]' width='40' height='30'/>";
    let bound = town
        .clone()
        .with_layer("Handles", &dot("Zoo", town.at("Zoo")))
        .with_layer("Callouts", card)
        .solved();
    let solved = retyped(bound, "metroink-s8-name", "Bears &amp; Owls").solved();
    assert_eq!(
        (solved.label("s8"), solved.label("card")),
        ("Bears & Owls".into(), "Bears & Owls [priority=2]".into())
    );
    assert!(solved.layer("Handles").unwrap().contains("Bears &amp; Owls"));
    assert_eq!(solved.warnings(), [""; 0]);
}

#[test]
fn a_retyped_name_goes_to_the_text_that_it_came_from() {
    let solved = retyped(lettered(), "metroink-s2-name", "Old Mill").solved();
    assert_eq!((solved.rows("t"), solved.label("s2")), (vec!["Old Mill".into()], String::new()));
    assert!(solved.names().contains(&"Old Mill"));
}

#[test]
fn a_line_break_typed_in_the_map_is_kept() {
    let rows = "<tspan>Mill</tspan><tspan dy='1.2em'>End</tspan>";
    for town in [Canvas::town().solved(), lettered()] {
        let solved = retyped(town, "metroink-s2-name", rows).solved().solved_from_scratch();
        assert_eq!(solved.rows("metroink-s2-name"), ["Mill", "End"]);
    }
}

#[test]
fn retyping_a_wrapped_name_does_not_freeze_its_breaks() {
    let narrow =
        Canvas::town().with("Seven Winds", "Seven Winds and Several Other Things").solved();
    assert!(narrow.rows("metroink-s6-name").len() > 1);
    let solved = narrow.editing("metroink-s6-name", |old| old.replace("Things<", "Airs<")).solved();
    assert_eq!(solved.label("s6"), "Hall of the Seven Winds and Several Other Airs");
}

#[test]
fn a_new_colour_or_dash_goes_back_to_the_line() {
    let restroked = Canvas::town().solved().setting(
        "metroink-Red-line",
        "style",
        "stroke:#ff8800;stroke-dasharray:20,10",
    );
    let solved = restroked.solved().solved_from_scratch();
    assert_eq!(solved.attribute("path1", "stroke").unwrap(), "#ff8800");
    assert!(solved.attribute("metroink-Red-line", "stroke-dasharray").is_some());
    assert_eq!(solved.layer("Rescued"), None);
}

#[test]
fn a_restyled_name_goes_back_to_its_text_or_else_its_station() {
    let style = "font-weight:bold;fill:#aa0000";
    let solved = lettered()
        .setting("metroink-s2-name", "style", style)
        .setting("metroink-s1-name", "style", style)
        .solved();
    assert_eq!(solved.attribute("t", "style").unwrap(), "font-weight:700;fill:#aa0000");
    assert_eq!(solved.label("s1"), "Westgate [weight=700 colour=#aa0000]");
    for id in ["metroink-s1-name", "metroink-s2-name"] {
        assert!(
            solved.markup(id).contains("fill=\"#aa0000\"")
                && solved.markup(id).contains("font-weight=\"700\"")
        );
    }
}

#[test]
fn an_enlarged_name_becomes_emphasis() {
    let town = Canvas::town().solved();
    let size = 1.5 * town.number("metroink-s2-name", "font-size");
    assert_eq!(
        town.setting("metroink-s2-name", "font-size", &size.to_string()).solved().label("s2"),
        "Mill [emphasis=1.5]"
    );
}

#[test]
fn an_option_typed_on_a_drawn_station_goes_to_the_sketch() {
    let solved = Canvas::town()
        .solved()
        .editing(ZOO, |old| old.replace("\"Zoo\"", "\"Zoo [priority=3]\""))
        .solved();
    assert_eq!(solved.label("s8"), "Zoo [priority=3]");
}

#[test]
fn a_group_called_focus_in_map_outlives_it() {
    let town = Canvas::town().solved();
    let ids = ["metroink-s3-station", "metroink-s4-station"];
    let members = ids.map(|id| town.markup(id)).concat();
    let grouped = town
        .clone()
        .without(ids[0])
        .editing(ids[1], |_| format!("<g inkscape:label='Focus [scale=3]'>{members}</g>"));
    let solved = grouped.solved().solved_from_scratch();
    assert_eq!(
        (solved.layer("Focus").unwrap().matches("<circle").count(), solved.warnings()),
        (2, vec![])
    );
    let share = |map: &Canvas| {
        map.at("Market").distance(map.at("Central")) / map.at("Heath").distance(map.at("College"))
    };
    assert!(share(&solved) > 1.2 * share(&town));
}

#[test]
fn artwork_drawn_in_map_is_rescued_as_it_looked() {
    let star = "<path id='star' d='M 1,2 L 30,40'/>";
    let solved =
        Canvas::town().solved().editing("metroink-Red-line", |old| format!("{old}{star}")).solved();
    let rescued = solved.layer("Rescued").unwrap();
    assert!(rescued.contains(star) && rescued.contains("fill=\"none\""));
    assert_eq!((solved.svg.matches(star).count(), solved.warnings()), (1, vec!["rescued"]));

    let again = solved.editing(ZOO, |old| format!("{old}<text>Note</text>")).solved();
    assert_eq!(again.svg.matches("label=\"Rescued\"").count(), 1);
    assert!(again.layer("Rescued").unwrap().contains("<text>Note</text>"));
}

#[test]
fn a_reshaped_line_and_a_repainted_station_are_rescued_and_drawn_again() {
    let town = Canvas::town().solved();
    let data = town.attribute("metroink-Red-line", "d").unwrap() + " L 600,20";
    let solved =
        town.clone().setting("metroink-Red-line", "d", &data).setting(ZOO, "fill", "gold").solved();
    let rescued = solved.layer("Rescued").unwrap();
    assert!(rescued.contains(&data) && rescued.contains("gold") && !rescued.contains("metroink"));
    assert_eq!(solved.markup("metroink-map"), town.markup("metroink-map"));
}

#[test]
fn a_duplicated_station_is_rescued_and_is_no_drag() {
    let copy = |old: &str| {
        old.replace(ZOO, "metroink-s8-station-3")
            .replace("<circle", "<circle transform='translate(40)'")
            + old
    };
    let duplicated = Canvas::town().solved().editing(ZOO, copy);
    let unrecorded = duplicated.clone().without("metroink-record");
    for (canvas, warnings) in
        [(duplicated, vec!["rescued"]), (unrecorded, vec!["record-lost", "rescued"])]
    {
        let solved = canvas.solved();
        assert_eq!((solved.layer("Handles"), solved.warnings()), (None, warnings));
    }
}

#[test]
fn a_symbol_that_is_deleted_alone_is_drawn_again() {
    let town = Canvas::town().solved();
    assert!(town.clone().without(ZOO).solved().svg == town.svg);
}

#[test]
fn a_line_renamed_in_the_map_is_renamed_in_the_sketch() {
    let rename = |old: &str| old.replace("label=\"Red\"", "label=\"1: Harbour line\"");
    let solved = Canvas::town().solved().editing("metroink-Red-line", rename).solved();
    assert_eq!((solved.label("path1"), solved.warnings()), ("1: Harbour line".into(), vec![]));
}

#[test]
fn no_run_of_edits_loses_artwork_or_fails_to_settle() {
    for seed in 0..6 {
        let (mut dice, mut town) = (fastrand::Rng::with_seed(seed), Canvas::town().solved());
        for step in 0..5 {
            let [station, name] =
                ["station", "name"].map(|kind| format!("metroink-s{}-{kind}", dice.usize(1..=15)));
            let shift = Vec2::new(dice.f64() - 0.5, dice.f64() - 0.5) * 80.0;
            let edited = match dice.u8(..5) {
                0 => town.dragging(&station, shift),
                1 => town.dragging(&name, shift),
                2 => retyped(town, &name, "Twin"),
                3 => town.without("metroink-record"),
                _ => town.with_layer("Focus", "<circle cx='600' cy='400' r='250'/>"),
            };
            town = edited
                .editing(&station, |old| format!("{old}<path d='M0,0 H{step}' class='art'/>"))
                .solved();
            assert_eq!(
                town.layer("Rescued").unwrap().matches("'art'").count(),
                step + 1,
                "seed {seed}"
            );
            assert_eq!(town.count("metroink-name"), 15, "seed {seed}");
        }
    }
}

#[test]
fn options_typed_in_a_text_count_and_survive_a_rename() {
    let town = lettered().editing("t", |old| old.replace("Mill", "Mill [emphasis=2]")).solved();
    assert_eq!(town.rows("metroink-s2-name"), ["Mill"]);
    assert!(town.number("metroink-s2-name", "font-size") > 1.9 * town.em());
    assert_eq!(retyped(town, "metroink-s2-name", "Weir").solved().rows("t"), ["Weir [emphasis=2]"]);
}

#[test]
fn switching_to_keep_loses_nothing_that_was_done_in_the_map() {
    let town = Canvas::town().solved();
    let data = town.attribute("metroink-Red-line", "d").unwrap() + " L 600,20";
    let edited = retyped(town.clone(), "metroink-s2-name", "Windmill")
        .dragging(ZOO, ASIDE)
        .setting("metroink-Red-line", "d", &data);
    let kept = edited.with_settings("layout=keep").solved();
    assert_eq!((kept.label("s2"), kept.count("metroink-station")), ("Windmill".into(), 0));
    assert_eq!(kept.layer("Rescued").unwrap().matches(&data).count(), 1);
    assert!(!kept.layer("Stations").unwrap().contains("display:none"));
    let redrawn = kept.with("layout=keep", "layout=octilinear").solved();
    assert_near(redrawn.at("Zoo"), town.at("Zoo") + ASIDE, 0.5 * redrawn.em());
}

#[test]
fn a_map_without_its_record_rescues_what_was_dragged() {
    let solved = Canvas::town().solved().dragging(ZOO, ASIDE).without("metroink-record").solved();
    assert_eq!(solved.warnings(), ["record-lost", "rescued"]);
    assert!(solved.warning("rescued").message.contains("Zoo"));
}

#[test]
fn a_new_colour_reaches_a_line_that_was_renamed_in_the_same_save() {
    let town = Canvas::town().solved().with("\"Red\"", "\"Navy\"");
    let solved = town.setting("metroink-Red-line", "stroke", "#000080").solved();
    assert_eq!(solved.attribute("metroink-Navy-line", "stroke").unwrap(), "#000080");
}

#[test]
fn a_group_in_map_with_a_scale_a_turn_or_a_lock_becomes_a_region() {
    let town = Canvas::town().solved();
    let ids = [ZOO, "metroink-s9-station"];
    let members = ids.map(|id| town.markup(id)).concat();
    for option in ["scale=0.7", "rotate=45", "lock=true"] {
        let group = format!("<g inkscape:label='North [{option}]'>{members}</g>");
        let solved = town.clone().without(ids[0]).editing(ids[1], |_| group).solved();
        let regions = solved.layer("Regions").unwrap();
        assert!(regions.contains(option) && regions.matches("<circle").count() == 2, "{regions}");
        assert_eq!(solved.layer("Rescued"), None);
    }
}

#[test]
fn what_was_decided_in_the_map_outlives_a_fresh_solve() {
    let town = Canvas::town().solved();
    let edited = retyped(town.clone(), "metroink-s2-name", "Weir")
        .dragging(ZOO, ASIDE)
        .setting("metroink-Red-line", "stroke", "#ff8800")
        .without("metroink-s14-station")
        .without("metroink-s14-name");
    let mut options = Options::default();
    options.fresh = true;
    for saved in [edited.solved(), edited] {
        let fresh = saved.try_solve(&options).unwrap();
        assert_near(fresh.at("Zoo"), town.at("Zoo") + ASIDE, fresh.em() / 2.0);
        assert!(fresh.names().contains(&"Weir") && !fresh.names().contains(&"Foundry"));
        assert_eq!(fresh.report().lines[0].colour, "#ff8800");
    }
}
