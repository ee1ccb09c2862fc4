//! Keep mode goes by what is really seen, and moves a name only for a clear gain.

use crate::keep::place;
use crate::sandbox::{Sandbox, adding, changed, check, links, solve, warnings};

const NAMES: [&str; 5] = ["Alder", "Birch", "Cedar", "Damson", "Elder"];
const TRACKS: [&str; 4] = ["Alder-Birch", "Birch-Cedar", "Cedar-Damson", "Damson-Elder"];
const LINE: &str = "<path d='M200,60 V340' stroke='#c22' stroke-width='8'/>";
const CEDAR: &str = "<text id='Cedar' x='216' y='205'>Cedar</text>";
/// A line through the middle of Cedar's name.
const ACROSS: &str = "<path d='M240,142 V258' stroke='#c22' stroke-width='8'/>";

/// The markup for each of the five stations, or the four tracks, given its height on the page.
fn each(count: usize, draw: impl Fn(usize) -> String) -> String {
    (0..count).map(|place| draw(60 + 70 * place)).collect()
}

fn rings() -> String {
    each(5, |y| format!("<circle cx='200' cy='{y}' r='7' fill='#fff' stroke='#000'/>"))
}

/// Some artwork, with five names down its right side.
fn lettered(artwork: &str) -> String {
    let names = each(5, |y| {
        format!("<text id='{0}' x='216' y='{1}'>{0}</text>", NAMES[(y - 60) / 70], y + 5)
    });
    let root = "xmlns='http://www.w3.org/2000/svg' viewBox='0 0 600 400' font-size='14' data-metroink-relabel='touching'";
    format!("<svg {root}>{artwork}<g id='g1'>{names}</g></svg>")
}

fn plain() -> String {
    lettered(&format!("{LINE}{}", rings()))
}

fn with_cedar(markup: &str) -> String {
    changed(&plain(), CEDAR, markup)
}

#[track_caller]
fn assert_left_alone(svg: &str) {
    let (_, report) = solve(svg);
    assert_eq!((&report.decisions[..], warnings(&report)), (&[][..], vec![]), "{svg}");
    assert_eq!(report.tracks.len(), 4, "{svg}");
}

/// How far solving shifts Cedar's name, across and down.
fn shift(svg: &str) -> (f64, f64) {
    place(&solve(svg).0, "Cedar", (0.0, 0.0)).into()
}

#[test]
fn typed_spaces_take_up_room_wherever_they_are_kept() {
    let indented = |set: &str| format!("<text x='194' y='205' {set}>     Cedar</text>");
    for markup in [
        indented("xml:space='preserve'"),
        indented("style='white-space:pre'"),
        format!("<g xml:space='preserve'>{}</g>", indented("")),
        "<text x='194' y='205'><tspan xml:space='preserve'>     Cedar</tspan></text>".into(),
        "<text x='194' y='205'>&#160;&#160;&#160;&#160;&#160;Cedar</text>".into(),
        "<text x='206' y='205' text-anchor='end' xml:space='preserve'>Cedar     </text>".into(),
        "<text x='200' y='200' dx='16'>Cedar</text>".into(),
        "<text x='194' y='205'><tspan fill='none'>xxx</tspan>Cedar</text>".into(),
    ] {
        assert_left_alone(&with_cedar(&markup));
    }
    assert_eq!(solve(&with_cedar(&indented(""))).1.decisions, ["Moved 1 name."]);
}

#[test]
fn right_to_left_names_run_leftwards_from_their_anchors() {
    for markup in [
        "<text x='186' y='205' direction='rtl'>גן הארז</text>",
        "<text x='216' y='205' style='direction:rtl;text-anchor:end'>محطة الأرز</text>",
        "<g direction='rtl'><text><tspan x='186' y='205'>גן הארז</tspan></text></g>",
        "<text x='206' y='205' direction='rtl' xml:space='preserve'>     גן הארז</text>",
    ] {
        assert_left_alone(&with_cedar(markup));
    }
    let across = with_cedar("<text x='216' y='205' direction='rtl'>גן הארז</text>");
    assert_eq!(solve(&across).1.decisions, ["Moved 1 name."]);
}

#[test]
fn right_to_left_names_are_exported_where_they_are_measured() {
    let picture = |set: &str, words: &str| {
        let sandbox =
            Sandbox::with(&with_cedar(&format!("<text x='186' y='205' {set}>{words}</text>")));
        sandbox.ok("export map.svg -o map.png");
        std::fs::read(sandbox.path("map.png")).unwrap()
    };
    assert!(picture("direction='rtl'", "ארז") == picture("text-anchor='end'", "ארז"));
    assert!(picture("direction='rtl'", "ארז B") == picture("text-anchor='end'", "B ארז"));
}

#[test]
fn no_name_gives_way_to_a_text_that_cannot_be_seen() {
    let old = |set: &str| format!("<g {set}><text x='218' y='207'>Tannery</text></g>");
    let clip = "<clipPath id='corner'><rect width='9' height='9'/></clipPath>";
    let covered = format!("{}<rect x='212' y='150' width='200' height='90' fill='#fff'/>", old(""));
    let hidden = [
        "display='none'",
        "visibility='hidden'",
        "opacity='0'",
        "fill='none'",
        "fill-opacity='0%'",
        "fill='#fff'",
        "clip-path='url(#corner)'",
    ];
    for markup in hidden.map(old).into_iter().chain([covered]) {
        let drawn = with_cedar(&format!("{clip}{markup}{CEDAR}"));
        assert_left_alone(&drawn);
        let halos = "<use href='#g1' stroke='#fff' stroke-width='3'/><g id='g1'>";
        if !markup.contains("<rect") {
            assert_left_alone(&changed(&drawn, "<g id='g1'>", halos));
        }
    }
    assert!(!solve(&with_cedar(&format!("{}{CEDAR}", old("")))).1.decisions.is_empty());
}

#[test]
fn no_name_gives_way_to_a_shape_that_cannot_be_seen() {
    let dots = each(5, |y| format!("<circle cx='200' cy='{y}' r='3' fill='#fff'/>"));
    let dot = |set: &str| format!("<circle cx='230' cy='201' r='3' {set}/>");
    let sheet = "<rect x='210' y='140' width='200' height='120' fill='#fff'/>";
    for markup in [
        dot("fill='#fff'"),
        dot("fill='#fff' stroke='#000' stroke-opacity='0'"),
        format!("<g opacity='0'>{}</g>", dot("")),
        format!("{}{sheet}", dot("")),
        format!("<rect x='210' width='300' height='400' fill='#cde'/>{}", dot("fill='#cde'")),
        format!("{ACROSS}{sheet}"),
        format!(
            "<clipPath id='top'><rect width='600' height='160'/></clipPath><g clip-path='url(#top)'>{ACROSS}</g>"
        ),
    ] {
        let drawn = lettered(&format!("{LINE}{dots}{markup}"));
        assert_left_alone(&drawn);
        assert_eq!(links(&check(&drawn)), TRACKS);
    }
}

#[test]
fn white_lettering_for_a_dark_page_is_seen() {
    let drawn = changed(&plain(), "id='g1'", "id='g1' fill='#fff'");
    assert_eq!(links(&check(&drawn)), TRACKS);
}

#[test]
fn a_slight_touch_is_not_worth_a_move() {
    assert_left_alone(&with_cedar("<text x='204.5' y='205'>Cedar</text>"));
}

#[test]
fn a_name_is_never_moved_onto_other_ink() {
    let crossed = |more: &str| lettered(&format!("{more}{LINE}{ACROSS}{}", rings()));
    assert!(shift(&crossed("")).0 < -40.0);
    let arrow = "<marker id='head' markerWidth='60' markerHeight='90' refX='0' refY='45'><rect width='60' height='90'/></marker>";
    for ink in [
        "<path d='M175,0 V400' stroke='#9cf' stroke-width='2'/>".to_owned(),
        "<path d='M170,0 V400' stroke='#9cf' stroke-width='50'/>".to_owned(),
        "<rect x='60' y='100' width='135' height='200' fill='#222'/>".to_owned(),
        format!("{arrow}<path d='M20,200 H130' stroke='#000' marker-end='url(#head)'/>"),
    ] {
        let (solved, report) = solve(&crossed(&ink));
        assert!(!solved.contains("transform"), "{ink}");
        assert_eq!(warnings(&report), ["name-collides"]);
    }
}

#[test]
fn a_name_is_not_moved_next_to_another_station() {
    let ring = |y| format!("<circle cx='135' cy='{y}' r='7' fill='#fff' stroke='#000'/>");
    let name = |y| format!("<text x='120' y='{}' text-anchor='end'>Stop {y}</text>", y + 5);
    let stops: String = [170, 200, 230].map(|y| ring(y) + &name(y)).concat();
    let beside = format!("<path d='M135,170 V230' stroke='#22c' stroke-width='8'/>{stops}");
    assert_eq!(shift(&lettered(&format!("{LINE}{ACROSS}{}{beside}", rings()))), (0.0, 0.0));
}

#[test]
fn a_name_on_its_tick_is_not_sent_off_on_a_leader() {
    let ticks = each(5, |y| format!("<path d='M200,{y} h12' stroke='#c22' stroke-width='4'/>"));
    let hatching = (0..30).map(|i| format!("<path d='M{},0 V400' stroke='#9cf'/>", 90 + 9 * i));
    let drawn = lettered(&format!("{}{LINE}{ticks}", hatching.collect::<String>()));
    let (solved, report) = solve(&changed(&drawn, "x='216' y='205'", "x='204' y='205'"));
    assert!(!solved.contains("transform") && warnings(&report) == ["name-collides"]);
}

#[test]
fn plates_that_stand_end_to_end_are_no_track() {
    let plate = |x| format!("<rect x='{x}' y='191' width='56' height='18' fill='#fd0'/>");
    let drawn = lettered(&format!("{LINE}{ACROSS}{}{}{}", rings(), plate(210), plate(268)));
    let drawn = adding(&drawn, "<text x='276' y='205'>Zoo</text>");
    assert_left_alone(&drawn);
    assert_eq!(check(&drawn).lines.len(), 1);
}

#[test]
fn tracks_may_be_filled_shapes() {
    let forms: [&dyn Fn(usize) -> String; 6] = [
        &|y| format!("<rect x='196' y='{y}' width='8' height='70'/>"),
        &|y| format!("<rect x='196' y='{y}' width='8' height='70' rx='4'/>"),
        &|y| format!("<rect width='70' height='8' transform='translate(204 {y}) rotate(90)'/>"),
        &|y| format!("<path d='M196,{y} h8 v35 h-8z M196,{} h8 v35 h-8z'/>", y + 35),
        &|y| format!("<path d='M200,{} h-30 v58 h30 v-6 h-24 v-46 h24z'/>", y + 6),
        &|y| match y {
            130 => "<path d='M200,130 v70' stroke='#c22' stroke-width='8'/>".to_owned(),
            _ => format!("<polygon points='196,{y} 204,{y} 204,{0} 196,{0}'/>", y + 70),
        },
    ];
    for form in forms {
        let drawn = lettered(&format!("<g fill='#c22'>{}</g>{}", each(4, form), rings()));
        let turned = changed(&drawn, "<g fill", "<g transform='rotate(-30 200 200)'><g fill");
        for report in [check(&drawn), check(&adding(&turned, "</g>"))] {
            assert_eq!(links(&report), TRACKS, "{}", form(60));
            assert_eq!((report.lines.len(), report.stations.len()), (1, 5), "{}", form(60));
        }
    }
}

#[test]
fn a_dot_in_a_gap_of_its_line_is_a_station() {
    let dots = each(5, |y| format!("<circle cx='200' cy='{y}' r='4' fill='#c22'/>"));
    for (short, cap) in [(6, "butt"), (12, "butt"), (11, "round")] {
        let pieces = each(4, |y| format!("<path d='M200,{} v{}'/>", y + short, 70 - 2 * short));
        let line = format!("<g stroke='#c22' stroke-width='8' stroke-linecap='{cap}'>{pieces}</g>");
        assert_eq!(links(&check(&lettered(&format!("{line}{dots}")))), TRACKS, "{short} {cap}");
    }
    let bars =
        each(4, |y| format!("<rect x='196' y='{}' width='8' height='56' fill='#c22'/>", y + 7));
    assert_eq!(links(&check(&lettered(&format!("{bars}{dots}")))), TRACKS);
    assert!(check(&lettered(&format!("{LINE}{dots}"))).stations.is_empty());
}

#[test]
fn parallel_lines_share_one_row_of_dots() {
    let bundle = |places: &[i32]| {
        let line =
            |(x, colour)| format!("<path d='M{x},60 V340' stroke='{colour}' stroke-width='6'/>");
        places.iter().zip(["#c22", "#22c", "#2a2"]).map(line).collect::<String>()
    };
    for places in [&[197, 203][..], &[194, 200, 206], &[200, 193], &[200, 191]] {
        let report = check(&lettered(&(bundle(places) + &rings())));
        assert_eq!(links(&report), TRACKS);
        assert!(report.tracks.iter().all(|track| track.lines.len() == places.len()), "{places:?}");
    }
}

#[test]
fn a_drawing_that_is_half_understood_says_so_and_keeps_what_is_in_doubt() {
    let orphans = |x: usize| each(5, |y| format!("<text x='{x}' y='{}'>Far {y}</text>", y + 35));
    let crossed = lettered(&format!("{LINE}{ACROSS}{}", rings()));
    let (far, near) = (adding(&crossed, &orphans(480)), adding(&crossed, &orphans(270)));
    assert_eq!(warnings(&check(&far)), ["partly-understood"]);
    assert!(shift(&far).0 < -40.0 && shift(&near) == (0.0, 0.0));
    let run = Sandbox::with(&far).run("import map.svg -o sketch.svg");
    assert!(run.code == 0 && run.err.contains("only partly understood"), "{}", run.err);
}

#[test]
fn the_texts_of_a_key_are_not_missed_names() {
    let key = each(5, |y| {
        format!(
            "<path d='M420,{y} h30' stroke='#c22' stroke-width='8'/><text x='460' y='{y}'>Service</text>"
        )
    });
    assert_left_alone(&adding(&plain(), &key));
}

#[test]
fn a_save_that_changes_nothing_moves_no_name_from_an_interchange_of_two_rings() {
    let stop = |(x, name)| {
        format!(
            "<circle cx='{x}' cy='200' r='7' fill='#fff' stroke='#000'/><text x='{}' y='185'>{name}</text>",
            x - 10
        )
    };
    let stops = [(184, ""), (70, "Fir"), (20, "Oak")].map(stop).concat();
    let other = format!("<path d='M184,200 H20' stroke='#22c' stroke-width='8'/>{stops}");
    let drawn = changed(
        &lettered(&format!("{LINE}{other}{}", rings())),
        "x='216' y='205'",
        "x='226' y='205'",
    );
    assert_eq!(shift(&adding(&solve(&drawn).0, "<g/>")), (0.0, 0.0));
}
