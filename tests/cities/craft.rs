//! What a professional expects of junctions, rings, hubs and names.

use std::f64::consts::TAU;

use kurbo::{BezPath, Point, Rect, Vec2};

use crate::city::{City, with_layer};
use crate::degenerate::{assert_valid, city, round};
use crate::map::Map;

const CENTRE: Point = Point::new(400.0, 300.0);

/// The points of the track between two stations, from the first.
fn course(map: &Map, from: usize, to: usize) -> Vec<Point> {
    let ids = [from, to].map(|station| format!("s{station}"));
    let track =
        map.report.tracks.iter().find(|t| ids.contains(&t.from) && ids.contains(&t.to)).unwrap();
    let mut points: Vec<Point> = track.points.iter().map(|&[x, y]| Point::new(x, y)).collect();
    if track.from != ids[0] {
        points.reverse();
    }
    points
}

fn exit(map: &Map, from: usize, to: usize) -> Vec2 {
    let points = course(map, from, to);
    (points[1] - points[0]).normalize()
}

/// Points along each drawn line, half a line width apart.
fn drawn_lines(map: &Map) -> Vec<Vec<Point>> {
    let document = roxmltree::Document::parse(&map.svg).unwrap();
    let lines =
        document.descendants().filter(|node| node.attribute("class") == Some("metroink-line"));
    let points = |line: roxmltree::Node| {
        let path = BezPath::from_svg(line.attribute("d").unwrap()).unwrap();
        let dashes = [0.07 * map.em(); 2];
        kurbo::dash(path.iter(), 0.0, &dashes).filter_map(|step| step.end_point()).collect()
    };
    lines.map(points).collect()
}

/// Lines share a level trunk up to station 2. There some go on, and the others turn south-east.
fn fork(going_on: usize, turning: usize) -> City {
    let level = (0..6).map(|step| Point::new(100.0 + 110.0 * f64::from(step), 150.0));
    let branch =
        (1..4).map(|step| Point::new(320.0, 150.0) + f64::from(step) * Vec2::new(100.0, 100.0));
    let strokes = [vec![vec![0, 1, 2, 3, 4, 5]; going_on], vec![vec![0, 1, 2, 6, 7, 8]; turning]];
    city(level.chain(branch), strokes.concat())
}

#[test]
fn lines_run_straight_through_a_fork_and_part_beyond_it_without_overlap() {
    for (going_on, turning) in [(1, 1), (3, 1), (2, 3), (4, 4)] {
        let map = assert_valid(&fork(going_on, turning), "layout=octilinear");
        for next in [3, 6] {
            assert!(exit(&map, 2, 1).dot(exit(&map, 2, next)) < -0.999);
            assert!(map.at(2).distance(course(&map, 2, next)[1]) > 0.8 * map.em());
        }
        let symbol = map.outlines("metroink-station")["s2"].bounds();
        let lines = drawn_lines(&map);
        let shown = |line: &[Point]| {
            line.iter().copied().filter(|&at| !symbol.contains(at)).collect::<Vec<_>>()
        };
        for (index, line) in lines.iter().enumerate() {
            for other in &lines[..index] {
                let gap = shown(line)
                    .iter()
                    .flat_map(|a| other.iter().map(|b| a.distance(*b)))
                    .fold(f64::MAX, f64::min);
                assert!(gap > 0.3 * map.em(), "{going_on} and {turning}: lines are {gap} apart");
            }
        }
    }
}

#[test]
fn a_turnout_stays_as_it_is_through_an_edit_elsewhere() {
    let before = Map::solve(&fork(2, 1).svg());
    let after = Map::solve(&before.svg.replacen("data-name=\"Stop 0\"", "data-name=\"Stop O\"", 1));
    assert_ne!(before.svg, after.svg);
    let (was, is) = (course(&before, 2, 6), course(&after, 2, 6));
    assert_eq!(was.len(), is.len());
    assert!(was.iter().zip(&is).all(|(a, b)| a.distance(*b) < 0.3 * before.em()), "{was:?} {is:?}");
}

const RING: usize = 14;

/// A lumpy ring, with a line across it and beyond.
fn ringed() -> City {
    let lumpy = round(RING, 1.0).enumerate().map(|(step, at)| {
        let way = (at - CENTRE) * (1.0 + 0.07 * (step * step % 5) as f64);
        CENTRE + Vec2::new(190.0 * way.x + 30.0 * way.y, 140.0 * way.y)
    });
    let others = [(420.0, 290.0), (720.0, 420.0), (90.0, 200.0)].map(Point::from);
    city(
        lumpy.chain(others),
        vec![(0..RING).chain([0]).collect(), vec![RING + 1, 1, RING, 8, RING + 2]],
    )
}

fn ring_of(map: &Map) -> (Vec<Point>, Rect) {
    let mut points: Vec<Point> =
        (0..RING).flat_map(|from| course(map, from, (from + 1) % RING)).collect();
    points.dedup();
    let extent =
        points.iter().fold(Rect::from_points(points[0], points[0]), |all, &at| all.union_pt(at));
    (points, extent)
}

#[test]
fn a_ring_is_convex_and_mirrored() {
    for layout in ["octilinear", "orthogonal"] {
        let map = assert_valid(&ringed(), &format!("layout={layout}"));
        let (points, extent) = ring_of(&map);
        let turns =
            points.windows(3).map(|p| (p[1] - p[0]).normalize().cross((p[2] - p[1]).normalize()));
        assert!(turns.into_iter().all(|turn| turn > -0.01), "{layout}");
        for at in &points {
            let across = Point::new(extent.x0 + extent.x1 - at.x, at.y);
            let down = Point::new(at.x, extent.y0 + extent.y1 - at.y);
            assert!(
                [across, down].iter().all(|&at| map.distance_to_tracks(at) < 0.2 * map.em()),
                "{layout}"
            );
        }
    }
}

#[test]
fn a_line_that_joins_a_ring_does_not_dent_it() {
    let mut town = ringed();
    town.lines.extend([
        vec![vec![RING, 4, 5, 6]],
        vec![vec![RING, 4, 5]],
        vec![vec![RING, 11, 12, 13]],
    ]);
    let (points, _) = ring_of(&assert_valid(&town, "layout=octilinear"));
    assert!(
        points
            .windows(3)
            .all(|p| (p[1] - p[0]).normalize().cross((p[2] - p[1]).normalize()) > -0.01)
    );
}

#[test]
fn a_curved_ring_is_an_ellipse() {
    let (points, extent) = ring_of(&assert_valid(&ringed(), "layout=curvilinear"));
    for at in points {
        let offset = at - extent.center();
        let radius = 2.0 * (offset.x / extent.width()).hypot(offset.y / extent.height());
        assert!((radius - 1.0).abs() < 0.02, "{radius}");
    }
}

#[test]
fn a_loop_shows_its_badge_once() {
    let map = Map::solve(&ringed().svg());
    let badges = map.outlines("metroink-badge");
    assert_eq!(
        badges.keys().filter(|id| id.to_lowercase().contains("l1")).count(),
        1,
        "{:?}",
        badges.keys()
    );
    assert_eq!(badges.len(), 3);
}

/// Lines of two stops a side through the last station.
fn hub(tracks: usize) -> City {
    let places = round(tracks, 130.0).chain(round(tracks, 250.0)).chain([CENTRE]);
    let half = tracks / 2;
    let stroke = |end: usize| vec![tracks + end, end, 2 * tracks, end + half, tracks + end + half];
    city(places, (0..half).map(stroke).collect())
}

#[test]
fn a_large_hub_is_a_narrow_bar_over_exactly_its_lines() {
    for tracks in [10, 14, 20, 30] {
        let map = assert_valid(&hub(tracks), "layout=octilinear");
        assert!(map.report.warnings.is_empty(), "{:?}", map.report.warnings);
        let symbol = map.outlines("metroink-station")[&format!("s{}", 2 * tracks)].bounds();
        let starts = (0..tracks).map(|end| course(&map, 2 * tracks, end)[0]);
        let used =
            starts.map(|at| Rect::from_points(at, at)).reduce(|all, one| all.union(one)).unwrap();
        assert!(symbol.size().min_side() < 1.2 * map.em(), "{tracks}: {symbol:?}");
        assert!(symbol.size().max_side() < used.size().max_side() + 1.2 * map.em());
        let line_extent = drawn_lines(&map)
            .into_iter()
            .flatten()
            .map(|at| if symbol.contains(at) { 0.0 } else { map.distance_to_tracks(at) });
        assert!(
            line_extent.fold(0.0, f64::max) < 0.5 * map.em(),
            "{tracks}: a line strays from its tracks"
        );
    }
}

#[test]
fn a_town_of_loops_from_one_hub_has_readable_type() {
    for (loops, spread) in [(6, 0.3), (10, 0.2), (11, 0.45)] {
        let petal = |petal: usize| {
            let stops = [(-1.0, 130.0), (-0.8, 230.0), (0.0, 280.0), (0.8, 230.0), (1.0, 130.0)];
            stops.map(|(side, reach)| {
                CENTRE + reach * Vec2::from_angle(TAU * petal as f64 / loops as f64 + side * spread)
            })
        };
        let stroke =
            |petal: usize| [0].into_iter().chain(5 * petal + 1..5 * petal + 6).chain([0]).collect();
        let town = city(
            [CENTRE].into_iter().chain((0..loops).flat_map(petal)),
            (0..loops).map(stroke).collect(),
        );
        let map = assert_valid(&town, "layout=octilinear");
        let legibility =
            1000.0 * map.em() / town.page.area().sqrt() * (town.stations.len() as f64).sqrt();
        assert!(legibility > 100.0, "{loops} loops: {legibility}");
    }
}

#[test]
fn type_far_below_what_the_frame_should_hold_is_warned_of() {
    let mut town = City::new(40, 3);
    assert!(!Map::solve(&town.svg()).warns("small-type"));
    town.stations[5].0 = "W".repeat(150);
    assert!(Map::solve(&town.svg()).warns("small-type"));
}

/// Each name's station, transform and rows.
fn names(map: &Map) -> Vec<(String, Option<String>, Vec<String>)> {
    let document = roxmltree::Document::parse(&map.svg).unwrap();
    let name = |text: roxmltree::Node| {
        let rows = text.children().filter(|row| row.has_attribute("y"));
        let words = |row: roxmltree::Node| {
            row.descendants().filter(|n| n.is_text()).filter_map(|n| n.text()).collect::<String>()
        };
        let tilt = text.attribute("transform").and_then(|turn| turn.split([' ', ',']).next());
        (
            text.attribute("data-station").unwrap().to_owned(),
            tilt.map(str::to_owned),
            rows.map(words).collect(),
        )
    };
    document
        .descendants()
        .filter(|node| node.attribute("class") == Some("metroink-name"))
        .map(name)
        .collect()
}

#[test]
fn a_level_run_is_tilted_as_a_whole_or_not_at_all() {
    let mut row = city(
        (0..24).map(|step| Point::new(30.0 + 32.0 * f64::from(step), 300.0)),
        vec![(0..24).collect()],
    );
    row.stations.iter_mut().step_by(2).for_each(|station| station.0 += " Wellingborough");
    let row = Map::solve(&with_layer(&row.svg(), "Settings [wrap=off geography=20]", ""));
    let mut tilted = 0;
    for map in (0..3).map(|seed| Map::solve(&City::new(90, seed).svg())).chain([row]) {
        let names = names(&map);
        for (station, tilt, _) in names.iter().filter(|name| name.1.is_some()) {
            let tracks = map.report.tracks.iter().filter(|t| [&t.from, &t.to].contains(&station));
            let mut neighbours = tracks.map(|t| if &t.from == station { &t.to } else { &t.from });
            assert!(
                neighbours
                    .any(|other| names.iter().any(|name| &name.0 == other && &name.1 == tilt)),
                "{station}"
            );
            tilted += 1;
        }
    }
    assert!(tilted > 0);
}

/// The rows of a name are about a third of an em apart. Two names that lie over each other are
/// twice that apart, unless each stands at its own step of a diagonal line.
#[test]
fn no_two_names_read_as_one_name_of_two_rows() {
    for seed in 0..4 {
        let map = Map::solve(&City::new(110, seed).svg());
        let (outlines, em) = (map.outlines("metroink-name"), map.em());
        let level: Vec<_> = names(&map).into_iter().filter(|name| name.1.is_none()).collect();
        for (a, b) in level.iter().flat_map(|a| level.iter().map(move |b| (a, b))) {
            let (upper, lower) = (outlines[&a.0].bounds(), outlines[&b.0].bounds());
            let is_over =
                upper.y1 < lower.y1 && upper.x1.min(lower.x1) - upper.x0.max(lower.x0) > 0.5 * em;
            if !is_over || outlines[&a.0].gap_to(&outlines[&b.0]) > 0.55 * em {
                continue;
            }
            let [from, to] = [a, b].map(|name| map.at(name.0[1..].parse().unwrap()));
            let step = to - from;
            let is_neighbour = map
                .report
                .tracks
                .iter()
                .any(|t| [&a.0, &b.0].iter().all(|id| [&t.from, &t.to].contains(id)));
            let is_stair =
                is_neighbour && step.x.abs() > 0.9 * em && a.2.len() <= 1 && b.2.len() <= 1;
            assert!(is_stair, "seed {seed}: {a:?} over {b:?}");
        }
    }
}

#[test]
fn no_break_leaves_a_row_of_one_or_two_letters() {
    let mut town = City::new(70, 5);
    for (number, station) in town.stations.iter_mut().enumerate() {
        let names =
            [format!("St Wick{number}"), format!("Holm{number} Rd"), format!("Long Acre{number}")];
        station.0 = names[number % 3].clone();
    }
    let names = names(&Map::solve(&town.svg()));
    let rows: Vec<&String> =
        names.iter().filter(|name| name.2.len() > 1).flat_map(|name| &name.2).collect();
    assert!(!rows.is_empty() && rows.iter().all(|row| row.trim().chars().count() > 2), "{rows:?}");
}
