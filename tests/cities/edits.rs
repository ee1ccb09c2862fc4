//! After a local edit, the rest of the map stays where it was.

use fastrand::Rng;
use kurbo::{Point, Vec2};

use crate::city::{City, layer, with_layer};
use crate::map::Map;

/// The solved file with its sketch swapped for another city's, as if that had been edited in place.
pub fn resketched(map: &Map, city: &City) -> String {
    let document = roxmltree::Document::parse(&map.svg).unwrap();
    let range = |name| {
        document
            .descendants()
            .find(|node| node.attribute("data-name") == Some(name))
            .unwrap()
            .range()
    };
    // The options that were carried back to stations and lines stay.
    let mut layers = city.layers();
    let is_sketched = |node: &roxmltree::Node| {
        (range("Lines").start..range("Stations").end).contains(&node.range().start)
    };
    for node in document.descendants().filter(is_sketched) {
        if let Some((name, options)) =
            node.attribute("data-name").and_then(|own| own.split_once(" ["))
        {
            let start = node.attribute("id").map_or(format!("<path data-name=\"{name}\""), |id| {
                format!("id=\"{id}\" data-name=\"")
            });
            let from =
                layers.find(&start).unwrap() + start.len() - usize::from(!node.has_attribute("id"));
            layers.insert_str(from + layers[from..].find('"').unwrap(), &format!(" [{options}"));
        }
    }
    format!("{}{layers}{}", &map.svg[..range("Lines").start], &map.svg[range("Stations").end..])
}

/// The share of the first `count` stations that stayed within an em, and of those the share whose
/// names stayed on their side.
fn stillness(before: &Map, after: &Map, count: usize) -> (f64, f64) {
    let names = [before, after].map(|map| map.outlines("metroink-name"));
    let still: Vec<usize> = (0..count)
        .filter(|&station| before.at(station).distance(after.at(station)) < before.em())
        .collect();
    let offset = |map: usize, station: usize| {
        names[map][&format!("s{station}")].bounds().center() - [before, after][map].at(station)
    };
    let kept = still
        .iter()
        .filter(|&&station| {
            offset(0, station).normalize().dot(offset(1, station).normalize()) > 0.9
        })
        .count();
    (still.len() as f64 / count as f64, kept as f64 / still.len() as f64)
}

fn edited(map: &Map, city: &City) -> Map {
    let after = Map::solve(&resketched(map, city));
    assert_eq!(after.faults(&city.svg(), city.page), Vec::<String>::new());
    after
}

fn assert_still(before: &Map, after: &Map, count: usize) {
    let (stations, names) = stillness(before, after, count);
    assert!(
        stations >= 0.85 && names >= 0.9,
        "{stations} of the stations and {names} of the names stayed"
    );
}

pub fn insert_station(city: &mut City, line: usize, place: usize) {
    let [a, b] = [place, place + 1].map(|place| city.lines[line][0][place]);
    let new = city.stations.len();
    city.stations
        .push((format!("New Halt {new}"), city.stations[a].1.midpoint(city.stations[b].1)));
    for stroke in city.lines.iter_mut().flatten() {
        if let Some(place) = stroke.windows(2).position(|pair| pair == [a, b] || pair == [b, a]) {
            stroke.insert(place + 1, new);
        }
    }
}

#[test]
fn adding_removing_and_renaming_a_station_leave_the_rest_still() {
    for seed in 0..3 {
        let city = City::new(80, seed);
        let (before, count) = (Map::solve(&city.svg()), city.stations.len());
        let mut longer = city.clone();
        insert_station(&mut longer, 0, 2);
        let added = edited(&before, &longer);
        assert_still(&before, &added, count);
        assert_still(&added, &edited(&added, &city), count);
        let mut renamed = city.clone();
        renamed.stations[7].0 += " Exhibition Centre";
        assert_still(&before, &edited(&before, &renamed), count);
    }
}

#[test]
fn a_new_line_leaves_the_rest_still() {
    let mut city = City::new(80, 5);
    let (before, count) = (Map::solve(&city.svg()), city.stations.len());
    let stroke = &city.lines[0][0];
    let (fork, along) = (stroke[2], city.stations[stroke[3]].1 - city.stations[stroke[1]].1);
    for step in 1..4 {
        city.stations.push((
            format!("Spur {step}"),
            city.stations[fork].1 + 0.2 * f64::from(step) * along.turn_90(),
        ));
    }
    city.lines.push(vec![vec![fork, count, count + 1, count + 2]]);
    assert_still(&before, &edited(&before, &city), count);
}

#[test]
fn a_handle_holds_the_busiest_junction_and_deleting_it_frees_the_station() {
    let city = City::new(80, 6);
    let before = Map::solve(&city.svg());
    let hub =
        (0..city.stations.len()).max_by_key(|&station| before.neighbours(station).len()).unwrap();
    assert!(before.neighbours(hub).len() >= 4);
    let spot = before.at(hub) + before.em() * Vec2::new(1.7, -1.1);
    let marker = city.marker(hub, spot);
    let pinned = Map::solve(&with_layer(&before.svg, "Handles", &marker));
    assert!(pinned.at(hub).distance(spot) < 0.5 * pinned.em());
    assert_eq!(pinned.faults(&city.svg(), city.page), Vec::<String>::new());
    let freed = Map::solve(&pinned.svg.replace(&layer("Handles", &marker), ""));
    assert!(freed.at(hub).distance(before.at(hub)) < before.em());
}

#[test]
fn handles_that_cannot_both_be_met_give_a_valid_map_and_a_warning() {
    let city = City::new(50, 7);
    let before = Map::solve(&city.svg());
    let markers = city.marker(3, before.at(20)) + &city.marker(20, before.at(20));
    let after = Map::solve(&with_layer(&before.svg, "Handles", &markers));
    assert!(after.warns("handle-missed"));
    assert_eq!(after.faults(&city.svg(), city.page), Vec::<String>::new());
}

#[test]
fn twenty_edits_leave_the_type_near_that_of_a_fresh_solve() {
    let (mut city, mut random) = (City::new(70, 8), Rng::with_seed(8));
    let mut map = Map::solve(&city.svg());
    for edit in 0..20 {
        let line = random.usize(..city.lines.len());
        let place = random.usize(..city.lines[line][0].len() - 1);
        match edit % 2 {
            0 => insert_station(&mut city, line, place),
            _ => city.stations[city.lines[line][0][place]].0 += " East",
        }
        map = edited(&map, &city);
    }
    let fresh = Map::solve(&city.svg());
    assert!(map.em() > 0.82 * fresh.em(), "{} against {}", map.em(), fresh.em());
}

#[test]
fn a_handle_in_open_space_swings_any_branch_there() {
    let mut are_cheap = Vec::new();
    for city in (9..13).map(|seed| City::new(60, seed)) {
        let before = Map::solve(&city.svg());
        let room = |at: &Point| {
            let to_edges = [at.x, at.y, city.page.x1 - at.x, city.page.y1 - at.y];
            to_edges.into_iter().fold(before.distance_to_tracks(*at), f64::min)
        };
        for branch in before.branches() {
            let end = branch[0];
            let around = (0..12).map(|step| {
                before.at(end) + 4.0 * before.em() * Vec2::from_angle(f64::from(step) / 2.0)
            });
            let spot = around.max_by(|a, b| room(a).total_cmp(&room(b))).unwrap();
            let after = Map::solve(&with_layer(&before.svg, "Handles", &city.marker(end, spot)));
            assert!(after.at(end).distance(spot) < 0.5 * after.em());
            let (still, kept) =
                (after.still(&before, &before.near(&branch, 2)), after.em() / before.em());
            assert!(
                still >= 0.75 && kept > 0.9,
                "{still} stayed for s{end}, with {kept} of the type"
            );
            are_cheap.push(still >= 0.85 && kept > 0.95);
        }
    }
    // A short branch can swing into the only room that its junction's name has.
    let dear = are_cheap.iter().filter(|&&is_cheap| !is_cheap).count();
    assert!(20 * dear <= are_cheap.len(), "{dear} of {}", are_cheap.len());
}
