//! Each kind of steering does what was asked, and deleting it gives the map back.

use std::collections::BTreeSet;

use kurbo::{Affine, Point, Vec2};

use crate::city::{City, layer, with_layer};
use crate::edits::{insert_station, resketched};
use crate::map::Map;

fn solved(size: usize, seed: u64, settings: &str) -> (City, Map) {
    let city = City::new(size, seed);
    let map = Map::solve(&with_layer(&city.svg(), &format!("Settings [leaders=1 {settings}]"), ""));
    (city, map)
}

fn with(map: &Map, name: &str, body: &str) -> Map {
    Map::solve(&with_layer(&map.svg, name, body))
}

fn without(map: &Map, name: &str, body: &str) -> Map {
    assert!(map.svg.contains(&layer(name, body)));
    Map::solve(&map.svg.replace(&layer(name, body), ""))
}

fn assert_same(a: &Map, b: &Map) {
    let gaps = (0..a.report.stations.len()).map(|stop| a.at(stop).distance(b.at(stop)) / a.em());
    let gap = gaps.fold(0.0, f64::max);
    assert!(
        gap < 0.02 && (a.em() / b.em() - 1.0).abs() < 0.002,
        "{gap} em, type {} and {}",
        a.em(),
        b.em()
    );
    assert_eq!(a.bends(), b.bends());
}

fn hub(map: &Map) -> usize {
    (0..map.report.stations.len()).max_by_key(|&stop| map.near(&[stop], 3).len()).unwrap()
}

fn disc(at: Point, radius: f64) -> String {
    format!(r#"<circle cx="{}" cy="{}" r="{radius}" fill="none" stroke="red"/>"#, at.x, at.y)
}

/// A lens round the dozen stations nearest the hub, and those stations.
fn lens(map: &Map) -> (String, BTreeSet<usize>) {
    let distance = |stop: usize| map.at(stop).distance(map.at(hub(map)));
    let mut stops: Vec<(f64, usize)> =
        (0..map.report.stations.len()).map(|stop| (distance(stop), stop)).collect();
    stops.sort_by(|a, b| a.0.total_cmp(&b.0));
    let count = (9..18)
        .max_by(|&a, &b| (stops[a].0 - stops[a - 1].0).total_cmp(&(stops[b].0 - stops[b - 1].0)))
        .unwrap();
    (disc(map.at(hub(map)), stops[count - 1].0), stops[..count].iter().map(|stop| stop.1).collect())
}

/// The degrees by which some stations have turned as a whole.
fn turn(before: &Map, after: &Map, stations: &[usize]) -> f64 {
    let pairs = stations.iter().flat_map(|&a| {
        stations.iter().map(move |&b| [before, after].map(|map| map.at(a) - map.at(b)))
    });
    pairs.map(|[was, is]| Vec2::new(was.dot(is), was.cross(is))).sum::<Vec2>().atan2().to_degrees()
}

#[test]
fn a_dragged_central_junction_adds_few_bends_and_leaves_the_rest_still() {
    let (mut added, mut still) = (Vec::new(), Vec::new());
    for seed in 0..6 {
        let (city, before) = solved(40 + 10 * seed as usize, seed, "");
        let station = hub(&before);
        for degrees in [20.0f64, 140.0, 260.0] {
            let to =
                before.at(station) + 3.0 * before.em() * Vec2::from_angle(degrees.to_radians());
            let after = with(&before, "Handles", &city.marker(station, to));
            assert!(after.at(station).distance(to) < 0.5 * after.em(), "seed {seed}");
            assert_eq!(after.faults(&city.svg(), city.page), Vec::<String>::new());
            added.push(after.bends() as f64 - before.bends() as f64);
            still.push(after.still(&before, &before.near(&[station], 4)));
        }
    }
    let mean = |values: &[f64]| values.iter().sum::<f64>() / values.len() as f64;
    assert!(mean(&added) < 4.0 && mean(&still) > 0.88, "{added:?} {still:?}");
}

#[test]
fn handles_deleted_in_any_order_give_the_map_back() {
    let (city, first) = solved(80, 3, "");
    let stations = [hub(&first), first.branches()[0][1], first.neighbours(hub(&first))[0]];
    let ways = [(2.0, 1.0), (-1.0, 2.0), (1.5, -1.5)].map(|way| first.em() * Vec2::from(way));
    let markers: Vec<String> = stations
        .iter()
        .zip(ways)
        .map(|(&stop, way)| city.marker(stop, first.at(stop) + way))
        .collect();
    let one = with(&first, "Handles", &markers[0]);
    let two = with(&one, "Handles", &markers[1]);
    let three = with(&two, "Handles", &markers[2]);
    assert_same(&without(&three, "Handles", &markers[2]), &two);
    for order in [[0, 1, 2], [1, 0, 2], [2, 0, 1]] {
        let start = Map::solve(&three.svg);
        let last = order.iter().fold(start, |map, &gone| {
            let map = without(&map, "Handles", &markers[gone]);
            assert_eq!(map.faults(&city.svg(), city.page), Vec::<String>::new());
            map
        });
        assert_same(&last, &first);
    }
}

#[test]
fn a_handle_is_taken_back_although_a_station_was_added_since() {
    let (mut city, first) = solved(80, 4, "");
    let end = first.branches()[0][0];
    let marker = city.marker(end, first.at(end).lerp(first.at(hub(&first)), 0.2));
    let pinned = with(&first, "Handles", &marker);
    let line = city
        .lines
        .iter()
        .position(|line| line.iter().all(|stroke| !stroke.contains(&end)))
        .unwrap();
    insert_station(&mut city, line, 1);
    let freed = without(&Map::solve(&resketched(&pinned, &city)), "Handles", &marker);
    assert!(freed.at(end).distance(first.at(end)) < 0.5 * first.em());
}

#[test]
fn a_region_turns_its_branch_as_seen_and_nothing_else() {
    for (settings, degrees) in
        [("", 45.0), ("", -45.0), ("layout=orthogonal", 90.0), ("layout=curvilinear", 45.0)]
    {
        let (city, before) = solved(70, 2, settings);
        let branch = before.branches().remove(1);
        let (name, members) = (format!("Regions [rotate={degrees}]"), &branch[..branch.len() - 1]);
        let after = with(&before, &name, &before.group(&city, members));
        let (turned, still) =
            (turn(&before, &after, members), after.still(&before, &before.near(&branch, 3)));
        assert!(
            (turned - degrees).abs() < 15.0 && still > 0.8,
            "{settings}: {turned} degrees, {still} still"
        );
        assert!(!after.warns("region-not-turned"));
        assert_eq!(after.faults(&city.svg(), city.page), Vec::<String>::new());
        if !settings.contains("curv") {
            assert_same(&without(&after, &name, &before.group(&city, members)), &before);
        }
    }
}

#[test]
fn a_turn_that_the_style_lacks_is_warned_of_until_it_is_changed() {
    let (city, before) = solved(70, 2, "layout=orthogonal");
    let branch = before.branches().remove(0);
    let after =
        with(&before, "Regions [rotate=30]", &before.group(&city, &branch[..branch.len() - 1]));
    assert!(after.warns("region-not-turned"));
    let end = after.branches()[1][0];
    let later = with(&after, "Handles", &city.marker(end, after.at(end)));
    assert!(later.warns("region-not-turned"));
    assert!(
        !Map::solve(&later.svg.replace("[rotate=30]", "[off=true]")).warns("region-not-turned")
    );
}

#[test]
fn a_region_scales_its_branch_and_nothing_else() {
    let (city, before) = solved(70, 2, "");
    // One whose names already touch cannot shrink.
    let least_step = |branch: &Vec<usize>| {
        let steps = branch.windows(2).map(|pair| before.at(pair[0]).distance(before.at(pair[1])));
        steps.fold(f64::INFINITY, f64::min)
    };
    let long = before.branches().into_iter().filter(|branch| branch.len() > 4);
    let branch = long.max_by(|a, b| least_step(a).total_cmp(&least_step(b))).unwrap();
    let members = &branch[..branch.len() - 1];
    let after = with(&before, "Regions [scale=0.75]", &before.group(&city, members));
    let span = |map: &Map| map.at(members[0]).distance(map.at(members[members.len() - 1]));
    assert!((span(&after) / span(&before) - 0.75).abs() < 0.1, "{}", span(&after) / span(&before));
    assert!(after.still(&before, &before.near(&branch, 2)) > 0.9);
}

#[test]
fn a_small_turn_of_a_group_of_handles_keeps_the_branch_straight_and_shows_the_miss() {
    let (city, before) = solved(70, 2, "");
    let branch = before.branches().remove(0);
    let motion = Affine::rotate_about(12f64.to_radians(), before.at(branch[branch.len() - 1]));
    let markers =
        branch[..branch.len() - 1].iter().map(|&stop| city.marker(stop, motion * before.at(stop)));
    let after = with(&before, "Handles", &format!("<g>{}</g>", markers.collect::<String>()));
    assert!(after.warns("handle-missed"));
    assert_same(&after, &before);
    let stop = hub(&after);
    let later =
        with(&after, "Handles", &city.marker(stop, after.at(stop) + Vec2::new(0.0, after.em())));
    assert!(turn(&before, &later, &branch[..branch.len() - 2]).abs() < 2.0);
}

#[test]
fn a_lock_holds_against_every_lesser_wish() {
    for settings in ["", "layout=curvilinear", "layout=stretch"] {
        let (city, first) = solved(70, 5, settings);
        let locked: Vec<usize> = first.near(&[hub(&first)], 1).into_iter().collect();
        let map = with(&first, "Regions [lock=true]", &first.group(&city, &locked));
        let beside = *first.near(&locked, 1).iter().find(|stop| !locked.contains(stop)).unwrap();
        let wishes = [
            ("Focus", first.group(&city, &first.branches()[0][..3])),
            ("Handles", city.marker(beside, first.at(beside) + first.em() * Vec2::new(1.5, 1.0))),
            ("Settings [corners=2]", String::new()),
            ("Settings [bends=2]", String::new()),
        ];
        for (name, body) in wishes {
            let after = with(&map, name, &body);
            let gap = locked
                .iter()
                .map(|&stop| first.at(stop).distance(after.at(stop)))
                .fold(0.0, f64::max);
            assert!(
                gap < 0.02 * first.em() && !after.warns("lock-broken"),
                "{settings} {name}: {gap}"
            );
            let kept = after.em() / first.em();
            assert!(
                kept > if after.warns("type-lost") { 0.4 } else { 0.9 },
                "{settings} {name}: {kept}"
            );
            assert_eq!(after.faults(&city.svg(), city.page), Vec::<String>::new());
        }
    }
}

#[test]
fn a_station_that_an_outline_touches_is_under_it() {
    let (_, map) = solved(40, 1, "");
    let end = map.branches()[0][0];
    let away = (map.at(end) - map.at(map.branches()[0][1])).normalize() * map.em();
    let covers = |gap: f64| {
        !with(&map, "Regions [lock=true]", &disc(map.at(end) + (2.0 + gap) * away, 2.0 * map.em()))
            .warns("empty-shape")
    };
    assert!(covers(0.25) && !covers(0.8));
}

#[test]
fn a_focus_magnifies_by_its_scale_spares_its_rim_and_leaves_no_trace() {
    let (city, before) = solved(90, 7, "");
    let (shape, inside) = lens(&before);
    let after = with(&before, "Focus", &shape);
    let length =
        |points: &[Point]| points.windows(2).map(|pair| pair[0].distance(pair[1])).sum::<f64>();
    let growths = |is_counted: &dyn Fn([usize; 2]) -> bool| {
        let tracks = before.tracks().zip(after.tracks()).filter(|(was, _)| is_counted(was.0));
        let mut growths: Vec<f64> =
            tracks.map(|(was, is)| length(&is.1) / length(&was.1)).collect();
        growths.sort_by(f64::total_cmp);
        growths
    };
    let within = |ends: [usize; 2]| ends.iter().filter(|end| inside.contains(end)).count();
    let middle = |growths: Vec<f64>| growths[growths.len() / 2];
    let context = middle(growths(&|ends| within(ends) == 0));
    let centre = hub(&before);
    let magnified = middle(growths(&|ends| ends.contains(&centre))) / context;
    assert!((1.7..2.4).contains(&magnified), "{magnified}");
    assert!(growths(&|ends| within(ends) == 1)[0] > 0.95 * context);
    assert_eq!(after.faults(&city.svg(), city.page), Vec::<String>::new());
    let stronger =
        Map::solve(&after.svg.replace(r#"data-name="Focus""#, r#"data-name="Focus [scale=3]""#));
    assert_same(&without(&stronger, "Focus [scale=3]", &shape), &before);
}

#[test]
fn names_focus_leaves_names_and_pictures_to_the_lens_or_the_route() {
    let (city, plain) = solved(90, 7, "");
    let ((_, inside), end) = (lens(&plain), plain.branches()[0][0]);
    let card = |stop: usize| {
        format!(r#"<rect data-name="{}" x="-300" width="30" height="20"/>"#, city.stations[stop].0)
    };
    let before = with(&plain, "Callouts", &(card(hub(&plain)) + &card(end)));
    let named = |map: &Map| {
        map.outlines("metroink-name")
            .keys()
            .map(|id| id[1..].parse().unwrap())
            .collect::<BTreeSet<usize>>()
    };
    let leaders = |map: &Map| map.svg.matches(r#"class="metroink-leader""#).count();
    let shape = before.group(&city, &Vec::from_iter(inside.clone()));
    let focused = with(&before, "Focus [names=focus]", &shape);
    assert!(named(&focused).is_superset(&inside) && named(&focused).len() < inside.len() + 3);
    assert_eq!([leaders(&before), leaders(&focused)], [2, 1]);
    assert!(
        focused.em() > before.em() && focused.report.warnings.is_empty(),
        "{:?}",
        focused.report.warnings
    );
    assert_eq!(named(&without(&focused, "Focus [names=focus]", &shape)).len(), city.stations.len());

    let branch = plain.branches().remove(0);
    let ends = [branch[0], branch[branch.len() - 1]].map(|stop| city.marker(stop, plain.at(stop)));
    assert_eq!(
        named(&with(&plain, "Route [names=focus]", &ends.concat())),
        branch.into_iter().collect()
    );
    let idle = with(&plain, "Settings [names=focus]", "");
    assert!(idle.warns("idle-option") && named(&idle).len() == city.stations.len());
}

#[test]
fn an_edit_that_costs_much_type_is_named_and_a_fresh_map_is_only_suggested() {
    let (mut city, before) = solved(70, 2, "wrap=off tilt=off");
    let stop = hub(&before);
    city.stations[stop].0 =
        "Interchange for the Exhibition Centre and the University Hospital on the Hill above the Old Harbour".to_owned();
    let after = Map::solve(&resketched(&before, &city));
    let lost = after.report.warnings.iter().find(|warning| warning.code == "type-lost");
    assert!(after.em() < 0.9 * before.em(), "{}", after.em() / before.em());
    assert!(lost.unwrap().message.contains("Interchange for"));
    assert!(after.still(&before, &before.near(&[stop], 4)) > 0.7);
    assert!(after.warns("fresh-is-better"));
}

#[test]
fn lost_type_and_a_better_fresh_map_are_only_reported_where_they_are_true() {
    let (mut suggestions, mut still) = (0, 0.0);
    for seed in 0..6 {
        let (mut city, before) = solved(70, seed, "wrap=off tilt=off");
        let stop = hub(&before);
        city.stations[stop].0 =
            "Interchange for the Exhibition Centre and the University Hospital on the Hill above the Old Harbour".to_owned();
        let after = Map::solve(&resketched(&before, &city));
        let lost = after.report.warnings.iter().find(|warning| warning.code == "type-lost");
        assert_eq!(lost.is_some(), 1.1 * after.em() < before.em(), "seed {seed}");
        assert!(lost.is_none_or(|lost| lost.message.contains("Interchange for")));
        assert_eq!(after.bends(), before.bends(), "seed {seed}");
        still += after.still(&before, &before.near(&[stop], 4)) / 6.0;
        if after.warns("fresh-is-better") {
            let fresh = Map::solve(&with_layer(&city.svg(), "Settings [wrap=off tilt=off]", ""));
            assert!(fresh.em() > 1.1 * after.em(), "seed {seed}");
            suggestions += 1;
        }
    }
    assert!(suggestions > 0 && still > 0.6, "{suggestions} {still}");
}

#[test]
fn a_dragged_map_keeps_its_type_on_a_page_of_other_proportions() {
    let (city, first) = solved(40, 1, "");
    let end = first.branches()[0][0];
    let before =
        with(&first, "Handles", &city.marker(end, first.at(end).lerp(city.page.center(), 0.25)));
    let (width, height) = (city.page.width(), city.page.height());
    let wider = before.svg.replacen(
        &format!("0 0 {width} {height}"),
        &format!("0 0 {} {height}", 1.25 * width),
        1,
    );
    assert_ne!(wider, before.svg);
    let after = Map::solve(&wider);
    assert!(after.em() > 0.95 * before.em() && !after.warns("handle-missed"));
}

#[test]
fn aspect_warns_wherever_it_does_nothing() {
    let idles = |settings: &str| solved(20, 1, settings).1.warns("idle-option");
    assert!(idles("aspect=0.1") && idles("aspect=0.1 layout=stretch rotate=30"));
    assert!(!idles("aspect=0.1 layout=stretch") && !idles("layout=orthogonal"));
}

#[test]
fn a_drag_leaves_the_map_still_although_names_were_dropped() {
    let (city, first) = solved(70, 2, "");
    let before = with(&first, &format!("Settings [size={} overflow=drop]", 1.7 * first.em()), "");
    assert!(before.warns("name-dropped"));
    let branch = before.branches().remove(0);
    let to = before.at(branch[0]).lerp(before.at(branch[1]), 0.3);
    let after = with(&before, "Handles", &city.marker(branch[0], to));
    assert!(after.still(&before, &branch.into_iter().collect()) > 0.95);
}

#[test]
fn a_stop_that_is_dragged_towards_the_end_of_its_line_costs_little_type() {
    let starter = include_str!("../../templates/starter.svg");
    let before = Map::solve(&with_layer(starter, "Settings [font=DejaVu Sans]", ""));
    let at = |map: &Map, name: &str| {
        let found = map.report.stations.iter().find(|own| own.name == name);
        found.map(|own| kurbo::Point::new(own.x, own.y)).unwrap()
    };
    // The one tail must turn along the frame, and the other's names must change sides.
    for (stop, end) in [("Larch Hill", "Observatory"), ("Tannery Row", "Heron Marsh")] {
        let from = at(&before, stop);
        let to = from + 2.5 * before.em() * (at(&before, end) - from).normalize();
        let marker = format!(r#"<circle data-name="{stop}" cx="{}" cy="{}" r="5"/>"#, to.x, to.y);
        let after = with(&before, "Handles", &marker);
        assert!(at(&after, stop).distance(to) < 0.5 * after.em(), "{stop}");
        assert!(after.em() > 0.95 * before.em(), "{stop}: {}", after.em() / before.em());
        // What the handle gave way is not taken back at the cost of a later edit.
        let zoo = at(&after, "Zoo") + (after.em(), after.em());
        let marker = format!(r#"<circle data-name="Zoo" cx="{}" cy="{}" r="5"/>"#, zoo.x, zoo.y);
        let later = with(&after, "Handles", &marker);
        assert!(later.em() > 0.99 * after.em(), "{stop}: {}", later.em() / after.em());
    }
}
