//! A reader can tell which card is whose: near their stations, along the border, and in a route's rows.

use kurbo::{BezPath, Line, ParamCurve, PathSeg, Point, Rect, Vec2};
use metroink::{Options, Solver};

use crate::city::{City, scribble, with_layer};
use crate::map::{Map, Outline};

struct Card {
    station: usize,
    bounds: Rect,
    leader: Vec<Line>,
}

/// The cards that have a leader, for a map with one card at each of these stations.
fn cards(map: &Map, stations: &[usize]) -> Vec<Card> {
    let (document, outlines) =
        (roxmltree::Document::parse(&map.svg).unwrap(), map.outlines("card"));
    let card = |(number, &station): (usize, &usize)| {
        let is_own = |node: &roxmltree::Node| {
            node.attribute("data-for") == Some("callout")
                && node.attribute("data-station") == Some(&format!("s{station}"))
        };
        let path = BezPath::from_svg(document.descendants().find(is_own)?.attribute("d")?).unwrap();
        let leader =
            path.segments().map(|leg: PathSeg| Line::new(leg.start(), leg.end())).collect();
        Some(Card { station, bounds: outlines[&format!("card{number}")].bounds(), leader })
    };
    stations.iter().enumerate().filter_map(card).collect()
}

fn with_cards(
    map: &Map,
    city: &City,
    name: &str,
    stations: &[usize],
    (width, height): (f64, f64),
) -> Map {
    Map::solve(&with_layer(
        &map.svg,
        name,
        &city.cards(stations, width * map.em(), height * map.em()),
    ))
}

fn outline(Line { p0, p1 }: Line) -> Outline {
    Outline::new(&[p0, p1])
}

fn central(map: &Map, count: usize) -> Vec<usize> {
    let mut stations: Vec<usize> = (0..map.report.stations.len()).collect();
    stations.sort_by_cached_key(|&stop| std::cmp::Reverse(map.near(&[stop], 4).len()));
    stations[..count].to_vec()
}

/// No leader meets another, another's card, or another's symbol, and none runs along a line.
fn assert_can_be_followed(map: &Map, cards: &[Card], page: Rect) {
    let symbols = map.outlines("metroink-station");
    for card in cards {
        let end = card.leader[card.leader.len() - 1].p1;
        assert!(page.contains_rect(card.bounds) && card.bounds.inset(0.1).contains(end));
        let others = || cards.iter().filter(|other| other.station != card.station);
        assert!(others().all(|other| !other.bounds.overlaps(card.bounds)));
        for &leg in &card.leader {
            let is_clear = |other: &Outline| outline(leg).gap_to(other) > 0.0;
            let corners =
                |Rect { x0, y0, x1, y1 }| [(x0, y0), (x1, y0), (x1, y1), (x0, y1)].map(Point::from);
            assert!(others().all(|other| is_clear(&Outline::new(&corners(other.bounds)))));
            assert!(
                others().flat_map(|other| &other.leader).all(|&other| is_clear(&outline(other)))
            );
            assert!(
                symbols
                    .iter()
                    .all(|(id, symbol)| *id == format!("s{}", card.station) || is_clear(symbol))
            );
            let way = (leg.p1 - leg.p0).normalize();
            let shown = outline(Line::new(leg.p0 + 0.7 * map.em() * way, leg.p1));
            let mut parallel = map
                .segments()
                .filter(|track| (track.p1 - track.p0).normalize().cross(way).abs() < 0.3);
            assert!(
                parallel.all(|track| shown.gap_to(&outline(track)) > 0.3 * map.em()),
                "s{}",
                card.station
            );
        }
    }
}

#[test]
fn leaders_from_the_centre_to_the_border_are_clear_and_marked() {
    for seed in [2, 5, 11] {
        let city = City::new(70, seed);
        let plain = Map::solve(&city.svg());
        let stations = central(&plain, 8);
        let map = with_cards(&plain, &city, "Callouts [place=border]", &stations, (5.0, 3.5));
        let cards = cards(&map, &stations);
        assert_eq!((cards.len(), map.faults(&city.svg(), city.page)), (8, vec![]));
        assert_can_be_followed(&map, &cards, city.page);
        let names = map.outlines("metroink-name");
        let legs: Vec<Outline> =
            cards.iter().flat_map(|card| &card.leader).copied().map(outline).collect();
        let crossed =
            names.values().filter(|name| legs.iter().any(|leg| leg.gap_to(name) < 0.0)).count();
        assert!(
            crossed == 0 || crossed == 1 && map.warns("name-covers"),
            "{crossed} names in city {seed}"
        );
        let ends = map.outlines("metroink-leader-end");
        let is_marked = |card: &Card| {
            ends.values()
                .any(|end| end.bounds().center().distance(map.at(card.station)) < 1.5 * map.em())
        };
        assert!(cards.iter().all(|card| is_marked(card) && card.leader.len() <= 2));
    }
}

#[test]
fn a_border_card_takes_a_place_near_its_station_and_keeps_it_through_an_edit() {
    let city = City::new(60, 9);
    let plain = Map::solve(&city.svg());
    let ends: Vec<usize> = plain.branches().iter().map(|branch| branch[0]).collect();
    let (dragged, stations) = (ends[0], &ends[1..5]);
    let map = with_cards(&plain, &city, "Callouts [place=border]", stations, (4.0, 3.0));
    for card in cards(&map, stations) {
        let (at, page) = (map.at(card.station), city.page);
        let to_edge =
            [at.x, at.y, page.x1 - at.x, page.y1 - at.y].into_iter().fold(f64::MAX, f64::min);
        assert!(card.bounds.center().distance(at) < to_edge + 12.0 * map.em());
    }
    let marker = city.marker(dragged, map.at(dragged) + Vec2::new(map.em(), -map.em()));
    let edited = Map::solve(&with_layer(&map.svg, "Handles", &marker));
    for (before, after) in cards(&map, stations).iter().zip(cards(&edited, stations)) {
        assert!(before.bounds.center().distance(after.bounds.center()) < 0.1 * map.em());
    }
}

/// A city with a route between these two stations, and the route's stops from left to right.
fn routed(city: &City, plain: &Map, name: &str, ends: [usize; 2]) -> (Map, Vec<usize>) {
    let map = Map::solve(&with_layer(
        &plain.svg,
        name,
        &ends.map(|end| city.marker(end, plain.at(end))).concat(),
    ));
    let [left, right] = [f64::min, f64::max].map(|pick| pick(map.at(ends[0]).x, map.at(ends[1]).x));
    let is_on = |&stop: &usize| {
        (map.at(stop).y - map.at(ends[0]).y).abs() < 0.01
            && (left..=right).contains(&map.at(stop).x)
    };
    let mut stops: Vec<usize> = (0..city.stations.len()).filter(is_on).collect();
    stops.sort_by(|&a, &b| map.at(a).x.total_cmp(&map.at(b).x));
    (map, stops)
}

#[test]
fn a_card_at_every_stop_of_a_route_stands_in_as_many_level_rows_as_it_takes() {
    let city = City::new(70, 5);
    let plain = Map::solve(&city.svg());
    let branches = plain.branches();
    let (route, stops) = routed(&city, &plain, "Route", [branches[0][0], branches[1][0]]);
    for (crowding, rows) in [(1.2, 2), (2.6, 4), (4.0, 6)] {
        let width = crowding * city.page.width() / stops.len() as f64 / route.em();
        let map = with_cards(&route, &city, "Callouts", &stops, (width, 2.0));
        let cards = cards(&map, &stops);
        assert_eq!(cards.len(), stops.len());
        assert_can_be_followed(&map, &cards, city.page);
        let mut tops: Vec<f64> = cards.iter().map(|card| card.bounds.y0).collect();
        tops.sort_by(f64::total_cmp);
        tops.dedup_by(|a, b| *a - *b < 0.01);
        assert_eq!(tops.len(), rows, "{tops:?}");
        let network = map
            .outlines("metroink-name")
            .values()
            .map(Outline::bounds)
            .reduce(|a, b| a.union(b))
            .unwrap();
        assert!(cards.iter().all(|card| !card.bounds.overlaps(network)));
        assert!(map.em() > 0.67 * route.em(), "{} against {}", map.em(), route.em());
    }
}

#[test]
fn rows_step_round_what_is_kept_out_and_heed_a_side() {
    let city = City::new(50, 5);
    let plain = Map::solve(&city.svg());
    let branches = plain.branches();
    let (route, stops) = routed(&city, &plain, "Route", [branches[0][0], branches[1][0]]);
    let title = Rect::new(0.0, 0.0, 0.4 * city.page.width(), 0.2 * city.page.height());
    let kept_out = format!(r#"<rect width="{}" height="{}"/>"#, title.x1, title.y1);
    let route = Map::solve(&with_layer(&route.svg, "Keep out", &kept_out));
    let map = with_cards(&route, &city, "Callouts [side=n]", &stops[..4], (4.0, 3.0));
    let cards = cards(&map, &stops[..4]);
    assert_eq!(cards.len(), 4);
    assert!(
        cards
            .iter()
            .all(|card| !card.bounds.overlaps(title) && card.bounds.y1 < map.at(card.station).y)
    );
}

#[test]
fn a_short_route_spans_over_half_of_the_page() {
    let city = City::new(80, 3);
    let plain = Map::solve(&city.svg());
    let start = central(&plain, 1)[0];
    let end = *plain.near(&[start], 3).difference(&plain.near(&[start], 2)).next().unwrap();
    let (map, _) = routed(&city, &plain, "Route", [start, end]);
    assert!(map.at(start).distance(map.at(end)) > 0.5 * city.page.width());
}

#[test]
fn near_cards_alternate_at_one_distance_and_are_met_at_a_middle_or_a_corner() {
    let city = City::new(45, 6);
    let plain = Map::solve(&with_layer(&city.svg(), "Settings [layout=orthogonal]", ""));
    let stations: Vec<usize> = (0..city.stations.len()).collect();
    let map = with_cards(&plain, &city, "Callouts", &stations, (3.0, 2.2));
    let cards = cards(&map, &stations);
    assert_eq!(cards.len(), stations.len());
    for Card { bounds, leader, .. } in &cards {
        let end = leader[leader.len() - 1].p1 - bounds.center();
        let shares = [2.0 * end.x / bounds.width(), 2.0 * end.y / bounds.height()];
        assert!(shares.iter().all(|share| (share - share.round()).abs() < 0.02), "{shares:?}");
    }
    let (mut pairs, mut opposite, mut even) = (0, 0, 0);
    for (ends, points) in map.tracks() {
        let way = (points[points.len() - 1] - points[0]).normalize();
        let is_plain = |&end: &usize| {
            let neighbours = map.neighbours(end);
            neighbours.len() == 2
                && neighbours.iter().all(|&next| way.cross(map.at(next) - map.at(end)).abs() < 0.1)
        };
        if points.len() == 2 && ends.iter().all(is_plain) {
            let [a, b] = ends.map(|end| way.cross(cards[end].bounds.center() - map.at(end)));
            pairs += 1;
            opposite += usize::from(a * b < 0.0);
            even += usize::from((a.abs() - b.abs()).abs() < 0.05 * map.em());
        }
    }
    assert!(
        pairs >= 5 && 10 * opposite >= 8 * pairs && 10 * even >= 7 * pairs,
        "{opposite} and {even} of {pairs}"
    );
}

#[test]
fn cards_that_no_station_could_hold_are_parked_and_too_many_are_refused() {
    let city = City::new(12, 1);
    let with =
        |count: usize| with_layer(&city.svg(), "Callouts", &city.cards(&vec![0; count], 10.0, 8.0));
    let map = Map::solve(&with(300));
    let parked =
        map.report.warnings.iter().filter(|warning| warning.code == "callout-parked").count();
    assert_eq!(map.svg.matches(r#"data-for="callout""#).count() + parked, 300);
    let refusal = Solver::with_embedded_fonts()
        .solve(with(1001).as_bytes(), &Options::default())
        .unwrap_err();
    assert!(refusal.to_string().contains("1001 callouts"), "{refusal}");
}

#[test]
fn names_keep_off_a_detailed_inset_and_no_more_than_that() {
    let city = City::new(40, 2);
    let inset = Rect::new(0.0, 0.0, 0.4 * city.page.width(), 0.4 * city.page.height());
    let map = Map::solve(&with_layer(&city.svg(), "Keep out", &scribble(inset, 5000)));
    let names = map.outlines("metroink-name");
    assert!(names.values().all(|name| !name.bounds().overlaps(inset.inset(-0.02 * inset.width()))));
    let plain = format!(r#"<rect width="{}" height="{}"/>"#, inset.x1, inset.y1);
    assert!(map.em() > 0.85 * Map::solve(&with_layer(&city.svg(), "Keep out", &plain)).em());
}
